"""Doubt a plain list that could be by arc or by something else.

A list may have an entry for each period, fleet or problem. If there are as many of those as arcs,
only labels or nesting can tell which was meant.
"""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from adlib._series import is_by_arc, is_series
from adlib.errors import warn


class Meaning(NamedTuple):
    """What the entries of a list may stand for, and what to give so as to leave no doubt."""

    each: str
    spelling: str


def is_plain_list(value: Any, count: int) -> bool:
    """Whether this is a flat list, array or Series of so many numbers, with no labels."""
    if is_series(value):
        is_flat = value.index.tolist() == list(range(count))
    elif isinstance(value, np.ndarray):
        is_flat = value.shape == (count,)
    else:
        is_flat = isinstance(value, Sequence) and len(value) == count
    return is_flat and all(isinstance(entry, Number | np.bool_) for entry in value)


def doubt_list(
    value: Any, name: str, count: int, taken: Meaning, other: Meaning, *, refuse: bool = False
) -> None:
    """Warn of, or refuse, plain numbers that have two meanings because both need ``count``.

    Numbers that are all the same leave no doubt.
    """
    if not is_plain_list(value, count) or len(set(value)) < 2:
        return
    doubt = (
        f"{name} has {count} numbers, which could be for the {count} {taken.each}s or for the "
        f"{count} {other.each}s."
    )
    advice = (
        f"Say whether they are for each {taken.each} or for each {other.each}. "
        f"For values by {other.each}, give {other.spelling}. "
        f"For values by {taken.each}, give {taken.spelling}."
    )
    if refuse:
        raise ValueError(f"{doubt} {advice}")
    so_many = "two" if count == 2 else count
    warn(f"{doubt} They were read as {so_many} {taken.each}s. {advice}")


def doubt_square(value: Any, name: str, row: str) -> None:
    """Warn of a square array or table, which might have a column for each ``row`` instead.

    A list of rows leaves no doubt. Nor does a symmetric array, or a table with arcs as columns.
    """
    if getattr(value, "ndim", 0) != 2 or value.shape[0] != value.shape[1]:
        return
    if hasattr(value, "columns"):
        if is_by_arc(value.T):
            return
        columns = f"[column for _, column in {name}.items()]"
        rows = f"{name}.to_numpy().tolist()"
    else:
        columns, rows = f"{name}.T.tolist()", f"{name}.tolist()"
    if not np.array_equal(value, value.T):
        warn(
            f"{name} is square, so either its rows or its columns could be the {row}s. It was "
            f"read with a row for each {row}. For a column for each, give {columns}. "
            f"For a row for each, give {rows}."
        )

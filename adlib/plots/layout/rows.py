"""Match a mapping or a Series to the named rows of a chart, or to its points."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from adlib._series import as_mapping, has_default_index, is_series
from adlib.errors import warn


def in_row_order(rows: list[str], values: Any, name: str, missing: Any) -> Any:
    """Values that are labelled with the rows' names, from the top. Others stay as they are."""
    if _is_by_row(rows, values, name):
        return _by_row(rows, values, name, missing)
    if not isinstance(values, Mapping):
        return values
    if [str(key) for key in values] != rows:
        raise ValueError(f"{name}: give an entry for each of the rows {rows}.")
    return list(values.values())


def at_levels(rows: list[str], values: Any, y: Any, name: str, missing: Any) -> Any:
    """For points that each have a row of their own, the values labelled with those rows' names."""
    if not rows or np.ndim(y) != 1:
        return values
    levels = np.round(np.asarray(y, dtype=float)).tolist()
    one_to_a_row = len(set(levels) & set(range(len(rows)))) == len(levels)
    if not (one_to_a_row and _is_by_row(rows, values, name)):
        return values
    return _by_row([rows[int(level)] for level in levels], values, name, missing)


def in_order_of(points: Any, tooltips: Any) -> Any:
    """Tooltips that have the labels of a Series of points, in its order."""
    if not (is_series(points) and points.index.is_unique and _has_keys(tooltips)):
        return tooltips
    keys = points.index.tolist()
    by_key = dict(tooltips.items())
    is_renumbered = is_series(tooltips) and has_default_index(tooltips)
    if is_renumbered and len(tooltips) == len(keys) and set(keys) != by_key.keys():
        return tooltips
    if len(by_key) == len(tooltips) and by_key.keys() >= set(keys):
        return [by_key[key] for key in keys]
    return tooltips


def _has_keys(values: Any) -> bool:
    return isinstance(values, Mapping) or is_series(values)


def _is_by_row(rows: list[str], values: Any, name: str) -> bool:
    """Whether some keys are the names of rows, and more than row numbers that happen to match."""
    if not _has_keys(values):
        return False
    keys = [str(key) for key in values.keys()]
    if set(keys).isdisjoint(rows):
        return False
    if keys == rows:
        return len(set(rows)) == len(rows)
    if not is_series(values):
        return True
    if has_default_index(values):
        return False
    is_numbered = values.index.name is None and values.index.dtype.kind in "iu"
    if is_numbered and len(keys) == len(rows) and set(keys) != set(rows):
        warn(
            f"{name} is a Series whose index names only some of the rows. It was read by "
            "position. If that is right, give its to_numpy(). If not, give its to_dict()."
        )
        return False
    return True


def _by_row(rows: list[str], values: Any, name: str, missing: Any) -> list[Any]:
    by_name = {str(key): value for key, value in as_mapping(values, name).items()}
    strangers = [key for key in by_name if key not in rows]
    if strangers:
        warn(f"{name}: {strangers[0]!r} has no row, and was left out. Give only the rows {rows}.")
    return [by_name.get(row, missing) for row in rows]

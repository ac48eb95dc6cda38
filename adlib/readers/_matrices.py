"""Recognise a matrix of origins by destinations, and list its cells."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from adlib.errors import warn
from adlib.readers import _columns, _sources, _text


class Corner(NamedTuple):
    """Where a matrix's row of labels meets its column of labels."""

    row: int
    column: int
    shift: int  # 1 if the row of labels has no cell for the corner, as R writes it


def with_labels(frame: pd.DataFrame) -> pd.DataFrame:
    """A DataFrame with its index as columns, if that holds the labels of a table or a matrix."""
    if frame.columns.nlevels == 2 and len(frame.columns.unique(0)) == 1:  # as pivot_table leaves it
        frame = frame.droplevel(0, axis=1)
    index, columns = ({*map(_text.key, axis[:1000])} for axis in frame.axes)
    # The numbers that pandas gives to rows by default are labels only if they match exactly.
    default = frame.index.equals(pd.RangeIndex(len(frame)))
    if default and find_corner(frame.iloc[:50].to_numpy().tolist(), lambda names: 0):
        return frame  # its labels are among its cells
    if index != columns and (default or 2 * len(index & columns) < min(len(index), len(columns))):
        return _sources.with_index(frame)
    if _side(frame.index.name) == "destination" or _side(frame.columns.name) == "origin":
        frame = frame.T
    return frame.rename_axis("").reset_index(allow_duplicates=True)


def _side(name: Any) -> str | None:
    """Which end a heading such as From/To starts with."""
    first = re.split(r"[/\\|]", str(name))[0]
    return (_columns.role_of(first) or [None])[0]


def find_corner(rows: Sequence[Sequence[Any]], score: Callable[[list[str]], int]) -> Corner | None:
    """A matrix is known by its labels, which run along a row and again down a column."""

    def heads_a_list(row: Sequence[Any]) -> bool:
        return score([_text.clean(cell) for cell in row]) >= 2

    top = [[_text.key(cell) for cell in row[:4]] for row in rows[:2500]]
    for k, row in enumerate(rows[: _text.HEADER_WITHIN]):
        found = []
        short = k + 1 < len(rows) and len(rows[k + 1]) == len(row) + 1
        keys = [_text.key(cell) for cell in row]
        for column, shift in [*((c, 0) for c in range(min(len(row), 4))), *[(0, 1)] * short]:
            if not shift and _text.to_number(keys[column], ".") is not None:
                continue
            across = set(keys[column + 1 - shift :]) - {""}
            down = [cells[column] for cells in top[k + 1 :] if cells[column:] and cells[column]]
            shared = len(across.intersection(down))
            if shared >= max(2, min(len(across), len(set(down))) / 2) and 2 * len(set(down)) >= len(
                down
            ):
                found.append((shared, -column, Corner(k, column, shift)))
        if found:  # unless it is only a title over a list
            return None if any(map(heads_a_list, rows[k + 1 : k + 5])) else max(found)[2]
        if heads_a_list(row):
            return None
    return None


def cells_of(
    name: str, rows: Sequence[Sequence[Any]], corner: Corner, first: int
) -> tuple[list[int], list[Any], list[Any], list[list[Any]]]:
    """Each row's number counted from ``first``, the labels down and across, and the cells."""
    start = corner.row + 1
    side = [cell for row in rows[corner.row : start + 3] for cell in row[: corner.column]]
    if _side(rows[start][corner.column]) == "origin" and not any(
        map(_text.cell, rows[start][corner.column + 1 :])
    ):
        start += 1  # pandas names the columns in the corner, and the rows below it
    elif not corner.shift:
        side.append(rows[corner.row][corner.column])
    above = [
        c for row in rows[max(corner.row - 1, 0) : corner.row] for c in row[corner.column + 1 :]
    ]
    turned = [c for c in side if _side(c) == "destination"] + [
        c for c in above if _side(c) == "origin"
    ]
    if turned:
        raise ValueError(
            f"{name}: the heading {turned[0]!r} suggests that the origins run along the top. If "
            "they do, give the matrix as a DataFrame, transposed with .T. If not, "
            "remove that heading."
        )
    across = [_text.cell(cell) for cell in rows[corner.row][corner.column + 1 - corner.shift :]]
    numbers, down, body = [], [], []
    for k in range(start, len(rows)):
        label, *cells = [_text.cell(cell) for cell in rows[k][corner.column :]] or [""]
        cells += [""] * (len(across) - len(cells))
        across += [""] * (len(cells) - len(across))
        if label != "" or any(cell != "" for cell in cells):
            numbers.append(k + first)
            down.append(label)
            body.append(cells)
    body = [cells + [""] * (len(across) - len(cells)) for cells in body]
    # A column with no label and no value is padding, and one of text holds the places' names.
    known = set(map(_text.key, down))
    used = [
        k
        for k, label in enumerate(across)
        if (label != "" and _text.key(label) in known) or any(_has_digits(row[k]) for row in body)
    ]
    return numbers, down, [across[k] for k in used], [[row[k] for k in used] for row in body]


def _has_digits(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(re.fullmatch(r"[\W\d]*\d[\W\deE]*", cell))


def without_totals(
    name: str, down: list[Any], across: list[Any], body: list[list[Any]]
) -> tuple[list[int], list[int]]:
    """The rows and the columns that are places. Totals are known by name, or by adding up."""
    values = np.array(
        [[x if isinstance(x, int | float) else 0 for x in row] for row in body], float
    )

    def adds_up(lines: Any) -> bool:
        """Whether the last line is the others' sum, but for rounding or a blank grand total."""
        parts = np.count_nonzero(lines[:-1].any(axis=1))
        close = np.isclose(lines[:-1].sum(axis=0), lines[-1], rtol=0.07, atol=0)
        return bool(parts >= 2 and close[:-1].all() and (close[-1] or parts >= 3))

    keys = [[_text.key(label) for label in labels] for labels in (down, across)]
    sums = adds_up(values), adds_up(values.T)
    kept, totals = [], []
    for own, other, summed, axis in zip(keys, keys[::-1], sums, ("row", "column"), strict=True):
        total = [bool(_text.TOTAL.fullmatch(label)) for label in own]
        total[-1] |= summed and own[-1] not in other
        totals += [f"the {axis} {x!r}" for x, is_total in zip(own, total, strict=True) if is_total]
        kept.append([k for k, is_total in enumerate(total) if not is_total])
    if all(sums) and not totals:
        warn(
            f"{name}: the row and the column {keys[0][-1]!r} are the sums of the others, but were "
            "read as a place. If they are totals, name them Total."
        )
    if totals:
        warn(f"Left out of the network, as totals in {name}: {' and '.join(totals)}.")
    sides = [{own[k] for k in used} - {""} for own, used in zip(keys, kept, strict=True)]
    if lone := sorted(sides[0] ^ sides[1]):
        warn(
            f"{name}: some labels head a row or a column, but not both: "
            f"{_text.some(map(repr, lone), 6)}. If they are misspelt, spell them alike."
        )
    return kept[0], kept[1]

"""Recognise a matrix by its labels, which run along a row and again down a column."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from adlib.readers.text.cells import cell_text, label_key, without_case_or_spacing
from adlib.readers.text.headers import HEADER_WITHIN, Score
from adlib.readers.text.numbers import to_number

Row: TypeAlias = Sequence[Any]

_LABELS_WITHIN = 4  # columns from the left
_ROWS_COMPARED = 2500
_TITLE_ROWS = 4  # how far below a title the header of a list is looked for


class Corner(NamedTuple):
    """Where a matrix's row of labels meets its column of labels."""

    row: int
    column: int
    has_cell: bool = True  # R writes no cell for the corner in the row of labels

    @property
    def first_label(self) -> int:
        """Where the labels start in their row."""
        return self.column + 1 if self.has_cell else self.column


def find_corner(rows: Sequence[Row], score: Score) -> Corner | None:
    """The corner of the matrix in these rows, or None if they hold a list or no table."""

    def fields_named(row: Row) -> int:
        return score([cell_text(cell) for cell in row])

    def heads_a_list(row: Row) -> bool:
        return fields_named(row) >= 2

    left_edge = [_keys(row[:_LABELS_WITHIN]) for row in rows[:_ROWS_COMPARED]]
    for k, row in enumerate(rows[:HEADER_WITHIN]):
        corner = _best_corner_in_row(rows, k, left_edge)
        if corner:
            is_only_a_title = any(map(heads_a_list, rows[k + 1 : k + 1 + _TITLE_ROWS]))
            return None if is_only_a_title else corner
        named = fields_named(row)
        if named > 2 or (named == 2 and not _may_head_a_matrix(row, rows[k + 1 : k + _TITLE_ROWS])):
            return None
    return None


def _may_head_a_matrix(row: Row, below: Sequence[Row]) -> bool:
    """A row such as "Exit, Entry" names both ends, but unlike a header not all that is below."""
    filled = [len(keys) - keys.count("") for keys in map(_keys, (row, *below))]
    unnamed_index = 1  # the column that pandas writes first
    return filled[0] == 2 or max(filled) > filled[0] + unnamed_index or _is_indented(below)


def _is_indented(rows: Sequence[Row]) -> bool:
    """Whether the first row has an empty corner, and the next has a label there."""
    starts = [label_key(row[0]) for row in rows if len(row)]
    return len(starts) > 1 and starts[0] == "" and starts[1] != ""


def find_corner_in_any_case(rows: Sequence[Row], score: Score) -> Corner | None:
    """The corner that these rows would have, if the case and spacing of labels did not count."""
    width = _LABELS_WITHIN + _ROWS_COMPARED
    plain = [list(map(loose_key, row[:width])) for row in rows[:HEADER_WITHIN]]
    plain += [list(map(loose_key, row[:_LABELS_WITHIN])) for row in rows[len(plain) : width]]
    return find_corner(plain, score)


def loose_key(cell: Any) -> str:
    """A label without its case and spacing."""
    return without_case_or_spacing(label_key(cell))


def _keys(row: Row) -> list[str]:
    return [label_key(cell) for cell in row]


def _best_corner_in_row(rows: Sequence[Row], k: int, left_edge: list[list[str]]) -> Corner | None:
    """Of the corners that row ``k`` could have, the one whose two lines share the most labels."""
    keys = _keys(rows[k])
    candidates = [
        Corner(k, column)
        for column, key in enumerate(keys[:_LABELS_WITHIN])
        if to_number(key, ".") is None
    ]
    is_one_cell_short = k + 1 < len(rows) and len(rows[k + 1]) == len(keys) + 1
    if is_one_cell_short:
        candidates.insert(0, Corner(k, 0, has_cell=False))

    best, most_shared = None, 0
    for corner in candidates:  # the first wins a tie
        shared = _shared_labels(keys[corner.first_label :], left_edge[k + 1 :], corner.column)
        if shared > most_shared:
            best, most_shared = corner, shared
    return best


def _shared_labels(top: list[str], rows_below: list[list[str]], column: int) -> int:
    """How many labels run both along the top and down a column. 0 if that is no matrix."""
    across = set(top) - {""}
    cells_down = [row[column] for row in rows_below if column < len(row) and row[column]]
    down = set(cells_down)
    shared = len(across & down)
    enough_shared = shared >= max(2, min(len(across), len(down)) / 2)
    mostly_distinct = 2 * len(down) >= len(cells_down)
    return shared if enough_shared and mostly_distinct else 0

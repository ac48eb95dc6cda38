"""Turn a matrix of origins by destinations into pairs, and leave out its totals."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from adlib.errors import warn
from adlib.network import Floats
from adlib.readers.tables.corner import Corner, Row, end_named_by
from adlib.readers.tables.grids import Grid, refuse_too_many_rows
from adlib.readers.tables.pairs import Cells, Pairs, as_labels, as_numbers
from adlib.readers.text.cells import cell_value, first_few, label_key

TOTAL = re.compile(
    r"(?i)((grand|row|column) )?((sub)?totals?|totaal|totale|sum|summe|somme|gesamt\w*)"
    r"([ _](trips|from|to|origins?|destinations?|productions?|attractions?))?|all|合计|总计|итого"
)
"""The labels of a row or a column of totals."""

_ROUNDING = 0.07  # the share by which a total may differ from the sum of its rounded parts


class Matrix(NamedTuple):
    """The labels down the side and along the top, and the cells between them by row."""

    row_numbers: list[int]
    down: Cells
    across: Cells
    body: list[Cells]


class Headings(NamedTuple):
    """The cells round a matrix that may say which way it runs."""

    beside: Cells  # these speak of the rows
    above: Cells  # and these of the columns


class Places(NamedTuple):
    """The numbers of the rows and of the columns that are places, and not totals."""

    rows: list[int]
    columns: list[int]


def matrix_pairs(grid: Grid, corner: Corner, value: str, decimal: str | None) -> Pairs:
    """A pair for each cell of a matrix, whose ``value`` is "demand" or "travel_time"."""
    _refuse_origins_on_top(grid.name, _headings(grid.rows, corner))
    matrix = _without_idle_columns(_cut_out(grid, corner))
    refuse_too_many_rows(f"{grid.name}, as a list,", len(matrix.down) * len(matrix.across))
    matrix = matrix._replace(body=as_numbers(matrix.body, grid, decimal))
    places = _without_totals(grid.name, matrix)
    down, across = _labels(matrix, grid.is_file)

    width = len(places.columns)
    destinations = [across[j] for j in places.columns]
    pairs = Pairs(grid.name, row_numbers=[], origin=[], destination=[])
    cells: Cells = []
    for i in places.rows:
        pairs.row_numbers += [matrix.row_numbers[i]] * width
        pairs.origin += [down[i]] * width
        pairs.destination += destinations
        cells += [matrix.body[i][j] for j in places.columns]
    if value == "demand":
        pairs.demand = [0 if cell == "" else cell for cell in cells]
    else:
        pairs.travel_time = cells
    return pairs


def _labels(matrix: Matrix, is_file: bool) -> tuple[Cells, Cells]:
    """The labels down and across, so that a place has the same one in both."""
    if is_file:
        return as_labels(matrix.down, matrix.across)
    # pandas reads a header as text, and a column as numbers.
    spelling = {label_key(label): label for label in matrix.down}
    return matrix.down, [spelling.get(label_key(label), label) for label in matrix.across]


def _has_row_for_index_name(rows: list[Row], corner: Corner) -> bool:
    """pandas names the columns in the corner, and the rows in an empty row below it."""
    below = rows[corner.row + 1]
    if end_named_by(below[corner.column]) != "origin":
        return False
    return not any(cell_value(cell) for cell in below[corner.column + 1 :])


def _headings(rows: list[Row], corner: Corner) -> Headings:
    beside: Cells = []
    for row in rows[corner.row : corner.row + 4]:
        beside += row[: corner.column]
    if not _has_row_for_index_name(rows, corner) and corner.has_cell:
        beside.append(rows[corner.row][corner.column])
    above = rows[corner.row - 1][corner.column + 1 :] if corner.row > 0 else []
    return Headings(beside, list(above))


def _refuse_origins_on_top(name: str, headings: Headings) -> None:
    contrary = [cell for cell in headings.beside if end_named_by(cell) == "destination"]
    contrary += [cell for cell in headings.above if end_named_by(cell) == "origin"]
    if contrary:
        raise ValueError(
            f"{name}: the heading {contrary[0]!r} suggests that the origins run along the top. If "
            "they do, give the matrix as a DataFrame, transposed with .T. If not, "
            "remove that heading."
        )


def _cut_out(grid: Grid, corner: Corner) -> Matrix:
    """All that is below and to the right of the corner, but for empty rows, as a rectangle."""
    start = corner.row + 1
    if _has_row_for_index_name(grid.rows, corner):
        start += 1
    across = [cell_value(cell) for cell in grid.rows[corner.row][corner.first_label :]]
    width = len(across)
    row_numbers, down, body = [], [], []
    for k in range(start, len(grid.rows)):
        cells = [cell_value(cell) for cell in grid.rows[k][corner.column :]]
        width = max(width, len(cells) - 1)
        if any(cell != "" for cell in cells):
            row_numbers.append(k + grid.first_row_number)
            down.append(cells[0])
            body.append(cells[1:])
    for line in (across, *body):
        line += [""] * (width - len(line))
    return Matrix(row_numbers, down, across, body)


def _without_idle_columns(matrix: Matrix) -> Matrix:
    """A column with no label and no value is padding, and one of text holds the places' names."""
    known = {label_key(label) for label in matrix.down}
    used = []
    for k, label in enumerate(matrix.across):
        is_a_place = label != "" and label_key(label) in known
        if is_a_place or any(_looks_numeric(row[k]) for row in matrix.body):
            used.append(k)

    def narrowed(line: Cells) -> Cells:
        return [line[k] for k in used]

    return matrix._replace(across=narrowed(matrix.across), body=list(map(narrowed, matrix.body)))


def _looks_numeric(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(re.fullmatch(r"[\W\d]*\d[\W\deE]*", cell))


def _without_totals(name: str, matrix: Matrix) -> Places:
    """The rows and the columns that are places. Totals are known by name, or by adding up."""
    down = [label_key(label) for label in matrix.down]
    across = [label_key(label) for label in matrix.across]
    values = np.array([_zero_for_text(row) for row in matrix.body], dtype=float)
    last_row_adds_up = _last_line_is_a_sum(values)
    last_column_adds_up = _last_line_is_a_sum(values.T)
    total_rows = _totals_among(down, across, last_row_adds_up)
    total_columns = _totals_among(across, down, last_column_adds_up)

    totals = [f"the row {down[i]!r}" for i in total_rows]
    totals += [f"the column {across[j]!r}" for j in total_columns]
    if totals:
        warn(f"Left out of the network, as totals in {name}: {' and '.join(totals)}.")
    elif last_row_adds_up and last_column_adds_up:
        warn(
            f"{name}: the row and the column {down[-1]!r} are the sums of the others, but were "
            "read as a place. If they are totals, name them Total."
        )

    places = Places(_all_but(total_rows, len(down)), _all_but(total_columns, len(across)))
    _warn_of_lone_labels(name, {down[i] for i in places.rows}, {across[j] for j in places.columns})
    return places


def _zero_for_text(row: Cells) -> list[float]:
    return [cell if isinstance(cell, int | float) else 0 for cell in row]


def _all_but(left_out: list[int], count: int) -> list[int]:
    return [k for k in range(count) if k not in left_out]


def _last_line_is_a_sum(lines: Floats) -> bool:
    """Whether the last line is the others' sum, but for rounding or a blank grand total."""
    parts, total = lines[:-1], lines[-1]
    part_count = np.count_nonzero(parts.any(axis=1))
    close = np.isclose(parts.sum(axis=0), total, rtol=_ROUNDING, atol=0)
    return bool(part_count >= 2 and close[:-1].all() and (close[-1] or part_count >= 3))


def _totals_among(labels: list[str], other_axis: list[str], last_adds_up: bool) -> list[int]:
    """The lines of one axis that are totals. A sum that heads both axes may still be a place."""
    is_total = [bool(TOTAL.fullmatch(label)) for label in labels]
    if last_adds_up and labels[-1] not in other_axis:
        is_total[-1] = True
    return [k for k in range(len(labels)) if is_total[k]]


def _warn_of_lone_labels(name: str, down: set[str], across: set[str]) -> None:
    lone = sorted(down.symmetric_difference(across) - {""})
    if lone:
        warn(
            f"{name}: some labels head a row or a column, but not both: "
            f"{first_few(map(repr, lone), 6)}. If they are misspelt, spell them alike."
        )

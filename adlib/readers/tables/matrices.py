"""Turn a matrix of origins by destinations into pairs, and leave out its totals."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from adlib.errors import warn
from adlib.network import Floats
from adlib.readers.tables.corner import Corner
from adlib.readers.tables.direction import Told, direction_of
from adlib.readers.tables.grids import Grid, refuse_too_many_rows
from adlib.readers.tables.headings import (
    TOTALS_IN_TEXTBOOKS,
    Hint,
    has_row_for_index_name,
    hints_in_margins,
    hints_round,
    text_in_corner,
)
from adlib.readers.tables.pairs import Cells, Pairs, as_labels, as_numbers, with_words_as_values
from adlib.readers.text.cells import cell_value, first_few, label_key
from adlib.readers.text.headers import letters_of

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


class Places(NamedTuple):
    """The numbers of the rows and of the columns that are places, and not totals."""

    rows: list[int]
    columns: list[int]


def matrix_pairs(grid: Grid, corner: Corner, value: str, decimal: str | None, told: Told) -> Pairs:
    """A pair for each cell of a matrix, whose ``value`` is "demand" or "travel_time"."""
    matrix = _cut_out(grid, corner)
    in_corner = text_in_corner(grid.rows, corner)
    direction = direction_of(grid, _hints(grid, corner, matrix), in_corner, told)
    matrix = _without_idle_columns(matrix)
    refuse_too_many_rows(f"{grid.name}, as a list,", len(matrix.down) * len(matrix.across))
    body = as_numbers(matrix.body, grid, decimal)
    matrix = matrix._replace(body=list(map(with_words_as_values, body)))
    places = _without_totals(grid.name, matrix)

    if direction.origins == "rows":
        pairs, cells = _row_by_row(grid, matrix, places)
    else:
        pairs, cells = _column_by_column(grid, matrix, places)
    if value == "demand":
        pairs.demand = [0 if cell == "" else cell for cell in cells]
    else:
        pairs.travel_time = cells
    pairs.origins = direction.origins
    pairs.reading = f"{grid.description}, a matrix with {direction.in_words}"
    return pairs


def _row_by_row(grid: Grid, matrix: Matrix, places: Places) -> tuple[Pairs, Cells]:
    """The ends of each pair, and its cell, where the rows are the origins."""
    down, across = _labels(matrix.down, matrix.across, grid.is_file)
    width = len(places.columns)
    destinations = [across[j] for j in places.columns]
    pairs = Pairs(grid.name, row_numbers=[], origin=[], destination=[])
    cells: Cells = []
    for i in places.rows:
        pairs.row_numbers += [matrix.row_numbers[i]] * width
        pairs.origin += [down[i]] * width
        pairs.destination += destinations
        cells += [matrix.body[i][j] for j in places.columns]
    return pairs, cells


def _column_by_column(grid: Grid, matrix: Matrix, places: Places) -> tuple[Pairs, Cells]:
    """The ends of each pair, and its cell, where the columns are the origins."""
    across, down = _labels(matrix.across, matrix.down, grid.is_file)
    destinations = [down[i] for i in places.rows]
    row_numbers = [matrix.row_numbers[i] for i in places.rows]
    pairs = Pairs(grid.name, row_numbers=[], origin=[], destination=[])
    cells: Cells = []
    for j in places.columns:
        pairs.row_numbers += row_numbers
        pairs.origin += [across[j]] * len(destinations)
        pairs.destination += destinations
        cells += [matrix.body[i][j] for i in places.rows]
    return pairs, cells


def _labels(origins: Cells, destinations: Cells, is_file: bool) -> tuple[Cells, Cells]:
    """The labels of both ends, so that a place has the same one at each."""
    if is_file:
        return as_labels(origins, destinations)
    # pandas reads a header as text, and a column as numbers.
    spelling = {label_key(label): label for label in origins}
    return origins, [spelling.get(label_key(label), label) for label in destinations]


def _hints(grid: Grid, corner: Corner, matrix: Matrix) -> list[Hint]:
    """All that the cells round a matrix say about which way it runs."""
    down = {label_key(label): None for label in matrix.down}
    across = {label_key(label): None for label in matrix.across}
    lone_rows = [label for label in down if label not in across]
    lone_columns = [label for label in across if label not in down]
    return hints_round(grid.rows, corner) + hints_in_margins(lone_rows, lone_columns)


def _cut_out(grid: Grid, corner: Corner) -> Matrix:
    """All that is below and to the right of the corner, but for empty rows, as a rectangle."""
    start = corner.row + 1
    if has_row_for_index_name(grid.rows, corner):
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
    matrix = Matrix(row_numbers, down, across, body)
    if grid.delimiter:  # a workbook does not store the blanks at the end of a row
        _warn_of_short_rows(grid.name, matrix)
    for line in (across, *body):
        line += [""] * (width - len(line))
    return matrix


def _warn_of_short_rows(name: str, matrix: Matrix) -> None:
    """A cell that is missing from the middle of a row puts the rest under the wrong labels."""
    places = set(map(label_key, matrix.down)) & set(map(label_key, matrix.across)) - {""}
    needed = max(
        (k + 1 for k, label in enumerate(matrix.across) if label_key(label) in places), default=0
    )
    short = [
        f"row {number}, {label!r}, has {len(cells)}"
        for number, label, cells in zip(matrix.row_numbers, matrix.down, matrix.body, strict=True)
        if len(cells) < needed and label_key(label) in places
    ]
    if short:
        warn(
            f"{name}: a row needs {needed} cells after its label, but some are short "
            f"({first_few(short)}). They were filled with blanks at the end. Give every row a "
            "cell for each column, with 0 or a blank where there is no value."
        )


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
    """The rows and the columns that are places. Totals are known by name, or by adding up.

    A total that is missed here becomes a place, which the inspection of the network names.
    """
    down = [label_key(label) for label in matrix.down]
    across = [label_key(label) for label in matrix.across]
    values = np.array([_zero_for_text(row) for row in matrix.body], dtype=float)
    total_rows = _totals_among(down, across, _last_line_is_a_sum(values))
    total_columns = _totals_among(across, down, _last_line_is_a_sum(values.T))

    totals = [f"the row {down[i]!r}" for i in total_rows]
    totals += [f"the column {across[j]!r}" for j in total_columns]
    if totals:
        warn(f"Left out of the network, as totals in {name}: {' and '.join(totals)}.")

    places = Places(_all_but(total_rows, len(down)), _all_but(total_columns, len(across)))
    _warn_of_lone_labels(name, {down[i] for i in places.rows}, {across[j] for j in places.columns})
    return places


def _zero_for_text(row: Cells) -> list[float]:
    return [cell if isinstance(cell, int | float) and cell < np.inf else 0 for cell in row]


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
    last_is_a_total = last_adds_up or letters_of(labels[-1]) in TOTALS_IN_TEXTBOOKS
    if last_is_a_total and labels[-1] not in other_axis:
        is_total[-1] = True
    return [k for k in range(len(labels)) if is_total[k]]


def _warn_of_lone_labels(name: str, down: set[str], across: set[str]) -> None:
    lone = sorted(down.symmetric_difference(across) - {""})
    if lone:
        warn(
            f"{name}: some labels head a row or a column, but not both: "
            f"{first_few(map(repr, lone), 6)}. If they are misspelt, spell them alike."
        )

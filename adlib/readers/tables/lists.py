"""Turn a list, which has a header and then a row for each pair of places, into pairs."""

from __future__ import annotations

import re
from itertools import compress, count
from operator import itemgetter

from adlib.errors import warn
from adlib.readers.tables.columns import HOW_TO_GIVE_TIMES, Columns
from adlib.readers.tables.grids import Grid
from adlib.readers.tables.pairs import (
    Cells,
    Pairs,
    as_labels,
    as_numbers,
    is_time,
    with_words_as_values,
)
from adlib.readers.text.cells import cell_text, cell_value
from adlib.readers.text.numbers import DECIMAL_MARKS, to_number
from adlib.readers.text.roles import ENDS

_ROWS_SAMPLED = 100_000
_YEARS = set(range(1950, 2101))
_QUARTER_HOURS = {100 * hour + minute for hour in range(4, 25) for minute in (0, 15, 30, 45)}


def list_pairs(grid: Grid, header_row: int, columns: Columns, decimal: str | None) -> Pairs:
    """A pair for each row below the header. The grid is emptied, so as not to hold it twice."""
    row_numbers, cells = _cells_by_column(grid, header_row)
    grid.rows.clear()

    if grid.is_file:
        origin, destination = columns.fields["origin"], columns.fields["destination"]
        cells[origin], cells[destination] = as_labels(cells[origin], cells[destination])

    numeric = [k for field, k in columns.fields.items() if field not in ENDS]
    numeric += [k for k in columns.further.values() if _holds_numbers(cells[k])]
    converted = as_numbers([cells[k] for k in numeric], grid, decimal)
    for k, numbers in zip(numeric, converted, strict=True):
        cells[k] = numbers

    fields = {field: cells[k] for field, k in columns.fields.items()}
    further = {name: cells[k] for name, k in columns.further.items()}
    if "travel_time" in fields:
        fields["travel_time"] = with_words_as_values(fields["travel_time"])
    pairs = Pairs(grid.name, row_numbers, fields["origin"], fields["destination"], further=further)
    pairs.demand = fields.get("demand", [])
    pairs.travel_time = fields.get("travel_time", [])
    pairs.reading = f"{grid.description}, a list with {columns.in_words}"
    if columns.time_may_be_of_day:
        _warn_if_time_is_of_day(pairs, columns.names["travel_time"])
    return pairs


def _warn_if_time_is_of_day(pairs: Pairs, column: str) -> None:
    sign = _sign_of_a_clock(pairs)
    if sign:
        warn(
            f"{pairs.name}: {column!r} was read as the travel time, but it may be the time of "
            f"day or a date, as {sign}. If it is the travel time, "
            f"give columns={{'travel_time': {column!r}}}. If not, {HOW_TO_GIVE_TIMES}."
        )


def _sign_of_a_clock(pairs: Pairs) -> str | None:
    """What suggests that the times say when the trips were made, and not how long they took."""
    times = pairs.travel_time[:_ROWS_SAMPLED]
    distinct = set(filter(is_time, set(times)))
    if not distinct or not all(time % 1 == 0 for time in distinct):
        return None
    if distinct <= _YEARS or distinct <= _QUARTER_HOURS:
        return f"it holds only numbers such as {max(distinct):g}"
    rows = set(zip(pairs.origin, pairs.destination, times, strict=False))
    if len({(origin, destination) for origin, destination, _ in rows}) < len(rows):
        return "one pair is listed under several whole numbers"
    return None


def _cells_by_column(grid: Grid, header_row: int) -> tuple[list[int], list[Cells]]:
    """The number of each row that is not empty, and the cells by column, with "" for a blank."""
    width = len(grid.rows[header_row])
    body = grid.rows[header_row + 1 :]
    for k, row in enumerate(body):
        if len(row) == width:
            continue
        if any(map(cell_text, row[width:])):
            raise ValueError(
                f"{grid.name}, row {header_row + 2 + k}: there are more cells than the header has "
                "names. Name every column, and put quotation marks round a cell that holds "
                "a comma."
            )
        body[k] = tuple(row) + ("",) * (width - len(row))

    columns = []
    for k in range(width):
        cells = map(itemgetter(k), body)
        columns.append(list(map(cell_value, cells)))
    is_filled = [row.count("") < width for row in zip(*columns, strict=True)]
    row_numbers = count(grid.first_row_number + header_row + 1)
    filled_columns = [list(compress(column, is_filled)) for column in columns]
    return list(compress(row_numbers, is_filled)), filled_columns


def _holds_numbers(cells: Cells) -> bool:
    """Whether a further column is mostly numbers written as text, and no codes like 007."""
    texts = [cell for cell in cells[:1000] if isinstance(cell, str) and cell]
    if any(re.match(r"0\d", text) for text in texts):
        return False
    return 2 * sum(map(_is_number, texts)) >= len(texts)


def _is_number(text: str) -> bool:
    return any(to_number(text, mark) is not None for mark in DECIMAL_MARKS)

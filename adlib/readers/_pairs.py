"""A list or a matrix as columns, with an entry for each pair of places."""

import re
from collections.abc import Mapping
from decimal import Decimal
from itertools import compress, count
from operator import itemgetter
from typing import Any, NamedTuple

from adlib.errors import warn
from adlib.readers import _columns, _grids, _matrices, _text
from adlib.readers._columns import ZONES

FIELDS = (*ZONES, "demand", "travel_time")

_USUAL = {
    "origin": "tail i otaz ozone",
    "destination": "head j dtaz dzone",
    "demand": "demand trips rides riders passengers count flow volume theta θ",
    "travel_time": "time traveltime duration minutes mins min seconds hours slots tt xi ξ",
}
_NEUTRAL = "value values skim n freq weight 0".split()
_FILLER = set("n num number of no total trip ride travel mean avg average daily od in".split())


class Pairs(NamedTuple):
    """Cells by column, with "" for a blank. ``numbers`` has the row that each entry came from."""

    name: str
    numbers: list[int]
    fields: dict[str, list[Any]]
    further: dict[str, list[Any]]

    def fault(self, k: int, problem: str) -> ValueError:
        arc = tuple(self.fields[end][k] for end in ZONES)
        return ValueError(f"{self.name}, row {self.numbers[k]}, arc {arc!r}: {problem}.")


def read_pairs(
    source: Any,
    argument: str,
    values: tuple[str, ...],
    given: Mapping[str, str],
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
) -> Pairs:
    """Both ends of each pair, and the ``values``: the demand, the travel time, or both."""

    def score(names: list[str]) -> int:
        return sum(bool(_candidates(names, field, given)) for field in FIELDS)

    grid = _grids.read_grid(source, argument, score, sheet, encoding)
    first = 1 if grid.is_file else -1  # a DataFrame's rows are counted as iloc counts
    corner = _matrices.find_corner(grid.rows, score)
    if corner and len(values) > 1:
        raise ValueError(f"{grid.name} is a matrix, and so has no travel times: {_GIVE_TIMES}.")
    if corner:
        return _from_matrix(grid, corner, first, values[0], decimal)

    header = _text.find_header(grid.rows, score).row
    names = [_text.clean(cell) for cell in grid.rows[header]] if grid.rows else []
    if argument != "source":  # the second table may have names of its own
        given = {k: name for k, name in given.items() if k in values or _text.named(names, name)}
    at = _positions(names, (*ZONES, *values), given, grid.name)
    if "travel_time" in at.keys() - given.keys() and {"total", "sum"} & {
        *_text.words(time := names[at["travel_time"]])
    }:
        warn(
            f"{grid.name}: {time!r} was read as the time of one trip. If so, give "
            f"columns={{'travel_time': {time!r}}}. If it is summed over trips, divide it first."
        )
    numbers, cells = _body(grid.rows, header, grid.name, first)
    grid.rows.clear()  # a large table is not held twice
    if grid.is_file:
        ends = at["origin"], at["destination"]
        cells[ends[0]], cells[ends[1]] = _labels(*(cells[k] for k in ends))
    further = _further(names, at)
    numeric = [at[field] for field in values]
    numeric += [k for k in further.values() if _holds_numbers(cells[k])]
    for k, column in zip(
        numeric, _numbers([cells[k] for k in numeric], grid, decimal), strict=True
    ):
        cells[k] = column
    fields, more = ({key: cells[k] for key, k in part.items()} for part in (at, further))
    return Pairs(grid.name, numbers, fields, more)


_GIVE_TIMES = (
    "give one time for all pairs, as in travel_time=1.0, or a second table as travel_time="
)


def _from_matrix(
    grid: _grids.Grid, corner: _matrices.Corner, first: int, value: str, decimal: str | None
) -> Pairs:
    numbers, down, across, body = _matrices.cells_of(grid.name, grid.rows, corner, first)
    _grids.refuse_beyond_limit(f"{grid.name}, as a list,", len(down) * len(across))
    body = _numbers(body, grid, decimal)
    rows, columns = _matrices.without_totals(grid.name, down, across, body)
    if grid.is_file:
        down, across = _labels(down, across)
    else:  # pandas reads a header as text, and a column as numbers
        spelt = {_text.key(label): label for label in down}
        across = [spelt.get(_text.key(label), label) for label in across]
    blank = 0 if value == "demand" else ""
    fields = {
        "origin": [down[i] for i in rows for _ in columns],
        "destination": [across[j] for j in columns] * len(rows),
        value: [blank if body[i][j] == "" else body[i][j] for i in rows for j in columns],
    }
    return Pairs(grid.name, [numbers[i] for i in rows for _ in columns], fields, {})


def _numbers(lines: list[list[Any]], grid: _grids.Grid, decimal: str | None) -> list[list[Any]]:
    """The cells as numbers, all with one decimal mark."""
    texts = (cell for line in lines for cell in line if isinstance(cell, str))
    mark = _text.decimal_mark(texts, grid.delimiter, grid.name, decimal)
    return [[_number(cell, mark) for cell in line] for line in lines]


def _candidates(names: list[str], field: str, given: Mapping[str, str]) -> list[int]:
    """The columns that may hold a field. Its own name comes before the other usual ones."""
    if (exact := _text.named(names, given.get(field, field))) or field in given:
        return exact
    usual = set(_USUAL[field].split())
    taken = {k for other in FIELDS for k in _text.named(names, given.get(other, other))}

    def fits(name: str) -> bool:
        # What follows "per", or stands in brackets, is a unit.
        words = set(_text.words(re.split(r"(?i)[(\[/]|[ _]per[ _]", name)[0])) - _FILLER
        return bool(words) and words <= usual or (_columns.role_of(name) or [None])[0] == field

    return [k for k, name in enumerate(names) if k not in taken and fits(name)]


def _positions(
    names: list[str], fields: tuple[str, ...], given: Mapping[str, str], name: str
) -> dict[str, int]:
    at: dict[str, int] = {}
    for field in fields:
        found = _candidates(names, field, given)
        rest = [k for k, text in enumerate(names) if text and k not in at.values()]
        if not found and field not in given and len(fields) == 3 and len(at) == 2 == len(rest) + 1:
            # One column is left for the one value, so part of a usual name is enough.
            hints = {*_USUAL[field].split(), *_NEUTRAL}
            found = [k for k in rest if hints.intersection(_text.words(names[k]))]
        if len(found) > 1:
            raise _text.two_columns(name, field, names[found[0]], names[found[1]])
        if not found:
            wanted = repr(given[field]) if field in given else f"that adlib knows for {field}"
            advice = f"Name the column, as in columns={{{field!r}: ...}}"
            if field == "travel_time" and len(fields) == 4:
                advice += f". If there is none, {_GIVE_TIMES}"
            elif field in ZONES:
                advice += ". A matrix needs the same labels along its top and down its side"
            raise ValueError(
                f"{name} has no column {wanted}. Its header reads {names[:30]}. {advice}. "
                "If each row is a single trip, use read_trips."
            )
        at[field] = found[0]
    if len(set(at.values())) < len(at):
        raise ValueError(f"columns is {given!r}. Give each field a column of its own.")
    return at


def _body(
    rows: _grids.Rows, header: int, name: str, first: int
) -> tuple[list[int], list[list[Any]]]:
    """The number of each row that is not empty, and the cells by column, with "" for a blank."""
    width, body = len(rows[header]), rows[header + 1 :]
    for k, row in enumerate(body):
        if len(row) != width:
            if any(map(_text.clean, row[width:])):
                raise ValueError(
                    f"{name}, row {header + 2 + k}: there are more cells than the header has "
                    "names. Name every column, and put quotation marks round a cell that holds "
                    "a comma."
                )
            body[k] = (*row, *[""] * width)
    cells = [list(map(_text.cell, map(itemgetter(k), body))) for k in range(width)]
    filled = [row.count("") < width for row in zip(*cells, strict=True)]
    return list(compress(count(header + 1 + first), filled)), [
        list(compress(c, filled)) for c in cells
    ]


def _labels(*ends: list[Any]) -> list[list[str]]:
    """Both ends as text. A column of whole numbers that were all saved as 141.0 loses the .0."""
    spelt = [{text: _text.label(text) for text in set(map(str, end))} for end in ends]
    floats = [all(_text.whole(text) != text for text in s.values()) for s in spelt]
    others = (text for s, f in zip(spelt, floats, strict=True) if not f for text in s.values())
    if not any(re.fullmatch(r"\d+\.\d+", text) for text in others):
        spelt = [{cell: _text.whole(text) for cell, text in s.items()} for s in spelt]
    return [[s[str(cell)] for cell in end] for s, end in zip(spelt, ends, strict=True)]


def _further(names: list[str], at: dict[str, int]) -> dict[str, int]:
    """The other named columns. A name that is taken gets a number, as in ``bid.1``."""
    further: dict[str, int] = {}
    for k, name in enumerate(names):
        if name and k not in at.values():
            keys = (f"{name}.{n}" if n else name for n in range(len(names) + 1))
            further[next(key for key in keys if key not in further and key not in FIELDS)] = k
    return further


def _holds_numbers(cells: list[Any]) -> bool:
    """Whether a further column is mostly numbers written as text, and no codes like 007."""
    texts = [cell for cell in cells[:1000] if isinstance(cell, str) and cell]
    numbers = sum(any(_text.to_number(t, mark) is not None for mark in ".,") for t in texts)
    return 2 * numbers >= len(texts) and not any(re.match(r"0\d", text) for text in texts)


def _number(cell: Any, mark: str) -> Any:
    """A cell as a number, or as it stands if it is none."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, Decimal) else cell
    number = _text.to_number(cell, mark)
    return cell if number is None else number

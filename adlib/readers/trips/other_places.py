"""Find pairs of columns such as "start_hub" and "end_hub", whose noun adlib does not know."""

from __future__ import annotations

import re

from adlib.readers.files.database import Table
from adlib.readers.text.roles import ENDS, suggestion_for
from adlib.readers.trips.candidates import ANY_TIME, CELLS_JUDGED, suggestion_in
from adlib.readers.trips.times import mostly

_WORD = r"(?i)^(?!point ?\().*[^\W\d_]"  # anything with a letter, other than geometry
_WHOLE_NUMBER = re.compile(r"\d{1,18}(\.0)?")
_FEWEST_MOVING = 0.1  # the share of trips whose two ends differ, if they are places
_FEWEST_EACH_WAY = 0.3  # the share of those that go to a higher number, and to a lower


def other_places(table: Table, used: set[int]) -> dict[str, list[int]]:
    """For each end, the unused columns that have a twin at the other end, and hold labels."""
    columns_with: dict[tuple[str, ...], dict[str, int]] = {}
    for k, name in enumerate(table.header):
        if k in used or suggestion_in(table.header, name):
            continue
        says = suggestion_for(f"{name} id")
        if says and says.role in ENDS and says.unknown:
            columns_with.setdefault(says.unknown, {})[says.role] = k

    twins = [
        pair
        for pair in columns_with.values()
        if len(pair) == len(ENDS) and _hold_labels(table, pair["origin"], pair["destination"])
    ]
    return {end: [pair[end] for pair in twins] for end in ENDS}


def cells_side_by_side(table: Table, first: int, second: int) -> list[tuple[str, str]]:
    """The cells of two columns, in each of the first rows that has both."""
    rows = [row for row in table.sample if len(row) > max(first, second)]
    return [(row[first], row[second]) for row in rows if row[first] and row[second]]


def _hold_labels(table: Table, origin: int, destination: int) -> bool:
    """A weekday is nearly always the same at both ends, so it is no place."""
    pairs = cells_side_by_side(table, origin, destination)
    moves = [(start, end) for start, end in pairs if start != end]
    if len(moves) <= _FEWEST_MOVING * len(pairs):
        return False
    cells = [start for start, _ in moves[:CELLS_JUDGED]]
    if mostly(ANY_TIME, cells):
        return False
    return mostly(_WORD, cells) or _go_both_ways(moves)


def _go_both_ways(moves: list[tuple[str, str]]) -> bool:
    """Numbered places do, where a battery's charge only falls and an odometer only rises."""
    numbered = [move for move in moves if all(map(_WHOLE_NUMBER.fullmatch, move))]
    rises = [start for start, end in numbered if float(start) < float(end)]
    return min(len(rises), len(numbered) - len(rises)) >= _FEWEST_EACH_WAY * len(moves)

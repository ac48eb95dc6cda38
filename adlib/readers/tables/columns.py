"""Choose the column of a list that holds each field, and say where that is in doubt."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from adlib._display import listed
from adlib.errors import warn
from adlib.readers.tables.corner import Row
from adlib.readers.tables.names import (
    could_be_time_of_day,
    has_a_word_for,
    is_rival,
    is_usual_name,
    matches_only_partly,
    may_count_riders,
)
from adlib.readers.text.cells import cell_text
from adlib.readers.text.headers import columns_named, two_columns_error, words_of
from adlib.readers.text.roles import ENDS

FIELDS = (*ENDS, "demand", "travel_time")

SUM_WORDS = {"total", "sum"}

HOW_TO_GIVE_TIMES = (
    "give one time for all pairs, as in travel_time=1.0, or a second table as travel_time="
)


class Columns(NamedTuple):
    """Where a list has each of its fields, and each further column by name."""

    fields: dict[str, int]
    further: dict[str, int]
    names: dict[str, str]  # of the column behind each field
    time_may_be_of_day: bool  # its name is no more than "time", and the caller did not give it

    @property
    def in_words(self) -> str:
        """The column behind each field, for the receipt."""
        return listed(f"{field} from {name!r}" for field, name in self.names.items())


def header_score(header: list[str], given: Mapping[str, str]) -> int:
    """How many fields a row would name, if it were the header."""
    return sum(bool(_candidates(header, field, given)) for field in FIELDS)


def find_columns(
    table: str,
    header: list[str],
    body: Sequence[Row],
    values: tuple[str, ...],
    given: Mapping[str, str],
) -> Columns:
    """The columns of both ends, of the ``values`` that are wanted, and of all that is left."""
    fields = _choose(table, header, values, given)
    names = {field: header[k] for field, k in fields.items()}
    guessed = {field: name for field, name in names.items() if field not in given}
    rivals = {field: _rivals(field, fields, header, body) for field in guessed}
    _warn_of_doubts(table, guessed, rivals)
    time_name = guessed.get("travel_time", "")
    _warn_if_time_is_a_sum(table, time_name)
    may_be_of_day = "demand" in values and could_be_time_of_day(time_name)
    return Columns(fields, _further_columns(header, fields), names, may_be_of_day)


def _choose(
    table: str, header: list[str], values: tuple[str, ...], given: Mapping[str, str]
) -> dict[str, int]:
    """The one column for each field. Raises if there is none, or two that are as good."""
    fields: dict[str, int] = {}
    for field in (*ENDS, *values):
        found = _candidates(header, field, given)
        if not found and field not in given and values == (field,):
            found = _last_column_left(header, field, fields)
        if len(found) > 1:
            found.sort(key=lambda k: could_be_time_of_day(header[k]))  # the first is advised
            raise two_columns_error(table, field, header[found[0]], header[found[1]])
        if not found:
            raise _no_column_error(table, header, field, values, given)
        fields[field] = found[0]
    if len(set(fields.values())) < len(fields):
        raise ValueError(f"columns is {given!r}. Give each field a column of its own.")
    return fields


def _candidates(header: list[str], field: str, given: Mapping[str, str]) -> list[int]:
    """The columns that may hold a field. Its own name comes before the other usual ones."""
    exact = columns_named(header, given.get(field, field))
    if exact or field in given:
        return exact
    taken: set[int] = set()
    for other in FIELDS:
        taken.update(columns_named(header, given.get(other, other)))
    usual = [k for k, name in enumerate(header) if k not in taken and is_usual_name(name, field)]
    return [k for k in usual if not may_count_riders(header[k])] or usual


def _rivals(
    field: str, fields: dict[str, int], header: list[str], body: Sequence[Row]
) -> list[str]:
    """The unused columns that could have filled a field. Other names for the same places cannot."""
    taken = fields[field]
    rivals = []
    for k, name in enumerate(header):
        if k in fields.values() or not is_rival(name, header[taken], field):
            continue
        names_places = field in ENDS and not may_count_riders(name)
        if not (names_places and _are_one_to_one(body, taken, k)):
            rivals.append(name)
    return rivals


def _are_one_to_one(body: Sequence[Row], first: int, second: int) -> bool:
    """Whether each value in one column always goes with the same value in the other."""
    whole_rows = (row for row in body if len(row) > max(first, second))
    pairs = {(cell_text(row[first]), cell_text(row[second])) for row in whole_rows} - {("", "")}
    return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})


def _warn_of_doubts(table: str, guessed: dict[str, str], rivals_of: dict[str, list[str]]) -> None:
    """Say which columns were taken over others, or on the strength of part of their names."""
    doubts = {}
    for field, name in guessed.items():
        rivals = [repr(other) for other in rivals_of[field]]
        if rivals:
            doubts[field] = f"{name!r} was taken for {field}, and {listed(rivals)} passed over."
        elif matches_only_partly(name, field):
            doubts[field] = f"{name!r} was taken for {field}, though its name only partly matches."
    if doubts:
        choice = {field: guessed[field] for field in doubts}
        warn(
            f"{table}: {' '.join(doubts.values())} If that is right, give columns={choice!r}. "
            "If not, name the right column there."
        )


def _last_column_left(header: list[str], field: str, taken: dict[str, int]) -> list[int]:
    """If one column is left for the one value, part of a usual name is enough."""
    left = [k for k, name in enumerate(header) if name and k not in taken.values()]
    if len(left) == 1 and has_a_word_for(header[left[0]], field):
        return left
    return []


def _no_column_error(
    table: str, header: list[str], field: str, values: tuple[str, ...], given: Mapping[str, str]
) -> ValueError:
    wanted = repr(given[field]) if field in given else f"that adlib knows for {field}"
    advice = f"Name the column, as in columns={{{field!r}: ...}}"
    if field == "travel_time" and "demand" in values:
        advice += f". If there is none, {HOW_TO_GIVE_TIMES}"
    elif field in ENDS:
        advice += ". A matrix needs the same labels along its top and down its side"
    return ValueError(
        f"{table} has no column {wanted}. Its header reads {header[:30]}. {advice}. "
        "If each row is a single trip, use read_trips."
    )


def _warn_if_time_is_a_sum(table: str, name: str) -> None:
    if SUM_WORDS.intersection(words_of(name)):
        warn(
            f"{table}: {name!r} was read as the time of one trip. If so, give "
            f"columns={{'travel_time': {name!r}}}. If it is summed over trips, divide it first."
        )


def _further_columns(header: list[str], fields: dict[str, int]) -> dict[str, int]:
    """The other named columns. A name that is taken gets a number, as in ``bid.1``."""
    further: dict[str, int] = {}
    for k, name in enumerate(header):
        if not name or k in fields.values():
            continue
        unique, number = name, 0
        while unique in further or unique in FIELDS:
            number += 1
            unique = f"{name}.{number}"
        further[unique] = k
    return further

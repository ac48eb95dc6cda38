"""Tell which column of a list holds each field, from the words in its name."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from adlib.errors import warn
from adlib.readers.text.headers import columns_named, two_columns_error, words_of
from adlib.readers.text.roles import ENDS, role_of
from adlib.readers.text.vocabulary import VOCABULARY

FIELDS = (*ENDS, "demand", "travel_time")

USUAL_WORDS = VOCABULARY["fields"]
"""The words for each field. The two ends also have all of theirs in text/roles.py."""

NEUTRAL_WORDS = set("value values skim n freq weight 0".split())  # for a list's only value
FILLER_WORDS = set(VOCABULARY["fillers"]["fields"])
SUM_WORDS = {"total", "sum"}

HOW_TO_GIVE_TIMES = (
    "give one time for all pairs, as in travel_time=1.0, or a second table as travel_time="
)

_START_OF_UNIT = re.compile(r"(?i)[(\[/]|[ _]per[ _]")


class Columns(NamedTuple):
    """Where a list has each of its fields, and each further column by name."""

    fields: dict[str, int]
    further: dict[str, int]


def header_score(header: list[str], given: Mapping[str, str]) -> int:
    """How many fields a row would name, if it were the header."""
    return sum(bool(_candidates(header, field, given)) for field in FIELDS)


def find_columns(
    table: str, header: list[str], values: tuple[str, ...], given: Mapping[str, str]
) -> Columns:
    """The columns of both ends, of the ``values`` that are wanted, and of all that is left."""
    fields: dict[str, int] = {}
    for field in (*ENDS, *values):
        found = _candidates(header, field, given)
        if not found and field not in given and values == (field,):
            found = _last_column_left(header, field, fields)
        if len(found) > 1:
            raise two_columns_error(table, field, header[found[0]], header[found[1]])
        if not found:
            raise _no_column_error(table, header, field, values, given)
        fields[field] = found[0]

    if len(set(fields.values())) < len(fields):
        raise ValueError(f"columns is {given!r}. Give each field a column of its own.")
    if "travel_time" in fields and "travel_time" not in given:
        _warn_if_time_is_a_sum(table, header[fields["travel_time"]])
    return Columns(fields, _further_columns(header, fields))


def _candidates(header: list[str], field: str, given: Mapping[str, str]) -> list[int]:
    """The columns that may hold a field. Its own name comes before the other usual ones."""
    exact = columns_named(header, given.get(field, field))
    if exact or field in given:
        return exact
    taken: set[int] = set()
    for other in FIELDS:
        taken.update(columns_named(header, given.get(other, other)))
    return [k for k, name in enumerate(header) if k not in taken and _is_usual_name(name, field)]


def _is_usual_name(name: str, field: str) -> bool:
    without_unit = _START_OF_UNIT.split(name)[0]
    words = set(words_of(without_unit)) - FILLER_WORDS
    if words and words.issubset(USUAL_WORDS[field]):
        return True
    return role_of(name) == field


def _last_column_left(header: list[str], field: str, taken: dict[str, int]) -> list[int]:
    """If one column is left for the one value, part of a usual name is enough."""
    left = [k for k, name in enumerate(header) if name and k not in taken.values()]
    hints = NEUTRAL_WORDS.union(USUAL_WORDS[field])
    if len(left) == 1 and hints.intersection(words_of(header[left[0]])):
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

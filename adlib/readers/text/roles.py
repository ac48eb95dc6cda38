"""The roles that a column can play in a trip, and the words in its name that suggest one.

The reader of tables uses these too, to tell an origin from a destination.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from adlib.readers.text.headers import words_of
from adlib.readers.text.vocabulary import VOCABULARY

ENDS = ("origin", "destination")
LONGITUDES = ("origin_longitude", "destination_longitude")
LATITUDES = ("origin_latitude", "destination_latitude")
COORDINATES = (
    "origin_longitude",
    "origin_latitude",
    "destination_longitude",
    "destination_latitude",
)
TIMES = ("start_time", "end_time", "start_date", "end_date")
DURATIONS = {
    "duration_seconds": 1.0,
    "duration_minutes": 60.0,
    "duration_hours": 3600.0,
    "duration_milliseconds": 0.001,
    "duration": None,
}
"""The seconds in each role's unit. The last role does not say its unit."""
ROLES = (*TIMES, *DURATIONS, *ENDS, *COORDINATES, "trip_id")

END_AT = {"start": "origin", "end": "destination"}
"""The end of a trip that goes with each side of its times."""

WORDS_FOR = VOCABULARY["meanings"]
"""For each meaning, the words that have it."""

TRIP_WORDS = {"trip", "ride", "journey"}  # these make "Trip Time" a duration
UNITS = ("seconds", "minutes", "hours", "milliseconds")

# How a column gives a place, the best way first. A bare name says which end, and no more.
BY_ID, BY_PLACE, BY_NAME, BARE = range(4)

_UTC_RANK = 1  # a local time comes before one in UTC
_SIDELESS_RANK = 5  # "Start Time" comes before "Time"
_RANK_PER_UNKNOWN_WORD = 10


class Suggestion(NamedTuple):
    """The role that a name suggests. Among columns with one role, the lowest rank is used."""

    role: str
    rank: int


def _meaning_of_each_word() -> dict[str, str]:
    meanings: dict[str, str] = {}
    for meaning, words in WORDS_FOR.items():
        meanings |= dict.fromkeys(words, meaning)
    return meanings


_MEANING = _meaning_of_each_word()
_LONGEST_FIRST = sorted((word for word in _MEANING if len(word) > 1), key=len, reverse=True)
_KNOWN_WORD = re.compile("|".join(_LONGEST_FIRST))


@lru_cache(maxsize=4096)
def suggestion_for(name: str) -> Suggestion | None:
    """What a column's name says that it holds, or None."""
    words = _separate_words(name)
    meanings = {_MEANING.get(word, "unknown") for word in words} - {"filler"}
    unknown = sum(word not in _MEANING and not word.isdigit() for word in words)

    sides = meanings & {"start", "end"}
    if len(sides) != 1:
        return None if unknown else _of_the_whole_trip(words, meanings)
    found = _of_one_side(sides.pop(), words, meanings)
    if found is None:
        return None
    return Suggestion(found.role, found.rank + _RANK_PER_UNKNOWN_WORD * unknown)


def role_of(name: str) -> str | None:
    """The role that a column's name suggests, or None."""
    suggestion = suggestion_for(name)
    return suggestion.role if suggestion else None


def kind_of_place(name: str) -> int | None:
    """How a column gives a place: ``BY_ID``, ``BY_NAME`` and so on. None if it gives no place."""
    suggestion = suggestion_for(name)
    if suggestion is None or suggestion.role not in ENDS:
        return None
    return suggestion.rank % _RANK_PER_UNKNOWN_WORD


def _separate_words(name: str) -> list[str]:
    """The words of a name, even if they are run together as in "starttime" and "pulocationid"."""
    words: list[str] = []
    for word in _with_phrases_joined(words_of(name)):
        pieces = _KNOWN_WORD.findall(word)
        words += pieces if "".join(pieces) == word else [word]

    words = _with_end_beside_a_place(words)
    if "stop" in words and _stop_is_a_place(words):
        words[words.index("stop")] = "station"
    return words


def _with_phrases_joined(words: list[str]) -> list[str]:
    """Join two words that name an end together, as "tap in" does."""
    joined: list[str] = []
    for word in words:
        if joined and len(word) > 1 and _MEANING.get(joined[-1] + word) in END_AT:
            joined[-1] += word
        else:
            joined.append(word)
    return joined


def _with_end_beside_a_place(words: list[str]) -> list[str]:
    """Take "on" and "off" for ends in "On Stop" and "off_station_id", but not in "on time"."""
    for side, side_words in VOCABULARY["beside_a_place"].items():
        others = [word for word in words if word not in side_words]
        meanings = {"place" if word == "stop" else _MEANING.get(word) for word in others}
        if others != words and "place" in meanings and meanings <= {"place", "id", "name"}:
            return [side, *others]
    return words


def _stop_is_a_place(words: list[str]) -> bool:
    """It is in "from_stop_id" and "transfer_stop". In "stop time" it is the end of the trip."""
    others = list(words)
    others.remove("stop")
    meanings = {_MEANING.get(word, "unknown") for word in others if not word.isdigit()}
    if meanings.intersection(END_AT):
        return True
    return "unknown" in meanings and meanings <= {"unknown", "id", "name", "filler"}


def _of_the_whole_trip(words: list[str], meanings: set[str]) -> Suggestion | None:
    """The role of a name that mentions neither side, or both: a duration, or a plain time."""
    units = [unit for unit in UNITS if unit in meanings]
    about_a_trip = TRIP_WORDS.intersection(words) and not meanings & {"start", "date", "id"}
    is_a_length = units or "time" in words
    if "duration" in meanings or (about_a_trip and is_a_length):
        return Suggestion(f"duration_{units[0]}" if units else "duration", 0)
    if meanings == {"time"}:
        return Suggestion("start_time", _SIDELESS_RANK)
    return None


def _of_one_side(side: str, words: list[str], meanings: set[str]) -> Suggestion | None:
    """The role of a name that mentions just one ``side``, "start" or "end"."""
    end = END_AT[side]
    for axis in ("latitude", "longitude"):
        if axis in meanings:
            return Suggestion(f"{end}_{axis}", 0)
    for meaning, kind in (("name", BY_NAME), ("id", BY_ID), ("place", BY_PLACE)):
        if meaning in meanings:
            return Suggestion(end, kind)
    for part in ("time", "date"):
        if part in meanings:
            return Suggestion(f"{side}_{part}", _UTC_RANK if "utc" in words else 0)
    return Suggestion(end, BARE) if meanings == {side} else None

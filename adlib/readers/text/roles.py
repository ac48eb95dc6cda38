"""The roles that a column can play in a trip, and the words in its name that suggest one.

The reader of tables uses these too, to tell an origin from a destination.
"""

from __future__ import annotations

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
_PLAIN_WORD = {"start": "board", "end": "alight"}  # what "on" and "off" stand for
UNITS = ("seconds", "minutes", "hours", "milliseconds")

# How a column gives a place, the best way first. A bare name says which end, and no more.
BY_ID, BY_PLACE, BY_NAME, BARE = range(4)

# How a column gives a time, the better way first.
LOCAL, IN_UTC = range(2)

_NOT_NOUNS = {"name", "location", "locations", "loc"}  # these suit any sort of place


class Suggestion(NamedTuple):
    """The role that a name suggests, and the words that tell it from others with that role."""

    role: str
    kind: int = 0  # how it gives a place or a time
    side_word: str | None = None  # the word that says which end
    nouns: frozenset[str] = frozenset()  # the sort of place, such as "station"
    unknown: tuple[str, ...] = ()  # with any of these, the name matches only in part


def _meaning_of_each_word() -> dict[str, str]:
    meanings: dict[str, str] = {}
    for meaning, words in WORDS_FOR.items():
        meanings |= dict.fromkeys(words, meaning)
    return meanings


_MEANING = _meaning_of_each_word()
_LONGEST_FIRST = sorted((word for word in _MEANING if len(word) > 1), key=len, reverse=True)
_LONGEST_RUN = 60  # letters; no longer word is looked into for others


@lru_cache(maxsize=4096)
def suggestion_for(name: str) -> Suggestion | None:
    """What a column's name says that it holds, or None."""
    words = _separate_words(name)
    meanings = {_MEANING.get(word, "unknown") for word in words} - {"filler"}
    unknown = tuple(word for word in words if word not in _MEANING and not word.isdigit())

    sides = meanings & {"start", "end"}
    if len(sides) != 1:
        return None if unknown else _of_the_whole_trip(words, meanings)
    side = sides.pop()
    found = _of_one_side(side, words, meanings)
    if found is None:
        return None
    if found.role in ENDS:  # "start_time_zone" is hardly a place
        unknown += tuple(word for word in words if _MEANING.get(word) in ("time", "date"))
    side_word = next(word for word in words if _MEANING.get(word) == side)
    return found._replace(side_word=side_word, nouns=_nouns_of(words), unknown=unknown)


def _nouns_of(words: list[str]) -> frozenset[str]:
    return frozenset(word for word in words if _MEANING.get(word) in ("place", "name")) - _NOT_NOUNS


def sides_named(name: str) -> set[str]:
    """Which of "start" and "end" a column's name speaks of, whatever else it says."""
    return {_MEANING.get(word, "unknown") for word in _separate_words(name)} & set(END_AT)


def role_of(name: str) -> str | None:
    """The role that a column's name suggests, or None."""
    suggestion = suggestion_for(name)
    return suggestion.role if suggestion else None


def kind_of_place(name: str) -> int | None:
    """How a column gives a place: ``BY_ID``, ``BY_NAME`` and so on. None if it gives no place."""
    suggestion = suggestion_for(name)
    if suggestion is None or suggestion.role not in ENDS:
        return None
    return suggestion.kind


def _separate_words(name: str) -> list[str]:
    """The words of a name, even if they are run together as in "starttime" and "pulocationid"."""
    words: list[str] = []
    for word in _with_phrases_joined(words_of(name)):
        words += _known_pieces(word) or [word]

    words = _with_end_beside_a_place(words)
    if "stop" in words and _stop_is_a_place(words):
        words[words.index("stop")] = "station"
    return words


@lru_cache(maxsize=4096)
def _known_pieces(word: str) -> tuple[str, ...]:
    """The known words that spell this one, if any. "endstation" does not start with "ends"."""
    if len(word) > _LONGEST_RUN:
        return ()
    for piece in filter(word.startswith, _LONGEST_FIRST):
        rest = word.removeprefix(piece)
        if not rest or _known_pieces(rest):
            return (piece, *_known_pieces(rest))
    return ()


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
            return [_PLAIN_WORD[side], *others]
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
        return Suggestion(f"duration_{units[0]}" if units else "duration")
    if meanings == {"time"}:
        return Suggestion("start_time", IN_UTC if "utc" in words else LOCAL)
    return None


def _of_one_side(side: str, words: list[str], meanings: set[str]) -> Suggestion | None:
    """The role of a name that mentions just one ``side``, "start" or "end"."""
    end = END_AT[side]
    for axis in ("latitude", "longitude"):
        if axis in meanings:
            return Suggestion(f"{end}_{axis}")
    for meaning, kind in (("name", BY_NAME), ("id", BY_ID), ("place", BY_PLACE)):
        if meaning in meanings:
            return Suggestion(end, kind)
    for part in ("time", "date"):
        if part in meanings:
            return Suggestion(f"{side}_{part}", IN_UTC if "utc" in words else LOCAL)
    return Suggestion(end, BARE) if meanings == {side} else None

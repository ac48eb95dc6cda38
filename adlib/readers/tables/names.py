"""How well the name of a list's column matches a field."""

from __future__ import annotations

import re

from adlib.readers.text.headers import letters_of, words_of
from adlib.readers.text.roles import ENDS, UNITS, WORDS_FOR, role_of, suggestion_for
from adlib.readers.text.vocabulary import VOCABULARY

USUAL_WORDS = VOCABULARY["fields"]
"""The words for each field. The two ends also have all of theirs in text/roles.py."""

FILLER_WORDS = set(VOCABULARY["fillers"]["fields"])
NEUTRAL_WORDS = set(VOCABULARY["fillers"]["values"])  # for a list's only value

# These give a value's unit or its period, and so leave no doubt of what it is.
_UNIT_WORDS = {word for unit in UNITS for word in WORDS_FOR[unit]}
_UNIT_WORDS |= set(VOCABULARY["fillers"]["units"])
_LONGEST_NAME = 300  # a longer one is a whole row, split at the wrong delimiter
_START_OF_UNIT = re.compile(r"(?i)[(\[/]|[ _]per[ _]")
_TIME_OF_DAY = re.compile(r"\b(time per (hour|day)|of (the )?day|24 ?h\w*|hh ?mm|clock)\b")

# Beside another word these say little, as in "min_fare" and "time_period".
_VAGUE_WORDS = set(VOCABULARY["fillers"]["vague"])


def is_usual_name(name: str, field: str) -> bool:
    """Whether a name, without its unit, is one of those by which a field is known."""
    if len(name) > _LONGEST_NAME:
        return False
    words = _main_words(name)
    if words and words.issubset(USUAL_WORDS[field]):
        return not _is_time_of_day(name)
    return role_of(name) == field


def has_a_word_for(name: str, field: str) -> bool:
    """Whether any part of a name suggests a value, which is enough for a list's last column."""
    hints = NEUTRAL_WORDS.union(USUAL_WORDS[field])
    return not hints.isdisjoint(words_of(name)) and not _is_time_of_day(name)


def may_count_riders(name: str) -> bool:
    """Whether the name of an end could as well head a count there, as "boardings" could."""
    suggestion = suggestion_for(name)
    if suggestion is None or suggestion.role not in ENDS:
        return False
    return suggestion.side_word not in VOCABULARY["first_choice"]["ends"]


def matches_only_partly(name: str, field: str) -> bool:
    """Whether a name that was taken for a field has words that could make it something else."""
    if field in ENDS:
        suggestion = suggestion_for(name)
        return suggestion is not None and bool(suggestion.unknown)
    known = FILLER_WORDS.union(USUAL_WORDS[field], NEUTRAL_WORDS, _UNIT_WORDS)
    return "%" in name or not all(word in known or word.isdigit() for word in words_of(name))


def is_rival(name: str, taken: str, field: str) -> bool:
    """Whether a column could have filled the field for which another was ``taken``."""
    if is_usual_name(name, field) or _casts_doubt(name, taken, field):
        return True
    if field in ENDS or _is_time_of_day(name):
        return False
    role = role_of(name)
    if role is not None:
        return field == "travel_time" and role.startswith("duration")
    if letters_of(taken) == letters_of(field):  # only a longer form competes with adlib's own name
        return letters_of(field) in letters_of(name)
    words = _main_words(name)
    return words.isdisjoint(_VAGUE_WORDS) and not words.isdisjoint(USUAL_WORDS[field])


def could_be_time_of_day(name: str) -> bool:
    """Whether a name says "time" or "hours", and nothing that makes it the length of a trip."""
    words = set(words_of(name))
    return bool(words) and words <= {"time", "hour", "hours", "h", "slot", "slots", "daily"}


def _casts_doubt(name: str, taken: str, field: str) -> bool:
    """Whether a name that is never taken competes: "pax" with "trips", or "max" with "min"."""
    rivals = VOCABULARY["rivals"]
    words = _main_words(name)
    doubtful = rivals.get(letters_of(taken)) or rivals.get(field, [])
    return bool(words) and words.issubset(doubtful)


def _main_words(name: str) -> set[str]:
    without_unit = _START_OF_UNIT.split(name)[0]
    return set(words_of(without_unit)) - FILLER_WORDS


def _is_time_of_day(name: str) -> bool:
    words = words_of(name)
    return "time" in words and _TIME_OF_DAY.search(" ".join(words)) is not None

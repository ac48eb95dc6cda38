"""How well the name of a list's column matches a field."""

from __future__ import annotations

import re

from adlib.readers.text.headers import letters_of, words_of
from adlib.readers.text.roles import ENDS, UNITS, WORDS_FOR, role_of
from adlib.readers.text.vocabulary import VOCABULARY

USUAL_WORDS = VOCABULARY["fields"]
"""The words for each field. The two ends also have all of theirs in text/roles.py."""

FILLER_WORDS = set(VOCABULARY["fillers"]["fields"])
NEUTRAL_WORDS = set("value values skim n freq weight 0".split())  # for a list's only value

# These give a value's unit or its period, and so leave no doubt of what it is.
_UNIT_WORDS = {word for unit in UNITS for word in WORDS_FOR[unit]} | set(
    "per h hr hour minute slot slots day week month year veh vehicles pax persons people "
    "am pm peak morning evening weekday weekend hourly weekly monthly annual median".split()
)
_START_OF_UNIT = re.compile(r"(?i)[(\[/]|[ _]per[ _]")
_TIME_OF_DAY = re.compile(r"\b(time per (hour|day)|of (the )?day|24 ?h\w*|hh ?mm|clock)\b")

# Words for an end that also head counts of riders, as "boardings" and "production" do.
_RIDERS_AT_AN_END = re.compile(
    r"(entr|enter|exit|board|deboard|alight|embark|disembark|tap|touch|tag|swipe|get|production"
    r"|attraction|originating|depart(ing|ed)|arriv(ing|ed))\w*|\w+s"
)
_KNOWN_WORDS = {word for words in WORDS_FOR.values() for word in words}


def is_usual_name(name: str, field: str) -> bool:
    """Whether a name, without its unit, is one of those by which a field is known."""
    if _is_time_of_day(name):
        return False
    words = _main_words(name)
    if words and words.issubset(USUAL_WORDS[field]):
        return True
    return role_of(name) == field


def has_a_word_for(name: str, field: str) -> bool:
    """Whether any part of a name suggests a value, which is enough for a list's last column."""
    hints = NEUTRAL_WORDS.union(USUAL_WORDS[field])
    return not hints.isdisjoint(words_of(name)) and not _is_time_of_day(name)


def may_count_riders(name: str) -> bool:
    """Whether the name of an end could as well head the number of riders there."""
    words = words_of(name)
    says_which_end = [word for word in [*words, letters_of(name)] if role_of(word) in ENDS]
    return bool(says_which_end) and bool(_RIDERS_AT_AN_END.fullmatch(says_which_end[0]))


def matches_only_partly(name: str, field: str) -> bool:
    """Whether a name that was taken for a field has words that could make it something else."""
    known = FILLER_WORDS.union(USUAL_WORDS[field])
    words = [word for word in words_of(name) if word not in known and not word.isdigit()]
    if field not in ENDS:
        return not (NEUTRAL_WORDS | _UNIT_WORDS).issuperset(words)
    unknown = [word for word in words if word not in _KNOWN_WORDS and role_of(word) != field]
    # A word that is run together from known ones, as in PULocationID, is known too.
    return bool(unknown) and role_of("".join(words)) != field


def is_rival(name: str, taken: str, field: str) -> bool:
    """Whether a column could have filled the field for which another was ``taken``."""
    if is_usual_name(name, field):
        return True
    if field in ENDS or _is_time_of_day(name):
        return False
    role = role_of(name)
    if role is not None:
        return field == "travel_time" and role.startswith("duration")
    if letters_of(taken) == letters_of(field):  # only a longer form competes with adlib's own name
        return letters_of(field) in letters_of(name)
    return not _main_words(name).isdisjoint(USUAL_WORDS[field])


def could_be_time_of_day(name: str) -> bool:
    """Whether a name says "time" or "hours", and nothing that makes it the length of a trip."""
    words = set(words_of(name))
    return bool(words) and words <= {"time", "hour", "hours", "h", "slot", "slots", "daily"}


def _main_words(name: str) -> set[str]:
    without_unit = _START_OF_UNIT.split(name)[0]
    return set(words_of(without_unit)) - FILLER_WORDS


def _is_time_of_day(name: str) -> bool:
    words = words_of(name)
    return "time" in words and _TIME_OF_DAY.search(" ".join(words)) is not None

"""SQL that turns dates and times, however they are written, into seconds since 1970."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import product
from statistics import median_low
from typing import NamedTuple
from zoneinfo import ZoneInfo

from adlib.readers.files.database import Table
from adlib.readers.text.headers import words_of

DAY = 86_400  # seconds

TIME_OF_DAY = r"^\d\d?:\d\d"  # with no date before it
DIGITS = r"^20\d\d[01]\d[0-3]\d(\d{4}|\d{6})?$"  # 202403151305, which as milliseconds is in 1976
EPOCH = r"^1\d{9}(\d{3}){0,3}(\.\d*)?$"  # 2001 to 2033, in seconds or their thousandths
SPREADSHEET = r"^\d{5}([.,]\d+)?$"  # days since the end of 1899
ZONE_NAME = r":\d\d(?:\.\d+)? (?![AaPp][Mm]$)([A-Za-z][A-Za-z/_]+)$"
_DUMMY_DAY = r"^(1899-12-3[01]|1900-01-01|1970-01-01)[ T]"  # what programs put before a bare time
_OFFSET = r"(:\d\d(?:\.\d+)?) ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)(?: [A-Z]{2,5})?\s*$"
_ZERO_OFFSET = r"\d ?(Z|UTC|GMT|\+00(:?00)?)( UTC| GMT)?$"
_SPREADSHEET_1970 = 25569  # the first day of 1970, as a spreadsheet counts
_TIME_FORMATS = [" %H:%M:%S", " %H:%M", " %I:%M:%S %p", " %I:%M %p", " %I:%M:%S%p", " %I:%M%p"]
_TIME_FORMATS += [" %H:%M:%S.%f", " %I:%M:%S.%f %p", " %H.%M.%S", " %H.%M", ""]
_TIME_FORMATS += [", %H:%M:%S", ", %H:%M", ", %I:%M:%S %p", ", %I:%M %p"]
_DATE_FORMATS = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y %b %d", "%d-%b-%y", "%d-%b-%Y", "%d %b %Y"]
_DATE_FORMATS += ["%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%Y%m%d"]


class TimeText(NamedTuple):
    """SQL for the text of a start or an end, and its first values."""

    sql: str
    sample: list[str]


class Clock(NamedTuple):
    """SQL for a time in seconds: as an instant, and on the local clock if the file gives that."""

    instant: str
    local: str | None

    @property
    def zoned(self) -> bool:
        """Whether the file says what zone its times are in."""
        return self.local != self.instant


def mostly(pattern: str, cells: Sequence[str]) -> bool:
    """Whether more than half of the cells have this pattern."""
    return 2 * sum(bool(re.search(pattern, cell)) for cell in cells) > len(cells)


def number_sql(text: str) -> str:
    """SQL for a number that has either decimal mark."""
    return f"try_cast(replace({text}, ',', '.') AS DOUBLE)"


def date_column(table: Table, roles: dict[str, int], side: str) -> int | None:
    """Where the date is, if the time has none. An end with no date column has the start's."""
    is_undated = mostly(f"{TIME_OF_DAY}|{_DUMMY_DAY}", table.sample_of(roles[f"{side}_time"]))
    return roles.get(f"{side}_date", roles.get("start_date")) if is_undated else None


def time_text(table: Table, roles: dict[str, int], side: str) -> TimeText:
    """The text of the ``side``, "start" or "end", with its date joined on if that stands apart."""
    k, day = roles[f"{side}_time"], date_column(table, roles, side)
    if day is None:
        return TimeText(f"c{k}::VARCHAR", table.sample_of(k))
    rows = [row for row in table.sample if len(row) > max(day, k)]
    joined = [f"{row[day]} {re.sub(_DUMMY_DAY, '', row[k])}" for row in rows]
    time = f"regexp_replace(c{k}::VARCHAR, '{_DUMMY_DAY}', '')"
    wrapped = (
        f"printf('%02d', try_cast(left(c{k}::VARCHAR, 2) AS INT) - 24) || substr(c{k}::VARCHAR, 3)"
    )
    time = f"CASE WHEN {_is_past_midnight(k)} THEN {wrapped} ELSE {time} END"
    return TimeText(f"replace(c{day}::VARCHAR, ' 00:00:00', '') || ' ' || {time}", joined)


def _is_past_midnight(column: int) -> str:
    """SQL for whether a time of day is like 25:10, as a timetable writes 01:10 of the next day."""
    time = f"c{column}::VARCHAR"
    return f"({time} BETWEEN '24' AND '48' AND {time} LIKE '__:%')"


def zone_offsets(timezone: str | None, sample: Sequence[str]) -> dict[str, str]:
    """The offset that each name stands for: those of UTC, and the city's own, such as EDT."""
    offsets = dict.fromkeys(["UTC", "GMT", "utc", "Etc/UTC"], "+0000")
    if not timezone:
        return offsets
    years = re.findall(r"\b(?:19|20)\d\d\b", " ".join(sample[:9]))
    year = int(years[0]) if years else 2020
    for month in (1, 7):  # winter and summer
        day = datetime(year, month, 1, tzinfo=ZoneInfo(timezone))
        if f"{day:%Z}".isalpha():
            offsets[f"{day:%Z}"] = f"{day:%z}"
    return offsets


def clock_of(
    table: Table, roles: dict[str, int], side: str, dayfirst: bool | None, timezone: str | None
) -> Clock:
    """How to read the ``side``, "start" or "end", of each trip. An unreadable time is NULL.

    So is one like 01/02/2024, while ``dayfirst`` is None.
    """
    clock = _clock_within_day(table, roles, side, dayfirst, timezone)
    if date_column(table, roles, side) is None:
        return clock
    next_day = f"if({_is_past_midnight(roles[f'{side}_time'])}, {DAY}, 0)"
    local = f"({clock.local} + {next_day})" if clock.local else None
    return Clock(f"({clock.instant} + {next_day})", local)


def _clock_within_day(
    table: Table, roles: dict[str, int], side: str, dayfirst: bool | None, timezone: str | None
) -> Clock:
    k = roles[f"{side}_time"]
    text, sample = _with_offsets_for_names(time_text(table, roles, side), timezone)
    in_utc = any(re.search("^(utc|gmt)|(utc|gmt)$", word) for word in words_of(table.header[k]))

    def unzoned(seconds: str) -> Clock:
        """A time with no zone is local, unless its column's name says otherwise."""
        return Clock(seconds, None if in_utc else seconds)

    if table.types[k].startswith("TIMESTAMP"):
        return Clock(f"epoch(c{k})", None) if "ZONE" in table.types[k] else unzoned(f"epoch(c{k})")
    if mostly(DIGITS, sample):
        return unzoned(f"epoch(try_strptime({text}, ['%Y%m%d', '%Y%m%d%H%M', '%Y%m%d%H%M%S']))")
    if mostly(EPOCH, sample):
        digits = median_low(len(cell.split(".")[0]) for cell in sample if re.match(EPOCH, cell))
        return Clock(f"try_cast(c{k} AS DOUBLE) / 1e{digits - 10}", None)
    if mostly(SPREADSHEET, sample):
        return unzoned(f"round(({number_sql(text)} - {_SPREADSHEET_1970}) * {DAY})")
    if mostly(_OFFSET, sample):
        return _clock_with_offset(text, sample, dayfirst)
    return unzoned(_seconds_sql(text, sample, dayfirst))


def _with_offsets_for_names(time: TimeText, timezone: str | None) -> TimeText:
    """Put an offset such as -0400 in place of a name such as EDT."""
    text, sample = time
    if mostly(ZONE_NAME, sample):
        for name, offset in zone_offsets(timezone, sample).items():
            pattern = rf"(:\d\d[.\d]*) {name}$"
            text = f"regexp_replace({text}, '{pattern}', '\\1 {offset}')"
            sample = [re.sub(pattern, rf"\1 {offset}", cell) for cell in sample]
    return TimeText(text, sample)


def _clock_with_offset(text: str, sample: list[str], dayfirst: bool | None) -> Clock:
    zone = f"regexp_extract({text}, '{_OFFSET}', 2)"
    local = _seconds_sql(f"regexp_replace({text}, '{_OFFSET}', '\\1')", sample, dayfirst)
    shift = f"coalesce(epoch(try_cast('1970-01-01 00:00:00' || {zone} AS TIMESTAMPTZ)), 0)"
    shift = f"CASE WHEN {zone} <> '' THEN {shift} END"  # a time with no zone has no place here
    return Clock(f"{local} + {shift}", None if mostly(_ZERO_OFFSET, sample) else local)


def _formats(dayfirst: bool | None) -> list[str]:
    """Every format of a date with a time, in the order in which to try them."""
    dates = []
    if dayfirst is not None:
        day_and_month = ["%d", "%m"] if dayfirst else ["%m", "%d"]
        # Two-digit years come first, since %Y would read 19 as the year 19.
        dates = [mark.join([*day_and_month, year]) for mark, year in product("/.-", ["%y", "%Y"])]
    return [date + time for date, time in product(dates + _DATE_FORMATS, _TIME_FORMATS)]


def _seconds_sql(text: str, sample: list[str], dayfirst: bool | None) -> str:
    """SQL for the seconds since 1970 of a date and time that are written out, with no zone."""
    formats = _formats(dayfirst)
    # A cast is fast, but it overlooks PM and Z, and takes 01/02/19 for a day in the year 1.
    letters = f"contains({text}, 'M') OR contains({text}, 'm') OR ends_with({text}, 'Z')"
    # Spreadsheets put a narrow space before PM, and some write p.m.
    tidy = rf"trim(regexp_replace({text}, '(?i)\pZ*([ap])\.?m\.?\s*$', ' \1m'))"
    cast = f"THEN try_cast({text} AS TIMESTAMP) END"
    attempts = [
        f"CASE WHEN {text} LIKE '____-%' AND NOT ({letters}) {cast}",
        f"try_strptime({tidy}, {formats})",
        f"CASE WHEN trim({text}) SIMILAR TO '.{{4}}-.*T.*[0-9]' {cast}",
    ]
    # Trying every format is slow, so those with the first value's punctuation go first.
    punctuation = re.sub(r"\w", "", sample[0]) if sample else None
    likely = [form for form in formats if re.sub("%.", "", form) == punctuation]
    if likely:
        attempts.insert(1, f"try_strptime({text}, {likely})")
    return f"epoch(coalesce({', '.join(attempts)}))"

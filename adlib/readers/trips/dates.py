"""What a written date leaves in doubt: its calendar, and the order of its parts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from adlib.errors import warn
from adlib.network import Indices
from adlib.readers.files.file import Unusable
from adlib.readers.text.roles import sides_named
from adlib.readers.trips.columns import Layout
from adlib.readers.trips.times import (
    DIGITS,
    EPOCH,
    SPREADSHEET,
    TIME_OF_DAY,
    ZONE_NAME,
    date_column,
    mostly,
    number_sql,
    time_text,
    zone_offsets,
)

_FIRST_SPREADSHEET_DAY, _LAST_SPREADSHEET_DAY = 36_526, 49_310  # 2000 to 2034
_NUMBER = r"^[\d.,]+([eE]\+?\d+)?$"
_UNORDERED = r"^\s*(\d\d?)[-/.](\d\d?)[-/.](\d\d+)"  # the day and the month, in either order
_ISO = r"^\d{4}-\d\d-(\d\d)"
_DOTTED = r"^\d{4}\.\d\d?\.\d"
_DATE_ALONE = r"^[\d./-]{6,10}( 00:00(:00)?)?$"
_YYMMDDHHMM = r"\d\d(0[1-9]|1[0-2])[0-3]\d([01]\d|2[0-3])[0-5]\d"


def _recipe(column_name: str, conversion: str) -> str:
    """How to convert a column with pandas. It takes the place of {} in the ``conversion``."""
    column = f"frame[{column_name!r}]"
    return (
        "the file into a DataFrame, convert each column of times as in "
        f"{column} = {conversion.format(column)}, and give that to read_trips."
    )


def _onto_a_day(times: list[str]) -> str:
    """The conversion for times of day. Only a timedelta takes a timetable's 25:10."""
    if mostly(r"^\d\d?:\d\d:[\d.]+$", times):
        return "pd.Timestamp('2024-01-01') + pd.to_timedelta({})"
    if mostly(r"^\d\d?:\d\d$", times):
        return "pd.Timestamp('2024-01-01') + pd.to_timedelta({} + ':00')"
    return "pd.to_datetime('2024-01-01 ' + {})"


def refuse_undated(layout: Layout) -> None:
    """Raise if the starts have no date, or are numbers that could count from any day."""
    name = layout.name_of("start_time")
    sample = time_text(layout.table, layout.roles, "start").sample
    holds = f"{layout.table.name}: {name!r} holds"
    if mostly(TIME_OF_DAY, sample):
        recipe = _recipe(name, _onto_a_day(sample))
        raise Unusable(
            f"{holds} times of day with no date, such as {sample[0]!r}. If other columns hold "
            "the dates, name them as 'start_date' and 'end_date' in columns=. Or choose a day. "
            f"Read {recipe}"
        )
    are_numbers = mostly(_NUMBER, sample) and not mostly(_UNORDERED, sample)
    if are_numbers and not _numbers_are_dates(layout, sample):
        recipe = _recipe(name, "pd.to_datetime({}, unit='s', origin='2024-01-01')")
        raise Unusable(
            f"{holds} numbers such as {sample[0]}, which do not show their unit or the day that "
            f"they count from. Read {recipe} That is for seconds after midnight; the formats page "
            "has other cases."
        )


def _numbers_are_dates(layout: Layout, sample: list[str]) -> bool:
    if mostly(SPREADSHEET, sample):
        return _are_spreadsheet_days(layout)
    if not mostly(f"{EPOCH}|{DIGITS}|{_DOTTED}", sample):
        return False
    # 1903151305 would pass for epoch seconds, but many such numbers are no coincidence.
    return len(set(sample)) < 5 or not all(re.fullmatch(_YYMMDDHHMM, cell) for cell in sample)


def _are_spreadsheet_days(layout: Layout) -> bool:
    """Seconds after midnight have five digits too, but they are whole or range more widely."""
    table, roles = layout
    day = number_sql(time_text(table, roles, "start").sql)
    length_sql = "0"
    if "end_time" in roles:
        length_sql = f"median({number_sql(time_text(table, roles, 'end').sql)} - {day})"
    low, high, fraction, length = table.select_all(
        f"quantile_disc({day}, 0.01), quantile_disc({day}, 0.99), max({day} % 1), {length_sql}"
    )[0]
    in_range = _FIRST_SPREADSHEET_DAY <= low and high <= _LAST_SPREADSHEET_DAY
    return bool(in_range and fraction and (length or 0) < 1)


def warn_of_doubtful_starts(layout: Layout, timezone: str | None) -> None:
    """Warn if the rest of the file contradicts the way in which the start is read."""
    sample = time_text(layout.table, layout.roles, "start").sample
    _warn_of_unused_times(layout, sample)
    _warn_of_unused_dates(layout)
    if timezone:
        _warn_of_foreign_zone(layout.table.name, sample, timezone)


def _warn_of_unused_times(layout: Layout, starts: list[str]) -> None:
    table, name = layout.table, layout.name_of("start_time")
    if not mostly(_DATE_ALONE, starts) or mostly(EPOCH, starts):
        return
    for k, cells in enumerate(table.samples()):
        is_free = k not in layout.roles.values() and "end" not in sides_named(table.header[k])
        if is_free and mostly(TIME_OF_DAY, cells):
            fix = {"start_date": name, "start_time": table.header[k]}
            warn(
                f"{table.name}: {name!r} has no time of day. To add one, give columns={fix}.",
                about=table.name,
            )
            return


def _warn_of_unused_dates(layout: Layout) -> None:
    table, roles = layout
    if "start_date" not in roles or date_column(table, roles, "start") is not None:
        return
    used = {cell[:10] for cell in layout.sample_of("start_time")}
    unused = {cell[:10] for cell in layout.sample_of("start_date")}
    if len(used) == 1 and used.isdisjoint(unused) and mostly(_ISO, list(unused)):
        warn(
            f"{table.name}: the dates in {layout.name_of('start_time')!r} were used, though its "
            "date column has others. If those are right, leave only the time of day in the first.",
            about=table.name,
        )


def _warn_of_foreign_zone(name: str, starts: list[str], timezone: str) -> None:
    zones = {match[1] for match in _matches(ZONE_NAME, starts)}
    foreign = zones - {timezone, *zone_offsets(timezone, starts)}
    if foreign:
        warn(
            f"{name}: {min(foreign)} is not a name of {timezone}, so those times were read "
            "as written. To convert them, put an offset such as -07:00 in its place.",
            about=name,
        )


def _matches(pattern: str, cells: list[str]) -> list[re.Match[str]]:
    matches = [re.search(pattern, cell) for cell in cells]
    return [match for match in matches if match]


class Order(NamedTuple):
    """What a file's own dates show, if they are like 01/02/2024."""

    dayfirst: bool | None
    ambiguous: str | None  # a date that reads both ways


class _Tally(NamedTuple):
    """The three parts of some dates like 01/02/2024, and how many rows have each date."""

    first: Indices
    second: Indices
    third: Indices
    rows: Indices

    def votes(self) -> tuple[int, int]:
        """How many rows must have the day first, and how many the month."""
        day_first = (self.first > 12) & (self.second <= 12)
        month_first = (self.second > 12) & (self.first <= 12)
        return self.rows[day_first].sum(), self.rows[month_first].sum()

    def is_conclusive(self) -> bool:
        """Whether ten rows or more show one order, none the other, and the years are in full."""
        fewer, more = sorted(self.votes())
        return fewer == 0 and more >= 10 and bool((self.third >= 100).all())


def _tally(dates: Sequence[Sequence[Any]]) -> _Tally:
    numbers = np.zeros((len(dates), 4), dtype=np.intp)
    for k, date in enumerate(dates):
        numbers[k] = [int(str(part)[:9]) for part in date]  # longer ones could overflow
    return _Tally(*numbers.T)


def day_comes_first(
    layouts: Sequence[Layout], given: bool | None, thorough: bool = False
) -> list[bool | None]:
    """For each file, whether 01/02/2024 is in February, or None if it seems to have no such date.

    Only if ``thorough`` are such dates looked for beyond the first rows.
    """
    orders = [_order_of(layout, given, thorough) for layout in layouts]
    header_with: dict[bool, list[str]] = {}  # for each order, the last file that shows it
    for layout, order in zip(layouts, orders, strict=True):
        if order and order.dayfirst is not None:
            header_with[order.dayfirst] = layout.table.header
    return [
        _decide(layout, order, given, header_with)
        for layout, order in zip(layouts, orders, strict=True)
    ]


def _decide(
    layout: Layout, order: Order | None, given: bool | None, header_with: dict[bool, list[str]]
) -> bool | None:
    """A file's own dates come first, then the caller's word, then a file with the same header."""
    name = layout.table.name
    if order and order.dayfirst is not None:
        if given is not None and order.dayfirst != given:
            first = "day" if order.dayfirst else "month"
            warn(
                f"dayfirst is {given}, but {name} shows the {first} first, and is read so.",
                about=name,
            )
        return order.dayfirst
    if order is None or given is not None:
        return given
    alike = [dayfirst for dayfirst, header in header_with.items() if header == layout.table.header]
    if order.ambiguous and not len(alike) == len(header_with) == 1:
        raise ValueError(
            f"{name}: {order.ambiguous!r} may have the day first or the month first, "
            "and no other start settles it. Give dayfirst=True or dayfirst=False."
        )
    return any(alike)


def _order_of(layout: Layout, given: bool | None, thorough: bool) -> Order | None:
    """A number above 12 must show the order. The ends are asked only if the starts are silent."""
    order = _order_on_side(layout, "start", given, thorough)
    if order is None and "end_time" in layout.roles:
        order = _order_on_side(layout, "end", given, thorough)
    return order


def _order_on_side(layout: Layout, side: str, given: bool | None, thorough: bool) -> Order | None:
    text, sample = time_text(layout.table, layout.roles, side)
    dates = [(*match.groups(), 1) for match in _matches(_UNORDERED, sample)]
    if not dates and not thorough:
        return None
    tally, examples = _tally(dates), sample
    if not tally.is_conclusive():
        every_date = _count_every_date(layout, text)
        if not every_date:
            return None
        tally = _tally(list(every_date.values()))
        examples = [cell for cell, date in every_date.items() if int(date[0]) != int(date[1])]
        if given is None:
            _check_year_is_last(layout, side, tally, min(every_date))
    _warn_of_two_styles(layout.table.name, sample, tally)
    return _order_by_vote(layout.table.name, tally, given, min(examples, default=None))


def _count_every_date(layout: Layout, text: str) -> dict[str, tuple[Any, ...]]:
    """For one cell of each date in the whole file, the date's three parts and its count."""
    parts_sql = f"regexp_extract({text}, '{_UNORDERED}', ['a', 'b', 'c'])"
    groups = layout.table.select_all(f"{parts_sql}, count(*), min({text})", "GROUP BY ALL")
    return {cell: (*parts.values(), count) for parts, count, cell in groups if parts and parts["a"]}


def _warn_of_two_styles(name: str, sample: list[str], tally: _Tally) -> None:
    iso_days = [int(match[1]) for match in _matches(_ISO, sample)]
    if iso_days and max(iso_days) <= 12 and any(tally.votes()):
        warn(
            f"{name} writes its dates in two ways, as when a spreadsheet converts those "
            "that it can and swaps their day and month. Read the file as it was published.",
            about=name,
        )


def _order_by_vote(name: str, tally: _Tally, given: bool | None, example: str | None) -> Order:
    day_first, month_first = tally.votes()
    if min(day_first, month_first) > 0.01 * max(day_first, month_first):
        if given is not None:
            return Order(None, None)
        raise ValueError(
            f"{name} has {day_first:,} dates with the day first and {month_first:,} with the "
            "month first. Mend the file, or give dayfirst=True or dayfirst=False."
        )
    if not day_first and not month_first:
        return Order(None, example)
    return Order(bool(day_first > month_first), example)


def _check_year_is_last(layout: Layout, side: str, tally: _Tally, example: str) -> None:
    """24/03/15 may start or end with its year, which is the part that varies least."""
    reversible = (tally.second <= 12) & (tally.third >= 1) & (tally.third <= 31)
    if tally.rows[reversible].sum() < 0.99 * tally.rows.sum():
        return
    firsts, lasts = set(tally.first[reversible]), set(tally.third[reversible])
    conversion = "pd.to_datetime({}, yearfirst=True, format='mixed')"
    recipe = _recipe(layout.name_of(f"{side}_time"), conversion)
    message = (
        f"{layout.table.name}: {example!r} may have the year first or last. If it is last, give "
        f"dayfirst=True or dayfirst=False to say what is first. If not, read {recipe}"
    )
    if len(firsts) < len(lasts):
        raise ValueError(message)
    if len(firsts) == len(lasts) and max(firsts) > 12:
        warn(f"{message} For now the year is taken to be last.", about=layout.table.name)

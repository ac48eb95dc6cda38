"""What a written time leaves in doubt: its calendar, the order of its date, and its clock."""

import re
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import duckdb
import numpy as np
import pandas as pd

from adlib.errors import warn
from adlib.network import Floats
from adlib.readers import _times
from adlib.readers._formats import Unusable
from adlib.readers._sources import Source

_DAY = 86_400
_SPREADSHEET_DAYS = (36_526, 49_310)  # 2000 to 2034
_UNORDERED = r"^\s*(\d\d?)[-/.](\d\d?)[-/.](\d\d+)"  # the day and the month, in either order
_ISO = r"^\d{4}-\d\d-(\d\d)"
_YYMMDDHHMM = r"\d\d(0[1-9]|1[0-2])[0-3]\d([01]\d|2[0-3])[0-5]\d"


def _recipe(source: Source, k: int, call: str) -> str:
    column = f"frame[{source.names[k]!r}]"
    return (
        "Read the file into a DataFrame, convert each column of times as in "
        f"{column} = pd.to_datetime({call.format(column)}), and give that to read_trips."
    )


def refuse_undated(db: duckdb.DuckDBPyConnection, source: Source, roles: dict[str, int]) -> None:
    """Raise if the starts have no date, or are numbers that could count from any day."""
    k = roles["start_time"]
    text, sample = _times.time_text(source, roles, "start")
    if not sample:
        return
    column = f"{source.name}: {source.names[k]!r} holds"
    if _times.mostly(_times.CLOCK, sample):
        raise Unusable(
            f"{column} times of day with no date, such as {sample[0]!r}. If other columns hold "
            "the dates, name them as 'start_date' and 'end_date' in columns=. Or choose a day. "
            + _recipe(source, k, "'2024-01-01 ' + {}")
        )
    if not _times.mostly(r"^[\d.,]+([eE]\+?\d+)?$", sample) or _times.mostly(_UNORDERED, sample):
        return
    if _times.mostly(_times.SPREADSHEET, sample):
        # Seconds after midnight have five digits too, but they are whole or range more widely.
        day = _times.decimal(text)
        step = "0"
        if "end_time" in roles:
            step = f"median({_times.decimal(_times.time_text(source, roles, 'end')[0])} - {day})"
        low, high, part, length = source.select(
            db,
            f"quantile_disc({day}, 0.01), quantile_disc({day}, 0.99), max({day} % 1), {step}",
            lambda result: result.fetchall()[0],
        )
        if _SPREADSHEET_DAYS[0] <= low and high <= _SPREADSHEET_DAYS[1] and part:
            if (length or 0) < 1:
                return
    elif _times.mostly(rf"{_times.EPOCH}|{_times.DIGITS}|^\d{{4}}\.\d\d?\.\d", sample):
        if len(set(sample)) < 5 or not all(re.fullmatch(_YYMMDDHHMM, cell) for cell in sample):
            return
    raise Unusable(
        f"{column} numbers such as {sample[0]}, which do not show their unit or the day that they "
        "count from. " + _recipe(source, k, "{}, unit='s', origin='2024-01-01'") + " That is for "
        "seconds after midnight; the formats page has other cases."
    )


def doubt_the_start(source: Source, roles: dict[str, int], timezone: str | None) -> None:
    """Warn if the rest of the file contradicts the way in which the start is read."""
    name, sample = source.names[roles["start_time"]], _times.time_text(source, roles, "start")[1]
    clocks = [k for k in range(len(source.names)) if _times.mostly(_times.CLOCK, source.column(k))]
    clocks = [k for k in clocks if k not in roles.values()]
    if (
        clocks
        and _times.mostly(r"^[\d./-]{6,10}( 00:00(:00)?)?$", sample)
        and not _times.mostly(_times.EPOCH, sample)
    ):
        fix = {"start_date": name, "start_time": source.names[clocks[0]]}
        warn(f"{source.name}: {name!r} has no time of day. To add one, give columns={fix}.")
    if "start_date" in roles and _times.date_column(source, roles, "start") is None:
        days = [
            {cell[:10] for cell in source.column(roles[r])} for r in ("start_time", "start_date")
        ]
        if len(days[0]) == 1 and not days[0] & days[1] and _times.mostly(_ISO, [*days[1]]):
            warn(
                f"{source.name}: the dates in {name!r} were used, though its date column has "
                "others. If those are right, leave only the time of day in the first."
            )
    zones = {found[1] for cell in sample if (found := re.search(_times.ZONE_NAME, cell))}
    if timezone and (foreign := zones - _times.zone_names(timezone, sample).keys() - {timezone}):
        warn(
            f"{source.name}: {min(foreign)} is not a name of {timezone}, so those times were read "
            "as written. To convert them, put an offset such as -07:00 in its place."
        )


class _Order(NamedTuple):
    """What a file's dates show, if they are like 01/02/2024."""

    dayfirst: bool | None
    doubtful: str | None  # a date that reads both ways


def day_comes_first(
    db: duckdb.DuckDBPyConnection,
    layouts: Sequence[tuple[Source, dict[str, int]]],
    given: bool | None,
    thorough: bool = False,
) -> list[bool | None]:
    """For each file, whether 01/02/2024 is in February, or None if it seems to have no such date.

    Only if ``thorough`` are such dates looked for beyond the first rows.
    """
    orders = [_order(db, source, roles, given, thorough) for source, roles in layouts]
    shown = {o.dayfirst: s for (s, _), o in zip(layouts, orders, strict=True) if o}
    shown.pop(None, None)
    verdicts: list[bool | None] = []
    for (source, _), order in zip(layouts, orders, strict=True):
        verdict = given if order is None or order.dayfirst is None else order.dayfirst
        if given is not None and verdict != given:
            first = "day" if verdict else "month"
            warn(f"dayfirst is {given}, but {source.name} shows the {first} first, and is read so.")
        if order and verdict is None:
            alike = [k for k, other in shown.items() if other.names == source.names]
            if order.doubtful and not len(alike) == len(shown) == 1:
                raise ValueError(
                    f"{source.name}: {order.doubtful!r} may have the day first or the month first, "
                    "and no other start settles it. Give dayfirst=True or dayfirst=False."
                )
            verdict = any(alike)
        verdicts.append(verdict)
    return verdicts


def _order(
    db: duckdb.DuckDBPyConnection,
    source: Source,
    roles: dict[str, int],
    given: bool | None,
    thorough: bool,
) -> _Order | None:
    """A number above 12 must show the order. The ends are asked only if the starts are silent."""
    for side in ("start", "end")[: 1 + ("end_time" in roles)]:
        text, sample = _times.time_text(source, roles, side)
        dates = [m.groups() for cell in sample if (m := re.match(_UNORDERED, cell))]
        if not dates and not thorough:
            continue
        days = [int(m[1]) for cell in sample if (m := re.match(_ISO, cell))]
        a, b, year, rows = _counted([(*date, 1) for date in dates])
        early, late = rows[(a > 12) & (b <= 12)].sum(), rows[(b > 12) & (a <= 12)].sum()
        if (early and late) or early + late < 10 or (year < 100).any():
            parts = f"regexp_extract({text}, '{_UNORDERED}', ['a', 'b', 'c'])"
            query = f"{parts}, count(*), min({text})"
            groups = source.select(db, query, lambda result: result.fetchall(), " GROUP BY ALL")
            found = [(*date.values(), n, cell) for date, n, cell in groups if date and date["a"]]
            if not found:
                continue
            a, b, year, rows = _counted([row[:4] for row in found])
            early, late = rows[(a > 12) & (b <= 12)].sum(), rows[(b > 12) & (a <= 12)].sum()
            sample = sorted(row[4] for row in found if int(row[0]) != int(row[1]))
            turns = (b <= 12) & (year >= 1) & (year <= 31)  # it could be year, month, day
            if given is None and rows[turns].sum() >= 0.99 * rows.sum():
                example = min(row[4] for row in found)
                _doubt_the_year(source, roles[f"{side}_time"], a[turns], year[turns], example)
        if days and max(days) <= 12 and early + late:
            warn(
                f"{source.name} writes its dates in two ways, as when a spreadsheet converts those "
                "that it can and swaps their day and month. Read the file as it was published."
            )
        if min(early, late) > 0.01 * max(early, late):
            if given is not None:
                return _Order(None, None)
            raise ValueError(
                f"{source.name} has {early:,} dates with the day first and {late:,} with the "
                "month first. Mend the file, or give dayfirst=True or dayfirst=False."
            )
        return _Order(bool(early > late) if early or late else None, min(sample, default=None))
    return None


def _counted(dates: list[tuple[Any, ...]]) -> Any:
    return np.array([[int(str(x)[:9]) for x in date] for date in dates]).reshape(-1, 4).T


def _doubt_the_year(source: Source, k: int, first: Any, last: Any, example: str) -> None:
    """24/03/15 may start or end with its year, which is the part that varies least."""
    doubt = (
        f"{source.name}: {example!r} may have the year first or last. If it is last, give "
        "dayfirst=True or dayfirst=False to say what is first. "
        + _recipe(source, k, "{}, yearfirst=True, format='mixed'").replace("Read", "If not, read")
    )
    if len(set(first)) < len(set(last)):
        raise ValueError(doubt)
    if len(set(first)) == len(set(last)) and first.max() > 12:
        warn(f"{doubt} For now the year is taken to be last.")


def elapsed(start: Floats, end: Floats, timezone: str) -> Floats:
    """Seconds between two readings of a local clock, which may have been changed in between.

    An hour that comes twice can be read in two ways. The shorter positive duration is taken.
    """

    def offset(utc: Floats) -> Floats:
        clock = pd.to_datetime(utc.astype(np.int64), unit="s", utc=True).tz_convert(timezone)
        return clock.tz_localize(None).as_unit("s").asi8 - utc.astype(np.int64)

    seconds = end - start
    rows = np.flatnonzero((start > 0) & (end > 0) & (np.maximum(start, end) < 2**32))
    sides = []
    for times, margin in ((start, -1), (end, 2)):
        codes, days = pd.factorize(times[rows] // _DAY)
        sides.append(offset((days + margin) * _DAY)[codes])
    changed = sides[0] != sides[1]
    rows, offsets = rows[changed], np.array(sides)[:, changed]
    readings = []
    for times in (start[rows], end[rows]):
        utc = times - offsets
        real = np.array([offset(reading) for reading in utc]) == offsets
        readings.append(np.where(real | ~real.any(axis=0), utc, np.nan))  # or the hour was skipped
    lengths = np.array([b - a for a, b in product(*readings)])
    shortest = np.where(lengths > 0, lengths, np.inf).min(axis=0)
    # A trip that ends as it starts has not lasted an hour.
    seconds[rows] = np.where((shortest == np.inf) | (lengths == 0).any(axis=0), 0, shortest)
    return seconds

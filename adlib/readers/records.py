"""Read records of single trips, and count the rows that cannot be used."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from os import PathLike
from typing import Any
from zoneinfo import ZoneInfo

import duckdb
import pandas as pd
from tqdm import tqdm

from adlib.errors import warn
from adlib.readers import _calendar, _columns, _csv, _sheets, _sources, _text, _times
from adlib.readers._blocks import REPEATED, UNDATED, Reader as _Reader
from adlib.readers._columns import ROLES
from adlib.readers._fields import Layout, fields_of, in_common, refuse_second_header, roles_of
from adlib.readers._files import Walk, reading
from adlib.readers._sources import Source
from adlib.readers.trips import Trips

MOST_ROWS = 300_000_000
"""More than New York has recorded in any year for one kind of vehicle."""

_PATIENCE = 2  # seconds before a progress bar shows


def read_trips(
    source: str | PathLike[str] | Sequence[str | PathLike[str]] | pd.DataFrame,
    *,
    columns: Mapping[str, str | int | None] | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    max_hours: float = 23.0,
    encoding: str | None = None,
    decimal: str | None = None,
    missing: Iterable[str | int] | None = None,
    progress: bool = True,
) -> Trips:
    """Read records with a row for each trip. Dirty rows are left out and counted.

    A trip needs a start time, an end time or a duration, and at both ends either coordinates
    or the id of a zone or station. Columns are recognised by the words in their names.

    Parameters
    ----------
    source : path, folder, glob, list of those, or DataFrame
        CSV, Parquet or xlsx, plain or within zip, tar, gzip, bzip2 and xz. A file that gives no
        trip, or that repeats another, is named in a warning.
    columns : mapping, optional
        A column's name, or its position from 0, for any of ``start_time``, ``end_time``,
        ``start_date``, ``end_date``, ``duration_seconds``, ``duration_minutes``,
        ``duration_hours``, ``duration_milliseconds``, ``origin``, ``destination``,
        ``origin_latitude``, ``origin_longitude``, ``destination_latitude``,
        ``destination_longitude`` and ``trip_id``. None ignores what would be recognised.
    timezone : str, optional
        The city's time zone, such as ``"Asia/Shanghai"``. Needed for epoch seconds and UTC.
        A time written with no zone is taken as local already, and this makes its
        duration right across a change of clocks.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February. Needed only if no date in the files shows it.
    max_hours : float
        A longer trip is rejected. Meters left running often stop just short of a day.
    encoding, decimal : str, optional
        The encoding and the decimal mark, if the file leaves them in doubt.
    missing : list of labels, optional
        Ids or names that mean no place, besides the usual ones such as ``NA`` and ``NULL``.
    progress : bool
        Show a progress bar once a read has taken two seconds.

    Examples
    --------
    >>> import adlib
    >>> trips = adlib.read_trips(adlib.datasets.chicago_file())
    >>> trips.count, sum(trips.rejected.values())
    (14077, 925)
    """
    given = _text.given_columns(columns, ROLES)
    _check_options(timezone, dayfirst, max_hours, missing)
    watch = partial(
        tqdm, unit=" rows", unit_scale=True, delay=_PATIENCE, leave=False, disable=not progress
    )
    if isinstance(source, pd.DataFrame):
        if source.empty:
            raise ValueError("source is an empty DataFrame. Give a row for each trip.")
        source = _sources.with_index(source)
        zones = {str(t.tz) for t in source.dtypes if isinstance(t, pd.DatetimeTZDtype)}
        if timezone is None and len(zones) == 1 and "/" in min(zones):
            timezone = min(zones)

    with _sources.workspace() as (db, scratch):
        walk, layouts = Walk(scratch), []
        for table in _tables(db, walk, source, given, encoding, watch):
            with walk.trying(table.name):
                layouts.append((table, roles_of(db, table, given)))
        if not layouts:
            walk.close(used=False)
        expected = sum(table.rows for table, _ in layouts)
        _refuse_beyond_limit(expected)
        layouts = in_common(layouts, given)
        with watch(total=expected) as bar:

            def advance(rows: int) -> None:
                _refuse_beyond_limit(rows)
                bar.update(rows - bar.n)

            reader = _Reader(timezone, max_hours, missing, advance)
            _read(db, reader, layouts, dayfirst, decimal)
    table, roles = layouts[0]
    trips = reader.finish({role: table.names[k] for role, k in roles.items()})
    return replace(trips, _files=_account(walk, reader, layouts, trips.count))


def _tables(
    db: duckdb.DuckDBPyConnection,
    walk: Walk,
    source: Any,
    given: Mapping[str, Any],
    encoding: str | None,
    watch: Callable[..., Any],
) -> Iterator[Source]:
    """Each table in ``source``, which may or may not hold trips."""
    if isinstance(source, pd.DataFrame):
        with reading("the DataFrame"):
            yield _sources.from_frame(db, source)
        return
    score = partial(_columns.header_score, given=given)
    for file in walk.files(source, "source"):
        is_book = file.kind == "xlsx"
        for part in _sheets.as_text(file, walk) if is_book else [file]:
            with walk.trying(part.name):
                if part.kind == "parquet":
                    yield _sources.from_parquet(db, part.name, part.path)
                else:
                    yield _csv.from_csv(part, walk, score, "utf-8" if is_book else encoding, watch)


def _read(
    db: duckdb.DuckDBPyConnection,
    reader: _Reader,
    layouts: list[Layout],
    dayfirst: bool | None,
    decimal: str | None,
) -> None:
    with reading(layouts[0][0].name if len(layouts) == 1 else "One of the files"):
        orders = _calendar.day_comes_first(db, layouts, dayfirst)
    for (table, roles), order in zip(layouts, orders, strict=True):
        with reading(table.name):
            reader.read(
                db, table, roles, fields_of(db, table, roles, order, decimal, reader.timezone)
            )
            _calendar.doubt_the_start(table, roles, reader.timezone)
            unread = any(reader.rejected[table][reason] for reason in UNDATED)
            if unread and table.delimiter:
                refuse_second_header(db, table, roles)
            if unread and order is None:
                # Later rows may be like 01/02/2024, though the first are not.
                [order] = _calendar.day_comes_first(db, [(table, roles)], None, thorough=True)
                if order is not None:
                    reader.read(
                        db,
                        table,
                        roles,
                        fields_of(db, table, roles, order, decimal, reader.timezone),
                    )


def _account(walk: Walk, reader: _Reader, layouts: list[Layout], count: int) -> dict[str, str]:
    """What became of each file. Warns of those that gave few trips, and raises if all gave none."""
    files = {}
    for table, roles in layouts:
        rows, lost = reader.rows[table], +reader.rejected[table]
        kept = rows - lost.total()
        files[table.name] = f"{kept:,} of {rows:,} rows used" + f"; left out: {dict(lost)}" * bool(
            lost
        )
        if kept >= lost.total() - lost[REPEATED]:  # repeats have had a warning of their own
            continue
        taken = (f"{r} from {table.names[k]!r} {table.column(k)[:1]}" for r, k in roles.items())
        message = (
            f"{table.name} has {f'only {kept:,} usable trips' if kept else 'no usable trip'} in "
            f"{rows:,} rows. Rows left out: {dict(lost)}. adlib took {', '.join(taken)}. Mend "
            "those values, or name other columns in columns=."
        )
        if any(_times.mostly(_times.CLOCK, table.column(k)) for k in range(len(table.names))):
            message += " Dates that stand apart from their times are 'start_date' and 'end_date'."
        if kept:
            warn(message)
        else:
            walk.skipped[table.name] = message
    walk.close(used=count > 0)
    return files | walk.skipped | dict.fromkeys(walk.litter, "holds no data")


def _check_options(timezone: Any, dayfirst: Any, max_hours: Any, missing: Any) -> None:
    try:
        if timezone is not None:
            ZoneInfo(timezone)
    except (KeyError, OSError, TypeError, ValueError):
        raise ValueError(f"timezone is {timezone!r}. Give a name like 'America/Chicago'.") from None
    if dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst is {dayfirst!r}. Give True or False.")
    if not (isinstance(max_hours, Real) and float(max_hours) > 0):
        raise ValueError(f"max_hours is {max_hours!r}. Give a number above 0.")
    if missing is not None and (isinstance(missing, str) or not isinstance(missing, Iterable)):
        raise ValueError(f"missing is {missing!r}. Give a list, as in missing=[{missing!r}].")


def _refuse_beyond_limit(rows: int) -> None:
    if rows > MOST_ROWS:
        raise ValueError(
            f"source has some {rows:,} rows or more; the limit is {MOST_ROWS:,}. Read fewer files."
        )

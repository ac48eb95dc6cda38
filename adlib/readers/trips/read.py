"""Read records of single trips, and count the rows that cannot be used."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from os import PathLike
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd
from tqdm import tqdm

from adlib.errors import like_warnings_as_one, warn
from adlib.readers.files.database import (
    Database,
    Table,
    open_frame,
    open_parquet,
    with_named_index,
    workspace,
)
from adlib.readers.files.file import reading
from adlib.readers.files.sheets import sheets_as_text
from adlib.readers.files.walk import Walk
from adlib.readers.text.headers import given_columns
from adlib.readers.text.roles import ROLES
from adlib.readers.trips.amounts import warn_of_counted_rows, warn_of_odd_durations
from adlib.readers.trips.columns import Layout, header_score
from adlib.readers.trips.dates import day_comes_first, warn_of_doubtful_starts
from adlib.readers.trips.delimited import open_delimited
from adlib.readers.trips.doubts import warn_of_doubts
from adlib.readers.trips.fields import fields_of
from adlib.readers.trips.layouts import (
    check_given_names,
    layout_of,
    refuse_second_header,
    warn_of_far_files,
    with_common_roles,
)
from adlib.readers.trips.loading import NO_END, NO_START, REPEATED, Loader
from adlib.readers.trips.receipt import column_lines, some_files
from adlib.readers.trips.result import Trips
from adlib.readers.trips.times import TIME_OF_DAY, mostly

MOST_ROWS = 300_000_000
"""More than New York has recorded in any year for one kind of vehicle."""

_PROGRESS_DELAY = 2  # seconds before a progress bar shows


@like_warnings_as_one()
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
    """Read records with a row for each trip, such as a city publishes for its taxis.

    Real records are dirty. A row that cannot be used is left out, and is counted in the result.

    A trip needs a start time, an end time or a duration, and at both ends either coordinates
    or the id of a zone or station. Columns are recognised by the words in their names. If
    two could fill a role, or a name matches only in part, a warning says what was taken. Display
    the result to see the column behind each role.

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

    Returns
    -------
    Trips
        The usable trips, to filter and to add up into a network.

    Raises
    ------
    ValueError
        If a file is damaged or could be read in two ways, or if no row is usable. The message
        says what to do.

    See Also
    --------
    adlib.read_network : Read a table with a row for each pair of places.

    References
    ----------
    Chapter 12 of the book, and the book's page on formats and limits.

    Examples
    --------
    >>> trips = adlib.read_trips(adlib.datasets.chicago_file())
    >>> trips.count, sum(trips.rejected.values())
    (14077, 925)
    """
    given = given_columns(columns, ROLES)
    _check_options(timezone, dayfirst, max_hours, missing)
    progress_bar = partial(
        tqdm,
        unit=" rows",
        unit_scale=True,
        delay=_PROGRESS_DELAY,
        leave=False,
        disable=not progress,
    )
    if isinstance(source, pd.DataFrame):
        if source.empty:
            raise ValueError("source is an empty DataFrame. Give a row for each trip.")
        source = with_named_index(source)
        timezone = timezone or _timezone_of(source)

    with workspace() as (db, scratch):
        walk = Walk(scratch)
        layouts = []
        for table in _tables(db, walk, source, given, encoding, progress_bar):
            with walk.trying(table.name):
                layouts.append(layout_of(table, given))
        if not layouts:
            walk.report(any_used=False)
        expected_rows = sum(layout.table.row_count for layout in layouts)
        _refuse_too_many_rows(expected_rows)
        check_given_names(layouts, given)
        layouts = with_common_roles(layouts)
        warn_of_doubts(layouts, given)
        warn_of_far_files(layouts)

        with progress_bar(total=expected_rows) as bar:

            def on_progress(rows: int) -> None:
                _refuse_too_many_rows(rows)
                bar.update(rows - bar.n)

            loader = Loader(timezone, max_hours, missing, on_progress)
            _load(loader, layouts, dayfirst, decimal)

    data = loader.finish(layouts[0].names())
    files = _account_of_files(walk, loader, layouts)
    walk.report(any_used=data.count > 0)
    used = {
        table.name: names
        for table, names in loader.columns.items()
        if loader.rows[table] > loader.rejected[table].total()
    }
    source_name = some_files(list(used))
    return Trips(replace(data, files=files, source=source_name, receipt=column_lines(used)))


def _timezone_of(frame: pd.DataFrame) -> str | None:
    """The zone of a DataFrame's times, if they have just one and it is a city's."""
    zones = [str(dtype.tz) for dtype in frame.dtypes if isinstance(dtype, pd.DatetimeTZDtype)]
    return zones[0] if len(set(zones)) == 1 and "/" in zones[0] else None


def _tables(
    db: Database,
    walk: Walk,
    source: Any,
    given: Mapping[str, Any],
    encoding: str | None,
    progress_bar: Callable[..., Any],
) -> Iterator[Table]:
    """Each table in ``source``, which may or may not hold trips."""
    if isinstance(source, pd.DataFrame):
        with reading("the DataFrame"):
            yield open_frame(db, source)
        return
    score = partial(header_score, given=given)
    for file in walk.files(source, "source"):
        is_workbook = file.kind == "xlsx"
        parts = sheets_as_text(file, walk) if is_workbook else [file]
        part_encoding = "utf-8" if is_workbook else encoding
        for part in parts:
            with walk.trying(part.name):
                if part.kind == "parquet":
                    yield open_parquet(db, part.name, part.path)
                else:
                    yield open_delimited(db, part, walk, score, part_encoding, progress_bar)


def _load(
    loader: Loader, layouts: list[Layout], dayfirst: bool | None, decimal: str | None
) -> None:
    with reading(layouts[0].table.name if len(layouts) == 1 else "One of the files"):
        orders = day_comes_first(layouts, dayfirst)
    for layout, order in zip(layouts, orders, strict=True):
        with reading(layout.table.name):
            _load_file(loader, layout, order, decimal)
            warn_of_counted_rows(layout)
    warn_of_odd_durations(layouts, loader.blocks)


def _load_file(loader: Loader, layout: Layout, dayfirst: bool | None, decimal: str | None) -> None:
    """Read one file, and look for the cause if some of its times could not be read."""
    loader.read(layout, fields_of(layout, dayfirst, decimal, loader.timezone))
    warn_of_doubtful_starts(layout, loader.timezone)
    rejected = loader.rejected[layout.table]
    if not rejected[NO_START] and not rejected[NO_END]:
        return
    if layout.table.delimiter:
        refuse_second_header(layout)
    if dayfirst is None:
        # Later rows may be like 01/02/2024, though the first are not.
        [dayfirst] = day_comes_first([layout], None, thorough=True)
        if dayfirst is not None:
            loader.read(layout, fields_of(layout, dayfirst, decimal, loader.timezone))


def _account_of_files(walk: Walk, loader: Loader, layouts: list[Layout]) -> dict[str, str]:
    """What became of each file. One that gave few trips is warned of, or with none is skipped."""
    files = {}
    for layout in layouts:
        table = layout.table
        rows = loader.rows[table]
        lost = {reason: count for reason, count in loader.rejected[table].items() if count}
        kept = rows - sum(lost.values())
        files[table.name] = f"{kept:,} of {rows:,} rows used"
        if lost:
            files[table.name] += f"; left out: {lost}"

        faulty = rows - kept - lost.get(REPEATED, 0)  # repeats have had a warning of their own
        if kept < faulty:
            message = _few_trips_message(layout, kept, rows, lost)
            if kept:
                warn(message, about=table.name)
            else:
                walk.skipped[table.name] = message
    return files | walk.skipped | dict.fromkeys(walk.without_data, "holds no data")


def _few_trips_message(layout: Layout, kept: int, rows: int, lost: dict[str, int]) -> str:
    usable = f"only {kept:,} usable trips" if kept else "no usable trip"
    taken = [
        f"{role} from {layout.name_of(role)!r} {layout.sample_of(role)[:1]}"
        for role in layout.roles
    ]
    message = (
        f"{layout.table.name} has {usable} in {rows:,} rows. Rows left out: {lost}. "
        f"adlib took {', '.join(taken)}. Mend those values, or name other columns in columns=."
    )
    if any(mostly(TIME_OF_DAY, cells) for cells in layout.table.samples()):
        message += " Dates that stand apart from their times are 'start_date' and 'end_date'."
    return message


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


def _refuse_too_many_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise ValueError(
            f"source has some {rows:,} rows or more; the limit is {MOST_ROWS:,}. Read fewer files."
        )

"""SQL for each field of a trip. A cell that cannot be read gives NULL."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from adlib.errors import warn
from adlib.readers.text.numbers import OTHER_MARK, decimal_mark
from adlib.readers.text.roles import COORDINATES, DURATIONS, ENDS
from adlib.readers.trips.columns import Layout, name_column
from adlib.readers.trips.times import DAY, Clock, clock_of, date_column, mostly

NAME_SEPARATOR = "\x1f"  # between a place's id and its name


class Fields(NamedTuple):
    """SQL for each field by name, and how the start is read."""

    sql: dict[str, str]
    start: Clock


def fields_of(
    layout: Layout, dayfirst: bool | None, decimal: str | None, timezone: str | None
) -> Fields:
    """The fields broken and instant, and any of local, end, seconds, the places and key."""
    table, roles = layout
    mark = _decimal_mark_of(layout, decimal)
    start = clock_of(table, roles, "start", dayfirst, timezone)
    sql = {"broken": table.broken_sql, "instant": start.instant}
    if start.zoned and start.local:
        sql["local"] = start.local
    sql |= _length_fields(layout, start, _end_sql(layout, start, dayfirst, timezone), mark)
    if "origin_longitude" in roles:
        sql |= {role: _number_sql(layout, role, mark, "FLOAT") for role in COORDINATES}
    if "origin" in roles:
        sql |= {end: _place_sql(layout, end) for end in ENDS}
    if "trip_id" in roles:
        sql["key"] = f"hash(c{roles['trip_id']}::VARCHAR, floor(({start.instant}) / 60))"
    return Fields(sql, start)


def columns_read(layout: Layout, fields: Fields) -> dict[str, str]:
    """The name of the column for each role, without the roles that the fields do not use."""
    table, roles = layout
    durations = _duration_roles(layout)
    unused = set(durations[1:] if "seconds" in fields.sql else durations)
    if "end" not in fields.sql:
        unused.add("end_time")
    sides = [side for side in ("start", "end") if f"{side}_time" in roles.keys() - unused]
    dates = [date_column(table, roles, side) for side in sides]
    unused.update(role for role in ("start_date", "end_date") if roles.get(role) not in dates)
    return layout.without(unused).names()


def _duration_roles(layout: Layout) -> list[str]:
    return [role for role in DURATIONS if role in layout.roles]


def _decimal_mark_of(layout: Layout, given: str | None) -> str:
    if given is None and "origin_longitude" in layout.roles:  # degrees never run to thousands
        has_comma = any("," in cell for cell in layout.sample_of("origin_longitude")[:5])
        return "," if has_comma else "."
    durations = []
    for role in _duration_roles(layout):
        durations += layout.sample_of(role)
    return decimal_mark(durations, layout.table.delimiter, layout.table.name, given)


def _number_sql(layout: Layout, role: str, mark: str, sql_type: str) -> str:
    k = layout.roles[role]
    cell = f"c{k}"
    if layout.table.types[k] == "VARCHAR":
        if role in DURATIONS:  # drop the marks between thousands
            cell = (
                rf"regexp_replace({cell}, '(\d)[{OTHER_MARK[mark]}\pZ''](\d\d\d)\b', '\1\2', 'g')"
            )
        if mark == "," or "−" in "".join(layout.sample_of(role)):
            cell = f"translate({cell}, ',−', '.-')"
    return f"try_cast({cell} AS {sql_type})"


def _place_sql(layout: Layout, end: str) -> str:
    k = layout.roles[end]
    label = f"decode(c{k})" if layout.table.types[k] == "BLOB" else f"c{k}"
    names = name_column(layout, end)
    if names is None:
        return label
    return f"concat({label}, chr({ord(NAME_SEPARATOR)}), c{names})"


def _end_sql(
    layout: Layout, start: Clock, dayfirst: bool | None, timezone: str | None
) -> str | None:
    """SQL for the end, or None if there is none that can be compared with the start."""
    table, roles = layout
    if "end_time" not in roles:
        return None
    end = clock_of(table, roles, "end", dayfirst, timezone)
    if end.zoned != start.zoned:
        if _duration_roles(layout):
            return None
        raise ValueError(
            f"{table.name}: only one of {layout.name_of('start_time')!r} and "
            f"{layout.name_of('end_time')!r} is in a stated time zone, or one "
            "holds no times. Name two of a kind in columns=, or a duration."
        )
    has_date_of_start = "end_date" not in roles and date_column(table, roles, "end") is not None
    if has_date_of_start:
        # Past midnight. An end less than an hour early is a fault, or a change of clocks.
        return f"{end.instant} + {DAY} * ({end.instant} < {start.instant} - 3600)::INT"
    return end.instant


def _length_fields(layout: Layout, start: Clock, end: str | None, mark: str) -> dict[str, str]:
    """The fields end and seconds. A duration comes before the end, which is often rounded."""
    sql = {"end": end} if end else {}
    if not _duration_roles(layout):
        return sql
    role = _duration_roles(layout)[0]
    k = layout.roles[role]
    length, unit = _number_sql(layout, role, mark, "DOUBLE"), DURATIONS[role]
    has_colons = any(cell.count(":") == 2 for cell in layout.sample_of(role)[:5])
    if layout.table.types[k] == "INTERVAL" or has_colons:
        length, unit = f"epoch(try_cast(c{k} AS INTERVAL))", 1.0

    if end:
        both = _lengths_and_spans(layout, length, f"({end}) - ({start.instant})")
        unit = _checked_unit(layout, role, unit, both)
    elif unit is None:
        raise _no_unit_error(layout, role)
    if unit:
        sql["seconds"] = f"{length} * {unit}"
        if end:
            sql["end"] = f"if(coalesce(c{k}::VARCHAR, '') = '', {end}, NULL)"
    return sql


def _no_unit_error(layout: Layout, role: str) -> ValueError:
    name = layout.name_of(role)
    advice = f"Say which, as in columns={{'duration_seconds': {name!r}}}, or 'duration_minutes'"
    if mostly(r"^\d+:\d\d$", layout.sample_of(role)):
        advice = "Write it as hours:minutes:seconds"
    return ValueError(f"{layout.table.name}: {name!r} may be in seconds or minutes. {advice}.")


def _lengths_and_spans(layout: Layout, length: str, span: str) -> pd.DataFrame:
    """For the first plausible trips, the stated duration and the seconds from start to end."""
    query = f"{length} AS length, {span} AS span"
    rows = layout.table.select(query, lambda result: result.fetch_df_chunk(1))
    return rows[(rows.length > 0) & rows.span.between(0, 6 * 3600)].astype(float)


def _role_with_unit_near(seconds: float) -> str | None:
    for role, unit in DURATIONS.items():
        if unit and 0.5 < seconds / unit < 2:
            return role
    return None


def _checked_unit(
    layout: Layout, role: str, unit: float | None, both: pd.DataFrame
) -> float | None:
    """A duration's unit: the stated one, with a warning if the times contradict it, or theirs."""
    ratio = both.span.sum() / both.length.sum() if len(both) else 0
    likely_role = _role_with_unit_near(ratio)
    if unit is None:
        return DURATIONS[likely_role] if likely_role else None
    if not ratio or 0.5 < ratio / unit < 2:
        return unit

    rounding = 60 if (both.span % 900).any() else 900  # Chicago rounds to the quarter of an hour
    if abs(both.length.mean() * unit - both.span.mean()) > rounding:
        name = layout.name_of(role)
        fix = {"end_time": layout.name_of("end_time")}
        if likely_role and ":" not in layout.sample_of(role)[0]:
            fix = {likely_role: name}
        warn(
            f"{layout.table.name}: {name!r} was used for the duration, but the start and end "
            f"times suggest columns={fix}.",
            about=layout.table.name,
        )
    return unit

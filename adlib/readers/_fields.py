"""Decide how to read each file of trips: its columns' roles, and SQL for each field."""

import re
from collections.abc import Mapping
from statistics import median
from typing import Any, TypeAlias

import duckdb

from adlib.errors import warn
from adlib.readers import _calendar, _columns, _text, _times
from adlib.readers._columns import DIDI, DURATIONS, POINTS, ZONES
from adlib.readers._formats import Unusable
from adlib.readers._sources import Source

Layout: TypeAlias = tuple[Source, dict[str, int]]


def roles_of(
    db: duckdb.DuckDBPyConnection, source: Source, given: Mapping[str, Any]
) -> dict[str, int]:
    """The column for each role. Raises Unusable if the file is not one of trips with dates."""
    is_didi = source.names in (list("0123456"), list("01234567")) and any(
        re.fullmatch(r"\d{10}(\.0)?", cell) for cell in source.column(1)
    )
    wanted = {**DIDI, **given} if is_didi and "start_time" not in given else given
    roles = _columns.recognise(source, wanted)
    if not source.sample:
        raise Unusable(f"{source.name} has no usable trip: there is no row below its header.")
    if ZONES[0] in roles and POINTS[0] in roles and not source.column(roles[POINTS[0]]):
        # A publisher may keep columns that it no longer fills.
        roles = {role: k for role, k in roles.items() if role not in POINTS}
    _calendar.refuse_undated(db, source, roles)
    if POINTS[0] in roles:
        _doubt_the_axes(source, roles)
    return roles


def _doubt_the_axes(source: Source, roles: dict[str, int]) -> None:
    """Refuse coordinates that are not degrees, and warn of a city near a pole."""

    def middle(role: str) -> float:
        cells = (_text.to_number(c.replace(",", "."), ".") for c in source.column(roles[role]))
        return median([x for x in cells if x] or [0])

    longitude, latitude = middle(POINTS[0]), middle(POINTS[1])
    found = f"{source.name} has latitudes near {latitude:g} and longitudes near {longitude:g}"
    if abs(longitude) > 180 or abs(latitude) > (180 if abs(longitude) <= 90 else 90):
        raise Unusable(f"{found}, which are not degrees. Convert them, as pyproj can.")
    if abs(longitude) <= 90 and not -60 < latitude < 79:
        fix = {role: source.names[roles[POINTS[k ^ 1]]] for k, role in enumerate(POINTS)}
        message = f"{found}: latitude and longitude look swapped. Give columns={fix}."
        if abs(latitude) > 90:
            raise Unusable(message)
        warn(message)


def in_common(layouts: list[Layout], given: Mapping[str, Any]) -> list[Layout]:
    """Keep only the kinds of place that all the files have, and check the names in ``given``."""
    for role, name in given.items():
        lacking = [s for s, roles in layouts if not _has(s, name)]
        # A name that adlib does not know helps the files that have it. One that it knows
        # overrules its choice, and every file must then follow.
        if lacking and (len(lacking) == len(layouts) or _columns.role_of(str(name))):
            raise ValueError(_columns.not_one_column(lacking[0], role, name))
    common = set.intersection(*(set(roles) for _, roles in layouts))
    if not common & {*ZONES, *POINTS}:
        a, b = (next(s.name for s, roles in layouts if g[0] not in roles) for g in (ZONES, POINTS))
        raise ValueError(f"{a} has only coordinates and {b} only ids. Read them separately.")
    dropped = {*ZONES, *POINTS, "trip_id"} - common
    return [(s, {r: k for r, k in roles.items() if r not in dropped}) for s, roles in layouts]


def refuse_second_header(
    db: duckdb.DuckDBPyConnection, source: Source, roles: dict[str, int]
) -> None:
    """Files that were joined end to end may have their columns in different orders."""
    source.parameters["names"] = source.names
    moved = (f"list_contains($names, c{k}) AND c{k} <> $names[{k + 1}]" for k in roles.values())
    where = f" WHERE {' OR '.join(moved)} LIMIT 1"
    if source.names[0] != "0" and source.select(db, "1", lambda result: result.fetchall(), where):
        raise ValueError(
            f"{source.name} has a second header, with its columns in another order. Split it there."
        )


def _has(source: Source, name: Any) -> bool:
    if isinstance(name, int):
        return 0 <= name < len(source.names)
    return name is None or bool(_text.named(source.names, name))


def fields_of(
    db: duckdb.DuckDBPyConnection,
    source: Source,
    roles: dict[str, int],
    dayfirst: bool | None,
    decimal: str | None,
    timezone: str | None,
) -> dict[str, str]:
    """SQL for each field of a trip. A cell that cannot be read gives NULL."""
    if POINTS[0] in roles and decimal is None:  # degrees never run to thousands
        decimal = "," if any("," in cell for cell in source.column(roles[POINTS[0]])[:5]) else "."
    lengths = (cell for role in DURATIONS if role in roles for cell in source.column(roles[role]))
    mark = _text.decimal_mark(lengths, source.delimiter, source.name, decimal)

    def number(role: str, kind: str) -> str:
        k = roles[role]
        cell = f"c{k}"
        if source.types[k] == "VARCHAR" and role in DURATIONS:
            group = "," if mark == "." else "."
            cell = rf"regexp_replace({cell}, '(\d)[{group}\pZ''](\d\d\d)\b', '\1\2', 'g')"
        if source.types[k] == "VARCHAR" and (mark == "," or "−" in "".join(source.column(k))):
            cell = f"translate({cell}, ',−', '.-')"
        return f"try_cast({cell} AS {kind})"

    start = _times.clock(source, roles, "start", dayfirst, timezone)
    fields = {"broken": source.broken, "instant": start.instant}
    if start.zoned:
        fields["local"] = start.local or ""
    if "end_time" in roles:
        finish = _times.clock(source, roles, "end", dayfirst, timezone)
        if finish.zoned == start.zoned:
            fields["end"] = end = finish.instant
            if "end_date" not in roles and _times.date_column(source, roles, "end") is not None:
                # Past midnight. An end less than an hour early is a fault, or a change of clocks.
                fields["end"] = f"{end} + 86400 * ({end} < {start.instant} - 3600)::INT"
        elif not roles.keys() & DURATIONS:
            a, b = (source.names[roles[f"{side}_time"]] for side in ("start", "end"))
            raise ValueError(
                f"{source.name}: only one of {a!r} and {b!r} is in a stated time zone, or one "
                "holds no times. Name two of a kind in columns=, or a duration."
            )
    if role := next((role for role in DURATIONS if role in roles), None):
        length, unit = number(role, "DOUBLE"), DURATIONS[role]
        k = roles[role]
        if source.types[k] == "INTERVAL" or any(c.count(":") == 2 for c in source.column(k)[:5]):
            length, unit = f"epoch(try_cast(c{k} AS INTERVAL))", 1.0
        if "end" in fields:
            unit = _unit(
                db, source, roles, role, length, unit, f"({fields['end']}) - ({start.instant})"
            )
        elif unit is None:
            name = source.names[k]
            fix = (
                f"Say which, as in columns={{'duration_seconds': {name!r}}}, or 'duration_minutes'"
            )
            if _times.mostly(r"^\d+:\d\d$", source.column(k)):
                fix = "Write it as hours:minutes:seconds"
            raise ValueError(f"{source.name}: {name!r} may be in seconds or minutes. {fix}.")
        if unit:  # it comes before the end time, which publishers often round
            fields["seconds"] = f"{length} * {unit}"
            if "end" in fields:
                fields["end"] = f"if(coalesce(c{k}::VARCHAR, '') = '', {fields['end']}, NULL)"
    fields |= {role: number(role, "FLOAT") for role in POINTS if role in roles}
    for role in (role for role in ZONES if role in roles):
        beside = _columns.name_column(source.names, roles, role)
        k = roles[role]
        label = f"decode(c{k})" if source.types[k] == "BLOB" else f"c{k}"
        fields[role] = label if beside is None else f"concat({label}, chr(31), c{beside})"
    if "trip_id" in roles:
        fields["key"] = f"hash(c{roles['trip_id']}::VARCHAR, floor(({start.instant}) / 60))"
    return fields


def _unit(
    db: duckdb.DuckDBPyConnection,
    source: Source,
    roles: dict[str, int],
    role: str,
    length: str,
    unit: float | None,
    span: str,
) -> float | None:
    """A duration's unit: the stated one, with a warning if the times contradict it, or theirs."""
    rows = source.select(db, f"{length} AS a, {span} AS b", lambda r: r.fetch_df_chunk(1))
    rows = rows[(rows.a > 0) & rows.b.between(0, 6 * 3600)].astype(float)
    ratio = rows.b.sum() / rows.a.sum() if len(rows) else 0
    fits = next(
        (r for r, seconds in DURATIONS.items() if seconds and 0.5 < ratio / seconds < 2), None
    )
    if unit is None:
        return DURATIONS[fits] if fits else None
    rounding = 60 if (rows.b % 900).any() else 900  # Chicago rounds to the quarter of an hour
    if (
        ratio
        and not 0.5 < ratio / unit < 2
        and abs(rows.a.mean() * unit - rows.b.mean()) > rounding
    ):
        name, end = (source.names[roles[r]] for r in (role, "end_time"))
        fix = (
            {fits: name} if fits and ":" not in source.column(roles[role])[0] else {"end_time": end}
        )
        warn(
            f"{source.name}: {name!r} was used for the duration, but the start and end times "
            f"suggest columns={fix}."
        )
    return unit

"""Decide which column of a table of trips plays each role."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from adlib.readers.files.database import Table
from adlib.readers.files.file import Unusable
from adlib.readers.text.headers import columns_named, two_columns_error, words_of
from adlib.readers.text.roles import (
    BY_ID,
    BY_NAME,
    BY_PLACE,
    COORDINATES,
    DURATIONS,
    ENDS,
    ROLES,
    kind_of_place,
    role_of,
    suggestion_for,
)
from adlib.readers.trips.candidates import (
    ANY_TIME,
    CELLS_JUDGED,
    candidates_of,
    of_kinds_at_both_ends,
    preference,
)
from adlib.readers.trips.times import TIME_OF_DAY, mostly

_GEOMETRY = r"(?i)^(\[\s*[\[(]\s*-?\d|(multi)?(linestring|point) ?\()"
_GIVE_THE_LENGTH = {"end_time", *DURATIONS}


class Layout(NamedTuple):
    """A table of trips, and the position of the column that plays each role."""

    table: Table
    roles: dict[str, int]

    def name_of(self, role: str) -> str:
        return self.table.header[self.roles[role]]

    def sample_of(self, role: str) -> list[str]:
        return self.table.sample_of(self.roles[role])

    def names(self) -> dict[str, str]:
        return {role: self.name_of(role) for role in self.roles}

    def without(self, roles: set[str]) -> Layout:
        return Layout(self.table, {role: k for role, k in self.roles.items() if role not in roles})


def header_score(header: list[str], given: Mapping[str, Any]) -> int:
    """How many roles a row would name, if it were the header."""
    named = [
        name for name in given.values() if isinstance(name, str) and columns_named(header, name)
    ]
    suggested = {role_of(name) for name in header if len(name) < 100} - {None}
    return len(named) + len(suggested)


def recognise(table: Table, given: Mapping[str, Any]) -> Layout:
    """The column for each role. A given name that is not there is passed over."""
    roles = given_roles(table, given)
    roles |= _suggested_roles(table, given, roles)
    for side in ("start", "end"):
        if f"{side}_date" in roles and f"{side}_time" not in roles:
            roles[f"{side}_time"] = roles.pop(f"{side}_date")
    _refuse_incomplete(table, roles, given)

    layout = Layout(table, {role: roles[role] for role in ROLES if role in roles})
    for group in (set(ENDS), set(COORDINATES)):
        if not group.issubset(roles):  # a part of either is of no use
            layout = layout.without(group)
    if "origin" in layout.roles and not set(ENDS).issubset(given):
        _refuse_id_against_name(layout)
    return layout


def given_roles(table: Table, given: Mapping[str, Any]) -> dict[str, int]:
    """The columns that the caller has named, as far as the table has them."""
    roles = {}
    for role, name in given.items():
        if isinstance(name, int) and 0 <= name < len(table.header):
            roles[role] = name
        elif isinstance(name, str):
            matches = columns_named(table.header, name)
            if len(matches) > 1:
                raise ValueError(not_one_column(table, role, name))
            if matches:
                roles[role] = matches[0]
    return roles


def _suggested_roles(
    table: Table, given: Mapping[str, Any], taken: dict[str, int]
) -> dict[str, int]:
    """The best column for each role that the caller has not settled."""
    candidates = of_kinds_at_both_ends(table.header, taken, candidates_of(table, taken))
    # What the caller names comes before whatever else could give the same thing.
    settled = set(taken) | {role for role, name in given.items() if name is None}
    if _GIVE_THE_LENGTH.intersection(taken):
        settled.update(DURATIONS)

    roles = {}
    for role, among in candidates.items():
        if role in settled:
            continue
        keys = {each.column: preference(each, among) for each in among}
        best = [column for column, key in keys.items() if key == min(keys.values())]
        if len(best) > 1:
            raise two_columns_error(table.name, role, table.header[best[0]], table.header[best[1]])
        roles[role] = best[0]
    return roles


def _lacking_roles(roles: dict[str, int]) -> list[str]:
    lacking = []
    if "start_time" not in roles:
        lacking.append("start_time")
    if _GIVE_THE_LENGTH.isdisjoint(roles):
        lacking.append("end_time")
    ends = [role for role in ENDS if role not in roles]
    coordinates = [role for role in COORDINATES if role not in roles]
    if ends and coordinates:
        has_some_coordinates = len(coordinates) < len(COORDINATES)
        lacking += coordinates if has_some_coordinates else ends
    return lacking


def _refuse_incomplete(table: Table, roles: dict[str, int], given: Mapping[str, Any]) -> None:
    lacking = _lacking_roles(roles)
    if not lacking:
        return
    not_found = [role for role, name in given.items() if role not in roles and name is not None]
    if not_found:
        message = not_one_column(table, not_found[0], given[not_found[0]])
    else:
        message = (
            f"{table.name} has no column that adlib knows for {', '.join(lacking)}. A trip needs a "
            "start time, an end time or a duration, and coordinates or ids at both ends. "
            f"{_listing(table)} {_advice_for(table, lacking)}"
        )
    raise Unusable(message)


def _advice_for(table: Table, lacking: list[str]) -> str:
    """What the cells suggest that the caller do about the roles that are lacking."""
    samples = [cells[:CELLS_JUDGED] for cells in table.samples()]
    geometries = [k for k, cells in enumerate(samples) if mostly(_GEOMETRY, cells)]
    if geometries and lacking[-1] in ENDS + COORDINATES:
        return (
            f"{table.header[geometries[-1]]!r} holds polylines or WKT geometry, which is not a "
            "format that adlib reads. The formats page has a recipe."
        )
    advice = f"Name what is missing, as in columns={{{lacking[0]!r}: ...}}."
    if "end_time" in lacking:
        advice += " A 'duration' will do for the end."
    if any(mostly(TIME_OF_DAY, cells) for cells in samples):
        advice += " Where dates and times of day are apart, name 'start_date' and 'end_date' too."
    if not any(mostly(ANY_TIME, cells) for cells in samples):
        advice += " If it has a row for each pair of places, or is a matrix, use read_network."
    return advice


def _refuse_id_against_name(layout: Layout) -> None:
    origin, destination = layout.name_of("origin"), layout.name_of("destination")
    if {kind_of_place(origin), kind_of_place(destination)} == {BY_ID, BY_NAME}:
        raise ValueError(
            f"{layout.table.name}: one of {origin!r} and {destination!r} is an id and the other a "
            "name. If they hold the same labels, name both in "
            "columns={'origin': ..., 'destination': ...}."
        )


def _listing(table: Table) -> str:
    return f"Its columns are {', '.join(map(repr, table.header[:60]))}."


def not_one_column(table: Table, role: str, name: Any) -> str:
    """The message for a given name that matches no column, or several."""
    count = len(columns_named(table.header, name))
    return (
        f"columns: {table.name} has {count} columns {name!r}, given for "
        f"{role}. {_listing(table)} Give one of these names, or a position counted from 0."
    )


def name_column(layout: Layout, end: str) -> int | None:
    """The column that names the places whose ids are at this end, if there is just one."""
    id_words = set(words_of(layout.name_of(end)))
    found = []
    for k, name in enumerate(layout.table.header):
        says = suggestion_for(name)
        if says is None or says.unknown or k in layout.roles.values():
            continue
        if says.role != end or says.kind not in (BY_NAME, BY_PLACE):
            continue
        # A coarser place, such as a borough, is no name for a station.
        words = words_of(name)
        if set(words) < id_words or ("name" in name.lower() and set(words[:-1]) <= id_words):
            found.append(k)
    return found[0] if len(found) == 1 else None

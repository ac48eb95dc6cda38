"""Check the layout of each file against its cells, and against the other files."""

from __future__ import annotations

import re
from collections.abc import Mapping
from statistics import median
from typing import Any

import numpy as np

from adlib._display import listed
from adlib.errors import warn
from adlib.readers.files.database import Table
from adlib.readers.files.file import Unusable
from adlib.readers.inspection import far_cloud
from adlib.readers.text.headers import columns_named
from adlib.readers.text.numbers import to_number
from adlib.readers.text.roles import COORDINATES, ENDS, LATITUDES, LONGITUDES, role_of
from adlib.readers.trips.columns import Layout, not_one_column, recognise
from adlib.readers.trips.dates import refuse_undated
from adlib.readers.trips.geometry import on_the_globe
from adlib.readers.trips.receipt import some_files

DIDI_ROLES = ("trip_id", "start_time", "end_time", *COORDINATES)
"""The columns of DiDi's orders, which have no header."""

_SOUTHMOST, _NORTHMOST = -60, 79  # the latitudes between which there are towns


def layout_of(table: Table, given: Mapping[str, Any]) -> Layout:
    """The column for each role. Raises Unusable if the file is not one of trips with dates."""
    if _is_didi(table) and "start_time" not in given:
        given = {role: k for k, role in enumerate(DIDI_ROLES)} | dict(given)
    layout = recognise(table, given)
    if not table.sample:
        raise Unusable(f"{table.name} has no usable trip: there is no row below its header.")
    has_both = "origin" in layout.roles and "origin_longitude" in layout.roles
    if has_both and not layout.sample_of("origin_longitude"):
        layout = layout.without(set(COORDINATES))  # a publisher may keep columns, and not fill them
    refuse_undated(layout)
    if "origin_longitude" in layout.roles:
        _check_coordinates(layout)
    return layout


def _is_didi(table: Table) -> bool:
    """Whether a table has seven or eight unnamed columns, with epoch seconds in the second."""
    if table.header not in (list("0123456"), list("01234567")):
        return False
    return any(re.fullmatch(r"\d{10}(\.0)?", cell) for cell in table.sample_of(1))


def _check_coordinates(layout: Layout) -> None:
    """Refuse coordinates that are not degrees, and warn of a city near a pole."""
    longitude, latitude = _middle_of(layout)
    found = f"{layout.table.name} has latitudes near {latitude:g} and longitudes near {longitude:g}"
    could_be_swapped = abs(longitude) <= 90
    largest_latitude = 180 if could_be_swapped else 90
    if abs(longitude) > 180 or abs(latitude) > largest_latitude:
        raise Unusable(f"{found}, which are not degrees. Convert them, as pyproj can.")

    if could_be_swapped and not _SOUTHMOST < latitude < _NORTHMOST:
        swapped = {}
        for east, north in zip(LONGITUDES, LATITUDES, strict=True):
            swapped[east] = layout.name_of(north)
            swapped[north] = layout.name_of(east)
        message = f"{found}: latitude and longitude look swapped. Give columns={swapped}."
        if abs(latitude) > 90:
            raise Unusable(message)
        warn(message, about=layout.table.name)


def warn_of_far_files(layouts: list[Layout]) -> None:
    """Warn if some files have their trips in another part of the world than the rest."""
    if len(layouts) < 2 or "origin_longitude" not in layouts[0].roles:
        return
    middles = {layout.table.name: _middle_of(layout) for layout in layouts}
    names = np.array([name for name, middle in middles.items() if all(middle)])
    degrees = np.array([middles[name] for name in names]).reshape(-1, 2)
    is_far = far_cloud(on_the_globe(degrees))
    if not is_far.any():
        return

    here, there = degrees[is_far][0], degrees[~is_far][0]
    advice = "If they are two cities, read them separately."
    if np.allclose(here, there[::-1], atol=1):
        advice = (
            "Latitude and longitude look swapped in one or the other. Exchange the names of "
            "those columns in the files that are wrong."
        )
    warn(
        f"The trips of {listed(names[is_far])} lie near latitude {here[1]:g}, longitude "
        f"{here[0]:g}, far from those of {some_files(names[~is_far].tolist())}, near latitude "
        f"{there[1]:g}, longitude {there[0]:g}. {advice}"
    )


def _middle_of(layout: Layout) -> tuple[float, float]:
    """The longitude and the latitude about which a file's first trips start."""
    longitude = _median_of(layout.sample_of("origin_longitude"))
    return longitude, _median_of(layout.sample_of("origin_latitude"))


def _median_of(cells: list[str]) -> float:
    numbers = [to_number(cell.replace(",", "."), ".") for cell in cells]
    return median([number for number in numbers if number] or [0])


def check_given_names(layouts: list[Layout], given: Mapping[str, Any]) -> None:
    """Refuse a name in ``columns=`` that is not in the files that need it."""
    for role, name in given.items():
        lacking = [layout.table for layout in layouts if not _has_column(layout.table, name)]
        # A name that adlib does not know helps the files that have it. One that it knows
        # overrules its choice, and every file must then follow.
        if lacking and (len(lacking) == len(layouts) or role_of(str(name))):
            raise ValueError(not_one_column(lacking[0], role, name))


def _has_column(table: Table, name: Any) -> bool:
    if isinstance(name, int):
        return 0 <= name < len(table.header)
    return name is None or bool(columns_named(table.header, name))


def with_common_roles(layouts: list[Layout]) -> list[Layout]:
    """Keep ids, coordinates and trip ids only if all the files have them."""
    common = set.intersection(*[set(layout.roles) for layout in layouts])
    if common.isdisjoint(ENDS + COORDINATES):
        no_ids = next(table for table, roles in layouts if "origin" not in roles)
        no_points = next(table for table, roles in layouts if "origin_longitude" not in roles)
        raise ValueError(
            f"{no_ids.name} has only coordinates and {no_points.name} only ids. "
            "Read them separately."
        )
    dropped = {*ENDS, *COORDINATES, "trip_id"} - common
    return [layout.without(dropped) for layout in layouts]


def refuse_second_header(layout: Layout) -> None:
    """Files that were joined end to end may have their columns in different orders."""
    table = layout.table
    if table.header[0] == "0":  # it has no first header
        return
    table.parameters["names"] = table.header
    moved = [
        f"list_contains($names, c{k}) AND c{k} <> $names[{k + 1}]" for k in layout.roles.values()
    ]
    if table.select_all("1", f"WHERE {' OR '.join(moved)} LIMIT 1"):
        raise ValueError(
            f"{table.name} has a second header, with its columns in another order. Split it there."
        )

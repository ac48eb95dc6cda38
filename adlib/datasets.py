"""Two real cities. The book's data page gives their sources, terms and limits."""

from __future__ import annotations

import json
import warnings
from collections import Counter
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from adlib.network import Floats, Network

__all__ = ["chicago", "chicago_areas", "chicago_file", "manhattan", "manhattan_day"]

_SLOT_MINUTES = 10
_MORNING_FILE = "manhattan_arcs.csv"
_DAY_FILE = "manhattan_hours.csv.gz"


def manhattan(locations: int | None = None, *, seed: int = 0) -> Network:
    """Load Manhattan's taxi trips from 7 to 9 am, on the business days of 2018.

    Demand is the count of all trips, so only its proportions have meaning; use
    :meth:`~adlib.Network.scaled` where the level matters. Travel times are in slots of 10
    minutes. Positions and outlines are in km, turned so that the avenues run up the page.

    Parameters
    ----------
    locations : int, optional
        Merge the 61 zones into this many, by k-means on their centres weighted by their
        trips. Each group takes the name of its busiest zone, and trips within it are left out.
    seed : int
        The seed of k-means.

    Returns
    -------
    Network
        The city, whose locations are labelled by the names of the zones.

    See Also
    --------
    adlib.datasets.manhattan_day : The same city in each hour of the day.

    References
    ----------
    The book's page on data.

    Examples
    --------
    >>> adlib.datasets.manhattan(), adlib.datasets.manhattan(locations=15)
    (Network(61 locations, 3,638 arcs), Network(15 locations, 210 arcs))
    """
    return _manhattan_networks(_MORNING_FILE, locations, seed)[0]


def manhattan_day(locations: int | None = None, *, seed: int = 0) -> tuple[Network, ...]:
    """Load Manhattan's taxi trips in each of the 24 hours of a business day.

    The units are those of :func:`manhattan`, and so are the locations: merged
    zones are grouped and named by the morning's trips, alike in every hour. An hour with no
    trips on a pair has no arc there, so the hours differ in their arcs.

    Parameters
    ----------
    locations : int, optional
        Merge the 61 zones into this many, as :func:`manhattan` does.
    seed : int
        The seed of k-means.

    Returns
    -------
    tuple of Network
        One for each hour, from the one that starts at midnight.

    See Also
    --------
    adlib.daily_prices : Price such a day.

    References
    ----------
    The book's page on data.

    Examples
    --------
    >>> hours = adlib.datasets.manhattan_day()
    >>> len(hours), hours[8]
    (24, Network(61 locations, 3,610 arcs))
    """
    return _manhattan_networks(_DAY_FILE, locations, seed)


def chicago(locations: int = 15, *, seed: int = 0, named: bool = False) -> Network:
    """Load a sample of Chicago's weekday taxi trips of 2013 to 2016, clustered by k-means.

    Demand is the count of trips, and travel times are in slots of 10 minutes. Whole weekdays
    are used, since the sample has too few trips from 7 to 9 am. Trips within one location
    are left out. A location's outline is the part of the city that is nearest to its centre.

    Parameters
    ----------
    locations : int
        The number of clusters. They are labelled from 1, for the busiest.
    seed : int
        The seed of k-means.
    named : bool
        Label each cluster by the community area that has most of its trips. Where clusters
        share one, the second busiest is "Loop 2", and so on.

    Returns
    -------
    Network
        The city, with its positions and outlines in km.

    References
    ----------
    The book's page on data.

    Examples
    --------
    >>> len(adlib.datasets.chicago(locations=15).locations)
    15
    >>> "O'Hare" in adlib.datasets.chicago(named=True).locations
    True
    """
    # Imported here, so that Manhattan loads no library for reading files.
    from adlib.readers import read_trips
    from adlib.readers.trips.geometry import Projection
    from adlib.readers.trips.result import data_of

    trips = read_trips(chicago_file()).filter(weekdays=True)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Left out of the network")
        net = trips.to_network(locations=locations, slot_minutes=_SLOT_MINUTES, seed=seed)

    # The clusters were fitted to all of these trips, so this is the plane on which they lie.
    rides = data_of(trips).sample(trips.count, seed)
    plane = Projection(rides)
    area_names, rings = [], []
    for name, polygons in chicago_areas().items():
        for polygon in polygons:
            area_names.append(name)
            rings.append(plane.project(polygon[:, 0], polygon[:, 1]).T)

    clusters = sorted(net.positions, key=lambda label: int(str(label)))
    centres = np.array([net.positions[cluster] for cluster in clusters])
    labels: list[Any] = clusters
    if named:
        busiest = _busiest_rings(rings, centres, plane.ends(rides))
        labels = _numbered_if_repeated([area_names[k] for k in busiest])
    label_of = dict(zip(clusters, labels, strict=True))
    return Network.from_arrays(
        [label_of[origin] for origin, _ in net.arcs],
        [label_of[destination] for _, destination in net.arcs],
        net.demand,
        net.travel_time,
        positions={label_of[cluster]: net.positions[cluster] for cluster in clusters},
        outlines={label: _nearest_part(rings, centres, k) for k, label in enumerate(labels)},
    )


def chicago_areas() -> dict[str, tuple[Floats, ...]]:
    """Load the map of Chicago's 77 community areas.

    Returns
    -------
    dict
        The polygons of each area, by its name. A polygon is an array of (longitude, latitude)
        rows.

    References
    ----------
    The book's page on data.

    Examples
    --------
    >>> adlib.datasets.chicago_areas()["Loop"][0].mean(axis=0).round(1)
    array([-87.6,  41.9])
    """
    areas = json.loads(_path("chicago_areas.json").read_text("utf-8"))
    return {area["name"]: tuple(map(np.array, area["outline"])) for area in areas}


def chicago_file() -> Path:
    """Find the CSV file of single trips from which :func:`chicago` is made.

    Its dirty rows are left in, so it is a file on which to practise :func:`adlib.read_trips`.

    Returns
    -------
    pathlib.Path
        Where the file is on this computer.

    References
    ----------
    The book's page on data.

    Examples
    --------
    >>> adlib.datasets.chicago_file().name
    'chicago_trips.csv'
    """
    return _path("chicago_trips.csv")


def _path(name: str) -> Path:
    """A wheel holds the data inside the package; a checkout holds it beside the package."""
    package = Path(__file__).parent
    home = package if (package / "data").is_dir() else package.parent
    return home / "data" / name


class _Period(NamedTuple):
    """Two matrices of origins by destinations, in the order of Manhattan's zones."""

    trips: Floats
    minutes: Floats


def _read_periods(name: str, zones: list[dict[str, Any]]) -> list[_Period]:
    """Each period in a file. One with no first column for the hour has a single period."""
    columns = np.loadtxt(_path(name), delimiter=",", skiprows=1, unpack=True)
    origin, destination, trips, minutes = columns[-4:]
    hour = columns[0].astype(int) if len(columns) > 4 else np.zeros(len(trips), dtype=int)
    i, j = np.searchsorted([zone["id"] for zone in zones], [origin, destination])
    matrices = np.zeros((hour.max() + 1, 2, len(zones), len(zones)))
    matrices[hour, 0, i, j] = trips
    matrices[hour, 1, i, j] = minutes
    return [_Period(*pair) for pair in matrices]


def _manhattan_networks(name: str, locations: int | None, seed: int) -> tuple[Network, ...]:
    """A network for each period in a file, with the zones grouped by the morning's trips."""
    zones = json.loads(_path("manhattan_zones.json").read_text("utf-8"))
    centres = np.array([zone["centre"] for zone in zones])
    morning = _read_periods(_MORNING_FILE, zones)[0].trips
    traffic = morning.sum(axis=0) + morning.sum(axis=1)

    member = np.eye(len(zones))  # member[g, z] is 1 if zone z is in group g
    if locations is not None:
        member = _groups(centres, traffic, locations, seed)
    traffic_in_group = member * traffic
    names = [zones[k]["name"] for k in traffic_in_group.argmax(axis=1)]
    points = traffic_in_group @ centres / (member @ traffic)[:, None]
    outlines = {}
    for group, row in zip(names, member, strict=True):
        outlines[group] = [zones[k]["outline"] for k in np.flatnonzero(row)]
    i, j = np.nonzero(~np.eye(len(names), dtype=bool))

    networks = []
    for period in _read_periods(name, zones):
        trips, minutes = _merged(period, member)
        network = Network.from_arrays(
            [names[k] for k in i],
            [names[k] for k in j],
            trips[i, j],
            minutes[i, j] / _SLOT_MINUTES,
            positions=dict(zip(names, points, strict=True)),
            outlines=outlines,
        )
        networks.append(network)
    return tuple(networks)


def _groups(centres: Floats, traffic: Floats, locations: int, seed: int) -> Floats:
    """The k-means groups of the zones, as a matrix with a 1 where a group has a zone."""
    from sklearn.cluster import KMeans

    if not isinstance(locations, Integral) or not 2 <= locations <= len(centres):
        raise ValueError(
            f"locations is {locations!r}. Give a whole number from 2 to {len(centres)}."
        )
    fit = KMeans(locations, n_init=10, random_state=seed).fit(centres, sample_weight=traffic)
    return (fit.labels_ == np.arange(locations)[:, None]).astype(float)


def _merged(period: _Period, member: Floats) -> _Period:
    """The trips and the minutes between groups of zones."""
    trips = member @ period.trips @ member.T
    # A pair's time is the mean over its trips or, if it has none, over its pairs of zones.
    sizes = member.sum(axis=1)
    minutes = member @ period.minutes @ member.T / np.outer(sizes, sizes)
    total_minutes = member @ (period.trips * period.minutes) @ member.T
    np.divide(total_minutes, trips, out=minutes, where=trips > 0)
    return _Period(trips, minutes)


def _busiest_rings(rings: list[Floats], centres: Floats, ends: Floats) -> list[int]:
    """For each centre, the polygon that holds most of the trip ends that are nearest to it."""
    from matplotlib.path import Path as Polygon

    from adlib.readers.trips.geometry import nearest

    points, visits = np.unique(ends, axis=0, return_counts=True)
    cluster = nearest(centres, points.T)
    counts = []
    for ring in rings:
        inside = Polygon(ring).contains_points(points)
        counts.append(np.bincount(cluster[inside], visits[inside], len(centres)))
    return np.argmax(counts, axis=0).tolist()


def _numbered_if_repeated(names: list[str]) -> list[str]:
    """The names, with a second "Loop" as "Loop 2", and so on."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} {seen[name]}")
    return distinct


def _nearest_part(rings: list[Floats], centres: Floats, own: int) -> list[Floats]:
    """What is left of the polygons, once all that is nearer to another centre is cut away."""
    # Against each other centre, a point x is on our side if x @ normal >= level.
    others = np.delete(centres, own, axis=0)
    normals = centres[own] - others
    halfway = (centres[own] + others) / 2
    levels = (normals * halfway).sum(axis=1)
    parts = [_clipped(ring, normals, levels) for ring in rings]
    return [part for part in parts if part is not None]


def _clipped(ring: Floats, normals: Floats, levels: Floats) -> Floats | None:
    """The part of a polygon within some half-planes, or None (Sutherland and Hodgman).

    A polygon ends on the corner with which it starts.
    """
    heights = ring @ normals.T - levels
    if (heights.max(axis=0) <= 0).any():
        return None
    for k in np.flatnonzero(heights.min(axis=0) < 0):
        height = ring @ normals[k] - levels[k]
        if height.max() <= 0:
            return None
        crossing = np.flatnonzero((height[:-1] < 0) != (height[1:] < 0))  # edges that cross
        if len(crossing):
            along = height[crossing] / (height[crossing] - height[crossing + 1])
            new_corners = ring[crossing] + along[:, None] * np.diff(ring, axis=0)[crossing]
            is_kept = np.insert(height >= 0, crossing + 1, True)
            ring = np.insert(ring, crossing + 1, new_corners, axis=0)[is_kept]
            ring = np.vstack([ring, ring[:1]])
    return ring

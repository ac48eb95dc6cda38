"""A local map in kilometres, and k-means on it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adlib.network import Floats, Mask
from adlib.readers.text.roles import ENDS, LATITUDES, LONGITUDES
from adlib.readers.trips.data import Block, TripData

KM_PER_DEGREE = 111.195
MOST_CLUSTERS = 2_000
FITTED = 20_000  # trips to which k-means is fitted; every trip then goes to its nearest centre
_NEAR = 100.0  # km from the middle of the city, within which no point is rejected


class Projection:
    """Kilometres east and north of the median end of some trips."""

    def __init__(self, trips: Block) -> None:
        def median(roles: tuple[str, str]) -> float:
            return float(np.quantile([trips[role] for role in roles], 0.5, method="lower"))

        self.longitude = median(LONGITUDES)
        self.latitude = median(LATITUDES)
        east, north = self.ends(trips).T
        self.radius = float(np.quantile(np.hypot(east, north), 0.9))

    def project(self, longitude: Floats, latitude: Floats) -> Floats:
        """Some points as two rows: east and north."""
        east = longitude - np.float32(self.longitude)
        east -= 360 * np.rint(east / 360)  # a city may lie across the 180th meridian
        east *= np.float32(np.cos(np.radians(self.latitude)))
        north = latitude - np.float32(self.latitude)
        return np.stack([east, north]) * np.float32(KM_PER_DEGREE)

    def km(self, trips: Block, end: str) -> NDArray[np.float32]:
        """One end of each trip, as two rows: east and north."""
        return self.project(trips[f"{end}_longitude"], trips[f"{end}_latitude"])

    def ends(self, trips: Block) -> Floats:
        """Both ends of each trip, a row for each."""
        return np.hstack([self.km(trips, end) for end in ENDS]).T.astype(float)

    def degrees(self, east: float, north: float) -> tuple[float, float]:
        """The longitude and latitude of a point."""
        across = KM_PER_DEGREE * np.cos(np.radians(self.latitude))
        return self.longitude + east / across, self.latitude + north / KM_PER_DEGREE

    def reaches(self, trips: Block) -> Mask:
        """Whether both ends of each trip could be in the same city as the rest."""
        origin, destination = ((self.km(trips, end) ** 2).sum(axis=0) for end in ENDS)
        return np.maximum(origin, destination) <= max(_NEAR, 5 * self.radius) ** 2


def on_the_globe(degrees: Floats) -> Floats:
    """Rows of longitude and latitude, as points in space: km from the centre of the earth."""
    longitude, latitude = np.radians(degrees).T
    across = np.cos(latitude)
    directions = np.c_[across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    return np.degrees(KM_PER_DEGREE) * directions


def clusters(data: TripData, count: int, seed: int) -> tuple[Projection, Floats]:
    """A plane, and ``count`` centres on it."""
    if count > MOST_CLUSTERS:
        raise ValueError(f"locations is {count:,}. Give at most {MOST_CLUSTERS:,}.")
    size = FITTED
    while True:
        sample = data.sample(size, seed)
        plane = Projection(sample)
        # As complex numbers, the points sort much faster than as rows.
        points, weights = np.unique(plane.ends(sample) @ [1, 1j], return_counts=True)
        if len(points) >= count or size >= data.count:  # a sample can miss rare points
            break
        size *= 10
    refuse_too_few(len(points), "distinct points", count)
    return plane, _centres(np.c_[points.real, points.imag], weights, count, seed)


def refuse_too_few(found: int, what: str, locations: int) -> None:
    if found < locations:
        raise ValueError(
            f"locations is {locations}, but the trips have only {found} {what}. "
            "Ask for fewer locations, or keep more trips."
        )


def _centres(points: Floats, weights: NDArray[Any], count: int, seed: int) -> Floats:
    """The k-means centres of weighted points, the busiest first."""
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    # With more threads the order of the sums would change, and now and then the clusters too.
    with threadpool_limits(1):
        starts = 10 if len(points) * count < 100_000 else 3
        fit = KMeans(count, n_init=starts, random_state=seed).fit(points, sample_weight=weights)
    busy = np.bincount(fit.labels_, weights, count)
    return fit.cluster_centers_[np.argsort(-busy, kind="stable")]


def nearest(centres: Floats, points: NDArray[np.float32]) -> NDArray[np.int32]:
    """The nearest centre to each column of ``points``."""
    east, north = points
    best = np.zeros(len(east), dtype=np.int32)
    least = np.full(len(east), np.inf, dtype=np.float32)
    for k, (x, y) in enumerate(centres.astype(np.float32)):
        distance = (east - x) ** 2 + (north - y) ** 2
        best[np.flatnonzero(distance < least)] = k  # faster than indexing by the mask itself
        np.minimum(least, distance, out=least)
    return best


def end_sums(blocks: Iterable[Block], size: int, plane: Projection | None) -> Floats:
    """For each id, its trip ends: how many, and the sums of their east, north and distance²."""
    sums = np.zeros((4, size + 1))
    for block in blocks:
        for end in ENDS:
            codes = block[end].astype(np.intp) + 1  # those with no id come first
            sums[0] += np.bincount(codes, minlength=size + 1)
            if plane:
                east, north = plane.km(block, end).astype(float)
                for k, weights in enumerate([east, north, east**2 + north**2], start=1):
                    sums[k] += np.bincount(codes, weights, minlength=size + 1)
    return sums.T[1:]

"""From trips to networks: a local projection, k-means on it, and totals for each pair."""

from collections.abc import Callable, Hashable, Iterable
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adlib.errors import warn
from adlib.network import Floats, Network
from adlib.readers._columns import ZONES

Block: TypeAlias = dict[str, NDArray[Any]]  # some trips, as an array for each field

DAY = 86_400
KM_PER_DEGREE = 111.195
MOST_CLUSTERS = 2_000
FITTED = 20_000  # trips to which k-means is fitted; every trip then goes to its nearest centre
_NEAR = 100.0  # km from the middle of the city, within which no point is rejected


class Projection:
    """Kilometres east and north of the median end of some trips."""

    def __init__(self, trips: Block) -> None:
        self.middle = [
            float(np.quantile([trips[f"{end}_{axis}"] for end in ZONES], 0.5, method="lower"))
            for axis in ("longitude", "latitude")
        ]
        self.radius = float(np.quantile(np.hypot(*self.ends(trips).T), 0.9))

    def km(self, trips: Block, end: str) -> NDArray[np.float32]:
        """One end of each trip, as two rows: east and north."""
        east = trips[f"{end}_longitude"] - np.float32(self.middle[0])
        east -= 360 * np.rint(east / 360)  # a city may lie across the 180th meridian
        east *= np.float32(np.cos(np.radians(self.middle[1])))
        north = trips[f"{end}_latitude"] - np.float32(self.middle[1])
        return np.stack([east, north]) * np.float32(KM_PER_DEGREE)

    def ends(self, trips: Block) -> Floats:
        """Both ends of each trip, a row for each."""
        return np.hstack([self.km(trips, end) for end in ZONES]).T.astype(float)

    def degrees(self, east: float, north: float) -> tuple[float, float]:
        """The longitude and latitude of a point."""
        across = KM_PER_DEGREE * np.cos(np.radians(self.middle[1]))
        return self.middle[0] + east / across, self.middle[1] + north / KM_PER_DEGREE

    def reaches(self, trips: Block) -> NDArray[np.bool_]:
        """Whether both ends of each trip could be in the same city as the rest."""
        farthest = np.maximum(*((self.km(trips, end) ** 2).sum(axis=0) for end in ZONES))
        return farthest <= max(_NEAR, 5 * self.radius) ** 2


def clusters(
    draw: Callable[[int, int], Block], total: int, count: int, seed: int
) -> tuple[Projection, Floats]:
    """A plane and ``count`` centres on it. ``draw(size, seed)`` samples the ``total`` trips."""
    if count > MOST_CLUSTERS:
        raise ValueError(f"locations is {count:,}. Give at most {MOST_CLUSTERS:,}.")
    size = FITTED
    while True:
        sample = draw(size, seed)
        plane = Projection(sample)
        points, weights = np.unique(plane.ends(sample) @ [1, 1j], return_counts=True)
        if len(points) >= count or size >= total:  # a sample can miss rare points
            break
        size *= 10
    refuse_too_few(len(points), "distinct points", count)
    return plane, _centres(np.c_[points.real, points.imag], weights, count, seed)


def check_sizes(locations: Any, slot_minutes: Any) -> None:
    if not (isinstance(slot_minutes, Real) and 0 < float(slot_minutes) < np.inf):
        raise ValueError(f"slot_minutes is {slot_minutes!r}. Give a number above 0.")
    if locations is not None and not (isinstance(locations, Integral) and int(locations) >= 2):
        raise ValueError(f"locations is {locations!r}. Give a whole number of 2 or more.")


def check_seed(seed: Any) -> None:
    if not (isinstance(seed, Integral) and 0 <= int(seed) < 2**32):
        raise ValueError(f"seed is {seed!r}. Give a whole number from 0 to 2**32 - 1.")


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
        np.maximum(best, (distance < least) * np.int32(k), out=best)
        np.minimum(least, distance, out=least)
    return best


def report_strays(plane: Projection, centres: Floats, ends: NDArray[Any]) -> None:
    """Warn of each location that was spent on a few outlying points."""
    few = (ends <= 2) | (ends < ends.mean() / 10)
    strays = [
        f"location {k + 1} has {ends[k]:,.0f} of the {ends.sum():,.0f} trip ends, "
        "near longitude {:.3f}, latitude {:.3f}".format(*plane.degrees(*centres[k]))
        for k in np.flatnonzero(few & (np.hypot(*centres.T) > 2 * plane.radius))
    ]
    if strays:
        warn(
            f"A few far-off points have a cluster of their own: {'; '.join(strays)}. "
            "If they are strays, leave them out with filter(bbox=...)."
        )


def report_midnights(blocks: Iterable[Block]) -> None:
    """Warn if some of the records seem to hold dates alone, which would swell the first period."""
    counts = [(np.count_nonzero(b["start"] % DAY == 0), len(b["start"])) for b in blocks]
    midnights, total = np.array(counts).sum(axis=0)
    if midnights > max(total / 10, 5):
        warn(
            f"{midnights:,} of the {total:,} trips that were read start on the stroke of midnight, "
            "and so count in the first period. If their records hold dates alone, leave them out."
        )


def pair_totals(
    blocks: Iterable[Block], size: int, periods: int, place: Callable[[Block, str], NDArray[Any]]
) -> pd.DataFrame:
    """The number of trips and their total seconds, for each period and pair that has any."""
    parts: list[pd.DataFrame] = []
    for block in blocks:
        key = place(block, "origin").astype(np.int64) * size + place(block, "destination")
        if periods > 1:
            key += block["start"].astype(np.int64) % DAY * periods // DAY * size**2
        codes, keys = pd.factorize(key)
        sums = {"trips": np.bincount(codes), "seconds": np.bincount(codes, block["seconds"])}
        parts.append(pd.DataFrame(sums, index=keys))
        if len(parts) == 16:  # bounds the memory
            parts = [pd.concat(parts).groupby(level=0).sum()]
    total = pd.concat(parts).groupby(level=0).sum()
    period, pair = np.divmod(total.index.to_numpy(), size**2)
    return total.assign(period=period, origin=pair // size, destination=pair % size)


def arcs(pairs: pd.DataFrame, count: int, size: int, most: int | None) -> pd.DataFrame:
    """The totals that join two of the ``most`` busiest zones. Account for all ``count`` trips."""
    no_id = "have no id at one end (to keep them, give locations= and cluster the points)"
    left = {no_id: count - pairs.trips.sum()}
    if most:
        ends = end_counts(pairs, size)
        refuse_too_few(int(np.count_nonzero(ends)), "zones", most)
        busiest = np.argsort(-ends, kind="stable")[:most]
        kept = pairs.origin.isin(busiest) & pairs.destination.isin(busiest)
        reason = f"touch a zone outside the {most} busiest (ids cannot be clustered)"
        left[reason], pairs = pairs.trips[~kept].sum(), pairs[kept]
    loops = pairs.origin == pairs.destination
    inside = pairs.origin[loops]
    left["stay within one location"], pairs = pairs.trips[loops].sum(), pairs[~loops]
    account = "; ".join(f"{n:,} {reason}" for reason, n in left.items() if n)
    if pairs.empty:
        raise ValueError(f"No trip joins two locations: {account}. Keep more trips or locations.")
    if alone := len(set(inside) - {*pairs.origin, *pairs.destination}):
        account += f", and {alone:,} of the locations have no other trips"
    if account:
        warn(f"Left out of the network, of {count:,} trips: {account}.")
    return pairs


def networks(
    pairs: pd.DataFrame, labels: list[Hashable], spots: Floats | None, slot_minutes: float
) -> dict[int, Network]:
    """A network for each period that has trips, all with the same locations."""
    positions = None if spots is None else dict(zip(labels, spots.tolist(), strict=True))
    pairs = pairs.assign(time=pairs.seconds / pairs.trips / (60 * slot_minutes))
    # A location with no trips in a period is kept by a row with no demand: its busiest of the day.
    busiest = pairs.sort_values("trips", ascending=False, kind="stable")
    places, first = np.unique(busiest[list(ZONES)].to_numpy(), return_index=True)
    found = {}
    for period, rows in pairs.groupby("period"):
        if len(spare := np.unique(first[~np.isin(places, rows[list(ZONES)])] // 2)):
            rows = pd.concat([rows, busiest.iloc[spare].assign(trips=0)])
        origin, destination = ([labels[k] for k in rows[end]] for end in ZONES)
        found[int(period)] = Network.from_arrays(
            origin, destination, rows.trips, rows.time, positions=positions
        )
    return found


def end_sums(blocks: Iterable[Block], size: int, plane: Projection | None) -> Floats:
    """For each id, its trip ends: how many, and the sums of their east, north and distance²."""
    sums = np.zeros((4, size + 1))
    for block in blocks:
        for end in ZONES:
            weights: list[Any] = [None]
            if plane:
                east, north = plane.km(block, end).astype(float)
                weights += [east, north, east**2 + north**2]
            codes = block[end].astype(np.intp) + 1  # those with no id come first
            sums[: len(weights)] += [np.bincount(codes, w, size + 1) for w in weights]
    return sums.T[1:]


def end_counts(pairs: pd.DataFrame, size: int) -> NDArray[Any]:
    """How many trips start or end at each location."""
    return np.add(*(np.bincount(pairs[end], pairs.trips, size) for end in ZONES))

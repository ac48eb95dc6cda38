"""Add the trips up by pair and period, and make a network of each period."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adlib.errors import warn
from adlib.network import Floats, Network, with_receipt
from adlib.readers.inspection import inspected
from adlib.readers.text.roles import ENDS
from adlib.readers.trips.data import Block, TripData, has_both_ids
from adlib.readers.trips.geometry import (
    FITTED,
    Projection,
    clusters,
    end_sums,
    nearest,
    refuse_too_few,
)
from adlib.readers.trips.times import DAY

DEFAULT_CLUSTERS = 15


class Totals(NamedTuple):
    """The locations, and the trips and their total seconds for each period and pair."""

    labels: list[Hashable]
    positions: Floats | None
    pairs: pd.DataFrame


def networks_of(
    data: TripData, periods: int, locations: int | None, slot_minutes: float, seed: int
) -> dict[int, Network]:
    """A network for each period that has trips, all with the same locations.

    Only the whole day is inspected, since a quiet hour may have any shape.
    """
    if data.has_coordinates and (locations or not data.labels):
        totals = _totals_by_cluster(data, periods, locations or DEFAULT_CLUSTERS, seed)
        most_zones = None
        made = f"{len(totals.labels):,} clusters of the coordinates, by k-means with seed {seed}"
    else:
        totals = _totals_by_id(data, periods)
        most_zones = locations
        made = f"the {locations:,} busiest ids" if locations else "one for each id"
    arcs = _arcs(totals.pairs, data.count, len(totals.labels), most_zones)
    slot = f"Travel times: mean durations, in slots of {float(slot_minutes):g} min."

    whole_day = arcs.groupby(list(ENDS), as_index=False)[["trips", "seconds"]].sum()
    day = _networks(totals._replace(pairs=whole_day.assign(period=0)), slot_minutes)[0]
    day = inspected(day, data.source, [*data.receipt, f"Locations: {made}.", slot])
    if periods == 1:
        return {0: day}

    networks = {}
    for period, net in _networks(totals._replace(pairs=arcs), slot_minutes).items():
        hours = f"{_clock_at(period, periods)} to {_clock_at(period + 1, periods)}"
        networks[period] = with_receipt(net, [f"Trips that start from {hours}.", slot])
    return networks


def _clock_at(period: int, periods: int) -> str:
    """The time of day at which a period starts, to the minute."""
    hour, minute = divmod(period * DAY // periods // 60, 60)
    return f"{hour:02}:{minute:02}"


def _totals_by_cluster(data: TripData, periods: int, count: int, seed: int) -> Totals:
    plane, centres = clusters(data, count, seed)

    def cluster_of(block: Block, end: str) -> NDArray[np.int32]:
        return nearest(centres, plane.km(block, end))

    pairs = _pair_totals(data.kept_blocks(), len(centres), periods, cluster_of)
    _warn_of_outliers(plane, centres, _end_counts(pairs, len(centres)))
    return Totals(list(range(1, len(centres) + 1)), centres, pairs)


def _totals_by_id(data: TripData, periods: int) -> Totals:
    data = data.keeping(has_both_ids, "have no id at one end")
    if not data.count:
        raise ValueError("No trip has an id at both ends. Give locations= to cluster them.")
    for message in data.id_warnings:
        warn(message)
    size = len(data.labels)
    pairs = _pair_totals(data.kept_blocks(), size, periods, lambda block, end: block[end])
    positions = None
    if data.has_coordinates:
        sums = end_sums(data.kept_blocks(), size, Projection(data.sample(FITTED, seed=0)))
        positions = sums[:, 1:3] / np.maximum(sums[:, :1], 1)
    return Totals(list(data.labels), positions, pairs)


def _warn_of_outliers(plane: Projection, centres: Floats, ends: NDArray[Any]) -> None:
    """Warn of each location that was spent on a few outlying points."""
    is_quiet = (ends <= 2) | (ends < ends.mean() / 10)
    is_far = np.hypot(centres[:, 0], centres[:, 1]) > 2 * plane.radius
    cases = []
    for k in np.flatnonzero(is_quiet & is_far):
        longitude, latitude = plane.degrees(*centres[k])
        cases.append(
            f"location {k + 1} has {ends[k]:,.0f} of the {ends.sum():,.0f} trip ends, "
            f"near longitude {longitude:.3f}, latitude {latitude:.3f}"
        )
    if cases:
        warn(
            f"A few far-off points have a cluster of their own: {'; '.join(cases)}. "
            "If they are strays, leave them out with filter(bbox=...)."
        )


def _pair_totals(
    blocks: Iterable[Block], size: int, periods: int, place: Callable[[Block, str], NDArray[Any]]
) -> pd.DataFrame:
    """The number of trips and their total seconds, for each period and pair that has any."""
    parts: list[pd.DataFrame] = []
    for block in blocks:
        # The period, the origin and the destination are the digits of one key, in base size.
        key = place(block, "origin").astype(np.int64) * size + place(block, "destination")
        if periods > 1:
            second_of_day = block["start"].astype(np.int64) % DAY
            key += (second_of_day * periods // DAY) * size**2
        codes, keys = pd.factorize(key)
        sums = {"trips": np.bincount(codes), "seconds": np.bincount(codes, block["seconds"])}
        parts.append(pd.DataFrame(sums, index=keys))
        if len(parts) == 16:  # bounds the memory
            parts = [pd.concat(parts).groupby(level=0).sum()]
    total = pd.concat(parts).groupby(level=0).sum()
    period, pair = np.divmod(total.index.to_numpy(), size**2)
    return total.assign(period=period, origin=pair // size, destination=pair % size)


def _end_counts(pairs: pd.DataFrame, size: int) -> NDArray[Any]:
    """How many trips start or end at each location."""
    starting = np.bincount(pairs.origin, pairs.trips, size)
    return starting + np.bincount(pairs.destination, pairs.trips, size)


def _arcs(pairs: pd.DataFrame, count: int, size: int, most: int | None) -> pd.DataFrame:
    """The totals that join two of the ``most`` busiest zones. Account for all ``count`` trips."""
    no_id = "have no id at one end (to keep them, give locations= and cluster the points)"
    lost = {no_id: count - pairs.trips.sum()}
    if most:
        ends = _end_counts(pairs, size)
        refuse_too_few(int(np.count_nonzero(ends)), "zones", most)
        busiest = np.argsort(-ends, kind="stable")[:most]
        kept = pairs.origin.isin(busiest) & pairs.destination.isin(busiest)
        reason = f"touch a zone outside the {most} busiest (ids cannot be clustered)"
        lost[reason] = pairs.trips[~kept].sum()
        pairs = pairs[kept]

    is_loop = pairs.origin == pairs.destination
    loops, arcs = pairs[is_loop], pairs[~is_loop]
    lost["stay within one location"] = loops.trips.sum()
    account = "; ".join(f"{trips:,} {reason}" for reason, trips in lost.items() if trips)
    if arcs.empty:
        raise ValueError(f"No trip joins two locations: {account}. Keep more trips or locations.")
    isolated = set(loops.origin) - set(arcs.origin) - set(arcs.destination)
    if isolated:
        account += f", and {len(isolated):,} of the locations have no other trips"
    if account:
        warn(f"Left out of the network, of {count:,} trips: {account}.")
    return arcs


def _networks(totals: Totals, slot_minutes: float) -> dict[int, Network]:
    labels, points, pairs = totals
    positions = None if points is None else dict(zip(labels, points.tolist(), strict=True))
    pairs = pairs.assign(time=pairs.seconds / pairs.trips / (60 * slot_minutes))
    # A location with no trips in a period is kept by a row with no demand: its busiest of the day.
    by_trips = pairs.sort_values("trips", ascending=False, kind="stable")
    places, first_cell = np.unique(by_trips[list(ENDS)].to_numpy(), return_index=True)
    busiest_row = first_cell // len(ENDS)

    networks = {}
    for period, rows in pairs.groupby("period"):
        is_absent = ~np.isin(places, rows[list(ENDS)])
        if is_absent.any():
            spare = by_trips.iloc[np.unique(busiest_row[is_absent])]
            rows = pd.concat([rows, spare.assign(trips=0)])
        origin = [labels[k] for k in rows.origin]
        destination = [labels[k] for k in rows.destination]
        networks[int(period)] = Network.from_arrays(
            origin, destination, rows.trips.to_numpy(), rows.time.to_numpy(), positions=positions
        )
    return networks

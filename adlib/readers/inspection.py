"""Look at a network that was read, whatever its format, for what no real city has."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from adlib._cycles import why_no_arc_can_run
from adlib._display import counted, listed
from adlib.errors import warn
from adlib.network import Floats, Indices, Mask, Network, labels, with_receipt

_ROUNDING = 0.07  # the share by which a total may differ from the sum of its rounded parts
_LARGEST_TOTAL = 2.0  # a total may also count trips within a place, or be a forecast
_SHARE_THAT_ADDS_UP = 0.9
_LEAP = 10  # a time is far beyond the rest if it is this many times the one before
_CODES = [10.0**digits - 1 for digits in range(3, 13)]  # 999, 9999 and so on
_LEAP_TO_A_CODE = 2
_LEAST_GAP_KM = 100


def inspected(
    net: Network, source: str, receipt: Iterable[str], within: Mapping[Any, float] | None = None
) -> Network:
    """Warn of whatever looks wrong in a network that was read, and give it its receipt.

    ``source`` is what messages call the file. The network's positions, if any, are in km.
    ``within`` has the trips within each place that were left out, since a total may count them.
    It is None for records of single trips, which have no totals: there a sum is a busy hub.
    """
    if within is not None:
        _warn_of_totals(net, source, within)
    _warn_of_long_times(net, source)
    _warn_of_two_clouds(net, source)
    reason = why_no_arc_can_run(net)
    if reason:
        warn(f"{source}: {reason}", about=source)
    return with_receipt(net, receipt)


def far_cloud(points: Floats) -> Mask:
    """Which points, in rows of km, form a second cloud far from the others. It is the smaller."""
    none = np.zeros(len(points), dtype=bool)
    if len(points) < 2:
        return none

    # Cut at the widest gap, along the axis on which the points spread the most.
    along = points[:, np.ptp(points, axis=0).argmax()]
    in_order = np.sort(along)
    gaps = np.diff(in_order)
    beyond = along > in_order[gaps.argmax()]
    if gaps.max() < _LEAST_GAP_KM:
        return none
    widest_cloud = max(np.ptp(points[side], axis=0).max() for side in (beyond, ~beyond))
    if gaps.max() < _LEAP * widest_cloud:
        return none
    return beyond if 2 * beyond.sum() <= len(points) else ~beyond


def _warn_of_totals(net: Network, source: str, within: Mapping[Any, float]) -> None:
    """A row of totals sends each place what all the others send it. A column receives likewise."""
    size = len(net.locations)
    exact_row, rough_row = _adds_up(size, net.tail, net.head, net.demand)
    exact_column, rough_column = _adds_up(size, net.head, net.tail, net.demand)

    # A hub can be roughly a sum by chance, but hardly both ways, and it has rides both ways.
    sends = np.bincount(net.tail, minlength=size) > 0
    receives = np.bincount(net.head, minlength=size) > 0
    is_total = exact_row | exact_column | (rough_row & rough_column)
    is_total |= (rough_row & ~receives) | (rough_column & ~sends)
    is_total |= _totals_with_loops(net, within) | _total_of_two_places(net)
    if is_total.any():
        names = listed(map(repr, labels(net, np.flatnonzero(is_total))))
        warn(
            f"{source}: the trips of {names} are about the sum of all the others. A total was "
            "perhaps read as a place. If so, remove its rows and columns.",
            about=source,
        )


def _totals_with_loops(net: Network, within: Mapping[Any, float]) -> Mask:
    """The places that are sums of the others, once the trips within each place are counted."""
    size = len(net.locations)
    own_trips = np.array([within.get(place, 0.0) for place in net.locations])
    loops = np.flatnonzero(own_trips)
    if not len(loops):
        return np.zeros(size, dtype=bool)
    tail, head = np.append(net.tail, loops), np.append(net.head, loops)
    demand = np.append(net.demand, own_trips[loops])
    return _adds_up(size, tail, head, demand)[0] | _adds_up(size, head, tail, demand)[0]


def _total_of_two_places(net: Network) -> Mask:
    """With just two real places, a total repeats their two demands in its row and its column."""
    is_total = np.zeros(len(net.locations), dtype=bool)
    if len(net.locations) == 3 and len(net.demand) == 6:
        trips = np.zeros((3, 3))
        trips[net.tail, net.head] = net.demand
        for total, a, b in ((0, 1, 2), (1, 0, 2), (2, 0, 1)):
            there = trips[a, total] == trips[a, b] == trips[total, b]
            back = trips[b, total] == trips[b, a] == trips[total, a]
            is_total[total] = there and back and trips[a, b] != trips[b, a]
    return is_total


def _adds_up(size: int, own: Indices, other: Indices, demand: Floats) -> tuple[Mask, Mask]:
    """Which places have, with nearly every partner, the sum of what the other places have with it.

    ``own`` and ``other`` are the two ends of each arc. The first answer allows only for rounding,
    and the second for a total that counts more. A partner tells only if two others share it.
    """
    arcs_of_partner = np.bincount(other, minlength=size)
    of_the_others = np.bincount(other, demand, size)[other] - demand
    tells = arcs_of_partner[other] >= 3

    is_shared = arcs_of_partner >= 2
    partners = np.where(is_shared, is_shared.sum() - 1, is_shared.sum())  # all but the place itself

    def is_within(low: float, high: float) -> Mask:
        matches = (demand >= low * of_the_others) & (demand <= high * of_the_others)
        count = np.bincount(own[matches & tells], minlength=size)
        # To match a single other arc is no evidence, though to differ from it counts against.
        without_evidence = np.bincount(own[matches & ~tells], minlength=size)
        return (count >= 2) & (count >= _SHARE_THAT_ADDS_UP * (partners - without_evidence))

    return is_within(1 - _ROUNDING, 1 + _ROUNDING), is_within(1 - _ROUNDING, _LARGEST_TOTAL)


def _warn_of_long_times(net: Network, source: str) -> None:
    """Such a time is usually a code for "no path", as 999999 is."""
    times = np.unique(net.travel_time)
    shorter = np.arange(1, len(times))  # how many times lie below each leap
    leaps = times[1:] / times[:-1]
    # One or two times are a poor guide to what is usual, so a leap from them must be far larger.
    is_leap = leaps >= np.where(shorter >= 3, _LEAP, _LEAP**2)
    is_leap &= 2 * shorter >= len(times)
    is_leap |= np.isin(times[1:], _CODES) & (leaps >= _LEAP_TO_A_CODE)
    if not is_leap.any():
        return

    longest_usual = times[is_leap.argmax()]
    k = int(net.travel_time.argmax())
    count = int(np.count_nonzero(net.travel_time > longest_usual))
    far = "that" if count == 1 else f"{count:,} such arcs"
    warn(
        f"{source}: the travel time of {net.arcs[k]!r} is {net.travel_time[k]:.12g}. Apart from "
        f"{far}, none is above {longest_usual:.4g}. If it is a code for no path, or a faulty "
        "record, give the true time or remove those trips.",
        about=source,
    )


def _warn_of_two_clouds(net: Network, source: str) -> None:
    points = np.array(list(net.positions.values())).reshape(-1, 2)
    is_far = far_cloud(points)
    if len(points) > 2 and is_far.any():
        distance = np.linalg.norm(points[is_far].mean(axis=0) - points[~is_far].mean(axis=0))
        example = net.locations[is_far.argmax()]
        warn(
            f"{source}: the places form two clouds, {distance:,.0f} km apart. The smaller has "
            f"{counted(int(is_far.sum()), 'place')}, such as {example!r}. Look for latitudes "
            "and longitudes that are swapped, or keep one cloud with trips.filter(bbox=...).",
            about=source,
        )

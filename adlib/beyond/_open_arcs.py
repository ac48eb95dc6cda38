"""Under random arrivals, open arcs must lead from each location in use to every other.

If they do not, vehicles get trapped, or the long run depends on where they start.
"""

from __future__ import annotations

import numpy as np

from adlib._cycles import strong_components, why_no_arc_can_run
from adlib.errors import warn
from adlib.network import Floats, Indices, Mask, Network, labels

MOST_LOCATIONS = 2_000

# An arc is barely open if its price is this near to 1, or if it has this share of the top rate.
_BARELY_BELOW_ONE = 1e-6
_BARELY_ANY_RIDERS = 1e-9


def locations_in_use(net: Network, prices: Floats, rate: Floats) -> Indices:
    """The locations that open arcs touch. Prices that do not connect them are refused."""
    is_open = rate > 0
    used = np.union1d(net.tail[is_open], net.head[is_open])
    if len(used) == 0:
        advice = why_no_arc_can_run(net) or "Give a price below 1 on a cycle of arcs."
        raise ValueError(
            "price is 1 on every arc, so nobody rides and the vehicles stay where they start. "
            f"{advice}"
        )
    if len(used) > MOST_LOCATIONS:
        raise ValueError(
            f"net has {len(used):,} locations in use, and the limit is {MOST_LOCATIONS:,}. "
            "Merge locations, or close arcs with a price of 1."
        )
    _require_one_part(net, prices, is_open, used)
    _warn_of_weak_links(net, prices, rate)
    return used


def _require_one_part(net: Network, prices: Floats, is_open: Mask, used: Indices) -> None:
    """Refuse open arcs that form several parts, and name a trap if there is one."""
    part = _parts(net, is_open)
    crossing = is_open & (part[net.tail] != part[net.head])
    with_no_way_out = np.setdiff1d(part[used], part[net.tail[crossing]])

    if crossing.any():
        into_a_trap = crossing & np.isin(part[net.head], with_no_way_out)
        k = int(np.argmax(into_a_trap))
        trap = _names(net, part == part[net.head[k]])
        also = " How many do so depends on where they start." if len(with_no_way_out) > 1 else ""
        raise ValueError(
            f"price: vehicles get trapped at {trap}. They come "
            f"by the arc {net.arcs[k]!r}, priced at {prices[k]:.15g}, and no open arc leads out."
            f"{also} Open a way back with a price below 1, or close each way in with a price of 1."
        )

    if len(with_no_way_out) > 1:
        first = _names(net, part == with_no_way_out[0])
        second = _names(net, part == with_no_way_out[1])
        raise ValueError(
            "price: the answer depends on where the vehicles start. The open arcs form "
            f"{len(with_no_way_out):,} separate parts: one has {first}, and another has {second}. "
            "Open arcs both ways between them, or take each part in turn, with its own fleet and a "
            "price of 1 elsewhere."
        )


def _warn_of_weak_links(net: Network, prices: Floats, rate: Floats) -> None:
    """Warn if the locations would fall into parts without the arcs that are barely open."""
    is_open = rate > 0
    nearly_closed = (prices > 1 - _BARELY_BELOW_ONE) | (rate < _BARELY_ANY_RIDERS * rate.max())
    barely_open = is_open & nearly_closed
    if not barely_open.any():
        return

    part = _parts(net, is_open & ~barely_open)
    weak_link = barely_open & (part[net.tail] != part[net.head])
    if weak_link.any():
        k = int(np.argmax(weak_link))
        warn(
            f"price: the answer rests on arcs that are barely open, such as {net.arcs[k]!r}, with "
            f"a price of {prices[k]:.15g} and {rate[k]:.3g} riders a slot. The fleet may take very "
            "long to forget where it started. If such arcs are meant to be closed, price them at 1."
        )


def _parts(net: Network, arcs: Mask) -> Indices:
    """Number each location by the set of those that these arcs lead to, and back from."""
    tail, head = net.tail[arcs], net.head[arcs]
    return strong_components(len(net.locations), tail, head)


def _names(net: Network, chosen: Mask) -> str:
    """Some locations in words, as in "locations 1, 2, 3 and 5 others"."""
    names = [repr(place) for place in labels(net, np.flatnonzero(chosen))]
    if len(names) == 1:
        return f"location {names[0]}"
    if len(names) > 4:
        names = [*names[:3], f"{len(names) - 3:,} others"]
    return f"locations {', '.join(names[:-1])} and {names[-1]}"

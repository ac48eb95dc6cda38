"""Turn a per-arc argument, in any of its forms, into an array in arc order."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from adlib._rows import is_missing, to_floats
from adlib._series import as_mapping, is_by_arc, is_by_location, is_series, warn_if_not_in_order
from adlib.network import Floats, Indices, Mask, Network, frozen, further_columns

PerArc: TypeAlias = float | ArrayLike | Mapping[Any, float] | str
"""A number for all arcs, an array in arc order, a mapping from arcs, or the name of a column."""

DENSE_LIMIT = 5_000
"""The most locations for which an N x N result is formed. One such matrix takes 200 MB."""


class Allowed(NamedTuple):
    """The finite numbers that an argument may hold, and what to advise if it holds another."""

    low: float
    high: float
    advice: str

    def includes(self, numbers: Floats) -> Mask:
        return np.isfinite(numbers) & (numbers >= self.low) & (numbers <= self.high)


_NOT_NEGATIVE = Allowed(0, np.inf, "Give a finite number of 0 or more.")


def require_network(net: object) -> None:
    if not isinstance(net, Network):
        raise ValueError(
            f"net is a {type(net).__name__}, not a Network. "
            "Build one with adlib.Network.from_arcs or adlib.read_network."
        )


def require_dense(net: Network, what: str) -> None:
    """Refuse an N x N result that would not fit in memory."""
    require_network(net)
    n = len(net.locations)
    if n > DENSE_LIMIT:
        raise ValueError(
            f"{what} of {n:,} locations would take {8e-9 * n * n:.1f} GB for each copy; the "
            f"limit is {DENSE_LIMIT:,} locations. Cluster the locations, or use "
            "optimal_prices, which needs no such matrix."
        )


def per_arc(
    net: Network,
    value: PerArc,
    name: str,
    missing: float | None = 0.0,
    allowed: Allowed = _NOT_NEGATIVE,
) -> Floats:
    """One allowed number for each arc, from the argument called ``name``.

    An arc that a mapping leaves out, or whose cell in a column is blank, gets ``missing``. If
    that is None, it is an error.
    """
    require_network(net)
    size = len(net.demand)
    given = _in_arc_order(net, value, name, missing)
    numbers = to_floats(given)

    if numbers.ndim == 0:
        if not allowed.includes(numbers):
            raise ValueError(f"{name} is {value!r}. {allowed.advice}")
        return frozen(np.full(size, numbers))

    if numbers.shape != (size,):
        raise ValueError(
            f"{name} has shape {numbers.shape} but the network has {size} arcs. "
            "Give one number for each arc, in the order of net.arcs."
        )
    good = allowed.includes(numbers)
    if not good.all():
        k = int(np.argmin(good))
        entry = _in_words(list(given)[k])
        raise ValueError(f"{name} of arc {net.arcs[k]!r} is {entry}. {allowed.advice}")
    return frozen(numbers)


def costs(net: Network, cost: PerArc, uniform: bool = True) -> Floats:
    """Each arc's cost, which ``uniform`` demand needs below 1."""
    numbers = per_arc(net, cost, "cost", missing=None)
    if uniform and numbers.max() >= 1:
        k = int(np.argmax(numbers))
        raise ValueError(
            f"cost of arc {net.arcs[k]!r} is {numbers[k]:g}. Give a cost below 1: with uniform "
            "demand, that is the most that any rider will pay for a time slot."
        )
    return numbers


def margins(net: Network, cost: PerArc, ad_revenue: PerArc) -> Floats:
    """Each arc's margin m = 1 + a - c: what a slot earns from the rider who pays the most."""
    return 1 + per_arc(net, ad_revenue, "ad_revenue") - costs(net, cost)


def location_bids(net: Network, bids: PerArc, name: str = "bids") -> Floats:
    """As :func:`per_arc`, or from bids by location: each is paid on every arc that ends there."""
    require_network(net)
    offers = _offers_by_location(net, bids, name)
    if offers is None:
        return per_arc(net, bids, name)
    return _on_arcs_into(net, offers)


def offers_of(net: Network, bids: PerArc, kind: str) -> tuple[Floats, Indices]:
    """The bid on each arc, and the numbers of the arcs or of the locations that bid.

    Bids of 0 count only if there is no other.
    """
    if kind not in ("arc", "location"):
        raise ValueError(f"kind is {kind!r}. Give 'arc' or 'location'.")
    require_network(net)

    offers = _offers_by_location(net, bids, "bids") if kind == "location" else None
    if offers is not None:
        bidders = {place for place, bid in offers.items() if bid > 0} or set(offers)
        is_bidder = [place in bidders for place in net.locations]
        return _on_arcs_into(net, offers), np.flatnonzero(is_bidder)

    amounts = per_arc(net, bids, "bids")
    bidding = amounts > 0
    if not bidding.any():
        bidding = _arcs_named_in(net, bids)
    if kind == "arc":
        return amounts, np.flatnonzero(bidding)
    return amounts, np.unique(net.head[bidding])


def _in_arc_order(net: Network, value: Any, name: str, missing: float | None) -> Any:
    """The argument as one entry for all arcs, or one for each. The entries are not checked."""
    if isinstance(value, str):
        return _column(net, value, name, missing)
    if isinstance(value, Set):
        raise ValueError(
            f"{name} is a set, which has no order. Give a list, or a mapping from arcs."
        )
    if is_by_arc(value):
        entries = [missing] * len(net.demand)
        for arc, entry in as_mapping(value).items():
            try:
                entries[net.index(arc)] = entry
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
        return entries
    if is_series(value) and len(value) == len(net.demand):
        warn_if_not_in_order(net, value, name)
    return value


def _column(net: Network, column: str, name: str, missing: float | None) -> list[Any]:
    """The arcs' cells in a further column, whose name may be given in another case."""
    columns = further_columns(net)
    if column not in columns:
        alike = [known for known in columns if str(known).casefold() == column.casefold()]
        if len(alike) != 1:
            known = ", ".join(map(repr, columns)) or "none"
            raise ValueError(
                f"{name}: the network has no further column {column!r} (it has: {known}). "
                "Give such a name, a number, an array in arc order or a mapping from arcs."
            )
        column = alike[0]
    cells = columns[column][: len(net.demand)].tolist()
    return [missing if is_missing(cell) or cell == "" else cell for cell in cells]


def _in_words(entry: Any) -> str:
    if entry is None:
        return "missing"
    if entry is np.ma.masked:
        return "nan"
    return repr(entry) if isinstance(entry, str) else str(entry)


def _offers_by_location(net: Network, bids: Any, name: str) -> dict[Any, float] | None:
    """The checked bid of each location that is named, or None if the bids are not by location."""
    if not is_by_location(net, bids, name):
        return None
    keys = list(bids.keys())
    if len(set(keys)) < len(keys):
        twice = next(key for key in keys if keys.count(key) > 1)
        raise ValueError(f"{name} has two entries for {twice!r}. Give one for each location.")

    places, offers = set(net.locations), {}
    for place, bid in bids.items():
        if place not in places:
            raise ValueError(
                f"{name}: {place!r} is not a location of this network. Give bids by location, such "
                f"as {net.locations[0]!r}, or else all by arc, such as {net.arcs[0]!r}."
            )
        amount = to_floats(bid)
        if amount.ndim > 0 or not _NOT_NEGATIVE.includes(amount):
            raise ValueError(f"{name} of {place!r} is {bid!r}. {_NOT_NEGATIVE.advice}")
        offers[place] = float(amount)
    return offers


def _on_arcs_into(net: Network, offers: dict[Any, float]) -> Floats:
    by_location = np.array([offers.get(place, 0.0) for place in net.locations])
    return frozen(by_location[net.head])


def _arcs_named_in(net: Network, bids: Any) -> Mask:
    """The arcs that a mapping has an entry for. Any other form names them all."""
    if not is_by_arc(bids):
        return np.ones(len(net.demand), dtype=bool)
    return per_arc(net, dict.fromkeys(bids.keys(), 1), "bids") > 0

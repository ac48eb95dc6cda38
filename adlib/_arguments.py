"""Turn an argument for each arc or each location, in any of its forms, into an array."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Set, Sized
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from adlib._rows import entries, is_missing, to_floats
from adlib._series import (
    as_mapping,
    by_location,
    is_by_arc,
    is_by_location,
    is_series,
    refuse_a_list_by_location,
    warn_if_it_could_be_by_location,
    warn_if_not_in_order,
)
from adlib.errors import warn
from adlib.network import Floats, Indices, Mask, Network, frozen, further_columns, has_arc

PerArc: TypeAlias = float | ArrayLike | Mapping[Any, float] | str
"""A number for all arcs, an array in arc order, a mapping from arcs, or the name of a column."""

PerLocation: TypeAlias = float | ArrayLike | Mapping[Any, float]
"""A number for all locations, an array in their order, or a mapping from locations."""

DENSE_LIMIT = 5_000
"""The most locations for which an N x N result is formed. One such matrix takes 200 MB."""


class Allowed(NamedTuple):
    """The numbers that an argument may hold, and what to advise if it holds another."""

    low: float
    high: float
    advice: str
    gaps: bool = False  # whether an entry may also be missing or infinite

    def includes(self, numbers: Floats) -> Mask:
        return np.isfinite(numbers) & (numbers >= self.low) & (numbers <= self.high)


_NOT_NEGATIVE = Allowed(0, np.inf, "Give a finite number of 0 or more.")
_FLAGS = Allowed(-np.inf, np.inf, "Give True or False.", gaps=True)
FINITE = Allowed(-np.inf, np.inf, "Give a finite number.")
NUMBER_OR_GAP = Allowed(-np.inf, np.inf, "Give a number, or NaN to leave it blank.", gaps=True)


def require_network(net: object) -> None:
    if isinstance(net, Network):
        return
    advice = "Build one with adlib.Network.from_arcs or adlib.read_network."
    if hasattr(net, "to_directed"):
        advice = "Convert it with adlib.Network.from_networkx."
    raise ValueError(f"net is a {type(net).__name__}, not a Network. {advice}")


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
    given = _in_arc_order(net, value, name, missing)
    return _checked(given, name, allowed, "arc", len(net.demand), lambda k: f"arc {net.arcs[k]!r}")


def per_location(
    net: Network,
    value: PerLocation,
    name: str,
    missing: float | None = 0.0,
    allowed: Allowed = _NOT_NEGATIVE,
) -> Floats:
    """One allowed number for each location, from the argument called ``name``.

    A location that a mapping leaves out gets ``missing``. If that is None, it is an error.
    """
    require_network(net)
    given = _in_location_order(net, value, name, missing)
    places = net.locations
    return _checked(given, name, allowed, "location", len(places), lambda k: repr(places[k]))


def flags_per_arc(net: Network, value: PerArc, name: str) -> Mask:
    """True or False for each arc. One that is left out is False."""
    flags = per_arc(net, value, name, allowed=_FLAGS)
    unknown = np.isnan(flags)
    if unknown.any():
        arc = net.arcs[int(unknown.argmax())]
        warn(f"{name} of arc {arc!r} is missing, and was taken as False. Give True or False.")
    return (flags != 0) & ~unknown


def flags_per_location(net: Network, value: PerLocation, name: str) -> Mask:
    """True or False for each location. One that is left out or missing is False."""
    return np.nan_to_num(per_location(net, value, name, allowed=_FLAGS)) != 0


def texts_per_arc(net: Network, value: Any, name: str) -> list[str]:
    """A text for each arc. One that is left out gets an empty text."""
    texts = [as_text(entry) for entry in entries(_in_arc_order(net, value, name, missing=None))]
    size = len(net.demand)
    if len(texts) != size:
        warn(
            f"{name} has length {len(texts)} but the network has {size} arcs. The texts went to "
            "the arcs in the order of net.arcs, as far as both go. Give one text for each, or a "
            "mapping from some of the arcs."
        )
    return [texts[k] if k < len(texts) else "" for k in range(size)]


def texts_per_location(net: Network, value: Any, name: str) -> dict[Hashable, str]:
    """The text of each location that has one. A text for any other place is left out."""
    if isinstance(value, Sized) and len(value) == 0:
        return {}
    texts = by_location(net, value, name)
    if texts is None:
        given = _in_location_order(net, entries(value) if is_series(value) else value, name, None)
        in_order = _texts(given, name, "location", len(net.locations))
        return dict(zip(net.locations, in_order, strict=True))
    places = set(net.locations)
    strangers = [place for place in texts if place not in places]
    if strangers:
        warn(f"{_not_a_location(net, strangers[0], name)} Its text was left out.")
    return {place: as_text(text) for place, text in texts.items() if place in places}


def as_text(entry: Any) -> str:
    """An entry as it is written in a picture, where a missing one is blank."""
    return "" if is_missing(entry) else str(entry)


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
    if is_by_location(net, bids, name):
        return frozen(_offers_by_location(net, bids, name)[net.head])
    refuse_a_list_by_location(net, bids, name)
    amounts = per_arc(net, bids, name)
    warn_if_it_could_be_by_location(net, bids, name)
    return amounts


def offers_of(net: Network, bids: PerArc, kind: str) -> tuple[Floats, Indices]:
    """The bid on each arc, and the numbers of the arcs or of the locations that bid.

    Bids of 0 count only if there is no other.
    """
    if kind not in ("arc", "location"):
        raise ValueError(f"kind is {kind!r}. Give 'arc' or 'location'.")
    require_network(net)

    if kind == "location" and is_by_location(net, bids, "bids"):
        offers = _offers_by_location(net, bids, "bids")
        bidders = offers > 0
        if not bidders.any():
            bidders = per_location(net, dict.fromkeys(as_mapping(bids), 1), "bids") > 0
        return frozen(offers[net.head]), np.flatnonzero(bidders)

    if kind == "location":
        refuse_a_list_by_location(net, bids, "bids")
    amounts = per_arc(net, bids, "bids")
    bidding = amounts > 0
    if not bidding.any():
        bidding = _arcs_named_in(net, bids)
    if kind == "arc":
        return amounts, np.flatnonzero(bidding)
    warn_if_it_could_be_by_location(net, bids, "bids")
    return amounts, np.unique(net.head[bidding])


def _in_arc_order(net: Network, value: Any, name: str, missing: float | None) -> Any:
    """The argument as one entry for all arcs, or one for each. The entries are not checked."""
    if isinstance(value, str):
        return _column(net, value, name, missing)
    _refuse_a_set(value, name, "arcs")
    if is_by_arc(value):
        in_order = [missing] * len(net.demand)
        for arc, entry in as_mapping(value, name).items():
            try:
                in_order[net.index(arc)] = entry
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
        return in_order
    if is_series(value) and len(value) == len(net.demand):
        warn_if_not_in_order(net, value, name)
    return value


def _in_location_order(net: Network, value: Any, name: str, missing: float | None) -> Any:
    """The argument as one entry for all locations, or one for each. They are not checked."""
    _refuse_a_set(value, name, "locations")
    given = by_location(net, value, name)
    if given is None:
        return value
    places = set(net.locations)
    for place in given:
        if place not in places:
            raise ValueError(_not_a_location(net, place, name))
    left_out = [place for place in net.locations if place not in given]
    if left_out and missing is None:
        raise ValueError(f"{name} of {left_out[0]!r} is missing. {FINITE.advice}")
    return [given.get(place, missing) for place in net.locations]


def _not_a_location(net: Network, key: Any, name: str) -> str:
    return (
        f"{name}: {key!r} is not a location of this network. "
        f"Give one from net.locations, such as {net.locations[0]!r}."
    )


def _refuse_a_set(value: Any, name: str, keys: str) -> None:
    if isinstance(value, Set):
        raise ValueError(
            f"{name} is a set, which has no order. Give a list, or a mapping from {keys}."
        )


def _checked(
    given: Any, name: str, allowed: Allowed, kind: str, size: int, describe: Callable[[int], str]
) -> Floats:
    """An allowed number for each of ``size`` arcs or locations. ``describe`` names the k-th."""
    if isinstance(given, Iterator):
        given = list(given)
    numbers = to_floats(given)
    if numbers.ndim == 0:
        if not _is_allowed(numbers[None], [given], allowed).all():
            raise ValueError(f"{name} is {given!r}. {allowed.advice}")
        return frozen(np.full(size, numbers))

    if numbers.shape != (size,):
        raise ValueError(
            f"{name} has shape {numbers.shape} but the network has {size} {kind}s. "
            f"Give one number for each of the {size} {kind}s, in the order of net.{kind}s."
        )
    good = _is_allowed(numbers, given, allowed)
    if not good.all():
        k = int(np.argmin(good))
        entry = _in_words(list(given)[k])
        raise ValueError(f"{name} of {describe(k)} is {entry}. {allowed.advice}")
    return frozen(numbers)


def _is_allowed(numbers: Floats, given: Any, allowed: Allowed) -> Mask:
    """Which entries are allowed. A NaN that stands for a word or a date is not a gap."""
    good = allowed.includes(numbers)
    if allowed.gaps and not good.all():
        is_gap = np.array([is_missing(entry) for entry in entries(given)])
        return good | is_gap | np.isinf(numbers)
    return good


def _texts(given: Any, name: str, kind: str, size: int) -> list[str]:
    texts = [as_text(entry) for entry in ([given] if isinstance(given, str) else entries(given))]
    if len(texts) != size:
        raise ValueError(
            f"{name} has length {len(texts)} but the network has {size} {kind}s. Give one text "
            f"for each, in the order of net.{kind}s, or a mapping from some of the {kind}s."
        )
    return texts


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


def _offers_by_location(net: Network, bids: Any, name: str) -> Floats:
    """The bid of each location, from a mapping or a Series whose keys are meant as locations."""
    offers, places = as_mapping(bids, name), set(net.locations)
    for key in offers:
        if key not in places and has_arc(net, key):
            raise ValueError(f"{_not_a_location(net, key, name)} Or else give the bids all by arc.")
    return per_location(net, offers, name)


def _arcs_named_in(net: Network, bids: Any) -> Mask:
    """The arcs that a mapping has an entry for. Any other form names them all."""
    if not is_by_arc(bids):
        return np.ones(len(net.demand), dtype=bool)
    return per_arc(net, dict.fromkeys(bids.keys(), 1), "bids") > 0

"""Read the arguments of a day: its periods, and values for all of them or for each."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from adlib._arguments import PerArc, costs, per_arc
from adlib._series import as_mapping, is_by_arc, is_series
from adlib.errors import warn
from adlib.network import Floats, Indices, Network, has_arc

Hours: TypeAlias = Sequence[Network | None]
PerPeriod: TypeAlias = PerArc | Sequence[PerArc]


class Day(NamedTuple):
    """A day's rides in one table, period after period. Tails and heads index ``locations``."""

    hours: tuple[Network | None, ...]
    locations: tuple[Hashable, ...]
    parking_cost: float
    period: Indices
    tail: Indices
    head: Indices
    demand: Floats
    travel_time: Floats
    cost: Floats
    ad_revenue: Floats

    def split(self, values: Floats) -> tuple[Floats, ...]:
        """One array for each period, from one for all the rides."""
        return tuple(np.split(values, np.searchsorted(self.period, range(1, len(self.hours)))))


def read_day(hours: Hours, cost: PerPeriod, ad_revenue: PerPeriod, parking_cost: float) -> Day:
    """Validate the arguments of :func:`adlib.daily_prices`, and match locations by label."""
    if not isinstance(hours, Sequence) or isinstance(hours, str):
        raise ValueError(
            f"hours is a {type(hours).__name__}. Give a list with a Network for each period, "
            "in the order of the day."
        )
    for t, net in enumerate(hours):
        if not (net is None or isinstance(net, Network)):
            raise ValueError(
                f"hours[{t}] is a {type(net).__name__}. Give a Network, or None for a period "
                "with no rides."
            )
    nets = {t: net for t, net in enumerate(hours) if net is not None}
    if not nets:
        raise ValueError("hours has no period with rides. Give a list of one or more Networks.")
    is_number = isinstance(parking_cost, Real) and not isinstance(parking_cost, bool)
    if not (is_number and float(parking_cost) >= 0):
        raise ValueError(
            f"parking_cost is {parking_cost!r}. Give one number of 0 or more, or math.inf to "
            "keep the periods apart."
        )

    _warn_of_strangers(nets)
    number: dict[Hashable, int] = {}
    tails, heads = [], []
    for net in nets.values():
        own = np.array([number.setdefault(place, len(number)) for place in net.locations])
        tails.append(own[net.tail])
        heads.append(own[net.head])
    return Day(
        tuple(hours),
        tuple(number),
        float(parking_cost),
        np.repeat(list(nets), [len(net.demand) for net in nets.values()]),
        np.concatenate(tails),
        np.concatenate(heads),
        np.concatenate([net.demand for net in nets.values()]),
        np.concatenate([net.travel_time for net in nets.values()]),
        _on_rides(nets, len(hours), cost, "cost", costs),
        _on_rides(nets, len(hours), ad_revenue, "ad_revenue", _ads),
    )


def _warn_of_strangers(nets: dict[int, Network]) -> None:
    """A place that two periods label differently would quietly become two places."""
    periods: dict[Hashable, set[int]] = {}
    for t, net in nets.items():
        for place in net.locations:
            periods.setdefault(place, set()).add(t)
    doubts = []
    spelt: dict[str, Hashable] = {}
    for place, own in periods.items():
        first = spelt.setdefault(" ".join(str(place).casefold().split()), place)
        if own.isdisjoint(periods[first]):
            doubts.append(f"{first!r} and {place!r} are taken for two locations")
    for t, net in nets.items():
        if len(nets) > 1 and all(len(periods[place]) == 1 for place in net.locations):
            doubts.append(f"period {t} shares no location with any other")
    if doubts:
        advice = "Give each place one label, of one type, in every period."
        warn(f"hours: {doubts[0]}. {advice}")


def _ads(net: Network, value: PerArc) -> Floats:
    return per_arc(net, value, "ad_revenue")


def _on_rides(
    nets: dict[int, Network],
    periods: int,
    value: Any,
    name: str,
    read: Callable[[Network, PerArc], Floats],
) -> Floats:
    if isinstance(value, Mapping) or (is_series(value) and is_by_arc(value)):
        values = _shared_out(nets, value, name)
    elif isinstance(value, str) or not np.iterable(value):
        values = dict.fromkeys(nets, value)
    else:
        values = dict(enumerate(_listed(nets, periods, value, name)))
    parts = []
    for t, net in nets.items():
        try:
            parts.append(read(net, values[t]))
        except ValueError as error:
            raise ValueError(f"In period {t}, {error}") from None
    return np.concatenate(parts)


def _shared_out(nets: dict[int, Network], offers: Any, name: str) -> dict[int, Any]:
    """Give each period the entries of a mapping that are for arcs of its own."""
    offers = as_mapping(offers)
    shares = {
        t: {arc: x for arc, x in offers.items() if has_arc(net, arc)} for t, net in nets.items()
    }
    if stray := offers.keys() - set().union(*shares.values()):
        raise ValueError(
            f"{name}: {stray.pop()!r} is not an arc in any period. Give a mapping from (origin, "
            "destination) pairs, or a list with an entry for each period."
        )
    return shares


def _listed(nets: dict[int, Network], periods: int, value: Any, name: str) -> list[Any]:
    """The entries of a list by period, unless it could be a list by arc."""
    if is_series(value) and value.index.tolist() == [*range(len(value))]:
        value = value.tolist()
    if not isinstance(value, Sequence | np.ndarray):
        raise ValueError(
            f"{name} is a {type(value).__name__} that is neither by arc nor plainly by period. "
            "Give a list with an entry for each period, or a mapping from arcs."
        )
    by_arc = "For values by arc, give a mapping from arcs, or a list of one array for each period."
    if len(value) != periods:
        raise ValueError(
            f"{name} has {len(value)} entries but hours has {periods}. Give one entry for each "
            f"period. {by_arc}"
        )
    square = periods > 1 and all(len(net.demand) == periods for net in nets.values())
    if square and all(isinstance(x, Real) for x in value) and len(set(value)) > 1:
        raise ValueError(
            f"{name} has {periods} numbers, which could be for the {periods} periods or for the "
            f"{periods} arcs. {by_arc} For values by period, give "
            f"[[x] * {periods} for x in {name}]."
        )
    return list(value)

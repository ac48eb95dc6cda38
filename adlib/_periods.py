"""Read the arguments of a day: its periods, and values for all of them or for each."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from adlib._arguments import PerArc, costs, per_arc
from adlib._lists import Meaning, doubt_list, doubt_square
from adlib._series import as_mapping, is_by_arc, is_series
from adlib.errors import warn
from adlib.network import Floats, Indices, Network, has_arc

Hours: TypeAlias = Sequence[Network | None]
"""A network for each period of a day, or None for a period with no rides."""

PerPeriod: TypeAlias = PerArc | Sequence[PerArc]
"""A per-arc argument that holds all day, or a list with one for each period."""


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
        later_periods = np.arange(1, len(self.hours))
        first_rides = np.searchsorted(self.period, later_periods)
        return tuple(np.split(values, first_rides))


def read_day(hours: Hours, cost: PerPeriod, ad_revenue: PerPeriod, parking_cost: float) -> Day:
    """Check the arguments of :func:`adlib.daily_prices`, and match locations by their labels."""
    nets = _periods_with_rides(hours)
    _check_parking_cost(parking_cost)
    _warn_of_mismatched_labels(nets)

    number = _number_locations(nets)
    periods, tails, heads = [], [], []
    for t, net in nets.items():
        number_in_day = np.array([number[place] for place in net.locations])
        periods.append(np.full(len(net.demand), t))
        tails.append(number_in_day[net.tail])
        heads.append(number_in_day[net.head])

    return Day(
        hours=tuple(hours),
        locations=tuple(number),
        parking_cost=float(parking_cost),
        period=np.concatenate(periods),
        tail=np.concatenate(tails),
        head=np.concatenate(heads),
        demand=np.concatenate([net.demand for net in nets.values()]),
        travel_time=np.concatenate([net.travel_time for net in nets.values()]),
        cost=_per_ride(nets, len(hours), cost, "cost", read=costs),
        ad_revenue=_per_ride(nets, len(hours), ad_revenue, "ad_revenue", read=_ad_revenues),
    )


def _periods_with_rides(hours: Hours) -> dict[int, Network]:
    """The networks of a checked list of periods, by the number of the period."""
    if not isinstance(hours, Sequence) or isinstance(hours, str):
        raise ValueError(
            f"hours is a {type(hours).__name__}. Give a list with a Network for each period, "
            "in the order of the day."
        )
    nets = {}
    for t, net in enumerate(hours):
        if isinstance(net, Network):
            nets[t] = net
        elif net is not None:
            raise ValueError(
                f"hours[{t}] is a {type(net).__name__}. Give a Network, or None for a period "
                "with no rides."
            )
    if not nets:
        raise ValueError("hours has no period with rides. Give a list of one or more Networks.")
    return nets


def _check_parking_cost(parking_cost: float) -> None:
    is_number = isinstance(parking_cost, Real) and not isinstance(parking_cost, bool)
    if not (is_number and float(parking_cost) >= 0):
        raise ValueError(
            f"parking_cost is {parking_cost!r}. Give one number of 0 or more, or math.inf to "
            "keep the periods apart."
        )


def _number_locations(nets: dict[int, Network]) -> dict[Hashable, int]:
    """Number the day's locations, in the order in which the periods first name them."""
    number: dict[Hashable, int] = {}
    for net in nets.values():
        for place in net.locations:
            if place not in number:
                number[place] = len(number)
    return number


def _warn_of_mismatched_labels(nets: dict[int, Network]) -> None:
    """A place that two periods label differently would quietly become two places."""
    periods_of: dict[Hashable, set[int]] = {}
    for t, net in nets.items():
        for place in net.locations:
            periods_of.setdefault(place, set()).add(t)

    sign = _labels_that_look_alike(periods_of) or _period_that_stands_apart(nets, periods_of)
    if sign is not None:
        warn(f"hours: {sign}. Give each place one label, of one type, in every period.")


def _labels_that_look_alike(periods_of: dict[Hashable, set[int]]) -> str | None:
    """Describe two labels that differ only in type, case or spaces, and share no period."""
    first_with_spelling: dict[str, Hashable] = {}
    for place, periods in periods_of.items():
        spelling = " ".join(str(place).casefold().split())
        first = first_with_spelling.setdefault(spelling, place)
        if periods.isdisjoint(periods_of[first]):
            return f"{first!r} and {place!r} are taken for two locations"
    return None


def _period_that_stands_apart(
    nets: dict[int, Network], periods_of: dict[Hashable, set[int]]
) -> str | None:
    """Describe a period whose locations are in no other, if there are others."""
    if len(nets) == 1:
        return None
    for t, net in nets.items():
        if all(len(periods_of[place]) == 1 for place in net.locations):
            return f"period {t} shares no location with any other"
    return None


def _ad_revenues(net: Network, value: PerArc) -> Floats:
    return per_arc(net, value, "ad_revenue")


def _per_ride(
    nets: dict[int, Network],
    periods: int,
    value: Any,
    name: str,
    read: Callable[[Network, PerArc], Floats],
) -> Floats:
    """One number for each ride of the day. ``read`` checks the part that is for one period."""
    if isinstance(value, Mapping) or (is_series(value) and is_by_arc(value)):
        by_period = _split_mapping(nets, value, name)
    elif isinstance(value, str) or not np.iterable(value):
        by_period = dict.fromkeys(nets, value)
    else:
        entries = _list_by_period(periods, value, name)
        _doubt_periods(nets, value, name)
        by_period = dict(enumerate(entries))

    numbers = []
    for t, net in nets.items():
        try:
            numbers.append(read(net, by_period[t]))
        except ValueError as error:
            raise ValueError(f"In period {t}, {error}") from None
    return np.concatenate(numbers)


def _split_mapping(nets: dict[int, Network], value: Any, name: str) -> dict[int, Any]:
    """Give each period the entries of a mapping that are for arcs of its own."""
    by_arc = as_mapping(value)
    by_period = {}
    known_arcs: set[Hashable] = set()
    for t, net in nets.items():
        by_period[t] = {arc: entry for arc, entry in by_arc.items() if has_arc(net, arc)}
        known_arcs.update(by_period[t])

    unknown_arcs = by_arc.keys() - known_arcs
    if unknown_arcs:
        raise ValueError(
            f"{name}: {unknown_arcs.pop()!r} is not an arc in any period. Give a mapping from "
            "(origin, destination) pairs, or a list with an entry for each period."
        )
    return by_period


_HOW_TO_GIVE_BY_ARC = (
    "For values by arc, give a mapping from arcs, or a list of one array for each period."
)


def _list_by_period(periods: int, value: Any, name: str) -> list[Any]:
    """The entries of a list, an array or a plainly numbered Series, one for each period."""
    if is_series(value) and value.index.tolist() == list(range(len(value))):
        value = value.tolist()
    if not isinstance(value, Sequence | np.ndarray):
        raise ValueError(
            f"{name} is a {type(value).__name__} that is neither by arc nor plainly by period. "
            "Give a list with an entry for each period, or a mapping from arcs."
        )
    if len(value) != periods:
        raise ValueError(
            f"{name} has {len(value)} entries but hours has {periods}. Give one entry for each "
            f"period. {_HOW_TO_GIVE_BY_ARC}"
        )
    return list(value)


def _doubt_periods(nets: dict[int, Network], value: Any, name: str) -> None:
    """Doubt a list by period that also fits the arcs of a period. Refuse one that fits them all."""
    count = len(value)
    fitting = [t for t, net in nets.items() if len(net.demand) == count]
    if not fitting:
        return
    fits_all = len(fitting) == len(nets)
    if fits_all:
        by_period = f"[[x] * {count} for x in {name}]"
    else:
        by_period = f"[[x] * len(net.arcs) if net else x for net, x in zip(hours, {name})]"
    by_arc = f"dict(zip(hours[{fitting[0]}].arcs, {name})), with any other arcs of the day added"
    taken, other = Meaning("period", by_period), Meaning("arc", by_arc)
    doubt_list(value, name, count, taken, other, refuse=fits_all)
    doubt_square(value, name, row="period")

"""Prices for a cycle of periods, between which vehicles may wait. Chapter 13 has the theory."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from adlib._display import table_html
from adlib._periods import Day, Hours, PerPeriod, read_day
from adlib.beyond._waiting import candidates
from adlib.certificate import ROUNDING, certify, sum_of_products
from adlib.electrical import centred, outflow, traffic
from adlib.errors import SolverError
from adlib.network import Floats, Network, arc_table, from_indices, frozen
from adlib.pricing import best_shares, net_margin, solve

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class DailyPrices:
    """The optimum of a day of T periods, with N locations in all.

    Attributes
    ----------
    hours : tuple
        The periods, as they were given.
    locations : tuple
        Every location, in the order in which the periods first name them.
    parking_cost : float
    price, flow : tuple of T arrays
        ``price[t]`` follows ``hours[t].arcs``. A closed arc has a price of exactly 1.
    potential : (T, N) array
        The book's λ, in the order of ``locations``. It never rises by more than the parking
        cost from a period to the next. It is one of many optimal choices: compare locations
        within a period, and only those that open arcs join.
    parked : (T, N) array
        The book's W: vehicles that wait at a location from period t to the next. They are the
        fewest that will do, so each location has none at some time of day.
    payoff, consumer_surplus : float
        Totals for the day. The payoff is net of parking.
    gap : float
        The relative duality gap that certifies the answer.
    steps : int
        How many circuits were solved.

    Examples
    --------
    >>> import adlib
    >>> evening = adlib.Network.from_arcs([(1, 2, 1, 1), (2, 1, 3, 1)])
    >>> adlib.daily_prices([adlib.examples.shuttle(), evening], parking_cost=0.1).to_frame()
       period  origin  destination  price  flow
    0       0       1            2   0.85  0.45
    1       0       2            1   0.75  0.25
    2       1       1            2   0.75  0.25
    3       1       2            1   0.85  0.45
    """

    hours: tuple[Network | None, ...]
    locations: tuple[Hashable, ...]
    parking_cost: float
    price: tuple[Floats, ...]
    flow: tuple[Floats, ...]
    potential: Floats
    parked: Floats
    payoff: float
    consumer_surplus: float
    gap: float
    steps: int

    def to_frame(self) -> pd.DataFrame:
        """A table with a row for each arc of each period. Periods count from 0."""
        import pandas as pd

        tables = {
            t: arc_table(net, price=self.price[t], flow=self.flow[t])
            for t, net in enumerate(self.hours)
            if net is not None
        }
        return pd.concat(tables, names=["period"]).reset_index(level=0).reset_index(drop=True)

    def __repr__(self) -> str:
        flow, periods = np.concatenate(self.flow), len(self.hours)
        closed = f"{(flow == 0).sum():,} of {len(flow):,} arcs closed"
        length = f"{periods:,} period{'s' * (periods > 1)}"
        return f"DailyPrices(payoff {self.payoff:.6g}, {length}, {closed})"

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())


def daily_prices(
    hours: Hours, cost: PerPeriod = 0.6, ad_revenue: PerPeriod = 0.0, parking_cost: float = 0.0
) -> DailyPrices:
    """The prices that maximise a day's payoff, when vehicles may wait from period to period.

    A ride ends in the period in which it starts, and the first period follows the last.

    Parameters
    ----------
    hours : list of Network
        Periods of equal length, in order, with None for one that has no rides. Demand counts
        the riders of a whole period. Locations are matched by their labels, with a warning if
        some look mismatched. The periods may differ in their arcs, and vehicles can wait at a
        location in a period that lacks it.
    cost, ad_revenue : number, mapping from arcs, column name, or list
        The first three hold for every period; a mapping may name arcs that only some periods
        have. A list has an entry for each *period*, in any form that :func:`optimal_prices`
        takes. A list of numbers that could as well be by arc is refused.
    parking_cost : float
        The book's κ, for one vehicle that waits from one period to the next. With ``math.inf``
        none waits, and each period is priced alone.

    Raises
    ------
    SolverError
        If the duality gap or the imbalance cannot be brought below 1e-9.

    Examples
    --------
    >>> morning = Network.from_arcs([("A", "B", 3, 1), ("B", "A", 1, 1)])
    >>> evening = Network.from_arcs([("A", "B", 1, 1), ("B", "A", 3, 1)])
    >>> day = daily_prices([morning, evening], parking_cost=0.05)
    >>> round(day.payoff, 6), day.price[0], day.parked[0]
    (0.285, array([0.825, 0.775]), array([0. , 0.3]))
    """
    day = read_day(hours, cost, ad_revenue, parking_cost)
    margin = 1 + day.ad_revenue - day.cost
    if day.parking_cost == math.inf or len(day.hours) == 1:
        return _apart(day, margin)
    rides, method = in_layers(day), _linked if day.parking_cost else _together
    for potential, stock, steps in method(day, rides, margin):
        if answer := _certified(day, rides, margin, potential, stock, steps):
            return answer
    raise SolverError(
        "No prices could be certified for this day. Demands, times or ads probably span too "
        "many orders of magnitude; leave out the arcs with next to no demand."
    )


def in_parallel(day: Day) -> Network:
    """Every ride of the day on one set of locations, where an arc may occur many times."""
    return from_indices(
        day.locations, tail=day.tail, head=day.head, demand=day.demand, travel_time=day.travel_time
    )


def in_layers(day: Day) -> Network:
    """Every ride of the day, with location i of period t as the node tN + i."""
    n = len(day.locations)
    nodes, first = tuple(range(n * len(day.hours))), n * day.period
    return from_indices(
        nodes,
        tail=first + day.tail,
        head=first + day.head,
        demand=day.demand,
        travel_time=day.travel_time,
    )


def _apart(day: Day, margin: Floats) -> DailyPrices:
    """Each period priced alone. Their certificates together are one for the day."""
    number = {place: k for k, place in enumerate(day.locations)}
    periods = zip(day.hours, day.split(margin), strict=True)
    optima = {t: solve(net, own) for t, (net, own) in enumerate(periods) if net is not None}
    potential = np.zeros((len(day.hours), len(number)))
    for t, best in optima.items():
        potential[t, [number[place] for place in best.network.locations]] = best.potential
    times, none = range(len(day.hours)), frozen(np.zeros(0))
    return DailyPrices(
        hours=day.hours,
        locations=day.locations,
        parking_cost=day.parking_cost,
        price=tuple(optima[t].price if t in optima else none for t in times),
        flow=tuple(optima[t].flow if t in optima else none for t in times),
        potential=frozen(potential),
        parked=frozen(np.zeros(potential.shape)),
        payoff=sum(best.payoff for best in optima.values()),
        consumer_surplus=sum(best.consumer_surplus for best in optima.values()),
        gap=max(best.gap for best in optima.values()),
        steps=sum(best.steps for best in optima.values()),
    )


def _together(day: Day, rides: Network, margin: Floats) -> Iterator[tuple[Floats, Floats, int]]:
    best, periods = solve(in_parallel(day), margin), len(day.hours)
    gained, busy = -outflow(rides, best.flow).reshape(periods, -1), _traffic(rides, periods)
    # What rounding leaves over at the end of the day is put down to the busiest period.
    gained[busy.argmax(axis=0), range(len(day.locations))] -= gained.sum(axis=0)
    stock = gained.cumsum(axis=0)
    yield np.tile(best.potential, (periods, 1)), stock - stock.min(axis=0), best.steps


def _linked(day: Day, rides: Network, margin: Floats) -> Iterator[tuple[Floats, Floats, int]]:
    periods = len(day.hours)
    for rough, stock, steps in candidates(rides, margin, periods, day.parking_cost):
        mean = rough.mean(axis=0)
        potential = rough - (mean - centred(in_parallel(day), mean))
        # The bound needs every rise within the parking cost, so trim what rounding has left.
        for t in range(1 - periods, periods):
            np.minimum(potential[t], potential[t - 1] + day.parking_cost, out=potential[t])
        yield potential, stock, steps


def _traffic(rides: Network, periods: int) -> Floats:
    """The demand into and out of each location, in a row for each period."""
    return traffic(rides, rides.demand).reshape(periods, -1)


def _certified(
    day: Day, rides: Network, margin: Floats, potential: Floats, stock: Floats, steps: int
) -> DailyPrices | None:
    """The answer at a feasible λ, if its flows balance with the stocks and meet the dual bound."""
    periods = len(day.hours)
    weight = day.demand * day.travel_time
    s = net_margin(rides, margin, potential.ravel())
    share = best_shares(margin, s)
    flow = day.demand * share
    rounding = ROUNDING * margin.max() * _traffic(rides, periods).sum(axis=0)
    stock = np.where(stock > rounding, stock, 0)

    parking = day.parking_cost * stock.sum() if stock.any() else 0.0
    payoff = float(sum_of_products(weight, share, margin - share) - parking)
    positive_s = np.maximum(s, 0)
    bound = sum_of_products(weight, positive_s, positive_s) / 4
    lost = outflow(rides, flow).reshape(stock.shape) + stock - np.roll(stock, 1, axis=0)
    certificate = certify(
        rides,
        margin,
        gap=bound - payoff,
        scale=bound,
        imbalance=lost.ravel(),
        leeway=np.tile(2 * rounding, periods),
    )
    if not certificate.holds:
        return None
    return DailyPrices(
        hours=day.hours,
        locations=day.locations,
        parking_cost=day.parking_cost,
        price=day.split(frozen(1 - share)),
        flow=day.split(frozen(flow)),
        potential=frozen(potential),
        parked=frozen(stock),
        payoff=payoff,
        consumer_surplus=sum_of_products(weight, share, share) / 2,
        gap=certificate.gap,
        steps=steps,
    )

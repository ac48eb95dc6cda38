"""Prices for a cycle of periods, between which vehicles may wait. Chapter 13 has the theory.

There are three cases. If no vehicle may wait, each period is priced alone. If parking is free, the
potentials are the same all day, and the periods are priced as one network. In between, the periods
are linked by the method of _waiting.py.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from adlib._cycles import warn_that_nothing_runs, why_no_arc_can_run
from adlib._display import ByEach, above_settings, counted, table_html, with_settings
from adlib._docstrings import fill_docstring
from adlib._periods import Day, Hours, PerPeriod, read_day
from adlib.beyond._waiting import Candidate, candidates
from adlib.certificate import ROUNDING, certify, sum_of_products
from adlib.electrical import centred, outflow, traffic
from adlib.errors import SolverError, warn
from adlib.network import Floats, Network, arc_table, from_indices, frozen
from adlib.pricing import best_shares, net_margin, solve

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class DailyPrices:
    """The best prices for each period of a day. :func:`daily_prices` returns one.

    The day has T periods, and N locations in all.

    Attributes
    ----------
    hours : tuple
        The periods, as they were given.
    locations : tuple
        Every location, in the order in which the periods first name them.
    parking_cost : float
        What it costs for one vehicle to wait from a period to the next.
    price : tuple of T arrays
        What a rider pays for each time slot of a ride. ``price[t]`` is in the order of
        ``hours[t].arcs``. It is exactly 1 on a closed arc, which carries nobody.
    flow : tuple of T arrays
        The vehicles that set out on each arc during each period, in the same order.
    potential : (T, N) array
        What a vehicle is worth at each location in each period, λ, in the order of
        ``locations``. It never rises by more than the parking cost from a period to the next.
        It is one of many optimal choices: compare locations within a period, and only those
        that open arcs join.
    parked : (T, N) array
        The vehicles that wait at each location from each period to the next. They are the
        fewest that will do, so each location has none at some time of day.
    payoff : float
        The fleet's profit for the whole day, after it has paid for parking.
    consumer_surplus : float
        What the day's riders would have been willing to pay, less what they do pay.
    gap : float
        The relative duality gap: no prices could earn more than this share above ``payoff``.
    steps : int
        How many circuits were solved.

    References
    ----------
    Chapter 13 of the book.

    Examples
    --------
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
        """Tabulate the result.

        Returns
        -------
        pandas.DataFrame
            A row for each arc of each period, with its price and flow. Periods count from 0.
        """
        import pandas as pd

        tables = {
            t: arc_table(net, price=self.price[t], flow=self.flow[t])
            for t, net in enumerate(self.hours)
            if net is not None
        }
        stacked = pd.concat(tables, names=["period"])
        return stacked.reset_index(level="period").reset_index(drop=True)

    def __repr__(self) -> str:
        flow = np.concatenate(self.flow)
        closed = f"{(flow == 0).sum():,} of {len(flow):,} arcs closed"
        periods = counted(len(self.hours), "period")
        return above_settings(f"DailyPrices(payoff {self.payoff:.6g}, {periods}, {closed})", self)

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())


@fill_docstring
def daily_prices(
    hours: Hours, cost: PerPeriod = 0.6, ad_revenue: PerPeriod = 0.0, parking_cost: float = 0.0
) -> DailyPrices:
    """Find the prices that earn a taxi fleet the most over a day whose demand changes.

    The day is a cycle of periods, each with its own network. Vehicles need not balance within
    a period: those that pile up in the morning may wait, at a cost, for the evening's riders.
    A ride ends in the period in which it starts, and the first period follows the last.

    Parameters
    ----------
    hours : list of Network
        Periods of equal length, in order, with None for one that has no rides. Demand counts
        the riders of a whole period. The periods may differ in their arcs, and vehicles can
        wait at a location in a period that lacks it. Locations are matched by their labels.
    cost : float, mapping from arcs, column name, or list
        What it costs to drive a rider for one time slot: at least 0, and below 1, which is the
        most that any rider will pay for a slot. A number, a mapping or a column name holds for
        every period, and a mapping may name arcs that only some periods have. A list has an
        entry for each *period*, in any form that :func:`optimal_prices` takes. A list of
        numbers that would also fit the arcs of every period is refused.
    ad_revenue : float, mapping from arcs, column name, or list
        What advertisers pay the fleet for each time slot of a ride, in the same money and the
        same forms as the cost. An arc that is left out earns nothing.
    parking_cost : float
        What it costs for one vehicle to wait from a period to the next. With ``math.inf`` none
        waits, and each period is priced alone.

    Returns
    -------
    DailyPrices
        The prices and flows of each period, the vehicles that wait, and the day's payoff.

    Raises
    ------
    SolverError
        If the answer cannot be proved optimal and balanced, to one part in a billion.

    Warns
    -----
    AdlibWarning
        If the periods seem to give one place different labels, or if nobody rides all day. Also
        if a list of numbers would fit the arcs of some period, or an array is square.

    See Also
    --------
    adlib.optimal_prices : The same for a demand that never changes.

    References
    ----------
    Chapter 13 of the book. The model adds waiting vehicles to that of %(paper)s.

    Examples
    --------
    People ride from A to B in the morning, and back in the evening. So vehicles wait at B.

    >>> morning = adlib.Network.from_arcs([("A", "B", 3, 1), ("B", "A", 1, 1)])
    >>> evening = adlib.Network.from_arcs([("A", "B", 1, 1), ("B", "A", 3, 1)])
    >>> day = adlib.daily_prices([morning, evening], parking_cost=0.05)
    >>> round(day.payoff, 6), day.price[0], day.parked[0]
    (0.285, array([0.825, 0.775]), array([0. , 0.3]))
    """
    day = read_day(hours, cost, ad_revenue, parking_cost)
    best = _solve(day)
    if best.payoff == 0:
        _warn_that_nothing_runs(day)
    return with_settings(
        best,
        cost=_as_setting(day, day.cost),
        ad_revenue=_as_setting(day, day.ad_revenue),
        parking_cost=day.parking_cost,
    )


def _as_setting(day: Day, values: Floats) -> Floats | ByEach:
    """The values of the rides, or of the periods if each period has only one."""
    periods = [rides for rides in day.split(values) if len(rides) > 0]
    if any(rides.min() < rides.max() for rides in periods):
        return values
    return ByEach("period", np.array([rides[0] for rides in periods]))


def _warn_that_nothing_runs(day: Day) -> None:
    """A cycle may take several periods, and then waiting may be what costs too much."""
    whole_day = in_parallel(day)
    if why_no_arc_can_run(whole_day) or not why_no_arc_can_run(in_layers(day)):
        warn_that_nothing_runs(whole_day)
    else:
        warn(
            "No arc runs, because a vehicle can come back only in another period, and with a "
            f"parking_cost of {day.parking_cost:g} no ride pays for the wait. Give a lower one."
        )


def _solve(day: Day) -> DailyPrices:
    """The certified answer, by the method that suits the parking cost."""
    margin = 1 + day.ad_revenue - day.cost
    if day.parking_cost == math.inf or len(day.hours) == 1:
        return _price_each_period_alone(day, margin)

    rides = in_layers(day)
    demand_at = traffic(rides, rides.demand).reshape(len(day.hours), -1)  # by period and location
    attempts: Iterable[Candidate]
    if day.parking_cost == 0:
        attempts = [_with_free_parking(day, rides, margin, demand_at)]
    else:
        attempts = _with_paid_parking(day, rides, margin)

    for candidate in attempts:
        answer = _prices_if_optimal(day, rides, margin, demand_at, candidate)
        if answer is not None:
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
    first_node = n * day.period
    return from_indices(
        tuple(range(n * len(day.hours))),
        tail=first_node + day.tail,
        head=first_node + day.head,
        demand=day.demand,
        travel_time=day.travel_time,
    )


def _price_each_period_alone(day: Day, margin: Floats) -> DailyPrices:
    """The answer if no vehicle waits. The periods' certificates together are one for the day."""
    periods = len(day.hours)
    number = {place: k for k, place in enumerate(day.locations)}
    margins = day.split(margin)

    no_rides = frozen(np.zeros(0))
    price = [no_rides] * periods
    flow = [no_rides] * periods
    potential = np.zeros((periods, len(day.locations)))
    optima = []
    for t, net in enumerate(day.hours):
        if net is None:
            continue
        best = solve(net, margins[t])
        price[t] = best.price
        flow[t] = best.flow
        potential[t, [number[place] for place in net.locations]] = best.potential
        optima.append(best)

    return DailyPrices(
        hours=day.hours,
        locations=day.locations,
        parking_cost=day.parking_cost,
        price=tuple(price),
        flow=tuple(flow),
        potential=frozen(potential),
        parked=frozen(np.zeros(potential.shape)),
        payoff=sum(best.payoff for best in optima),
        consumer_surplus=sum(best.consumer_surplus for best in optima),
        gap=max(best.gap for best in optima),
        steps=sum(best.steps for best in optima),
    )


def _with_free_parking(day: Day, rides: Network, margin: Floats, demand_at: Floats) -> Candidate:
    """Price the periods as one network, and let the stocks take up each period's imbalance."""
    periods = len(day.hours)
    best = solve(in_parallel(day), margin)
    gained = -outflow(rides, best.flow).reshape(periods, -1)

    # What rounding leaves over at the end of the day is put down to the busiest period.
    busiest_period = demand_at.argmax(axis=0)
    gained[busiest_period, np.arange(len(day.locations))] -= gained.sum(axis=0)

    stock = gained.cumsum(axis=0)
    stock -= stock.min(axis=0)
    return Candidate(np.tile(best.potential, (periods, 1)), stock, best.steps)


def _with_paid_parking(day: Day, rides: Network, margin: Floats) -> Iterator[Candidate]:
    """The candidates of the method of multipliers, with their potentials centred and feasible."""
    periods = len(day.hours)
    for potential, stock, steps in candidates(rides, margin, periods, day.parking_cost):
        daily_mean = potential.mean(axis=0)
        component_mean = daily_mean - centred(in_parallel(day), daily_mean)
        potential = potential - component_mean

        # The bound needs every rise within the parking cost, so trim what rounding has left. A
        # cut can pass on from any period to any other, so go round the day twice.
        for t in range(1 - periods, periods):
            potential[t] = np.minimum(potential[t], potential[t - 1] + day.parking_cost)
        yield Candidate(potential, stock, steps)


def _prices_if_optimal(
    day: Day, rides: Network, margin: Floats, demand_at: Floats, candidate: Candidate
) -> DailyPrices | None:
    """The prices at a feasible λ, if their flows balance with the stocks and meet its bound."""
    periods = len(day.hours)
    weight = day.demand * day.travel_time
    s = net_margin(rides, margin, candidate.potential.ravel())
    share = best_shares(margin, s)
    flow = day.demand * share

    least_stock = ROUNDING * margin.max() * demand_at.sum(axis=0)
    stock = np.where(candidate.stock > least_stock, candidate.stock, 0)
    stock_before = np.roll(stock, 1, axis=0)
    imbalance = outflow(rides, flow).reshape(stock.shape) + stock - stock_before

    parking = day.parking_cost * float(stock.sum())
    payoff = sum_of_products(weight, share, margin - share) - parking
    positive_s = np.maximum(s, 0)
    bound = sum_of_products(weight, positive_s, positive_s) / 4
    certificate = certify(
        rides,
        margin,
        gap=bound - payoff,
        scale=bound,
        imbalance=imbalance.ravel(),
        leeway=np.tile(2 * least_stock, periods),
    )
    if not certificate.holds:
        return None

    return DailyPrices(
        hours=day.hours,
        locations=day.locations,
        parking_cost=day.parking_cost,
        price=day.split(frozen(1 - share)),
        flow=day.split(frozen(flow)),
        potential=frozen(candidate.potential),
        parked=frozen(stock),
        payoff=payoff,
        consumer_surplus=sum_of_products(weight, share, share) / 2,
        gap=certificate.gap,
        steps=candidate.steps,
    )

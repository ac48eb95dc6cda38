"""A day of periods, with vehicles that wait between them, as one quadratic programme."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from adlib._docstrings import fill_docstring
from adlib._periods import Hours, PerPeriod, read_day
from adlib.errors import like_warnings_as_one
from adlib.network import Floats
from adlib.reference.solving import incidence_matrix, require_accuracy, solve_with_piqp


@dataclass(frozen=True, eq=False)
class ReferenceDay:
    """The best prices of a day, as :func:`adlib.reference.daily_prices` finds them.

    Attributes
    ----------
    price : tuple of arrays
        For each period, what a rider pays on each of its arcs, for each time slot of the ride.
    flow : tuple of arrays
        For each period, the vehicles that set out on each of its arcs.
    parked : (T, N) array
        The vehicles that wait at each location from each period to the next. The columns are in
        the order in which the periods first name the locations.
    payoff : float
        The profit of the whole day, after the cost of parking.

    See Also
    --------
    adlib.DailyPrices : What the fast solver returns.

    Examples
    --------
    >>> adlib.reference.daily_prices([adlib.examples.shuttle(), None]).price[0].round(6)
    array([0.9, 0.7])
    """

    price: tuple[Floats, ...]
    flow: tuple[Floats, ...]
    parked: Floats
    payoff: float


@fill_docstring
@like_warnings_as_one()
def daily_prices(
    hours: Hours, cost: PerPeriod = 0.6, ad_revenue: PerPeriod = 0.0, parking_cost: float = 0.0
) -> ReferenceDay:
    """Find the prices that earn a fleet the most in a day, with a general-purpose solver.

    Vehicles may wait at a location from one period to the next. In each period, as many must
    leave a location or stay on as arrive or were already waiting. This quadratic programme goes
    to PIQP through CVXPY.

    Parameters
    ----------
    %(day_model)s
    %(day_parking_cost)s

    Returns
    -------
    ReferenceDay
        The prices and flows of each period, the vehicles that wait, and the payoff.

    Raises
    ------
    %(reference_error)s

    See Also
    --------
    adlib.daily_prices : The same prices, found much faster.

    References
    ----------
    Chapter 13 of the book.

    Examples
    --------
    >>> morning = adlib.examples.shuttle()
    >>> evening = adlib.Network.from_arcs([(1, 2, 1, 1), (2, 1, 3, 1)])
    >>> round(adlib.reference.daily_prices([morning, evening], parking_cost=0.1).payoff, 6)
    0.26
    """
    day = read_day(hours, cost, ad_revenue, parking_cost)
    periods, locations, arcs = len(day.hours), len(day.locations), len(day.demand)
    margin = 1 + day.ad_revenue - day.cost

    # The solver sees demands and times near 1, whatever their units.
    flow_unit, time_unit = day.demand.mean(), day.travel_time.mean()
    theta = day.demand / flow_unit
    weight = theta * (day.travel_time / time_unit)
    fee = day.parking_cost / time_unit
    may_wait = periods > 1 and fee < math.inf

    model = _model(day.hours, flow_unit, time_unit, may_wait)
    earning = weight * margin
    if may_wait:
        earning = np.r_[earning, np.full(periods * locations, -fee)]
    model.earning.value = earning
    found = solve_with_piqp(model.problem, model.unknown, arcs)

    share = np.maximum(found[:arcs], 0)
    payoff = weight @ (share * (margin - share))
    potential = np.reshape(np.asarray(model.balance.dual_value), (periods, locations))
    parked = np.zeros((periods, locations))
    if may_wait:
        parked = found[arcs:].reshape(periods, locations)
        parked = parked - parked.min(axis=0)  # a vehicle that waits all day is not needed
        payoff -= fee * parked.sum()
        potential = _with_no_gain_from_waiting(potential, fee)

    # What the arcs could earn with tolls and no constraints is a bound on the payoff.
    net_margin = margin - model.ride_outflow.T @ potential.ravel() / weight
    bound = weight @ np.maximum(net_margin, 0) ** 2 / 4
    stock_growth = parked - np.roll(parked, 1, axis=0)
    imbalance = model.ride_outflow @ share + stock_growth.ravel()
    require_accuracy(abs(bound - payoff) / (weight @ margin**2), abs(imbalance).max() / theta.max())
    return ReferenceDay(
        price=day.split(1 - share),
        flow=day.split(day.demand * share),
        parked=parked * flow_unit,
        payoff=float(payoff * flow_unit * time_unit),
    )


def _with_no_gain_from_waiting(potential: Floats, fee: float) -> Floats:
    """Lower the potentials until no waiting would pay, so that they give a true bound."""
    waits = range(len(potential))
    return np.min([np.roll(potential, wait, axis=0) + wait * fee for wait in waits], axis=0)


class _Model(NamedTuple):
    """A day's programme. It has a node, and a balance, for each location in each period."""

    problem: cp.Problem
    unknown: cp.Variable  # the share of each arc's demand that rides, then each node's stock
    earning: cp.Parameter  # the linear term of the payoff, for each of those
    balance: cp.Constraint
    ride_outflow: sparse.csr_array  # turns the shares into each node's net outflow of rides


@lru_cache(maxsize=4)
def _model(hours: Hours, flow_unit: float, time_unit: float, may_wait: bool) -> _Model:
    """The problem with its earnings left open, since compiling takes longer than solving."""
    day = read_day(hours, 0, 0, 0)
    locations = len(day.locations)
    nodes = locations * len(hours)
    theta = day.demand / flow_unit

    first_node = locations * day.period
    rides = incidence_matrix(nodes, first_node + day.tail, first_node + day.head)
    ride_outflow = rides @ sparse.diags_array(theta)
    outflow = ride_outflow
    weight = theta * day.travel_time / time_unit
    if may_wait:  # a stock leaves its own period, and arrives in the next
        here = np.arange(nodes)
        stocks = incidence_matrix(nodes, here, (here + locations) % nodes)
        outflow = sparse.hstack([ride_outflow, stocks], format="csr")
        weight = np.r_[weight, np.zeros(nodes)]

    unknown = cp.Variable(len(weight), nonneg=True)
    earning = cp.Parameter(len(weight))
    payoff = earning @ unknown - weight @ cp.square(unknown)
    balance = outflow @ unknown == 0
    problem = cp.Problem(cp.Maximize(payoff), [balance])
    return _Model(problem, unknown, earning, balance, ride_outflow)

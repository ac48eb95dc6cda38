"""Random arrivals by brute force: a state for every way to place the vehicles.

A vehicle's place is a location at which it waits, or an arc, or a stage of one, that it is on.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, pairwise
from numbers import Real
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from adlib._arguments import Allowed, PerArc, costs, per_arc
from adlib._docstrings import fill_docstring
from adlib.errors import SolverError, like_warnings_as_one
from adlib.network import Floats, Indices, Network
from adlib.reference.solving import incidence_matrix, solve, stopped_early

MOST_STATES = 5_000
MOST_STATES_FOR_A_POLICY = 1_000

_PRICES = Allowed(-np.inf, 1, "Give a finite number of at most 1.")


@dataclass(frozen=True, eq=False)
class Chain:
    """The long-run averages of a fleet, as :func:`adlib.reference.markov_chain` finds them.

    Attributes
    ----------
    availability : array
        The share of the riders at each location who get a vehicle, in the order of
        ``net.locations``.
    waiting : array
        The mean number of vehicles that wait at each location.
    payoff : float
        The fleet's mean profit for a time slot.
    states : int
        The number of ways to place the vehicles.

    See Also
    --------
    adlib.Arrivals : What the fast method returns.

    Examples
    --------
    >>> adlib.reference.markov_chain(adlib.examples.triangle(), price=0.8, fleet=4).states
    210
    """

    availability: Floats
    waiting: Floats
    payoff: float
    states: int


@fill_docstring
@like_warnings_as_one()
def markov_chain(
    net: Network,
    price: PerArc,
    fleet: int,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    *,
    stages: int = 1,
    party: int = 1,
) -> Chain:
    """Find how a tiny fleet fares when riders arrive at random, by listing all its states.

    Riders come to each arc as a Poisson stream, and are lost if no vehicle waits. A state says
    how many vehicles are at each location and on each arc. The long-run chance of every state
    comes from one linear system, with no use of the product form.

    Parameters
    ----------
    %(net)s
    price : float, array in arc order, mapping from arcs, or column name
        What a rider pays for each time slot of a ride. It is at most 1, and less on some arc.
    %(whole_fleet)s
    %(cost)s
    %(ad_revenue)s
    stages : int
        A ride takes this many exponential times in a row, whose means add up to the arc's travel
        time. More stages make its length less variable.
    party : int
        Riders come this many at a time, at the same mean rate, and each needs a vehicle.

    Returns
    -------
    Chain
        The availability and the waiting vehicles at each location, and the payoff.

    Raises
    ------
    ValueError
        If there are more than 5,000 states, or the answer depends on where the vehicles start.
    SolverError
        If the chain's rates differ by a factor of more than 1e8.

    See Also
    --------
    adlib.random_arrivals : The same averages for far larger fleets, if riders come singly.

    References
    ----------
    Chapter 14 of the book.

    Examples
    --------
    >>> chain = adlib.reference.markov_chain(adlib.examples.triangle(), price=0.8, fleet=4)
    >>> chain.availability.round(7)
    array([0.4100064, 0.5466752, 0.4100064])
    """
    a, c = per_arc(net, ad_revenue, "ad_revenue"), costs(net, cost)
    fleet = _whole_number("fleet", fleet)
    stages = _whole_number("stages", stages)
    party = _whole_number("party", party)
    p = _checked_prices(net, price)
    riders = net.demand * (1 - p)

    # The places are the locations in use, and then the stages of each open arc.
    open_arcs = np.flatnonzero(riders)
    used = np.union1d(net.tail[open_arcs], net.head[open_arcs]).tolist()
    states = _States(len(used) + stages * len(open_arcs), fleet, MOST_STATES)

    jumps, rates = [], []
    for number, k in enumerate(open_arcs):
        origin, destination = used.index(net.tail[k]), used.index(net.head[k])
        first_stage = len(used) + stages * number
        route = [*range(first_stage, first_stage + stages), destination]

        start = states.move(origin, first_stage, most=party)
        jumps.append(start)
        rates.append(np.full(len(start.before), riders[k] / party))
        for here, there in pairwise(route):
            advance = states.move(here, there)
            jumps.append(advance)
            rates.append(stages / net.travel_time[k] * states.counts[advance.before, here])
    chance = _stationary(_joined(jumps), np.concatenate(rates), len(states.counts))

    idle = states.counts[:, : len(used)].astype(float)
    availability = np.zeros(len(net.locations))
    availability[used] = chance @ np.minimum(idle / party, 1)
    waiting = np.zeros(len(net.locations))
    waiting[used] = chance @ idle
    payoff = (availability[net.tail] * riders * net.travel_time) @ (p + a - c)
    return Chain(availability, waiting, float(payoff), states=len(chance))


@fill_docstring
def best_policy_payoff(
    net: Network, fleet: int, cost: PerArc, ad_revenue: PerArc, empty_cost_ratio: float = math.inf
) -> float:
    """Find the most that a tiny fleet can earn if its prices may depend on where its vehicles are.

    Riders arrive at random, and travel times are exponential. The unknowns are the share of time
    spent in each state, and how often a ride, or an empty trip along an arc, starts from that
    state. There may be at most 1,000 states.

    Parameters
    ----------
    %(net)s
    %(whole_fleet)s
    %(cost)s
    %(ad_revenue)s
    %(empty_move_cost)s

    Returns
    -------
    float
        The mean payoff for a time slot, in the long run.

    References
    ----------
    Chapter 14 of the book.
    """
    a, c = per_arc(net, ad_revenue, "ad_revenue"), costs(net, cost)
    if not (isinstance(empty_cost_ratio, Real) and empty_cost_ratio >= 0):
        raise ValueError(f"empty_cost_ratio is {empty_cost_ratio!r}. Give 0 or more, or math.inf.")
    # The places are the n locations, and then the arcs.
    n = len(net.locations)
    states = _States(n + len(a), _whole_number("fleet", fleet), MOST_STATES_FOR_A_POLICY)
    time_unit = net.travel_time.mean()
    theta, xi = net.demand * time_unit, net.travel_time / time_unit

    # Each way for a trip to start has its arc, and each way for one to end has its rate.
    starts_by_arc = [states.move(i, n + k) for k, i in enumerate(net.tail)]
    ends_by_arc = [states.move(n + k, j) for k, j in enumerate(net.head)]
    starts, ends = _joined(starts_by_arc), _joined(ends_by_arc)
    arc = np.repeat(np.arange(len(a)), [len(start.before) for start in starts_by_arc])
    end_rate = np.concatenate(
        [states.counts[end.before, n + k] / xi[k] for k, end in enumerate(ends_by_arc)]
    )

    # A share y of the riders, for a time t, is share = ty. The discount, ty², is share²/t.
    time = cp.Variable(len(states.counts), nonneg=True)
    share = cp.Variable(len(arc), nonneg=True)
    discount = cp.Variable(len(arc))
    t = time[starts.before]
    cone = cp.SOC(t + discount, cp.vstack([2 * share, t - discount]))  # discount ≥ share²/t

    weight = (theta * xi)[arc]
    payoff = (weight * (1 + a - c)[arc]) @ share - weight @ discount
    starting = cp.multiply(theta[arc], share)
    if empty_cost_ratio < math.inf:
        empty = cp.Variable(len(arc), nonneg=True)
        payoff -= empty_cost_ratio * (c * xi)[arc] @ empty
        starting += empty

    # Each state is entered as often as it is left. One of these equations follows from the rest.
    ending = cp.multiply(end_rate, time[ends.before])
    inflow = states.net_inflow(starts) @ starting + states.net_inflow(ends) @ ending
    problem = cp.Problem(cp.Maximize(payoff), [cone, inflow[1:] == 0, cp.sum(time) == 1])
    solve(problem, solver=cp.CLARABEL, tol_gap_abs=1e-7, tol_gap_rel=1e-7, tol_feas=1e-7)
    if problem.status != cp.OPTIMAL:
        raise stopped_early(problem)
    return float(problem.value)


class _Jumps(NamedTuple):
    """Jumps between states, by the numbers of the states that they leave and enter."""

    before: Indices
    after: Indices


def _joined(several: Sequence[_Jumps]) -> _Jumps:
    before = np.concatenate([jumps.before for jumps in several])
    after = np.concatenate([jumps.after for jumps in several])
    return _Jumps(before, after)


class _States:
    """Every way to share the fleet among some places. ``counts`` has a row for each way."""

    def __init__(self, places: int, fleet: int, limit: int) -> None:
        if max(places, fleet) > limit or math.comb(places + fleet - 1, fleet) > limit:
            raise ValueError(
                f"fleet is {fleet:,}, which gives more than {limit:,} states on this network. Give "
                "fewer vehicles or fewer arcs. adlib.random_arrivals needs no list of states."
            )
        ways = combinations_with_replacement(range(places), fleet)
        self.counts = np.array([np.bincount(way, minlength=places) for way in ways], np.int16)
        self._numbers = {row.tobytes(): k for k, row in enumerate(self.counts)}

    def move(self, start: int, end: int, most: int = 1) -> _Jumps:
        """Send up to ``most`` vehicles from ``start`` to ``end``, in each state that has one."""
        before = np.flatnonzero(self.counts[:, start])
        counts = self.counts[before]
        most = min(most, MOST_STATES)  # no fleet is larger, and this fits the counts' 16 bits
        sent = np.minimum(counts[:, start], most)
        counts[:, start] -= sent
        counts[:, end] += sent
        after = np.array([self._numbers[row.tobytes()] for row in counts])
        return _Jumps(before, after)

    def net_inflow(self, jumps: _Jumps) -> sparse.csr_array:
        """The matrix that turns how often each jump happens into each state's net gain."""
        return -incidence_matrix(len(self.counts), jumps.before, jumps.after)


def _stationary(jumps: _Jumps, rate: Floats, size: int) -> Floats:
    """The chance of each state, at which as much probability enters it as leaves."""
    rates = sparse.csr_array((rate, (jumps.before, jumps.after)), shape=(size, size))

    # The answer is unique if just one class of states has no way out.
    classes, class_of = connected_components(rates, connection="strong")
    source, target = class_of[jumps.before], class_of[jumps.after]
    with_a_way_out = np.unique(source[source != target])
    if classes - len(with_a_way_out) > 1:
        raise ValueError(
            "price: the answer depends on where the vehicles start. Open arcs that join the "
            "locations in use."
        )
    if rate.max() > 1e8 * rate.min():
        raise SolverError("The chain's rates span over 8 orders, so rounding could spoil it.")

    # The last balance follows from the rest. In its place, the chances must add up to 1.
    rates = rates / rate.max()
    balances = (rates - sparse.diags(rates.sum(axis=1))).T.tocsr()
    equations = sparse.vstack([balances[:-1], np.ones((1, size))], format="csc")
    right_side = np.r_[np.zeros(size - 1), 1]
    return spsolve(equations, right_side, permc_spec="MMD_AT_PLUS_A")


def _checked_prices(net: Network, price: PerArc) -> Floats:
    """A price for each arc, at which somebody rides."""
    p = per_arc(net, price, "price", missing=None, allowed=_PRICES)
    if p.min() == 1:
        raise ValueError("price is 1 on every arc, so nobody rides. Give less than 1 on some.")
    return p


def _whole_number(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 1 or value % 1 != 0:
        raise ValueError(f"{name} is {value!r}. Give a whole number of 1 or more.")
    return int(float(value))

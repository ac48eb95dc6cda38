"""The extended model in its convex form, as a quadratic or exponential-cone programme."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, TypeAlias

import cvxpy as cp
import networkx as nx
import numpy as np

from adlib._arguments import PerArc, costs, per_arc
from adlib._docstrings import fill_docstring
from adlib.curves import DemandCurve, Exponential, Uniform
from adlib.errors import SolverError, like_warnings_as_one
from adlib.network import Floats, Indices, Network, all_rows
from adlib.reference.solving import incidence_matrix, require_fleet, solve

Revenue: TypeAlias = Callable[[cp.Expression], cp.Expression]

_UNIFORM = Uniform()
# Clarabel often stalls on exponential cones, and shorter steps usually get it through.
_TOLERANCES = (1e-10, 1e-8)
_STEP_FRACTIONS = (0.9, 0.7, 0.5)


@dataclass(frozen=True, eq=False)
class ReferencePlan:
    """The best rides and empty moves, as :func:`adlib.reference.plan` finds them.

    The solver leaves a tiny flow on the arcs and moves that should have none.

    Attributes
    ----------
    flow : array
        The vehicles that set out with a rider on each arc in a time slot, in the order of
        ``net.arcs``.
    empty_flow : (N, N) array
        The vehicles that set out empty in a time slot, from the row's location to the column's,
        in the order of ``net.locations``.
    payoff : float
        Fares and ad revenue, less the cost of full and empty vehicles, for a time slot.
    fleet_used : float
        The vehicles on the road, full or empty.
    fleet_value : float
        What one more vehicle would add to the payoff.

    See Also
    --------
    adlib.Plan : What the fast solver returns.

    Examples
    --------
    >>> adlib.reference.plan(adlib.examples.shuttle(), empty_cost_ratio=0.25).empty_flow.round(6)
    array([[0. , 0. ],
           [0.1, 0. ]])
    """

    flow: Floats
    empty_flow: Floats
    payoff: float
    fleet_used: float
    fleet_value: float


@fill_docstring
@like_warnings_as_one()
def plan(
    net: Network,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    demand_curve: DemandCurve | Revenue = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    fleet: float = math.inf,
) -> ReferencePlan:
    """Find the rides and empty moves that earn a fleet the most, with a general-purpose solver.

    Vehicles, full and empty together, must balance at each location, and the fleet may be
    limited. The unknowns are the empty flows, and the share of each arc's demand that rides.
    This convex programme goes to Clarabel through CVXPY.

    Parameters
    ----------
    %(net)s
    %(cost_with_any_curve)s
    %(ad_revenue)s
    demand_curve : Uniform, Exponential or callable
        How the share of the demand that rides falls as the price rises. For a curve of your
        own, give a function from a CVXPY vector of shares y to their revenues, y times the
        price at y.
    %(empty_move_cost)s
    %(fleet_limit)s

    Returns
    -------
    ReferencePlan
        The flows of full and empty vehicles, the payoff, and the worth of one more vehicle.

    Raises
    ------
    SolverError
        Unless Clarabel reports an optimum.

    See Also
    --------
    adlib.optimal_plan : The same plan, found much faster.

    References
    ----------
    Chapter 10 of the book.

    Examples
    --------
    >>> round(adlib.reference.plan(adlib.examples.shuttle(), fleet=0.3).payoff, 6)
    0.09
    """
    a = per_arc(net, ad_revenue, "ad_revenue")
    c = costs(net, cost, uniform=isinstance(demand_curve, Uniform))
    require_fleet(fleet)
    moves = _empty_moves(net, c, empty_cost_ratio)
    usable = _arcs_on_cycles(net, moves)

    n = len(net.locations)
    flow, empty_flow = np.zeros(len(a)), np.zeros((n, n))
    if len(usable) == 0:
        return ReferencePlan(flow, empty_flow, payoff=0.0, fleet_used=0.0, fleet_value=0.0)

    # The solver sees flows near 1, whatever the units of demand and however low the cap.
    cap = demand_curve.max_share if isinstance(demand_curve, DemandCurve) else math.inf
    share_unit = min(cap, 1)
    flow_unit = net.demand.mean() * share_unit
    theta = net.demand[usable] / flow_unit
    weight = theta * net.travel_time[usable]

    # The rides.
    scaled_share = cp.Variable(len(usable), nonneg=True)
    share = share_unit * scaled_share
    revenue = _revenue(demand_curve, scaled_share, share_unit)
    payoff = weight @ (revenue + cp.multiply((a - c)[usable], share))
    outflow = incidence_matrix(n, net.tail[usable], net.head[usable]) @ cp.multiply(theta, share)
    busy = weight @ share

    # The empty moves.
    if moves is not None:
        empty = cp.Variable(len(moves.tail), nonneg=True)
        payoff -= (moves.cost * moves.travel_time) @ empty
        outflow += incidence_matrix(n, moves.tail, moves.head) @ empty
        busy += moves.travel_time @ empty

    constraints = [outflow == 0]
    if fleet < math.inf:
        fleet_limit = busy <= fleet / flow_unit
        constraints.append(fleet_limit)
    if cap < math.inf:
        constraints.append(share / cap <= 1)
    _solve_with_clarabel(cp.Problem(cp.Maximize(payoff), constraints))

    flow[usable] = net.demand[usable] * np.asarray(share.value)
    if moves is not None:
        empty_flow[moves.tail, moves.head] = flow_unit * np.asarray(empty.value)
    return ReferencePlan(
        flow=flow,
        empty_flow=empty_flow,
        payoff=float(payoff.value * flow_unit),
        fleet_used=float(busy.value * flow_unit),
        fleet_value=float(fleet_limit.dual_value) if fleet < math.inf else 0.0,
    )


class _Moves(NamedTuple):
    """The moves that an empty vehicle may make. The cost is for each time slot."""

    tail: Indices
    head: Indices
    travel_time: Floats
    cost: Floats


def _empty_moves(net: Network, cost: Floats, empty_cost_ratio: float) -> _Moves | None:
    """Each pair that has a travel time, and its reverse. None if no vehicle may move empty.

    A move takes its time and cost from its own pair, or else from the reverse. If neither is an
    arc, it has the mean cost.
    """
    if not empty_cost_ratio >= 0:
        raise ValueError(f"empty_cost_ratio is {empty_cost_ratio!r}. Give a number of 0 or more.")
    if empty_cost_ratio == math.inf:
        return None

    rows = all_rows(net)
    pairs = list(zip(rows.tail.tolist(), rows.head.tolist(), strict=True))
    time_of = dict(zip(pairs, rows.travel_time.tolist(), strict=True))
    cost_of = dict(zip(pairs, cost.tolist(), strict=False))  # the arcs come first
    mean_cost = (cost * net.demand) @ net.travel_time / (net.demand @ net.travel_time)

    both_ways = []
    for i, j in pairs:
        both_ways += [(i, j), (j, i)]
    moves = list(dict.fromkeys(both_ways))  # each one once, in order
    times = [time_of.get((i, j)) or time_of[j, i] for i, j in moves]
    full_costs = [cost_of.get((i, j), cost_of.get((j, i), mean_cost)) for i, j in moves]
    tail, head = np.transpose(moves)
    return _Moves(tail, head, np.array(times), empty_cost_ratio * np.array(full_costs))


def _arcs_on_cycles(net: Network, moves: _Moves | None) -> Indices:
    """The arcs from which a vehicle can come back, by rides and empty moves.

    Any other can only carry nothing, and an interior-point method needs room on both sides.
    """
    arcs = list(zip(net.tail.tolist(), net.head.tolist(), strict=True))
    graph = nx.DiGraph(arcs)
    if moves is not None:
        graph.add_edges_from(zip(moves.tail.tolist(), moves.head.tolist(), strict=True))

    component = {}
    for number, members in enumerate(nx.strongly_connected_components(graph)):
        component.update(dict.fromkeys(members, number))
    return np.flatnonzero([component[i] == component[j] for i, j in arcs])


def _revenue(curve: DemandCurve | Revenue, scaled: cp.Variable, unit: float) -> cp.Expression:
    """The revenue at the shares ``unit * scaled``, with the unit kept outside the cones."""
    if type(curve) is Uniform:
        return unit * (scaled - unit * cp.square(scaled))
    if type(curve) is Exponential:
        return unit * (cp.entr(scaled) - math.log(unit) * scaled) / curve.rate
    if callable(curve) and not isinstance(curve, type):
        return curve(unit * scaled)
    raise ValueError(
        f"demand_curve is {curve!r}. Give Uniform(), Exponential(rate), or a function that "
        "writes the revenue in CVXPY, such as lambda x: x - x**3."
    )


def _solve_with_clarabel(problem: cp.Problem) -> None:
    """Try ever shorter steps, and then a looser tolerance, until Clarabel reports an optimum."""
    for tolerance, step_fraction in product(_TOLERANCES, _STEP_FRACTIONS):
        try:
            solve(
                problem,
                solver=cp.CLARABEL,
                warm_start=False,
                max_step_fraction=step_fraction,
                tol_gap_abs=tolerance,
                tol_gap_rel=tolerance,
                tol_feas=tolerance,
            )
        except SolverError:
            continue
        if problem.status == cp.OPTIMAL:
            return
    raise SolverError("The reference solver stopped short of an optimum at every setting tried.")

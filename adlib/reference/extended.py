"""The extended model in its convex form, as a quadratic or exponential-cone programme."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import cvxpy as cp
import networkx as nx
import numpy as np
from scipy import sparse

from adlib._arguments import PerArc, costs, per_arc
from adlib.curves import DemandCurve, Exponential, Uniform
from adlib.errors import SolverError
from adlib.network import Floats, Network, all_rows

_UNIFORM = Uniform()
# Clarabel often stalls on exponential cones, and shorter steps usually get it through.
_ATTEMPTS = [
    {"max_step_fraction": step, "tol_gap_abs": gap, "tol_gap_rel": gap, "tol_feas": gap}
    for gap in (1e-10, 1e-8)
    for step in (0.9, 0.7, 0.5)
]


@dataclass(frozen=True, eq=False)
class ReferencePlan:
    """What the reference solver found. The fields mean what they do in :class:`adlib.Plan`.

    An interior-point method leaves unused arcs and moves slightly open.

    Examples
    --------
    >>> import adlib
    >>> plan(adlib.examples.shuttle(), empty_cost_ratio=0.25).empty_flow.round(6)
    array([[0. , 0. ],
           [0.1, 0. ]])
    """

    flow: Floats
    empty_flow: Floats
    payoff: float
    fleet_used: float
    fleet_value: float


def plan(
    net: Network,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    demand_curve: DemandCurve | Callable[[cp.Expression], cp.Expression] = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    fleet: float = math.inf,
) -> ReferencePlan:
    """Maximise the payoff over shares and empty flows, with Clarabel.

    The arguments are those of :func:`adlib.optimal_plan`. For a curve of your own, give instead
    a function from a CVXPY vector of shares y to the revenues y·p(y).

    Raises
    ------
    SolverError
        Unless Clarabel reports an optimum.

    Examples
    --------
    >>> import adlib
    >>> round(plan(adlib.examples.shuttle(), fleet=0.3).payoff, 6)
    0.09
    """
    a = per_arc(net, ad_revenue, "ad_revenue")
    c = costs(net, cost, isinstance(demand_curve, Uniform))
    if not fleet > 0:
        raise ValueError(f"fleet is {fleet!r}. Give a number above 0, or math.inf.")
    if not empty_cost_ratio >= 0:
        raise ValueError(f"empty_cost_ratio is {empty_cost_ratio!r}. Give a number of 0 or more.")
    cap = demand_curve.max_share if isinstance(demand_curve, DemandCurve) else math.inf
    # The solver sees flows near 1, whatever the units of demand and however low the cap.
    unit = min(cap, 1)
    riders = net.demand.mean() * unit
    theta, xi, n = net.demand / riders, net.travel_time, len(net.locations)
    moves = _moves(net, c) if empty_cost_ratio < math.inf else {}
    arcs = list(zip(net.tail.tolist(), net.head.tolist(), strict=True))

    # An arc on no cycle can only carry nothing, and an interior-point method needs room.
    circuits = nx.strongly_connected_components(nx.DiGraph([*arcs, *moves]))
    circuit = {i: k for k, members in enumerate(circuits) for i in members}
    usable = [k for k, (i, j) in enumerate(arcs) if circuit[i] == circuit[j]]
    flow, empty_flow = np.zeros(len(arcs)), np.zeros((n, n))
    if not usable:
        return ReferencePlan(flow, empty_flow, 0.0, 0.0, 0.0)

    scaled, weight = cp.Variable(len(usable), nonneg=True), (theta * xi)[usable]
    share = unit * scaled
    payoff = weight @ (_revenue(demand_curve, scaled, unit) + cp.multiply((a - c)[usable], share))
    surplus = _incidence(n, [arcs[k] for k in usable]) @ cp.multiply(theta[usable], share)
    busy = weight @ share
    if moves:
        empty = cp.Variable(len(moves), nonneg=True)
        time, full_cost = np.array(list(moves.values())).T
        payoff -= (empty_cost_ratio * full_cost * time) @ empty
        surplus += _incidence(n, list(moves)) @ empty
        busy += time @ empty
    supply = [busy <= fleet / riders] if fleet < math.inf else []
    ceiling = [share / cap <= 1] if cap < math.inf else []
    _solve(cp.Problem(cp.Maximize(payoff), [surplus == 0, *supply, *ceiling]))

    flow[usable] = net.demand[usable] * np.asarray(share.value)
    if moves:
        empty_flow[tuple(np.array(list(moves)).T)] = riders * np.asarray(empty.value)
    value = float(supply[0].dual_value) if supply else 0.0
    earned, used = float(payoff.value * riders), float(busy.value * riders)
    return ReferencePlan(flow, empty_flow, earned, used, value)


def _revenue(
    curve: DemandCurve | Callable[[cp.Expression], cp.Expression], scaled: cp.Variable, unit: float
) -> cp.Expression:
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


def _moves(net: Network, cost: Floats) -> dict[tuple[int, int], tuple[float, float]]:
    """The time of each empty move, and what a full vehicle would cost on it."""
    rows = list(zip(all_rows(net).tail.tolist(), all_rows(net).head.tolist(), strict=True))
    times = dict(zip(rows, all_rows(net).travel_time.tolist(), strict=True))
    known = dict(zip(rows, cost.tolist(), strict=False))  # the arcs come first
    usual = (cost * net.demand) @ net.travel_time / (net.demand @ net.travel_time)
    return {
        (i, j): (times.get((i, j)) or times[j, i], known.get((i, j), known.get((j, i), usual)))
        for row in rows
        for i, j in (row, row[::-1])
    }


def _incidence(n: int, pairs: list[tuple[int, int]]) -> sparse.csr_array:
    signs, columns = np.tile([1.0, -1.0], len(pairs)), np.repeat(np.arange(len(pairs)), 2)
    return sparse.csr_array((signs, (np.ravel(pairs), columns)), shape=(n, len(pairs)))


def _solve(problem: cp.Problem) -> None:
    for settings in _ATTEMPTS:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                problem.solve(solver=cp.CLARABEL, warm_start=False, **settings)
        except cp.SolverError:
            continue
        if problem.status == cp.OPTIMAL:
            return
    raise SolverError("The reference solver stopped short of an optimum at every setting tried.")

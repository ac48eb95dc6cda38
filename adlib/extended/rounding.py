"""Turn a point of the interior-point method, where nothing is quite 0, into a plan."""

from __future__ import annotations

import numpy as np

from adlib.extended.problem import Answers, Problem
from adlib.extended.scaling import Point, ScaledProblem
from adlib.network import Floats

_NEARLY_FREE = 1e-6  # a cost or a rent this small does not keep an empty vehicle from a detour


def round_and_certify(scaled: ScaledProblem, cost: Floats, point: Point) -> Answers:
    """Of each x and its slack, set to 0 the one that is on its way there. Certify the result."""
    problem, arcs = scaled.problem, scaled.problem.arcs
    in_use = point.primal[scaled.uses] > point.slack[scaled.uses]

    dual = np.zeros((len(problem.part) + 1, cost.shape[1]))
    dual[scaled.free] = point.multiplier
    if problem.fleet_is_limited:
        some_stand_idle = in_use[-1]
        dual[-1, some_stand_idle] = 0

    unrounded = point.primal[scaled.uses] * scaled.unit
    primal = np.where(in_use, unrounded, 0)

    # An arc that looks unused may have a minute share, which the dual knows better.
    best_share = problem.curve.best_share(problem.unit_costs(cost, dual))
    minute_share = np.minimum(best_share, unrounded[arcs])
    share = np.where(in_use[arcs], unrounded[arcs], minute_share)
    if problem.capped:
        is_full = point.primal[scaled.caps] < point.slack[scaled.caps]
        share[is_full] = problem.curve.max_share
    primal[arcs] = share

    if (problem.cost[problem.moves] < _NEARLY_FREE).any():
        for column in np.flatnonzero(dual[-1] < _NEARLY_FREE):
            _remove_detours(problem, primal[:, column])
    return problem.certify(cost, primal, dual)


def _remove_detours(problem: Problem, primal: Floats) -> None:
    """Free empty vehicles may wander. Reroute one plan's in place, with as few as will do."""
    from scipy.optimize import linprog  # slow to import, and seldom needed

    moves = problem.moves.start + np.flatnonzero(primal[problem.moves])
    if len(moves) == 0 or not np.isfinite(primal).all():
        return

    # The tolerances of linprog are absolute, so count vehicles in a small unit.
    arcs = problem.arcs
    demand = problem.vehicles[arcs] / problem.time[arcs]
    unit = (1e-5 * demand) @ primal[arcs]
    if unit == 0:
        unit = 1

    outflow = problem.usage[:-1]
    outflow_needed = -outflow[:, arcs] @ primal[arcs] / unit
    fewest = linprog(np.ones(len(moves)), A_eq=outflow[:, moves], b_eq=outflow_needed)
    if fewest.success:
        primal[moves] = np.maximum(fewest.x, 0) * unit

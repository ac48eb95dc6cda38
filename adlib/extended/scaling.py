"""The programme as the interior-point method sees it: in units near 1, and with no spare rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from adlib.electrical import traffic
from adlib.extended.problem import Problem
from adlib.network import Floats, Indices


class Point(NamedTuple):
    """A point of the method, or a direction in which to move one. A column is one problem.

    ``primal`` and ``slack`` have a row for each use and then, under a cap, one for each arc.
    """

    primal: Floats  # x, in multiples of each use's unit
    slack: Floats  # z
    multiplier: Floats  # y: those entries of λ and ν that are not held at 0

    def take(self, columns: Indices) -> Point:
        """A copy with only some of the problems."""
        return Point._make(array.take(columns, axis=1) for array in self)


class ScaledProblem:
    """What the method works out once for a whole batch.

    Each use has a unit of its own, so that a quiet arc's price comes out as exactly as a busy
    arc's, and a tiny fleet as exactly as a large one.

    Attributes
    ----------
    uses, caps : slice
        The rows of a point that are for the uses, and those that are for the caps.
    unit : array
        A column with the unit of each use.
    slack_guess : array
        A column with a first guess at the slack of each use.
    free : array
        The entries of (λ, ν) that are unknown. The others are held at 0.
    charge, usage, supply
        C, A and b in the equations of solver.py.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.uses = slice(0, len(problem.time))
        self.caps = slice(len(problem.time), None)

        share = _typical_share(problem)
        arc_unit = _arc_units(problem, share)
        flow_per_move = _flow_per_move(problem, arc_unit)
        unit = np.full(len(problem.time), problem.fleet)  # which remains for standing idle
        unit[problem.arcs] = arc_unit
        unit[problem.moves] = _move_units(problem, flow_per_move)
        self.unit = unit[:, None]
        self.slack_guess = _slack_guess(problem, share)[:, None]

        self.free = _free_multipliers(problem, flow_per_move)
        self.charge = problem.charge[:, self.free]
        self.usage = (problem.usage[self.free] * self.unit.T).tocsr()
        supply = np.append(np.zeros(len(problem.part)), problem.fleet)
        self.supply = supply[self.free, None]
        self._assembly = _assembly_matrix(self.charge, problem.vehicles * unit)

    def shares(self, primal: Floats) -> Floats:
        """The share of each live arc's demand that a point serves."""
        problem = self.problem
        share = primal[problem.arcs] * self.unit[problem.arcs]
        if problem.capped:  # rounding may put a share a hair above the cap
            return np.minimum(share, problem.curve.max_share)
        return share

    def laplacians(self, conductance: Floats) -> Floats:
        """The matrices A D C, one for each column of conductances D, stacked on the first axis."""
        size = len(self.free)
        entries = self._assembly @ conductance
        diagonal = entries[:: size + 1]
        diagonal *= 1 + 1e-14  # closing arcs may cut a part off from its ground
        return entries.T.reshape(-1, size, size)


def _typical_share(problem: Problem) -> float:
    """The best share of an arc with the mean cost, but well inside the range of shares."""
    curve = problem.curve
    share = curve.best_share(np.array([problem.arc_cost.mean()])).item()
    if share == 0:
        share = 0.1
    return min(share, 0.5 * min(curve.max_share, 1))


def _arc_units(problem: Problem, share: float) -> Floats:
    """The typical share, or less where that would tie up too much of the fleet."""
    most_vehicles = 4 * problem.fleet / max(len(problem.time), 1)
    return np.minimum(share, most_vehicles / problem.vehicles[problem.arcs])


def _flow_per_move(problem: Problem, arc_unit: Floats) -> Floats:
    """Each location's typical traffic in riders, spread over the empty moves that leave it."""
    live_flow = arc_unit * problem.vehicles[problem.arcs] / problem.time[problem.arcs]
    flow = np.zeros(len(problem.net.demand))
    flow[problem.live] = live_flow
    riders = traffic(problem.net, flow)
    stand_in = live_flow.mean() if len(live_flow) else 1.0
    riders = np.where(riders > 0, riders, stand_in)

    moves = np.bincount(problem.tail[problem.moves], minlength=len(riders))
    return riders / np.maximum(moves, 1)


def _move_units(problem: Problem, flow_per_move: Floats) -> Floats:
    """The vehicles on each empty move, if it had the typical flow of its quieter end."""
    moves = problem.moves
    flow = np.minimum(flow_per_move[problem.tail[moves]], flow_per_move[problem.head[moves]])
    return flow * problem.time[moves]


def _slack_guess(problem: Problem, share: float) -> Floats:
    """Guess that most arcs run, that few moves do, and that ν is as if all arcs were alike."""
    vehicles_for_all = problem.vehicles[problem.arcs].sum()
    if vehicles_for_all == 0:
        vehicles_for_all = 1
    common_share = min(share, problem.fleet / vehicles_for_all)
    marginal_revenue = problem.curve.marginal_revenue(np.array([common_share])).item()
    rent = max(marginal_revenue - problem.arc_cost.mean(), 0)

    slack = np.full(len(problem.time), 0.1)
    slack[problem.arcs] = 0.03
    slack[problem.moves] += problem.cost[problem.moves] + rent
    return slack


def _free_multipliers(problem: Problem, busyness: Floats) -> Indices:
    """Ground the busiest location of each part, and ν if the fleet has no limit. List the rest."""
    busiest_first = np.argsort(-busyness, kind="stable")
    _, first_of_each_part = np.unique(problem.part[busiest_first], return_index=True)
    is_free = np.ones(len(problem.part) + 1, dtype=bool)
    is_free[busiest_first[first_of_each_part]] = False
    is_free[-1] = problem.fleet_is_limited
    return np.flatnonzero(is_free)


def _assembly_matrix(charge: sparse.csr_array, weight: Floats) -> sparse.csr_array:
    """The matrix that turns conductances D into the entries of Cᵀ diag(weight D) C, in a line.

    Use k adds weight[k] D[k] C[k, i] C[k, j] to the entry (i, j). So each entry of C is paired
    with every entry of its own row.
    """
    uses, size = charge.shape
    first = charge.tocoo()
    second = charge[first.row].tocoo()  # its row e is the row of C in which entry e lies
    entry = second.row

    use = first.row[entry]
    i = first.col[entry].astype(np.intp)
    j = second.col
    values = weight[use] * first.data[entry] * second.data
    return sparse.csr_array((values, (i * size + j, use)), shape=(size * size, uses))

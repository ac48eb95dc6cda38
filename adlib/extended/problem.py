"""The extended model as a convex programme, with its dual and the certificate of an answer.

A vehicle has three kinds of *use*: to carry a rider on an arc, to make an empty move, or to stand
idle. The primal unknown x has an entry for each use. On an arc it is the share of the demand θ
that is served, and otherwise it is a number of vehicles. With ρ for the revenue, which only the
arcs have, the programme is

    maximise    Σ vehicles (ρ(x) - cost x)
    subject to  usage @ x = (0, ..., 0, Ψ)  and  x ≥ 0.

The first N constraints balance the locations, and the last one accounts for the whole fleet.
Their multipliers are the dual unknowns: the potentials λ, and then the rent ν.

A batch of problems differ only in their ads, and so in their costs. An array for a batch has a
column for each problem.
"""

from __future__ import annotations

from numbers import Real
from typing import NamedTuple

import numpy as np
from scipy import sparse

from adlib._arguments import PerArc, costs, require_dense
from adlib._cycles import strong_components
from adlib.curves import DemandCurve, Uniform, has_cap
from adlib.extended.concavity import require_concave
from adlib.network import Floats, Indices, Network, all_rows


class Answers(NamedTuple):
    """Plans within the fleet, feasible dual points, and how far from optimal they can be."""

    primal: Floats
    dual: Floats
    payoff: Floats
    gap: Floats

    def take(self, columns: Indices) -> Answers:
        """The answers to some of the problems."""
        return Answers._make(array[..., columns] for array in self)


class Problem:
    """All that the problems of a batch have in common.

    Attributes
    ----------
    arc_cost : array
        The cost of each arc of the network.
    capped : bool
        Whether the demand curve ends at a share that a plan can reach.
    part : array
        For each location, the number of the set of locations that its vehicles can circulate in.
    live : array
        The arcs of the network that lie on a cycle. Only these are uses.
    arcs, moves : slice
        Where those arcs, and the empty moves, are among the uses. If the fleet has a limit,
        standing idle comes last.
    tail, head, time, cost : array
        Each use's two ends, its travel time, and its cost for a slot before any ad.
    vehicles : array
        How many vehicles each use ties up, for each unit of x.
    charge : sparse matrix
        ``charge @ dual`` is what each use pays for a slot in rent and toll, ν + (λᵢ - λⱼ)/ξ.
    usage : sparse matrix
        ``usage @ x`` is the outflow of each location, and then the number of vehicles.
    """

    def __init__(
        self, net: Network, cost: PerArc, curve: DemandCurve, empty_cost_ratio: float, fleet: float
    ) -> None:
        self.arc_cost = costs(net, cost, uniform=isinstance(curve, Uniform))
        check_limits(empty_cost_ratio, fleet)
        require_concave(curve)
        require_dense(net, "The plan of empty moves")
        self.net = net
        self.curve = curve
        self.empty_cost_ratio = float(empty_cost_ratio)
        self.fleet = float(fleet)
        self.capped = has_cap(curve)

        moves = _empty_moves(net, self.arc_cost, self.empty_cost_ratio)
        self.part = _parts(net, moves)
        # No balanced plan uses an arc on no cycle. Left in, it would send λ off to infinity.
        self.live = live = np.flatnonzero(self.part[net.tail] == self.part[net.head])
        self.arcs = slice(0, len(live))
        self.moves = slice(len(live), len(live) + len(moves.time))

        idle = _standing_idle(self.fleet)
        self.tail = np.concatenate([net.tail[live], moves.tail, idle.tail])
        self.head = np.concatenate([net.head[live], moves.head, idle.head])
        self.time = np.concatenate([net.travel_time[live], moves.time, idle.time])
        self.cost = np.concatenate([self.arc_cost[live], moves.cost, idle.cost])
        self.vehicles = np.ones(len(self.time))
        self.vehicles[self.arcs] = net.demand[live] * net.travel_time[live]

        self.charge = _charge_matrix(self.tail, self.head, self.time, len(net.locations))
        self.usage = (self.charge.T * self.vehicles).tocsr()

    @property
    def fleet_is_limited(self) -> bool:
        return self.fleet < np.inf

    def net_costs(self, ads: Floats) -> Floats:
        """The cost less the ad revenue of each use, from a row of ``ads`` for each problem."""
        cost = np.repeat(self.cost[:, None], len(ads), axis=1)
        cost[self.arcs] -= ads.T[self.live]
        return cost

    def unit_costs(self, cost: Floats, dual: Floats) -> Floats:
        """What a slot costs on each live arc, with its rent and its toll."""
        return (cost + self.charge @ dual)[self.arcs]

    def bound(self, cost: Floats, dual: Floats) -> Floats:
        """The dual function. No plan earns more, provided that ``dual`` is feasible."""
        profit = self.vehicles[self.arcs] @ self.curve.best_profit(self.unit_costs(cost, dual))
        if self.fleet_is_limited:
            return profit + dual[-1] * self.fleet
        return profit

    def certify(self, cost: Floats, primal: Floats, dual: Floats) -> Answers:
        """Make nearly feasible points feasible, and measure how far from optimal they can be.

        Unlike adlib.certificate, this judges a whole batch, and measures an imbalance against
        the plan's own departures: with a small fleet, they are far below the demand.
        """
        primal = self._feasible_primal(primal)
        dual = self._feasible_dual(dual)
        payoff = self._payoff(cost, primal)

        # Balance holds only to rounding. What is left counts against the answer twice: at what
        # it could be worth, and as a share of all departures.
        imbalance = np.abs((self.usage @ primal)[:-1])
        worth_of_imbalance = (np.abs(dual[:-1]) * imbalance).sum(axis=0)
        gap = np.abs(self.bound(cost, dual) - payoff) + worth_of_imbalance
        departures = (self.vehicles / self.time)[self._driving] @ primal[self._driving]

        # A plan may carry nobody, so the scales need a floor.
        floor = 1e-20 * self.vehicles[self.arcs].min(initial=min(self.fleet, 1))
        floor *= min(self.curve.max_share, 1)
        relative_gap = gap / (np.abs(payoff) + floor)
        relative_imbalance = imbalance.max(axis=0) / (departures + floor)
        return Answers(primal, dual, payoff, gap=np.maximum(relative_gap, relative_imbalance))

    @property
    def _driving(self) -> slice:
        """The uses in which a vehicle is on the road."""
        return slice(0, self.moves.stop)

    def _payoff(self, cost: Floats, primal: Floats) -> Floats:
        share = primal[self.arcs]
        revenue = np.where(share > 0, share * self.curve.price(share), 0)  # p(0) may be infinite
        return self.vehicles[self.arcs] @ revenue - self.vehicles @ (cost * primal)

    def _feasible_primal(self, primal: Floats) -> Floats:
        """Cut the shares off at the cap, and then shrink each plan until it fits the fleet."""
        if self.capped:
            primal = primal.copy()
            primal[self.arcs] = np.minimum(primal[self.arcs], self.curve.max_share)
        on_the_road = self.vehicles[self._driving] @ primal[self._driving]
        return primal / np.maximum(on_the_road / self.fleet, 1)

    def _feasible_dual(self, dual: Floats) -> Floats:
        """Centre λ in each part, and then lower it until no empty move would make a profit."""
        potential = dual[:-1]
        rent = np.maximum(dual[-1], 0)

        total = np.zeros_like(potential)
        np.add.at(total, self.part, potential)
        size = np.bincount(self.part)
        potential = potential - total[self.part] / size[self.part, None]

        # Bellman and Ford's method, which ends within N rounds as no trip has a negative cost.
        tail, head = self.tail[self.moves], self.head[self.moves]
        trip_cost = self.time[self.moves, None] * (self.cost[self.moves, None] + rent)
        while True:
            highest_allowed = potential[tail] + trip_cost
            profitable = potential[head] > highest_allowed
            if not profitable.any():
                return np.vstack([potential, rent])
            move, column = np.nonzero(profitable)
            np.minimum.at(potential, (head[move], column), highest_allowed[profitable])


def check_limits(empty_cost_ratio: float, fleet: float) -> None:
    """Refuse an η or a Ψ that has no meaning."""
    if not (isinstance(empty_cost_ratio, Real) and empty_cost_ratio >= 0):
        raise ValueError(
            f"empty_cost_ratio is {empty_cost_ratio!r}. Give a number of 0 or more, or "
            "math.inf to forbid empty moves."
        )
    if not (isinstance(fleet, Real) and fleet > 0):
        raise ValueError(
            f"fleet is {fleet!r}. Give a number of vehicles above 0, or math.inf for no limit."
        )


class _Moves(NamedTuple):
    """Uses of a vehicle with no rider. The cost is for one time slot."""

    tail: Indices
    head: Indices
    time: Floats
    cost: Floats


def _empty_moves(net: Network, arc_cost: Floats, ratio: float) -> _Moves:
    """Every move that is open to an empty vehicle.

    A pair has its own time and cost if it can, and else those of its reverse. If neither is an
    arc, it has the mean cost.
    """
    n = len(net.locations)
    time = np.zeros((n, n))
    if ratio < np.inf:
        rows = all_rows(net)
        time[rows.head, rows.tail] = rows.travel_time
        time[rows.tail, rows.head] = rows.travel_time

    mean_cost = np.average(arc_cost, weights=net.demand * net.travel_time)
    cost = np.full((n, n), mean_cost)
    cost[net.head, net.tail] = arc_cost
    cost[net.tail, net.head] = arc_cost

    tail, head = np.nonzero(time)
    return _Moves(tail, head, time[tail, head], ratio * cost[tail, head])


def _standing_idle(fleet: float) -> _Moves:
    """A free move from a location to itself. A fleet with no limit needs none."""
    count = 1 if fleet < np.inf else 0
    anywhere = np.zeros(count, dtype=np.intp)
    return _Moves(tail=anywhere, head=anywhere, time=np.ones(count), cost=np.zeros(count))


def _parts(net: Network, moves: _Moves) -> Indices:
    """Number each location by the set of those that a vehicle can reach and come back from."""
    tail = np.concatenate([net.tail, moves.tail])
    head = np.concatenate([net.head, moves.head])
    return strong_components(len(net.locations), tail, head)


def _charge_matrix(tail: Indices, head: Indices, time: Floats, n: int) -> sparse.csr_array:
    """A row for each use, with 1/ξ at its tail, -1/ξ at its head, and 1 in the column of ν."""
    count = len(time)
    rows = np.tile(np.arange(count), 3)
    columns = np.concatenate([tail, head, np.full(count, n)])
    entries = np.concatenate([1 / time, -1 / time, np.ones(count)])
    return sparse.csr_array((entries, (rows, columns)), shape=(count, n + 1))

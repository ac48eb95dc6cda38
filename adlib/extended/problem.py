"""The extended model as a convex programme, with its dual and the certificate of an answer."""

from numbers import Real
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from adlib._arguments import PerArc, costs, require_dense
from adlib.curves import DemandCurve, Uniform, require_concave
from adlib.network import Floats, Indices, Network, all_rows


class Answers(NamedTuple):
    """Balanced plans within the fleet, and feasible dual points: a column for each problem."""

    amount: Floats
    dual: Floats
    payoff: Floats
    gap: Floats


class Problem:
    """All that a batch of ad vectors has in common.

    A vehicle can be put to three kinds of *use*: an arc, an empty move, or standing idle. The
    primal unknown is an *amount* for each use: the share of θ on an arc, and otherwise a number
    of vehicles. The dual unknowns are λ and then ν. Arrays have a column for each problem.
    """

    def __init__(
        self, net: Network, cost: PerArc, curve: DemandCurve, empty_cost_ratio: float, fleet: float
    ) -> None:
        arc_cost = costs(net, cost, isinstance(curve, Uniform))
        check_limits(empty_cost_ratio, fleet)
        require_concave(curve)
        require_dense(net, "The plan of empty moves")
        self.net, self.curve, self.fleet, self.arc_cost = net, curve, float(fleet), arc_cost
        self.capped = curve._capped
        n = len(net.locations)

        starts, ends, times, move_cost = _empty_moves(net, arc_cost, float(empty_cost_ratio))
        links = (np.r_[net.tail, starts], np.r_[net.head, ends])
        graph = sparse.csr_array((np.ones(len(links[0])), links), shape=(n, n))
        self.part: Indices = csgraph.connected_components(graph, connection="strong")[1]
        # No balanced plan uses an arc on no cycle. Left in, it would send λ off to infinity.
        self.live = np.flatnonzero(self.part[net.tail] == self.part[net.head])
        self.arcs = slice(0, len(self.live))
        self.moves = slice(len(self.live), len(self.live) + len(times))

        # Standing idle is a free move from a location to itself, if the fleet has a limit.
        idle = np.zeros(int(self.fleet < np.inf), dtype=np.intp)
        self.tail = np.r_[net.tail[self.live], starts, idle]
        self.head = np.r_[net.head[self.live], ends, idle]
        self.time = np.r_[net.travel_time[self.live], times, idle + 1]
        self.cost = np.r_[arc_cost[self.live], move_cost, idle]
        self.vehicles = np.ones(len(self.time))  # tied up by each unit of amount
        self.vehicles[self.arcs] = (net.demand * net.travel_time)[self.live]

        # charge @ dual is ν + (λᵢ - λⱼ)/ξ, and usage @ amount is net outflows, then vehicles.
        uses = np.arange(len(self.time))
        entries = np.r_[1 / self.time, -1 / self.time, np.ones(len(uses))]
        places = (np.tile(uses, 3), np.r_[self.tail, self.head, np.full(len(uses), n)])
        self.charge = sparse.csr_array((entries, places), shape=(len(uses), n + 1))
        self.usage = (self.charge.T * self.vehicles).tocsr()

    def net_costs(self, ads: Floats) -> Floats:
        """The cost less the ad revenue of each use, from a row of ``ads`` for each problem."""
        cost = np.repeat(self.cost[:, None], len(ads), axis=1)
        cost[self.arcs] -= ads.T[self.live]
        return cost

    def bound(self, cost: Floats, dual: Floats) -> Floats:
        """The dual function. No plan earns more, provided that ``dual`` is feasible."""
        unit_cost = (cost + self.charge @ dual)[self.arcs]
        rent = dual[-1] * self.fleet if self.fleet < np.inf else 0
        return self.vehicles[self.arcs] @ self.curve.best_profit(unit_cost) + rent

    def certify(self, cost: Floats, amount: Floats, dual: Floats) -> Answers:
        """Make nearly feasible points feasible, and measure how far from optimal they can be."""
        dual = self._feasible(dual)
        if self.capped:
            amount = amount.copy()
            amount[self.arcs] = np.minimum(amount[self.arcs], self.curve.max_share)
        working = slice(0, self.moves.stop)
        used = self.vehicles[working] @ amount[working]
        amount = amount / np.maximum(used / self.fleet, 1)
        share = amount[self.arcs]
        revenue = np.where(share > 0, share * self.curve.price(share), 0)
        payoff = self.vehicles[self.arcs] @ revenue - self.vehicles @ (cost * amount)

        # Balance holds only to rounding. What is left counts against the answer twice: as a
        # share of all departures, and at what it could be worth.
        imbalance = np.abs((self.usage @ amount)[:-1])
        departures = (self.vehicles / self.time)[working] @ amount[working]
        doubt = np.abs(self.bound(cost, dual) - payoff) + (np.abs(dual[:-1]) * imbalance).sum(0)
        nothing = 1e-20 * self.vehicles[self.arcs].min(initial=min(self.fleet, 1))  # avoids 0/0
        nothing *= min(self.curve.max_share, 1)
        gap = np.maximum(doubt / (abs(payoff) + nothing), imbalance.max(0) / (departures + nothing))
        return Answers(amount, dual, payoff, gap)

    def _feasible(self, dual: Floats) -> Floats:
        """Centre λ in each part, then lower it until no empty move would make a profit."""
        potential, value = dual[:-1], np.maximum(dual[-1], 0)
        totals = np.zeros_like(potential)
        np.add.at(totals, self.part, potential)
        potential = potential - totals[self.part] / np.bincount(self.part)[self.part, None]
        tail, head = self.tail[self.moves], self.head[self.moves]
        toll = self.time[self.moves, None] * (self.cost[self.moves, None] + value)
        # Bellman and Ford's method, which ends within N rounds as no toll is negative.
        while (broken := (reach := potential[tail] + toll) < potential[head]).any():
            move, column = np.nonzero(broken)
            np.minimum.at(potential, (head[move], column), reach[broken])
        return np.vstack([potential, value])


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


def _empty_moves(
    net: Network, arc_cost: Floats, ratio: float
) -> tuple[Indices, Indices, Floats, Floats]:
    """The start, end, time and cost of every move open to an empty vehicle."""
    n = len(net.locations)
    time = np.zeros((n, n))
    if ratio < np.inf:
        rows = all_rows(net)
        time[rows.head, rows.tail] = rows.travel_time
        time[rows.tail, rows.head] = rows.travel_time  # its own time overrules its reverse's
    cost = np.full((n, n), np.average(arc_cost, weights=net.demand * net.travel_time))
    cost[net.head, net.tail] = arc_cost
    cost[net.tail, net.head] = arc_cost
    starts, ends = np.nonzero(time)
    return starts, ends, time[starts, ends], ratio * cost[starts, ends]

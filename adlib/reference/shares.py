"""The quadratic programme of one fleet in one period, whether or not it has rivals.

On an arc with the demand θ, the travel time ξ and the margin m, the fleet serves a share y.

    maximise    Σ θξ y (m - y)
    subject to  the flows θy balance at every location,
                y ≥ 0,
                Σ θξ y ≤ the number of vehicles.
"""

from __future__ import annotations

import math
import threading
from functools import lru_cache
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from adlib.network import Floats, Network
from adlib.reference.solving import incidence_matrix, require_accuracy, solve_with_piqp


class Solution(NamedTuple):
    """The best shares, in the solver's units: the mean demand and the mean travel time are 1."""

    share: Floats
    potential: Floats
    multiplier: Floats
    theta: Floats
    weight: Floats  # θξ
    time_unit: float
    money_unit: float


def best_shares(
    net: Network, margin: Floats, *, full_margin: Floats, fleet: float = math.inf
) -> Solution:
    """Solve the programme, and prove the answer by its duality gap.

    The gap is judged beside what ``full_margin`` could earn: the margin before rivals take any.
    """
    # The solver sees demands and times near 1, whatever their units.
    flow_unit, time_unit = net.demand.mean(), net.travel_time.mean()
    money_unit = flow_unit * time_unit
    theta = net.demand / flow_unit
    weight = theta * (net.travel_time / time_unit)
    vehicles = fleet / money_unit
    limited = math.isfinite(vehicles)

    tail, head = tuple(net.tail.tolist()), tuple(net.head.tolist())
    model = _model_for(threading.get_ident(), len(net.locations), tail, head, limited)
    model.theta.value = theta
    model.weight.value = weight
    model.earning.value = weight * margin
    if limited:
        model.vehicles.value = vehicles
    share = np.maximum(solve_with_piqp(model.problem, model.share, len(margin)), 0)
    potential = np.asarray(model.balance.dual_value)
    multiplier = np.asarray(model.price_cap.dual_value)

    # Charge each ride a toll, and a rent for its vehicle. What the arcs could then earn with no
    # constraints, plus the rent of the whole fleet, is a bound on the payoff.
    rent = total_rent = 0.0
    if limited:
        rent = max(float(model.fleet_limit.dual_value), 0)
        total_rent = rent * vehicles
    toll = potential[net.tail] - potential[net.head]
    net_margin = margin - rent - theta * toll / weight
    bound = weight @ np.maximum(net_margin, 0) ** 2 / 4 + total_rent

    payoff = weight @ (share * (margin - share))
    gap = abs(bound - payoff) / (weight @ full_margin**2)
    imbalance = abs(model.incidence @ (theta * share)).max() / theta.max()
    overuse = weight @ share / vehicles - 1
    require_accuracy(gap, imbalance, overuse)
    return Solution(share, potential, multiplier, theta, weight, time_unit, money_unit)


class _Model:
    """The programme for given arcs, with all its numbers left open as parameters.

    Compiling takes longer than solving, so networks with the same arcs share one model.
    """

    def __init__(
        self, locations: int, tail: tuple[int, ...], head: tuple[int, ...], limited: bool
    ) -> None:
        arcs = len(tail)
        self.incidence = incidence_matrix(locations, tail, head)
        self.theta = cp.Parameter(arcs)
        self.weight = cp.Parameter(arcs, nonneg=True)  # θξ
        self.earning = cp.Parameter(arcs)  # θξm: CVXPY cannot reuse a product of parameters
        self.vehicles = cp.Parameter()
        self.share = cp.Variable(arcs)

        payoff = self.earning @ self.share - self.weight @ cp.square(self.share)
        self.balance = self.incidence @ cp.multiply(self.theta, self.share) == 0
        self.price_cap = self.share >= 0
        self.fleet_limit = self.weight @ self.share <= self.vehicles

        constraints = [self.balance, self.price_cap]
        if limited:
            constraints.append(self.fleet_limit)
        self.problem = cp.Problem(cp.Maximize(payoff), constraints)


@lru_cache(maxsize=4)
def _model_for(
    thread: int, locations: int, tail: tuple[int, ...], head: tuple[int, ...], limited: bool
) -> _Model:
    """A model holds the numbers of the problem in hand, so each thread gets its own."""
    return _Model(locations, tail, head, limited)

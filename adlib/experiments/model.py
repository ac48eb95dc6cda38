"""One setting of the extended model, in which an experiment tries many advertisers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from adlib._arguments import PerArc
from adlib.curves import DemandCurve
from adlib.extended.plan import Plan, solve_batch
from adlib.extended.problem import Problem
from adlib.network import Floats, Indices, Network


class Model(NamedTuple):
    """The arguments of ``optimal_plan``, all but the ads. Its plans give no warnings."""

    net: Network
    cost: PerArc
    demand_curve: DemandCurve
    empty_cost_ratio: float
    fleet: float

    def plan(self, ads: Floats) -> Plan:
        """The optimum with these ads."""
        return self.plans(ads[None, :])[0]

    def plans(self, ads: Floats) -> list[Plan]:
        """The optimum with each row of ads."""
        problem = Problem(self.net, self.cost, self.demand_curve, self.empty_cost_ratio, self.fleet)
        return solve_batch(problem, ads)


def location_ads(net: Network, bids: Floats, location: int | Indices) -> Floats:
    """The ads when a location's advertiser is signed: its bids on the arcs into it, and else 0.

    An array of locations gives a row of ads for each, from the same row of ``bids``.
    """
    ends_there = net.head == np.asarray(location)[..., None]
    return np.where(ends_there, bids, 0.0)


def batches(net: Network, plans: int, numbers: int) -> list[slice]:
    """Divide many plans into batches that hold about so many numbers. A plan holds about N²."""
    size = max(numbers // len(net.locations) ** 2, 1)
    return [slice(first, first + size) for first in range(0, plans, size)]

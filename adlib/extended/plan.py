"""The optimal plan of the extended model, for one vector of ad revenues or for many."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import repeat
from typing import TYPE_CHECKING

import numpy as np

from adlib._arguments import PerArc, per_arc
from adlib._display import table_html
from adlib._rows import to_floats
from adlib.curves import DemandCurve, Uniform
from adlib.errors import SolverError
from adlib.extended.problem import Answers, Problem
from adlib.extended.solver import Solver
from adlib.network import Floats, Network, frozen, labels

if TYPE_CHECKING:
    import pandas as pd

_UNIFORM = Uniform()
_CHUNK = 40_000  # numbers in a working array: a batch is cut up so that they stay in the cache


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The optimum of the extended model. Per-arc arrays follow ``network.arcs``.

    Attributes
    ----------
    network : Network
    price : array
        The paper's p. An arc that carries nothing has the price at which demand ends: 1 under
        uniform demand, and ``inf`` under exponential demand. An arc at the curve's cap has the
        highest price that fills it, which is 0 at a cap of 1.
    flow : array
        The paper's q: vehicles that set out with a rider on each arc in a time slot.
    empty_flow : (N, N) array
        The book's z and the paper's w: vehicles that set out empty in a time slot, from the
        row's location to the column's, in the order of ``network.locations``. Where routes tie
        it is one of many optimal choices.
    potential : array
        The dual λ of each location. It has mean 0 in each set of locations that vehicles can
        circulate in, and says nothing about arcs between such sets.
    payoff : float
        Fares and ad revenue, less the cost of full and empty vehicles, for a time slot.
    fleet_used : float
        Vehicles on the road, full or empty.
    fleet_value : float
        The dual ν: what one more vehicle would add to the payoff. 0 if some stand idle. Where
        the payoff has a kink in Ψ, as a cap on shares can cause, ν lies between its two slopes.
    gap : float
        The relative duality gap that certifies the answer, or the relative imbalance left by
        rounding if that is larger. At most 1e-9.
    steps : int
        How many interior-point steps were taken.

    Examples
    --------
    >>> import adlib
    >>> plan = adlib.optimal_plan(adlib.examples.shuttle(), empty_cost_ratio=0.25)
    >>> plan.to_frame()
      origin destination  price   flow  empty_flow
    0      1           2  0.875  0.375         0.0
    1      2           1  0.725  0.275         0.1
    """

    network: Network
    price: Floats
    flow: Floats
    empty_flow: Floats
    potential: Floats
    payoff: float
    fleet_used: float
    fleet_value: float
    gap: float
    steps: int
    _problem: Problem

    @property
    def consumer_surplus(self) -> float:
        """What the riders would have paid, less what they do pay, for a time slot."""
        net, curve = self.network, self._problem.curve
        surplus = curve.surplus(np.minimum(self.flow / net.demand, curve.max_share))
        return float((net.demand * net.travel_time) @ surplus)

    def payoff_bound(self, ad_revenue: PerArc) -> float:
        """The most that any plan could earn with these ad revenues instead, without solving.

        It is the dual function at this plan's λ and ν, which stay feasible whatever the ads.

        Examples
        --------
        >>> import adlib
        >>> net = adlib.examples.shuttle()
        >>> ads = {(1, 2): 0.4}
        >>> print(f"{adlib.optimal_plan(net).payoff_bound(ads):.2f}")
        0.36
        >>> print(f"{adlib.optimal_plan(net, ad_revenue=ads).payoff:.2f}")
        0.27
        """
        cost = self._problem.net_costs(per_arc(self.network, ad_revenue, "ad_revenue")[None])
        return self._problem.bound(cost, np.r_[self.potential, self.fleet_value][:, None]).item()

    def to_frame(self) -> pd.DataFrame:
        """A table with a row for each arc, then one for each other pair with an empty flow."""
        import pandas as pd

        net, others = self.network, self.empty_flow.copy()
        others[net.tail, net.head] = 0
        starts, ends = np.nonzero(others)
        tail, head = np.r_[net.tail, starts], np.r_[net.head, ends]
        return pd.DataFrame(
            {
                "origin": labels(net, tail),
                "destination": labels(net, head),
                "price": np.r_[self.price, np.full(len(starts), np.nan)],
                "flow": np.r_[self.flow, np.zeros(len(starts))],
                "empty_flow": self.empty_flow[tail, head],
            }
        )

    def __repr__(self) -> str:
        fleet = f"{self.fleet_used:.6g} vehicles used, one more worth {self.fleet_value:.3g}"
        return f"Plan(payoff {self.payoff:.6g}, {fleet})"

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())


def optimal_plan(
    net: Network,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    demand_curve: DemandCurve = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    fleet: float = math.inf,
) -> Plan:
    """The prices and empty moves that maximise the payoff of a limited fleet.

    The optimum is global, and the defaults give the basic model. An empty vehicle may use any
    pair with a travel time, in reverse too where the reverse has no time of its own, and may
    chain such moves. Memory grows with the arcs and with N², up to 5,000 locations.

    Parameters
    ----------
    net : Network
    cost, ad_revenue : number, array in arc order, mapping from arcs, or column name
        The paper's c and a, as for :func:`adlib.optimal_prices`. Only uniform demand needs a cost
        below 1.
    demand_curve : DemandCurve
        ``Uniform()``, ``Exponential(rate)``, or a curve of your own with concave revenue. Give
        either of the first two ``max_share=1`` to allow no more riders than θ on any arc.
    empty_cost_ratio : float
        The paper's η: an empty vehicle costs ηc for each time slot. ``math.inf`` forbids empty
        moves, even at a cost of 0. If costs differ by arc, c is that of the pair's own arc, or
        else of its reverse, or else the mean over the arcs, weighted by θξ.
    fleet : float
        The paper's Ψ: the most vehicles on the road at once. ``math.inf`` sets no limit.

    Raises
    ------
    SolverError
        If the duality gap or the imbalance cannot be brought below 1e-9. That can happen
        when the optimal shares span over ten orders of magnitude, or η runs into the millions.

    Examples
    --------
    >>> import adlib
    >>> net = adlib.examples.shuttle()
    >>> adlib.optimal_plan(net)
    Plan(payoff 0.12, 0.6 vehicles used, one more worth 0)
    >>> adlib.optimal_plan(net, empty_cost_ratio=0.25, fleet=0.3)
    Plan(payoff 0.09, 0.3 vehicles used, one more worth 0.2)
    """
    ads = per_arc(net, ad_revenue, "ad_revenue")
    return _solve(Problem(net, cost, demand_curve, empty_cost_ratio, fleet), [ads])[0]


def optimal_plans(
    net: Network,
    cost: PerArc = 0.6,
    ad_revenues: Iterable[PerArc] = (0.0,),
    demand_curve: DemandCurve = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    fleet: float = math.inf,
) -> list[Plan]:
    """:func:`optimal_plan` for each of many ad revenues, far faster than one at a time.

    Parameters
    ----------
    ad_revenues : (K, arcs) array, or any sequence of what ``ad_revenue`` may be
        One entry for each problem. The other arguments are shared by them all.

    Raises
    ------
    SolverError
        If some problem cannot be certified. The rest are still solved: the error's ``failed``
        says which were not, and its ``plans`` has the others' plans.

    Examples
    --------
    >>> import adlib
    >>> offers = [0.0, {(1, 2): 0.4}, [0.4, 0.4]]
    >>> plans = adlib.optimal_plans(adlib.examples.shuttle(), ad_revenues=offers)
    >>> [round(plan.payoff, 6) for plan in plans]
    [0.12, 0.27, 0.48]
    """
    problem = Problem(net, cost, demand_curve, empty_cost_ratio, fleet)
    # A flat array is far more likely one ad vector than a list of flat rates.
    if (
        not isinstance(ad_revenues, Iterable)
        or isinstance(ad_revenues, str | Mapping)
        or getattr(ad_revenues, "ndim", 2) != 2
    ):
        raise ValueError(
            "ad_revenues must be a list with an entry for each problem, or an array with a row "
            "for each. For a single problem, call optimal_plan."
        )
    rows = to_floats(ad_revenues) if hasattr(ad_revenues, "ndim") else ad_revenues
    if hasattr(ad_revenues, "iterrows"):  # its columns may name the arcs
        rows = (row for _, row in ad_revenues.iterrows())
    return _solve(problem, [per_arc(net, row, f"ad_revenues[{k}]") for k, row in enumerate(rows)])


def _solve(problem: Problem, ads: list[Floats]) -> list[Plan]:
    solver = Solver(problem)
    width = max(_CHUNK // (len(problem.time) + len(problem.part) ** 2 // 2), 1)
    plans: dict[int, Plan] = {}
    for first in range(0, len(ads), width):
        cost = problem.net_costs(np.array(ads[first : first + width]))
        with np.errstate(all="ignore"):  # the certificate judges whatever overflows
            for columns, answers, steps in solver.solve(cost):
                plans.update(zip(first + columns, _plans(problem, answers, steps), strict=True))
    if failed := [k for k in range(len(ads)) if k not in plans]:
        shown = ", ".join(f"ad_revenues[{k}]" for k in failed[:5]) + ", ..." * (len(failed) > 5)
        error = SolverError(
            f"No plan could be certified{f' for {shown}' * (len(ads) > 1)}. Either the payoff has "
            "no upper limit under this demand curve, or the demands, costs and shares span too "
            "many orders of magnitude."
            + f" This error's `plans` holds the other {len(plans):,}."
            * bool(plans)
        )
        error.failed, error.plans = tuple(failed), tuple(map(plans.get, range(len(ads))))
        raise error
    return [plans[k] for k in range(len(ads))]


def _plans(problem: Problem, answers: Answers, steps: int) -> list[Plan]:
    """Turn the solver's amounts back into prices and flows."""
    net, moves, amount = problem.net, problem.moves, answers.amount.T
    share = np.zeros((len(amount), len(net.demand)))
    share[:, problem.live] = amount[:, problem.arcs]
    price = problem.curve.price(share)
    flow = share * net.demand
    empty = np.zeros((len(amount), len(net.locations), len(net.locations)))
    empty[:, problem.tail[moves], problem.head[moves]] = amount[:, moves] / problem.time[moves]
    used = np.minimum(flow @ net.travel_time + amount[:, moves].sum(axis=1), problem.fleet)
    arrays = map(frozen, (price, flow, empty, answers.dual[:-1].T))
    numbers = (x.tolist() for x in (answers.payoff, used, answers.dual[-1], answers.gap))
    shared = repeat(steps), repeat(problem)
    return [Plan(net, *row) for row in zip(*arrays, *numbers, *shared, strict=False)]

"""The optimal plan of the extended model, for one vector of ad revenues or for many."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from adlib._arguments import PerArc, per_arc
from adlib._cycles import warn_that_nothing_runs
from adlib._display import solved_with, table_html
from adlib._docstrings import fill_docstring
from adlib._lists import Meaning, doubt_list, doubt_square
from adlib._rows import is_by_arc, to_floats
from adlib.curves import DemandCurve, Uniform, curve_in_words
from adlib.errors import SolverError, like_warnings_as_one
from adlib.extended.problem import Problem
from adlib.extended.scaling import ScaledProblem
from adlib.extended.solver import Solved, solve
from adlib.network import Floats, Network, frozen, labels

if TYPE_CHECKING:
    import pandas as pd

_UNIFORM = Uniform()
# A batch is cut into chunks whose working arrays have about this many numbers. Smaller chunks spend
# their time in calls to NumPy, and larger ones do not stay in the cache.
_CHUNK = 160_000
_FAILURES_NAMED = 5  # in the message of an error


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The best prices and empty moves of a limited fleet. :func:`optimal_plan` returns one.

    An array with an entry for each arc is in the order of ``network.arcs``.

    Attributes
    ----------
    network : Network
        The city that was planned for.
    price : array
        What a rider pays on each arc, for each time slot of the ride. An arc that carries
        nobody has the price at which demand ends: 1 under uniform demand, and ``inf`` under
        exponential demand. An arc at the curve's cap has the highest price that fills it,
        which for those two curves is 0 at a cap of 1.
    flow : array
        The vehicles that set out with a rider on each arc in a time slot.
    empty_flow : (N, N) array
        The vehicles that set out empty in a time slot, from the row's location to the
        column's, in the order of ``network.locations``. Where routes tie, it is one of many
        optimal choices.
    potential : array
        What a vehicle is worth at each location, λ. The mean is 0 in each set of locations that
        vehicles can circulate in, and it says nothing about arcs between such sets.
    payoff : float
        Fares and ad revenue, less the cost of full and empty vehicles, for a time slot.
    fleet_used : float
        The vehicles on the road, full or empty.
    fleet_value : float
        What one more vehicle would add to the payoff, ν. It is 0 if some stand idle. Where the
        payoff has a kink in the size of the fleet, as a cap on shares can cause, it lies
        between the two slopes.
    gap : float
        The relative duality gap that proves the plan optimal, or the relative imbalance left by
        rounding if that is larger. It is at most 1e-9.
    steps : int
        How many steps the interior-point method took.

    References
    ----------
    Chapter 10 of the book.

    Examples
    --------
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
    _ads: Floats | None = None  # a plan that an earlier release stored has none

    @property
    def consumer_surplus(self) -> float:
        """What the riders would have been willing to pay, less what they do pay, for a slot."""
        net, curve = self.network, self._problem.curve
        share = np.minimum(self.flow / net.demand, curve.max_share)
        return float((net.demand * net.travel_time) @ curve.surplus(share))

    @fill_docstring
    def payoff_bound(self, ad_revenue: PerArc) -> float:
        """Bound what any plan could earn with other ads, without solving for them.

        The bound is the dual function at this plan's ``potential`` and ``fleet_value``, which
        stay feasible whatever the ads are. At the plan's own ads, it equals the payoff.

        Parameters
        ----------
        %(ad_revenue)s

        Returns
        -------
        float
            No plan earns more than this, if these ads replace the plan's own.

        Examples
        --------
        >>> net = adlib.examples.shuttle()
        >>> ads = {(1, 2): 0.4}
        >>> print(f"{adlib.optimal_plan(net).payoff_bound(ads):.2f}")
        0.36
        >>> print(f"{adlib.optimal_plan(net, ad_revenue=ads).payoff:.2f}")
        0.27
        """
        ads = per_arc(self.network, ad_revenue, "ad_revenue")
        cost = self._problem.net_costs(ads[None, :])
        dual = np.append(self.potential, self.fleet_value)
        return self._problem.bound(cost, dual[:, None]).item()

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the result.

        Returns
        -------
        pandas.DataFrame
            A row for each arc, with its price, flow and empty flow. Then a row for each other
            pair of locations that has an empty flow.
        """
        import pandas as pd

        net = self.network
        off_the_arcs = self.empty_flow.copy()
        off_the_arcs[net.tail, net.head] = 0
        other_tail, other_head = np.nonzero(off_the_arcs)
        tail = np.concatenate([net.tail, other_tail])
        head = np.concatenate([net.head, other_head])
        return pd.DataFrame(
            {
                "origin": labels(net, tail),
                "destination": labels(net, head),
                "price": np.concatenate([self.price, np.full(len(other_tail), np.nan)]),
                "flow": np.concatenate([self.flow, np.zeros(len(other_tail))]),
                "empty_flow": self.empty_flow[tail, head],
            }
        )

    def __repr__(self) -> str:
        fleet = f"{self.fleet_used:.6g} vehicles used, one more worth {self.fleet_value:.3g}"
        summary = f"Plan(payoff {self.payoff:.6g}, {fleet})"
        if self._ads is None:
            return summary
        return solved_with(
            summary,
            cost=self._problem.arc_cost,
            ad_revenue=self._ads,
            demand_curve=curve_in_words(self._problem.curve),
            empty_cost_ratio=self._problem.empty_cost_ratio,
            fleet=self._problem.fleet,
        )

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())


@fill_docstring
def optimal_plan(
    net: Network,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    demand_curve: DemandCurve = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    fleet: float = math.inf,
) -> Plan:
    """Find the prices and empty moves that earn a limited taxi fleet the most.

    This is the problem of :func:`optimal_prices` with three more ingredients. Demand may follow
    another curve, vehicles may drive empty to where they are needed, and only so many may be on
    the road at once. The defaults leave all three out. The optimum is global.

    An empty vehicle may use any pair of locations that has a travel time, in reverse too where
    the reverse has no time of its own, and may chain such moves. Memory grows with the arcs and
    with the square of the number of locations, of which there may be up to 5,000.

    Parameters
    ----------
    %(net)s
    cost : float, array in arc order, mapping from arcs, or column name
        What it costs to drive a rider for one time slot. It must be at least 0. With uniform
        demand it must also be below 1, which is then the most that any rider will pay.
    %(ad_revenue)s
    demand_curve : DemandCurve
        How many people ride at each price: ``Uniform()``, ``Exponential(rate)``, or a curve of
        your own with concave revenue. Give either of the first two ``max_share=1`` to allow no
        more riders on an arc than its demand.
    empty_cost_ratio : float
        What an empty vehicle costs for a time slot, as a multiple of ``cost``. ``math.inf``
        forbids empty moves, even at a cost of 0. If costs differ by arc, a move has the cost of
        its own arc, or else of its reverse, or else the mean over the arcs, weighted by demand
        times travel time.
    fleet : float
        The most vehicles that may be on the road at once, full or empty. ``math.inf`` sets no
        limit.

    Returns
    -------
    Plan
        The prices, the flows of full and of empty vehicles, the payoff, and what one more
        vehicle would be worth.

    Raises
    ------
    SolverError
        If the plan cannot be proved optimal and balanced, to one part in a billion. That can
        happen when the shares of the demand that are served span over ten orders of magnitude,
        or when ``empty_cost_ratio`` runs into the millions.

    Warns
    -----
    AdlibWarning
        If nobody rides in the plan. The message says why.

    See Also
    --------
    adlib.optimal_plans : The same for many sets of ads at once.
    adlib.optimal_prices : A faster solver for the problem that the defaults give.

    References
    ----------
    Chapter 10 of the book. The model is that of Section 7 of %(paper)s.

    Examples
    --------
    >>> net = adlib.examples.shuttle()
    >>> adlib.optimal_plan(net)
    Plan(payoff 0.12, 0.6 vehicles used, one more worth 0)
      Solved with cost 0.6, no ad revenue, demand curve Uniform(),
      empty cost ratio inf (no empty moves) and fleet inf (no limit).

    With half as many vehicles the fleet earns less, and would pay for another.

    >>> adlib.optimal_plan(net, empty_cost_ratio=0.25, fleet=0.3)
    Plan(payoff 0.09, 0.3 vehicles used, one more worth 0.2)
      Solved with cost 0.6, no ad revenue, demand curve Uniform(),
      empty cost ratio 0.25 and fleet 0.3.
    """
    ads = per_arc(net, ad_revenue, "ad_revenue")
    problem = Problem(net, cost, demand_curve, empty_cost_ratio, fleet)
    [plan] = solve_batch(problem, ads[None, :])
    if not plan.flow.any():
        warn_that_no_plan_runs(net, empty_cost_ratio)
    return plan


@like_warnings_as_one()
@fill_docstring
def optimal_plans(
    net: Network,
    cost: PerArc = 0.6,
    ad_revenues: Iterable[PerArc] = (0.0,),
    demand_curve: DemandCurve = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    fleet: float = math.inf,
) -> list[Plan]:
    """Find the best plan for each of many sets of ads.

    The problems share everything but their ads, and are solved together. On a small network
    that is far faster than calling :func:`optimal_plan` for each.

    Parameters
    ----------
    %(net)s
    cost : float, array in arc order, mapping from arcs, or column name
        What it costs to drive a rider for one time slot, as for :func:`optimal_plan`.
    ad_revenues : list with an entry for each problem, or array with a row for each
        What advertisers pay the fleet for each time slot of a ride. An entry is a number, an
        array in arc order, a mapping from arcs, or a column name. A DataFrame that is indexed by
        arcs has a column for each problem.
    demand_curve : DemandCurve
        How many people ride at each price.
    %(empty_move_cost)s
    %(fleet_limit)s

    Returns
    -------
    list of Plan
        A plan for each entry of ``ad_revenues``, in the same order.

    Raises
    ------
    SolverError
        If some plan cannot be proved optimal. The rest are still solved: the error's ``failed``
        says which were not, and its ``plans`` has the others' plans.

    Warns
    -----
    AdlibWarning
        If nobody rides in any of the plans. Also if ``ad_revenues`` could be meant another way:
        a plain list with as many numbers as there are arcs, or a square array.

    See Also
    --------
    adlib.optimal_plan : One problem, with the model and its arguments described in full.

    References
    ----------
    Chapters 10 and 11 of the book.

    Examples
    --------
    >>> offers = [0.0, {(1, 2): 0.4}, [0.4, 0.4]]
    >>> plans = adlib.optimal_plans(adlib.examples.shuttle(), ad_revenues=offers)
    >>> [round(plan.payoff, 6) for plan in plans]
    [0.12, 0.27, 0.48]
    """
    problem = Problem(net, cost, demand_curve, empty_cost_ratio, fleet)
    plans = solve_batch(problem, _ads_by_problem(net, ad_revenues))
    if plans and not any(plan.flow.any() for plan in plans):
        warn_that_no_plan_runs(net, empty_cost_ratio)
    return plans


def warn_that_no_plan_runs(net: Network, empty_cost_ratio: float) -> None:
    """Explain a plan in which nobody rides. Empty moves could have closed a cycle."""
    if empty_cost_ratio == math.inf:
        remedy = "Or let vehicles come back empty, with a low empty_cost_ratio such as 0.1."
    else:
        remedy = (
            f"Vehicles may come back empty, but with an empty_cost_ratio of "
            f"{float(empty_cost_ratio):g} no ride pays for that."
        )
    warn_that_nothing_runs(net, remedy)


def _ads_by_problem(net: Network, ad_revenues: Any) -> Floats:
    """The checked ad revenues, with a row for each problem."""
    is_list = isinstance(ad_revenues, Iterable) and not isinstance(ad_revenues, str | Mapping)
    # A flat array is far more likely one ad vector than a list of flat rates.
    if not is_list or getattr(ad_revenues, "ndim", 2) != 2:
        raise ValueError(
            "ad_revenues must be a list with an entry for each problem, or an array with a row "
            "for each. For a single problem, call optimal_plan."
        )

    ad_revenues = _with_arcs_across(ad_revenues)
    arcs = len(net.demand)
    if getattr(ad_revenues, "shape", None) == (arcs, arcs):
        doubt_square(ad_revenues, "ad_revenues", row="problem")

    rows: Iterable[PerArc]
    if hasattr(ad_revenues, "iterrows"):  # a table, whose columns may name the arcs
        rows = (row for _, row in ad_revenues.iterrows())
    elif hasattr(ad_revenues, "ndim"):
        numbers = to_floats(ad_revenues)
        if _is_faultless(net, numbers):  # which saves the time of checking each row alone
            return numbers
        rows = numbers
    else:
        rows = list(ad_revenues)
        by_problem = Meaning("problem", f"[[a] * {arcs} for a in ad_revenues]")
        by_arc = Meaning("arc", "[ad_revenues]")
        doubt_list(rows, "ad_revenues", arcs, taken=by_problem, other=by_arc)
    return np.array([per_arc(net, row, f"ad_revenues[{k}]") for k, row in enumerate(rows)])


def _with_arcs_across(table: Any) -> Any:
    """A DataFrame that is indexed by arcs, turned round. Anything else stays as it is."""
    return table.T if is_by_arc(table) and not is_by_arc(table.T) else table


def _is_faultless(net: Network, ads: Floats) -> bool:
    """Whether each row has a finite number of 0 or more for each arc."""
    fits = ads.shape[1:] == net.demand.shape
    return fits and bool(np.isfinite(ads).all() and (ads >= 0).all())


def solve_batch(problem: Problem, ads: Floats) -> list[Plan]:
    """A plan for each row of ``ads``, solved a chunk at a time. The ads are not checked."""
    scaled = ScaledProblem(problem)
    numbers_per_problem = len(problem.time) + len(problem.part) ** 2 // 2
    chunk_size = max(_CHUNK // numbers_per_problem, 1)
    _keep_freed_memory(min(numbers_per_problem * len(ads), _CHUNK))

    plans: dict[int, Plan] = {}
    for first in range(0, len(ads), chunk_size):
        cost = problem.net_costs(ads[first : first + chunk_size])
        with np.errstate(all="ignore"):  # the certificate judges whatever overflows
            for solved in solve(scaled, cost):
                places = (first + solved.columns).tolist()
                found = _as_plans(problem, solved, ads[first + solved.columns])
                plans.update(zip(places, found, strict=True))

    if len(plans) < len(ads):
        raise _failure(plans, len(ads))
    return [plans[k] for k in range(len(ads))]


def _keep_freed_memory(array_size: int) -> None:
    """Ask the allocator to keep the working arrays of one step for the next.

    On Linux, malloc hands free memory back to the system once there is twice as much as the
    largest block that it has ever freed. Fetching it again at every step would add about a
    third to the time. So free one block as large as all those arrays. It is never written to.
    """
    np.empty(20 * array_size)


def _as_plans(problem: Problem, solved: Solved, ads: Floats) -> list[Plan]:
    """Turn the solver's columns back into prices and flows."""
    net, moves, answers = problem.net, problem.moves, solved.answers
    primal = answers.primal.T  # from here on, a problem is a row
    count, n = len(primal), len(net.locations)

    share = np.zeros((count, len(net.demand)))
    share[:, problem.live] = primal[:, problem.arcs]
    price = problem.curve.price(share)
    flow = share * net.demand

    empty_vehicles = primal[:, moves]
    empty_flow = np.zeros((count, n, n))
    empty_flow[:, problem.tail[moves], problem.head[moves]] = empty_vehicles / problem.time[moves]
    on_the_road = flow @ net.travel_time + empty_vehicles.sum(axis=1)
    fleet_used = np.minimum(on_the_road, problem.fleet)

    potential, rent = answers.dual[:-1].T, answers.dual[-1]
    for array in (price, flow, empty_flow, potential):
        frozen(array)
    return [
        Plan(
            network=net,
            price=price[k],
            flow=flow[k],
            empty_flow=empty_flow[k],
            potential=potential[k],
            payoff=float(answers.payoff[k]),
            fleet_used=float(fleet_used[k]),
            fleet_value=float(rent[k]),
            gap=float(answers.gap[k]),
            steps=solved.steps,
            _problem=problem,
            _ads=ads[k],
        )
        for k in range(count)
    ]


def _failure(plans: dict[int, Plan], count: int) -> SolverError:
    """The error for a batch of ``count`` problems, of which only ``plans`` were certified."""
    failed = [k for k in range(count) if k not in plans]

    message = "No plan could be certified"
    if count > 1:
        names = [f"ad_revenues[{k}]" for k in failed[:_FAILURES_NAMED]]
        if len(failed) > _FAILURES_NAMED:
            names.append("...")
        message += f" for {', '.join(names)}"
    message += (
        ". Either the payoff has no upper limit under this demand curve, or the demands, costs "
        "and shares span too many orders of magnitude."
    )
    if plans:
        message += f" This error's `plans` holds the other {len(plans):,}."

    error = SolverError(message)
    error.failed = tuple(failed)
    error.plans = tuple(plans.get(k) for k in range(count))
    return error

"""The best location advertiser in the extended model, found by the dual bound.

The dual point (λ, ν) of any plan stays feasible whatever the ads are. So the dual function
g(λ, ν; a) at that point bounds the payoff of every advertiser. Chapter 11 gives the search.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from adlib._arguments import PerArc, costs, location_bids, offers_of
from adlib._display import above_settings, counted, table_html, with_settings
from adlib._docstrings import fill_docstring
from adlib._lists import doubt_square
from adlib._rows import to_floats
from adlib._series import is_by_arc, is_series
from adlib.curves import DemandCurve, Uniform, curve_in_words
from adlib.errors import like_warnings_as_one
from adlib.experiments.model import Model, batches, location_ads
from adlib.extended.plan import Plan, warn_that_no_plan_runs
from adlib.extended.problem import Problem
from adlib.network import Floats, Indices, Network
from adlib.selection.result import gain_over

_UNIFORM = Uniform()

_BATCH = 200_000
"""How many numbers the plans of one batch may hold. It bounds the memory."""

_SOLVER_ERROR = 1e-9
"""The share by which a plan's payoff may be off. A bound must beat a payoff by more than this."""


@dataclass(frozen=True, repr=False)
class Search:
    """The best location advertiser in the extended model. :func:`select_by_bound` returns one.

    Attributes
    ----------
    choice : location
        The location whose advertiser to sign, or None if the mapping of bids was empty.
    plan : Plan
        The best prices and empty moves with its ads, and their payoff.
    solves : int
        How many plans the search solved, the one with no ads included.
    empty_cost_ratio : float
        The cost of driving empty, as a share of the cost with a rider, for which this choice is
        the best.
    gain : float
        What its ads add to the payoff. Exactly 0 if that is no more than the solver's error.

    References
    ----------
    Chapter 11 of the book.

    Examples
    --------
    >>> adlib.experiments.select_by_bound(adlib.examples.star(), bids=0.5, fleet=2)
    Search(1, payoff 0.8, 2 solves, empty_cost_ratio inf)
      Solved with cost 0.6, bids 0.5, demand curve Uniform(),
      empty cost ratio inf (no empty moves) and fleet 2.
    """

    choice: Hashable
    plan: Plan
    solves: int
    empty_cost_ratio: float = math.nan
    gain: float = math.nan

    def __repr__(self) -> str:
        summary = (
            f"{self.choice!r}, payoff {self.plan.payoff:.6g}, {counted(self.solves, 'solve')}, "
            f"empty_cost_ratio {self.empty_cost_ratio:g}"
        )
        if self.gain == 0:
            summary += ", adds nothing"
        return above_settings(f"Search({summary})", self)

    def _repr_html_(self) -> str:
        import pandas as pd

        row = {"choice": self.choice, "payoff": self.plan.payoff, "gain": self.gain}
        return table_html(repr(self), pd.DataFrame([row]))


@fill_docstring
def select_by_bound(
    net: Network,
    bids: PerArc,
    cost: PerArc = 0.6,
    demand_curve: DemandCurve = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    fleet: float = math.inf,
) -> Search:
    """Find the best location advertiser, with empty vehicles, a limited fleet or other demand.

    Each location has its own advertiser, who pays for an ad on every ride that ends there. The
    fleet signs one, and then follows the plan of :func:`adlib.optimal_plan`. Every plan that is
    solved puts a bound on the payoff of every advertiser, so few of them need to be solved.

    Parameters
    ----------
    %(net)s
    %(location_bids)s
    cost : float, array in arc order, mapping from arcs, or column name
        What it costs to drive a rider for one time slot. Uniform demand needs it below 1.
    %(built_in_curve)s
    empty_cost_ratio : float
        The cost of driving empty, as a share of the cost with a rider. The default, ``math.inf``,
        forbids empty moves. In :func:`compare_selections` it is 0.8, so give both the same value
        before you compare their answers.
    %(fleet_limit)s

    Returns
    -------
    Search
        The best location, the plan that goes with its ads, and what the ads add to the payoff.

    Warns
    -----
    AdlibWarning
        If nobody rides in the result, or if a plain list of bids could be by arc or by location.

    See Also
    --------
    adlib.select_location : The same choice in the basic model.
    adlib.experiments.payoffs_by_bound : The same search for many sets of bids at once.

    Notes
    -----
    Only a location with a bid can win. The search stops when no bound beats the best payoff by
    more than one part in a billion. Of advertisers who tie, the first to be solved is kept.

    References
    ----------
    Chapter 11 of the book.

    Examples
    --------
    >>> net = adlib.examples.star()
    >>> best = adlib.experiments.select_by_bound(net, bids=0.5, empty_cost_ratio=0.8, fleet=2)
    >>> best.choice, best.solves
    (1, 2)
    """
    offers, bidders = offers_of(net, bids, "location")
    arc_cost = costs(net, cost, uniform=isinstance(demand_curve, Uniform))
    model = Model(net, arc_cost, demand_curve, empty_cost_ratio, fleet)

    # 1. Solve the model with no ads. The bound -∞ marks an advertiser that is not to be solved:
    # it has no bid, or it has had its turn.
    without_ads = model.plan(np.zeros(len(offers)))
    solves = 1
    bounds = np.full(len(net.locations), -np.inf)
    bounds[bidders] = np.inf

    choice, best, payoff_to_beat = None, without_ads, -np.inf
    latest = without_ads
    while True:
        # 2. Lower each bound that still matters to g at the latest plan's (λ, ν), if that is less.
        for k in np.flatnonzero(bounds > payoff_to_beat).tolist():
            bounds[k] = min(bounds[k], latest.payoff_bound(location_ads(net, offers, k)))

        # 3. Stop if no bound beats the best payoff so far.
        k = int(bounds.argmax())
        if bounds[k] <= payoff_to_beat:
            break

        # 4. Otherwise solve for the advertiser with the highest bound.
        latest = model.plan(location_ads(net, offers, k))
        solves += 1
        bounds[k] = -np.inf
        if latest.payoff > payoff_to_beat:
            choice, best = net.locations[k], latest
            payoff_to_beat = latest.payoff * (1 + _SOLVER_ERROR)

    if not best.flow.any():
        warn_that_no_plan_runs(net, empty_cost_ratio)
    gain = gain_over(without_ads.payoff, best.payoff, net, tie=2 * _SOLVER_ERROR)
    return with_settings(
        Search(choice, best, solves, float(empty_cost_ratio), gain),
        cost=arc_cost,
        bids=offers,
        demand_curve=curve_in_words(demand_curve),
        empty_cost_ratio=empty_cost_ratio,
        fleet=fleet,
    )


@like_warnings_as_one()
@fill_docstring
def payoffs_by_bound(
    net: Network,
    bids: ArrayLike | Sequence[PerArc],
    choices: ArrayLike,
    cost: PerArc = 0.6,
    demand_curve: DemandCurve = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    fleet: float = math.inf,
) -> tuple[Floats, Floats]:
    """Find the payoff of the best location advertiser, and of each rule's choice, in many runs.

    Use it to test rules for choosing an advertiser. A run is one set of bids. This is the search
    of :func:`select_by_bound`, for all the runs at once, so it solves far fewer plans than
    :func:`compare_selections` does. The chosen advertisers are solved first, and each only once.

    Parameters
    ----------
    %(net)s
    bids : (R, arcs) array, or list of R mappings
        A row for each of R runs. Each bid is paid by the advertiser at the arc's destination.
        A mapping's keys, or a table's columns, may name arcs or locations.
    choices : (K, R) array of whole numbers
        Whom each of K rules signs in each run, as positions in ``net.locations``.
    cost : float, array in arc order, mapping from arcs, or column name
        What it costs to drive a rider for one time slot. Uniform demand needs it below 1.
    %(built_in_curve)s
    %(empty_move_cost)s
    %(fleet_limit)s

    Returns
    -------
    best : (R,) array
        The payoff with the best advertiser of each run.
    chosen : (K, R) array
        The payoff with the advertiser that each rule signs in each run.

    Warns
    -----
    AdlibWarning
        If nobody rides in any plan, if an array is square, or if plain rows of bids could be by
        arc or by location.

    See Also
    --------
    adlib.experiments.shortfall_interval : What a rule loses on average, from these two arrays.

    References
    ----------
    Chapter 11 of the book.

    Examples
    --------
    One rule signs the first location in both runs. That is a mistake in the first run, where the
    only bid is for rides to the second.

    >>> net = adlib.examples.shuttle()
    >>> bids = [{(1, 2): 0.4}, {(2, 1): 0.4}]
    >>> adlib.experiments.payoffs_by_bound(net, bids, choices=[[0, 0]])
    (array([0.27, 0.27]), array([[0.12, 0.27]]))
    """
    model = Model(net, cost, demand_curve, empty_cost_ratio, fleet)
    problem = Problem(net, cost, demand_curve, empty_cost_ratio, fleet)
    offers = _table_of_bids(net, bids)
    signed = _table_of_choices(net, choices, runs=len(offers))
    every_run = np.arange(len(offers))

    # 1. One plan with no ads bounds every advertiser in every run. These three tables have a row
    # for each run and a column for each location.
    bounds = _dual_bounds(problem, [model.plan(np.zeros(len(net.demand)))], offers)
    payoffs = np.full(bounds.shape, -np.inf)
    to_solve = np.zeros(bounds.shape, dtype=bool)
    to_solve[every_run, signed] = True

    while True:
        # 2. Solve those whose turn it is. Each plan may lower the bounds of its own run.
        runs, locations = np.nonzero(to_solve)
        for batch in batches(net, len(runs), _BATCH):
            run, location = runs[batch], locations[batch]
            plans = model.plans(location_ads(net, offers[run], location))
            payoffs[run, location] = [plan.payoff for plan in plans]
            np.minimum.at(bounds, run, _dual_bounds(problem, plans, offers[run]))
        bounds[to_solve] = -np.inf

        # 3. Stop if no run has a bound that beats its best payoff.
        best = payoffs.max(axis=1)
        in_doubt = bounds.max(axis=1) > best * (1 + _SOLVER_ERROR)
        if not in_doubt.any():
            break

        # 4. In each run that has one, it is the turn of the advertiser with the highest bound.
        to_solve = np.zeros(bounds.shape, dtype=bool)
        to_solve[in_doubt, bounds[in_doubt].argmax(axis=1)] = True

    if len(best) > 0 and not best.any():
        warn_that_no_plan_runs(net, empty_cost_ratio)
    return best, payoffs[every_run, signed]


def _table_of_bids(net: Network, bids: Any) -> Floats:
    """The checked bids, with a row for each run and a column for each arc."""
    rows = _labelled_rows(net, bids)
    if rows:
        return np.array([location_bids(net, row, f"bids[{r}]") for r, row in enumerate(rows)])

    table = to_floats(bids)
    allowed = np.isfinite(table) & (table >= 0)
    if table.shape[1:] != net.demand.shape or not allowed.all():
        raise ValueError(
            f"bids is not a table of bids with {len(net.demand)} columns. Give a row for each run, "
            "with a finite number of 0 or more for each arc. For one run, call select_by_bound."
        )
    doubt_square(bids, "bids", row="run")
    if isinstance(bids, Sequence) and len(net.locations) == len(net.demand):
        for row in bids:  # which warns of a list that could be by location
            location_bids(net, row, "A row of bids")
    return table


def _labelled_rows(net: Network, bids: Any) -> list[Any]:
    """The rows of a table or a list of bids, if they name arcs or locations. Otherwise none."""
    if hasattr(bids, "columns"):
        names = list(bids.columns)
        if is_by_arc(bids.T):
            return [row for _, row in bids.iterrows()]
        if names != list(range(len(names))) and set(names) <= set(net.locations):
            return bids.to_dict("records")
    elif isinstance(bids, Sequence):
        if any(isinstance(row, Mapping) or is_series(row) for row in bids):
            return list(bids)
    return []


def _table_of_choices(net: Network, choices: ArrayLike, runs: int) -> Indices:
    """The checked choices, with a row for each rule and a column for each run."""
    table = to_floats(choices)
    n = len(net.locations)
    if table.shape[1:] != (runs,) or not np.isin(table, range(n)).all():
        raise ValueError(
            f"choices is not a table of positions with {runs} columns. Give a row for each "
            f"rule, with a whole number from 0 to {n - 1} for each run."
        )
    doubt_square(choices, "choices", row="rule")
    return table.astype(np.intp)


def _dual_bounds(problem: Problem, plans: list[Plan], bids: Floats) -> Floats:
    """The bound g(λ, ν; a) of each location's advertiser, with a row for each row of bids.

    There is a plan for each row, or one for them all. This is ``Plan.payoff_bound`` for many ads at
    once: while (λ, ν) is held fixed, an ad changes only the term of its own arc.
    """
    net = problem.net
    dual = np.array([np.append(plan.potential, plan.fleet_value) for plan in plans]).T
    cost = problem.cost[:, None]
    without_ads = problem.bound(cost, dual)

    # What each bid adds to its arc's term. The cost of a ride includes its toll and the rent ν.
    unit_cost = (cost + problem.charge @ dual)[problem.arcs].T
    profit_with_ad = problem.curve.best_profit(unit_cost - bids[:, problem.live])
    profit_without_ad = problem.curve.best_profit(unit_cost)
    gains = (profit_with_ad - profit_without_ad) * problem.vehicles[problem.arcs]

    # Each arc's gain goes to the advertiser at its destination.
    bounds = np.full((len(bids), len(net.locations)), without_ads[:, None])
    np.add.at(bounds.T, net.head[problem.live], gains.T)
    return np.where(np.isnan(bounds), np.inf, bounds)  # inf - inf bounds nothing

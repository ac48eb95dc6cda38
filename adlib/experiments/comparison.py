"""The paper's experiments: three ways to choose a location advertiser in the extended model."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from adlib._arguments import PerArc, per_arc
from adlib._display import above_settings, counted, table_html, with_settings
from adlib._docstrings import fill_docstring
from adlib._lists import Meaning, doubt_list
from adlib.curves import DemandCurve, Uniform, curve_in_words
from adlib.experiments.intervals import (
    TIE,
    mean_over_runs,
    percentage_over_runs,
    shortfall_interval,
)
from adlib.experiments.model import Model, batches, location_ads
from adlib.extended.plan import warn_that_no_plan_runs
from adlib.extended.problem import check_limits
from adlib.network import Floats, Network, frozen
from adlib.selection.deltas import deltas_by_location

if TYPE_CHECKING:
    import pandas as pd

_UNIFORM = Uniform()

_BATCH = 100_000
"""How many numbers the plans of one batch may hold. It paces the bar and bounds the memory."""

_BAR_DELAY = 2.0
"""Seconds before the progress bar shows."""


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What each location advertiser earned in an experiment, and how three strategies did.

    :func:`compare_selections` returns one. It has S settings of the model, R runs with different
    bids, and N locations.

    Attributes
    ----------
    network : Network
        The city of the experiment.
    fleet : (S,) array
        The limit on the number of vehicles in each setting.
    empty_cost_ratio : (S,) array
        The cost of driving empty in each setting, as a share of the cost with a rider.
    bids : (R, arcs) array
        Each run's bids. Every setting meets the same bids.
    deltas : (R, N) array
        The estimate Δ of the payoff with each location's advertiser, in the order of
        ``network.locations``. It comes from :func:`adlib.selection.location_deltas`.
    payoffs : (S, R, N) array
        The true payoff with each location's advertiser.
    gap : float
        The largest relative duality gap of any solve. No payoff is off by more than this share.

    References
    ----------
    Chapter 11 of the book.

    Examples
    --------
    >>> net = adlib.examples.triangle()
    >>> result = adlib.experiments.compare_selections(net, fleet=[2, 4], runs=10)
    >>> result
    Comparison(2 settings, 10 runs, 3 locations, empty_cost_ratio 0.8)
      Solved with cost 0.6, mean bid 0.4, seed 0, demand curve Uniform(),
      empty cost ratio 0.8 and fleet 2 or 4.
    >>> result.optimal.shape
    (2, 10)
    >>> bool((result.optimal >= result.resistance).all())
    True
    """

    network: Network
    fleet: Floats
    empty_cost_ratio: Floats
    bids: Floats
    deltas: Floats
    payoffs: Floats
    gap: float

    @property
    def resistance(self) -> Floats:
        """The (S, R) payoffs with the advertiser of largest Δ; of equals, the first location."""
        every_run = np.arange(len(self.bids))
        choices = self.deltas.argmax(axis=1)
        return self.payoffs[:, every_run, choices]

    @property
    def optimal(self) -> Floats:
        """The (S, R) payoffs with the best advertiser."""
        return self.payoffs.max(axis=2)

    @property
    def random(self) -> Floats:
        """The (S, R) expected payoffs with an advertiser drawn at random, a mean over all N."""
        return self.payoffs.mean(axis=2)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate how the three strategies did.

        Returns
        -------
        pandas.DataFrame
            A row for each setting, with its ``fleet`` and ``empty_cost_ratio``. The columns
            ``resistance``, ``optimal`` and ``random`` have each strategy's mean payoff.
            ``shortfall`` is how far the first is below the optimal, and ``gain`` how far it is
            above the random, both in percent. ``best_choice`` is the percentage of runs in which
            Δ picks a best advertiser.

        Notes
        -----
        ``shortfall_low`` and ``shortfall_high`` are the ends of a 95% interval, from
        :func:`shortfall_interval`. They are never below 0, and are NaN if Δ chose wrongly in fewer
        than 10 runs.

        A column that ends in ``_error`` is a standard error times Student's t for 95%, to first
        order for the ratios. For a payoff or the gain, that is half the width of an approximate
        interval. ``shortfall_error`` gives no interval: a few runs make most of a shortfall, so it
        is often too small, and may yet exceed the shortfall itself.
        """
        import pandas as pd

        resistance, optimal, random = self.resistance, self.optimal, self.random
        estimates = {
            "resistance": mean_over_runs(resistance),
            "optimal": mean_over_runs(optimal),
            "random": mean_over_runs(random),
            "shortfall": percentage_over_runs(optimal - resistance, whole=optimal),
            "gain": percentage_over_runs(resistance - random, whole=random),
        }
        columns = {"fleet": self.fleet, "empty_cost_ratio": self.empty_cost_ratio}
        for name, estimate in estimates.items():
            columns[name] = estimate.value
            columns[f"{name}_error"] = estimate.error

        chose_best = resistance >= optimal * (1 - TIE)
        columns["best_choice"] = 100 * chose_best.mean(axis=1)

        pairs = zip(optimal, resistance, strict=True)
        intervals = [shortfall_interval(best, chosen) for best, chosen in pairs]
        columns["shortfall_low"] = np.array([low for _, low, _ in intervals])
        columns["shortfall_high"] = np.array([high for _, _, high in intervals])
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        settings, runs, locations = self.payoffs.shape
        sizes = f"{counted(settings, 'setting')}, {runs} runs, {locations} locations"
        ratios = [f"{ratio:g}" for ratio in np.unique(self.empty_cost_ratio)]
        shown = f"{ratios[0]} to {ratios[-1]}" if len(ratios) > 2 else " and ".join(ratios)
        return above_settings(f"Comparison({sizes}, empty_cost_ratio {shown})", self)

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())


@fill_docstring
def compare_selections(
    net: Network,
    *,
    fleet: ArrayLike = math.inf,
    empty_cost_ratio: ArrayLike = 0.8,
    demand_curve: DemandCurve = _UNIFORM,
    cost: PerArc = 0.6,
    mean_bid: float = 0.4,
    runs: int = 50,
    seed: int = 0,
    progress: bool = True,
) -> Comparison:
    """Compare three ways to choose one location advertiser, over many random sets of bids.

    The resistance-based strategy signs the advertiser with the largest Δ, an estimate of the
    payoff that knows nothing of empty vehicles, of a limit on the fleet, or of the demand curve.
    The optimal strategy signs the one who is truly the best, and the random strategy any one.

    Each run draws a bid for every arc, which the advertiser at its destination would pay.
    :func:`adlib.optimal_plan` then gives the payoff of every advertiser in every setting.

    Parameters
    ----------
    %(net)s
    fleet : float or sequence of floats
        The limits to try on the number of vehicles. By default there is no limit.
    empty_cost_ratio : float or sequence of floats
        The costs of driving empty to try, as shares of the cost with a rider. Each pair of a fleet
        and a ratio is a setting, with the ratio varying faster. The default is 0.8, as in the
        paper. In :func:`select_by_bound` and :func:`adlib.optimal_plan` it is ``math.inf``, which
        forbids empty moves.
    %(built_in_curve)s
    cost : float, array in arc order, mapping from arcs, or column name
        What it costs to drive a rider for one time slot. Δ needs it below 1, whatever the curve.
    mean_bid : float
        The mean of the exponential distribution from which the bids are drawn.
    runs : int
        How many sets of bids to draw. At least 2, so that the spread can be estimated.
    seed : int
        The seed of the bids. The same seed gives the same result.
    progress : bool
        Whether to show a progress bar once the experiment has taken two seconds.

    Returns
    -------
    Comparison
        Every payoff. Its ``to_frame`` method sums them up, with a row for each setting.

    Warns
    -----
    AdlibWarning
        If nobody rides in any plan, or if a plain list of costs could be by arc or by setting.

    See Also
    --------
    adlib.experiments.payoffs_by_bound : Test any rule, in many more runs for the same time.
    adlib.experiments.scale_to_vehicles : Give the size of a fleet a meaning in your own city.

    References
    ----------
    Chapter 11 of the book. Section 7 of %(paper)s.

    Examples
    --------
    With either fleet, choosing by Δ earns more than choosing at random.

    >>> net = adlib.examples.grid()
    >>> table = adlib.experiments.compare_selections(net, fleet=[1, 5], runs=20).to_frame()
    >>> table["fleet"].tolist(), bool((table["gain"] > 0).all())
    ([1.0, 5.0], True)
    """
    _check_draws(runs, seed, mean_bid)
    ratios = _values_to_try(empty_cost_ratio, "empty_cost_ratio")
    fleets = _values_to_try(fleet, "fleet")
    arc_cost = per_arc(net, cost, "cost", missing=None)
    models = [
        Model(net, arc_cost, demand_curve, ratio, size) for size, ratio in product(fleets, ratios)
    ]
    for model in models:
        check_limits(model.empty_cost_ratio, model.fleet)
    if arc_cost.max() >= 1:
        raise ValueError(
            "cost is 1 or more. Δ comes from the basic model, where no rider pays that much. "
            "Give a cost below 1, or use select_by_bound, which needs no Δ."
        )
    by_arc = Meaning("arc", "dict(zip(net.arcs, cost))")
    by_setting = Meaning("setting", "one cost in each of several calls")
    doubt_list(cost, "cost", len(models), taken=by_arc, other=by_setting)

    bids = np.random.default_rng(seed).exponential(mean_bid, (runs, len(net.demand)))
    deltas = np.array([deltas_by_location(net, row, arc_cost) for row in bids])
    payoffs, gap = _solve_every_advertiser(net, models, bids, progress)
    if not payoffs.any():
        warn_that_no_plan_runs(net, min(ratios))

    comparison = Comparison(
        network=net,
        fleet=frozen(np.array([model.fleet for model in models], dtype=float)),
        empty_cost_ratio=frozen(
            np.array([model.empty_cost_ratio for model in models], dtype=float)
        ),
        bids=frozen(bids),
        deltas=frozen(deltas),
        payoffs=frozen(payoffs),
        gap=gap,
    )
    return with_settings(
        comparison,
        cost=arc_cost,
        mean_bid=mean_bid,
        seed=seed,
        demand_curve=curve_in_words(demand_curve),
        empty_cost_ratio=tuple(ratios),
        fleet=tuple(fleets),
    )


def _solve_every_advertiser(
    net: Network, models: list[Model], bids: Floats, progress: bool
) -> tuple[Floats, float]:
    """The payoffs by setting, run and location, and the largest duality gap among them."""
    n = len(net.locations)
    payoffs = np.empty((len(models), len(bids), n))
    largest_gap = 0.0
    runs, locations = np.divmod(np.arange(len(bids) * n), n)  # every pair of the two

    with tqdm(total=payoffs.size, unit="plan", delay=_BAR_DELAY, disable=not progress) as bar:
        for batch in batches(net, len(runs), _BATCH):
            run, location = runs[batch], locations[batch]
            ads = location_ads(net, bids[run], location)
            for setting, model in enumerate(models):
                plans = model.plans(ads)
                payoffs[setting, run, location] = [plan.payoff for plan in plans]
                largest_gap = max(largest_gap, max(plan.gap for plan in plans))
                bar.update(len(plans))
    return payoffs, largest_gap


def _check_draws(runs: int, seed: int, mean_bid: float) -> None:
    """Refuse arguments from which the bids of an experiment cannot be drawn."""
    if not (isinstance(runs, Integral) and runs >= 2):
        raise ValueError(f"runs is {runs!r}. Give a whole number of 2 or more.")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise ValueError(f"seed is {seed!r}. Give a whole number of 0 or more.")
    if not (isinstance(mean_bid, Real) and 0 < mean_bid < math.inf):
        raise ValueError(f"mean_bid is {mean_bid!r}. Give a finite number above 0.")


def _values_to_try(given: Any, name: str) -> list[Any]:
    """One value or several, as a list. NumPy's scalars become Python's, for the messages."""
    values = list(given) if np.ndim(given) > 0 else [given]
    if not values:
        raise ValueError(f"{name} is empty. Give a number, or a list of numbers to try.")
    return [value.item() if isinstance(value, np.generic) else value for value in values]

"""The explorers of chapter 14: riders who arrive at random."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from adlib import (
    Arrivals,
    Network,
    checks,
    datasets,
    examples,
    optimal_plan,
    optimal_prices,
    plots,
    random_arrivals,
)
from adlib.experiments import scale_to_vehicles
from adlib.explorers.book.parts import ADDITION, COST, Reading, draw_both_sides
from adlib.explorers.explorer import Slider, explorer
from adlib.explorers.scene import Scene
from adlib.network import Floats
from adlib.reference.arrivals import best_policy_payoff

_FLAT_PRICE = 0.8

_SHUTTLE = examples.shuttle()
_SMALL_FLEETS = range(1, 7)
_SMALL_FLEET_AXIS = plots.Axis("fleet Ψ", 0, 6.5, ticks=_SMALL_FLEETS)

_BUSY_VEHICLES = 5000


@cache
def _manhattan() -> Network:
    return scale_to_vehicles(datasets.manhattan(), _BUSY_VEHICLES)


@cache
def _manhattan_prices() -> Floats:
    return optimal_prices(_manhattan()).price


_WORLDS = {
    "exponential rides": {},
    "steadier rides": {"stages": 2},
    "riders in pairs": {"party": 2},
    "riders in threes": {"party": 3},
}


@explorer(
    "chain",
    "The recursion beside the full Markov chain",
    Slider("fleet", "Fleet Ψ", _SMALL_FLEETS, start=3),
    Slider("world", "The solver has", tuple(_WORLDS)),
    caption="The shuttle, at a price of 0.8 both ways. A steadier ride is two exponential stages "
    "in a row. Riders who come together need a vehicle each. The mean length of a ride and the "
    "mean number of riders stay the same.",
    source=ADDITION,
)
def chain(fleet: int, world: str) -> Scene:
    check = _check_against_chain(fleet, world)

    panels = [_availability_chart(k, fleet, world) for k in range(len(_SHUTTLE.locations))]

    first, second = check.reference
    headline = f"A vehicle is there for {first:.1%} of riders at 1, and for {second:.1%} at 2."
    return Scene(panels, headline, check)


@cache
def _check_against_chain(fleet: int, world: str) -> checks.Check:
    return checks.mean_values(_SHUTTLE, _FLAT_PRICE, fleet, **_WORLDS[world])


def _availability_chart(k: int, fleet: int, world: str) -> plots.Chart:
    """How often the shuttle's location number k has a vehicle, for each size of the fleet."""
    formula = [_check_against_chain(size, world).formula[k] for size in _SMALL_FLEETS]
    solver = [_check_against_chain(size, world).reference[k] for size in _SMALL_FLEETS]
    check = _check_against_chain(fleet, world)
    now = Reading(fleet, check.formula[k], check.reference[k])
    chart = plots.Chart(
        f"Location {_SHUTTLE.locations[k]}",
        x=_SMALL_FLEET_AXIS,
        y=plots.Axis("availability", 0, 1.05),
    )
    draw_both_sides(chart, _SMALL_FLEETS, formula, solver, now)
    return chart


_PERCENTS = (0, 1, 2, 5, 10, 20, 50, 100)


@explorer(
    "availability",
    "Who finds a vehicle in Manhattan",
    Slider("percent", "Per cent of the way to a flat price", _PERCENTS),
    Slider("fleet", "Fleet Ψ", (5000, 10_000)),
    caption="Each price moves from its optimum towards 0.8. Demand is scaled so that the optimal "
    "prices plan for 5,000 busy vehicles. The formula is the recursion for balanced prices, and "
    "the solver is mean value analysis.",
    source=ADDITION,
)
def availability(percent: float, fleet: int) -> Scene:
    net = _manhattan()

    result = _with_flatter_prices(percent, fleet)
    check = checks.equal_availability(net, result.price, fleet)
    balanced = not check.unmet
    # Where all zones are alike, name the flat price's extremes, so that the map holds still.
    unequal = _with_flatter_prices(100, fleet) if balanced else result
    fullest, emptiest = unequal.waiting.argmax(), unequal.availability.argmin()

    picture = plots.city(
        net,
        100 * (1 - result.availability),
        title="Lost riders",
        scale=plots.Scale("% of riders lost", 0, 0, 100),
        names=[net.locations[fullest], net.locations[emptiest]],
    )
    chart = _flatter_payoff_chart(percent, fleet)

    if balanced:
        headline = (
            f"Every zone serves {result.availability[0]:.1%} of its riders, and has "
            f"{result.waiting[0]:.1f} vehicles waiting."
        )
    else:
        headline = (
            f"{result.waiting[fullest]:,.0f} vehicles wait at {net.locations[fullest]}, while "
            f"{net.locations[emptiest]} serves {result.availability[emptiest]:.0%} of its riders."
        )
    return Scene([picture, chart], headline, check)


@cache
def _with_flatter_prices(percent: float, fleet: int) -> Arrivals:
    best = _manhattan_prices()
    price = best + percent / 100 * (_FLAT_PRICE - best)
    return random_arrivals(_manhattan(), price, fleet)


def _flatter_payoff_chart(percent: float, fleet: int) -> plots.Chart:
    payoffs = [_with_flatter_prices(p, fleet).payoff for p in _PERCENTS]
    chart = plots.Chart(
        "The payoff",
        x=plots.Axis("per cent of the way to a flat price", 0, 100),
        y=plots.Axis("payoff", 0, 1100),
        height=400,
    )
    chart.rule(y=1000, label="fluid optimum")
    chart.line(_PERCENTS, payoffs, "flow", label="payoff")
    chart.points(percent, _with_flatter_prices(percent, fleet).payoff, "flow")
    return chart


_EMPTY_COST_RATIOS = {"not allowed": math.inf, "at η = 0.1": 0.1}


class _Payoffs(NamedTuple):
    """The fluid optimum, what the best policy earns, and what the fluid optimum's prices earn."""

    fluid_bound: float
    best_policy: float
    fixed_prices: float


@explorer(
    "policy",
    "The best policy, and the fluid bound",
    Slider("fleet", "Fleet Ψ", _SMALL_FLEETS, start=2),
    Slider("empties", "Empty moves", tuple(_EMPTY_COST_RATIOS)),
    caption="The shuttle. The solver chooses a price for each arc in every state. The bound and "
    "the fixed prices come from the fluid model with no empty moves.",
    source=ADDITION,
)
def policy(fleet: int, empties: str) -> Scene:
    ratio = _EMPTY_COST_RATIOS[empties]

    now = _payoffs(fleet, ratio)
    check = checks.fluid_bound(_SHUTTLE, fleet, empty_cost_ratio=ratio)

    chart = _policy_chart(fleet, ratio, now)

    headline = (
        f"The best policy earns {now.best_policy / now.fluid_bound:.0%} of the bound, and fixed "
        f"prices earn {now.fixed_prices / now.fluid_bound:.0%}."
    )
    return Scene([chart], headline, check)


@cache
def _payoffs(fleet: int, ratio: float) -> _Payoffs:
    plan = optimal_plan(_SHUTTLE, fleet=fleet)
    return _Payoffs(
        fluid_bound=plan.payoff,
        best_policy=best_policy_payoff(_SHUTTLE, fleet, COST, 0.0, empty_cost_ratio=ratio),
        fixed_prices=random_arrivals(_SHUTTLE, plan.price, fleet).payoff,
    )


def _policy_chart(fleet: int, ratio: float, now: _Payoffs) -> plots.Chart:
    bound, best, fixed = np.transpose([_payoffs(size, ratio) for size in _SMALL_FLEETS])
    chart = plots.Chart(
        "What a small fleet can earn", x=_SMALL_FLEET_AXIS, y=plots.Axis("payoff", 0, 0.15)
    )
    chart.line(_SMALL_FLEETS, bound, "formula", label="fluid bound")
    chart.points(fleet, now.fluid_bound, "formula")
    chart.line(_SMALL_FLEETS, best, "ink", label="best policy")
    chart.points(fleet, now.best_policy, "ink")
    chart.line(_SMALL_FLEETS, fixed, "flow", label="fixed prices")
    chart.points(fleet, now.fixed_prices, "flow")
    return chart


_LARGE_FLEETS = (100, 300, 1000, 3000, 10_000)


@explorer(
    "square-root",
    "The square-root bound",
    Slider("fleet", "Fleet Ψ", _LARGE_FLEETS, start=1000),
    Slider("load", "Load B/Ψ", (0.8, 0.9, 1.0, 1.1, 1.25), start=1.0),
    caption="Manhattan's 61 zones, at its optimal prices. Demand grows with the fleet, so "
    "that the load stays as you set it. Both axes are logarithmic.",
    source=ADDITION,
)
def square_root(fleet: int, load: float) -> Scene:
    net = _loaded(fleet, load)

    lost = _share_lost(fleet, load)
    check = checks.square_root_bound(net, _manhattan_prices(), fleet)

    chart = _loss_chart(fleet, load)

    headline = f"The fleet loses {lost:.1%} of its riders. The bound is {_loss_bound(fleet):.1%}."
    return Scene([chart], headline, check)


def _loaded(fleet: int, load: float) -> Network:
    """Manhattan, scaled so that its optimal prices plan to keep ``load`` times the fleet busy."""
    return _manhattan().scaled(load * fleet / _BUSY_VEHICLES)


@cache
def _share_lost(fleet: int, load: float) -> float:
    result = random_arrivals(_loaded(fleet, load), _manhattan_prices(), fleet)
    return 1 - result.availability.min()


def _loss_bound(fleet: int) -> float:
    return math.sqrt(len(_manhattan().locations) / fleet)


def _loss_chart(fleet: int, load: float) -> plots.Chart:
    bounds = [_loss_bound(size) for size in _LARGE_FLEETS]
    losses = [_share_lost(size, load) for size in _LARGE_FLEETS]
    ticks = (0.02, 0.05, 0.1, 0.2, 0.5, 1)
    chart = plots.Chart(
        "The share of riders lost",
        x=plots.Axis("fleet Ψ", 70, 15_000, log=True, form=",.0f"),
        y=plots.Axis("riders lost", 0.02, 1, log=True, form=".0%", ticks=ticks),
    )
    chart.line(_LARGE_FLEETS, bounds, "formula", label="bound √(N/Ψ)")
    chart.line(_LARGE_FLEETS, losses, label="exact")
    chart.points(fleet, _loss_bound(fleet), "formula", hollow=True)
    chart.points(fleet, _share_lost(fleet, load))
    return chart

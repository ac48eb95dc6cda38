"""The explorers of chapter 14."""

import math
from functools import cache

import numpy as np

from adlib import datasets, examples
from adlib.beyond.arrivals import Arrivals, random_arrivals
from adlib.checks.arrivals import equal_availability, fluid_bound, mean_values, square_root_bound
from adlib.checks.verdict import Check
from adlib.experiments import scale_to_vehicles
from adlib.explorers.book.parts import compare
from adlib.explorers.explorer import Slider, explorer
from adlib.explorers.scene import Scene
from adlib.extended import optimal_plan
from adlib.network import Floats, Network
from adlib.plots import Axis, Chart, Scale, city
from adlib.pricing import optimal_prices
from adlib.reference.arrivals import best_policy_payoff

_ADDED = "an addition"
_SHUTTLE = examples.shuttle()
_FEW = range(1, 7)
_WORLDS = {
    "exponential rides": {},
    "steadier rides": {"stages": 2},
    "riders in pairs": {"party": 2},
    "riders in threes": {"party": 3},
}
_BLENDS = (0, 1, 2, 5, 10, 20, 50, 100)  # per cent
_EMPTIES = {"not allowed": math.inf, "at η = 0.1": 0.1}
_BUSY = 5000
_FLEETS = (100, 300, 1000, 3000, 10_000)


@cache
def _manhattan() -> tuple[Network, Floats]:
    net = scale_to_vehicles(datasets.manhattan(), _BUSY)
    return net, optimal_prices(net).price


@cache
def _against_chain(fleet: int, world: str) -> Check:
    return mean_values(_SHUTTLE, 0.8, fleet, **_WORLDS[world])


@explorer(
    "chain",
    "The recursion beside the full Markov chain",
    Slider("fleet", "Fleet Ψ", _FEW, start=3),
    Slider("world", "The solver has", tuple(_WORLDS)),
    caption="The shuttle, at a price of 0.8 both ways. A steadier ride is two exponential stages "
    "in a row. Riders who come together need a vehicle each. The mean length of a ride and the "
    "mean number of riders stay the same.",
    source=_ADDED,
)
def chain(fleet: int, world: str) -> Scene:
    curve, now = [_against_chain(n, world) for n in _FEW], _against_chain(fleet, world)
    panels = []
    for k, place in enumerate(_SHUTTLE.locations):
        axes = Axis("fleet Ψ", 0, 6.5, ticks=_FEW), Axis("availability", 0, 1.05)
        formula, solver = np.array([(c.formula[k], c.reference[k]) for c in curve]).T
        marked = fleet, now.formula[k], now.reference[k]
        panels.append(compare(Chart(f"Location {place}", *axes), _FEW, formula, solver, marked))
    first, second = now.reference
    headline = f"A vehicle is there for {first:.1%} of riders at 1, and for {second:.1%} at 2."
    return Scene(panels, headline, now)


def _blend(percent: float) -> Floats:
    best = _manhattan()[1]
    return best + percent / 100 * (0.8 - best)


@cache
def _blended(percent: float, fleet: int) -> Arrivals:
    return random_arrivals(_manhattan()[0], _blend(percent), fleet)


@explorer(
    "availability",
    "Who finds a vehicle in Manhattan",
    Slider("percent", "Per cent of the way to a flat price", _BLENDS),
    Slider("fleet", "Fleet Ψ", (5000, 10_000)),
    caption="Each price moves from its optimum towards 0.8. Demand is scaled so that the optimal "
    "prices plan for 5,000 busy vehicles. The formula is the recursion for balanced prices, and "
    "the solver is mean value analysis.",
    source=_ADDED,
)
def availability(percent: float, fleet: int) -> Scene:
    found = _blended(percent, fleet)
    net, check = found.network, equal_availability(found.network, found.price, fleet)
    # Where all zones are alike, name the flat price's extremes, so that the map holds still.
    tilted = found if check.unmet else _blended(100, fleet)
    glut, dearth = tilted.waiting.argmax(), tilted.availability.argmin()
    names = [net.locations[glut], net.locations[dearth]]
    scale = Scale("% of riders lost", 0, 0, 100)
    panel = city(net, 100 * (1 - found.availability), title="Lost riders", scale=scale, names=names)
    axes = Axis("per cent of the way to a flat price", 0, 100), Axis("payoff", 0, 1100)
    chart = Chart("The payoff", *axes, 400).rule(y=1000, label="fluid optimum")
    chart.line(_BLENDS, [_blended(x, fleet).payoff for x in _BLENDS], "flow", label="payoff")
    chart.points([percent], [found.payoff], "flow")
    headline = (
        f"{found.waiting[glut]:,.0f} vehicles wait at {names[0]}, while {names[1]} serves "
        f"{found.availability[dearth]:.0%} of its riders."
        if check.unmet
        else f"Every zone serves {found.availability[0]:.1%} of its riders, and has "
        f"{found.waiting[0]:.1f} vehicles waiting."
    )
    return Scene([panel, chart], headline, check)


@cache
def _payoffs(fleet: int, empties: str) -> tuple[float, float, float]:
    """The fluid optimum, what the best policy earns, and what the fluid optimum's prices earn."""
    plan = optimal_plan(_SHUTTLE, fleet=fleet)
    best = best_policy_payoff(_SHUTTLE, fleet, 0.6, 0.0, _EMPTIES[empties])
    return plan.payoff, best, random_arrivals(_SHUTTLE, plan.price, fleet).payoff


@explorer(
    "policy",
    "The best policy, and the fluid bound",
    Slider("fleet", "Fleet Ψ", _FEW, start=2),
    Slider("empties", "Empty moves", tuple(_EMPTIES)),
    caption="The shuttle. The solver chooses a price for each arc in every state. The bound and "
    "the fixed prices come from the fluid model with no empty moves.",
    source=_ADDED,
)
def policy(fleet: int, empties: str) -> Scene:
    curves, now = np.array([_payoffs(n, empties) for n in _FEW]).T, _payoffs(fleet, empties)
    axes = Axis("fleet Ψ", 0, 6.5, ticks=_FEW), Axis("payoff", 0, 0.15)
    chart = Chart("What a small fleet can earn", *axes)
    styles = ("formula", "fluid bound"), ("ink", "best policy"), ("flow", "fixed prices")
    for curve, value, (colour, label) in zip(curves, now, styles, strict=True):
        chart.line(_FEW, curve, colour, label=label).points([fleet], [value], colour)
    bound, best, fixed = now
    headline = (
        f"The best policy earns {best / bound:.0%} of the bound, and fixed prices earn "
        f"{fixed / bound:.0%}."
    )
    return Scene([chart], headline, fluid_bound(_SHUTTLE, fleet, 0.6, 0.0, _EMPTIES[empties]))


def _loaded(fleet: int, load: float) -> tuple[Network, Floats]:
    net, price = _manhattan()
    return net.scaled(load * fleet / _BUSY), price


@cache
def _loss(fleet: int, load: float) -> float:
    return 1 - random_arrivals(*_loaded(fleet, load), fleet).availability.min()


@explorer(
    "square-root",
    "The square-root bound",
    Slider("fleet", "Fleet Ψ", _FLEETS, start=1000),
    Slider("load", "Load B/Ψ", (0.8, 0.9, 1.0, 1.1, 1.25), start=1.0),
    caption="Manhattan's 61 zones, at its optimal prices. Demand grows with the fleet, so "
    "that the load stays as you set it. Both axes are logarithmic.",
    source=_ADDED,
)
def square_root(fleet: int, load: float) -> Scene:
    x = Axis("fleet Ψ", 70, 15_000, log=True, form=",.0f")
    y = Axis("riders lost", 0.02, 1, log=True, form=".0%", ticks=(0.02, 0.05, 0.1, 0.2, 0.5, 1))
    *bounds, bound = np.sqrt(len(_manhattan()[0].locations) / np.array([*_FLEETS, fleet]))
    chart = Chart("The share of riders lost", x, y)
    chart.line(_FLEETS, bounds, "formula", label="bound √(N/Ψ)")
    chart.line(_FLEETS, [_loss(n, load) for n in _FLEETS], label="exact")
    chart.points([fleet], [bound], "formula", hollow=True).points([fleet], [_loss(fleet, load)])
    headline = f"The fleet loses {_loss(fleet, load):.1%} of its riders. The bound is {bound:.1%}."
    return Scene([chart], headline, square_root_bound(*_loaded(fleet, load), fleet))

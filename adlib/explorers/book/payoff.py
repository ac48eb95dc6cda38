"""The explorers of payoff and surplus: the paper's 5.1 to 5.3, and 6.1."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from adlib import checks, formulas, plots, reference
from adlib.checks.verdict import arc_names
from adlib.explorers.book.parts import (
    BYPASS,
    ROUTE,
    TRIANGLE,
    compare,
    on_route,
    route_optimum,
    traced,
)
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Floats

_ADS = steps(0, 4, 0.2)
_AXIS = plots.Axis("ad revenue on 1→2 and 2→3", 0, 4)
_WEIGHT = TRIANGLE.demand * TRIANGLE.travel_time


def _slider(start: float) -> Slider:
    return Slider("ad", "Ad revenue on 1→2 and 2→3", _ADS, start)


@cache
def _checked(check: Callable[..., checks.Check], ad: float) -> checks.Check:
    return check(TRIANGLE, ad_revenue=on_route(ad))


def _excess(check: Callable[..., checks.Check], ad: float, title: str, top: float) -> plots.Chart:
    """How far the formula lies above the solver, over the whole slider."""
    gaps = traced(lambda a: (_checked(check, a).formula - _checked(check, a).reference)[0], _ADS)
    chart = plots.Chart(title, _AXIS, plots.Axis("formula less solver", -0.05 * top, top))
    chart.rule(x=ad).band(_ADS, 0, gaps, "formula").line(_ADS, gaps, "formula")
    return chart.points(ad, gaps[_ADS.index(ad)])


def _formula_prices(ad: float) -> Floats:
    return formulas.price(TRIANGLE, ad_revenue=on_route(ad))


@explorer(
    "5.1",
    "What balance costs",
    _slider(1.0),
    caption="The formula adds up the bars on the right and takes off those on the left. Once "
    "1→3 closes it overstates the payoff.",
    source="the paper's Proposition 5.1",
)
def payoff(ad: float) -> Scene:
    check, margin = _checked(checks.payoff_formula, ad), 0.4 + ad * np.array([1, 0, 1, 0])
    alone = _WEIGHT * margin**2 / 4
    lost = _WEIGHT * (_formula_prices(ad) - (1 - margin / 2)) ** 2
    axis = plots.Axis("share of the stand-alone total", -0.2, 0.6, form=".0%")
    chart = plots.Chart("The formula, arc by arc", axis, arc_names(TRIANGLE.arcs), height=230)
    chart.rule(x=0).bars(alone / alone.sum(), "flow", label="stand-alone payoff")
    chart.bars(-lost / alone.sum(), "high", label="lost to the toll")
    headline = (
        f"Alone the arcs would earn {alone.sum():.2f}. The formula takes off {lost.sum():.2f}, "
        f"which leaves {check.formula[0]:.2f}. The solver finds {check.reference[0]:.2f}."
    )
    return Scene(
        [chart, _excess(checks.payoff_formula, ad, "The formula's error", 0.8)], headline, check
    )


@explorer(
    "5.2",
    "Surplus, real and imagined",
    _slider(0.4),
    caption="Surplus is the triangle between the demand line and the price. Past a price of 1 the "
    "formula counts a triangle of riders who do not exist.",
    source="the paper's Proposition 5.2",
)
def surplus(ad: float) -> Scene:
    check, price = _checked(checks.surplus_formula, ad), _formula_prices(ad)[BYPASS]
    theta = TRIANGLE.demand[BYPASS]
    flow = theta * (1 - price)
    axes = plots.Axis("riders in each slot", -0.9, 0.6), plots.Axis("price", 0.7, 1.45)
    demand = plots.Chart("The arc 1→3, as the formula sees it", *axes).rule(x=0)
    demand.band([0, flow], price, [1, price], "riders" if flow >= 0 else "formula")
    demand.line([0, 0.6], [1, 1 - 0.6 / theta], "riders", label="demand")
    demand.line([-0.9, 0], [1 + 0.9 / theta, 1], "muted", dashed=True, label="negative demand")
    demand.points(flow, price, "formula", hollow=True, label="formula")
    demand.points(max(flow, 0), min(price, 1), label="optimum")

    shares = 1 - traced(_formula_prices, _ADS)[:, BYPASS]
    counted = _WEIGHT[BYPASS] * shares**2 / 2
    real = traced(lambda a: route_optimum(a).arc_surplus[BYPASS], _ADS)
    now = ad, counted[_ADS.index(ad)], real[_ADS.index(ad)]
    chart = plots.Chart("The surplus on 1→3", _AXIS, plots.Axis("consumer surplus", -0.02, 0.32))
    headline = (
        f"Over all four arcs, the formula gives a surplus of {check.formula[0]:.3f}, and the "
        f"solver {check.reference[0]:.3f}."
    )
    return Scene([demand, compare(chart, _ADS, counted, real, now)], headline, check)


@explorer(
    "5.3",
    "Two to one, in total",
    Slider("ad", "Ad revenue on 1→2 and 2→3", steps(0, 1.8, 0.15), 0.75),
    Slider("fleet", "Vehicles", (3.0, 6.0, 9.0, 12.0, math.inf), math.inf),
    caption="Single arcs stray from the line, and their total stays on it, closed arcs or not. "
    "Only a shortage of vehicles lifts it off.",
    source="the paper's Theorem 5.3",
)
def two_to_one(ad: float, fleet: float) -> Scene:
    best, plain = (reference.prices(TRIANGLE, 0.6, a, fleet=fleet) for a in (on_route(ad), 0.0))
    picture = plots.network(
        TRIANGLE,
        best.price - plain.price,
        title="How far each price has moved",
        scale=plots.Scale("change in price that the ads bring", -0.3, 0, 0.3),
        labels="+.2f",
        closed=best.closed,
        sponsored=ROUTE if ad else [],
    )
    axes = plots.Axis("consumer surplus", 0, 4), plots.Axis("payoff", -1, 8)
    chart = plots.Chart("The arcs, laid end to end", *axes, 280)
    chart.line([0, 4], [0, 8], "formula 60 paper", width=5, label="two to one")
    x, y = np.cumsum([0, *best.arc_surplus]), np.cumsum([0, *best.arc_payoff])
    chart.line(x, y, "flow", label="one step for each arc").points(x, y, "flow", radius=2.5)
    chart.points(x[-1], y[-1], radius=5, label="total")
    headline = (
        f"The fleet earns {best.payoff:.3f} and its riders {best.consumer_surplus:.3f}, "
        f"a ratio of {best.payoff / best.consumer_surplus:.3f}."
    )
    check = checks.payoff_twice_surplus(TRIANGLE, 0.6, on_route(ad), fleet=fleet)
    return Scene([picture, chart], headline, check)


@explorer(
    "6.1",
    "Δ is the top of the hill",
    _slider(0.6),
    caption="Two flows fix the other two on the triangle, so the payoff is a hill over a plane. Δ "
    "is its summit, even when the summit needs a negative flow.",
    source="the paper's Proposition 6.1",
)
def delta(ad: float) -> Scene:
    check = _checked(checks.delta, ad)
    summit = (TRIANGLE.demand * (1 - _formula_prices(ad)))[:2]
    best = route_optimum(ad).flow[:2]
    axes = plots.Axis("flow by way of 2", 0, 7.5), plots.Axis("flow on 1→3", -2.2, 2)
    hill = plots.Chart("Contours of the payoff", *axes).band([0, 7.5], -2.2, 0, "muted")
    hill.note(0, -1.9, "not allowed")
    # The four flows are these combinations of the two; the payoff falls by the sum of ξq²/θ.
    flows = np.array([[1, 0], [0, 1], [1, 0], [1, 1]])
    root = np.linalg.cholesky(flows.T * (TRIANGLE.travel_time / TRIANGLE.demand) @ flows)
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.linalg.solve(root.T, [np.cos(angles), np.sin(angles)])
    for radius in (0.4, 0.8, 1.2, 1.6):
        x, y = summit[:, None] + radius * circle
        hill.line(x, y, "flow", width=1)
    hill.points(summit[0], summit[1], "formula", hollow=True, label="summit, of height Δ")
    hill.points(best[0], best[1], label="optimum")
    headline = f"Δ is {check.formula[0]:.3f}, and the best payoff is {check.reference[0]:.3f}."
    return Scene(
        [hill, _excess(checks.delta, ad, "Δ never lies below the payoff", 0.8)], headline, check
    )

"""The explorers of payoff and surplus: the paper's 5.1 to 5.3, and 6.1."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from adlib import checks, formulas, plots, reference
from adlib.checks.verdict import arc_names
from adlib.explorers.book.parts import (
    BYPASS,
    COST,
    PALE_FORMULA,
    ROUTE,
    TRIANGLE,
    Reading,
    draw_both_sides,
    on_route,
    route_axis,
    route_optimum,
    route_slider,
)
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Floats

_ADS = steps(0, 4, 0.2)
_WEIGHT = TRIANGLE.demand * TRIANGLE.travel_time


@cache
def _checked(run_check: Callable[..., checks.Check], ad: float) -> checks.Check:
    return run_check(TRIANGLE, ad_revenue=on_route(ad))


@cache
def _formula_prices(ad: float) -> Floats:
    return formulas.price(TRIANGLE, ad_revenue=on_route(ad))


def _excess_chart(title: str, run_check: Callable[..., checks.Check], ad: float) -> plots.Chart:
    """How far the formula lies above the solver, over the whole slider."""
    excess = [_excess(run_check, a) for a in _ADS]
    chart = plots.Chart(title, x=route_axis(_ADS), y=plots.Axis("formula less solver", -0.04, 0.8))
    chart.rule(x=ad)
    chart.band(_ADS, 0, excess, "formula")
    chart.line(_ADS, excess, "formula")
    chart.points(ad, _excess(run_check, ad))
    return chart


def _excess(run_check: Callable[..., checks.Check], ad: float) -> float:
    check = _checked(run_check, ad)
    return check.formula[0] - check.reference[0]


@explorer(
    "5.1",
    "What balance costs",
    route_slider(_ADS, start=1.0),
    caption="The formula adds up the bars on the right and takes off those on the left. Once "
    "1→3 closes it overstates the payoff.",
    source="the paper's Proposition 5.1",
)
def payoff(ad: float) -> Scene:
    margin = 1 - COST + on_route(ad)

    check = _checked(checks.payoff_formula, ad)
    price_alone = 1 - margin / 2
    earned_alone = _WEIGHT * margin**2 / 4
    lost = _WEIGHT * (_formula_prices(ad) - price_alone) ** 2

    bars = _terms_chart(earned_alone, lost)
    chart = _excess_chart("The formula's error", checks.payoff_formula, ad)

    headline = (
        f"Alone the arcs would earn {earned_alone.sum():.2f}. The formula takes off "
        f"{lost.sum():.2f}, which leaves {check.formula[0]:.2f}. The solver finds "
        f"{check.reference[0]:.2f}."
    )
    return Scene([bars, chart], headline, check)


def _terms_chart(earned_alone: Floats, lost: Floats) -> plots.Chart:
    total = earned_alone.sum()
    chart = plots.Chart(
        "The formula, arc by arc",
        x=plots.Axis("share of the stand-alone total", -0.2, 0.6, form=".0%"),
        y=arc_names(TRIANGLE.arcs),
        height=230,
    )
    chart.rule(x=0)
    chart.bars(earned_alone / total, "flow", label="stand-alone payoff")
    chart.bars(-lost / total, "high", label="lost to the toll")
    return chart


@explorer(
    "5.2",
    "Surplus, real and imagined",
    route_slider(_ADS, start=0.4),
    caption="Surplus is the triangle between the demand line and the price. Past a price of 1 the "
    "formula counts a triangle of riders who do not exist.",
    source="the paper's Proposition 5.2",
)
def surplus(ad: float) -> Scene:
    check = _checked(checks.surplus_formula, ad)
    price = _formula_prices(ad)[BYPASS]

    panels = [_demand_chart(price), _surplus_chart(ad)]

    headline = (
        f"Over all four arcs, the formula gives a surplus of {check.formula[0]:.3f}, and the "
        f"solver {check.reference[0]:.3f}."
    )
    return Scene(panels, headline, check)


def _demand_chart(price: float) -> plots.Chart:
    """The demand line of 1→3, carried on past a price of 1, and the triangle of surplus."""
    demand = TRIANGLE.demand[BYPASS]
    flow = demand * (1 - price)
    least, most = -0.9, 0.6
    chart = plots.Chart(
        "The arc 1→3, as the formula sees it",
        x=plots.Axis("riders in each slot", least, most),
        y=plots.Axis("price", 0.7, 1.45),
    )
    chart.rule(x=0)
    chart.band([0, flow], price, [1, price], "riders" if flow >= 0 else "formula")
    chart.line([0, most], [1, 1 - most / demand], "riders", label="demand")
    chart.line([least, 0], [1 - least / demand, 1], "muted", dashed=True, label="negative demand")
    chart.points(flow, price, "formula", hollow=True, label="formula")
    chart.points(max(flow, 0), min(price, 1), label="optimum")
    return chart


def _surplus_chart(ad: float) -> plots.Chart:
    _, formula, solver = np.transpose([_bypass_surplus(a) for a in _ADS])
    chart = plots.Chart(
        "The surplus on 1→3", x=route_axis(_ADS), y=plots.Axis("consumer surplus", -0.02, 0.32)
    )
    draw_both_sides(chart, _ADS, formula, solver, _bypass_surplus(ad))
    return chart


def _bypass_surplus(ad: float) -> Reading:
    share = 1 - _formula_prices(ad)[BYPASS]
    return Reading(ad, _WEIGHT[BYPASS] * share**2 / 2, route_optimum(ad).arc_surplus[BYPASS])


@explorer(
    "5.3",
    "Two to one, in total",
    route_slider(steps(0, 1.8, 0.15), start=0.75),
    Slider("fleet", "Vehicles", (3.0, 6.0, 9.0, 12.0, math.inf), start=math.inf),
    caption="Single arcs stray from the line, and their total stays on it, closed arcs or not. "
    "Only a shortage of vehicles lifts it off.",
    source="the paper's Theorem 5.3",
)
def two_to_one(ad: float, fleet: float) -> Scene:
    best = _optimum(ad, fleet)
    without_ads = _optimum(0.0, fleet)
    check = checks.payoff_twice_surplus(TRIANGLE, ad_revenue=on_route(ad), fleet=fleet)

    picture = plots.network(
        TRIANGLE,
        best.price - without_ads.price,
        title="How far each price has moved",
        scale=plots.Scale("change in price that the ads bring", -0.3, 0, 0.3),
        labels="+.2f",
        closed=best.closed,
        sponsored=ROUTE if ad else [],
    )
    chart = _end_to_end_chart(best)

    headline = (
        f"The fleet earns {best.payoff:.3f} and its riders {best.consumer_surplus:.3f}, "
        f"a ratio of {best.payoff / best.consumer_surplus:.3f}."
    )
    return Scene([picture, chart], headline, check)


@cache
def _optimum(ad: float, fleet: float) -> reference.Optimum:
    return reference.prices(TRIANGLE, ad_revenue=on_route(ad), fleet=fleet)


def _end_to_end_chart(best: reference.Optimum) -> plots.Chart:
    """A path from the origin, on which each arc adds its surplus and its payoff."""
    surplus_so_far = np.cumsum([0, *best.arc_surplus])
    payoff_so_far = np.cumsum([0, *best.arc_payoff])
    chart = plots.Chart(
        "The arcs, laid end to end",
        x=plots.Axis("consumer surplus", 0, 4),
        y=plots.Axis("payoff", -1, 8),
        height=280,
    )
    chart.line([0, 4], [0, 8], PALE_FORMULA, width=5, label="two to one")
    chart.line(surplus_so_far, payoff_so_far, "flow", label="one step for each arc")
    chart.points(surplus_so_far, payoff_so_far, "flow", radius=2.5)
    chart.points(surplus_so_far[-1], payoff_so_far[-1], radius=5, label="total")
    return chart


@explorer(
    "6.1",
    "Δ is the top of the hill",
    route_slider(_ADS, start=0.6),
    caption="Two flows fix the other two on the triangle, so the payoff is a hill over a plane. Δ "
    "is its summit, even when the summit needs a negative flow.",
    source="the paper's Proposition 6.1",
)
def delta(ad: float) -> Scene:
    check = _checked(checks.delta, ad)
    formula_flow = TRIANGLE.demand * (1 - _formula_prices(ad))
    best_flow = route_optimum(ad).flow

    # The first two arcs, 1→2 and 1→3, are the axes of the hill.
    hill = _hill_chart(summit=formula_flow[:2], optimum=best_flow[:2])
    chart = _excess_chart("Δ never lies below the payoff", checks.delta, ad)

    headline = f"Δ is {check.formula[0]:.3f}, and the best payoff is {check.reference[0]:.3f}."
    return Scene([hill, chart], headline, check)


def _unit_contour() -> Floats:
    """The x and the y, from the summit, of the ellipse on which the payoff has fallen by 1."""
    # The four flows are these combinations of the two; the payoff falls by the sum of ξq²/θ.
    combinations = np.array([[1, 0], [0, 1], [1, 0], [1, 1]])
    curvature = combinations.T * (TRIANGLE.travel_time / TRIANGLE.demand) @ combinations
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.array([np.cos(angles), np.sin(angles)])
    return np.linalg.solve(np.linalg.cholesky(curvature).T, circle)


def _hill_chart(summit: Floats, optimum: Floats) -> plots.Chart:
    chart = plots.Chart(
        "Contours of the payoff",
        x=plots.Axis("flow by way of 2", 0, 7.5),
        y=plots.Axis("flow on 1→3", -2.2, 2),
    )
    chart.band([0, 7.5], -2.2, 0, "muted")
    chart.note(0, -1.9, "not allowed")
    contour = _unit_contour()
    for radius in (0.4, 0.8, 1.2, 1.6):
        x, y = summit[:, None] + radius * contour
        chart.line(x, y, "flow", width=1)
    chart.points(summit[0], summit[1], "formula", hollow=True, label="summit, of height Δ")
    chart.points(optimum[0], optimum[1], label="optimum")
    return chart

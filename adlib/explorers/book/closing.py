"""The explorers of chapter 5: the general case, and the paper's 3.4."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.optimize import brentq

from adlib import Network, checks, examples, formulas, plots, reference
from adlib.checks.verdict import arc_names
from adlib.explorers.book.parts import BYPASS, TRIANGLE, at_locations, with_demand
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Floats


@explorer(
    "general",
    "The circuit of the open arcs",
    Slider("direct", "Ad revenue on 1→3", steps(0, 4, 0.25), start=1.0),
    Slider("detour", "Ad revenue on 1→2 and 2→3", steps(0, 3, 1)),
    caption="Closed arcs leave the circuit. On what remains the formula is exact, even when a "
    "location is cut off.",
    source="the paper's general case",
)
def open_arcs(direct: float, detour: float) -> Scene:
    ads = {(1, 2): detour, (2, 3): detour, (1, 3): direct}

    check = checks.open_arc_prices(TRIANGLE, ad_revenue=ads)
    closed = reference.prices(TRIANGLE, ad_revenue=ads).closed
    price_on_all_arcs = formulas.price(TRIANGLE, ad_revenue=ads)

    picture = plots.circuit(TRIANGLE, title="Resistors of the open arcs", closed=closed)
    chart = _two_formulas_chart(price_on_all_arcs, check)

    if closed.any():
        names = arc_names(TRIANGLE.arcs[k] for k in np.flatnonzero(closed))
        headline = f"Closed: {' and '.join(names)}."
    else:
        headline = "Every arc is open, so the two formulas are the same."
    if check.unmet:
        headline += " No resistor reaches location 2, so its resistance to the rest is infinite."
    return Scene([picture, chart], headline, check, focus=BYPASS)


def _two_formulas_chart(price_on_all_arcs: Floats, check: checks.Check) -> plots.Chart:
    names = arc_names(TRIANGLE.arcs)
    rows = np.arange(len(names))
    chart = plots.Chart("Prices", x=plots.Axis("price", -1, 1.4), y=names, height=230)
    chart.rule(x=1)
    chart.points(price_on_all_arcs, rows - 0.25, "muted", label="formula on all arcs")
    chart.points(check.formula, rows, "formula", hollow=True, label="formula on the open arcs")
    chart.points(check.reference, rows, label="solver")
    return chart


_TILTS = steps(0, 0.9, 0.1)
_HUGE_AD = 10  # at every tilt, it fails the condition and closes an arc


@explorer(
    "3.4",
    "A safe test, and a timid one",
    Slider("ad", "Ad revenue on 1→2", steps(0, 3.6, 0.3), start=0.3),
    Slider("tilt", "Demand moved to 1→2", steps(0, 0.8, 0.2), start=0.2),
    caption="The condition covers only a corner of the region where every arc is open.",
    source="the paper's Proposition 3.4",
)
def sufficient(ad: float, tilt: float) -> Scene:
    net = _tilted(tilt)
    ads = {(1, 2): ad}

    best = reference.prices(net, ad_revenue=ads)
    check = checks.open_condition(net, ad_revenue=ads)

    picture = plots.network(
        net,
        title="Flows and pulls",
        flow=best.flow,
        widest=2,
        closed=best.closed,
        sponsored=[(1, 2)] if ad else [],
        notes=at_locations(net, "v", formulas.pull(net, ad_revenue=ads)),
    )
    chart = _regions_chart(tilt, ad)

    if not check.unmet:
        headline = "The condition is met, and every arc is open."
    elif best.closed.any():
        headline = "The condition is not met, and arcs have closed."
    else:
        headline = "The condition is not met, yet every arc is open."
    return Scene([picture, chart], headline, check)


@cache
def _tilted(tilt: float) -> Network:
    return with_demand(examples.complete(4), {(1, 2): 1 + tilt, (2, 1): 1 - tilt})


@cache
def _ad_that_fails_the_condition(tilt: float) -> float:
    net = _tilted(tilt)

    def pull_above_threshold(ad: float) -> float:
        ads = {(1, 2): ad}
        total_pull = abs(formulas.pull(net, ad_revenue=ads)).sum()
        return total_pull - formulas.open_threshold(net, ad_revenue=ads)

    return brentq(pull_above_threshold, 0, _HUGE_AD)


@cache
def _ad_that_closes_an_arc(tilt: float) -> float:
    net = _tilted(tilt)

    def highest_price_above_one(ad: float) -> float:
        return formulas.price(net, ad_revenue={(1, 2): ad}).max() - 1

    return brentq(highest_price_above_one, 0, _HUGE_AD)


def _regions_chart(tilt: float, ad: float) -> plots.Chart:
    assured = [_ad_that_fails_the_condition(t) for t in _TILTS]
    closing = [_ad_that_closes_an_arc(t) for t in _TILTS]
    chart = plots.Chart(
        "Where the arcs stay open",
        x=plots.Axis("demand moved to 1→2", 0, _TILTS[-1]),
        y=plots.Axis("ad revenue on 1→2", 0, 3.8),
    )
    chart.band(_TILTS, 0, assured, "formula", label="assured by the condition")
    chart.band(_TILTS, assured, closing, "flow", label="open all the same")
    chart.line(_TILTS, assured, "formula")
    chart.line(_TILTS, closing, "flow", dashed=True)
    chart.note(0.7, 3.2, "arcs close", side="on")
    chart.points(tilt, ad, radius=5)
    return chart

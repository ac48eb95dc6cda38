"""The explorers of chapter 5: the general case, and the paper's 3.4."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from adlib import checks, examples, formulas, plots, reference
from adlib.checks.verdict import arc_names
from adlib.explorers.book.parts import TRIANGLE, at_locations, traced, with_demand
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Floats, Network


@explorer(
    "general",
    "The circuit of the open arcs",
    Slider("direct", "Ad revenue on 1→3", steps(0, 4, 0.25), 1.0),
    Slider("detour", "Ad revenue on 1→2 and 2→3", steps(0, 3, 1)),
    caption="Closed arcs leave the circuit. On what remains the formula is exact, even when a "
    "location is cut off.",
    source="the paper's general case",
)
def open_arcs(direct: float, detour: float) -> Scene:
    net, ads = TRIANGLE, [detour, direct, detour, 0]
    check, closed = checks.open_arc_prices(net, 0.6, ads), reference.prices(net, 0.6, ads).closed
    picture = plots.circuit(net, title="Resistors of the open arcs", closed=closed)
    names, rows = arc_names(net.arcs), np.arange(len(net.arcs))
    chart = plots.Chart("Prices", plots.Axis("price", -1, 1.4), names, height=230).rule(x=1)
    chart.points(formulas.price(net, 0.6, ads), rows - 0.25, "muted", label="formula on all arcs")
    chart.points(check.formula, rows, "formula", hollow=True, label="formula on the open arcs")
    chart.points(check.reference, rows, label="solver")
    shut = " and ".join(np.array(names)[closed])
    headline = (
        f"Closed: {shut}." if shut else "Every arc is open, so the two formulas are the same."
    )
    if check.unmet:
        headline += " No resistor reaches location 2, so its resistance to the rest is infinite."
    return Scene([picture, chart], headline, check, 1)


_TILTS = steps(0, 0.9, 0.1)


def _tilted(tilt: float) -> Network:
    return with_demand(examples.complete(4), {(1, 2): 1 + tilt, (2, 1): 1 - tilt})


@cache
def _frontiers() -> tuple[Floats, Floats]:
    """For each tilt, the ad revenues at which the condition fails and at which an arc closes."""

    def excess(net: Network, ad: float) -> float:
        pulls = abs(formulas.pull(net, 0.6, {(1, 2): ad})).sum()
        return pulls - formulas.open_threshold(net, 0.6, {(1, 2): ad})

    def overshoot(net: Network, ad: float) -> float:
        return formulas.price(net, 0.6, {(1, 2): ad}).max() - 1

    def frontier(test: Callable[[Network, float], float]) -> Floats:
        return traced(lambda tilt: brentq(lambda ad: test(_tilted(tilt), ad), 0, 10), _TILTS)

    return frontier(excess), frontier(overshoot)


@explorer(
    "3.4",
    "A safe test, and a timid one",
    Slider("ad", "Ad revenue on 1→2", steps(0, 3.6, 0.3), 0.3),
    Slider("tilt", "Demand moved to 1→2", steps(0, 0.8, 0.2), 0.2),
    caption="The condition covers only a corner of the region where every arc is open.",
    source="the paper's Proposition 3.4",
)
def sufficient(ad: float, tilt: float) -> Scene:
    net, ads = _tilted(tilt), {(1, 2): ad}
    best, check = reference.prices(net, 0.6, ads), checks.open_condition(net, 0.6, ads)
    picture = plots.network(
        net,
        title="Flows and pulls",
        flow=best.flow,
        widest=2,
        closed=best.closed,
        sponsored=[(1, 2)] if ad else [],
        notes=at_locations(net, "v", formulas.pull(net, 0.6, ads)),
    )
    assured, closing = _frontiers()
    axes = plots.Axis("demand moved to 1→2", 0, 0.9), plots.Axis("ad revenue on 1→2", 0, 3.8)
    chart = plots.Chart("Where the arcs stay open", *axes)
    chart.band(_TILTS, 0, assured, "formula", label="assured by the condition")
    chart.band(_TILTS, assured, closing, "flow", label="open all the same")
    chart.line(_TILTS, assured, "formula").line(_TILTS, closing, "flow", dashed=True)
    chart.note(0.7, 3.2, "arcs close", side="on").points(tilt, ad, radius=5)
    headline = "The condition is met, and every arc is open."
    if check.unmet:
        outcome = "and arcs have closed" if best.closed.any() else "yet every arc is open"
        headline = f"The condition is not met, {outcome}."
    return Scene([picture, chart], headline, check)

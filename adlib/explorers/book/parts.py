"""Pieces that several of the book's explorers share."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from adlib import checks, examples, plots, reference
from adlib.explorers.explorer import Slider, steps
from adlib.network import Arc, Floats, Network
from adlib.plots import number

# Most explorers follow the paper's advertiser A on the triangle, until it closes the arc 1→3.
TRIANGLE = examples.triangle()
ROUTE = ((1, 2), (2, 3))
BYPASS = TRIANGLE.index((1, 3))
ROUTE_ADS = steps(0, 2.4, 0.1)
ROUTE_AXIS = plots.Axis("ad revenue on 1→2 and 2→3", 0, 2.4)


def route_slider(start: float) -> Slider:
    return Slider("ad", "Ad revenue on 1→2 and 2→3", ROUTE_ADS, start)


def on_route(ad: float) -> dict[Arc, float]:
    return dict.fromkeys(ROUTE, ad)


def worst_arc(check: checks.Check, focus: int) -> str:
    """A sentence for the headline, if the verdict will quote another arc than the focus."""
    gaps = abs(check.formula - check.reference)
    if gaps[focus] >= check.difference - check.tolerance:
        return ""
    return f" The formula is furthest out on {check.labels[int(gaps.argmax())]}."


@cache
def route_optimum(ad: float) -> reference.Optimum:
    return reference.prices(TRIANGLE, ad_revenue=on_route(ad))


def traced(function: Callable[[float], object], xs: Sequence[float] | Floats) -> Floats:
    return np.array([function(x) for x in xs])


def with_demand(net: Network, demand: Mapping[Arc, float]) -> Network:
    """A copy with some demands changed. A new arc takes one time slot, and 0 removes an arc."""
    time = dict(zip(net.arcs, net.travel_time, strict=True))
    merged = {**dict(zip(net.arcs, net.demand, strict=True)), **demand}
    rows = [(*arc, theta, time.get(arc, 1)) for arc, theta in merged.items()]
    return Network.from_arcs(rows, positions=net.positions)


def both_ways(i: int, j: int, demand: float) -> dict[Arc, float]:
    return {(i, j): demand, (j, i): demand}


def at_locations(net: Network, symbol: str, values: Floats, form: str = ".2f") -> dict[object, str]:
    return {k: f"{symbol} = {number(x, form)}" for k, x in zip(net.locations, values, strict=True)}


def compare(
    chart: plots.Chart, xs: Sequence[float], formula: Floats, solver: Floats, now: Sequence[float]
) -> plots.Chart:
    """The formula's curve and the solver's, with both marked at ``now`` = (x, formula, solver)."""
    chart.rule(x=now[0])
    chart.line(xs, formula, "formula 60 paper", width=5, label="formula")
    chart.line(xs, solver, width=1.5, label="solver")
    return chart.points(now[0], now[1], "formula", hollow=True, radius=7).points(now[0], now[2])

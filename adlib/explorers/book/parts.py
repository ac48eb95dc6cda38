"""Pieces that several of the book's explorers share."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from adlib import Network, checks, examples, plots, reference
from adlib.explorers.explorer import Slider
from adlib.network import Arc, Floats

COST = 0.6
"""The library's default cost, which every explorer uses. It is here for formulas done by hand."""

ADDITION = "an addition"
"""The source of a result that is not in the paper."""

PALE_FORMULA = "formula 60 paper"
"""The colour of a formula's wide line, on which the solver's thin one can be seen."""

# Most explorers follow the paper's advertiser A on the triangle, until it closes the arc 1→3.
TRIANGLE = examples.triangle()
ROUTE = ((1, 2), (2, 3))
BYPASS = TRIANGLE.index((1, 3))


def on_route(ad: float) -> Floats:
    """The ad revenue of each arc of the triangle, when only the route has an ad."""
    return np.array([ad if arc in ROUTE else 0.0 for arc in TRIANGLE.arcs])


@cache
def route_optimum(ad: float) -> reference.Optimum:
    """The reference solver's answer for that ad."""
    return reference.prices(TRIANGLE, ad_revenue=on_route(ad))


def route_slider(ads: Sequence[float], start: float) -> Slider:
    return Slider("ad", "Ad revenue on 1→2 and 2→3", ads, start)


def route_axis(ads: Sequence[float]) -> plots.Axis:
    return plots.Axis("ad revenue on 1→2 and 2→3", 0, ads[-1])


def with_demand(net: Network, demand: Mapping[Arc, float]) -> Network:
    """A copy with some demands changed. A new arc takes one time slot, and 0 removes an arc."""
    times = dict(zip(net.arcs, net.travel_time, strict=True))
    demands = dict(zip(net.arcs, net.demand, strict=True))
    demands.update(demand)
    rows = [(i, j, riders, times.get((i, j), 1)) for (i, j), riders in demands.items()]
    return Network.from_arcs(rows, positions=net.positions)


def both_ways(i: int, j: int, demand: float) -> dict[Arc, float]:
    return {(i, j): demand, (j, i): demand}


def at_locations(
    net: Network, symbol: str, values: Floats, form: str = ".2f"
) -> dict[Hashable, str]:
    """A note for each location of a picture, such as "λ = 0.25"."""
    pairs = zip(net.locations, values, strict=True)
    return {location: f"{symbol} = {plots.number(value, form)}" for location, value in pairs}


def worst_arc(check: checks.Check, focus: int) -> str:
    """A sentence for the headline, if the verdict will quote another arc than the focus."""
    gaps = abs(check.formula - check.reference)
    if gaps[focus] >= check.difference - check.tolerance:
        return ""
    return f" The formula is furthest out on {check.labels[int(gaps.argmax())]}."


class Reading(NamedTuple):
    """Where a slider stands, and what the formula and the solver give there."""

    x: float
    formula: float
    solver: float


def draw_both_sides(
    chart: plots.Chart, xs: ArrayLike, formula: ArrayLike, solver: ArrayLike, now: Reading
) -> None:
    """Draw the formula's curve and the solver's, and mark the present reading on both."""
    chart.rule(x=now.x)
    chart.line(xs, formula, PALE_FORMULA, width=5, label="formula")
    chart.line(xs, solver, width=1.5, label="solver")
    chart.points(now.x, now.formula, "formula", hollow=True, radius=7)
    chart.points(now.x, now.solver)

"""The explorers of chapter 6: the paper's 4.1 to 4.4. The sponsored arc is always 1→2."""

from collections.abc import Collection
from functools import cache

import numpy as np

from adlib import checks, examples, formulas, plots
from adlib.explorers.book.parts import both_ways, compare, traced, with_demand, worst_arc
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.influence import price_sensitivity
from adlib.network import Arc, Network
from adlib.pricing import optimal_prices

_ARC = (1, 2)
_ADS = (0.1, 0.75, 1.5, 2.25, 3.0)
_SCALE = plots.Scale("response of the price", -0.15, 0, 0.15)


def _responses(net: Network, ad: float, labelled: Collection[Arc]) -> plots.Panel:
    slopes = price_sensitivity(net, _ARC, ad_revenue={_ARC: ad})
    pairs = zip(net.arcs, slopes, strict=True)
    return plots.network(
        net,
        slopes,
        title="Which prices a little more on 1→2 would move",
        scale=_SCALE,
        labels=[plots.number(slope, "+.3f") if arc in labelled else "" for arc, slope in pairs],
        closed=optimal_prices(net, ad_revenue={_ARC: ad}).closed,
        sponsored=[_ARC] if ad else [],
    )


def _sides(check: checks.Check, title: str, reach: float, names: list[str]) -> plots.Chart:
    """A row for each watched arc, with the formula's response and the solver's."""
    chart = plots.Chart(title, plots.Axis("response", -reach, reach), names, height=280).rule(x=0)
    rows = np.arange(len(names))
    chart.bars(check.reference, ["high" if x > 0 else "low" for x in check.reference])
    chart.points(check.formula, rows, "formula", hollow=True, label="formula")
    return chart.points(check.reference, rows, label="solver")


_GRID = with_demand(examples.grid(), {_ARC: 3})
_GRID_ADS = steps(0, 2.4, 0.1)
_WATCHED = {"1→2": _ARC, "2→1": (2, 1), "1→6": (1, 6), "3→4": (3, 4)}


@cache
def _on_grid(ad: float) -> checks.Check:
    return checks.sensitivity(_GRID, _ARC, ad_revenue={_ARC: ad})


@explorer(
    "4.1",
    "One ad, every price",
    Slider("ad", "Ad revenue on 1→2", _GRID_ADS, 0.4),
    Slider("watched", "The arc to watch", tuple(_WATCHED), "1→6"),
    caption="The responses do not depend on the ad, until an arc closes. Then they jump.",
    source="the paper's Theorem 4.1",
)
def sensitivity(ad: float, watched: str) -> Scene:
    k, check = _GRID.index(_WATCHED[watched]), _on_grid(ad)
    axes = plots.Axis("ad revenue on 1→2", 0, 2.4), plots.Axis("response", -0.45, 0.2)
    formula = traced(lambda a: _on_grid(a).formula[k], _GRID_ADS)
    solver = traced(lambda a: _on_grid(a).reference[k], _GRID_ADS)
    now = ad, check.formula[k], check.reference[k]
    chart = compare(
        plots.Chart(f"The response of {watched}", *axes, 280), _GRID_ADS, formula, solver, now
    )
    headline = (
        f"Each further unit of ad revenue moves the price of {watched} by "
        f"{plots.number(now[2], '+.3f')}. Four resistances predict {plots.number(now[1], '+.3f')}."
    ) + worst_arc(check, k)
    return Scene([_responses(_GRID, ad, [_WATCHED[watched]]), chart], headline, check, k)


@explorer(
    "4.2",
    "Rivals and helpers",
    Slider("link", "Demand between 2 and 3", (0.02, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0), 1.0),
    Slider("ad", "Ad revenue on 1→2", _ADS),
    caption="The sizes change, and can fall to zero. But rivals of the sponsored arc never get "
    "cheaper, and its helpers never get dearer.",
    source="the paper's Corollary 4.2",
)
def signs(link: float, ad: float) -> Scene:
    net = with_demand(examples.ring(3), {_ARC: 2, **both_ways(2, 3, link)})
    check = checks.sign_rules(net, _ARC, ad_revenue={_ARC: ad})
    roles = ("sponsored", "the way back", "leads away", "same end", "feeds it", "same start")
    names = [f"{arc}, {role}" for arc, role in zip(check.labels, roles, strict=True)]
    k = net.index((1, 3))
    headline = (
        f"The price of 1→3, which competes for the same vehicles, responds by "
        f"{plots.number(check.reference[k], '+.3f')}."
    ) + worst_arc(check, k)
    panels = _responses(net, ad, [(1, 3), (3, 2)]), _sides(check, "Arcs by their role", 0.4, names)
    return Scene(panels, headline, check, k)


_COMPLETE_ADS = steps(0, 2.4, 0.2)


def _complete(weight: float) -> Network:
    """Every weight is 4, with unequal demands in the two directions, but for the edge 1-3."""
    even = both_ways(1, 3, weight / 2) | both_ways(1, 4, 2)
    uneven = {_ARC: 3, (3, 2): 3, (4, 2): 3, (4, 3): 3}
    return with_demand(examples.complete(4), even | uneven)


@explorer(
    "4.3",
    "A city where strangers do not matter",
    Slider("ad", "Ad revenue on 1→2", _COMPLETE_ADS, 0.2),
    Slider("weight", "Weight of the edge 1–3", (1.0, 2.0, 4.0, 8.0, 16.0), 4.0),
    caption="All the other edges have weight 4. The price of 3→4 holds still while the circuit "
    "is even. Once it is uneven, nothing is promised.",
    source="the paper's Proposition 4.3",
)
def complete(ad: float, weight: float) -> Scene:
    net = _complete(weight)
    k, check = net.index((3, 4)), checks.complete_graph(net, _ARC, ad_revenue={_ARC: ad})
    prices = traced(lambda a: optimal_prices(net, ad_revenue={_ARC: a}).price[k], _COMPLETE_ADS)
    axes = plots.Axis("ad revenue on 1→2", 0, 2.4), plots.Axis("price", 0.6, 0.95)
    chart = plots.Chart("The price of 3→4", *axes, 280).rule(x=ad)
    chart.line([0, 2.4], prices[0], "formula 60 paper", width=5, label="no influence")
    chart.line(_COMPLETE_ADS, prices, width=1.5, label="optimal")
    chart.points(ad, prices[_COMPLETE_ADS.index(ad)])
    there, back = (plots.number(slope, "+.4f") for slope in check.reference)
    moved = f"responds by {there}, and that of 4→3 by {back}"
    headline = f"The price of 3→4 {'does not respond' if check.agree else moved}."
    return Scene([_responses(net, ad, [(3, 4), (4, 3)]), chart], headline, check)


@explorer(
    "4.4",
    "A wall at the cut vertex",
    Slider("bypass", "Demand between 1 and 4", steps(0, 2, 0.25)),
    Slider("ad", "Ad revenue on 1→2", _ADS),
    caption="While location 3 is the only way across, nothing on the right responds, even after "
    "arcs close on the left.",
    source="the paper's Proposition 4.4",
)
def cut_vertex(bypass: float, ad: float) -> Scene:
    wings = with_demand(examples.bow_tie(), {_ARC: 3})
    watched = np.array(wings.arcs)[formulas.arcs_beyond_cut_vertex(wings, _ARC)].tolist()
    net = with_demand(wings, both_ways(1, 4, bypass))
    check = checks.cut_vertex(net, _ARC, ad_revenue={_ARC: ad}, watched=watched)
    headline = "No price on the right responds at all."
    if not check.agree:
        headline = f"The bypass lets the ad through: a response of up to {check.difference:.3f}."
    chart = _sides(check, "The right wing", 0.06, list(check.labels))
    return Scene([_responses(net, ad, []), chart], headline, check)

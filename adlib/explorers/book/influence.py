"""The explorers of chapter 6: the paper's 4.1 to 4.4. The sponsored arc is always 1→2."""

from __future__ import annotations

from collections.abc import Collection
from functools import cache

import numpy as np

from adlib import Network, checks, examples, formulas, optimal_prices, plots, price_sensitivity
from adlib.explorers.book.parts import (
    PALE_FORMULA,
    Reading,
    both_ways,
    draw_both_sides,
    with_demand,
    worst_arc,
)
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Arc

_SPONSORED = (1, 2)
_ADS = (0.1, 0.75, 1.5, 2.25, 3.0)
_AD_AXIS = plots.Axis("ad revenue on 1→2", 0, 2.4)
_HEIGHT = 280


def _response_picture(net: Network, ad: float, labelled: Collection[Arc]) -> plots.Panel:
    """Colour each arc by how its price responds to the ad, and give some of them their number."""
    ads = {_SPONSORED: ad}
    responses = price_sensitivity(net, _SPONSORED, ad_revenue=ads)
    labels = [
        plots.number(response, "+.3f") if arc in labelled else ""
        for arc, response in zip(net.arcs, responses, strict=True)
    ]
    return plots.network(
        net,
        responses,
        title="Which prices a little more on 1→2 would move",
        scale=plots.Scale("response of the price", -0.15, 0, 0.15),
        labels=labels,
        closed=optimal_prices(net, ad_revenue=ads).closed,
        sponsored=[_SPONSORED] if ad else [],
    )


def _response_bars(title: str, check: checks.Check, names: list[str], reach: float) -> plots.Chart:
    """A row for each watched arc, with the formula's response and the solver's."""
    rows = np.arange(len(names))
    colours = ["high" if response > 0 else "low" for response in check.reference]
    chart = plots.Chart(title, x=plots.Axis("response", -reach, reach), y=names, height=_HEIGHT)
    chart.rule(x=0)
    chart.bars(check.reference, colours)
    chart.points(check.formula, rows, "formula", hollow=True, label="formula")
    chart.points(check.reference, rows, label="solver")
    return chart


_GRID = with_demand(examples.grid(), {_SPONSORED: 3})
_GRID_ADS = steps(0, 2.4, 0.1)
_WATCHED = {"1→2": _SPONSORED, "2→1": (2, 1), "1→6": (1, 6), "3→4": (3, 4)}


@explorer(
    "4.1",
    "One ad, every price",
    Slider("ad", "Ad revenue on 1→2", _GRID_ADS, start=0.4),
    Slider("watched", "The arc to watch", tuple(_WATCHED), start="1→6"),
    caption="The responses do not depend on the ad, until an arc closes. Then they jump.",
    source="the paper's Theorem 4.1",
)
def sensitivity(ad: float, watched: str) -> Scene:
    arc = _WATCHED[watched]
    k = _GRID.index(arc)

    check = _check_on_grid(ad)
    now = Reading(ad, check.formula[k], check.reference[k])

    picture = _response_picture(_GRID, ad, labelled=[arc])
    chart = _response_chart(watched, k, now)

    headline = (
        f"Each further unit of ad revenue moves the price of {watched} by "
        f"{plots.number(now.solver, '+.3f')}. Four resistances predict "
        f"{plots.number(now.formula, '+.3f')}."
    )
    return Scene([picture, chart], headline + worst_arc(check, k), check, focus=k)


@cache
def _check_on_grid(ad: float) -> checks.Check:
    return checks.sensitivity(_GRID, _SPONSORED, ad_revenue={_SPONSORED: ad})


def _response_chart(name: str, k: int, now: Reading) -> plots.Chart:
    """The response of the grid's arc number k, over the whole slider."""
    formula = [_check_on_grid(ad).formula[k] for ad in _GRID_ADS]
    solver = [_check_on_grid(ad).reference[k] for ad in _GRID_ADS]
    chart = plots.Chart(
        f"The response of {name}", x=_AD_AXIS, y=plots.Axis("response", -0.45, 0.2), height=_HEIGHT
    )
    draw_both_sides(chart, _GRID_ADS, formula, solver, now)
    return chart


# What each arc of a ring of three is to the sponsored one, in arc order.
_ROLES = ("sponsored", "the way back", "leads away", "same end", "feeds it", "same start")


@explorer(
    "4.2",
    "Rivals and helpers",
    Slider("link", "Demand between 2 and 3", (0.02, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0), start=1.0),
    Slider("ad", "Ad revenue on 1→2", _ADS),
    caption="The sizes change, and can fall to zero. But rivals of the sponsored arc never get "
    "cheaper, and its helpers never get dearer.",
    source="the paper's Corollary 4.2",
)
def signs(link: float, ad: float) -> Scene:
    net = _linked_ring(link)
    rival = net.index((1, 3))

    check = checks.sign_rules(net, _SPONSORED, ad_revenue={_SPONSORED: ad})

    picture = _response_picture(net, ad, labelled=[(1, 3), (3, 2)])
    names = [f"{arc}, {role}" for arc, role in zip(check.labels, _ROLES, strict=True)]
    chart = _response_bars("Arcs by their role", check, names, reach=0.4)

    headline = (
        "The price of 1→3, which competes for the same vehicles, responds by "
        f"{plots.number(check.reference[rival], '+.3f')}."
    )
    return Scene([picture, chart], headline + worst_arc(check, rival), check, focus=rival)


@cache
def _linked_ring(link: float) -> Network:
    return with_demand(examples.ring(3), {_SPONSORED: 2} | both_ways(2, 3, link))


_COMPLETE_ADS = steps(0, 2.4, 0.2)


@explorer(
    "4.3",
    "A city where strangers do not matter",
    Slider("ad", "Ad revenue on 1→2", _COMPLETE_ADS, start=0.2),
    Slider("weight", "Weight of the edge 1–3", (1.0, 2.0, 4.0, 8.0, 16.0), start=4.0),
    caption="All the other edges have weight 4. The price of 3→4 holds still while the circuit "
    "is even. Once it is uneven, nothing is promised.",
    source="the paper's Proposition 4.3",
)
def complete(ad: float, weight: float) -> Scene:
    net = _complete_city(weight)

    check = checks.complete_graph(net, _SPONSORED, ad_revenue={_SPONSORED: ad})

    picture = _response_picture(net, ad, labelled=[(3, 4), (4, 3)])
    chart = _far_price_chart(weight, ad)

    if check.agree:
        headline = "The price of 3→4 does not respond."
    else:
        there, back = check.reference
        headline = (
            f"The price of 3→4 responds by {plots.number(there, '+.4f')}, and that of 4→3 by "
            f"{plots.number(back, '+.4f')}."
        )
    return Scene([picture, chart], headline, check)


@cache
def _complete_city(weight: float) -> Network:
    """Every edge but 1-3 has weight 4, most of them from unequal demands in the two directions."""
    even = both_ways(1, 3, weight / 2) | both_ways(1, 4, 2)
    uneven = {_SPONSORED: 3, (3, 2): 3, (4, 2): 3, (4, 3): 3}
    return with_demand(examples.complete(4), even | uneven)


@cache
def _far_price(weight: float, ad: float) -> float:
    """The price of 3→4, which shares no location with the sponsored arc."""
    net = _complete_city(weight)
    k = net.index((3, 4))
    return optimal_prices(net, ad_revenue={_SPONSORED: ad}).price[k]


def _far_price_chart(weight: float, ad: float) -> plots.Chart:
    prices = [_far_price(weight, a) for a in _COMPLETE_ADS]
    chart = plots.Chart(
        "The price of 3→4", x=_AD_AXIS, y=plots.Axis("price", 0.6, 0.95), height=_HEIGHT
    )
    chart.rule(x=ad)
    chart.line([0, _AD_AXIS.high], prices[0], PALE_FORMULA, width=5, label="no influence")
    chart.line(_COMPLETE_ADS, prices, width=1.5, label="optimal")
    chart.points(ad, _far_price(weight, ad))
    return chart


_BOW_TIE = with_demand(examples.bow_tie(), {_SPONSORED: 3})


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
    net = _bypassed_bow_tie(bypass)

    check = checks.cut_vertex(net, _SPONSORED, ad_revenue={_SPONSORED: ad}, watched=_right_wing())

    picture = _response_picture(net, ad, labelled=[])
    chart = _response_bars("The right wing", check, list(check.labels), reach=0.06)

    if check.agree:
        headline = "No price on the right responds at all."
    else:
        headline = f"The bypass lets the ad through: a response of up to {check.difference:.3f}."
    return Scene([picture, chart], headline, check)


@cache
def _bypassed_bow_tie(bypass: float) -> Network:
    return with_demand(_BOW_TIE, both_ways(1, 4, bypass))


@cache
def _right_wing() -> list[Arc]:
    """The arcs that lie beyond the cut vertex when there is no bypass."""
    beyond = formulas.arcs_beyond_cut_vertex(_BOW_TIE, _SPONSORED)
    return [_BOW_TIE.arcs[k] for k in np.flatnonzero(beyond)]

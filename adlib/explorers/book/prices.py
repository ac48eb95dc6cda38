"""The explorers of chapters 2 to 4: the paper's 3.1, 3.2 and 3.3."""

from __future__ import annotations

from functools import cache

import numpy as np

from adlib import Network, checks, formulas, plots
from adlib.electrical import outflow
from adlib.explorers.book.parts import (
    BYPASS,
    ROUTE,
    TRIANGLE,
    Reading,
    at_locations,
    draw_both_sides,
    on_route,
    route_axis,
    route_optimum,
    route_slider,
)
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Floats

_ADS = steps(0, 2.4, 0.1)


@explorer(
    "3.1",
    "Prices from potentials and multipliers",
    route_slider(_ADS, start=0.4),
    caption="The flow on 1→3 and its multiplier take turns: at least one of them is always zero.",
    source="the paper's Proposition 3.1",
)
def kkt(ad: float) -> Scene:
    best = route_optimum(ad)
    check = checks.kkt_prices(TRIANGLE, ad_revenue=on_route(ad))
    flow, multiplier = best.flow[BYPASS], best.multiplier[BYPASS]

    picture = plots.network(
        TRIANGLE,
        title="Prices on the arcs, potentials at the locations",
        labels=[plots.number(price, ".3f") for price in best.price],
        flow=best.flow,
        widest=4,
        closed=best.closed,
        sponsored=ROUTE if ad else [],
        notes=at_locations(TRIANGLE, "λ", best.potential - best.potential.mean()),
    )
    chart = _multiplier_chart(ad, flow, multiplier)

    state = "closed" if best.closed[BYPASS] else "open"
    headline = (
        f"The arc 1→3 is {state}: its flow is {flow:.3f} and its multiplier is {multiplier:.3f}."
    )
    return Scene([picture, chart], headline, check, focus=BYPASS)


def _multiplier_chart(ad: float, flow: float, multiplier: float) -> plots.Chart:
    flows = [route_optimum(a).flow[BYPASS] for a in _ADS]
    multipliers = [route_optimum(a).multiplier[BYPASS] for a in _ADS]
    chart = plots.Chart(
        "The arc 1→3", x=route_axis(_ADS), y=plots.Axis("flow, or multiplier", -0.05, 1.5)
    )
    chart.rule(x=ad)
    chart.line(_ADS, flows, "flow", width=3, label="flow q")
    chart.line(_ADS, multipliers, "high", dashed=True, label="multiplier μ")
    chart.points(ad, [flow, multiplier])
    return chart


@explorer(
    "3.2",
    "Only differences matter",
    Slider("shift", "β, added everywhere", steps(-0.4, 0.4, 0.2), start=0.2),
    Slider("east", "Added at 3 and 4 alone", steps(-0.2, 0.2, 0.1), start=0.0),
    Slider("bridge", "Demand on the bridge 2→3", (0.0, 1.0, 2.0), start=2.0),
    caption="Lifting every potential changes no price. Lifting one town alone is harmless only "
    "when no bridge joins it to the other.",
    source="the paper's Proposition 3.2",
)
def potentials(shift: float, east: float, bridge: float) -> Scene:
    net = _two_towns(bridge)
    added = shift + np.array([0, 0, east, east])

    original = formulas.potential(net)
    shifted = original + added
    no_multipliers = np.zeros(len(net.arcs))
    price = formulas.kkt_price(net, shifted, no_multipliers)
    piling_up = -outflow(net, net.demand * (1 - price))
    check = checks.potentials(net, shift=added)

    picture = plots.network(
        net,
        price,
        title="The prices that these potentials give",
        scale=plots.Scale("price", 0.6, 0.8, 1),
        height=230,
    )
    chart = _potentials_chart(original, shifted, joined=bridge > 0)

    if piling_up.max() > 1e-9:
        headline = (
            f"Vehicles pile up at location {net.locations[piling_up.argmax()]}, "
            f"{piling_up.max():.3f} in each slot. These potentials do not solve Lλ = v."
        )
    else:
        headline = "Every location is in balance, so these potentials solve Lλ = v."
    return Scene([picture, chart], headline, check)


@cache
def _two_towns(bridge: float) -> Network:
    west = [(1, 2, 3, 1), (2, 1, 1, 1)]
    east = [(3, 4, 1, 1), (4, 3, 2, 1)]
    across = [(2, 3, bridge, 1), (3, 2, bridge / 2, 1)]
    positions = {1: (0, 1), 2: (0.6, 0), 3: (1.8, 0), 4: (2.4, 1)}
    return Network.from_arcs(west + east + across, positions=positions)


def _potentials_chart(original: Floats, shifted: Floats, joined: bool) -> plots.Chart:
    locations = [1, 2, 3, 4]
    chart = plots.Chart(
        "The potentials",
        x=plots.Axis("location", 0.5, 4.5, ticks=locations),
        y=plots.Axis("potential λ", -0.8, 0.8),
    )

    def draw(potential: Floats, colour: str, label: str, dashed: bool) -> None:
        # The line has location 2 twice. With no bridge the second is NaN, which leaves a break.
        heights = np.insert(potential, 2, potential[1] if joined else np.nan)
        chart.line([1, 2, 2, 3, 4], heights, colour, dashed=dashed, label=label)
        chart.points(locations, potential, colour)

    draw(original, "muted", "L⁺v", dashed=True)
    draw(shifted, "formula", "shifted", dashed=False)
    return chart


@explorer(
    "3.3",
    "Prices from resistances",
    route_slider(_ADS, start=0.6),
    caption="The pulls drive a current through the circuit. The voltage across 1–3 raises the "
    "price of 1→3, and the formula does not know that a price must stop at 1.",
    source="the paper's Theorem 3.3",
)
def resistances(ad: float) -> Scene:
    ads = on_route(ad)

    check = checks.resistance_prices(TRIANGLE, ad_revenue=ads)
    now = Reading(ad, check.formula[BYPASS], check.reference[BYPASS])

    picture = plots.circuit(
        TRIANGLE,
        title="Pulls fed in, and the currents that they drive",
        potential=formulas.potential(TRIANGLE, ad_revenue=ads),
        widest=5,
        notes=at_locations(TRIANGLE, "v", formulas.pull(TRIANGLE, ad_revenue=ads), ".1f"),
    )
    chart = _bypass_price_chart(now)

    headline = (
        f"Resistances put the price of 1→3 at {now.formula:.3f}. The solver finds {now.solver:.3f}."
    )
    return Scene([picture, chart], headline, check, focus=BYPASS)


@cache
def _bypass_price_by_formula(ad: float) -> float:
    return formulas.price(TRIANGLE, ad_revenue=on_route(ad))[BYPASS]


def _bypass_price_chart(now: Reading) -> plots.Chart:
    formula = [_bypass_price_by_formula(ad) for ad in _ADS]
    solver = [route_optimum(ad).price[BYPASS] for ad in _ADS]
    chart = plots.Chart(
        "The arc 1→3, which has no ad", x=route_axis(_ADS), y=plots.Axis("price", 0.7, 1.2)
    )
    chart.band([0, _ADS[-1]], 1, 1.2, "muted")
    chart.note(0, 1.16, "nobody rides")
    draw_both_sides(chart, _ADS, formula, solver, now)
    return chart

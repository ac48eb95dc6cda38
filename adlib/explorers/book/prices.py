"""The explorers of chapters 2 to 4: the paper's 3.1, 3.2 and 3.3."""

from functools import cache

import numpy as np

from adlib import checks, formulas, plots
from adlib.explorers.book.parts import (
    BYPASS,
    ROUTE,
    ROUTE_ADS,
    ROUTE_AXIS,
    TRIANGLE,
    at_locations,
    compare,
    on_route,
    route_optimum,
    route_slider,
    traced,
)
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Floats, Network


@explorer(
    "3.1",
    "Prices from potentials and multipliers",
    route_slider(0.4),
    caption="The flow on 1→3 and its multiplier take turns: at least one of them is always zero.",
    source="the paper's Proposition 3.1",
)
def kkt(ad: float) -> Scene:
    best = route_optimum(ad)
    picture = plots.network(
        TRIANGLE,
        title="Prices on the arcs, potentials at the locations",
        labels=[plots.number(p, ".3f") for p in best.price],
        flow=best.flow,
        widest=4,
        closed=best.closed,
        sponsored=ROUTE if ad else [],
        notes=at_locations(TRIANGLE, "λ", best.potential - best.potential.mean()),
    )
    flow, mu = best.flow[BYPASS], best.multiplier[BYPASS]
    chart = plots.Chart("The arc 1→3", ROUTE_AXIS, plots.Axis("flow, or multiplier", -0.05, 1.5))
    chart.rule(x=ad)
    flows = traced(lambda a: route_optimum(a).flow[BYPASS], ROUTE_ADS)
    multipliers = traced(lambda a: route_optimum(a).multiplier[BYPASS], ROUTE_ADS)
    chart.line(ROUTE_ADS, flows, "flow", width=3, label="flow q")
    chart.line(ROUTE_ADS, multipliers, "high", dashed=True, label="multiplier μ")
    state = "closed" if best.closed[BYPASS] else "open"
    headline = f"The arc 1→3 is {state}: its flow is {flow:.3f} and its multiplier is {mu:.3f}."
    check = checks.kkt_prices(TRIANGLE, ad_revenue=on_route(ad))
    return Scene([picture, chart.points(ad, [flow, mu])], headline, check, BYPASS)


def _two_towns(bridge: float) -> Network:
    arcs = [(1, 2, 3, 1), (2, 1, 1, 1), (3, 4, 1, 1), (4, 3, 2, 1)]
    arcs_across = [(2, 3, bridge, 1), (3, 2, bridge / 2, 1)]
    places = {1: (0, 1), 2: (0.6, 0), 3: (1.8, 0), 4: (2.4, 1)}
    return Network.from_arcs([*arcs, *arcs_across], positions=places)


@explorer(
    "3.2",
    "Only differences matter",
    Slider("shift", "β, added everywhere", steps(-0.4, 0.4, 0.2), 0.2),
    Slider("east", "Added at 3 and 4 alone", steps(-0.2, 0.2, 0.1), 0.0),
    Slider("bridge", "Demand on the bridge 2→3", (0.0, 1.0, 2.0), 2.0),
    caption="Lifting every potential changes no price. Lifting one town alone is harmless only "
    "when no bridge joins it to the other.",
    source="the paper's Proposition 3.2",
)
def potentials(shift: float, east: float, bridge: float) -> Scene:
    net = _two_towns(bridge)
    added, base = shift + east * np.array([0, 0, 1, 1]), formulas.potential(net)
    price = formulas.kkt_price(net, base + added, np.zeros(len(net.arcs)))
    flow = net.demand * (1 - price)
    spare = np.bincount(net.head, flow) - np.bincount(net.tail, flow)
    picture = plots.network(
        net,
        price,
        title="The prices that these potentials give",
        scale=plots.Scale("price", 0.6, 0.8, 1),
        height=230,
    )
    places = [1, 2, 3, 4]
    axes = plots.Axis("location", 0.5, 4.5, ticks=places), plots.Axis("potential λ", -0.8, 0.8)
    chart = plots.Chart("The potentials", *axes)
    for heights, colour, label in ((base, "muted", "L⁺v"), (base + added, "formula", "shifted")):
        joined = np.insert(heights, 2, heights[1] if bridge else np.nan)
        chart.line([1, 2, 2, 3, 4], joined, colour, dashed=colour == "muted", label=label)
        chart.points(places, heights, colour)
    headline = "Every location is in balance, so these potentials solve Lλ = v."
    if spare.max() > 1e-9:
        headline = (
            f"Vehicles pile up at location {net.locations[spare.argmax()]}, {spare.max():.3f} in "
            "each slot. These potentials do not solve Lλ = v."
        )
    return Scene([picture, chart], headline, checks.potentials(net, shift=added))


@cache
def _bypass_prices() -> tuple[Floats, Floats]:
    formula = traced(lambda a: formulas.price(TRIANGLE, 0.6, on_route(a))[BYPASS], ROUTE_ADS)
    return formula, traced(lambda a: route_optimum(a).price[BYPASS], ROUTE_ADS)


@explorer(
    "3.3",
    "Prices from resistances",
    route_slider(0.6),
    caption="The pulls drive a current through the circuit. The voltage across 1–3 raises the "
    "price of 1→3, and the formula does not know that a price must stop at 1.",
    source="the paper's Theorem 3.3",
)
def resistances(ad: float) -> Scene:
    check = checks.resistance_prices(TRIANGLE, ad_revenue=on_route(ad))
    picture = plots.circuit(
        TRIANGLE,
        title="Pulls fed in, and the currents that they drive",
        potential=formulas.potential(TRIANGLE, ad_revenue=on_route(ad)),
        widest=5,
        notes=at_locations(TRIANGLE, "v", formulas.pull(TRIANGLE, ad_revenue=on_route(ad)), ".1f"),
    )
    now = ad, check.formula[BYPASS], check.reference[BYPASS]
    chart = plots.Chart("The arc 1→3, which has no ad", ROUTE_AXIS, plots.Axis("price", 0.7, 1.2))
    chart.band([0, 2.4], 1, 1.2, "muted").note(0, 1.16, "nobody rides", "ink")
    headline = f"Resistances put the price of 1→3 at {now[1]:.3f}. The solver finds {now[2]:.3f}."
    chart = compare(chart, ROUTE_ADS, *_bypass_prices(), now)
    return Scene([picture, chart], headline, check, BYPASS)

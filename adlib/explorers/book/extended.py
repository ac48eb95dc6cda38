"""The explorers of chapters 10 and 11, all on the map of Manhattan."""

import math
from functools import cache
from typing import Any

import numpy as np

from adlib import datasets
from adlib.checks.extended import extended_duality, payoff_and_rent, vehicle_value
from adlib.checks.verdict import total, unless
from adlib.curves import Exponential, Uniform
from adlib.experiments import scale_to_vehicles
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.extended import Plan, optimal_plan, optimal_plans
from adlib.network import Floats, Network
from adlib.plots import Axis, Chart, Scale, city
from adlib.selection import location_deltas

_ADDED = "an addition"
_TALL = 400  # a chart beside the map
_RATIOS = steps(0.1, 1.0, 0.1)
_FLEETS = steps(20, 300, 20)
_SPONSOR = "Midtown Center"
_CURVES = {"uniform": Uniform(), "exponential": Exponential(2.0)}
_PRICES = {"uniform": (0.6, 0.8, 1.0), "exponential": (0.6, 1.1, 2.1)}  # plain at stand-alone
_MODELS: dict[str, dict[str, Any]] = {
    "basic": {},
    "η = 0.1": {"empty_cost_ratio": 0.1},
    "Ψ = 40": {"fleet": 40},
    "exponential": {"demand_curve": _CURVES["exponential"]},
}


@cache
def _manhattan(locations: int | None) -> Network:
    return scale_to_vehicles(datasets.manhattan(locations))


@cache
def _with_empties(ratio: float) -> Plan:
    return optimal_plan(_manhattan(None), empty_cost_ratio=ratio)


def _sponsored() -> tuple[Network, Floats]:
    net = _manhattan(15)
    return net, 0.4 * (net.head == net.locations.index(_SPONSOR))


@cache
def _with_fleet(fleet: float, demand: str = "uniform") -> Plan:
    net, ads = _sponsored()
    return optimal_plan(net, 0.6, ads, _CURVES[demand], fleet=fleet)


@explorer(
    "empty",
    "Where the empty vehicles go",
    Slider("ratio", "Cost ratio η", _RATIOS, start=0.8),
    caption="Manhattan's morning, with no ads and no limit on the fleet. Arrows are empty moves, "
    "wider for more vehicles, and the ends of the busiest are named. The check sets the dual "
    "function beside the solver's payoff.",
    source=_ADDED,
)
def empty(ratio: float) -> Scene:
    net, plan = _manhattan(None), _with_empties(ratio)
    moves = {
        (net.locations[i], net.locations[j]): plan.empty_flow[i, j]
        for i, j in np.argwhere(plan.empty_flow > 1e-6)
    }
    panel = city(
        net,
        plan.potential,
        title="Empty moves, and the worth of a vehicle",
        scale=Scale("potential λ", -0.5, 0, 0.5),
        names=max(moves, key=lambda move: moves[move], default=()),
        arrows=moves,
        arrow_colour="empty",
        widest=_with_empties(_RATIOS[0]).empty_flow.max(),
    )
    plans = [_with_empties(x) for x in _RATIOS]
    full = np.array([p.flow @ net.travel_time for p in (*plans, plan)])
    unladen = np.array([p.fleet_used for p in (*plans, plan)]) - full
    chart = Chart(
        "Vehicles on the road", Axis("cost ratio η", 0, 1), Axis("vehicles", 0, 250), _TALL
    )
    for counts, colour, label in ((full, "flow", "with a rider"), (unladen, "empty", "empty")):
        chart.line(_RATIOS, counts[:-1], colour, label=label).points([ratio], counts[-1:], colour)
    gain = plan.payoff / _with_empties(math.inf).payoff - 1
    headline = (
        f"{unladen[-1]:.1f} vehicles run empty, on {len(moves)} routes, and add {gain:.1%} to the "
        f"payoff. {np.sum(plan.flow == 0) or 'No'} arcs are closed."
    )
    return Scene([panel, chart], headline, extended_duality(net, empty_cost_ratio=ratio))


@explorer(
    "vehicle",
    "What one more vehicle is worth",
    Slider("fleet", "Fleet Ψ", _FLEETS, start=100.0),
    Slider("demand", "Demand", tuple(_CURVES)),
    caption=f"Manhattan in 15 locations, with an ad of 0.4 on every ride to {_SPONSOR} and no "
    "empty moves. The dashed line has slope ν; the solver finds the slope by changing the fleet. "
    "Each demand curve has its own colour scale, grey at its stand-alone price with no ads.",
    source=_ADDED,
)
def vehicle(fleet: float, demand: str) -> Scene:
    (net, ads), plan = _sponsored(), _with_fleet(fleet, demand)
    # Weighted by flow, the mean could fall as prices rise, because the dearest rides drop out.
    audience = net.demand * net.travel_time
    prices = np.bincount(net.tail, audience * plan.price) / np.bincount(net.tail, audience)
    scale = Scale("mean price of the arcs that start there", *_PRICES[demand])
    panel = city(net, prices, title="Prices", scale=scale, sponsored=[_SPONSOR], names=[_SPONSOR])
    chart = Chart("The best payoff", Axis("fleet Ψ", 0, 300), Axis("payoff", 0, 80), _TALL)
    sizes = (2.0, 5.0, 10.0, *_FLEETS)
    chart.line([0, *sizes], [0, *(_with_fleet(size, demand).payoff for size in sizes)], "flow")
    ends = np.array([0, 300])
    tangent = plan.payoff + plan.fleet_value * (ends - fleet)
    chart.line(ends, tangent, "formula", label="slope ν", dashed=True)
    chart.points([fleet], [plan.payoff])
    idle = fleet - plan.fleet_used
    headline = (
        f"Every vehicle is busy, and one more is worth {plan.fleet_value:.3f} a slot."
        if plan.fleet_value > 0
        else f"{idle:.0f} vehicles stand idle, so one more is worth nothing."
    )
    return Scene(
        [panel, chart], headline, vehicle_value(net, 0.6, ads, _CURVES[demand], fleet=fleet)
    )


@explorer(
    "rent",
    "Payoff and surplus with a limited fleet",
    Slider("fleet", "Fleet Ψ", _FLEETS, start=260.0),
    caption=f"The same city and the same ad on rides to {_SPONSOR}, with uniform demand. The "
    "check is of payoff = 2 CS, with no term for the rent.",
    source="the paper's Theorem 5.3",
)
def rent(fleet: float) -> Scene:
    (net, ads), plan = _sponsored(), _with_fleet(fleet)
    now, unlimited = (
        np.bincount(net.head, net.travel_time * p.flow**2 / net.demand)
        for p in (plan, _with_fleet(math.inf))
    )
    scale = Scale("% lost, by where the ride ends", 0, 0, 100)
    panel = city(
        net,
        100 * np.maximum(1 - now / unlimited, 0),
        title="Surplus that riders lose to the shortage",
        scale=scale,
        sponsored=[_SPONSOR],
        names=[_SPONSOR],
    )
    sizes = sorted((0.001, _with_fleet(math.inf).fleet_used, *_FLEETS))
    payoffs = [_with_fleet(size).payoff for size in sizes]
    doubled = [2 * _with_fleet(size).consumer_surplus for size in sizes]
    chart = Chart("Payoff and surplus", Axis("fleet Ψ", 0, 300), Axis("in each slot", 0, 60), _TALL)
    chart.band(sizes, doubled, payoffs, "muted", label="rent νΨ")
    chart.line(sizes, payoffs, "flow", label="payoff").line(sizes, doubled, "riders", label="2 CS")
    chart.points([fleet], [plan.payoff], "flow", hollow=True)
    chart.points([fleet], [2 * plan.consumer_surplus], "riders")
    headline = (
        f"Of the payoff of {plan.payoff:.2f}, 2 CS makes up {2 * plan.consumer_surplus:.2f} "
        f"and the rent νΨ makes up {plan.fleet_value * fleet:.2f}."
    )
    with_rent = payoff_and_rent(net, 0.6, ads, fleet=fleet)
    check = total(
        "Payoff",
        2 * plan.consumer_surplus,
        with_rent.reference.item(),
        plan.payoff,
        unless(plan.fleet_value == 0, "the fleet runs out of vehicles"),
        unless(with_rent.agree, "the rent does not make up the difference"),
    )
    return Scene([panel, chart], headline, check)


@explorer(
    "ranking",
    "Does Δ put the best advertiser first?",
    Slider("model", "Model", tuple(_MODELS)),
    Slider("run", "Run", range(1, 13)),
    caption="Manhattan in 15 locations, with the bids of the experiment's first runs. Each dot is "
    "an advertiser. Δ picks the one furthest to the right, and the best is the highest.",
    source="the paper's Section 7",
)
def ranking(model: str, run: int) -> Scene:
    net = _manhattan(15)
    bids = np.random.default_rng(0).exponential(0.4, (run, len(net.demand)))[-1]
    ads = [0 * bids, *(bids * (net.head == k) for k in range(len(net.locations)))]
    without, *payoffs = (plan.payoff for plan in optimal_plans(net, 0.6, ads, **_MODELS[model]))
    gains = np.array(payoffs) - without
    promised = location_deltas(net, bids) - location_deltas(net, 0.0)
    pick, best = promised.argmax(), gains.argmax()
    names = {net.locations[pick]: f"Δ picks {net.locations[pick]}"}
    names.setdefault(net.locations[best], f"{net.locations[best]} is best")
    scale = Scale("payoff added, as % of the most", 0, 0, 100, "ad")
    panel = city(net, 100 * gains / gains[best], title="Advertisers", scale=scale, names=names)
    x, y = (Axis(name, 0.3, 150, log=True) for name in ("as Δ promises", "in truth"))
    chart = Chart("Payoff that each advertiser adds", x, y, _TALL)
    chart.line([0.3, 150], [0.3, 150], "muted", dashed=True, width=1)
    tips = [
        f"{place}: Δ promises {hope:.2f}, and it adds {gain:.2f}"
        for place, hope, gain in zip(net.locations, promised, gains, strict=True)
    ]
    chart.points(promised, gains, label="an advertiser", radius=2.5, tooltips=tips)
    chart.points([promised[pick]], [gains[pick]], "formula", label="Δ's choice", hollow=True)
    chart.points([promised[best]], [gains[best]], "flow", label="best", hollow=True, radius=9)
    loss = 1 - payoffs[pick] / payoffs[best]
    outcome = "the best" if pick == best else f"{loss:.1%} short of the best payoff"
    return Scene([panel, chart], f"Δ picks {net.locations[pick]}, which is {outcome}.")

"""The explorers of chapters 10 and 11, all on the map of Manhattan."""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np

from adlib import (
    Exponential,
    Network,
    Plan,
    Uniform,
    checks,
    datasets,
    optimal_plan,
    optimal_plans,
    plots,
)
from adlib.checks.verdict import total, unless
from adlib.experiments import scale_to_vehicles
from adlib.explorers.book.parts import ADDITION
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Arc, Floats
from adlib.selection import location_deltas

_HEIGHT = 400  # of a chart beside the map


@cache
def _city() -> Network:
    """Manhattan's 61 zones."""
    return scale_to_vehicles(datasets.manhattan())


@cache
def _town() -> Network:
    """Manhattan in 15 locations."""
    return scale_to_vehicles(datasets.manhattan(locations=15))


_RATIOS = steps(0.1, 1.0, 0.1)


@explorer(
    "empty",
    "Where the empty vehicles go",
    Slider("ratio", "Cost ratio η", _RATIOS, start=0.8),
    caption="Manhattan's morning, with no ads and no limit on the fleet. Arrows are empty moves, "
    "wider for more vehicles, and the ends of the busiest are named. The check sets the dual "
    "function beside the solver's payoff.",
    source=ADDITION,
)
def empty(ratio: float) -> Scene:
    net = _city()

    plan = _plan_with_empties(ratio)
    moves = _empty_moves(plan)
    check = checks.extended_duality(net, empty_cost_ratio=ratio)

    picture = plots.city(
        net,
        plan.potential,
        title="Empty moves, and the worth of a vehicle",
        scale=plots.Scale("potential λ", -0.5, 0, 0.5),
        names=max(moves, key=lambda move: moves[move], default=()),
        arrows=moves,
        arrow_colour="empty",
        widest=_plan_with_empties(_RATIOS[0]).empty_flow.max(),
    )
    chart = _vehicles_chart(ratio, plan)

    gain = plan.payoff / _plan_with_empties(math.inf).payoff - 1
    closed = np.count_nonzero(plan.flow == 0)
    headline = (
        f"{_running_empty(plan):.1f} vehicles run empty, on {len(moves)} routes, and add "
        f"{gain:.1%} to the payoff. {closed or 'No'} arcs are closed."
    )
    return Scene([picture, chart], headline, check)


@cache
def _plan_with_empties(ratio: float) -> Plan:
    return optimal_plan(_city(), empty_cost_ratio=ratio)


def _empty_moves(plan: Plan) -> dict[Arc, float]:
    """The flow of empty vehicles between each pair of locations that has more than rounding."""
    locations = plan.network.locations
    used = np.argwhere(plan.empty_flow > 1e-6)
    return {(locations[i], locations[j]): plan.empty_flow[i, j] for i, j in used}


def _with_a_rider(plan: Plan) -> float:
    return float(plan.flow @ plan.network.travel_time)


def _running_empty(plan: Plan) -> float:
    return plan.fleet_used - _with_a_rider(plan)


def _vehicles_chart(ratio: float, now: Plan) -> plots.Chart:
    plans = [_plan_with_empties(r) for r in _RATIOS]
    chart = plots.Chart(
        "Vehicles on the road",
        x=plots.Axis("cost ratio η", 0, 1),
        y=plots.Axis("vehicles", 0, 250),
        height=_HEIGHT,
    )
    chart.line(_RATIOS, [_with_a_rider(plan) for plan in plans], "flow", label="with a rider")
    chart.points(ratio, _with_a_rider(now), "flow")
    chart.line(_RATIOS, [_running_empty(plan) for plan in plans], "empty", label="empty")
    chart.points(ratio, _running_empty(now), "empty")
    return chart


_SPONSOR = "Midtown Center"
_FLEETS = steps(20, 300, 20)
_FLEET_AXIS = plots.Axis("fleet Ψ", 0, 300)
_CURVES = {"uniform": Uniform(), "exponential": Exponential(2.0)}
# Each scale is grey at the stand-alone price of its curve.
_PRICE_SCALES = {
    "uniform": plots.Scale("mean price of the arcs that start there", 0.6, 0.8, 1.0),
    "exponential": plots.Scale("mean price of the arcs that start there", 0.6, 1.1, 2.1),
}


@explorer(
    "vehicle",
    "What one more vehicle is worth",
    Slider("fleet", "Fleet Ψ", _FLEETS, start=100.0),
    Slider("demand", "Demand", tuple(_CURVES)),
    caption=f"Manhattan in 15 locations, with an ad of 0.4 on every ride to {_SPONSOR} and no "
    "empty moves. The dashed line has slope ν; the solver finds the slope by changing the fleet. "
    "Each demand curve has its own colour scale, grey at its stand-alone price with no ads.",
    source=ADDITION,
)
def vehicle(fleet: float, demand: str) -> Scene:
    net, ads = _town(), _sponsor_ads()

    plan = _plan_with_fleet(fleet, demand)
    check = checks.vehicle_value(net, ad_revenue=ads, demand_curve=_CURVES[demand], fleet=fleet)

    picture = plots.city(
        net,
        _mean_price_by_origin(plan),
        title="Prices",
        scale=_PRICE_SCALES[demand],
        sponsored=[_SPONSOR],
        names=[_SPONSOR],
    )
    chart = _tangent_chart(fleet, demand, plan)

    if plan.fleet_value > 0:
        headline = f"Every vehicle is busy, and one more is worth {plan.fleet_value:.3f} a slot."
    else:
        idle = fleet - plan.fleet_used
        headline = f"{idle:.0f} vehicles stand idle, so one more is worth nothing."
    return Scene([picture, chart], headline, check)


def _sponsor_ads() -> Floats:
    net = _town()
    return np.where(net.head == net.locations.index(_SPONSOR), 0.4, 0.0)


@cache
def _plan_with_fleet(fleet: float, demand: str) -> Plan:
    return optimal_plan(
        _town(), ad_revenue=_sponsor_ads(), demand_curve=_CURVES[demand], fleet=fleet
    )


def _mean_price_by_origin(plan: Plan) -> Floats:
    # Weighted by flow, the mean could fall as prices rise, because the dearest rides drop out.
    net = plan.network
    weight = net.demand * net.travel_time
    return np.bincount(net.tail, weight * plan.price) / np.bincount(net.tail, weight)


def _tangent_chart(fleet: float, demand: str, now: Plan) -> plots.Chart:
    """The best payoff for each size of the fleet, and the line of slope ν that touches it."""
    sizes = (2.0, 5.0, 10.0, *_FLEETS)
    payoffs = [_plan_with_fleet(size, demand).payoff for size in sizes]
    ends = np.array([_FLEET_AXIS.low, _FLEET_AXIS.high])
    tangent = now.payoff + now.fleet_value * (ends - fleet)
    chart = plots.Chart(
        "The best payoff", x=_FLEET_AXIS, y=plots.Axis("payoff", 0, 80), height=_HEIGHT
    )
    chart.line([0, *sizes], [0, *payoffs], "flow")
    chart.line(ends, tangent, "formula", label="slope ν", dashed=True)
    chart.points(fleet, now.payoff)
    return chart


@explorer(
    "rent",
    "Payoff and surplus with a limited fleet",
    Slider("fleet", "Fleet Ψ", _FLEETS, start=260.0),
    caption=f"The same city and the same ad on rides to {_SPONSOR}, with uniform demand. The "
    "check is of payoff = 2 CS, with no term for the rent.",
    source="the paper's Theorem 5.3",
)
def rent(fleet: float) -> Scene:
    plan = _plan_with_fleet(fleet, "uniform")
    unlimited = _plan_with_fleet(math.inf, "uniform")
    share_kept = _surplus_by_destination(plan) / _surplus_by_destination(unlimited)
    check = _check_without_rent(fleet, plan)

    picture = plots.city(
        _town(),
        100 * np.maximum(1 - share_kept, 0),
        title="Surplus that riders lose to the shortage",
        scale=plots.Scale("% lost, by where the ride ends", 0, 0, 100),
        sponsored=[_SPONSOR],
        names=[_SPONSOR],
    )
    chart = _rent_chart(fleet, plan, enough=unlimited.fleet_used)

    headline = (
        f"Of the payoff of {plan.payoff:.2f}, 2 CS makes up {2 * plan.consumer_surplus:.2f} "
        f"and the rent νΨ makes up {plan.fleet_value * fleet:.2f}."
    )
    return Scene([picture, chart], headline, check)


def _surplus_by_destination(plan: Plan) -> Floats:
    """The surplus of the riders who are bound for each location, under uniform demand."""
    net = plan.network
    return np.bincount(net.head, net.travel_time * plan.flow**2 / net.demand / 2)


def _check_without_rent(fleet: float, plan: Plan) -> checks.Check:
    """Check payoff = 2 CS, which needs vehicles to spare. With the rent added, it always holds."""
    with_rent = checks.payoff_and_rent(_town(), ad_revenue=_sponsor_ads(), fleet=fleet)
    return total(
        "Payoff",
        formula=2 * plan.consumer_surplus,
        reference=with_rent.reference.item(),
        size=plan.payoff,
        unmet=unless(plan.fleet_value == 0, "the fleet runs out of vehicles"),
        broken=unless(with_rent.agree, "the rent does not make up the difference"),
    )


def _rent_chart(fleet: float, now: Plan, enough: float) -> plots.Chart:
    """The payoff and twice the surplus, which meet where the fleet is large enough."""
    sizes = sorted((0.001, enough, *_FLEETS))
    plans = [_plan_with_fleet(size, "uniform") for size in sizes]
    payoffs = [plan.payoff for plan in plans]
    twice_surplus = [2 * plan.consumer_surplus for plan in plans]
    chart = plots.Chart(
        "Payoff and surplus", x=_FLEET_AXIS, y=plots.Axis("in each slot", 0, 60), height=_HEIGHT
    )
    chart.band(sizes, twice_surplus, payoffs, "muted", label="rent νΨ")
    chart.line(sizes, payoffs, "flow", label="payoff")
    chart.line(sizes, twice_surplus, "riders", label="2 CS")
    chart.points(fleet, now.payoff, "flow", hollow=True)
    chart.points(fleet, 2 * now.consumer_surplus, "riders")
    return chart


_MODELS: dict[str, dict[str, Any]] = {
    "basic": {},
    "η = 0.1": {"empty_cost_ratio": 0.1},
    "Ψ = 40": {"fleet": 40},
    "exponential": {"demand_curve": _CURVES["exponential"]},
}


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
    net = _town()
    bids = _bids_of_run(run)
    ads_of_each = [np.where(net.head == k, bids, 0.0) for k in range(len(net.locations))]

    plans = optimal_plans(net, ad_revenues=ads_of_each, **_MODELS[model])
    payoffs = np.array([plan.payoff for plan in plans])
    gains = payoffs - _payoff_without_ads(model)
    promised = _gains_by_delta(run)
    pick, best = promised.argmax(), gains.argmax()

    names = {net.locations[pick]: f"Δ picks {net.locations[pick]}"}
    if pick != best:
        names[net.locations[best]] = f"{net.locations[best]} is best"
    picture = plots.city(
        net,
        100 * gains / gains[best],
        title="Advertisers",
        scale=plots.Scale("payoff added, as % of the most", 0, 0, 100, "ad"),
        names=names,
    )
    chart = _promise_chart(net, promised, gains)

    loss = 1 - payoffs[pick] / payoffs[best]
    outcome = "the best" if pick == best else f"{loss:.1%} short of the best payoff"
    return Scene([picture, chart], f"Δ picks {net.locations[pick]}, which is {outcome}.")


def _bids_of_run(run: int) -> Floats:
    """The bids that ``compare_selections`` draws in a run, counted from 1."""
    runs_so_far = np.random.default_rng(0).exponential(0.4, (run, len(_town().arcs)))
    return runs_so_far[-1]


@cache
def _payoff_without_ads(model: str) -> float:
    return optimal_plan(_town(), **_MODELS[model]).payoff


@cache
def _gains_by_delta(run: int) -> Floats:
    return location_deltas(_town(), _bids_of_run(run)) - location_deltas(_town(), 0.0)


def _promise_chart(net: Network, promised: Floats, gains: Floats) -> plots.Chart:
    pick, best = promised.argmax(), gains.argmax()
    tooltips = [
        f"{place}: Δ promises {promise:.2f}, and it adds {gain:.2f}"
        for place, promise, gain in zip(net.locations, promised, gains, strict=True)
    ]
    least, most = 0.3, 150
    chart = plots.Chart(
        "Payoff that each advertiser adds",
        x=plots.Axis("as Δ promises", least, most, log=True),
        y=plots.Axis("in truth", least, most, log=True),
        height=_HEIGHT,
    )
    chart.line([least, most], [least, most], "muted", dashed=True, width=1)
    chart.points(promised, gains, label="an advertiser", radius=2.5, tooltips=tooltips)
    chart.points(promised[pick], gains[pick], "formula", label="Δ's choice", hollow=True)
    chart.points(promised[best], gains[best], "flow", label="best", hollow=True, radius=9)
    return chart

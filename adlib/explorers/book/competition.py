"""The explorers of chapter 15: competing fleets. Fleet 1 is row 0 of every array."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from adlib import Equilibrium, checks, equilibrium, examples, plots, reference
from adlib.checks.verdict import arc_names
from adlib.explorers.book.parts import (
    ADDITION,
    COST,
    PALE_FORMULA,
    ROUTE,
    TRIANGLE,
    Reading,
    draw_both_sides,
    on_route,
)
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Arc, Floats

_SHUTTLE = examples.shuttle()
_MOST_TURNS_DRAWN = 8


@explorer(
    "equilibrium",
    "Two fleets climb one hill",
    Slider("ad", "Fleet 1's ad revenue on 1→2", steps(0, 1, 0.2), start=0.4),
    Slider("turns", "Turns taken", (0, 1, 2, 3, 4, 5, math.inf), start=math.inf),
    caption="The fleets take turns to make their best replies on the shuttle. Each thinks only "
    "of itself, and yet no move lowers Φ.",
    source=ADDITION,
)
def one_equilibrium(ad: float, turns: float) -> Scene:
    # A fleet on the shuttle has the same flow both ways, so the state is one number for each.
    top = _shuttle_equilibrium(ad)
    path = _path_of_replies(ad, int(min(turns, _MOST_TURNS_DRAWN)))
    now = top if turns == math.inf else path[-1]
    check = checks.best_replies(_SHUTTLE, _shuttle_ads(ad), flow=np.column_stack([now, now]))

    # A round trip earns the margins of both arcs, 0.8 and the ad. Each unit of flow, from either
    # fleet, lowers the two prices by 1/3 and by 1.
    payoff = now * (0.8 + np.array([ad, 0]) - 4 / 3 * now.sum())
    phi = payoff.sum() + 4 / 3 * now.prod()

    hill = _replies_chart(ad, path, top, now)
    bars = plots.Chart(
        "Payoffs, and Φ", x=plots.Axis("for each slot", 0, 0.7), y=["fleet 1", "fleet 2", "Φ"]
    )
    bars.bars([payoff[0], payoff[1], phi], ["ad", "flow", "formula"])

    headline = f"The fleets carry {now[0]:.3f} and {now[1]:.3f} each way, and Φ is {phi:.4f}."
    return Scene([hill, bars], headline, check)


def _shuttle_ads(ad: float) -> list[dict[Arc, float]]:
    return [{(1, 2): ad}, {}]


@cache
def _shuttle_equilibrium(ad: float) -> Floats:
    return equilibrium(_SHUTTLE, _shuttle_ads(ad)).flow[:, 0]


@cache
def _path_of_replies(ad: float, turns: int) -> Floats:
    """The two fleets' flows, in a row for the start and for each turn. Fleet 2 replies first."""
    if turns == 0:
        return np.zeros((1, 2))
    path = _path_of_replies(ad, turns - 1)
    mover = turns % 2
    flows = path[-1].copy()
    rival = flows[1 - mover]
    reply, _ = reference.best_reply(_SHUTTLE, [rival, rival], ad_revenue=_shuttle_ads(ad)[mover])
    flows[mover] = reply.mean()
    return np.vstack([path, flows])


def _replies_chart(ad: float, path: Floats, top: Floats, now: Floats) -> plots.Chart:
    chart = plots.Chart(
        "Best replies, over the contours of Φ",
        x=plots.Axis("fleet 1's flow", 0, 0.8),
        y=plots.Axis("fleet 2's flow", 0, 0.7),
        height=300,
    )

    # Φ falls from its summit as x² + xy + y², and the summit may need a negative flow.
    summit = np.array([0.2 + ad / 2, 0.2 - ad / 4])
    angles = np.linspace(0, 2 * np.pi, 49)
    ellipse = np.array([np.cos(angles), np.cos(angles + 2 * np.pi / 3)])
    for radius in (0.1, 0.2, 0.3, 0.4):
        x, y = summit[:, None] + radius * ellipse
        chart.line(x, y, PALE_FORMULA, width=1, label="Φ")

    # A fleet's best reply is what it would carry alone, less half its rival's flow, or else 0.
    first_alone, second_alone = 0.3 + 0.375 * ad, 0.3
    chart.line([first_alone, 0, 0], [0, 2 * first_alone, 2], "ad", label="fleet 1's reply")
    chart.line([0, 2 * second_alone, 0.8], [second_alone, 0, 0], "flow", label="fleet 2's reply")

    chart.line(path[:, 0], path[:, 1], width=1.5)
    chart.points(top[0], top[1], "formula", hollow=True, label="top of Φ")
    chart.points(now[0], now[1], label="the fleets")
    return chart


_ADS = steps(0, 1.2, 0.1)
# A check lists all the arcs of fleet 1 and then those of fleet 2, each beginning with 1→2.
_RIVAL_ON_FIRST_ARC = len(TRIANGLE.arcs)


@explorer(
    "rivals",
    "The rival retreats",
    Slider("ad", "Fleet 1's ad revenue on 1→2 and 2→3", _ADS, start=0.3),
    caption="Fleet 2 has no ads. It leaves the sponsored route for the direct arc, and the "
    "formula follows it until its flow there reaches zero.",
    source=ADDITION,
)
def rivals(ad: float) -> Scene:
    result = _duopoly(ad)
    check = _check_rival_flows(ad)

    picture = plots.network(
        TRIANGLE,
        result.price,
        title="The flows of fleet 1 + fleet 2",
        scale=plots.Scale("price", 0.3, 0.73, 0.9),
        labels=[f"{first:.2f} + {second:.2f}" for first, second in result.flow.T],
        flow=result.flow.sum(axis=0),
        widest=2.5,
        sponsored=ROUTE,
    )
    chart = _retreat_chart(ad)

    headline = f"Fleet 1 earns {result.payoff[0]:.3f}, and fleet 2 earns {result.payoff[1]:.3f}."
    return Scene([picture, chart], headline, check, focus=_RIVAL_ON_FIRST_ARC)


@cache
def _duopoly(ad: float) -> Equilibrium:
    """The triangle's equilibrium when fleet 1 has this ad on the route, and fleet 2 has none."""
    return equilibrium(TRIANGLE, [on_route(ad), 0.0])


@cache
def _check_rival_flows(ad: float) -> checks.Check:
    return checks.rival_flows(TRIANGLE, [on_route(ad), 0.0])


def _retreat_chart(ad: float) -> plots.Chart:
    _, formula, solver = np.transpose([_rival_flow(a) for a in _ADS])
    chart = plots.Chart(
        "Fleet 2 on 1→2",
        x=plots.Axis("fleet 1's ad revenue", 0, _ADS[-1]),
        y=plots.Axis("flow", -0.55, 0.55),
    )
    chart.rule(y=0)
    draw_both_sides(chart, _ADS, formula, solver, _rival_flow(ad))
    return chart


def _rival_flow(ad: float) -> Reading:
    """Fleet 2's flow on 1→2."""
    share = _check_rival_flows(ad).formula[_RIVAL_ON_FIRST_ARC]
    return Reading(ad, TRIANGLE.demand[0] * share, _duopoly(ad).flow[1, 0])


_FLEETS = range(1, 7)


class _Market(NamedTuple):
    """The flows of many fleets, a row for each, by the formula and in equilibrium."""

    formula: Floats
    flow: Floats
    check: checks.Check


@explorer(
    "alike",
    "More and more fleets",
    Slider("fleets", "Fleets", _FLEETS, start=2),
    Slider("edge", "Fleet 1's extra ad revenue", steps(0, 0.6, 0.2)),
    caption="Every fleet has ads of 2 on 1→2 and 2→3, which close 1→3. The rule survives the "
    "closed arc, but not a fleet that is paid more than the rest.",
    source=ADDITION,
)
def alike(fleets: int, edge: float) -> Scene:
    market = _market(fleets, edge)

    panels = [_arc_by_arc_chart(market), _more_fleets_chart(fleets, edge)]

    on_first_arc = market.flow[:, 0]
    headline = (
        f"Fleet 1 carries {on_first_arc[0]:.2f} of the {on_first_arc.sum():.2f} riders on 1→2."
    )
    return Scene(panels, headline, market.check)


@cache
def _market(fleets: int, edge: float) -> _Market:
    ads = [on_route(2 + edge)] + [on_route(2.0)] * (fleets - 1)
    check = checks.alike_fleets(TRIANGLE, ads)
    shares = check.formula.reshape(fleets, -1)
    return _Market(shares * TRIANGLE.demand, equilibrium(TRIANGLE, ads).flow, check)


def _arc_by_arc_chart(market: _Market) -> plots.Chart:
    names = arc_names(TRIANGLE.arcs)
    rows = np.arange(len(names))
    chart = plots.Chart("Fleet 1, arc by arc", x=plots.Axis("flow", -0.3, 4), y=names, height=200)
    chart.points(market.formula[0], rows, "formula", hollow=True, label="formula")
    chart.points(market.flow[0], rows, label="solver")
    return chart


def _more_fleets_chart(fleets: int, edge: float) -> plots.Chart:
    formula = [_market(n, edge).formula[0, 0] for n in _FLEETS]
    solver = [_market(n, edge).flow[0, 0] for n in _FLEETS]
    market = _market(fleets, edge)
    now = Reading(fleets, market.formula[0, 0], market.flow[0, 0])
    chart = plots.Chart("Fleet 1 on 1→2", x=plots.Axis("fleets", 1, 6), y=plots.Axis("flow", 0, 4))
    draw_both_sides(chart, _FLEETS, formula, solver, now)
    return chart


# In the last two explorers, fleet 1 has this ad, and strays from equilibrium by a factor.
_AD = 1.0
_FACTORS = steps(0, 2, 0.1)
_FACTOR_SLIDER = Slider("factor", "Fleet 1's flows, times", _FACTORS, start=1.0)
_FACTOR_AXIS = plots.Axis("fleet 1's flows, as a multiple of equilibrium", 0, 2)


def _strayed_flows(factor: float) -> Floats:
    first, second = _duopoly(_AD).flow
    return np.array([factor * first, second])


@cache
def _checked(run_check: Callable[..., checks.Check], factor: float) -> checks.Check:
    return run_check(TRIANGLE, [on_route(_AD), 0.0], flow=_strayed_flows(factor))


@explorer(
    "fleet-payoff",
    "The top of a parabola",
    _FACTOR_SLIDER,
    caption="Fleet 1 has ads of 1 on 1→2 and 2→3, and scales its flows while its rival stays put. "
    "The formula meets its earnings where they are greatest.",
    source=ADDITION,
)
def fleet_payoff(factor: float) -> Scene:
    check = _checked(checks.fleet_payoffs, factor)
    says, earns = check.formula[0], _first_fleet_earns(factor)

    formula = [_checked(checks.fleet_payoffs, f).formula[0] for f in _FACTORS]
    earned = [_first_fleet_earns(f) for f in _FACTORS]

    chart = plots.Chart("Fleet 1's payoff", x=_FACTOR_AXIS, y=plots.Axis("payoff", 0, 14))
    chart.rule(x=factor)
    chart.line(_FACTORS, formula, PALE_FORMULA, width=5, label="formula")
    chart.line(_FACTORS, earned, "flow", label="what it earns")
    chart.line([0, _FACTORS[-1]], check.reference[0], width=1, label="solver's best")
    chart.points(factor, says, "formula", hollow=True, radius=7)
    chart.points(factor, earns, "flow")

    headline = f"Fleet 1 earns {plots.number(earns, '.3f')}. The formula says {says:.3f}."
    return Scene([chart], headline, check)


def _first_fleet_earns(factor: float) -> float:
    first, second = _strayed_flows(factor)
    price = 1 - (first + second) / TRIANGLE.demand
    return first * (price + on_route(_AD) - COST) @ TRIANGLE.travel_time


@explorer(
    "certificate",
    "What could a fleet gain?",
    _FACTOR_SLIDER,
    caption="Fleet 1 has ads of 1 on 1→2 and 2→3. The bounds use the potentials of the "
    "equilibrium throughout. Elsewhere they may be loose, but they are never too low.",
    source=ADDITION,
)
def certificate(factor: float) -> Scene:
    check = _checked(checks.gain_bound, factor)
    bound, gain = check.formula[1], check.reference[1]

    panels = [_gain_chart(factor, row=0, most=3.5), _gain_chart(factor, row=1, most=0.6)]

    headline = (
        f"Fleet 2 could gain {abs(gain):.3f}. Its potentials prove that it cannot gain "
        f"more than {abs(bound):.3f}."
    )
    return Scene(panels, headline, check, focus=1)


def _gain_chart(factor: float, row: int, most: float) -> plots.Chart:
    """What one fleet would gain by its best reply, and the bound on that, over the whole slider."""
    bounds = [_checked(checks.gain_bound, f).formula[row] for f in _FACTORS]
    gains = [_checked(checks.gain_bound, f).reference[row] for f in _FACTORS]
    check = _checked(checks.gain_bound, factor)
    now = Reading(factor, check.formula[row], check.reference[row])
    chart = plots.Chart(
        f"Fleet {row + 1}",
        x=_FACTOR_AXIS,
        y=plots.Axis("gain from a best reply", -0.05 * most, most),
    )
    draw_both_sides(chart, _FACTORS, bounds, gains, now)
    return chart

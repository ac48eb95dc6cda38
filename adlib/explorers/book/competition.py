"""The explorers of competing fleets: chapter 15."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from adlib import checks, examples, plots, reference
from adlib.beyond.competition import Equilibrium, equilibrium
from adlib.checks.verdict import arc_names
from adlib.explorers.book.parts import ROUTE, TRIANGLE, compare, on_route, traced
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Floats

_SHUTTLE = examples.shuttle()
_ADS = steps(0, 1.2, 0.1)
_FLEETS = range(1, 7)
_FACTORS = steps(0, 2, 0.1)
_FACTOR = Slider("factor", "Fleet 1's flows, times", _FACTORS, 1.0)
_FACTOR_AXIS = plots.Axis("fleet 1's flows, as a multiple of equilibrium", 0, 2)


@cache
def _shuttle_turns(ad: float, turns: int) -> Floats:
    """The two fleets' flows each way, after each turn. Fleet 2 replies first."""
    if turns == 0:
        return np.zeros((1, 2))
    path, mover = _shuttle_turns(ad, turns - 1), turns % 2
    now, ads = path[-1].copy(), {(1, 2): 0.0 if mover else ad}
    now[mover] = reference.best_reply(_SHUTTLE, [now[1 - mover]] * 2, 0.6, ads)[0].mean()
    return np.vstack([path, now])


@explorer(
    "equilibrium",
    "Two fleets climb one hill",
    Slider("ad", "Fleet 1's ad revenue on 1→2", steps(0, 1, 0.2), 0.4),
    Slider("turns", "Turns taken", (0, 1, 2, 3, 4, 5, math.inf), math.inf),
    caption="The fleets take turns to make their best replies on the shuttle. Each thinks only "
    "of itself, and yet no move lowers Φ.",
    source="an addition",
)
def one_equilibrium(ad: float, turns: float) -> Scene:
    ads = [{(1, 2): ad}, {}]
    top = equilibrium(_SHUTTLE, ads).flow[:, 0]
    path = _shuttle_turns(ad, int(min(turns, 8)))
    now = top if turns == math.inf else path[-1]

    axes = plots.Axis("fleet 1's flow", 0, 0.8), plots.Axis("fleet 2's flow", 0, 0.7)
    hill = plots.Chart("Best replies, over the contours of Φ", *axes, 300)
    # Φ falls from its summit as x² + xy + y², and the summit may need a negative flow.
    summit, angles = np.array([0.2 + ad / 2, 0.2 - ad / 4]), np.linspace(0, 2 * np.pi, 49)
    ellipse = np.array([np.cos(angles), np.cos(angles + 2 * np.pi / 3)])
    for radius in (0.1, 0.2, 0.3, 0.4):
        x, y = summit[:, None] + radius * ellipse
        hill.line(x, y, "formula 60 paper", width=1, label="Φ")
    alone = 0.3 + 0.375 * ad
    hill.line([alone, 0, 0], [0, 2 * alone, 2], "ad", label="fleet 1's reply")
    hill.line([0, 0.6, 0.8], [0.3, 0, 0], "flow", label="fleet 2's reply")
    hill.line(path[:, 0], path[:, 1], width=1.5)
    hill.points(top[0], top[1], "formula", hollow=True, label="top of Φ")
    hill.points(now[0], now[1], label="the fleets")

    payoff = now * (0.8 + np.array([ad, 0]) - 4 / 3 * now.sum())
    height = payoff.sum() + 4 / 3 * now.prod()
    bars = plots.Chart(
        "Payoffs, and Φ", plots.Axis("for each slot", 0, 0.7), ["fleet 1", "fleet 2", "Φ"]
    )
    bars.bars([*payoff, height], ["ad", "flow", "formula"])
    headline = f"The fleets carry {now[0]:.3f} and {now[1]:.3f} each way, and Φ is {height:.4f}."
    flow = np.column_stack([now, now])
    return Scene([hill, bars], headline, checks.best_replies(_SHUTTLE, ads, flow=flow))


@cache
def _duel(ad: float) -> Equilibrium:
    return equilibrium(TRIANGLE, [on_route(ad), 0.0])


@cache
def _by_resistances(ad: float) -> checks.Check:
    return checks.rival_flows(TRIANGLE, [on_route(ad), 0.0])


@explorer(
    "rivals",
    "The rival retreats",
    Slider("ad", "Fleet 1's ad revenue on 1→2 and 2→3", _ADS, 0.3),
    caption="Fleet 2 has no ads. It leaves the sponsored route for the direct arc, and the "
    "formula follows it until its flow there reaches zero.",
    source="an addition",
)
def rivals(ad: float) -> Scene:
    found, arcs = _duel(ad), len(TRIANGLE.arcs)
    picture = plots.network(
        TRIANGLE,
        found.price,
        title="The flows of fleet 1 + fleet 2",
        scale=plots.Scale("price", 0.3, 0.73, 0.9),
        labels=[f"{one:.2f} + {two:.2f}" for one, two in found.flow.T],
        flow=found.flow.sum(axis=0),
        widest=2.5,
        sponsored=ROUTE,
    )
    formula = traced(lambda a: TRIANGLE.demand[0] * _by_resistances(a).formula[arcs], _ADS)
    exact, k = traced(lambda a: _duel(a).flow[1, 0], _ADS), _ADS.index(ad)
    axes = plots.Axis("fleet 1's ad revenue", 0, 1.2), plots.Axis("flow", -0.55, 0.55)
    chart = plots.Chart("Fleet 2 on 1→2", *axes).rule(y=0)
    headline = f"Fleet 1 earns {found.payoff[0]:.3f}, and fleet 2 earns {found.payoff[1]:.3f}."
    panels = [picture, compare(chart, _ADS, formula, exact, (ad, formula[k], exact[k]))]
    return Scene(panels, headline, _by_resistances(ad), focus=arcs)


@cache
def _crowd(fleets: int, edge: float) -> tuple[checks.Check, Floats, Floats]:
    """The check, and the flows by formula and in equilibrium."""
    ads = [on_route(2 + edge)] + [on_route(2.0)] * (fleets - 1)
    check = checks.alike_fleets(TRIANGLE, ads)
    formula = check.formula.reshape(fleets, -1) * TRIANGLE.demand
    return check, formula, equilibrium(TRIANGLE, ads).flow


@explorer(
    "alike",
    "More and more fleets",
    Slider("fleets", "Fleets", _FLEETS, 2),
    Slider("edge", "Fleet 1's extra ad revenue", steps(0, 0.6, 0.2)),
    caption="Every fleet has ads of 2 on 1→2 and 2→3, which close 1→3. The rule survives the "
    "closed arc, but not a fleet that is paid more than the rest.",
    source="an addition",
)
def alike(fleets: int, edge: float) -> Scene:
    check, formula, flow = _crowd(fleets, edge)
    rows = range(len(TRIANGLE.arcs))
    first = plots.Chart(
        "Fleet 1, arc by arc", plots.Axis("flow", -0.3, 4), arc_names(TRIANGLE.arcs), 200
    )
    first.points(formula[0], rows, "formula", hollow=True, label="formula")
    first.points(flow[0], rows, label="solver")
    chart = plots.Chart("Fleet 1 on 1→2", plots.Axis("fleets", 1, 6), plots.Axis("flow", 0, 4))
    by_formula, exact = np.array([[x[0, 0] for x in _crowd(n, edge)[1:]] for n in _FLEETS]).T
    compare(chart, _FLEETS, by_formula, exact, (fleets, formula[0, 0], flow[0, 0]))
    headline = f"Fleet 1 carries {flow[0, 0]:.2f} of the {flow[:, 0].sum():.2f} riders on 1→2."
    return Scene([first, chart], headline, check)


@cache
def _scaled(check: Callable[..., checks.Check], ad: float, factor: float) -> checks.Check:
    return check(TRIANGLE, [on_route(ad), 0.0], flow=_duel(ad).flow * [[factor], [1]])


@explorer(
    "fleet-payoff",
    "The top of a parabola",
    _FACTOR,
    caption="Fleet 1 has ads of 1 on 1→2 and 2→3, and scales its flows while its rival stays put. "
    "The formula meets its earnings where they are greatest.",
    source="an addition",
)
def fleet_payoff(factor: float) -> Scene:
    found, k = _duel(1.0), _FACTORS.index(factor)
    own = np.outer(_FACTORS, found.flow[0])
    price = 1 - (own + found.flow[1]) / TRIANGLE.demand
    earned = own * (price + np.array([1, 0, 1, 0]) - 0.6) @ TRIANGLE.travel_time
    formula = traced(lambda t: _scaled(checks.fleet_payoffs, 1.0, t).formula[0], _FACTORS)
    check = _scaled(checks.fleet_payoffs, 1.0, factor)
    chart = plots.Chart("Fleet 1's payoff", _FACTOR_AXIS, plots.Axis("payoff", 0, 14)).rule(
        x=factor
    )
    chart.line(_FACTORS, formula, "formula 60 paper", width=5, label="formula")
    chart.line(_FACTORS, earned, "flow", label="what it earns")
    chart.line([0, 2], check.reference[[0, 0]], width=1, label="solver's best")
    chart.points(factor, formula[k], "formula", hollow=True, radius=7)
    chart.points(factor, earned[k], "flow")
    headline = f"Fleet 1 earns {plots.number(earned[k], '.3f')}. The formula says {formula[k]:.3f}."
    return Scene([chart], headline, check)


@explorer(
    "certificate",
    "What could a fleet gain?",
    _FACTOR,
    caption="Fleet 1 has ads of 1 on 1→2 and 2→3. The bounds use the potentials of the "
    "equilibrium throughout. Elsewhere they may be loose, but they are never too low.",
    source="an addition",
)
def certificate(factor: float) -> Scene:
    tried, k = [_scaled(checks.gain_bound, 1.0, t) for t in _FACTORS], _FACTORS.index(factor)
    bound, gain = np.array([(check.formula, check.reference) for check in tried]).transpose(1, 2, 0)
    panels = []
    for f, top in enumerate((3.5, 0.6)):
        axis = plots.Axis("gain from a best reply", -0.05 * top, top)
        chart = plots.Chart(f"Fleet {f + 1}", _FACTOR_AXIS, axis)
        panels.append(
            compare(chart, _FACTORS, bound[f], gain[f], (factor, bound[f, k], gain[f, k]))
        )
    headline = (
        f"Fleet 2 could gain {abs(gain[1, k]):.3f}. Its potentials prove that it cannot gain "
        f"more than {abs(bound[1, k]):.3f}."
    )
    return Scene(panels, headline, tried[k], focus=1)

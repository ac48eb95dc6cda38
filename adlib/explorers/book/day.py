"""The explorers of chapter 13: a whole day."""

import math
from functools import cache

import numpy as np

from adlib import checks, datasets, examples, plots
from adlib.beyond.day import DailyPrices, daily_prices
from adlib.checks.day import threshold
from adlib.checks.verdict import Check, arc_names
from adlib.explorers.book.parts import TRIANGLE, at_locations, with_demand
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Floats, Network

_SHUTTLES = examples.shuttle(), with_demand(examples.shuttle(), {(1, 2): 1, (2, 1): 3})
_TOLLS = np.array(steps(0, 0.3, 0.01))
_EVENING = Network.from_arcs(
    [(1, 2, 2, 1), (1, 3, 3, 2), (2, 1, 6, 1), (3, 2, 1, 1)], positions=TRIANGLE.positions
)
_FEES = steps(0, 0.3, 0.01)


@explorer(
    "day-dual",
    "Bound the day yourself",
    Slider("toll", "Toll on the busy direction", steps(0, 0.3, 0.05), 0.1),
    Slider("parking", "Parking cost", (0.05, 0.1, 0.25), 0.1),
    caption="A day on the shuttle. Potentials bound the payoff only while none rises by more "
    "than the parking cost.",
    source="an addition",
)
def day_dual(toll: float, parking: float) -> Scene:
    potential = toll / 2 * np.array([[1, -1], [-1, 1]])
    check = checks.daily_duality(_SHUTTLES, parking_cost=parking, potential=potential)
    axes = plots.Axis("period", 0, 2, ticks=(0, 1, 2)), plots.Axis("potential", -0.2, 0.3)
    swing = plots.Chart("Morning, evening, and morning again", *axes)
    swing.line([0, 1, 2], potential[[0, 1, 0], 0], "flow", label="location 1")
    swing.line([0, 1, 2], potential[[0, 1, 0], 1], "ink", label="location 2")
    for t in (0, 1):
        limit = [-toll / 2, parking - toll / 2]
        swing.line([t, t + 1], limit, "muted", dashed=True, label="steepest rise allowed")

    axes = plots.Axis("toll on the busy direction", 0, 0.3), plots.Axis("payoff", 0.22, 0.33)
    chart, bounds = plots.Chart("The bound", *axes), 0.32 - 0.8 * _TOLLS + 2 * _TOLLS**2
    chart.band([parking, 0.3], 0.22, 0.33, "muted", label="too steep")
    chart.line(_TOLLS, bounds, "formula", label="dual function")
    chart.line([0, 0.3], check.reference[[0, 0]], width=1.5, label="solver's payoff")
    chart.points(toll, check.formula, "formula", hollow=True)
    bound, payoff = check.formula[0], check.reference[0]
    side = "equal to" if check.agree else "above" if bound > payoff else "below"
    return Scene([swing, chart], f"The dual function is {bound:.3f}, {side} the payoff.", check)


def _price_chart(check: Check, label: str, periods: tuple[int, int] = (0, 1)) -> plots.Chart:
    """Both sides of a check on the triangle's day, for one morning and one evening period."""
    names = [f"morning {arc}" for arc in arc_names(TRIANGLE.arcs)]
    names += [f"evening {arc}" for arc in arc_names(_EVENING.arcs)]
    chart, rows = plots.Chart("Prices", plots.Axis("price", 0.55, 1), names), np.arange(8)
    formula, solver = (np.reshape(x, (-1, 4))[[*periods]] for x in (check.formula, check.reference))
    chart.points(formula.ravel(), rows, "formula", hollow=True, label=label)
    return chart.points(solver.ravel(), rows, label="solver")


@explorer(
    "parallel",
    "Two periods, one circuit",
    Slider("busy", "Evening demand, times", (0.25, 0.5, 1.0, 2.0, 4.0), 1.0),
    Slider("parking", "Parking cost", (0.0, 0.02, 0.05, 0.1, 0.2)),
    caption="The morning is the triangle of chapter 1. With free parking, the evening's riders "
    "move the morning's prices.",
    source="an addition",
)
def parallel(busy: float, parking: float) -> Scene:
    hours = TRIANGLE, _EVENING.scaled(busy)
    check, free = checks.parallel_hours(hours, parking_cost=parking), daily_prices(hours)
    conductance = dict.fromkeys(TRIANGLE.arcs + _EVENING.arcs, 0.0)
    for net in hours:
        for arc, weight in zip(net.arcs, net.demand / net.travel_time, strict=True):
            conductance[arc] += weight
    rows = [(*arc, weight, 1) for arc, weight in conductance.items()]
    both = Network.from_arcs(rows, positions=TRIANGLE.positions)
    notes = at_locations(both, "λ", free.potential[0])
    picture = plots.circuit(both, title="The day's resistors", notes=notes)
    headline = f"The formula prices the morning's 1→2 at {check.formula[0]:.3f}, "
    headline += f"and the solver at {check.reference[0]:.3f}."
    return Scene([picture, _price_chart(check, "formula")], headline, check)


def _rushes(length: int) -> list[Network]:
    return [TRIANGLE] * length + [_EVENING] * length


@cache
def _curves(length: int) -> Floats:
    """The payoff and the number of waiting vehicles, at each parking cost."""
    days = [daily_prices(_rushes(length), parking_cost=fee) for fee in _FEES]
    return np.array([(day.payoff, day.parked[0].sum()) for day in days]).T


@explorer(
    "threshold",
    "Where the periods part",
    Slider("parking", "Parking cost", steps(0, 0.3, 0.03), 0.27),
    Slider("length", "Periods in each rush", (1, 2, 3)),
    caption="The same morning and evening, each repeated. The longer a vehicle would have to "
    "wait, the smaller the parking cost that stops it.",
    source="an addition",
)
def parting(parking: float, length: int) -> Scene:
    hours = _rushes(length)
    check = checks.separate_hours(hours, parking_cost=parking)
    least = threshold(daily_prices(hours, parking_cost=math.inf).potential)
    axes = plots.Axis("parking cost", 0, 0.3), plots.Axis("vehicles", 0, 1.3)
    chart = plots.Chart("Vehicles that wait", *axes)
    chart.band([least, 0.3], 0, 1.3, "formula", label="at or above the threshold")
    chart.line(_FEES, _curves(length)[1], "flow")
    waiting = daily_prices(hours, parking_cost=parking).parked[0].sum()
    chart.rule(x=parking).points(parking, waiting, "flow")
    outcome = f"{waiting:.2f} vehicles wait" if waiting else "no vehicle waits"
    prices = _price_chart(check, "each period alone", (0, length))
    return Scene([chart, prices], f"The threshold is {least:.3f}, and {outcome}.", check)


@explorer(
    "parking",
    "One plan, one line",
    Slider("parking", "Parking cost", steps(0.02, 0.3, 0.02), 0.06),
    caption="The same morning and evening. Keep the plan that is best at one parking cost, and "
    "its payoff follows a line, which touches the best payoff from below.",
    source="an addition",
)
def tangent(parking: float) -> Scene:
    best, fees = daily_prices(_rushes(1), parking_cost=parking), np.array([0, 0.3])
    check, stock = checks.parking_slope(_rushes(1), parking_cost=parking), best.parked.sum()
    axes = plots.Axis("parking cost", 0, 0.3), plots.Axis("payoff", 1.4, 1.52)
    chart = plots.Chart("The day's payoff", *axes)
    chart.line(_FEES, _curves(1)[0], "flow", width=3, label="the best plan at each cost")
    chart.line(fees, best.payoff - stock * (fees - parking), "formula", label="this plan, kept")
    headline = f"The stocks add up to {stock:.2f}, and the payoff falls at that rate."
    return Scene([chart.points(parking, best.payoff)], headline, check)


_COMMUTE = "East Village", "Midtown Center"
_LANDMARKS = (*_COMMUTE, "Financial District North", "Upper East Side North", "Central Harlem")
_manhattan_hours = cache(datasets.manhattan_day)


@cache
def _manhattan(parking: float) -> tuple[DailyPrices, Floats]:
    """Manhattan's day, and the prices of the commute and of the ride back in each hour."""
    hours = _manhattan_hours()
    day = daily_prices(hours, parking_cost=parking)
    arcs = ([net.index(_COMMUTE), net.index(_COMMUTE[::-1])] for net in hours)
    return day, np.array([price[pair] for price, pair in zip(day.price, arcs, strict=True)])


@explorer(
    "clock",
    "Round the clock in Manhattan",
    Slider("hour", "Hour of the day", range(24), 8),
    Slider("parking", "Parking cost for an hour", (0.0, 0.01, 0.05, 0.15), 0.15),
    caption="Vehicles are scarce where the map is red, and in glut where it is blue. A ride from "
    "red to blue pays a surcharge.",
    source="24 hours, 86,651 arcs",
)
def clock(hour: int, parking: float) -> Scene:
    (day, prices), first = _manhattan(parking), _manhattan_hours()[0]
    # The day lists its locations as its first hour does. Rounding lets scenes share their zones.
    potential = (day.potential[hour] - np.median(day.potential[hour])).round(2)
    picture = plots.city(
        first,
        potential,
        title=f"Potentials at {hour:02}:00",
        scale=plots.Scale("potential, less the hour's median", -0.4, 0, 0.4),
        names=_LANDMARKS,
        height=440,
    )
    axes = plots.Axis("hour", 0, 23, ticks=range(0, 24, 4)), plots.Axis("price", 0.6, 1)
    chart = plots.Chart("East Village and Midtown Center", *axes, height=440).rule(x=hour)
    chart.line(range(24), prices[:, 0], "flow", width=3, label="to Midtown Center")
    chart.line(range(24), prices[:, 1], "ink", dashed=True, label="to the East Village")
    headline = (
        f"At {hour:02}:00, East Village to Midtown Center costs {prices[hour, 0]:.2f}, "
        f"and the ride back {prices[hour, 1]:.2f}."
    )
    return Scene([picture, chart.points(hour, prices[hour])], headline)

"""The explorers of chapter 13: a whole day."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np

from adlib import DailyPrices, Network, checks, daily_prices, datasets, examples, plots
from adlib.checks.day import threshold
from adlib.checks.verdict import arc_names
from adlib.explorers.book.parts import ADDITION, TRIANGLE, at_locations, with_demand
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Arc, Floats

_SHUTTLE_DAY = (examples.shuttle(), with_demand(examples.shuttle(), {(1, 2): 1, (2, 1): 3}))


@explorer(
    "day-dual",
    "Bound the day yourself",
    Slider("toll", "Toll on the busy direction", steps(0, 0.3, 0.05), start=0.1),
    Slider("parking", "Parking cost", (0.05, 0.1, 0.25), start=0.1),
    caption="A day on the shuttle. Potentials bound the payoff only while none rises by more "
    "than the parking cost.",
    source=ADDITION,
)
def day_dual(toll: float, parking: float) -> Scene:
    potential = toll / 2 * np.array([[1, -1], [-1, 1]])  # a row for each period

    check = checks.daily_duality(_SHUTTLE_DAY, parking_cost=parking, potential=potential)
    bound, payoff = check.formula[0], check.reference[0]

    panels = [_swing_chart(potential, parking), _bound_chart(toll, parking, bound, payoff)]

    if check.agree:
        side = "equal to"
    elif bound > payoff:
        side = "above"
    else:
        side = "below"
    return Scene(panels, f"The dual function is {bound:.3f}, {side} the payoff.", check)


def _swing_chart(potential: Floats, parking: float) -> plots.Chart:
    """Each location's potential through the day, and the most that the lower one may rise."""
    round_trip = potential[[0, 1, 0]]
    lowest = potential.min()
    chart = plots.Chart(
        "Morning, evening, and morning again",
        x=plots.Axis("period", 0, 2, ticks=(0, 1, 2)),
        y=plots.Axis("potential", -0.2, 0.3),
    )
    chart.line([0, 1, 2], round_trip[:, 0], "flow", label="location 1")
    chart.line([0, 1, 2], round_trip[:, 1], "ink", label="location 2")
    steepest = [lowest, lowest + parking]
    for t in (0, 1):
        chart.line([t, t + 1], steepest, "muted", dashed=True, label="steepest rise allowed")
    return chart


def _bound_chart(toll: float, parking: float, bound: float, payoff: float) -> plots.Chart:
    tolls = np.array(steps(0, 0.3, 0.01))
    bounds = 0.32 - 0.8 * tolls + 2 * tolls**2  # the dual function of this day, by hand
    chart = plots.Chart(
        "The bound",
        x=plots.Axis("toll on the busy direction", 0, 0.3),
        y=plots.Axis("payoff", 0.22, 0.33),
    )
    chart.band([parking, 0.3], 0.22, 0.33, "muted", label="too steep")
    chart.line(tolls, bounds, "formula", label="dual function")
    chart.line([0, 0.3], payoff, width=1.5, label="solver's payoff")
    chart.points(toll, bound, "formula", hollow=True)
    return chart


_MORNING = TRIANGLE
_EVENING = Network.from_arcs(
    [(1, 2, 2, 1), (1, 3, 3, 2), (2, 1, 6, 1), (3, 2, 1, 1)], positions=TRIANGLE.positions
)
_ARCS_IN_A_PERIOD = 4


@explorer(
    "parallel",
    "Two periods, one circuit",
    Slider("busy", "Evening demand, times", (0.25, 0.5, 1.0, 2.0, 4.0), start=1.0),
    Slider("parking", "Parking cost", (0.0, 0.02, 0.05, 0.1, 0.2)),
    caption="The morning is the triangle of chapter 1. With free parking, the evening's riders "
    "move the morning's prices.",
    source=ADDITION,
)
def parallel(busy: float, parking: float) -> Scene:
    hours = _two_periods(busy)
    circuit = _in_parallel(hours)

    check = checks.parallel_hours(hours, parking_cost=parking)
    potential = _potential_with_free_parking(busy)

    notes = at_locations(circuit, "λ", potential)
    picture = plots.circuit(circuit, title="The day's resistors", notes=notes)
    chart = _price_chart(check, "formula", first_evening=1)

    headline = (
        f"The formula prices the morning's 1→2 at {check.formula[0]:.3f}, "
        f"and the solver at {check.reference[0]:.3f}."
    )
    return Scene([picture, chart], headline, check)


def _two_periods(busy: float) -> list[Network]:
    return [_MORNING, _EVENING.scaled(busy)]


@cache
def _potential_with_free_parking(busy: float) -> Floats:
    """The morning's potentials, which are then those of the evening too."""
    return daily_prices(_two_periods(busy)).potential[0]


def _in_parallel(hours: Sequence[Network]) -> Network:
    """One network in which each arc has the total of its conductances in all the periods."""
    conductance: dict[Arc, float] = defaultdict(float)
    for net in hours:
        for arc, demand, time in zip(net.arcs, net.demand, net.travel_time, strict=True):
            conductance[arc] += demand / time
    rows = [(i, j, total, 1) for (i, j), total in conductance.items()]
    return Network.from_arcs(rows, positions=hours[0].positions)


def _price_chart(check: checks.Check, label: str, first_evening: int) -> plots.Chart:
    """Both sides of a check on the triangle's day, for the first morning and evening periods."""
    names = [f"morning {arc}" for arc in arc_names(_MORNING.arcs)]
    names += [f"evening {arc}" for arc in arc_names(_EVENING.arcs)]
    rows = np.arange(len(names))
    periods = [0, first_evening]
    formula = check.formula.reshape(-1, _ARCS_IN_A_PERIOD)[periods]
    solver = check.reference.reshape(-1, _ARCS_IN_A_PERIOD)[periods]
    chart = plots.Chart("Prices", x=plots.Axis("price", 0.55, 1), y=names)
    chart.points(formula.ravel(), rows, "formula", hollow=True, label=label)
    chart.points(solver.ravel(), rows, label="solver")
    return chart


_PARKING_COSTS = steps(0, 0.3, 0.01)
_PARKING_AXIS = plots.Axis("parking cost", 0, 0.3)


@explorer(
    "threshold",
    "Where the periods part",
    Slider("parking", "Parking cost", steps(0, 0.3, 0.03), start=0.27),
    Slider("length", "Periods in each rush", (1, 2, 3)),
    caption="The same morning and evening, each repeated. The longer a vehicle would have to "
    "wait, the smaller the parking cost that stops it.",
    source=ADDITION,
)
def parting(parking: float, length: int) -> Scene:
    check = checks.separate_hours(_rushes(length), parking_cost=parking)
    least = threshold(_best_day(length, math.inf).potential)
    waiting = _waiting(length, parking)

    chart = _waiting_chart(length, parking, least)
    prices = _price_chart(check, "each period alone", first_evening=length)

    outcome = f"{waiting:.2f} vehicles wait" if waiting else "no vehicle waits"
    return Scene([chart, prices], f"The threshold is {least:.3f}, and {outcome}.", check)


def _rushes(length: int) -> list[Network]:
    """A day of so many morning periods, and then as many evening periods."""
    return [_MORNING] * length + [_EVENING] * length


@cache
def _best_day(length: int, parking: float) -> DailyPrices:
    return daily_prices(_rushes(length), parking_cost=parking)


def _waiting(length: int, parking: float) -> float:
    """How many vehicles are parked after the first period."""
    return _best_day(length, parking).parked[0].sum()


def _waiting_chart(length: int, parking: float, least: float) -> plots.Chart:
    chart = plots.Chart("Vehicles that wait", x=_PARKING_AXIS, y=plots.Axis("vehicles", 0, 1.3))
    chart.band([least, _PARKING_AXIS.high], 0, 1.3, "formula", label="at or above the threshold")
    chart.line(_PARKING_COSTS, [_waiting(length, cost) for cost in _PARKING_COSTS], "flow")
    chart.rule(x=parking)
    chart.points(parking, _waiting(length, parking), "flow")
    return chart


@explorer(
    "parking",
    "One plan, one line",
    Slider("parking", "Parking cost", steps(0.02, 0.3, 0.02), start=0.06),
    caption="The same morning and evening. Keep the plan that is best at one parking cost, and "
    "its payoff follows a line, which touches the best payoff from below.",
    source=ADDITION,
)
def tangent(parking: float) -> Scene:
    length = 1  # one morning period, and one evening period

    best = _best_day(length, parking)
    stock = best.parked.sum()
    check = checks.parking_slope(_rushes(length), parking_cost=parking)

    best_payoffs = [_best_day(length, cost).payoff for cost in _PARKING_COSTS]
    ends = np.array([_PARKING_AXIS.low, _PARKING_AXIS.high])
    chart = plots.Chart("The day's payoff", x=_PARKING_AXIS, y=plots.Axis("payoff", 1.4, 1.52))
    chart.line(_PARKING_COSTS, best_payoffs, "flow", width=3, label="the best plan at each cost")
    chart.line(ends, best.payoff - stock * (ends - parking), "formula", label="this plan, kept")
    chart.points(parking, best.payoff)

    headline = f"The stocks add up to {stock:.2f}, and the payoff falls at that rate."
    return Scene([chart], headline, check)


_HOME = "East Village"
_WORK = "Midtown Center"
_LANDMARKS = (_HOME, _WORK, "Financial District North", "Upper East Side North", "Central Harlem")
_HOURS = range(24)
_HEIGHT = 440


@explorer(
    "clock",
    "Round the clock in Manhattan",
    Slider("hour", "Hour of the day", _HOURS, start=8),
    Slider("parking", "Parking cost for an hour", (0.0, 0.01, 0.05, 0.15), start=0.15),
    caption="Vehicles are scarce where the map is red, and in glut where it is blue. A ride from "
    "red to blue pays a surcharge.",
    source="24 hours, 86,651 arcs",
)
def clock(hour: int, parking: float) -> Scene:
    potential = _best_manhattan_day(parking).potential[hour]
    to_work = _hourly_prices((_HOME, _WORK), parking)
    to_home = _hourly_prices((_WORK, _HOME), parking)

    picture = plots.city(
        _manhattan_hours()[0],  # the day lists its locations as its first hour does
        (potential - np.median(potential)).round(2),  # rounding lets scenes share their zones
        title=f"Potentials at {hour:02}:00",
        scale=plots.Scale("potential, less the hour's median", -0.4, 0, 0.4),
        names=_LANDMARKS,
        height=_HEIGHT,
    )
    chart = _commute_chart(hour, to_work, to_home)

    headline = (
        f"At {hour:02}:00, East Village to Midtown Center costs {to_work[hour]:.2f}, "
        f"and the ride back {to_home[hour]:.2f}."
    )
    return Scene([picture, chart], headline)


@cache
def _manhattan_hours() -> Sequence[Network]:
    return datasets.manhattan_day()


@cache
def _best_manhattan_day(parking: float) -> DailyPrices:
    return daily_prices(_manhattan_hours(), parking_cost=parking)


def _hourly_prices(arc: Arc, parking: float) -> list[float]:
    hours, day = _manhattan_hours(), _best_manhattan_day(parking)
    return [price[net.index(arc)] for net, price in zip(hours, day.price, strict=True)]


def _commute_chart(hour: int, to_work: list[float], to_home: list[float]) -> plots.Chart:
    chart = plots.Chart(
        "East Village and Midtown Center",
        x=plots.Axis("hour", 0, 23, ticks=range(0, 24, 4)),
        y=plots.Axis("price", 0.6, 1),
        height=_HEIGHT,
    )
    chart.rule(x=hour)
    chart.line(_HOURS, to_work, "flow", width=3, label="to Midtown Center")
    chart.line(_HOURS, to_home, "ink", dashed=True, label="to the East Village")
    chart.points(hour, [to_work[hour], to_home[hour]])
    return chart

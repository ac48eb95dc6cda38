"""Checks of the results on a whole day: chapter 13.

A day is a cycle of periods. A vehicle may wait from one to the next, at the parking cost κ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from adlib import formulas
from adlib._arguments import FINITE, PerLocation, per_location
from adlib._docstrings import fill_docstring
from adlib._periods import Day, Hours, PerPeriod, read_day
from adlib._series import rows_of
from adlib.beyond.day import daily_prices, in_layers, in_parallel
from adlib.checks.verdict import TOLERANCE, Check, arc_names, total, unless
from adlib.circuit import Circuit
from adlib.errors import like_warnings_as_one
from adlib.network import Floats
from adlib.pricing import dual_terms
from adlib.reference.day import daily_prices as reference_day

_ROUNDING = 1e-9
"""How far a rise in potential may pass the parking cost and still count as equal to it."""


@fill_docstring
@like_warnings_as_one()
def daily_duality(
    hours: Hours,
    cost: PerPeriod = 0.6,
    ad_revenue: PerPeriod = 0.0,
    parking_cost: float = 0.0,
    *,
    potential: ArrayLike | Sequence[PerLocation] | None = None,
) -> Check:
    """Check that a day's best payoff is the least of its dual bounds.

    Give a vehicle a worth, or potential, at each location in each period, and charge each ride
    the fall in that worth as a toll. What the arcs could then earn with no need for balance is an
    upper bound on the payoff, provided that no potential rises by more than the parking cost from
    one period to the next. The least such bound is the payoff itself.

    The bound is compared with the payoff of :func:`adlib.reference.daily_prices`.

    Parameters
    ----------
    %(day_model)s
    %(day_parking_cost)s
    potential : (periods, locations) array, or a mapping from locations for each period, optional
        The potentials to try. By default they are those of :func:`adlib.daily_prices`. Others are
        outside the hypothesis if they rise too fast, or if their bound is not the least.

    Returns
    -------
    Check
        The bound, the payoff, and the verdict.

    References
    ----------
    Chapter 13 of the book.

    Examples
    --------
    >>> hours = [adlib.examples.triangle(), adlib.examples.ring(3)]
    >>> adlib.checks.daily_duality(hours, parking_cost=0.01).verdict
    'holds'
    """
    day = read_day(hours, cost, ad_revenue, parking_cost)
    optimal = daily_prices(hours, cost, ad_revenue, parking_cost).potential
    best = reference_day(hours, cost, ad_revenue, parking_cost)
    tried = optimal if potential is None else _potentials_to_try(day, potential)

    bound, size = _dual(day, tried), _stand_alone_payoff(day)
    slack = TOLERANCE * size
    admissible = _rises(tried).max() <= parking_cost + _ROUNDING
    too_steep = unless(admissible, "a potential rises by more than κ")
    too_low = []
    if admissible:
        too_low += unless(bound >= best.payoff - slack, "the bound is below the payoff")

    if potential is None:  # the optimal potentials must be admissible
        return total("Payoff", bound, best.payoff, size, broken=too_steep + too_low)
    is_least = bound <= _dual(day, optimal) + slack / 2
    unmet = too_steep or unless(is_least, "other potentials give a lower bound")
    return total("Payoff", bound, best.payoff, size, unmet, broken=too_low)


@fill_docstring
@like_warnings_as_one()
def parallel_hours(
    hours: Hours, cost: PerPeriod = 0.6, ad_revenue: PerPeriod = 0.0, parking_cost: float = 0.0
) -> Check:
    """Check that, with free parking, one circuit prices the whole day.

    The hypothesis is that parking costs nothing. Vehicles then need only balance over the day,
    and the arcs of all the periods act as resistors in parallel.

    That circuit goes to :func:`adlib.formulas.price`, without the arcs that are closed when
    parking is free. Its prices are compared with those of :func:`adlib.reference.daily_prices`.

    Parameters
    ----------
    %(day_model)s
    %(day_parking_cost)s

    Returns
    -------
    Check
        The two prices of each arc in each period, and the verdict.

    References
    ----------
    Chapter 13 of the book.

    Examples
    --------
    >>> hours = [adlib.examples.triangle(), adlib.examples.ring(3)]
    >>> adlib.checks.parallel_hours(hours).verdict
    'holds'
    """
    day = read_day(hours, cost, ad_revenue, parking_cost)
    with_free_parking = daily_prices(hours, cost, ad_revenue)
    closed = np.concatenate(with_free_parking.flow) == 0
    price = formulas.price(in_parallel(day), day.cost, day.ad_revenue, closed=closed)

    best = reference_day(hours, cost, ad_revenue, parking_cost)
    unmet = unless(parking_cost == 0, "parking is not free")
    return Check("Price of", _arc_names(day), price, np.concatenate(best.price), unmet)


@fill_docstring
@like_warnings_as_one()
def separate_hours(
    hours: Hours, cost: PerPeriod = 0.6, ad_revenue: PerPeriod = 0.0, parking_cost: float = math.inf
) -> Check:
    """Check that, if parking is expensive enough, each period may be priced alone.

    Price each period alone, and find the most that a vehicle's worth rises at any location from
    that period to the next. The mean of those rises is the threshold, and the hypothesis is that
    the parking cost is at least that much. Below the threshold, the best prices must differ from
    the separate ones, if open arcs join all the locations in every period.

    The separate prices are compared with those of :func:`adlib.reference.daily_prices`.

    Parameters
    ----------
    %(day_model)s
    %(day_parking_cost)s

    Returns
    -------
    Check
        The two prices of each arc in each period, and the verdict.

    References
    ----------
    Chapter 13 of the book.

    Examples
    --------
    >>> hours = [adlib.examples.triangle(), adlib.examples.ring(3)]
    >>> adlib.checks.separate_hours(hours, parking_cost=1.0).verdict
    'holds'
    >>> adlib.checks.separate_hours(hours, parking_cost=0.01).verdict
    'outside'
    """
    day = read_day(hours, cost, ad_revenue, parking_cost)
    alone = daily_prices(hours, cost, ad_revenue, math.inf)
    price = np.concatenate(alone.price)
    best_price = np.concatenate(reference_day(hours, cost, ad_revenue, parking_cost).price)

    least = threshold(alone.potential)
    unmet = unless(parking_cost >= least - _ROUNDING, f"κ is below the threshold, {least:.3g}")

    broken = []
    if _joins_every_period(day, price):
        # Prices within ε then fix the rises to within 4Nξε, so some price must move this much.
        change = (least - parking_cost) / (4 * len(day.locations) * day.travel_time.max())
        moved = abs(price - best_price).max() >= min(change, 1e-3) - TOLERANCE
        broken += unless(moved, "the periods are separate below the threshold")
    return Check("Price of", _arc_names(day), price, best_price, unmet, broken)


@fill_docstring
@like_warnings_as_one()
def parking_slope(
    hours: Hours, cost: PerPeriod = 0.6, ad_revenue: PerPeriod = 0.0, *, parking_cost: float
) -> Check:
    """Check that the parking cost lowers the payoff at the rate of the vehicles that wait.

    On any day, the best payoff is convex in the parking cost, and never rises with it. Its slope
    is minus the number of vehicles that wait, added up over the locations and periods.

    That slope, from :func:`adlib.daily_prices`, is compared with the middle of the slopes to
    either side, which :func:`adlib.reference.daily_prices` finds over a fiftieth of the parking
    cost. Any value between them counts as agreement.

    Parameters
    ----------
    %(day_model)s
    parking_cost : float
        What it costs for one vehicle to wait from one period to the next. It must be finite, and
        above 0.

    Returns
    -------
    Check
        The two slopes, and the verdict.

    References
    ----------
    Chapter 13 of the book.

    Examples
    --------
    >>> hours = [adlib.examples.triangle(), adlib.examples.ring(3)]
    >>> adlib.checks.parking_slope(hours, parking_cost=0.01).verdict
    'holds'
    """
    day = read_day(hours, cost, ad_revenue, parking_cost)
    if not 0 < parking_cost < math.inf:
        raise ValueError(
            f"parking_cost is {parking_cost!r}, so it cannot move both ways. "
            "Give a finite number above 0."
        )
    slope = -daily_prices(hours, cost, ad_revenue, parking_cost).parked.sum()

    step = parking_cost / 50
    nearby = (parking_cost - step, parking_cost, parking_cost + step)
    payoffs = [reference_day(hours, cost, ad_revenue, kappa).payoff for kappa in nearby]
    left, right = np.diff(payoffs) / step
    noise = 1e-8 * _stand_alone_payoff(day) / step  # what the solver's error can do to a slope

    broken = unless(left <= right + noise, "the payoff is not convex")
    broken += unless(right <= noise, "the payoff rises")
    return Check(
        "Slope",
        labels=[""],
        formula=np.array([slope]),
        reference=np.array([(left + right) / 2]),
        broken=broken,
        tolerance=float(abs(right - left) / 2 + noise),
    )


def threshold(potential: Floats) -> float:
    """The mean over the periods of the largest rise in potential to the next."""
    return float(_rises(potential).max(axis=1).mean())


def _potentials_to_try(day: Day, potential: ArrayLike | Sequence[PerLocation]) -> Floats:
    """The checked potentials, with a row for each period and a column for each location."""
    rows = rows_of(potential, day.locations)
    if len(rows) != len(day.hours) or not all(map(np.iterable, rows)):
        shape = len(day.hours), len(day.locations)
        raise ValueError(
            f"potential: give finite numbers in the shape {shape}, with a row for each period and "
            "a column for each location. A row may be a mapping from locations."
        )
    city = in_parallel(day)
    checked = [
        per_location(city, row, f"potential[{t}]", missing=None, allowed=FINITE)
        for t, row in enumerate(rows)
    ]
    return np.array(checked)


def _rises(potential: Floats) -> Floats:
    """How much each location's potential rises from each period to the next."""
    return np.roll(potential, -1, axis=0) - potential


def _dual(day: Day, potential: Floats) -> float:
    """The dual functions of the periods, added up."""
    margin = 1 + day.ad_revenue - day.cost
    return float(dual_terms(in_layers(day), margin, potential.ravel()).sum())


def _stand_alone_payoff(day: Day) -> float:
    """The payoff with no need for balance, which is the dual function with no tolls."""
    return _dual(day, np.zeros((len(day.hours), len(day.locations))))


def _joins_every_period(day: Day, price: Floats) -> bool:
    """Whether, in each period, the arcs that are clearly open join all the day's locations."""
    clearly_open = price < 0.999
    circuit = Circuit(in_layers(day), np.where(clearly_open, day.demand, 0))
    parts = circuit.part.max() + 1
    return bool(parts == len(day.hours))


def _arc_names(day: Day) -> list[str]:
    """Labels such as "1→2 in period 0"."""
    names = []
    for period, net in enumerate(day.hours):
        if net is not None:
            names += [f"{arc} in period {period}" for arc in arc_names(net.arcs)]
    return names

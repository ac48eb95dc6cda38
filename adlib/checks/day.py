"""Checks of the book's additions on a whole day: chapter 13."""

import math

import numpy as np
from numpy.typing import ArrayLike

from adlib import formulas
from adlib._periods import Day, Hours, PerPeriod, read_day
from adlib._rows import to_floats
from adlib.beyond.day import daily_prices, in_layers, in_parallel
from adlib.checks.verdict import TOLERANCE, Check, arc_names, total, unless
from adlib.circuit import Circuit
from adlib.network import Floats
from adlib.pricing import dual_terms
from adlib.reference.day import daily_prices as reference_day


def daily_duality(
    hours: Hours,
    cost: PerPeriod = 0.6,
    ad_revenue: PerPeriod = 0.0,
    parking_cost: float = 0.0,
    *,
    potential: ArrayLike | None = None,
) -> Check:
    """An addition: a day's payoff is the least dual bound whose λ never rises by more than κ.

    ``potential`` has a row for each period. By default it is that of :func:`adlib.daily_prices`.

    >>> daily_duality([adlib.examples.triangle(), adlib.examples.ring(3)], 0.6, 0, 0.01).verdict
    'holds'
    """
    model = hours, cost, ad_revenue, parking_cost
    day, optimal, best = read_day(*model), daily_prices(*model).potential, reference_day(*model)
    chosen = optimal if potential is None else to_floats(potential)
    if chosen.shape != optimal.shape or not np.isfinite(chosen).all():
        raise ValueError(
            f"potential: give finite numbers in the shape {optimal.shape}, with a row for each "
            "period and a column for each location."
        )
    bound, slack = _dual(day, chosen), TOLERANCE * _size(day)
    steep = unless(_rises(chosen).max() <= parking_cost + 1e-9, "a potential rises by more than κ")
    broken = unless(steep or bound >= best.payoff - slack, "the bound is below the payoff")
    if potential is None:
        return total("Payoff", bound, best.payoff, _size(day), broken=steep + broken)
    loose = unless(bound <= _dual(day, optimal) + slack / 2, "other potentials give a lower bound")
    return total("Payoff", bound, best.payoff, _size(day), steep or loose, broken)


def parallel_hours(
    hours: Hours, cost: PerPeriod = 0.6, ad_revenue: PerPeriod = 0.0, parking_cost: float = 0.0
) -> Check:
    """An addition: with free parking, the resistances of all the periods in parallel price the day.

    The formula is that of chapter 5, on the arcs that are open when parking is free.

    >>> parallel_hours([adlib.examples.triangle(), adlib.examples.ring(3)]).verdict
    'holds'
    """
    model = hours, cost, ad_revenue, parking_cost
    day, closed = read_day(*model), np.concatenate(daily_prices(*model[:3]).flow) == 0
    price = formulas.price(in_parallel(day), day.cost, day.ad_revenue, closed=closed)
    unmet = unless(parking_cost == 0, "parking is not free")
    return Check("Price of", _names(day), price, np.concatenate(reference_day(*model).price), unmet)


def separate_hours(
    hours: Hours, cost: PerPeriod = 0.6, ad_revenue: PerPeriod = 0.0, parking_cost: float = math.inf
) -> Check:
    """An addition: once the parking cost reaches a threshold, each period may be priced alone.

    If open arcs join all the locations in every period, the prices must also differ below it.

    >>> separate_hours([adlib.examples.triangle(), adlib.examples.ring(3)], 0.6, 0, 0.01).verdict
    'outside'
    """
    model = hours, cost, ad_revenue, parking_cost
    day, alone = read_day(*model), daily_prices(*model[:3], math.inf)
    price, best = np.concatenate(alone.price), np.concatenate(reference_day(*model).price)
    least = threshold(alone.potential)
    unmet = unless(parking_cost >= least - 1e-9, f"κ is below the threshold, {least:.3g}")

    # Where clearly open arcs join a period, prices within ε fix its rises to within 4Nξε.
    parts = Circuit(in_layers(day), day.demand * (price < 0.999)).part.max() + 1
    change = (least - parking_cost) / (4 * len(day.locations) * day.travel_time.max())
    sharp = parts > len(day.hours) or abs(price - best).max() >= min(change, 1e-3) - TOLERANCE
    broken = unless(sharp, "the periods are separate below the threshold")
    return Check("Price of", _names(day), price, best, unmet, broken)


def parking_slope(
    hours: Hours, cost: PerPeriod = 0.6, ad_revenue: PerPeriod = 0.0, *, parking_cost: float
) -> Check:
    """An addition: the payoff is convex in the parking cost, and falls by the total of the stocks.

    The solver's side is the middle of the slopes to either side, each over a fiftieth of κ.

    >>> parking_slope([adlib.examples.triangle(), adlib.examples.ring(3)], parking_cost=0.01).agree
    True
    """
    model = hours, cost, ad_revenue
    day = read_day(*model, parking_cost)
    if not 0 < parking_cost < math.inf:
        raise ValueError(
            f"parking_cost is {parking_cost!r}, so it cannot move both ways. "
            "Give a finite number above 0."
        )
    slope, step = -daily_prices(*model, parking_cost).parked.sum(), parking_cost / 50
    payoffs = [reference_day(*model, parking_cost + k * step).payoff for k in (-1, 0, 1)]
    (left, right), noise = np.diff(payoffs) / step, 1e-8 * _size(day) / step
    broken = unless(left <= right + noise, "the payoff is not convex")
    broken += unless(right <= noise, "the payoff rises")
    sides = np.array([slope]), np.array([(left + right) / 2])
    tolerance = float(abs(right - left) / 2 + noise)
    return Check("Slope", [""], *sides, broken=broken, tolerance=tolerance)


def threshold(potential: Floats) -> float:
    """The mean over the periods of the largest rise in potential to the next."""
    return float(_rises(potential).max(axis=1).mean())


def _rises(potential: Floats) -> Floats:
    return np.roll(potential, -1, axis=0) - potential


def _dual(day: Day, potential: Floats) -> float:
    return float(dual_terms(in_layers(day), 1 + day.ad_revenue - day.cost, potential.ravel()).sum())


def _size(day: Day) -> float:
    """The stand-alone payoff."""
    return _dual(day, np.zeros((len(day.hours), len(day.locations))))


def _names(day: Day) -> list[str]:
    periods = ((t, net) for t, net in enumerate(day.hours) if net is not None)
    return [f"{arc} in period {t}" for t, net in periods for arc in arc_names(net.arcs)]

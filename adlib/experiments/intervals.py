"""How uncertain the results of an experiment are.

A mean payoff gets the usual symmetric interval. A shortfall needs its own, since it is a sum of
rare losses of very unequal size.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, stdtrit

from adlib._rows import to_floats
from adlib.network import Floats

TIE = 1e-8
"""A choice within this share of the best payoff is a best choice."""

_FEWEST_LOSSES = 10
"""With fewer runs that lose anything, a shortfall gets no interval."""

# The quantiles at the ends of a 95% interval.
_LOW_END = 0.025
_HIGH_END = 0.975


def shortfall_interval(best: ArrayLike, chosen: ArrayLike) -> tuple[float, float, float]:
    """Estimate how much of the best payoff a rule loses on average, with a 95% interval.

    A good rule for choosing an advertiser picks the best one in most runs, so its shortfall rests
    on a few bad runs. The usual symmetric interval is then too narrow. This one reaches further
    up than down, and never goes below 0.

    Parameters
    ----------
    best : (R,) array
        The best payoff in each of R independent runs.
    chosen : (R,) array
        The payoff of the rule's choice in the same runs. Subtract the payoff with no ads from both
        arrays, to get the shortfall as a share of what the best advertiser adds.

    Returns
    -------
    shortfall : float
        How far the mean of ``chosen`` is below the mean of ``best``, in percent.
    low, high : float
        The ends of the interval. They are NaN if fewer than 10 runs lose anything, which is too
        few to judge by.

    See Also
    --------
    adlib.experiments.payoffs_by_bound : Both arrays, for many runs.

    Notes
    -----
    The total loss is taken to have a gamma distribution, whose variance is the sum of the squared
    losses. For the upper end the largest loss is counted twice, to allow for one not yet seen.
    The interval is approximate.

    References
    ----------
    Chapter 11 of the book, which measures how often the interval covers the truth.

    Examples
    --------
    A rule loses a tenth of the payoff in 20 runs of 200.

    >>> best = [10.0] * 200
    >>> chosen = [9.0] * 20 + [10.0] * 180
    >>> shortfall, low, high = adlib.experiments.shortfall_interval(best, chosen)
    >>> print(f"{shortfall:.2f}, from {low:.2f} to {high:.2f}")
    1.00, from 0.61 to 1.54
    """
    best_payoffs = to_floats(best)
    losses = _losses(best_payoffs, to_floats(chosen))
    if len(losses) == 0:
        return 0.0, math.nan, math.nan
    if best_payoffs.sum() <= 0:
        raise ValueError("best has a mean of 0 or less, so a share of it means nothing.")

    percent_lost = 100 * losses / best_payoffs.sum()
    shortfall = float(percent_lost.sum())
    if len(losses) < _FEWEST_LOSSES:
        return shortfall, math.nan, math.nan

    with_one_unseen = np.append(percent_lost, percent_lost.max())
    low = _quantile_of_total(percent_lost, _LOW_END)
    high = _quantile_of_total(with_one_unseen, _HIGH_END)
    return shortfall, low, high


def _losses(best: Floats, chosen: Floats) -> Floats:
    """What was lost in each run that lost more than a tie. The payoffs are checked."""
    same_runs = best.ndim == 1 and len(best) > 0 and best.shape == chosen.shape
    if not (same_runs and np.isfinite(best - chosen).all()):
        raise ValueError("best and chosen do not match. Give each a finite payoff for every run.")
    tie = TIE * abs(best)
    if (chosen > best + tie).any():
        raise ValueError("chosen is above best in some run. Give the best payoffs first.")
    loss = best - chosen
    return loss[loss > tie]


def _quantile_of_total(losses: Floats, probability: float) -> float:
    """A quantile of the gamma distribution that has the mean and variance of the total loss."""
    mean = losses.sum()
    variance = losses @ losses
    shape = mean**2 / variance
    return float(gammaincinv(shape, probability) * variance / mean)


class Estimate(NamedTuple):
    """A value for each setting, and its standard error times Student's t for 95%."""

    value: Floats
    error: Floats


def mean_over_runs(values: Floats) -> Estimate:
    """The mean of each row, in a table with a row for each setting and a column for each run."""
    return Estimate(values.mean(axis=1), _error_of_mean(values))


def percentage_over_runs(part: Floats, whole: Floats) -> Estimate:
    """The mean of each row of ``part``, in percent of the mean of that row of ``whole``."""
    mean_whole = np.maximum(whole.mean(axis=1), np.finfo(float).tiny)  # all may earn nothing
    percent = 100 * part.mean(axis=1) / mean_whole
    # To first order, a ratio of two means has the same error as the mean of these residuals.
    residuals = (100 * part - percent[:, None] * whole) / mean_whole[:, None]
    return Estimate(percent, _error_of_mean(residuals))


def _error_of_mean(values: Floats) -> Floats:
    """Half the width of a 95% interval for the mean of each row."""
    runs = values.shape[1]
    standard_error = values.std(axis=1, ddof=1) / math.sqrt(runs)
    return stdtrit(runs - 1, _HIGH_END) * standard_error

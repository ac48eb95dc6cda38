"""Test a demand curve on a grid of shares. A duality gap proves nothing unless it is concave."""

from __future__ import annotations

import math
from numbers import Real
from typing import NamedTuple

import numpy as np

from adlib.curves import DemandCurve, difference_step, has_cap
from adlib.network import Floats, Mask

_GRID = np.exp(np.linspace(-14, 14, 2801))  # from about a millionth to a million, in steps of 1%


class _Samples(NamedTuple):
    """A curve's values at rising shares."""

    share: Floats
    price: Floats
    marginal_revenue: Floats
    revenue_slope: Floats  # by finite differences
    size: Floats  # the scale against which an error at that share is judged


def require_concave(curve: DemandCurve) -> None:
    """Refuse, with the reason, a curve for which the duality gap would prove nothing."""
    if not isinstance(curve, DemandCurve):
        raise ValueError(
            f"demand_curve is {curve!r}. Give adlib.Uniform(), adlib.Exponential(rate), or an "
            "instance of your own subclass of adlib.DemandCurve."
        )
    name = f"demand_curve {type(curve).__name__}"
    end = curve.max_share
    if not (isinstance(end, Real) and end > 0):
        raise ValueError(f"{name} has max_share {end!r}. Give a number above 0, or math.inf.")

    with np.errstate(all="ignore"):
        samples = _sample(curve, name)
        _check_shape(samples, name)

    if end < math.inf and not has_cap(curve):
        last_fall = samples.marginal_revenue[-200] - samples.marginal_revenue[-1]
        if last_fall < 0.01 * samples.size[-1]:
            raise ValueError(
                f"{name} ends at max_share {end:g}, where its marginal revenue neither has a value "
                "nor falls without limit. Make price and marginal_revenue finite at that share."
            )


def _shares_to_test(curve: DemandCurve) -> Floats:
    """Shares that crowd towards 0, and towards the curve's end too unless that is a cap."""
    end = curve.max_share
    if has_cap(curve):
        least = _GRID[0] * min(end, 1)
        most = min(_GRID[-1], end * (1 - 1e-4))
        return np.geomspace(least, most, len(_GRID))
    return _GRID / (1 + _GRID / end)


def _sample(curve: DemandCurve, name: str) -> _Samples:
    """Evaluate the curve, and refuse one that cannot take an array."""
    share = _shares_to_test(curve)
    try:
        price = curve.price(share)
        marginal_revenue = curve.marginal_revenue(share)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} failed on an array of shares ({error}). Write it with NumPy functions."
        ) from error
    if np.shape(price) != share.shape or np.shape(marginal_revenue) != share.shape:
        raise ValueError(f"{name} must return one number for each share in an array.")

    step = difference_step(curve, share)
    above, below = share + step, share - step
    revenue_slope = (above * curve.price(above) - below * curve.price(below)) / (above - below)

    size = np.abs(price) + np.abs(marginal_revenue)
    typical_size = np.nan_to_num(size[len(size) // 3])
    size += 1e-3 * typical_size  # which leaves room where both are zero
    return _Samples(share, price, marginal_revenue, revenue_slope, size)


def _check_shape(samples: _Samples, name: str) -> None:
    """Refuse the first fault that the samples show, and say at which share it begins."""

    def first_share(faulty: Mask) -> str:
        return f"{samples.share[np.argmax(faulty)]:.3g}"

    not_finite = ~np.isfinite(samples.size)
    if not_finite.any():
        raise ValueError(
            f"{name} has no finite price or marginal revenue at a share of "
            f"{first_share(not_finite)}. If the curve ends there, set its max_share."
        )

    rounding = 1e-12 * samples.size[1:]
    price_rises = np.diff(samples.price) > rounding
    if price_rises.any():
        raise ValueError(
            f"{name} has a price that rises with the share, near {first_share(price_rises)}. "
            "More riders must need a lower price."
        )

    wrong_slope = np.abs(samples.revenue_slope - samples.marginal_revenue) > 1e-4 * samples.size
    if wrong_slope.any():
        raise ValueError(
            f"{name} has a marginal_revenue that is not the derivative of share * price(share), "
            f"at a share of {first_share(wrong_slope)}. Differentiate it again."
        )

    not_concave = np.diff(samples.marginal_revenue) > rounding
    if not_concave.any():
        raise ValueError(
            f"{name} has a revenue that is not concave in quantity: its marginal revenue rises "
            f"near a share of {first_share(not_concave)}. A local optimum then need not be global, "
            "so no answer could be certified. Give a curve whose marginal revenue never rises."
        )

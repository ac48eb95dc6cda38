"""Demand curves, each written as the price at which a given share of the riders travels."""

from __future__ import annotations

import inspect
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from numbers import Real
from typing import TypeVar

import numpy as np

from adlib.network import Floats

# The range in which a best share is sought. Beyond it, the share counts as 0 or as infinite.
_LEAST_SHARE = 1e-300
_MOST_SHARE = 1e100
_BISECTIONS = 64  # enough to narrow that range to the last digit


class DemandCurve(ABC):
    """How many people ride at each price. Subclass this to give a curve of your own.

    A curve is written as the price p(y) at which the share y of an arc's demand rides. Write
    :meth:`price` and :meth:`marginal_revenue`. Each takes an array of shares of any shape, and
    returns one like it. The revenue y·p(y) must be concave, which :func:`adlib.optimal_plan`
    tests on a grid of shares. The other methods are derived numerically from those two;
    override them for speed.

    Attributes
    ----------
    max_share : float
        Where the curve ends. By default it does not, and shares pass 1 at negative prices. If
        the price and the marginal revenue are finite there, the end is a cap, which a plan may
        reach. Otherwise the marginal revenue must fall without limit, and plans stop short.

    See Also
    --------
    adlib.Uniform : Demand that falls in a straight line.
    adlib.Exponential : Demand that falls exponentially.

    References
    ----------
    Chapter 10 of the book.

    Examples
    --------
    >>> class Parabola(adlib.DemandCurve):
    ...     def price(self, share):
    ...         return 1 - share**2
    ...     def marginal_revenue(self, share):
    ...         return 1 - 3 * share**2
    >>> adlib.optimal_plan(adlib.examples.ring(3), cost=0.25, demand_curve=Parabola()).price
    array([0.75, 0.75, 0.75, 0.75, 0.75, 0.75])
    """

    max_share: float = math.inf

    @abstractmethod
    def price(self, share: Floats) -> Floats:
        """Find the price at which a given share of the demand rides.

        Parameters
        ----------
        share : array
            The shares y: each is an arc's riders over its demand.

        Returns
        -------
        array
            The price p(y) of one time slot, for each share.
        """

    @abstractmethod
    def marginal_revenue(self, share: Floats) -> Floats:
        """Find how fast the revenue grows with the share.

        Parameters
        ----------
        share : array
            The shares y: each is an arc's riders over its demand.

        Returns
        -------
        array
            The derivative of the revenue y·p(y), at each share.
        """

    def curvature(self, share: Floats) -> Floats:
        """Find how fast the marginal revenue falls as the share grows.

        Parameters
        ----------
        share : array
            The shares y, each above 0.

        Returns
        -------
        array
            Minus the second derivative of the revenue, at each share. It is never negative.
        """
        if has_cap(self):  # at the cap itself, a difference has no room
            share = np.minimum(share, self.max_share * (1 - 1e-4))
        step = difference_step(self, share)
        fall = self.marginal_revenue(share - step) - self.marginal_revenue(share + step)
        return np.maximum(fall, 0) / (2 * step)

    def best_share(self, unit_cost: Floats) -> Floats:
        """Find the share that earns the most on an arc that is run alone.

        Parameters
        ----------
        unit_cost : array
            What one time slot of a ride costs, net of any ad revenue. It may be negative.

        Returns
        -------
        array
            For each cost, the share y from 0 to ``max_share`` that maximises
            y·(p(y) - unit_cost). It is ``inf`` if a larger share always earns more.
        """
        # Bisect, on a logarithmic scale, for where the marginal revenue meets the cost.
        low = np.full(np.shape(unit_cost), _LEAST_SHARE)
        high = np.full_like(low, min(self.max_share * (1 - 1e-15), _MOST_SHARE))
        for _ in range(_BISECTIONS):
            middle = np.sqrt(low) * np.sqrt(high)
            more_would_pay = self.marginal_revenue(middle) > unit_cost
            low = np.where(more_would_pay, middle, low)
            high = np.where(more_would_pay, high, middle)
        share = np.where(low == _LEAST_SHARE, 0, low)
        return np.where(low > _MOST_SHARE / 2, np.inf, share)

    def best_profit(self, unit_cost: Floats) -> Floats:
        """Find the most that an arc can earn when it is run alone.

        Parameters
        ----------
        unit_cost : array
            What one time slot of a ride costs, net of any ad revenue. It may be negative.

        Returns
        -------
        array
            For each cost, y·(p(y) - unit_cost) at the best share y. Multiply it by an arc's
            demand and travel time to get that arc's profit.
        """
        share = self.best_share(unit_cost)
        with np.errstate(all="ignore"):
            price = self.price(np.maximum(share, _LEAST_SHARE))  # p(0) may be infinite
            profit = share * (price - unit_cost)
        return np.where(share < np.inf, profit, np.inf)

    def surplus(self, share: Floats) -> Floats:
        """Find what the riders would have been willing to pay, less what they do pay.

        Parameters
        ----------
        share : array
            The shares y: each is an arc's riders over its demand.

        Returns
        -------
        array
            For each share, the area between the curve and the price p(y). Multiply it by an
            arc's demand and travel time to get the surplus of that arc's riders.
        """
        served = np.maximum(share, 1e-200)
        nodes, weights = _tanh_sinh_rule()
        mean_willingness = sum(
            weight * self.price(node * served) for node, weight in zip(nodes, weights, strict=True)
        )
        return share * (mean_willingness - self.price(served))


_CurveClass = TypeVar("_CurveClass", bound=type[DemandCurve])


def _inherit_docstrings(curve_class: _CurveClass) -> _CurveClass:
    """Give each method the docstring of the one that it overrides, for tools that do not look."""
    for name, method in vars(curve_class).items():
        if inspect.isfunction(method) and name in vars(DemandCurve):
            method.__doc__ = getattr(DemandCurve, name).__doc__
    return curve_class


@_inherit_docstrings
@dataclass(frozen=True)
class Uniform(DemandCurve):
    """Demand that falls in a straight line: at the price p, the share 1 - p rides.

    What riders will pay for a time slot is spread evenly from 0 to 1. This is the demand of
    :func:`adlib.optimal_prices`.

    Parameters
    ----------
    max_share : float
        A cap on the share: with 1, no arc carries more than its demand. An arc at the cap has
        the highest price that fills it, since a lower one would bring no more riders. By
        default there is no cap, and the share goes on rising past 1 at negative prices.

    References
    ----------
    Chapter 10 of the book.

    Examples
    --------
    >>> import numpy as np
    >>> adlib.Uniform().price(np.array([0, 0.25, 1.5]))
    array([ 1.  ,  0.75, -0.5 ])
    >>> adlib.Uniform(max_share=1).best_share(np.array([0.5, -2.0]))
    array([0.25, 1.  ])
    """

    max_share: float = field(default=math.inf, kw_only=True)

    def __post_init__(self) -> None:
        _store_max_share(self)

    def price(self, share: Floats) -> Floats:
        return 1 - share

    def marginal_revenue(self, share: Floats) -> Floats:
        return 1 - 2 * share

    def curvature(self, share: Floats) -> Floats:
        return np.broadcast_to(2.0, np.shape(share))

    def best_share(self, unit_cost: Floats) -> Floats:
        return np.clip((1 - unit_cost) / 2, 0, self.max_share)

    def best_profit(self, unit_cost: Floats) -> Floats:
        share = self.best_share(unit_cost)
        return share * (1 - unit_cost - share)

    def surplus(self, share: Floats) -> Floats:
        return share**2 / 2


@_inherit_docstrings
@dataclass(frozen=True)
class Exponential(DemandCurve):
    """Demand that falls exponentially: at the price p, the share exp(-rate·p) rides.

    A few riders will pay almost anything, so no finite price closes an arc.

    Parameters
    ----------
    rate : float
        How fast demand falls: one over the mean of what riders will pay for a time slot.
    max_share : float
        A cap on the share, as for :class:`Uniform`. By default there is none, and the share
        grows exponentially past 1 at negative prices.

    References
    ----------
    Chapter 10 of the book.

    Examples
    --------
    >>> import numpy as np
    >>> adlib.Exponential(2.0).price(np.exp([-1.0, -3.0]))
    array([0.5, 1.5])
    >>> adlib.Exponential(2.0, max_share=1).best_share(np.array([-3.0]))
    array([1.])
    """

    rate: float = 2.0
    max_share: float = field(default=math.inf, kw_only=True)

    def __post_init__(self) -> None:
        if not (isinstance(self.rate, Real) and 0 < self.rate < math.inf):
            raise ValueError(
                f"rate is {self.rate!r}. Give a finite number above 0: one over the mean of what "
                "riders will pay."
            )
        _store_max_share(self)

    def price(self, share: Floats) -> Floats:
        return 0 - np.log(share) / self.rate  # a bare minus would price a share of 1 at -0.0

    def marginal_revenue(self, share: Floats) -> Floats:
        return (np.log(share) + 1) / -self.rate

    def curvature(self, share: Floats) -> Floats:
        return (1 / self.rate) / share

    def best_share(self, unit_cost: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.minimum(np.exp(-self.rate * unit_cost - 1), self.max_share)

    def best_profit(self, unit_cost: Floats) -> Floats:
        profit = self.best_share(unit_cost) / self.rate
        if self.max_share < math.inf:  # at the cap, the operator keeps any further fall in cost
            least = self.marginal_revenue(np.array(float(self.max_share)))
            profit = profit + self.max_share * np.maximum(least - unit_cost, 0)
        return profit

    def surplus(self, share: Floats) -> Floats:
        return share / self.rate


def has_cap(curve: DemandCurve) -> bool:
    """Whether the curve ends at a share that a plan can reach."""
    if curve.max_share == math.inf:
        return False
    end = np.array([float(curve.max_share)])
    try:
        with np.errstate(all="ignore"):
            return bool(np.isfinite(curve.price(end) + curve.marginal_revenue(end)).all())
    except (ArithmeticError, AssertionError, TypeError, ValueError):
        return False  # a curve need not be defined at its end


def curve_in_words(curve: DemandCurve) -> str:
    """A curve's class and its finite numbers, as in "Exponential(rate=2)"."""
    numbers = [
        f"{name}={float(value):g}"
        for name, value in vars(curve).items()
        if isinstance(value, Real) and math.isfinite(value) and not name.startswith("_")
    ]
    return f"{type(curve).__name__}({', '.join(numbers)})"


def difference_step(curve: DemandCurve, share: Floats) -> Floats:
    """A step for finite differences that stays on the curve."""
    return 1e-5 * np.minimum(share, curve.max_share - share)


def _tanh_sinh_rule() -> tuple[Floats, Floats]:
    """Nodes and weights for an integral from 0 to 1, of a function that may be infinite at 0."""
    t = np.linspace(-4, 4, 129)
    nodes = 1 / (1 + np.exp(-np.pi * np.sinh(t)))
    weights = np.pi * np.cosh(t) * nodes * (1 - nodes) * (t[1] - t[0])
    return nodes, weights


def _store_max_share(curve: DemandCurve) -> None:
    """Check the ``max_share`` that a frozen curve was given, and store it as a float."""
    cap = curve.max_share
    if not (isinstance(cap, Real) and cap > 0):
        raise ValueError(
            f"max_share is {cap!r}. Give a number above 0, such as 1 for no more riders than the "
            "demand, or math.inf for no cap."
        )
    # The field's default must not hide a max_share that a subclass sets in its body.
    max_share = float(cap) if cap < math.inf else type(curve).max_share
    object.__setattr__(curve, "max_share", max_share)

"""One axis of a chart: its range, and its ticks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from adlib.network import Floats
from adlib.plots.formatting import number

_ROUND_STEPS = np.array([1, 2, 5, 10])  # from one tick to the next, times a power of ten
_ROUNDING = 1e-9  # of a step: a tick that misses an end by so little is kept
_TINY = 1e-300  # stands for 0 and below on a log axis


@dataclass(frozen=True)
class Axis:
    """The name and the range of one axis of a :class:`Chart`.

    The range does not follow the data, so that a chart holds still while a slider moves.

    Parameters
    ----------
    label : str
        What the axis measures.
    low : float
        The value at the left end, or at the bottom.
    high : float
        The value at the right end, or at the top.
    log : bool
        Whether the axis is logarithmic.
    form : str
        The format of the numbers at the ticks, such as ".0%".
    ticks : sequence of float, optional
        Where to put the ticks. By default they are at a few round numbers.

    Raises
    ------
    ValueError
        If the ends are equal or not finite, or if a logarithmic axis reaches 0 or below.

    Examples
    --------
    >>> adlib.plots.Axis("share of riders", 0, 1, form=".0%").high
    1
    """

    label: str
    low: float
    high: float
    log: bool = False
    form: str = "g"
    ticks: Sequence[float] | None = None

    def __post_init__(self) -> None:
        reaches_zero = min(self.low, self.high) <= 0
        if not 0 < abs(self.high - self.low) < np.inf or (self.log and reaches_zero):
            raise ValueError(
                f"The axis {self.label!r} runs from {self.low} to {self.high}. "
                "Give two different finite ends, both above 0 on a log axis."
            )


def fractions_along(axis: Axis, values: ArrayLike) -> Floats:
    """How far along the axis each value lies: 0 at its low end, and 1 at its high end."""
    numbers = np.asarray(values, dtype=float).ravel()
    low, high = float(axis.low), float(axis.high)
    if axis.log:
        numbers = np.log(np.maximum(numbers, _TINY))
        low, high = np.log(np.maximum([low, high], _TINY))
    return (numbers - low) / (high - low)


def labelled_ticks(axis: Axis) -> dict[float, str]:
    """The value of each tick, with the text to write there."""
    ticks = _round_ticks(axis) if axis.ticks is None else axis.ticks
    return {tick: number(tick, axis.form) for tick in ticks}


def _round_ticks(axis: Axis) -> list[float]:
    """Up to seven round values in the range. On a log axis they are powers of ten."""
    low, high = sorted((axis.low, axis.high))
    if axis.log:
        low, high = np.log10([low, high])
    span = high - low
    steps = 10.0 ** np.floor(np.log10(span / 6)) * _ROUND_STEPS
    step = steps[span / steps <= 6.5][0]
    if axis.log:
        step = max(step, 1)
    ticks = step * np.arange(np.ceil(low / step - _ROUNDING), high / step + _ROUNDING)
    if axis.log:
        ticks = 10**ticks
    return ticks.tolist()

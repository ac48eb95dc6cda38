"""A scale that turns numbers into colours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from adlib.network import Floats


@dataclass(frozen=True)
class Scale:
    """A colour scale: blue at ``low``, plain at ``middle``, and ``hue`` at ``high``.

    Give several pictures the same scale, and a colour means the same number in all of them.

    Parameters
    ----------
    label : str
        What the numbers measure. It is written at the colour bar.
    low : float
        The value that is fully blue.
    middle : float
        The value that is plain. Set it equal to ``low`` for a scale of one colour.
    high : float
        The value that has the full ``hue``.
    hue : str
        The colour of the high end, as a name from :mod:`adlib.plots.colours`.

    Examples
    --------
    >>> adlib.plots.Scale("price", 0.6, 0.8, 1.0).colour(0.9)
    'high 50 neutral'
    """

    label: str
    low: float
    middle: float
    high: float
    hue: str = "high"

    def colour(self, value: float, base: str = "neutral") -> str:
        """Find the colour of a value.

        Parameters
        ----------
        value : float
            A number. One that is beyond an end of the scale gets the colour of that end.
        base : str
            The name of the colour at the middle of the scale.

        Returns
        -------
        str
            A blend of two named colours. "high 60 neutral" is 60% "high" and 40% "neutral".
        """
        if value >= self.middle:
            hue, end = self.hue, self.high
        else:
            hue, end = "low", self.low
        share = 0 if end == self.middle else (value - self.middle) / (end - self.middle)
        even_percent = 2 * round(50 * min(share, 1))
        return f"{hue} {even_percent} {base}"

    @classmethod
    def fitted(cls, label: str, values: ArrayLike) -> Scale:
        """Make a scale that just covers some values.

        Parameters
        ----------
        label : str
            What the values measure.
        values : array
            The numbers to cover. Any that are NaN or infinite are ignored.

        Returns
        -------
        Scale
            It is centred on 0 if the values have both signs, and otherwise halfway between the
            least and the greatest.
        """
        numbers: Floats = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
        known = numbers[np.isfinite(numbers)]
        low, high = 0.0, 0.0
        if known.size:
            low, high = float(known.min()), float(known.max())
        middle = 0 if low < 0 < high else (low + high) / 2
        reach = max(high - middle, middle - low) or 1
        return cls(label, middle - reach, middle, middle + reach)

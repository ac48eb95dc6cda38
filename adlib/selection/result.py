"""The result of a search for advertisers, and when two payoffs count as equal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from adlib._display import above_settings, table_html
from adlib.network import Floats, Network
from adlib.pricing import Prices

if TYPE_CHECKING:
    import pandas as pd

TIE = 1e-10
"""Payoffs that differ by less than this share are tied."""


def least_difference(net: Network, margin: Floats) -> float:
    """What counts as a tie when the payoffs are 0 but for rounding, so that a share is no use."""
    weight = net.demand * net.travel_time
    return TIE**2 * float(weight @ margin**2)


def gain_over(before: float, after: float, net: Network, tie: float = TIE) -> float:
    """The rise in a payoff, or 0 if the two are tied."""
    unit_margin = np.ones(len(net.demand))
    tolerance = max(tie * before, least_difference(net, unit_margin))
    gain = after - before
    return gain if gain > tolerance else 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Selection:
    """Which advertisers to sign, and what the fleet then earns.

    :func:`adlib.select_arc`, :func:`adlib.select_location` and :func:`adlib.select_advertisers`
    each return one.

    Attributes
    ----------
    choice : arc, location, or tuple of names
        The winning arc or location, or the names of the advertisers to sign. A search for one
        arc or location gives None if its mapping of bids was empty.
    prices : Prices
        The best prices with the chosen ads.
    payoff_without_ads : float
        What the fleet would earn in a time slot if it signed nobody.
    solves : int
        How many pricing problems the search solved, the one with no ads included.
    gap : float
        The most by which another choice could be better, as a share of that choice's payoff.
        It is 0 unless a time limit stopped the search.

    References
    ----------
    Chapters 8 and 9 of the book.

    Examples
    --------
    >>> best = adlib.select_arc(adlib.examples.grid(), bids=0.5)
    >>> best.choice, round(best.gain, 5), best.optimal
    ((2, 5), 0.14375, True)
    """

    choice: Any
    prices: Prices
    payoff_without_ads: float
    solves: int
    gap: float = 0.0

    @property
    def payoff(self) -> float:
        """What the fleet earns in a time slot with the chosen ads."""
        return self.prices.payoff

    @property
    def gain(self) -> float:
        """What the chosen ads add to the payoff. Exactly 0 if that is no more than rounding."""
        return gain_over(self.payoff_without_ads, self.payoff, self.prices.network)

    @property
    def optimal(self) -> bool:
        """Whether the choice is proven to be the best."""
        return self.gap == 0

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the result.

        Returns
        -------
        pandas.DataFrame
            One row, with the columns ``choice``, ``payoff``, ``payoff_without_ads``, ``solves``,
            ``optimal``, ``gap`` and ``gain``.
        """
        import pandas as pd

        names = ("choice", "payoff", "payoff_without_ads", "solves", "optimal", "gap", "gain")
        row = {name: getattr(self, name) for name in names}
        return pd.DataFrame([row])

    def __repr__(self) -> str:
        status = "optimal" if self.optimal else f"NOT PROVEN OPTIMAL, gap {100 * self.gap:.2g}%"
        if self.gain == 0:
            status += ", adds nothing"
        summary = f"Selection({self.choice!r}, payoff {self.payoff:.6g}, {status})"
        return above_settings(summary, self)

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())

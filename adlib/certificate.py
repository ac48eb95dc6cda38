"""The proof that an answer is optimal, which a solver must have before it returns one.

Any potentials give an upper bound on the payoff, by chapter 5. So flows that balance, and whose
payoff meets such a bound, are optimal. It does not matter how they were found.
"""

from __future__ import annotations

from typing import NamedTuple

from adlib.electrical import traffic
from adlib.network import Floats, Network

GAP_LIMIT = 1e-9
"""The largest relative duality gap, and relative imbalance, of an answer that is returned."""

ROUNDING = 1e-12
"""A net margin within this share of the largest margin counts as zero."""


class Certificate(NamedTuple):
    """The relative duality gap of an answer, and whether its vehicles balance."""

    gap: float
    balanced: bool

    @property
    def holds(self) -> bool:
        """Whether the answer is proved optimal."""
        return self.balanced and self.gap <= GAP_LIMIT


def certify(
    net: Network,
    margin: Floats,
    *,
    gap: float,
    scale: float,
    imbalance: Floats,
    leeway: Floats | float = 0.0,
) -> Certificate:
    """Judge an answer by its duality gap and its imbalance, each against the problem's size.

    Parameters
    ----------
    net : Network
        The arcs that were priced.
    margin : array
        Each arc's margin. With several fleets, it has a row for each.
    gap : float
        The upper bound on the payoff, less the payoff.
    scale : float
        The amount of money of which the gap is taken as a share.
    imbalance : array
        The vehicles that each location loses. With several fleets, it has a row for each.
    leeway : float or array
        Further imbalance to allow at each location, where the day's solver has rounded a count
        of waiting vehicles to 0.
    """
    # A network with no cycle earns nothing, so the scale needs a floor.
    rider_slots = net.demand * net.travel_time
    floor = ROUNDING * sum_of_products(rider_slots, margin, margin)
    relative_gap = float(abs(gap) / max(scale, floor))

    # Imbalance is measured against the demand at each location, times the largest margin.
    allowed = GAP_LIMIT * margin.max() * traffic(net, net.demand) + leeway
    balanced = bool((abs(imbalance) <= allowed).all())
    return Certificate(relative_gap, balanced)


def sum_of_products(factor: Floats, first: Floats, second: Floats) -> float:
    """The sum of factor * first * second, over the arcs and over any rows.

    A dot product would wake NumPy's threads, to fight with those of SciPy.
    """
    return float((factor * first * second).sum())

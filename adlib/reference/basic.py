"""The basic model as a quadratic programme."""

from __future__ import annotations

import math
from dataclasses import dataclass

from adlib._arguments import PerArc, costs, per_arc
from adlib._docstrings import fill_docstring
from adlib.errors import like_warnings_as_one
from adlib.network import Floats, Mask, Network
from adlib.reference.shares import best_shares
from adlib.reference.solving import require_fleet

_CLOSED = 1e-6
"""An arc counts as closed if its flow is less than this share of the smallest demand."""


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best prices, as :func:`adlib.reference.prices` finds them.

    An array with an entry for each arc is in the order of ``net.arcs``.

    Attributes
    ----------
    price : array
        What a rider pays on each arc, for each time slot of the ride.
    flow : array
        The vehicles that set out on each arc in a time slot.
    potential : array
        What a vehicle is worth at each location, λ, in the order of ``net.locations``. Only its
        differences within a component have a meaning.
    multiplier : array
        For each arc, the multiplier μ of the rule that its price is at most 1.
    closed : array of bool
        Whether each arc carries nobody. The solver leaves such an arc slightly open. So an arc
        counts as closed if its flow is under a millionth of the smallest demand, or if 1 less
        its price is smaller than μ over the product of its demand and travel time.
    arc_payoff : array
        The fleet's profit on each arc, for a time slot.
    arc_surplus : array
        What the riders of each arc would have been willing to pay, less what they do pay.
    payoff : float
        The total of ``arc_payoff``.
    consumer_surplus : float
        The total of ``arc_surplus``.

    See Also
    --------
    adlib.Prices : What the fast solver returns.

    Examples
    --------
    >>> adlib.reference.prices(adlib.examples.triangle(), ad_revenue=[2, 0, 2, 0]).closed
    array([False,  True, False, False])
    """

    price: Floats
    flow: Floats
    potential: Floats
    multiplier: Floats
    closed: Mask
    arc_payoff: Floats
    arc_surplus: Floats
    payoff: float
    consumer_surplus: float


@fill_docstring
@like_warnings_as_one()
def prices(
    net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0, *, fleet: float = math.inf
) -> Optimum:
    """Find the prices that earn a fleet the most, with a general-purpose solver.

    At the price p, the share 1 - p of an arc's demand rides. As many rides must leave each
    location as arrive. This quadratic programme goes to PIQP through CVXPY, with no use of
    resistances, so the answer is an independent test of the formulas.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s
    %(fleet_limit)s

    Returns
    -------
    Optimum
        The price and flow of each arc, the multipliers, the payoff and the riders' surplus.

    Raises
    ------
    %(reference_error)s

    See Also
    --------
    adlib.optimal_prices : The same prices, for an unlimited fleet, found much faster.

    References
    ----------
    Chapter 1 of the book.

    Examples
    --------
    >>> adlib.reference.prices(adlib.examples.triangle()).price.round(6)
    array([0.82, 0.79, 0.76, 0.81])
    """
    a, c = per_arc(net, ad_revenue, "ad_revenue"), costs(net, cost)
    require_fleet(fleet)
    margin = 1 + a - c
    best = best_shares(net, margin, full_margin=margin, fleet=fleet)

    share, weight, money = best.share, best.weight, best.money_unit
    price = 1 - share
    arc_payoff = weight * share * (price + a - c)
    nearly_empty = best.theta * share < _CLOSED * best.theta.min()
    held_at_cap = share < best.multiplier / weight
    return Optimum(
        price=price,
        flow=net.demand * share,
        potential=best.potential * best.time_unit,
        multiplier=best.multiplier * money,
        closed=nearly_empty | held_at_cap,
        arc_payoff=arc_payoff * money,
        arc_surplus=weight * share**2 / 2 * money,
        payoff=float(arc_payoff.sum() * money),
        consumer_surplus=float(weight @ share**2 / 2 * money),
    )

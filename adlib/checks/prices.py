"""Checks of the results on prices: chapters 2 to 5."""

import numpy as np
from numpy.typing import ArrayLike

from adlib import formulas, reference
from adlib._arguments import PerArc, margins
from adlib.checks.verdict import TOLERANCE, Check, arc_names, positive_multipliers, total, unless
from adlib.circuit import Circuit
from adlib.electrical import components, drop
from adlib.network import Network
from adlib.pricing import dual_terms, optimal_prices


def kkt_prices(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Proposition 3.1: the solver's λ and μ, put into the formula, give the solver's prices.

    >>> kkt_prices(adlib.examples.triangle(), ad_revenue=[2, 0, 2, 0]).verdict
    'holds'
    """
    best = reference.prices(net, cost, ad_revenue)
    price = formulas.kkt_price(net, best.potential, best.multiplier, cost, ad_revenue)
    return Check("Price of", arc_names(net.arcs), price, best.price)


def potentials(
    net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0, *, shift: ArrayLike = 0.0
) -> Check:
    """Proposition 3.2: L⁺v + ``shift`` falls along each arc as the solver's λ does.

    ``shift`` is the paper's β. Give one for each location to leave the hypothesis.

    >>> potentials(adlib.examples.triangle(), shift=5.0).verdict
    'holds'
    """
    if np.shape(shift) not in ((), (len(net.locations),)) or not np.isfinite(shift).all():
        raise ValueError("shift: give one finite number, or one for each location.")
    best = reference.prices(net, cost, ad_revenue)
    unmet = positive_multipliers(net, best)
    unmet += unless(not components(net).any(), "the graph is not connected")
    unmet += unless(np.ptp(shift) == 0, "β is not the same everywhere")
    potential = formulas.potential(net, cost, ad_revenue) + np.asarray(shift)
    sides = drop(net, potential), drop(net, best.potential)
    tolerance = TOLERANCE * float(net.travel_time.mean())
    return Check("Fall in λ along", arc_names(net.arcs), *sides, unmet, tolerance=tolerance)


def resistance_prices(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Theorem 3.3: if μ = 0, resistances give the optimal prices.

    >>> resistance_prices(adlib.examples.triangle()).verdict
    'holds'
    """
    best = reference.prices(net, cost, ad_revenue)
    price = formulas.price(net, cost, ad_revenue)
    return Check(
        "Price of", arc_names(net.arcs), price, best.price, positive_multipliers(net, best)
    )


def open_arc_prices(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """The general case: the same formula on the network of the arcs that the solver left open.

    As printed it needs that network to be connected. Applied part by part it must always agree.

    >>> open_arc_prices(adlib.examples.triangle(), ad_revenue=[2, 0, 2, 0]).verdict
    'holds'
    """
    best = reference.prices(net, cost, ad_revenue)
    price = formulas.price(net, cost, ad_revenue, closed=best.closed)
    parts = Circuit(net, 1.0 * ~best.closed).part.max() + 1
    unmet = unless(parts == 1, f"the circuit is in {parts} parts, so the formula is used in each")
    exact = parts == 1 or abs(price - best.price).max() <= TOLERANCE
    broken = unless(exact, "the formula is wrong within a part")
    return Check("Price of", arc_names(net.arcs), price, best.price, unmet, broken)


def open_condition(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Proposition 3.4: if the pulls are small enough, the prices with μ = 0 are optimal.

    >>> open_condition(adlib.examples.shuttle()).verdict
    'holds'
    """
    size = abs(formulas.pull(net, cost, ad_revenue)).sum()
    threshold = formulas.open_threshold(net, cost, ad_revenue)
    met = size <= threshold * (1 + 1e-12)  # equality counts, in spite of rounding
    unmet = unless(met, f"the pulls total {size:.3g}, above the threshold of {threshold:.3g}")
    price, best = formulas.price(net, cost, ad_revenue), reference.prices(net, cost, ad_revenue)
    return Check("Price of", arc_names(net.arcs), price, best.price, unmet)


def dual_minimum(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """An addition: the least value of g, found by Newton's method, is the solver's payoff.

    >>> dual_minimum(adlib.examples.triangle(), ad_revenue=[2, 0, 2, 0]).verdict
    'holds'
    """
    margin, payoff = margins(net, cost, ad_revenue), reference.prices(net, cost, ad_revenue).payoff
    least = dual_terms(net, margin, optimal_prices(net, cost, ad_revenue).potential).sum()
    return total("Payoff", least, payoff, payoff_scale(net, cost, ad_revenue))


def payoff_scale(net: Network, cost: PerArc, ad_revenue: PerArc) -> float:
    """The payoff with no need for balance, which sizes the tolerance of a total."""
    return float(net.demand * net.travel_time @ margins(net, cost, ad_revenue) ** 2 / 4)

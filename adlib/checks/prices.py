"""Checks of the results on prices: chapters 2 to 5."""

from __future__ import annotations

import numpy as np

from adlib import formulas, reference
from adlib._arguments import FINITE, PerArc, PerLocation, margins, per_location
from adlib._docstrings import fill_docstring
from adlib.checks.verdict import (
    TOLERANCE,
    Check,
    arc_names,
    positive_multipliers,
    stand_alone_payoff,
    total,
    unless,
)
from adlib.circuit import Circuit
from adlib.electrical import components, drop
from adlib.errors import like_warnings_as_one
from adlib.network import Network
from adlib.pricing import dual_terms, optimal_prices


@fill_docstring
@like_warnings_as_one()
def kkt_prices(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that the potentials and multipliers of the optimum give its prices.

    An arc's best price is what it would be alone, plus a toll for the fall along it in a
    vehicle's worth λ, less a term in the multiplier μ that keeps the price from passing 1. This
    is claimed for any network.

    The reference solver's λ and μ are put into :func:`adlib.formulas.kkt_price`, and the outcome
    is compared with that solver's own prices.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The two prices of each arc, and the verdict.

    References
    ----------
    Chapter 2 of the book. Proposition 3.1 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.kkt_prices(adlib.examples.triangle(), ad_revenue=[2, 0, 2, 0]).verdict
    'holds'
    """
    best = reference.prices(net, cost, ad_revenue)
    price = formulas.kkt_price(net, best.potential, best.multiplier, cost, ad_revenue)
    return Check("Price of", arc_names(net.arcs), price, best.price)


@fill_docstring
@like_warnings_as_one()
def potentials(
    net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0, *, shift: PerLocation = 0.0
) -> Check:
    """Check that a vehicle's worth at each location is a voltage of the city's circuit.

    On a connected network, the best potentials λ are those of :func:`adlib.formulas.potential`,
    plus any constant β.
    %(no_multiplier)s

    The fall in those potentials along each arc is compared with the fall in the reference
    solver's.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s
    shift : float, array in the order of ``net.locations``, or mapping from locations
        The constant β that is added to the formula's potentials. If it differs between
        locations, the hypothesis is not met. A location that is left out has 0.

    Returns
    -------
    Check
        The two falls along each arc, and the verdict.

    References
    ----------
    Chapter 3 of the book. Proposition 3.2 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.potentials(adlib.examples.triangle(), shift=5.0).verdict
    'holds'
    """
    beta = per_location(net, shift, "shift", allowed=FINITE)
    best = reference.prices(net, cost, ad_revenue)
    potential = formulas.potential(net, cost, ad_revenue) + beta

    unmet = positive_multipliers(net, best)
    unmet += unless(components(net).max() == 0, "the graph is not connected")
    unmet += unless(np.ptp(beta) == 0, "β is not the same everywhere")
    return Check(
        "Fall in λ along",
        labels=arc_names(net.arcs),
        formula=drop(net, potential),
        reference=drop(net, best.potential),
        unmet=unmet,
        tolerance=TOLERANCE * float(net.travel_time.mean()),
    )


@fill_docstring
@like_warnings_as_one()
def resistance_prices(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that the effective resistances give the best prices.

    A ride costs more if it takes its vehicle away from the places that are short of vehicles,
    with distance measured by electrical resistance.
    %(no_multiplier)s

    The prices of :func:`adlib.formulas.price` are compared with the reference solver's.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The two prices of each arc, and the verdict.

    See Also
    --------
    adlib.checks.open_arc_prices : The form of this result that allows closed arcs.

    References
    ----------
    Chapter 4 of the book. Theorem 3.3 of %(paper)s.

    Examples
    --------
    >>> net = adlib.examples.triangle()
    >>> adlib.checks.resistance_prices(net).verdict
    'holds'

    Large ads close an arc, and the formula goes wrong.

    >>> adlib.checks.resistance_prices(net, ad_revenue=[2, 0, 2, 0]).explanation
    'The hypothesis is not met: 1→3 is closed, with μ > 0. The two sides differ.'
    """
    best = reference.prices(net, cost, ad_revenue)
    price = formulas.price(net, cost, ad_revenue)
    unmet = positive_multipliers(net, best)
    return Check("Price of", arc_names(net.arcs), price, best.price, unmet)


@fill_docstring
@like_warnings_as_one()
def open_arc_prices(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that the resistances of the open arcs give the best prices, when others are closed.

    A closed arc has the price 1, and the price formula holds on the network of the other arcs.
    The hypothesis is that those arcs connect all the locations. If they do not, the verdict is
    "outside", but the formula must still be right in each part.

    The arcs that the reference solver closes are given to :func:`adlib.formulas.price`, and its
    prices are compared with that solver's.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The two prices of each arc, and the verdict.

    References
    ----------
    Chapter 5 of the book. The general case, after Theorem 3.3, of
    %(paper)s.

    Examples
    --------
    >>> adlib.checks.open_arc_prices(adlib.examples.triangle(), ad_revenue=[2, 0, 2, 0]).verdict
    'holds'
    """
    best = reference.prices(net, cost, ad_revenue)
    price = formulas.price(net, cost, ad_revenue, closed=best.closed)

    open_circuit = Circuit(net, np.where(best.closed, 0.0, 1.0))
    parts = open_circuit.part.max() + 1
    unmet, broken = [], []
    if parts > 1:
        unmet.append(f"the circuit is in {parts} parts, so the formula is used in each")
        exact = abs(price - best.price).max() <= TOLERANCE
        broken += unless(exact, "the formula is wrong within a part")
    return Check("Price of", arc_names(net.arcs), price, best.price, unmet, broken)


@fill_docstring
@like_warnings_as_one()
def open_condition(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that the price formula is right whenever demand is close enough to balance.

    The hypothesis can be tested before anything is solved: the sizes of the locations'
    :func:`~adlib.formulas.pull` add up to no more than :func:`~adlib.formulas.open_threshold`.
    The claim is that the formula then gives no price above 1, and so gives the best prices.

    The prices of :func:`adlib.formulas.price` are compared with the reference solver's.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The two prices of each arc, and the verdict.

    References
    ----------
    Chapter 5 of the book. Proposition 3.4 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.open_condition(adlib.examples.shuttle()).verdict
    'holds'
    """
    size = abs(formulas.pull(net, cost, ad_revenue)).sum()
    threshold = formulas.open_threshold(net, cost, ad_revenue)
    met = size <= threshold * (1 + 1e-12)  # equality counts, in spite of rounding
    unmet = unless(met, f"the pulls total {size:.3g}, above the threshold of {threshold:.3g}")

    price = formulas.price(net, cost, ad_revenue)
    best = reference.prices(net, cost, ad_revenue)
    return Check("Price of", arc_names(net.arcs), price, best.price, unmet)


@fill_docstring
@like_warnings_as_one()
def dual_minimum(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that the least value of the dual function is the best payoff.

    Give a vehicle a worth at each location, and charge each ride the fall in that worth as a
    toll. The dual function is what the arcs could then earn with no need for balance. On any
    network, its least value over all such worths is the best payoff.

    Its value at the potentials of :func:`adlib.optimal_prices` is compared with the reference
    solver's payoff.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The two payoffs, and the verdict.

    References
    ----------
    Chapter 5 of the book.

    Examples
    --------
    >>> adlib.checks.dual_minimum(adlib.examples.triangle(), ad_revenue=[2, 0, 2, 0]).verdict
    'holds'
    """
    margin = margins(net, cost, ad_revenue)
    best = reference.prices(net, cost, ad_revenue)
    potential = optimal_prices(net, cost, ad_revenue).potential
    least = dual_terms(net, margin, potential).sum()
    return total("Payoff", least, best.payoff, size=stand_alone_payoff(net, cost, ad_revenue))

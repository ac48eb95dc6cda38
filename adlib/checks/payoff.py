"""Checks of the results on payoff and consumer surplus: chapter 7, and Δ of chapter 8."""

from __future__ import annotations

import math

from adlib import formulas, reference
from adlib._arguments import PerArc
from adlib._docstrings import fill_docstring
from adlib.checks.influence import STEP, raised
from adlib.checks.verdict import (
    TOLERANCE,
    Check,
    positive_multipliers,
    stand_alone_payoff,
    total,
    unless,
)
from adlib.errors import like_warnings_as_one
from adlib.network import Arc, Network
from adlib.pricing import optimal_prices


@fill_docstring
@like_warnings_as_one()
def payoff_formula(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that the effective resistances give the fleet's best payoff.

    The payoff is what the arcs would earn alone, less a loss for the surcharges that balance
    the vehicles.
    %(no_multiplier)s
    Without it, the formula must still be an upper bound.

    The value of :func:`adlib.formulas.payoff` is compared with the reference solver's payoff.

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
    Chapter 7 of the book. Proposition 5.1 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.payoff_formula(adlib.examples.triangle()).verdict
    'holds'
    """
    return _check_upper_bound(net, cost, ad_revenue, formulas.payoff(net, cost, ad_revenue))


@fill_docstring
@like_warnings_as_one()
def surplus_formula(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that the effective resistances give the riders' surplus at the best prices.

    The surplus is what the riders would have been willing to pay, less what they do pay.
    %(no_multiplier)s
    Without it, the formula must still be right on the network of the open arcs.

    The value of :func:`adlib.formulas.consumer_surplus` is compared with the reference solver's.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The two surpluses, and the verdict.

    References
    ----------
    Chapter 7 of the book. Proposition 5.2 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.surplus_formula(adlib.examples.triangle()).verdict
    'holds'
    """
    best = reference.prices(net, cost, ad_revenue)
    size = stand_alone_payoff(net, cost, ad_revenue)
    on_open_arcs = formulas.consumer_surplus(net, cost, ad_revenue, closed=best.closed)
    exact = abs(on_open_arcs - best.consumer_surplus) <= TOLERANCE * size
    return total(
        "Consumer surplus",
        formula=formulas.consumer_surplus(net, cost, ad_revenue),
        reference=best.consumer_surplus,
        size=size,
        unmet=positive_multipliers(net, best),
        broken=unless(exact, "the formula is wrong on the network of open arcs"),
    )


@fill_docstring
@like_warnings_as_one()
def payoff_twice_surplus(
    net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0, *, fleet: float = math.inf
) -> Check:
    """Check that the fleet gets twice what its riders get, and that ads harm neither.

    At the best prices, on any network, the payoff is twice the consumer surplus. Neither is
    lower than it would be with no ads. The only hypothesis is that there are enough vehicles.

    Twice the reference solver's surplus is compared with its payoff. A second solve, with no
    ads, tests the other claim.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s
    fleet : float
        The most vehicles that may be on the road at once. With fewer than the optimum needs, the
        hypothesis is not met.

    Returns
    -------
    Check
        Twice the surplus, the payoff, and the verdict.

    References
    ----------
    Chapter 7 of the book. Theorem 5.3 of %(paper)s.

    Examples
    --------
    >>> net = adlib.examples.triangle()
    >>> adlib.checks.payoff_twice_surplus(net, ad_revenue=[2, 0, 2, 0]).verdict
    'holds'
    >>> adlib.checks.payoff_twice_surplus(net, fleet=1).verdict
    'outside'
    """
    best = reference.prices(net, cost, ad_revenue, fleet=fleet)
    no_ads = reference.prices(net, cost, 0.0, fleet=fleet)
    size = stand_alone_payoff(net, cost, ad_revenue)

    busy = max(net.travel_time @ best.flow, net.travel_time @ no_ads.flow)
    unmet, broken = [], []
    if busy >= fleet * (1 - TOLERANCE):
        unmet.append("the fleet runs out of vehicles")
    else:
        rise = min(best.payoff - no_ads.payoff, best.consumer_surplus - no_ads.consumer_surplus)
        broken += unless(rise >= -TOLERANCE * size, "the ads lowered the payoff or the surplus")
    formula = formulas.payoff_from_surplus(best.consumer_surplus)
    return total("Payoff", formula, best.payoff, size, unmet, broken)


@fill_docstring
@like_warnings_as_one()
def payoff_slope(net: Network, arc: Arc, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that an ad adds to the payoff at the rate of the riders who see it.

    On any network the best payoff is convex in an arc's ad revenue. Its slope is the number of
    riders on that arc at any moment: the flow times the travel time.

    The ad revenue is raised by 0.01. The mean of those riders before and after, from
    :func:`adlib.optimal_prices`, is compared with the slope of the reference solver's payoff.
    That mean is exact only if no arc opens or closes on the way, which is the hypothesis.

    Parameters
    ----------
    %(net)s
    %(sponsored_arc)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The two slopes, and the verdict.

    References
    ----------
    Chapter 7 of the book.

    Examples
    --------
    >>> adlib.checks.payoff_slope(adlib.examples.triangle(), (2, 3)).verdict
    'holds'
    """
    higher = raised(net, arc, ad_revenue)
    k = net.index(arc)
    riders_before = net.travel_time[k] * optimal_prices(net, cost, ad_revenue).flow[k]
    riders_after = net.travel_time[k] * optimal_prices(net, cost, higher).flow[k]

    before = reference.prices(net, cost, ad_revenue)
    after = reference.prices(net, cost, higher)
    slope = (after.payoff - before.payoff) / STEP

    size = stand_alone_payoff(net, cost, ad_revenue)
    convex = riders_before - TOLERANCE * size <= slope <= riders_after + TOLERANCE * size
    same_arcs_open = (before.closed == after.closed).all()
    return total(
        "Slope of the payoff",
        formula=(riders_before + riders_after) / 2,  # between kinks the flow is linear
        reference=slope,
        size=size,
        unmet=unless(same_arcs_open, "an arc opens or closes within the step"),
        broken=unless(convex, "the payoff is not convex"),
    )


@fill_docstring
@like_warnings_as_one()
def delta(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that the function Δ, by which advertisers are ranked, is the best payoff.

    Δ is the best payoff if prices could rise above 1 and make flows negative.
    %(no_multiplier)s
    Without it, Δ must still be an upper bound.

    The value of :func:`adlib.formulas.delta` is compared with the reference solver's payoff.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The value of Δ, the payoff, and the verdict.

    References
    ----------
    Chapter 8 of the book. Proposition 6.1 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.delta(adlib.examples.triangle(), ad_revenue=[2, 0, 2, 0]).verdict
    'outside'
    """
    return _check_upper_bound(net, cost, ad_revenue, formulas.delta(net, cost, ad_revenue))


@fill_docstring
@like_warnings_as_one()
def delta_in_one_line(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that the need for balance costs a quarter of the power lost in the city's circuit.

    The best payoff is what the fleet would earn if vehicles never had to come back, less a
    quarter of that power. The power is the sum, over the locations, of the
    :func:`~adlib.formulas.pull` times the :func:`~adlib.formulas.potential`.
    %(no_multiplier)s
    Without it, this must still be an upper bound.

    This short form of :func:`adlib.formulas.delta` is compared with the reference solver's payoff.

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
    Chapter 8 of the book.

    Examples
    --------
    >>> adlib.checks.delta_in_one_line(adlib.examples.triangle()).verdict
    'holds'
    """
    power = formulas.pull(net, cost, ad_revenue) @ formulas.potential(net, cost, ad_revenue)
    formula = stand_alone_payoff(net, cost, ad_revenue) - power / 4
    return _check_upper_bound(net, cost, ad_revenue, formula)


def _check_upper_bound(net: Network, cost: PerArc, ad_revenue: PerArc, formula: float) -> Check:
    """Check a value that should be the payoff if μ = 0, and should never be below it."""
    best = reference.prices(net, cost, ad_revenue)
    size = stand_alone_payoff(net, cost, ad_revenue)
    unmet = positive_multipliers(net, best)
    broken = unless(formula >= best.payoff - TOLERANCE * size, "the formula is below the payoff")
    return total("Payoff", formula, best.payoff, size, unmet, broken)

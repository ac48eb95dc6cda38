"""Checks of the results on the extended model: chapters 10 and 11.

That model adds empty moves, a limited fleet, and other demand curves.
"""

from __future__ import annotations

import math

import numpy as np

from adlib import reference
from adlib._arguments import PerArc, location_bids, per_arc
from adlib._docstrings import fill_docstring
from adlib.checks.verdict import TOLERANCE, Check, total, unless
from adlib.curves import DemandCurve, Exponential, Uniform
from adlib.electrical import drop
from adlib.errors import like_warnings_as_one
from adlib.experiments import select_by_bound
from adlib.extended import Plan, optimal_plan
from adlib.network import Network

_UNIFORM = Uniform()


@fill_docstring
@like_warnings_as_one()
def extended_duality(
    net: Network,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    demand_curve: DemandCurve = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    fleet: float = math.inf,
) -> Check:
    """Check that the dual function reaches the best payoff, with empty moves and a limited fleet.

    Charge each trip a toll for the fall in its vehicle's worth, and a rent for each time slot on
    the road. The dual function is what the arcs could then earn with no constraints, plus the rent
    of the whole fleet. It is an upper bound on the payoff if no empty move makes a profit, and
    the claim is that the best tolls and rent make it exact. No hypothesis is tested.

    Its value at the tolls and rent of :func:`adlib.optimal_plan` is compared with the payoff of
    :func:`adlib.reference.plan`.

    Parameters
    ----------
    %(net)s
    %(cost_with_any_curve)s
    %(ad_revenue)s
    %(built_in_curve)s
    %(empty_move_cost)s
    %(fleet_limit)s

    Returns
    -------
    Check
        The bound, the payoff, and the verdict.

    References
    ----------
    Chapter 10 of the book.

    Examples
    --------
    >>> net = adlib.examples.triangle()
    >>> adlib.checks.extended_duality(net, empty_cost_ratio=0.1, fleet=2).verdict
    'holds'
    """
    plan = optimal_plan(net, cost, ad_revenue, demand_curve, empty_cost_ratio, fleet)
    bound = plan.payoff_bound(ad_revenue)
    best = reference.plan(net, cost, ad_revenue, demand_curve, empty_cost_ratio, fleet)
    return total("Payoff", bound, best.payoff, _size(net, demand_curve, best.payoff))


@fill_docstring
@like_warnings_as_one()
def vehicle_value(
    net: Network,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    demand_curve: DemandCurve = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    *,
    fleet: float,
) -> Check:
    """Check that the multiplier of the limit on the fleet is what one more vehicle is worth.

    The best payoff is concave in the size of the fleet. The multiplier lies between the rate at
    which more vehicles would raise it and the rate at which fewer would lower it. No hypothesis
    is tested.

    The ``fleet_value`` of :func:`adlib.optimal_plan` is compared with the middle of those two
    slopes, which :func:`adlib.reference.plan` finds over a thousandth of the fleet. Any value
    between the slopes counts as agreement.

    Parameters
    ----------
    %(net)s
    %(cost_with_any_curve)s
    %(ad_revenue)s
    %(built_in_curve)s
    %(empty_move_cost)s
    fleet : float
        The most vehicles that may be on the road at once. It must be finite.

    Returns
    -------
    Check
        The two values of a vehicle, and the verdict.

    References
    ----------
    Chapter 10 of the book.

    Examples
    --------
    >>> adlib.checks.vehicle_value(adlib.examples.triangle(), fleet=2).verdict
    'holds'
    """
    plan = optimal_plan(net, cost, ad_revenue, demand_curve, empty_cost_ratio, fleet)
    if fleet == math.inf:
        raise ValueError("fleet is inf, so it cannot grow. Give a finite number of vehicles.")

    fleets = fleet * np.array([0.999, 1, 1.001])
    payoffs = [
        reference.plan(net, cost, ad_revenue, demand_curve, empty_cost_ratio, vehicles).payoff
        for vehicles in fleets
    ]
    slope_below, slope_above = np.diff(payoffs) / np.diff(fleets)
    return Check(
        "Value of a vehicle",
        labels=[""],
        formula=np.array([plan.fleet_value]),
        reference=np.array([(slope_below + slope_above) / 2]),
        tolerance=(slope_below - slope_above) / 2 + TOLERANCE,
    )


@fill_docstring
@like_warnings_as_one()
def payoff_and_rent(
    net: Network,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    demand_curve: DemandCurve = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    fleet: float = math.inf,
) -> Check:
    """Check that the payoff is a multiple of the riders' surplus, plus the rent of the fleet.

    The multiple is 2 with uniform demand, and 1 with exponential demand. The rent is the worth of
    one more vehicle, times the size of the fleet. The hypothesis is that the curve's cap on the
    share that rides holds back no arc. If it does, the verdict is "outside", and the cap's own
    rent must make up the difference.

    That sum, from :func:`adlib.optimal_plan`, is compared with the payoff of
    :func:`adlib.reference.plan`.

    Parameters
    ----------
    %(net)s
    %(cost_with_any_curve)s
    %(ad_revenue)s
    %(built_in_curve)s
    %(empty_move_cost)s
    %(fleet_limit)s

    Returns
    -------
    Check
        The two payoffs, and the verdict.

    References
    ----------
    Chapter 10 of the book.

    Examples
    --------
    >>> net = adlib.examples.triangle()
    >>> adlib.checks.payoff_and_rent(net, demand_curve=adlib.Exponential(2), fleet=1).verdict
    'holds'
    """
    plan = optimal_plan(net, cost, ad_revenue, demand_curve, empty_cost_ratio, fleet)
    best = reference.plan(net, cost, ad_revenue, demand_curve, empty_cost_ratio, fleet)
    size = _size(net, demand_curve, best.payoff)

    multiple = 1 if isinstance(demand_curve, Exponential) else 2
    rent = plan.fleet_value * fleet if fleet < math.inf else 0
    formula = multiple * plan.consumer_surplus + rent

    cap_rent = _cap_rent(plan, cost, ad_revenue, demand_curve)
    unmet, broken = [], []
    if cap_rent > TOLERANCE * size / 10:
        unmet.append(f"the cap on shares binds, with a rent of {cap_rent:.3g}")
        made_up = abs(formula + cap_rent - best.payoff) <= TOLERANCE * size
        broken += unless(made_up, "the cap's rent does not make up the difference")
    return total("Payoff", formula, best.payoff, size, unmet, broken)


@fill_docstring
@like_warnings_as_one()
def extended_search(
    net: Network,
    bids: PerArc,
    cost: PerArc = 0.6,
    demand_curve: DemandCurve = _UNIFORM,
    empty_cost_ratio: float = math.inf,
    fleet: float = math.inf,
) -> Check:
    """Check that the search by the dual bound finds the best location in the extended model.

    The tolls and rent of each solved problem give an upper bound on the payoff of every
    advertiser. So :func:`adlib.experiments.select_by_bound` skips those whose bound cannot beat
    the best payoff so far. The claim is that it never skips the winner, on any network.

    The payoff of its choice is compared with the best that :func:`adlib.reference.plan` finds,
    by solving once for each location.

    Parameters
    ----------
    %(net)s
    %(location_bids)s
    %(cost_with_any_curve)s
    %(built_in_curve)s
    %(empty_move_cost)s
    %(fleet_limit)s

    Returns
    -------
    Check
        The search's payoff, the best payoff, and the verdict.

    References
    ----------
    Chapter 11 of the book.

    Examples
    --------
    >>> net = adlib.examples.triangle()
    >>> adlib.checks.extended_search(net, bids=0.5, empty_cost_ratio=0.1, fleet=4).verdict
    'holds'
    """
    found = select_by_bound(net, bids, cost, demand_curve, empty_cost_ratio, fleet)

    offers = location_bids(net, bids)
    payoffs = {}
    for k, place in enumerate(net.locations):
        ads = np.where(net.head == k, offers, 0)
        payoffs[place] = reference.plan(
            net, cost, ads, demand_curve, empty_cost_ratio, fleet
        ).payoff
    best = max(payoffs.values())

    size = _size(net, demand_curve, best)
    with_choice = payoffs.get(found.choice, found.plan.payoff)  # the choice may be nobody
    broken = unless(with_choice >= best - TOLERANCE * size, "another advertiser earns more")
    return total("Best payoff", found.plan.payoff, best, size, broken=broken)


def _cap_rent(plan: Plan, cost: PerArc, ad_revenue: PerArc, curve: DemandCurve) -> float:
    """The cap's shadow price on each arc that is at the cap, times the vehicles there."""
    net = plan.network
    at_cap = plan.flow >= curve.max_share * net.demand * (1 - 1e-9)
    toll = drop(net, plan.potential) / net.travel_time
    net_cost = per_arc(net, cost, "cost") - per_arc(net, ad_revenue, "ad_revenue")
    unit_cost = net_cost + plan.fleet_value + toll

    share = plan.flow / net.demand
    shadow_price = curve.marginal_revenue(share[at_cap]) - unit_cost[at_cap]
    vehicles = plan.flow * net.travel_time
    return float(vehicles[at_cap] @ shadow_price)


def _size(net: Network, curve: DemandCurve, payoff: float) -> float:
    """The payoff, unless it is so small beside the demand that the solver cannot resolve it."""
    smallest = 1e-3 * min(curve.max_share, 1) * float(net.demand @ net.travel_time)
    return max(payoff, smallest)

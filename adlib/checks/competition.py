"""Checks of the results on competing fleets: chapter 15.

Flows are an equilibrium when each fleet's is its best reply to the rest. So the solver's side
of each check is found fleet by fleet, with the others held still.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from adlib import formulas, reference
from adlib._arguments import PerArc, costs, per_arc
from adlib._docstrings import fill_docstring
from adlib._series import rows_of
from adlib.beyond.competition import ads_by_fleet, common_cost, equilibrium, gain_bounds
from adlib.certificate import GAP_LIMIT
from adlib.checks.verdict import TOLERANCE, Check, arc_names, stand_alone_payoff, unless
from adlib.electrical import outflow
from adlib.errors import like_warnings_as_one
from adlib.network import Floats, Network
from adlib.pricing import optimal_prices


@fill_docstring
@like_warnings_as_one()
def best_replies(
    net: Network,
    ad_revenues: Sequence[PerArc] = (0.0, 0.0),
    cost: PerArc = 0.6,
    *,
    flow: ArrayLike | Sequence[PerArc] | None = None,
) -> Check:
    """Check that competing fleets are in equilibrium where one shared function is largest.

    There is a function Φ of all the flows that changes, when one fleet moves, by just as much as
    that fleet's payoff. The hypothesis is that the flows maximise Φ, as those of
    :func:`adlib.equilibrium` do. The claim is that no fleet can then do better by itself.

    Each fleet's flow is compared with its :func:`~adlib.reference.best_reply` to the others.

    Parameters
    ----------
    %(net)s
    %(rival_fleets)s
    %(cost)s
    %(tried_flows)s

    Returns
    -------
    Check
        The two shares of each arc's demand that each fleet carries, and the verdict.

    References
    ----------
    Chapter 15 of the book.

    Examples
    --------
    >>> adlib.checks.best_replies(adlib.examples.triangle(), [[1, 0, 1, 0], 0.0]).verdict
    'holds'
    """
    ads = ads_by_fleet(net, ad_revenues)
    found = equilibrium(net, list(ads), cost)
    flows, unmet = _flows_to_try(net, found.flow, flow)
    return _against_replies(net, ads, cost, flows, unmet)


@fill_docstring
@like_warnings_as_one()
def rival_flows(
    net: Network, ad_revenues: Sequence[PerArc] = (0.0, 0.0), cost: PerArc = 0.6
) -> Check:
    """Check that the effective resistances give the equilibrium of competing fleets.

    A fleet's solo flow is the one that :func:`adlib.formulas.price` gives it with no rivals. With
    F fleets, each carries twice its solo flow, less 2/(F + 1) of the sum of all the solo flows.
    The hypothesis is that this makes no flow negative.

    Each fleet's flow is compared with its :func:`~adlib.reference.best_reply` to the others.

    Parameters
    ----------
    %(net)s
    %(rival_fleets)s
    %(cost)s

    Returns
    -------
    Check
        The two shares of each arc's demand that each fleet carries, and the verdict.

    References
    ----------
    Chapter 15 of the book.

    Examples
    --------
    >>> net = adlib.examples.triangle()
    >>> adlib.checks.rival_flows(net, [[0.1, 0, 0.1, 0], 0.0]).verdict
    'holds'
    >>> adlib.checks.rival_flows(net, [[1, 0, 1, 0], 0.0]).verdict
    'outside'
    """
    ads = ads_by_fleet(net, ad_revenues)
    cost = common_cost(net, cost, fleets=len(ads))
    solo = np.array([net.demand * (1 - formulas.price(net, cost, own)) for own in ads])
    flows = 2 * solo - 2 / (len(ads) + 1) * solo.sum(axis=0)
    unmet = unless((flows / net.demand).min() >= -GAP_LIMIT, "the formula gives a negative flow")
    return _against_replies(net, ads, cost, flows, unmet)


@fill_docstring
@like_warnings_as_one()
def alike_fleets(
    net: Network, ad_revenues: Sequence[PerArc] = (0.0, 0.0), cost: PerArc = 0.6
) -> Check:
    """Check that each of F identical fleets carries 2/(F + 1) of what a monopoly would.

    The hypothesis is that all the fleets have the same ad revenues. Any arcs may be closed.

    Each fleet is given that share of the monopoly's flow from :func:`adlib.optimal_prices`, which
    is compared with its :func:`~adlib.reference.best_reply` to the others.

    Parameters
    ----------
    %(net)s
    %(rival_fleets)s
    %(cost)s

    Returns
    -------
    Check
        The two shares of each arc's demand that each fleet carries, and the verdict.

    References
    ----------
    Chapter 15 of the book.

    Examples
    --------
    >>> adlib.checks.alike_fleets(adlib.examples.triangle(), [[2, 0, 2, 0]] * 3).verdict
    'holds'
    """
    ads = ads_by_fleet(net, ad_revenues)
    cost = common_cost(net, cost, fleets=len(ads))
    monopoly = np.array([optimal_prices(net, cost, own).flow for own in ads])
    flows = 2 / (len(ads) + 1) * monopoly
    unmet = unless((ads == ads[0]).all(), "the fleets' margins differ")
    return _against_replies(net, ads, cost, flows, unmet)


@fill_docstring
@like_warnings_as_one()
def fleet_payoffs(
    net: Network,
    ad_revenues: Sequence[PerArc] = (0.0, 0.0),
    cost: PerArc = 0.6,
    *,
    flow: ArrayLike | Sequence[PerArc] | None = None,
) -> Check:
    """Check that a competing fleet's payoff can be read from its own flows alone.

    The payoff is the sum of ξq²/θ over the arcs, where q is the fleet's flow, θ is the demand and
    ξ is the travel time. The hypothesis is that the flows are the equilibrium.

    Each fleet's sum is compared with the payoff of its :func:`~adlib.reference.best_reply` to the
    others.

    Parameters
    ----------
    %(net)s
    %(rival_fleets)s
    %(cost)s
    %(tried_flows)s

    Returns
    -------
    Check
        The two payoffs of each fleet, and the verdict.

    References
    ----------
    Chapter 15 of the book.

    Examples
    --------
    >>> adlib.checks.fleet_payoffs(adlib.examples.triangle(), [[1, 0, 1, 0], 0.0]).verdict
    'holds'
    """
    ads = ads_by_fleet(net, ad_revenues)
    found = equilibrium(net, list(ads), cost)
    flows, unmet = _flows_to_try(net, found.flow, flow)
    return Check(
        "Best payoff of",
        labels=_fleet_names(ads),
        formula=(net.travel_time * flows**2 / net.demand).sum(axis=1),
        reference=_replies(net, ads, cost, flows).payoff,
        unmet=unmet,
        tolerance=_payoff_tolerance(net, ads, cost),
    )


@fill_docstring
@like_warnings_as_one()
def gain_bound(
    net: Network,
    ad_revenues: Sequence[PerArc] = (0.0, 0.0),
    cost: PerArc = 0.6,
    *,
    flow: ArrayLike | Sequence[PerArc] | None = None,
) -> Check:
    """Check the bound on what a competing fleet could gain by changing its flow.

    Give a fleet's vehicles a worth at each location, and charge each ride the fall in that worth
    as a toll. What it could then earn with no need for balance, less what it does earn, is a bound
    on its gain. The hypothesis is that the flows are the equilibrium, where both the bound and the
    gain are 0. For other flows, the bound must still be no less than the gain.

    Each fleet's bound, at the potentials of :func:`adlib.equilibrium`, is compared with what its
    :func:`~adlib.reference.best_reply` gains.

    Parameters
    ----------
    %(net)s
    %(rival_fleets)s
    %(cost)s
    %(tried_flows)s

    Returns
    -------
    Check
        The bound and the gain of each fleet, and the verdict.

    References
    ----------
    Chapter 15 of the book.

    Examples
    --------
    >>> adlib.checks.gain_bound(adlib.examples.triangle(), [[1, 0, 1, 0], 0.0]).verdict
    'holds'
    """
    ads = ads_by_fleet(net, ad_revenues)
    found = equilibrium(net, list(ads), cost)
    flows, unmet = _flows_to_try(net, found.flow, flow)
    margin = 1 + ads - costs(net, cost)
    bound = gain_bounds(net, margin, flows / net.demand, found.potential)

    share_served = flows.sum(axis=0) / net.demand
    earned = (net.travel_time * flows * (margin - share_served)).sum(axis=1)
    gain = _replies(net, ads, cost, flows).payoff - earned

    tolerance = _payoff_tolerance(net, ads, cost)
    broken = unless((gain <= bound + tolerance).all(), "a fleet can gain more than its bound")
    return Check("Gain open to", _fleet_names(ads), bound, gain, unmet, broken, tolerance)


def _flows_to_try(
    net: Network, in_equilibrium: Floats, flow: ArrayLike | Sequence[PerArc] | None
) -> tuple[Floats, list[str]]:
    """The flows to try, and a complaint if they are not those of the equilibrium."""
    if flow is None:
        return in_equilibrium, []

    rows = rows_of(flow, net.arcs)
    fleets, arcs = in_equilibrium.shape
    if len(rows) != fleets or not all(map(np.iterable, rows)):
        raise ValueError(
            f"flow: give {fleets} rows, one for each fleet. A row is {arcs} finite numbers of 0 or "
            "more, or a mapping from arcs."
        )
    flows = np.array([per_arc(net, row, f"flow[{f}]") for f, row in enumerate(rows)])
    for f, own in enumerate(flows):
        if abs(outflow(net, own)).max() > GAP_LIMIT * max(net.demand.sum(), own.sum()):
            raise ValueError(f"flow[{f}] does not balance. Give each location as much out as in.")
    same = (abs(flows - in_equilibrium) <= GAP_LIMIT * net.demand).all()
    return flows, unless(same, "the flows do not maximise Φ")


class _Replies(NamedTuple):
    """Each fleet's best reply to the others: a row of flows, and what it earns."""

    flow: Floats
    payoff: Floats


def _replies(net: Network, ads: Floats, cost: PerArc, flows: Floats) -> _Replies:
    """Let the reference solver find each fleet's best reply."""
    all_fleets = flows.sum(axis=0)
    replies = _Replies(flow=np.empty(flows.shape), payoff=np.empty(len(flows)))
    for f, own_ads in enumerate(ads):
        rivals = all_fleets - flows[f]
        replies.flow[f], replies.payoff[f] = reference.best_reply(net, rivals, cost, own_ads)
    return replies


def _against_replies(
    net: Network, ads: Floats, cost: PerArc, flows: Floats, unmet: Sequence[str]
) -> Check:
    """Set each fleet's flows beside its best reply, both as shares of the demand."""
    labels = []
    for fleet in _fleet_names(ads):
        labels += [f"{fleet} on {arc}" for arc in arc_names(net.arcs)]
    shares = flows / net.demand
    best_shares = _replies(net, ads, cost, flows).flow / net.demand
    return Check("Share of demand for", labels, shares.ravel(), best_shares.ravel(), unmet)


def _fleet_names(ads: Floats) -> list[str]:
    return [f"fleet {f + 1}" for f in range(len(ads))]


def _payoff_tolerance(net: Network, ads: Floats, cost: PerArc) -> float:
    return TOLERANCE * max(stand_alone_payoff(net, cost, own) for own in ads)

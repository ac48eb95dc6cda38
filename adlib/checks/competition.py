"""Checks of the results on competing fleets: chapter 15.

Flows are an equilibrium when each fleet's is its best reply to the rest. So the solver's side
of each check is found fleet by fleet, with the others held still.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from adlib import formulas, reference
from adlib._arguments import PerArc, costs
from adlib._rows import to_floats
from adlib.beyond.competition import ads_by_fleet, equilibrium, gain_bounds
from adlib.certificate import GAP_LIMIT
from adlib.checks.prices import payoff_scale
from adlib.checks.verdict import TOLERANCE, Check, arc_names, unless
from adlib.electrical import outflow
from adlib.network import Floats, Network
from adlib.pricing import optimal_prices


def best_replies(
    net: Network,
    ad_revenues: Sequence[PerArc] = (0.0, 0.0),
    cost: PerArc = 0.6,
    *,
    flow: ArrayLike | None = None,
) -> Check:
    """An addition: at the top of the fictitious objective, each flow is a best reply.

    Give another balanced ``flow``, with a row for each fleet, to leave the hypothesis.

    >>> best_replies(adlib.examples.triangle(), [[1, 0, 1, 0], 0.0]).verdict
    'holds'
    """
    ads = ads_by_fleet(net, ad_revenues)
    flows, unmet = _tried(net, equilibrium(net, list(ads), cost).flow, flow)
    return _against_replies(net, ads, cost, flows, unmet)


def rival_flows(
    net: Network, ad_revenues: Sequence[PerArc] = (0.0, 0.0), cost: PerArc = 0.6
) -> Check:
    """An addition: resistances give the equilibrium, if no flow that they give is negative.

    >>> rival_flows(adlib.examples.triangle(), [[1, 0, 1, 0], 0.0]).verdict
    'outside'
    """
    ads = ads_by_fleet(net, ad_revenues)
    solo = np.array([net.demand * (1 - formulas.price(net, cost, own)) for own in ads])
    flows = 2 * solo - 2 / (len(ads) + 1) * solo.sum(axis=0)
    unmet = unless((flows / net.demand).min() >= -GAP_LIMIT, "the formula gives a negative flow")
    return _against_replies(net, ads, cost, flows, unmet)


def alike_fleets(
    net: Network, ad_revenues: Sequence[PerArc] = (0.0, 0.0), cost: PerArc = 0.6
) -> Check:
    """An addition: each of F alike fleets carries 2/(F + 1) of its monopoly flow.

    >>> alike_fleets(adlib.examples.triangle(), [[2, 0, 2, 0]] * 3).verdict
    'holds'
    """
    ads = ads_by_fleet(net, ad_revenues)
    flows = 2 / (len(ads) + 1) * np.array([optimal_prices(net, cost, own).flow for own in ads])
    unmet = unless((ads == ads[0]).all(), "the fleets' margins differ")
    return _against_replies(net, ads, cost, flows, unmet)


def fleet_payoffs(
    net: Network,
    ad_revenues: Sequence[PerArc] = (0.0, 0.0),
    cost: PerArc = 0.6,
    *,
    flow: ArrayLike | None = None,
) -> Check:
    """An addition: in equilibrium the sum of a fleet's ξq²/θ is its best reply's payoff.

    Give another balanced ``flow``, with a row for each fleet, to leave the hypothesis.

    >>> fleet_payoffs(adlib.examples.triangle(), [[1, 0, 1, 0], 0.0]).verdict
    'holds'
    """
    ads = ads_by_fleet(net, ad_revenues)
    flows, unmet = _tried(net, equilibrium(net, list(ads), cost).flow, flow)
    formula = (net.travel_time * flows**2 / net.demand).sum(axis=1)
    best, tolerance = _replies(net, ads, cost, flows)[1], _tolerance(net, ads, cost)
    return Check("Best payoff of", _fleets(ads), formula, best, unmet, (), tolerance)


def gain_bound(
    net: Network,
    ad_revenues: Sequence[PerArc] = (0.0, 0.0),
    cost: PerArc = 0.6,
    *,
    flow: ArrayLike | None = None,
) -> Check:
    """An addition: potentials bound what a fleet can gain, and in equilibrium both are 0.

    Give another balanced ``flow``, with a row for each fleet, to leave the hypothesis. The
    potentials stay those of the equilibrium, and must still give an upper bound.

    >>> gain_bound(adlib.examples.triangle(), [[1, 0, 1, 0], 0.0]).verdict
    'holds'
    """
    ads = ads_by_fleet(net, ad_revenues)
    found, margin = equilibrium(net, list(ads), cost), 1 + ads - costs(net, cost)
    flows, unmet = _tried(net, found.flow, flow)
    bound = gain_bounds(net, margin, flows / net.demand, found.potential)
    earned = (net.travel_time * flows * (margin - flows.sum(axis=0) / net.demand)).sum(axis=1)
    gain, tolerance = _replies(net, ads, cost, flows)[1] - earned, _tolerance(net, ads, cost)
    broken = unless((gain <= bound + tolerance).all(), "a fleet can gain more than its bound")
    return Check("Gain open to", _fleets(ads), bound, gain, unmet, broken, tolerance)


def _tried(net: Network, top: Floats, flow: ArrayLike | None) -> tuple[Floats, list[str]]:
    """The flows to try, and a complaint if they are not those of the equilibrium."""
    if flow is None:
        return top, []
    flows = to_floats(flow)
    if flows.shape != top.shape or not ((flows >= 0) & (flows < np.inf)).all():
        raise ValueError(
            f"flow: give {len(top)} rows, one for each fleet, of {top.shape[1]} finite numbers "
            "of 0 or more."
        )
    for f, own in enumerate(flows):
        if abs(outflow(net, own)).max() > GAP_LIMIT * max(net.demand.sum(), own.sum()):
            raise ValueError(f"flow[{f}] does not balance. Give each location as much out as in.")
    same = (abs(flows - top) <= GAP_LIMIT * net.demand).all()
    return flows, unless(same, "the flows do not maximise Φ")


def _replies(net: Network, ads: Floats, cost: PerArc, flows: Floats) -> tuple[Floats, Floats]:
    """Each fleet's best reply, and its payoff."""
    pairs = zip(flows.sum(axis=0) - flows, ads, strict=True)
    replies = [reference.best_reply(net, rivals, cost, own) for rivals, own in pairs]
    return np.array([flow for flow, _ in replies]), np.array([payoff for _, payoff in replies])


def _against_replies(
    net: Network, ads: Floats, cost: PerArc, flows: Floats, unmet: Sequence[str]
) -> Check:
    labels = [f"{fleet} on {arc}" for fleet in _fleets(ads) for arc in arc_names(net.arcs)]
    ours, replies = ((x / net.demand).ravel() for x in (flows, _replies(net, ads, cost, flows)[0]))
    return Check("Share of demand for", labels, ours, replies, unmet)


def _fleets(ads: Floats) -> list[str]:
    return [f"fleet {f + 1}" for f in range(len(ads))]


def _tolerance(net: Network, ads: Floats, cost: PerArc) -> float:
    return TOLERANCE * max(payoff_scale(net, cost, own) for own in ads)

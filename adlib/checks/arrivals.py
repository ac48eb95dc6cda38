"""Checks of the results on random arrivals: chapter 14.

Riders come to each arc as a Poisson stream, and are lost if no vehicle waits. A location's
availability is the share of its riders who find one.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from adlib._arguments import PerArc
from adlib._docstrings import fill_docstring
from adlib.beyond.arrivals import random_arrivals
from adlib.checks.verdict import TOLERANCE, Check, total, unless
from adlib.electrical import outflow
from adlib.errors import like_warnings_as_one
from adlib.extended import optimal_plan
from adlib.network import Floats, Network
from adlib.reference.arrivals import best_policy_payoff, markov_chain


@fill_docstring
@like_warnings_as_one()
def mean_values(
    net: Network,
    price: PerArc,
    fleet: int,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    *,
    stages: int = 1,
    party: int = 1,
) -> Check:
    """Check that a short recursion gives the share of random riders who find a vehicle.

    Riders arrive at random, and are lost if no vehicle waits. Mean value analysis finds each
    location's availability, the share who are served, by adding one vehicle at a time. The
    hypothesis is that riders come singly. Of the travel times, only the means matter.

    The availabilities of :func:`adlib.random_arrivals` are compared with those of
    :func:`adlib.reference.markov_chain`. The waiting vehicles and the payoffs must agree too. The
    chain lists every way to place the vehicles, and there may be at most 5,000.

    Parameters
    ----------
    %(net)s
    %(fixed_price)s
    %(whole_fleet)s
    %(cost)s
    %(ad_revenue)s
    stages : int
        In the chain, a ride takes this many exponential times in a row. Their means add up to the
        arc's travel time.
    party : int
        In the chain, riders come this many at a time. More than 1 leaves the hypothesis.

    Returns
    -------
    Check
        The two availabilities at each location, and the verdict.

    References
    ----------
    Chapter 14 of the book.

    Examples
    --------
    >>> net = adlib.examples.shuttle()
    >>> adlib.checks.mean_values(net, price=0.8, fleet=3, stages=2).verdict
    'holds'
    >>> adlib.checks.mean_values(net, price=0.8, fleet=3, party=2).verdict
    'outside'
    """
    found = random_arrivals(net, price, fleet, cost, ad_revenue)
    chain = markov_chain(net, found.price, fleet, cost, ad_revenue, stages=stages, party=party)

    unmet = unless(party == 1, f"riders come {party} at a time")
    broken = []
    if not unmet:
        size = max(abs(chain.payoff), float(found.flow @ net.travel_time))
        same_waiting = abs(found.waiting - chain.waiting).max() <= TOLERANCE * fleet
        same_payoff = abs(found.payoff - chain.payoff) <= TOLERANCE * size
        broken += unless(same_waiting, "the numbers of waiting vehicles differ")
        broken += unless(same_payoff, "the payoffs differ")
    labels = [f"at {place}" for place in net.locations]
    return Check("Availability", labels, found.availability, chain.availability, unmet, broken)


@fill_docstring
@like_warnings_as_one()
def equal_availability(net: Network, price: PerArc, fleet: int) -> Check:
    """Check that balanced prices serve the same share of random riders at every location.

    The hypothesis is that the prices are balanced: on average, as many riders want to leave each
    location as to come to it. The share who find a vehicle then depends only on the fleet, the
    number of locations in use, and the vehicles that would be busy if no rider were lost.

    The recursion in those three numbers is compared with :func:`adlib.random_arrivals`, which
    assumes no balance. No states are listed, so the network may be large.

    Parameters
    ----------
    %(net)s
    %(fixed_price)s
    %(whole_fleet)s

    Returns
    -------
    Check
        The two availabilities at each location in use, and the verdict.

    References
    ----------
    Chapter 14 of the book.

    Examples
    --------
    >>> net = adlib.examples.shuttle()
    >>> adlib.checks.equal_availability(net, price=[0.9, 0.7], fleet=5).verdict
    'holds'
    >>> adlib.checks.equal_availability(net, price=0.8, fleet=5).verdict
    'outside'
    """
    found = random_arrivals(net, price, fleet)
    rate = net.demand * (1 - found.price)
    used = np.unique(net.tail[rate > 0])
    busy = float(rate @ net.travel_time)
    return Check(
        "Availability",
        labels=[f"at {net.locations[k]}" for k in used],
        formula=np.full(len(used), _common_availability(len(used), busy, int(fleet))),
        reference=found.availability[used],
        unmet=_unless_balanced(net, rate),
    )


@fill_docstring
@like_warnings_as_one()
def fluid_bound(
    net: Network,
    fleet: int,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    empty_cost_ratio: float = math.inf,
) -> Check:
    """Check that no way of pricing random riders earns more than steady riders would bring.

    A policy may change the prices as the vehicles move. The claim is that none beats the best
    payoff of the fluid model, in which riders come at a steady rate, with the same fleet. The
    hypothesis is that no vehicle moves empty.

    That payoff, from :func:`adlib.optimal_plan`, is compared with the best policy's. A solver
    finds it by pricing every way to place the vehicles, and there may be at most 1,000.

    Parameters
    ----------
    %(net)s
    %(whole_fleet)s
    %(cost)s
    %(ad_revenue)s
    empty_cost_ratio : float
        A finite ratio leaves the hypothesis: the policy may then send vehicles empty along arcs,
        at this share of ``cost``.

    Returns
    -------
    Check
        The verdict. Its sides are 0, and the policy's payoff above the bound.

    References
    ----------
    Chapter 14 of the book.

    Examples
    --------
    >>> adlib.checks.fluid_bound(adlib.examples.shuttle(), fleet=3).verdict
    'holds'
    """
    best = best_policy_payoff(net, fleet, cost, ad_revenue, empty_cost_ratio)
    bound = optimal_plan(net, cost, ad_revenue, fleet=fleet).payoff
    return total(
        "Payoff above the bound",
        formula=0,
        reference=max(best - bound, 0),
        size=max(bound, 0.1),  # the solver's tolerance is absolute when the payoff is small
        unmet=unless(empty_cost_ratio == math.inf, "vehicles may move empty"),
        label=f"({best:.4g} against {bound:.4g})",
    )


@fill_docstring
@like_warnings_as_one()
def square_root_bound(net: Network, price: PerArc, fleet: int) -> Check:
    """Check that a large fleet with balanced prices loses few of its random riders.

    With N locations in use, the share of riders who find no vehicle is at most √(N/fleet). The
    hypothesis is that the prices balance the flows, and that the fleet could carry all the riders
    if they came at a steady rate.

    The bound is compared with the share that is lost at the worst location, according to
    :func:`adlib.random_arrivals`.

    Parameters
    ----------
    %(net)s
    %(fixed_price)s
    %(whole_fleet)s

    Returns
    -------
    Check
        The verdict. Its sides are 0, and the loss above the bound.

    References
    ----------
    Chapter 14 of the book.

    Examples
    --------
    >>> net = adlib.examples.shuttle().scaled(50)
    >>> adlib.checks.square_root_bound(net, price=[0.9, 0.7], fleet=30).verdict
    'holds'
    """
    found = random_arrivals(net, price, fleet)
    rate = net.demand * (1 - found.price)
    used = np.unique(net.tail[rate > 0])
    loss = 1 - found.availability[used].min()
    bound = math.sqrt(len(used) / fleet)

    unmet = _unless_balanced(net, rate)
    enough = rate @ net.travel_time <= fleet * (1 + 1e-8)
    unmet += unless(enough, "the prices need more vehicles than there are")
    return total(
        "Loss above the bound",
        formula=0,
        reference=max(loss - bound, 0),
        size=1,
        unmet=unmet,
        label=f"({loss:.1%} against {bound:.1%})",
    )


def _common_availability(locations: int, busy: float, fleet: int) -> float:
    """Mean value analysis for balanced prices, at which all the locations are alike."""
    available = waiting = 0.0
    for n in range(1, fleet + 1):
        available = n / (busy + locations * (1 + waiting))
        waiting = available * (1 + waiting)
    return available


def _unless_balanced(net: Network, rate: Floats) -> list[str]:
    """A complaint, unless the riders' rates balance at every location.

    An imbalance is judged beside the weakest link that vehicles must use, which it can swamp.
    That is the slowest arc in the spanning tree of the fastest arcs.
    """
    n = len(net.locations)
    is_open = rate > 0
    slowness = rate.max() / rate[is_open]
    graph = sparse.csr_matrix((slowness, (net.tail[is_open], net.head[is_open])), shape=(n, n))
    weakest = rate.max() / minimum_spanning_tree(graph).max()

    imbalance = abs(outflow(net, rate)).sum()
    return unless(imbalance <= 1e-7 * weakest, "the prices do not balance the flows")

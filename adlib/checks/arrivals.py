"""Checks of the results on random arrivals: chapter 14."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from adlib._arguments import PerArc
from adlib.beyond.arrivals import random_arrivals
from adlib.checks.verdict import TOLERANCE, Check, total, unless
from adlib.electrical import outflow
from adlib.extended import optimal_plan
from adlib.network import Floats, Network
from adlib.reference.arrivals import best_policy_payoff, markov_chain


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
    """An addition: the product form and its recursion give what the full Markov chain does.

    For tiny cases only. ``stages`` and ``party`` change the chain, as in
    :func:`adlib.reference.markov_chain`, and leave the formula alone.

    >>> net = adlib.examples.shuttle()
    >>> mean_values(net, 0.8, 3, stages=2).verdict, mean_values(net, 0.8, 3, party=2).verdict
    ('holds', 'outside')
    """
    found = random_arrivals(net, price, fleet, cost, ad_revenue)
    chain = markov_chain(net, found.price, fleet, cost, ad_revenue, stages=stages, party=party)
    unmet, broken = unless(party == 1, f"riders come {party} at a time"), []
    if not unmet:
        size = max(abs(chain.payoff), float(found.flow @ net.travel_time))
        waits = abs(found.waiting - chain.waiting).max() <= TOLERANCE * fleet
        broken += unless(waits, "the numbers of waiting vehicles differ")
        broken += unless(abs(found.payoff - chain.payoff) <= TOLERANCE * size, "the payoffs differ")
    labels = [f"at {place}" for place in net.locations]
    return Check("Availability", labels, found.availability, chain.availability, unmet, broken)


def equal_availability(net: Network, price: PerArc, fleet: int) -> Check:
    """An addition: balanced prices give one availability, set by N, B and the fleet alone.

    The solver's side is :func:`adlib.random_arrivals`, which assumes no balance, so the network
    may be large.

    >>> net = adlib.examples.shuttle()
    >>> equal_availability(net, [0.9, 0.7], 5).verdict, equal_availability(net, 0.8, 5).verdict
    ('holds', 'outside')
    """
    found = random_arrivals(net, price, fleet)
    rate = net.demand * (1 - found.price)
    used = np.unique(net.tail[rate > 0])
    level = _common_availability(len(used), float(rate @ net.travel_time), int(fleet))
    labels = [f"at {net.locations[k]}" for k in used]
    sides = np.full(len(used), level), found.availability[used]
    return Check("Availability", labels, *sides, _unbalanced(net, rate))


def fluid_bound(
    net: Network,
    fleet: int,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    empty_cost_ratio: float = math.inf,
) -> Check:
    """An addition: no policy earns more than the fluid optimum with the same fleet.

    The solver finds the best price in every state, so there may be at most 1,000 states. A finite
    ``empty_cost_ratio`` lets it send vehicles empty along arcs, which the bound does not allow
    for. The sides are the payoff in excess of the bound, which should be none.

    >>> fluid_bound(adlib.examples.shuttle(), fleet=3).verdict
    'holds'
    """
    best = best_policy_payoff(net, fleet, cost, ad_revenue, empty_cost_ratio)
    bound = optimal_plan(net, cost, ad_revenue, fleet=fleet).payoff
    unmet = unless(empty_cost_ratio == math.inf, "vehicles may move empty")
    # The solver's tolerance is absolute when the payoff is small.
    excess, label = max(best - bound, 0), f"({best:.4g} against {bound:.4g})"
    return total("Payoff above the bound", 0, excess, max(bound, 0.1), unmet, label=label)


def square_root_bound(net: Network, price: PerArc, fleet: int) -> Check:
    """An addition: balanced prices with B ≤ Ψ lose at most the share √(N/Ψ) of the riders.

    The sides are the loss in excess of that bound, which should be none, at the location where
    :func:`adlib.random_arrivals` finds the least availability.

    >>> square_root_bound(adlib.examples.shuttle().scaled(50), [0.9, 0.7], fleet=30).verdict
    'holds'
    """
    found = random_arrivals(net, price, fleet)
    rate = net.demand * (1 - found.price)
    used = np.unique(net.tail[rate > 0])
    loss, bound = 1 - found.availability[used].min(), math.sqrt(len(used) / fleet)
    fits = rate @ net.travel_time <= fleet * (1 + 1e-8)
    unmet = _unbalanced(net, rate) + unless(fits, "the prices need more vehicles than there are")
    label = f"({loss:.1%} against {bound:.1%})"
    return total("Loss above the bound", 0, max(loss - bound, 0), 1, unmet, label=label)


def _common_availability(locations: int, busy: float, fleet: int) -> float:
    """The recursion for balanced prices."""
    available = waiting = 0.0
    for n in range(1, fleet + 1):
        available = n / (busy + locations * (1 + waiting))
        waiting = available * (1 + waiting)
    return available


def _unbalanced(net: Network, rate: Floats) -> list[str]:
    """An imbalance is judged beside the weakest link that vehicles must use, which it can swamp."""
    is_open, n = rate > 0, len(net.locations)
    gaps = rate.max() / rate[is_open], (net.tail[is_open], net.head[is_open])
    weakest = rate.max() / minimum_spanning_tree(sparse.csr_matrix(gaps, shape=(n, n))).max()
    balanced = abs(outflow(net, rate)).sum() <= 1e-7 * weakest
    return unless(balanced, "the prices do not balance the flows")

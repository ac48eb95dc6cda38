"""The paper's formulas, as printed, in terms of the resistances R and the pulls v.

An arc (i, j) has the demand θ, the travel time ξ, the cost c and the ad revenue a. Its margin is
m = 1 + a - c. The city is a circuit in which each arc conducts θ/ξ, and R[i, j] is the effective
resistance between two locations. If vehicles did not have to balance, the location k would lose
v[k]/2 of them in each time slot. We call v[k] its pull.

Many of the formulas assume that μ = 0, which is so if the best prices close no arc. They take no
notice of their hypotheses, so that you can watch them go wrong: :mod:`adlib.checks` tests them.
On a network of several components they apply to each component. Those that use R form the whole
N x N matrix, and refuse a network of more than 5,000 locations.
"""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from adlib._arguments import (
    FINITE,
    PerArc,
    PerLocation,
    costs,
    flags_per_arc,
    location_bids,
    margins,
    per_arc,
    per_location,
    require_dense,
    require_network,
)
from adlib._docstrings import fill_docstring
from adlib.circuit import Circuit
from adlib.electrical import centred, drop, outflow
from adlib.network import Arc, Floats, Mask, Network

__all__ = [
    "arc_scores",
    "arcs_beyond_cut_vertex",
    "consumer_surplus",
    "delta",
    "disjoint_arcs",
    "kkt_price",
    "location_scores",
    "neighbour_signs",
    "open_threshold",
    "payoff",
    "payoff_from_surplus",
    "potential",
    "price",
    "pull",
    "sensitivity",
    "smallest_resistance_arc",
]


@fill_docstring
def pull(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Floats:
    """Compute each location's pull, which measures how short of vehicles it would run.

    If every arc were priced by itself, the location k would lose v[k]/2 vehicles in each time
    slot, where::

        v[k] = (Σ θm over the arcs out of k) - (Σ θm over the arcs into k)

    %(arc_symbols)s

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    array
        The pulls v, in the order of ``net.locations``. They add up to 0.

    References
    ----------
    Chapter 3 of the book.

    Examples
    --------
    More people want to leave the shuttle's first location than to come to it.

    >>> adlib.formulas.pull(adlib.examples.shuttle())
    array([ 0.8, -0.8])
    """
    m = margins(net, cost, ad_revenue)
    return outflow(net, net.demand * m)


@fill_docstring
def kkt_price(
    net: Network,
    potential: PerLocation,
    multiplier: PerArc,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
) -> Floats:
    """Compute the prices that go with given potentials λ and multipliers μ.

    If λ and μ meet the optimality (KKT) conditions, the best price of the arc (i, j) is::

        p = (1 - a + c)/2 + (λ[i] - λ[j])/(2ξ) - μ/(2ξθ)

    %(arc_symbols)s

    Parameters
    ----------
    %(net)s
    potential : array in the order of ``net.locations``, or mapping from locations
        What a vehicle is worth at each location, λ.
    multiplier : float, array in arc order, mapping from arcs, or column name
        For each arc, the multiplier μ of the rule that its price is at most 1. An arc that is
        left out has 0.
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    array
        The price of each arc, in the order of ``net.arcs``.

    References
    ----------
    Chapter 2 of the book. Proposition 3.1 of %(paper)s.

    Examples
    --------
    >>> adlib.formulas.kkt_price(adlib.examples.shuttle(), [0.1, -0.1], multiplier=[0, 0])
    array([0.9, 0.7])
    """
    lam = per_location(net, potential, "potential", missing=None, allowed=FINITE)
    mu = per_arc(net, multiplier, "multiplier", allowed=FINITE)
    theta, xi = net.demand, net.travel_time
    alone = 1 - margins(net, cost, ad_revenue) / 2  # (1 - a + c)/2
    toll = drop(net, lam)  # λ[i] - λ[j]
    return alone + toll / (2 * xi) - mu / (2 * xi * theta)


@fill_docstring
def potential(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Floats:
    """Compute what a vehicle is worth at each location, if no arc is closed.

    These potentials λ are the voltages of the city's circuit when the pulls are fed in as
    currents::

        λ = L⁺v

    Here v is the :func:`~adlib.formulas.pull`, L is the :func:`~adlib.laplacian`, and L⁺ is its
    generalised inverse. So λ is the solution of Lλ = v whose mean is 0 in each component.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    array
        The potentials λ, in the order of ``net.locations``.

    References
    ----------
    Chapter 3 of the book. Proposition 3.2 of %(paper)s.

    Examples
    --------
    >>> adlib.formulas.potential(adlib.examples.shuttle())
    array([ 0.1, -0.1])
    """
    v = pull(net, cost, ad_revenue)
    return centred(net, Circuit(net).voltages(v))


@fill_docstring
def price(
    net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0, *, closed: PerArc = False
) -> Floats:
    """Compute the prices from the effective resistances.

    If no arc is closed at the optimum, the best price of the arc (i, j) is::

        p = (1 - a + c)/2 + Σₖ (R[j, k] - R[i, k]) v[k] / (4ξ)

    %(arc_symbols)s
    %(circuit_symbols)s

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s
    closed : bool, array of bool in arc order, mapping from arcs, or column name
        The arcs to close. They get the price 1, and R and v are made from the other arcs. Given
        those that are closed at the optimum, the formula is exact on any network.

    Returns
    -------
    array
        The price of each arc, in the order of ``net.arcs``. If one is above 1, then these are
        not the best prices.

    See Also
    --------
    adlib.optimal_prices : The best prices of any network, with the arcs that they close.

    References
    ----------
    Chapter 4 of the book, and chapter 5 for closed arcs.
    Theorem 3.3, and the general case after it, of %(paper)s.

    Examples
    --------
    >>> adlib.formulas.price(adlib.examples.triangle())
    array([0.82, 0.79, 0.76, 0.81])
    """
    m = margins(net, cost, ad_revenue)
    closed = flags_per_arc(net, closed, "closed")
    surcharge = _resistance_sum(net, m, closed) / (4 * net.travel_time)
    return np.where(closed, 1, 1 - m / 2 + surcharge)


@fill_docstring
def open_threshold(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> float:
    """Compute how large the pulls may be before the price formula can go wrong.

    On a connected network, :func:`~adlib.formulas.price` gives the best prices if::

        Σₖ |v[k]| ≤ the least, over the arcs, of 2ξwm

    %(arc_symbols)s
    The weight w is θ/ξ, plus the same for the arc back if there is one, and v is the
    :func:`~adlib.formulas.pull`. The condition is sufficient, but not necessary.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    float
        The right side of the inequality.

    References
    ----------
    Chapter 5 of the book. Proposition 3.4 of %(paper)s.

    Examples
    --------
    The sizes of the shuttle's pulls add up to 1.6, which is well within its threshold.

    >>> round(adlib.formulas.open_threshold(adlib.examples.shuttle()), 6)
    3.2
    """
    m = margins(net, cost, ad_revenue)
    theta, xi = net.demand, net.travel_time
    conductance = dict(zip(net.arcs, theta / xi, strict=True))
    back = np.array([conductance.get((j, i), 0) for i, j in net.arcs])
    return float(min(2 * (theta + back * xi) * m))  # ξw = θ + back ξ


@fill_docstring
def sensitivity(net: Network, arc: Arc) -> Floats:
    """Compute how every price responds to the ad revenue of one arc, if no arc is closed.

    When the ad revenue a of the arc (x, y) rises, the price p of the arc (i, j) moves at the
    rate::

        ∂p/∂a = θ[x, y] (R[j, x] - R[i, x] - R[j, y] + R[i, y]) / (4ξ[i, j])

    The arc (x, y) itself has a further term of -1/2. Here θ is the demand, ξ is the travel time,
    and R is the :func:`~adlib.effective_resistance`.

    Parameters
    ----------
    %(net)s
    %(sponsored_arc)s

    Returns
    -------
    array
        The response of each arc's price, in the order of ``net.arcs``.

    See Also
    --------
    adlib.price_sensitivity : The responses when some arcs may be closed.

    References
    ----------
    Chapter 6 of the book. Theorem 4.1 of %(paper)s.

    Examples
    --------
    >>> adlib.formulas.sensitivity(adlib.examples.shuttle(), (1, 2))
    array([-0.125, -0.375])
    """
    require_network(net)
    sponsored = net.index(arc)
    R = _resistance(net)
    i, j = net.tail, net.head
    x, y = i[sponsored], j[sponsored]

    four = R[j, x] - R[i, x] - R[j, y] + R[i, y]
    response = net.demand[sponsored] / (4 * net.travel_time) * four
    response[sponsored] -= 1 / 2
    return response


@fill_docstring
def neighbour_signs(net: Network, arc: Arc) -> Floats:
    """Say which way the prices of the arcs that touch a sponsored arc can move.

    When the ad revenue of the arc (x, y) rises, its own price does not rise, and the price of
    another arc::

        does not fall   if it starts at x or ends at y, since it competes for vehicles
        does not rise   if it ends at x or starts at y, since it brings them or takes them on

    Parameters
    ----------
    %(net)s
    %(sponsored_arc)s

    Returns
    -------
    array
        For each arc, 1 if its price cannot fall, -1 if it cannot rise, and 0 if no rule applies.

    References
    ----------
    Chapter 6 of the book. The rule for arcs that start at x is
    Corollary 4.2 of %(paper)s.

    Examples
    --------
    >>> adlib.formulas.neighbour_signs(adlib.examples.triangle(), (1, 2))
    array([-1.,  1., -1., -1.])
    """
    require_network(net)
    sponsored = net.index(arc)
    i, j = net.tail, net.head
    x, y = i[sponsored], j[sponsored]

    signs = np.zeros(len(i))
    signs[(i == x) | (j == y)] = 1
    signs[(j == x) | (i == y)] = -1
    signs[sponsored] = -1
    return signs


@fill_docstring
def disjoint_arcs(net: Network, arc: Arc) -> Mask:
    """Find the arcs that share no end with a sponsored arc.

    Suppose that every pair of locations is joined, with the same conductance, and that no arc
    is closed. Then the price p of such an arc does not respond to the sponsored arc's ad
    revenue a::

        ∂p/∂a = 0

    Parameters
    ----------
    %(net)s
    %(sponsored_arc)s

    Returns
    -------
    array of bool
        Whether each of ``net.arcs`` has no location in common with ``arc``.

    References
    ----------
    Chapter 6 of the book. Proposition 4.3 of %(paper)s.

    Examples
    --------
    >>> net = adlib.examples.complete(4)
    >>> disjoint = adlib.formulas.disjoint_arcs(net, (1, 2))
    >>> [arc for arc in net.arcs if disjoint[net.index(arc)]]
    [(3, 4), (4, 3)]
    """
    require_network(net)
    net.index(arc)  # refuses an arc that the network lacks
    return np.array([not set(other) & set(arc) for other in net.arcs])


@fill_docstring
def arcs_beyond_cut_vertex(net: Network, arc: Arc) -> Mask:
    """Find the arcs that a cut vertex separates from a sponsored arc.

    A cut vertex is a location whose removal would split the network. The price p of an arc on
    its far side, or in another component, does not respond to the sponsored arc's ad revenue a,
    whether or not arcs are closed::

        ∂p/∂a = 0

    Parameters
    ----------
    %(net)s
    %(sponsored_arc)s

    Returns
    -------
    array of bool
        Whether each of ``net.arcs`` is separated from ``arc``.

    References
    ----------
    Chapter 6 of the book. Proposition 4.4 of %(paper)s.

    Examples
    --------
    The bow tie is two triangles that meet at one location. The far one has six arcs.

    >>> int(adlib.formulas.arcs_beyond_cut_vertex(adlib.examples.bow_tie(), (1, 2)).sum())
    6
    """
    import networkx as nx

    require_network(net)
    net.index(arc)  # refuses an arc that the network lacks
    # The cut vertices divide a graph into blocks, and each arc lies in just one.
    blocks: list[set[Hashable]] = list(nx.biconnected_components(nx.Graph(net.arcs)))
    home = next(block for block in blocks if set(arc) <= block)
    return np.array([not set(other) <= home for other in net.arcs])


@fill_docstring
def payoff(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> float:
    """Compute the fleet's best payoff from the effective resistances.

    If no arc is closed at the optimum, the payoff is this sum over the arcs (i, j)::

        Π = Σ θξ ((m/2)² - σ²),   where   σ = Σₖ (R[j, k] - R[i, k]) v[k] / (4ξ)

    %(arc_symbols)s
    %(circuit_symbols)s
    The surcharge σ is what the need for balance adds to the arc's price.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    float
        The payoff for a time slot. If arcs are closed, it is an upper bound on the payoff.

    References
    ----------
    Chapter 7 of the book. Proposition 5.1 of %(paper)s.

    Examples
    --------
    >>> round(adlib.formulas.payoff(adlib.examples.triangle()), 6)
    0.912
    """
    m = margins(net, cost, ad_revenue)
    theta, xi = net.demand, net.travel_time
    sigma = _resistance_sum(net, m) / (4 * xi)
    return float(theta * xi @ ((m / 2) ** 2 - sigma**2))


@fill_docstring
def consumer_surplus(
    net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0, *, closed: PerArc = False
) -> float:
    """Compute the riders' surplus from the effective resistances.

    The surplus is what the riders would have been willing to pay, less what they do pay. If no
    arc is closed at the optimum, it is this sum over the arcs (i, j)::

        CS = Σ θξ (m/2 - σ)² / 2,   where   σ = Σₖ (R[j, k] - R[i, k]) v[k] / (4ξ)

    %(arc_symbols)s
    %(circuit_symbols)s

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s
    closed : bool, array of bool in arc order, mapping from arcs, or column name
        The arcs to leave out of the sum, and out of R and v. Given those that are closed at the
        optimum, the formula is exact on any network.

    Returns
    -------
    float
        The surplus for a time slot.

    References
    ----------
    Chapter 7 of the book. Proposition 5.2 of %(paper)s.

    Examples
    --------
    >>> round(adlib.formulas.consumer_surplus(adlib.examples.triangle()), 6)
    0.456
    """
    m = margins(net, cost, ad_revenue)
    closed = flags_per_arc(net, closed, "closed")
    xi = net.travel_time
    sigma = _resistance_sum(net, m, closed) / (4 * xi)
    theta = np.where(closed, 0, net.demand)
    return float(theta * xi @ (m / 2 - sigma) ** 2 / 2)


@fill_docstring
def payoff_from_surplus(surplus: float) -> float:
    """Compute the fleet's payoff from its riders' surplus.

    At the best prices, on any network, the payoff Π is twice the consumer surplus CS::

        Π = 2 CS

    Parameters
    ----------
    surplus : float
        What all the riders would have been willing to pay, less what they do pay.

    Returns
    -------
    float
        The payoff.

    References
    ----------
    Chapter 7 of the book. Theorem 5.3 of %(paper)s.

    Examples
    --------
    >>> adlib.formulas.payoff_from_surplus(0.456)
    0.912
    """
    return 2 * surplus


@fill_docstring
def delta(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> float:
    """Compute Δ, the best payoff if prices could rise above 1 and make flows negative.

    It is the payoff itself if no arc is closed at the optimum, and an upper bound on it always.
    With both sums over the arcs (i, j)::

        Δ = Σ θξ (m/2)² - Σ θm Σₖ (R[j, k] - R[i, k]) v[k] / 8

    %(arc_symbols)s
    %(circuit_symbols)s

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    float
        The value of Δ, for a time slot.

    References
    ----------
    Chapter 8 of the book. Proposition 6.1 of %(paper)s.

    Examples
    --------
    >>> round(adlib.formulas.delta(adlib.examples.triangle()), 6)
    0.912
    """
    m = margins(net, cost, ad_revenue)
    theta, xi = net.demand, net.travel_time
    return float(theta * xi @ (m / 2) ** 2 - theta * m @ _resistance_sum(net, m) / 8)


@fill_docstring
def arc_scores(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Floats:
    """Score the advertiser of each arc, for a fleet that may sign only one.

    The advertiser of the arc (i, j) has the score::

        θξ (b² + 2(1 - c) b) - θ² b² R[i, j]

    The arc has the demand θ, the travel time ξ, the cost c and the bid b, and R is the
    :func:`~adlib.effective_resistance`.

    %(score_hypothesis)s
    Then the score is four times what the advertiser adds to the payoff.

    Parameters
    ----------
    %(net)s
    %(bids)s
    %(cost)s

    Returns
    -------
    array
        The scores, in the order of ``net.arcs``.

    See Also
    --------
    adlib.select_arc : The best advertiser on any network.

    References
    ----------
    Chapter 8 of the book. Theorem 6.2 of %(paper)s.

    Examples
    --------
    >>> adlib.formulas.arc_scores(adlib.examples.ring(3), bids=1.0).round(4)
    array([1.4667, 1.4667, 1.4667, 1.4667, 1.4667, 1.4667])
    """
    b, c = per_arc(net, bids, "bids"), costs(net, cost)
    theta, xi = net.demand, net.travel_time
    R = _resistance(net)[net.tail, net.head]
    return theta * xi * (b**2 + 2 * (1 - c) * b) - theta**2 * b**2 * R


@fill_docstring
def smallest_resistance_arc(net: Network) -> Arc:
    """Find the arc whose two ends have the smallest effective resistance.

    Suppose that all arcs have the same demand, travel time and bid, and that the hypotheses of
    :func:`~adlib.formulas.arc_scores` hold. Then the scores differ only in the
    :func:`~adlib.effective_resistance` R, and the best advertiser is that of::

        the arc (i, j) with the least R[i, j]

    Parameters
    ----------
    %(net)s

    Returns
    -------
    tuple
        The arc. If several tie, it is the first of them in ``net.arcs``.

    References
    ----------
    Chapter 8 of the book. Corollary 6.3 of %(paper)s.

    Examples
    --------
    >>> adlib.formulas.smallest_resistance_arc(adlib.examples.grid())
    (2, 5)
    """
    R = _resistance(net)[net.tail, net.head]
    ties = np.isclose(R, R[R.argmin()], rtol=1e-10, atol=0)  # equal, but for rounding
    return net.arcs[np.flatnonzero(ties)[0]]


@fill_docstring
def location_scores(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Floats:
    """Score the advertiser at each location, which pays for the rides that end there.

    With i and j running over the origins of the arcs into the location k, its score is::

        Σᵢ θξ (b² + 2(1 - c) b) - Σᵢ Σⱼ f[i] f[j] (R[i, k] + R[j, k] - R[i, j]) / 2

    The arc (i, k) has the demand θ, the travel time ξ, the cost c and the bid b. Its current is
    f[i] = θb, and R is the :func:`~adlib.effective_resistance`.

    %(score_hypothesis)s
    Then the score is four times what the advertiser adds to the payoff.

    Parameters
    ----------
    %(net)s
    %(location_bids)s
    %(cost)s

    Returns
    -------
    array
        The scores, in the order of ``net.locations``.

    See Also
    --------
    adlib.select_location : The best advertiser on any network.

    References
    ----------
    Chapter 9 of the book. Theorem 6.4 of %(paper)s.

    Examples
    --------
    >>> adlib.formulas.location_scores(adlib.examples.star(3), bids=1.0)
    array([2.6, 1.3, 1.3])
    """
    b, c = location_bids(net, bids), costs(net, cost)
    theta, xi = net.demand, net.travel_time
    R = _resistance(net)

    first_term = theta * xi * (b**2 + 2 * (1 - c) * b)
    scores = np.bincount(net.head, weights=first_term, minlength=len(net.locations))
    for k in range(len(scores)):
        into = net.head == k
        origins = net.tail[into]
        f = theta[into] * b[into]
        R_ij = R[np.ix_(origins, origins)]
        R_ik = R[origins, k][:, None]  # a column
        R_jk = R[origins, k]  # a row
        scores[k] += f @ (R_ij - R_ik - R_jk) @ f / 2
    return scores


def _resistance(net: Network, closed: Mask | bool = False) -> Floats:
    """R of the open arcs, with 0 between parts so that a sum over k keeps to one part."""
    require_dense(net, "The matrix of effective resistances")
    conductance = np.where(closed, 0, net.demand / net.travel_time)
    R = Circuit(net, conductance).resistances()
    return np.where(np.isinf(R), 0, R)


def _resistance_sum(net: Network, m: Floats, closed: Mask | bool = False) -> Floats:
    """Σₖ (R[j, k] - R[i, k]) v[k] for each arc (i, j), with R and v made from the open arcs."""
    R = _resistance(net, closed)
    v = outflow(net, np.where(closed, 0, net.demand * m))
    Rv = R @ v
    return Rv[net.head] - Rv[net.tail]

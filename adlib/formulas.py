"""The paper's formulas, as printed, in terms of the resistances R and the pulls v.

They take no notice of their hypotheses, so that you can watch them go wrong. All form the
N x N matrix R. On a network of several components they apply to each component.
"""

from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from adlib._arguments import PerArc, costs, location_bids, margins, per_arc, require_dense
from adlib.circuit import Circuit
from adlib.electrical import centred, drop, outflow
from adlib.network import Arc, Floats, Network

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


def pull(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Floats:
    """The paper's v: θm summed over a location's arcs out, less the same over its arcs in.

    >>> pull(adlib.examples.shuttle())
    array([ 0.8, -0.8])
    """
    return outflow(net, net.demand * margins(net, cost, ad_revenue))


def kkt_price(
    net: Network,
    potential: ArrayLike,
    multiplier: ArrayLike,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
) -> Floats:
    """Proposition 3.1: the prices that go with given λ and μ.

    >>> kkt_price(adlib.examples.shuttle(), [0.1, -0.1], [0, 0])
    array([0.9, 0.7])
    """
    theta, xi = net.demand, net.travel_time
    alone = 1 - margins(net, cost, ad_revenue) / 2  # (1 - a + c)/2
    return (
        alone
        + drop(net, np.asarray(potential)) / (2 * xi)
        - np.asarray(multiplier) / (2 * xi * theta)
    )


def potential(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Floats:
    """Proposition 3.2: L⁺v, the solution of Lλ = v that has mean 0.

    >>> potential(adlib.examples.shuttle())
    array([ 0.1, -0.1])
    """
    return centred(net, Circuit(net).voltages(pull(net, cost, ad_revenue)))


def price(
    net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0, *, closed: ArrayLike = False
) -> Floats:
    """Theorem 3.3: prices from resistances. Given the ``closed`` arcs, the general formula.

    >>> price(adlib.examples.triangle())
    array([0.82, 0.79, 0.76, 0.81])
    """
    m = margins(net, cost, ad_revenue)
    return np.where(closed, 1, 1 - m / 2 + _resistance_sum(net, m, closed) / (4 * net.travel_time))


def open_threshold(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> float:
    """Proposition 3.4: μ = 0 is assured if the sum of the pulls' sizes is no more than this.

    >>> round(open_threshold(adlib.examples.shuttle()), 6)
    3.2
    """
    conductance = dict(zip(net.arcs, net.demand / net.travel_time, strict=True))
    back = np.array([conductance.get((y, x), 0) for x, y in net.arcs])
    return float(min(2 * (net.demand + back * net.travel_time) * margins(net, cost, ad_revenue)))


def sensitivity(net: Network, arc: Arc) -> Floats:
    """Theorem 4.1: the derivative of every price in the ad revenue of ``arc``.

    >>> sensitivity(adlib.examples.shuttle(), (1, 2))
    array([-0.125, -0.375])
    """
    k, R = net.index(arc), _resistance(net)
    i, j, x, y = net.tail, net.head, net.tail[k], net.head[k]
    own = (i == x) & (j == y)
    four = R[j, x] - R[i, x] - R[j, y] + R[i, y]
    return -own.astype(float) / 2 + net.demand[k] / (4 * net.travel_time) * four


def neighbour_signs(net: Network, arc: Arc) -> Floats:
    """Corollary 4.2 and its three companions: the sign of each price's response to ``arc``.

    It is 1 where a price cannot fall, -1 where it cannot rise, and 0 where no rule speaks.

    >>> neighbour_signs(adlib.examples.triangle(), (1, 2))
    array([-1.,  1., -1., -1.])
    """
    k = net.index(arc)
    i, j, x, y = net.tail, net.head, net.tail[k], net.head[k]
    rival, helper = (i == x) != (j == y), (i == y) | (j == x) | ((i == x) & (j == y))
    return rival.astype(float) - helper


def disjoint_arcs(net: Network, arc: Arc) -> NDArray[np.bool_]:
    """Proposition 4.3: the arcs that share no end with ``arc``.

    >>> int(disjoint_arcs(adlib.examples.complete(4), (1, 2)).sum())
    2
    """
    net.index(arc)
    return np.array([not set(other) & set(arc) for other in net.arcs])


def arcs_beyond_cut_vertex(net: Network, arc: Arc) -> NDArray[np.bool_]:
    """Proposition 4.4: the arcs that a cut vertex, or a gap, separates from ``arc``.

    >>> int(arcs_beyond_cut_vertex(adlib.examples.bow_tie(), (1, 2)).sum())
    6
    """
    import networkx as nx

    net.index(arc)
    blocks: list[set[Hashable]] = list(nx.biconnected_components(nx.Graph(net.arcs)))
    home = next(block for block in blocks if set(arc) <= block)
    return np.array([not set(other) <= home for other in net.arcs])


def payoff(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> float:
    """Proposition 5.1: the fleet's payoff.

    >>> round(payoff(adlib.examples.triangle()), 6)
    0.912
    """
    m, xi = margins(net, cost, ad_revenue), net.travel_time
    return float(net.demand * xi @ ((m / 2) ** 2 - (_resistance_sum(net, m) / (4 * xi)) ** 2))


def consumer_surplus(
    net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0, *, closed: ArrayLike = False
) -> float:
    """Proposition 5.2: the riders' surplus. Given the ``closed`` arcs, on the network of the rest.

    >>> round(consumer_surplus(adlib.examples.triangle()), 6)
    0.456
    """
    m, xi = margins(net, cost, ad_revenue), net.travel_time
    share = m / 2 - _resistance_sum(net, m, closed) / (4 * xi)
    return float(np.where(closed, 0, net.demand) * xi @ share**2 / 2)


def payoff_from_surplus(surplus: float) -> float:
    """Theorem 5.3: the payoff that goes with a total consumer surplus.

    >>> payoff_from_surplus(0.456)
    0.912
    """
    return 2 * surplus


def delta(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> float:
    """Proposition 6.1: Δ(a), the payoff if prices were free to rise above 1.

    >>> round(delta(adlib.examples.triangle()), 6)
    0.912
    """
    m, theta = margins(net, cost, ad_revenue), net.demand
    return float(theta * net.travel_time @ (m / 2) ** 2 - theta * m @ _resistance_sum(net, m) / 8)


def arc_scores(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Floats:
    """Theorem 6.2: the score of each arc's advertiser, which is four times what it adds.

    >>> arc_scores(adlib.examples.ring(3), 1.0).round(4)
    array([1.4667, 1.4667, 1.4667, 1.4667, 1.4667, 1.4667])
    """
    b, c, theta = per_arc(net, bids, "bids"), costs(net, cost), net.demand
    R = _resistance(net)[net.tail, net.head]
    return theta * net.travel_time * (b**2 + 2 * (1 - c) * b) - theta**2 * b**2 * R


def smallest_resistance_arc(net: Network) -> Arc:
    """Corollary 6.3: the first arc whose ends have the smallest effective resistance.

    >>> smallest_resistance_arc(adlib.examples.grid())
    (2, 5)
    """
    return net.arcs[int(_resistance(net)[net.tail, net.head].argmin())]


def location_scores(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Floats:
    """Theorem 6.4: the score of each location's advertiser, which pays on the arcs into it.

    >>> location_scores(adlib.examples.star(3), 1.0)
    array([2.6, 1.3, 1.3])
    """
    b, c, R = location_bids(net, bids), costs(net, cost), _resistance(net)
    reach = net.demand * net.travel_time * (b**2 + 2 * (1 - c) * b)
    scores = np.bincount(net.head, reach, len(net.locations))
    for k in range(len(scores)):
        into = net.head == k
        s, paid = net.tail[into], net.demand[into] * b[into]
        scores[k] += paid @ (R[np.ix_(s, s)] - R[s, k][:, None] - R[s, k]) @ paid / 2
    return scores


def _resistance(net: Network, closed: ArrayLike = False) -> Floats:
    """R of the open arcs, with 0 between parts so that a sum over k keeps to one part."""
    require_dense(net, "The matrix of effective resistances")
    R = Circuit(net, np.where(closed, 0, net.demand / net.travel_time)).resistances()
    return np.where(np.isinf(R), 0, R)


def _resistance_sum(net: Network, m: Floats, closed: ArrayLike = False) -> Floats:
    """The sum over k of (R_jk - R_ik) v_k, for each arc (i, j)."""
    if np.shape(closed) not in ((), m.shape):
        raise ValueError(f"closed: give True or False for each of the {len(m)} arcs.")
    Rv = _resistance(net, closed) @ outflow(net, np.where(closed, 0, net.demand * m))
    return Rv[net.head] - Rv[net.tail]

"""The city as a circuit, as in chapters 3 and 4.

Each location is a node, and each arc is a resistor that conducts θ/ξ: its demand over its travel
time. A location's potential λ is its voltage, and the fall in voltage along an arc is that arc's
toll. The folder circuit/ holds the linear algebra that solves for the voltages.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from adlib._arguments import require_dense
from adlib._docstrings import fill_docstring
from adlib.circuit import Circuit
from adlib.network import Floats, Indices, Network


@fill_docstring
def laplacian(net: Network) -> Floats:
    """Build the Laplacian matrix of a city's circuit.

    Each arc is a resistor whose conductance is its demand over its travel time. The weight
    between two locations is the sum of the conductances of the arcs that join them, in either
    direction. The Laplacian L has minus that weight off the diagonal, and each row sums to 0.
    It turns voltages into the currents that must be fed in to hold them.

    Parameters
    ----------
    %(net)s

    Returns
    -------
    (N, N) array
        The matrix L, in the order of ``net.locations``.

    Raises
    ------
    ValueError
        If the network has more than 5,000 locations.

    See Also
    --------
    effective_resistance : The resistances of the same circuit.

    References
    ----------
    Chapter 3 of the book.

    Examples
    --------
    >>> net = adlib.Network.from_arcs([("A", "B", 4, 1), ("B", "A", 2, 2)])
    >>> adlib.laplacian(net)
    array([[ 5., -5.],
           [-5.,  5.]])
    """
    require_dense(net, "The Laplacian")
    n = len(net.locations)
    conductance = np.zeros((n, n))
    conductance[net.tail, net.head] = net.demand / net.travel_time
    weight = conductance + conductance.T
    return np.diag(weight.sum(axis=1)) - weight


@fill_docstring
def effective_resistance(net: Network) -> Floats:
    """Find the effective resistance between every two locations of a city's circuit.

    Each arc is a resistor whose conductance is its demand over its travel time. Feed a current
    of 1 in at one location and take it out at another: the voltage between the two is their
    effective resistance. It is small where many short, busy routes join them.

    Parameters
    ----------
    %(net)s

    Returns
    -------
    (N, N) array
        The resistances R, in the order of ``net.locations``. Two locations that no chain of
        arcs joins, in either direction, have ``inf``.

    Raises
    ------
    ValueError
        If the network has more than 5,000 locations.

    See Also
    --------
    laplacian : The matrix of the same circuit.
    optimal_prices : The best prices, which it finds without forming this matrix.

    References
    ----------
    Chapter 4 of the book.

    Examples
    --------
    Resistors of 1/2 and 1 in a row add up to 1.5.

    >>> net = adlib.Network.from_arcs([("A", "B", 2, 1), ("B", "C", 1, 1)])
    >>> adlib.effective_resistance(net)
    array([[0. , 0.5, 1.5],
           [0.5, 0. , 1. ],
           [1.5, 1. , 0. ]])
    """
    require_dense(net, "The matrix of effective resistances")
    return Circuit(net).resistances()


def drop(net: Network, potential: Floats) -> Floats:
    """The fall in potential along each arc, from its origin to its destination."""
    return potential[net.tail] - potential[net.head]


def outflow(net: Network, flow: Floats) -> Floats:
    """What leaves each location less what arrives, for any quantity on the arcs."""
    n = len(net.locations)
    return np.bincount(net.tail, flow, n) - np.bincount(net.head, flow, n)


def traffic(net: Network, flow: Floats) -> Floats:
    """What leaves each location plus what arrives, for any quantity on the arcs."""
    n = len(net.locations)
    return np.bincount(net.tail, flow, n) + np.bincount(net.head, flow, n)


def components(net: Network) -> Indices:
    """Number each location by its component, with the directions of the arcs ignored."""
    n = len(net.locations)
    graph = sparse.coo_array((np.ones(len(net.tail)), (net.tail, net.head)), shape=(n, n))
    _, component = csgraph.connected_components(graph, directed=False)
    return component


def centred(net: Network, potential: Floats) -> Floats:
    """Shift λ to mean 0 in each component, which turns any solution of Lλ = v into L⁺v."""
    component = components(net)
    mean = np.bincount(component, potential) / np.bincount(component)
    return potential - mean[component]

"""The paper's Δ for every candidate advertiser, from one factorisation of the circuit."""

import numpy as np

from adlib._arguments import PerArc, location_bids, margins, per_arc, require_dense
from adlib.circuit import Circuit
from adlib.electrical import outflow
from adlib.network import Floats, Network
from adlib.pricing import net_margin


def arc_deltas(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Floats:
    """Δ when each arc in turn is the only one with an ad, in arc order.

    Examples
    --------
    >>> arc_deltas(adlib.examples.shuttle(), bids=0.4)
    array([0.27, 0.27])
    """
    circuit, base, b, reach = _without_ads(net, bids, cost)
    resistance = circuit.resistances()[net.tail, net.head]
    return base + (reach - (net.demand * b) ** 2 * resistance) / 4


def location_deltas(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Floats:
    """Δ when the arcs into each location in turn have ads, in the order of ``net.locations``.

    Examples
    --------
    >>> location_deltas(adlib.examples.star(3), bids=1.0)
    array([0.81 , 0.485, 0.485])
    """
    circuit, base, b, reach = _without_ads(net, location_bids(net, bids), cost)
    n = len(net.locations)
    added = np.zeros((n, n))  # column k is what advertiser k adds to the pulls
    added[net.tail, net.head] = net.demand * b
    np.fill_diagonal(added, -added.sum(axis=0))
    power = np.einsum("ik,ik->k", added, circuit.voltages(added))
    return base + (np.bincount(net.head, reach, n) - power) / 4


def _without_ads(net: Network, bids: PerArc, cost: PerArc) -> tuple[Circuit, float, Floats, Floats]:
    """The circuit, Δ(0), the bids, and θξ(b² + 2bs) on each arc."""
    b, margin = per_arc(net, bids, "bids"), margins(net, cost, 0.0)
    require_dense(net, "Δ for all candidates")
    circuit, weight = Circuit(net), net.demand * net.travel_time
    slack = net_margin(net, margin, circuit.voltages(outflow(net, net.demand * margin)))
    return circuit, float(weight @ slack**2 / 4), b, weight * (b**2 + 2 * b * slack)

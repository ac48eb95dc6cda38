"""The estimate Δ of every candidate's payoff, from one factorisation of the circuit.

Δ is what the fleet could earn if flows were allowed to be negative. Let s be the net margins that
go with Δ when there are no ads. An advertiser who bids b on its arcs raises Δ by a quarter of

    Σ θξ (b² + 2bs) - heat.

The sum is the worth of its audience. Its ads also drive a current θb along each of its arcs, and
the heat is the power that those currents lose in the resistors. Chapters 8 and 9 derive this.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from adlib._arguments import PerArc, location_bids, margins, per_arc, require_dense
from adlib._docstrings import fill_docstring
from adlib.circuit import Circuit
from adlib.electrical import outflow
from adlib.network import Floats, Network
from adlib.pricing import net_margin


@fill_docstring
def arc_deltas(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Floats:
    """Estimate the payoff with each arc's advertiser, without solving for any prices.

    The estimate, Δ, is what the fleet could earn if flows were allowed to be negative. It is
    never below the true payoff, and equals it if no arc closes.

    Parameters
    ----------
    %(net)s
    %(bids)s
    %(cost)s

    Returns
    -------
    array
        For each arc, Δ when it is the only one with an ad, in the order of ``net.arcs``.

    Raises
    ------
    ValueError
        If the network has more than 5,000 locations.

    See Also
    --------
    adlib.select_arc : The best arc by its true payoff.
    adlib.formulas.delta : Δ for any one set of ads.

    References
    ----------
    Chapter 8 of the book. Proposition 6.1 of %(paper)s.

    Examples
    --------
    >>> adlib.selection.arc_deltas(adlib.examples.shuttle(), bids=0.4)
    array([0.27, 0.27])
    """
    bid = per_arc(net, bids, "bids")
    base = _without_ads(net, cost)

    audience = _audience(net, bid, base.net_margin)
    current = net.demand * bid
    resistance = base.circuit.resistances()[net.tail, net.head]
    heat = current**2 * resistance
    return base.delta + (audience - heat) / 4


@fill_docstring
def location_deltas(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Floats:
    """Estimate the payoff with each location's advertiser, without solving for any prices.

    A location's advertiser, such as a shop, pays for an ad on every ride that ends there. The
    estimate, Δ, is what the fleet could earn if flows were allowed to be negative. It is never
    below the true payoff, and equals it if no arc closes.

    Parameters
    ----------
    %(net)s
    %(location_bids)s
    %(cost)s

    Returns
    -------
    array
        For each location, Δ when only the arcs into it have ads, in the order of
        ``net.locations``.

    Raises
    ------
    ValueError
        If the network has more than 5,000 locations.

    See Also
    --------
    adlib.select_location : The best location by its true payoff.
    adlib.formulas.delta : Δ for any one set of ads.

    References
    ----------
    Chapters 9 and 11 of the book. Proposition 6.1 of %(paper)s.

    Examples
    --------
    The hub of a star has twice the audience of either other location.

    >>> adlib.selection.location_deltas(adlib.examples.star(3), bids=1.0)
    array([0.81 , 0.485, 0.485])
    """
    return deltas_by_location(net, location_bids(net, bids), cost)


def deltas_by_location(net: Network, bid: Floats, cost: PerArc) -> Floats:
    """:func:`location_deltas` for bids that are known to be by arc, and are not checked."""
    base = _without_ads(net, cost)
    n = len(net.locations)

    audience = np.bincount(net.head, weights=_audience(net, bid, base.net_margin), minlength=n)

    # Column k has the currents of advertiser k: in at the origins of its arcs, and out at k.
    current = np.zeros((n, n))
    current[net.tail, net.head] = net.demand * bid
    np.fill_diagonal(current, -current.sum(axis=0))
    voltage = base.circuit.voltages(current)
    heat = np.einsum("ik,ik->k", current, voltage)  # current times voltage, summed down a column
    return base.delta + (audience - heat) / 4


class _WithoutAds(NamedTuple):
    """What all the candidates share: the circuit of every arc, and s and Δ with no ads."""

    circuit: Circuit
    net_margin: Floats
    delta: float


def _without_ads(net: Network, cost: PerArc) -> _WithoutAds:
    """Solve the circuit with no ads, as if no arc could close."""
    margin = margins(net, cost, 0.0)
    require_dense(net, "Δ for all candidates")
    circuit = Circuit(net)
    pull = outflow(net, net.demand * margin)
    s = net_margin(net, margin, circuit.voltages(pull))
    weight = net.demand * net.travel_time
    return _WithoutAds(circuit, s, delta=float(weight @ s**2 / 4))


def _audience(net: Network, bid: Floats, s: Floats) -> Floats:
    """Each arc's θξ (b² + 2bs): four times what its ad would add if the tolls stood still."""
    return net.demand * net.travel_time * (bid**2 + 2 * bid * s)

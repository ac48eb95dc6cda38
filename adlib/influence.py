"""How the ad revenue of one arc moves the price of every other, as in chapter 6."""

from __future__ import annotations

import numpy as np

from adlib._arguments import PerArc
from adlib._docstrings import fill_docstring
from adlib.circuit import Circuit
from adlib.electrical import outflow
from adlib.network import Arc, Floats, Mask, Network, from_indices
from adlib.pricing import net_margin, optimal_prices, solve


@fill_docstring
def price_sensitivity(
    net: Network, arc: Arc, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0
) -> Floats:
    """Find how fast every optimal price moves as the ad revenue of one arc rises.

    An ad makes the fleet carry more riders on its arc. Their vehicles must come back, so prices
    change all over the city. This returns the derivative of each price, and is right when arcs
    are closed too. Once the prices are known, it takes one solve of the circuit of the open arcs.

    At a kink, where an arc is just closing or reopening, the prices have two slopes. This
    returns the one for an ad revenue that rises, at the cost of a few more solves.

    Parameters
    ----------
    %(net)s
    arc : tuple
        The (origin, destination) pair whose ad revenue rises.
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    array
        For each arc, in the order of ``net.arcs``, the change in its price for each unit of
        ad revenue on ``arc``.

    See Also
    --------
    adlib.formulas.sensitivity : The paper's formula for this, which needs every arc to be open.

    References
    ----------
    Chapter 6 of the book.

    Examples
    --------
    An ad on 2→3 makes every arc of the triangle cheaper, apart from its rival 1→3.

    >>> net = adlib.examples.triangle()
    >>> net.arcs
    ((1, 2), (1, 3), (2, 3), (3, 1))
    >>> adlib.price_sensitivity(net, (2, 3))
    array([-0.15 ,  0.075, -0.2  , -0.075])
    """
    best = optimal_prices(net, cost, ad_revenue)
    is_open = ~best.closed
    at_kink = best.closed & (best.multiplier == 0)  # closed, but the least push would open it

    sponsored = net.index(arc)
    if not (is_open[sponsored] or at_kink[sponsored]):
        return np.zeros(len(net.demand))

    # Each of these is a rate of change, for each unit of ad revenue.
    margin_rate = np.zeros(len(net.demand))
    margin_rate[sponsored] = 1
    if at_kink.any():
        potential_rate = _potential_rate_at_kink(net, margin_rate, is_open, at_kink)
    else:
        circuit = Circuit(net, np.where(is_open, net.demand / net.travel_time, 0))
        potential_rate = circuit.voltages(outflow(net, net.demand * margin_rate))
    net_margin_rate = net_margin(net, margin_rate, potential_rate)

    # An open arc's price is 1 - s/2, and a closed arc's stays at 1.
    open_afterwards = is_open | (at_kink & (net_margin_rate > 0))
    price_rate = np.where(open_afterwards, -net_margin_rate / 2, 0)
    return price_rate + 0.0  # which turns -0.0 into 0.0


def _potential_rate_at_kink(
    net: Network, margin_rate: Floats, is_open: Mask, at_kink: Mask
) -> Floats:
    """The rate of change of λ when some arcs can gain flow but have none to lose.

    That is a pricing problem again, with ``margin_rate`` for the margins. Each open arc is given
    a reversed twin, whose flow stands for flow that the arc loses.
    """
    can_gain = np.flatnonzero(is_open | at_kink)
    can_lose = np.flatnonzero(is_open)
    both = np.concatenate([can_gain, can_lose])
    changes = from_indices(
        net.locations,
        tail=np.concatenate([net.tail[can_gain], net.head[can_lose]]),
        head=np.concatenate([net.head[can_gain], net.tail[can_lose]]),
        demand=net.demand[both],
        travel_time=net.travel_time[both],
    )
    margin = np.concatenate([margin_rate[can_gain], -margin_rate[can_lose]])
    return solve(changes, margin).potential

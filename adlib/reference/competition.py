"""One fleet's problem when its rivals' flows are given, as a quadratic programme."""

from __future__ import annotations

from adlib._arguments import FINITE, PerArc, costs, per_arc
from adlib._docstrings import fill_docstring
from adlib.errors import like_warnings_as_one
from adlib.network import Floats, Network
from adlib.reference.shares import best_shares


@fill_docstring
@like_warnings_as_one()
def best_reply(
    net: Network, rival_flow: PerArc, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0
) -> tuple[Floats, float]:
    """Find the balanced flow that earns a fleet the most, if its rivals do not change theirs.

    All fleets get the same price on an arc: 1, less the share of its demand that they carry
    between them. This quadratic programme goes to PIQP through CVXPY.

    Parameters
    ----------
    %(net)s
    rival_flow : float, array in arc order, mapping from arcs, or column name
        The vehicles that the rivals, taken together, send along each arc in a time slot.
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    flow : array
        The fleet's own flow, in the order of ``net.arcs``.
    payoff : float
        What it then earns in a time slot.

    Raises
    ------
    %(reference_error)s

    See Also
    --------
    adlib.equilibrium : The flows at which every fleet makes its best reply.

    References
    ----------
    Chapter 15 of the book.

    Examples
    --------
    >>> flow, payoff = adlib.reference.best_reply(adlib.examples.shuttle(), rival_flow=[0.3, 0.3])
    >>> flow.round(6), round(payoff, 6)
    (array([0.15, 0.15]), 0.03)
    """
    a, c = per_arc(net, ad_revenue, "ad_revenue"), costs(net, cost)
    try:
        rivals = per_arc(net, rival_flow, "rival_flow", allowed=FINITE)
    except ValueError as error:
        raise ValueError(
            f"rival_flow: give {len(a)} finite numbers, the rivals' total flow on each arc. {error}"
        ) from None
    # The fleet's first rider pays the price that the rivals' flow has set.
    margin = 1 - rivals / net.demand + a - c
    best = best_shares(net, margin, full_margin=1 + a - c)
    payoff = best.weight @ (best.share * (margin - best.share))
    return net.demand * best.share, float(payoff * best.money_unit)

"""Checks of the results on influence between arcs: chapter 6.

A price's response is its derivative in the ad revenue of one sponsored arc. The solver's side is
a finite difference: solve, raise that ad revenue by 0.01, and solve again.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from adlib import formulas, reference
from adlib._arguments import PerArc, per_arc
from adlib._docstrings import fill_docstring
from adlib.checks.verdict import TOLERANCE, Check, arc_names, closed_arcs, unless
from adlib.electrical import laplacian
from adlib.errors import like_warnings_as_one
from adlib.influence import price_sensitivity
from adlib.network import Arc, Floats, Mask, Network

STEP = 0.01
# Two prices are subtracted and the result is divided by the step, which magnifies their errors.
_SLOPE_TOLERANCE = 10 * TOLERANCE


@fill_docstring
@like_warnings_as_one()
def sensitivity(net: Network, arc: Arc, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that four resistances give each price's response to an ad on one arc.

    They are the effective resistances from the two ends of the priced arc to the two ends of the
    sponsored one. The hypothesis is that every arc is open.

    The responses of :func:`adlib.formulas.sensitivity` are compared with the solver's.
    %(solver_response)s

    Parameters
    ----------
    %(net)s
    %(sponsored_arc)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The two responses of each arc's price, and the verdict.

    References
    ----------
    Chapter 6 of the book. Theorem 4.1 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.sensitivity(adlib.examples.grid(), (1, 2)).verdict
    'holds'
    """
    solver = _finite_difference(net, arc, cost, ad_revenue)
    unmet = closed_arcs(net, solver.ever_closed)
    return _compare(net, formulas.sensitivity(net, arc), solver.response, unmet)


@fill_docstring
@like_warnings_as_one()
def open_arc_sensitivity(
    net: Network, arc: Arc, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0
) -> Check:
    """Check each price's response to an ad on one arc, when some arcs may be closed.

    The open arcs respond as they would in a network of their own, and the closed ones do not
    respond. The hypothesis is that no arc opens or closes as the ad revenue rises.

    The responses of :func:`adlib.price_sensitivity` are compared with the solver's.
    %(solver_response)s

    Parameters
    ----------
    %(net)s
    %(sponsored_arc)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The two responses of each arc's price, and the verdict.

    References
    ----------
    Chapter 6 of the book.

    Examples
    --------
    >>> net = adlib.examples.triangle()
    >>> adlib.checks.open_arc_sensitivity(net, (2, 3), ad_revenue=[2, 0, 2, 0]).verdict
    'holds'
    """
    solver = _finite_difference(net, arc, cost, ad_revenue)
    same_arcs_open = (solver.closed_before == solver.closed_after).all()
    unmet = unless(same_arcs_open, "an arc opens or closes within the step")
    return _compare(net, price_sensitivity(net, arc, cost, ad_revenue), solver.response, unmet)


@fill_docstring
@like_warnings_as_one()
def sign_rules(net: Network, arc: Arc, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check which way an ad moves the prices of the arcs that touch the sponsored one.

    An arc with the same origin or the same destination competes for vehicles, and its price does
    not fall. An arc that brings vehicles to the sponsored one, or takes them on from it, gets
    no more expensive. The sizes of the responses need every arc to be open, which is the
    hypothesis. Their signs must be right in any case.

    The signs of :func:`adlib.formulas.neighbour_signs`, with the sizes of
    :func:`adlib.formulas.sensitivity`, are compared with the solver's responses.
    %(solver_response)s

    Parameters
    ----------
    %(net)s
    %(sponsored_arc)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The two responses of ``arc`` and of each arc that touches it, and the verdict.

    References
    ----------
    Chapter 6 of the book. The rule for arcs with the same origin is
    Corollary 4.2 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.sign_rules(adlib.examples.complete(4), (1, 2)).verdict
    'holds'
    """
    solver = _finite_difference(net, arc, cost, ad_revenue)
    signs = formulas.neighbour_signs(net, arc)
    formula = signs * abs(formulas.sensitivity(net, arc))

    unmet = closed_arcs(net, solver.ever_closed)
    right_way = (signs * solver.response >= -_SLOPE_TOLERANCE).all()
    broken = unless(right_way, "a price moves the wrong way")
    return _compare(net, formula, solver.response, unmet, broken, watched=signs != 0)


@fill_docstring
@like_warnings_as_one()
def complete_graph(net: Network, arc: Arc, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Check:
    """Check that, in a perfectly even city, an ad moves only the prices of arcs that touch it.

    The hypothesis is that every pair of locations is joined, that all pairs have the same
    conductance, and that every arc is open. A pair's conductance is demand over travel time,
    added up over its two directions.

    For the arcs that share no end with the sponsored one, 0 is compared with the solver's
    responses.
    %(solver_response)s

    Parameters
    ----------
    %(net)s
    %(sponsored_arc)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Check
        The two responses of each arc that shares no end with ``arc``, and the verdict.

    References
    ----------
    Chapter 6 of the book. Proposition 4.3 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.complete_graph(adlib.examples.complete(5), (1, 2)).verdict
    'holds'
    """
    solver = _finite_difference(net, arc, cost, ad_revenue)
    unmet = closed_arcs(net, solver.ever_closed)

    pairs = np.triu_indices(len(net.locations), 1)
    weights = -laplacian(net)[pairs]
    if (weights == 0).any():
        unmet.append("the graph is not complete")
    else:
        unmet += unless(np.ptp(weights) <= 1e-12 * weights.max(), "the weights are not equal")

    disjoint = formulas.disjoint_arcs(net, arc)
    unmet += unless(disjoint.any(), "no arc is disjoint from the sponsored one")
    return _compare(net, np.zeros(len(net.arcs)), solver.response, unmet, watched=disjoint)


@fill_docstring
@like_warnings_as_one()
def cut_vertex(
    net: Network,
    arc: Arc,
    cost: PerArc = 0.6,
    ad_revenue: PerArc = 0.0,
    *,
    watched: Iterable[Arc] | None = None,
) -> Check:
    """Check that an ad moves no price on the far side of a cut vertex.

    A cut vertex is a location whose removal would split the network. The hypothesis is that one
    lies between the sponsored arc and each watched arc. Any arcs may be closed.

    For the watched arcs, 0 is compared with the solver's responses.
    %(solver_response)s

    Parameters
    ----------
    %(net)s
    %(sponsored_arc)s
    %(cost)s
    %(ad_revenue)s
    watched : iterable of arcs, optional
        The arcs whose prices are tested. By default they are those of
        :func:`adlib.formulas.arcs_beyond_cut_vertex`.

    Returns
    -------
    Check
        The two responses of each watched arc, and the verdict.

    References
    ----------
    Chapter 6 of the book. Proposition 4.4 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.cut_vertex(adlib.examples.bow_tie(), (1, 2)).verdict
    'holds'
    """
    solver = _finite_difference(net, arc, cost, ad_revenue)
    beyond = formulas.arcs_beyond_cut_vertex(net, arc)
    if watched is None:
        is_watched = beyond
    else:
        is_watched = np.isin(np.arange(len(net.arcs)), [net.index(other) for other in watched])

    met = is_watched.any() and beyond[is_watched].all()
    unmet = unless(met, "no cut vertex separates the watched arcs from the sponsored one")
    return _compare(net, np.zeros(len(net.arcs)), solver.response, unmet, watched=is_watched)


def raised(net: Network, arc: Arc, ad_revenue: PerArc) -> Floats:
    """The ad revenues, with that of one arc higher by the step."""
    higher = per_arc(net, ad_revenue, "ad_revenue").copy()
    higher[net.index(arc)] += STEP
    return higher


class _Difference(NamedTuple):
    """The solver's response of each price, and its closed arcs at the two ends of the step."""

    response: Floats
    closed_before: Mask
    closed_after: Mask

    @property
    def ever_closed(self) -> Mask:
        return self.closed_before | self.closed_after


def _finite_difference(net: Network, arc: Arc, cost: PerArc, ad_revenue: PerArc) -> _Difference:
    """Solve before and after a step in the ad revenue of one arc."""
    higher = raised(net, arc, ad_revenue)
    before = reference.prices(net, cost, ad_revenue)
    after = reference.prices(net, cost, higher)
    return _Difference((after.price - before.price) / STEP, before.closed, after.closed)


def _compare(
    net: Network,
    formula: Floats,
    response: Floats,
    unmet: list[str],
    broken: Iterable[str] = (),
    *,
    watched: Mask | None = None,
) -> Check:
    """Set a formula's responses beside the solver's, on the watched arcs or else on all."""
    if watched is None:
        watched = np.ones(len(net.arcs), dtype=bool)
    return Check(
        "Response of",
        labels=arc_names(compress(net.arcs, watched)),
        formula=formula[watched],
        reference=response[watched],
        unmet=unmet,
        broken=list(broken),
        tolerance=_SLOPE_TOLERANCE,
    )

"""Checks of the results on choosing advertisers: chapters 8 and 9.

The solver's side is brute force, with one reference solve for each candidate. That takes a
moment on a small network, and minutes on thousands of arcs.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from itertools import combinations
from typing import Any, Literal, TypeAlias

import numpy as np

from adlib import formulas, reference, selection
from adlib._arguments import PerArc, costs, location_bids, offers_of
from adlib._docstrings import fill_docstring
from adlib.checks.verdict import (
    TOLERANCE,
    Check,
    arc_names,
    positive_multipliers,
    stand_alone_payoff,
    total,
    unless,
)
from adlib.errors import like_warnings_as_one
from adlib.network import Floats, Network

Kind: TypeAlias = Literal["arc", "location"]
# Rival candidates can be close, and the solver's payoffs are far more exact than its prices.
_FINER = 1e-3


@fill_docstring
@like_warnings_as_one()
def best_arc(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Check:
    """Check that the arc with the top score has the best advertiser.

    The fleet may sign the advertiser of one arc.
    %(score_hypothesis)s
    Then each of the :func:`~adlib.formulas.arc_scores` is four times what that advertiser adds
    to the payoff.

    The reference solver solves once for each arc. Its payoff with the top scorer is compared
    with the best of them all, and each score is tested too.

    Parameters
    ----------
    %(net)s
    %(bids)s
    %(cost)s

    Returns
    -------
    Check
        The payoff with the top scorer, the best payoff, and the verdict.

    References
    ----------
    Chapter 8 of the book. Theorem 6.2 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.best_arc(adlib.examples.grid(), bids=0.5).verdict
    'holds'
    """
    return Field(net, bids, cost, "arc").by_score(formulas.arc_scores(net, bids, cost))


@fill_docstring
@like_warnings_as_one()
def smallest_resistance(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Check:
    """Check that, among arcs that are otherwise alike, the smallest resistance wins.

    The fleet may sign the advertiser of one arc.
    %(score_hypothesis)s
    Suppose also that all arcs have the same demand, travel time and bid. Then the best arc is one
    whose ends have the smallest effective resistance, since its vehicles come back most easily.

    The reference solver solves once for each arc. Its payoff with the
    :func:`~adlib.formulas.smallest_resistance_arc` is compared with the best of them all.

    Parameters
    ----------
    %(net)s
    %(bids)s
    %(cost)s

    Returns
    -------
    Check
        The payoff with that arc, the best payoff, and the verdict.

    References
    ----------
    Chapter 8 of the book. Corollary 6.3 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.smallest_resistance(adlib.examples.grid(), bids=0.5).verdict
    'holds'
    """
    return Field(net, bids, cost, "arc").by_resistance()


@fill_docstring
@like_warnings_as_one()
def best_location(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Check:
    """Check that the location with the top score has the best advertiser.

    The fleet may sign the advertiser at one location, which pays for the rides that end there.
    %(score_hypothesis)s
    Then each of the :func:`~adlib.formulas.location_scores` is four times what that advertiser
    adds to the payoff.

    The reference solver solves once for each location. Its payoff with the top scorer is compared
    with the best of them all, and each score is tested too.

    Parameters
    ----------
    %(net)s
    %(location_bids)s
    %(cost)s

    Returns
    -------
    Check
        The payoff with the top scorer, the best payoff, and the verdict.

    References
    ----------
    Chapter 9 of the book. Theorem 6.4 of %(paper)s.

    Examples
    --------
    >>> adlib.checks.best_location(adlib.examples.bow_tie(), bids=0.5).verdict
    'holds'
    """
    return Field(net, bids, cost, "location").by_score(formulas.location_scores(net, bids, cost))


@fill_docstring
@like_warnings_as_one()
def three_step_search(
    net: Network, bids: PerArc, cost: PerArc = 0.6, *, kind: Kind = "arc"
) -> Check:
    """Check that the three-step search finds the best advertiser, even if arcs close.

    The search sorts the advertisers by :func:`~adlib.formulas.delta`, an upper bound on their
    payoffs. It solves down the list until a payoff reaches its bound, and takes the best so far.
    No hypothesis is tested: it must be right on any network.

    The payoff of its choice is compared with the best that the reference solver finds, by
    solving once for each advertiser.

    Parameters
    ----------
    %(net)s
    bids : float, array in arc order, mapping, or column name
        What each advertiser offers for each time slot of a ride. A mapping is from arcs, or it may
        be from locations if ``kind`` is "location".
    %(cost)s
    kind : {"arc", "location"}
        Whether an advertiser pays on one arc, or on all the arcs into one location.

    Returns
    -------
    Check
        The search's payoff, the best payoff, and the verdict.

    References
    ----------
    Chapter 8 of the book. The search procedure of %(paper)s.

    Examples
    --------
    >>> adlib.checks.three_step_search(adlib.examples.triangle(), bids=3.0).verdict
    'holds'
    """
    found = selection.three_step_search(net, bids, cost, kind=kind)
    return Field(net, bids, cost, kind).by_search(found)


@fill_docstring
@like_warnings_as_one()
def dual_bound_search(
    net: Network, bids: PerArc, cost: PerArc = 0.6, *, kind: Kind = "arc"
) -> Check:
    """Check that the search by the dual bound finds the best advertiser, on any network.

    The tolls of one solved problem give an upper bound on the payoff of every advertiser. So
    :func:`adlib.select_arc` and :func:`adlib.select_location` skip those whose bound cannot beat
    the best payoff so far. The claim is that they never skip the winner.

    The payoff of their choice is compared with the best that the reference solver finds, by
    solving once for each advertiser.

    Parameters
    ----------
    %(net)s
    bids : float, array in arc order, mapping, or column name
        What each advertiser offers for each time slot of a ride. A mapping is from arcs, or it may
        be from locations if ``kind`` is "location".
    %(cost)s
    kind : {"arc", "location"}
        Whether an advertiser pays on one arc, or on all the arcs into one location.

    Returns
    -------
    Check
        The search's payoff, the best payoff, and the verdict.

    References
    ----------
    Chapter 8 of the book.

    Examples
    --------
    >>> adlib.checks.dual_bound_search(adlib.examples.triangle(), 3.0, kind="location").verdict
    'holds'
    """
    select = selection.select_arc if kind == "arc" else selection.select_location
    return Field(net, bids, cost, kind).by_search(select(net, bids, cost))


@fill_docstring
@like_warnings_as_one()
def best_advertisers(
    net: Network, advertisers: Mapping[Any, PerArc], limit: int, cost: PerArc = 0.6
) -> Check:
    """Check that the search for several advertisers finds the best set, on any network.

    Each arc shows the highest bid among those who are signed. The claim is that
    :func:`adlib.select_advertisers` loses nothing by the sets that it skips.

    The payoff of its choice is compared with the best that the reference solver finds, by
    solving once for every set of the largest size allowed. So keep the advertisers few.

    Parameters
    ----------
    %(net)s
    advertisers : mapping from names to bids
        What each advertiser offers for each time slot of a ride: a number, an array in arc order,
        a column name, or a mapping from arcs or from the locations at which they end.
    limit : int
        The most advertisers that may be signed.
    %(cost)s

    Returns
    -------
    Check
        The search's payoff, the best payoff, and the verdict.

    References
    ----------
    Chapter 9 of the book.

    Examples
    --------
    >>> offers = {"A": [0.2, 0, 0.2, 0], "B": [0, 0, 0.1, 0.1]}
    >>> adlib.checks.best_advertisers(adlib.examples.triangle(), offers, limit=1).verdict
    'holds'
    """
    found = selection.select_advertisers(net, advertisers, limit, cost)
    bids = np.array([location_bids(net, offer) for offer in advertisers.values()])
    sets = combinations(bids, int(min(limit, len(bids))))
    best = max(reference.prices(net, cost, np.max(signed, axis=0)).payoff for signed in sets)
    size = _FINER * stand_alone_payoff(net, cost, bids.max(axis=0))
    return total("Payoff", found.payoff, best, size)


class Field:
    """The field of candidates: every arc's advertiser, or every location's, solved in turn.

    ``names``, ``payoffs`` and ``gains`` have an entry for each candidate, from the reference
    solver. Each method checks one way of picking the winner against them.
    """

    def __init__(self, net: Network, bids: PerArc, cost: PerArc, kind: Kind) -> None:
        self._net = net
        self._bids, _ = offers_of(net, bids, kind)
        self._cost = costs(net, cost)

        self._candidates: Sequence[Hashable]
        if kind == "arc":
            self._candidates = net.arcs
            self.names = arc_names(net.arcs)
            sponsor = np.arange(len(net.arcs))  # for each arc, the candidate that would pay on it
        else:
            self._candidates = net.locations
            self.names = [str(place) for place in net.locations]
            sponsor = net.head

        payoffs = []
        self._with_multipliers = 0
        for k in range(len(self._candidates)):
            best = reference.prices(net, cost, np.where(sponsor == k, self._bids, 0))
            payoffs.append(best.payoff)
            if positive_multipliers(net, best):
                self._with_multipliers += 1
        self.payoffs = np.array(payoffs)
        self.gains = self.payoffs - reference.prices(net, cost).payoff
        self._size = _FINER * stand_alone_payoff(net, cost, self._bids)

    def by_score(self, scores: Floats) -> Check:
        """Check that the top score wins, and that each score is four times the gain."""
        unmet = self._unmet_for_scores()
        broken = []
        if not unmet:
            exact = abs(scores / 4 - self.gains).max() <= TOLERANCE * self._size
            broken += unless(exact, "a score is not four times the gain")
        return self._against_the_best(int(scores.argmax()), unmet, broken)

    def by_resistance(self) -> Check:
        """Check that the arc with the smallest effective resistance wins."""
        net = self._net
        unmet = self._unmet_for_scores()
        unmet += unless(np.ptp(net.demand) == 0, "the demands are not all equal")
        unmet += unless(np.ptp(net.travel_time) == 0, "the times are not all equal")
        unmet += unless(np.ptp(self._bids) == 0, "the bids are not all equal")
        picked = net.index(formulas.smallest_resistance_arc(net))
        return self._against_the_best(picked, unmet, broken=[])

    def by_search(self, found: selection.Selection) -> Check:
        """Check both the choice that a search made and the payoff that it reports."""
        picked = 0 if found.choice is None else self._candidates.index(found.choice)
        best = self.payoffs.max()
        is_best = self.payoffs[picked] >= best - TOLERANCE * self._size
        return total(
            "Payoff with",
            formula=found.payoff,
            reference=best,
            size=self._size,
            unmet=[],
            broken=unless(is_best, "the choice is not the best"),
            label=self.names[picked],
        )

    def _unmet_for_scores(self) -> list[str]:
        """Which of the hypotheses of the scores are not met."""
        count = self._with_multipliers
        unmet = unless(count == 0, f"μ > 0 under {count} of the candidates")
        unmet += unless(_is_symmetric(self._net), "demand is not the same both ways")
        unmet += unless(np.ptp(self._cost) == 0, "the costs are not all equal")
        return unmet

    def _against_the_best(self, picked: int, unmet: list[str], broken: list[str]) -> Check:
        """Set the payoff of the candidate that a rule picked beside the best payoff."""
        winner = int(self.payoffs.argmax())
        payoff, best = self.payoffs[picked], self.payoffs[winner]
        label = self.names[picked]
        if best - payoff > TOLERANCE * self._size:
            label += f" against {self.names[winner]}"
        return total("Payoff with", payoff, best, self._size, unmet, broken, label)


def _is_symmetric(net: Network) -> bool:
    """Whether every arc has one back with the same demand, apart from rounding."""
    demand = dict(zip(net.arcs, net.demand, strict=True))
    back = np.array([demand.get((j, i), 0) for i, j in net.arcs])
    return bool((abs(back - net.demand) <= 1e-12 * net.demand).all())

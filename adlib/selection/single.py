"""Choose one advertiser, of an arc or of a location. Chapter 8 derives both searches.

Solving the pricing problem for every candidate would find the best, but slowly. Each search
instead puts an upper bound on every candidate's payoff, and solves the most promising first. It
stops when no candidate that is left could do better.

The paper's bound is Δ, which pretends that closed arcs are open. The other is the dual function
g(λ; a) of pricing.py, which bounds the payoff under the ads a whatever the potentials λ are.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from adlib._arguments import PerArc, costs, offers_of
from adlib._cycles import warn_that_nothing_runs
from adlib._display import ByEach, with_settings
from adlib._docstrings import fill_docstring
from adlib._series import is_by_location
from adlib.errors import like_warnings_as_one
from adlib.network import Floats, Indices, Network
from adlib.pricing import Prices, dual_terms, solve
from adlib.selection.deltas import arc_deltas, deltas_by_location
from adlib.selection.result import TIE, Selection, least_difference


@fill_docstring
def select_arc(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Selection:
    """Find the one arc whose advertiser earns the fleet the most.

    Each arc has its own advertiser, who wants the riders of that arc alone. The fleet signs one,
    and then sets its best prices. The highest bid need not win: the number of riders matters
    too, and so does the cost of bringing their vehicles back.

    The answer is exact on any network, and usually takes only a few pricing problems.

    Parameters
    ----------
    %(net)s
    %(bids)s
    %(cost)s

    Returns
    -------
    Selection
        The best arc, the prices that go with its ad, and what the ad adds to the payoff. If even
        the best adds nothing, the result says so.

    Warns
    -----
    AdlibWarning
        If nobody rides in the result. The message says why.

    See Also
    --------
    adlib.select_location : The same for advertisers who want every ride to a location.
    adlib.select_advertisers : The best set of several advertisers.

    Notes
    -----
    Only an arc with a bid can win, and a bid of 0 counts only if there is no other. Of arcs whose
    payoffs tie, to one part in 1e10, the first in ``net.arcs`` wins.

    References
    ----------
    Chapter 8 of the book. The problem is that of Section 6 of %(paper)s.

    Examples
    --------
    On this grid all arcs are alike, but the middle one has the most ways back.

    >>> adlib.select_arc(adlib.examples.grid(), bids=0.5)
    Selection((2, 5), payoff 0.70375, optimal)
      Solved with cost 0.6 and bids 0.5.
    """
    return _search_by_bound(_Candidates(net, bids, cost, "arc"))


@fill_docstring
def select_location(net: Network, bids: PerArc, cost: PerArc = 0.6) -> Selection:
    """Find the one location whose advertiser earns the fleet the most.

    Each location has its own advertiser, such as a shop, who pays for an ad on every ride that
    ends there. The fleet signs one, and then sets its best prices.

    The answer is exact on any network, and usually takes only a few pricing problems.

    Parameters
    ----------
    %(net)s
    %(location_bids)s
    %(cost)s

    Returns
    -------
    Selection
        The best location, the prices that go with its ads, and what the ads add to the payoff.
        If even the best adds nothing, the result says so.

    Warns
    -----
    AdlibWarning
        If nobody rides in the result, or if a plain list of bids could be by arc or by location.

    See Also
    --------
    adlib.select_advertisers : The best set of several advertisers.
    adlib.experiments.select_by_bound : The same with empty vehicles or a limited fleet.

    Notes
    -----
    Only a location with a bid can win, and a bid of 0 counts only if there is no other. Of
    locations whose payoffs tie, to one part in 1e10, the first in ``net.locations`` wins.

    References
    ----------
    Chapter 9 of the book. The problem is that of Section 6 of %(paper)s.

    Examples
    --------
    With equal bids the junction of the bow tie wins, but a higher bid elsewhere can beat it.

    >>> net = adlib.examples.bow_tie()
    >>> adlib.select_location(net, bids=0.5).choice
    3
    >>> adlib.select_location(net, bids={1: 0.5, 3: 0.1}).choice
    1
    """
    return _search_by_bound(_Candidates(net, bids, cost, "location"))


def _search_by_bound(candidates: _Candidates) -> Selection:
    """Solve the candidates in order of their dual bounds, until none that is left could win."""
    bidders = candidates.bidders
    if len(bidders) == 0:
        return candidates.nobody()
    rounding = least_difference(candidates.net, candidates.margin)

    # 1. Bound each bidder's payoff by g at the potentials of the optimum with no ads. The bound
    # -∞ marks a candidate that is not to be solved: it has no bid, or it has had its turn.
    bounds = np.full(len(candidates.names), -np.inf)
    bounds[bidders] = candidates.bounds(candidates.without_ads.potential)[bidders]

    leaders: dict[int, Prices] = {}
    while True:
        # 2. Solve the candidate with the highest bound.
        k = int(bounds.argmax())
        prices = candidates.solve(k)
        bounds[k] = -np.inf

        # 3. Its potentials give the others a new bound, which may be tighter.
        bounds = np.minimum(bounds, candidates.bounds(prices.potential))

        # 4. Keep those who tie for the best payoff so far. The first of them is winning.
        leaders[k] = prices
        best = max(leader.payoff for leader in leaders.values())
        tie = max(TIE * best, rounding)
        leaders = {n: leader for n, leader in leaders.items() if leader.payoff >= best - tie}
        winner = min(leaders)

        # 5. Stop if nobody who is left could win. A candidate that comes before the winner needs
        # only a tie, and one that comes after it must do better.
        none_could_tie = (bounds[:winner] < best - tie).all()
        none_could_beat = (bounds[winner:] <= best + tie).all()
        if none_could_tie and none_could_beat:
            return candidates.selection(winner, leaders[winner])


@fill_docstring
def three_step_search(
    net: Network, bids: PerArc, cost: PerArc = 0.6, *, kind: Literal["arc", "location"] = "arc"
) -> Selection:
    """Find the best arc or location to sell to an advertiser, by the search in the paper.

    Sort the candidates by Δ, an estimate that is never below the true payoff. Solve the pricing
    problem for each in turn, as far as the first whose payoff reaches its Δ. Sign the best of
    those that were solved.

    The answer is exact. But if closed arcs keep every payoff below its Δ, the search solves
    every candidate.

    Parameters
    ----------
    %(net)s
    %(bids)s
        If ``kind`` is "location", the bids may also be a mapping from locations.
    %(cost)s
    kind : {"arc", "location"}
        Whether an advertiser wants the rides on one arc, or all the rides to one location.

    Returns
    -------
    Selection
        The best arc or location, and the prices that go with its ads. Of candidates whose
        payoffs tie, the one that was solved first wins.

    Raises
    ------
    ValueError
        If the network has more than 5,000 locations.

    See Also
    --------
    adlib.select_arc : A search for the best arc that closed arcs do not slow down.
    adlib.select_location : The same for the best location.

    References
    ----------
    Chapter 8 of the book. Section 6 of %(paper)s.

    Examples
    --------
    No arc of this grid closes, so one solve with no ads and one for the winner are enough.

    >>> best = adlib.selection.three_step_search(adlib.examples.grid(), bids=0.5)
    >>> round(best.payoff, 5), best.solves
    (0.70375, 2)
    """
    candidates = _Candidates(net, bids, cost, kind)
    bidders = candidates.bidders

    # 1. Sort the candidates by Δ, largest first.
    deltas_of = arc_deltas if kind == "arc" else deltas_by_location
    deltas = deltas_of(net, candidates.bids, candidates.cost)[bidders]
    in_order = bidders[np.argsort(-deltas, kind="stable")]

    # 2. Solve each in turn. Stop after the first that has μ = 0: its payoff equals its Δ, which
    # no later candidate can exceed.
    winner, best = None, candidates.without_ads
    for k in in_order.tolist():
        prices = candidates.solve(k)
        if winner is None or prices.payoff > best.payoff * (1 + TIE):
            winner, best = k, prices
        if not prices.multiplier.any():
            break

    # 3. Of those solved, sign the one with the largest payoff.
    if winner is None:
        return candidates.nobody()
    return candidates.selection(winner, best)


class _Candidates:
    """Advertisers who share no arc, numbered as the arcs or the locations are.

    Attributes
    ----------
    names : sequence
        The arc or the location of each candidate.
    owner : array
        For each arc, the candidate who wants its riders.
    bids : array
        For each arc, what its owner offers.
    bidders : array
        The candidates who made an offer. Only they can win.
    cost, margin : array
        Each arc's cost, and its margin with no ads.
    without_ads : Prices
        The optimum with no ads.
    solves : int
        How many pricing problems have been solved, that one included.
    """

    names: Sequence[Any]
    owner: Indices

    def __init__(self, net: Network, bids: PerArc, cost: PerArc, kind: str) -> None:
        self.net = net
        with like_warnings_as_one():
            self.bids, self.bidders = offers_of(net, bids, kind)
            self._bid_by_location = kind == "location" and is_by_location(net, bids, "bids")
        if kind == "arc":
            self.names = net.arcs
            self.owner = np.arange(len(net.demand))
        else:
            self.names = net.locations
            self.owner = net.head
        self.cost = costs(net, cost)
        self.margin = 1 - self.cost
        self.without_ads = solve(net, self.margin)
        self.solves = 1

    def solve(self, k: int) -> Prices:
        """The optimum when candidate k is signed."""
        self.solves += 1
        return solve(self.net, self.margin + self.ads(k), start=self.without_ads.potential)

    def ads(self, k: int) -> Floats:
        """Each arc's ad revenue when candidate k is signed."""
        return np.where(self.owner == k, self.bids, 0)

    def bounds(self, potential: Floats) -> Floats:
        """The most that each candidate could earn: g(λ; a), with that candidate's ads as a.

        While λ is held fixed, an ad changes only the term of its own arc.
        """
        without_ad = dual_terms(self.net, self.margin, potential)
        with_ad = dual_terms(self.net, self.margin + self.bids, potential)
        gains = np.bincount(self.owner, weights=with_ad - without_ad, minlength=len(self.names))
        return without_ad.sum() + gains

    def selection(self, k: int, prices: Prices) -> Selection:
        """The result of a search that candidate k wins."""
        return self._result(self.names[k], prices, self.ads(k))

    def nobody(self) -> Selection:
        """The result of a search with no bidders."""
        return self._result(None, self.without_ads, np.zeros(len(self.bids)))

    def _result(self, choice: Any, prices: Prices, ads: Floats) -> Selection:
        if prices.payoff == 0:
            warn_that_nothing_runs(self.net)
        prices = with_settings(prices, cost=self.cost, ad_revenue=ads)
        selection = Selection(choice, prices, self.without_ads.payoff, self.solves)
        return with_settings(selection, cost=self.cost, bids=self._bids_as_read())

    def _bids_as_read(self) -> Floats | ByEach:
        if not self._bid_by_location:
            return self.bids
        offers = np.zeros(len(self.names))
        offers[self.owner] = self.bids
        return ByEach("location", offers)

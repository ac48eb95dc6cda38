"""The best set of at most K advertisers, by branch and bound. Chapter 9 derives the method.

Hold the potentials λ fixed. For a set S of advertisers, let G(S) be the dual function g when each
arc shows the highest bid in S. It is at least the payoff of S. The marginal gain of one more
advertiser n is δₙ = G(S ∪ {n}) - G(S). On each arc, the best of several gains is no more than
their sum. So no way to bring S up to K advertisers earns more than

    G(S) + the K - |S| largest δₙ.

A branch is a family of choices: some advertisers are signed, some are ruled out, and the rest are
free. The record is the best set solved so far. A branch whose bound does not beat it is discarded.
"""

from __future__ import annotations

import heapq
import math
import time
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from adlib.network import Floats, Network
from adlib.pricing import dual_terms, solve
from adlib.selection.result import TIE, least_difference

Team: TypeAlias = tuple[int, ...]
"""A set of advertisers, by their rows in the table of bids."""


class _Branch(NamedTuple):
    """The teams that have everyone who is ``signed``, and take the rest from the ``free``."""

    minus_bound: float  # a heap gives up its least entry first, and we want the highest bound
    signed: Team
    free: Team
    potential: Floats

    @property
    def bound(self) -> float:
        """The most that any of these teams could earn."""
        return -self.minus_bound


class _Terms(NamedTuple):
    """Each arc's term of g in a branch, at fixed λ.

    ``signed`` has the terms with the ads of the signed set, and adds up to G(S). ``free`` has a row
    for each free advertiser, with its ads alone. An arc shows its highest bid, so its term for a
    larger set is the largest of the members' terms.
    """

    signed: Floats
    free: Floats


class _Bounds(NamedTuple):
    """For each free advertiser, the most that a branch could earn with it, and without it."""

    if_signed: Floats
    if_ruled_out: Floats


class BranchAndBound:
    """A search for the best team of at most ``limit`` advertisers.

    ``margin`` has each arc's margin with no ads, and ``bids`` has a row for each advertiser.

    Attributes
    ----------
    without_ads : Prices
        The optimum with no ads.
    record_team : tuple of int
        The best team that has been solved, in rising order.
    record : Prices
        The optimum with the ads of that team.
    """

    def __init__(self, net: Network, margin: Floats, bids: Floats, limit: int) -> None:
        self._net = net
        self._margin = margin
        self._bids = bids
        self._limit = limit
        self._rounding = least_difference(net, margin)

        self.without_ads = solve(net, margin)
        self.record_team: Team = ()
        self.record = self.without_ads
        self._potential_of_solved: dict[Team, Floats] = {(): self.without_ads.potential}

    @property
    def solves(self) -> int:
        """How many pricing problems have been solved, the one with no ads included."""
        return len(self._potential_of_solved)

    def run(self, deadline: float) -> float:
        """Search until the record is proved best, or ``time.monotonic`` reaches the deadline.

        Return the gap: the share by which the record is below the highest bound that is left.
        """
        everyone = tuple(range(len(self._bids)))
        branches = [_Branch(-math.inf, (), everyone, self.without_ads.potential)]
        out_of_time = False

        # 1. Take the branch with the highest bound. Stop if none is left that beats the record.
        while branches and self._beats_record(branches[0].bound):
            if out_of_time:
                return 1 - self.record.payoff / branches[0].bound
            branch = heapq.heappop(branches)
            for half in self._explore(branch):
                heapq.heappush(branches, half)
            out_of_time = time.monotonic() >= deadline
        return 0.0

    def _explore(self, branch: _Branch) -> list[_Branch]:
        """Solve one team of a branch. Return the branch in two halves, or none if it is settled."""
        signed, free = branch.signed, branch.free
        vacancies = self._limit - len(signed)
        if vacancies == 0 or len(free) <= vacancies:  # there is only one way to complete it
            self._try_team(signed + free[:vacancies], start=branch.potential)
            return []

        # 2. Complete the signed set greedily, going by G at the branch's potentials. Solve the
        # pricing problem for that team, and update the record.
        margins = np.vstack([self._margin_with(signed), self._margin + self._bids[list(free)]])
        picks = _greedy_picks(self._terms(margins, branch.potential), vacancies)
        team = signed + tuple(free[k] for k in picks)
        team_potential = self._try_team(team, start=branch.potential)

        # 3. Bound the branch at new potentials. Those of one team overrate the other teams, and
        # the bound is convex in λ, so go only half of the way to them.
        potential = (branch.potential + team_potential) / 2
        terms = self._terms(margins, potential)
        bounds = _bounds(terms, picks, vacancies, inherited=branch.bound)

        # Rule out whoever is in no team that could beat the record. Discard the branch if that is
        # everyone, or if not even all the free advertisers together could beat it.
        in_play = np.flatnonzero(self._beats_record(bounds.if_signed))
        if len(in_play) == 0 or not self._beats_record(_bound_with_everyone(terms)):
            return []

        # 4. Split it in two, by signing or ruling out the one with the largest marginal gain.
        gains = _gains_above(terms.signed, terms.free[in_play])
        pivot = in_play[gains.argmax()]
        still_free = tuple(free[k] for k in in_play if k != pivot)
        return [
            _Branch(-bounds.if_signed[pivot], (*signed, free[pivot]), still_free, potential),
            _Branch(-bounds.if_ruled_out[pivot], signed, still_free, potential),
        ]

    def _try_team(self, team: Team, start: Floats) -> Floats:
        """Solve for a team, unless that has been done. Update the record, and return its λ."""
        team = tuple(sorted(team))
        if team not in self._potential_of_solved:
            prices = solve(self._net, self._margin_with(team), start)
            self._potential_of_solved[team] = prices.potential
            if self._beats_record(prices.payoff):
                self.record_team = team
                self.record = prices
        return self._potential_of_solved[team]

    def _beats_record(self, payoff: float | Floats) -> Any:
        """Whether a payoff, or each of an array of them, is above the record by more than a tie."""
        return payoff > self.record.payoff * (1 + TIE) + self._rounding

    def _margin_with(self, team: Team) -> Floats:
        """Each arc's margin when it shows the highest bid of a team."""
        return self._margin + self._bids[list(team)].max(axis=0, initial=0)

    def _terms(self, margins: Floats, potential: Floats) -> _Terms:
        """The terms of g, from a row of margins for the signed set and then one for each free."""
        rows = dual_terms(self._net, margins, potential)
        return _Terms(signed=rows[0], free=rows[1:])


def _greedy_picks(terms: _Terms, vacancies: int) -> list[int]:
    """Fill the vacancies one at a time, each with the row of ``terms.free`` that adds most to G."""
    picks: list[int] = []
    team_terms = terms.signed
    for _ in range(vacancies):
        total_with_each = np.maximum(terms.free, team_terms).sum(axis=1)
        total_with_each[picks] = -np.inf
        pick = int(total_with_each.argmax())
        picks.append(pick)
        team_terms = np.maximum(team_terms, terms.free[pick])
    return picks


def _bounds(terms: _Terms, picks: list[int], vacancies: int, inherited: float) -> _Bounds:
    """The least of three bounds: the branch's old one, the plain one, and one for overlaps.

    The plain bound counts gains from the terms of the signed set. Where advertisers overlap, it
    counts an arc more than once. But gains may be counted from any level at or above those terms.
    From the greedy team's second-best term on each arc, only one member of that team gains there.
    """
    plain = _bounds_from(terms.signed, terms.free, vacancies)

    team_terms = np.vstack([terms.signed, terms.free[picks]])
    second_best = np.sort(team_terms, axis=0)[-2]
    raised = _bounds_from(np.maximum(terms.signed, second_best), terms.free, vacancies)

    if_signed = np.minimum(plain.if_signed, raised.if_signed)
    if_ruled_out = np.minimum(plain.if_ruled_out, raised.if_ruled_out)
    return _Bounds(np.minimum(if_signed, inherited), np.minimum(if_ruled_out, inherited))


def _bounds_from(level: Floats, free_terms: Floats, vacancies: int) -> _Bounds:
    """The total of a level on each arc, plus one of the largest gains above it for each vacancy."""
    gains = _gains_above(level, free_terms)
    ranked = np.sort(gains)[::-1]
    bound = level.sum() + ranked[:vacancies].sum()

    # Signing one whose gain is not among the largest pushes out the last that is. Ruling out one
    # whose gain is among them lets in the first that is not.
    last_in, first_out = ranked[vacancies - 1], ranked[vacancies]
    return _Bounds(
        if_signed=bound - np.maximum(last_in - gains, 0),
        if_ruled_out=bound - np.maximum(gains - first_out, 0),
    )


def _gains_above(level: Floats, free_terms: Floats) -> Floats:
    """How far each row of terms rises above a level, in all. Above the signed set's, this is δₙ."""
    return np.maximum(free_terms - level, 0).sum(axis=1)


def _bound_with_everyone(terms: _Terms) -> float:
    """G if every free advertiser were signed, whatever the limit."""
    return np.maximum(terms.free.max(axis=0), terms.signed).sum()

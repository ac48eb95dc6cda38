"""Choose several advertisers, who may want the same arcs. branch_and_bound.py has the search."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from adlib._arguments import PerArc, costs, location_bids
from adlib._cycles import warn_that_nothing_runs
from adlib._display import with_settings
from adlib._docstrings import fill_docstring
from adlib.errors import like_warnings_as_one
from adlib.network import Floats, Network
from adlib.selection.branch_and_bound import BranchAndBound, Team
from adlib.selection.result import Selection


@like_warnings_as_one()
@fill_docstring
def select_advertisers(
    net: Network,
    advertisers: Mapping[Any, PerArc],
    limit: float | None = None,
    cost: PerArc = 0.6,
    *,
    time_limit: float | None = None,
) -> Selection:
    """Find the set of advertisers that earns the fleet the most, when it may sign only a few.

    Each advertiser bids for any arcs that it likes. A ride shows one ad, so each arc earns the
    highest bid among those who are signed. Signing the best advertiser, then the best one to
    add, and so on, can miss a pair that is good only together. This search does not: it is
    exact, unless ``time_limit`` stops it.

    Parameters
    ----------
    %(net)s
    advertisers : mapping from names to bids
        What each advertiser offers for each time slot of a ride. Its bids are a number, an array
        in arc order, a column name, or a mapping from arcs or from the locations at which they
        end.
    limit : int, optional
        The most advertisers that may be signed. By default there is no limit.
    %(cost)s
    time_limit : float, optional
        Seconds after which to return the best set so far. If that set is not yet proven best,
        ``optimal`` is False, and ``gap`` bounds what may be missing. The clock is read between
        solves, and one full set is always tried.

    Returns
    -------
    Selection
        The names to sign, in the order given, and the prices that go with their ads.

    Warns
    -----
    AdlibWarning
        If nobody rides in the result, or if a plain list of bids could be by arc or by location.

    See Also
    --------
    adlib.select_arc : The best single arc.
    adlib.select_location : The best single location.

    Notes
    -----
    The choice leaves out anyone who would show no ad, and an arc with equal bids goes to the
    advertiser named first. Of sets whose payoffs tie, to one part in 1e10, the first that the
    search meets is kept. The search is deterministic.

    References
    ----------
    Chapter 9 of the book.

    Examples
    --------
    >>> net = adlib.examples.triangle()
    >>> offers = {"A": {(1, 2): 0.2, (2, 3): 0.2}, "B": {(2, 3): 0.1, (3, 1): 0.1}}
    >>> adlib.select_advertisers(net, offers, limit=1)
    Selection(('A',), payoff 1.248, optimal)
      Solved with cost 0.6, 2 advertisers, bids up to 0.2 on 3 of 4 arcs, limit 1 and no time limit.
    >>> adlib.select_advertisers(net, offers).choice
    ('A', 'B')
    """
    if not isinstance(advertisers, Mapping):
        raise ValueError(
            f"advertisers is a {type(advertisers).__name__}. Give a mapping from names to their "
            "bids, such as {'A': 0.2, 'B': 0.1}."
        )
    if not advertisers:
        raise ValueError("advertisers: there are none. Give a mapping from names to their bids.")
    names = list(advertisers)
    most_signed = _most_signed(limit, len(names))
    deadline = _deadline(time_limit)
    bids = np.array(
        [location_bids(net, advertisers[name], f"bids of advertiser {name!r}") for name in names]
    )
    arc_cost = costs(net, cost)

    search = BranchAndBound(net, 1 - arc_cost, bids, most_signed)
    gap = search.run(deadline)
    if search.record.payoff == 0:
        warn_that_nothing_runs(net)

    ads = bids[list(search.record_team)].max(axis=0, initial=0)
    selection = Selection(
        choice=tuple(names[k] for k in _showing_an_ad(search.record_team, bids)),
        prices=with_settings(search.record, cost=arc_cost, ad_revenue=ads),
        payoff_without_ads=search.without_ads.payoff,
        solves=search.solves,
        gap=gap,
    )
    return with_settings(
        selection,
        cost=arc_cost,
        advertisers=len(names),
        bids=bids.max(axis=0),
        limit=limit,
        time_limit=time_limit,
    )


def _most_signed(limit: float | None, advertisers: int) -> int:
    """The checked limit. With none, every advertiser may be signed."""
    if limit is None or limit == math.inf:
        return advertisers
    if not (isinstance(limit, Real) and limit >= 1 and limit == int(limit)):
        raise ValueError(f"limit is {limit!r}. Give a whole number of 1 or more, or None.")
    return int(limit)


def _deadline(time_limit: float | None) -> float:
    """The reading of ``time.monotonic`` at which to stop."""
    if time_limit is None:
        return math.inf
    if not (isinstance(time_limit, Real) and time_limit >= 0):
        raise ValueError(f"time_limit is {time_limit!r}. Give 0 or more seconds, or None.")
    return time.monotonic() + time_limit


def _showing_an_ad(team: Team, bids: Floats) -> list[int]:
    """The members of a team who have the highest bid on some arc. Of equals, the first has it."""
    if not team:
        return []
    team_bids = bids[list(team)]
    highest_bidder = team_bids.argmax(axis=0)
    has_ad = team_bids.any(axis=0)
    return [team[member] for member in np.unique(highest_bidder[has_ad])]

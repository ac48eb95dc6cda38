"""The explorers of chapters 8 and 9: the paper's 6.2 to 6.4, its search, and several at once.

A ``Field`` has every candidate's true payoff, from the reference solver.
"""

from __future__ import annotations

from functools import cache
from typing import TypeAlias

import numpy as np

from adlib import (
    Network,
    checks,
    effective_resistance,
    examples,
    formulas,
    optimal_prices,
    plots,
    selection,
)
from adlib.checks.selection import Field
from adlib.explorers.book.parts import ADDITION, COST, TRIANGLE, both_ways, with_demand
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Arc, Floats


def _score_chart(field: Field, scores: Floats, most: float) -> plots.Chart:
    """Each candidate's predicted gain beside its real one."""
    chart = plots.Chart(
        "What each advertiser adds",
        x=plots.Axis("payoff gained", 0, most),
        y=field.names,
        height=250,
    )
    chart.bars(scores / 4, "formula", label="score ÷ 4")
    chart.points(field.gains, np.arange(len(scores)), label="solver")
    return chart


def _score_headline(field: Field, scores: Floats, check: checks.Check) -> str:
    picked = field.names[scores.argmax()]
    if check.agree:
        return f"The score picks {picked}, and the solver agrees."
    return f"The score picks {picked}, but the best is {field.names[field.gains.argmax()]}."


@explorer(
    "6.2",
    "Scoring the arcs",
    Slider("tilt", "Demand moved to 1→2", steps(0, 3, 0.5)),
    Slider("bid", "Every advertiser's bid", steps(0.1, 0.5, 0.1), start=0.3),
    caption="With equal demand both ways, each bar is exact. A rush hour makes the score too "
    "hopeful about the busy direction.",
    source="the paper's Theorem 6.2",
)
def arcs(tilt: float, bid: float) -> Scene:
    net = _tilted_ring(tilt)

    scores = formulas.arc_scores(net, bid).round(12)  # so that rounding breaks no tie
    field = Field(net, bid, COST, "arc")
    check = field.by_score(scores)

    picture = plots.network(
        net,
        title="Demands, and the arc with the top score",
        labels=[f"{demand:g}" for demand in net.demand],
        flow=net.demand,
        widest=9,
        sponsored=[net.arcs[scores.argmax()]],
    )
    chart = _score_chart(field, scores, most=1)

    return Scene([picture, chart], _score_headline(field, scores, check), check)


@cache
def _tilted_ring(tilt: float) -> Network:
    tilted = {(1, 2): 4 + tilt, (2, 1): 4 - tilt}
    return with_demand(examples.ring(3), both_ways(2, 3, 2) | both_ways(1, 3, 5.5) | tilted)


_RUNG = ((2, 5), (5, 2))


@explorer(
    "6.3",
    "The rung wins",
    Slider("bid", "Every advertiser's bid", steps(0.5, 4, 0.5), start=1.0),
    Slider("rung", "The rung's demand and time", (0.9, 0.95, 1.0, 1.05), start=1.0),
    caption="Arcs that are alike in all else differ in how many ways lead back. Shrink the rung's "
    "demand and time together, and it keeps the least resistance but can lose its lead.",
    source="the paper's Corollary 6.3",
)
def resistance(bid: float, rung: float) -> Scene:
    net = _grid_with_rung(rung)
    on_rung = np.array([arc in _RUNG for arc in net.arcs])

    across = effective_resistance(net)[net.tail, net.head]
    field = Field(net, bid, COST, "arc")
    rung_gain = field.gains[on_rung].max()
    outer_gain = field.gains[~on_rung].max()

    labels = {arc: f"{30 * r:.3g}/30" for arc, r in zip(net.arcs, across, strict=True)}
    picture = plots.circuit(net, title="Effective resistance across each resistor", labels=labels)
    chart = _lead_chart(net, field, outer_gain)

    headline = (
        f"An ad on the rung adds {rung_gain:.3f}, and an ad on any other arc at most "
        f"{outer_gain:.3f}."
    )
    return Scene([picture, chart], headline, field.by_resistance())


@cache
def _grid_with_rung(rung: float) -> Network:
    grid = examples.grid()
    rows = []
    for i, j in grid.arcs:
        size = rung if (i, j) in _RUNG else 1
        rows.append((i, j, size, size))
    return Network.from_arcs(rows, positions=grid.positions)


def _lead_chart(net: Network, field: Field, outer_gain: float) -> plots.Chart:
    """Each street's gain against that of the best outer arc. Its two directions gain the same."""
    streets = np.flatnonzero(net.tail < net.head)
    lead = 100 * (field.gains[streets] / outer_gain - 1)
    chart = plots.Chart(
        "What each advertiser adds",
        x=plots.Axis("per cent above the best outer arc", -20, 25),
        y=[field.names[k] for k in streets],
        height=250,
    )
    chart.rule(x=0)
    chart.bars(lead, "flow")
    chart.points(lead, np.arange(len(streets)), label="solver")
    return chart


@explorer(
    "search",
    "The three-step search",
    Slider("back", "Demand on 3→1", (0.4, 0.5, 0.6, 0.8, 1.0, 1.2, 1.5, 2.0, 3.0), start=1.0),
    Slider("bid", "Every advertiser's bid", steps(0.1, 0.7, 0.2), start=0.5),
    caption="The search works down from the largest Δ, and stops at the first candidate whose "
    "payoff reaches its Δ.",
    source="the paper's search procedure",
)
def search(back: float, bid: float) -> Scene:
    net = _bottleneck(back)

    field = Field(net, bid, COST, "arc")
    deltas = selection.arc_deltas(net, bid)
    found = selection.three_step_search(net, bid)
    solved = found.solves - 1  # one solve is of the case with no ads

    picture = plots.network(
        net,
        title="The winner, and the flows that it brings",
        flow=found.prices.flow,
        widest=2,
        closed=found.prices.closed,
        sponsored=[found.choice],
    )
    chart = _search_chart(field, deltas, solved)

    winner = field.names[net.index(found.choice)]
    favourite = field.names[deltas.argmax()]
    headline = f"The search solves {solved} of the 4 candidates, and picks {winner}."
    if winner != favourite:
        headline += f" Δ alone would have picked {favourite}."
    return Scene([picture, chart], headline, field.by_search(found))


@cache
def _bottleneck(back: float) -> Network:
    rows = [(1, 2, 2, 1), (1, 3, 10, 2), (2, 3, 10, 2), (3, 1, back, 2)]
    return Network.from_arcs(rows, positions=TRIANGLE.positions)


def _search_chart(field: Field, deltas: Floats, solved: int) -> plots.Chart:
    order = np.argsort(-deltas, kind="stable")
    payoffs = field.payoffs[order]
    rows = np.arange(len(order))
    chart = plots.Chart(
        "Candidates in order of Δ",
        x=plots.Axis("payoff", 0, 3.2),
        y=[field.names[k] for k in order],
        height=230,
    )
    chart.bars(deltas[order], "formula", label="Δ")
    chart.points(payoffs[:solved], rows[:solved], label="solved")
    chart.points(payoffs[solved:], rows[solved:], "muted", hollow=True, label="skipped")
    return chart


@explorer(
    "6.4",
    "Scoring the locations",
    Slider("tilt", "Demand moved to 5→4", steps(0, 3, 0.5)),
    Slider("bid", "Every advertiser's bid", steps(0.1, 0.5, 0.1), start=0.4),
    caption="With equal demand both ways, each bar is exact and the junction wins. A rush into 4 "
    "raises its score, but lowers its worth.",
    source="the paper's Theorem 6.4",
)
def locations(tilt: float, bid: float) -> Scene:
    net = _tilted_bow_tie(tilt)

    scores = formulas.location_scores(net, bid).round(12)  # so that twins print alike
    top_scorer = net.locations[scores.argmax()]
    field = Field(net, bid, COST, "location")
    check = field.by_score(scores)

    picture = plots.network(
        net,
        title="Scores, and the arcs into the top scorer",
        flow=net.demand,
        widest=9,
        sponsored=[(i, j) for i, j in net.arcs if j == top_scorer],
        notes={k: f"{score:.2f}" for k, score in zip(net.locations, scores, strict=True)},
    )
    chart = _score_chart(field, scores, most=1.5)

    return Scene([picture, chart], _score_headline(field, scores, check), check)


@cache
def _tilted_bow_tie(tilt: float) -> Network:
    demand: dict[Arc, float] = {(5, 4): 4.5 + tilt, (4, 5): 4.5 - tilt}
    for corner in (1, 2, 4, 5):
        demand |= both_ways(3, corner, 2)
    rows = [(i, j, demand.get((i, j), 1), 1) for i, j in examples.bow_tie().arcs]
    # Narrow wings leave room beside the junction for its score.
    positions = {1: (0, 1), 2: (0, 0), 3: (1.5, 0.5), 4: (3, 1), 5: (3, 0)}
    return Network.from_arcs(rows, positions=positions)


_Team: TypeAlias = tuple[str, ...]
_Offers: TypeAlias = dict[str, dict[Arc, float]]

_STREET = Network.from_arcs(
    [(1, 2, 1, 1), (2, 1, 1, 1), (2, 3, 1, 1), (3, 2, 1, 1)],
    positions={1: (0, 0), 2: (1, 0.6), 3: (2, 0)},
)


@explorer(
    "greedy",
    "Greed against foresight",
    Slider("rival", "C's bid on 2→3", steps(0.3, 0.9, 0.02), start=0.6),
    caption="A bids 0.5 on 1→2, and B bids 0.5 on 2→1. Each brings back the other's vehicles, so "
    "together they are worth more than their sum.",
    source=ADDITION,
)
def greedy(rival: float) -> Scene:
    offers: _Offers = {"A": {(1, 2): 0.5}, "B": {(2, 1): 0.5}, "C": {(2, 3): rival}}
    singles: list[_Team] = [("A",), ("B",), ("C",)]
    pairs: list[_Team] = [("A", "B"), ("A", "C"), ("B", "C")]

    payoffs = {
        team: optimal_prices(_STREET, ad_revenue=_ads_of(team, offers)).payoff
        for team in singles + pairs
    }
    first = _best_of(singles, payoffs)[0]
    greedy_pair = _best_of([pair for pair in pairs if first in pair], payoffs)
    best = selection.select_advertisers(_STREET, offers, limit=2)
    check = checks.best_advertisers(_STREET, offers, limit=2)

    picture = plots.network(
        _STREET,
        title="The best pair",
        labels=["A", "B", "C", ""],
        flow=best.prices.flow,
        widest=0.6,
        sponsored=list(_ads_of(best.choice, offers)),
        height=230,
    )
    chart = _teams_chart(payoffs, greedy_pair, best.choice)

    if payoffs[greedy_pair] < best.payoff - 1e-9:
        outcome = f"and earns {1 - payoffs[greedy_pair] / best.payoff:.1%} less than the best pair"
    else:
        outcome = "which is the best pair"
    headline = f"Greedy signs {first} first, ends with {' and '.join(greedy_pair)}, {outcome}."
    return Scene([picture, chart], headline, check)


def _ads_of(team: _Team, offers: _Offers) -> dict[Arc, float]:
    """All the ads of a team, whose members want different arcs."""
    ads: dict[Arc, float] = {}
    for name in team:
        ads |= offers[name]
    return ads


def _best_of(teams: list[_Team], payoffs: dict[_Team, float]) -> _Team:
    """The team that earns the most. Of those that tie but for rounding, the first."""
    return max(teams, key=lambda team: round(payoffs[team], 9))


def _teams_chart(payoffs: dict[_Team, float], greedy_pair: _Team, best_pair: _Team) -> plots.Chart:
    teams = list(payoffs)
    names = [" and ".join(team) for team in teams]
    chart = plots.Chart("Every choice", x=plots.Axis("payoff", 0, 0.65), y=names, height=230)
    chart.bars(list(payoffs.values()), "flow")
    chart.points(
        payoffs[greedy_pair], teams.index(greedy_pair), "muted", hollow=True, label="greedy"
    )
    chart.points(payoffs[best_pair], teams.index(best_pair), label="best")
    return chart

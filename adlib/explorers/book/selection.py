"""The explorers of chapters 8 and 9: the paper's 6.2 to 6.4, its search, and several at once."""

from itertools import combinations

import numpy as np

from adlib import checks, examples, formulas, plots, selection
from adlib.checks.selection import Field
from adlib.electrical import effective_resistance
from adlib.explorers.book.parts import TRIANGLE, both_ways, with_demand
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Floats, Network
from adlib.pricing import optimal_prices


def _scored(field: Field, scores: Floats, top: float) -> tuple[plots.Chart, str, checks.Check]:
    """Each candidate's predicted gain beside its real one, and who wins."""
    rows, check = np.arange(len(scores)), field.by_score(scores)
    chart = plots.Chart(
        "What each advertiser adds", plots.Axis("payoff gained", 0, top), field.names, 250
    )
    chart.bars(scores / 4, "formula", label="score ÷ 4").points(field.gains, rows, label="solver")
    picked, best = field.names[scores.argmax()], field.names[field.gains.argmax()]
    outcome = "and the solver agrees" if check.agree else f"but the best is {best}"
    return chart, f"The score picks {picked}, {outcome}.", check


@explorer(
    "6.2",
    "Scoring the arcs",
    Slider("tilt", "Demand moved to 1→2", steps(0, 3, 0.5)),
    Slider("bid", "Every advertiser's bid", steps(0.1, 0.5, 0.1), 0.3),
    caption="With equal demand both ways, each bar is exact. A rush hour makes the score too "
    "hopeful about the busy direction.",
    source="the paper's Theorem 6.2",
)
def arcs(tilt: float, bid: float) -> Scene:
    demands = {(1, 2): 4 + tilt, (2, 1): 4 - tilt, **both_ways(2, 3, 2), **both_ways(1, 3, 5.5)}
    net = with_demand(examples.ring(3), demands)
    scores = formulas.arc_scores(net, bid).round(12)  # so that rounding breaks no tie
    chart, headline, check = _scored(Field(net, bid, 0.6, "arc"), scores, 1)
    picture = plots.network(
        net,
        title="Demands, and the arc with the top score",
        labels=[f"{theta:g}" for theta in net.demand],
        flow=net.demand,
        widest=9,
        sponsored=[net.arcs[scores.argmax()]],
    )
    return Scene([picture, chart], headline, check)


@explorer(
    "6.3",
    "The rung wins",
    Slider("bid", "Every advertiser's bid", steps(0.5, 4, 0.5), 1.0),
    Slider("rung", "The rung's demand and time", (0.9, 0.95, 1.0, 1.05), 1.0),
    caption="Arcs that are alike in all else differ in how many ways lead back. Shrink the rung's "
    "demand and time together, and it keeps the least resistance but can lose its lead.",
    source="the paper's Corollary 6.3",
)
def resistance(bid: float, rung: float) -> Scene:
    grid = examples.grid()
    on_rung = np.array([set(arc) == {2, 5} for arc in grid.arcs])
    rows = [(*arc, x, x) for arc, x in zip(grid.arcs, np.where(on_rung, rung, 1), strict=True)]
    net = Network.from_arcs(rows, positions=grid.positions)
    field, across = Field(net, bid, 0.6, "arc"), effective_resistance(net)[net.tail, net.head]
    labels = {arc: f"{30 * r:.3g}/30" for arc, r in zip(net.arcs, across, strict=True)}
    picture = plots.circuit(net, title="Effective resistance across each resistor", labels=labels)
    ours, theirs = field.gains[on_rung].max(), field.gains[~on_rung].max()
    edges = [k for k in range(len(net.arcs)) if net.tail[k] < net.head[k]]
    names, lead = [field.names[k] for k in edges], 100 * (field.gains[edges] / theirs - 1)
    axis = plots.Axis("per cent above the best outer arc", -20, 25)
    chart = plots.Chart("What each advertiser adds", axis, names, 250).rule(x=0)
    chart.bars(lead, "flow").points(lead, np.arange(len(edges)), label="solver")
    headline = (
        f"An ad on the rung adds {ours:.3f}, and an ad on any other arc at most {theirs:.3f}."
    )
    return Scene([picture, chart], headline, field.by_resistance())


@explorer(
    "search",
    "The three-step search",
    Slider("back", "Demand on 3→1", (0.4, 0.5, 0.6, 0.8, 1.0, 1.2, 1.5, 2.0, 3.0), 1.0),
    Slider("bid", "Every advertiser's bid", steps(0.1, 0.7, 0.2), 0.5),
    caption="The search works down from the largest Δ, and stops at the first candidate whose "
    "payoff reaches its Δ.",
    source="the paper's search procedure",
)
def search(back: float, bid: float) -> Scene:
    rows = [(1, 2, 2, 1), (1, 3, 10, 2), (2, 3, 10, 2), (3, 1, back, 2)]
    net = Network.from_arcs(rows, positions=TRIANGLE.positions)
    field, found = Field(net, bid, 0.6, "arc"), selection.three_step_search(net, bid)
    deltas = selection.arc_deltas(net, bid)
    order, solved = np.argsort(-deltas, kind="stable"), found.solves - 1
    names = [field.names[k] for k in order]
    axis = plots.Axis("payoff", 0, 3.2)
    chart = plots.Chart("Candidates in order of Δ", axis, names, height=230)
    chart.bars(deltas[order], "formula", label="Δ")
    chart.points(field.payoffs[order[:solved]], np.arange(solved), label="solved")
    chart.points(
        field.payoffs[order[solved:]], np.arange(solved, 4), "muted", hollow=True, label="skipped"
    )
    picture = plots.network(
        net,
        title="The winner, and the flows that it brings",
        flow=found.prices.flow,
        widest=2,
        closed=found.prices.closed,
        sponsored=[found.choice],
    )
    winner = field.names[net.index(found.choice)]
    headline = f"The search solves {solved} of the 4 candidates, and picks {winner}."
    if winner != names[0]:
        headline += f" Δ alone would have picked {names[0]}."
    return Scene([picture, chart], headline, field.by_search(found))


@explorer(
    "6.4",
    "Scoring the locations",
    Slider("tilt", "Demand moved to 5→4", steps(0, 3, 0.5)),
    Slider("bid", "Every advertiser's bid", steps(0.1, 0.5, 0.1), 0.4),
    caption="With equal demand both ways, each bar is exact and the junction wins. A rush into 4 "
    "raises its score, but lowers its worth.",
    source="the paper's Theorem 6.4",
)
def locations(tilt: float, bid: float) -> Scene:
    spokes = {arc: 2.0 for k in (1, 2, 4, 5) for arc in both_ways(3, k, 2)}
    demands = {**spokes, (5, 4): 4.5 + tilt, (4, 5): 4.5 - tilt}
    # Narrow wings leave room beside the junction for its score.
    positions = {1: (0, 1), 2: (0, 0), 3: (1.5, 0.5), 4: (3, 1), 5: (3, 0)}
    rows = [(*arc, demands.get(arc, 1), 1) for arc in examples.bow_tie().arcs]
    net = Network.from_arcs(rows, positions=positions)
    scores = formulas.location_scores(net, bid).round(12)  # so that twins print alike
    chart, headline, check = _scored(Field(net, bid, 0.6, "location"), scores, 1.5)
    picture = plots.network(
        net,
        title="Scores, and the arcs into the top scorer",
        flow=net.demand,
        widest=9,
        sponsored=[arc for arc in net.arcs if arc[1] == net.locations[scores.argmax()]],
        notes={k: f"{score:.2f}" for k, score in zip(net.locations, scores, strict=True)},
    )
    return Scene([picture, chart], headline, check)


@explorer(
    "greedy",
    "Greed against foresight",
    Slider("rival", "C's bid on 2→3", steps(0.3, 0.9, 0.02), 0.6),
    caption="A bids 0.5 on 1→2, and B bids 0.5 on 2→1. Each brings back the other's vehicles, so "
    "together they are worth more than their sum.",
    source="an addition",
)
def greedy(rival: float) -> Scene:
    rows = [(1, 2, 1, 1), (2, 1, 1, 1), (2, 3, 1, 1), (3, 2, 1, 1)]
    net = Network.from_arcs(rows, positions={1: (0, 0), 2: (1, 0.6), 3: (2, 0)})
    offers = {"A": {(1, 2): 0.5}, "B": {(2, 1): 0.5}, "C": {(2, 3): rival}}
    earned = {
        team: optimal_prices(
            net, 0.6, {k: b for name in team for k, b in offers[name].items()}
        ).payoff
        for size in (1, 2)
        for team in combinations(offers, size)
    }
    first = max(offers, key=lambda name: round(earned[name,], 9))
    pair = max((t for t in earned if first in t and t[1:]), key=lambda t: round(earned[t], 9))
    best = selection.select_advertisers(net, offers, 2)
    picture = plots.network(
        net,
        title="The best pair",
        labels=["A", "B", "C", ""],
        flow=best.prices.flow,
        widest=0.6,
        sponsored=[arc for name in best.choice for arc in offers[name]],
        height=230,
    )
    names = [" and ".join(team) for team in earned]
    chart = plots.Chart("Every choice", plots.Axis("payoff", 0, 0.65), names, height=230)
    chart.bars(list(earned.values()), "flow")
    for team, colour, label in ((pair, "muted", "greedy"), (best.choice, "ink", "best")):
        row = list(earned).index(team)
        chart.points(earned[team], row, colour, hollow=label == "greedy", label=label)
    outcome = "which is the best pair"
    if earned[pair] < best.payoff - 1e-9:
        outcome = f"and earns {1 - earned[pair] / best.payoff:.1%} less than the best pair"
    headline = f"Greedy signs {first} first, ends with {' and '.join(pair)}, {outcome}."
    return Scene([picture, chart], headline, checks.best_advertisers(net, offers, 2))

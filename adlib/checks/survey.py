"""The paper's 17 results, all checked on one network."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from adlib.checks import influence, payoff, prices, selection
from adlib.checks.verdict import Check
from adlib.errors import SolverError
from adlib.network import Arc, Floats, Network

if TYPE_CHECKING:
    import pandas as pd

MOST_CANDIDATES = 300
"""A check that solves once for each advertiser is not run if there are more than this."""


def survey(net: Network, cost: float, ads: Floats, arc: Arc, bid: float) -> pd.DataFrame:
    """A row for each result. One that cannot be run says why, and does not stop the others."""
    import pandas as pd

    arcs, locations = len(net.arcs), len(net.locations)
    rows = {
        "3.1": _row(prices.kkt_prices, net, cost, ads),
        "3.2": _row(prices.potentials, net, cost, ads),
        "3.3": _row(prices.resistance_prices, net, cost, ads),
        "general": _row(prices.open_arc_prices, net, cost, ads),
        "3.4": _row(prices.open_condition, net, cost, ads),
        "4.1": _row(influence.sensitivity, net, arc, cost, ads),
        "4.2": _row(influence.sign_rules, net, arc, cost, ads),
        "4.3": _row(influence.complete_graph, net, arc, cost, ads),
        "4.4": _row(influence.cut_vertex, net, arc, cost, ads),
        "5.1": _row(payoff.payoff_formula, net, cost, ads),
        "5.2": _row(payoff.surplus_formula, net, cost, ads),
        "5.3": _row(payoff.payoff_twice_surplus, net, cost, ads),
        "6.1": _row(payoff.delta, net, cost, ads),
        "6.2": _row(selection.best_arc, net, bid, cost, candidates=arcs),
        "6.3": _row(selection.smallest_resistance, net, bid, cost, candidates=arcs),
        "search": _row(selection.three_step_search, net, bid, cost, candidates=arcs),
        "6.4": _row(selection.best_location, net, bid, cost, candidates=locations),
    }
    index = pd.Index(list(rows), name="result")
    return pd.DataFrame(list(rows.values()), index, columns=["check", "verdict", "reason"])


def _row(check: Callable[..., Check], *arguments: Any, candidates: int = 0) -> tuple[str, str, str]:
    """The name of a check, its verdict on these arguments, and the reason."""
    name = check.__name__
    if candidates > MOST_CANDIDATES:
        return name, "not run", f"It would solve {candidates:,} times. Call checks.{name} to do so."
    try:
        found = check(*arguments)
    except SolverError as error:
        return name, "not run", str(error)
    return name, found.verdict, found.explanation

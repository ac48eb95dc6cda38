"""`daily_prices` against PIQP, on Manhattan's 24 hours."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import piqp
from scipy import sparse

import adlib
from adlib._periods import read_day
from adlib.network import Floats, Network
from benchmarks.common import print_table, verdict
from benchmarks.pricing import ACCURACY, TOLERANCES

TARGETS = {0.0: 10, 0.001: 1, 0.01: 1, 0.05: 1, math.inf: 10}


class Programme:
    """The day in y = 1 - p and the stocks, with demand scaled and redundant balances dropped."""

    def __init__(self, hours: Sequence[Network], parking_cost: float) -> None:
        day = read_day(hours, 0.6, 0.0, parking_cost)
        n, periods = len(day.locations), len(hours)
        node = np.arange(n * periods)
        ride = np.arange(len(day.demand))
        self.money = day.demand.mean()
        theta = day.demand / self.money

        rows = np.concatenate([n * day.period + day.tail, n * day.period + day.head])
        balance = sparse.csr_matrix((np.concatenate([theta, -theta]), (rows, np.tile(ride, 2))))
        self.weight = theta * day.travel_time
        self.c = -0.4 * self.weight

        if parking_cost == math.inf:
            kept = node % n > 0  # one balance of each period follows from the others
        else:
            kept = node > 0
            identity = sparse.identity(len(node), format="csr")
            change_in_stock = identity - identity[np.roll(node, n)]
            balance = sparse.hstack([balance, change_in_stock], format="csr")
            self.c = np.concatenate([self.c, np.full(len(node), parking_cost)])
            self.weight = np.concatenate([self.weight, np.zeros(len(node))])
        self.P = sparse.diags(2 * self.weight, format="csc")
        self.A = balance[kept].tocsc()

    def piqp(self, tolerance: float) -> Floats:
        solver = piqp.SparseSolver()
        for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
            setattr(solver.settings, name, tolerance)
        solver.setup(self.P, self.c, self.A, np.zeros(self.A.shape[0]), x_l=np.zeros(len(self.c)))
        solver.solve()
        return np.array(solver.result.x)

    def error(self, x: Floats, best: float) -> float:
        """The larger of the relative error in the payoff and the relative imbalance."""
        x = np.maximum(x, 0)
        payoff = self.money * (-self.c @ x - self.weight @ x**2)
        imbalance = abs(self.A @ x) / abs(self.A).sum(axis=1).A1
        return max(abs(payoff / best - 1), imbalance.max())


def cpu_seconds(task: Callable[[], object]) -> float:
    start = time.process_time()
    task()
    return time.process_time() - start


def race(hours: Sequence[Network], parking_cost: float, target: float) -> list[str]:
    """PIQP runs at the loosest of its tolerances that reaches the common accuracy."""
    solve = partial(adlib.daily_prices, hours, parking_cost=parking_cost)
    programme = Programme(hours, parking_cost)
    best = solve()
    row = [f"{parking_cost:g}", str(best.steps)]

    good = (t for t in TOLERANCES if programme.error(programme.piqp(t), best.payoff) <= ACCURACY)
    tolerance = next(good, None)
    if tolerance is None:
        return [*row, f"{1e3 * cpu_seconds(solve):,.0f}", "not reached", "", f"{target}x", ""]

    # The solvers take turns, so that a slow spell of the machine falls on them both.
    peer = partial(programme.piqp, tolerance)
    rounds = [(cpu_seconds(solve), cpu_seconds(peer)) for _ in range(3)]
    ours, theirs = np.median(rounds, axis=0)
    ratio = theirs / ours
    times = [f"{1e3 * ours:,.0f}", f"{1e3 * theirs:,.0f}"]
    return [*row, *times, f"{ratio:.1f}x", f"{target}x", verdict(ratio >= target)]


def main() -> None:
    hours = adlib.datasets.manhattan_day()
    header = ["parking cost", "steps", "adlib", "PIQP", "ratio", "target", ""]
    rows = (race(hours, parking_cost, target) for parking_cost, target in TARGETS.items())
    print_table("Manhattan's day of 86,651 arcs, in milliseconds of CPU", header, rows)


if __name__ == "__main__":
    main()

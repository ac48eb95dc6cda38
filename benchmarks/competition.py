"""`equilibrium` against PIQP, which is handed the fictitious objective of chapter 15."""

from __future__ import annotations

from functools import partial

import numpy as np
import piqp
from scipy import sparse

import adlib
from adlib.network import Floats, Network
from benchmarks.common import print_table, seconds, verdict
from benchmarks.pricing import ACCURACY, TOLERANCES, Programme


class Game:
    """The game as one programme in the fleets' shares.

    The square of an arc's total couples every pair of fleets. With ``lifted`` the total is a
    variable of its own, which keeps the objective diagonal.
    """

    def __init__(self, net: Network, ads: Floats, lifted: bool) -> None:
        self.monopoly = Programme(net, ads[0])
        self.ads = ads
        fleets, arcs = ads.shape
        weight = sparse.diags(self.monopoly.weight)
        self.c = -((0.4 + ads) * self.monopoly.weight).ravel()
        self.A = sparse.block_diag([self.monopoly.A] * fleets, format="csc")
        self.lower = np.zeros(ads.size)
        if lifted:
            self.P = sparse.block_diag([weight] * (fleets + 1), format="csc")
            total = sparse.hstack([sparse.identity(arcs)] * fleets)
            self.A = sparse.bmat([[self.A, None], [total, -sparse.identity(arcs)]], format="csc")
            self.c = np.concatenate([self.c, np.zeros(arcs)])
            self.lower = np.concatenate([self.lower, np.full(arcs, -np.inf)])
        else:
            self.P = sparse.kron(1 + np.eye(fleets), weight, format="csc")

    def piqp(self, tolerance: float) -> Floats:
        solver = piqp.SparseSolver()
        for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
            setattr(solver.settings, name, tolerance)
        solver.setup(self.P, self.c, self.A, np.zeros(self.A.shape[0]), x_l=self.lower)
        solver.solve()
        return np.array(solver.result.x)[: self.ads.size].reshape(self.ads.shape)

    def objective(self, share: Floats) -> float:
        """The fictitious objective, for a row of shares for each fleet."""
        own_terms = (0.4 + self.ads) * share - share**2 / 2
        total_share = share.sum(axis=0)
        return float(self.monopoly.weight @ (own_terms.sum(axis=0) - total_share**2 / 2))

    def error(self, share: Floats, exact: Floats) -> float:
        """The larger of the relative error in the objective and the relative imbalance."""
        share = np.maximum(share, 0)
        balance = self.monopoly.A
        imbalance = abs(balance @ share.T).T / abs(balance).sum(axis=1).A1
        return max(abs(self.objective(share) / self.objective(exact) - 1), imbalance.max())


def contracts(net: Network, fleets: int) -> Floats:
    """Each fleet but the last has a bid of 0.4 at one of the busiest destinations."""
    busiest_first = np.argsort(-np.bincount(net.head, net.demand))
    ads = np.zeros((fleets, len(net.demand)))
    for fleet, destination in enumerate(busiest_first[: fleets - 1]):
        ads[fleet, net.head == destination] = 0.4
    return ads


def race(net: Network, fleets: int, target: float) -> list[str]:
    """PIQP runs in both forms, at the loosest tolerance that reaches the common accuracy."""
    ads = contracts(net, fleets)
    found = adlib.equilibrium(net, ads)
    exact = found.flow / net.demand
    tasks = [partial(adlib.equilibrium, net, ads)]
    for game in (Game(net, ads, lifted=False), Game(net, ads, lifted=True)):
        tolerance = next(t for t in TOLERANCES if game.error(game.piqp(t), exact) <= ACCURACY)
        tasks.append(partial(game.piqp, tolerance))

    # The solvers take turns, so that a slow spell of the machine falls on them all.
    rounds = []
    for _ in range(7):
        rounds.append([seconds(task, 0.1, 1) for task in tasks])
    ours, plain, lifted = np.median(rounds, axis=0)
    ratio = min(plain, lifted) / ours
    sizes = [str(fleets), f"{found.closed.sum():,}", str(found.steps)]
    times = [f"{1e3 * taken:,.1f}" for taken in (ours, plain, lifted)]
    return [*sizes, *times, f"{ratio:.1f}x", f"{target}x", verdict(ratio >= target)]


def main() -> None:
    city = adlib.datasets.manhattan()
    header = "fleets,closed,steps,adlib,PIQP,PIQP with totals,ratio,target,".split(",")
    rows = (race(city, fleets, target) for fleets, target in ((2, 3), (5, 1), (10, 1)))
    print_table("Competing fleets in Manhattan's 61 zones, in milliseconds", header, rows)


if __name__ == "__main__":
    main()

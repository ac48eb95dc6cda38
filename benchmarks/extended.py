"""The extended model: the batch solver against Clarabel, and one selection against SLSQP."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import minimize

import adlib
from adlib.experiments import scale_to_vehicles, select_by_bound
from adlib.network import Floats
from benchmarks.common import peak_gigabytes, print_table, seconds, verdict

COST, RATIO, RATE = 0.6, 0.8, 2.0
CURVES: dict[str, adlib.Uniform | adlib.Exponential] = {
    "uniform": adlib.Uniform(),
    "exponential": adlib.Exponential(RATE),
}
TARGETS = {"uniform": 8, "exponential": 30}
TURNS = 10


def advertisers(net: adlib.Network, runs: int) -> Floats:
    """The ad revenues of every location advertiser, for each of several draws of the bids."""
    bids = np.random.default_rng(0).exponential(0.4, (runs, len(net.arcs)))
    ends_at = net.head == np.arange(len(net.locations))[:, None]  # a row for each location
    return np.vstack([np.where(ends_at, row, 0) for row in bids])


def incidence(net: adlib.Network) -> Floats:
    """Departures less arrivals, without the last location's row, which the others imply."""
    unit = np.eye(len(net.locations))
    return (unit[net.tail] - unit[net.head]).T[:-1]


class ConicForm(NamedTuple):
    """Clarabel's form: minimise xᵀPx/2 + qᵀx, with ``limits - matrix @ x`` in the cones."""

    quadratic: sparse.csc_matrix  # P
    matrix: sparse.csc_matrix
    limits: Floats
    cones: list[Any]


def uniform_form(linear: Floats, limits: Floats, weight: Floats) -> ConicForm:
    """The unknowns are the shares and the empty flows. The last linear row is the fleet's."""
    arcs = len(weight)
    return ConicForm(
        quadratic=sparse.diags(np.concatenate([2 * weight, np.zeros(arcs)]), format="csc"),
        matrix=sparse.vstack([sparse.csr_matrix(linear), -sparse.eye(2 * arcs)], format="csc"),
        limits=np.concatenate([limits, np.zeros(2 * arcs)]),
        cones=[clarabel.ZeroConeT(len(linear) - 1), clarabel.NonnegativeConeT(1 + 2 * arcs)],
    )


def exponential_form(linear: Floats, limits: Floats, arcs: int) -> ConicForm:
    """Each arc has a third unknown, its entropy: (entropy, share, 1) is in an exponential cone."""
    arc = np.arange(arcs)
    rows = np.concatenate([3 * arc, 3 * arc + 1])
    columns = np.concatenate([2 * arcs + arc, arc])
    shape = (3 * arcs, 3 * arcs)
    blocks = [
        sparse.csr_matrix(np.pad(linear, ((0, 0), (0, arcs)))),
        -sparse.eye(arcs, 3 * arcs, arcs),  # no empty flow is negative
        sparse.csr_matrix((-np.ones(2 * arcs), (rows, columns)), shape=shape),
    ]
    linear_cones = [clarabel.ZeroConeT(len(linear) - 1), clarabel.NonnegativeConeT(1 + arcs)]
    return ConicForm(
        quadratic=sparse.csc_matrix(shape),
        matrix=sparse.vstack(blocks, format="csc"),
        limits=np.concatenate([limits, np.zeros(arcs), np.tile([0, 0, 1], arcs)]),
        cones=linear_cones + [clarabel.ExponentialConeT()] * arcs,
    )


def conic(net: adlib.Network, curve: str, fleet: float) -> Callable[[Floats], float]:
    """Clarabel at its defaults, called directly on matrices built once. NaN is a failure.

    Every pair of locations must be an arc.
    """
    riders = net.demand.mean()
    theta, xi = net.demand / riders, net.travel_time
    weight = theta * xi
    balance = incidence(net)
    linear = np.block([[balance * theta, balance], [weight, xi]])
    limits = np.append(np.zeros(len(balance)), fleet / riders)

    if curve == "uniform":  # the revenue is share - share²
        form = uniform_form(linear, limits, weight)
        linear_revenue, entropy_cost = 1, np.zeros(0)
    else:  # the revenue is entropy/rate
        form = exponential_form(linear, limits, len(weight))
        linear_revenue, entropy_cost = 0, -weight / RATE
    settings = clarabel.DefaultSettings()
    settings.verbose = False

    def solve(ads: Floats) -> float:
        share_cost = weight * (COST - ads - linear_revenue)
        objective = np.concatenate([share_cost, RATIO * COST * xi, entropy_cost])
        solver = clarabel.DefaultSolver(
            form.quadratic, objective, form.matrix, form.limits, form.cones, settings
        )
        found = solver.solve()
        if found.status != clarabel.SolverStatus.Solved:
            return np.nan
        return -found.obj_val * riders

    return solve


def batch_row(net: adlib.Network, curve: str, fleet: float) -> list[object]:
    """The time for one problem of a batch, by adlib and by Clarabel."""
    ads = advertisers(net, 50)
    solve_all = partial(adlib.optimal_plans, net, COST, ads, CURVES[curve], RATIO, fleet)
    try:
        plans = solve_all()
    except adlib.SolverError:  # one uncertified problem stops the whole batch
        return [curve, fleet, "", "", "", verdict(False), "at least 1", "", ""]

    # The two take turns, so that a change in the machine's load falls on both. In each turn adlib
    # solves every problem, and Clarabel its next part of them.
    solve_one = conic(net, curve, fleet)
    peer_payoffs = np.empty(len(ads))
    our_seconds = peer_seconds = 0.0
    for turn in range(TURNS):
        start = time.perf_counter()
        solve_all()
        middle = time.perf_counter()
        peer_payoffs[turn::TURNS] = [solve_one(row) for row in ads[turn::TURNS]]
        peer_seconds += time.perf_counter() - middle
        our_seconds += middle - start
    ours = our_seconds / TURNS / len(ads)
    peer = peer_seconds / len(ads)

    our_payoffs = np.array([plan.payoff for plan in plans])
    return [
        curve,
        fleet,
        f"{1e3 * ours:.2f}",
        f"{1e3 * peer:.2f}",
        f"{peer / ours:.1f}x",
        f"{TARGETS[curve]}x {verdict(peer / ours >= TARGETS[curve])}",
        len(ads) - len(plans),
        np.isnan(peer_payoffs).sum(),
        f"{np.nanmax(abs(peer_payoffs / our_payoffs - 1)):.0e}",
    ]


def cap_row(net: adlib.Network, curve: str, fleet: float) -> list[object]:
    """What a cap of 1 on the shares adds to the time of a batch."""
    ads = advertisers(net, 50)
    capped_curve = replace(CURVES[curve], max_share=1)
    plain = partial(adlib.optimal_plans, net, COST, ads, CURVES[curve], RATIO, fleet)
    capped = partial(adlib.optimal_plans, net, COST, ads, capped_curve, RATIO, fleet)
    at_the_cap = [plan for plan in capped() if (plan.flow >= net.demand * (1 - 1e-9)).any()]
    return [
        curve,
        fleet,
        f"{1e3 * seconds(plain) / len(ads):.2f}",
        f"{1e3 * seconds(capped) / len(ads):.2f}",
        len(at_the_cap),
    ]


def price_space(net: adlib.Network, ads: Floats, fleet: float) -> tuple[float, bool]:
    """SLSQP's payoff on the paper's form, with exact gradients, and whether it converged.

    The unknown x holds the prices, and then the empty flows.
    """
    theta, xi, arcs = net.demand, net.travel_time, len(net.arcs)
    outflow = incidence(net)
    empty_cost = RATIO * COST * xi

    def riders(x: Floats) -> Floats:
        return theta * np.exp(-RATE * x[:arcs])

    def loss_and_gradient(x: Floats) -> tuple[float, Floats]:
        profit = x[:arcs] + ads - COST
        loss = empty_cost @ x[arcs:] - (xi * riders(x)) @ profit
        gradient = np.concatenate([xi * riders(x) * (RATE * profit - 1), empty_cost])
        return loss, gradient

    balance = {
        "type": "eq",
        "fun": lambda x: outflow @ (riders(x) + x[arcs:]),
        "jac": lambda x: np.hstack([-RATE * outflow * riders(x), outflow]),
    }
    supply = {
        "type": "ineq",
        "fun": lambda x: fleet - xi @ (riders(x) + x[arcs:]),
        "jac": lambda x: np.concatenate([RATE * xi * riders(x), -xi]),
    }
    found = minimize(
        loss_and_gradient,
        np.concatenate([np.full(arcs, COST + 1 / RATE), np.zeros(arcs)]),
        jac=True,
        method="SLSQP",
        bounds=[(None, None)] * arcs + [(0, None)] * arcs,
        constraints=[balance, supply],
        options={"maxiter": 500},
    )
    return -found.fun, found.success


def selection_rows(net: adlib.Network, fleet: float) -> list[list[object]]:
    """Three ways to find the best location advertiser for one draw of the bids."""
    ads = advertisers(net, 1)
    model = (CURVES["exponential"], RATIO, fleet)
    batch = partial(adlib.optimal_plans, net, COST, ads, *model)
    search = partial(select_by_bound, net, ads.sum(axis=0), COST, *model)

    start = time.perf_counter()
    peer_results = [price_space(net, row, fleet) for row in ads]
    peer_seconds = time.perf_counter() - start
    peer_payoff = np.max([payoff for payoff, _ in peer_results])
    peer_failed = sum(1 for _, converged in peer_results if not converged)

    def row(name: str, taken: float, solves: int, failed: int, payoff: float) -> list[object]:
        ratio = f"{peer_seconds / taken:,.0f}x"
        return [name, f"{taken:.3f}", ratio, solves, failed, f"{payoff:.5f}"]

    batch_payoff = max(plan.payoff for plan in batch())
    found = search()
    return [
        row("SLSQP in prices", peer_seconds, len(ads), peer_failed, peer_payoff),
        row("optimal_plans", seconds(batch), len(ads), 0, batch_payoff),
        row("select_by_bound", seconds(search), found.solves, 0, found.plan.payoff),
    ]


def size_row(locations: int) -> str:
    """One solve with exponential demand, empty moves and a binding fleet."""
    net = adlib.datasets.manhattan() if locations == 61 else adlib.examples.random_city(locations)
    net = scale_to_vehicles(net)
    ads = np.random.default_rng(0).exponential(0.4, len(net.demand))
    solve = partial(adlib.optimal_plan, net, COST, ads, CURVES["exponential"], RATIO, 120)

    adlib.optimal_plan(adlib.examples.triangle())  # load the code before measuring memory
    before = peak_gigabytes()
    plan = solve()
    added = peak_gigabytes() - before
    taken = seconds(solve)
    return (
        f"{locations}|{len(net.demand):,}|{taken:.3f}|{plan.steps}|{plan.gap:.0e}|{1e3 * added:.0f}"
    )


def main() -> None:
    net = scale_to_vehicles(adlib.datasets.manhattan(locations=15))
    print_table(
        "Extended model: 750 problems on Manhattan in 15 locations",
        ["demand", "fleet", "adlib, ms each", "Clarabel, ms each", "ratio", "target"]
        + ["adlib failed", "Clarabel failed", "largest difference"],
        (batch_row(net, curve, fleet) for curve, fleet in product(CURVES, (40, 160, 280))),
    )
    print_table(
        "The same problems with shares capped at 1",
        ["demand", "fleet", "no cap, ms each", "capped, ms each", "plans at the cap"],
        (cap_row(net, curve, fleet) for curve, fleet in product(CURVES, (40, 280))),
    )
    print_table(
        "One optimal selection: exponential demand, a fleet of 160",
        ["method", "seconds", "ratio", "solves", "failed", "best payoff"],
        selection_rows(net, 160),
    )
    print("\nThe paper's 9 minutes were in MATLAB, on another machine and other data.")
    command = [sys.executable, "-m", "benchmarks.extended"]
    print_table(
        "One plan with ads on every arc: Manhattan's zones, then generated cities with all pairs",
        ["locations", "arcs", "seconds", "steps", "gap", "added memory, MB"],
        (
            subprocess.check_output([*command, str(n)], text=True).strip().split("|")
            for n in (61, 263, 526)
        ),
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        print(size_row(int(sys.argv[1])))
    else:
        main()

"""`optimal_prices` against three general solvers, and its memory on a million arcs."""

import multiprocessing
import time
from collections.abc import Callable, Iterator
from functools import partial

import clarabel
import numpy as np
import osqp
import piqp
from scipy import sparse

import adlib
from adlib.network import Floats, Indices, Network
from benchmarks.common import peak_gigabytes, print_table, seconds, verdict

ACCURACY = 1e-9  # in payoff and in balance, both relative: what optimal_prices certifies
TOLERANCES = (1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11)


class Programme:
    """The pricing problem in y = 1 - p, with demand scaled and one balance equation dropped."""

    def __init__(self, net: Network, ads: Floats) -> None:
        theta, arcs = net.demand / net.demand.mean(), np.arange(len(net.demand))
        self.weight = theta * net.travel_time
        self.P, self.c = sparse.diags(2 * self.weight, format="csc"), -(0.4 + ads) * self.weight
        entries = np.r_[theta, -theta], (np.r_[net.tail, net.head], np.r_[arcs, arcs])
        self.A = sparse.csc_matrix(entries)[1:]
        self.b, self.zero = np.zeros(self.A.shape[0]), np.zeros(len(arcs))
        self.stacked = sparse.vstack([self.A, -sparse.identity(len(arcs))], format="csc")
        self.upper = np.r_[self.b, self.zero]
        self.lower = np.r_[self.b, self.zero - np.inf]

    def piqp(self, tolerance: float) -> Floats:
        solver = piqp.SparseSolver()
        for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
            setattr(solver.settings, name, tolerance)
        solver.setup(self.P, self.c, self.A, self.b, x_l=self.zero)
        solver.solve()
        return np.array(solver.result.x)

    def osqp(self, tolerance: float) -> Floats:
        solver = osqp.OSQP()
        limits = {"eps_abs": tolerance, "eps_rel": tolerance, "max_iter": 20_000}
        problem = self.P, self.c, self.stacked, self.lower, self.upper
        solver.setup(*problem, verbose=False, polishing=True, **limits)
        return solver.solve(raise_error=False).x

    def clarabel(self, tolerance: float) -> Floats:
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
        cones = [clarabel.ZeroConeT(len(self.b)), clarabel.NonnegativeConeT(len(self.zero))]
        solver = clarabel.DefaultSolver(self.P, self.c, self.stacked, self.upper, cones, settings)
        return np.array(solver.solve().x)

    def error(self, y: Floats, exact: Floats) -> float:
        y = np.maximum(y, 0)
        payoff, best = (-self.c @ x - self.weight @ x**2 for x in (y, exact))
        return max(abs(payoff / best - 1), (abs(self.A @ y) / abs(self.A).sum(axis=1).A1).max())


def some_ads(net: Network, share: float) -> Floats:
    """Ads on the arcs into a share of the locations. They close arcs, which costs Newton steps."""
    rng, n = np.random.default_rng(0), len(net.locations)
    bids = rng.exponential(0.8, n)
    advertises = rng.random(n) < share
    return np.where(advertises, bids, 0)[net.head]


def tuned(
    peer: Callable[[float], Floats], programme: Programme, exact: Floats
) -> Callable[[], object] | None:
    """The peer at the loosest of its tolerances that reaches the common accuracy, if any does."""
    for tolerance in TOLERANCES:
        if programme.error(peer(tolerance), exact) <= ACCURACY:
            return partial(peer, tolerance)
    return None


def race(name: str, net: Network, ads: Floats, target: float) -> list[str]:
    """A row of the table: adlib's time, each peer's, and the ratio to the fastest peer."""
    programme = Programme(net, ads)
    best = adlib.optimal_prices(net, 0.6, ads)
    tasks: list[Callable[[], object] | None] = [partial(adlib.optimal_prices, net, 0.6, ads)]
    for peer in (programme.piqp, programme.osqp, programme.clarabel):
        tasks.append(tuned(peer, programme, exact=1 - best.price))

    # The solvers take turns, so that a slow spell of the machine falls on them all.
    rounds = []
    for _ in range(9):
        rounds.append([seconds(task, 0.1, 1) if task else np.inf for task in tasks])
    ours, *times = np.median(rounds, axis=0)

    shown = [f"{1e3 * t:,.2f}" if t < np.inf else "not reached" for t in (ours, *times)]
    ratio = min(times) / ours
    size = f"{len(net.demand):,}", f"{best.closed.sum():,}", str(best.steps)
    return [name, *size, *shown, f"{ratio:.1f}x", f"{target}x", verdict(ratio >= target)]


def street_grid(orders: float) -> tuple[Network, Floats]:
    """Two-way streets with demands over some ``orders`` of magnitude, and ads that close many."""
    place, rng = np.arange(10_000).reshape(100, 100), np.random.default_rng(0)
    a, b = np.r_[place[:-1].flat, place[:, :-1].flat], np.r_[place[1:].flat, place[:, 1:].flat]
    arcs = 2 * len(a)
    demand, time = 10 ** rng.uniform(0, orders, arcs), rng.uniform(0.5, 2, arcs)
    bids = rng.exponential(4, arcs)
    ads = np.where(rng.random(arcs) < 0.2, bids, 0)
    return Network.from_arrays(np.r_[a, b], np.r_[b, a], demand, time), ads


def random_arcs(locations: int, draws: int) -> tuple[Indices, Indices]:
    """The two ends of arcs between locations drawn at random, less the loops and repeats."""
    pairs = np.random.default_rng(0).integers(locations, size=(draws, 2))
    tail, head = np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0).T
    return tail, head


def wired_over_six_orders() -> Network:
    """A factor of its circuit would fill in, and its uneven demands slow conjugate gradients."""
    tail, head = random_arcs(4_000, 10_000)
    rng = np.random.default_rng(1)
    demand = 10 ** rng.uniform(0, 6, len(tail))
    return Network.from_arrays(tail, head, demand, rng.uniform(0.5, 2, len(tail)))


def race_on_random_wiring() -> list[str]:
    """Against Clarabel alone, which is the fastest peer here. The others take minutes to tune."""
    net = wired_over_six_orders()
    ads = some_ads(net, 0.2)
    best = adlib.optimal_prices(net, 0.6, ads)
    ours = seconds(partial(adlib.optimal_prices, net, 0.6, ads))

    programme = Programme(net, ads)
    start = time.perf_counter()
    shares = programme.clarabel(ACCURACY)
    theirs = time.perf_counter() - start
    error = programme.error(shares, 1 - best.price)
    size = f"{len(net.demand):,}", str(best.steps)
    return [*size, f"{ours:.2f}", f"{theirs:.2f}", f"{error:.0e}", f"{theirs / ours:.1f}x"]


def randomly_wired() -> Network:
    tail, head = random_arcs(100_000, 1_010_000)
    demand = np.random.default_rng(1).lognormal(0, 0.5, len(tail))
    return Network.from_arrays(tail, head, demand, np.ones(len(tail)))


def solve_large(make: Callable[[], Network]) -> list[str]:
    net = make()
    start = time.perf_counter()
    steps = adlib.optimal_prices(net, 0.6, some_ads(net, 0.2)).steps
    taken, peak = time.perf_counter() - start, peak_gigabytes()
    size = f"{len(net.locations):,}", f"{len(net.demand):,}"
    return [*size, str(steps), f"{taken:.1f}", f"{peak:.2f}", verdict(peak < 1)]


def large_networks() -> Iterator[list[str]]:
    makers = {
        "all pairs": partial(adlib.examples.random_city, 1_001),
        "near neighbours": partial(adlib.examples.random_city, 110_000, neighbours=8),
        "randomly wired": randomly_wired,
    }
    for name, make in makers.items():
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            yield [name, *pool.apply(solve_large, [make])]


def main() -> None:
    city, dense = adlib.datasets.manhattan(), adlib.examples.random_city(263, imbalance=1)
    near = adlib.examples.random_city(10_000, neighbours=4)
    cases = [
        ("Manhattan", city, some_ads(city, 0), 8),
        ("263 locations, all pairs", dense, some_ads(dense, 0.2), 12),
        ("10,000 locations, sparse", near, some_ads(near, 0.2), 1),
        ("100 x 100 grid, three orders", *street_grid(3), 2),
        ("100 x 100 grid, six orders", *street_grid(6), 1),
    ]
    header = "network,arcs,closed,steps,adlib,PIQP,OSQP,Clarabel,ratio,target,".split(",")
    print_table("Optimal prices, in milliseconds", header, (race(*case) for case in cases))
    header = ["arcs", "steps", "adlib", "Clarabel", "its error", "ratio"]
    print_table("4,000 locations, randomly wired, in seconds", header, [race_on_random_wiring()])
    header = ["network", "locations", "arcs", "steps", "seconds", "peak GB", "under 1 GB"]
    print_table("A million arcs", header, large_networks())


if __name__ == "__main__":
    main()

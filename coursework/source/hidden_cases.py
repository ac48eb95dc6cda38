"""The hidden tests' networks, and right answers reached by other routes than the model answers.

Students do not get this file.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import compress, product

import numpy as np

import adlib
from adlib.network import Floats, Network
from adlib.pricing import dual_terms, solve


@cache
def city(seed: int, *, closed: bool, size: int = 6) -> tuple[Network, float, Floats]:
    """A network, a cost and ad revenues, with some arcs closed at the optimum or with none.

    The locations are named, and out of order, so that a label cannot pass for an index. Some
    arcs are one-way, times differ by direction, and the open arcs join all the locations.
    """
    rng = np.random.default_rng(seed)
    while True:
        arcs = _ring_with_chords(rng, size)
        demand = 4 * rng.lognormal(0, 1.0 if closed else 0.3, len(arcs))
        rows = [(*arcs[k], demand[k], rng.uniform(1, 3)) for k in rng.permutation(len(arcs))]
        net = Network.from_arcs(rows)
        cost = rng.uniform(0.3, 0.6)
        ads = rng.uniform(0, 0.4, len(arcs))
        best = adlib.optimal_prices(net, cost, ads)
        clear = np.maximum(1 - best.price, best.multiplier).min() > 0.01  # no arc is at a kink
        wanted = best.closed.sum() >= 2 if closed else not best.closed.any()
        if clear and wanted and joined(net, ~best.closed):
            return net, cost, ads


def _names(rng: np.random.Generator, size: int) -> list[str]:
    """Letters for the locations, out of order."""
    return rng.permutation(list("ABCDEFGHIJKL"[:size])).tolist()


def _ring_with_chords(rng: np.random.Generator, size: int) -> list[tuple[str, str]]:
    """The arcs of a one-way ring, and others at random."""
    names = _names(rng, size)
    ring = set(zip(names, names[1:] + names[:1], strict=True))
    chords = {pair for pair in product(names, names) if rng.random() < 0.45}
    return sorted((i, j) for i, j in ring | chords if i != j)


def two_way_city(seed: int, size: int = 6) -> Network:
    """A ring with chords, each with an arc both ways. Times differ by direction."""
    rng = np.random.default_rng(seed)
    names = _names(rng, size)
    rows = []
    for k, i in enumerate(names):
        for j in names[k + 1 :]:
            on_ring = j == names[k + 1] or (i, j) == (names[0], names[-1])
            if on_ring or rng.random() < 0.4:
                out, back = rng.uniform(1, 9, 2)
                rows.append((i, j, out, rng.uniform(1, 3)))
                rows.append((j, i, back, rng.uniform(1, 3)))
    return Network.from_arcs(rows)


def incidence(net: Network) -> Floats:
    """A row for each arc, with 1 at its origin and -1 at its destination."""
    unit = np.eye(len(net.locations))
    return unit[net.tail] - unit[net.head]


def joined(net: Network, keep: np.ndarray) -> bool:
    """Whether these arcs join all the locations."""
    return np.linalg.matrix_rank(incidence(net)[keep]) == len(net.locations) - 1


def part(net: Network, keep: np.ndarray) -> Network:
    """The network of some of the arcs."""
    rows = zip(net.arcs, net.demand, net.travel_time, strict=True)
    return Network.from_arcs((*arc, theta, xi) for arc, theta, xi in compress(rows, keep))


def laplacian(net: Network, conductance: Floats) -> Floats:
    """L for any conductances on the arcs, wrong ones included."""
    return incidence(net).T @ (conductance[:, None] * incidence(net))


def fall(net: Network, conductance: Floats, sent: Floats) -> Floats:
    """The fall of L⁺v along each arc, where v is the outflow of ``sent``."""
    arcs = incidence(net)
    return arcs @ np.linalg.solve(laplacian(net, conductance) + 1, arcs.T @ sent)


def slope(net: Network, margin: Floats, change: Floats, field: str) -> Floats:
    """The derivative of a field of the optimum along ``change``, by central differences."""
    step = 1e-5
    up = getattr(solve(net, margin + step * change), field)
    down = getattr(solve(net, margin - step * change), field)
    return (up - down) / (2 * step)


def crossing(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function changes sign between two points, by bisection."""
    below = function(low) < 0
    for _ in range(36):
        middle = (low + high) / 2
        if (function(middle) < 0) == below:
            low = middle
        else:
            high = middle
    return high


def kink(net: Network, margin: Floats, change: Floats) -> float:
    """Where the closed arcs first differ along ``change``. They never return to the same set."""
    closed = solve(net, margin).closed

    def side(t: float) -> float:
        same = np.array_equal(solve(net, margin + t * change).closed, closed)
        return -1 if same else 1

    return crossing(side, 0, 20)


def drop_off_levy(net: Network, cost: float, levy: float) -> tuple[adlib.Prices, float]:
    """The optimum with a levy on arrivals at the first location, and what the levy raises."""
    levied = net.head == 0
    best = adlib.optimal_prices(net, cost + np.where(levied, levy, 0) / net.travel_time)
    return best, levy * best.flow[levied].sum()


def capped(net: Network, cap: float, margin: Floats) -> tuple[Floats, Floats, float]:
    """Prices, multipliers and payoff under a cap.

    The cap obliges each arc to carry θ(1 - cap). Gradient steps on the dual function, scaled
    by L⁺, find the potentials that balance the flows.
    """
    arcs = incidence(net)
    weight = net.demand * net.travel_time
    inverse = np.linalg.inv(laplacian(net, net.demand / net.travel_time) + 1)
    step = (arcs @ inverse @ arcs.T) * net.demand / net.travel_time[:, None]
    share = margin / 2
    for _ in range(100_000):
        move = step @ np.maximum(share, 1 - cap)
        share = share - move
        if abs(move).max() < 1e-12:
            served = np.maximum(share, 1 - cap)
            multiplier = 2 * weight * (served - share)
            payoff = weight @ (served * (margin - served))
            return 1 - served, multiplier, payoff
    raise ArithmeticError("The capped prices did not converge.")


def dual(net: Network, margins: Floats, potential: Floats) -> Floats:
    """g for each row of margins."""
    return dual_terms(net, margins, potential).sum(axis=-1)


def profit(net: Network, offers: Floats, fees: Floats, chosen: list[int]) -> float:
    """The payoff less the fees at a cost of 0.6, with the highest chosen bid on each arc."""
    return solve(net, 0.4 + offers[chosen].max(axis=0, initial=0)).payoff - fees[chosen].sum()


def best_profit(net: Network, offers: Floats, fees: Floats) -> float:
    """The greatest profit, by trying every set."""
    choices = product([False, True], repeat=len(fees))
    return max(profit(net, offers, fees, list(np.flatnonzero(choice))) for choice in choices)


@cache
def market(seed: int, count: int) -> tuple[Network, Floats, Floats]:
    """Offers whose fees are near what each gains alone, at a cost of 0.6."""
    net, _, _ = city(seed, closed=True, size=5)
    rng = np.random.default_rng(seed)
    shape = count, len(net.arcs)
    amounts = rng.uniform(0.2, 0.9, shape)
    offers = np.where(rng.random(shape) < 0.3, amounts, 0)
    alone = [solve(net, 0.4 + bids).payoff for bids in offers]
    gains = np.array(alone) - adlib.optimal_prices(net, 0.6).payoff
    return net, offers, gains * rng.uniform(0.6, 1.4, count) + 0.01


def empty_time(net: Network, flow: Floats) -> float:
    """The least empty time, from the dual programme: potentials that no empty move can beat."""
    from scipy.optimize import linprog

    arcs = incidence(net)
    return -linprog(arcs.T @ flow, A_ub=arcs, b_ub=net.travel_time, bounds=(None, None)).fun


def _best_price(rate: float, unit_cost: float) -> tuple[float, float]:
    """The best price and its profit for one unit of exponential demand, by a search."""
    from scipy.optimize import minimize_scalar

    def loss(price: float) -> float:
        return np.exp(-rate * price) * (unit_cost - price)

    found = minimize_scalar(loss, bounds=(-1, 5), options={"xatol": 1e-9})
    return found.x, -found.fun


def flat(net: Network, rate: float, cost: float, ratio: float, lease: float) -> tuple[float, float]:
    """The best flat price and its profit."""
    full = net.demand @ net.travel_time
    empty = empty_time(net, net.demand)
    unit_cost = (cost * (full + ratio * empty) + lease * (full + empty)) / full
    price, each = _best_price(rate, unit_cost)
    return price, each * full


def ceiling(net: Network, potential: Floats, rate: float, cost: float) -> float:
    """What the arcs earn if each sets its own price and pays the difference in potential."""
    costs = cost + incidence(net) @ potential / net.travel_time
    return net.demand * net.travel_time @ [_best_price(rate, each)[1] for each in costs]


def leased(
    net: Network, rate: float, cost: float, ratio: float, lease: float
) -> tuple[float, float]:
    """The best fleet and its profit, from the fleet at which a vehicle is worth its lease."""
    from scipy.optimize import brentq

    def plan(fleet: float) -> adlib.Plan:
        curve = adlib.Exponential(rate)
        return adlib.optimal_plan(
            net, cost, demand_curve=curve, empty_cost_ratio=ratio, fleet=fleet
        )

    most = plan(np.inf).fleet_used
    fleet = brentq(lambda fleet: plan(fleet).fleet_value - lease, most / 10, most, rtol=1e-7)
    return fleet, plan(fleet).payoff - lease * fleet

"""`random_arrivals` against the convolution algorithm, the other exact method for such networks."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.special import gammaln

import adlib
from adlib.network import Floats, Network
from benchmarks.common import print_table, seconds, verdict

SLIDER = 0.1  # seconds: the longest that an answer may take and still follow a slider
ACCURACY = 1e-8


def convolution(net: Network, price: Floats, fleet: int) -> Floats:
    """Availabilities from the normalising constants, kept as logarithms so as not to overflow."""
    n = len(net.locations)
    rate = net.demand * (1 - price)

    # The ceilings α balance the rates. One balance follows from the rest, so it fixes the scale.
    balance = np.zeros((n, n))
    balance[net.head, net.tail] = rate
    balance -= np.diag(balance.sum(axis=0))
    balance[0] = 1
    alpha = np.linalg.solve(balance, np.eye(n)[0])
    alpha /= alpha.max()

    # The constant for each size of fleet: first with only the roads, then adding each location.
    sizes = np.arange(fleet + 1)
    busy = (alpha[net.tail] * rate) @ net.travel_time
    constants = sizes * np.log(busy) - gammaln(sizes + 1)
    for factor in np.log(alpha):
        constants = sizes * factor + np.logaddexp.accumulate(constants - sizes * factor)
    return alpha * np.exp(constants[-2] - constants[-1])


def race(name: str, net: Network, price: Floats, fleet: int, has_target: bool) -> list[str]:
    """The times of the two methods, and how far their availabilities differ."""
    solve = partial(adlib.random_arrivals, net, price, fleet)
    peer = partial(convolution, net, price, fleet)
    difference = abs(solve().availability - peer()).max()

    # The methods take turns, so that a slow spell of the machine falls on both.
    rounds = [(seconds(solve, 0.1, 1), seconds(peer, 0.1, 1)) for _ in range(7)]
    ours, theirs = np.median(rounds, axis=0)
    times = [f"{1e3 * ours:,.1f}", f"{1e3 * theirs:,.1f}", f"{theirs / ours:.1f}x"]
    met = verdict(ours < SLIDER and difference <= ACCURACY) if has_target else ""
    return [name, f"{fleet:,}", *times, f"{difference:.0e}", met]


def races() -> Iterator[list[str]]:
    cities = {
        "Manhattan": (adlib.datasets.manhattan(), (1_000, 10_000, 100_000)),
        "263 locations": (adlib.examples.random_city(263), (10_000,)),
    }
    for name, (city, fleets) in cities.items():
        for fleet in fleets:
            net = adlib.experiments.scale_to_vehicles(city, fleet)
            prices = {"optimal": adlib.optimal_prices(net).price, "flat": np.array(0.8)}
            for kind, price in prices.items():
                has_target = name == "Manhattan" and fleet == 10_000
                yield race(f"{name}, {kind} prices", net, price, fleet, has_target)


def main() -> None:
    header = "network,fleet,adlib,convolution,ratio,largest difference,under 100 ms".split(",")
    print_table("Random arrivals, in milliseconds", header, races())


if __name__ == "__main__":
    main()

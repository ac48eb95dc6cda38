"""Choosing advertisers by the dual bound, against solving every candidate."""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

import adlib
from adlib.network import Floats, Network
from benchmarks.common import print_table, seconds, verdict

COST = 0.6
MEAN_BID = 0.4

# The targets for choosing one arc.
MOST_SOLVES = 10
LEAST_SPEED_UP = 100

# The search for a team, and its target: the time that it takes, counted in single solves.
ADVERTISERS = 100
TEAM_SIZE = 8
SEEDS = 10
MOST_TIME = 2_000
SHARE_OF_ARCS = {"10% of the arcs": 0.1, "30% of the arcs": 0.3}
WANTS = ("one location", *SHARE_OF_ARCS)


class Trial(NamedTuple):
    """One search for a team. Its time is counted in single solves."""

    solves: int
    time: float
    proven: bool


def arc_row(name: str, city: Network, bids: Floats) -> list[object]:
    """Time the search for the best arc, and check it by solving for every arc."""
    start = time.perf_counter()
    arcs = np.arange(len(bids))
    payoffs = [adlib.optimal_prices(city, COST, np.where(arcs == k, bids, 0)).payoff for k in arcs]
    brute_force_time = time.perf_counter() - start

    speed_up = brute_force_time / seconds(lambda: adlib.select_arc(city, bids))
    found = adlib.select_arc(city, bids)
    correct = found.choice == city.arcs[np.argmax(payoffs)]
    met = correct and found.solves <= MOST_SOLVES and speed_up >= LEAST_SPEED_UP
    return [name, found.solves, f"{speed_up:,.0f}x", verdict(met)]


def random_offers(town: Network, wants: str, seed: int) -> dict[int, Floats]:
    """Each advertiser's random bids, on the arcs that it wants."""
    rng = np.random.default_rng(seed)
    arcs = len(town.arcs)
    offers = {}
    for advertiser in range(ADVERTISERS):
        # Every kind is drawn each time, so that a seed gives the same amounts whatever is wanted.
        wanted = {"one location": town.head == rng.integers(len(town.locations))}
        for name, share in SHARE_OF_ARCS.items():
            wanted[name] = rng.random(arcs) < share
        offers[advertiser] = np.where(wanted[wants], rng.exponential(MEAN_BID, arcs), 0)
    return offers


def team_trial(town: Network, offers: dict[int, Floats]) -> Trial:
    """Time the search for the best team."""
    found = adlib.select_advertisers(town, offers, TEAM_SIZE)
    search = seconds(lambda: adlib.select_advertisers(town, offers, TEAM_SIZE), budget=0.1, least=1)
    one_solve = seconds(lambda: adlib.optimal_prices(town, COST, offers[0]), budget=0.1)
    return Trial(found.solves, search / one_solve, found.optimal)


def team_row(town: Network, wants: str) -> list[object]:
    """Sum up the searches for a team, over all the seeds."""
    trials = [team_trial(town, random_offers(town, wants, seed)) for seed in range(SEEDS)]
    in_time = [trial for trial in trials if trial.time < MOST_TIME]
    met = len(in_time) == SEEDS and all(trial.proven for trial in trials)
    return [
        wants,
        median_and_worst([trial.solves for trial in trials]),
        median_and_worst([trial.time for trial in trials]),
        f"{len(in_time)} of {SEEDS}",
        verdict(met),
    ]


def median_and_worst(values: list[float]) -> str:
    return f"{np.median(values):,.0f} / {max(values):,.0f}"


def main() -> None:
    city = adlib.datasets.manhattan()
    arcs = len(city.arcs)
    bids = {
        f"all {MEAN_BID}": np.full(arcs, MEAN_BID),
        f"exponential, mean {MEAN_BID}": np.random.default_rng(0).exponential(MEAN_BID, arcs),
    }
    print_table(
        f"The best of Manhattan's {arcs:,} arc advertisers",
        [
            "bids",
            "solves",
            "faster than solving each",
            f"{MOST_SOLVES} solves and {LEAST_SPEED_UP}x",
        ],
        (arc_row(name, city, offered) for name, offered in bids.items()),
    )

    town = adlib.datasets.manhattan(locations=15)
    print_table(
        f"{TEAM_SIZE} of {ADVERTISERS} on 15 locations: median / worst of {SEEDS} seeds",
        ["each wants", "solves", "time in single solves", f"under {MOST_TIME:,}", "target"],
        (team_row(town, wants) for wants in WANTS),
    )


if __name__ == "__main__":
    main()

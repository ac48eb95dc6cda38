"""From a CSV file of trips to a network of 15 locations: time and memory.

Each run has a process of its own, so that its peak memory is its own. Imports are not timed.
The larger file takes 1.8 GB of the temporary folder.
"""

from __future__ import annotations

import json
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import duckdb
import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

from adlib import Network, read_trips
from benchmarks.common import peak_gigabytes, print_table, verdict

SMALL, LARGE, LOCATIONS = 2_000_000, 20_000_000, 15


class Run(NamedTuple):
    """What one method took, and how many trips it kept."""

    seconds: float
    gigabytes: float
    trips: int


def generate(path: Path, rows: int) -> None:
    """A month of trips in New York's layout of 2015, one in a hundred with no coordinates."""

    def uniform(salt: int) -> str:
        return f"((hash(i, {salt}) % 1000000 + 0.5) / 1e6)"

    def degrees(middle: float, end: int, axis: int) -> str:
        hub = f"(hash(hash(i, {end}) % 40, {axis}) % 1000) / 1e4"
        scatter = f"0.004 * ln({uniform(end + axis)} / (1 - {uniform(end + axis)}))"
        return f"CASE WHEN i % 100 = 0 THEN 0 ELSE round({middle} + {hub} + {scatter}, 6) END"

    query = f"""
        SELECT 1 + i % 2 AS VendorID,
            TIMESTAMP '2015-01-01' + to_seconds(i * 31 * 86400 // {rows}) AS tpep_pickup_datetime,
            tpep_pickup_datetime + to_seconds(120 + hash(i, 1) % 1500) AS tpep_dropoff_datetime,
            1 + i % 4 AS passenger_count, round(9 * {uniform(2)}, 2) AS trip_distance,
            {degrees(-74.02, 10, 1)} AS pickup_longitude,
            {degrees(40.70, 10, 2)} AS pickup_latitude,
            {degrees(-74.02, 20, 1)} AS dropoff_longitude,
            {degrees(40.70, 20, 2)} AS dropoff_latitude,
            round(40 * {uniform(3)}, 1) AS total_amount
        FROM range({rows}) t(i)"""
    with duckdb.connect(config={"temp_directory": str(path.parent)}) as db:
        db.execute("SET enable_progress_bar = false")
        db.execute(f"COPY ({query}) TO $path (FORMAT csv)", {"path": str(path)})


def with_adlib(path: str) -> tuple[int, Network]:
    trips = read_trips(path, progress=False)
    return trips.count, trips.to_network(locations=LOCATIONS, slot_minutes=10, seed=0)


def with_pandas(path: str) -> tuple[int, Network]:
    """The same as one would write it by hand, with the defaults of pandas and scikit-learn."""
    times = ["tpep_pickup_datetime", "tpep_dropoff_datetime"]
    places = ["pickup_longitude", "pickup_latitude", "dropoff_longitude", "dropoff_latitude"]
    table = pd.read_csv(path, usecols=times + places, parse_dates=times)
    table["slots"] = (table[times[1]] - table[times[0]]).dt.total_seconds() / 600
    table = table[(table[places] != 0).all(axis=1) & (table.slots > 0) & (table.slots <= 138)]
    points = np.vstack([table[places[:2]], table[places[2:]]])
    points[:, 0] *= np.cos(np.radians(points[:, 1].mean()))
    labels = KMeans(LOCATIONS, random_state=0).fit_predict(points)
    table = table.assign(i=labels[: len(table)], j=labels[len(table) :])
    arcs = table[table.i != table.j].groupby(["i", "j"]).slots.agg(["size", "mean"]).reset_index()
    return len(table), Network.from_arrays(arcs.i, arcs.j, arcs["size"], arcs["mean"])


def run_here(method: str, path: str) -> Run:
    """One run, in this process."""
    read = {"with_adlib": with_adlib, "with_pandas": with_pandas}[method]
    warnings.filterwarnings("ignore", "Left out of the network")
    start = time.perf_counter()
    count, net = read(path)
    assert len(net.locations) == LOCATIONS
    return Run(time.perf_counter() - start, peak_gigabytes(), count)


def measure(method: str, path: Path, repeats: int = 3) -> Run:
    """The median time and the most memory of some runs, each in a process of its own."""
    command = [sys.executable, "-m", "benchmarks.trips", method, str(path)]
    runs = [Run(*json.loads(subprocess.check_output(command))) for _ in range(repeats)]
    return Run(
        seconds=statistics.median(run.seconds for run in runs),
        gigabytes=max(run.gigabytes for run in runs),
        trips=runs[0].trips,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trips.csv")
        generate(path, SMALL)
        small = measure("with_adlib", path)
        peer = measure("with_pandas", path)
        generate(path, LARGE)
        large = measure("with_adlib", path)
    assert small.trips == peer.trips, "the two methods kept different trips"

    runs = [
        ("adlib", SMALL, small),
        ("pandas and scikit-learn", SMALL, peer),
        ("adlib", LARGE, large),
    ]
    print_table(
        f"Trip records to {LOCATIONS} locations",
        ["method", "rows", "seconds", "peak memory (GB)"],
        [
            (name, f"{rows:,}", f"{run.seconds:.2f}", f"{run.gigabytes:.2f}")
            for name, rows, run in runs
        ],
    )
    faster = peer.seconds / small.seconds
    growth = large.seconds / small.seconds
    peak = max(small.gigabytes, large.gigabytes)
    print_table(
        "Trip records: targets",
        ["measure", "result", "target", "verdict"],
        [
            ("speed against pandas and scikit-learn", f"{faster:.1f}x", "5x", verdict(faster >= 5)),
            ("time for 10 times the rows", f"{growth:.1f}x", "at most 10x", verdict(growth <= 10)),
            ("peak memory", f"{peak:.2f} GB", "under 1 GB", verdict(peak < 1)),
        ],
    )


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    else:
        print(json.dumps(run_here(method=sys.argv[1], path=sys.argv[2])))

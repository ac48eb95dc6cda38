"""Timing, memory and tables for the benchmarks."""

import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence


def seconds(task: Callable[[], object], budget: float = 1.0, least: int = 3) -> float:
    """The median time of a task, repeated ``least`` times and until ``budget`` seconds pass."""
    times: list[float] = []
    while len(times) < least or sum(times) < budget:
        start = time.perf_counter()
        task()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_gigabytes() -> float:
    """The most memory that this process has held. Measure in a fresh process."""
    if sys.platform == "linux":
        # ru_maxrss would start from the size of the parent process.
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n## {title}\n")
    _print_row(header)
    _print_row(["---" for _ in header])
    for row in rows:
        _print_row(row)


def _print_row(cells: Sequence[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)

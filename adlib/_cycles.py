"""Which arcs lie on a cycle. A vehicle must come back, so only those can carry riders."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from adlib.errors import warn
from adlib.network import Indices, Network


def strong_components(size: int, tail: Indices, head: Indices) -> Indices:
    """Number each location by the set of those that the given arcs lead to, and back from."""
    graph = sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(size, size))
    _, component = csgraph.connected_components(graph, connection="strong")
    return component


def why_no_arc_can_run(net: Network) -> str | None:
    """If no arc lies on a cycle, say so and give the likely cause. Otherwise None."""
    part = strong_components(len(net.locations), net.tail, net.head)
    if (part[net.tail] == part[net.head]).any():
        return None

    dead_end = net.locations[np.setdiff1d(net.head, net.tail)[0]]
    if len(np.intersect1d(net.tail, net.head)) == 0:
        cause = (
            "No place is both an origin and a destination. If the two ends are labelled in "
            "different ways, label them alike."
        )
    else:
        cause = "If the data has only one direction of each pair, add the other."
    return (
        "No arc can run, because none lies on a cycle: no vehicle could come back. For example, "
        f"rides end at {dead_end!r} and none starts there. {cause}"
    )


def warn_that_nothing_runs(net: Network, remedy: str = "") -> None:
    """Explain a result in which nobody rides. ``remedy`` is another way to close a cycle."""
    reason = why_no_arc_can_run(net)
    if reason is None:
        warn(
            "No arc runs, because no round trip earns more than it costs. Check that cost and "
            "ad_revenue are for one time slot, and in the same money as the prices."
        )
    else:
        warn(f"{reason} {remedy}".strip())

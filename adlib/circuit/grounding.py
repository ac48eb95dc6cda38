"""What the three factorisations share: the choice of grounds, and the form of their result."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from adlib.network import Floats, Indices

SINGULAR = (
    "The circuit is singular to working precision: its conductances, demand over travel time, "
    "span too many orders of magnitude. Leave out the arcs with next to no demand."
)


class Factor(NamedTuple):
    """A grounded Laplacian, ready to turn currents into voltages."""

    part: Indices  # for each location, the number of its part of the circuit
    grounds: Indices  # for each part, its grounded location
    solve: Callable[[Floats], Floats]


def parts_and_grounds(links: sparse.csr_array, degree: Floats) -> tuple[Indices, Indices]:
    """Number the parts of a circuit, and choose a ground in each.

    The ground is the first location with the part's largest degree, which keeps rounding small.
    """
    count, part = csgraph.connected_components(links, directed=False)
    largest_degree = np.zeros(count)
    np.maximum.at(largest_degree, part, degree)
    candidates = np.flatnonzero(degree == largest_degree[part])
    _, first_of_each_part = np.unique(part[candidates], return_index=True)
    return part, candidates[first_of_each_part]

"""The Laplacian as a sparse matrix: factorised by QDLDL, unless the factor would fill in."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
import qdldl
from scipy import sparse
from scipy.sparse import csgraph

from adlib.circuit.grounding import SINGULAR, Factor
from adlib.circuit.iterative import conjugate_gradients
from adlib.circuit.pattern import Pattern
from adlib.errors import SolverError
from adlib.network import Floats, Indices, Network

# A ring is the set of locations that are the same number of hops from one start. A sparse factor
# has a dense block about as wide as the widest ring. The rings of a street map stay below this
# size, or below 5√N. Those of a randomly wired network do not.
_WIDEST_RING = 1_000

_LEAST_SHARE_USED = 0.75  # if fewer of the pairs than this conduct, factorise without the others


class SparseLaplacian:
    """For a large network in which each location has few arcs."""

    def __init__(self, net: Network) -> None:
        self._net = net
        self._with_every_arc = _Solver(len(net.locations), net.tail, net.head)

    def factorise(self, conductance: Floats) -> Factor:
        if self._with_every_arc.pattern.share_used(conductance) >= _LEAST_SHARE_USED:
            return self._with_every_arc.factorise(conductance)
        # So many arcs are left out that a factor with room for them would be needlessly full.
        net, used = self._net, conductance > 0
        with_used_arcs = _Solver(len(net.locations), net.tail[used], net.head[used])
        return with_used_arcs.factorise(conductance[used])


class _Solver:
    """Solves the circuits on one set of arcs. It finds their order of elimination only once."""

    def __init__(self, size: int, tail: Indices, head: Indices) -> None:
        self.pattern = Pattern(size, tail, head)
        self._fills_in = _fills_in(self.pattern)
        self._ldl: qdldl.Solver | None = None

    def factorise(self, conductance: Floats) -> Factor:
        upper, part, grounds = self.pattern.grounded(conductance)

        @cache
        def direct_solver() -> Callable[[Floats], Floats]:
            return self._decompose(upper).solve

        def solve(current: Floats) -> Floats:
            if current.ndim == 2:
                return np.array([direct_solver()(column) for column in current.T]).T
            if self._fills_in:
                voltage = conjugate_gradients(upper, current)
                if voltage is not None:
                    return voltage
            return direct_solver()(current)

        return Factor(part, grounds, solve)

    def _decompose(self, upper: sparse.csc_matrix) -> qdldl.Solver:
        try:
            if self._ldl is None:
                self._ldl = qdldl.Solver(upper, upper=True)
            else:
                self._ldl.update(upper, upper=True)
        except RuntimeError:
            raise SolverError(SINGULAR) from None
        return self._ldl


def _fills_in(pattern: Pattern) -> bool:
    """Whether a factor would be so full that conjugate gradients are the faster way."""
    limit = max(_WIDEST_RING, 5 * pattern.size**0.5)
    return pattern.size > limit and _widest_ring(pattern) > limit


def _widest_ring(pattern: Pattern) -> int:
    """The most locations at one hop count from a start, in the largest component."""
    graph = pattern.matrix(np.ones(len(pattern.row))).T
    _, component = csgraph.connected_components(graph, directed=False)
    largest = np.bincount(component).argmax()
    start = np.argmax(component == largest)
    hops = csgraph.dijkstra(graph, directed=False, indices=start, unweighted=True)
    reached = hops[hops < np.inf].astype(np.intp)
    return int(np.bincount(reached).max())

"""The Laplacian as a full matrix, with LAPACK's Cholesky factorisation."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from adlib.circuit.grounding import SINGULAR, Factor, parts_and_grounds
from adlib.errors import SolverError
from adlib.network import Floats, Indices, Network


class DenseLaplacian:
    """For a small network, or one in which a good share of the pairs have an arc."""

    def __init__(self, net: Network) -> None:
        self._size = len(net.locations)
        self._cell_of_arc = net.tail * self._size + net.head

    def factorise(self, conductance: Floats) -> Factor:
        weights = self._weights(conductance)
        degree = weights.sum(axis=1)
        part, grounds = _parts_and_grounds(weights, degree)

        # The Laplacian, in which the row and column of each ground are those of the identity.
        matrix = np.negative(weights, out=weights)
        matrix[grounds] = 0
        matrix[:, grounds] = 0
        degree[grounds] = 1
        np.fill_diagonal(matrix, degree)

        # The transpose is the same matrix in Fortran's order, which LAPACK need not copy.
        cholesky, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
        if failed:
            raise SolverError(SINGULAR)

        def solve(current: Floats) -> Floats:
            voltage, _ = lapack.dpotrs(cholesky, current, lower=True)
            return voltage

        return Factor(part, grounds, solve)

    def _weights(self, conductance: Floats) -> Floats:
        """The conductance between each two locations, with both directions added up."""
        n = self._size
        one_way = np.bincount(self._cell_of_arc, conductance, n * n).reshape(n, n)
        return one_way + one_way.T


def _parts_and_grounds(weights: Floats, degree: Floats) -> tuple[Indices, Indices]:
    """A dense circuit usually lies within two hops of its hub, and then needs no graph search."""
    hub = degree.argmax()
    is_neighbour = weights[hub] != 0
    others_to_neighbours = weights[~is_neighbour][:, is_neighbour]
    if others_to_neighbours.any(axis=1).all():
        return np.zeros(len(degree), dtype=np.intp), np.array([hub])
    return parts_and_grounds(sparse.csr_array(weights), degree)

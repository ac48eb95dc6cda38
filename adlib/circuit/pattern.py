"""Where a sparse Laplacian has its entries. That stays the same when its conductances change."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from adlib.circuit.grounding import parts_and_grounds
from adlib.network import Floats, Indices


class Pattern:
    """The upper triangle of a Laplacian, with an entry for each pair that an arc joins.

    The entries, which include the diagonal, are in order of column and then of row.
    """

    def __init__(self, size: int, tail: Indices, head: Indices) -> None:
        # The cell in a given row and column has the number column * size + row.
        arc_cells = np.maximum(tail, head) * size + np.minimum(tail, head)
        diagonal_cells = np.arange(size) * (size + 1)
        cells, entry = np.unique(np.concatenate([arc_cells, diagonal_cells]), return_inverse=True)

        self.size = size
        self.column, self.row = np.divmod(cells, size)
        self._entry_of_arc = entry[:-size]
        self._diagonal = entry[-size:]
        # SciPy's compressed columns. Each column ends with its entry on the diagonal.
        self._indices = self.row.astype(np.int32)
        self._column_starts = np.concatenate([[0], self._diagonal + 1]).astype(np.int32)

    def matrix(self, values: Floats) -> sparse.csc_matrix:
        """The upper triangle that has these values in its entries."""
        layout = (values, self._indices, self._column_starts)
        return sparse.csc_matrix(layout, shape=(self.size, self.size))

    def share_used(self, conductance: Floats) -> float:
        """The share of the entries off the diagonal that conduct at all."""
        used = np.count_nonzero(np.bincount(self._entry_of_arc, conductance))
        return used / (len(self.row) - self.size)

    def grounded(self, conductance: Floats) -> tuple[sparse.csc_matrix, Indices, Indices]:
        """The upper triangle of the grounded Laplacian, the circuit's parts, and their grounds."""
        weight = np.bincount(self._entry_of_arc, conductance, len(self.row))
        degree = np.bincount(self.row, weight, self.size)
        degree += np.bincount(self.column, weight, self.size)

        links = self.matrix(weight).T.copy()
        links.eliminate_zeros()
        part, grounds = parts_and_grounds(links, degree)

        # The row and column of each ground are those of the identity.
        is_ground = np.zeros(self.size, dtype=bool)
        is_ground[grounds] = True
        values = -weight
        values[is_ground[self.row] | is_ground[self.column]] = 0
        degree[grounds] = 1
        values[self._diagonal] = degree
        return self.matrix(values), part, grounds

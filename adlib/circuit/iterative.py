"""Solve a sparse circuit by conjugate gradients, where its factor would be too full to form.

The method needs a preconditioner: a circuit that is like the real one, and quick to solve. The
diagonal alone will do if the conductances are of one size. If they span many orders of magnitude
it takes thousands of iterations, where the strongest spanning tree takes a few dozen.
"""

from __future__ import annotations

import qdldl
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import LinearOperator, cg

from adlib.network import Floats

_TOLERANCE = 1e-13
_TRIES_WITH_DIAGONAL = 60  # about what it costs to find the tree and to solve with it
_TRIES_WITH_TREE = 5_000


def conjugate_gradients(upper: sparse.csc_matrix, current: Floats) -> Floats | None:
    """The voltages, from the upper triangle of a grounded Laplacian. None if the method fails."""
    matrix = (upper + sparse.triu(upper, 1).T).tocsr()
    by_diagonal = sparse.diags(1 / upper.diagonal())
    voltage, failed = cg(
        matrix, current, rtol=_TOLERANCE, maxiter=_TRIES_WITH_DIAGONAL, M=by_diagonal
    )
    if not failed:
        return voltage

    try:
        by_tree = _tree_preconditioner(upper)
    except RuntimeError:  # QDLDL met a pivot that rounding had made 0
        return None
    voltage, failed = cg(
        matrix, current, voltage, rtol=_TOLERANCE, maxiter=_TRIES_WITH_TREE, M=by_tree
    )
    return None if failed else voltage


def _tree_preconditioner(upper: sparse.csc_matrix) -> LinearOperator:
    """Solve with the diagonal and the strongest spanning tree. A tree's factor has no fill."""
    # The entries off the diagonal are minus the conductances, so the least tree is the strongest.
    tree = csgraph.minimum_spanning_tree(sparse.triu(upper, 1))
    kept = sparse.triu(tree + tree.T) + sparse.diags(upper.diagonal())
    factor = qdldl.Solver(kept.tocsc(), upper=True)
    return LinearOperator(upper.shape, matvec=factor.solve, dtype=float)

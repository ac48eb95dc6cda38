"""What the reference solvers share: how they call CVXPY, and how they judge its answer."""

from __future__ import annotations

import warnings
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from adlib.errors import SolverError
from adlib.network import Floats

_ACCURACY = 1e-9
"""The largest relative duality gap, or imbalance, that an answer of PIQP may have."""

# PIQP is asked for all that it can give, and its answer is then judged by the duality gap.
_PIQP_SETTINGS = {
    "eps_abs": 1e-12,
    "eps_rel": 1e-13,
    "eps_duality_gap_abs": 1e-14,
    "eps_duality_gap_rel": 1e-15,
    # The problem is always feasible and bounded, and PIQP's tests of that give false alarms.
    "eps_primal_inf": 1e-15,
    "eps_dual_inf": 1e-15,
}

# Compiling a problem for reuse takes time that grows as the square of its size.
_MOST_ARCS_FOR_REUSE = 250


def incidence_matrix(size: int, tail: ArrayLike, head: ArrayLike) -> sparse.csr_array:
    """The matrix that turns flows on arcs into the net outflow of each of ``size`` locations."""
    arcs = np.arange(np.size(tail))
    ones = np.ones(len(arcs))
    signs = np.r_[ones, -ones]
    rows, columns = np.r_[tail, head], np.r_[arcs, arcs]
    return sparse.csr_array((signs, (rows, columns)), shape=(size, len(arcs)))


def require_fleet(fleet: float) -> None:
    """Refuse a limit on the vehicles that is not above 0."""
    if not fleet > 0:
        raise ValueError(f"fleet is {fleet!r}. Give a number above 0, or math.inf.")


def solve(problem: cp.Problem, **options: Any) -> None:
    """Run a solver, without its warning of inaccuracy: the caller judges that."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        try:
            problem.solve(**options)
        except cp.SolverError as error:
            raise SolverError(f"The reference solver failed: {error}") from error


def stopped_early(problem: cp.Problem) -> SolverError:
    """The error for a solver that ended with no optimum."""
    return SolverError(f"The reference solver stopped with status {problem.status!r}.")


def solve_with_piqp(problem: cp.Problem, unknown: cp.Variable, arcs: int) -> Floats:
    """The value that PIQP finds for the unknown of a quadratic programme on so many arcs."""
    compile_afresh = arcs > _MOST_ARCS_FOR_REUSE
    solve(problem, solver=cp.PIQP, warm_start=False, ignore_dpp=compile_afresh, **_PIQP_SETTINGS)
    if unknown.value is None:
        raise stopped_early(problem)
    return unknown.value


def require_accuracy(*relative_errors: float) -> None:
    """Refuse an answer whose duality gap is too large, or that breaks a constraint by too much."""
    worst = max(relative_errors)
    if not worst <= _ACCURACY:
        raise SolverError(f"The reference solver left a gap or an imbalance of {worst:.1e}.")

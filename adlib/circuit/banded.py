"""The Laplacian of a whole day as a band matrix, with LAPACK's Cholesky factorisation."""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack
from threadpoolctl import ThreadpoolController

from adlib.circuit.grounding import SINGULAR, Factor
from adlib.circuit.pattern import Pattern
from adlib.errors import SolverError
from adlib.network import Floats, Indices, Network


class BandedLaplacian:
    """For a cycle of dense periods, each joined only to the one before and the one after."""

    def __init__(self, net: Network, periods: int) -> None:
        self._pattern = Pattern(len(net.locations), net.tail, net.head)
        self._position = _positions_in_band(len(net.locations), periods)
        self._location_at = np.argsort(self._position)
        self._threads = ThreadpoolController()

        # LAPACK stores an entry by its distance from the diagonal, and its column.
        row = self._position[self._pattern.row]
        column = self._position[self._pattern.column]
        self._band_row = abs(row - column)
        self._band_column = np.minimum(row, column)

    def factorise(self, conductance: Floats) -> Factor:
        upper, part, grounds = self._pattern.grounded(conductance)
        band = np.zeros((self._band_row.max() + 1, self._pattern.size), order="F")
        band[self._band_row, self._band_column] = upper.data
        with self._threads.limit(limits=1):  # its blocks are too small for threads to pay
            cholesky, failed = lapack.dpbtrf(band, lower=True, overwrite_ab=True)
        if failed:
            raise SolverError(SINGULAR)

        def solve(current: Floats) -> Floats:
            voltage, _ = lapack.dpbtrs(cholesky, current[self._location_at], lower=True)
            return voltage[self._position]

        return Factor(part, grounds, solve)


def _positions_in_band(size: int, periods: int) -> Indices:
    """Where each location goes, with the periods in the order first, last, second, and so on.

    In that order no period is more than two places from a neighbour, so the band is narrow
    although the last period is joined to the first.
    """
    period = np.arange(periods)
    turn = np.minimum(2 * period, 2 * (periods - period) - 1)
    per_period = size // periods
    return (per_period * turn[:, None] + np.arange(per_period)).ravel()

"""Solve a circuit fast. This is linear algebra alone: the ideas are in electrical.py.

A Laplacian is singular, since adding a constant to every voltage changes no current. So one
location of each part is grounded, which holds its voltage at 0. What is left is positive definite,
and is factorised in one of three ways: dense.py, sparse.py or banded.py. Where a sparse factor
would be too full, iterative.py does without one. We use no pseudo-inverse, because it can mistake
the zero eigenvalue for a small one.
"""

from __future__ import annotations

import numpy as np

from adlib._arguments import DENSE_LIMIT
from adlib.circuit.banded import BandedLaplacian
from adlib.circuit.dense import DenseLaplacian
from adlib.circuit.grounding import Factor
from adlib.circuit.sparse import SparseLaplacian
from adlib.network import Floats, Indices, Network

_ALWAYS_DENSE = 200  # up to this many locations, a sparse matrix costs more than it saves
_CELLS_PER_ARC = 50  # a matrix counts as dense if it has no more cells than this for each arc


class Circuit:
    """A network's circuit, factorised once so that it can be solved for many currents.

    Parameters
    ----------
    net : Network
        The locations, and the arcs that join them.
    conductance : array, optional
        What each arc conducts, by default demand over travel time. An arc with 0 is left out,
        so the circuit may be in several parts.
    periods : int
        For the circuit of a whole day, the number of periods. Its locations come period by
        period, and an arc stays within its period or leads to the next.
    """

    def __init__(self, net: Network, conductance: Floats | None = None, periods: int = 1) -> None:
        if conductance is None:
            conductance = net.demand / net.travel_time
        self._laplacian = _best_storage(net, periods)
        self._conductance = conductance
        self._factor: Factor | None = None

    def rewire(self, conductance: Floats) -> None:
        """Give the same arcs other conductances."""
        self._conductance = conductance
        self._factor = None

    @property
    def part(self) -> Indices:
        """For each location, the number of the part of the circuit that it is in."""
        return self._factorised().part

    @property
    def grounds(self) -> Indices:
        """The location of each part whose voltage is held at 0."""
        return self._factorised().grounds

    @property
    def is_connected(self) -> bool:
        """Whether the circuit is all in one part."""
        return len(self.grounds) == 1

    def voltages(self, current: Floats) -> Floats:
        """Solve L x = current, for an (N,) or (N, K) current.

        If the current does not sum to 0 in a part, the rest leaves through that part's ground.
        """
        factor = self._factorised()
        current = current.copy()
        current[factor.grounds] = 0
        return factor.solve(current)

    def resistances(self) -> Floats:
        """Every effective resistance, with ``inf`` between parts."""
        part = self.part
        inverse = self.voltages(np.eye(len(part)))
        # With X for the inverse, R[i, j] = X[i, i] + X[j, j] - X[i, j] - X[j, i].
        diagonal = inverse.diagonal().copy()
        resistance = np.add.outer(diagonal, diagonal)
        resistance -= inverse + inverse.T
        resistance[part[:, None] != part] = np.inf
        return resistance

    def _factorised(self) -> Factor:
        if self._factor is None:
            self._factor = self._laplacian.factorise(self._conductance)
        return self._factor


def _best_storage(net: Network, periods: int) -> DenseLaplacian | SparseLaplacian | BandedLaplacian:
    """The form of the Laplacian that is fastest to factorise, by its size and density."""
    size, arcs = len(net.locations), len(net.demand)
    if size <= _ALWAYS_DENSE:
        return DenseLaplacian(net)
    if periods > 1 and size * size / periods <= _CELLS_PER_ARC * arcs:
        return BandedLaplacian(net, periods)
    if size <= DENSE_LIMIT and size * size <= _CELLS_PER_ARC * arcs:
        return DenseLaplacian(net)
    return SparseLaplacian(net)

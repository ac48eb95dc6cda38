"""Newton's step for competing fleets: the linear algebra behind competition.py.

Let k fleets serve an arc. If one fleet's net margin there rises by 1, the total share rises by
1/(k + 1). So each of the k loses that much, and the one fleet also gains 1. The Hessian therefore
has a Laplacian for each pair of fleets, whose conductances are θ/ξ times these responses.

An array has a row for each fleet.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from adlib.circuit import Circuit
from adlib.electrical import outflow
from adlib.network import Floats, Mask, Network

_DIRECT_LIMIT = 700  # the most potentials, over all fleets, for which the Hessian is formed
_TOLERANCE = 1e-26  # conjugate gradients stop at this share of the first squared residual


def tolls_per_slot(net: Network, potential: Floats) -> Floats:
    """Each fleet's toll on each arc, over the travel time: (λᵢ - λⱼ)/ξ."""
    toll = potential.take(net.tail, axis=1) - potential.take(net.head, axis=1)
    return toll / net.travel_time


def outflows(net: Network, share: Floats) -> Floats:
    """The vehicles that each fleet loses at each location, when it serves these shares."""
    return np.array([outflow(net, flow) for flow in net.demand * share])


def newton_step(net: Network, circuits: list[Circuit], wired: Mask, imbalance: Floats) -> Floats:
    """The change in λ that balances every fleet, if no arc opens or closes.

    ``circuits`` has each fleet's own circuit, made of the arcs that it has ``wired``.
    """
    if imbalance.size <= _DIRECT_LIMIT:
        step = _direct_step(net, circuits, wired, imbalance)
        if step is not None:
            return step
    return _iterated_step(net, circuits, wired, imbalance)


def _direct_step(
    net: Network, circuits: list[Circuit], wired: Mask, imbalance: Floats
) -> Floats | None:
    """The step by Cholesky's factorisation. None if rounding has made the Hessian singular."""
    fleets, n = imbalance.shape
    hessian = _hessian(net, wired)
    current = imbalance.flatten()

    # The row and column of each ground are those of the identity.
    grounds = np.concatenate([f * n + circuit.grounds for f, circuit in enumerate(circuits)])
    hessian[grounds] = 0
    hessian[:, grounds] = 0
    hessian[grounds, grounds] = 1
    current[grounds] = 0

    # The transpose is the same matrix in Fortran's order, which LAPACK need not copy.
    _, step, failed = lapack.dposv(hessian.T, current, lower=True, overwrite_a=True)
    if failed:
        return None
    return step.reshape(fleets, n)


def _hessian(net: Network, wired: Mask) -> Floats:
    """The Hessian as a full matrix, in which location i of fleet f has the row fN + i."""
    fleets, n = len(wired), len(net.locations)
    conductance = net.demand / net.travel_time
    total_response = 1 / (1 + wired.sum(axis=0))
    cell_of_arc = net.tail * n + net.head
    diagonal = np.arange(n)

    hessian = np.empty((fleets, n, fleets, n))
    for f in range(fleets):
        # How fleet f's share responds to the net margins of itself and of the fleets after it.
        # Those before it are known by symmetry.
        response = np.where(wired[f] & wired[f:], -total_response, 0)
        response[0] = np.where(wired[f], 1 - total_response, 0)

        cells = np.zeros((fleets - f, n * n))
        cells[:, cell_of_arc] = response * conductance
        one_way = cells.reshape(-1, n, n)
        laplacians = -(one_way + one_way.swapaxes(1, 2))
        laplacians[:, diagonal, diagonal] = -laplacians.sum(axis=2)

        hessian[f:, :, f, :] = laplacians
        hessian[f, :, f:, :] = laplacians.swapaxes(0, 1)
    return hessian.reshape(fleets * n, fleets * n)


def _iterated_step(net: Network, circuits: list[Circuit], wired: Mask, imbalance: Floats) -> Floats:
    """The step by conjugate gradients, preconditioned by the fleets' own circuits.

    With F fleets those are within a factor F + 1 of the Hessian, whatever the demands are.
    """
    own_response = np.where(wired, 1.0, 0.0)
    total_response = 1 / (1 + wired.sum(axis=0))

    def hessian_times(change: Floats) -> Floats:
        own_fall = own_response * tolls_per_slot(net, change)
        total_fall = total_response * own_fall.sum(axis=0)
        return outflows(net, own_response * (own_fall - total_fall))

    def precondition(current: Floats) -> Floats:
        return np.array([circuit.voltages(current[f]) for f, circuit in enumerate(circuits)])

    step = np.zeros_like(imbalance)
    residual = imbalance
    direction = precondition(residual)
    squared_residual = (direction * residual).sum()
    small_enough = max(_TOLERANCE * squared_residual, 0)

    for _ in range(50 + 5 * len(circuits)):
        if squared_residual <= small_enough:
            break
        product = hessian_times(direction)
        curvature = (direction * product).sum()
        if curvature <= 0:  # only rounding is left
            break
        length = squared_residual / curvature
        step = step + length * direction
        residual = residual - length * product

        voltage = precondition(residual)
        previous = squared_residual
        squared_residual = (voltage * residual).sum()
        direction = voltage + squared_residual / previous * direction
    return step

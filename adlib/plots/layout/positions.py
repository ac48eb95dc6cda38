"""Where to draw a network's locations, when it has no positions or some stray ones."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from adlib.network import Floats, Network

PLACED_BY_TIME = "placed by travel time"
"""What the key says of positions that come from :func:`by_travel_time`."""

_MOST_REFINED = 500  # locations: refining needs the time between every pair
_PIVOTS = 50  # in a larger network, times are measured from only this many locations


def in_a_circle(net: Network) -> Floats:
    """Points at equal steps round a circle, clockwise from its left."""
    angles = 2 * np.pi * np.arange(len(net.locations)) / len(net.locations)
    return np.column_stack([-np.cos(angles), np.sin(angles)])


def by_travel_time(net: Network) -> Floats:
    """Points whose distances follow the shortest travel times, by multidimensional scaling."""
    size = len(net.locations)
    rng = np.random.default_rng(0)
    is_refined = size <= _MOST_REFINED
    pivots = np.arange(size) if is_refined else rng.choice(size, _PIVOTS, replace=False)

    graph = csr_matrix((net.travel_time, (net.tail, net.head)), shape=(size, size))
    times = dijkstra(graph, directed=False, indices=pivots).T
    longest = times[np.isfinite(times)].max()
    times = np.minimum(times, 1.3 * longest)  # components lie apart, but not infinitely far

    positions = _classical_scaling(times)
    # Locations with the same times to all the others would stay on one spot.
    positions += rng.normal(0, 1e-3 * np.ptp(positions), positions.shape)
    if is_refined:
        from sklearn.manifold import smacof  # slow to import

        positions = smacof(times, init=positions, n_init=1, max_iter=80, eps=1e-9)[0]
    return positions


def with_strays_moved_in(positions: Floats) -> Floats:
    """The positions, with stray ones moved in to the edge if they would squeeze the rest."""
    low, high = np.percentile(positions, [10, 90], axis=0)
    margin = 0.4 * (high - low).max()
    moved = np.clip(positions, low - margin, high + margin)
    extent_before = np.ptp(positions, axis=0).max()
    extent_after = np.ptp(moved, axis=0).max()
    return moved if 0 < extent_after < 0.6 * extent_before else positions


def _classical_scaling(distances: Floats) -> Floats:
    """A point for each row, from the two leading singular vectors of the centred squares."""
    squares = distances**2
    squares = squares - squares.mean(axis=0)
    squares = squares - squares.mean(axis=1, keepdims=True)
    vectors, singular_values, _ = np.linalg.svd(squares, full_matrices=False)
    return vectors[:, :2] * np.sqrt(singular_values[:2])

"""Small networks to think with.

Locations are numbered from 1, and have positions, so that the networks can be drawn.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from numbers import Integral

import numpy as np
from scipy.spatial import KDTree

from adlib._docstrings import fill_docstring
from adlib.network import Floats, Indices, Network

__all__ = ["bow_tie", "complete", "grid", "random_city", "ring", "shuttle", "star", "triangle"]


def shuttle() -> Network:
    """Build the smallest city: two locations, with three times as many riders out as back.

    Returns
    -------
    Network
        The arcs 1→2 and 2→1, with demands of 3 and 1. Each takes one time slot.

    References
    ----------
    Chapter 1 of the book, which finds its best prices by hand.

    Examples
    --------
    >>> adlib.examples.shuttle().demand
    array([3., 1.])
    """
    arcs = [(1, 2, 3, 1), (2, 1, 1, 1)]
    return Network.from_arcs(arcs, positions={1: (0, 0), 2: (1, 0)})


@fill_docstring
def triangle() -> Network:
    """Build a city of three locations, with two ways from 1 to 3 and one way back.

    Returns
    -------
    Network
        The arcs 1→2, 1→3, 2→3 and 3→1. Their demands are 4, 2, 3 and 6, and their travel times
        are 1, 2, 1 and 2.

    References
    ----------
    Chapters 2 to 5 of the book. The demands and times are our own, and the shape is that of an
    example in %(paper)s.

    Examples
    --------
    >>> adlib.examples.triangle().arcs
    ((1, 2), (1, 3), (2, 3), (3, 1))
    """
    arcs = [(1, 2, 4, 1), (1, 3, 2, 2), (2, 3, 3, 1), (3, 1, 6, 2)]
    return Network.from_arcs(arcs, positions={1: (0, 0), 2: (1, 1.4), 3: (2, 0)})


@fill_docstring
def grid() -> Network:
    """Build a grid of two rows and three columns.

    Returns
    -------
    Network
        A ring of the locations 1 to 6, with a rung across it between 2 and 5. Every street has
        a demand of 1 and a travel time of 1 each way.

    References
    ----------
    Chapters 6 and 8 of the book. It is an example in %(paper)s.

    Examples
    --------
    >>> adlib.examples.grid()
    Network(6 locations, 14 arcs)
    """
    positions = {1: (0, 1), 2: (1, 1), 3: (2, 1), 4: (2, 0), 5: (1, 0), 6: (0, 0)}
    edges = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 1), (2, 5)]
    return _two_way(edges, positions)


def ring(n: int = 5, *, one_way: bool = False) -> Network:
    """Build a circle of locations, each joined to its two neighbours.

    Parameters
    ----------
    n : int
        The number of locations, at least 3.
    one_way : bool
        Whether riders go only from each location to the next. By default they go both ways.

    Returns
    -------
    Network
        The ring. Every arc has a demand of 1 and a travel time of 1.

    References
    ----------
    Chapter 7 of the book.

    Examples
    --------
    >>> adlib.examples.ring(3, one_way=True).arcs
    ((1, 2), (2, 3), (3, 1))
    """
    _require_count(n, "n", least=3)
    positions = _circle(n)
    edges = [(k, k % n + 1) for k in positions]
    if one_way:
        return Network.from_arcs([(i, j, 1, 1) for i, j in edges], positions=positions)
    return _two_way(edges, positions)


def star(n: int = 5) -> Network:
    """Build a hub, location 1, that is joined both ways to every other location.

    Parameters
    ----------
    n : int
        The number of locations, the hub included. At least 2.

    Returns
    -------
    Network
        The star. Every arc starts or ends at the hub, with a demand of 1 and a travel time of 1.

    References
    ----------
    Chapter 9 of the book.

    Examples
    --------
    >>> adlib.examples.star(3).arcs
    ((1, 2), (2, 1), (1, 3), (3, 1))
    """
    _require_count(n, "n", least=2)
    rim = _circle(n - 1, first=2)
    spokes = [(1, k) for k in rim]
    return _two_way(spokes, {1: (0, 0), **rim})


def complete(n: int = 4) -> Network:
    """Build a city with an arc from every location to every other.

    Parameters
    ----------
    n : int
        The number of locations, at least 2.

    Returns
    -------
    Network
        The complete graph. Every arc has a demand of 1 and a travel time of 1.

    References
    ----------
    Chapter 6 of the book.

    Examples
    --------
    >>> adlib.examples.complete(4)
    Network(4 locations, 12 arcs)
    """
    _require_count(n, "n", least=2)
    positions = _circle(n)
    return _two_way(combinations(positions, 2), positions)


def bow_tie() -> Network:
    """Build two triangles that share one location, which is the only way between them.

    Returns
    -------
    Network
        The triangles 1, 2, 3 and 3, 4, 5. Every street has a demand of 1 and a travel time of 1
        each way.

    References
    ----------
    Chapters 6 and 9 of the book.

    Examples
    --------
    >>> adlib.examples.bow_tie()
    Network(5 locations, 12 arcs)
    """
    positions = {1: (0, 1.4), 2: (0, 0), 3: (1.2, 0.7), 4: (2.4, 1.4), 5: (2.4, 0)}
    edges = [(1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (3, 5)]
    return _two_way(edges, positions)


def random_city(
    n: int = 8, *, seed: int = 0, neighbours: int | None = None, imbalance: float = 0.5
) -> Network:
    """Build a city whose locations are scattered at random on a square.

    Each location has a random size. The demand of an arc is the product of the sizes of its two
    ends, times a random factor of its own. Its travel time grows with its length.

    Parameters
    ----------
    n : int
        The number of locations, at least 2.
    seed : int
        The seed of the random numbers. The same arguments give the same city.
    neighbours : int, optional
        Join each location, both ways, to this many of its nearest. By default, to all.
    imbalance : float
        How much the demand differs between the two directions: the standard deviation of the
        logarithm of each arc's own factor. At 0 demand is the same both ways. At 1 the best
        prices close few arcs, if any. At 2 they close about one in twenty.

    Returns
    -------
    Network
        The city. With few neighbours it may fall into several parts.

    References
    ----------
    Chapters 7 and 9 of the book.

    Examples
    --------
    >>> adlib.examples.random_city(6, seed=1)
    Network(6 locations, 30 arcs)
    """
    rng = np.random.default_rng(seed)
    _require_count(n, "n", least=2)
    if neighbours is None:
        neighbours = n - 1
    _require_count(neighbours, "neighbours", least=1)
    if not 0 <= imbalance < np.inf:
        raise ValueError(f"imbalance is {imbalance!r}. Give a finite number of 0 or more.")

    # A seed must always give the same city, so the order of these three draws is fixed.
    places = rng.random((n, 2))
    tail, head = _arcs_to_nearest(places, min(neighbours, n - 1))
    size = rng.lognormal(0, 0.5, n)
    own_factor = rng.lognormal(0, imbalance, len(tail))

    demand = size[tail] * size[head] * own_factor
    distance = np.linalg.norm(places[tail] - places[head], axis=1)
    travel_time = 0.5 + 2 * distance
    positions = dict(enumerate(places.tolist(), start=1))
    return Network.from_arrays(tail + 1, head + 1, demand, travel_time, positions=positions)


def _arcs_to_nearest(places: Floats, neighbours: int) -> tuple[Indices, Indices]:
    """The tails and heads of arcs, both ways, between each place and its nearest neighbours."""
    n = len(places)
    _, nearest = KDTree(places).query(places, neighbours + 1)
    place = np.repeat(np.arange(n), neighbours)
    neighbour = nearest[:, 1:].ravel()  # the very nearest is the place itself

    # Two places may each be near the other. One number for each pair lets us keep it once.
    pair = np.minimum(place, neighbour) * n + np.maximum(place, neighbour)
    low, high = np.divmod(np.unique(pair), n)

    # Each arc is followed by its reverse.
    tail = np.column_stack([low, high]).ravel()
    head = np.column_stack([high, low]).ravel()
    return tail, head


def _require_count(count: int, name: str, least: int) -> None:
    if not isinstance(count, Integral) or count < least:
        raise ValueError(f"{name} is {count!r}. Give a whole number of {least} or more.")


def _circle(n: int, first: int = 1) -> dict[int, tuple[float, float]]:
    """Positions clockwise round a circle, for n locations that are numbered from ``first``."""
    offset = 0.5 if n % 2 == 0 else 0  # so that the polygon stands on a side, not on a corner
    angles = 2 * np.pi * (np.arange(n) - offset) / n
    return {k: (np.sin(angle), np.cos(angle)) for k, angle in enumerate(angles, start=first)}


def _two_way(edges: Iterable[tuple[int, int]], positions: Mapping[int, Sequence[float]]) -> Network:
    """The network with a demand of 1 and a travel time of 1 each way along every edge."""
    arcs = []
    for i, j in edges:
        arcs.append((i, j, 1, 1))
        arcs.append((j, i, 1, 1))
    return Network.from_arcs(arcs, positions=positions)

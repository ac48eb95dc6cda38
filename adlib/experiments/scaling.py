"""Put a city's demand on a scale at which the size of a fleet has a meaning."""

from __future__ import annotations

import math
from numbers import Real

from adlib._arguments import PerArc, margins
from adlib._docstrings import fill_docstring
from adlib.network import Network
from adlib.pricing import solve


@fill_docstring
def scale_to_vehicles(net: Network, vehicles: float = 200.0, cost: PerArc = 0.6) -> Network:
    """Scale a city's demand so that its best prices keep a given number of vehicles busy.

    Demand often comes as counts of trips over some arbitrary period, and beside those the size
    of a fleet means nothing. This ties the two together. The prices are those of
    :func:`adlib.optimal_prices` with no ads, and scaling does not change them.

    Parameters
    ----------
    %(net)s
    vehicles : float
        How many vehicles should be carrying a rider at any time.
    %(cost)s

    Returns
    -------
    Network
        The same city, with every demand multiplied by one factor.

    Raises
    ------
    ValueError
        If the network has no cycle of arcs, so that no ride is served at any scale.

    See Also
    --------
    adlib.Network.scaled : Scale the demand by a factor of your own.

    References
    ----------
    Chapters 10 and 11 of the book.

    Examples
    --------
    >>> adlib.experiments.scale_to_vehicles(adlib.examples.shuttle(), vehicles=60).demand
    array([300., 100.])
    """
    if not (isinstance(vehicles, Real) and 0 < vehicles < math.inf):
        raise ValueError(f"vehicles is {vehicles!r}. Give a finite number above 0.")
    busy = solve(net, margins(net, cost, 0.0)).flow @ net.travel_time
    if busy == 0:
        raise ValueError(
            "net has no cycle of arcs, so the basic model uses no vehicles at any scale. "
            "Choose a factor yourself, with net.scaled."
        )
    return net.scaled(vehicles / busy)

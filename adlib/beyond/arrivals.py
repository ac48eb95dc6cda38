"""Riders who arrive at random, by mean value analysis. Chapter 14 derives the method."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from adlib._arguments import Allowed, PerArc, margins, per_arc
from adlib._display import table_html
from adlib.errors import warn
from adlib.network import Floats, Indices, Network, frozen, labels

if TYPE_CHECKING:
    import pandas as pd

MOST_VEHICLES = 1_000_000
MOST_LOCATIONS = 2_000

_ROUNDING = 1e-9  # how far from 1 a solver may leave the price of a closed arc


@dataclass(frozen=True, eq=False, repr=False)
class Arrivals:
    """The long-run averages of a fleet whose riders arrive at random.

    Attributes
    ----------
    network : Network
    price : array
        The prices, in arc order. Exactly 1 on an arc that was taken to be closed.
    flow : array
        The rides that start on each arc in a time slot. Lost riders are not counted.
    availability : array
        The book's A, in the order of ``network.locations``: the chance that a rider finds a
        vehicle. It is 0 at a location that no open arc touches, since none is placed there.
    waiting : array
        The book's W: the mean number of vehicles that wait at each location.
    payoff : float
        Fares and ad revenue, less the cost of the rides, for a time slot.

    Examples
    --------
    >>> import adlib
    >>> adlib.random_arrivals(adlib.examples.triangle(), 0.8, fleet=4).to_frame()
       location  availability   waiting
    0         1      0.410006  0.579789
    1         2      0.546675  0.872391
    2         3      0.410006  0.579789
    """

    network: Network
    price: Floats
    flow: Floats
    availability: Floats
    waiting: Floats
    payoff: float

    def to_frame(self) -> pd.DataFrame:
        """A table with a row for each location."""
        import pandas as pd

        columns = {"availability": self.availability, "waiting": self.waiting}
        return pd.DataFrame({"location": list(self.network.locations), **columns})

    def __repr__(self) -> str:
        used = self.availability[np.unique(self.network.tail[self.price < 1])]
        span = " to ".join(dict.fromkeys(f"{x:.4g}" for x in (used.min(), used.max())))
        places = f"{len(used):,} of {len(self.availability):,} locations in use"
        return f"Arrivals(payoff {self.payoff:.6g}, availability {span}, {places})"

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())


def random_arrivals(
    net: Network, price: PerArc, fleet: int = 100, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0
) -> Arrivals:
    """The exact availabilities and payoff at fixed prices, when riders arrive at random.

    Riders come to each arc as a Poisson stream of rate θ(1 - p), and are lost if no vehicle
    waits. No vehicle moves empty. Travel times may be random, and only their means matter. The
    level of demand matters too, so scale counts of trips to riders in one time slot.

    Parameters
    ----------
    net : Network
    price : number, array in arc order, mapping from every arc, or column name
        At most 1, and negative if you like. The prices need not balance the flows. To allow for
        a solver's rounding, an arc counts as closed if its price is up to 1e-9 above 1, or if its
        rate is at most 1e-9 of the smallest demand.
    fleet : int
        The book's Ψ, from 1 to a million. The vehicles start at locations that open arcs touch.
    cost, ad_revenue : number, array in arc order, mapping from arcs, or column name
        The paper's c and a, as for :func:`adlib.optimal_prices`.

    Returns
    -------
    Arrivals
        The ``availability`` and the vehicles ``waiting`` at each location, the ``flow`` of rides
        on each arc, and the ``payoff`` for a time slot.

    Raises
    ------
    ValueError
        If the open arcs do not lead from each location in use to every other. Vehicles then get
        trapped, or the answer depends on where they start. The message says which, and where.

    Warns
    -----
    UserWarning
        If they do so only through arcs priced within 1e-6 of 1, or with under 1e-9 of the
        largest rate. The answer is then exact, but of a very long run.

    Examples
    --------
    >>> import adlib
    >>> net = adlib.examples.triangle()
    >>> adlib.random_arrivals(net, adlib.optimal_prices(net).price, fleet=4)
    Arrivals(payoff 0.408323, availability 0.4477, 3 of 3 locations in use)
    """
    margin, vehicles, prices = margins(net, cost, ad_revenue), _whole(fleet), _prices(net, price)
    rate = net.demand * (1 - prices)
    used = _locations_in_use(net, prices, rate)

    ceiling, waiting = np.zeros((2, len(net.locations)))
    ceiling[used] = _ceilings(_graph(net, rate)[used][:, used].toarray())
    busy = float((ceiling[net.tail] * rate) @ net.travel_time)
    level, waiting[used] = _mean_values(ceiling[used], busy, vehicles)

    availability = np.minimum(level * ceiling, 1)
    flow = availability[net.tail] * rate
    payoff = float((flow * net.travel_time) @ (margin + prices - 1))
    return Arrivals(
        net, frozen(prices), frozen(flow), frozen(availability), frozen(waiting), payoff
    )


def _mean_values(ceiling: Floats, busy: float, fleet: int) -> tuple[float, Floats]:
    """The book's τ and W, by adding the vehicles one at a time."""
    waiting, ones, level = np.zeros(len(ceiling)), np.ones(len(ceiling)), 0.0
    for n in range(1, fleet + 1):
        waiting += ones  # in place and with no scalar to convert, since this loop is all the time
        level = n / (busy + ceiling.dot(waiting))
        waiting *= ceiling
        waiting *= level
    return level, waiting


def _ceilings(rates: Floats) -> Floats:
    """The book's α: the factors, the largest being 1, that balance the rates out of locations."""
    try:
        with np.errstate(all="raise"):
            found = _eliminate(rates.copy(), 1.0, np.add, np.multiply, np.divide)
            return found / found.max()
    except FloatingPointError:  # ratios multiply along a path, and can leave the range of a float
        with np.errstate(divide="ignore", under="ignore"):
            found = _eliminate(np.log(rates), 0.0, np.logaddexp, np.add, np.subtract)
            return np.exp(found - found.max())


def _eliminate(rates: Floats, one: float, plus: Any, times: Any, over: Any) -> Floats:
    """Remove the locations in turn, passing their traffic on, and then put them back.

    This is the elimination of Grassmann, Taksar and Heyman. It never subtracts one rate from
    another, so it keeps its digits where an ordinary solve would lose a weak link to rounding.
    """
    for k in range(len(rates) - 1, 0, -1):
        rates[:k, k] = over(rates[:k, k], plus.reduce(rates[k, :k]))
        senders = np.flatnonzero(rates[:k, k] > plus.identity)
        rates[senders, :k] = plus(rates[senders, :k], times.outer(rates[senders, k], rates[k, :k]))
    found = np.full(len(rates), one)
    for k in range(1, len(rates)):
        found[k] = plus.reduce(times(found[:k], rates[:k, k]))
    return found


def _whole(fleet: Any) -> int:
    is_number = isinstance(fleet, Real) and not isinstance(fleet, bool)
    if is_number and fleet > MOST_VEHICLES:
        raise ValueError(
            f"fleet is {fleet!r}. Give at most {MOST_VEHICLES:,} vehicles. If demand is a count "
            "over many time slots, bring it down to one slot with net.scaled."
        )
    if not is_number or fleet < 1 or fleet % 1 != 0:
        raise ValueError(f"fleet is {fleet!r}. Give a whole number of vehicles, 1 or more.")
    return int(fleet)


_PRICES = Allowed(
    low=-np.inf,
    high=1 + _ROUNDING,
    advice="Give a finite number of at most 1. A price of 1 closes an arc, since it is the most "
    "that any rider will pay for a time slot.",
)


def _prices(net: Network, price: Any) -> Floats:
    """A price for each arc, with exactly 1 where the arc is closed but for rounding."""
    if hasattr(price, "price") and hasattr(price, "payoff") and not hasattr(price, "iloc"):
        raise ValueError(f"price is {price!r}, a whole result. Give its .price.")
    prices = per_arc(net, price, "price", missing=None, allowed=_PRICES)
    with np.errstate(over="ignore"):
        rate = net.demand * (1 - prices)
        if not np.isfinite((rate * (2 - prices)) @ net.travel_time):
            raise ValueError("price is so far below 0 that the fares overflow. Raise it.")
    return np.where(rate > _ROUNDING * net.demand.min(), prices, 1.0)


def _locations_in_use(net: Network, prices: Floats, rate: Floats) -> Indices:
    """The locations that open arcs touch. Those arcs must lead from each to every other."""
    is_open = rate > 0
    used = np.union1d(net.tail[is_open], net.head[is_open])
    if not len(used):
        raise ValueError(
            "price is 1 on every arc, so nobody rides and the vehicles stay where they start. "
            "Give a price below 1 on a cycle of arcs."
        )
    if len(used) > MOST_LOCATIONS:
        raise ValueError(
            f"net has {len(used):,} locations in use, and the limit is {MOST_LOCATIONS:,}. "
            "Merge locations, or close arcs with a price of 1."
        )
    part = _parts(net, rate)
    crossing = is_open & (part[net.tail] != part[net.head])
    dead_ends = np.setdiff1d(part[used], part[net.tail[crossing]])
    if crossing.any():
        k = int(np.argmax(crossing & np.isin(part[net.head], dead_ends)))
        also = " How many do so depends on where they start." if len(dead_ends) > 1 else ""
        raise ValueError(
            f"price: vehicles get trapped at {_names(net, part == part[net.head[k]])}. They come "
            f"by the arc {net.arcs[k]!r}, priced at {prices[k]:.15g}, and no open arc leads out."
            f"{also} Open a way back with a price below 1, or close each way in with a price of 1."
        )
    if len(dead_ends) > 1:
        first, second = (_names(net, part == k) for k in dead_ends[:2])
        raise ValueError(
            f"price: the answer depends on where the vehicles start. The open arcs form "
            f"{len(dead_ends):,} separate parts: one has {first}, and another has {second}. Open "
            "arcs both ways between them, or take each part in turn, with its own fleet and a "
            "price of 1 elsewhere."
        )
    faint = is_open & ((prices > 1 - 1e-6) | (rate < 1e-9 * rate.max()))
    part = _parts(net, rate * ~faint) if faint.any() else part
    if len(links := np.flatnonzero(faint & (part[net.tail] != part[net.head]))):
        k = links[0]
        warn(
            f"price: the answer rests on arcs that are barely open, such as {net.arcs[k]!r}, with "
            f"a price of {prices[k]:.15g} and {rate[k]:.3g} riders a slot. The fleet may take very "
            "long to forget where it started. If such arcs are meant to be closed, price them at 1."
        )
    return used


def _graph(net: Network, rate: Floats) -> sparse.csr_array:
    is_open, n = rate > 0, len(net.locations)
    return sparse.csr_array((rate[is_open], (net.tail[is_open], net.head[is_open])), shape=(n, n))


def _parts(net: Network, rate: Floats) -> Indices:
    """Number each location by the set of those that it can both reach and be reached from."""
    return connected_components(_graph(net, rate), connection="strong")[1]


def _names(net: Network, chosen: NDArray[np.bool_]) -> str:
    names = [repr(place) for place in labels(net, np.flatnonzero(chosen))]
    if len(names) > 4:
        names[3:] = [f"{len(names) - 3:,} others"]
    return (
        f"locations {', '.join(names[:-1])} and {names[-1]}"
        if names[1:]
        else f"location {names[0]}"
    )

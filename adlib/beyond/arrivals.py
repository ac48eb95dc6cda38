"""Riders who arrive at random, by mean value analysis. Chapter 14 derives the method.

Riders come to each arc at the rate q = θ(1 - p). First find the *ceilings* α, the largest being 1,
that would restore balance if each location served only that share of its riders:

    αᵢ Σⱼ qᵢⱼ = Σⱼ αⱼ qⱼᵢ.

That would keep B = Σ αᵢ qᵢⱼ ξᵢⱼ vehicles busy. Then add the vehicles one at a time. If Wᵢ wait at
location i in a fleet of n - 1, a fleet of n has

    the level τ = n / (B + Σ αᵢ (1 + Wᵢ)),   the availability αᵢτ,   and αᵢτ (1 + Wᵢ) waiting.
"""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from adlib._arguments import Allowed, PerArc, costs, per_arc
from adlib._display import above_settings, table_html, with_settings
from adlib._docstrings import fill_docstring
from adlib.beyond._open_arcs import locations_in_use
from adlib.errors import warn
from adlib.network import Floats, Indices, Network, frozen

if TYPE_CHECKING:
    import pandas as pd

MOST_VEHICLES = 1_000_000

# Demand is in other units than the fleet if it needs this many times the vehicles, and also more
# vehicles than an example with a handful would.
_MISMATCH = 100
_LEAST_MISMATCHED_NEED = 1_000

_PRICE_ROUNDING = 1e-9  # how far from 1 a solver may leave the price of a closed arc
_PRICES = Allowed(
    low=-np.inf,
    high=1 + _PRICE_ROUNDING,
    advice="Give a finite number of at most 1. A price of 1 closes an arc, since it is the most "
    "that any rider will pay for a time slot.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Arrivals:
    """The long-run averages of a fleet whose riders arrive at random.

    :func:`random_arrivals` returns one. Arrays are in the order of ``network.arcs``, or of
    ``network.locations``.

    Attributes
    ----------
    network : Network
        The city.
    price : array
        The price of each arc. It is exactly 1 on an arc that was taken to be closed.
    flow : array
        The rides that start on each arc in a time slot. Lost riders are not counted.
    availability : array
        For each location, the chance that a rider finds a vehicle there. It is 0 at a location
        that no open arc touches, since no vehicle is placed there.
    waiting : array
        The mean number of vehicles that wait at each location.
    payoff : float
        Fares and ad revenue, less the cost of the rides, for a time slot.

    References
    ----------
    Chapter 14 of the book.

    Examples
    --------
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
        """Tabulate the result.

        Returns
        -------
        pandas.DataFrame
            A row for each location, with its availability and the vehicles that wait there.
        """
        import pandas as pd

        return pd.DataFrame(
            {
                "location": list(self.network.locations),
                "availability": self.availability,
                "waiting": self.waiting,
            }
        )

    def __repr__(self) -> str:
        used = np.unique(self.network.tail[self.price < 1])
        lowest = f"{self.availability[used].min():.4g}"
        highest = f"{self.availability[used].max():.4g}"
        span = lowest if lowest == highest else f"{lowest} to {highest}"
        places = f"{len(used):,} of {len(self.availability):,} locations in use"
        summary = f"Arrivals(payoff {self.payoff:.6g}, availability {span}, {places})"
        return above_settings(summary, self)

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())


@fill_docstring
def random_arrivals(
    net: Network, price: PerArc, fleet: int = 100, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0
) -> Arrivals:
    """Find what a taxi fleet earns at fixed prices, when its riders arrive at random.

    Riders come to each arc one by one, as a Poisson stream whose rate is the demand times
    1 - price. A rider who finds no vehicle waiting is lost, and no vehicle moves empty. The
    answer gives exact averages for the long run, with no simulation.

    Travel times may be random, and only their means matter. The level of demand matters too,
    so scale counts of trips to riders in one time slot.

    Parameters
    ----------
    %(net)s
    price : float, array in arc order, mapping from every arc, or column name
        What a rider pays for each time slot of a ride: at most 1, and negative if you like. The
        prices need not balance the flows. To allow for a solver's rounding, an arc counts as
        closed if its price is up to 1e-9 above 1, or if its rate is at most 1e-9 of the
        smallest demand.
    fleet : int
        The number of vehicles, from 1 to a million. They start at locations that open arcs
        touch, of which there may be up to 2,000.
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Arrivals
        The chance of finding a vehicle and the number that wait at each location, the flow of
        rides on each arc, and the payoff for a time slot.

    Raises
    ------
    ValueError
        If the open arcs do not lead from each location in use to every other. Vehicles then get
        trapped, or the answer depends on where they start. The message says which, and where.

    Warns
    -----
    AdlibWarning
        If they do so only through arcs priced within 1e-6 of 1, or with under 1e-9 of the
        largest rate. The answer is then exact, but of a very long run. Also if the fleet is so
        far below what the riders need that the demand seems to count many time slots.

    See Also
    --------
    adlib.optimal_prices : The best prices when riders come in a steady stream.

    References
    ----------
    Chapter 14 of the book.

    Examples
    --------
    With four vehicles on the triangle, fewer than half of the riders find one.

    >>> net = adlib.examples.triangle()
    >>> adlib.random_arrivals(net, adlib.optimal_prices(net).price, fleet=4)
    Arrivals(payoff 0.408323, availability 0.4477, 3 of 3 locations in use)
      Solved with price from 0.76 to 0.82 by arc, fleet 4, cost 0.6 and no ad revenue.
    """
    ads = per_arc(net, ad_revenue, "ad_revenue")
    arc_cost = costs(net, cost)
    margin = 1 + ads - arc_cost
    vehicles = _checked_fleet(fleet)
    prices = _checked_prices(net, price)
    rate = net.demand * (1 - prices)
    used = locations_in_use(net, prices, rate)

    ceiling = np.zeros(len(net.locations))
    ceiling[used] = _ceilings(_rate_matrix(net, rate, used))
    busy = float((ceiling[net.tail] * rate) @ net.travel_time)
    _warn_of_mismatched_units(vehicles, needed=busy)
    level, waiting_in_use = _mean_values(ceiling[used], busy, vehicles)
    waiting = np.zeros(len(net.locations))
    waiting[used] = waiting_in_use

    availability = np.minimum(level * ceiling, 1)
    flow = availability[net.tail] * rate
    profit_per_slot = margin + prices - 1
    arrivals = Arrivals(
        network=net,
        price=frozen(prices),
        flow=frozen(flow),
        availability=frozen(availability),
        waiting=frozen(waiting),
        payoff=float((flow * net.travel_time) @ profit_per_slot),
    )
    return with_settings(arrivals, price=prices, fleet=vehicles, cost=arc_cost, ad_revenue=ads)


def _warn_of_mismatched_units(fleet: int, needed: float) -> None:
    """Warn if the fleet is nothing beside the vehicles that the riders could keep busy."""
    if needed > max(_MISMATCH * fleet, _LEAST_MISMATCHED_NEED):
        warn(
            f"fleet is {fleet:,}, but at these prices the riders could keep {needed:,.0f} "
            "vehicles busy, so nearly all are lost. Demand must count the riders of one time "
            "slot. If it counts those of many, divide it by their number with net.scaled. Or give "
            f"your real fleet, or net.scaled({fleet / needed:.2g}), which suits this one."
        )


def _mean_values(ceiling: Floats, busy: float, fleet: int) -> tuple[float, Floats]:
    """The level τ and the vehicles waiting W, by adding the vehicles one at a time."""
    level = 0.0
    waiting = np.zeros(len(ceiling))
    # This loop takes nearly all the time. So it works in place, and has no scalar 1 to convert.
    ones = np.ones(len(ceiling))
    for n in range(1, fleet + 1):
        waiting += ones
        level = n / (busy + ceiling.dot(waiting))
        waiting *= ceiling
        waiting *= level
    return level, waiting


def _rate_matrix(net: Network, rate: Floats, used: Indices) -> Floats:
    """The rate of riders from each location in use to each other."""
    is_open = rate > 0
    row = np.searchsorted(used, net.tail[is_open])
    column = np.searchsorted(used, net.head[is_open])
    matrix = np.zeros((len(used), len(used)))
    matrix[row, column] = rate[is_open]
    return matrix


class _Arithmetic(NamedTuple):
    """How to calculate with numbers that are stored as they are, or as their logarithms."""

    zero: float
    one: float
    add: np.ufunc
    multiply: np.ufunc
    divide: np.ufunc


_PLAIN = _Arithmetic(zero=0.0, one=1.0, add=np.add, multiply=np.multiply, divide=np.divide)
_IN_LOGS = _Arithmetic(zero=-np.inf, one=0.0, add=np.logaddexp, multiply=np.add, divide=np.subtract)


def _ceilings(rates: Floats) -> Floats:
    """The factors α, the largest being 1, that balance the rates out of the locations."""
    try:
        with np.errstate(all="raise"):
            factor = _balancing_factors(rates.copy(), _PLAIN)
            return factor / factor.max()
    except FloatingPointError:  # ratios multiply along a path, and can leave the range of a float
        with np.errstate(divide="ignore", under="ignore"):
            log_factor = _balancing_factors(np.log(rates), _IN_LOGS)
            return np.exp(log_factor - log_factor.max())


def _balancing_factors(rates: Floats, arithmetic: _Arithmetic) -> Floats:
    """Solve the equations of balance, with 1 for the first location. ``rates`` is overwritten.

    This is the elimination of Grassmann, Taksar and Heyman. It never subtracts one rate from
    another, so it keeps its digits where an ordinary solve would lose a weak link to rounding.
    """
    zero, one, add, multiply, divide = arithmetic

    # Remove the locations, last first. What went to k goes straight on, as k would have sent it.
    for k in range(len(rates) - 1, 0, -1):
        rate_out = add.reduce(rates[k, :k])
        rates[:k, k] = divide(rates[:k, k], rate_out)
        senders = np.flatnonzero(rates[:k, k] > zero)
        passed_on = multiply.outer(rates[senders, k], rates[k, :k])
        rates[senders, :k] = add(rates[senders, :k], passed_on)

    # Put them back. Each must send out what the locations before it send in.
    factor = np.full(len(rates), one)
    for k in range(1, len(rates)):
        factor[k] = add.reduce(multiply(factor[:k], rates[:k, k]))
    return factor


def _checked_fleet(fleet: Any) -> int:
    """The number of vehicles, which must be whole."""
    is_number = isinstance(fleet, Real) and not isinstance(fleet, bool)
    if is_number and fleet > MOST_VEHICLES:
        raise ValueError(
            f"fleet is {fleet!r}. Give at most {MOST_VEHICLES:,} vehicles. If demand is a count "
            "over many time slots, bring it down to one slot with net.scaled."
        )
    if not is_number or fleet < 1 or fleet % 1 != 0:
        raise ValueError(f"fleet is {fleet!r}. Give a whole number of vehicles, 1 or more.")
    return int(fleet)


def _checked_prices(net: Network, price: Any) -> Floats:
    """A price for each arc, with exactly 1 where the arc is closed but for rounding."""
    from_pandas = hasattr(price, "iloc")  # its labels look like attributes
    if hasattr(price, "price") and hasattr(price, "payoff") and not from_pandas:
        summary = repr(price).partition("\n")[0]
        raise ValueError(f"price is {summary}, a whole result. Give its .price.")
    prices = per_arc(net, price, "price", missing=None, allowed=_PRICES)

    with np.errstate(over="ignore"):
        rate = net.demand * (1 - prices)
        bound_on_fares = (rate * (2 - prices)) @ net.travel_time
    if not np.isfinite(bound_on_fares):
        raise ValueError("price is so far below 0 that the fares overflow. Raise it.")

    is_open = rate > _PRICE_ROUNDING * net.demand.min()
    return np.where(is_open, prices, 1.0)

"""Optimal prices, by Newton's method on the dual function. Chapter 5 derives the method.

Give each location a potential λ, and charge a ride from i to j the toll λᵢ - λⱼ. An arc with
the ad revenue a and the cost c has the margin m = 1 + a - c. If its travel time is ξ, the toll
leaves it the net margin s = m - (λᵢ - λⱼ)/ξ. Of the arc's demand θ it is then best to serve the
share max(s, 0)/2, and all the arcs together earn

    g(λ) = Σ θξ max(s, 0)²/4.

This is the dual function. Where it is least, the vehicles balance and the prices are optimal.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from adlib._arguments import PerArc, costs, per_arc
from adlib._cycles import warn_that_nothing_runs
from adlib._display import above_settings, table_html, with_settings
from adlib._docstrings import fill_docstring
from adlib.certificate import ROUNDING, certify, sum_of_products
from adlib.circuit import Circuit
from adlib.electrical import centred, drop, outflow
from adlib.errors import SolverError
from adlib.network import Floats, Mask, Network, arc_table, frozen

if TYPE_CHECKING:
    import pandas as pd

ARMIJO_SHARE = 1e-4
"""A step is taken if g falls by at least this share of what its slope promises."""


@dataclass(frozen=True, eq=False, repr=False)
class Prices:
    """The best price of every arc, and what comes of it. :func:`optimal_prices` returns one.

    An array with an entry for each arc is in the order of ``network.arcs``.

    Attributes
    ----------
    network : Network
        The city that was priced.
    price : array
        What a rider pays on each arc, for each time slot of the ride. It is exactly 1 on a
        closed arc, which carries nobody.
    flow : array
        The vehicles that set out on each arc in a time slot.
    multiplier : array
        For each arc, the multiplier μ of the rule that its price is at most 1. It is positive
        only on closed arcs.
    potential : array
        What a vehicle is worth at each location, λ, in the order of ``network.locations``. The
        mean is 0 in each component. If closed arcs split the circuit, it is one of many
        optimal choices.
    arc_payoff : array
        The fleet's profit on each arc, for a time slot.
    arc_surplus : array
        What the riders of each arc would have been willing to pay, less what they do pay, for a
        time slot.
    payoff : float
        The total of ``arc_payoff``.
    consumer_surplus : float
        The total of ``arc_surplus``.
    gap : float
        The relative duality gap: no prices could earn more than this share above ``payoff``.
    steps : int
        How many Newton steps were taken. Each solves one circuit.

    References
    ----------
    Chapters 1 and 2 of the book.

    Examples
    --------
    >>> best = adlib.optimal_prices(adlib.examples.triangle())
    >>> best.to_frame()[["origin", "destination", "price", "flow"]]
       origin  destination  price  flow
    0       1            2   0.82  0.72
    1       1            3   0.79  0.42
    2       2            3   0.76  0.72
    3       3            1   0.81  1.14
    """

    network: Network
    price: Floats
    flow: Floats
    multiplier: Floats
    potential: Floats
    arc_payoff: Floats
    arc_surplus: Floats
    payoff: float
    consumer_surplus: float
    gap: float
    steps: int

    @property
    def closed(self) -> Mask:
        """Whether each arc is priced at 1 and carries nothing."""
        return self.flow == 0

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the result.

        Returns
        -------
        pandas.DataFrame
            A row for each arc, with its price, flow, multiplier, payoff and consumer surplus.
        """
        return arc_table(
            self.network,
            price=self.price,
            flow=self.flow,
            multiplier=self.multiplier,
            payoff=self.arc_payoff,
            consumer_surplus=self.arc_surplus,
        )

    def __repr__(self) -> str:
        closed = f"{self.closed.sum():,} of {len(self.flow):,} arcs closed"
        return above_settings(f"Prices(payoff {self.payoff:.6g}, {closed})", self)

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())


@fill_docstring
def optimal_prices(net: Network, cost: PerArc = 0.6, ad_revenue: PerArc = 0.0) -> Prices:
    """Find the prices that earn a taxi fleet the most while its vehicles stay balanced.

    The fleet sets a price p on each arc, for each time slot of a ride, and the share 1 - p of
    that arc's demand rides. Each slot of a ride earns the price and the ad revenue, less the
    cost. Vehicles move only with riders, so as many rides must leave each location as arrive.

    The answer is exact on any network. It may close an arc, by a price of 1. With large ads a
    price may be negative, and then more than the arc's demand rides. To forbid that, use
    :func:`optimal_plan` with ``Uniform(max_share=1)``.

    Parameters
    ----------
    %(net)s
    %(cost)s
    %(ad_revenue)s

    Returns
    -------
    Prices
        The price and flow of each arc, the fleet's payoff, and the riders' surplus.

    Raises
    ------
    SolverError
        If the answer cannot be proved optimal and balanced, to one part in a billion.

    Warns
    -----
    AdlibWarning
        If every arc closes. The message says why.

    See Also
    --------
    optimal_plan : The same with empty vehicles, a limited fleet or another demand curve.
    price_sensitivity : How these prices respond to an ad.

    References
    ----------
    Chapter 1 of the book states the problem, and chapter 5 derives the method. The model is
    that of %(paper)s.

    Examples
    --------
    Three times as many people want to ride from A to B as back, so that way is more expensive.

    >>> net = adlib.Network.from_arcs([("A", "B", 3, 1), ("B", "A", 1, 1)])
    >>> adlib.optimal_prices(net, cost=0.6).price
    array([0.9, 0.7])

    An ad on the busy arc lowers both prices, since more vehicles must come back.

    >>> best = adlib.optimal_prices(net, cost=0.6, ad_revenue={("A", "B"): 0.4})
    >>> best.price
    array([0.85, 0.55])
    >>> best
    Prices(payoff 0.27, 0 of 2 arcs closed)
      Solved with cost 0.6 and ad revenue up to 0.4 on 1 of 2 arcs.
    """
    ads = per_arc(net, ad_revenue, "ad_revenue")
    arc_cost = costs(net, cost)
    best = solve(net, margin=1 + ads - arc_cost)
    if best.payoff == 0:
        warn_that_nothing_runs(net)
    return with_settings(best, cost=arc_cost, ad_revenue=ads)


def net_margin(net: Network, margin: Floats, potential: Floats) -> Floats:
    """Each arc's margin after its toll, s = m - (λᵢ - λⱼ)/ξ. An arc is open where s > 0."""
    return margin - drop(net, potential) / net.travel_time


def dual_terms(net: Network, margin: Floats, potential: Floats) -> Floats:
    """Each arc's term of the dual function g. Their sum bounds the payoff, whatever λ is."""
    s = net_margin(net, margin, potential)
    return net.demand * net.travel_time / 4 * np.maximum(s, 0) ** 2


def solve(net: Network, margin: Floats, start: Floats | None = None) -> Prices:
    """Minimise g by Newton's method, from λ = ``start`` or from 0. The margins are not checked.

    As long as the same arcs stay open, g is a quadratic whose Hessian is half the Laplacian of
    those arcs. So a Newton step is one solve of their circuit.
    """
    conductance = net.demand / net.travel_time
    rider_slots = net.demand * net.travel_time  # θξ, each arc's factor in g
    rounding = ROUNDING * margin.max()
    circuit = Circuit(net)

    if start is None:
        potential = np.zeros(len(net.locations))
        s = margin
    else:
        potential = start
        s = net_margin(net, margin, start)

    for steps in range(1, step_limit(len(potential)) + 1):
        # 1. Wire up the open arcs. One that is on the point of closing stays in the circuit, or
        # rounding would move it in and out for ever.
        wired = s > -rounding
        circuit.rewire(np.where(wired, conductance, 0.0))

        # 2. Find the change in λ that would balance the vehicles. An open arc carries θs/2 of
        # them. A step d makes the locations lose Ld/2 fewer, so solve Ld = twice what they lose.
        current = outflow(net, np.where(wired, net.demand * s, 0.0))
        step = circuit.voltages(current)
        fall = drop(net, step) / net.travel_time  # how far the whole step lowers each s

        # 3. If an arc opens or closes on the way, this was the wrong circuit. Halve the step
        # until g falls enough, and wire the circuit again.
        if opens_or_closes(wired, s - fall, rounding):
            length = step_length(rider_slots, s, fall)
            potential = potential + length * step
            s = s - length * fall
            continue

        # 4. Otherwise the whole step reaches the minimum. Should rounding have spoilt it, the
        # certificate fails, and the next step refines it.
        potential = _with_mean_zero(net, circuit, potential + step)
        s = net_margin(net, margin, potential)
        answer = _prices_if_optimal(net, margin, potential, s, steps)
        if answer is not None:
            return answer

    raise SolverError(
        f"No prices could be certified in {steps} steps. Demands, times or ads probably "
        "span too many orders of magnitude; leave out the arcs with next to no demand."
    )


def step_limit(unknowns: int) -> int:
    """How many Newton steps to try.

    A few are usual. But if most arcs close and the demands are far apart, each step may wire in
    only one more location.
    """
    return 199 + unknowns


def opens_or_closes(wired: Mask, s_after: Floats, rounding: Floats | float) -> bool:
    """Whether a step that leads to the net margins ``s_after`` changes which arcs are open."""
    closes = wired & (s_after < -rounding)
    opens = ~wired & (s_after > rounding)
    return bool(closes.any() or opens.any())


def step_length(rider_slots: Floats, s: Floats, fall: Floats) -> float:
    """Halve a step until it meets Armijo's condition: g falls by a fair share of its slope.

    The function that falls is Σ rider_slots max(s, 0)², which is 4g.
    """
    before = np.maximum(s, 0)
    slope = -2 * sum_of_products(rider_slots, before, fall)
    length = 1.0
    while length > 1e-12:
        after = np.maximum(s - length * fall, 0)
        # This is after² - before², taken arc by arc so that busy arcs do not drown quiet ones.
        change = sum_of_products(rider_slots, after - before, after + before)
        if change <= ARMIJO_SHARE * length * slope:
            return length
        length /= 2
    return 1.0  # the slope is lost in rounding, and the certificate will judge the outcome


def best_shares(margin: Floats, s: Floats) -> Floats:
    """The share of each arc's demand to serve, 1 - p. It is exactly 0 if s is only rounding."""
    is_open = s > ROUNDING * margin.max()
    return np.where(is_open, s / 2, 0.0)


def _with_mean_zero(net: Network, circuit: Circuit, potential: Floats) -> Floats:
    """Potentials with the same tolls, whose mean is 0 in each component of the network."""
    if circuit.is_connected:  # then so is the network, which saves a search for its components
        return potential - potential.mean()
    return centred(net, potential)


def _prices_if_optimal(
    net: Network, margin: Floats, potential: Floats, s: Floats, steps: int
) -> Prices | None:
    """The prices at this λ, if their flows balance and their payoff meets the bound g(λ)."""
    rider_slots = net.demand * net.travel_time
    share = best_shares(margin, s)
    flow = net.demand * share
    arc_payoff = rider_slots * share * (margin - share)
    payoff = float(arc_payoff.sum())

    positive_s = np.maximum(s, 0)
    bound = sum_of_products(rider_slots, positive_s, positive_s) / 4
    certificate = certify(
        net, margin, gap=bound - payoff, scale=bound, imbalance=outflow(net, flow)
    )
    if not certificate.holds:
        return None

    arc_surplus = rider_slots * share**2 / 2
    firmly_closed = s < -ROUNDING * margin.max()
    multiplier = np.where(firmly_closed, -rider_slots * s, 0.0)
    return Prices(
        network=net,
        price=frozen(1 - share),
        flow=frozen(flow),
        multiplier=frozen(multiplier),
        potential=frozen(potential),
        arc_payoff=frozen(arc_payoff),
        arc_surplus=frozen(arc_surplus),
        payoff=payoff,
        consumer_surplus=float(arc_surplus.sum()),
        gap=certificate.gap,
        steps=steps,
    )

"""Fleets that compete in quantities, by Newton's method on a dual function. See chapter 15.

Each fleet has its own potentials λ, and so its own net margin s on each arc, as in pricing.py. Let
y be the share of an arc's demand that all the fleets serve together. A fleet's *lead* is s - y,
and its best share is max(s - y, 0). These shares must add up to y, which settles y. Then

    G(λ) = Σ θξ (y² + the sum of the fleets' squared shares)/2

is the dual function. Where it is least, each fleet's vehicles balance, and that is the
equilibrium. An array has a row for each fleet.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from adlib._arguments import PerArc, costs, per_arc, require_network
from adlib._cycles import warn_that_nothing_runs
from adlib._display import above_settings, table_html, with_settings
from adlib._docstrings import fill_docstring
from adlib._lists import Meaning, doubt_list, doubt_square, is_plain_list
from adlib.beyond._fleet_step import newton_step, outflows, tolls_per_slot
from adlib.certificate import ROUNDING, certify
from adlib.circuit import Circuit
from adlib.electrical import centred
from adlib.errors import SolverError
from adlib.network import Floats, Mask, Network, arc_table, frozen
from adlib.pricing import ARMIJO_SHARE, dual_terms, opens_or_closes, step_limit

if TYPE_CHECKING:
    import pandas as pd

_PAYOFFS_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium:
    """The flows of competing fleets, none of which gains by a change of its own.

    :func:`equilibrium` returns one. The F fleets are in the order of its ``ad_revenues``, and
    the arcs in the order of ``network.arcs``.

    Attributes
    ----------
    network : Network
        The city in which the fleets compete.
    price : array
        What a rider pays on each arc, for each time slot of the ride, to whichever fleet. It is
        exactly 1 where no fleet runs.
    flow : (F, arcs) array
        The vehicles of each fleet that set out on each arc in a time slot. It is exactly 0 on
        an arc that the fleet has closed.
    potential : (F, N) array
        What a vehicle is worth to each fleet at each location, λ. The mean is 0 in each
        component. If a fleet's closed arcs split its circuit, it is one of many choices.
    payoff : (F,) array
        Each fleet's profit, for a time slot.
    consumer_surplus : float
        What the riders would have been willing to pay, less what they do pay, for a time slot.
    gap : float
        No fleet could gain more than this share of the total payoff by changing its own flows.
    steps : int
        How many Newton steps were taken.

    References
    ----------
    Chapter 15 of the book.

    Examples
    --------
    >>> adlib.equilibrium(adlib.examples.shuttle(), [{(1, 2): 0.2}, 0.0]).to_frame()
       origin  destination  price  flow_0  flow_1
    0       1            2   0.85     0.3    0.15
    1       2            1   0.55     0.3    0.15
    """

    network: Network
    price: Floats
    flow: Floats
    potential: Floats
    payoff: Floats
    consumer_surplus: float
    gap: float
    steps: int

    @property
    def closed(self) -> Mask:
        """Whether each fleet carries nothing on each arc."""
        return self.flow == 0

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the result.

        Returns
        -------
        pandas.DataFrame
            A row for each arc, with its price and a column of flows for each fleet.
        """
        flows = {f"flow_{f}": flow for f, flow in enumerate(self.flow)}
        return arc_table(self.network, price=self.price, **flows)

    def __repr__(self) -> str:
        payoffs = [f"{payoff:.6g}" for payoff in self.payoff[:_PAYOFFS_SHOWN]]
        if len(self.payoff) > _PAYOFFS_SHOWN:
            payoffs.append("...")
        return above_settings(f"Equilibrium(payoff by fleet {', '.join(payoffs)})", self)

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())


@fill_docstring
def equilibrium(
    net: Network, ad_revenues: Sequence[PerArc] = (0.0, 0.0), cost: PerArc = 0.6
) -> Equilibrium:
    """Find the flows of competing taxi fleets at which none can gain by a change of its own.

    Each fleet chooses how many riders to carry on each arc, and must keep its own vehicles
    balanced. Riders do not care whose vehicle comes, so an arc has one price: that at which the
    fleets' total finds riders. This is Cournot competition, and it has exactly one equilibrium.

    The answer is exact on any network. A fleet may close some arcs, or all of them.

    Parameters
    ----------
    %(net)s
    ad_revenues : list with an entry for each fleet
        What advertisers pay that fleet for each time slot of a ride. An entry is a number, an
        array in arc order, a mapping from arcs, or a column name. One entry gives a monopoly.
        The fleets all have the same cost, so count a fleet's saving in cost as ad revenue.
    %(cost)s

    Returns
    -------
    Equilibrium
        The price of each arc, each fleet's flows and payoff, and the riders' surplus.

    Raises
    ------
    SolverError
        If it cannot be proved, to one part in a billion, that every fleet is balanced and has
        nothing to gain.

    Warns
    -----
    AdlibWarning
        If nobody rides. Also if a plain list or a square array could be by fleet or by arc,
        because there are as many of each.

    See Also
    --------
    adlib.optimal_prices : The prices of a fleet with no rival.

    References
    ----------
    Chapter 15 of the book.

    Examples
    --------
    The first of two fleets has ads on two arcs of the triangle.

    >>> ads = {(1, 2): 0.1, (2, 3): 0.1}
    >>> adlib.equilibrium(adlib.examples.triangle(), ad_revenues=[ads, 0.0])
    Equilibrium(payoff by fleet 0.554667, 0.346667)
      Solved with 2 fleets, cost 0.6, ad revenue up to 0.1 on 2 of 4 arcs for fleet 0
      and no ad revenue for fleet 1.
    """
    ads = ads_by_fleet(net, ad_revenues)
    arc_cost = common_cost(net, cost, fleets=len(ads))
    found = _solve(net, margin=1 + ads - arc_cost)
    if not found.payoff.any():
        warn_that_nothing_runs(net)
    return with_settings(found, fleets=len(ads), cost=arc_cost, ad_revenue=ads)


def ads_by_fleet(net: Network, ad_revenues: Any) -> Floats:
    """The checked ad revenues, with a row for each fleet."""
    require_network(net)
    _require_list_of_fleets(ad_revenues)
    arcs = len(net.demand)
    by_fleet = Meaning("fleet", f"[[a] * {arcs} for a in ad_revenues]")
    by_arc = Meaning("arc", "[ad_revenues, 0.0], in which the rival has no ads")
    # Two fleets are usual, so a list of two is not refused.
    doubt_list(ad_revenues, "ad_revenues", arcs, taken=by_fleet, other=by_arc, refuse=arcs > 2)
    ads = np.array([per_arc(net, own, f"ad_revenues[{f}]") for f, own in enumerate(ad_revenues)])
    doubt_square(ad_revenues, "ad_revenues", row="fleet")
    return ads


def common_cost(net: Network, cost: PerArc, fleets: int) -> Floats:
    """The checked cost of each arc. The fleets share it, though a list may be meant by fleet."""
    arcs = len(net.demand)
    by_arc = Meaning("arc", "dict(zip(net.arcs, cost))")
    by_fleet = Meaning(
        "fleet",
        "cost=max(cost), and add each fleet's saving to its ads: with no others, "
        f"ad_revenues=[[max(cost) - c] * {arcs} for c in cost]",
    )
    if fleets != arcs and is_plain_list(cost, fleets):
        raise ValueError(
            f"cost has a number for each fleet, but the network has {arcs} arcs and the fleets "
            f"share one cost on each. For values by fleet, give {by_fleet.spelling}."
        )
    arc_cost = costs(net, cost)
    doubt_list(cost, "cost", fleets, taken=by_arc, other=by_fleet)
    return arc_cost


def gain_bounds(net: Network, margin: Floats, share: Floats, potential: Floats) -> Floats:
    """The most that each fleet could gain by leaving its balanced shares, whatever its λ is.

    A fleet is a monopolist whose margins are cut by its rivals' shares, so the dual function of
    pricing.py bounds what it could earn.
    """
    cut_margin = margin - (share.sum(axis=0) - share)
    most = np.array([dual_terms(net, cut_margin[f], potential[f]) for f in range(len(margin))])
    earned = net.demand * net.travel_time * share * (cut_margin - share)
    return (most - earned).sum(axis=1)


def _solve(net: Network, margin: Floats) -> Equilibrium:
    """Minimise G by Newton's method, from λ = 0."""
    conductance = net.demand / net.travel_time
    rounding = ROUNDING * margin.max()
    circuits = [Circuit(net, conductance) for _ in margin]

    potential = np.zeros((len(margin), len(net.locations)))
    s = margin
    lead = _leads(s)

    for steps in range(1, step_limit(potential.size) + 1):
        # 1. Wire up each fleet's open arcs. One that is on the point of closing stays in the
        # circuit, or rounding would move it in and out for ever.
        wired = lead > -rounding
        for f, circuit in enumerate(circuits):
            circuit.rewire(np.where(wired[f], conductance, 0))

        # 2. Find the change in λ that would balance every fleet's vehicles.
        imbalance = outflows(net, np.where(wired, lead, 0))
        step = newton_step(net, circuits, wired, imbalance)
        fall = tolls_per_slot(net, step)  # how far the whole step lowers each s
        lead_after = _leads(s - fall)

        # 3. If a fleet opens or closes an arc on the way, these were the wrong circuits. Go as
        # far as G falls well, and wire them again.
        if opens_or_closes(wired, lead_after, rounding):
            length, lead = _line_search(net, s, fall, lead, lead_after)
            potential = potential + length * step
            s = s - length * fall
            continue

        # 4. Otherwise the whole step reaches the minimum. Should rounding have spoilt it, the
        # certificate fails, and the next step refines it.
        potential = _with_mean_zero(net, circuits, potential + step)
        s = margin - tolls_per_slot(net, potential)
        lead = _leads(s)
        share = np.where(lead > rounding, lead, 0)
        answer = _equilibrium_if_certified(net, margin, potential, share, steps)
        if answer is not None:
            return answer

    raise SolverError(
        f"No equilibrium could be certified in {steps} steps. Demands, times or ads probably "
        "span too many orders of magnitude; leave out the arcs with next to no demand."
    )


def _leads(s: Floats) -> Floats:
    """Each fleet's net margin less the total share y. Where that is positive, it is its share.

    If k fleets serve an arc, they have its k largest net margins, and y = (s₁ + … + sₖ)/(k + 1).
    Any other k leaves out a positive share or adds a negative one, and so gives no more. So y is
    the largest of these values, or 0.
    """
    largest_first = np.sort(s, axis=0)[::-1]
    k = np.arange(1, len(s) + 1)[:, None]
    total_if_k_serve = largest_first.cumsum(axis=0) / (k + 1)
    return s - total_if_k_serve.max(axis=0, initial=0)


def _line_search(
    net: Network, s: Floats, fall: Floats, lead: Floats, lead_after: Floats
) -> tuple[float, Floats]:
    """Halve a step until it meets Armijo's condition, and return its length and the leads there.

    This is pricing.step_length for the function 2G, whose shares do not move in straight lines.
    ``lead`` and ``lead_after`` are the leads at the two ends of the whole step.
    """
    weight = net.demand * net.travel_time
    before = np.maximum(lead, 0)
    slope = -2 * (weight * before * fall).sum()
    length = 1.0
    trial_lead = lead_after
    while length > 1e-12:
        after = np.maximum(trial_lead, 0)
        # Each change is after² - before², taken arc by arc so that busy arcs do not drown quiet
        # ones.
        difference, total = after - before, after + before
        change_for_all = difference.sum(axis=0) * total.sum(axis=0)
        change_for_each = (difference * total).sum(axis=0)
        change = (weight * (change_for_all + change_for_each)).sum()
        if change <= ARMIJO_SHARE * length * slope:
            return length, trial_lead
        length /= 2
        trial_lead = _leads(s - length * fall)
    return 1.0, lead_after  # the slope is lost in rounding, and the certificate will judge


def _with_mean_zero(net: Network, circuits: list[Circuit], potential: Floats) -> Floats:
    """Potentials with the same tolls, whose mean is 0 in each component of the network."""
    if any(circuit.is_connected for circuit in circuits):  # then so is the network
        return potential - potential.mean(axis=1, keepdims=True)
    return np.array([centred(net, row) for row in potential])


def _equilibrium_if_certified(
    net: Network, margin: Floats, potential: Floats, share: Floats, steps: int
) -> Equilibrium | None:
    """The answer, if every fleet balances and none could gain by a change of its own."""
    weight = net.demand * net.travel_time
    total_share = share.sum(axis=0)
    payoff = (weight * share * (margin - total_share)).sum(axis=1)

    largest_gain = abs(gain_bounds(net, margin, share, potential)).max()
    certificate = certify(
        net, margin, gap=largest_gain, scale=payoff.sum(), imbalance=outflows(net, share)
    )
    if not certificate.holds:
        return None

    return Equilibrium(
        network=net,
        price=frozen(1 - total_share),
        flow=frozen(net.demand * share),
        potential=frozen(potential),
        payoff=frozen(payoff),
        consumer_surplus=float((weight * total_share**2).sum() / 2),
        gap=certificate.gap,
        steps=steps,
    )


def _require_list_of_fleets(ad_revenues: Any) -> None:
    advice = (
        "Give a list with an entry for each fleet: [ads, 0.0] if only the first of two has "
        "the ads, [ads, ads] if both have them, or [ads] for a monopoly."
    )
    has_rows = isinstance(ad_revenues, np.ndarray) and ad_revenues.ndim == 2
    if not (has_rows or isinstance(ad_revenues, list | tuple)):
        raise ValueError(f"ad_revenues is of type {type(ad_revenues).__name__}. {advice}")
    if len(ad_revenues) == 0:
        raise ValueError(f"ad_revenues is empty. {advice}")

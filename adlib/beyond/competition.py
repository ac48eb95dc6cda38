"""Fleets that compete in quantities, by Newton's method on a dual function. See chapter 15."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from adlib._arguments import PerArc, costs, per_arc, require_network
from adlib._display import table_html
from adlib.certificate import ROUNDING, certify
from adlib.circuit import Circuit
from adlib.electrical import centred, outflow
from adlib.errors import SolverError, warn
from adlib.network import Floats, Network, arc_table, frozen
from adlib.pricing import dual_terms, opens_or_closes, step_limit

if TYPE_CHECKING:
    import pandas as pd

_DIRECT_LIMIT = 700  # the most potentials, over all fleets, for which the Hessian is formed


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium:
    """Flows from which no fleet would deviate. Fleets are in the order of ``ad_revenues``.

    Attributes
    ----------
    network : Network
    price : array
        Each arc's price, which all fleets share. Exactly 1 where none of them runs.
    flow : array, with a row for each fleet
        Exactly 0 on an arc that the fleet has closed.
    potential : array, with a row for each fleet
        Its own λ, with mean 0 in each component. One of many, if its circuit is in parts.
    payoff : array
        Each fleet's payoff, for a time slot.
    consumer_surplus : float
    gap : float
        The certificate: no fleet could gain more than this share of the total payoff.
    steps : int
        How many Newton steps were taken.

    Examples
    --------
    >>> import adlib
    >>> equilibrium(adlib.examples.shuttle(), [{(1, 2): 0.2}, 0.0]).to_frame()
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
    def closed(self) -> NDArray[np.bool_]:
        """Whether each fleet carries nothing on each arc."""
        return self.flow == 0

    def to_frame(self) -> pd.DataFrame:
        """A table with a row for each arc, and a column of flows for each fleet."""
        flows = {f"flow_{f}": flow for f, flow in enumerate(self.flow)}
        return arc_table(self.network, price=self.price, **flows)

    def __repr__(self) -> str:
        payoffs = [f"{payoff:.6g}" for payoff in self.payoff[:5]] + ["..."] * (len(self.payoff) > 5)
        return f"Equilibrium(payoff by fleet {', '.join(payoffs)})"

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())


def equilibrium(
    net: Network, ad_revenues: Sequence[PerArc] = (0.0, 0.0), cost: PerArc = 0.6
) -> Equilibrium:
    """The one equilibrium of fleets that each choose balanced flows, and share each arc's price.

    Exact on any network: a fleet may close some arcs, or all of them.

    Parameters
    ----------
    net : Network
    ad_revenues : list, with an entry for each fleet
        An entry is a number, an array in arc order, a mapping from arcs, or a column name.
        One entry gives the monopoly. Count a fleet's saving in cost as ad revenue.
    cost : number, array in arc order, mapping from arcs, or column name
        The paper's c, which is the same for every fleet. At least 0 and below 1.

    Raises
    ------
    SolverError
        If a fleet's imbalance, or what it could gain, cannot be brought below 1e-9.

    Examples
    --------
    >>> import adlib
    >>> equilibrium(adlib.examples.triangle(), ad_revenues=[{(1, 2): 0.1, (2, 3): 0.1}, 0.0])
    Equilibrium(payoff by fleet 0.554667, 0.346667)
    """
    margin = 1 + ads_by_fleet(net, ad_revenues) - costs(net, cost)
    conductance, rounding = net.demand / net.travel_time, ROUNDING * margin.max()
    potential, slack = np.zeros((len(margin), len(net.locations))), margin
    lead = _lead(slack)
    newton_step = _direct_step if potential.size <= _DIRECT_LIMIT else _iterated_step
    circuits: list[Circuit] = []
    for steps in range(1, step_limit(potential.size) + 1):
        # Arcs on the point of closing stay in the circuit, or rounding would flip them for ever.
        wired = lead > -rounding
        for circuit, own in zip(circuits, wired, strict=False):
            circuit.rewire(conductance * own)
        circuits = circuits or [Circuit(net, conductance * own) for own in wired]
        step = newton_step(net, circuits, wired, _outflows(net, lead * wired))
        fall = _falls(net, step)
        after = _lead(slack - fall)
        if opens_or_closes(wired, after, rounding):
            length, lead = _line_search(net, slack, fall, lead, after)
            potential, slack = potential + length * step, slack - length * fall
            continue
        potential = potential + step
        if all(circuit.part.any() for circuit in circuits):
            potential = np.array([centred(net, own) for own in potential])
        else:  # some circuit is in one part, so no search for components is needed
            potential -= potential.mean(axis=1, keepdims=True)
        slack = margin - _falls(net, potential)
        lead = _lead(slack)
        if answer := _certified(net, margin, potential, np.where(lead > rounding, lead, 0), steps):
            return answer
    raise SolverError(
        f"No equilibrium could be certified in {steps} steps. Demands, times or ads probably "
        "span too many orders of magnitude; leave out the arcs with next to no demand."
    )


def ads_by_fleet(net: Network, ad_revenues: Any) -> Floats:
    """A row of ad revenues for each fleet. What could be one fleet's ads is not taken for many."""
    require_network(net)
    rows = isinstance(ad_revenues, np.ndarray) and ad_revenues.ndim == 2
    if not (rows or isinstance(ad_revenues, list | tuple)) or len(ad_revenues) == 0:
        empty = rows or isinstance(ad_revenues, list | tuple)
        raise ValueError(
            f"ad_revenues is {'empty' if empty else f'of type {type(ad_revenues).__name__}'}. "
            "Give a list with an entry for each fleet: [ads, 0.0] if only the first of two has "
            "the ads, [ads, ads] if both have them, or [ads] for a monopoly."
        )
    arcs = len(net.demand)
    numbers = len(ad_revenues) == arcs and all(isinstance(a, Real) for a in ad_revenues)
    if numbers and len(set(ad_revenues)) > 1:
        doubt = (
            f"ad_revenues has {arcs} numbers, which could be one for each fleet or for each arc. "
            f"For fleets, give [[a] * {arcs} for a in ad_revenues]. For one fleet's ads, and a "
            "rival with none, give [ad_revenues, 0.0]."
        )
        if arcs > 2:
            raise ValueError(doubt)
        warn(f"{doubt} They were read as two fleets.")
    return np.array([per_arc(net, a, f"ad_revenues[{f}]") for f, a in enumerate(ad_revenues)])


def gain_bounds(net: Network, margin: Floats, share: Floats, potential: Floats) -> Floats:
    """The most that each fleet could gain by leaving its balanced shares, whatever its λ is."""
    left = margin - (share.sum(axis=0) - share)  # the margins that its rivals leave it
    most = np.array([dual_terms(net, m, own) for m, own in zip(left, potential, strict=True)])
    return (most - net.demand * net.travel_time * share * (left - share)).sum(axis=1)


def _falls(net: Network, potential: Floats) -> Floats:
    return (potential.take(net.tail, 1) - potential.take(net.head, 1)) / net.travel_time


def _outflows(net: Network, share: Floats) -> Floats:
    return np.array([outflow(net, own) for own in net.demand * share])


def _lead(slack: Floats) -> Floats:
    """Each net margin less the total share y. Where that is positive, it is the fleet's share."""
    best_first = np.sort(slack, axis=0)[::-1]
    totals = best_first.cumsum(axis=0) / np.arange(2, len(slack) + 2)[:, None]
    return slack - totals.max(axis=0, initial=0)


def _direct_step(
    net: Network, circuits: list[Circuit], wired: NDArray[np.bool_], excess: Floats
) -> Floats:
    """The change in λ that balances every fleet, if no arc opens or closes.

    The Hessian has a Laplacian for each pair of fleets.
    """
    fleets, n = excess.shape
    response = (np.eye(fleets)[:, :, None] - wired / (1 + wired.sum(axis=0))) * wired[:, None]
    entry = np.arange(fleets**2)[:, None] * n * n + net.tail * n + net.head
    weights = (response * (net.demand / net.travel_time)).ravel()
    blocks = np.bincount(entry.ravel(), weights, excess.size**2).reshape(fleets, fleets, n, n)
    blocks = -(blocks + blocks.swapaxes(2, 3))
    blocks[:, :, range(n), range(n)] = -blocks.sum(axis=3)
    hessian, current = blocks.swapaxes(1, 2).reshape(excess.size, -1), excess.flatten()
    grounds = np.concatenate([f * n + circuit.grounds for f, circuit in enumerate(circuits)])
    hessian[grounds] = hessian[:, grounds] = current[grounds] = 0
    hessian[grounds, grounds] = 1
    _, step, failed = lapack.dposv(hessian.T, current, lower=True, overwrite_a=True)
    return _iterated_step(net, circuits, wired, excess) if failed else step.reshape(fleets, n)


def _iterated_step(
    net: Network, circuits: list[Circuit], wired: NDArray[np.bool_], excess: Floats
) -> Floats:
    """The same step by conjugate gradients, preconditioned by the fleets' own circuits.

    With F fleets those are within a factor F + 1 of the Hessian, whatever the demands are.
    """
    step, direction, sizes = np.zeros_like(excess), np.zeros_like(excess), [np.inf]
    present = wired.astype(float)
    reaction = 1 / (1 + present.sum(axis=0))
    for _ in range(50 + 5 * len(circuits)):
        voltage = np.array([c.voltages(own) for c, own in zip(circuits, excess, strict=True)])
        sizes.append((voltage * excess).sum())
        if sizes[-1] <= max(1e-26 * sizes[1], 0):
            break
        direction = voltage + sizes[-1] / sizes[-2] * direction
        fall = _falls(net, direction) * present
        relief = _outflows(net, (fall - reaction * fall.sum(axis=0)) * present)
        if (curvature := (direction * relief).sum()) <= 0:
            break
        length = sizes[-1] / curvature
        step, excess = step + length * direction, excess - length * relief
    return step


def _line_search(
    net: Network, slack: Floats, fall: Floats, lead: Floats, full: Floats
) -> tuple[float, Floats]:
    """Halve the step until the dual function falls by a fair share of what its slope promises."""
    weight, before = net.demand * net.travel_time, np.maximum(lead, 0)
    slope = -2 * (weight * before * fall).sum()
    for length in 0.5 ** np.arange(40):
        lead = full if length == 1 else _lead(slack - length * fall)
        # Differences are taken arc by arc, so that busy arcs do not drown quiet ones.
        less, more = np.maximum(lead, 0) - before, np.maximum(lead, 0) + before
        change = less.sum(axis=0) * more.sum(axis=0) + (less * more).sum(axis=0)
        if (weight * change).sum() <= 1e-4 * length * slope:
            return length, lead
    return 1.0, full  # the slope is lost in rounding, and the certificate will judge the outcome


def _certified(
    net: Network, margin: Floats, potential: Floats, share: Floats, steps: int
) -> Equilibrium | None:
    """The answer, if every fleet balances and none could gain by deviating."""
    weight, total = net.demand * net.travel_time, share.sum(axis=0)
    payoff = (weight * share * (margin - total)).sum(axis=1)
    largest_gain = abs(gain_bounds(net, margin, share, potential)).max()
    certificate = certify(
        net, margin, gap=largest_gain, scale=payoff.sum(), imbalance=_outflows(net, share)
    )
    if not certificate.holds:
        return None
    return Equilibrium(
        network=net,
        price=frozen(1 - total),
        flow=frozen(net.demand * share),
        potential=frozen(potential),
        payoff=frozen(payoff),
        consumer_surplus=float((weight * total**2).sum() / 2),
        gap=certificate.gap,
        steps=steps,
    )

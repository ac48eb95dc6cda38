"""A day with a parking cost, by the method of multipliers on a circuit of all its periods.

The circuit has a node for each location in each period. Waiting is one more arc, from a node to
the same location a period later. Every arc carries the flow

    conductance * max(voltage, 0) / 2.

A ride has the conductance θ/ξ and the voltage ξs, where s is its net margin, as in pricing.py. A
wait has no resistance, and Newton's method cannot handle that. So it is lent a conductance w, and
a battery that would by itself keep up the last guess W at its stock. With κ for the parking cost,

    voltage = 2W/w + (the rise in λ over the wait) - κ.

Each round balances that circuit by the Newton steps of chapter 5, takes the flows of the waits as
the next W, and raises w. When W stops changing, λ rises by exactly κ wherever vehicles wait. The
borrowed resistors then have no effect, and the answer is exact.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from adlib.circuit import Circuit
from adlib.electrical import drop, outflow, traffic
from adlib.network import Floats, Network, from_indices
from adlib.pricing import opens_or_closes, step_length, step_limit

_VOLTAGE_ROUNDING = 1e-13  # as a share of the most that a ride can earn
_MOST_ROUNDS = 60

# The penalty is a wait's conductance w, as a multiple of that of the rides at its location.
_FIRST_PENALTY = 1.0
_PENALTY_GROWTH = 10.0
_LARGEST_PENALTY = 1e6


class Candidate(NamedTuple):
    """An answer that is yet to be certified. The arrays have a row for each period."""

    potential: Floats
    stock: Floats
    steps: int


def candidates(
    rides: Network, margin: Floats, periods: int, parking_cost: float
) -> Iterator[Candidate]:
    """Yield the answer of each round in which the stocks have settled. The caller judges them.

    Node tN + i of ``rides`` is location i in period t.
    """
    day = _DayCircuit(rides, margin, periods, parking_cost)
    potential = np.zeros(len(rides.locations))
    stock = np.zeros(len(rides.locations))
    penalty = _FIRST_PENALTY

    for _ in range(_MOST_ROUNDS):
        potential, stock = day.balance(potential, stock, penalty)

        by_period = stock.reshape(periods, -1)
        by_period = by_period - by_period.min(axis=0)  # a vehicle that waits all day is of no use
        stock = by_period.ravel()

        if day.is_settled(potential, stock):
            yield Candidate(potential.reshape(periods, -1), by_period, day.steps)
        penalty = min(_PENALTY_GROWTH * penalty, _LARGEST_PENALTY)


class _DayCircuit:
    """The circuit of a day, whose arcs are the rides and then a wait from each node."""

    def __init__(self, rides: Network, margin: Floats, periods: int, parking_cost: float) -> None:
        nodes = len(rides.locations)
        self.steps = 0  # of Newton's method, in all rounds so far
        self._net = _with_waits(rides, periods)
        self._waits = slice(len(margin), None)
        self._circuit = Circuit(self._net, periods=periods)
        self._parking_cost = parking_cost

        ride_earning = margin * rides.travel_time
        self._earning = np.concatenate([ride_earning, np.full(nodes, -parking_cost)])
        self._ride_conductance = rides.demand / rides.travel_time

        degree = traffic(rides, self._ride_conductance)
        mean_degree = np.tile(degree.reshape(periods, -1).mean(axis=0), periods)
        self._mean_degree = np.where(mean_degree > 0, mean_degree, mean_degree.max())

        # A voltage on a ride, or a current at a node, that is this small is only rounding.
        self._least_voltage = _VOLTAGE_ROUNDING * ride_earning.max()
        self._least_current = self._least_voltage * np.maximum(degree, 1e-3 * self._mean_degree)

    def balance(self, potential: Floats, stock: Floats, penalty: float) -> tuple[Floats, Floats]:
        """Run one round from a guess at λ and W, and return the next guess."""
        net, waits = self._net, self._waits
        conductance = np.concatenate([self._ride_conductance, penalty * self._mean_degree])
        rounding = np.full(len(conductance), self._least_voltage)
        rounding[waits] /= penalty
        voltage = self._earning - drop(net, potential)
        voltage[waits] += 2 * stock / conductance[waits]

        for _ in range(step_limit(len(potential))):
            # 1. Wire up the open arcs, and those on the point of closing.
            wired = voltage > -rounding
            wired_conductance = np.where(wired, conductance, 0)
            self._circuit.rewire(wired_conductance)

            # 2. Find the change in λ that would balance the vehicles, unless they balance already.
            current = outflow(net, wired_conductance * voltage)
            if (abs(current) <= self._least_current).all():
                break
            step = self._circuit.voltages(current)
            fall = drop(net, step)
            self.steps += 1

            # 3. If an arc opens or closes on the way, go as far as pays, and wire it again.
            if opens_or_closes(wired, voltage - fall, rounding):
                length = step_length(conductance, voltage, fall)
                potential = potential + length * step
                voltage = voltage - length * fall
                continue

            # 4. Otherwise the whole step balances them.
            potential = potential + step
            voltage = voltage - fall
            break

        is_waiting = voltage[waits] > rounding[waits]
        return potential, np.where(is_waiting, conductance[waits] * voltage[waits] / 2, 0)

    def is_settled(self, potential: Floats, stock: Floats) -> bool:
        """Whether λ rises by the parking cost where vehicles wait, and by no more elsewhere."""
        rise = potential[self._net.head[self._waits]] - potential
        excess = rise - self._parking_cost
        violation = np.where(stock > 0, abs(excess), excess)
        return bool(violation.max() <= 10 * self._least_voltage)


def _with_waits(rides: Network, periods: int) -> Network:
    """The rides, and then an arc from each node to the same location a period later."""
    node = np.arange(len(rides.locations))
    a_period_later = np.roll(node, -(len(node) // periods))
    tail = np.concatenate([rides.tail, node])
    head = np.concatenate([rides.head, a_period_later])
    unused = np.ones(len(tail))  # only the ends of the arcs are needed
    return from_indices(rides.locations, tail=tail, head=head, demand=unused, travel_time=unused)

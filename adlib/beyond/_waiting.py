"""A day with a parking cost, by the method of multipliers on a circuit of all its periods.

The circuit has a node for each location in each period. Waiting is one more arc, from a node to
the same location a period later. It has no resistance, so it is lent a small one, across which
only the *change* in its stock makes a voltage. Each round solves that circuit by the Newton steps
of chapter 5, and takes the stocks as the next guess. When they stop changing, the borrowed
resistors have no voltage across them, and the answer is exact.
"""

from collections.abc import Iterator

import numpy as np

from adlib.circuit import Circuit
from adlib.electrical import drop, outflow, traffic
from adlib.network import Floats, Network, from_indices
from adlib.pricing import opens_or_closes, step_length

_ROUNDING = 1e-13  # of a voltage, as a share of the most that a ride can earn
_FIRST, _GROWTH, _STIFFEST = 1.0, 10.0, 1e6  # a wait's conductance, over that of its location
_ROUNDS = 60


def candidates(
    rides: Network, margin: Floats, periods: int, parking_cost: float
) -> Iterator[tuple[Floats, Floats, int]]:
    """Yield potentials and stocks that have settled, a row for each period, and the steps taken.

    Node tN + i of ``rides`` is location i in period t. The caller judges each candidate.
    """
    n, waits = len(rides.locations), slice(len(margin), None)
    node, earning = np.arange(n), margin * rides.travel_time
    later = np.roll(node, -(n // periods))
    tail, head = np.r_[rides.tail, node], np.r_[rides.head, later]
    unused = np.ones(len(tail))  # the circuit needs only the ends of the arcs
    net = from_indices(rides.locations, tail=tail, head=head, demand=unused, travel_time=unused)

    conductance = np.r_[rides.demand / rides.travel_time, np.zeros(n)]
    degree = traffic(net, conductance)
    usual = np.tile(degree.reshape(periods, -1).mean(axis=0), periods)
    usual[usual == 0] = usual.max()
    rounding = np.full(len(tail), _ROUNDING * earning.max())
    # A current this small at a node is rounding.
    noise = rounding[0] * np.maximum(degree, 1e-3 * usual)

    potential, stock, stiffness, steps = np.zeros(n), np.zeros(n), _FIRST, 0
    circuit: Circuit | None = None
    for _ in range(_ROUNDS):
        conductance[waits], rounding[waits] = stiffness * usual, rounding[0] / stiffness
        # An arc carries half its conductance times its push, if that is positive.
        push = np.r_[earning, np.full(n, -parking_cost)] - drop(net, potential)
        push[waits] += 2 * stock / conductance[waits]
        for _ in range(200 + n):
            wired = push > -rounding
            wiring = conductance * wired
            current = outflow(net, wiring * push)
            if (abs(current) <= noise).all():
                break
            if circuit is None:
                circuit = Circuit(net, wiring, periods)
            else:
                circuit.rewire(wiring)
            step, steps = circuit.voltages(current), steps + 1
            fall = drop(net, step)
            after = push - fall
            whole = not opens_or_closes(wired, after, rounding)
            length = 1.0 if whole else step_length(conductance, push, fall)
            potential, push = potential + length * step, push - length * fall
            if whole:
                break

        stock = conductance[waits] * push[waits] / 2 * (push[waits] > rounding[waits])
        by_period = stock.reshape(periods, -1)
        by_period -= by_period.min(axis=0)  # a vehicle that waits all day is of no use
        excess = potential[later] - potential - parking_cost
        if np.where(stock > 0, abs(excess), excess).max() <= 10 * rounding[0]:
            yield potential.reshape(periods, -1), by_period, steps
        stiffness = min(_GROWTH * stiffness, _STIFFEST)

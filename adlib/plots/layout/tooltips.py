"""What an arc, a resistor or a location says when a reader points at it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from adlib.network import Floats, Network
from adlib.plots.formatting import number
from adlib.plots.layout.links import Arcs, Resistors
from adlib.plots.scale import Scale

_DECIMALS = 9  # any more would show a solver's rounding, such as 1e-17 for 0


def tooltip(name: str, *facts: str | None) -> str:
    """A text such as "1→2: price 0.9, flow 0.3". Empty parts are left out."""
    details = ", ".join(filter(None, facts))
    return ": ".join(filter(None, (name, details)))


def named_value(value: float, scale: Scale | None) -> str:
    """A value after the label of its scale, as in "price 0.9"."""
    label = scale.label if scale else ""
    return f"{label} {number(round(value, _DECIMALS))}".strip()


def of_arcs(net: Network, arcs: Arcs) -> list[str]:
    """Each arc's label, its value, and its flow or demand."""
    amounts = net.demand if arcs.flow is None else arcs.flow
    measure = "demand" if np.array_equal(amounts, net.demand) else "flow"
    tips = []
    for k, (origin, destination) in enumerate(net.arcs):
        label = arcs.labels[k] if k < len(arcs.labels) else ""
        value = ""
        if arcs.values is not None and np.isfinite(arcs.values[k]):
            value = named_value(arcs.values[k], arcs.scale)
            if _only_repeats(label, arcs.values[k]):
                label = ""
        amount = "closed" if arcs.closed[k] else f"{measure} {number(amounts[k])}"
        tips.append(tooltip(f"{origin}→{destination}", label, value, amount))
    return tips


def of_resistors(net: Network, resistors: Resistors, labels: Sequence[str] = ()) -> list[str]:
    """Each resistor's label, its resistance, and its current if there are voltages."""
    tips = []
    for k, conductance in enumerate(resistors.conductance):
        first = net.locations[resistors.first[k]]
        second = net.locations[resistors.second[k]]
        facts = [labels[k]] if labels else []
        if conductance == 0:
            facts.append("no open arc")
        else:
            facts.append(f"resistor of {number(1 / conductance)}")
            if resistors.has_voltages and resistors.is_known[k]:
                facts.append(_current_in_words(resistors.current[k], first, second))
        tips.append(tooltip(f"{first}–{second}", *facts))
    return tips


def of_locations(
    net: Network, notes: Mapping[Any, str], voltages: Floats | None = None
) -> list[str]:
    """Each location's note, and its voltage or else the demand that starts and ends there."""
    if voltages is None:
        facts = _demands_in_words(net)
    else:
        facts = [
            f"voltage {number(voltage)}" if np.isfinite(voltage) else ""
            for voltage in voltages.round(_DECIMALS)
        ]
    tips = []
    for location, fact in zip(net.locations, facts, strict=True):
        name = str(location)
        if len(name) <= 2:  # alone, it would not read as a name
            name = f"Location {location}"
        tips.append(tooltip(name, notes.get(location), fact))
    return tips


def _only_repeats(label: str, value: float) -> bool:
    """Whether a label is just the value, to some number of decimals."""
    decimals = len(label.partition(".")[2])
    return label.lstrip("+") == number(value, f".{decimals}f")


def _current_in_words(current: float, first: Any, second: Any) -> str:
    current = round(current, _DECIMALS)
    if current == 0:
        return "no current"
    start, end = (first, second) if current > 0 else (second, first)
    return f"current {number(abs(current))} from {start} to {end}"


def _demands_in_words(net: Network) -> list[str]:
    size = len(net.locations)
    leaving = np.bincount(net.tail, net.demand, size)
    arriving = np.bincount(net.head, net.demand, size)
    return [f"demand {number(leaving[k])} out and {number(arriving[k])} in" for k in range(size)]

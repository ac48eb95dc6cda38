"""What a picture is to show of each arc or each resistor, whatever the size of the network."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence, Sized
from typing import NamedTuple

import numpy as np

from adlib._arguments import as_text, texts_per_arc
from adlib._series import as_mapping, is_by_arc
from adlib.errors import warn
from adlib.network import Arc, Floats, Indices, Mask, Network
from adlib.plots.formatting import number
from adlib.plots.scale import Scale

_MOST_LABELLED = 14  # up to this many arcs or resistors show their numbers unasked


class Arcs(NamedTuple):
    """The arcs of a network, in arc order."""

    values: Floats | None  # they set the colours
    scale: Scale | None
    flow: Floats | None
    shares: Floats  # of the full width: by flow, or by demand if there is no flow
    closed: Mask
    sponsored: list[int]
    labels: list[str]  # one for each arc, or none at all

    @property
    def plain_colour(self) -> str:
        """The colour of every arc, if there are no values."""
        return "muted" if self.flow is None else "flow"


class Resistors(NamedTuple):
    """One resistor for each pair of joined locations."""

    first: Indices  # of the two ends, the one that comes first in net.locations
    second: Indices
    conductance: Floats  # 0 if the pair has no open arc
    current: Floats  # from first to second
    has_voltages: bool  # if not, every current is 0
    is_known: Mask  # whether both ends have a voltage; if not, the current is 0

    def current_shares(self, widest: float | None) -> Floats:
        """Each current as a share of the one that gets the full width, by default the largest."""
        sizes = abs(self.current)
        return sizes / (widest or max(sizes) or 1)


def arc_labels(
    net: Network, labels: Sequence[str] | Mapping[Arc, str] | str | None, values: Floats | None
) -> list[str]:
    """The texts that were given, or the values in the format that was given."""
    if labels is None:
        if values is None or len(values) > _MOST_LABELLED:
            return []
        return _formatted(values, ".2f")
    if isinstance(labels, str) and values is not None:
        return _formatted(values, labels or ".2f")
    if isinstance(labels, Sized) and len(labels) == 0:
        return []
    if isinstance(labels, str):
        raise ValueError(
            f"labels is {labels!r}, a format for the values, but there are no values. Give values "
            "too, or give a list with a text for each arc."
        )
    return texts_per_arc(net, labels, "labels")


def _formatted(values: Floats, form: str) -> list[str]:
    """Each value as text. An arc with no value gets no text."""
    try:
        return ["" if math.isnan(value) else number(value, form) for value in values]
    except ValueError:
        raise ValueError(
            f"labels is {form!r}. Give a format such as '.2f', or a list with a text for each arc."
        ) from None


def resistors_of(net: Network, is_open: Mask, voltages: Floats | None) -> Resistors:
    """Join the open arcs between each pair of locations in parallel."""
    arc_conductance = np.where(is_open, net.demand / net.travel_time, 0.0)
    by_pair: dict[tuple[int, int], float] = {}
    for i, j, amount in zip(net.tail.tolist(), net.head.tolist(), arc_conductance, strict=True):
        pair = min(i, j), max(i, j)
        by_pair[pair] = by_pair.get(pair, 0) + amount

    first, second = np.array(list(by_pair)).T
    conductance = np.array(list(by_pair.values()))
    if voltages is None:
        current = np.zeros(len(conductance))
    else:
        current = conductance * (voltages[first] - voltages[second])
    is_known = np.isfinite(current)
    current = np.where(is_known, current, 0.0)
    return Resistors(first, second, conductance, current, voltages is not None, is_known)


def given_labels(net: Network, resistors: Resistors, labels: Mapping[Arc, str]) -> list[str]:
    """Each resistor's text in a mapping from pairs, whose two ends may be in either order."""
    if len(labels) > 0 and not is_by_arc(labels):
        raise ValueError(
            "labels does not say which resistor each text is for. Give a mapping from pairs of "
            f"locations, such as {net.arcs[0]!r}."
        )
    unused = as_mapping(labels, "labels")
    texts = []
    for i, j in zip(resistors.first, resistors.second, strict=True):
        one, other = net.locations[i], net.locations[j]
        backwards = unused.pop((other, one), "")
        texts.append(as_text(unused.pop((one, other), backwards)))
    if unused:
        warn(
            f"labels: {next(iter(unused))!r} is not a pair of joined locations, so its text was "
            f"left out. Give pairs from net.arcs, such as {net.arcs[0]!r}."
        )
    return texts


def default_labels(resistors: Resistors) -> list[str]:
    """Each resistor's current if there are voltages, or else its resistance. Only of a few."""
    texts = []
    are_few = len(resistors.conductance) <= _MOST_LABELLED
    for k, conductance in enumerate(resistors.conductance):
        if conductance == 0 or not are_few or not resistors.is_known[k]:
            texts.append("")
        elif resistors.has_voltages:
            texts.append(number(abs(resistors.current[k])))
        else:
            texts.append(number(1 / conductance))
    return texts

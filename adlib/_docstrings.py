"""Descriptions that many docstrings share, written once.

A docstring under ``@fill_docstring`` asks for one by name, as in ``%(cost)s``.
"""

from __future__ import annotations

import re
from typing import TypeVar

_PER_ARC = "float, array in arc order, mapping from arcs, or column name"

_SHARED = {
    "net": """\
net : Network
    The city: its locations, and the demand and travel time of each arc.""",
    "arc": """\
arc : tuple
    An (origin, destination) pair from ``net.arcs``.""",
    "cost": f"""\
cost : {_PER_ARC}
    What it costs to drive a rider for one time slot. Money is counted so that 1 is the most
    that any rider will pay for a slot, and the cost must be at least 0 and below 1.""",
    "ad_revenue": f"""\
ad_revenue : {_PER_ARC}
    What advertisers pay the fleet for each time slot of a ride, in the same money as the
    cost. An arc that is left out earns nothing.""",
    "bids": f"""\
bids : {_PER_ARC}
    What the advertiser of each arc offers for each time slot of a ride on it, in the same
    money as the cost. An arc that is left out has no offer.""",
    "location_bids": """\
bids : float, mapping from locations or arcs, array in arc order, or column name
    What the advertiser at each location offers for each time slot of a ride that ends there,
    in the same money as the cost. A bid given by arc comes from the arc's destination.""",
    "paper": "Yu, Wei and Berry (2019), https://doi.org/10.1145/3311077",
    #
    # The readers.
    #
    # The pictures.
    "picture_title": """\
title : str
    The words above the picture.""",
    "picture_ax": """\
ax : matplotlib.axes.Axes, optional
    Axes to draw on, in the coordinates of ``net.positions``.""",
    "panel_or_axes": """\
Panel or matplotlib.axes.Axes
    A panel, which shows by itself in a notebook, or else ``ax`` if it was given.""",
    "colour": """\
colour : str
    The name of one of the book's colours, such as "ink" or "flow". They are listed in
    :mod:`adlib.plots.colours`.""",
    "key_label": """\
label : str, optional
    Words for the key below the picture. With none, the key gets no entry.""",
    "same_chart": """\
Chart
    This chart, so that calls can be chained.""",
    #
    # The extended model, and the models beyond the paper.
    #
    # The checks, the formulas and the reference solvers.
    #
    # The choice of advertisers, and the experiments.
    #
}

_PLACEHOLDER = re.compile(r"^(?P<indent> *)(?P<before>.*?)%\((?P<name>\w+)\)s", re.MULTILINE)

Documented = TypeVar("Documented")


def fill_docstring(documented: Documented) -> Documented:
    """Replace each ``%(name)s`` in the docstring of a function or a class."""
    if documented.__doc__ is not None:  # python -OO drops docstrings
        documented.__doc__ = _PLACEHOLDER.sub(_filled_in, documented.__doc__)
    return documented


def _filled_in(placeholder: re.Match[str]) -> str:
    indent = placeholder["indent"]
    text = _SHARED[placeholder["name"]].replace("\n", f"\n{indent}")
    return indent + placeholder["before"] + text

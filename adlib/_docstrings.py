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
    # The results, and the models of the later chapters.
    "arc_symbols": """\
An arc has the demand θ, the travel time ξ and the margin m = 1 + a - c, where a is its ad
revenue and c is its cost.""",
    "circuit_symbols": """\
R is the :func:`~adlib.effective_resistance` between two locations, and v is the
:func:`~adlib.formulas.pull` of a location.""",
    "no_multiplier": """\
The hypothesis is μ = 0, which is so if the best prices close no arc. An arc's multiplier μ
is positive when the fleet would like to price it above 1, the most that anyone will pay.""",
    "score_hypothesis": """\
Suppose that demand is the same in both directions, that all arcs have the same cost, and
that μ = 0 whichever advertiser is signed, as it is if no arc closes.""",
    "solver_response": """\
The reference solver finds the responses by solving, raising that ad revenue by 0.01, and
solving again.""",
    "sponsored_arc": """\
arc : tuple
    The sponsored arc, whose ad revenue rises: an (origin, destination) pair from ``net.arcs``.""",
    "cost_with_any_curve": f"""\
cost : {_PER_ARC}
    What it costs to drive a rider for one time slot. It must be at least 0. With uniform demand
    it must also be below 1, the most that any rider will pay for a slot.""",
    "built_in_curve": """\
demand_curve : Uniform or Exponential
    How the share of the demand that rides falls as the price rises.""",
    "empty_move_cost": """\
empty_cost_ratio : float
    What an empty vehicle costs for each time slot, as a share of ``cost``. With ``math.inf``
    no vehicle may move empty.""",
    "fleet_limit": """\
fleet : float
    The most vehicles that may be on the road at once. ``math.inf`` sets no limit.""",
    "whole_fleet": """\
fleet : int
    The number of vehicles, 1 or more.""",
    "fixed_price": f"""\
price : {_PER_ARC}
    What a rider pays for each time slot of a ride. It is at most 1, and never changes.""",
    "day_model": """\
hours : list of Network
    The periods of the day, in order, with None for one that has no rides. The first follows
    the last. Locations are matched by their labels.
cost, ad_revenue : float, mapping from arcs, column name, or list
    What it costs to drive a rider, and what advertisers pay, for each time slot of a ride. A
    list has an entry for each period, and the other forms hold all day.""",
    "day_parking_cost": """\
parking_cost : float
    What it costs for one vehicle to wait from one period to the next, κ. With ``math.inf``
    none waits.""",
    "rival_fleets": """\
ad_revenues : list
    An entry for each fleet: what advertisers pay it for each time slot of a ride. An entry is a
    number, an array in arc order, a mapping from arcs, or a column name.""",
    "tried_flows": """\
flow : (fleets, arcs) array, optional
    Balanced flows to try in place of the equilibrium's, so as to leave the hypothesis.""",
    "reference_error": """\
SolverError
    If the answer cannot be proved optimal and balanced, to one part in a billion.""",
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

"""Which advertisers to sign. Chapters 8 and 9 prove the methods.

A fleet that cannot show every ad must choose among the offers. :func:`adlib.select_arc` and
:func:`adlib.select_location` find the best single advertiser, and
:func:`adlib.select_advertisers` the best set. The rest is the paper's own method: an estimate Δ of
each candidate's payoff, and a search that is built on it.
"""

from adlib.selection.deltas import arc_deltas, location_deltas
from adlib.selection.result import Selection
from adlib.selection.several import select_advertisers
from adlib.selection.single import select_arc, select_location, three_step_search

__all__ = [
    "Selection",
    "arc_deltas",
    "location_deltas",
    "select_advertisers",
    "select_arc",
    "select_location",
    "three_step_search",
]

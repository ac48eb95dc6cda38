"""The reference solvers: each problem as it is stated, handed to a general-purpose solver.

They are slow, and know nothing of resistances. Apart from reading the arguments they share no
code with the paper's formulas or the fast solvers, which is what makes a comparison worth
something. :mod:`adlib.checks` makes those comparisons.
"""

from adlib.reference.arrivals import Chain, markov_chain
from adlib.reference.basic import Optimum, prices
from adlib.reference.competition import best_reply
from adlib.reference.day import ReferenceDay, daily_prices
from adlib.reference.extended import ReferencePlan, plan

__all__ = [
    "Chain",
    "Optimum",
    "ReferenceDay",
    "ReferencePlan",
    "best_reply",
    "daily_prices",
    "markov_chain",
    "plan",
    "prices",
]

"""The experiments of chapter 11: ways to choose a location advertiser in the extended model.

With empty vehicles, a limited fleet or another demand curve, the estimate Δ of an advertiser's
payoff can mislead. These functions find the advertiser who is truly the best, and measure what a
fleet loses if it goes by Δ instead.
"""

from adlib.experiments.comparison import Comparison, compare_selections
from adlib.experiments.intervals import shortfall_interval
from adlib.experiments.scaling import scale_to_vehicles
from adlib.experiments.search import Search, payoffs_by_bound, select_by_bound

__all__ = [
    "Comparison",
    "Search",
    "compare_selections",
    "payoffs_by_bound",
    "scale_to_vehicles",
    "select_by_bound",
    "shortfall_interval",
]

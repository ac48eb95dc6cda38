"""Test any result of the book on any network.

A check computes one quantity twice: as the result says, and with a reference solver, which knows
nothing of the result. It returns a :class:`~adlib.checks.Check` with both sides and a verdict.
The verdict is "holds" or "fails", or "outside" if the network does not meet the hypothesis.

Many results assume that μ = 0, which is so if the best prices close no arc. An arc's multiplier μ
is positive when the fleet would like to price it above 1, the most that anyone will pay. A check
goes by the solver's μ. If closed arcs split the circuit, μ is not unique, and the solver's may be
positive where 0 would also do.
"""

from adlib.checks.arrivals import equal_availability, fluid_bound, mean_values, square_root_bound
from adlib.checks.competition import (
    alike_fleets,
    best_replies,
    fleet_payoffs,
    gain_bound,
    rival_flows,
)
from adlib.checks.day import daily_duality, parallel_hours, parking_slope, separate_hours
from adlib.checks.extended import extended_duality, extended_search, payoff_and_rent, vehicle_value
from adlib.checks.influence import (
    complete_graph,
    cut_vertex,
    open_arc_sensitivity,
    sensitivity,
    sign_rules,
)
from adlib.checks.payoff import (
    delta,
    delta_in_one_line,
    payoff_formula,
    payoff_slope,
    payoff_twice_surplus,
    surplus_formula,
)
from adlib.checks.prices import (
    dual_minimum,
    kkt_prices,
    open_arc_prices,
    open_condition,
    potentials,
    resistance_prices,
)
from adlib.checks.selection import (
    best_advertisers,
    best_arc,
    best_location,
    dual_bound_search,
    smallest_resistance,
    three_step_search,
)
from adlib.checks.verdict import Check

__all__ = [
    "Check",
    "alike_fleets",
    "best_advertisers",
    "best_arc",
    "best_location",
    "best_replies",
    "complete_graph",
    "cut_vertex",
    "daily_duality",
    "delta",
    "delta_in_one_line",
    "dual_bound_search",
    "dual_minimum",
    "equal_availability",
    "extended_duality",
    "extended_search",
    "fleet_payoffs",
    "fluid_bound",
    "gain_bound",
    "kkt_prices",
    "mean_values",
    "open_arc_prices",
    "open_arc_sensitivity",
    "open_condition",
    "parallel_hours",
    "parking_slope",
    "payoff_and_rent",
    "payoff_formula",
    "payoff_slope",
    "payoff_twice_surplus",
    "potentials",
    "resistance_prices",
    "rival_flows",
    "sensitivity",
    "separate_hours",
    "sign_rules",
    "smallest_resistance",
    "square_root_bound",
    "surplus_formula",
    "three_step_search",
    "vehicle_value",
]

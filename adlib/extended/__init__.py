"""The extended model of chapter 10: any demand curve, empty vehicles and a limited fleet.

plan.py         what users call, and what they get back
problem.py      the convex programme, its dual function and its certificate
concavity.py    the test that a demand curve makes the programme convex
solver.py       the interior-point method and its equations: start here to read it
scaling.py      the units in which that method works, and its first guess
newton.py       one step of it
rounding.py     from its last point to a plan with exact zeros
"""

from adlib.extended.plan import Plan, optimal_plan, optimal_plans

__all__ = ["Plan", "optimal_plan", "optimal_plans"]

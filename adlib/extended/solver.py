"""A primal-dual interior-point method that steps many problems at once.

The programme is in problem.py. Write x for its primal unknowns, Ax = b for its constraints, and y
for their multipliers, which are λ and ν. A use's *reduced cost* is its unit cost less its marginal
revenue, r = cost + Cy - ρ'(x), where Cy is its toll and rent. With a *slack* z for each use, the
conditions for an optimum are

    Ax = b,     r = z,     xz = 0,     x ≥ 0,  z ≥ 0.

The method keeps x and z positive, and drives μ, the mean of the products xz, down to 0. A Newton
step towards the products xt, for some *target* t, solves

    A Δx = b - Ax,     r + C Δy - ρ''(x) Δx = z + Δz,     z + Δz = t - (z/x) Δx.

Give each use the conductance D = 1/(z/x - ρ''). Eliminating Δz and Δx leaves

    (A D C) Δy = (Ax - b) + A D (t - r),     and then     Δx = D (t - r - C Δy),

where Ax - b is the *residual*. The matrix is a Laplacian in λ with one more row for ν, so a step
solves a circuit. As in Mehrotra (1992), it does so twice. The *predictor* has t = 0. How far that
could go sets the *centring* σ, and its Δx and Δz give the *corrector* its t = (σμ - ΔxΔz)/x. The
corrector is the step that is taken.

A cap on the shares adds one more x and z for each arc. That x is the room left under the cap. That
z is the cap's shadow price, which is added to the arc's unit cost.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from adlib.certificate import GAP_LIMIT
from adlib.extended.newton import StepRule, take_step
from adlib.extended.problem import Answers
from adlib.extended.rounding import round_and_certify
from adlib.extended.scaling import Point, ScaledProblem
from adlib.network import Floats, Indices, Mask

_TOLERANCE = 1e-10  # an x or a z this small, in its own unit, counts as zero
_PATIENCE = 60  # after this many steps a certificate is enough, though a quiet use is unsettled


class _Strategy(NamedTuple):
    """Where a run of the method starts, how it steps, and when it gives up."""

    least_first_slack: float
    first_product: float
    rule: StepRule
    most_steps: int


_FAST = _Strategy(
    least_first_slack=0,
    first_product=0.03,
    rule=StepRule(damping=0.5, least_ratio=1e-3, reserve=(1e-6, 1e-2)),
    most_steps=_PATIENCE,
)
_CAUTIOUS = _Strategy(
    least_first_slack=1,
    first_product=1,
    rule=StepRule(damping=2, least_ratio=0.6, reserve=(0.2, 0.2)),
    most_steps=300,
)


class Solved(NamedTuple):
    """Some problems of a batch, which were certified after the same number of steps."""

    columns: Indices
    answers: Answers
    steps: int


class _Run(NamedTuple):
    """How a run of the method ended."""

    solved: list[Solved]
    unsolved: Indices
    steps: int  # with those of the runs before it
    met_singular_circuit: bool


def solve(scaled: ScaledProblem, cost: Floats) -> list[Solved]:
    """Solve a problem for each column of ``cost``. One that cannot be certified is left out.

    Fast steps can jam on badly scaled data. What they leave starts again, with cautious ones.
    """
    every_column = np.arange(cost.shape[1])
    run = _run(scaled, cost, every_column, _FAST, earlier_steps=0)
    return run.solved + _solve_cautiously(scaled, cost, run.unsolved, run.steps)


def _solve_cautiously(
    scaled: ScaledProblem, cost: Floats, columns: Indices, earlier_steps: int
) -> list[Solved]:
    """Take cautious steps. One singular circuit stops all the others, so then try each half."""
    if len(columns) == 0:
        return []
    run = _run(scaled, cost, columns, _CAUTIOUS, earlier_steps)
    solved = run.solved
    if run.met_singular_circuit and len(run.unsolved) > 1:
        for half in np.array_split(run.unsolved, 2):
            solved += _solve_cautiously(scaled, cost, half, run.steps)
    return solved


def _run(
    scaled: ScaledProblem, cost: Floats, columns: Indices, strategy: _Strategy, earlier_steps: int
) -> _Run:
    """Step these columns of ``cost`` together, and take each out as soon as it is certified."""
    problem = scaled.problem
    cost = cost.take(columns, axis=1)
    point = _starting_point(scaled, len(columns), strategy)
    solved: list[Solved] = []

    for steps in range(strategy.most_steps):
        total_steps = earlier_steps + steps

        # 1. Find the reduced costs, r = cost + Cy - ρ'(x).
        share = scaled.shares(point.primal)
        reduced_cost = scaled.charge @ point.multiplier
        reduced_cost += cost
        reduced_cost[problem.arcs] -= problem.curve.marginal_revenue(share)

        # 2. Try to certify the problems that look optimal, and go on with the others.
        ready = np.flatnonzero(_looks_optimal(scaled, point, reduced_cost) | (steps > _PATIENCE))
        if len(ready) > 0:
            answers = round_and_certify(scaled, cost.take(ready, axis=1), point.take(ready))
            passed = np.flatnonzero(answers.gap <= GAP_LIMIT)
            certified = ready[passed]
            solved.append(Solved(columns[certified], answers.take(passed), total_steps))

            others = np.delete(np.arange(len(columns)), certified)
            columns = columns[others]
            if len(columns) == 0:
                return _Run(solved, columns, total_steps, met_singular_circuit=False)
            point = point.take(others)
            cost = cost.take(others, axis=1)
            share = share.take(others, axis=1)
            reduced_cost = reduced_cost.take(others, axis=1)

        # 3. Move on by a predictor and a corrector.
        try:
            take_step(scaled, point, share, reduced_cost, strategy.rule)
        except np.linalg.LinAlgError:
            return _Run(solved, columns, total_steps, met_singular_circuit=True)

    return _Run(solved, columns, earlier_steps + strategy.most_steps, met_singular_circuit=False)


def _starting_point(scaled: ScaledProblem, count: int, strategy: _Strategy) -> Point:
    """The same point for ``count`` problems, at which every use has the same product xz."""
    problem = scaled.problem
    slack = np.maximum(scaled.slack_guess, strategy.least_first_slack)
    primal = strategy.first_product / slack
    if problem.capped:
        cap = np.minimum(problem.curve.max_share / scaled.unit[problem.arcs], 1e100)
        room = cap - primal[problem.arcs]
        primal = np.vstack([primal, room])
        slack = np.vstack([slack, slack[problem.arcs]])
    return Point(
        primal=np.repeat(primal, count, axis=1),
        slack=np.repeat(slack, count, axis=1),
        multiplier=np.zeros((len(scaled.free), count)),
    )


def _looks_optimal(scaled: ScaledProblem, point: Point, reduced_cost: Floats) -> Mask:
    """Which problems meet the conditions for an optimum on every use, however quiet."""
    optimal = np.minimum(point.primal, point.slack).max(axis=0, initial=0) < _TOLERANCE
    if not optimal.any():
        return optimal

    # The slack only stands in for the reduced cost, so test those problems again with that.
    violation = np.minimum(point.primal[scaled.uses, optimal], reduced_cost[:, optimal])
    if scaled.problem.capped:  # an arc may make a profit if it has no room to grow
        arcs = scaled.problem.arcs
        room = point.primal[scaled.caps, optimal]
        violation[arcs] = np.maximum(violation[arcs], -room)
    optimal[optimal] = np.abs(violation).max(axis=0, initial=0) < 10 * _TOLERANCE
    return optimal

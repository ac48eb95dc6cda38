"""One step of the interior-point method. The equations and their symbols are in solver.py.

Nearly all the time goes here, in passes over arrays. So a sum is built up in place, one term a
line, which saves a new array for each term.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from adlib.extended.scaling import Point, ScaledProblem
from adlib.network import Floats

_LEAST_RESISTANCE = 1e-9  # added to every use, or a busy empty move would short the circuit


class StepRule(NamedTuple):
    """How much a step dares."""

    damping: float  # the second-order term is multiplied by the predictor's length to this power
    least_ratio: float  # the least share of μ that the predictor is believed to leave
    reserve: tuple[float, float]  # the least and most of the way to the boundary that is not gone


def take_step(
    scaled: ScaledProblem, point: Point, share: Floats, reduced_cost: Floats, rule: StepRule
) -> None:
    """Move ``point`` by one predictor and corrector, in place.

    ``share`` and ``reduced_cost`` are those of the point. Raises ``LinAlgError``, and moves
    nothing, if the circuit of any problem is singular.
    """
    # A use that outgrows its unit is judged by its own size, so in the products xz an x above 1
    # counts as 1.
    weight = np.minimum(point.primal, 1)
    complementarity = _column_products(weight, point.slack)
    mu = complementarity / len(weight)
    system = _NewtonSystem(scaled, point, share, reduced_cost, weight)

    predictor = system.predictor()
    centring, second_order = _judge_predictor(point, predictor, weight, complementarity, rule)
    target = centring * mu / weight
    target += second_order
    corrector = system.corrector(target)

    length = _step_length(scaled, point, corrector, share, mu, rule)
    for value, change in zip(point, corrector, strict=True):
        change *= length
        value += change


class _NewtonSystem:
    """Newton's equations at one point, which the predictor and the corrector share."""

    def __init__(
        self,
        scaled: ScaledProblem,
        point: Point,
        share: Floats,
        reduced_cost: Floats,
        weight: Floats,
    ) -> None:
        problem, uses = scaled.problem, scaled.uses
        self._scaled = scaled
        self._slack = point.slack
        self._reduced_cost = reduced_cost
        self._slack_over_primal = point.slack / point.primal

        resistance = weight[uses] / point.primal[uses]
        resistance *= _LEAST_RESISTANCE
        resistance += self._slack_over_primal[uses]
        resistance[problem.arcs] += problem.curve.curvature(share) * scaled.unit[problem.arcs]
        if problem.capped:
            resistance[problem.arcs] += self._slack_over_primal[scaled.caps]

        self._conductance = 1 / resistance
        self._laplacians = scaled.laplacians(self._conductance)
        self._residual = scaled.usage @ point.primal[uses] - scaled.supply

    def predictor(self) -> Floats:
        """The change Δx for a target of 0."""
        primal_change, _ = self._solve(-self._reduced_cost)
        return primal_change

    def corrector(self, target: Floats) -> Point:
        """The changes Δx, Δz and Δy for the target t."""
        scaled = self._scaled
        gain = target[scaled.uses] - self._reduced_cost
        if scaled.problem.capped:
            gain[scaled.problem.arcs] -= target[scaled.caps]
        primal_change, multiplier_change = self._solve(gain)

        slack_change = target - self._slack
        slack_change -= self._slack_over_primal * primal_change
        return Point(primal_change, slack_change, multiplier_change)

    def _solve(self, gain: Floats) -> tuple[Floats, Floats]:
        """Solve the circuit for Δy, and return Δx and Δy. The gain is t - r."""
        scaled = self._scaled
        current = self._residual + scaled.usage @ (self._conductance * gain)
        # NumPy wants the problems on the first axis, and each current as a column.
        voltage = np.linalg.solve(self._laplacians, current.T[:, :, None])
        multiplier_change = voltage[:, :, 0].T

        primal_change = gain - scaled.charge @ multiplier_change
        primal_change *= self._conductance
        if scaled.problem.capped:  # the room under a cap shrinks as the share grows
            primal_change = np.vstack([primal_change, -primal_change[scaled.problem.arcs]])
        return primal_change, multiplier_change


def _judge_predictor(
    point: Point, predictor: Floats, weight: Floats, complementarity: Floats, rule: StepRule
) -> tuple[Floats, Floats]:
    """The centring σ and the second-order term -ΔxΔz/x, from the predictor's change Δx.

    The complementarity is the sum of the products xz.
    """
    # Along the predictor, Δz/z = -(1 + Δx/x). Find how far it can go with x and z at least 0.
    growth = predictor / point.primal
    fastest_fall = np.maximum(-growth.min(axis=0), 1 + growth.max(axis=0))
    length = 1 / np.maximum(fastest_fall, 1)

    second_order = 1 + growth
    second_order *= growth
    second_order *= point.slack

    # The more of μ that would be left there, the more the corrector must centre.
    ratio = 1 - length - length**2 * _column_products(weight, second_order) / complementarity
    centring = np.clip(ratio, rule.least_ratio, 1) ** 3

    # The term is that of the whole predictor, so trust it less if that cannot go far.
    second_order *= length**rule.damping
    return centring, second_order


def _step_length(
    scaled: ScaledProblem, point: Point, change: Point, share: Floats, mu: Floats, rule: StepRule
) -> Floats:
    """The whole step, or else one that stops just short of where an x or a z would reach 0."""
    # Each speed is the share of the way to a boundary that the whole step would go.
    primal_speed = -(change.primal / point.primal).min(axis=0)
    slack_speed = -(change.slack / point.slack).min(axis=0)
    speed = np.maximum(primal_speed, slack_speed)

    problem = scaled.problem
    end = problem.curve.max_share
    if end < np.inf and not problem.capped:  # go at most half way to an end that is no cap
        share_change = change.primal[problem.arcs] * scaled.unit[problem.arcs]
        share_speed = (share_change / (end - share)).max(axis=0)
        speed = np.maximum(speed, 2 * share_speed)

    reserve = np.clip(mu, *rule.reserve)
    return 1 / np.maximum(speed / (1 - reserve), 1)


def _column_products(first: Floats, second: Floats) -> Floats:
    """For each column, the sum of first * second."""
    return np.einsum("ij,ij->j", first, second)

"""The record of one submission's points."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from coursework.collecting.submission import Submission
from coursework.sets import Part

DECIMALS = 6  # sums of points are rounded to these, so that 0.1 + 0.2 is 0.3


@dataclass(frozen=True)
class Score:
    """What one test or rubric line earned, and why. None until someone has marked it."""

    part: Part
    earned: float | None
    comment: str = ""


class Adjustment(NamedTuple):
    """The points that the instructor set for a question."""

    points: float
    reason: str


@dataclass
class Result:
    """A submission's scores, its cells' errors and its adjusted points, by question number."""

    work: Submission
    scores: dict[int, list[Score]] = field(default_factory=dict)
    errors: dict[int, list[str]] = field(default_factory=dict)
    adjusted: dict[int, Adjustment] = field(default_factory=dict)

    def marked(self, question: int) -> float:
        """The points from the tests or the rubric, before any adjustment."""
        return round(sum(score.earned or 0 for score in self.scores[question]), DECIMALS)

    def earned(self, *questions: int) -> float:
        """The points given so far, for these questions or else for all."""
        points = [
            self.adjusted[question].points if question in self.adjusted else self.marked(question)
            for question in questions or self.scores
        ]
        return round(sum(points), DECIMALS)

    def unmarked(self, *questions: int) -> float:
        """The points still to be decided, for these questions or else for all."""
        waiting = []
        for question in questions or self.scores:
            if question not in self.adjusted:
                waiting += [score for score in self.scores[question] if score.earned is None]
        return sum(score.part.points for score in waiting)

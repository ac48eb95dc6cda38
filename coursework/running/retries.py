"""Give a failed test further chances, so that scratch work does not cost a right answer."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from coursework.running import runner
from coursework.running.program import Limits, Outcome, Program, Step


class _Retry(NamedTuple):
    """A test to run again, and the cell to run it after. Both are positions among the steps."""

    after: int
    test: int


def run_with_retries(program: Program, limits: Limits) -> list[Outcome]:
    """The outcome of each step of a program whose cells all come before its tests.

    A test that fails at the end of the notebook has two more chances. It is run where its answer
    was given. Then the notebook is run once more, with every name that was reused put back.
    Each chance has a fresh process, so no test disturbs a later cell.
    """
    outcomes = runner.run(program, limits)
    steps = [
        step if step.is_test else replace(step, skip=tuple(outcome.skipped))
        for step, outcome in zip(program.steps, outcomes, strict=True)
    ]
    reused = set()
    for outcome in outcomes:
        reused.update(outcome.reused)

    outcomes = _retry(replace(program, steps=steps, protect=False), limits, outcomes, reused)
    if reused:
        outcomes = _retry(replace(program, steps=steps, protect=True), limits, outcomes, reused)
    return outcomes


def _retry(
    program: Program, limits: Limits, outcomes: list[Outcome], reused: set[str]
) -> list[Outcome]:
    """The outcomes after one more run, with the failed tests placed among the cells."""
    retries = _planned_retries(program, outcomes)
    if not retries:
        return outcomes
    order = []
    for cell in range(retries[-1].after + 1):
        order.append(cell)
        order += [retry.test for retry in retries if retry.after == cell]
    again = runner.run(replace(program, steps=[program.steps[k] for k in order]), limits)

    best = list(outcomes)
    for k, outcome in zip(order, again, strict=True):
        step = program.steps[k]
        # If the answer's own name was reused, the hint from the end would be about that.
        has_truer_hint = program.protect and reused.intersection(step.names)
        if step.is_test and best[k].failed and (has_truer_hint or not outcome.failed):
            best[k] = outcome
    return best


def _planned_retries(program: Program, outcomes: list[Outcome]) -> list[_Retry]:
    """Where to run each failed test again, in the order of the notebook."""
    cells = [step for step in program.steps if not step.is_test]
    last_cell = len(cells) - 1
    retries = []
    for k, step in enumerate(program.steps):
        if not step.is_test or not outcomes[k].failed:
            continue
        places = _where_answer_stood(step, cells, outcomes)
        if program.protect:
            places.add(last_cell)
        elif outcomes[k].stopped:
            continue  # an answer that had to be stopped is not waited for again without a reason
        else:
            places.discard(last_cell)  # it has failed there already
        retries += [_Retry(after=place, test=k) for place in places]
    return sorted(retries)


def _where_answer_stood(test: Step, cells: list[Step], outcomes: list[Outcome]) -> set[int]:
    """The cells after which a test's answer stood as given.

    They are the cell that answers, each later one that names the answer again, and the last cell
    before a name is reused, since the answer may need a helper from further down.
    """
    naming = [k for k in range(len(cells)) if set(outcomes[k].bound).intersection(test.names)]
    first = next((k for k in naming if cells[k].answer), len(cells))
    places = {k for k in naming if k >= first}
    for k in range(first + 1, len(cells)):
        if set(outcomes[k].reused) - set(outcomes[k - 1].reused):
            places.add(k - 1)
            break
    return places

"""Run a submission's code and the hidden tests, and turn what happens into points."""

from __future__ import annotations

from pathlib import Path

from coursework.collecting.submission import Cell, Submission, place
from coursework.marking.result import Result, Score
from coursework.running.cache import run_once
from coursework.running.program import Limits, Outcome, Program, Step
from coursework.sets import SOURCE, Part


def autograde(work: Submission, limits: Limits, saved: Path) -> Result:
    """Score the code. A run is kept in ``saved``, so that entering marks reruns nothing."""
    if not work.fault:
        try:
            outcomes = run_once(_program(work, work.numbers), limits, saved)
            result = _result(work, outcomes)
            for other in dict.fromkeys([work.typed, work.ran_as]):
                _try_other_id(result, other, limits, saved)
            return result
        except Exception as error:  # whatever it is, the rest of the class is still graded
            work.fault = "not graded"
            work.notes.append(f"The grader could not run this notebook: {error}")
    earned = None if work.fault == "not graded" else 0
    result = Result(work)
    for question in work.problems.questions:
        result.scores[question.number] = [Score(test, earned) for test in question.tests]
    return result


def _program(work: Submission, student: str) -> Program:
    """The student's cells, then the tests, beside the files that came with the notebook."""
    cells = [Step(cell.code, cell.is_answer, count=cell.count) for cell in work.cells if cell.code]
    tests = [Step(test.code, is_test=True, names=test.names) for test in work.problems.tests]
    files = {name: file.content for name, file in work.attached.items()}
    return Program(student, work.problems.given, str(SOURCE), cells + tests, files)


def _result(work: Submission, outcomes: list[Outcome]) -> Result:
    """The scores and the errors, from the outcomes of the cells and then of the tests."""
    result = Result(work)
    cells = [cell for cell in work.cells if cell.code]
    of_cells = outcomes[: len(cells)]
    of_tests = outcomes[len(cells) :]
    lost_points = any(outcome.failed for outcome in of_tests)
    for cell, outcome in zip(cells, of_cells, strict=True):
        if outcome.failed:
            _record_error(result, cell, outcome, lost_points)

    remaining = iter(of_tests)
    for question in work.problems.questions:
        result.scores[question.number] = []
        for test in question.tests:
            outcome = next(remaining)
            result.scores[question.number].append(_score(test, outcome))
            _note_doubt(work, question.number, outcome)
    return result


def _record_error(result: Result, cell: Cell, outcome: Outcome, lost_points: bool) -> None:
    """Tell the student that a cell failed, and flag that if it may have cost points."""
    what = outcome.stopped or f"raised {outcome.error}: {outcome.message}".strip(": ")
    what = " ".join(what.split()).rstrip(".")
    result.errors.setdefault(cell.question, []).append(f"One of your cells {what}.")
    # Scratch work may fail, so long as it cannot be why points were lost.
    if cell.is_answer or outcome.stopped or lost_points:
        kind = "An answer cell" if cell.is_answer else "A cell"
        result.work.note_mishap(f"{kind} in {place(cell.question)} {what}.")


def _score(test: Part, outcome: Outcome) -> Score:
    # The product keeps the type of the points: the keys in checks.csv tell 0 from 0.0.
    share = 0 if outcome.failed else 1
    comment = f"Your code {outcome.stopped}." if outcome.stopped else outcome.message
    return Score(test, share * test.points, comment)


def _note_doubt(work: Submission, question: int, outcome: Outcome) -> None:
    """Flag a test that was stopped, or that may have failed an answer which is right."""
    if outcome.stopped:
        work.note_mishap(f"The answer to question {question} {outcome.stopped}.")
    elif outcome.doubt and work.answer(question):
        work.note_mishap(f"The answer to question {question} {outcome.doubt}.")


def _try_other_id(result: Result, other: str, limits: Limits, saved: Path) -> None:
    """If the notebook has another id, or was last run with one, say what that has cost."""
    work = result.work
    tests = work.problems.tests
    if other.casefold() == work.numbers.casefold():
        return
    if result.earned() >= sum(test.points for test in tests):
        return
    outcomes = run_once(_program(work, other), limits, saved)[-len(tests) :]
    passed = [test for test, outcome in zip(tests, outcomes, strict=True) if not outcome.failed]
    points = sum(test.points for test in passed)
    if points > result.earned():
        whose = f"the numbers of {other}" if other else "the practice numbers"
        work.notes.append(f"With {whose}, the code would earn {points:g} points.")

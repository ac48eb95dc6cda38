"""adjustments.csv: points that the instructor sets for a question, with a reason."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from coursework.marking.result import Adjustment, Result
from coursework.sets import ProblemSet, Question
from coursework.systems.roster import Roster, id_key
from coursework.tables import Table, number, read_table, write_table

_TYPED = ["student", "problem_set", "question", "points", "reason"]
_REQUIRED = ["student", "question", "points", "reason"]


def read_adjustments(path: Path, code_page: str) -> Table:
    """The sheet, if each row has what it needs."""
    table = read_table(path, _TYPED, ["points", "before"], code_page) if path.exists() else Table()
    for line, row in table.rows.items():
        for name in _REQUIRED:
            if not row[name]:
                raise ValueError(
                    f"{path}, row {line} has no {name}. Fill it in, or delete the row."
                )
    return table


def apply_adjustments(
    results: list[Result], path: Path, roster: Roster | None, code_page: str
) -> list[str]:
    """Set the points, and return what the instructor should know.

    The column ``before`` records what the question had earned, so that an adjustment cannot
    quietly outlive the answer that it was made for.
    """
    table = read_adjustments(path, code_page)
    messages = []
    rows: list[dict[str, Any]] = []
    for line, row in table.rows.items():
        theirs = _results_of(row["student"], results, roster)
        meant = [result for result in theirs if _fits(row["problem_set"], result.work.problems)]
        if not meant and row.get("before"):
            messages.append(f"{path}, row {line} is kept, but its submission is no longer here.")
            rows.append(row)
            continue
        try:
            rows.append({**row, "before": _apply(row, meant)})
        except ValueError as error:
            raise ValueError(f"{path}, row {line}: {error}") from None
    has_new_rows = any(not row.get("before") for row in table.rows.values())
    if has_new_rows or not path.exists():
        columns = list(table.columns or _TYPED)
        if "before" not in columns:
            columns.append("before")
        write_table(path, columns, rows, table.dialect)
    return messages


def _results_of(student: str, results: list[Result], roster: Roster | None) -> list[Result]:
    """The results with exactly this id or file, or else those with any form of the id."""
    exact = [result for result in results if student in (result.work.student, result.work.file)]
    if exact:
        return exact
    person = roster.find(student) if roster else None
    return [
        result
        for result in results
        if id_key(student) == id_key(result.work.student)
        or (person and person is result.work.person)
    ]


def _fits(typed: str, problems: ProblemSet) -> bool:
    """Whether the instructor typed this set's name, or its number, or nothing."""
    set_number = problems.name.split("-")[-1]
    return typed.casefold() in ("", problems.name, set_number)


def _apply(row: dict[str, str], results: list[Result]) -> float | str:
    """Make one adjustment, and return what belongs in its ``before``."""
    if len(results) != 1:
        raise ValueError(
            f"{len(results) or 'no'} submissions fit the student {row['student']!r} and the "
            f"problem set {row['problem_set']!r}. Copy both from grades.csv. "
            "The file's name will do in place of the student."
        )
    result = results[0]
    question = _question(row["question"], result.work.problems)
    if question.number in result.adjusted:
        raise ValueError("an earlier row adjusts the same question. Keep one of the two.")
    points = _points(row["points"], question)
    result.adjusted[question.number] = Adjustment(points, row["reason"])

    now = result.marked(question.number)
    before = row.get("before", "")
    result.work.remarks.append(
        f"Question {question.number} is adjusted from {now:g} to {points:g}."
    )
    if before and before.replace(",", ".") != f"{now:g}":
        result.work.notes.append(
            f"Question {question.number} earned {before} when it was adjusted, "
            f"and now earns {now:g}."
        )
    return before or now


def _question(typed: str, problems: ProblemSet) -> Question:
    """The question that the instructor typed as "3" or "q3"."""
    questions = {str(question.number): question for question in problems.questions}
    question = questions.get(typed.casefold().removeprefix("q"))
    if not question:
        raise ValueError(f"the question is {typed!r}. Give one of {', '.join(questions)}.")
    return question


def _points(typed: str, question: Question) -> float:
    advice = (
        f"the points are {typed!r}. Give the question's new points, from 0 to {question.points:g}."
    )
    try:
        points = number(typed)
    except ValueError:
        raise ValueError(advice) from None
    # A sign suggests a change, and the column holds the new points.
    if typed.startswith("+") or not 0 <= points <= question.points:
        raise ValueError(advice)
    return points

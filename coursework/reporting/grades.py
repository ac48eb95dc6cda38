"""grades.csv: a line for each submission, with its points and its notes."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from coursework.marking.result import DECIMALS, Result
from coursework.tables import Dialect, read_table, write_table

_FIRST = ["student", "problem_set", "status", "total", "out_of", "code", "rubric", "unmarked"]
_LAST = ["notes", "file", "feedback"]


def write_grades(
    pages: dict[str, list[Result]], path: Path, code_page: str
) -> list[dict[str, Any]]:
    """Write the table for the results on each feedback page, and return its rows."""
    rows = []
    numbers: set[int] = set()
    for page, results in pages.items():
        for result in results:
            rows.append(_row(result, page))
            numbers.update(result.scores)
    rows.sort(key=lambda row: (row["student"].casefold(), row["problem_set"], row["file"]))
    questions = [f"q{number}" for number in sorted(numbers)]
    try:  # nothing in the old table is needed but how it was saved
        dialect = read_table(path, (), ["total"], code_page).dialect
    except (OSError, ValueError):
        dialect = Dialect()
    write_table(path, _FIRST + questions + _LAST, rows, dialect)
    return rows


def _row(result: Result, page: str) -> dict[str, Any]:
    work = result.work
    rubric = _rubric_points(result)
    return {
        "student": work.student,
        "problem_set": work.problems.name,
        "status": work.status,
        "total": result.earned(),
        "out_of": work.problems.points or "",
        "code": round(result.earned() - rubric, DECIMALS),
        "rubric": round(rubric, DECIMALS),
        "unmarked": result.unmarked(),
        **{f"q{number}": result.earned(number) for number in result.scores},
        "notes": " ".join(work.notes + work.remarks),
        "file": work.file,
        "feedback": page,
    }


def _rubric_points(result: Result) -> float:
    """What the derivations earn, adjusted or not, beyond any tests that they have."""
    points = 0.0
    for question in result.work.problems.derivations:
        scores = result.scores[question.number]
        from_tests = sum(score.earned or 0 for score in scores if score.part.code)
        points += max(result.earned(question.number) - from_tests, 0)
    return points

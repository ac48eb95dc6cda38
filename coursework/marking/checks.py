"""checks.csv: flagged totals, which stay out of the gradebook until the instructor accepts them."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

from coursework.marking.result import Result
from coursework.tables import Table, read_table, write_table

_COLUMNS = ["student", "problem_set", "accept", "total", "notes", "file", "key"]


def is_held(result: Result) -> bool:
    """Whether a total may be too low, or someone else's, and nobody has accepted it yet."""
    work = result.work
    if work.settled or work.fault == "not graded":  # whose points are all unmarked
        return False
    if work.fault == "blank" and not (work.attached or work.disputed):
        return False
    if any(note not in work.mishaps for note in work.notes):
        return True
    return bool(work.notes) and _lost_points_for_code(result)


def _lost_points_for_code(result: Result) -> bool:
    tested = [question for question in result.work.problems.questions if question.tests]
    return any(result.earned(question.number) < question.points for question in tested)


def read_checks(path: Path, code_page: str) -> Table:
    """The sheet, if it holds only answers that can be understood."""
    table = read_table(path, ["accept", "key"], ["total"], code_page) if path.exists() else Table()
    for line, row in table.rows.items():
        if row["accept"].casefold() not in ("", "yes", "no"):
            raise ValueError(
                f"{path}, row {line}: accept is {row['accept']!r}. Type yes, or leave it empty."
            )
    return table


def apply_checks(results: list[Result], path: Path, code_page: str) -> list[str]:
    """Settle what was accepted, list what is held, and return what the instructor should know.

    A row in which anything was entered is never dropped.
    """
    table = read_checks(path, code_page)
    old = {row["key"]: row for row in table.rows.values()}
    held = [result for result in results if result.work.person and is_held(result)]
    rows = []
    for result in held:
        key = _key(result)
        entered = old.pop(key, {"accept": ""})
        result.work.settled = entered["accept"].casefold() == "yes"
        rows.append(entered | _row(result, key))
    waiting = [row for row in rows if not row["accept"]]

    rows += [row for row in old.values() if _is_entered(row)]
    columns = table.columns + [name for name in _COLUMNS if name not in table.columns]
    write_table(path, columns, rows, table.dialect)
    if not waiting:
        return []
    return [f"Flagged totals that wait for you: {len(waiting)}. Type yes beside each in {path}."]


def _row(result: Result, key: str) -> dict[str, Any]:
    """The grader's own part of a row."""
    work = result.work
    return {
        "student": work.student,
        "problem_set": work.problems.name,
        "total": result.earned(),
        "notes": " ".join(work.notes),
        "file": work.file,
        "key": key,
    }


def _is_entered(row: dict[str, str]) -> bool:
    """Whether a person has typed in this row, under accept or in a column of their own."""
    return bool(row["accept"]) or any(row[name] for name in row if name not in _COLUMNS)


def _key(result: Result) -> str:
    """What was accepted: this work, with these notes and test scores. Marks may follow later.

    Sheets in use hold these keys, so they must never change.
    """
    work = result.work
    tests = []
    for scores in result.scores.values():
        tests += [score.earned for score in scores if score.part.code]
    files = sorted(hashlib.sha256(file.content).digest() for file in work.attached.values())
    texts = [cell.text for cell in work.cells]
    # An error's text may hold a temporary folder, which differs from run to run.
    notes = [note.partition(": ")[0] if note in work.mishaps else note for note in work.notes]
    about = (work.student, work.problems.name, work.file, texts, files, tests, notes)
    return f"k{hashlib.sha256(ascii(about).encode()).hexdigest()[:16]}"

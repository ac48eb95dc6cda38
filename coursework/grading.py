"""Grade a download, from the submitted files to the reports."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import Any

from tqdm import tqdm

from coursework.collecting.intake import collect
from coursework.collecting.submission import Submission
from coursework.marking.adjustments import apply_adjustments, read_adjustments
from coursework.marking.attempts import choose_attempts
from coursework.marking.autograde import autograde
from coursework.marking.checks import apply_checks, read_checks
from coursework.marking.copies import find_copies
from coursework.marking.derivations import write_derivations
from coursework.marking.result import Result
from coursework.marking.rubric import apply_marks, read_marks
from coursework.reporting.columns import choose_columns
from coursework.reporting.feedback import write_feedback
from coursework.reporting.gradebook import write_gradebook
from coursework.reporting.grades import write_grades
from coursework.running.program import Limits
from coursework.sets import ProblemSet
from coursework.systems.roster import Roster
from coursework.tables import encoding_warnings

_MARKS = "marks.csv"
_ADJUSTMENTS = "adjustments.csv"
_CHECKS = "checks.csv"
_GRADEBOOK = "gradebook.csv"
_MOST_SUSPECTS = 5  # that are named for one file


def grade(
    folder: Path,
    out: Path,
    sets: list[ProblemSet],
    limits: Limits,
    *,
    jobs: int = 1,
    trust_notebook: bool = False,
    roster: Path | None = None,
    column: str | None = None,
    due: datetime | None = None,
    code_page: str = "",
    say: Callable[[str], object] = lambda line: None,
) -> list[dict[str, Any]]:
    """Grade a folder or a zip into ``out``, and return the rows of grades.csv.

    ``say`` is given each line that the instructor should read.
    """
    _check_options(folder, out, roster, column)
    class_list = Roster(roster, code_page) if roster else None
    works, messages = collect(folder, sets, trust_notebook, class_list, due)
    present = [problems for problems in sets if any(work.problems is problems for work in works)]
    # A slip in a sheet should show before the long run, not after.
    columns = choose_columns(class_list, present, column) if class_list else []
    messages += _check_sheets(out, roster, code_page)

    out.mkdir(parents=True, exist_ok=True)
    results = choose_attempts(_autograde_all(works, limits, out / ".runs", jobs))
    counted = [result.work for result in results]
    messages += find_copies(counted, class_list)
    apply_marks(results, out / _MARKS, code_page)
    messages += apply_adjustments(results, out / _ADJUSTMENTS, class_list, code_page)
    if class_list:
        messages += apply_checks(results, out / _CHECKS, code_page)

    write_derivations(present, counted, out / "derivations")
    pages = write_feedback(results, out)
    rows = write_grades(pages, out / "grades.csv", code_page)
    gradebook = out / _GRADEBOOK
    if class_list:
        messages += write_gradebook(gradebook, class_list, columns, results)
    elif gradebook.exists():
        messages.append(f"{gradebook} is from an earlier run. Give --roster to write it again.")

    for line in _lines_about(counted) + messages:
        say(line)
    return rows


def _check_options(folder: Path, out: Path, roster: Path | None, column: str | None) -> None:
    if out.resolve().is_relative_to(folder.resolve()):
        raise ValueError(f"--out is {out}, among the submissions. Give a folder outside {folder}.")
    if roster and roster.resolve() == (out / _GRADEBOOK).resolve():
        raise ValueError(f"--roster is {roster}, which the grader writes. Give the list itself.")
    if column and not roster:
        raise ValueError("--column names a column of the class list. Give --roster as well.")


def _check_sheets(out: Path, roster: Path | None, code_page: str) -> list[str]:
    """Raise if a sheet cannot be used, and return a line on each whose encoding was guessed."""
    read_marks(out / _MARKS, code_page)
    read_adjustments(out / _ADJUSTMENTS, code_page)
    read_checks(out / _CHECKS, code_page)
    if code_page:
        return []
    messages = encoding_warnings(roster) if roster else []
    for sheet in (_MARKS, _ADJUSTMENTS, _CHECKS):
        messages += encoding_warnings(out / sheet)
    return messages


def _autograde_all(works: list[Submission], limits: Limits, saved: Path, jobs: int) -> list[Result]:
    """Score the code of each submission. Threads will do, since each only watches a process."""
    with ThreadPoolExecutor(jobs) as pool:
        results = pool.map(lambda work: autograde(work, limits, saved), works)
        return list(tqdm(results, "Grading", len(works), unit="file", disable=None))


def _lines_about(works: list[Submission]) -> list[str]:
    """A line for each submission of which there is anything to say."""
    lines = []
    for work in works:
        sentences = work.notes + work.remarks + work.asides
        suspects = ", ".join(person.label for person in work.suspects[:_MOST_SUSPECTS])
        if suspects:
            sentences.append(f"Is it from {suspects}?")
        if sentences:
            lines.append(f"{work.file} [{work.status}] {' '.join(sentences).strip()}")
    return lines

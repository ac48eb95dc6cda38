"""gradebook.csv: a row for each student on the class list, in the shape that its system imports."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from coursework.marking.checks import is_held
from coursework.marking.result import Result
from coursework.reporting.columns import GradeColumn, identifying_columns, is_for_upload
from coursework.sets import ProblemSet
from coursework.systems.roster import Person, Roster, is_points_row
from coursework.tables import number, write_table

_NUMBER = re.compile(r"\d+([.,]\d+)?")
_NOTHING = "nothing handed in"
_NOT_DOWNLOADED = "not in the download"
_IN_DOUBT = "owner in doubt"
_END_OF_LINE = "End-of-Line Indicator"  # Brightspace's last column

Row = dict[str, Any]


class _Entry(NamedTuple):
    """What one student gets for one set. An empty ``grade`` waits for the instructor."""

    grade: float | str
    status: str
    late: bool = False


def write_gradebook(
    path: Path, roster: Roster, columns: list[GradeColumn], results: list[Result]
) -> list[str]:
    """Write the gradebook, and return what the instructor should know of it."""
    rows: dict[int, Row] = {line: dict(row) for line, row in roster.table.rows.items()}
    header = _header(roster, columns)
    messages = []
    for column in columns:
        out_of = _stated_maximum(roster, column.name) or column.problems.points
        messages += _describe_column(roster, column, out_of)
        messages += _set_points_possible(rows.values(), roster, column.name, out_of)
        entries = _entries(roster, column, results, out_of)
        for person, entry in entries.items():
            rows[person.line][column.name] = entry.grade
        if not is_for_upload(roster):
            suffix = f" ({column.problems.name})" if len(columns) > 1 else ""
            header += [column.name, *_add_statuses(rows, entries, suffix)]
        messages += _describe_gaps(entries, column.problems)

    if roster.system == "Brightspace":
        header.append(_END_OF_LINE)
        for row in rows.values():
            row[_END_OF_LINE] = "#"
    write_table(path, list(dict.fromkeys(header)), list(rows.values()), roster.table.dialect)
    return messages


def _header(roster: Roster, columns: list[GradeColumn]) -> list[str]:
    """The columns to write, apart from the statuses. Moodle's worksheet goes back whole."""
    if not is_for_upload(roster) or "identifier" in roster.headers:
        return list(roster.table.columns)
    # Other work's grades are left out, or the upload would put back stale ones.
    return identifying_columns(roster) + [column.name for column in columns]


def _stated_maximum(roster: Roster, column: str) -> float:
    """What the system has the column out of, or 0 if it does not say."""
    stated = re.findall(r"(?:Total Pts|MaxPoints): ?([\d.,]+)", column)
    for line, row in roster.table.rows.items():
        if is_points_row(row):
            stated.append(row.get(column, ""))
        if roster.system == "Moodle":
            stated.append(roster.cell(line, "maximumgrade"))
    return next((number(text) for text in stated if _NUMBER.fullmatch(text)), 0)


def _describe_column(roster: Roster, column: GradeColumn, out_of: float) -> list[str]:
    """Say where a set's totals go, and whether they are scaled."""
    problems, name = column
    messages = []
    if out_of != problems.points:
        messages.append(
            f"{name} is out of {out_of:g}, so totals are scaled from {problems.points:g}."
        )
    if is_for_upload(roster):
        where = repr(name) if name in roster.table.columns else f"a new column, {name!r}"
        messages.append(f"The totals of {problems.name} are in {where}.")
    return messages


def _set_points_possible(
    rows: Iterable[Row], roster: Roster, column: str, out_of: float
) -> list[str]:
    """Fill in Canvas's row of maximums, and say so if that replaces something else."""
    messages = []
    for row in filter(is_points_row, rows):
        if row.get(column) and not _stated_maximum(roster, column):
            messages.append(f"{column} was out of {row[column]}, and is now out of {out_of:g}.")
        row[column] = out_of
    return messages


def _add_statuses(rows: dict[int, Row], entries: dict[Person, _Entry], suffix: str) -> list[str]:
    """Put each student's status and lateness beside the total, and return the two columns."""
    status = f"status{suffix}"
    late = f"late{suffix}"
    for person, entry in entries.items():
        rows[person.line][status] = entry.status
        rows[person.line][late] = "late" if entry.late else ""
    return [status, late]


def _describe_gaps(entries: dict[Person, _Entry], problems: ProblemSet) -> list[str]:
    """Name those who have no work here, and count the totals that are left blank."""
    openings = {
        _NOTHING: "Handed in nothing for",
        _NOT_DOWNLOADED: "The list shows work that is not in the download, for",
    }
    messages = []
    for status, opening in openings.items():
        names = [person.label for person, entry in entries.items() if entry.status == status]
        if names:
            messages.append(f"{opening} {problems.name}: {', '.join(names)}.")
    blank = [entry for entry in entries.values() if entry.grade == ""]
    if blank:
        messages.append(
            f"Totals left blank for {problems.name}, until you settle them: {len(blank)}."
        )
    return messages


def _entries(
    roster: Roster, column: GradeColumn, results: list[Result], out_of: float
) -> dict[Person, _Entry]:
    """The entry of each student on the list, for one set."""
    problems = column.problems
    on_this_set = [result for result in results if result.work.problems is problems]
    work_of = _by_possible_author(on_this_set)
    # A file that could not be read may be for any set.
    unreadable_of = _by_possible_author([r for r in results if not r.work.problems.name])
    open_dispute = _has_open_dispute(on_this_set)
    entries = {}
    for person in roster.people:
        theirs = work_of[person] or unreadable_of[person]
        if theirs:
            entries[person] = _entry_with_work(person, theirs, problems, out_of)
        else:
            exported = roster.table.rows[person.line].get(column.name, "")
            entries[person] = _entry_without_work(person, exported, open_dispute)
    return entries


def _by_possible_author(results: list[Result]) -> defaultdict[Person, list[Result]]:
    """The results that are each person's, or that may be."""
    by_person = defaultdict(list)
    for result in results:
        for person in [result.work.person, *result.work.suspects]:
            if person:
                by_person[person].append(result)
    return by_person


def _has_open_dispute(results: list[Result]) -> bool:
    """Whether two people's files have one id, and neither is accepted yet.

    One of the two may then be from someone who seems to have handed in nothing.
    """
    disputed = [result.work for result in results if result.work.disputed]
    settled = {work.person for work in disputed if work.settled}
    return any(work.person not in settled for work in disputed)


def _entry_with_work(
    person: Person, results: list[Result], problems: ProblemSet, out_of: float
) -> _Entry:
    """A student's total, scaled to the column, or the reason why it waits."""
    own = [result for result in results if result.work.person is person]
    late = any(result.work.late for result in own)
    # Of several files, the instructor accepts the one that counts.
    counted = [result for result in own if result.work.settled] or own
    reason = _reason_to_wait(counted)
    if reason:
        return _Entry("", reason, late)
    best = max(counted, key=Result.earned)
    return _Entry(round(best.earned() * out_of / problems.points, 4), best.work.status, late)


def _reason_to_wait(results: list[Result]) -> str:
    """Why one student's results give no total yet, or nothing."""
    if not results:
        return _IN_DOUBT
    if len(results) > 1 and any(result.work.disputed for result in results):
        return _IN_DOUBT
    if any(result.unmarked() for result in results):
        return "to be marked"
    if any(map(is_held, results)):
        return "to be checked"
    return ""


def _entry_without_work(person: Person, exported: str, open_dispute: bool) -> _Entry:
    """What to give someone who has no file. ``exported`` is what the list has in their cell."""
    # A grade or an excuse that the system already has is not overwritten by a zero.
    if _NUMBER.fullmatch(exported):
        return _Entry(number(exported), _NOTHING)
    if person.submitted or exported.startswith("Needs Grading"):
        return _Entry("", _NOT_DOWNLOADED)
    if exported.strip("-"):
        return _Entry(exported, _NOTHING)
    if open_dispute:
        return _Entry("", _IN_DOUBT)
    return _Entry(0, _NOTHING)

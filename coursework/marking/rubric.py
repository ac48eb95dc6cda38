"""marks.csv: the sheet on which the derivations are marked.

It has a row for each criterion of each answer. The row's key is ``OWNER-TEXT-CRITERION``: a digest
of whose answer it is, a digest of all that the marker is shown, and the criterion's number. The
first two make the answer's *version*. Sheets in use hold these keys, so they must never change.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from coursework.collecting.submission import Submission
from coursework.marking.result import Result, Score
from coursework.sets import Part, Question
from coursework.tables import Dialect, Table, number, read_table, write_table

_ABOUT = ["student", "problem_set", "question", "criterion", "out_of"]
_COLUMNS = [*_ABOUT, "mark", "comment", "file", "key"]
_WRITTEN_BY_GRADER = {*_ABOUT, "file", "key"}

Row = dict[str, Any]


class Marks(NamedTuple):
    """The sheet, with its rows by key. A mark is a number, or else an empty text."""

    rows: dict[str, Row]
    columns: list[str]
    dialect: Dialect


@dataclass(frozen=True)
class _Answer:
    """One student's answer to one derivation, with the digests from which its keys are made."""

    work: Submission
    question: Question
    owner: str
    text: str  # the digest of all that the marker is shown
    text_in_place: str  # the digest of only the cells under the question

    @property
    def version(self) -> str:
        return f"{self.owner}-{self.text}"

    @property
    def is_written(self) -> bool:
        return self.text != _digest([])

    def keys(self, version: str) -> list[str]:
        """The keys of the question's criteria, under this or an earlier version."""
        return [f"{version}-{k}" for k in range(1, len(self.question.rubric) + 1)]


def read_marks(path: Path, code_page: str) -> Marks:
    """The sheet, if its keys are whole and its marks are possible."""
    table = read_table(path, _COLUMNS, ["mark"], code_page) if path.exists() else Table()
    rows: dict[str, Row] = {}
    for line, row in table.rows.items():
        if not row["key"] or row["key"] in rows:
            raise ValueError(
                f"{path}, row {line}: the key is missing or repeated. "
                "Put the key back, or delete the row if you added it."
            )
        try:
            rows[row["key"]] = _with_numbers(row)
        except ValueError:
            raise ValueError(
                f"{path}, row {line}: the mark of {row['student']} is {row['mark']!r}. "
                f"Give a number from 0 to {row['out_of']}, or leave it empty."
            ) from None
    return Marks(rows, table.columns or _COLUMNS, table.dialect)


def _with_numbers(row: Row) -> Row:
    """A row with its mark and its limit as numbers. A ValueError means that they do not fit."""
    out_of = number(row["out_of"])
    mark = number(row["mark"] or "0")
    if not 0 <= mark <= out_of:
        raise ValueError
    return row | {"mark": mark if row["mark"] else "", "out_of": out_of}


def apply_marks(results: list[Result], path: Path, code_page: str) -> None:
    """Add the sheet's marks to the results, and give each new answer its rows in the sheet.

    A row belongs to one student's answer as it was written, so a changed answer is marked
    afresh. A row in which anything was entered is never dropped.
    """
    old, columns, dialect = read_marks(path, code_page)
    answers = []
    for result in results:
        for question in result.work.problems.derivations:
            answers.append((result, _answer(result.work, question)))
    current_versions = {answer.version for _, answer in answers}

    sheet: dict[str, Row] = {}
    for result, answer in answers:
        _carry_over(answer, old, current_versions)
        result.scores[answer.question.number] += _mark(answer, old, sheet)
    rows = sorted(sheet.values(), key=lambda row: row["problem_set"])
    rows += [row for key, row in old.items() if key not in sheet and _is_entered(row)]
    write_table(path, columns, rows, dialect)


def _digest(*values: Any) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:12]


def _answer(work: Submission, question: Question) -> _Answer:
    in_place = [(cell.text, cell.attachments) for cell in work.answer(question.number)]
    elsewhere = [(cell.text, cell.attachments) for cell in work.elsewhere(question.number)]
    files = sorted(hashlib.sha256(file.content).hexdigest() for file in work.attached.values())
    whose = _digest(work.student.casefold(), work.problems.name, question.number)
    return _Answer(
        work,
        question,
        owner=f"k{whose}",  # the letter keeps a spreadsheet from reading the key as a number
        text=_digest([*in_place, *elsewhere, *files]),
        text_in_place=_digest(in_place),
    )


def _is_entered(row: Row) -> bool:
    """Whether a person has typed in this row. The 0 for a missing answer is the grader's own."""
    typed = row.keys() - _WRITTEN_BY_GRADER
    if row["mark"] == 0 and f"-{_digest([])}-" in row["key"]:
        typed.remove("mark")
    return any(row[name] != "" for name in typed)


def _carry_over(answer: _Answer, old: dict[str, Row], current_versions: set[str]) -> None:
    """Give this answer's keys to marks that were entered for it under others.

    The student's id can change while the file does not, as when a class list is first given.
    And a key may cover only the cells under the question, as all do in the sheet's first version.
    """
    earlier = _earlier_version(answer, old, current_versions)
    if not earlier:
        return
    keys = answer.keys(answer.version)
    pairs = zip(answer.keys(earlier), keys, strict=True)
    new_keys = {before: now for before, now in pairs if before in old}
    shows_more = not earlier.endswith(answer.text)
    # A mark that was given without sight of an attachment may be too low. Its row is left in
    # the sheet, so that the flag lasts until the mark is changed.
    unseen_attachment = shows_more and bool(answer.work.attached)
    may_be_low = unseen_attachment and not _are_full_marks([old[key] for key in new_keys])

    if not _any_entered(old, keys):
        _copy_rows(old, new_keys, keep_originals=may_be_low)
    elif not may_be_low or _marks_differ(old, new_keys):
        return
    note = (
        f"Question {answer.question.number} keeps its marks, but the marker is now shown "
        "more of the work."
    )
    if may_be_low:
        answer.work.notes.append(note)
    elif shows_more:
        answer.work.asides.append(note)


def _are_full_marks(rows: list[Row]) -> bool:
    return all(row["mark"] == row["out_of"] for row in rows)


def _any_entered(rows: dict[str, Row], keys: list[str]) -> bool:
    return any(_is_entered(rows[key]) for key in keys if key in rows)


def _copy_rows(rows: dict[str, Row], new_keys: dict[str, str], keep_originals: bool) -> None:
    for before, now in new_keys.items():
        rows[now] = rows[before] | {"key": now}
        if not keep_originals:
            del rows[before]


def _marks_differ(rows: dict[str, Row], new_keys: dict[str, str]) -> bool:
    """Whether the marker has changed any mark since it was copied to its new key."""
    return any(
        now not in rows or rows[now]["mark"] != rows[before]["mark"]
        for before, now in new_keys.items()
    )


def _earlier_version(answer: _Answer, old: dict[str, Row], current_versions: set[str]) -> str:
    """The version under which this answer was marked before, or nothing."""
    for key, row in old.items():
        version = key.rpartition("-")[0]
        owner, _, text = version.partition("-")
        if version in current_versions or text not in (answer.text, answer.text_in_place):
            continue
        if _is_entered(row) and (owner == answer.owner or _is_for_same_file(row, answer)):
            return version
    return ""


def _is_for_same_file(row: Row, answer: _Answer) -> bool:
    if row["problem_set"] != answer.work.problems.name:
        return False
    if row["question"] != str(answer.question.number):
        return False
    # The folder that was given to the grader may have been a level higher or lower.
    then = f"/{row['file']}"
    now = f"/{answer.work.file}"
    return then.endswith(now) or now.endswith(then)


def _mark(answer: _Answer, old: dict[str, Row], sheet: dict[str, Row]) -> list[Score]:
    """The answer's scores, from the ``old`` rows. Its rows are added to the new ``sheet``."""
    work = answer.work
    rubric = answer.question.rubric
    if work.fault not in ("", "not graded") and not answer.is_written:
        return [Score(part, 0) for part in rubric]
    # A missing answer gets its rows too, so that one written on paper can be marked.
    fresh = {"mark": "" if answer.is_written else 0, "comment": ""}
    scores = []
    for key, part in zip(answer.keys(answer.version), rubric, strict=True):
        sheet[key] = old.get(key, fresh) | {
            "student": work.student,
            "problem_set": work.problems.name,
            "question": answer.question.number,
            "criterion": part.label,
            "out_of": part.points,
            "file": work.file,
            "key": key,
        }
        scores.append(_score(answer, part, sheet[key]))
    if _awaits_marks(answer, scores) and _has_marks_for_another_text(answer, old):
        work.notes.append(
            f"Question {answer.question.number} has marks for another version of the answer."
        )
    return scores


def _score(answer: _Answer, part: Part, row: Row) -> Score:
    mark = None if row["mark"] == "" else row["mark"]
    if mark and mark > part.points:  # the sheet's own out_of can be typed over
        raise ValueError(
            f"marks.csv gives {answer.work.student} {mark:g} for {part.label!r}. "
            f"Give a number from 0 to {part.points:g}."
        )
    if row["comment"] or answer.is_written or mark:
        return Score(part, mark, row["comment"])
    return Score(part, mark, "No answer was found.")


def _awaits_marks(answer: _Answer, scores: list[Score]) -> bool:
    """Whether an answer has no points, and not because a marker read it and gave none."""
    if any(score.earned for score in scores):
        return False
    return not answer.is_written or any(score.earned is None for score in scores)


def _has_marks_for_another_text(answer: _Answer, old: dict[str, Row]) -> bool:
    others = [key for key in old if answer.owner in key and answer.version not in key]
    return any(old[key]["mark"] for key in others)

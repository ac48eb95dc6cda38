"""Which set a notebook answers, and which cells the student wrote, whatever state it is in."""

from __future__ import annotations

import io
import re
import tokenize
from collections import Counter
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from nbformat import NotebookNode
from nbgrader.utils import is_solution

from coursework.collecting.notebook_file import SavedCell, UnreadableFile, read_cells
from coursework.collecting.submission import Cell, Submission, place
from coursework.sets import UNKNOWN, ProblemSet, fingerprint, grade_id
from coursework.systems.download import File

# The id is in one of three groups: between double quotes, between single ones, or bare.
_TYPED_ID = re.compile(
    r"^ *STUDENT_ID *(?:: *str *)?= *(?:str\()?"
    r"""(?:["“”]+(.{0,200}?)["“”]+|['‘’]+(.{0,200}?)['‘’]+|([\w.@-]{1,200}))\)?[ ;]*(?:#.*)?$""",
    re.MULTILINE,
)
# What a set prints when it makes a student's data.
_RAN_AS = re.compile(r"^(?:Numbers for (.{1,200})|Practice numbers only.*)$", re.MULTILINE)
_FENCE = re.compile(r"\A\s*(```|~~~).*\n|\n(```|~~~)\s*\Z")
_DEFINITION = re.compile(r"^(?:def +(\w+) *\(|([\w, ]+)=(?!=))", re.MULTILINE)


class _Written(NamedTuple):
    """A cell that the student wrote, and the instructor's cell that it came from, if any."""

    cell: Cell
    original: NotebookNode | None


class _Defined(NamedTuple):
    """The answers that any of a student's code cells define, and that the set's own cells do."""

    anywhere: set[str]
    in_place: set[str]


def read_submission(file: File, sets: list[ProblemSet]) -> Submission:
    """What a file holds, and which set it answers. It does not yet say whose it is."""
    work = Submission(file.path.as_posix())
    try:
        cells = read_cells(file)
    except UnreadableFile as error:
        work.fault = error.fault
        work.notes.append(error.reason)
        return work
    work.typed = _typed_id(cells)
    printed_ids = _RAN_AS.findall("\n".join(cell.printed for cell in cells))
    work.ran_as = printed_ids[0].strip() if printed_ids else work.typed
    work.problems = _recognise(cells, sets)
    if work.problems.name:
        _keep_own_cells(work, cells)
    elif any(cell.source.strip() for cell in cells):
        work.fault = "unknown problem set"
        work.notes.append("The notebook has no cell of any problem set. Use the released file.")
    else:
        work.fault = "blank"
        work.notes.append("The notebook is empty.")
    return work


def _typed_id(cells: list[SavedCell]) -> str:
    """The last id that is typed in a code cell, or else in any other."""
    code_last = sorted(cells, key=lambda cell: cell.is_code)
    text = "\n".join(cell.source for cell in code_last)
    for groups in reversed(_TYPED_ID.findall(text)):
        student = "".join(groups).strip()
        if student:
            return student
    return ""


def _originals(cells: list[SavedCell], problems: ProblemSet) -> list[NotebookNode | None]:
    """The instructor's cell that each cell came from, or None.

    Editors drop metadata, so a cell is also known by its id, or by its unchanged text.
    """
    by_name = {grade_id(cell): cell for cell in problems.source.cells}
    originals = []
    for cell in cells:
        name = next((name for name in cell.names if name in by_name), None)
        if name is None:
            name = problems.handed_out.get(fingerprint(cell.source), "")
        originals.append(by_name.get(name))
    return originals


def _recognise(cells: list[SavedCell], sets: list[ProblemSet]) -> ProblemSet:
    """The set with which the notebook shares most cells, if one stands out."""
    shared = [len(cells) - _originals(cells, problems).count(None) for problems in sets]
    most = max(shared)
    if most == 0 or shared.count(most) > 1:
        return UNKNOWN
    return sets[shared.index(most)]


def _keep_own_cells(work: Submission, cells: list[SavedCell]) -> None:
    """Keep what the student wrote, and note the cells that were deleted, copied or changed."""
    originals = _originals(cells, work.problems)
    written = _written_cells(cells, originals, work.problems)
    defined = _Defined(anywhere=set(), in_place=set())
    for cell, original in written:
        if cell.is_code:
            names = _answers_defined(cell, work.problems)
            defined.anywhere.update(names)
            if original:
                defined.in_place.update(names)
    work.cells = [_with_role(work, cell, original, defined) for cell, original in written]
    _note_damage(work, originals, written)
    if not work.cells:
        work.fault = "blank"
        work.notes.insert(0, "No question is answered.")


def _question_numbers(problems: ProblemSet) -> dict[str, int]:
    """The question that each of a set's cells stands under. The opening cells are left out."""
    numbers = {}
    for question in problems.questions:
        for cell in question.cells:
            numbers[grade_id(cell)] = question.number
    return numbers


def _written_cells(
    cells: list[SavedCell], originals: list[NotebookNode | None], problems: ProblemSet
) -> list[_Written]:
    """The cells that are not as they were handed out. A new one takes the question above it."""
    numbers = _question_numbers(problems)
    question = 0
    written = []
    for saved, original in zip(cells, originals, strict=True):
        if original:
            question = numbers.get(grade_id(original), 0)
        text = saved.source.strip()
        # Dropping every untouched cell means that a copied stub cannot overwrite an answer.
        untouched = fingerprint(text) in problems.handed_out or not _TYPED_ID.sub("", text).strip()
        if untouched and not saved.attachments:
            continue
        cell = Cell(
            is_code=saved.is_code,
            text=text,
            question=question,
            attachments=saved.attachments,
            pictures=saved.pictures,
            count=saved.count,
        )
        written.append(_Written(cell, original))
    return written


def _note_damage(
    work: Submission, originals: list[NotebookNode | None], written: list[_Written]
) -> None:
    """Flag the questions in which the set's own cells were deleted, copied or changed."""
    names = [grade_id(cell) for cell in work.problems.released.cells]
    seen = Counter(grade_id(original) for original in originals if original)
    damage = {
        "Cells were deleted or replaced": [name for name in names if seen[name] == 0],
        "Cells were copied": [name for name in names if seen[name] > 1],
        "Read-only cells were changed": _read_only_among(written),
    }
    numbers = _question_numbers(work.problems)
    for what, damaged in damage.items():
        if damaged:
            questions = sorted({numbers.get(name, 0) for name in damaged})
            where = ", ".join(map(place, questions))
            work.note_mishap(f"{what} in {where}. What is there was graded by the original tests.")


def _read_only_among(written: list[_Written]) -> list[str]:
    """The ids of the set's cells that the student wrote in, and was not meant to."""
    return [grade_id(original) for _, original in written if original and not is_solution(original)]


def _answers_defined(cell: Cell, problems: ProblemSet) -> set[str]:
    """The answers that a cell's text would define."""
    names = set()
    for function, targets in _DEFINITION.findall(cell.text):
        names.update(re.findall(r"\w+", function or targets))
    return {name for name in names if any(name in test.names for test in problems.tests)}


def _with_role(
    work: Submission, cell: Cell, original: NotebookNode | None, defined: _Defined
) -> Cell:
    """The cell, with what to run of it and whether it answers a question."""
    defines = _answers_defined(cell, work.problems)
    model = original.source if original and original.cell_type == "code" else ""
    meant_for_answer = bool(model and is_solution(original) and cell.question)
    if cell.is_code:
        # A cell that stands in for a missing or untouched answer cell is an answer cell too.
        is_answer = meant_for_answer or bool(defines - defined.in_place)
        has_words = not is_answer or _says_more_than(model, cell)
        return replace(cell, code=cell.text, is_answer=is_answer, has_words=has_words)
    if meant_for_answer or defines - defined.anywhere:
        # An old try that was set aside must not replace the answer in a code cell.
        set_aside = bool(defines) and defines <= defined.anywhere
        return _text_as_answer(work, cell, set_aside)
    return cell


def _text_as_answer(work: Submission, cell: Cell, set_aside: bool) -> Cell:
    """An answer that is no longer in a code cell. It is flagged, and run unless it is set aside."""
    code = "" if set_aside else _FENCE.sub("", cell.text)
    note = f"An answer cell in {place(cell.question)} is not a code cell."
    if code:
        note += " It was run as if it were."
    work.note_mishap(note)
    return replace(cell, code=code, is_answer=True)


def _says_more_than(model: str, cell: Cell) -> bool:
    """Whether a code cell has pictures, or words that the model answer lacks."""
    return bool(cell.pictures or _prose(cell.text) - _prose(model))


@cache
def _prose(code: str) -> frozenset[str]:
    """The comments in some code, and its strings of several words or of a link."""
    prose = set()
    try:
        for token in tokenize.generate_tokens(io.StringIO(code).readline):
            text = token.string.strip()
            if token.type == tokenize.COMMENT or " " in text or "://" in text:
                prose.add(text)
    except (tokenize.TokenError, SyntaxError):
        return frozenset([code])
    return frozenset(prose - {"# YOUR CODE HERE"})

"""The instructor's notebooks: their questions and points, and their student versions."""

from __future__ import annotations

import hashlib
import json
import re
import symtable
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import nbformat
from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode
from nbgrader import preprocessors
from nbgrader.utils import is_grade, is_solution

from coursework.wheel import with_wheel_hint

SOURCE = Path(__file__).parent / "source"


class _ClearSolutions(preprocessors.ClearSolutions):
    """Spare the cell for the student's id, which is theirs to edit but holds no solution."""

    def preprocess_cell(self, cell: NotebookNode, resources: Any, cell_index: int) -> Any:
        if re.fullmatch(r'STUDENT_ID = "".*', cell.source):
            return cell, resources
        return super().preprocess_cell(cell, resources, cell_index)


# The steps of `nbgrader generate_assignment`, less those that need a course database.
_RELEASE_STEPS = (
    preprocessors.CheckCellMetadata,
    preprocessors.LockCells,
    _ClearSolutions,
    preprocessors.ClearOutput,
    preprocessors.ClearHiddenTests,
    preprocessors.ClearMarkScheme,
    preprocessors.ComputeChecksums,
)
_HEADING = re.compile(r"^## (\d+)\. (.+) \((\d+) points?\)$", re.MULTILINE)
_CRITERION = re.compile(r"^\| *(.+?) *\| *(\d+) *\|$", re.MULTILINE)
_MARKER = re.compile(r"(begin|end)\W*(solution|hidden\W*test|mark\W*scheme)", re.IGNORECASE)
_INSTALL_HINT = re.compile(r'"This notebook needs adlib\..*?%pip install [^"\n]*"', re.DOTALL)


@dataclass(frozen=True)
class Part:
    """Points that are given together: a hidden test of the answers ``names``, or a rubric line."""

    label: str
    points: float
    code: str = ""
    names: tuple[str, ...] = ()
    cell: str = ""  # the nbgrader id of the test


@dataclass
class Question:
    """The cells under one numbered heading. A derivation has a rubric, and code has tests."""

    number: int
    title: str
    points: float
    cells: list[NotebookNode] = field(default_factory=list)
    tests: list[Part] = field(default_factory=list)
    rubric: list[Part] = field(default_factory=list)


@dataclass(frozen=True)
class ProblemSet:
    """One notebook. ``given`` is the locked code that loads adlib and makes the student's data.

    ``handed_out`` names the cell for the fingerprint of each text that is not a student's own.
    """

    name: str
    title: str
    source: NotebookNode
    released: NotebookNode
    given: list[str]
    questions: list[Question]
    handed_out: dict[str, str] = field(default_factory=dict)

    @property
    def tests(self) -> list[Part]:
        tests = []
        for question in self.questions:
            tests += question.tests
        return tests

    @property
    def derivations(self) -> list[Question]:
        """The questions that a person marks, by a rubric."""
        return [question for question in self.questions if question.rubric]

    @property
    def points(self) -> float:
        return sum(question.points for question in self.questions)


# The set of a file that answers none. It alone has no name.
UNKNOWN = ProblemSet("", "A file that could not be graded", NotebookNode(), NotebookNode(), [], [])


def grade_id(cell: NotebookNode) -> str:
    """The name by which nbgrader knows a cell of an instructor's notebook."""
    return cell.metadata.nbgrader.grade_id


@lru_cache(maxsize=1024)
def fingerprint(text: str) -> str:
    """A digest of a cell's text without its install hint, which names an address or a version."""
    plain = _INSTALL_HINT.sub("", text).strip()
    return hashlib.sha256(plain.encode()).hexdigest()[:16]


def load_sets(folder: Path = SOURCE) -> list[ProblemSet]:
    """Every problem set in a folder of instructor's notebooks."""
    sets = []
    for path in sorted(folder.glob("*.ipynb")):
        try:
            sets.append(_load(path))
        except (ValueError, RuntimeError, nbformat.ValidationError) as error:
            raise ValueError(f"{path.name}: {error}") from None
    return sets


def _load(path: Path) -> ProblemSet:
    source = nbformat.read(path, as_version=4)
    for k, cell in enumerate(source.cells, start=1):
        if not cell.metadata.get("nbgrader", {}).get("grade_id"):
            raise ValueError(
                f"cell {k} has no nbgrader id. Make it read-only, an answer or a test."
            )
        cell.source = with_wheel_hint(cell.source)
    released = _student_version(source)
    questions = _questions(source)
    answers = _answer_names(questions)
    for question in questions:
        _find_parts(question, answers)
    return ProblemSet(
        name=path.stem,
        title=source.cells[0].source.splitlines()[0].lstrip("# "),
        source=source,
        released=released,
        given=[cell.source for cell in source.cells if _is_given(cell)],
        questions=questions,
        handed_out=_handed_out(path, source, released),
    )


def _student_version(source: NotebookNode) -> NotebookNode:
    """A copy without the solutions, the hidden tests and the outputs."""
    released = deepcopy(source)
    for step in _RELEASE_STEPS:
        released, _ = step().preprocess(released, {})
    for cell in released.cells:
        # nbgrader passes over a misspelt marker, and would publish what it was meant to hide.
        marker = _MARKER.search(cell.source)
        if marker:
            raise ValueError(f"cell {grade_id(cell)} has a stray {marker[0]!r}. Mend the marker.")
    return released


def _is_given(cell: NotebookNode) -> bool:
    return cell.cell_type == "code" and not is_solution(cell) and not is_grade(cell)


def _questions(source: NotebookNode) -> list[Question]:
    """Split the cells at the numbered headings. Those before the first belong to no question."""
    questions = []
    for cell in source.cells:
        heading = _HEADING.search(cell.source)
        if heading and cell.cell_type == "markdown":
            number, title, points = heading.groups()
            questions.append(Question(int(number), title, float(points)))
        if questions:
            questions[-1].cells.append(cell)
    return questions


def _answer_names(questions: list[Question]) -> set[str]:
    """The names that the model answers define."""
    names = set()
    for question in questions:
        for cell in question.cells:
            if cell.cell_type == "code" and is_solution(cell):
                symbols = _symbols(cell).get_symbols()
                names |= {symbol.get_name() for symbol in symbols if symbol.is_assigned()}
    return names


def _handed_out(path: Path, source: NotebookNode, released: NotebookNode) -> dict[str, str]:
    """The cells' texts as they are released, and as earlier.json says that they once were.

    A text that several cells share names none of them.
    """
    record = path.with_name("earlier.json")
    names: dict[str, str] = {}
    if record.exists():
        names = json.loads(record.read_text("utf-8")).get(path.stem, {})
    # An instructor may try the grader on the source, whose tests must not reach a feedback page.
    read_only = [cell for cell in source.cells if not is_solution(cell)]
    for cell in released.cells + read_only:
        digest = fingerprint(cell.source)
        if digest not in names:
            names[digest] = grade_id(cell)
        elif names[digest] != grade_id(cell):
            names[digest] = ""
    return names


def _symbols(cell: NotebookNode) -> symtable.SymbolTable:
    try:
        return symtable.symtable(TransformerManager().transform_cell(cell.source), "cell", "exec")
    except SyntaxError as error:
        raise ValueError(f"cell {grade_id(cell)} is not Python: {error}") from None


def _globals_read(table: symtable.SymbolTable) -> Iterator[str]:
    """The global names that some code reads, in its functions too."""
    for symbol in table.get_symbols():
        if symbol.is_global() and symbol.is_referenced():
            yield symbol.get_name()
    for inner in table.get_children():
        yield from _globals_read(inner)


def _find_parts(question: Question, answers: set[str]) -> None:
    """Fill in a question's tests and rubric, and see that their points add up."""
    for cell in filter(is_grade, question.cells):
        points = cell.metadata.nbgrader.points
        if is_solution(cell):
            rows = _CRITERION.findall(question.cells[0].source)
            question.rubric = [Part(label, float(worth)) for label, worth in rows]
        elif points:  # a test worth nothing is there for the student to run
            names = tuple(sorted(answers.intersection(_globals_read(_symbols(cell)))))
            question.tests.append(Part(_label(cell), points, cell.source, names, grade_id(cell)))
    total = sum(part.points for part in question.tests + question.rubric)
    if total != question.points:
        raise ValueError(
            f"question {question.number} is headed {question.points:g} points, but its tests "
            f"and rubric add up to {total:g}. Make them agree."
        )


def _label(test: NotebookNode) -> str:
    """The words after the colon in a test's opening comment, with a capital letter."""
    words = test.source.splitlines()[0].partition(": ")[2].rstrip(".")
    return words[:1].upper() + words[1:]

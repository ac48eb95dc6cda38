"""Students for the tests: their notebooks, a toy problem set, and quick ways to grade them."""

import csv
import io
import tempfile
from copy import deepcopy
from functools import cache
from pathlib import Path
from unittest.mock import patch
from zipfile import ZipFile

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from coursework import __main__ as commands
from coursework.collecting.intake import collect
from coursework.grading import grade
from coursework.marking.autograde import autograde
from coursework.running import runner
from coursework.running.judge import comment, doubt
from coursework.running.program import Limits, Outcome
from coursework.sets import load_sets

sets = cache(load_sets)

LIMITS = Limits(seconds=60, megabytes=400)
SOLUTION = "def {}(x):\n    ### BEGIN SOLUTION\n    return {}\n    ### END SOLUTION"
TEST = """# Test: it works.
### BEGIN HIDDEN TESTS
import marking
assert sum([1, 2]) == 3 and np.isnan(np.zeros(1) / 0) and adlib.examples.ring(3), 'SECRET'
marking.compare(marking.attempt({}), {}, "Try again.")
### END HIDDEN TESTS"""
PROOF = "## 3. Prove (3 points)\n\n| Rubric | Points |\n|---|---|\n| Idea | 1 |\n| Detail | 2 |"


@cache
def toy():
    """A set that is quick to run: 7 points for code and 3 for a proof."""

    def make(name, new, source, solution=False, points=None):
        tags = {"grade_id": name, "schema_version": 3, "solution": solution, "locked": not solution}
        tags |= {"grade": False} if points is None else {"grade": True, "points": points}
        return new(source, id=name, metadata={"nbgrader": tags})

    cells = [
        make("t-title", new_markdown_cell, "# Problem set 1: Toy"),
        make("t-id", new_code_cell, 'STUDENT_ID = ""', True),
        make("t-data", new_code_cell, "import adlib, numpy as np\nMINE = len(STUDENT_ID)"),
        make("t-q1", new_markdown_cell, "## 1. Double (2 points)"),
        make("t-q1-answer", new_code_cell, SOLUTION.format("double", "2 * x"), True),
        make("t-q1-test", new_code_cell, TEST.format("double, MINE", "2 * MINE"), points=2),
        make("t-q2", new_markdown_cell, "## 2. Square (5 points)"),
        make("t-q2-answer", new_code_cell, SOLUTION.format("square", "x * x"), True),
        make("t-q2-test", new_code_cell, TEST.format("square, 7", "49.0"), points=5),
        make("t-q3", new_markdown_cell, PROOF),
        make("t-q3-derivation", new_markdown_cell, "The model proof.", True, 3),
    ]
    with tempfile.TemporaryDirectory() as folder:
        nbformat.write(new_notebook(cells=cells), Path(folder, "toy-1.ipynb"))
        return load_sets(Path(folder))[0]


def main(arguments):
    """Run a command, on the sets that are loaded already."""
    with patch.object(commands, "load_sets", sets):
        commands.main(arguments)


def cell(notebook, ending):
    [found] = [cell for cell in notebook.cells if cell.id.endswith(ending)]
    return found


def blank(problems, student):
    notebook = deepcopy(problems.released)
    typed = cell(notebook, "-id")
    typed.source = typed.source.replace('""', f'"{student}"')
    return notebook


def solved(problems, student):
    """The student version, with the model answers typed into it."""
    notebook = blank(problems, student)
    for mine, model in zip(notebook.cells, problems.source.cells, strict=True):
        if model.id.endswith(("-answer", "-derivation")):
            mine.source = model.source
    return notebook


def hand_in(notebook, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.v4.writes(notebook), "utf-8")
    return path


def answering(student, **answers):
    """A solved toy notebook, with other text in the cells q1, q2 or derivation."""
    notebook = solved(toy(), student)
    for name, text in answers.items():
        cell(notebook, name if name == "derivation" else f"{name}-answer").source = text
    return notebook


def done(student, **answers):
    """A toy notebook with no derivation, so that its total does not wait for marks."""
    return answering(student, derivation="YOUR ANSWER HERE", **answers)


def add(notebook, after, source, new=new_code_cell):
    notebook.cells.insert(notebook.cells.index(cell(notebook, after)) + 1, new(source))
    return notebook


def zipped(files):
    """A zip of texts, bytes and notebooks, by name."""
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        for name, file in files.items():
            archive.writestr(name, nbformat.v4.writes(file) if isinstance(file, dict) else file)
    return content.getvalue()


def grade_zip(folder, files, roster=None, **options):
    """Grade the toy set into ``folder``. Give the rows of grades.csv, and what was printed."""
    (folder / "class.zip").write_bytes(zipped(files))
    if roster:
        options["roster"] = folder / "list.csv"
        options["roster"].write_bytes(roster if isinstance(roster, bytes) else roster.encode())
    said = []
    rows = grade(folder / "class.zip", folder, [toy()], LIMITS, say=said.append, **options)
    return rows, "\n".join(said)


def table(path, **dialect):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **dialect))


def totals(folder):
    return {row["id"]: row["toy-1"] for row in table(folder / "gradebook.csv")}


def enter(path, change):
    """Edit each row of a sheet, as a marker would."""
    rows = [row | change(row) for row in table(path)]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


@pytest.fixture
def runs(monkeypatch):
    """Stand in for the runner, and record each run. Only a cell that says WRONG fails a test."""

    def run(program, _):
        seen.append(program)
        wrong = any("WRONG" in step.code for step in program.steps)
        return [Outcome("Mistake" * (wrong and step.is_test)) for step in program.steps]

    seen = []
    monkeypatch.setattr(runner, "run", run)
    return seen


def run_one(notebook, path, problems=None):
    """Score one notebook's code as the grader does."""
    [work], _ = collect(hand_in(notebook, path).parent, problems or sets())
    return autograde(work, LIMITS, path.parent / ".runs")


def run_here(notebook, path):
    """Score a notebook once and in this process, where the tests' networks are made only once."""

    def run(program, _):
        names, outcomes = {"STUDENT_ID": program.student}, []
        exec("\n".join(program.given), names)
        for step in program.steps:
            try:
                exec(step.code, names)
                outcomes.append(Outcome())
            except Exception as error:
                outcomes.append(Outcome("Error", comment(error), doubt=doubt(error)))
        return outcomes

    [work], _ = collect(hand_in(notebook, path).parent, sets())
    work.fault, work.typed = "", work.numbers  # run even a blank one, and with no second id
    with patch.object(runner, "run", run):
        return autograde(work, LIMITS, path.parent / ".runs")


def lost(result):
    """The comment on each test that failed, by names such as "2b"."""
    return {
        f"{number}{letter}": score.comment
        for number, scores in result.scores.items()
        for letter, score in zip("abcdef", scores, strict=False)
        if score.earned != score.part.points
    }

"""The grader, on a class that does everything wrong. A toy set keeps it quick."""

import json
import re
from copy import deepcopy

import nbformat
import pytest
from coursework_class import LIMITS, answering, blank, cell, hand_in, solved, table, toy
from nbformat.v4 import new_code_cell, new_notebook

from coursework.grading import grade
from coursework.running import runner
from coursework.running.program import Limits


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder, out = tmp_path_factory.mktemp("class"), tmp_path_factory.mktemp("out")
    firsts = {
        "prints": "while True:\n    print('x' * 10_000)",
        "exits": "exit()",
        "crashes": "def double(x):\n    import os\n    os._exit(1)",
        "hoards": "import time\nheap = b'x' * 400_000_000, time.sleep(100)",
        "asks": "%pip install nothing\nopen('asks.ipynb', 'w').close()\ninput()",
    }
    notebooks = {name: answering(name, q1=first) for name, first in firsts.items()}
    notebooks["teacher"] = toy().source
    notebooks["blank"] = blank(toy(), "blank")

    marked_up = notebooks["=1+1"] = answering("=1+1", q1="raise ValueError('<img src=x>')")
    cell(marked_up, "derivation").source = "<script>alert(1)</script> {{ 6 * 7 }}"

    deleted = notebooks["deleted"] = solved(toy(), "deleted")
    deleted.cells = [c for c in deleted.cells if not c.id.endswith(("q1-answer", "test", "data"))]

    copied = notebooks["copied"] = solved(toy(), "copied")
    copied.cells += [deepcopy(cell(toy().released, end)) for end in ("q1-answer", "q2-test")]

    edited = notebooks["edited"] = answering("edited", q1="double = lambda x: 2\nMINE = 1")
    cell(edited, "q1-test").source = "pass"
    cell(edited, "q2-test").metadata.nbgrader.points = 100

    stripped = notebooks["007"] = solved(toy(), "007")
    for k, each in enumerate(stripped.cells):
        each.metadata, each.id = {}, f"other-{k}"

    for name, notebook in notebooks.items():
        hand_in(notebook, folder / f"{name}.ipynb")
    hand_in(new_notebook(cells=[new_code_cell("1 + 1")]), folder / "other.ipynb")
    hand_in(solved(toy(), "x"), folder / ".ipynb_checkpoints" / "x-checkpoint.ipynb")
    (folder / "absent").mkdir()
    (folder / "empty.ipynb").touch()
    (folder / "pdf_ps1.pdf").write_bytes(b"%PDF-1.7 \xff\xfe")
    (folder / "cut.ipynb").write_text(json.dumps(solved(toy(), "cut"))[:200])
    (folder / "odd.ipynb").write_text('{"cells": [3]}')

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}

    before = contents()
    grade(folder, out, [toy()], LIMITS, jobs=2)
    return {row["student"]: row for row in table(out / "grades.csv")}, out, before == contents()


LINES = [
    ("prints", "check", 5, "question 1 printed over 50 MB"),
    ("exits", "check", 5, "question 1 raised SystemExit"),
    ("crashes", "check", 5, "question 1 shut the kernel down"),
    ("hoards", "check", 5, "question 1 used over 400 MB"),
    ("asks", "check", 5, "question 1 raised EOFError: input()"),
    ("teacher", "check", 7, "No id is typed"),
    ("blank", "blank", 0, "No question is answered"),
    ("'=1+1", "check", 5, "question 1 raised ValueError"),
    ("deleted", "check", 5, "deleted or replaced in the opening, question 1, question 2"),
    ("copied", "check", 7, "copied in question 1, question 2"),
    ("edited", "check", 5, "changed in question 1"),
    ("007", "check", 7, "deleted or replaced"),
    ("other", "unknown problem set", 0, "no cell of any problem set"),
    ("absent", "blank", 0, "folder is empty"),
    ("empty", "blank", 0, "file is empty"),
    ("pdf", "not a notebook", 0, "a PDF"),
    ("cut", "not a notebook", 0, "cut short"),
    ("odd", "not a notebook", 0, "damaged"),
]


def test_each_submission_has_a_line_and_a_page_with_its_reason(graded):
    rows, out, _ = graded
    assert len(rows) == len(LINES)
    for student, status, total, reason in LINES:
        row = rows[student]
        assert (row["status"], row["total"]) == (status, str(total)), student
        assert reason in row["notes"], student
        assert reason in (out / row["feedback"]).read_text("utf-8"), student


def test_no_submitted_file_is_changed(graded):
    assert graded[2]


def test_pages_show_text_as_text_and_no_secret(graded):
    rows, out, _ = graded
    page = (out / rows["'=1+1"]["feedback"]).read_text("utf-8")
    assert "&lt;script&gt;alert(1)&lt;/script&gt; {{ 6 * 7 }}" in page
    assert "ValueError: &lt;img src=x&gt;" in page
    for path in (out / "feedback").iterdir():
        assert not re.search(r"<script|<img|SECRET|49\.0", path.read_text("utf-8"))
    assert "model proof" not in page


def test_a_derivation_is_found_without_its_metadata(graded):
    assert graded[0]["007"]["unmarked"] == "3"
    reading = nbformat.read(graded[1] / "derivations" / "toy-1.ipynb", 4)
    sources = [each.source for each in reading.cells]
    assert sources[sources.index("## Answer from `007 (007.ipynb)`") + 1] == "The model proof."


def test_an_endless_loop_costs_only_its_own_question(tmp_path):
    loop = "def double(x):\n    while True:\n        try: pass\n        except BaseException: pass"
    hand_in(answering("loops", q1=loop), tmp_path / "class" / "loops.ipynb")
    [row] = grade(tmp_path / "class", tmp_path / "out", [toy()], Limits(seconds=1))
    assert (row["q1"], row["q2"]) == (0, 5)
    assert "question 1 ran for over 1 s" in row["notes"]


def test_an_endless_loop_below_an_answer_costs_nothing(tmp_path):
    code = "def double(x):\n    return 2 * x\nimport time\ntime.sleep(100)\nSPARE = 1"
    hand_in(answering("slow", q1=code), tmp_path / "class" / "slow.ipynb")
    [row] = grade(tmp_path / "class", tmp_path / "out", [toy()], Limits(seconds=1))
    assert (row["code"], row["status"]) == (7, "check")


def test_a_kernel_that_cannot_start_is_not_the_students_zero(tmp_path, monkeypatch):
    def refuse(*_):
        raise RuntimeError("Kernel died")

    monkeypatch.setattr(runner, "run", refuse)
    hand_in(solved(toy(), "ab1"), tmp_path / "class" / "ab1.ipynb")
    [row] = grade(tmp_path / "class", tmp_path / "out", [toy()], LIMITS)
    assert (row["status"], row["unmarked"]) == ("not graded", 10)


@pytest.mark.parametrize(
    ("folder", "out", "words"),
    [
        ("nowhere", "out", "not a folder"),
        ("class", "out", "no files"),
        ("class", "class/x", "among"),
    ],
)
def test_wrong_folders_are_refused(tmp_path, folder, out, words):
    (tmp_path / "class").mkdir()
    with pytest.raises(ValueError, match=words):
        grade(tmp_path / folder, tmp_path / out, [toy()], LIMITS)

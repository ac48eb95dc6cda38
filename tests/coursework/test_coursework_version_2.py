"""What release 1.1.0 handed out and exported still grades as it did.

version-2.zip was written by that release. It holds a class that answered its notebooks, the
sheets that its grader made of them, and the folder ``hidden`` of its nbgrader course.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest
from coursework_class import main, table

from coursework.wheel import ROOT, wheel_name

# Run a notebook's cells as nbgrader does, with the course's own hook in place of each hidden test.
AUTOGRADE = """
import json, pathlib, sys
sys.path.append("course/hidden")
import adlib_tests

sets = json.loads(pathlib.Path("course/hidden/tests.json").read_text("utf-8"))
failed = {}
for path in sorted(pathlib.Path("class").iterdir()):
    student, name = path.stem.split("_")
    folder, names = f"course/autograded/{student}/{name}", {}
    failed[path.stem] = []
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        if cell["id"] in sets[name]["tests"]:
            try:
                adlib_tests.test(name, cell["id"], folder, names)
            except AssertionError as error:
                failed[path.stem].append(str(error))
        elif cell["cell_type"] == "code" and not cell["id"].endswith("-check"):
            exec("".join(cell["source"]), names)
            if cell["id"].endswith("-setup"):
                adlib_tests.begin(name, folder, names)
assert "coursework" not in sys.modules
print(json.dumps(failed))
"""


@pytest.fixture
def released(tmp_path):
    with ZipFile(Path(__file__).with_name("version-2.zip")) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def test_its_sets_and_sheets_grade_to_the_byte(released):
    for notebook in (released / "class").iterdir():
        text = notebook.read_text("utf-8")
        assert "adlib_book-1.1.0" in text and wheel_name() not in text
    out = released / "class-grades"
    then = {sheet.name: sheet.read_bytes() for sheet in out.glob("*.csv")}
    main(["grade", str(released / "class"), "--roster", str(released / "class.csv")])
    assert {sheet.name: sheet.read_bytes() for sheet in out.glob("*.csv")} == then
    own = [row for row in table(out / "grades.csv") if row["student"] == "ab1"]
    assert [(row["status"], row["total"], row["notes"]) for row in own] == [
        ("graded", "40", "")
    ] * 5


def test_its_nbgrader_course_grades_with_this_adlib(released):
    """The course has its own judge and helpers, which import modules of adlib by their paths."""
    finished = subprocess.run(
        [sys.executable, "-c", AUTOGRADE],
        cwd=released,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    failed = json.loads(finished.stdout.splitlines()[-1])
    hints = failed.pop("cd2_problem-set-2")
    assert failed == {f"ab1_problem-set-{number}": [] for number in range(1, 6)}
    assert len(hints) == 5 and "sign of v" in hints[0]

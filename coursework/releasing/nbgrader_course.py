"""Export the problem sets as a course that nbgrader can release and grade by itself."""

from __future__ import annotations

import json
import shutil
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from coursework.releasing.student_versions import is_id_cell, is_setup_cell, tagged_for_nbgrader
from coursework.sets import SOURCE, ProblemSet, grade_id
from coursework.wheel import build_wheel

# The files that a course gets a copy of, by their names there.
_COPIED = {
    "adlib_judge.py": Path(__file__).parent.parent / "running" / "judge.py",
    "adlib_tests.py": Path(__file__).with_name("nbgrader_hook.py"),
}
_CONFIG = """c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "prices-as-resistances"
"""
# nbgrader runs a notebook in source/SET or in autograded/STUDENT/SET.
_HIDDEN_CALL = """### BEGIN HIDDEN TESTS
import sys as _sys

_folder = get_ipython().starting_dir
_sys.path += [f"{{_folder}}/../../hidden", f"{{_folder}}/../../../hidden"]
__import__("adlib_tests").{function}({arguments}, _folder, globals())
### END HIDDEN TESTS"""


def export_course(sets: list[ProblemSet], course: Path) -> list[Path]:
    """Add an assignment for each set, and the folder ``hidden``, to a new or an existing course.

    nbgrader releases every file in an assignment's folder, so the tests are kept outside it.
    """
    hidden = course / "hidden"
    folders = [course / "source" / problems.name for problems in sets]
    for path in [hidden, *folders]:
        if path.exists():
            raise ValueError(f"{path} is there already. Move it away, or give another folder.")

    _write_hidden_folder(sets, hidden)
    wheel = build_wheel(hidden)
    for problems, folder in zip(sets, folders, strict=True):
        folder.mkdir(parents=True)
        nbformat.write(_assignment(problems), folder / f"{problems.name}.ipynb")
        shutil.copy(wheel, folder)
    wheel.unlink()
    if not (course / "nbgrader_config.py").exists():
        (course / "nbgrader_config.py").write_text(_CONFIG, "utf-8")
    return [*folders, hidden]


def _write_hidden_folder(sets: list[ProblemSet], hidden: Path) -> None:
    """Write the tests, and all the code that runs them. That code needs adlib, but no grader."""
    (hidden / "helpers").mkdir(parents=True)
    for helper in SOURCE.glob("*.py"):
        shutil.copy(helper, hidden / "helpers")
    for name, original in _COPIED.items():
        shutil.copy(original, hidden / name)
    by_set = {}
    for problems in sets:
        tests = {test.cell: [test.code, test.names] for test in problems.tests}
        by_set[problems.name] = {"given": problems.given, "tests": tests}
    (hidden / "tests.json").write_text(json.dumps(by_set, indent=1), "utf-8")


def _assignment(problems: ProblemSet) -> NotebookNode:
    """The instructor's notebook, from which nbgrader makes the same text as `release` does."""
    notebook = tagged_for_nbgrader(problems.source, problems)
    tests = {test.cell for test in problems.tests}
    for cell, released in zip(notebook.cells, problems.released.cells, strict=True):
        name = grade_id(cell)
        if name in tests:
            call = _HIDDEN_CALL.format(function="test", arguments=f'"{problems.name}", "{name}"')
            cell.source = f"{released.source}\n{call}"
        elif is_id_cell(cell):
            del cell.metadata["nbgrader"]  # it is no answer, and a locked cell would be restored
        elif is_setup_cell(cell, problems):
            call = _HIDDEN_CALL.format(function="begin", arguments=f'"{problems.name}"')
            cell.source = f"{cell.source}\n{call}"
    return notebook

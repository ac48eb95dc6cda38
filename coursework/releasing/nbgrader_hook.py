"""What the hidden cells of an exported nbgrader course call. It is copied into the course.

The cells hold no more than a test's name, because nbgrader's feedback shows them to students.
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from adlib_judge import Judge, comment  # running/judge.py, under its name in the course

_HERE = Path(__file__).parent
_SETS = json.loads((_HERE / "tests.json").read_text("utf-8"))
_judges: dict[str, Judge] = {}


def begin(problems: str, folder: str, namespace: dict[str, Any]) -> None:
    """Settle whose numbers count, and note the libraries as they are, before the answers run."""
    student = str(namespace.get("STUDENT_ID", "")).strip()
    stage, sender = Path(folder).parts[-3:-1]  # as in autograded/STUDENT/SET
    if stage == "autograded":
        # nbgrader's ids may not be those that students were told to type, so only an id that
        # is missing or is a classmate's is overruled.
        classmates = {path.name.casefold() for path in (_HERE.parent / "submitted").glob("*")}
        if not student or student.casefold() in classmates:
            student = sender
    namespace["STUDENT_ID"] = student
    _judges[problems] = Judge(_HERE / "helpers", _SETS[problems]["given"], student)


def test(problems: str, cell: str, folder: str, namespace: dict[str, Any]) -> None:
    """Raise an AssertionError with a hint, and with nothing of the test, if the answer fails."""
    if problems not in _judges:  # the student has deleted the cell that begins
        begin(problems, folder, namespace)
    code, names = _SETS[problems]["tests"][cell]
    error = _judges[problems].test(code, names, namespace)
    if error:
        raise AssertionError(comment(error))

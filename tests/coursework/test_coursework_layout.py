"""The grader's folders keep to the map in their docstrings."""

import ast
import re

import pytest

from coursework.wheel import ROOT

PACKAGE = ROOT / "coursework"
STEPS = ["systems", "collecting", "running", "marking", "reporting"]


@pytest.mark.parametrize("folder", ["", "releasing", *STEPS])
def test_a_folder_maps_its_modules(folder):
    text = ast.get_docstring(ast.parse((PACKAGE / folder / "__init__.py").read_text("utf-8")))
    modules = {path.name for path in (PACKAGE / folder).glob("*.py")} - {"__init__.py"}
    assert set(re.findall(r"\w+\.py\b", text)) == modules


@pytest.mark.parametrize("step", STEPS)
def test_a_step_imports_from_no_later_one(step):
    later = STEPS[STEPS.index(step) + 1 :]
    for path in (PACKAGE / step).glob("*.py"):
        imported = re.findall(r"(?:from|import) coursework\.(\w+)", path.read_text("utf-8"))
        assert not set(imported) & {*later, "grading"}, path

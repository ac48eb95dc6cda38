"""The exported course, released and graded by nbgrader itself."""

import re
from unittest.mock import patch

import nbformat
import pytest
from coursework_class import add, cell, hand_in, main, sets
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import ClearHiddenTests, ClearSolutions

from coursework.collecting.intake import collect
from coursework.releasing.student_versions import tagged_for_nbgrader
from coursework.wheel import wheel_name

NAME = "problem-set-2"


def nbgrader(course, converter):
    """Do what `nbgrader generate_assignment` or `autograde` does, without starting Python again."""
    # To stamp a new database, nbgrader would start the command alembic, which is slow.
    with patch("nbgrader.api.get_alembic_version", lambda: "head"):
        converter(CourseDirectory(root=str(course), assignment_id=NAME)).start()


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    course = tmp_path_factory.mktemp("course")
    main(["nbgrader", str(course)])
    nbgrader(course, GenerateAssignment)
    return course


def test_nbgrader_releases_the_student_version_and_the_wheel_and_nothing_else(course):
    folder = course / "release" / NAME
    assert {path.name for path in folder.iterdir()} == {f"{NAME}.ipynb", wheel_name()}
    released = nbformat.read(folder / f"{NAME}.ipynb", 4)
    assert [c.source for c in released.cells] == [c.source for c in sets()[1].released.cells]
    assert cell(released, "-id").metadata.get("editable", True)
    [work], _ = collect(folder, sets())
    assert work.notes == ["No question is answered."]


def test_every_exported_set_clears_to_its_student_version(course):
    for problems in sets():
        notebook = nbformat.read(course / "source" / problems.name / f"{problems.name}.ipynb", 4)
        for step in (ClearSolutions, ClearHiddenTests):
            notebook, _ = step().preprocess(notebook, {})
        assert [c.source for c in notebook.cells] == [c.source for c in problems.released.cells]


@pytest.mark.filterwarnings("ignore::sqlalchemy.exc.SAWarning")  # of nbgrader's own database
def test_autograde_gives_right_work_its_points_and_a_copied_number_none(course):
    problems = sets()[1]
    notebook = nbformat.read(course / "release" / NAME / f"{NAME}.ipynb", 4)
    cell(notebook, "-id").source = 'STUDENT_ID = "ab1"'
    for mine, model in zip(notebook.cells, problems.source.cells, strict=True):
        if model.id.endswith("-answer"):
            mine.source = model.source
    names = {"STUDENT_ID": "ab1"}
    exec("\n".join(problems.given + [c.source for c in notebook.cells if "answer" in c.id]), names)
    cell(notebook, "q6-answer").source += f"\nbridge_resistance = {names['bridge_resistance']}"
    # nbgrader gives no points to a test that prints a warning.
    answer = cell(notebook, "q3-answer")
    answer.source = answer.source.replace("    rest =", "    np.ones(1) / 0\n    rest =")
    add(notebook, "q1-answer", "%cd ..\nsum = 0\nnp.allclose = None")
    hand_in(notebook, course / "submitted" / "cd2" / NAME / f"{NAME}.ipynb")
    # The other student works on the copy that the site offers.
    for each in tagged_for_nbgrader(problems.released, problems).cells:
        cell(notebook, each.id).metadata = each.metadata
    hand_in(notebook, course / "submitted" / "ab1" / NAME / f"{NAME}.ipynb")

    nbgrader(course, Autograde)
    with Gradebook(f"sqlite:///{course}/gradebook.db") as book:
        assert [book.find_submission(NAME, s).code_score for s in ("ab1", "cd2")] == [30, 27]
    # The feedback is this notebook, with its outputs, as a page.
    seen = (course / "autograded" / "cd2" / NAME / f"{NAME}.ipynb").read_text("utf-8")
    assert "This is not the value for your id" in seen
    assert not re.search(r"hidden_cases|marking\.|slips =|across\(", seen)


def test_an_export_overwrites_nothing(course):
    with pytest.raises(SystemExit, match="is there already"):
        main(["nbgrader", str(course)])

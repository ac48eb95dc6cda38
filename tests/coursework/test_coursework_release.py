"""Student versions hold the questions, and nothing that would answer them."""

import re
from copy import deepcopy
from pathlib import Path

import nbformat
import pytest
import yaml
from coursework_class import blank, cell, hand_in, main, sets

from coursework.collecting.intake import collect
from coursework.releasing.student_versions import tagged_for_nbgrader
from coursework.sets import SOURCE, load_sets
from coursework.wheel import wheel_name

ROOT = Path(__file__).parents[2]


def secrets(problems):
    """The longer lines of every solution, model derivation and hidden test."""
    for each in problems.source.cells:
        regions = re.findall(r"### BEGIN.*?\n(.*?)### END", each.source, re.DOTALL)
        text = each.source if each.id.endswith("derivation") else "\n".join(regions)
        yield from (line.strip() for line in text.splitlines() if len(line.strip()) > 40)


def test_student_versions_are_valid_and_hold_no_secret(tmp_path):
    main(["release", "--out", str(tmp_path)])
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".ipynb"] * 5 + [".whl"]
    for problems in sets():
        notebook = nbformat.read(tmp_path / f"{problems.name}.ipynb", 4)
        nbformat.validate(notebook)
        assert notebook == tagged_for_nbgrader(problems.released, problems)
        text, hidden = "\n".join(each.source for each in notebook.cells), list(secrets(problems))
        assert len(hidden) > 50
        assert [line for line in hidden if line in text] == []
        assert not re.search(r"marking|hidden_cases|import (coursework|nbgrader)|### BEGIN", text)
        assert not any(each.get("outputs") for each in notebook.cells)


@pytest.mark.parametrize("problems", sets(), ids=lambda problems: problems.name)
def test_a_set_states_its_goals_and_points(problems):
    opening = problems.source.cells[0].source
    assert "**Goals.**" in opening
    assert f"{problems.points:g} points" in opening
    assert [bool(question.rubric) for question in problems.questions].count(True) == 1
    for test in (test for question in problems.questions for test in question.tests):
        assert f", {test.points} point" in test.code.splitlines()[0]


@pytest.mark.parametrize("problems", sets(), ids=lambda problems: problems.name)
def test_a_student_version_runs_alone_up_to_its_gaps(problems, capsys):
    names, gaps = {}, 0
    for each in blank(problems, "ab123").cells:
        try:
            exec(each.source if each.cell_type == "code" else "", names)
        except NotImplementedError:
            assert each.id.endswith(("-answer", "-check"))
            gaps += 1
    assert gaps == len(problems.questions) - 1
    assert "Numbers for ab123" in capsys.readouterr().out


def test_a_student_version_says_how_to_install_adlib(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    for problems in sets():
        with pytest.raises(ModuleNotFoundError, match=f"same folder.*pip install {wheel_name()}$"):
            exec(cell(problems.released, "setup").source, {})
        assert "git+" not in nbformat.writes(problems.released)


def test_a_download_with_the_address_filled_in_counts_as_unchanged(tmp_path):
    notebook = blank(sets()[0], "ab123")
    setup = cell(notebook, "setup")
    setup.source, count = re.subn(r"adlib_book.*whl", "git+https://example.org/book", setup.source)
    [work], _ = collect(hand_in(notebook, tmp_path / "ab123.ipynb").parent, sets(), False)
    assert (count, work.fault, work.notes) == (1, "blank", ["No question is answered."])


def test_the_site_takes_only_student_versions():
    links = re.findall(
        r"\{download\}`.*?<(.*?)>`", (ROOT / "chapters/problem-sets.md").read_text("utf-8")
    )
    assert links == [f"../_build/coursework/{problems.name}.ipynb" for problems in sets()]
    assert yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))["only_build_toc_files"]
    assert "coursework/" not in (ROOT / "_toc.yml").read_text("utf-8")
    for page in [*ROOT.glob("chapters/*.md"), *ROOT.glob("chapters/*.ipynb")]:
        assert not re.search(r"\.\./coursework", page.read_text("utf-8")), page


def test_a_built_site_holds_no_secret():
    site = ROOT / "_build" / "html"
    if not site.is_dir():
        pytest.skip("the book has not been built")
    derivations = [cell(problems.source, "derivation").source[8:60] for problems in sets()]
    signs = [b"BEGIN SOLUTION", b"BEGIN HIDDEN", b"class Mistake", *map(str.encode, derivations)]
    [wheel] = site.glob(f"_downloads/*/{wheel_name()}")
    assert wheel.parent.name in (site / "chapters/problem-sets.html").read_text("utf-8")
    for path in site.rglob("*"):
        if path.suffix in (".html", ".ipynb", ".py", ".md", ".txt"):
            content = path.read_bytes()
            assert not any(sign in content for sign in signs), path


@pytest.mark.parametrize(
    ("ending", "old", "new", "words"),
    [
        ("q1-test-a", "BEGIN HIDDEN TESTS", "BEGIN HIDDEN TEST", "stray"),
        ("q1-answer", "### END SOLUTION", "", "no end solution"),
        ("q1", "(6 points)", "(7 points)", "add up to 6"),
    ],
)
def test_a_slip_in_an_instructors_notebook_stops_the_release(tmp_path, ending, old, new, words):
    notebook = deepcopy(sets()[0].source)
    cell(notebook, ending).source = cell(notebook, ending).source.replace(old, new)
    nbformat.write(notebook, tmp_path / "mine.ipynb")
    with pytest.raises(ValueError, match=f"mine.ipynb: .*{words}"):
        load_sets(tmp_path)


def test_the_solutions_cannot_be_overwritten():
    with pytest.raises(SystemExit, match="holds the solutions"):
        main(["release", "--out", str(SOURCE)])

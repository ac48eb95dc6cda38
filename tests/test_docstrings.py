"""What `help` shows: each public name explains itself to someone with no book at hand."""

import dataclasses
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate
from public import public_members, public_objects

import adlib

ROOT = Path(__file__).parents[1]
OBJECTS = public_objects()
DOCUMENTED = {
    name: value
    for name, value in (OBJECTS | public_members()).items()
    if not inspect.ismodule(value)
}

# The rules of numpydoc that we do not follow.
WAIVED = {
    "GL01",  # it wants the summary on the line after the quotes
    "ES01",  # a summary may be all that there is to say
    "SA01",  # not everything has something else to see
    "EX01",  # a method needs no example of its own; the other names are tested below
}


def faults(name, value):
    waived = set(WAIVED)
    if not inspect.isroutine(value):
        waived.add("GL02")  # the one line of a property may end in its quotes
        waived.add("SS05")  # and it names a thing, as a class does, with no verb
    if dataclasses.is_dataclass(value) and not NumpyDocString(inspect.getdoc(value))["Parameters"]:
        waived.add("PR01")  # a result lists its fields as Attributes, which are tested below
    return [f"{code}: {text}" for code, text in validate(name)["errors"] if code not in waived]


@pytest.mark.filterwarnings("ignore:Widget.*is deprecated")  # numpydoc reads every attribute
@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_docstring_is_valid_and_needs_no_paper_at_hand(name):
    value = DOCUMENTED[name]
    assert faults(f"adlib.{name}", value) == []
    if not callable(value):
        assert ": " not in value.__doc__.splitlines()[0], (
            "Sphinx would read a type before the colon"
        )
    assert "%(" not in value.__doc__, "it lacks @fill_docstring"
    assert not re.search(r"[Tt]he (paper|book)'s [^\s,.:]\b", value.__doc__), "say what it means"


def test_a_missing_parameter_and_a_missing_result_would_be_noticed(monkeypatch):
    monkeypatch.setattr(adlib.laplacian, "__doc__", "Build the Laplacian.")
    codes = {fault[:4] for fault in faults("adlib.laplacian", adlib.laplacian)}
    assert codes == {"PR01", "RT01"}


@pytest.mark.parametrize("name", OBJECTS)
def test_a_public_name_has_an_example_and_says_where_to_read_more(name):
    value = OBJECTS[name]
    assert ">>>" in value.__doc__
    assert ">>> import adlib\n" not in value.__doc__, "every example may assume that"
    if inspect.isfunction(value):
        assert NumpyDocString(inspect.getdoc(value))["References"]


@pytest.mark.parametrize("name", [n for n, v in OBJECTS.items() if dataclasses.is_dataclass(v)])
def test_each_field_of_a_class_is_described(name):
    sections = NumpyDocString(inspect.getdoc(OBJECTS[name]))
    entries = sections["Parameters"] + sections["Attributes"]
    described = {field for entry in entries if entry.desc for field in entry.name.split(", ")}
    fields = {field.name for field in dataclasses.fields(OBJECTS[name])}
    assert {field for field in fields if not field.startswith("_")} <= described


@pytest.mark.parametrize("name", [name for name, value in DOCUMENTED.items() if callable(value)])
def test_a_signature_shows_short_type_names(name):
    value = DOCUMENTED[name]
    if inspect.isclass(value) and issubclass(value, Exception):
        value = value.__init__
    assert not re.search(
        r"numpy\.|typing\.|collections\.|adlib\.\w+\.", str(inspect.signature(value))
    )


def test_the_map_in_the_packages_help_leads_to_real_names_and_files():
    assert "https://doi.org/10.1145/3311077" in adlib.__doc__
    calls, files = re.search(
        r"first:\n\n(.*?)\n\n.*?is:\n\n(.*?)\n\n", adlib.__doc__, re.S
    ).groups()

    def first_column(table):
        cells = [re.split(r"\s{2,}", line.strip())[0] for line in table.splitlines()]
        return ", ".join(cells).split(", ")

    assert set(first_column(calls)) <= set(DOCUMENTED)
    assert all((ROOT / "adlib" / file).exists() for file in first_column(files))


def test_the_version_is_the_one_to_cite():
    assert f"\nversion: {adlib.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.slow
def test_an_example_cannot_borrow_a_name_from_its_module(tmp_path):
    (tmp_path / "conftest.py").write_text((ROOT / "conftest.py").read_text("utf-8"), "utf-8")
    (tmp_path / "toy.py").write_text(
        "import math\ndef pasted(): '>>> _ = adlib.__version__'\ndef borrows(): '>>> _ = math.pi'\n"
    )
    command = [sys.executable, "-m", "pytest", "--doctest-modules", "toy.py"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "1 failed, 1 passed" in output and "name 'math' is not defined" in output


@pytest.mark.slow
def test_a_type_checker_catches_a_misspelt_name(tmp_path):
    pytest.importorskip("mypy")
    program = tmp_path / "program.py"
    program.write_text(
        "import adlib\n"
        "adlib.optimal_prices(adlib.examples.shuttle()).payoff, adlib.__version__\n"
        "adlib.optimal_price\n"
        "adlib.examples.shutle\n"
        "adlib.plots.netwrok\n"
        "adlib.optimal_prices(adlib.examples.shuttle()).payof\n"
    )
    # Without the other libraries' types, which take mypy most of a minute to read.
    command = [sys.executable, "-m", "mypy", "--no-site-packages", "--follow-imports=silent"]
    options = ["--cache-dir", tmp_path / "cache", program]
    output = subprocess.run([*command, *options], cwd=ROOT, capture_output=True, text=True).stdout
    assert re.findall(r"program\.py:(\d+): error", output) == ["3", "4", "5", "6"], output

"""The cache of the notebooks' outputs, on a book with a stand-in for adlib."""

import re
import subprocess
import sys

import pytest
from jupyter_cache import get_cache
from jupyter_cache.executors.utils import ExecutionResult
from nbformat import read, v4, write
from notebook_cache import NotebookCache, digest

# It prints all that it depends on.
CODE = """\
import os, pathlib, adlib
print(adlib.WORD, pathlib.Path("../data/city.csv").read_text(), os.environ["ADLIB_MEDIUM"])"""


@pytest.fixture
def book(tmp_path, monkeypatch):
    files = {
        "adlib/__init__.py": "WORD = 'old'",
        "adlib/explorers/render.js": "",
        "data/city.csv": "Mill",
        "requirements.txt": "numpy==1",
        "requirements-dev.txt": "sphinx==1",
        "chapters/data.md": "# Data",
        "coursework/grading.py": "",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    save(tmp_path / "chapters/one.ipynb", CODE)

    monkeypatch.delitem(sys.modules, "adlib")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("ADLIB_MEDIUM", "kernel")  # so that it is put back
    return tmp_path


@pytest.fixture
def no_kernel(monkeypatch):
    """Run a notebook's one code cell in plain Python, since a kernel takes seconds to start."""

    def run(notebook, folder, timeout, allow_errors):
        cell = notebook.cells[1]
        command = [sys.executable, "-B", "-S", "-c", cell.source]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=timeout)
        cell.outputs = [v4.new_output("stream", text=done.stdout)]
        return ExecutionResult(notebook, folder, 0.0, err=done.stderr or None)

    monkeypatch.setattr("notebook_cache.single_nb_execution", run)


def save(path, code, prose="Words", **metadata):
    cells = [v4.new_markdown_cell(prose), v4.new_code_cell(code, metadata=metadata)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    write(v4.new_notebook(cells=cells, metadata=kernel), path)


def refresh(book, medium="html"):
    """The error, or None, of each notebook that had to run."""
    notebooks = sorted(book.glob("chapters/*.ipynb"))
    results = NotebookCache(book, medium).refresh(notebooks, timeout=120)
    return {
        path.stem: result.err and re.findall(r"[A-Z][a-zA-Z]+Error", str(result.err))[-1]
        for path, result in results
    }


def served(book, medium="html"):
    cache = get_cache(NotebookCache(book, medium).folder)
    _, notebook = cache.merge_match_into_notebook(read(book / "chapters/one.ipynb", 4))
    return "".join(output.text for output in notebook.cells[1].outputs).strip()


@pytest.mark.usefixtures("no_kernel")
def test_a_change_to_adlib_the_data_or_a_pin_reruns_a_notebook_and_one_to_prose_does_not(book):
    assert refresh(book) == {"one": None} and served(book) == "old Mill html"

    save(book / "chapters/one.ipynb", CODE, prose="Better words")
    assert refresh(book) == {} and served(book) == "old Mill html"

    (book / "adlib/__init__.py").write_text("WORD = 'newer'")
    assert refresh(book) == {"one": None} and served(book) == "newer Mill html"

    (book / "data/city.csv").write_text("Quay")
    assert refresh(book) == {"one": None} and served(book) == "newer Quay html"

    (book / "requirements.txt").write_text("numpy==2")
    assert refresh(book) == {"one": None}
    assert len(list(book.glob("_build/cache/html/*"))) == 1

    assert refresh(book, "print") == {"one": None} and served(book, "print") == "newer Quay print"
    assert refresh(book) == {} and served(book) == "newer Quay html"


@pytest.mark.parametrize(
    ("file", "matters"),
    [
        ("adlib/explorers/render.js", True),
        ("adlib/new.py", True),
        ("data/new.csv", True),
        ("requirements-dev.txt", True),
        ("chapters/helper.py", True),
        ("upgraded-2.0.dist-info/METADATA", True),  # a library that was installed with no pin
        ("adlib/__pycache__/network.pyc", False),
        ("chapters/data.md", False),
        ("chapters/.ipynb_checkpoints/helper.py", False),
        ("coursework/grading.py", False),
    ],
)
def test_which_files_empty_the_cache(file, matters, book):
    before = digest(book)
    (book / file).parent.mkdir(exist_ok=True)
    (book / file).write_text("Name: upgraded\nVersion: 2.0\n")
    assert (digest(book) != before) == matters


@pytest.mark.usefixtures("no_kernel")
def test_only_the_notebook_whose_code_or_tags_changed_runs_again_and_a_failure_is_not_kept(book):
    save(book / "chapters/two.ipynb", "1 / 0")
    assert refresh(book) == {"one": None, "two": "ZeroDivisionError"}
    save(book / "chapters/one.ipynb", CODE, tags=["hide-input"])
    assert refresh(book) == {"one": None, "two": "ZeroDivisionError"}
    save(book / "chapters/two.ipynb", "1 / 2")
    assert refresh(book) == {"two": None}


def test_real_kernels_run_at_the_same_time_on_the_adlib_that_is_watched(book, monkeypatch):
    monkeypatch.setattr("notebook_cache._cores", lambda: 2)
    meet = (
        "import pathlib, time\npathlib.Path('../{}').touch()\n"
        "while not pathlib.Path('../{}').exists(): time.sleep(0.05)"
    )
    save(book / "chapters/one.ipynb", meet.format("one", "two") + f"\n{CODE}")
    save(book / "chapters/two.ipynb", meet.format("two", "one") + "\n1 / 0")
    assert refresh(book) == {"one": None, "two": "ZeroDivisionError"}
    assert served(book) == "old Mill html"


@pytest.mark.usefixtures("no_kernel")
def test_outputs_are_not_kept_if_the_data_changed_during_the_run(book):
    save(book / "chapters/one.ipynb", "open('../data/city.csv', 'w').write('Quay')")
    before = NotebookCache(book, "html").folder
    with pytest.raises(RuntimeError, match="changed while one.ipynb was running"):
        refresh(book)
    assert get_cache(before).list_cache_records() == []

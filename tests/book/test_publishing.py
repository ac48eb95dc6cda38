"""The book's address, the guards of its build, and adlib as an installed package."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest
from book_address import address, site_address
from nbformat import v4, write
from sphinx.errors import ConfigError

from coursework.wheel import build_wheel, wheel_name

ROOT = Path(__file__).parents[2]
URL = "https://github.com/OWNER/NAME"


@pytest.fixture(autouse=True)
def outside_actions(monkeypatch):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)


def git(folder, *arguments):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    command = ["git", *author, *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("remote", "expected"),
    [
        (f"{URL}.git", URL),
        ("git@github.com:OWNER/NAME.git", URL),
        ("ssh://git@github.com/OWNER/NAME", URL),
        ("https://user:secret@github.com/OWNER/NAME.git", URL),
        ("https://example.invalid/github.com/OWNER/NAME", None),
        ("../elsewhere", None),
    ],
)
def test_the_address_from_a_remote(remote, expected, tmp_path):
    git(tmp_path, "init")
    git(tmp_path, "remote", "add", "origin", remote)
    assert address("", tmp_path) == expected


def test_the_setting_comes_before_actions(tmp_path, monkeypatch):
    monkeypatch.setenv("GITHUB_REPOSITORY", "OWNER/FORK")
    assert address("", tmp_path) == "https://github.com/OWNER/FORK"
    assert address(URL, tmp_path) == URL
    with pytest.raises(ConfigError, match="repository.url"):
        address("OWNER/NAME", tmp_path)


@pytest.mark.parametrize(
    ("setting", "repository", "site"),
    [
        ("", URL, "https://owner.github.io/NAME"),
        ("", "https://github.com/OWNER/owner.github.io", "https://owner.github.io"),
        ("https://example.org/book/", URL, "https://example.org/book"),
        ("", "", None),
    ],
)
def test_the_address_of_the_site(setting, repository, site):
    assert site_address(setting, repository) == site


PAGE = """# Page

```bash
pip install .
```

$$
x = 1
$$ (eq-one)

By {eq}`eq-one`, on [this page](page.ipynb)."""


def configure(folder):
    (folder / "chapters").mkdir()
    shutil.copy(ROOT / "_config.yml", folder)
    shutil.copy(ROOT / "chapters/references.bib", folder / "chapters")
    shutil.copytree(ROOT / "_ext", folder / "_ext")


def build(folder, code):
    """Build a book of one page with the real configuration."""
    configure(folder)
    (folder / "_toc.yml").write_text("format: jb-book\nroot: chapters/page\n")
    cells = [v4.new_markdown_cell(PAGE), v4.new_code_cell(code)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    write(v4.new_notebook(cells=cells, metadata=kernel), folder / "chapters/page.ipynb")
    command = [Path(sys.executable).parent / "jupyter-book", "build", folder, "-W"]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("known", [True, False])
def test_buttons_and_hints_follow_the_address_and_the_pdf(known, tmp_path, monkeypatch):
    pdf = "prices-as-resistances.pdf"
    if known:
        monkeypatch.setenv("GITHUB_REPOSITORY", "OWNER/NAME")
        (tmp_path / "_build").mkdir()
        (tmp_path / "_build" / pdf).write_text("%PDF")
    assert build(tmp_path, "x = 1").returncode == 0
    page = (tmp_path / "_build/html/chapters/page.html").read_text("utf-8")
    download = (tmp_path / "_build/html/_sources/chapters/page.ipynb").read_text("utf-8")
    assert download == (tmp_path / "_build/notebooks/page.ipynb").read_text("utf-8")
    assert r"x = 1 \\tag{1}" in download and "By [(1)](" in download
    assert page.count(f'href="../{pdf}"') == 2 * known
    assert (tmp_path / "_build/html" / pdf).exists() == known
    if known:
        assert "mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/chapters/page.ipynb" in page
        assert "colab.research.google.com/github/OWNER/NAME/blob/plain-notebooks/page.ipynb" in page
        assert f"{URL}/blob/main/chapters/page.ipynb" in page
        assert f"git+{URL}" in page and f"%pip install git+{URL}" in download
        assert "[this page](https://owner.github.io/NAME/chapters/page.html)" in download
    else:
        assert not any(host in page for host in ("mybinder", "colab", "github.com"))


def test_print_keeps_the_numbers_sends_solutions_to_the_back_and_drops_the_reference(tmp_path):
    configure(tmp_path)
    exercise = ":::{exercise}\n:label: ex\nAsked\n:::\n\n:::{solution} ex\nAnswered\n:::\n\n"
    cited = "[Klein and Randić (1993)](bibliography.md#klein1993), [Lloyd (1928)](%s)"
    pages = {
        "root": "",
        "front": "",
        "one": "## Exercises\n\n" + exercise + cited % "bibliography.md#lloyd1982",
        "api": "See [the prices](prices.md).",
        "back": "```{bibliography}\n```",
    }
    for name, text in (pages | {"prices": "Described"}).items():
        text = f"# {name.title()}\n\n{text}"
        if name == "one":  # a notebook, whose JSON spells the ć of its citation as an escape
            kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
            notebook = v4.new_notebook(cells=[v4.new_markdown_cell(text)], metadata=kernel)
            (tmp_path / "chapters/one.ipynb").write_text(json.dumps(notebook, ensure_ascii=True))
        else:
            (tmp_path / f"chapters/{name}.md").write_text(text, "utf-8")
    parts = [
        {"caption": "Part", "numbered": name == "one", "chapters": [{"file": f"chapters/{name}"}]}
        for name in list(pages)[1:]
    ]
    parts[2]["chapters"][0]["sections"] = [{"file": "chapters/prices"}]
    toc = {"format": "jb-book", "root": "chapters/root", "parts": parts}
    (tmp_path / "_toc.yml").write_text(json.dumps(toc))
    command = [Path(sys.executable).parent / "jupyter-book", "build", tmp_path, "--builder=latex"]
    warned = subprocess.run(command, capture_output=True, text=True).stderr
    assert warned.count(" WARNING: ") == 1 and "Write 'Lloyd (1982)' in place of" in warned
    tex = (tmp_path / "_build/latex/prices-as-resistances.tex").read_text("utf-8")
    order = [
        r"{secnumdepth}{-2}",
        r"\chapter{Front}",
        r"{secnumdepth}{1}",
        r"\chapter{One}",
        "Asked",
        "Klein and Randić (",
        r"\appendix",
        r"\chapter{Solutions to the exercises}",
        r"\section{Chapter 1. One}",
        "Answered",
        "the prices",
        r"\chapter{Back}",
        "Resistance distance",
    ]
    assert sorted(order, key=tex.index) == order and tex.count("Answered") == 1
    assert "Described" not in tex


def test_the_notebooks_go_to_a_branch_of_their_own(tmp_path):
    remote, checkout = tmp_path / "remote.git", tmp_path / "a checkout"
    git(tmp_path, "init", "--bare", remote)
    git(tmp_path, "clone", remote, checkout)
    (checkout / ".gitignore").write_text("_build/")
    (folder := checkout / "_build/notebooks").mkdir(parents=True)
    for arguments in (["add", "."], ["commit", "-m", "book"], ["push", "origin", "HEAD:main"]):
        git(checkout, *arguments)
    publish = ["sh", ROOT / "scripts/publish-notebooks.sh"]
    assert b"Run make book" in subprocess.run(publish, cwd=checkout, capture_output=True).stderr
    for name in ("old.ipynb", "new.ipynb"):
        (folder / name).write_text("{}")
        subprocess.run(publish, cwd=checkout, check=True)
        (folder / name).unlink()
        assert git(remote, "ls-tree", "-r", "--name-only", "plain-notebooks").split() == [name]
    assert git(remote, "ls-tree", "--name-only", "main").split() == [".gitignore"]
    assert git(checkout, "status", "--porcelain") == ""


def test_a_failing_explorer_stops_the_build(tmp_path):
    code = "import adlib\nadlib.formulas.payoff_from_surplus = lambda x: x\nadlib.explore('5.3')"
    result = build(tmp_path, code)
    assert result.returncode != 0 and "Explorer '5.3' fails" in result.stderr


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_adlib_installs_and_prices_manhattan_outside_the_checkout(route, tmp_path):
    copy, target = tmp_path / "copy", tmp_path / "installed"
    if route == "wheel":  # the one that comes with the problem sets, under the name in their hint
        build_wheel(tmp_path)
        package = tmp_path / wheel_name()
        with ZipFile(package) as wheel:
            assert all(name.startswith(("adlib/", "adlib_book-")) for name in wheel.namelist())
    else:
        for folder in ("adlib", "data"):
            litter = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / folder, copy / folder, ignore=litter)
        for file in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / file, copy)
        for arguments in (["init"], ["add", "."], ["commit", "-m", "copy"]):
            git(copy, *arguments)
        package = f"git+{copy.as_uri()}"
    pip = [sys.executable, "-m", "pip"]
    offline = ["-q", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([*pip, "install", *offline, "--target", target, package], check=True)

    code = (
        "import adlib; city = adlib.datasets.manhattan(); adlib.explore('3.3')._page(); "
        "print(adlib.datasets.chicago_file(), adlib.optimal_prices(city).closed.sum(), sep='|')"
    )
    env = os.environ | {"PYTHONPATH": str(target)}
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=env, text=True)
    assert output.strip() == f"{target / 'adlib/data/chicago_trips.csv'}|66"
    assert (target / "adlib/py.typed").exists()

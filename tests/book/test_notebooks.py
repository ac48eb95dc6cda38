"""What every notebook and the manual must keep to."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from book_address import PLACEHOLDER
from book_citations import LINK
from public import public_objects

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted((ROOT / "chapters").glob("*.ipynb"))
NOTEBOOKS = CHAPTERS + sorted((ROOT / "coursework/source").glob("*.ipynb"))


def code_cells(path):
    return [c for c in json.loads(path.read_text("utf-8"))["cells"] if c["cell_type"] == "code"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_has_no_outputs_and_says_how_to_install_adlib(path, tmp_path):
    cells = code_cells(path)
    assert not any(cell["outputs"] for cell in cells)
    before_import = []
    for cell in cells:
        before_import.append("".join(cell["source"]))
        if "adlib" in before_import[-1]:
            break
    bare = [sys.executable, "-I", "-S", "-c", "\n".join(before_import)]  # no site-packages
    message = subprocess.run(bare, cwd=tmp_path, capture_output=True, text=True).stderr
    assert f"%pip install {PLACEHOLDER}" in message.splitlines()[-1]


def test_every_public_name_is_in_the_reference():
    pages = "".join(page.read_text("utf-8") for page in ROOT.glob("chapters/api/*.md"))
    for name in public_objects():
        module, _, short = name.rpartition(".")
        assert re.search(rf"adlib\.({name}|{short}|{module or '-'})(\n|`|\()", pages), name


def test_the_readme_example_runs(capsys):
    readme = (ROOT / "README.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", readme, re.S)[1], {})
    assert "Midtown Center" in capsys.readouterr().out


def test_every_work_is_cited_and_every_chapter_ends_with_notes():
    pages = {p.stem: p.read_text("utf-8") for p in [*CHAPTERS, *ROOT.glob("chapters/*.md")]}
    listed = re.findall(r"@\w+\{(\w+),", (ROOT / "chapters/references.bib").read_text("utf-8"))
    assert {link[2] for page in pages.values() for link in LINK.finditer(page)} == set(listed)
    for name, page in pages.items():
        if re.match("0[1-9]|1", name):
            assert LINK.search(page.split("## Notes and further reading")[1]), name

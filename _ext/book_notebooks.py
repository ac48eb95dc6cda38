"""A Sphinx extension that writes the chapters as plain notebooks, for use outside JupyterLab.

They go to _build/notebooks with adlib's wheel, and the download and Colab buttons lead to them.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from book_address import PLACEHOLDER, site_address
from book_execution import notebooks
from bs4 import BeautifulSoup, SoupStrainer
from nbformat import NotebookNode, v4
from plain_markdown import Label, Writer, blocks
from sphinx.application import Sphinx
from sphinx.util import logging

BRANCH = "plain-notebooks"
"""Where scripts/publish-notebooks.sh puts them. Colab opens notebooks only from a repository."""

_INSTALL = """\
# This installs adlib, the book's package, if it is missing.
from importlib.util import find_spec
from pathlib import Path

if find_spec("adlib") is None:
    if wheels := sorted(Path().glob("adlib_book-*.whl")):
        %pip install {wheels[-1]} --quiet
    else:
        """
_NO_ADDRESS = """raise ModuleNotFoundError(
            "This notebook needs adlib. Download the wheel from the book's page of problem sets, "
            "put it beside this notebook (in Colab, upload it), and run this cell again."
        )"""

logger = logging.getLogger(__name__)


def site_labels(pages: list[Path]) -> dict[str, Label]:
    """The numbers as the built pages show them, so that the two cannot differ."""
    numbered_boxes = SoupStrainer("div", id=True)  # the rest of a page would take long to parse
    labels = {}
    for page in pages:
        soup = BeautifulSoup(page.read_text("utf-8"), "html.parser", parse_only=numbered_boxes)
        for number in soup.select(".admonition-title > .caption-number, .eqno"):
            if owner := number.find_parent(id=True):
                anchor, text = str(owner["id"]), number.get_text().strip("# \n")
                labels[anchor.removeprefix("equation-")] = Label(page.stem, anchor, text)
    return labels


def plain(source: NotebookNode, writer: Writer, install: str) -> NotebookNode:
    """The notebook with its solutions at the end, and without the cells that test the prose."""
    main: list[NotebookNode] = []
    solutions: list[NotebookNode] = []
    within = False  # between solution-start and solution-end

    def write(cells: list[NotebookNode], text: str) -> None:
        if text and cells and cells[-1].cell_type == "markdown" and not text.startswith("#"):
            cells[-1].source += f"\n\n{text}"
        elif text:
            cells.append(v4.new_markdown_cell(text))

    for cell in source.cells:
        if cell.cell_type == "markdown":
            for block in blocks(cell.source):
                if block.name in ("solution", "solution-start"):
                    number = writer.label(block.title).number
                    write(solutions, f"### Solution to {number}\n\n{writer.cell(block.body)}")
                    within = block.name == "solution-start"
                elif block.name == "solution-end":
                    within = False
                else:
                    write(solutions if within else main, writer.block(block))
        elif "remove-cell" not in cell.metadata.get("tags", ()) and PLACEHOLDER not in cell.source:
            (solutions if within else main).append(v4.new_code_cell(cell.source))

    metadata = {key: source.metadata[key] for key in ("kernelspec",) if key in source.metadata}
    if solutions:  # folded, in the words of JupyterLab and of Colab
        folded = {"id": "solutions", "jp-MarkdownHeadingCollapsed": True}
        solutions.insert(0, v4.new_markdown_cell("## Solutions", metadata=folded))
        metadata["colab"] = {"collapsed_sections": ["solutions"]}
    cells = [v4.new_code_cell(install), *main, *solutions]
    for k, cell in enumerate(cells):
        cell.id = cell.metadata.get("id", f"cell-{k}")
    return v4.new_notebook(cells=cells, metadata=metadata | {"language_info": {"name": "python"}})


def install_cell(repository: str) -> str:
    """The code that opens a plain notebook. With no wheel at hand, it tries the repository."""
    if repository:
        return f"{_INSTALL}%pip install git+{repository} --quiet"
    return _INSTALL + _NO_ADDRESS


def page_addresses(sources: dict[str, Path], online: str | None) -> dict[str, str]:
    """Where a link to each page should lead, by the stem of its file."""
    if online:  # in Colab, and in a single download, a link to a neighbour leads nowhere
        return {path.stem: f"{online}/{name}.html" for name, path in sources.items()}
    addresses = {}
    for name, path in sources.items():
        is_neighbour = path.suffix == ".ipynb" and path.stem != "workbench"
        addresses[path.stem] = path.name if is_neighbour else f"../html/{name}.html"
    return addresses


def point_printed_links_online(notebook: NotebookNode, online: str) -> None:
    """Mend the links to chapters that a cell prints, such as ``[text]({chapter}.ipynb)``."""
    for cell in notebook.cells:
        cell.source = re.sub(r"\]\((\{\w+\})\.ipynb", rf"]({online}/chapters/\1.html", cell.source)


def write_notebooks(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    site, out = Path(app.outdir), Path(app.outdir).parent / "notebooks"
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir()
    for wheel in Path(app.srcdir).glob("_build/coursework/*.whl"):
        shutil.copy(wheel, out)

    repository = app.config.html_theme_options["repository_url"]
    online = site_address(app.config.html_baseurl, repository)
    sources = {name: Path(app.env.doc2path(name)) for name in sorted(app.env.found_docs)}
    chapters = notebooks(app.env)
    labels = site_labels([site / f"{name}.html" for name in chapters])
    writer = Writer(labels, page_addresses(sources, online))
    for name, path in chapters.items():
        try:
            notebook = plain(nbformat.read(path, 4), writer, install_cell(repository))
        except ValueError as fault:
            logger.warning("No plain notebook was written: %s", fault, location=name)
            continue
        if online:
            point_printed_links_online(notebook, online)
        nbformat.write(notebook, out / path.name)
        shutil.copy(out / path.name, site / "_sources" / f"{name}.ipynb")  # what the button gives


def buttons(context: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for group in context.get("header_buttons", ()):
        yield from group.get("buttons", [group])


def point_to_them(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    for button in buttons(context):
        if button.get("text") == "Colab":
            button["url"] = (
                f"{button['url'].split('/blob/')[0]}/blob/{BRANCH}/{Path(page).name}.ipynb"
            )
        elif button.get("text") == ".ipynb":
            button["tooltip"] = "Download a notebook that runs anywhere"


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", point_to_them, priority=600)
    app.connect("build-finished", write_notebooks)
    return {"parallel_read_safe": True}

"""The notebooks in which a marker reads the derivations."""

from __future__ import annotations

import hashlib
import re
from contextlib import suppress
from pathlib import Path
from textwrap import indent

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from coursework.collecting.notebook_file import UnreadableFile, read_cells
from coursework.collecting.submission import Cell, Submission, place
from coursework.sets import ProblemSet
from coursework.systems.download import File

_PICTURE = re.compile(r"\.(png|jpe?g|gif|webp)$", re.IGNORECASE)
_LONGEST_NAME = 60


def write_derivations(sets: list[ProblemSet], works: list[Submission], folder: Path) -> None:
    """Write a notebook for each set on which anyone has handed in something to read."""
    for problems in sets:
        own = [work for work in works if work.problems is problems]
        readable = [work for work in own if work.cells or work.attached]
        if readable:
            _write_notebook(problems, readable, folder)


def _write_notebook(problems: ProblemSet, works: list[Submission], folder: Path) -> None:
    """One notebook, with no code, of the model derivation and then every student's."""
    folder.mkdir(exist_ok=True)
    cells = [new_markdown_cell(f"# {problems.title}\n\nFor the marker: this shows the solution.")]
    for question in problems.derivations:
        cells.append(new_markdown_cell(question.cells[0].source))
        cells.append(new_markdown_cell("## Model answer"))
        cells += [new_markdown_cell(cell.source) for cell in question.cells[1:]]
        for work in works:
            cells += _answer_cells(work, question.number, folder)
    notebook = new_notebook(metadata=problems.source.metadata)
    notebook.cells = cells
    path = folder / f"{problems.name}.ipynb"
    path.write_text(nbformat.writes(notebook), "utf-8", errors="replace")


def _answer_cells(work: Submission, question: int, folder: Path) -> list[NotebookNode]:
    """All that the marker should see of one student's answer."""
    cells = [new_markdown_cell(f"## Answer from {_quoted(work.student, work.file)}")]
    cells += [_shown(cell) for cell in work.answer(question)]
    for cell in work.elsewhere(question):
        cells.append(new_markdown_cell(f"**Written in {place(cell.question)}:**"))
        cells.append(_shown(cell))
    for name, file in work.attached.items():
        cells += _attachment_cells(name, file, folder)
    return cells


def _quoted(name: str, file: str) -> str:
    """A name and its file as a code span, which nothing in them can close."""
    text = re.sub(r"[`\r\n]", "'", f"{name} ({file})")
    return f"`{text}`"


def _shown(cell: Cell) -> NotebookNode:
    """A student's cell as Markdown, with its pictures, and with nothing in it that can run."""
    text = indent(cell.text, "    ") if cell.is_code else cell.text
    attachments = {name: data for name, data in cell.attachments.items() if isinstance(data, dict)}
    addresses = []
    if "attachment:" not in text:  # the cell does not show them itself
        addresses = [f"<attachment:{name}>" for name in attachments]
    for address in [*addresses, *cell.pictures]:
        text += f"\n\n![A picture]({address})"
    # JupyterLab's MyST extension would run the code in an eval role.
    shown = new_markdown_cell(re.sub(r"\{\s*eval\b", "(eval", text))
    shown["attachments"] = nbformat.from_dict(attachments)
    return shown


def _attachment_cells(name: str, file: File, folder: Path) -> list[NotebookNode]:
    """A link to a copy of a file, and then its cells if it is a notebook."""
    label = f"**Handed in:** {_quoted(name, file.path.as_posix())}"
    if file.problem:
        return [new_markdown_cell(f"{label}. {file.problem}")]
    address = _save_copy(name, file, folder)
    link = f"[Open the file]({address})"
    if _PICTURE.search(address):
        link = f"!{link}"
    cells = [new_markdown_cell(f"{label}\n\n{link}")]
    with suppress(UnreadableFile):
        for saved in read_cells(file):
            cells.append(_shown(Cell(saved.is_code, saved.source, 0, saved.attachments)))
    return cells


def _save_copy(name: str, file: File, folder: Path) -> str:
    """Save a file beside the marker's notebook, and return its address from there."""
    # Named by its content, a copy is written once, so what a marker writes on it is kept.
    digest = hashlib.sha256(file.content).hexdigest()[:12]
    safe_name = re.sub(r"[^A-Za-z0-9.]+", "-", name)[-_LONGEST_NAME:].rstrip(".")
    address = f"files/{digest}-{safe_name}"
    copy = folder / address
    if not copy.exists():
        copy.parent.mkdir(exist_ok=True)
        copy.write_bytes(file.content)
    return address

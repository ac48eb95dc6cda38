"""Write the notebooks that students get. sets.py has taken the solutions out of them."""

from __future__ import annotations

from copy import deepcopy
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from coursework.sets import SOURCE, ProblemSet
from coursework.wheel import build_wheel


def release(sets: list[ProblemSet], out: Path) -> list[Path]:
    """Write the student versions, and the wheel that their install hint names."""
    if out.resolve() == SOURCE.resolve():
        raise ValueError(f"--out is {out}, which holds the solutions. Give another folder.")
    out.mkdir(parents=True, exist_ok=True)
    paths = [out / f"{problems.name}.ipynb" for problems in sets]
    for problems, path in zip(sets, paths, strict=True):
        nbformat.write(tagged_for_nbgrader(problems.released, problems), path)
    return [*paths, build_wheel(out)]


def tagged_for_nbgrader(notebook: NotebookNode, problems: ProblemSet) -> NotebookNode:
    """A copy whose cells have their types in an exported course.

    A student may hand in the site's copy there, and nbgrader fails on a cell of another type.
    """
    notebook = deepcopy(notebook)
    for cell in notebook.cells:
        if is_id_cell(cell):
            cell.metadata.nbgrader.solution = False  # nbgrader would clear an answer cell
        elif is_setup_cell(cell, problems):
            cell.metadata.nbgrader.update(grade=True, points=0)  # only a test may hide lines
    return notebook


def is_id_cell(cell: NotebookNode) -> bool:
    """Whether this is the cell in which students type their id."""
    return cell.source.startswith('STUDENT_ID = ""')


def is_setup_cell(cell: NotebookNode, problems: ProblemSet) -> bool:
    """Whether this is the first cell of given code, which runs before any answer."""
    return bool(problems.given) and cell.source == problems.given[0]

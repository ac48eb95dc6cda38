"""Grade a mock class from a zip, by the steps of the instructors' page, and time each step.

`python -m benchmarks.grading [STUDENTS] [FOLDER]`. With a folder, the class is kept there.
"""

from __future__ import annotations

import csv
import io
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stdout
from copy import deepcopy
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import nbformat
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

from benchmarks.common import print_table, seconds
from coursework.sets import ProblemSet, load_sets
from coursework.wheel import ROOT

# How many of every twenty students are of each kind.
SHARES = {"right": 9, "wrong sign": 3, "scratch": 2, "colab": 1, "markdown": 1}
SHARES |= {"pdf": 1, "late": 1, "copied": 1, "absent": 1}
KINDS = list(Counter(SHARES).elements())
# The total that a kind should get when every proof has full marks, where that is not 40.
TOTALS = {"wrong sign": 27, "copied": 33, "absent": 0}
JOBS = 2
COLUMN = "Problem Set 2 (502)"


def notebook_of(problems: ProblemSet, student: str, kind: str) -> nbformat.NotebookNode:
    """Set 2, answered by one kind of student."""
    notebook = deepcopy(problems.released)
    cells = {cell.id.removeprefix("ps2-"): cell for cell in notebook.cells}
    for mine, model in zip(notebook.cells, problems.source.cells, strict=True):
        if model.id.endswith("-answer") or (model.id.endswith("-derivation") and kind != "pdf"):
            mine.source = model.source
    typed = "s000" if kind == "copied" else student
    cells["id"].source = f'STUDENT_ID = "{typed}"'
    if kind == "copied":
        cells["q6-answer"].source = typed_numbers(problems, typed)
    elif kind == "wrong sign":
        cells["q1-answer"].source = cells["q1-answer"].source.replace(", pull\n", ", -pull\n")
    elif kind == "scratch":
        notebook.cells.append(new_code_cell("%cd ..\nsum = resistance = 0"))
    elif kind == "colab":
        cells["q1-answer"].source = "from google.colab import files\n" + cells["q1-answer"].source
    elif kind == "markdown":
        cells["q3-answer"].cell_type = "raw"
    return notebook


def typed_numbers(problems: ProblemSet, student: str) -> str:
    """The answers to the last question as bare numbers, which are right for this student alone."""
    names = {"STUDENT_ID": student}
    answers = [cell.source for cell in problems.source.cells if cell.id.endswith("-answer")]
    with redirect_stdout(io.StringIO()):
        exec("\n".join(problems.given + answers), names)
    lines = []
    for test in problems.questions[-1].tests:
        lines += [f"{name} = {names[name]}" for name in test.names]
    return "\n".join(lines)


def make_class(folder: Path, problems: ProblemSet, size: int) -> dict[str, int]:
    """Write Canvas's download and its export, and return each student's right total."""
    rows = [f"Student,ID,SIS User ID,SIS Login ID,Section,{COLUMN}", "    Points Possible,,,,,40"]
    totals = {}
    with ZipFile(folder / "week2.zip", "w", ZIP_DEFLATED) as download:
        for k in range(size):
            student = f"s{k:03}"
            kind = KINDS[k % len(KINDS)]
            rows.append(f'"Student, {k}",{1000 + k},{k:07},{student},A,')
            totals[student] = TOTALS.get(kind, 40)
            late = "LATE_" if kind == "late" else ""
            start = f"student{k}_{late}{1000 + k}"
            if kind != "absent":
                text = nbformat.v4.writes(notebook_of(problems, student, kind))
                download.writestr(f"{start}_{5000 + k}_{student}_problem-set-2.ipynb", text)
            if kind == "pdf":
                download.writestr(f"{start}_{9000 + k}_proof.pdf", f"%PDF {student}")
    (folder / "class.csv").write_text("\n".join(rows), "utf-8")
    return totals


def table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def cpu_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def grade(folder: Path) -> tuple[float, float]:
    """The wall time of the command, and the CPU time of all its processes."""
    command = [sys.executable, "-m", "coursework", "grade", str(folder / "week2.zip")]
    start = time.perf_counter()
    before = cpu_of_children()
    with (folder / "printed.txt").open("w") as printed:
        command += ["--roster", str(folder / "class.csv"), "--jobs", str(JOBS)]
        subprocess.run(command, cwd=ROOT, stdout=printed, check=True)
    return time.perf_counter() - start, cpu_of_children() - before


def enter(path: Path, change: Callable[[dict[str, str]], dict[str, str]]) -> None:
    """Edit each row of a sheet, as a marker would."""
    rows = [row | change(row) for row in table(path)]
    if not rows:
        return
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def measure(folder: Path, size: int) -> None:
    """Grade a class twice, check its totals, and compare the time with a Jupyter kernel's."""
    problems = load_sets()[1]
    out = folder / "week2-grades"
    folder.mkdir(parents=True)
    right = make_class(folder, problems, size)
    times = {"Grade the code": grade(folder)}
    enter(out / "marks.csv", lambda row: {"mark": row["out_of"]})
    enter(out / "checks.csv", lambda row: {"accept": "yes"})
    times["Run again, with the marks entered"] = grade(folder)
    print_table(
        f"Grading a class of {size}",
        ["Step", "Wall seconds", "CPU seconds"],
        ([step, f"{wall:.0f}", f"{cpu:.0f}"] for step, (wall, cpu) in times.items()),
    )
    found = {row["SIS Login ID"]: row[COLUMN] for row in table(out / "gradebook.csv")[1:]}
    wrong = [student for student in right if found[student] != str(right[student])]
    if wrong:
        sys.exit(f"The gradebook is wrong for {wrong}.")
    statuses = Counter(row["status"] for row in table(out / "grades.csv"))
    print(f"\nAll {size} totals are right. Statuses: {dict(statuses)}.")

    peer = seconds(lambda: NotebookClient(notebook_of(problems, "s000", "right")).execute())
    each = JOBS * times["Grade the code"][0] / statuses.total()
    print(
        f"Grading a notebook takes one job {each:.2f} s. Only to run one in a Jupyter kernel, "
        f"with no hidden test, takes {peer:.2f} s: {peer / each:.1f} times as long."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        where = Path(sys.argv[2]).resolve() if sys.argv[2:] else Path(temporary, "class")
        measure(where, int(sys.argv[1]) if sys.argv[1:] else 200)

"""The commands: ``python -m coursework release``, ``grade ZIP_OR_FOLDER`` and ``nbgrader DIR``."""

from __future__ import annotations

import argparse
import os
import sys
from datetime import datetime
from pathlib import Path

from coursework.grading import grade
from coursework.releasing.nbgrader_course import export_course
from coursework.releasing.student_versions import release
from coursework.running.program import Limits
from coursework.sets import load_sets
from coursework.wheel import ROOT


def main(arguments: list[str] | None = None) -> None:
    """Run one command. A mistake in what was given ends it with one line, not a traceback."""
    options = _parser().parse_args(arguments)
    try:
        if options.command == "release":
            print(*release(load_sets(), options.out), sep="\n")
        elif options.command == "nbgrader":
            print(*export_course(load_sets(), options.course), sep="\n")
        else:
            _grade(options)
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")


def _grade(options: argparse.Namespace) -> None:
    folder = options.folder.resolve()
    # Marks are typed into this folder, so it is not under _build, which gets deleted.
    name = folder.stem if folder.is_file() else folder.name
    out = options.out or folder.with_name(f"{name}-grades")
    rows = grade(
        options.folder,
        out,
        load_sets(),
        Limits(options.timeout, options.memory),
        jobs=options.jobs,
        trust_notebook=options.ids == "notebook",
        roster=options.roster,
        column=options.column,
        due=options.due,
        code_page=options.encoding,
        say=_say,
    )
    print(f"Files graded: {len(rows)}. See {out / 'grades.csv'} and {out / 'feedback'}.")
    if options.roster:
        print(f"The totals to upload are in {out / 'gradebook.csv'}.")
    waiting = [row for row in rows if row["unmarked"] > 0]
    if waiting:
        print(
            f"Still to be marked: {len(waiting)}. Read the answers in {out / 'derivations'}, "
            f"fill in {out / 'marks.csv'}, and run this command again."
        )


def _say(line: str) -> None:
    """Print a line that may hold anything that a student typed."""
    encoding = sys.stdout.encoding or "utf-8"
    shown = "".join(c if c.isprintable() else "?" for c in line)
    print(shown.encode(encoding, errors="replace").decode(encoding))


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _code_page(text: str) -> str:
    """The name of an encoding that agrees with ASCII, as a code page does and UTF-16 does not."""
    try:
        if text and b"a,1".decode(text, "replace") != "a,1":
            raise LookupError
    except LookupError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a code page, such as cp1250") from None
    return text


def _deadline(text: str) -> datetime:
    try:
        due = datetime.fromisoformat(text if ":" in text else f"{text} 23:59")
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like '2026-10-01 23:59'") from None
    return due.replace(second=due.second or 59)  # 23:59 lasts for a minute


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m coursework")
    commands = parser.add_subparsers(dest="command", required=True)

    command = commands.add_parser("release", help="write the student versions")
    command.add_argument("--out", type=Path, default=ROOT / "_build" / "coursework")

    command = commands.add_parser("nbgrader", help="export the sets as an nbgrader course")
    command.add_argument("course", type=Path, help="the course's folder, new or existing")

    command = commands.add_parser("grade", help="grade submissions; this runs their code")
    _add_grading_options(command)
    return parser


def _add_grading_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("folder", type=Path, help="the submissions, as a zip or a folder; they are only read")
    add("--out", type=Path, help="where the results go (default: FOLDER-grades)")
    add("--roster", type=Path, help="the class list: a CSV with a column id, or a gradebook export")
    add("--column", help="the gradebook column to fill (default: the one named for the set)")
    add("--due", type=_deadline, help="mark as late what came after this, as '2026-10-01 23:59'")
    add("--encoding", type=_code_page, default="", help="of sheets not in Unicode, such as cp1250")
    add(
        "--ids",
        choices=["file", "notebook"],
        default="file",
        help="which to believe if a file's name and the id typed in it differ (default: file)",
    )
    add("--timeout", type=_positive, default=Limits.seconds, help="seconds a cell (default: 30)")
    add("--memory", type=_positive, default=Limits.megabytes, help="MB a notebook (default: 2000)")
    jobs = min(os.cpu_count() or 1, 2)
    add("--jobs", type=_positive, default=jobs, help=f"notebooks at once (default: {jobs})")


if __name__ == "__main__":
    main()

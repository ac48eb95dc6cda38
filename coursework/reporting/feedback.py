"""Write a feedback page for each student."""

from __future__ import annotations

import hashlib
import re
from collections import defaultdict
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from coursework.marking.result import Result

_LONGEST_NAME = 60


def write_feedback(results: list[Result], out: Path) -> dict[str, list[Result]]:
    """Write the folder feedback/, and return the results on each page, by its path in ``out``."""
    (out / "feedback").mkdir(exist_ok=True)
    pages = _pages(results)
    for old in (out / "feedback").glob("*.html"):
        # Once a file is renamed or withdrawn, its page must not be there to be sent.
        if f"feedback/{old.name}" not in pages and b"<title>Feedback for" in old.read_bytes():
            old.unlink()
    for page, shown in pages.items():
        (out / page).write_text(_template().render(results=shown), "utf-8", errors="replace")
    return pages


def _pages(results: list[Result]) -> dict[str, list[Result]]:
    """A page for each id. Two people who typed one id must not see each other's work."""
    senders = defaultdict(set)
    for result in results:
        if result.work.sender:
            senders[result.work.student.casefold()].add(result.work.sender)
    pages = defaultdict(list)
    for result in results:
        owner = result.work.student.casefold()
        if len(senders[owner]) > 1:
            owner += f" {result.work.sender.casefold()}"
        pages[f"feedback/{_file_name(owner)}.html"].append(result)
    return pages


def _file_name(owner: str) -> str:
    """A name that is safe on any disk, and that no other owner gets."""
    name = re.sub(r"[^a-z0-9]+", "-", owner).strip("-")[:_LONGEST_NAME]
    if name == owner:
        return name
    # "a.b" and "a b" must not share a file.
    digest = hashlib.sha256(ascii(owner).encode()).hexdigest()[:8]
    return f"{name or 'id'}_{digest}"


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["g"] = "{:g}".format
    return environment.get_template("feedback.html")

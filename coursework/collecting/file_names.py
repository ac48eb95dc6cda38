"""What the name that a student gave to a file or a folder says."""

from __future__ import annotations

import re
from pathlib import PurePath
from unicodedata import normalize

from coursework.systems.roster import id_key

SET_NUMBER = re.compile(
    r"(?<![a-z0-9])(?:problem[-_ ]?set|pset|ps|homework|hw|assignment)[-_ ]?0?(\d)(?![a-z0-9])",
    re.IGNORECASE,
)
# The parts of a name that say nothing of whose file it is.
_CLUTTER = re.compile(
    r"(\.(ipynb|json|txt|pdf|html|py|zip|docx))+$|^copy[ _]of[ _]|[ _-]copy ?\d*\b"
    r"| \(\d+\)|(?<=\d)\(\d+\)|^untitled\d*\b|[ _-](final|v\d)\b"
    r"|(?<=\d)-\d\d?(?=\.ipynb$)(?<!\d{3}-\d)(?<!\d{3}-\d\d)"  # Canvas counts uploads so
    r"|^(late|submitted|submissions?)(\.zip)?$",
    re.IGNORECASE,
)
# A person's name, or the serial numbers that a course system puts into its downloads.
_NO_ID = re.compile(r"\s|_\d+_|_attempt_")


def name_in(path: PurePath, typed: str) -> str:
    """The first part of a path that says more than which problem set this is.

    A part that is just the ``typed`` id is taken whole, even if it looks like "ps7".
    """
    for part in path.parts:
        part = normalize("NFC", part)  # macOS may store an accent apart from its letter
        if typed and part.casefold() in (typed.casefold(), f"{typed.casefold()}.ipynb"):
            return part[: len(typed)]
        name = SET_NUMBER.sub("", _CLUTTER.sub("", part)).rstrip(" _-").lstrip(" _")
        if name:
            # A leading dash is the student's own only if the part began with it.
            return name if part.startswith("-") else name.lstrip(" _-")
    return ""


def could_be_id(name: str) -> bool:
    """Whether a name is one word, with none of a course system's serial numbers."""
    return not _NO_ID.search(name)


def mentions(name: str, student: str) -> bool:
    """Whether an id stands in a name as a word of its own."""
    if not student:
        return False
    word = re.escape(id_key(student))
    if student.isdecimal():
        word = f"0*{word}"
    return bool(re.search(rf"(?<![^\W_]){word}(?![^\W_])", name.casefold()))

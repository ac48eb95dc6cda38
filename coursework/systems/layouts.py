"""What a course system says of a file: who sent it, when, and whether it was late.

chapters/instructors.md shows each layout, and says how far it has been confirmed.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import PurePosixPath
from typing import Any

import yaml
from dateutil import parser

from coursework.systems.download import File

# name_LATE_1001_5001_own.ipynb
_CANVAS = re.compile(
    r"(?:(?P<name>\w[\w'-]*?)_)??(?:(?P<late>LATE|late)_)?(?P<user>\d+|anon_[A-Za-z0-9]+)_"
    r"(?:(?P<upload>\d+)_(?P<own>.+)|(?P<text>(?:text|link)\.html))"
)
# Full Name_71_assignsubmission_file/own.ipynb
_MOODLE = re.compile(r"(?P<name>.+?)_(?P<user>\d+)_assignsubmission_[a-z]+(?:_(?P<own>.*))?")
_MOODLE_FOLDER = re.compile(r"(?P<name>[^_]+ [^_]+)_(?P<user>\d+)_?(?P<own>)")
# Title_user_attempt_2026-10-01-10-00-00_own.ipynb
# The word "attempt" is in the language of the course.
_BLACKBOARD = re.compile(
    r"(?P<head>.+?_.+?)_[^\W\d_]+_(?P<when>\d{4}(?:-\d\d){5})(?:_(?P<own>.+)|\.txt)"
)
# 31-90 - Full Name - Oct 1, 2026 905 AM - own.ipynb
_BRIGHTSPACE = re.compile(
    r"(?P<user>\d+)-\d+ - (?P<name>.+?) ?- (?P<when>(?:(?!- ).)*\b20\d\d\b(?:(?!- ).)*?)"
    r"(?: - (?P<own>.+))?"
)
# id+assignment+2026-10-01 10:00:00.000000 UTC, in nbgrader's exchange folder
_EXCHANGE = re.compile(r"(?P<id>[^+]+)\+[^+]+\+(?P<when>\d{4}-\d\d-\d\d[^+]+)(?:\+.*)?")
_GRADESCOPE = re.compile(r"submission_(\d+)")
_NBGRADER_STAGES = {"autograded", "feedback", "release", "source", "hidden"}
_RECORDS = {"submission_metadata.yml", "timestamp.txt", "nbgrader_config.py", "gradebook.db"}
# The line "Name: Full Name (user)" in the text file that Blackboard writes for each attempt.
_RECEIPT_NAME = re.compile(r"\W*\w+ ?: *.* \((?P<user>.+)\)\s*$", re.MULTILINE)


@dataclass(frozen=True)
class Origin:
    """``own`` is the part of the path that the student chose; the rest is the system's word.

    ``ids`` holds what the system gives as the student's id, the likeliest first. ``serial`` is its
    own number for the sender, and ``upload`` grows with each file that it takes. ``partners``
    has the ids, addresses and names of a group's other members.
    """

    own: PurePosixPath
    system: str = ""
    serial: str = ""
    name: str = ""
    ids: tuple[str, ...] = ()
    email: str = ""
    when: datetime | None = None
    upload: int = 0
    late: bool = False
    partners: tuple[str, ...] = ()

    @property
    def envelope(self) -> str:
        """The same for all that one student sent through a system, and empty without a system."""
        if not self.system:
            return ""
        return ascii((self.system, self.serial, self.name, self.ids))


class Layout:
    """A download's layout. ``files`` leaves out the records that the system added."""

    def __init__(self, files: list[File]) -> None:
        self._by_path = {file.path: file for file in files}
        self._submitters: dict[PurePosixPath, Any] = {}
        courses = set()  # nbgrader's
        for file in files:
            if file.path.name == "submission_metadata.yml":
                self._submitters |= _gradescope_records(file)
            courses |= {folder.parent for folder in file.path.parents if folder.name == "submitted"}
        self.files = [
            file
            for file in files
            if not _is_record(file) and not any(_is_stage(file.path, top) for top in courses)
        ]

    def origin(self, path: PurePosixPath, crowded: Collection[PurePosixPath]) -> Origin:
        """Read the outermost name that a system wrote. A ``crowded`` folder is nobody's own."""
        late = any(folder.casefold() == "late" for folder in path.parts[:-1])
        stamp = self._by_path.get(path.with_name("timestamp.txt"))
        when = _time(_text(stamp)) if stamp else None
        for part in [*reversed(path.parents[:-1]), path]:
            origin = None if part in crowded else self._read_name(part)
            if origin:
                own = origin.own / path.relative_to(part)
                return replace(origin, own=own, late=late or origin.late)
        return Origin(path, when=when, late=late)

    def _read_name(self, path: PurePosixPath) -> Origin | None:
        """What the last part of a path says, if a system wrote it."""
        return (
            _moodle(path)
            or self._blackboard(path)
            or _brightspace(path)
            or self._gradescope(path)
            or _exchange(path)
            or self._canvas(path)
        )

    def _blackboard(self, path: PurePosixPath) -> Origin | None:
        found = _BLACKBOARD.fullmatch(path.name)
        if not found:
            return None
        # Both the assignment's title and the user name may hold an underscore.
        words = found["head"].split("_")
        ids = ["_".join(words[k:]) for k in reversed(range(1, len(words)))]
        attempt = path.name[: found.end("when")]
        receipt = self._by_path.get(path.with_name(f"{attempt}.txt"))
        named = _RECEIPT_NAME.match(_text(receipt)) if receipt else None
        if named and named["user"] in ids:
            ids = [named["user"]]
        try:
            when = datetime.strptime(found["when"], "%Y-%m-%d-%H-%M-%S")
        except ValueError:
            return None
        own = PurePosixPath(found["own"] or "comments.txt")
        return Origin(own, "Blackboard", ids=tuple(ids), when=when)

    def _canvas(self, path: PurePosixPath) -> Origin | None:
        found = _CANVAS.fullmatch(path.name)
        if not found or not (found["name"] or found["user"].startswith("anon")):
            return None
        if path not in self._by_path and not path.suffix:  # a folder, such as cs_101_2026_fall
            return None
        return Origin(
            own=PurePosixPath(found["own"] or found["text"]),
            system="Canvas",
            serial=found["user"],
            name=found["name"] or "",
            upload=int(found["upload"] or 0),
            late=bool(found["late"]),
        )

    def _gradescope(self, path: PurePosixPath) -> Origin | None:
        found = _GRADESCOPE.fullmatch(path.name)
        if not found:
            return None
        origin = Origin(PurePosixPath(), "Gradescope", serial=found[1])
        with suppress(LookupError, TypeError, AttributeError):  # the record is missing or odd
            record = self._submitters[path]
            people = record[":submitters"]
            partners: list[str] = []
            for person in people[1:]:
                partners += person.values()
            return replace(
                origin,
                name=people[0].get(":name", ""),
                ids=tuple(person[":sid"] for person in people if person.get(":sid")),
                email=people[0].get(":email", ""),
                when=_time(record.get(":created_at", "")),
                partners=tuple(partners),
            )
        return origin


def _moodle(path: PurePosixPath) -> Origin | None:
    found = _MOODLE.fullmatch(path.name) or _MOODLE_FOLDER.fullmatch(path.name)
    if not found:
        return None
    own = PurePosixPath(found["own"] or "")
    return Origin(own, "Moodle", serial=found["user"], name=found["name"])


def _brightspace(path: PurePosixPath) -> Origin | None:
    found = _BRIGHTSPACE.fullmatch(path.name)
    if not found:
        return None
    words = found["name"].split(" - ")
    ids: tuple[str, ...] = ()
    if len(words) > 1:  # some sites put an id beside the name
        ids = tuple(word for word in words if re.fullmatch(r"\S*\d\S*", word))
    name = " ".join(word for word in words if word not in ids)
    # A file's name can have no colon, so 11:59 PM is written 1159 PM.
    clock = re.sub(r"\b(\d\d?)[_.]?(\d\d)(\s*[AP]M)?$", r"\1:\2\3", found["when"], flags=re.I)
    own = PurePosixPath(found["own"] or "")
    return Origin(own, "Brightspace", serial=found["user"], name=name, ids=ids, when=_time(clock))


def _exchange(path: PurePosixPath) -> Origin | None:
    found = _EXCHANGE.fullmatch(path.name)
    if not found:
        return None
    return Origin(PurePosixPath(), "nbgrader", ids=(found["id"],), when=_time(found["when"]))


def _time(text: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        return parser.parse(text)
    return None


def _text(file: File) -> str:
    return file.content.decode("utf-8-sig", errors="replace")


def _gradescope_records(file: File) -> dict[PurePosixPath, Any]:
    """What Gradescope says of each submission, by its folder."""
    try:  # BaseLoader makes only text, so an id keeps its leading zeros
        records = yaml.load(_text(file), yaml.BaseLoader)
        return {file.path.parent / folder: record for folder, record in records.items()}
    except (yaml.YAMLError, AttributeError):
        raise ValueError(
            f"{file.path} cannot be read, and it says whose each submission is. Export them again."
        ) from None


def _is_stage(path: PurePosixPath, course: PurePosixPath) -> bool:
    """Whether this is in an nbgrader course, but in one of the instructor's folders."""
    return any(path.is_relative_to(course / stage) for stage in _NBGRADER_STAGES)


def _is_record(file: File) -> bool:
    """Whether the system wrote this file, and it holds no words of a student's."""
    if file.path.name in _RECORDS:
        return True
    found = _BLACKBOARD.fullmatch(file.path.name)
    if not found or found["own"]:
        return False
    # Blackboard's receipt also holds whatever the student typed in its two boxes.
    boxes = re.findall(
        r"(?ms)^(?:Submission Field|Comments):(.*?)(?=^Comments:|^Files:|\Z)", _text(file)
    )
    return all(re.fullmatch(r"(There (is|are) no student .*)?", box.strip()) for box in boxes)

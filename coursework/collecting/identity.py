"""Decide whose work a file seems to be, from its name and the id typed in it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from coursework.collecting.file_names import could_be_id, mentions, name_in
from coursework.systems.layouts import Origin
from coursework.systems.roster import Person, Roster, id_key, squeezed


@dataclass
class Identity:
    """The ``student`` under whom a file is listed, and the id whose ``numbers`` it is tested with.

    Two files have one ``sender`` if they came from one person, whatever ids they bear. ``person``
    is the row of the class list. A file that matches nobody on that list may be the work of its
    ``suspects``, and so may a group's.
    """

    student: str
    numbers: str
    sender: str
    notes: list[str] = field(default_factory=list)
    person: Person | None = None
    suspects: list[Person] = field(default_factory=list)


class Claim(NamedTuple):
    """The id under which a file was handed in, or nothing, and whether it is surely an id."""

    student: str
    sure: bool


def identify(origin: Origin, typed: str, trust_notebook: bool, roster: Roster | None) -> Identity:
    """Whose file this seems to be, before it is matched to a row of the class list.

    The name on the file outranks the typed id, which comes along when a notebook is copied.
    """
    claim = claim_of(origin, typed, roster)
    sender = _sender(origin, typed, claim)
    if not typed:
        student = _name_without_typed_id(origin, claim)
        return Identity(student, student, sender, [no_id_note(student)])
    if trust_notebook or not claim.student:
        return Identity(typed, typed, sender)
    if id_key(claim.student) == id_key(typed):
        # A number is listed with the leading zeros that the file's name gives it.
        student = claim.student if claim.student.isdecimal() else typed
        return Identity(student, typed, sender)
    student = claim.student if claim.sure else typed
    return Identity(
        student, student, sender, [mismatch_note(typed, f"as {claim.student}", student)]
    )


def no_id_note(student: str) -> str:
    """The note for a notebook in which no id is typed."""
    return f"No id is typed in the notebook, so it was graded as {student}."


def mismatch_note(typed: str, how: str, numbers: str) -> str:
    """The note for a notebook whose typed id is not its sender's."""
    return (
        f"The notebook has the id {typed}, but was handed in {how}. "
        f"It was graded with the numbers of {numbers}."
    )


def claim_of(origin: Origin, typed: str, roster: Roster | None) -> Claim:
    """The id that the course system gives for a file, or else the one in its path."""
    if origin.ids:
        return Claim(_likeliest_system_id(origin, typed, roster), sure=True)
    name = name_in(origin.own, typed)
    if typed and id_key(name) == id_key(typed) and name.isdecimal():
        return Claim(name, sure=True)
    named_by_system = id_key(typed) and id_key(origin.name) == id_key(typed)
    if named_by_system or mentions(name, typed):
        return Claim(typed, sure=True)
    if not origin.system and could_be_id(name):
        return Claim(name, sure=True)
    return _claim_under_a_name(origin, typed, roster)


def _likeliest_system_id(origin: Origin, typed: str, roster: Roster | None) -> str:
    """Of the ids that the system may mean: one on the class list, the typed one, or the first."""
    listed = [student for student in origin.ids if roster and roster.find(student)]
    if listed:
        # Blackboard's a_b1 ends as b1 does, so the longest on the list comes before the typed one.
        return listed[-1] if origin.system == "Blackboard" else listed[0]
    return next((s for s in origin.ids if id_key(s) == id_key(typed)), origin.ids[0])


def _claim_under_a_name(origin: Origin, typed: str, roster: Roster | None) -> Claim:
    """Under a person's name, what the student called the file may be an id, or any word at all."""
    file_name = origin.own.name
    word = name_in(PurePath(file_name), typed)
    if mentions(word, typed):
        return Claim(typed, sure=True)
    if roster and roster.find(word):
        return Claim(word, sure=True)
    if not could_be_id(word):
        return Claim("", sure=False)
    named_as_asked = file_name.casefold().startswith(f"{word}_problem-set".casefold())
    if re.search(r"\d", word):
        return Claim(word, sure=named_as_asked)
    if named_as_asked and squeezed(word) not in squeezed(origin.name):
        return Claim(word, sure=False)
    return Claim("", sure=False)


def _sender(origin: Origin, typed: str, claim: Claim) -> str:
    """A text that is the same for all the files of one person."""
    if origin.serial and not origin.ids:
        return f"{origin.system} {origin.serial} {origin.name}"
    name = name_in(origin.own, typed)
    sender = id_key(claim.student if origin.ids or could_be_id(name) else name)
    return id_key(typed) if mentions(sender, typed) else sender


def _name_without_typed_id(origin: Origin, claim: Claim) -> str:
    """The best that there is to list a file under, when no id is typed in it."""
    if claim.sure and claim.student:
        return claim.student
    return origin.name or name_in(origin.own, "") or origin.own.name

"""Find each file's author on the class list."""

from __future__ import annotations

from collections import Counter
from difflib import SequenceMatcher
from typing import NamedTuple

from coursework.collecting.file_names import name_in
from coursework.collecting.identity import (
    Claim,
    Identity,
    claim_of,
    identify,
    mismatch_note,
    no_id_note,
)
from coursework.systems.layouts import Origin
from coursework.systems.roster import Person, Roster, id_key


class _Match(NamedTuple):
    """A file's author, if any, and whether that rests on more than the student's own word."""

    person: Person | None
    verified: bool


class Matcher:
    """Matches the files of one class. ``typed`` has all the ids that were typed in them."""

    def __init__(self, roster: Roster, typed: set[str], trust_notebook: bool) -> None:
        self.roster = roster
        self.trust_notebook = trust_notebook
        self.columns = _columns_in_use(roster, typed)
        # Whether the list is without the kind of id that students typed, and so can check none.
        self.lacks_ids = not self.columns and (len(typed) > 2 or not roster.id_columns)
        self.unverified = 0  # notebooks from a system that rest on their authors' own word

    def identify(self, origin: Origin, typed: str) -> Identity:
        """Whose file this is, with a note on anything that does not agree."""
        unlisted = identify(origin, typed, self.trust_notebook, self.roster)
        person, verified = self._match(origin, typed)
        if not person:
            unlisted.notes.append(f"{origin.name or unlisted.student} is not on the class list.")
            unlisted.suspects = self._near_matches(origin, [typed, unlisted.student])
            return unlisted

        found = self._as_listed(person, typed, unlisted)
        found.suspects = self._partners(origin)
        if verified:
            # Two namesakes may be matched to one row, but the system numbers them apart.
            if origin.ids or origin.serial in ("", person.serial):
                found.sender = f"row {person.line}"
            return found
        if origin.system and typed:
            self.unverified += 1
        if origin.name and person.name and not person.is_called(origin.name):
            found.notes.append(f"It came from {origin.name}, which is not the name on the list.")
        return found

    def _as_listed(self, person: Person, typed: str, unlisted: Identity) -> Identity:
        """Give a file its author's id from the list, and choose whose numbers to test it with."""
        found = Identity(unlisted.student, unlisted.numbers, unlisted.sender, person=person)
        listed_id = self._listed_id(person)
        can_check = listed_id and not self.lacks_ids
        if can_check or person.goes_by(typed):
            found.student = found.numbers = listed_id

        if self._believes(typed, person):
            found.numbers = typed
            if typed.isdecimal() and id_key(typed) == id_key(found.student):
                found.student = max(typed, found.student, key=len)  # with its leading zeros
        elif not can_check:
            found.notes = unlisted.notes
        elif typed:
            found.notes = [mismatch_note(typed, f"by {listed_id}", listed_id)]
        else:
            found.notes = [no_id_note(listed_id)]
        return found

    def _listed_id(self, person: Person) -> str:
        """A person's id of the kind that the class uses most, or any other, or nothing."""
        for column in [*self.columns, *person.ids]:
            if column in person.ids:
                return person.ids[column]
        return ""

    def _believes(self, typed: str, person: Person) -> bool:
        """Whether a typed id is the author's own, or is trusted and is nobody else's."""
        if person.goes_by(typed):
            return True
        return bool(typed) and self.trust_notebook and not self.roster.find(typed)

    def _match(self, origin: Origin, typed: str) -> _Match:
        """Go by the system's number, else its id, else a name, else the student's word."""
        by_serial = self._match_serial(origin)
        if by_serial is not None:
            return by_serial
        claim = claim_of(origin, typed, self.roster)
        name = origin.name or name_in(origin.own, typed)
        person = self._find_by_account(origin, claim) or self._find_by_name(name, claim, typed)
        if person:
            return _Match(person, verified=True)
        if claim.student and claim.sure and not (typed and self.trust_notebook):
            # With no system, the instructor answers for the names of the files.
            verified = not origin.system and id_key(name) == id_key(claim.student)
            return _Match(self.roster.find(claim.student), verified)
        return _Match(self.roster.find(typed or claim.student), verified=False)

    def _match_serial(self, origin: Origin) -> _Match | None:
        """What the system's own number for the sender says, or None if it settles nothing."""
        people = self.roster.people
        if origin.system != self.roster.system or not origin.serial.isdecimal():
            return None
        numbered = [person for person in people if person.serial == origin.serial]
        if len(numbered) == 1:
            return _Match(numbered[0], verified=True)
        if not origin.ids and any(person.serial for person in people):
            return _Match(None, verified=False)  # the list has such numbers, but not this sender
        return None

    def _find_by_account(self, origin: Origin, claim: Claim) -> Person | None:
        """The person with the address or the id that the system gives."""
        system_id = claim.student if origin.ids else ""
        before_at_sign = origin.email.partition("@")[0]
        find = self.roster.find
        return find(origin.email) or find(system_id) or find(before_at_sign)

    def _find_by_name(self, name: str, claim: Claim, typed: str) -> Person | None:
        """The one person of this name, unless it is an id too. Ids tell namesakes apart."""
        namesakes = [person for person in self.roster.people if person.is_called(name)]
        if len(namesakes) > 1:
            namesakes = [p for p in namesakes if p.goes_by(claim.student) or p.goes_by(typed)]
        if len(namesakes) == 1 and not self.roster.find(name):
            return namesakes[0]
        return None

    def _partners(self, origin: Origin) -> list[Person]:
        """The other members of a group."""
        return [
            person
            for person in self.roster.people
            if any(person.goes_by(word) or person.is_called(word) for word in origin.partners)
        ]

    def _near_matches(self, origin: Origin, ids: list[str]) -> list[Person]:
        """Those whose id or name is on this file, give or take a typing error."""
        return [
            person
            for person in self.roster.people
            if person.is_called(origin.name)
            or person.is_named_in(str(origin.own))
            or any(_nearly_goes_by(person, student) for student in ids)
        ]


def _columns_in_use(roster: Roster, typed: set[str]) -> list[str]:
    """The columns that hold ids which were typed, the most used first.

    A list may have several kinds of id. The class shows which it was told to use.
    """
    uses: Counter[str] = Counter()
    for student in sorted(typed):
        person = roster.find(student)
        if person:
            for column, value in person.ids.items():
                if id_key(value) == id_key(student):
                    uses[column] += 1
    return [column for column, _ in uses.most_common()]


def _nearly_goes_by(person: Person, student: str) -> bool:
    """Whether an id is one of a person's, but for one character or the order of two."""
    given = id_key(student)
    for listed in map(id_key, person.ids.values()):
        blocks = SequenceMatcher(None, given, listed).get_matching_blocks()
        common = sum(block.size for block in blocks)
        if common >= max(len(given) - 1, len(listed) - 1, 2):
            return True
    return False

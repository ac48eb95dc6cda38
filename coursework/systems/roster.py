"""The class list: a plain table with a column ``id``, or a course system's own export."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unicodedata import normalize

from coursework.tables import Table, read_table

# Columns that may hold what a student knows as their id, the likeliest first.
_ID_COLUMNS = "id sisloginid username sid idnumber studentid orgdefinedid sisuserid".split()
_EMAIL_COLUMNS = ("email", "emailaddress")
_NAME_COLUMNS = ("student", "name", "fullname", "firstname", "lastname", "surname")
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)


def id_key(student: str) -> str:
    """An id without its case, or the leading zeros that a spreadsheet drops."""
    text = normalize("NFC", student).strip().casefold()
    if text.isdecimal():
        return text.lstrip("0") or "0"
    return text


def squeezed(text: str) -> str:
    """Only the letters and digits of a name or a header, with no accents."""
    return "".join(filter(str.isalnum, normalize("NFKD", text).casefold()))


@dataclass(frozen=True, eq=False)
class Person:
    """A row of the list. ``ids`` has each of the student's ids, by the column that it is from."""

    line: int
    ids: dict[str, str]
    serial: str  # the system's own number for the student or the submission
    name: str
    late: bool
    submitted: bool

    def goes_by(self, student: str) -> bool:
        """Whether this is one of the person's ids."""
        return bool(student) and id_key(student) in map(id_key, self.ids.values())

    def is_called(self, name: str) -> bool:
        """Whether this is the name, with either the given name or the surname first."""
        mine = squeezed(self.name)
        other = squeezed(name)
        # Any rotation of a text, such as "lovelaceada", is found in that text written twice.
        return bool(other) and len(mine) == len(other) and other in f"{mine}{mine}"

    def is_named_in(self, text: str) -> bool:
        """Whether each word of the name is a word of this text."""
        return bool(self.name) and _words(self.name) <= _words(text)

    @property
    def label(self) -> str:
        """What a message calls the person: their first id, or else their name."""
        return next(iter(self.ids.values()), self.name)


def _words(text: str) -> set[str]:
    return {squeezed(word) for word in re.split(r"[\s_,./-]+", text)} - {""}


class Roster:
    """The students, and the ``table`` from which the gradebook is made."""

    def __init__(self, path: Path, code_page: str = "") -> None:
        if not path.is_file():
            raise ValueError(f"--roster is {path}, which is not a file. Give the class list.")
        self.path = path
        self.table = read_table(path, code_page=code_page)
        # Each column by its squeezed name. Of two that squeeze alike, the first is taken.
        self.headers = {squeezed(name): name for name in reversed(self.table.columns)}
        self.system = _system(self.table, set(self.headers))
        self.id_columns = [name for name in _ID_COLUMNS if name in self.headers]
        if self.system == "Canvas":  # its ID is a serial number, which students do not know
            self.id_columns.remove("id")
        if not self.system and not self.id_columns:
            raise ValueError(
                f"{path} has no column 'id' in its first row, and is no export that the grader "
                "knows. Head the students' ids with id, and delete anything above the header."
            )
        people = [self._person(line) for line in self.table.rows]
        self.people = [person for person in people if person]
        if not self.people:
            raise ValueError(f"{path} lists no students. Give a row to each.")
        self._by_id = _index_by_id(self.people)
        self._refuse_repeats()

    def cell(self, line: int, *headers: str) -> str:
        """What a row has in the first of these columns that the list has."""
        row = self.table.rows[line]
        return next((row[self.headers[name]] for name in headers if name in self.headers), "")

    def find(self, student: str) -> Person | None:
        """The one person who has this id. An exact spelling decides between several."""
        found = self._by_id.get(id_key(student), [])
        if len(found) > 1:
            found = [person for person in found if student in person.ids.values()]
        return found[0] if len(found) == 1 else None

    def _person(self, line: int) -> Person | None:
        """The student in a row, or None if the row is one of the system's own."""
        ids = self._ids(line)
        serial = self._serial(line)
        if self.system == "Canvas":
            if not serial and not ids:  # Points Possible, and the row for posting
                return None
            if serial:
                ids["id"] = serial
        if not ids and not serial:
            raise ValueError(f"{self.path}, row {line} has no id. Give it one, or delete the row.")
        given_name = self.cell(line, "firstname")
        surname = self.cell(line, "lastname", "surname")
        name = f"{given_name} {surname}".strip() or self.cell(line, *_NAME_COLUMNS)
        return Person(line, ids, serial, name, self._is_late(line), self._has_submitted(line))

    def _ids(self, line: int) -> dict[str, str]:
        """Whatever in a row a student might give as their id, the likeliest first."""
        ids = {name: _bare(self.cell(line, name)) for name in self.id_columns}
        email = self.cell(line, *_EMAIL_COLUMNS)
        for name, value in [*ids.items(), ("email", email)]:
            if _ROUNDED.fullmatch(value):
                raise ValueError(
                    f"{self.path}, row {line}: a spreadsheet has rounded an id to {value}. "
                    "Export the list again, and do not save it from a spreadsheet."
                )
            if "@" in value:
                ids[f"{name} before the @"] = value.partition("@")[0]
        ids["email"] = email
        return {name: value for name, value in ids.items() if value}

    def _serial(self, line: int) -> str:
        """The number that the system also puts into the names of its download."""
        if self.system == "Canvas":
            return _bare(self.cell(line, "id"))
        if self.system == "Moodle":
            return re.sub(r"\D", "", self.cell(line, "identifier"))
        if self.system == "Gradescope":
            return _bare(self.cell(line, "submissionid"))
        return ""

    def _is_late(self, line: int) -> bool:
        if self.system == "Moodle" and re.search(r"\blate\b", self.cell(line, "status")):
            return True
        return bool(re.search("[1-9]", self.cell(line, "latenesshms")))

    def _has_submitted(self, line: int) -> bool:
        if self.system == "Moodle":
            return self.cell(line, "status").startswith("Submitted")
        return self.system == "Gradescope" and bool(self._serial(line))

    def _refuse_repeats(self) -> None:
        """Raise if two rows agree in the likeliest column of ids."""
        if not self.id_columns:
            return
        first_lines: dict[str, int] = {}
        for person in self.people:
            student = person.ids.get(self.id_columns[0])
            if not student:
                continue
            first = first_lines.setdefault(student.casefold(), person.line)
            if first != person.line:
                raise ValueError(
                    f"{self.path}, rows {first} and {person.line} both have the id {student}. "
                    "Keep one row for each student."
                )


def _index_by_id(people: list[Person]) -> dict[str, list[Person]]:
    """The people who go by each id."""
    index = defaultdict(list)
    for person in people:
        for known in set(map(id_key, person.ids.values())):
            index[known].append(person)
    return index


def is_points_row(row: dict[str, Any]) -> bool:
    """Whether this is the row in which Canvas says what each column is out of."""
    return "Points Possible" in row.values()


def _bare(cell: str) -> str:
    """An id without what kept it as text, such as Brightspace's #, or made it a number."""
    found = re.fullmatch(r"""[#'](.*)|="(.*)"|(\d+)\.0""", cell)
    return "".join(found.groups("")) if found else cell


def _system(table: Table, headers: set[str]) -> str:
    """The system whose export has this header, or nothing."""
    if _is_from_canvas(table, headers):
        return "Canvas"
    if {"identifier", "grade"} <= headers or "lastdownloadedfromthiscourse" in headers:
        return "Moodle"
    if {"idnumber", "emailaddress"} <= headers:
        return "Moodle"
    if headers & {"endoflineindicator", "orgdefinedid"}:
        return "Brightspace"
    if "username" in headers and "id" not in headers and headers & {"lastname", "studentid"}:
        return "Blackboard"
    if {"sid", "email"} <= headers:
        return "Gradescope"
    return ""


def _is_from_canvas(table: Table, headers: set[str]) -> bool:
    if table.columns[:3] == ["Student", "ID", "Section"]:
        return True
    if not {"id", "section"} <= headers:
        return False
    has_sis_ids = bool(headers & {"sisuserid", "sisloginid"})
    return has_sis_ids or any(map(is_points_row, table.rows.values()))

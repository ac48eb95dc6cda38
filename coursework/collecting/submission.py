"""The record of one submission, which each step of the grading adds to."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from coursework.sets import UNKNOWN, ProblemSet
from coursework.systems.download import File
from coursework.systems.roster import Person

_SHORT_ANSWER = 200  # characters: less may be no more than "see below"


@dataclass(frozen=True)
class Cell:
    """A cell that the student wrote or changed."""

    is_code: bool
    text: str
    question: int  # the number of the question that it stands under, or 0
    attachments: dict[str, Any]
    code: str = ""  # what to run
    is_answer: bool = False
    has_words: bool = True  # whether it may hold part of a derivation
    pictures: tuple[str, ...] = ()
    count: int = 0  # the number that stood beside it when the student ran it


@dataclass
class Submission:
    """One notebook, or the file that a student handed in instead of one."""

    file: str

    # What the file holds.
    typed: str = ""  # the id that is typed in it
    ran_as: str = ""  # the id in its saved output, or else the typed one
    problems: ProblemSet = UNKNOWN
    cells: list[Cell] = field(default_factory=list)  # only what the student wrote
    fault: str = ""  # why there is nothing to grade, as a status such as "blank"

    # What is said of it. The student sees notes and remarks, but no asides.
    notes: list[str] = field(default_factory=list)  # these need the instructor's attention
    mishaps: set[str] = field(default_factory=set)  # the notes that matter only if code lost points
    settled: bool = False  # whether the instructor has accepted the total, notes and all
    remarks: list[str] = field(default_factory=list)  # these need no attention
    asides: list[str] = field(default_factory=list)

    # Whose it is. identity.Identity explains the first five.
    student: str = ""
    numbers: str = ""
    sender: str = ""
    person: Person | None = None
    suspects: list[Person] = field(default_factory=list)
    disputed: bool = False  # whether someone else handed in this set under the same id

    # How it came.
    when: datetime | None = None
    upload: int = 0  # the system's count of uploads, where it gives no time
    late: bool = False
    attached: dict[str, File] = field(default_factory=dict)  # the files that came with it, by name
    passed_over: list[Submission] = field(default_factory=list)  # the attempts that do not count

    @property
    def status(self) -> str:
        """The word for it in grades.csv."""
        if self.fault:
            return self.fault
        if self.settled:
            return "settled"
        return "check" if self.notes else "graded"

    @property
    def recency(self) -> float:
        """A number that is greater for a later attempt, or 0 if the download does not say."""
        if self.when:
            return self.when.replace(tzinfo=self.when.tzinfo or UTC).timestamp()
        return self.upload

    @property
    def author(self) -> Person | str:
        """The same for all of one student's work: their row of the class list, or their id."""
        return self.person or self.student.casefold()

    def note_mishap(self, note: str) -> None:
        """Flag, once, something that may have kept right code from its points."""
        if note not in self.mishaps:
            self.mishaps.add(note)
            self.notes.append(note)

    def answer(self, question: int) -> list[Cell]:
        """All that the student wrote under one question."""
        return [cell for cell in self.cells if cell.question == question]

    def elsewhere(self, question: int) -> list[Cell]:
        """What else a marker should read. Beside a full answer, that leaves out the code."""
        cells = [cell for cell in self.cells if cell.question != question and cell.has_words]
        answer = self.answer(question)
        if not answer:
            return cells + self._words_of_other_attempts(known=cells)
        if sum(len(cell.text) for cell in answer) < _SHORT_ANSWER:
            return cells
        return [cell for cell in cells if not cell.is_code]

    def _words_of_other_attempts(self, known: list[Cell]) -> list[Cell]:
        cells = []
        for attempt in self.passed_over:
            cells += [cell for cell in attempt.cells if cell.has_words and cell not in known]
        return cells


def place(question: int) -> str:
    """What a message calls the cells under a question, or those before the first."""
    return f"question {question}" if question else "the opening"

"""What the grader asks a worker process to run, and what it hears back."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field

# Whether one worker can run many programs, by forking a fresh process for each.
FORKS = sys.platform == "linux"


@dataclass(frozen=True)
class Limits:
    """What one cell may use."""

    seconds: float = 30
    megabytes: float = 2000


@dataclass(frozen=True)
class Step:
    """A student's cell, or a hidden test."""

    code: str
    answer: bool = False  # whether the cell answers a question, or is scratch work
    skip: tuple[int, ...] = ()  # the positions of the cell's statements that are left out
    is_test: bool = False
    names: tuple[str, ...] = ()  # the answers that the test reads
    count: int = 0  # the number that stood beside the cell when the student ran it


@dataclass(frozen=True)
class Program:
    """The steps to run for one student, and what they need round them."""

    student: str
    given: list[str]  # the set's read-only code, which runs first
    helpers: str  # the folder of the modules that the tests import
    steps: list[Step]
    files: Mapping[str, bytes] = field(default_factory=dict)  # to put in the working folder
    protect: bool = False  # whether a reused name gets its meaning back after each cell


@dataclass(frozen=True)
class Outcome:
    """How a step ended: well, with an exception, or by being stopped."""

    error: str = ""  # the name of the exception's class
    message: str = ""
    stopped: str = ""  # the reason, as in "ran for over 30 s and was stopped"
    doubt: str = ""  # why a failed test may not mean a wrong answer
    bound: list[str] = field(default_factory=list)  # the names that the cell gave a value
    reused: list[str] = field(default_factory=list)  # the names that have lost their meaning
    skipped: list[int] = field(default_factory=list)  # the statements that had to be left out

    @property
    def failed(self) -> bool:
        return bool(self.error or self.stopped)


def too_much_memory(megabytes: float) -> str:
    """The reason for a stop, which the grader and the worker must give in the same words."""
    return f"used over {megabytes:g} MB and was stopped"

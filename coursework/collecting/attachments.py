"""Give each file that answers no problem set to the notebook that it came with."""

from __future__ import annotations

from typing import NamedTuple

from coursework.collecting.file_names import SET_NUMBER, mentions, name_in
from coursework.collecting.submission import Submission
from coursework.sets import UNKNOWN, ProblemSet
from coursework.systems.download import File
from coursework.systems.layouts import Origin
from coursework.systems.roster import id_key

# Lying loose and named for nobody, such a file is a list or a note, and not a student's work.
_PAPERWORK = {".csv", ".htm", ".html", ".json", ".log", ".md", ".tsv", ".txt", ".xls", ".xlsx"}
_PAPERWORK |= {".xml", ".yaml", ".yml", ""}


class Upload(NamedTuple):
    """One file of the download, what was read from it, and what the system says of it."""

    file: File
    work: Submission
    origin: Origin


def attach_files(
    uploads: list[Upload], sets: list[ProblemSet]
) -> tuple[list[Submission], list[str]]:
    """The submissions with their attachments, and a line on each file that was passed over.

    A file that came with no notebook is a submission by itself.
    """
    works = [upload.work for upload in uploads if upload.work.problems.name]
    others = [upload for upload in uploads if not upload.work.problems.name]
    answered = {work.problems.name: work.problems for work in works}
    envelopes = {upload.work.file: upload.origin.envelope for upload in uploads}
    messages = []
    # Someone with no notebook is listed under the file that is most like one.
    others.sort(key=lambda upload: upload.file.path.suffix != ".ipynb")
    for upload in others:
        work = upload.work
        work.problems = _intended_set(upload, sets, list(answered.values()))
        hosts = _hosts(work, works, envelopes)
        if hosts:
            for host in hosts:
                _attach(upload, host)
        elif _is_paperwork(upload):
            messages.append(f"{work.file} is named for no student, and was passed over.")
        else:
            works.append(work)
            _attach(upload, work)
    return works, messages


def _intended_set(upload: Upload, sets: list[ProblemSet], answered: list[ProblemSet]) -> ProblemSet:
    """The set that a file of another kind is for: the one in its name, or the only one here."""
    number = SET_NUMBER.search(upload.origin.own.name) or SET_NUMBER.search(upload.work.file)
    if number:
        # A course's "Homework 4" may be set 2, so a name cannot add a set that nobody answered.
        for problems in answered or sets:
            if problems.name.endswith(f"-{number[1]}"):
                return problems
    return answered[0] if len(answered) == 1 else UNKNOWN


def _hosts(
    work: Submission, works: list[Submission], envelopes: dict[str, str]
) -> list[Submission]:
    """The submissions that a file of another kind came with."""
    envelope = envelopes[work.file]
    hosts = []
    for other in works:
        same_sender = work.sender and other.sender == work.sender
        same_envelope = envelope and envelopes[other.file] == envelope
        if same_sender or same_envelope:
            hosts.append(other)
    if not hosts and not envelope:
        hosts = _work_of_student_named_in(work.student, works)
    return [host for host in hosts if work.problems in (host.problems, UNKNOWN)]


def _work_of_student_named_in(name: str, works: list[Submission]) -> list[Submission]:
    """The submissions of the student whose id stands in a name, if there is just one such."""
    named = [work for work in works if mentions(name, work.student) or mentions(name, work.numbers)]
    students = {id_key(work.student) for work in named}
    return named if len(students) == 1 else []


def _is_paperwork(upload: Upload) -> bool:
    own = upload.origin.own
    is_loose = not upload.origin.system and not name_in(own.parent, "")
    is_named = upload.work.person or SET_NUMBER.search(own.name) or ".ipynb" in own.suffixes
    if not is_loose or is_named or upload.work.fault == "blank":
        return False
    return own.suffix.lower() in _PAPERWORK


def _attach(upload: Upload, host: Submission) -> None:
    """Add a file to a submission's attachments, under a name that is free."""
    if upload.work.fault == "blank":
        return
    name = upload.origin.own.name
    while name in host.attached:
        name = f"_{name}"
    host.attached[name] = upload.file
    if host is not upload.work:
        _note_attachment(upload, name, host)


def _note_attachment(upload: Upload, name: str, host: Submission) -> None:
    """Say so if an attachment came late, or may have been meant to replace the notebook."""
    work = upload.work
    both_timed = work.when and host.when
    if both_timed and work.recency < host.recency:
        return
    if both_timed and work.recency > host.recency:
        host.notes.append(f"{name} came in a later attempt, with no notebook that can be graded.")
    elif upload.file.problem or upload.origin.own.suffix.lower() in (".ipynb", ".zip"):
        host.notes.append(f"{name} came with it, and could not be graded. {work.notes[-1]}")
    if work.late and not host.late:
        host.remarks.append(f"{name} came late.")

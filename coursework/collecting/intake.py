"""Turn a download into submissions: whose each notebook is, and what came with it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from datetime import datetime
from pathlib import Path, PurePosixPath

from coursework.collecting.attachments import Upload, attach_files
from coursework.collecting.contents import read_submission
from coursework.collecting.file_names import mentions, name_in
from coursework.collecting.identity import Identity, identify
from coursework.collecting.matching import Matcher
from coursework.collecting.submission import Submission
from coursework.sets import UNKNOWN, ProblemSet
from coursework.systems.download import read_download
from coursework.systems.layouts import Layout, Origin
from coursework.systems.roster import Roster, id_key

# A folder with more ids than this on one set is no student's own, whatever it is called.
_MOST_IDS_IN_OWN_FOLDER = 3


def collect(
    source: Path,
    sets: list[ProblemSet],
    trust_notebook: bool = False,
    roster: Roster | None = None,
    due: datetime | None = None,
) -> tuple[list[Submission], list[str]]:
    """The submissions in a zip or a folder, and what the instructor should know of the whole."""
    uploads = _read_uploads(source, sets, roster)
    messages = _identify_all(uploads, trust_notebook, roster)
    for upload in uploads:
        _record_time(upload.work, upload.origin, due)
    times = [upload.origin.when for upload in uploads if upload.origin.own.suffix == ".ipynb"]
    if due and not all(times):
        messages.append(
            "The download does not say when every file came, so --due cannot judge all."
        )

    works, passed_over = attach_files(uploads, sets)
    if not works:
        raise ValueError(f"{source} holds no submissions. Put the students' notebooks in it.")
    _flag_strays(works)
    return sorted(works, key=lambda work: work.file), messages + passed_over


def _read_uploads(source: Path, sets: list[ProblemSet], roster: Roster | None) -> list[Upload]:
    """Read each file, and find its origin, without the folders above it that are no student's."""
    layout = Layout(read_download(source))
    paths = [file.path for file in layout.files]
    works = [read_submission(file, sets) for file in layout.files]
    shared = _shared_folders(paths, works)
    crowded = {folder for folder, count in shared.items() if count > _MOST_IDS_IN_OWN_FOLDER}
    uploads = []
    for file, work in zip(layout.files, works, strict=True):
        origin = layout.origin(file.path, crowded)
        if not origin.system:
            not_own = shared.keys() | _wrappers(file.path, paths, roster)
            origin = replace(origin, own=_below(not_own, file.path))
        uploads.append(Upload(file, work, origin))
    return uploads


def _shared_folders(
    paths: list[PurePosixPath], works: list[Submission]
) -> dict[PurePosixPath, int]:
    """The folders that hold several students' work and are named for none, with how many."""
    ids = defaultdict(set)  # by folder and problem set
    named_for_student = set()
    for path, work in zip(paths, works, strict=True):
        if not work.typed:
            continue
        for folder in path.parents[:-1]:
            ids[folder, work.problems.name].add(id_key(work.typed))
            if mentions(name_in(PurePosixPath(folder.name), work.typed), work.typed):
                named_for_student.add(folder)
    shared: dict[PurePosixPath, int] = {}
    for (folder, _), students in ids.items():
        most = _MOST_IDS_IN_OWN_FOLDER if folder in named_for_student else 1
        if len(students) > most:
            shared[folder] = max(len(students), shared.get(folder, 0))
    return shared


def _wrappers(
    path: PurePosixPath, paths: list[PurePosixPath], roster: Roster | None
) -> set[PurePosixPath]:
    """The folders above a file that only wrap the class's work.

    Zipping a folder puts it round everything, and nbgrader has its folder `submitted`.
    """
    wrappers = {folder for folder in path.parents[1:-1] if folder.name == "submitted"}
    if roster and len(path.parts) > 1 and not roster.find(name_in(path, "")):
        top = PurePosixPath(path.parts[0])
        if all(other.is_relative_to(top) for other in paths):
            wrappers.add(top)
    return wrappers


def _below(folders: set[PurePosixPath], path: PurePosixPath) -> PurePosixPath:
    """The part of a path below the innermost of these folders, or all of it."""
    for folder in path.parents:
        if folder in folders:
            return path.relative_to(folder)
    return path


def _identify_all(uploads: list[Upload], trust_notebook: bool, roster: Roster | None) -> list[str]:
    """Record whose each file is, and return what the instructor should know of the class list."""
    if not roster:
        for _, work, origin in uploads:
            _record_identity(work, origin, identify(origin, work.typed, trust_notebook, None))
        return []

    typed = {upload.work.typed for upload in uploads if upload.work.typed}
    matcher = Matcher(roster, typed, trust_notebook)
    for _, work, origin in uploads:
        _record_identity(work, origin, matcher.identify(origin, work.typed))
    messages = []
    if matcher.lacks_ids:
        messages.append(
            "The class list has none of the ids that students typed, so it checks none."
        )
    if matcher.unverified:
        messages.append(
            "Notebooks that are matched only by the id that the student gave: "
            f"{matcher.unverified}. "
            "To check those against the senders, give the course system's export as the list."
        )
    return messages


def _record_identity(work: Submission, origin: Origin, found: Identity) -> None:
    work.student = found.student
    work.numbers = found.numbers
    work.sender = found.sender
    work.person = found.person
    work.suspects = found.suspects
    notes = found.notes
    if work.fault:  # nothing will be run, so it does not matter whose numbers it would get
        notes = [note for note in notes if "class list" in note]
    work.notes = notes + work.notes
    if origin.partners:
        work.notes.append("A group handed this in, and only one of its members is graded.")


def _record_time(work: Submission, origin: Origin, due: datetime | None) -> None:
    work.when = origin.when
    work.upload = origin.upload
    listed_as_late = bool(work.person and work.person.late)
    work.late = origin.late or listed_as_late or _is_after(origin.when, due)


def _is_after(when: datetime | None, due: datetime | None) -> bool:
    """Whether a file missed the deadline. A time with no zone is compared by the clock."""
    if not when or not due:
        return False
    if when.tzinfo:
        return when > due.astimezone()
    return when > due.replace(tzinfo=None)


def _flag_strays(works: list[Submission]) -> None:
    """A file that matches nobody may be the proof, or the last attempt, of someone who has work."""
    strays = [work for work in works if not work.person and work.suspects]
    for work in works:
        if any(_may_belong_with(stray, work) for stray in strays):
            work.notes.append("A file that matches nobody on the class list has this id or name.")


def _may_belong_with(stray: Submission, work: Submission) -> bool:
    if not work.person or stray.problems not in (work.problems, UNKNOWN):
        return False
    return work.person.goes_by(stray.typed) or work.person.is_named_in(stray.file)

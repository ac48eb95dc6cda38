"""Signs that one student's notebook came from another's."""

from __future__ import annotations

from collections import defaultdict

from coursework.collecting.submission import Submission
from coursework.systems.roster import Roster, id_key

_LONG = 200  # characters: two people may well write the same few words


def find_copies(works: list[Submission], roster: Roster | None) -> list[str]:
    """Flag work that bears a classmate's id, and return a line on each derivation that recurs."""
    authors = defaultdict(set)  # of the work on each set that is tested with each id's numbers
    for work in works:
        authors[work.problems.name, id_key(work.numbers)].add(work.author)
    answered = [work for work in works if work.cells]
    for work in answered:
        # Two people on the class list may have typed one id that is not on it.
        if len(authors[work.problems.name, id_key(work.numbers)]) > 1:
            work.notes.append(f"Another student's notebook also has the id {work.numbers}.")
        if _last_ran_with_another_id(work):
            owner = roster.find(work.ran_as) if roster else None
            is_classmate = owner and owner is not work.person
            if is_classmate or authors[work.problems.name, id_key(work.ran_as)]:
                work.notes.append(f"Its saved output is for another student's id, {work.ran_as}.")
    return _recurring_derivations(answered)


def _last_ran_with_another_id(work: Submission) -> bool:
    own_ids = (id_key(work.typed), id_key(work.numbers))
    return bool(work.ran_as) and id_key(work.ran_as) not in own_ids


def _recurring_derivations(works: list[Submission]) -> list[str]:
    """A line on each long derivation that several students have, apart from its spacing."""
    writers: dict[tuple[str, str], list[str]] = defaultdict(list)
    for work in works:
        for question in work.problems.derivations:
            text = " ".join(cell.text for cell in work.answer(question.number))
            text = " ".join(text.split())
            if len(text) >= _LONG and work.student not in writers[work.problems.name, text]:
                writers[work.problems.name, text].append(work.student)
    return [
        f"The same derivation for {name}, word for word, is from: {', '.join(students)}."
        for (name, _), students in writers.items()
        if len(students) > 1
    ]

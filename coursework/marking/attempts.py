"""Decide which of a student's files on one set counts, and flag an id that two people used."""

from __future__ import annotations

from collections import defaultdict

from coursework.marking.result import Result


def choose_attempts(results: list[Result]) -> list[Result]:
    """The results that get a line in the grades. An earlier attempt is named on the last one's."""
    groups = defaultdict(list)
    for result in results:
        # Without a class list, an id that is on a file and one that is typed in it may collide.
        groups[result.work.author, result.work.problems.name].append(result)
    kept = []
    for group in groups.values():
        kept += _choose(group)
    for result in kept:
        if result.work.late:
            result.work.remarks.insert(0, "Handed in late.")
    return kept


def _choose(group: list[Result]) -> list[Result]:
    """Of the files with one id and set, the one that counts, or all if the instructor must say."""
    if len(group) == 1:
        return group
    senders = {result.work.sender for result in group} - {""}
    if len(senders) > 1:
        for result in group:
            result.work.disputed = True
        _leave_undecided(group, "they come from different people")
        return group
    alike = _are_alike(group)
    if not alike and not all(result.work.recency for result in group):
        _leave_undecided(group, "nothing says which came last")
        return group
    return [_last_attempt(group, alike)]


def _are_alike(group: list[Result]) -> bool:
    first = group[0].work
    return all(r.work.typed == first.typed and r.work.cells == first.cells for r in group)


def _leave_undecided(group: list[Result], reason: str) -> None:
    for result in group:
        result.work.notes.append(
            f"{len(group)} files have this id and problem set, and {reason}. "
            "Each is graded, and none counts yet."
        )


def _last_attempt(group: list[Result], alike: bool) -> Result:
    """The last attempt that has an answer, or of several the best. It names the others."""
    ranked = sorted(group, key=lambda r: (bool(r.work.cells), r.work.recency, r.earned()))
    chosen = ranked[-1]
    others = ranked[:-1]
    chosen.work.passed_over = [other.work for other in others]
    listed = "; ".join(f"{other.work.file} (code {other.earned():g})" for other in others)
    reason = _reason_to_check(chosen, others, alike)
    if reason:
        chosen.work.notes.append(f"{reason} Passed over: {listed}.")
    else:
        chosen.work.remarks.append(f"The last attempt counts. Passed over: {listed}.")
    return chosen


def _reason_to_check(chosen: Result, others: list[Result], alike: bool) -> str:
    """Why the instructor should look at this choice, or nothing."""
    recency = chosen.work.recency
    if any(other.work.recency > recency for other in others):
        return "A later attempt has no answer, so this one counts."
    if not alike and any(other.work.recency == recency and other.work.cells for other in others):
        return "Several notebooks came at once. This one, whose code earns most, counts."
    if any(other.earned() > chosen.earned() for other in others):
        return "The last attempt counts, although an earlier one's code earns more."
    return ""

"""The columns of the gradebook: those that say who a student is, and those that take the totals."""

from __future__ import annotations

import re
from typing import NamedTuple

from coursework.sets import ProblemSet
from coursework.systems.roster import Roster, squeezed

# Narrower than the pattern for files' names: "Homework 2" may be some other piece of work.
_SET_TITLE = re.compile(r"(?<![a-z0-9])(?:problem[-_ ]?set|pset|ps)[-_ #]*0?(\d)(?![a-z0-9])", re.I)
_COMPUTED = re.compile(r"(Current|Final|Override) (Score|Points|Grade)|\((Percentage|Letter)\)$")
# The columns by which each system that imports grades knows a student.
_IDENTIFYING = {
    "Canvas": "student lastname firstname id sisuserid sisloginid integrationid "
    "rootaccount section",
    "Blackboard": "lastname firstname username studentid",
    "Brightspace": "orgdefinedid username",
    "Moodle": "firstname lastname surname username idnumber emailaddress",
}


class GradeColumn(NamedTuple):
    """A problem set, and the name of the column that takes its totals."""

    problems: ProblemSet
    name: str


def is_for_upload(roster: Roster) -> bool:
    """Whether the gradebook goes back into a system. If not, it may have columns of our own."""
    return roster.system in _IDENTIFYING


def identifying_columns(roster: Roster) -> list[str]:
    """The columns that say who a student is, in the order that the system wants."""
    names = _IDENTIFYING.get(roster.system, "").split() + roster.id_columns
    if roster.system == "Canvas":  # which reads them by their places
        return [roster.headers[name] for name in names if name in roster.headers]
    return [column for column in roster.table.columns if squeezed(column) in names]


def choose_columns(roster: Roster, sets: list[ProblemSet], chosen: str | None) -> list[GradeColumn]:
    """The column for each set: the one chosen, the one named for it, or else a new one."""
    is_worksheet = roster.system == "Moodle" and "identifier" in roster.headers
    if not chosen and not is_worksheet:
        return [GradeColumn(problems, _column_for(problems, roster)) for problems in sets]
    if len(sets) > 1:
        raise ValueError(
            f"The submissions are for {len(sets)} problem sets, but there is one column to fill. "
            "Grade each set by itself."
        )
    if chosen:
        name = _chosen_column(chosen, roster)
        return [GradeColumn(problems, name) for problems in sets]
    return [GradeColumn(problems, roster.headers["grade"]) for problems in sets]


def _chosen_column(chosen: str, roster: Roster) -> str:
    """The column that --column names, in whole or in part."""
    columns = roster.table.columns
    found = [chosen] if chosen in columns else [column for column in columns if chosen in column]
    if len(found) != 1 or roster.headers.get(squeezed(found[0])) in identifying_columns(roster):
        raise ValueError(
            f"--column is {chosen!r}, which does not name one column of grades in "
            f"{roster.path}. Its columns are: {'; '.join(columns)}."
        )
    return found[0]


def _column_for(problems: ProblemSet, roster: Roster) -> str:
    """The column that is named for a set, or else the name for a new one."""
    if not is_for_upload(roster):
        return problems.name
    found = [column for column in roster.table.columns if _takes(column, problems, roster.system)]
    if len(found) > 1:
        raise ValueError(
            f"{roster.path} has several columns for {problems.name}: {'; '.join(found)}. "
            "Choose one with --column."
        )
    if found:
        return found[0]
    title = problems.title.partition(":")[0]
    return f"{title} Points Grade" if roster.system == "Brightspace" else title


def _takes(column: str, problems: ProblemSet, system: str) -> bool:
    """Whether a column is named for a set, and holds points that can be uploaded."""
    title = _SET_TITLE.search(column)
    if not title or not problems.name.endswith(f"-{title[1]}") or _COMPUTED.search(column):
        return False
    return system != "Brightspace" or "Points Grade" in column

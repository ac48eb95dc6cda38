"""Warn wherever a column was chosen from several, or by only a part of its name."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from math import isclose
from typing import Any, NamedTuple

from adlib._display import listed
from adlib.errors import warn
from adlib.readers.files.database import Table
from adlib.readers.text.numbers import to_number
from adlib.readers.text.roles import (
    BY_NAME,
    COORDINATES,
    DURATIONS,
    END_AT,
    ENDS,
    IN_UTC,
    TIMES,
    suggestion_for,
)
from adlib.readers.trips.candidates import (
    ANY_TIME,
    CELLS_JUDGED,
    Candidate,
    candidates_of,
    has_dates_and_times,
)
from adlib.readers.trips.columns import Layout, given_roles, name_column
from adlib.readers.trips.other_places import cells_side_by_side, other_places
from adlib.readers.trips.publishers import is_known_choice
from adlib.readers.trips.receipt import some_files
from adlib.readers.trips.times import date_column, mostly

_ROUNDING = 0.2  # the share by which one duration may differ from itself in a coarser unit
_TWO_FACED = {"start": "checkout", "end": "checkin"}  # so in bike hire; transit has the reverse


class Doubt(NamedTuple):
    """A column that was taken for a role, and why that may be wrong."""

    role: str
    taken: str
    passed_over: tuple[str, ...]
    may_be_reversed: bool  # with neither of these, the name matches only in part

    def __str__(self) -> str:
        choice = f"{self.taken!r} was taken for {self.role}"
        if self.passed_over:
            choice += f", passing over {listed(map(repr, self.passed_over))}"
        if self.may_be_reversed:
            return f"{choice}, as in bike hire, though in transit a trip starts with the check-in"
        if self.passed_over:
            return choice
        return f"{choice}, though its name only partly matches"


def warn_of_doubts(layouts: Sequence[Layout], given: Mapping[str, Any]) -> None:
    """Warn once for all the files that leave the same doubts."""
    files_with: dict[tuple[Doubt, ...], list[str]] = {}
    for layout in layouts:
        doubts = tuple(_doubts_of(layout, given))
        if doubts:
            files_with.setdefault(doubts, []).append(layout.table.name)

    for doubts, files in files_with.items():
        settled = dict(given) | {doubt.role: doubt.taken for doubt in doubts}
        message = (
            f"{some_files(files)}: {'; '.join(map(str, doubts))}. If that is right, give "
            f"columns={settled}. If not, put the right names there, or None for no column."
        )
        if len(files) < len(layouts):
            message += " Files that lack these columns must then be read separately."
        warn(message)


def _doubts_of(layout: Layout, given: Mapping[str, Any]) -> Iterator[Doubt]:
    table = layout.table
    used = _columns_used(layout)
    unknown_places = other_places(table, set(layout.roles.values()))
    for role, candidates in candidates_of(table, given_roles(table, given)).items():
        taken = next((each for each in candidates if each.column in used), None)
        if taken is None:
            continue
        rivals = [
            other.column
            for other in candidates
            if other != taken and _is_a_rival(layout, role, taken, other)
        ]
        rivals += _other_durations(layout, role)
        rivals += _other_full_dates(layout, role, used)
        rivals += _with_other_labels(table, taken.column, unknown_places.get(role, []))
        may_be_reversed = _may_be_reversed(layout, role, taken, used)
        if rivals or taken.says.unknown or may_be_reversed:
            passed_over = tuple(table.header[k] for k in rivals)
            yield Doubt(role, table.header[taken.column], passed_over, may_be_reversed)


def _may_be_reversed(layout: Layout, role: str, taken: Candidate, used: set[int]) -> bool:
    """Whether a place is that of a check-in or check-out, and no time shows which comes first."""
    if role not in ENDS + COORDINATES or taken.says.side_word not in _TWO_FACED.values():
        return False
    for side in END_AT:
        for time in (f"{side}_time", f"{side}_date"):
            says = suggestion_for(layout.name_of(time)) if layout.roles.get(time) in used else None
            if says and says.side_word == _TWO_FACED[side]:
                return False
    return True


def _with_other_labels(table: Table, taken: int, columns: list[int]) -> list[int]:
    """The columns that do more than give the places of the one that was taken another name."""
    return [k for k in columns if not (_decides(table, taken, k) and _decides(table, k, taken))]


def _decides(table: Table, first: int, second: int) -> bool:
    """Whether each cell of the first column always has the same cell of the second beside it."""
    pairs = _pairs_of_cells(table, first, second)
    return len(pairs) == len({cell for cell, _ in pairs})


def _columns_used(layout: Layout) -> set[int]:
    """Only the first duration is used, and a date only if a time has none of its own."""
    table, roles = layout
    durations = [role for role in DURATIONS if role in roles]
    used = set(layout.without({"start_date", "end_date", *durations[1:]}).roles.values())
    dates = [
        date_column(table, roles, side) for side in ("start", "end") if f"{side}_time" in roles
    ]
    return used | {date for date in dates if date is not None}


def _is_a_rival(layout: Layout, role: str, taken: Candidate, other: Candidate) -> bool:
    """Whether the other column could have been meant, and would have given something else."""
    table = layout.table
    cells = table.sample_of(other.column)
    if is_known_choice(table.header[taken.column], table.header[other.column]):
        return False
    if not cells or cells == table.sample_of(taken.column):
        return False
    if role in ENDS:
        return not _tells_of_the_same_place(layout, role, taken, other)
    if role in TIMES:
        is_the_same_in_utc = other.says.kind == IN_UTC and other.says.unknown == taken.says.unknown
        return not is_the_same_in_utc and _are_alike_in_form(table.sample_of(taken.column), cells)
    return True


def _are_alike_in_form(times: list[str], cells: list[str]) -> bool:
    """A count of minutes, as in "pickup_wait_time", is no rival to a time that is written out."""
    return mostly(ANY_TIME, cells[:CELLS_JUDGED]) or not mostly(ANY_TIME, times[:CELLS_JUDGED])


def _tells_of_the_same_place(layout: Layout, end: str, taken: Candidate, other: Candidate) -> bool:
    """Whether the other column is the place's own name or id, or a fact such as its capacity."""
    ours, theirs = taken.says, other.says
    if (ours.nouns, ours.unknown) == (theirs.nouns, theirs.unknown):
        if ours.kind == theirs.kind:
            return False
        if BY_NAME in (ours.kind, theirs.kind) or other.column == name_column(layout, end):
            return True  # ids are checked against their names once all the rows are read
    if ours.nouns and theirs.nouns and ours.nouns != theirs.nouns:
        return False

    # The names leave it open, as "Start Terminal" and "Start Station" do, so the cells must agree.
    follows_ours = _decides(layout.table, taken.column, other.column)
    decides_ours = _decides(layout.table, other.column, taken.column)
    is_a_fact = len(theirs.unknown) > len(ours.unknown)
    return follows_ours and (decides_ours or is_a_fact)


def _pairs_of_cells(table: Table, first: int, second: int) -> set[tuple[str, str]]:
    return set(cells_side_by_side(table, first, second))


def _other_full_dates(layout: Layout, role: str, used: set[int]) -> list[int]:
    """The date beside this time, if it was not used and has different times of its own."""
    date = {"start_time": "start_date", "end_time": "end_date"}.get(role)
    if date not in layout.roles or layout.roles[date] in used:
        return []
    differs = layout.sample_of(date) != layout.sample_of(role)
    column = layout.roles[date]
    return [column] if differs and has_dates_and_times(layout.table, column) else []


def _other_durations(layout: Layout, role: str) -> list[int]:
    """The durations in other units that contradict this one, where no end time can decide."""
    if role not in DURATIONS or "end_time" in layout.roles:
        return []
    others = [other for other in DURATIONS if other in layout.roles and other != role]
    return [layout.roles[other] for other in others if not _durations_agree(layout, role, other)]


def _durations_agree(layout: Layout, role: str, other: str) -> bool:
    pairs = _pairs_of_cells(layout.table, layout.roles[role], layout.roles[other])
    ours = sum(to_number(cell, ".") or 0 for cell, _ in pairs)
    theirs = sum(to_number(cell, ".") or 0 for _, cell in pairs)
    our_unit = DURATIONS[role] or 1.0
    seconds = ours * our_unit
    units = [DURATIONS[other]] if DURATIONS[other] else DURATIONS.values()
    return any(unit and isclose(seconds, theirs * unit, rel_tol=_ROUNDING) for unit in units)

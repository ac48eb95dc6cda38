"""Decide which way a matrix runs. A heading that says otherwise is never passed over in silence."""

from __future__ import annotations

from typing import NamedTuple

from adlib._display import listed
from adlib.errors import warn
from adlib.readers.tables.grids import Grid
from adlib.readers.tables.headings import (
    OTHER_AXIS,
    Axis,
    Hint,
    hints_in_name,
    is_unmistakable,
    may_name_the_values,
    names_two_axes,
    telling_words,
)

_NAME_THE_AXES = (
    "give travel_time as a DataFrame whose axes are named, as by "
    ".rename_axis(index='origin', columns='destination') or the reverse"
)


class Told(NamedTuple):
    """What is known of a matrix's direction from outside it."""

    origins: Axis | None  # the caller's argument
    origins_of_source: str | None = None  # for a matrix of times beside a matrix of demands


class Direction(NamedTuple):
    """The axis that has the origins, and why."""

    origins: Axis
    reason: str

    @property
    def in_words(self) -> str:
        """For the receipt."""
        return f"origins in its {self.origins}, {self.reason}"


def direction_of(grid: Grid, hints: list[Hint], in_corner: str, told: Told) -> Direction:
    """Which way to read a matrix, given the ``hints`` in the cells round it."""
    index_name, columns_name = grid.axis_names
    names = hints_in_name(index_name, "rows") + hints_in_name(columns_name, "columns")
    if told.origins and not told.origins_of_source:
        return Direction(told.origins, "as origins= says")

    plain_names = [hint for hint in names if hint.is_plain]
    is_only_a_count = len(names) == 1 and may_name_the_values(names[0].heading)
    if _all_agree(plain_names) and not is_only_a_count:
        return _as_heading_says(plain_names[0])
    if told.origins:
        return _of_second_matrix(grid.name, names + hints, told.origins)
    if names or hints:
        return _rows_unless_in_doubt(grid.name, names + hints, told)
    return _without_hints(grid, in_corner, told)


def _without_hints(grid: Grid, in_corner: str, told: Told) -> Direction:
    """The origins are the rows. Quote what was not understood, and warn if it names both axes."""
    names = [name for name in grid.axis_names if telling_words(name)]
    unknown = [f"the axis name {name!r}" for name in names]
    if telling_words(in_corner):
        unknown.append(f"the corner {in_corner!r}")

    names_differ = len(names) == 2 and telling_words(names[0]) != telling_words(names[1])
    if names_differ or names_two_axes(in_corner):
        where = listed(unknown) if names_differ else f"the corner, {in_corner!r}"
        warn(
            f"{grid.name}: adlib does not know the words in {where}. The "
            f"origins were taken from the side, but they may run along the top. {_advice(told)}"
        )
    else:
        _rows_unless_in_doubt(grid.name, [], told)
    if not unknown:
        return Direction("rows", "by default")
    verb = "was" if len(unknown) == 1 else "were"
    return Direction("rows", f"by default; {listed(unknown)} {verb} not understood")


def _all_agree(hints: list[Hint]) -> bool:
    return len({hint.origins for hint in hints}) == 1


def _as_heading_says(hint: Hint) -> Direction:
    return Direction(hint.origins, f"as the heading {hint.heading!r} says")


def _of_second_matrix(name: str, hints: list[Hint], origins: Axis) -> Direction:
    """``origins`` was given for the demands. The times follow it, unless they plainly differ."""
    plain = [hint for hint in hints if hint.is_plain]
    contrary = [hint for hint in plain + hints if hint.origins != origins]
    direction = Direction(origins, "as origins= says")
    if _all_agree(plain) and plain[0].origins != origins:
        direction = _as_heading_says(plain[0])
        if len({hint.end for hint in plain}) == 2:  # both axes are named, which leaves no doubt
            return direction
    if contrary:
        warn(
            f"{name}: origins is {origins!r}, but the heading {contrary[0].heading!r} suggests "
            f"{OTHER_AXIS[origins]}. These times were read with their origins in the "
            f"{direction.origins}. To settle it, {_NAME_THE_AXES}."
        )
    return direction


def _rows_unless_in_doubt(name: str, hints: list[Hint], told: Told) -> Direction:
    """Ask if an unmistakable heading puts the origins along the top. Warn of any lesser sign."""
    hints = sorted(hints, key=lambda hint: not hint.is_plain)
    contrary = [hint for hint in hints if hint.origins == "columns"]
    agreeing = [hint for hint in hints if hint.origins == "rows"]
    advice = _advice(told)

    if contrary:
        doubt = f"the heading {contrary[0].heading!r} suggests that the origins run along the top"
        if _leave_no_doubt(contrary) and not any(hint.is_plain for hint in agreeing):
            raise ValueError(f"{name}: {doubt}. {advice}")
    elif told.origins_of_source == "columns" and not agreeing:
        doubt = "in the matrix of demands the origins run along the top"
    else:
        return _as_heading_says(agreeing[0]) if agreeing else Direction("rows", "by default")
    warn(f"{name} was read with its origins down the side, but {doubt}. {advice}")
    return Direction("rows", "by default")


def _leave_no_doubt(hints: list[Hint]) -> bool:
    """Whether the plainest of some hints is unmistakable, or is backed by one on the other end."""
    names_both_ends = len({hint.end for hint in hints}) == 2
    return hints[0].is_plain and (names_both_ends or is_unmistakable(hints[0].heading))


def _advice(told: Told) -> str:
    if told.origins_of_source:
        return f"If both matrices run that way, give origins='columns'. Otherwise {_NAME_THE_AXES}."
    return "If they do, give origins='columns'. If they run down the side, give origins='rows'."

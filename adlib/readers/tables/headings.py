"""What the headings round a matrix say about which way it runs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple, TypeAlias

from adlib.readers.tables.corner import Corner, Row
from adlib.readers.text.cells import cell_text, cell_value
from adlib.readers.text.headers import words_of
from adlib.readers.text.roles import ENDS, role_of

Axis: TypeAlias = Literal["rows", "columns"]

OTHER_AXIS: dict[Axis, Axis] = {"rows": "columns", "columns": "rows"}

_AXIS_OF_WORD: dict[str, Axis] = {
    **dict.fromkeys(("row", "rows", "side", "down", "left", "vertical", "vertically"), "rows"),
    **dict.fromkeys(("column", "columns", "col", "cols", "top", "across"), "columns"),
    **dict.fromkeys(("horizontal", "horizontally"), "columns"),
}
_ARROW_ACROSS = re.compile(r"[-=]*>+|[→⇒⟶➔➜➡►▶⇨]")
_ARROW_DOWN = re.compile(r"[↓⇓⬇▼⇩]|(?<=\s)v$")
_BETWEEN_PARTS = re.compile(r"[/\\|;,\n]|\s{2,}")
_TRIP_ENDS_IN_TEXTBOOKS = {"oi": "origin", "dj": "destination"}

# In a sentence, as in "Trips to the centre at the end of May", these name no end.
_EVERYDAY_WORDS = {"from", "to", "do", "start", "starting", "end", "ending", "source", "return"}


class Hint(NamedTuple):
    """A heading, the end that it names, and the axis on which it puts the origins."""

    heading: str
    end: str
    origins: Axis
    is_plain: bool  # whether it is just the name of an end, where such a name belongs


def end_named_by(heading: Any) -> str | None:
    """The end, "origin" or "destination", of which a heading is the name."""
    text = cell_text(heading)
    words = words_of(text)
    if "stop" in words and role_of(re.sub("(?i)stop", "station", text)) is None:
        return None  # "Stop" and "stop_id" head places, whichever end they are
    role = role_of(text)
    return role if role in ENDS else None


def hints_in(heading: Any, axis: Axis | None) -> list[Hint]:
    """What one heading says. ``axis`` is the one that it stands by, or None for a title.

    In "From/To" the first end is that of ``axis``, and the second that of the other. An arrow,
    or a word such as "columns", overrides this.
    """
    text = cell_text(cell_value(heading))
    marked = _ARROW_DOWN.sub(" rows ", _ARROW_ACROSS.sub(" → ", text))
    mentions = [found for part in _BETWEEN_PARTS.split(marked) for found in _ends_in(part)]
    axes = _axes_in(marked, len(mentions))
    if axes:
        return [_hint(text, *found, on) for found, on in zip(mentions, axes, strict=False)]

    ends = dict(mentions)
    if axis is None and len(ends) < 2:
        return []
    in_turn: tuple[Axis, ...] = (axis, OTHER_AXIS[axis]) if axis else ("rows", "columns")
    return [
        _hint(text, end, is_plain and axis is not None, on)
        for (end, is_plain), on in zip(ends.items(), in_turn, strict=False)
    ]


def hints_round(rows: list[Row], corner: Corner) -> list[Hint]:
    """What the corner says, and the headings beside the labels, and the titles above them."""
    in_corner = rows[corner.row][corner.column] if corner.has_cell else ""
    if has_row_for_index_name(rows, corner):
        hints = hints_in(rows[corner.row + 1][corner.column], "rows")
        hints += hints_in(in_corner, "columns")
    else:
        hints = hints_in(in_corner, "rows")

    for k in range(corner.column):
        side = [row[k] for row in rows[corner.row + 1 :] if k < len(row)]
        for cell in (rows[corner.row][k], *_unless_names(side)):
            hints += hints_in(cell, "rows")

    is_side_named = bool(hints)
    for row in reversed(rows[: corner.row]):
        for cell in _unless_names(row[corner.column + 1 :]):
            hints += hints_in(cell, "columns")
        for cell in row[: corner.column + 1]:
            hints += _hints_in_title(cell, is_side_named)
    return hints


def hints_in_margins(lone_rows: Iterable[Any], lone_columns: Iterable[Any]) -> list[Hint]:
    """What is said by the labels that head only a row or only a column: totals, and notes.

    A column of totals adds up each row, so its name speaks of the rows.
    """
    hints = [hint for label in lone_columns for hint in _hints_in_total(label, "rows")]
    hints += [hint for label in lone_rows for hint in _hints_in_total(label, "columns")]
    return [hint._replace(is_plain=False) for hint in hints]


def has_row_for_index_name(rows: list[Row], corner: Corner) -> bool:
    """pandas names the columns in the corner, and the rows in an empty row below it."""
    below = rows[corner.row + 1]
    if corner.column >= len(below) or not end_named_by(below[corner.column]):
        return False
    if below[corner.column] in rows[corner.row][corner.first_label :]:
        return False  # it is a place
    return not any(cell_value(cell) for cell in below[corner.column + 1 :])


class _Mention(NamedTuple):
    end: str
    is_plain: bool


def _hint(heading: str, end: str, is_plain: bool, axis: Axis) -> Hint:
    return Hint(heading, end, axis if end == "origin" else OTHER_AXIS[axis], is_plain)


def _ends_in(part: str) -> Iterator[_Mention]:
    """The ends that part of a heading names, in order."""
    words = [word for word in words_of(part) if word not in _AXIS_OF_WORD]
    whole = end_named_by(" ".join(words))
    if whole:
        yield _Mention(whole, True)
        return

    ends = {word: end_named_by(word) for word in _with_pairs_joined(words)}
    is_only_ends = all(ends.values())  # as in "To From"
    is_a_key = any(word in _AXIS_OF_WORD for word in words_of(part))  # as in "from row to column"
    for word, end in ends.items():
        is_telling = len(word) > 2 and word not in _EVERYDAY_WORDS
        if end and (is_only_ends or is_a_key or is_telling):
            yield _Mention(end, is_only_ends)


def _with_pairs_joined(words: list[str]) -> list[str]:
    """Make one word of two that name an end only together, as "tap out" does."""
    joined: list[str] = []
    for word in words:
        if joined and not end_named_by(word) and _is_one_word(joined[-1], word):
            joined[-1] += word
        else:
            joined.append(word)
    return joined


def _is_one_word(first: str, second: str) -> bool:
    return not end_named_by(first) and end_named_by(first + second) is not None


def _axes_in(text: str, ends: int) -> list[Axis]:
    """The axes that a heading mentions, in order, if there is one for each of its ends."""
    words = words_of(text.replace("→", " columns "))
    axes = list(dict.fromkeys(_AXIS_OF_WORD[word] for word in words if word in _AXIS_OF_WORD))
    if len(axes) == 1 and ends == 2:
        # "From → To" has its arrow between the ends. In "To / From →" it belongs to the second.
        if text.rstrip().endswith("→"):
            return ["rows", "columns"]
        return []
    return axes if ends else []


def _unless_names(line: Row) -> list[str]:
    """The headings in a line of cells. Many different cells are the names of the places."""
    texts = list(dict.fromkeys(cell_text(cell_value(cell)) for cell in line))
    headings = [text for text in texts if text]
    return headings if len(headings) <= 2 else []


def _hints_in_title(cell: Any, is_side_named: bool) -> list[Hint]:
    """A title may be a sentence. Or it may name the end of the labels that stand below it."""
    if end_named_by(cell) and not _AXIS_OF_WORD.keys() & words_of(str(cell)):
        hints = [] if is_side_named else hints_in(cell, "rows")
    else:
        hints = hints_in(cell, None)
    return [hint._replace(is_plain=False) for hint in hints]


def _hints_in_total(label: Any, axis: Axis) -> list[Hint]:
    text = cell_text(label)
    end = _TRIP_ENDS_IN_TEXTBOOKS.get("".join(words_of(text)))
    if end:
        return [_hint(text, end, False, axis)]
    return hints_in(text, None) or hints_in(text, axis)

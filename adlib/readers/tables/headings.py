"""What the headings round a matrix say about which way it runs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, filterfalse
from typing import Any, Literal, NamedTuple, TypeAlias

from adlib.readers.tables.corner import Corner, Row
from adlib.readers.text.cells import cell_text, cell_value
from adlib.readers.text.headers import letters_of, words_of
from adlib.readers.text.roles import ENDS, WORDS_FOR, role_of, suggestion_for
from adlib.readers.text.vocabulary import VOCABULARY

Axis: TypeAlias = Literal["rows", "columns"]

OTHER_AXIS: dict[Axis, Axis] = {"rows": "columns", "columns": "rows"}

_AXIS_OF_WORD: dict[str, Axis] = {
    **dict.fromkeys(("row", "rows", "side", "down", "left", "vertical", "vertically"), "rows"),
    **dict.fromkeys(("column", "columns", "col", "cols", "top", "across"), "columns"),
    **dict.fromkeys(("horizontal", "horizontally"), "columns"),
}
_ARROW_ACROSS = re.compile(r"\s*([-=]*>+|[→⇒⟶➔➜➡►▶⇨])")
_ARROW_DOWN = re.compile(r"\s*[↓⇓⬇▼⇩]\s?|\sv$")
_BETWEEN_PARTS = re.compile(r"[/\\|;,\n]|\s{2,}")

# In a title these name no axis if the phrase runs on, as in "Top 10" and "across London".
_NO_AXIS = re.compile(
    r"(?i)\b(top|across|side|down|left)"
    r"(?= +(?!(and|is|are|has|axis|rows?|columns?|labels|the (page|table|sheet))\b)\w)"
)

TOTALS_IN_TEXTBOOKS = {"oi": "origin", "dj": "destination"}
"""The usual symbols for the total of each end."""

_ROUND_A_MATRIX = VOCABULARY["round_a_matrix"]

# In a sentence, as in "Trips to the centre at the end of May", these name no end.
_EVERYDAY_WORDS = set(_ROUND_A_MATRIX["everyday"])

# These may name an end if they stand alone, or with a word for a place. They are never plain.
_LOOSE_WORDS = {
    "origin": {*_ROUND_A_MATRIX["origin"], *VOCABULARY["beside_a_place"]["start"]},
    "destination": {
        *_ROUND_A_MATRIX["destination"],
        *VOCABULARY["beside_a_place"]["end"],
    },
}
_PLACE_WORDS = {"place", "of", "total", "county", "city", *WORDS_FOR["place"], *WORDS_FOR["id"]}
_NEUTRAL_WORDS = {*_PLACE_WORDS, *_AXIS_OF_WORD, "stop", "name", "unnamed", "index", "level"}

# After a word for an end, these make it the name of something else, as in "Work trips".
_MEASURES = {*VOCABULARY["fields"]["demand"], *VOCABULARY["fillers"]["units"], *WORDS_FOR["time"]}
_LONGEST_NAME = 4  # words


class Hint(NamedTuple):
    """A heading, the end that it names, and the axis on which it puts the origins."""

    heading: str
    end: str
    origins: Axis
    is_plain: bool  # whether it is just the name of an end, where such a name belongs


def end_named_by(heading: Any) -> str | None:
    """The end, "origin" or "destination", of which a heading is the name."""
    letters = letters_of(cell_text(heading))
    for end in ENDS:
        if letters in VOCABULARY["fields"][end] and letters not in _LOOSE_WORDS[end]:
            return end
    # "Stop" and "stop_id" head places, whichever end they are.
    role = role_of(re.sub("(?i)stop", "station", cell_text(heading)))
    return role if role in ENDS else None


def is_unmistakable(heading: str) -> bool:
    """Whether a heading is the name of one end, in the commonest of words and with no arrow."""
    suggestion = suggestion_for(heading)
    if suggestion is None or _axes_named(_with_arrows_marked(heading)):
        return False
    return suggestion.role in ENDS and suggestion.side_word in VOCABULARY["first_choice"]["ends"]


def may_name_the_values(heading: str) -> bool:
    """Whether a heading may say what a matrix counts, as "Exits" may, and not what its axis is."""
    return letters_of(heading) in _ROUND_A_MATRIX["counts"]


def telling_words(heading: Any) -> list[str]:
    """The words of a heading, but for numbers and those that would suit any axis, as "zone"."""
    words = words_of(re.sub(r"\d", " ", cell_text(cell_value(heading))))
    return [word for word in words if word not in _NEUTRAL_WORDS]


def hints_in_name(heading: Any, axis: Axis) -> list[Hint]:
    """What is said by a heading that stands where the name of an axis belongs.

    There it is enough to begin with a word for an end, as "To county" does.
    """
    hints = hints_in(heading, axis)
    if hints:
        return hints
    text = cell_text(cell_value(heading))
    parts = re.split(r"[/\\]", _with_arrows_marked(text))
    for part, by_position in zip(parts, (axis, OTHER_AXIS[axis]), strict=False):
        end = _leading_end(part)
        if end:
            named = _axes_named(part)
            hints.append(_hint(text, end, False, named[0] if named else by_position))
    return hints


def hints_in(heading: Any, axis: Axis | None) -> list[Hint]:
    """What one heading says. ``axis`` is the one that it stands by, or None for a title.

    In "From/To" the first end is that of ``axis``, and the second that of the other. An arrow,
    or a word such as "columns", overrides this.
    """
    text = cell_text(cell_value(heading))
    marked = _with_arrows_marked(text if axis else _NO_AXIS.sub("", text))
    parts = _BETWEEN_PARTS.split(marked)
    mentions = [found for part in parts for found in _ends_in(part)]
    axes = _axes_in(parts, len(mentions))
    if axes:
        return [_hint(text, *found, on) for found, on in zip(mentions, axes, strict=False)]

    ends = dict(mentions)
    if axis is None:
        in_turn = list(OTHER_AXIS) if len(ends) == 2 else []
        return [_hint(text, end, False, on) for end, on in zip(ends, in_turn, strict=False)]
    if len(ends) == 1 and not any(_ends_in(re.split(r"[/\\]", marked)[0])):  # as in "Zone/Origin"
        return [_hint(text, end, False, OTHER_AXIS[axis]) for end in ends]
    in_turn = [axis, OTHER_AXIS[axis]]
    return [_hint(text, *found, on) for found, on in zip(ends.items(), in_turn, strict=False)]


def text_in_corner(rows: list[Row], corner: Corner) -> str:
    """What stands where the row of labels meets the column of labels."""
    return cell_text(cell_value(rows[corner.row][corner.column])) if corner.has_cell else ""


def names_two_axes(heading: str) -> bool:
    """Whether a heading has a word each side of a slash, as "Nach/Von" has, and is no rate."""
    parts = [words_of(part) for part in re.split(r"[/\\]", heading)]
    if len(parts) != 2 or not all(words and words[0].isalpha() for words in parts):
        return False
    return parts[1][0] not in VOCABULARY["fillers"]["units"] and parts[0] != parts[1]


def hints_round(rows: list[Row], corner: Corner) -> list[Hint]:
    """What the corner says, and the headings beside the labels, and the titles above them."""
    in_corner = text_in_corner(rows, corner)
    if has_row_for_index_name(rows, corner):
        hints = hints_in(rows[corner.row + 1][corner.column], "rows")
        hints += hints_in_name(in_corner, "columns")
    else:
        hints = hints_in_name(in_corner, "rows")

    for k in range(corner.column):
        side = [row[k] for row in rows[corner.row + 1 :] if k < len(row)]
        for cell in (rows[corner.row][k], *_unless_names(side)):
            hints += hints_in(cell, "rows")

    is_side_named = bool(hints)
    for row in filterfalse(_is_a_setting, reversed(rows[: corner.row])):
        hints += _hints_above(_unless_names(row[corner.column + 1 :]))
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


def _with_arrows_marked(text: str) -> str:
    return _ARROW_DOWN.sub(" rows ", _ARROW_ACROSS.sub(" →", text))


def _leading_end(part: str) -> str | None:
    """The end with whose word a short name begins."""
    words = words_of(part)
    if not 0 < len(words) <= _LONGEST_NAME:
        return None
    first, *rest = words
    if _MEASURES.intersection(rest) or any(map(str.isdigit, rest[:1])):
        return None
    if part.lower().startswith("source:"):  # of the data
        return None
    loose = (end for end in ENDS if first in _LOOSE_WORDS[end])
    return next(loose, end_named_by(first))


def _ends_in(part: str) -> Iterator[_Mention]:
    """The ends that part of a heading names, in order."""
    words = [word for word in words_of(part) if word not in _AXIS_OF_WORD]
    whole = end_named_by(" ".join(words))
    if whole:
        yield _Mention(whole, True)
        return

    if words[:1] == ["trips"] and words[1:] in (["from"], ["to"]):
        yield from (found._replace(is_plain=False) for found in _ends_in(words[1]))
    for end, loose_words in _LOOSE_WORDS.items():
        if loose_words.intersection(words) and (loose_words | _PLACE_WORDS).issuperset(words):
            yield _Mention(end, False)
    yield from _ends_among(words, is_a_key=re.search(r"(?i)\b(row|column)", part) is not None)


def _ends_among(words: list[str], is_a_key: bool) -> Iterator[_Mention]:
    """The ends in a phrase. In a key, such as "from row to column", everyday words count too."""
    ends = {word: end_named_by(word) for word in _with_pairs_joined(words)}
    is_only_ends = all(ends.values())  # as in "To From"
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


def _axes_in(parts: list[str], ends: int) -> list[Axis]:
    """The axis that a heading gives to each of its ends, in order, if it gives any."""
    by_part = [_axes_named(part) for part in parts]
    axes = list(dict.fromkeys(chain(*by_part)))
    if len(axes) != 1 or ends != 2:
        return axes
    if len(parts) == 1:  # "From → To" has its arrow between the ends
        return []
    both = [axes[0], OTHER_AXIS[axes[0]]]
    return both if by_part[0] else both[::-1]


def _axes_named(text: str) -> list[Axis]:
    words = words_of(text.replace("→", " columns "))
    return [_AXIS_OF_WORD[word] for word in words if word in _AXIS_OF_WORD]


def _unless_names(line: Row) -> list[str]:
    """The headings in a line of cells. Many different cells are the names of the places."""
    texts = list(dict.fromkeys(cell_text(cell_value(cell)) for cell in line))
    headings = [text for text in texts if text]
    if len(headings) <= 2:
        return headings
    return [text for text in headings if set(ENDS).intersection(words_of(text))]


def _is_a_setting(row: Row) -> bool:
    """Whether a row gives dates or the like, as "From, 2024-01-01, To, 2024-02-01" does."""
    texts = [text for text in map(cell_text, map(cell_value, row)) if text]
    if len(texts) < 2 or letters_of(texts[0]) not in _EVERYDAY_WORDS:
        return False
    return texts[1][0].isdigit()


def _hints_above(headings: list[str]) -> list[Hint]:
    """Headings over the columns speak of them, unless they name both ends, as a title would."""
    if set(map(end_named_by, headings)) == set(ENDS):
        return hints_in(" / ".join(headings), None)
    return [hint for heading in headings for hint in hints_in_name(heading, "columns")]


def _hints_in_title(cell: Any, is_side_named: bool) -> list[Hint]:
    """A title may be a sentence. Or it may name the end of the labels that stand below it."""
    if end_named_by(cell) and not _axes_named(str(cell)):
        hints = [] if is_side_named else hints_in(cell, "rows")
    else:
        hints = hints_in(cell, None)
    return [hint._replace(is_plain=False) for hint in hints]


def _hints_in_total(label: Any, axis: Axis) -> list[Hint]:
    text = cell_text(label)
    end = TOTALS_IN_TEXTBOOKS.get(letters_of(text))
    if end:
        return [_hint(text, end, False, axis)]
    if letters_of(text) == "source":  # of the data
        return []
    return hints_in(text, None) or hints_in(text, axis)

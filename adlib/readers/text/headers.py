"""Find a table's header, and the columns that a caller names in ``columns=``."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from adlib.readers.text.cells import cell_text

HEADER_WITHIN = 50  # rows

Score: TypeAlias = Callable[[list[str]], int]
"""How many roles a row would name, if it were the header. Each reader has its own."""


class Rating(NamedTuple):
    """How much a row looks like a header. Ratings compare by their first field, then the second."""

    roles_named: int
    cells_filled: int


class Header(NamedTuple):
    """The number of the row that is likeliest to be the header, and its rating."""

    row: int
    rating: Rating


def find_header(rows: Iterable[Sequence[Any]], score: Score) -> Header:
    """The likeliest header among the first rows, which may hold a title."""
    best = Header(0, Rating(0, 0))
    for k, row in enumerate(islice(rows, HEADER_WITHIN)):
        names = [cell_text(cell) for cell in row]
        rating = Rating(score(names), _cells_filled(names))
        if rating > best.rating:
            best = Header(k, rating)
    return best


def _cells_filled(names: list[str]) -> int:
    """R and pandas leave the first name blank, above the row numbers. It counts as filled."""
    if len(names) > 2 and all(names[1:]):
        return len(names)
    return len(names) - names.count("")


def words_of(name: str) -> list[str]:
    """The words of a column's name: ``EndStation Id`` gives end, station, id."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W_]+", spaced.lower())


@lru_cache(maxsize=4096)
def letters_of(name: str) -> str:
    """A column's name without its case, spacing or punctuation."""
    return "".join(words_of(name))


def columns_named(names: Sequence[str], wanted: Any) -> list[int]:
    """The columns that a caller's name means: exactly if possible, else in any case or spacing."""
    text = cell_text(wanted)
    exact = [k for k, name in enumerate(names) if name == text]
    letters = letters_of(str(wanted))
    if exact or not letters:
        return exact
    return [k for k, name in enumerate(names) if letters_of(name) == letters]


def given_columns(columns: Any, roles: Sequence[str]) -> Mapping[str, Any]:
    """The ``columns`` argument, checked."""
    given = columns or {}
    if not isinstance(given, Mapping) or set(given) - set(roles):
        raise ValueError(
            f"columns is {columns!r}. Give a mapping to the table's own names from any of "
            f"{', '.join(roles)}."
        )
    return given


def two_columns_error(table: str, role: str, first: str, second: str) -> ValueError:
    """The error for two columns that mean the same."""
    if first == second:
        advice = "Rename one of them."
    else:
        advice = f"Say which, as in columns={{{role!r}: {first!r}}}."
    return ValueError(f"{table}: {role} could be {first!r} or {second!r}. {advice}")

"""Read numbers with a decimal point or a decimal comma, and tell which of them a file uses."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

DECIMAL_MARKS = (".", ",")
OTHER_MARK = {".": ",", ",": "."}
"""Whichever is not the decimal mark may separate the thousands."""

_SPACES_AND_APOSTROPHES = " '’\u00a0\u202f"  # these may separate the thousands too


def _number_pattern(decimal: str) -> re.Pattern[str]:
    separator = f"[{OTHER_MARK[decimal]}{_SPACES_AND_APOSTROPHES}]"
    in_thousands = rf"[1-9]\d{{0,2}}(?:{separator}\d{{3}})+"  # 1,234,567
    in_lakhs = r"[1-9]\d?(?:,\d\d)+,\d{3}"  # 12,34,567
    whole = rf"(?:\d+|{in_thousands}|{in_lakhs})"
    point = re.escape(decimal)
    return re.compile(rf"[-+−]?(?:{whole}(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?")


_NUMBER = {mark: _number_pattern(mark) for mark in DECIMAL_MARKS}


def to_number(text: str, decimal: str) -> float | None:
    """The number that a cell spells, with any thousands marks, or None."""
    if text.replace(decimal, "", 1).isdecimal():  # the usual case, which needs no cleaning
        return float(text.replace(",", "."))
    if not _NUMBER[decimal].fullmatch(text):
        return None
    digits = re.sub(rf"[^-+\deE{decimal}]", "", text.replace("−", "-"))
    return float(digits.replace(",", "."))


def decimal_mark(cells: Iterable[str], delimiter: str | None, name: str, given: str | None) -> str:
    """The decimal mark: the one given, or that of the cells that can be read in only one way."""
    if given is not None:
        if given not in DECIMAL_MARKS:
            raise ValueError(f"decimal is {given!r}. Give '.' or ','.")
        return given

    proof, ambiguous = _evidence(cells, delimiter)
    if len(proof) == 2:
        raise ValueError(
            f"{name} has a decimal point in {proof['.']!r} and a decimal comma in {proof[',']!r}. "
            "Write its numbers in one way, or give decimal='.' or decimal=','."
        )
    if proof:
        return next(iter(proof))
    if ambiguous:
        raise ValueError(
            f"{name}: {ambiguous!r} is {to_number(ambiguous, '.'):g} with decimal='.' and "
            f"{to_number(ambiguous, ','):g} with decimal=','. Give one of these arguments."
        )
    return "," if delimiter == ";" else "."


class _Evidence(NamedTuple):
    """What some cells show of their decimal mark."""

    proof: dict[str, str]  # for a mark, the first cell that is a number with that mark alone
    ambiguous: str | None  # the first cell that is a different number with each mark


def _evidence(cells: Iterable[str], delimiter: str | None) -> _Evidence:
    # Where commas are free to be decimal marks, 1.250 may be thousands, as 1,250 may.
    commas_are_free = delimiter not in (",", None)
    proof: dict[str, str] = {}
    ambiguous = None
    for cell in dict.fromkeys(cell for cell in cells if "," in cell or "." in cell):
        if len(proof) == 1 and _NUMBER[min(proof)].fullmatch(cell):
            continue  # it agrees with the mark that is already proved
        marks = [mark for mark in DECIMAL_MARKS if _NUMBER[mark].fullmatch(cell)]
        if len(marks) == 1:
            proof.setdefault(marks[0], cell)
        elif marks and ambiguous is None and ("," in cell or commas_are_free):
            ambiguous = cell
    return _Evidence(proof, ambiguous)

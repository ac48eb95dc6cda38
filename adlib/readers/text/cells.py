"""Tidy a cell, and turn it into the label of a place."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from typing import Any

from adlib._rows import is_missing

BYTE_ORDER_MARK = "\ufeff"

_ZERO_WIDTH_SPACE = "\u200b"
_UNICODE_SPACES = "".join(chr(code) for code in range(0x3001) if chr(code).isspace())
_SPACES = _UNICODE_SPACES + BYTE_ORDER_MARK + _ZERO_WIDTH_SPACE


def cell_text(cell: Any) -> str:
    """A cell as text, with no stray spaces."""
    return "" if cell is None else str(cell).strip(_SPACES)


def cell_value(cell: Any) -> Any:
    """A cell in its own type, with no stray spaces, and "" for a blank."""
    if isinstance(cell, str):
        return cell_text(cell)
    return "" if is_missing(cell) else cell


def label_text(cell: Any) -> str:
    """A place's name as text. Accents can be saved in two ways, and this picks one."""
    return unicodedata.normalize("NFC", cell_text(cell))


def without_point_zero(text: str) -> str:
    """141.0 as 141. A column of whole numbers is saved so once it has had a gap."""
    if text.endswith(".0") and text[:-2].isdecimal():
        return text[:-2]
    return text


def label_key(cell: Any) -> str:
    """What labels are matched by, when two tables or axes may hold them as different types."""
    return without_point_zero(label_text(cell_value(cell)))


def without_case_or_spacing(text: str) -> str:
    """Text in lower case, with single spaces. Typists vary both."""
    return " ".join(text.casefold().split())


def first_few(items: Iterable[str], most: int = 3) -> str:
    """The start of a list, for a message."""
    items = list(items)
    shown = "; ".join(items[:most])
    if len(items) > most:
        shown += f"; and {len(items) - most:,} more"
    return shown

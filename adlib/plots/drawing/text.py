"""Measure text and break it into lines, with no font at hand."""

from __future__ import annotations

import textwrap
from functools import lru_cache

# The width of a character in Arial, as a share of the size of the font.
_WIDTHS = dict.fromkeys(" .,:;/()iljtfr", 0.3) | dict.fromkeys("mwMW→%", 0.95)
_USUAL_WIDTH = 0.6
_SHORTEST_LINE = 4  # characters


@lru_cache(maxsize=1024)  # an explorer's scenes have most of their words in common
def text_width(text: str, size: float = 12) -> float:
    """About how many pixels wide a line is in Arial."""
    return size * sum(_WIDTHS.get(character, _USUAL_WIDTH) for character in text)


@lru_cache(maxsize=1024)
def wrap(text: str, width: float, size: float = 12) -> tuple[str, ...]:
    """Break text into lines that fit a width in pixels."""
    if not text:
        return ()
    characters = int(len(text) * width / text_width(text, size))
    return tuple(textwrap.wrap(text, max(characters, _SHORTEST_LINE)))

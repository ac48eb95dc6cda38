"""How networks and results read in a message, and show in a notebook."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun, as in "1 arc" and "3,638 arcs"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"


def listed(items: Iterable[str]) -> str:
    """Some words as a list in a sentence, as in "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def table_html(summary: str, frame: pd.DataFrame) -> str:
    """A summary over a table. Labels stay plain text, ``<b>`` and ``$`` included."""
    table = frame.to_html(index=False, max_rows=12, border=0, float_format="{:.6g}".format)
    lines = "<br>".join(escape(line.strip()) for line in summary.split("\n"))
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{lines}</p>{table}</div>'

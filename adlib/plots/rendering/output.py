"""What a notebook is sent for a figure and its caption, on a screen or in print."""

from __future__ import annotations

import os
import re
from base64 import b64encode
from collections.abc import Iterable, Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any, TypeAlias

from adlib.plots.rendering.markup import CARD, Element, element, html, styled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Bundle: TypeAlias = dict[str, Any]
"""One output of a cell: its content in each form, by MIME type."""

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")  # all that Markdown could take for markup


def medium() -> str:
    """Where output is going. The book's build sets "html" or "print"; otherwise "kernel"."""
    return os.environ.get("ADLIB_MEDIUM", "kernel")


def for_screen(panels: Element, caption: str) -> Bundle:
    """A box that holds the panels over their caption."""
    parts = [panels]
    if caption:
        parts.append(element("div", caption, class_="legend-text"))
    card = element("div", *parts, class_=CARD, role="figure")
    return {"text/html": styled(html(card)), "text/plain": f"Figure({caption!r})"}


def for_print(figures: Sequence[Figure], caption: str) -> list[Bundle]:
    """A PDF of each figure, and then the caption in italics."""
    bundles = []
    for figure in figures:
        file = BytesIO()
        figure.savefig(file, format="pdf")
        bundles.append({"application/pdf": b64encode(file.getvalue()).decode()})
    if caption:
        escaped = _PUNCTUATION.sub(r"\\\g<0>", caption)
        bundles.append({"text/markdown": f"*{escaped}*"})
    return bundles


def send(bundles: Iterable[Bundle]) -> None:
    """Show these as the outputs of the cell that is running."""
    from IPython.display import display

    for bundle in bundles:
        display(bundle, raw=True)

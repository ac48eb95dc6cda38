"""Pictures as a tree of HTML and SVG elements, in which labels are only ever text."""

from __future__ import annotations

import json
from functools import cache
from html import escape
from importlib.resources import files
from typing import Any, NamedTuple

from adlib.plots.drawing.palette import PALETTE

# The classes of the box round a picture. MathJax must leave a label such as "$5 to $9" alone.
CARD = "adlib tex2jax_ignore mathjax_ignore"
# How the book's theme, JupyterLab, Colab and VS Code each say that the page is dark.
_DARK = ':is([data-theme="dark"],[data-jp-theme-light="false"],[theme="dark"],.vscode-dark)'


class Element(NamedTuple):
    """An HTML or SVG element. A child that is a string is plain text."""

    tag: str
    attributes: tuple[tuple[str, str], ...]
    children: tuple[Element | str, ...] = ()


def element(tag: str, *children: Element | str, **attributes: object) -> Element:
    """Make an element. Write ``class_`` for class, and ``aria_label`` for aria-label."""
    pairs = [(name.strip("_").replace("_", "-"), str(value)) for name, value in attributes.items()]
    return Element(tag, tuple(pairs), children)


def html(node: Element | str) -> str:
    """Write out a tree, with all its text escaped."""
    if isinstance(node, str):
        return escape(node)
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in node.attributes)
    children = "".join(map(html, node.children))
    return f"<{node.tag}{attributes}>{children}</{node.tag}>"


def script_json(value: Any) -> str:
    """Compact JSON that is safe inside a script element."""
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).replace("<", "\\u003c")


@cache
def stylesheet() -> str:
    """The palette as variables for each theme, and then the rules in style.css."""
    light = ";".join(f"--{name}:{shades.light}" for name, shades in PALETTE.items())
    dark = ";".join(f"--{name}:{shades.dark}" for name, shades in PALETTE.items())
    rules = (files(__package__) / "style.css").read_text("utf-8")
    return f".adlib{{{light}}}\n{_DARK} .adlib{{{dark}}}\n{rules}"


def styled(markup: str) -> str:
    """HTML that brings its stylesheet with it."""
    return f"<style>{stylesheet()}</style>{markup}"

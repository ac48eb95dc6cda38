"""A drawing as SVG.

A ``live`` drawing is part of an explorer. It leaves its tooltips to the explorer's readout, which
a finger can work too. A build makes an element for each mark of over 1,000 scenes, so those are
put together directly, which is faster than by ``markup.element``.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from adlib.plots.drawing.marks import WIDTH, Dot, Mark, Path, Text
from adlib.plots.drawing.palette import css_colour
from adlib.plots.drawing.picture import Drawing
from adlib.plots.rendering.markup import Element, element

_BASELINE = 0.35  # how far a text's baseline is below its middle, as a share of its size


def svg_row(drawings: Iterable[Drawing], alt: str, live: bool = False) -> Element:
    """Drawings side by side, or one above the other on a phone."""
    pictures = [svg(drawing, alt, live) for drawing in drawings]
    return element("div", *pictures, class_="panels")


def svg(drawing: Drawing, alt: str = "", live: bool = False) -> Element:
    """One drawing, with its title and its key."""
    marks, height = drawing.finished()
    return element(
        "svg",
        *[_mark_element(mark, live) for mark in marks],
        viewBox=f"0 0 {WIDTH} {height:.0f}",
        role="img",
        aria_label=spoken_label(drawing.title, alt),
    )


def spoken_label(*sentences: str) -> str:
    """What a screen reader says for a picture."""
    return ". ".join(filter(None, sentences)) or "Picture"


def _mark_element(mark: Mark, live: bool) -> Element:
    if isinstance(mark, Text):
        return _text_element(mark)
    if isinstance(mark, Dot):
        tag = "circle"
        attributes = [("cx", f"{mark.x:.1f}"), ("cy", f"{mark.y:.1f}"), ("r", f"{mark.radius:.1f}")]
    else:
        tag = "path"
        attributes = [("d", _path_data(mark))]
    attributes.append(("style", _shape_style(mark)))

    if not live:
        title = (element("title", mark.tooltip),) if mark.tooltip else ()
        return Element(tag, tuple(attributes), title)
    if mark.tooltip:
        attributes.append(("data-tip", mark.tooltip))
    if mark.place:
        attributes.append(("data-place", mark.place))
    return Element(tag, tuple(attributes))


def _text_element(mark: Text) -> Element:
    classes = []
    if mark.bold:
        classes.append("bold")
    if mark.halo:
        classes.append("halo")
    style = f"fill:{css_colour(mark.colour)};font-size:{mark.size:g}px;text-anchor:{mark.anchor}"
    attributes = (
        ("x", f"{mark.x:.1f}"),
        ("y", f"{mark.y + _BASELINE * mark.size:.1f}"),
        ("style", style),
        ("class", " ".join(classes)),
    )
    return Element("text", attributes, (mark.text,))


def _shape_style(mark: Path | Dot) -> str:
    style = f"fill:{css_colour(mark.fill)}"
    if mark.stroke:
        style += f";stroke:{css_colour(mark.stroke)};stroke-width:{mark.width:.2g}"
    if mark.opacity < 1:
        style += f";opacity:{mark.opacity:g}"
    if isinstance(mark, Path) and mark.dashed:
        style += ";stroke-dasharray:5 4"
    return style


def _path_data(mark: Path) -> str:
    coordinates = np.asarray(mark.points, dtype=float).tobytes()  # an array cannot key a cache
    return _format_path(coordinates, bool(mark.fill))


@lru_cache(maxsize=1024)  # a map's zones are the same in every scene
def _format_path(coordinates: bytes, closed: bool) -> str:
    points = np.frombuffer(coordinates).reshape(-1, 2).tolist()
    line = "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return line + "Z" if closed else line

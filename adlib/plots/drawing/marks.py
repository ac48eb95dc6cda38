"""The three marks that every picture is made of, in pixels from the top left corner.

A colour is a name from palette.py, or a blend of two. A ``tooltip`` is shown to a reader who points
at the mark, and ``place`` names the location on a map that the mark stands for.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from adlib.network import Floats

WIDTH = 340
"""Every panel is drawn this wide: two fit a page side by side, and one fits a phone."""

_EDGE_WIDTH = 1.2  # what an outline adds to the width of an arrow


@dataclass(slots=True, eq=False)
class Path:
    """A line through points, or a polygon if it has a fill."""

    points: ArrayLike
    stroke: str | None = None
    width: float = 1.0
    fill: str | None = None
    dashed: bool = False
    opacity: float = 1.0
    tooltip: str = ""
    place: str = ""


@dataclass(slots=True)
class Dot:
    """A disc, or a ring if it has no fill."""

    x: float
    y: float
    radius: float
    fill: str | None
    stroke: str | None = None
    width: float = 1.5
    opacity: float = 1.0
    tooltip: str = ""
    place: str = ""


@dataclass(slots=True)
class Text:
    """One line of plain text, centred vertically on ``y``."""

    x: float
    y: float
    text: str
    anchor: str = "middle"  # or "start", "end"
    colour: str = "ink"
    size: float = 12
    bold: bool = False
    halo: bool = False  # a rim in the colour of the paper, which hides any line behind


Mark: TypeAlias = Path | Dot | Text


def box(x0: float, y0: float, x1: float, y1: float) -> Floats:
    """The four corners of a rectangle, from two opposite ones."""
    return np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], dtype=float)


def length_of(vector: Floats) -> float:
    """A vector's length. It is never quite 0, so that one can divide by it."""
    return max(float(np.linalg.norm(vector)), 1e-9)


def turned_right(vector: Floats) -> Floats:
    """A vector after a quarter turn to its right, on a screen whose y runs downwards."""
    return np.array([-vector[1], vector[0]])


def arrow(
    points: Floats,
    colour: str,
    width: float,
    dashed: bool = False,
    edge: str | None = None,
    tooltip: str = "",
) -> list[Mark]:
    """A line with a head on its last point, outlined in the colour ``edge`` if there is one.

    The head is the last of the marks.
    """
    tip = points[-1]
    head_length = 6.5 + 1.1 * width
    shaft = points[np.linalg.norm(points - tip, axis=1) > head_length]
    behind = shaft[-1] if len(shaft) else points[0]
    tip_to_base = head_length * (behind - tip) / length_of(behind - tip)
    base = tip + tip_to_base
    barb = 0.45 * turned_right(tip_to_base)
    line = np.vstack([shaft, base])
    head = np.array([tip, base + barb, base - barb])

    marks: list[Mark] = []
    if edge:
        marks.append(Path(line, edge, width + _EDGE_WIDTH))
        marks.append(Path(head, edge, _EDGE_WIDTH, fill=edge))
    marks.append(Path(line, colour, width, dashed=dashed, tooltip=tooltip))
    marks.append(Path(head, fill=colour))
    return marks

"""One picture, as the layout code builds it and the renderers read it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from adlib.network import Floats
from adlib.plots.drawing.key import (
    COLOUR_BAR_HEIGHT,
    KEY_ROW_HEIGHT,
    ColourBar,
    Symbol,
    colour_bar_marks,
    key_marks,
)
from adlib.plots.drawing.marks import WIDTH, Mark, Text
from adlib.plots.drawing.text import wrap

USUAL_HEIGHT = 250
"""The height of a chart or of a small network, unless the caller gives another."""

_TITLE_SIZE = 13
_TITLE_LINE_HEIGHT = 17.0


class Projection(NamedTuple):
    """From a network's positions to pixels. The zoom in y is negative: pixels count downwards."""

    origin: Floats
    zoom: Floats

    def pixels(self, positions: ArrayLike) -> Floats:
        return self.origin + self.zoom * np.asarray(positions)


class Finished(NamedTuple):
    """All the marks of a drawing, with its title and its key, and the height that they need."""

    marks: list[Mark]
    height: float


class Drawing:
    """A picture between a title and a key. A public Panel holds one of these.

    Attributes
    ----------
    title : str
    height, top, bottom : float
        The height of the picture itself, and the y of its two edges.
    marks : list of marks
        The picture itself. A later mark covers an earlier one, but text is always on top.
    key : dict from labels to Symbol
    colour_bar : ColourBar or None
    keeps_key_row : bool
        Whether an empty key takes a row all the same, so that an explorer's height is steady.
    projection : Projection
        Where a network's positions are drawn. It gives a reader's Axes their coordinates.
    """

    def __init__(self, title: str, height: float) -> None:
        self.title = title
        self._title_lines = wrap(title, WIDTH - 24, _TITLE_SIZE)
        self.height = height
        self.top = _TITLE_LINE_HEIGHT * len(self._title_lines) + 6
        self.bottom = self.top + height
        self.marks: list[Mark] = []
        self.key: dict[str, Symbol] = {}
        self.colour_bar: ColourBar | None = None
        self.keeps_key_row = False
        self.projection = Projection(origin=np.zeros(2), zoom=np.array([1.0, -1.0]))

    def add_to_key(self, label: str | None, colour: str, shape: str = "line") -> None:
        """Give the key an entry, unless there is no label. A label is listed only once."""
        if label:
            self.key[label] = Symbol(colour, shape)

    def finished(self) -> Finished:
        """Put the title above the picture, and the colour bar and the key below it."""
        marks: list[Mark] = [mark for mark in self.marks if not isinstance(mark, Text)]
        for k, line in enumerate(self._title_lines):
            y = 9 + _TITLE_LINE_HEIGHT * k
            marks.append(Text(2, y, line, "start", size=_TITLE_SIZE, bold=True))
        marks += [mark for mark in self.marks if isinstance(mark, Text)]

        bottom = self.bottom
        if self.colour_bar:
            marks += colour_bar_marks(self.colour_bar, bottom)
            bottom += COLOUR_BAR_HEIGHT
        entries, bottom = key_marks(self.key, bottom)
        height = bottom + 4
        if self.keeps_key_row and not self.key:
            height += KEY_ROW_HEIGHT
        return Finished(marks + entries, height)

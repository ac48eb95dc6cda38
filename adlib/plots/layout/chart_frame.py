"""The frame of a chart: its axes, and the pixel at which each point lies."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from adlib.network import Floats
from adlib.plots.axis import Axis, fractions_along, labelled_ticks
from adlib.plots.drawing.marks import WIDTH, Mark, Path, Text
from adlib.plots.drawing.picture import Drawing
from adlib.plots.drawing.text import text_width, wrap

SLACK = 0.5
"""A point that is outside the frame by less than this many pixels counts as inside."""

_WIDEST_NAME = 150  # of a row: a longer one is broken into lines
_TICK_SIZE = 11
_RIGHT_MARGIN = 16


def height_for_rows(rows: Mapping[float, str]) -> float:
    """The height of a chart with these named rows."""
    needs_two_lines = max(map(text_width, rows.values())) > _WIDEST_NAME
    row_height = 30 if needs_two_lines else 23
    return 42 + row_height * len(rows)


class Frame:
    """The rectangle of a drawing that a chart's axes span.

    ``rows`` has the name of each row by its y. If it is empty, the y axis has numbers.
    """

    def __init__(self, drawing: Drawing, x: Axis, y: Axis, rows: Mapping[float, str]) -> None:
        self.x = x
        self.y = y
        self.rows = rows
        self._y_ticks = rows or labelled_ticks(y)
        self._y_label_level = drawing.top + 5

        widest_tick = max(map(text_width, self._y_ticks.values()), default=0)
        self.left = max(min(widest_tick, _WIDEST_NAME) + 10, 22)
        self.right = WIDTH - _RIGHT_MARGIN
        self.top = drawing.top if rows else drawing.top + 22  # below the y axis's label
        self.bottom = drawing.bottom - 38
        self._top_left = np.array([self.left, self.top])
        self._bottom_right = np.array([self.right, self.bottom])

    def pixels(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """A row for each point. A single x or y is shared by all the points."""
        across, down = np.broadcast_arrays(self._pixel_x(x), self._pixel_y(y))
        return np.column_stack([across, down])

    def moved_inside(self, pixels: Floats) -> Floats:
        """The nearest pixels in the frame."""
        return np.clip(pixels, self._top_left, self._bottom_right)

    def visible_pieces(self, pixels: Floats) -> list[Floats]:
        """The stretches of a line that lie in the frame. A NaN leaves a break."""
        # Segment k is start[k] + t * step[k], for t from 0 to 1. Find the t at which it crosses
        # each side of the frame, and so those at which it enters and leaves (Liang and Barsky).
        start = pixels[:-1]
        step = pixels[1:] - start
        with np.errstate(all="ignore"):
            at_top_left = (self._top_left - SLACK - start) / step
            at_bottom_right = (self._bottom_right + SLACK - start) / step
        enters = np.maximum(np.minimum(at_top_left, at_bottom_right).max(axis=1), 0)
        leaves = np.minimum(np.maximum(at_top_left, at_bottom_right).min(axis=1), 1)
        visible = np.flatnonzero(enters < leaves)
        if len(visible) == 0:
            return []

        # A new piece starts after a hidden segment, and where a segment comes in from outside.
        starts_piece = (np.diff(visible) > 1) | (enters[visible[1:]] > 0)
        pieces = []
        for segments in np.split(visible, np.flatnonzero(starts_piece) + 1):
            first = segments[0]
            entry = start[first] + enters[first] * step[first]
            ends = start[segments] + leaves[segments, None] * step[segments]
            pieces.append(np.vstack([entry, ends]))
        return pieces

    def y_axis_marks(self) -> list[Mark]:
        """The label above the frame, and a grid line and a text for each tick or row."""
        marks: list[Mark] = []
        if self.y.label:
            marks.append(Text(2, self._y_label_level, self.y.label, "start", "muted"))
        colour = "ink" if self.rows else "muted"
        levels = self._pixel_y(list(self._y_ticks))
        for level, text in zip(levels, self._y_ticks.values(), strict=True):
            marks.append(Path([(self.left, level), (self.right, level)], "faint"))
            lines = wrap(text, _WIDEST_NAME)
            for k, line in enumerate(lines):
                y = level + 12 * (k - (len(lines) - 1) / 2)
                marks.append(Text(self.left - 6, y, line, "end", colour, _TICK_SIZE))
        return marks

    def x_axis_marks(self) -> list[Mark]:
        """The ticks, the line and the label. A text moves left if it would leave the panel."""
        marks: list[Mark] = []
        ticks = labelled_ticks(self.x)
        for x, text in zip(self._pixel_x(list(ticks)), ticks.values(), strict=True):
            marks.append(Path([(x, self.bottom), (x, self.bottom + 4)], "muted"))
            centre = min(x, WIDTH - text_width(text, _TICK_SIZE) / 2 - 1)
            marks.append(Text(centre, self.bottom + 12, text, colour="muted", size=_TICK_SIZE))
        marks.append(Path([(self.left, self.bottom), (self.right, self.bottom)], "muted"))
        middle = (self.left + WIDTH - _RIGHT_MARGIN) / 2
        centre = min(middle, WIDTH - text_width(self.x.label) / 2 - 2)
        marks.append(Text(centre, self.bottom + 28, self.x.label, colour="muted"))
        return marks

    def _pixel_x(self, x: ArrayLike) -> Floats:
        return self.left + fractions_along(self.x, x) * (self.right - self.left)

    def _pixel_y(self, y: ArrayLike) -> Floats:
        return self.bottom - fractions_along(self.y, y) * (self.bottom - self.top)

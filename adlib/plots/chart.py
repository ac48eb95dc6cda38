"""Curves, points and bars on axes that hold still."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from adlib._docstrings import fill_docstring
from adlib.errors import warn
from adlib.plots.axis import Axis
from adlib.plots.drawing.key import AREA_OPACITY, BAR_OPACITY
from adlib.plots.drawing.marks import WIDTH, Dot, Mark, Path, Text, box
from adlib.plots.drawing.picture import USUAL_HEIGHT
from adlib.plots.drawing.text import text_width
from adlib.plots.figure import Panel, drawing_of
from adlib.plots.formatting import number
from adlib.plots.layout.chart_frame import SLACK, Frame, height_for_rows
from adlib.plots.layout.rows import at_levels, in_order_of, in_row_order

_DOT_RADIUS = 3.5
_RING_RADIUS = 6
_HALF_BAR = 7  # pixels above the middle of a row, and below


@fill_docstring
class Chart(Panel):
    """A panel with two axes, on which to draw lines, points, bands and bars.

    The axes do not follow the data, so an explorer's chart holds still while a slider moves.
    Whatever falls outside them is cut off.

    Parameters
    ----------
    %(picture_title)s
    x : Axis
        The horizontal axis.
    y : Axis, or sequence of str
        The vertical axis, or names. Names make rows, at y = 0, 1, 2 and so on from the top, for
        :meth:`bars` and :meth:`points`.
    height : float, optional
        The height in pixels. By default it is 250, or as much as the rows need.

    Examples
    --------
    >>> from adlib.plots import Axis, Chart
    >>> chart = Chart("Demand", Axis("price", 0, 1), Axis("riders", 0, 4))
    >>> chart.line([0, 1], [4, 0], "riders", label="4(1 - p)")
    Panel('Demand')
    """

    def __init__(
        self, title: str, x: Axis, y: Axis | Sequence[str], height: float | None = None
    ) -> None:
        rows: dict[float, str] = {}
        usual_height: float = USUAL_HEIGHT
        if not isinstance(y, Axis):
            rows = {float(k): str(name) for k, name in enumerate(y)}
            if not rows:
                raise ValueError("y has no names. Give an Axis, or a name for each row.")
            usual_height = height_for_rows(rows)
            y = Axis("", len(rows) - 0.4, -0.6)  # it runs downwards
        super().__init__(title, height or usual_height)
        self._frame = Frame(drawing_of(self), x, y, rows)
        self._add(*self._frame.y_axis_marks())
        self._add(*self._frame.x_axis_marks())

    @fill_docstring
    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = "ink",
        *,
        label: str | None = None,
        dashed: bool = False,
        width: float = 2,
    ) -> Chart:
        """Join points with a line.

        Parameters
        ----------
        x, y : array
            The points, in order. A NaN leaves a break.
        %(colour)s
        %(key_label)s
        dashed : bool
            Whether the line is dashed.
        width : float
            The line's width in pixels.

        Returns
        -------
        %(same_chart)s
        """
        for piece in self._frame.visible_pieces(self._frame.pixels(x, y)):
            self._add(Path(piece, colour, width, dashed=dashed))
        self.key(label, colour, "dashed" if dashed else "line")
        return self

    @fill_docstring
    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = "ink",
        *,
        label: str | None = None,
        hollow: bool = False,
        radius: float | None = None,
        opacity: float = 1,
        tooltips: str | Sequence[str] | None = None,
    ) -> Chart:
        """Mark points with dots, or with rings that a dot fits inside.

        Parameters
        ----------
        x, y : float or array
            The points. A single number is shared by all of them. With one point to a named
            row, an ``x`` or ``tooltips`` whose keys are the rows' names is matched by them.
        %(colour)s
        %(key_label)s
        hollow : bool
            Whether to draw rings.
        radius : float, optional
            In pixels. By default it is 3.5 for a dot and 6 for a ring.
        opacity : float
            From 0, which cannot be seen, to 1.
        tooltips : str or sequence of str, optional
            One text for all the points, or one for each. It is shown to a reader who points at
            the mark. By default, a point in a named row has the row's name and its value.

        Returns
        -------
        %(same_chart)s
        """
        names = list(self._frame.rows.values())
        x = at_levels(names, x, y, "x", np.nan)
        tooltips = in_order_of(x, at_levels(names, tooltips, y, "tooltips", ""))
        pixels = self._frame.pixels(x, y)
        if tooltips is None:
            tooltips = self._row_tooltips(x, y, label) if self._frame.rows else ""
        tips = _one_for_each_point(tooltips, len(pixels))
        if hollow:
            fill, stroke, shape = None, colour, "ring"
            radius = radius or _RING_RADIUS
        else:
            fill, stroke, shape = colour, None, "dot"
            radius = radius or _DOT_RADIUS

        outside_by = abs(pixels - self._frame.moved_inside(pixels))
        for k in np.flatnonzero((outside_by < SLACK).all(axis=1)):
            across, down = pixels[k]
            self._add(Dot(across, down, radius, fill, stroke, opacity=opacity, tooltip=tips[k]))
        self.key(label, colour, shape)
        return self

    @fill_docstring
    def band(
        self,
        x: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        colour: str,
        *,
        label: str | None = None,
    ) -> Chart:
        """Shade the area between two curves.

        Parameters
        ----------
        x : array
            Where the curves are given, in order.
        low, high : float or array
            The y of the lower curve and of the upper one, at each x.
        %(colour)s
        %(key_label)s

        Returns
        -------
        %(same_chart)s
        """
        lower = self._frame.pixels(x, low)
        upper = self._frame.pixels(x, high)
        outline = self._frame.moved_inside(np.vstack([lower, upper[::-1]]))
        self._add(Path(outline, fill=colour, opacity=AREA_OPACITY))
        self.key(label, colour, "area")
        return self

    @fill_docstring
    def bars(
        self,
        values: ArrayLike,
        colour: str | Sequence[str],
        *,
        label: str | None = None,
        start: ArrayLike = 0,
    ) -> Chart:
        """Draw a horizontal bar in each row.

        Parameters
        ----------
        values : array
            The x at which each row's bar ends, from the top. A NaN leaves the row empty. A
            mapping or a Series whose keys are the rows' names is matched by them.
        colour : str or sequence of str
            A name from :mod:`adlib.plots.colours` for all the bars, or one for each. The key
            shows the first.
        %(key_label)s
        start : float or array
            The x at which the bars start.

        Returns
        -------
        %(same_chart)s
        """
        names = list(self._frame.rows.values())
        values = in_row_order(names, values, "values", np.nan)
        start = in_row_order(names, start, "start", 0)
        rows = np.arange(np.size(values))
        colour = in_row_order(names, colour, "colour", "muted")
        colours = [colour] * len(rows) if isinstance(colour, str) else list(colour)
        if len(colours) != len(rows):
            raise ValueError(
                f"colour has length {len(colours)} but values has {len(rows)}. Give one colour "
                "for all the bars, or one for each."
            )
        starts = self._frame.moved_inside(self._frame.pixels(start, rows))
        ends = self._frame.moved_inside(self._frame.pixels(values, rows))
        tips = self._row_tooltips(values, rows, label)
        for (x0, level), (x1, _), fill, tip in zip(starts, ends, colours, tips, strict=True):
            if np.isfinite(x1):
                bar = box(x0, level - _HALF_BAR, x1, level + _HALF_BAR)
                self._add(Path(bar, fill=fill, opacity=BAR_OPACITY, tooltip=tip))
        self.key(label, colours[0], "bar")
        return self

    @fill_docstring
    def rule(
        self, *, x: float | None = None, y: float | None = None, label: str | None = None
    ) -> Chart:
        """Draw a thin dashed line right across the chart, at one x or at one y.

        Parameters
        ----------
        x : float, optional
            Where to draw a vertical line.
        y : float, optional
            Where to draw a horizontal line. Give either this or ``x``.
        %(key_label)s

        Returns
        -------
        %(same_chart)s
        """
        x_axis, y_axis = self._frame.x, self._frame.y
        xs = [x_axis.low, x_axis.high] if x is None else [x, x]
        ys = [y_axis.low, y_axis.high] if y is None else [y, y]
        return self.line(xs, ys, "muted", label=label, dashed=True, width=1)

    @fill_docstring
    def note(
        self, x: float, y: float, text: str, colour: str = "ink", *, side: str = "right"
    ) -> Chart:
        """Write a few words at a point.

        Parameters
        ----------
        x, y : float
            The point. If it is outside the axes, the nearest point inside is used.
        text : str
            One line of plain text.
        %(colour)s
        side : {"right", "left", "above", "below", "on"}
            Where the words go, as seen from the point.

        Returns
        -------
        %(same_chart)s
        """
        across, down = self._frame.moved_inside(self._frame.pixels(x, y))[0]
        half_width = text_width(text) / 2
        across += {"right": half_width + 8, "left": -half_width - 8}.get(side, 0)
        down += {"above": -13, "below": 14}.get(side, 0)
        across = float(np.clip(across, self._frame.left + half_width, WIDTH - half_width - 2))
        self._add(Text(across, down, text, colour=colour, halo=True))
        return self

    def _add(self, *marks: Mark) -> None:
        drawing_of(self).marks.extend(marks)

    def _row_tooltips(self, x: ArrayLike, y: ArrayLike, label: str | None) -> list[str]:
        """The name of the row that each point lies in, and its value."""
        axis, names = self._frame.x, self._frame.rows
        form = ".1%" if axis.form.endswith("%") else ".3g"
        values, rows = np.broadcast_arrays(np.round(np.ravel(x), 7), np.round(np.ravel(y)))
        tips = []
        for value, row in zip(values.tolist(), rows.tolist(), strict=True):
            if row in names:
                tips.append(f"{names[row]}: {label or axis.label} {number(value, form)}")
            else:
                tips.append("")
        return tips


def _one_for_each_point(tooltips: str | Sequence[str], count: int) -> list[str]:
    if isinstance(tooltips, str):
        return [tooltips] * count
    if isinstance(tooltips, Mapping):
        warn(
            "tooltips is a mapping whose keys are not the labels of the points, so its keys were "
            "shown. Give a list with a text for each point."
        )
    tips = [str(tip) for tip in tooltips]
    if len(tips) != count:
        raise ValueError(f"tooltips has {len(tips)} texts for {count} points. Give one for each.")
    return tips

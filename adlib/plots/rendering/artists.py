"""Draw marks with matplotlib: for print, for files, and on a reader's Axes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import matplotlib.path
import matplotlib.text
import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.transforms import Transform

from adlib.plots.drawing.marks import WIDTH, Dot, Mark, Path, Text
from adlib.plots.drawing.palette import hex_colour
from adlib.plots.drawing.picture import Drawing

_POINTS_PER_PIXEL = 0.64  # so that two panels span a printed page
_POINTS_PER_INCH = 72
_SIDE_MARGIN = 10  # pixels beside each panel on a page
_TOP_MARGIN = 3  # pixels above it, and below
_DEJAVU_SHRINK = 0.88  # at this size, DejaVu Sans is as wide as Arial
_ALIGNMENT = {"start": "left", "middle": "center", "end": "right"}


def add_marks(ax: Axes, marks: Sequence[Mark], from_pixels: Transform, height: float) -> None:
    """Put marks on Axes that show ``WIDTH`` by ``height`` pixels, and hide the Axes' own lines."""
    shapes = Shapes([mark for mark in marks if not isinstance(mark, Text)], from_pixels)
    text_marks = [mark for mark in marks if isinstance(mark, Text)]
    font_sizes = {_add_text(ax, mark, from_pixels): mark.size for mark in text_marks}
    ax.add_collection(shapes, autolim=False)
    ax.add_artist(_Resizer(shapes, font_sizes, height))
    ax.set_axis_off()


def printed_page(drawings: Sequence[Drawing]) -> Figure:
    """Drawings with their titles and keys, in rows of two. One that is alone is centred."""
    panels = [drawing.finished() for drawing in drawings]
    rows = (len(panels) + 1) // 2
    cell_width = WIDTH + 2 * _SIDE_MARGIN
    cell_height = max(panel.height for panel in panels) + 2 * _TOP_MARGIN
    page_width = 2 * cell_width * _POINTS_PER_PIXEL / _POINTS_PER_INCH
    page_height = rows * cell_height * _POINTS_PER_PIXEL / _POINTS_PER_INCH
    figure = Figure(figsize=(page_width, page_height))
    figure.set_layout_engine("none")  # whatever the style says

    for k, panel in enumerate(panels):
        row, column = divmod(k, 2)
        left = 0.25 if len(panels) == 1 else column / 2
        bottom = 1 - (row + 1) / rows
        ax = figure.add_axes((left, bottom, 0.5, 1 / rows))
        ax.set_xlim(-_SIDE_MARGIN, cell_width - _SIDE_MARGIN)
        ax.set_ylim(cell_height - _TOP_MARGIN, -_TOP_MARGIN)
        add_marks(ax, panel.marks, ax.transData, cell_height)
    return figure


class Shapes(PathCollection):
    """Lines, polygons and dots in one artist, which is far faster than one artist for each."""

    def __init__(self, marks: Sequence[Path | Dot], transform: Transform) -> None:
        # Of maps only: a tooltip costs matplotlib a link, and a network may have thousands of arcs.
        self.tooltips = [mark.tooltip if mark.place else "" for mark in marks]
        self.pixel_widths = np.array([mark.width if mark.stroke else 0 for mark in marks])
        super().__init__(
            [_outline(mark) for mark in marks],
            facecolors=[_rgba(mark.fill, mark.opacity) for mark in marks],
            edgecolors=[_rgba(mark.stroke, mark.opacity) for mark in marks],
            linestyles=[_line_style(mark) for mark in marks],
            joinstyle="round",
            transform=transform,
            snap=False,
        )


class _Resizer(Artist):
    """An unseen artist that keeps texts and lines in proportion as their Axes change size."""

    zorder = -1  # so that it sets the sizes before anything is drawn

    def __init__(
        self, shapes: Shapes, font_sizes: dict[matplotlib.text.Text, float], height: float
    ) -> None:
        super().__init__()
        self._shapes = shapes
        self._font_sizes = font_sizes
        self._height = height
        self._scales = 0.0, 0.0  # of the lines and of the fonts, as last set
        self._font_is_dejavu = "DejaVu" in findfont(FontProperties())
        self._asks_for_arial = rcParams["font.sans-serif"][:1] == ["Arial"]
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        assert self.axes is not None
        frame = self.axes.bbox
        dots_per_pixel = min(frame.width / WIDTH, frame.height / self._height)
        points_per_pixel = dots_per_pixel / renderer.points_to_pixels(1)
        line_scale = min(points_per_pixel, 1.2)
        font_scale = min(points_per_pixel, 1)

        # Labels were placed for Arial. A browser has that, even if matplotlib does not.
        is_svg = self.axes.figure.canvas.get_default_filetype() == "svg"
        browser_uses_arial = is_svg and self._asks_for_arial
        if self._font_is_dejavu and not browser_uses_arial:
            font_scale *= _DEJAVU_SHRINK

        if np.allclose((line_scale, font_scale), self._scales):
            return  # to set a size, even the same one, asks for another drawing
        self._scales = line_scale, font_scale
        self._shapes.set_linewidth((self._shapes.pixel_widths * line_scale).tolist())
        for text, size in self._font_sizes.items():
            text.set_fontsize(size * font_scale)


def _add_text(ax: Axes, mark: Text, from_pixels: Transform) -> matplotlib.text.Text:
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.3, "alpha": 0.8}
    return ax.text(
        mark.x,
        mark.y,
        mark.text,
        transform=from_pixels,
        color=hex_colour(mark.colour),
        fontweight="bold" if mark.bold else "normal",
        horizontalalignment=_ALIGNMENT[mark.anchor],
        verticalalignment="center_baseline",
        bbox=backing if mark.halo else None,
        parse_math=False,
        clip_on=True,
        in_layout=False,
    )


def _outline(mark: Path | Dot) -> matplotlib.path.Path:
    if isinstance(mark, Dot):
        return matplotlib.path.Path.circle((mark.x, mark.y), mark.radius)
    points = np.asarray(mark.points)
    if mark.fill:
        return matplotlib.path.Path(np.vstack([points, points[:1]]), closed=True)
    return matplotlib.path.Path(points)


def _line_style(mark: Path | Dot) -> str | tuple[float, tuple[float, float]]:
    """Solid, or dashes of 5 pixels with gaps of 4. matplotlib counts those in line widths."""
    if isinstance(mark, Path) and mark.dashed:
        return 0, (5 / mark.width, 4 / mark.width)
    return "-"


def _rgba(colour: str | None, opacity: float) -> tuple[float, float, float, float]:
    return to_rgba(hex_colour(colour), opacity if colour else 0)

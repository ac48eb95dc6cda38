"""Put a drawing on a reader's own matplotlib Axes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D, Bbox

from adlib.plots.drawing.key import BAR_OPACITY, ColourBar, Symbol
from adlib.plots.drawing.marks import WIDTH
from adlib.plots.drawing.palette import hex_colour
from adlib.plots.drawing.picture import Drawing
from adlib.plots.rendering.artists import add_marks

_ONE_ROW_CHARACTERS = 30  # labels that are shorter than this together share one row
_LEGEND_ROW_INCHES = 0.22


def draw_on_axes(ax: Axes, drawing: Drawing) -> None:
    """Draw in the coordinates of the network's positions, with matplotlib's own title and keys."""
    origin, (zoom_x, zoom_y) = drawing.projection
    to_positions = Affine2D().scale(zoom_x, zoom_y).translate(*origin).inverted()
    corners = to_positions.transform([(0, drawing.bottom), (WIDTH, drawing.top)])
    ax.set(xlim=corners[:, 0], ylim=corners[:, 1])
    ax.set_aspect(abs(zoom_y / zoom_x), adjustable="box", anchor="N")
    add_marks(ax, drawing.marks, to_positions + ax.transData, drawing.height)
    if drawing.title:
        ax.set_title(drawing.title, parse_math=False)
    legend_rows = 0
    if drawing.key:
        legend_rows = _add_legend(ax, drawing.key)
    if drawing.colour_bar:
        _add_colour_bar(ax, drawing.colour_bar, legend_rows)


class _LegendBelow(Legend):
    """A legend below the room that its Axes were given.

    Axes of a fixed shape may not fill that room. A layout engine would then make too little
    space for a legend that hung from them, and it would cover the colour bar.
    """

    axes: Any
    figure: Any

    def get_bbox_to_anchor(self) -> Bbox:
        room = self.axes.get_position(original=True).transformed(self.figure.transSubfigure)
        return Bbox.from_bounds(room.x0, room.y0, room.width, 0)


def _add_legend(ax: Axes, key: Mapping[str, Symbol]) -> int:
    """Add the key, and return its number of rows."""
    handles = [_legend_handle(label, symbol) for label, symbol in key.items()]
    fits_one_row = sum(map(len, key)) < _ONE_ROW_CHARACTERS
    columns = len(key) if fits_one_row else 1
    ax.legend_ = _LegendBelow(
        ax,
        handles,
        list(key),
        ncols=columns,
        loc="upper center",
        borderaxespad=0,
        labelspacing=0.2,
        frameon=False,
    )
    return len(key) // columns


def _legend_handle(label: str, symbol: Symbol) -> Artist:
    colour = hex_colour(symbol.colour)
    if symbol.shape in ("area", "bar"):
        return Patch(facecolor=colour, alpha=BAR_OPACITY, label=label)
    if symbol.shape in ("dot", "ring"):
        face = colour if symbol.shape == "dot" else "none"
        return Line2D(
            [], [], color=colour, linestyle="", marker="o", markerfacecolor=face, label=label
        )
    is_dashed = symbol.shape == "dashed"
    return Line2D([], [], color=colour, linestyle="--" if is_dashed else "-", label=label)


def _add_colour_bar(ax: Axes, bar: ColourBar, legend_rows: int) -> None:
    """Add a colour bar below the Axes, and below their legend."""
    colours = ListedColormap([hex_colour(colour) for colour in bar.colours()])
    mapping = ScalarMappable(Normalize(bar.scale.low, bar.scale.high), colours)
    pad = 0.02  # as a share of the Axes' height
    if ax.figure.get_layout_engine() is None:  # which would make room for the legend
        pad += min(_LEGEND_ROW_INCHES * legend_rows * ax.figure.dpi / ax.bbox.height, 0.4)
    drawn = ax.figure.colorbar(mapping, ax=ax, location="bottom", shrink=0.65, aspect=24, pad=pad)
    ax.set_anchor("N")  # the colour bar has drawn it down

    ticks = bar.ticks()
    drawn.set_ticks(list(ticks), labels=list(ticks.values()))
    drawn.set_label(bar.scale.label, parse_math=False)
    drawn.ax.spines[:].set_visible(False)
    if drawn.solids:
        drawn.solids.set_edgecolor("face")  # or hairlines show between the steps

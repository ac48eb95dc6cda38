"""Where a drawing goes: back to the caller as a panel, or onto the caller's Axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from adlib.plots.drawing.picture import Drawing
from adlib.plots.figure import Panel, panel_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import TypeVar

    # To a type checker, a call with no ax returns a Panel, and a call with one returns Axes.
    Target = TypeVar("Target", bound=Panel | Axes, default=Panel)

_TALLEST_PANEL = 480
_PIXELS_PER_INCH = 100  # at which a panel's text has the usual size


def available_height(ax: Any) -> float:
    """How tall a picture may be, in a panel's pixels. On Axes, that is what fills them."""
    if ax is None:
        return _TALLEST_PANEL
    _require_axes(ax)
    pixels = _PIXELS_PER_INCH * ax.bbox.height / ax.figure.dpi
    if ax.figure.get_layout_engine():
        pixels = 1.3 * pixels - 75  # it will give us the margins, less a title and a colour bar
    return float(min(max(pixels, 240), 600))


def panel_or_axes(drawing: Drawing, ax: Any) -> Any:
    """Draw on the Axes and return them. If there are none, return a Panel."""
    if ax is None:
        return panel_of(drawing)
    from adlib.plots.rendering.axes import draw_on_axes  # matplotlib is slow to import

    _require_axes(ax)
    draw_on_axes(ax, drawing)
    return ax


def _require_axes(ax: object) -> None:
    from matplotlib.axes import Axes

    if not isinstance(ax, Axes):
        raise ValueError(
            f"ax is a {type(ax).__name__}. Give one Axes, such as the ax of "
            "fig, ax = plt.subplots(), or one entry of a grid of them."
        )

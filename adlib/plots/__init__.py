"""Pictures of networks, circuits, maps and curves, in the colours of the book.

For a still figure, use matplotlib. ``plt.style.use("adlib.plots.book")`` gives it the book's look,
:func:`network`, :func:`circuit` and :func:`city` draw on any Axes that you pass as ``ax``, and
:func:`show` adds a caption. Importing adlib changes none of matplotlib's settings.

With no ``ax``, those three return a panel, as :class:`Chart` does. Panels are drawn without
matplotlib, fast enough for an explorer's scenes. One shows by itself in a notebook, and
:class:`Figure` sets several over a caption.
"""

# The modules in this folder hold the public names. A picture passes through three folders:
#
#     layout/       decides where each location, arc, zone and label goes
#     drawing/      holds the result, as a Drawing: a list of lines, dots and texts
#     rendering/    turns a Drawing into SVG or into matplotlib's artists, and shows it

from adlib.plots import colours
from adlib.plots.axis import Axis
from adlib.plots.chart import Chart
from adlib.plots.diagrams import circuit, network
from adlib.plots.figure import Figure, Panel
from adlib.plots.formatting import number
from adlib.plots.inline import show
from adlib.plots.maps import city
from adlib.plots.scale import Scale

__all__ = [
    "Axis",
    "Chart",
    "Figure",
    "Panel",
    "Scale",
    "circuit",
    "city",
    "colours",
    "network",
    "number",
    "show",
]

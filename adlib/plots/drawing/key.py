"""What stands below a picture to explain it: the key, and the colour bar."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from adlib.network import Floats
from adlib.plots.drawing.marks import WIDTH, Dot, Mark, Path, Text, box
from adlib.plots.drawing.text import text_width
from adlib.plots.formatting import number
from adlib.plots.scale import Scale

KEY_ROW_HEIGHT = 18
COLOUR_BAR_HEIGHT = 48
# A symbol in the key is as opaque as the shape in the chart that it stands for.
AREA_OPACITY = 0.25
BAR_OPACITY = 0.6

_SYMBOL_WIDTH = 18
_COLOUR_BAR_MARGIN = 60
_COLOUR_BAR_STEPS = 30


class Symbol(NamedTuple):
    """The small sample that stands before a label in the key."""

    colour: str
    shape: str  # "line", "dashed", "dot", "ring", "area" or "bar"


@dataclass(frozen=True, eq=False)
class ColourBar:
    """The key to a scale. ``values`` are those in the picture; ``base`` is the middle colour."""

    scale: Scale
    values: Floats
    base: str = "neutral"

    def colours(self) -> list[str]:
        """The colour of each step, from the low end to the high end."""
        steps = np.linspace(self.scale.low, self.scale.high, _COLOUR_BAR_STEPS)
        return [self.scale.colour(value, self.base) for value in steps]

    def ticks(self) -> dict[float, str]:
        """The middle and the ends, with a sign at an end that some values pass."""
        low, high = self.scale.low, self.scale.high
        slack = 0.01 * (high - low)
        signs = {self.scale.middle: ""}
        signs[low] = "≤ " if (self.values < low - slack).any() else ""
        signs[high] = "≥ " if (self.values > high + slack).any() else ""
        return {value: sign + number(value) for value, sign in signs.items()}


def colour_bar_marks(bar: ColourBar, top: float) -> list[Mark]:
    """A colour bar, with its label above it and its ticks below."""
    left, right = _COLOUR_BAR_MARGIN, WIDTH - _COLOUR_BAR_MARGIN
    y = top + 12
    marks: list[Mark] = [Text(WIDTH / 2, y, bar.scale.label, colour="muted")]
    edges = np.linspace(left, right, _COLOUR_BAR_STEPS + 1)
    for k, colour in enumerate(bar.colours()):
        step = box(edges[k], y + 9, edges[k + 1] + 0.5, y + 18)  # overlapping, to leave no gap
        marks.append(Path(step, fill=colour))
    for value, text in bar.ticks().items():
        x = float(np.interp(value, (bar.scale.low, bar.scale.high), (left, right)))
        marks.append(Text(x, y + 27, text, colour="muted", size=11))
    return marks


def key_marks(key: Mapping[str, Symbol], top: float) -> tuple[list[Mark], float]:
    """The key's entries, in as many rows as they need, and the bottom of the last row."""
    marks: list[Mark] = []
    bottom = top
    x = float(WIDTH)  # as if a row were full, so that the first entry starts a new one
    for label, symbol in key.items():
        if x + 24 + text_width(label) > WIDTH:
            x = 4
            bottom += KEY_ROW_HEIGHT
        marks.append(_symbol_mark(symbol, x, bottom - 7))
        marks.append(Text(x + 23, bottom - 7, label, "start"))
        x += 36 + text_width(label)
    return marks, bottom


def _symbol_mark(symbol: Symbol, left: float, y: float) -> Mark:
    colour, shape = symbol
    centre, right = left + _SYMBOL_WIDTH / 2, left + _SYMBOL_WIDTH
    if shape == "dot":
        return Dot(centre, y, 3.5, fill=colour)
    if shape == "ring":
        return Dot(centre, y, 5.5, fill=None, stroke=colour)
    if shape in ("area", "bar"):
        opacity = AREA_OPACITY if shape == "area" else BAR_OPACITY
        return Path(box(left, y - 5, right, y + 5), fill=colour, opacity=opacity)
    return Path([(left, y), (right, y)], colour, 2, dashed=shape == "dashed")

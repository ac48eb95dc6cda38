"""One map of a city, or two side by side, with names in a column beside or between them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from adlib.network import Arc, Floats, Network
from adlib.plots.drawing.marks import WIDTH, Dot, Path, Text, arrow, turned_right
from adlib.plots.drawing.palette import ZONE_OUTLINE
from adlib.plots.drawing.picture import Drawing, Projection
from adlib.plots.drawing.text import wrap
from adlib.plots.formatting import number
from adlib.plots.layout.positions import PLACED_BY_TIME, by_travel_time
from adlib.plots.layout.tooltips import named_value, tooltip
from adlib.plots.scale import Scale

_MARGIN = 10  # above a map, and below it
_HEADING_HEIGHT = 18
_NAMES_WIDTH = 120  # the least that is kept free for the column of names
_NAME_SIZE = 11
_NAME_LINE_HEIGHT = 12.5
_MOST_LARGE_DOTS = 70


class CityMap(Drawing):
    """A drawing with room for one or two maps. A method's ``side`` is 0 or 1, for one of them.

    Parameters
    ----------
    net, title
    headings : one or two str
        The words above each map, which may be empty.
    names : mapping from locations to str
        What ``draw_names`` will write.
    height : float or None
        If None, the picture is as tall as the maps and the names need.
    tallest : float
        The maps are made to fit in this height.
    """

    def __init__(
        self,
        net: Network,
        title: str,
        headings: Sequence[str],
        names: Mapping[Any, str],
        height: float | None,
        tallest: float,
    ) -> None:
        positions = net.positions or dict(zip(net.locations, by_travel_time(net), strict=True))
        corner, (across, up) = _bounds(net, positions)
        heading_height = _HEADING_HEIGHT if any(headings) else 0
        names_width = _NAMES_WIDTH if names else 0
        widest = (WIDTH - 24 - names_width) / len(headings)
        zoom = min(widest / across, (tallest - heading_height - 2 * _MARGIN) / up)
        needed = max(zoom * up + heading_height + 2 * _MARGIN, 26 * len(names), 120)
        super().__init__(title, height or needed)

        self._net = net
        self._positions = positions
        self._headings = headings
        self._names = names
        self._map_width = zoom * across
        self._lefts = _left_edges(len(headings), self._map_width, has_names=bool(names))
        self._shifts = [np.array([left - self._lefts[0], 0]) for left in self._lefts]
        zooms = np.array([zoom, -zoom])
        bottom_left = np.array([self._lefts[0], self.bottom - _MARGIN])
        self.projection = Projection(bottom_left - corner * zooms, zooms)
        if not net.positions:
            self.add_to_key(PLACED_BY_TIME, "muted", "ring")

    def draw_locations(self, side: int, values: Floats, scale: Scale | None) -> None:
        """Draw a map's heading, and each location in the colour of its value."""
        heading = self._headings[side]
        if heading:
            centre = self._lefts[side] + self._map_width / 2
            self.marks.append(Text(centre, self.top + 8, heading, bold=True))
        for location, value in zip(self._net.locations, values.tolist(), strict=True):
            if scale is None:
                self._draw_location(side, location, "neutral")
            elif math.isfinite(value):
                facts = heading, named_value(value, scale)
                self._draw_location(side, location, scale.colour(value), facts)
            else:
                self._draw_location(side, location, "paper")

    def draw_rings(self, side: int, locations: Iterable[Any]) -> None:
        """Ring some locations in the colour of ads, with a dark edge."""
        for location in locations:
            x, y = self._place(side, location)
            self.marks.append(Dot(x, y, 8, fill=None, stroke="ink", width=4.5))
            self.marks.append(Dot(x, y, 8, fill=None, stroke="ad", width=3))

    def draw_arrows(
        self, side: int, amounts: Mapping[Arc, float], colour: str, widest: float | None
    ) -> None:
        """Draw an arrow for each pair of locations. It keeps to its right, and stops short."""
        full_amount = widest or max(amounts.values()) or 1
        t = np.linspace(0.04, 0.96, 11)[:, None]
        for (origin, destination), amount in amounts.items():
            start = self._place(side, origin)
            step = self._place(side, destination) - start
            route = start + t * step + 0.45 * t * (1 - t) * turned_right(step)
            width = 0.6 + 4.4 * min(amount / full_amount, 1)
            words = tooltip(f"{origin}→{destination}", number(amount))
            self.marks += arrow(route, colour, width, tooltip=words)

    def draw_names(self) -> None:
        """Stack the names in a column, each as near the level of its location as it can get."""
        left = self._lefts[0] + self._map_width + 10
        if len(self._lefts) == 2:
            right = self._lefts[1] - 8
            x, anchor = (left + right) / 2, "middle"
        else:
            right = WIDTH - 2
            x, anchor = left + 4, "start"

        wanted = {location: self._place(0, location)[1] for location in self._names}
        from_the_top = sorted(wanted, key=lambda location: wanted[location])
        blocks = [wrap(self._names[name], right - left - 12, _NAME_SIZE) for name in from_the_top]
        heights = np.array([_NAME_LINE_HEIGHT * len(lines) + 5 for lines in blocks])
        levels = _stacked(np.array(sorted(wanted.values())), heights, self.top, self.bottom)

        for location, lines, level in zip(from_the_top, blocks, levels, strict=True):
            self._point_at(0, location, (left, level))
            if len(self._lefts) == 2:
                self._point_at(1, location, (right, level))
            for k, line in enumerate(lines):
                y = level + _NAME_LINE_HEIGHT * (k - (len(lines) - 1) / 2)
                self.marks.append(Text(x, y, line, anchor, size=_NAME_SIZE))

    def _draw_location(
        self, side: int, location: Any, fill: str, facts: Sequence[str] = ()
    ) -> None:
        """Draw a location as a zone if it has an outline, and otherwise as a dot."""
        name = str(location)
        words = tooltip(name, *facts)
        polygons = self._net.outlines.get(location)
        if polygons is None:
            x, y = self._place(side, location)
            radius = 7 if len(self._positions) <= _MOST_LARGE_DOTS else 3
            self.marks.append(Dot(x, y, radius, fill, "muted", 0.8, tooltip=words, place=name))
            return
        for polygon in polygons:
            corners = self._pixels(side, polygon)
            self.marks.append(Path(corners, ZONE_OUTLINE, 0.5, fill, tooltip=words, place=name))

    def _point_at(self, side: int, location: Any, at_name: tuple[float, float]) -> None:
        """Draw a thin line between a location and its name."""
        x, y = self._place(side, location)
        self.marks.append(Path([(x, y), at_name], "ink", 0.6))
        self.marks.append(Dot(x, y, 1.6, "ink"))

    def _place(self, side: int, location: Any) -> Floats:
        return self._pixels(side, self._positions[location])

    def _pixels(self, side: int, positions: ArrayLike) -> Floats:
        return self.projection.pixels(positions) + self._shifts[side]


def _bounds(net: Network, positions: Mapping[Any, ArrayLike]) -> tuple[Floats, Floats]:
    """The bottom left corner of all the positions and outlines, and their width and height."""
    parts = [np.array(list(positions.values()))]
    for polygons in net.outlines.values():
        parts += polygons
    points = np.vstack(parts)
    return points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1e-9)


def _left_edges(count: int, map_width: float, has_names: bool) -> list[float]:
    """Two maps stand at the panel's two sides. One is centred, together with its names."""
    if count == 2:
        return [6, WIDTH - 6 - map_width]
    names_width = 190 if has_names else 0
    return [max((WIDTH - map_width - names_width) / 2, 10)]


def _stacked(wanted: Floats, heights: Floats, top: float, bottom: float) -> Floats:
    """The centres of blocks that keep their order and do not overlap, near the wanted centres."""
    # With no gaps, each centre would lie this far below the top of the stack.
    offsets = np.cumsum(heights) - heights / 2
    # So each block wants the stack to start somewhere. Blocks overlap where those starts decrease.
    starts = wanted - offsets
    pushed_down = np.maximum.accumulate(starts)
    pushed_up = np.minimum.accumulate(starts[::-1])[::-1]
    starts = np.clip((pushed_down + pushed_up) / 2, top, bottom - heights.sum())
    return starts + offsets

"""Put each label where it covers least of what is drawn already."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from adlib.network import Floats
from adlib.plots.drawing.marks import WIDTH, Text
from adlib.plots.drawing.picture import Drawing
from adlib.plots.drawing.text import text_width

_ANGLES = np.pi / 6 * np.array([3, 9, 0, 6, 2, 4, 8, 10, 1, 5, 7, 11])
DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
"""The sides of a point on which to try its label, best first: below, above, right, left, ..."""

_HALF_HEIGHT = 6  # of a label
_PADDING = 3  # a point this close to a label counts as covered
_GRID = np.mgrid[-1:1:9j, -1:1:3j].reshape(2, -1).T  # points all over a label of half-size 1
_LABEL_WEIGHT = 5  # to cover another label is this much worse than to cover a line


class Spots(NamedTuple):
    """Where a label could go, best first: beside each point, in the direction of the same row."""

    points: Floats
    directions: Floats


def spots_around(point: Floats, distances: Sequence[float] = (0,)) -> Spots:
    """Every side of a point, at each of some distances from it."""
    directions = np.tile(DIRECTIONS, (len(distances), 1))
    distance = np.repeat(distances, len(DIRECTIONS))
    return Spots(point + distance[:, None] * directions, directions)


def spots_beside(points: Floats, sides: Sequence[Floats]) -> Spots:
    """Each of some points, with each of some sides."""
    return Spots(np.repeat(points, len(sides), axis=0), np.tile(sides, (len(points), 1)))


class LabelPlacer:
    """Writes labels on a drawing. It knows what is drawn only as a cloud of points to avoid."""

    def __init__(self, drawing: Drawing) -> None:
        self._drawing = drawing
        self._occupied: Floats = np.empty((0, 2))

    def avoid(self, points: Floats, weight: int = 1) -> None:
        """Keep later labels off these points, each of which counts ``weight`` times."""
        self._occupied = np.concatenate([self._occupied, np.repeat(points, weight, axis=0)])

    def write(self, text: str, spots: Spots, clearance: float) -> Floats:
        """Write at the first spot that covers least. Return where a line to the label can end."""
        half_size = np.array([text_width(text) / 2, _HALF_HEIGHT])
        centres = self._centres(spots, half_size, clearance)
        best = self._points_covered(centres, half_size).argmin()
        centre = centres[best]
        self._drawing.marks.append(Text(centre[0], centre[1], text, halo=True))
        self.avoid(centre + half_size * _GRID, _LABEL_WEIGHT)
        return np.clip(spots.points[best], centre - half_size - 2, centre + half_size + 2)

    def _centres(self, spots: Spots, half_size: Floats, clearance: float) -> Floats:
        """The label's centre at each spot, clear of the spot's point and inside the picture."""
        distances = clearance + np.vecdot(abs(spots.directions), half_size)
        centres = spots.points + spots.directions * distances[:, None]
        top_left = half_size[0] + 1, self._drawing.top + (_HALF_HEIGHT + 1)
        bottom_right = WIDTH - half_size[0] - 1, self._drawing.bottom - (_HALF_HEIGHT + 1)
        return np.clip(centres, top_left, bottom_right)

    def _points_covered(self, centres: Floats, half_size: Floats) -> Floats:
        """How many occupied points the label would cover at each centre."""
        reach_x, reach_y = half_size + _PADDING
        near_in_x = abs(self._occupied[:, 0] - centres[:, 0, None]) < reach_x
        near_in_y = abs(self._occupied[:, 1] - centres[:, 1, None]) < reach_y
        return (near_in_x & near_in_y).sum(axis=1)

"""What the pictures of small and of large networks share."""

from __future__ import annotations

import numpy as np

from adlib.network import Floats, Network
from adlib.plots.drawing.marks import WIDTH
from adlib.plots.drawing.picture import Drawing, Projection


class NetworkDrawing(Drawing):
    """A drawing with a network's positions centred in it, as large as the margins allow.

    Parameters
    ----------
    net, title, height
    positions : array
        An (x, y) for each location.
    margins : pair of float
        The pixels to leave free across and down, each for two sides together.
    stretch : float
        How many times more one direction may be enlarged than the other.

    Attributes
    ----------
    centre : array
        The pixel in the middle of the picture.
    places : array
        The pixel of each location.
    """

    def __init__(
        self,
        net: Network,
        title: str,
        height: float,
        positions: Floats,
        margins: tuple[float, float],
        stretch: float,
    ) -> None:
        super().__init__(title, height)
        self.net = net
        self.centre = np.array([WIDTH / 2, self.top + height / 2])

        room = np.array([WIDTH, height]) - margins
        zoom = room / np.maximum(np.ptp(positions, axis=0), 1e-9)
        zoom = np.minimum(zoom, stretch * zoom.min()) * [1, -1]
        origin = self.centre - zoom * (positions.max(axis=0) + positions.min(axis=0)) / 2
        self.projection = Projection(origin, zoom)
        self.places = self.projection.pixels(positions)

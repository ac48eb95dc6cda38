"""A network that is small enough for every arc, resistor and location to be drawn in full."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from adlib.network import Floats, Network
from adlib.plots.drawing.key import ColourBar
from adlib.plots.drawing.marks import Dot, Path, Text, arrow, length_of, turned_right
from adlib.plots.drawing.picture import USUAL_HEIGHT
from adlib.plots.layout.labels import DIRECTIONS, LabelPlacer, Spots, spots_around, spots_beside
from adlib.plots.layout.links import Arcs, Resistors
from adlib.plots.layout.network_drawing import NetworkDrawing
from adlib.plots.layout.positions import in_a_circle
from adlib.plots.scale import Scale

_RADIUS = 12  # of a location that has its name inside
_LONGEST_INSIDE = 2  # characters: a longer name goes beside a smaller circle
_ROUTE_POINTS = 15
_MIDDLE = _ROUTE_POINTS // 2
_LABEL_POINTS = _MIDDLE + np.array([0, -1, 1, -2, 2, -3, 3, -4, 4])  # of a route, best first
_NO_CURRENT = 1e-6  # of the full width

# The corners of a resistor's zigzag: along its route, and to the side.
_TEETH_ALONG = np.array([-6, -5, -3, -1, 1, 3, 5, 6])
_TEETH_ASIDE = np.array([0, 6, -6, 6, -6, 6, -6, 0])


class SmallNetwork(NetworkDrawing):
    """Draw the arcs or the resistors first, and then call ``draw_locations``."""

    def __init__(self, net: Network, title: str, height: float | None) -> None:
        positions = np.array(list(net.positions.values()) or in_a_circle(net))
        height = height or USUAL_HEIGHT
        super().__init__(net, title, height, positions, margins=(116, 84), stretch=1.35)
        # Labels wait until the locations are drawn, whose names have the first choice of room.
        self._routes: list[Floats] = []
        self._route_labels: Sequence[str] = []
        self._label_clearance = 0

    def draw_arcs(self, arcs: Arcs, tooltips: Sequence[str]) -> None:
        """Draw an arrow for each arc, over a broad band if it is sponsored."""
        self._routes = self._arc_routes()
        self._route_labels = arcs.labels
        self._label_clearance = 6
        for k in arcs.sponsored:
            self.marks.append(Path(self._routes[k], "ad", 13, opacity=0.35))

        colours = self._colour_arcs(arcs)
        widths = _arc_widths(arcs)
        edge = None if arcs.values is None else "muted"  # keeps the pale middle of a scale visible
        for k, route in enumerate(self._routes):
            if arcs.closed[k]:
                self.marks += arrow(route, "muted", 1.1, dashed=True, tooltip=tooltips[k])
            else:
                self.marks += arrow(route, colours[k], widths[k], edge=edge, tooltip=tooltips[k])

    def draw_resistors(
        self,
        resistors: Resistors,
        widest: float | None,
        labels: Sequence[str],
        tooltips: Sequence[str],
    ) -> None:
        """Draw a zigzag for each resistor, as an arrow if it carries a current."""
        pairs = zip(resistors.first, resistors.second, strict=True)
        self._routes = [self._route(i, j, bent=False, gap=0) for i, j in pairs]
        self._route_labels = labels
        self._label_clearance = 11  # clear of the teeth

        shares = np.minimum(resistors.current_shares(widest), 1)
        for k, route in enumerate(self._routes):
            if resistors.conductance[k] == 0:
                self.marks.append(Path(route, "muted", 1, dashed=True, tooltip=tooltips[k]))
            elif shares[k] < _NO_CURRENT:
                self.marks.append(Path(_zigzag(route), "ink", 1.4, tooltip=tooltips[k]))
            else:
                downhill = route if resistors.current[k] > 0 else route[::-1]
                width = 1.2 + 2.2 * shares[k]
                self.marks += arrow(_zigzag(downhill), "flow", width, tooltip=tooltips[k])
                self.add_to_key("current", "flow")

    def draw_locations(self, notes: Mapping[Any, str], tooltips: Sequence[str]) -> None:
        """Draw the locations, then write their names and notes, and last the routes' labels."""
        placer = LabelPlacer(self)
        placer.avoid(np.vstack([_points_covered_by(route) for route in self._routes]))
        rims = self.places[:, None] + _RADIUS * DIRECTIONS
        placer.avoid(rims.reshape(-1, 2), weight=2)

        for location, place, tooltip in zip(self.net.locations, self.places, tooltips, strict=True):
            name_left_over = self._draw_circle(str(location), place, tooltip)
            text = " ".join(filter(None, (name_left_over, notes.get(location))))
            if text:
                placer.write(text, spots_around(place, distances=(0, 10)), _RADIUS + 4)
        for route, text in zip(self._routes, self._route_labels, strict=False):
            if text:
                placer.write(text, self._label_spots(route), self._label_clearance)

    def _draw_circle(self, name: str, place: Floats, tooltip: str) -> str:
        """Draw one location. Return its name if that does not fit inside, and otherwise ""."""
        x, y = place
        if len(name) > _LONGEST_INSIDE:
            self.marks.append(Dot(x, y, _RADIUS / 2, "paper", "ink", tooltip=tooltip))
            return name
        self.marks.append(Dot(x, y, _RADIUS, "paper", "ink", tooltip=tooltip))
        self.marks.append(Text(x, y, name, size=13, bold=True))
        return ""

    def _colour_arcs(self, arcs: Arcs) -> list[str]:
        """Choose each arc's colour, and add a colour bar if the colours stand for values."""
        if arcs.values is None:
            return [arcs.plain_colour] * len(self._routes)
        scale = arcs.scale or Scale.fitted("", arcs.values)
        self.colour_bar = ColourBar(scale, arcs.values)
        return [scale.colour(value) if np.isfinite(value) else "paper" for value in arcs.values]

    def _arc_routes(self) -> list[Floats]:
        """A route for each arc. Two opposite arcs bend apart."""
        ends = list(zip(self.net.tail.tolist(), self.net.head.tolist(), strict=True))
        joined = set(ends)
        return [self._route(i, j, bent=(j, i) in joined, gap=3) for i, j in ends]

    def _route(self, i: int, j: int, bent: bool, gap: float) -> Floats:
        """Points from one location's rim to another's. A bent route keeps to its right."""
        start = self.places[i]
        step = self.places[j] - start
        length = max(length_of(step), 1)
        trim = min((_RADIUS + gap) / length, 0.4)
        t = np.linspace(trim, 1 - trim, _ROUTE_POINTS)[:, None]
        straight = start + t * step
        if not bent:
            return straight
        bulge = 4 + 0.2 * length * t * (1 - t)
        return straight + bulge * (turned_right(step) / length)

    def _label_spots(self, route: Floats) -> Spots:
        """Near the middle: outside a route's bend, or else best on the side far from the centre."""
        chord = route[-1] - route[0]
        right = turned_right(chord / length_of(chord))
        is_bent = (route[_MIDDLE] - route[0]) @ right > 0.5
        if is_bent:
            sides = [right]
        elif (route[_MIDDLE] - self.centre) @ right >= 0:
            sides = [right, -right]
        else:
            sides = [-right, right]
        return spots_beside(route[_LABEL_POINTS], sides)


def _arc_widths(arcs: Arcs) -> Floats:
    """Widths by flow, or else all alike, and broader if their colours have to be read."""
    if arcs.flow is not None:
        return 1 + 5 * np.minimum(arcs.shares, 1)
    return np.full(len(arcs.shares), 1.8 if arcs.values is None else 3.2)


def _points_covered_by(route: Floats) -> Floats:
    """A route's points, those halfway between them, and four round its arrowhead."""
    halfway = (route[1:] + route[:-1]) / 2
    backwards = route[-2] - route[-1]
    head_centre = route[-1] + 9 * backwards / length_of(backwards)
    return np.concatenate([route, halfway, head_centre + 6 * DIRECTIONS[:4]])


def _zigzag(route: Floats) -> Floats:
    """A straight route, with the symbol of a resistor in its middle."""
    start, end = route[0], route[-1]
    length = length_of(end - start)
    forwards = (end - start) / length
    tooth_scale = min(3, length / 22)  # a short route gets narrower teeth
    along = np.outer(_TEETH_ALONG * tooth_scale, forwards)
    aside = np.outer(_TEETH_ASIDE, turned_right(forwards))
    return np.vstack([start, (start + end) / 2 + along + aside, end])

"""A network with too many arcs to draw one by one: the heaviest stand out over all the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from adlib.network import Floats, Indices, Mask, Network
from adlib.plots.drawing.key import ColourBar
from adlib.plots.drawing.marks import WIDTH, Dot, Path, arrow
from adlib.plots.layout.labels import LabelPlacer, spots_around
from adlib.plots.layout.links import Arcs, Resistors
from adlib.plots.layout.network_drawing import NetworkDrawing
from adlib.plots.layout.positions import PLACED_BY_TIME, by_travel_time, with_strays_moved_in
from adlib.plots.scale import Scale

# A network is large if it has more than these.
_FEW_ARCS = 100
_FEW_LABELLED_ARCS = 1_000
_FEW_LOCATIONS = 30

# The most that a picture shows of each kind.
_MOST_LINES = 20_000
_MOST_DOTS = 2_000
_MOST_ARROWHEADS = 25
_MOST_LABELS = 10
_MOST_NAMES = 5

_MOST_AVOIDED = 300  # labels keep off this many of the heaviest lines
_BOLD_COVER = 0.2  # the share of the picture that the bold lines may cover, at a width of 1
_SPARSE = 6  # lines for each location: with no more, as in a map of roads, all can be told apart
_MARGIN = 44


class _Lines(NamedTuple):
    """Arcs or resistors, as the plain lines that stand for them."""

    tail: Indices
    head: Indices
    measure: str  # "flow", "demand", "current" or "conductance"
    shares: Floats  # of the full width
    colours: Sequence[str]
    dashed: Mask
    sponsored: Sequence[int]
    labels: Sequence[str]
    tooltips: Sequence[str]

    @property
    def are_directed(self) -> bool:
        return self.measure != "conductance"


def is_large(net: Network, labelled: bool) -> bool:
    """Whether to draw a LargeNetwork. One who labels the arcs wants to see each, if that can be."""
    arcs = len(net.demand)
    if labelled:
        return arcs > _FEW_LABELLED_ARCS
    return arcs > _FEW_ARCS or len(net.locations) > _FEW_LOCATIONS


class LargeNetwork(NetworkDrawing):
    """Draw the arcs or the resistors first, and then call ``draw_locations``.

    With no ``height``, the picture is as tall as its shape asks for, up to ``tallest``.
    """

    def __init__(self, net: Network, title: str, height: float | None, tallest: float) -> None:
        true_positions = np.array(list(net.positions.values()) or by_travel_time(net))
        positions = with_strays_moved_in(true_positions)
        across, up = np.ptp(positions, axis=0)
        is_narrow = up > 2.5 * across or across > 2.5 * up
        stretch = 2 if is_narrow else 1  # a thin strip shows nothing
        height = height or _natural_height(positions, tallest)
        super().__init__(net, title, height, positions, (_MARGIN, _MARGIN), stretch)

        self._placer = LabelPlacer(self)
        self._traffic = np.zeros(len(net.locations))  # the total share of each location's lines
        if not net.positions:
            self.add_to_key(PLACED_BY_TIME, "ink", "dot")
        strays = np.any(positions != true_positions, axis=1).sum()
        if strays:
            self.add_to_key(f"{strays:,} far off, drawn at the edge", "ink", "dot")

    def draw_arcs(self, arcs: Arcs, tooltips: Sequence[str]) -> None:
        """Draw a line for each arc, as wide as its flow or else its demand."""
        lines = _Lines(
            tail=self.net.tail,
            head=self.net.head,
            measure="demand" if arcs.flow is None else "flow",
            shares=np.nan_to_num(arcs.shares),
            colours=self._colour_arcs(arcs),
            dashed=arcs.closed,
            sponsored=arcs.sponsored,
            labels=arcs.labels,
            tooltips=tooltips,
        )
        self._draw_lines(lines)

    def draw_resistors(
        self,
        resistors: Resistors,
        widest: float | None,
        labels: Sequence[str],
        tooltips: Sequence[str],
    ) -> None:
        """Draw a line for each resistor, as wide as its current or else its conductance."""
        if resistors.has_voltages:
            measure, colour = "current", "flow"
            shares = resistors.current_shares(widest)
        else:
            measure, colour = "conductance", "muted"
            shares = resistors.conductance / (resistors.conductance.max() or 1)
        forwards = resistors.current >= 0
        lines = _Lines(
            tail=np.where(forwards, resistors.first, resistors.second),
            head=np.where(forwards, resistors.second, resistors.first),
            measure=measure,
            shares=np.nan_to_num(shares),
            colours=[colour] * len(shares),
            dashed=resistors.conductance == 0,
            sponsored=[],
            labels=labels,
            tooltips=tooltips,
        )
        self._draw_lines(lines)

    def draw_locations(self, notes: Mapping[Any, str], tooltips: Sequence[str]) -> None:
        """Draw the locations, and name those with a note and the busiest, or all of a few."""
        if len(self.places) <= _MOST_DOTS:
            radius = float(np.clip(16 / np.sqrt(len(self.places)), 0.5, 2))
            for (x, y), tooltip in zip(self.places, tooltips, strict=True):
                self.marks.append(Dot(x, y, radius, "ink", tooltip=tooltip))

        named = self._locations_to_name(notes)
        self._placer.avoid(self.places)
        self._placer.avoid(self.places[named], weight=20)
        for k in named:
            location = self.net.locations[k]
            note = notes.get(location) or ""
            self._name_location(f"{location} {note}".strip(), self.places[k])

    def _locations_to_name(self, notes: Mapping[Any, str]) -> list[int]:
        """Those with a note, and then the busiest."""
        noted = [k for k, location in enumerate(self.net.locations) if notes.get(location)]
        busiest = _largest_first(self._traffic)
        if len(busiest) > _FEW_LOCATIONS:
            stands_out = self._traffic[busiest] > 1.001 * np.median(self._traffic)
            busiest = busiest[stands_out][:_MOST_NAMES]
        return list(dict.fromkeys([*noted, *busiest]))

    def _name_location(self, text: str, place: Floats) -> None:
        """Ring a location, with a line to its name. A long name may have to go far to find room."""
        distances = (0,) if len(text) <= 3 else (0, 14, 30, 50, 75)
        at_label = self._placer.write(text, spots_around(place, distances), clearance=4)
        self.marks.append(Path([place, at_label], "ink", 0.6))
        self.marks.append(Dot(place[0], place[1], 3, "paper", "ink", 1.2))

    def _colour_arcs(self, arcs: Arcs) -> list[str]:
        """Choose each arc's colour, and add a colour bar if the colours stand for values.

        The middle of the scale is grey, since a fine pale line cannot be seen.
        """
        if arcs.values is None:
            return [arcs.plain_colour] * len(arcs.shares)
        scale = arcs.scale or _scale_without_outliers(arcs.values)
        self.colour_bar = ColourBar(scale, arcs.values, "muted")
        return [
            scale.colour(value, "muted") if np.isfinite(value) else "faint" for value in arcs.values
        ]

    def _draw_lines(self, lines: _Lines) -> None:
        """Draw faint lines, then the sponsored and the dashed, and the heaviest on top."""
        np.add.at(self._traffic, lines.tail, lines.shares)
        np.add.at(self._traffic, lines.head, lines.shares)
        start, end = self.places[lines.tail], self.places[lines.head]
        routes = _routes(start, end, lines.are_directed)
        lengths = np.linalg.norm(end - start, axis=1) + 1e-9
        area = float(np.prod(np.ptp(self.places, axis=0) + 20))

        # Dashed lines rank first, so that they are the last to be left out.
        drawn = _largest_first(np.where(lines.dashed, np.inf, lines.shares))[:_MOST_LINES]
        dashed = drawn[lines.dashed[drawn]]
        solid = drawn[~lines.dashed[drawn]]
        bold = self._boldest(solid, lines.shares, lengths / area)
        faint = solid[len(bold) :]
        self._explain_lines(lines, bold=len(bold), faint=len(faint), drawn=len(drawn))

        self.marks += [Path(routes[k], "faint", 0.4) for k in faint]
        self.marks += [Path(routes[k], "ad", 7, opacity=0.5) for k in lines.sponsored]
        for k in dashed:
            self.marks.append(Path(routes[k], "muted", 0.5, dashed=True, tooltip=lines.tooltips[k]))
        widths, opacity = _widths_and_opacity(lines.shares, lengths, bold, area)
        self._draw_bold_lines(lines, bold, routes, widths, opacity)
        self._placer.avoid(routes[bold[:_MOST_AVOIDED]].reshape(-1, 2))
        self._label_lines(lines, routes)

    def _boldest(self, ranked: Indices, shares: Floats, cover: Floats) -> Indices:
        """As many of the heaviest lines as can be told apart. A tie is never split.

        ``cover`` is the share of the picture that each line covers, at a width of 1.
        """
        fitting = int(np.searchsorted(np.cumsum(cover[ranked]), _BOLD_COVER))
        if fitting == len(ranked) or len(ranked) <= _SPARSE * len(self.places):
            return ranked
        first_left_over = shares[ranked[fitting]]
        heavier = ranked[shares[ranked] > first_left_over * (1 + 1e-6)]
        return heavier if len(heavier) else ranked

    def _explain_lines(self, lines: _Lines, bold: int, faint: int, drawn: int) -> None:
        """Say in the key how many lines stand out, and how many are not drawn at all."""
        total = len(lines.shares)
        which = f"the top {bold:,} of {total:,}" if faint else "width"
        colour = "muted" if self.colour_bar else lines.colours[0]
        self.add_to_key(f"{which} by {lines.measure}", colour)
        if drawn < total:
            self.add_to_key(f"{total - drawn:,} more are left out", "faint")

    def _draw_bold_lines(
        self, lines: _Lines, bold: Indices, routes: Floats, widths: Floats, opacity: float
    ) -> None:
        """Draw the heaviest last, and put arrowheads on a few that are far above the usual."""
        for k in bold[::-1]:
            colour, tooltip = lines.colours[k], lines.tooltips[k]
            self.marks.append(Path(routes[k], colour, widths[k], opacity=opacity, tooltip=tooltip))
        if not lines.are_directed:
            return
        usual = np.median(lines.shares)
        for k in bold[:_MOST_ARROWHEADS]:
            if lines.shares[k] > 2 * usual:
                short_of_the_end = routes[k][:-1]  # where many lines meet
                head = arrow(short_of_the_end, lines.colours[k], widths[k] / 2)[-1]
                self.marks.append(head)

    def _label_lines(self, lines: _Lines, routes: Floats) -> None:
        """Write the labels of the heaviest lines that have one."""
        labels = lines.labels
        labelled = [k for k in _largest_first(lines.shares) if k < len(labels) and labels[k]]
        for k in labelled[:_MOST_LABELS]:
            self._placer.write(labels[k], spots_around(routes[k].mean(axis=0)), clearance=3)
        if len(labelled) > _MOST_LABELS:
            self.add_to_key(f"labels on the top {_MOST_LABELS} only", "paper")


def _natural_height(positions: Floats, tallest: float) -> float:
    """The height at which the positions fill the width, within limits."""
    across, up = np.maximum(np.ptp(positions, axis=0), 1e-9)
    return float(np.clip((WIDTH - _MARGIN) * up / across + _MARGIN, 200, tallest))


def _largest_first(numbers: Floats) -> Indices:
    return np.argsort(-numbers, kind="stable")


def _scale_without_outliers(values: Floats) -> Scale:
    """Among thousands of values there are outliers, which would take all the colour."""
    known = values[np.isfinite(values)]
    if known.size:
        known = np.percentile(known, [2, 98])
    return Scale.fitted("", known)


def _routes(start: Floats, end: Floats, directed: bool) -> Floats:
    """The points of each line. A directed one keeps to its right, clear of the one coming back."""
    t = np.linspace(0, 1, 7 if directed else 2)[:, None]
    step = (end - start)[:, None]
    right = step[..., ::-1] * [-1, 1]
    return start[:, None] + t * step + 0.22 * t * (1 - t) * right


def _widths_and_opacity(
    shares: Floats, lengths: Floats, bold: Indices, area: float
) -> tuple[Floats, float]:
    """Make the bold lines thinner and paler the more there are, so that they do not merge."""
    capped = np.minimum(shares, 1)
    full_width = min(0.3 * area / (lengths[bold] @ capped[bold] + 1e-9), 4)
    widths = 0.4 + capped * full_width
    covered = lengths[bold] @ widths[bold]
    strength = float(np.clip(0.6 * area / (covered + 1), 0.05, 1))
    return widths, 0.85 * round(strength, 2)

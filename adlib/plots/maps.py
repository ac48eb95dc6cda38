"""A city's locations on a map."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from adlib._docstrings import fill_docstring
from adlib.network import Arc, Floats, Network
from adlib.plots.drawing.key import ColourBar
from adlib.plots.layout.city_map import CityMap
from adlib.plots.rendering.target import available_height, panel_or_axes
from adlib.plots.scale import Scale

if TYPE_CHECKING:
    from adlib.plots.rendering.target import Target


@fill_docstring
def city(
    net: Network,
    values: ArrayLike | Mapping[str, ArrayLike] | None = None,
    *,
    title: str = "",
    scale: Scale | None = None,
    names: Iterable[Any] | Mapping[Any, str] = (),
    sponsored: Iterable[Any] = (),
    arrows: Mapping[Arc, float] | None = None,
    arrow_colour: str = "flow",
    widest: float | None = None,
    height: float | None = None,
    ax: Target | None = None,
) -> Target:
    """Draw a map of a city, with each location coloured by a number.

    A location is drawn as a zone if it has an outline, and otherwise as a dot. With no positions,
    the dots are placed so that their distances follow the travel times.

    Parameters
    ----------
    %(net)s
    values : array, or mapping from str to arrays, optional
        Numbers that colour the locations, in the order of ``net.locations``. A NaN leaves one
        blank. A mapping from two headings to such arrays gives two maps, side by side.
    %(picture_title)s
    scale : Scale, optional
        The colours of the values. By default a scale is fitted to them.
    names : iterable of locations, or mapping from locations to str
        The locations to name beside the map, or the text to write for each.
    sponsored : iterable of locations
        The locations to ring.
    arrows : mapping from pairs of locations to float, optional
        An arrow is drawn for each (origin, destination) pair, as wide as its amount.
    arrow_colour : str
        The colour of the arrows, as a name from :mod:`adlib.plots.colours`.
    widest : float, optional
        The amount that gets the full width. By default it is the largest.
    height : float, optional
        The height in pixels. By default it follows the shape of the city.
    ax : matplotlib.axes.Axes, optional
        Axes to draw on, in the coordinates of ``net.positions``. Of two maps, the first is in
        those coordinates.

    Returns
    -------
    %(panel_or_axes)s

    Raises
    ------
    ValueError
        If the values are not one for each location, or if a name, a ring or an arrow is for
        something that is not a location.

    See Also
    --------
    adlib.plots.network : The arcs between the locations.

    References
    ----------
    Chapter 12 of the book.

    Examples
    --------
    >>> net = adlib.datasets.manhattan()
    >>> best = adlib.optimal_prices(net)
    >>> adlib.plots.city(net, best.potential, names=["SoHo"], title="Potentials")
    Panel('Potentials')
    """
    tallest = height or available_height(ax)
    maps = _values_by_heading(net, values)
    names = _texts_by_location(names)
    sponsored = list(sponsored)
    arrows = arrows or {}
    _require_locations(net, chain(names, sponsored, chain.from_iterable(arrows)))

    drawing = CityMap(net, title, list(maps), names, height, tallest)
    if values is not None:
        all_values = np.concatenate(list(maps.values()))
        scale = scale or Scale.fitted("", all_values)
        drawing.colour_bar = ColourBar(scale, all_values)
    for side, numbers in enumerate(maps.values()):
        drawing.draw_locations(side, numbers, scale)
        drawing.draw_rings(side, sponsored)
        if arrows:
            drawing.draw_arrows(side, arrows, arrow_colour, widest)
    if names:
        drawing.draw_names()
    return panel_or_axes(drawing, ax)


def _values_by_heading(
    net: Network, values: ArrayLike | Mapping[str, ArrayLike] | None
) -> dict[str, Floats]:
    """The numbers of each map. A map with no heading is under "", and a blank one is all NaN."""
    size = len(net.locations)
    if values is None:
        values = np.full(size, np.nan)
    if not isinstance(values, Mapping):
        values = {"": values}
    maps = {heading: np.asarray(numbers, dtype=float) for heading, numbers in values.items()}
    if len(maps) not in (1, 2) or any(numbers.shape != (size,) for numbers in maps.values()):
        raise ValueError(
            f"values: give one number for each of the {size} locations, in the order of "
            "net.locations, or a mapping from two headings to such arrays."
        )
    return maps


def _texts_by_location(names: Iterable[Any] | Mapping[Any, str]) -> dict[Any, str]:
    if isinstance(names, Mapping):
        return dict(names)
    return {location: str(location) for location in names}


def _require_locations(net: Network, wanted: Iterable[Any]) -> None:
    known = set(net.locations)
    for location in wanted:
        if location not in known:
            raise ValueError(f"{location!r} is not a location. Give one from net.locations.")

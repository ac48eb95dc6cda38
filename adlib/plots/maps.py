"""A city's locations on a map."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import chain, compress
from typing import TYPE_CHECKING, Any

import numpy as np

from adlib._arguments import (
    NUMBER_OR_GAP,
    PerLocation,
    as_text,
    flags_per_location,
    per_location,
    require_network,
)
from adlib._docstrings import fill_docstring
from adlib._series import as_mapping, is_by_arc, is_mask, is_series, marked_keys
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
    values: PerLocation | Mapping[str, PerLocation] | None = None,
    *,
    title: str = "",
    scale: Scale | None = None,
    names: Iterable[Any] | Mapping[Any, str] | None = (),
    sponsored: Iterable[Any] | None = (),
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
    values : array in the order of ``net.locations``, or mapping from locations, optional
        Numbers that colour the locations. A pandas Series is matched by its index, in any order.
        A location that is left out, or NaN, is blank. A mapping from two headings to such values
        gives two maps, side by side.
    %(picture_title)s
    scale : Scale, optional
        The colours of the values. By default a scale is fitted to them.
    names : iterable of locations, or mapping from locations to str
        The locations to name beside the map, or the text to write for each.
    sponsored : iterable of locations, mapping from locations, or array of bool
        The locations to ring, apart from any marked False, 0 or NaN.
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
    require_network(net)
    tallest = height or available_height(ax)
    maps = _values_by_heading(net, values)
    names = {} if names is None else _texts_by_location(net, names)
    sponsored = [] if sponsored is None else _sponsored_locations(net, sponsored)
    arrows = _amounts_by_pair(arrows)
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


def _values_by_heading(net: Network, values: Any) -> dict[str, Floats]:
    """The numbers of each map. A map with no heading is under "", and a blank one is all NaN."""
    if values is None:
        return {"": np.full(len(net.locations), np.nan)}
    if not _has_headings(values):
        return {"": per_location(net, values, "values", np.nan, NUMBER_OR_GAP)}
    if len(values) > 2:
        raise ValueError(f"values has {len(values)} headings. Give at most two, one for each map.")
    return {
        heading: per_location(net, numbers, f"values[{heading!r}]", np.nan, NUMBER_OR_GAP)
        for heading, numbers in values.items()
    }


def _has_headings(values: Any) -> bool:
    """Whether this maps headings to whole maps, and not locations to single numbers."""
    if not isinstance(values, Mapping) or not values:
        return False
    return all(np.iterable(entry) and not isinstance(entry, str) for entry in values.values())


def _is_keyed_by_location(net: Network, value: Any) -> bool:
    """Whether the locations are this argument's keys. A table's column has them as its values."""
    if not is_series(value):
        return isinstance(value, Mapping)
    places = set(net.locations)
    lists_locations = value.dtype.kind != "b" and places.issuperset(value)
    return not lists_locations and not places.isdisjoint(value.index)


def _texts_by_location(net: Network, names: Iterable[Any] | Mapping[Any, str]) -> dict[Any, str]:
    if _is_keyed_by_location(net, names):
        return {place: as_text(text) for place, text in as_mapping(names, "names").items()}
    return {location: str(location) for location in names}


def _sponsored_locations(net: Network, sponsored: Any) -> list[Any]:
    if is_mask(sponsored):
        return list(compress(net.locations, flags_per_location(net, sponsored, "sponsored")))
    if _is_keyed_by_location(net, sponsored):
        return marked_keys(sponsored, "sponsored")
    return list(sponsored)


def _amounts_by_pair(arrows: Any) -> dict[Arc, float]:
    if arrows is None or len(arrows) == 0:
        return {}
    amounts = as_mapping(arrows, "arrows") if is_by_arc(arrows) else {}
    if not amounts or not all(isinstance(pair, tuple) and len(pair) == 2 for pair in amounts):
        raise ValueError("arrows: give a mapping from (origin, destination) pairs to amounts.")
    return amounts


def _require_locations(net: Network, wanted: Iterable[Any]) -> None:
    known = set(net.locations)
    for location in wanted:
        if location not in known:
            raise ValueError(f"{location!r} is not a location. Give one from net.locations.")

"""A network drawn as arcs, or as a circuit of resistors."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from adlib._arguments import (
    NUMBER_OR_GAP,
    PerArc,
    PerLocation,
    flags_per_arc,
    per_arc,
    per_location,
    require_network,
    texts_per_location,
)
from adlib._docstrings import fill_docstring
from adlib._series import is_by_arc, is_mask, marked_keys
from adlib.network import Arc, Floats, Mask, Network
from adlib.plots.layout import links, tooltips
from adlib.plots.layout.large_network import LargeNetwork, is_large
from adlib.plots.layout.small_network import SmallNetwork
from adlib.plots.rendering.target import available_height, panel_or_axes
from adlib.plots.scale import Scale

if TYPE_CHECKING:
    from adlib.plots.rendering.target import Target


@fill_docstring
def network(
    net: Network,
    values: PerArc | None = None,
    *,
    title: str = "",
    scale: Scale | None = None,
    labels: Sequence[str] | Mapping[Arc, str] | str | None = None,
    flow: PerArc | None = None,
    widest: float | None = None,
    closed: PerArc | None = None,
    sponsored: Iterable[Arc] | None = None,
    notes: Mapping[Any, str] | None = None,
    height: float | None = None,
    ax: Target | None = None,
) -> Target:
    """Draw a network's arcs, with colours for numbers such as prices and widths for flows.

    A network with no positions is drawn on a circle. A mapping or a pandas Series is matched to
    the arcs or the locations by its labels, in any order.

    Beyond 100 arcs or 30 locations (1,000 arcs if there are labels), the arcs with the most flow
    or demand are drawn over the rest, which are faint, and only the busiest locations are named.
    With no positions, such a network is laid out by its travel times.

    Parameters
    ----------
    %(net)s
    values : array in arc order, mapping from arcs, or column name, optional
        Numbers that colour the arcs, such as prices. An arc that is left out, or NaN, is blank.
    %(picture_title)s
    scale : Scale, optional
        The colours of the values. By default a scale is fitted to them.
    labels : sequence of str in arc order, mapping from arcs, or str, optional
        Text beside each arc, or a format for the values such as ".2f". A network of up to 14
        arcs shows its values by default, and an empty list hides them.
    flow : array in arc order, mapping from arcs, or column name, optional
        Numbers that set the widths of the arcs. An arc that is left out, or NaN, has 0.
    widest : float, optional
        The flow that gets the full width. By default it is the largest.
    closed : array of bool in arc order, mapping from arcs, or column name, optional
        Which arcs to draw dashed. The key explains the dashes only if there are any.
    sponsored : iterable of arcs, mapping from arcs, or array of bool in arc order, optional
        The (origin, destination) pairs to highlight, apart from any marked False, 0 or NaN. The
        key names them only if there are any.
    notes : mapping from locations to str, optional
        Text beside locations.
    height : float, optional
        The height in pixels. By default it is 250, and a large network's follows its shape.
    %(picture_ax)s

    Returns
    -------
    %(panel_or_axes)s

    Raises
    ------
    ValueError
        If an array does not have one entry for each arc, or a given pair is not an arc.

    See Also
    --------
    adlib.plots.circuit : The same network as a circuit.
    adlib.plots.city : A map, with colours for the locations.

    References
    ----------
    Chapter 1 of the book. For large networks, the book's page on formats and limits.

    Examples
    --------
    >>> net = adlib.examples.triangle()
    >>> best = adlib.optimal_prices(net)
    >>> adlib.plots.network(net, best.price, flow=best.flow, closed=best.closed, title="Prices")
    Panel('Prices')
    """
    require_network(net)
    if values is not None:
        values = per_arc(net, values, "values", missing=np.nan, allowed=NUMBER_OR_GAP)
    if flow is not None:
        flow = per_arc(net, flow, "flow", allowed=NUMBER_OR_GAP)
        flow = np.maximum(np.nan_to_num(flow, posinf=0), 0)
    arcs = links.Arcs(
        values=values,
        scale=scale,
        flow=flow,
        shares=_shares(net.demand if flow is None else flow, widest),
        closed=_closed_arcs(net, closed),
        sponsored=_sponsored_arcs(net, sponsored),
        labels=links.arc_labels(net, labels, values),
    )
    notes = {} if notes is None else texts_per_location(net, notes, "notes")

    may_need_key = sponsored is not None or closed is not None
    drawing = _blank_drawing(net, title, height, ax, bool(arcs.labels), may_need_key)
    drawing.draw_arcs(arcs, tooltips.of_arcs(net, arcs))
    drawing.draw_locations(notes, tooltips.of_locations(net, notes))
    if arcs.sponsored:
        drawing.add_to_key("sponsored", "ad", "bar")
    if arcs.closed.any():
        drawing.add_to_key("closed", "muted", "dashed")
    return panel_or_axes(drawing, ax)


@fill_docstring
def circuit(
    net: Network,
    *,
    title: str = "",
    labels: Mapping[Arc, str] | None = None,
    potential: PerLocation | None = None,
    widest: float | None = None,
    closed: PerArc | None = None,
    notes: Mapping[Any, str] | None = None,
    height: float | None = None,
    ax: Target | None = None,
) -> Target:
    """Draw a network as a circuit, with one resistor for each pair of joined locations.

    A resistor's conductance is demand over travel time, added over the pair's two directions.
    Give each location a voltage to see the currents that flow.

    A large network is drawn as in :func:`network`, with plain lines. Those with the most
    conductance or, given voltages, the most current stand out.

    Parameters
    ----------
    %(net)s
    %(picture_title)s
    labels : mapping from pairs of locations to str, optional
        Text beside the resistors. A pair may be in either order. By default, a circuit of up to
        14 resistors shows their resistances or, given voltages, their currents.
    potential : array in the order of ``net.locations``, or mapping from locations, optional
        The voltage of each location. No current is shown at one that is NaN.
    widest : float, optional
        The current that gets the full width. By default it is the largest.
    closed : array of bool in arc order, mapping from arcs, or column name, optional
        Which arcs to leave out. A pair with none left is drawn as a dashed line.
    notes : mapping from locations to str, optional
        Text beside locations.
    height : float, optional
        The height in pixels. By default it is 250, and a large network's follows its shape.
    %(picture_ax)s

    Returns
    -------
    %(panel_or_axes)s

    Raises
    ------
    ValueError
        If ``potential`` does not have one entry for each location, or ``closed`` for each arc.

    See Also
    --------
    adlib.plots.network : The arcs themselves.
    adlib.effective_resistance : The resistance of the whole circuit between two locations.

    References
    ----------
    Chapter 4 of the book.

    Examples
    --------
    >>> adlib.plots.circuit(adlib.examples.grid(), title="Seven resistors")
    Panel('Seven resistors')
    """
    require_network(net)
    is_open = ~_closed_arcs(net, closed)
    voltages = None
    if potential is not None:
        voltages = per_location(net, potential, "potential", None, NUMBER_OR_GAP)
    resistors = links.resistors_of(net, is_open, voltages)
    if labels is None:
        texts = links.default_labels(resistors)
        tips = tooltips.of_resistors(net, resistors)  # which give those numbers anyway
    else:
        texts = links.given_labels(net, resistors, labels)
        tips = tooltips.of_resistors(net, resistors, texts)
    notes = {} if notes is None else texts_per_location(net, notes, "notes")

    may_need_key = potential is not None or closed is not None
    labelled = labels is not None and len(labels) > 0
    drawing = _blank_drawing(net, title, height, ax, labelled, may_need_key)
    drawing.draw_resistors(resistors, widest, texts, tips)
    drawing.draw_locations(notes, tooltips.of_locations(net, notes, voltages))
    if (resistors.conductance == 0).any():
        drawing.add_to_key("no open arc", "muted", "dashed")
    return panel_or_axes(drawing, ax)


def _blank_drawing(
    net: Network, title: str, height: float | None, ax: Any, labelled: bool, may_need_key: bool
) -> SmallNetwork | LargeNetwork:
    """The kind of drawing that suits the network's size, with its locations laid out."""
    if is_large(net, labelled):
        return LargeNetwork(net, title, height, tallest=available_height(ax))
    drawing = SmallNetwork(net, title, height)
    drawing.keeps_key_row = may_need_key
    return drawing


def _shares(amounts: Floats, widest: float | None) -> Floats:
    """Each amount as a share of the one that gets the full width, by default the largest."""
    return amounts / (widest or amounts.max() or 1)


def _closed_arcs(net: Network, closed: PerArc | None) -> Mask:
    return flags_per_arc(net, False if closed is None else closed, "closed")


def _sponsored_arcs(net: Network, sponsored: Any) -> list[int]:
    """The places of the listed arcs. A mapping or a Series lists the keys that it marks."""
    if sponsored is None:
        return []
    if is_by_arc(sponsored):
        sponsored = marked_keys(sponsored, "sponsored")
    elif is_mask(sponsored):
        return np.flatnonzero(flags_per_arc(net, sponsored, "sponsored")).tolist()
    return [net.index(arc) for arc in sponsored]

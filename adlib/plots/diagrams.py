"""A network drawn as arcs, or as a circuit of resistors."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from adlib._docstrings import fill_docstring
from adlib.network import Arc, Floats, Network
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
    values: ArrayLike | None = None,
    *,
    title: str = "",
    scale: Scale | None = None,
    labels: Sequence[str] | str | None = None,
    flow: ArrayLike | None = None,
    widest: float | None = None,
    closed: ArrayLike | None = None,
    sponsored: Iterable[Arc] | None = None,
    notes: Mapping[Any, str] | None = None,
    height: float | None = None,
    ax: Target | None = None,
) -> Target:
    """Draw a network's arcs, with colours for numbers such as prices and widths for flows.

    A network with no positions is drawn on a circle.

    Beyond 100 arcs or 30 locations (1,000 arcs if there are labels), the arcs with the most flow
    or demand are drawn over the rest, which are faint, and only the busiest locations are named.
    With no positions, such a network is laid out by its travel times.

    Parameters
    ----------
    %(net)s
    values : array in arc order, optional
        Numbers that colour the arcs, such as prices.
    %(picture_title)s
    scale : Scale, optional
        The colours of the values. By default a scale is fitted to them.
    labels : sequence of str in arc order, or str, optional
        Text beside each arc, or a format for the values such as ".2f". A network of up to 14
        arcs shows its values by default.
    flow : array in arc order, optional
        Numbers that set the widths of the arcs.
    widest : float, optional
        The flow that gets the full width. By default it is the largest.
    closed : array of bool in arc order, optional
        Which arcs to draw dashed. The key explains the dashes only if there are any.
    sponsored : iterable of arcs, optional
        The (origin, destination) pairs to highlight. The key names them only if there are any.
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
        If an array does not have one entry for each arc, or a sponsored pair is not an arc.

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
    if values is not None:
        values = _one_for_each_arc(net, values, "values")
    if flow is not None:
        flow = np.maximum(_one_for_each_arc(net, flow, "flow"), 0)
    arcs = links.Arcs(
        values=values,
        scale=scale,
        flow=flow,
        shares=_shares(net.demand if flow is None else flow, widest),
        closed=_closed_flags(net, closed) > 0,
        sponsored=[net.index(arc) for arc in sponsored or ()],
        labels=links.arc_labels(labels, values),
    )
    notes = notes or {}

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
    potential: ArrayLike | None = None,
    widest: float | None = None,
    closed: ArrayLike | None = None,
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
    potential : array, optional
        The voltage of each location, in the order of ``net.locations``.
    widest : float, optional
        The current that gets the full width. By default it is the largest.
    closed : array of bool in arc order, optional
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
    is_open = _closed_flags(net, closed) == 0
    voltages = None if potential is None else _voltages(net, potential)
    resistors = links.resistors_of(net, is_open, voltages)
    if labels is None:
        texts = links.default_labels(resistors)
        tips = tooltips.of_resistors(net, resistors)  # which give those numbers anyway
    else:
        texts = links.given_labels(net, resistors, labels)
        tips = tooltips.of_resistors(net, resistors, texts)
    notes = notes or {}

    may_need_key = potential is not None or closed is not None
    drawing = _blank_drawing(net, title, height, ax, bool(labels), may_need_key)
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


def _closed_flags(net: Network, closed: ArrayLike | None) -> Floats:
    """1 for each closed arc, and 0 for each open one."""
    if closed is None:
        return np.zeros(len(net.demand))
    return _one_for_each_arc(net, closed, "closed")


def _one_for_each_arc(net: Network, values: ArrayLike, name: str) -> Floats:
    numbers = np.asarray(values, dtype=float)
    if numbers.shape != net.demand.shape:
        raise ValueError(
            f"{name} has shape {numbers.shape} but the network has {len(net.demand)} arcs. "
            "Give one entry for each arc, in the order of net.arcs."
        )
    return numbers


def _voltages(net: Network, potential: ArrayLike) -> Floats:
    voltages = np.asarray(potential, dtype=float)
    if voltages.shape != (len(net.locations),):
        raise ValueError(
            f"potential has shape {voltages.shape} but the network has {len(net.locations)} "
            "locations. Give one entry for each, in the order of net.locations."
        )
    return voltages

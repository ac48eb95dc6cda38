"""The workbench in a notebook, from which Python reads the edited network back."""

from __future__ import annotations

import unicodedata
from numbers import Real
from typing import TYPE_CHECKING, Any

import anywidget
import numpy as np
import traitlets

from adlib import examples, plots
from adlib._arguments import PerArc, costs, per_arc, require_network
from adlib._docstrings import fill_docstring
from adlib.checks.survey import survey
from adlib.editor import page
from adlib.editor.ads import column_of_ads
from adlib.editor.page import PackedArc, PackedPlace
from adlib.network import Arc, Floats, Network, frozen
from adlib.plots.rendering.output import medium
from adlib.pricing import optimal_prices

if TYPE_CHECKING:
    import pandas as pd

# As in js/city.js.
MOST_LOCATIONS = 120
_LONGEST_NAME = 200


@fill_docstring
class Workbench(anywidget.AnyWidget):
    """An editor of networks in a notebook, whose properties follow the reader's edits.

    Make one with :func:`adlib.workbench`, which checks its arguments.

    Parameters
    ----------
    %(net)s
    cost : float
        The cost at the start, for all the arcs.
    ads : array in arc order
        The ad revenues at the start.

    Examples
    --------
    >>> bench = adlib.workbench(adlib.examples.shuttle(), ad_revenue={(1, 2): 0.4})
    >>> adlib.optimal_prices(bench.network, bench.cost, bench.ad_revenue).price
    array([0.85, 0.55])
    """

    _esm = page.script() + "export default { render: app.render };"
    _css = page.style()

    # js/app.js reads these by name, and sets the last two.
    _classes = traitlets.Unicode(page.CLASSES).tag(sync=True)
    _library: Any = traitlets.Dict().tag(sync=True)
    _city: Any = traitlets.Dict().tag(sync=True)
    _arc = traitlets.Int(-1).tag(sync=True)  # the selected row of the city's "arcs", or -1

    def __init__(self, net: Network, cost: float, ads: Floats) -> None:
        self._original = net
        self._labels = _labels_by_name(net)
        self._source_of_ads: list[str] = []
        city = page.packed(net, cost, ads)
        for place, name in zip(city["places"], self._labels, strict=True):
            place[0] = name
        _size, *how_it_was_read = repr(net).splitlines()
        super().__init__(_library=page.library(net, how_it_was_read), _city=city)

    @property
    def network(self) -> Network:
        """The network as it now stands, without any location that has no arc.

        A location keeps its label until it is renamed. New labels are text, except that whole
        numbers stay numbers in a network that had no others. Further columns are not kept.
        """
        rows = self._rows()
        if not any(row.demand for row in rows):
            raise ValueError("The workbench has no arc with any demand. Draw one first.")
        places = [PackedPlace(*place) for place in self._city["places"]]
        labels = [self._label(place.name) for place in places]
        positions = {label: (at.x, at.y) for label, at in zip(labels, places, strict=True)}
        return Network.from_arrays(
            [labels[row.tail] for row in rows],
            [labels[row.head] for row in rows],
            [row.demand for row in rows],
            [row.travel_time for row in rows],
            positions=positions,
            outlines=_outlines_of_unmoved(self._original, positions),
        )

    @property
    def ad_revenue(self) -> Floats:
        """The ad revenues as they now stand, in the order of ``network.arcs``."""
        revenues = [row.ad_revenue for row in self._rows() if row.demand]
        return frozen(np.array(revenues, dtype=float))

    @property
    def cost(self) -> float:
        """The cost as it now stands."""
        return float(self._city["cost"])

    def checks(self) -> pd.DataFrame:
        """Check all 17 results of the paper on the network as it now stands.

        Results on one arc use the selected one, or else the one with most demand. Results on
        advertisers use the bid and no other ads. They solve for every candidate, and so are
        "not run" on over 300.

        Returns
        -------
        pandas.DataFrame
            A row for each result, with its ``verdict`` and the ``reason`` for it.
        """
        net = self.network
        return survey(net, self.cost, self.ad_revenue, self._arc_to_check(net), self._city["bid"])

    def _note_column_of_ads(self, column: str) -> None:
        """Say which column adlib chose, both here and in the browser."""
        self._source_of_ads = [f"Ads at the start: from the column {column!r}."]
        receipt = [*self._library["receipt"], *self._source_of_ads]
        self._library = self._library | {"receipt": receipt}

    def _rows(self) -> list[PackedArc]:
        """The arcs, mixed with the pairs that have a travel time but no demand."""
        return [PackedArc(*row) for row in self._city["arcs"]]

    def _rows_with_demand(self) -> list[int]:
        """The row of each of ``network.arcs``."""
        return [k for k, row in enumerate(self._rows()) if row.demand > 0]

    def _arc_to_check(self, net: Network) -> Arc:
        """The selected arc, or else the one with most demand."""
        rows = self._rows_with_demand()
        if self._arc in rows:
            return net.arcs[rows.index(self._arc)]
        return net.arcs[int(net.demand.argmax())]

    def _label(self, name: str) -> Any:
        """The label of the location that the browser calls by this name."""
        if name in self._labels:
            return self._labels[name]
        if _is_whole_number(name) and all(type(label) is int for label in self._labels.values()):
            return int(name)
        return name

    def _printed_figure(self) -> plots.Figure:
        """What stands in for the workbench on paper."""
        net = self.network
        best = optimal_prices(net, self.cost, self.ad_revenue)
        prices = plots.network(net, best.price, title="Prices", flow=best.flow)
        currents = plots.circuit(net, title="Currents", potential=best.potential)
        caption = "The workbench starts here. To edit it, open the book's site."
        return plots.Figure(prices, currents, caption=caption)

    def __repr__(self) -> str:
        locations, arcs = len(self._city["places"]), len(self._rows_with_demand())
        size = f"Workbench({locations} locations, {arcs:,} arcs)"
        return "\n  ".join([size, *self._source_of_ads])

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if medium() == "html":
            display({"text/html": standalone_page(self), "text/plain": repr(self)}, raw=True)
        elif medium() == "print":
            display(self._printed_figure())
        else:
            bundle: Any = self._repr_mimebundle_()
            data, metadata = bundle if isinstance(bundle, tuple) else (bundle, {})
            display(data, metadata=metadata, raw=True)


def workbench(
    net: Network | None = None, cost: float = 0.6, ad_revenue: PerArc | None = None
) -> Workbench:
    """Open an editor in which to change a network and watch its best prices follow.

    Leave it last in a notebook cell to see it. Keep it in a variable too, and Python can read
    the edited network back.

    Parameters
    ----------
    net : Network, optional
        The city to start from, with up to 120 locations. By default it is the triangle.
    cost : float
        What it costs to drive a rider for one time slot, on every arc. Money is counted so that
        1 is the most that any rider will pay for a slot. It must be at least 0 and below 1.
    ad_revenue : float, array in arc order, mapping from arcs, or column name, optional
        What advertisers pay the fleet for each time slot of a ride. By default it is the
        network's column with a name such as ``ad_revenue``, ``ad`` or ``Ad revenue``, as when
        the workbench opens a file, or else 0. The workbench shows which column it took, and a
        warning names any other that may hold ads.

    Returns
    -------
    Workbench
        The editor. Its ``network``, ``cost`` and ``ad_revenue`` follow the edits.

    Raises
    ------
    ValueError
        If there are more than 120 locations, if two of their labels are the same as text, or if
        the cost is not one number.

    See Also
    --------
    adlib.explorers.explore : Test one result with sliders, on one of the book's networks.
    adlib.optimal_prices : The best prices of a network of any size.

    References
    ----------
    The book's page on the workbench.

    Examples
    --------
    >>> bench = adlib.workbench(adlib.examples.grid())
    >>> bench.network
    Network(6 locations, 14 arcs)
    >>> bench.checks().verdict["3.3"]
    'holds'
    """
    if net is None:
        net = examples.triangle()
    require_network(net)
    if len(net.locations) > MOST_LOCATIONS:
        raise ValueError(
            f"net has {len(net.locations):,} locations, and the workbench stops at "
            f"{MOST_LOCATIONS}. Merge some, or use optimal_prices, which has no limit."
        )
    if not isinstance(cost, Real):
        raise ValueError("cost: the workbench has one cost for all the arcs. Give a number.")
    checked_cost = float(costs(net, cost)[0])
    column = None
    if ad_revenue is None:
        column = column_of_ads(net)
        ad_revenue = column or 0.0
    bench = Workbench(net, checked_cost, per_arc(net, ad_revenue, "ad_revenue"))
    if column:
        bench._note_column_of_ads(column)
    return bench


def standalone_page(bench: Workbench) -> str:
    """A workbench as HTML that needs neither a kernel nor a request."""
    return page.page(bench._library, bench._city)


def _labels_by_name(net: Network) -> dict[str, Any]:
    """Each location's label, by the name that the browser will know it by."""
    labels: dict[str, Any] = {}
    for label in net.locations:
        name = _tidied_name(label)
        if not 0 < len(name) <= _LONGEST_NAME:
            raise ValueError(
                f"net: the label {name[:40]!r} has {len(name):,} characters, and the workbench "
                f"takes 1 to {_LONGEST_NAME}. Rename that location."
            )
        if name in labels:
            raise ValueError(
                f"net: the workbench would show both {labels[name]!r} and {label!r} as {name!r}, "
                "but its labels must differ. If they are one place, spell them alike. If not, "
                "rename one."
            )
        labels[name] = label
    return labels


def _tidied_name(label: Any) -> str:
    """A label as js/city.js would tidy it, so that it is known again when it comes back.

    Control characters become spaces. Spaces at the ends go, and then those of no width.
    """
    text = "".join(" " if unicodedata.category(c) == "Cc" else c for c in str(label))
    return unicodedata.normalize("NFC", text.strip().strip("\u200b\ufeff"))


def _is_whole_number(name: str) -> bool:
    """Whether a name is a number as Python would write it: "7" is, but "007" is not."""
    return name.isascii() and name.isdecimal() and str(int(name)) == name


def _outlines_of_unmoved(
    original: Network, positions: dict[Any, tuple[float, float]]
) -> dict[Any, tuple[Floats, ...]]:
    """The outlines of the locations that are still where they were."""
    return {
        location: polygons
        for location, polygons in original.outlines.items()
        if positions.get(location) == original.positions.get(location)
    }

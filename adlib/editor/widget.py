"""The workbench in a notebook, from which Python reads the edited network back."""

import unicodedata
from numbers import Real
from typing import TYPE_CHECKING, Any

import anywidget
import numpy as np
import traitlets

from adlib import examples, plots
from adlib._arguments import PerArc, costs, per_arc, require_network
from adlib.checks.survey import survey
from adlib.editor import page
from adlib.network import Floats, Network, frozen, further_columns
from adlib.plots.output import medium
from adlib.pricing import optimal_prices

if TYPE_CHECKING:
    import pandas as pd

MOST_LOCATIONS = 120  # as in js/city.js


class Workbench(anywidget.AnyWidget):
    """What :func:`adlib.workbench` returns. Its properties follow the reader's edits.

    Examples
    --------
    >>> import adlib
    >>> bench = adlib.workbench(adlib.examples.shuttle(), ad_revenue={(1, 2): 0.4})
    >>> adlib.optimal_prices(bench.network, bench.cost, bench.ad_revenue).price
    array([0.85, 0.55])
    """

    _esm = page.script() + "export default { render: app.render };"
    _css = page.style()

    _classes = traitlets.Unicode(page.CLASSES).tag(sync=True)
    _library: Any = traitlets.Dict().tag(sync=True)
    _city: Any = traitlets.Dict().tag(sync=True)
    _arc = traitlets.Int(-1).tag(sync=True)  # the selected row

    def __init__(self, net: Network, cost: float, ads: Floats) -> None:
        self._labels = {_name(place): place for place in net.locations}
        self._original = net
        city = page.packed(net, cost, ads)
        if len(self._labels) < len(net.locations) or not all(
            0 < len(k) <= 200 for k in self._labels
        ):
            raise ValueError(
                "net: as text, the locations' labels must differ, and have 1 to 200 characters."
            )
        for place, name in zip(city["places"], self._labels, strict=True):
            place[0] = name
        super().__init__(_library=page.library(net), _city=city)

    @property
    def network(self) -> Network:
        """The network as it now stands, without any location that has no arc.

        A location keeps its label until it is renamed. New labels are text, except that whole
        numbers stay numbers in a network that had no others. Further columns are not kept.
        """
        places, rows = self._city["places"], self._city["arcs"]
        if not any(row[2] for row in rows):
            raise ValueError("The workbench has no arc with any demand. Draw one first.")
        labels = [self._label(name) for name, *_ in places]
        spots = {label: tuple(place[1:]) for label, place in zip(labels, places, strict=True)}
        old = self._original
        return Network.from_arrays(
            [labels[row[0]] for row in rows],
            [labels[row[1]] for row in rows],
            [row[2] for row in rows],
            [row[3] for row in rows],
            positions=spots,
            outlines={
                k: v for k, v in old.outlines.items() if spots.get(k) == old.positions.get(k)
            },
        )

    @property
    def ad_revenue(self) -> Floats:
        """The ad revenues as they now stand, in the order of ``network.arcs``."""
        return frozen(np.array([row[4] for row in self._city["arcs"] if row[2]], dtype=float))

    @property
    def cost(self) -> float:
        """The cost as it now stands."""
        return float(self._city["cost"])

    def checks(self) -> "pd.DataFrame":
        """All 17 of the paper's results, checked on the network as it now stands.

        The table gives each one's ``verdict`` and its ``reason``. Results on one arc use the
        selected one, or else the one with most demand. Results on advertisers use the bid and no
        other ads. They solve for every candidate, and so are "not run" on over 300.
        """
        net, rows = self.network, self._city["arcs"]
        k = int(net.demand.argmax())
        if 0 <= self._arc < len(rows) and rows[self._arc][2]:
            k = sum(row[2] > 0 for row in rows[: self._arc])
        return survey(net, self.cost, self.ad_revenue, net.arcs[k], self._city["bid"])

    def _label(self, name: str) -> Any:
        numbered = all(type(label) is int for label in self._labels.values())
        is_number = numbered and name.isascii() and name.isdecimal() and str(int(name)) == name
        return self._labels.get(name, int(name) if is_number else name)

    def __repr__(self) -> str:
        arcs = sum(row[2] > 0 for row in self._city["arcs"])
        return f"Workbench({len(self._city['places'])} locations, {arcs:,} arcs)"

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if medium() == "html":
            html = page.page(self._library, self._city)
            display({"text/html": html, "text/plain": repr(self)}, raw=True)
        elif medium() == "print":
            net = self.network
            best = optimal_prices(net, self.cost, self.ad_revenue)
            city = plots.network(net, best.price, title="Prices", flow=best.flow)
            circuit = plots.circuit(net, title="Currents", potential=best.potential)
            caption = "The workbench starts here. To edit it, open the book's site."
            display(plots.Figure(city, circuit, caption=caption))
        else:
            bundle: Any = self._repr_mimebundle_()
            data, metadata = bundle if isinstance(bundle, tuple) else (bundle, {})
            display(data, metadata=metadata, raw=True)


def _name(label: Any) -> str:
    """A label as js/city.js would tidy it, so that it is known again when it comes back."""
    text = "".join(" " if unicodedata.category(c) == "Cc" else c for c in str(label))
    return unicodedata.normalize("NFC", text.strip().strip("\u200b\ufeff"))


def workbench(
    net: Network | None = None, cost: float = 0.6, ad_revenue: PerArc | None = None
) -> Workbench:
    """An editor for a network of up to 120 locations. Leave it last in a notebook cell.

    Parameters
    ----------
    net : Network, optional
        By default the triangle.
    cost : float
        One cost for all the arcs.
    ad_revenue : number, array in arc order, mapping from arcs, or column name, optional
        By default the column ``ad_revenue``, which a file from the workbench has, or else 0.

    Examples
    --------
    >>> import adlib
    >>> bench = workbench(adlib.examples.grid())
    >>> bench.network
    Network(6 locations, 14 arcs)
    >>> bench.checks().verdict["3.3"]
    'holds'
    """
    net = examples.triangle() if net is None else net
    require_network(net)
    if len(net.locations) > MOST_LOCATIONS:
        raise ValueError(
            f"net has {len(net.locations):,} locations, and the workbench stops at "
            f"{MOST_LOCATIONS}. Merge some, or use optimal_prices, which has no limit."
        )
    if not isinstance(cost, Real):
        raise ValueError("cost: the workbench has one cost for all the arcs. Give a number.")
    if ad_revenue is None:
        ad_revenue = "ad_revenue" if "ad_revenue" in further_columns(net) else 0.0
    return Workbench(net, float(costs(net, cost)[0]), per_arc(net, ad_revenue, "ad_revenue"))

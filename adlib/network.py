"""A city as a table of arcs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from adlib._display import counted, table_html
from adlib._ends import as_mapping, destination_first
from adlib._rows import checked_numbers, entries, is_by_arc, is_series, number_locations
from adlib.errors import warn

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

Arc: TypeAlias = tuple[Hashable, Hashable]
Floats: TypeAlias = NDArray[Any]  # of float64; the stubs of NumPy lose track of the width
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

_FIELDS = ("origin", "destination", "demand", "travel_time")
_ORDER = "adlib_order"  # the edge attribute that holds an arc's place in net.arcs
_LEAST_ARGUMENTS = 8  # the fields of a Network that have no default


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """The same array, made read-only."""
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A city: its locations, and the demand and travel time between them.

    An arc is an ordered pair of locations between which someone wants to ride. Time is counted
    in slots, of any length that you like. A network cannot be changed once it is made.

    Make one with :meth:`from_arcs`, :meth:`from_arrays`, :meth:`from_networkx` or
    :func:`adlib.read_network`. A row with zero demand is no arc, but its travel time is kept
    for empty vehicles.

    Attributes
    ----------
    locations : tuple
        The labels, in the order in which the arcs first name them.

    References
    ----------
    Chapter 1 of the book.

    Examples
    --------
    >>> net = adlib.Network.from_arcs([("A", "B", 4, 1), ("B", "A", 2, 1.5)])
    >>> net
    Network(2 locations, 2 arcs)
    >>> net.arcs, net.demand
    ((('A', 'B'), ('B', 'A')), array([4., 2.]))
    """

    locations: tuple[Hashable, ...]
    # One entry a row: the arcs first, then the rows with no demand.
    _tails: Indices
    _heads: Indices
    _demands: Floats
    _times: Floats
    _columns: dict[str, NDArray[Any]]
    _positions: dict[Hashable, tuple[float, float]]
    _outlines: dict[Hashable, tuple[Floats, ...]]
    _receipt: tuple[str, ...] = ()  # how a reader understood its file, a line for each choice

    def __new__(cls, *arguments: Any, **keywords: Any) -> Network:
        # pickle and copy give no arguments, and dataclasses.replace gives every field.
        if 0 < len(arguments) + len(keywords) < _LEAST_ARGUMENTS:
            raise ValueError(
                "Network(...) is not called directly. Give Network.from_arcs a list of (origin, "
                "destination, demand, travel_time), or use Network.from_arrays, "
                "Network.from_networkx or adlib.read_network."
            )
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for array in (self._tails, self._heads, self._demands, self._times):
            frozen(array)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()  # a copy's arrays come back writeable

    @classmethod
    def from_arcs(
        cls,
        arcs: Iterable[Sequence[Any]],
        *,
        positions: Mapping[Any, Sequence[float]] | None = None,
    ) -> Network:
        """Build a network from a list with a row for each arc.

        Parameters
        ----------
        arcs : iterable of (origin, destination, demand, travel_time)
            The demand is the number of riders in a time slot who would travel if it were free.
            The travel time is in slots.
        positions : mapping from locations to (x, y), optional
            Where to draw each location.

        Returns
        -------
        Network
            The city, with its arcs in the order given.

        Examples
        --------
        >>> adlib.Network.from_arcs([("Mill", "Quay", 3, 1), ("Quay", "Mill", 1, 1)]).locations
        ('Mill', 'Quay')
        """
        if hasattr(arcs, "columns"):
            raise ValueError("arcs is a table. Read it with adlib.read_network.")
        rows = list(arcs)
        for row in rows:
            if isinstance(row, str) or not hasattr(row, "__len__") or len(row) != 4:
                raise ValueError(
                    f"arcs: the row {row!r} is not (origin, destination, demand, travel_time). "
                    "Give those four for each arc."
                )
        origin, destination, demand, time = ([row[k] for row in rows] for k in range(4))
        return cls.from_arrays(origin, destination, demand, time, positions=positions)

    @classmethod
    def from_arrays(
        cls,
        origin: Iterable[Hashable],
        destination: Iterable[Hashable],
        demand: ArrayLike,
        travel_time: ArrayLike,
        *,
        columns: Mapping[str, ArrayLike] | None = None,
        positions: Mapping[Any, Sequence[float]] | None = None,
        outlines: Mapping[Any, Iterable[ArrayLike]] | None = None,
    ) -> Network:
        """Build a network from four sequences with one entry for each arc.

        Parameters
        ----------
        origin, destination : sequences of hashable labels
            Where each arc starts, and where it ends.
        demand : array, or mapping from (origin, destination) pairs
            The riders in a time slot who would travel if it were free.
        travel_time : array, or mapping from (origin, destination) pairs
            How long a ride takes, as a number of time slots.
        columns : mapping from names to such arrays or mappings, optional
            Further columns. A per-arc argument can name one, as in ``ad_revenue="bid"``.
        positions : mapping from locations to (x, y), optional
            Where to draw each location.
        outlines : mapping from locations to lists of polygons, optional
            Each location's area on a map. A polygon is an array of (x, y) rows.

        Returns
        -------
        Network
            The city, with its arcs in the order given.

        Examples
        --------
        >>> adlib.Network.from_arrays([1, 2], [2, 1], demand=[3, 1], travel_time=[1, 1]).arcs
        ((1, 2), (2, 1))
        """
        columns = {} if columns is None else dict(columns)
        others = {"destination": destination, "demand": demand, "travel_time": travel_time}
        _warn_if_sorted_apart(origin, others | columns)
        ends_are_plain = not is_series(origin)
        origin, destination = entries(origin), entries(destination)
        if ends_are_plain:
            _warn_if_out_of_order(others | columns, origin, destination)
        _check_lengths(origin, {"destination": destination})
        demand = entries(_in_row_order("demand", demand, origin, destination))
        travel_time = entries(_in_row_order("travel_time", travel_time, origin, destination))
        columns = {
            name: _in_row_order(name, values, origin, destination)
            for name, values in columns.items()
        }
        _check_lengths(origin, {"demand": demand, "travel_time": travel_time})
        _check_lengths(origin, columns)
        for name in columns:
            if name in _FIELDS:
                raise ValueError(f"columns: the name {name!r} is taken. Rename that column.")

        demands = checked_numbers("demand", demand, origin, destination, zero_allowed=True)
        times = checked_numbers("travel_time", travel_time, origin, destination, zero_allowed=False)
        if not demands.any():
            raise ValueError("The network has no arcs. Give at least one row with demand above 0.")

        arcs_first = np.argsort(demands == 0, kind="stable")
        locations, tails, heads = number_locations(origin, destination, arcs_first)
        return cls(
            locations,
            _tails=tails,
            _heads=heads,
            _demands=demands[arcs_first],
            _times=times[arcs_first],
            _positions=_positions_of(locations, positions),
            _columns={name: frozen(np.asarray(columns[name])[arcs_first]) for name in columns},
            _outlines=_outlines_of(locations, outlines),
        )

    @classmethod
    def from_networkx(cls, graph: nx.Graph) -> Network:
        """Build a network from a networkx graph.

        Parameters
        ----------
        graph : networkx.Graph or networkx.DiGraph
            Each edge needs the attributes ``demand`` and ``travel_time``, and any others become
            further columns. An undirected edge gives an arc each way. If every node has a
            ``pos``, those become the positions.

        Returns
        -------
        Network
            The city, with its arcs in the order of the graph's edges. If the graph came from
            :meth:`to_networkx`, they are in their old order, and any new ones follow.

        Examples
        --------
        >>> import networkx as nx
        >>> graph = nx.Graph([("A", "B", {"demand": 2, "travel_time": 1})])
        >>> adlib.Network.from_networkx(graph).arcs
        (('A', 'B'), ('B', 'A'))
        """
        edges = _edges_of(graph)
        attributes = [data for _, _, data in edges]
        taken = (*_FIELDS, _ORDER)
        names = dict.fromkeys(name for data in attributes for name in data if name not in taken)
        columns = {
            name: np.fromiter((data.get(name) for data in attributes), dtype=object)
            for name in names
        }
        positions = dict(graph.nodes(data="pos"))
        all_placed = all(position is not None for position in positions.values())
        return cls.from_arrays(
            origin=[origin for origin, _, _ in edges],
            destination=[destination for _, destination, _ in edges],
            demand=[data["demand"] for data in attributes],
            travel_time=[data["travel_time"] for data in attributes],
            columns=columns,
            positions=positions if all_placed else None,
        )

    @cached_property
    def _size(self) -> int:
        return int(np.count_nonzero(self._demands))

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """The (origin, destination) pairs with demand, in the order given."""
        return tuple(zip(labels(self, self.tail), labels(self, self.head), strict=True))

    @property
    def demand(self) -> Floats:
        """The riders in a time slot who would travel on each arc if it were free, θ."""
        return self._demands[: self._size]

    @property
    def travel_time(self) -> Floats:
        """How many time slots a ride on each arc takes, ξ."""
        return self._times[: self._size]

    @property
    def tail(self) -> Indices:
        """Each arc's origin, as an index into ``locations``."""
        return self._tails[: self._size]

    @property
    def head(self) -> Indices:
        """Each arc's destination, as an index into ``locations``."""
        return self._heads[: self._size]

    @property
    def positions(self) -> Mapping[Hashable, tuple[float, float]]:
        """Where each location is drawn. Empty if the network was given no positions."""
        return MappingProxyType(self._positions)

    @property
    def outlines(self) -> Mapping[Hashable, tuple[Floats, ...]]:
        """Each location's polygons on a map. Empty if the network was given no outlines."""
        return MappingProxyType(self._outlines)

    @cached_property
    def _arc_numbers(self) -> dict[Arc, int]:
        return {arc: k for k, arc in enumerate(self.arcs)}

    def index(self, arc: Arc) -> int:
        """Find the place of an arc in ``arcs``, and so in every array with an entry for each arc.

        Parameters
        ----------
        arc : tuple
            An (origin, destination) pair.

        Returns
        -------
        int
            Its place, counted from 0.

        Examples
        --------
        >>> adlib.examples.triangle().index((2, 3))
        2
        """
        try:
            return self._arc_numbers[tuple(arc) if isinstance(arc, list) else arc]
        except (KeyError, TypeError):
            raise ValueError(
                f"{arc!r} is not an arc of this network. "
                f"Give an (origin, destination) pair from net.arcs, such as {self.arcs[0]!r}."
            ) from None

    def scaled(self, factor: float) -> Network:
        """Multiply every demand by one factor.

        Parameters
        ----------
        factor : float
            A finite number above 0.

        Returns
        -------
        Network
            A new network, which differs only in its demands.

        Examples
        --------
        >>> adlib.examples.shuttle().scaled(10).demand
        array([30., 10.])
        """
        if isinstance(factor, Real):
            with np.errstate(all="ignore"):
                demands = self._demands * float(factor)
            if np.isfinite(demands).all() and (demands[: self._size] > 0).all():
                return replace(self, _demands=demands, _receipt=())
        raise ValueError(f"factor is {factor!r}. Scale demand by a finite number above 0.")

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the network.

        Returns
        -------
        pandas.DataFrame
            A row for each arc, then one for each pair that has only a travel time.
        """
        import pandas as pd

        return pd.DataFrame(
            {
                "origin": labels(self, self._tails),
                "destination": labels(self, self._heads),
                "demand": self._demands,
                "travel_time": self._times,
                **self._columns,
            }
        )

    def to_networkx(self) -> nx.DiGraph:
        """Turn the network into a networkx graph.

        Returns
        -------
        networkx.DiGraph
            An edge for each arc, with every column as an attribute. Pairs that have only a
            travel time are no edges, and go in ``graph.graph["empty_pairs"]``. A graph does not
            keep its edges in the order given, so each has its place as ``adlib_order``.
        """
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from(self.locations)
        nx.set_node_attributes(graph, self._positions, "pos")
        attributes = self.to_frame().drop(columns=["origin", "destination"]).to_dict("records")
        origins, destinations = labels(self, self._tails), labels(self, self._heads)
        edges = list(zip(origins, destinations, attributes, strict=True))
        graph.add_edges_from(edges[: self._size])
        graph.graph["empty_pairs"] = edges[self._size :]
        nx.set_edge_attributes(graph, self._arc_numbers, _ORDER)
        return graph

    def __repr__(self) -> str:
        size = f"{counted(len(self.locations), 'location')}, {counted(self._size, 'arc')}"
        return "\n  ".join([f"Network({size})", *self._receipt])

    def _repr_html_(self) -> str:
        return table_html(repr(self), self.to_frame())


# The rest of adlib reaches into a network only through these functions. As methods they would be
# public, and so kept for good.


class Rows(NamedTuple):
    """Every row of a network: the arcs, and then the pairs that have only a travel time."""

    tail: Indices
    head: Indices
    demand: Floats
    travel_time: Floats


def all_rows(net: Network) -> Rows:
    """The network's rows, those with no demand included."""
    return Rows(net._tails, net._heads, net._demands, net._times)


def further_columns(net: Network) -> Mapping[str, NDArray[Any]]:
    """The columns beyond the usual four, by name. Each has an entry for each of ``all_rows``."""
    return MappingProxyType(net._columns)


def has_arc(net: Network, arc: Hashable) -> bool:
    """Whether this is one of ``net.arcs``."""
    return arc in net._arc_numbers


def labels(net: Network, indices: Indices) -> list[Hashable]:
    """The locations at these places in ``net.locations``."""
    return [net.locations[k] for k in indices.tolist()]


def arc_table(net: Network, **columns: ArrayLike) -> pd.DataFrame:
    """The table of a result: a row for each arc, with its two ends and the given columns."""
    ends = net.to_frame()[["origin", "destination"]]
    return ends.head(len(net.demand)).assign(**columns)


def with_receipt(net: Network, lines: Iterable[str]) -> Network:
    """The same network, which shows these lines and then its busiest arc when it is displayed."""
    k = int(net.demand.argmax())
    origin, destination = net.locations[net.tail[k]], net.locations[net.head[k]]
    demand = np.format_float_positional(net.demand[k], precision=6, fractional=False, trim="-")
    if net.demand[k] >= 1_000:
        demand = f"{net.demand[k]:,.0f}"
    trips = "1 trip" if demand == "1" else f"{demand} trips"
    time = f"travel time {net.travel_time[k]:.3g}"
    busiest = f"Busiest arc: {trips} from {origin} to {destination}, {time}."
    return replace(net, _receipt=(*lines, busiest))


def from_indices(
    locations: tuple[Hashable, ...],
    *,
    tail: Indices,
    head: Indices,
    demand: Floats,
    travel_time: Floats,
) -> Network:
    """A network for a solver's own use. Nothing is checked, so an arc may occur many times."""
    return Network(locations, tail, head, demand, travel_time, {}, {}, {})


def _check_lengths(origin: list[Hashable], columns: Mapping[str, Any]) -> None:
    for name, values in columns.items():
        length = len(entries(values))
        if length != len(origin):
            raise ValueError(
                f"{name} has {length} entries but origin has {len(origin)}. "
                "Give one entry for each arc."
            )


def _warn_if_sorted_apart(origin: Any, columns: Mapping[str, Any]) -> None:
    """Columns are read by position. Warn of a Series that has origin's rows in another order."""
    if not is_series(origin):
        return
    for name, values in columns.items():
        if not is_series(values) or is_by_arc(values) or values.index.equals(origin.index):
            continue
        if set(values.index) == set(origin.index):
            warn(
                f"{name} has the index of origin in another order. It was read by position. If "
                "that is right, give its to_numpy(). If not, give its reindex(origin.index)."
            )


def _warn_if_out_of_order(
    columns: Mapping[str, Any], origin: list[Hashable], destination: list[Hashable]
) -> None:
    """Warn of a Series whose row numbers are shuffled, when origin has none to compare."""
    for name, values in columns.items():
        if not is_series(values) or values.index.dtype.kind not in "iu":
            continue
        lists_an_end = values.index.tolist() in (origin, destination)
        if not (values.index.is_monotonic_increasing or lists_an_end):
            warn(
                f"{name} is a Series whose index is out of order. It was read by position. If "
                "that is right, give its to_numpy(). If not, undo any sorting with sort_index()."
            )
            return


def _in_row_order(name: str, values: Any, origin: list[Any], destination: list[Any]) -> Any:
    """A column that is labelled by pairs of locations, in the order of the rows."""
    if not is_by_arc(values):
        return values
    pairs = list(zip(origin, destination, strict=True))
    if is_series(values) and _is_read_by_position(name, values, pairs):
        return values
    by_pair = as_mapping(values, name)
    for pair in pairs:
        if pair not in by_pair:
            raise ValueError(f"{name} of arc {pair!r} is missing. Give one entry for each arc.")
    strangers = by_pair.keys() - set(pairs)
    if strangers:
        raise ValueError(f"{name}: {strangers.pop()!r} is not an arc. Give one entry for each arc.")
    return [by_pair[pair] for pair in pairs]


def _is_read_by_position(name: str, series: Any, pairs: list[Arc]) -> bool:
    """Whether the tuples in an index are something other than the pairs, in some order."""
    keys = series.index.tolist()
    if keys == pairs or set(keys).isdisjoint(pairs):
        return True
    lean = destination_first(series.index)
    given_backwards = keys == [(j, i) for i, j in pairs] and lean >= 0
    if len(keys) != len(pairs) or (set(keys) == set(pairs) and not given_backwards):
        return False
    if not (given_backwards and lean > 0):
        warn(
            f"{name} is a Series whose index does not follow origin and destination. It was read "
            "by position. If that is right, give its to_numpy(). If not, give its to_dict()."
        )
    return True


def _positions_of(
    locations: tuple[Hashable, ...], given: Mapping[Any, Sequence[float]] | None
) -> dict[Hashable, tuple[float, float]]:
    if given is None or len(given) == 0:
        return {}
    return {place: _position_of(place, given) for place in locations}


def _position_of(place: Hashable, given: Mapping[Any, Sequence[float]]) -> tuple[float, float]:
    if place not in given:
        raise ValueError(f"positions: {place!r} has none. Give each location an (x, y).")
    try:
        x, y, *_ = given[place]
        return float(x), float(y)
    except (TypeError, ValueError):
        raise ValueError(
            f"positions: {place!r} has {given[place]!r}. Give each location an (x, y)."
        ) from None


def _outlines_of(
    locations: tuple[Hashable, ...], given: Mapping[Any, Iterable[ArrayLike]] | None
) -> dict[Hashable, tuple[Floats, ...]]:
    if given is None:
        return {}
    return {
        place: tuple(frozen(np.array(polygon, dtype=float)) for polygon in given[place])
        for place in locations
        if place in given
    }


def _edges_in_arc_order(graph: nx.Graph) -> list[tuple[Hashable, Hashable, dict[str, Any]]]:
    """The edges that ``to_networkx`` made, in their old order, and then any others."""
    edges = graph.to_directed().edges(data=True)
    return sorted(edges, key=lambda edge: float(edge[2].get(_ORDER, np.inf)))


def _edges_of(graph: nx.Graph) -> list[tuple[Hashable, Hashable, dict[str, Any]]]:
    """A graph's directed edges, and then the pairs that ``to_networkx`` put aside."""
    if not hasattr(graph, "to_directed"):
        raise ValueError(f"graph is a {type(graph).__name__}. Give a networkx Graph or DiGraph.")
    edges = _edges_in_arc_order(graph)
    for i, j, data in graph.graph.get("empty_pairs", ()):
        if i in graph and j in graph and not graph.has_edge(i, j):
            edges.append((i, j, data))
    for i, j, data in edges:
        for name in ("demand", "travel_time"):
            if name not in data:
                raise ValueError(f"graph: arc {(i, j)!r} has no {name!r}. Set that attribute.")
    return edges

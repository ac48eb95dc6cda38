"""Read TNTP, the format of the standard test networks of transport research."""

from __future__ import annotations

import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from adlib.errors import like_warnings_as_one, warn
from adlib.network import Floats, Indices, Mask, Network
from adlib.readers.files.decoding import read_text
from adlib.readers.files.walk import one_file
from adlib.readers.inspection import inspected
from adlib.readers.text.cells import cell_text, first_few
from adlib.readers.text.numbers import to_number

MOST_ZONES = 5_000

_TAG = re.compile(r"<(.*?)>(.*)")  # <NUMBER OF ZONES> 24
_ORIGIN = re.compile(r"(?i)origin\s*(\d+)")  # Origin 1
_ENTRY = re.compile(r"(\d+)\s*:\s*([^\s;:]+)\s*;?")  # 2 : 100.0;


class Roads(NamedTuple):
    """What a network file says."""

    times: dict[tuple[int, int], float]  # the least free-flow time of a link between two nodes
    first_through_node: float  # no path passes through a node below this


@like_warnings_as_one()
def read_tntp(network: str | PathLike[str], trips: str | PathLike[str]) -> Network:
    """Read a test network of transport research, such as Sioux Falls, from its TNTP files.

    One file lists the links of a road network, and the other the trips between its zones. The
    zones become the locations, labelled by their numbers, and the trips become the demand.

    Travel time is the shortest free-flow path, in the file's own unit. No path passes through
    a node below FIRST THRU NODE, or along a link whose time is infinite. Trips within a zone, or
    between zones that are no time apart, are left out with a warning. Display the result to see
    its files and its busiest arc.

    Parameters
    ----------
    network : path
        The file of links, usually named like ``SiouxFalls_net.tntp``.
    trips : path
        The file of trips, usually named like ``SiouxFalls_trips.tntp``.

    Returns
    -------
    Network
        The city, with its arcs in the order of the file of trips.

    Raises
    ------
    ValueError
        If a line cannot be read, or two zones have demand and no path between them.

    See Also
    --------
    adlib.read_network : Read a list or a matrix of demands.

    References
    ----------
    The book's page on formats and limits.

    Examples
    --------
    The road from zone 1 to zone 2 leads through node 3, and its two links take 4 and 2.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     roads, trips = pathlib.Path(folder, "net.tntp"), pathlib.Path(folder, "trips.tntp")
    ...     _ = roads.write_text("1 3 900 1 4 ;\\n3 2 900 1 2 ;\\n2 1 900 1 5 ;")
    ...     _ = trips.write_text("Origin 1\\n2 : 50;\\nOrigin 2\\n1 : 30;")
    ...     adlib.read_tntp(roads, trips).travel_time
    array([6., 5.])
    """
    roads = _read_roads(network)
    pairs, demand = _read_demands(trips)
    time = _shortest_times(roads, pairs)

    is_loop = pairs[:, 0] == pairs[:, 1]
    is_wanted = (demand > 0) & ~is_loop
    is_cut_off = is_wanted & (time == np.inf)
    if is_cut_off.any():
        arc = tuple(pairs[is_cut_off][0].tolist())
        raise ValueError(
            f"trips has demand on arc {arc}, but network gives it no path. "
            f"{_why_no_path(roads, pairs[is_cut_off][:1])}"
        )

    has_time = (time > 0) & (time < np.inf)
    is_arc = is_wanted & has_time
    losses = _losses(pairs, demand, is_loop, is_instant=is_wanted & ~has_time)
    account = f"of {demand.sum():,.10g} trips: {'; '.join(losses)}."
    if not is_arc.any():
        raise ValueError(f"No arc is left, {account} Give the links their free-flow times.")
    if losses:
        warn(f"Left out of the network, {account}")

    # A pair of locations with no demand keeps its time, for empty vehicles.
    joins_locations = np.isin(pairs, pairs[is_arc]).all(axis=1)
    kept = has_time & ~is_loop & joins_locations
    net = Network.from_arrays(pairs[kept, 0], pairs[kept, 1], demand[kept], time[kept])
    receipt = [
        f"Read from {Path(trips).name}, a TNTP file with the demand from each Origin.",
        f"Travel times from {Path(network).name}: the shortest paths by free-flow time.",
    ]
    return inspected(net, f"{Path(network).name} with {Path(trips).name}", receipt, within={})


def _why_no_path(roads: Roads, pair: NDArray[np.int64]) -> str:
    """The cause and the fix, for the one pair in ``pair``. Each obstacle is lifted in turn."""
    all_open = roads._replace(times=dict.fromkeys(roads.times, 1.0))
    if _shortest_times(all_open, pair)[0] < np.inf:
        endless = [str(link) for link, time in roads.times.items() if time == np.inf]
        return (
            "Every route uses a link whose free-flow time is inf, and such a link is closed: "
            f"{first_few(endless)}. Give those links a finite time, such as 0 for one that only "
            "connects a zone to the roads."
        )
    if _shortest_times(all_open._replace(first_through_node=0), pair)[0] < np.inf:
        return (
            f"Every route passes through a node below FIRST THRU NODE, which is "
            f"{roads.first_through_node:.0f}. If routes may do so, set it to 1."
        )
    return "Check that the files belong together, or set that demand to 0."


def _losses(pairs: NDArray[np.int64], demand: Floats, is_loop: Mask, is_instant: Mask) -> list[str]:
    """The trips that make no arc, in words."""
    losses = []
    if demand[is_loop].any():
        losses.append(f"{demand[is_loop].sum():,.10g} stay within one zone")
    if is_instant.any():
        shown = first_few(str(tuple(pair)) for pair in pairs[is_instant].tolist())
        losses.append(
            f"{demand[is_instant].sum():,.10g} are on the pairs {shown}, with a time of 0"
        )
    return losses


def _data_lines(path: Any, argument: str, tags: dict[str, float]) -> Iterator[tuple[str, str]]:
    """Where each line of data is, and its text. Puts the metadata in ``tags``."""
    with one_file(path, argument) as file:
        text = read_text(file, None)
    for number, line in enumerate(text.splitlines(), start=1):
        line = cell_text(line.partition("~")[0])  # the rest is a comment
        where = f"{argument}: {file.name}, line {number},"
        tag = _TAG.match(line)
        if tag:
            key = " ".join(tag[1].upper().split())
            value = to_number(tag[2].strip(), ".")
            if value is not None:
                tags[key] = value
            elif key == "FIRST THRU NODE":
                raise ValueError(f"{where} reads {line[:60]!r}. Give the number of a node.")
            _refuse_too_many_zones(tags.get("NUMBER OF ZONES", 0))
        elif line:
            yield where, line


def _refuse_too_many_zones(zones: float) -> None:
    if zones > MOST_ZONES:
        raise ValueError(f"There are {zones:,.0f} zones; the limit is {MOST_ZONES:,}. Merge some.")


def _amount(text: str, may_be_infinite: bool = False) -> float:
    """A number of 0 or more. Anything else raises a ValueError, for the caller to explain."""
    number = float(text)
    is_allowed = 0 <= number < np.inf or (may_be_infinite and number == np.inf)
    if not is_allowed:
        raise ValueError(text)
    return number


def _read_roads(path: Any) -> Roads:
    tags: dict[str, float] = {}
    times: dict[tuple[int, int], float] = {}
    count = 0
    for where, line in _data_lines(path, "network", tags):
        try:
            tail, head, _capacity, _length, time = line.replace(";", " ").split()[:5]
            link = int(tail), int(head)
            times[link] = min(_amount(time, may_be_infinite=True), times.get(link, np.inf))
        except ValueError:
            raise ValueError(
                f"{where} reads {line[:60]!r}. A link is two node numbers, a capacity, a length "
                "and a free-flow time of 0 or more. Give the network file first, then the trips."
            ) from None
        count += 1
    if not count or count != tags.get("NUMBER OF LINKS", count):
        raise ValueError(
            f"network has {count:,} links, and declares {tags.get('NUMBER OF LINKS', 0):,.0f}. "
            "Fetch the whole file, or mend NUMBER OF LINKS."
        )
    return Roads(times, tags.get("FIRST THRU NODE", 1))


def _read_demands(path: Any) -> tuple[NDArray[np.int64], Floats]:
    """The pairs of zones that are listed, and the demand of each."""
    tags: dict[str, float] = {}
    demands: dict[tuple[int, int], float] = {}
    origin = None
    for where, line in _data_lines(path, "trips", tags):
        heading = _ORIGIN.match(line)
        if heading:
            origin = int(heading[1])
            line = line[heading.end() :]
        for pair, demand in _entries(where, line, origin):
            if pair in demands:
                raise ValueError(f"{where} repeats the pair {pair}. List each pair once.")
            demands[pair] = demand

    total = sum(demands.values())
    if not total:
        raise ValueError("trips holds no demand. Give the file usually named X_trips.tntp.")
    declared = tags.get("TOTAL OD FLOW", total)
    if abs(total - declared) > 1e-4 * total:
        warn(
            f"trips adds up to {total:,.10g} but declares {declared:,.10g}. "
            "It may have been cut short."
        )
    return np.array(list(demands)), np.array(list(demands.values()))


def _entries(where: str, line: str, origin: int | None) -> list[tuple[tuple[int, int], float]]:
    """Each pair on a line of the file of trips, with its demand."""
    try:
        other_text = _ENTRY.sub("", line).strip()
        if origin is None or other_text:
            raise ValueError(line)
        return [((origin, int(zone)), _amount(demand)) for zone, demand in _ENTRY.findall(line)]
    except ValueError:
        raise ValueError(
            f"{where} reads {line[:60]!r}. Give 'Origin 1', then entries like '2 : 100.0;'."
        ) from None


def _shortest_times(roads: Roads, pairs: NDArray[np.int64]) -> Floats:
    """The least time between each pair of zones, by Dijkstra's algorithm."""
    _refuse_too_many_zones(len(np.unique(pairs)))
    links = np.array(list(roads.times))
    nodes = np.union1d(links, pairs)

    def arriving_at(node: NDArray[np.int64]) -> Indices:
        return np.searchsorted(nodes, node)

    def leaving(node: NDArray[np.int64]) -> Indices:
        # The links out of a node that paths may not cross start from a copy with no way in.
        vertex = arriving_at(node)
        return np.where(node < roads.first_through_node, vertex + len(nodes), vertex)

    tails = leaving(links[:, 0]).astype(np.int32)
    heads = arriving_at(links[:, 1]).astype(np.int32)
    size = 2 * len(nodes)
    graph = sparse.csr_array((list(roads.times.values()), (tails, heads)), shape=(size, size))

    starts, targets = leaving(pairs[:, 0]), arriving_at(pairs[:, 1])
    order = np.argsort(starts, kind="stable")
    new_start = np.flatnonzero(np.diff(starts[order])) + 1
    time = np.empty(len(pairs))
    for rows in np.split(order, new_start):  # one search serves all the pairs with one origin
        time[rows] = dijkstra(graph, indices=starts[rows[0]])[targets[rows]]
    return time

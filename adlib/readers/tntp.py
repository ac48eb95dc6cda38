"""Read TNTP, the format of the standard test networks of transport research."""

import re
from collections.abc import Iterator
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from adlib.errors import warn
from adlib.network import Floats, Network
from adlib.readers import _encodings, _files, _text

MOST_ZONES = 5_000

_ENTRY = r"(\d+)\s*:\s*([^\s;:]+)\s*;?"


def read_tntp(network: str | PathLike[str], trips: str | PathLike[str]) -> Network:
    """Read a road network and its table of trips. The locations are the zones, by number.

    Travel time is the shortest free-flow path, in the file's own unit. No path passes through
    a node below FIRST THRU NODE, or along a link whose time is infinite. Trips within a zone, or
    between zones that are no time apart, are left out with a warning.

    Parameters
    ----------
    network, trips : path
        The files usually named ``X_net.tntp`` and ``X_trips.tntp``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     roads, trips = pathlib.Path(folder, "net.tntp"), pathlib.Path(folder, "trips.tntp")
    ...     _ = roads.write_text("1 3 900 1 4 ;\\n3 2 900 1 2 ;")
    ...     _ = trips.write_text("Origin 1\\n2 : 50;")
    ...     read_tntp(roads, trips).travel_time
    array([6.])
    """
    links, first_through = _links(network)
    pairs, demand = _demands(trips)
    time = _shortest(links, first_through, pairs)

    loops = pairs[:, 0] == pairs[:, 1]
    wanted = (demand > 0) & ~loops
    if (cut_off := wanted & (time == np.inf)).any():
        raise ValueError(
            f"trips has demand on arc {tuple(pairs[cut_off][0].tolist())}, but network gives it no "
            "path. Check that the files belong together, or set that demand to 0."
        )
    timed = (time > 0) & (time < np.inf)
    arcs, instant = wanted & timed, wanted & ~timed
    left = [f"{demand[loops].sum():,.10g} stay within one zone"] if demand[loops].any() else []
    if instant.any():
        shown = _text.some(str(tuple(pair)) for pair in pairs[instant].tolist())
        left.append(f"{demand[instant].sum():,.10g} are on the pairs {shown}, with a time of 0")
    account = f"of {demand.sum():,.10g} trips: {'; '.join(left)}."
    if not arcs.any():
        raise ValueError(f"No arc is left, {account} Give the links their free-flow times.")
    if left:
        warn(f"Left out of the network, {account}")
    kept = timed & ~loops & np.isin(pairs, pairs[arcs]).all(axis=1)
    return Network.from_arrays(pairs[kept, 0], pairs[kept, 1], demand[kept], time[kept])


def _lines(path: Any, argument: str, tags: dict[str, float]) -> Iterator[tuple[str, str]]:
    """Where each line of data is, and its text. Puts the metadata in ``tags``."""
    with _files.one_file(path, argument) as file:
        text = _encodings.read_text(file, None)
    for number, line in enumerate(text.splitlines(), 1):
        line = _text.clean(line.partition("~")[0])
        where = f"{argument}: {file.name}, line {number},"
        if tag := re.match(r"<(.*?)>(.*)", line):
            key, value = " ".join(tag[1].upper().split()), _text.to_number(tag[2].strip(), ".")
            if value is not None:
                tags[key] = value
            elif key == "FIRST THRU NODE":
                raise ValueError(f"{where} reads {line[:60]!r}. Give the number of a node.")
            _refuse_beyond_limit(tags.get("NUMBER OF ZONES", 0))
        elif line:
            yield where, line


def _refuse_beyond_limit(zones: float) -> None:
    if zones > MOST_ZONES:
        raise ValueError(f"There are {zones:,.0f} zones; the limit is {MOST_ZONES:,}. Merge some.")


def _amount(text: str, endless: bool = False) -> float:
    if not (number := float(text)) >= 0 or (number == np.inf and not endless):
        raise ValueError(text)
    return number


def _links(path: Any) -> tuple[dict[tuple[int, int], float], float]:
    """The least free-flow time of a link between each pair of nodes, and FIRST THRU NODE."""
    tags: dict[str, float] = {}
    links: dict[tuple[int, int], float] = {}
    count = 0
    for where, line in _lines(path, "network", tags):
        try:
            tail, head, _, _, time, *_ = line.replace(";", " ").split()
            link = int(tail), int(head)
            links[link] = min(_amount(time, endless=True), links.get(link, np.inf))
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
    return links, tags.get("FIRST THRU NODE", 1)


def _demands(path: Any) -> tuple[NDArray[np.int64], Floats]:
    """The pairs of zones that are listed, and the demand of each."""
    tags: dict[str, float] = {}
    demands: dict[tuple[int, int], float] = {}
    origin = None
    for where, line in _lines(path, "trips", tags):
        if start := re.match(r"(?i)origin\s*(\d+)", line):
            origin, line = int(start[1]), line[start.end() :]
        try:
            if origin is None or re.sub(_ENTRY, "", line).strip():
                raise ValueError(line)
            entries = [((origin, int(j)), _amount(x)) for j, x in re.findall(_ENTRY, line)]
        except ValueError:
            raise ValueError(
                f"{where} reads {line[:60]!r}. Give 'Origin 1', then entries like '2 : 100.0;'."
            ) from None
        for pair, demand in entries:
            if pair in demands:
                raise ValueError(f"{where} repeats the pair {pair}. List each pair once.")
            demands[pair] = demand
    total = sum(demands.values())
    if not total:
        raise ValueError("trips holds no demand. Give the file usually named X_trips.tntp.")
    if abs(total - tags.get("TOTAL OD FLOW", total)) > 1e-4 * total:
        warn(
            f"trips adds up to {total:,.10g} but declares {tags['TOTAL OD FLOW']:,.10g}. "
            "It may have been cut short."
        )
    return np.array(list(demands)), np.array(list(demands.values()))


def _shortest(
    links: dict[tuple[int, int], float], first_through: float, pairs: NDArray[np.int64]
) -> Floats:
    """The least time between each pair of zones."""
    _refuse_beyond_limit(len(np.unique(pairs)))
    ends = np.array(list(links))
    nodes = np.union1d(ends, pairs)

    def leaving(node: NDArray[np.int64]) -> NDArray[np.intp]:
        # The links out of a node that paths may not cross start from a copy with no way in.
        return np.searchsorted(nodes, node) + len(nodes) * (node < first_through)

    where = (
        leaving(ends[:, 0]).astype(np.int32),
        np.searchsorted(nodes, ends[:, 1]).astype(np.int32),
    )
    roads = sparse.csr_array((list(links.values()), where), shape=(2 * len(nodes),) * 2)
    starts, targets = leaving(pairs[:, 0]), np.searchsorted(nodes, pairs[:, 1])
    order = np.argsort(starts, kind="stable")
    time = np.empty(len(pairs))
    for rows in np.split(order, np.flatnonzero(np.diff(starts[order])) + 1):
        time[rows] = dijkstra(roads, indices=starts[rows[0]])[targets[rows]]
    return time

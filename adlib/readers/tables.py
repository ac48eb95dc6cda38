"""Read origin-destination data: a list of pairs or a matrix, with its travel times."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from adlib.errors import warn
from adlib.network import Network
from adlib.readers import _text
from adlib.readers._pairs import FIELDS, Pairs, read_pairs

_NUMBERS = (int, float, np.number)
_NO_TIME = ("", 0, np.inf)


def read_network(
    source: str | PathLike[str] | pd.DataFrame,
    *,
    travel_time: float | str | PathLike[str] | pd.DataFrame | None = None,
    repeats: Literal["error", "sum"] = "error",
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """Read a list of origins, destinations, demands and travel times, or a matrix of demands.

    Labels from a file stay text. Trips from a place to itself are left out, with a warning.
    Further columns are kept, so that a per-arc argument can name one.

    Parameters
    ----------
    source : path or DataFrame
        CSV, TSV, xlsx or Parquet, which may be compressed. A matrix has its origins down the side
        and its destinations along the top, in any order.
    travel_time : number, path or DataFrame, optional
        One time for all pairs, or a second list or matrix, which is matched by its labels.
    repeats : "error" or "sum"
        With "sum", the demands of a repeated pair add up, and its times are averaged by demand.
    columns : mapping, optional
        The table's own name for any of ``origin``, ``destination``, ``demand`` and
        ``travel_time``, where it is not a usual one.
    sheet : str, optional
        The sheet of ``source``, if several hold tables.
    encoding, decimal : str, optional
        The encoding and the decimal mark, if a file leaves them in doubt.

    Examples
    --------
    >>> table = pd.DataFrame({"From": ["A", "B"], "To": ["B", "A"], "Trips": [3, 1], "Time": 1})
    >>> read_network(table).arcs
    (('A', 'B'), ('B', 'A'))
    >>> matrix = pd.DataFrame([[3, 0], [0, 1]], index=["A", "B"], columns=["B", "A"])
    >>> read_network(matrix, travel_time=1.5).demand
    array([3., 1.])
    """
    given = _text.given_columns(columns, FIELDS)
    if repeats not in ("error", "sum"):
        raise ValueError(f"repeats is {repeats!r}. Give 'error' or 'sum'.")
    is_table = isinstance(travel_time, str | PathLike | pd.DataFrame)
    is_number = isinstance(travel_time, Real) and 0 < float(travel_time) < np.inf
    if not (travel_time is None or is_table or is_number):
        raise ValueError(f"travel_time is {travel_time!r}. Give a number above 0, or a table.")

    values = FIELDS[2:] if travel_time is None else FIELDS[2:3]
    pairs = read_pairs(source, "source", values, given, sheet, encoding, decimal)
    if isinstance(travel_time, str) and travel_time in pairs.further:
        if not Path(travel_time).is_file():
            raise ValueError(
                f"travel_time is {travel_time!r}, which is a column and not a file. "
                f"Give columns={{'travel_time': {travel_time!r}}} in its place."
            )
    if is_table:
        times = read_pairs(travel_time, "travel_time", FIELDS[3:], given, None, encoding, decimal)
        pairs = _with_times(pairs, times)
    elif isinstance(travel_time, Real):
        pairs.fields["travel_time"] = [float(travel_time)] * len(pairs.numbers)

    kept, repeated = _arc_rows(pairs, repeats == "sum")
    _add_up(pairs, repeated)
    origin, destination, demand, time = ([pairs.fields[f][k] for k in kept] for f in FIELDS)
    _text.report_odd_labels(pairs.name, origin + destination)
    more = {key: _array([cells[k] for k in kept]) for key, cells in pairs.further.items()}
    return Network.from_arrays(origin, destination, demand, time, columns=more)


def _keys(pairs: Pairs) -> list[tuple[str, str]]:
    origin, destination = (pairs.fields[end] for end in FIELDS[:2])
    key = {label: _text.key(label) for label in {*origin, *destination}}
    return [(key[i], key[j]) for i, j in zip(origin, destination, strict=True)]


def _with_times(pairs: Pairs, times: Pairs) -> Pairs:
    """Look up each pair's time. A pair that has only a time is kept for empty vehicles."""
    keys, demand, time = _keys(pairs), pairs.fields["demand"], times.fields["travel_time"]
    rows: dict[tuple[str, str], int] = {}
    for k, pair in enumerate(_keys(times)):
        if time[rows.setdefault(pair, k)] != time[k] and pair[0] != pair[1]:
            raise times.fault(k, f"row {times.numbers[rows[pair]]} gives another time. Keep one")
    if pairs.name == times.name and [x or 0 for x in time] == demand:
        raise ValueError(f"travel_time is the same table as source, {pairs.name}. Give another.")

    labels = [*pairs.fields["origin"], *pairs.fields["destination"]]
    places = {_text.key(label): label for label in dict.fromkeys(labels)}
    inside = {pair: k for pair, k in rows.items() if pair[0] in places and pair[1] in places}
    wanted = {pair for pair, trips in zip(keys, demand, strict=True) if trips != 0}
    for (i, j), k in inside.items():
        if i != j and not _is_time(time[k]) and ((i, j) in wanted or time[k] not in _NO_TIME):
            raise times.fault(k, f"the travel time is {time[k]!r}. Give a number above 0")
    for k, (i, j) in enumerate(keys):
        if i != j and i and j and demand[k] != 0 and (i, j) not in rows:
            raise pairs.fault(
                k, f"{times.name} has no such pair. Add it there, with its labels spelt alike"
            )
    if outside := sorted({place for pair in rows for place in pair} - {*places, ""}):
        warn(
            f"Left out of the network: {times.name} has times for places that {pairs.name} lacks "
            f"({_text.some(map(repr, outside))})."
        )
    listed = set(keys)
    spare = [(i, j) for i, j in inside if (i, j) not in listed and i != j and i and j]
    fields = {
        "origin": pairs.fields["origin"] + [places[i] for i, _ in spare],
        "destination": pairs.fields["destination"] + [places[j] for _, j in spare],
        "demand": demand + [0] * len(spare),
        "travel_time": [time[rows[pair]] if pair in rows else "" for pair in keys + spare],
    }
    further = {name: cells + [""] * len(spare) for name, cells in pairs.further.items()}
    return Pairs(pairs.name, pairs.numbers + pairs.numbers[-1:] * len(spare), fields, further)


def _is_time(cell: Any) -> bool:
    return isinstance(cell, _NUMBERS) and bool(0 < cell < np.inf)


def _arc_rows(pairs: Pairs, may_repeat: bool) -> tuple[list[int], dict[int, list[int]]]:
    """Which rows make the network, and the rows that repeat each. Raises for one that is wrong."""
    rows: dict[tuple[Any, Any], int] = {}
    repeated: dict[int, list[int]] = {}
    loops = []
    cells = zip(*(pairs.fields[field] for field in FIELDS), strict=True)
    for k, (origin, destination, demand, time) in enumerate(cells):
        problem = ""
        if origin == "" or destination == "":
            problem = "an end of the arc is blank. Name both ends, or remove the row"
        elif origin == destination:
            loops += [k] * (demand != 0)
        elif demand == 0 and time in _NO_TIME:
            continue  # such a row says only that there is no arc
        elif not (isinstance(demand, _NUMBERS) and 0 <= demand < np.inf):
            problem = f"the demand is {demand!r}. Give a number of 0 or more"
        elif not _is_time(time):
            problem = f"the travel time is {time!r}. Give a number above 0"
        elif (first := rows.setdefault((origin, destination), k)) != k:
            repeated.setdefault(first, [first]).append(k)
            if not may_repeat:
                problem = f"it repeats row {pairs.numbers[first]}. To add them, give repeats='sum'"
        if problem:
            raise pairs.fault(k, problem)
    if loops:
        shown = (f"{pairs.fields['origin'][k]!r} in row {pairs.numbers[k]}" for k in loops)
        warn(
            f"Left out of the network, from {pairs.name}: {len(loops):,} of "
            f"{len(set(pairs.numbers)):,} rows lead from a place to itself ({_text.some(shown)})."
        )
    return list(rows.values()), repeated


def _add_up(pairs: Pairs, repeated: dict[int, list[int]]) -> None:
    """Put the whole of each repeated pair in its first row."""
    demand, time = pairs.fields["demand"], pairs.fields["travel_time"]
    for first, rows in repeated.items():
        weights, times = [demand[k] for k in rows], [time[k] for k in rows]
        demand[first] = sum(weights)
        if len(set(times)) > 1:
            time[first] = np.average(times, weights=weights if demand[first] else None)
    # Whether such a column should add up or be averaged, only its owner knows.
    for name, cells in list(pairs.further.items()):
        if any(cells[k] != cells[first] for first, rows in repeated.items() for k in rows):
            del pairs.further[name]
            warn(
                f"Left out of the network, from {pairs.name}: the column {name!r}, which differs "
                "between the rows of a repeated pair. To keep it, give those rows one value."
            )


def _array(cells: list[Any]) -> Any:
    """A further column: numbers if it can be, with NaN for a blank."""
    if all(isinstance(cell, int | float) or cell == "" for cell in cells):
        return np.array([np.nan if cell == "" else cell for cell in cells])
    return np.fromiter((None if cell == "" else cell for cell in cells), dtype=object)

"""Read origin-destination data: a list of pairs or a matrix, with its travel times."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from adlib.errors import like_warnings_as_one
from adlib.network import Network
from adlib.readers.inspection import inspected
from adlib.readers.tables.arcs import network_of, trips_within
from adlib.readers.tables.columns import FIELDS, HOW_TO_GIVE_TIMES, find_columns, header_score
from adlib.readers.tables.corner import find_corner
from adlib.readers.tables.direction import Told
from adlib.readers.tables.grids import read_grid
from adlib.readers.tables.headings import OTHER_AXIS
from adlib.readers.tables.lists import list_pairs
from adlib.readers.tables.matrices import matrix_pairs
from adlib.readers.tables.near_misses import refuse_faulty_matrix
from adlib.readers.tables.pairs import Pairs
from adlib.readers.tables.travel_times import with_times
from adlib.readers.text.cells import cell_text, first_few
from adlib.readers.text.headers import columns_named, find_header, given_columns


@like_warnings_as_one()
def read_network(
    source: str | PathLike[str] | pd.DataFrame,
    *,
    travel_time: float | str | PathLike[str] | pd.DataFrame | None = None,
    origins: Literal["rows", "columns"] | None = None,
    repeats: Literal["error", "sum"] = "error",
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """Read a network from a table of the demand between each pair of places.

    The table is a list or a matrix. A list has a row for each pair, with its origin,
    destination, demand and travel time. Its further columns are kept, so that a per-arc argument
    can name one, as in ``ad_revenue="bid"``. A matrix has its origins down the side and its
    destinations along the top, in any order, unless ``origins`` says otherwise. It holds only
    demands, so give ``travel_time`` too.

    Display the result to see how the table was understood: the column behind each role, or which
    way a matrix runs, and the busiest arc. A choice between two columns gives a warning, and so
    does what no real city has, such as a place that is the sum of the others.

    Labels from a file stay text. Trips from a place to itself are left out, with a warning.

    Parameters
    ----------
    source : path or DataFrame
        The table. A file may be CSV, TSV, xlsx or Parquet, and may be compressed.
    travel_time : float, path or DataFrame, optional
        One time for all pairs, or a second list or matrix, which is matched by its labels.
        Times are in slots. By default they are a column of ``source``.
    origins : {"rows", "columns"}, optional
        Whether the origins of a matrix are its rows or its columns. By default they are its rows,
        unless the names of a DataFrame's axes say otherwise, and any other heading that suggests
        columns gives an error or a warning. It holds for a matrix of times too, except that
        beside a matrix of demands, one with headings of its own follows those.
    repeats : {"error", "sum"}
        What to do if a pair has several rows. With "sum", their demands add up, and their times
        are averaged by demand.
    columns : mapping, optional
        The table's own name for any of ``origin``, ``destination``, ``demand`` and
        ``travel_time``, where it is not a usual one.
    sheet : str, optional
        The sheet of ``source``, if it is a workbook in which several hold tables.
    encoding : str, optional
        The encoding of a text file, such as ``"cp1250"``. By default it is told from the file,
        with a warning if that is a guess.
    decimal : {".", ","}, optional
        The decimal mark. It is needed only if the numbers leave it in doubt, as 1,250 does.

    Returns
    -------
    Network
        The city, with its arcs in the order of the table.

    Raises
    ------
    ValueError
        If the table cannot be read, or could be read in two ways. The message says what to do.

    See Also
    --------
    adlib.read_trips : Read records with a row for each single trip.
    adlib.Network.from_arcs : Build a network from a Python list.

    References
    ----------
    Chapter 12 of the book, and the book's page on formats and limits.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"From": ["A", "B"], "To": ["B", "A"], "Trips": [3, 1], "Time": 1})
    >>> adlib.read_network(table)
    Network(2 locations, 2 arcs)
      Read from a DataFrame, a list with origin from 'From', destination from 'To',
      demand from 'Trips' and travel_time from 'Time'.
      Busiest arc: 3 trips from A to B, travel time 1.

    The same demands, as a matrix:

    >>> matrix = pd.DataFrame([[3, 0], [0, 1]], index=["A", "B"], columns=["B", "A"])
    >>> adlib.read_network(matrix, travel_time=1.5).demand
    array([3., 1.])

    With the origins along the top, the three trips go the other way:

    >>> adlib.read_network(matrix, travel_time=1.5, origins="columns")
    Network(2 locations, 2 arcs)
      Read from a DataFrame, a matrix with origins in its columns, as origins= says.
      Travel time: 1.5 for every pair, as given.
      Busiest arc: 3 trips from B to A, travel time 1.5.
    """
    given = given_columns(columns, FIELDS)
    _check_options(repeats, travel_time, origins)
    read = partial(_read_pairs, given=given, encoding=encoding, decimal=decimal)

    values = ("demand", "travel_time") if travel_time is None else ("demand",)
    pairs = read(source, "source", values, sheet, Told(origins))
    name = pairs.name
    receipt = [f"Read from {pairs.reading}."]
    has_a_matrix = pairs.origins is not None
    if isinstance(travel_time, Real):
        pairs.travel_time = [float(travel_time)] * len(pairs.demand)
        receipt.append(f"Travel time: {float(travel_time):g} for every pair, as given.")
    elif travel_time is not None:
        _refuse_column_as_file(travel_time, pairs)
        told = Told(origins, origins_of_source=pairs.origins)
        times = read(travel_time, "travel_time", ("travel_time",), None, told)
        receipt.append(f"Travel times from {times.reading}.")
        has_a_matrix = has_a_matrix or times.origins is not None
        name = f"{pairs.name} with {times.name}"
        pairs = with_times(pairs, times)
        del times  # it may be large, and the network is still to be built
    if origins and not has_a_matrix:
        raise ValueError(
            f"origins is {origins!r}, but it is for a matrix, and {pairs.name} is a list. Leave "
            "it out. To name a list's column of origins, give columns={'origin': ...}."
        )

    net = network_of(pairs, may_repeat=repeats == "sum")
    if pairs.further:
        receipt.append(f"Further columns: {first_few(map(repr, pairs.further), 10)}.")
    return inspected(net, name, receipt, within=trips_within(pairs))


def _check_options(repeats: Any, travel_time: Any, origins: Any) -> None:
    if origins is not None and not (isinstance(origins, str) and origins in OTHER_AXIS):
        raise ValueError(f"origins is {origins!r}. Give 'rows' or 'columns'.")
    if repeats not in ("error", "sum"):
        raise ValueError(f"repeats is {repeats!r}. Give 'error' or 'sum'.")
    is_table = isinstance(travel_time, str | PathLike | pd.DataFrame)
    is_number = isinstance(travel_time, Real) and 0 < float(travel_time) < np.inf
    if not (travel_time is None or is_table or is_number):
        raise ValueError(f"travel_time is {travel_time!r}. Give a number above 0, or a table.")


def _refuse_column_as_file(travel_time: Any, pairs: Pairs) -> None:
    names_a_column = isinstance(travel_time, str) and travel_time in pairs.further
    if names_a_column and not Path(travel_time).is_file():
        raise ValueError(
            f"travel_time is {travel_time!r}, which is a column and not a file. "
            f"Give columns={{'travel_time': {travel_time!r}}} in its place."
        )


def _read_pairs(
    source: Any,
    argument: str,
    values: tuple[str, ...],
    sheet: str | None,
    told: Told,
    *,
    given: Mapping[str, str],
    encoding: str | None,
    decimal: str | None,
) -> Pairs:
    """Both ends of each pair, and the ``values``: the demand, the travel time, or both."""
    score = partial(header_score, given=given)
    grid = read_grid(source, argument, score, sheet, encoding)

    corner = find_corner(grid.rows, score)
    if corner and len(values) > 1:
        raise ValueError(
            f"{grid.name} is a matrix, and so has no travel times: {HOW_TO_GIVE_TIMES}."
        )
    if corner:
        return matrix_pairs(grid, corner, values[0], decimal, told)

    header_row = find_header(grid.rows, score).row
    header = [cell_text(cell) for cell in grid.rows[header_row]] if grid.rows else []
    if argument != "source":  # the second table may have names of its own
        given = {
            field: name
            for field, name in given.items()
            if field in values or columns_named(header, name)
        }
    if header_score(header, given) < 2:  # a list names both of its ends
        refuse_faulty_matrix(grid, argument, score)
    columns = find_columns(grid.name, header, grid.rows[header_row + 1 :], values, given)
    return list_pairs(grid, header_row, columns, decimal)

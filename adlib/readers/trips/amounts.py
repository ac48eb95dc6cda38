"""Warn of rows that stand for several trips, and of files whose durations are in another unit."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from math import log
from typing import NamedTuple

import numpy as np

from adlib.errors import warn
from adlib.readers.files.database import Table
from adlib.readers.text.headers import letters_of
from adlib.readers.text.roles import DURATIONS
from adlib.readers.trips.columns import Layout
from adlib.readers.trips.data import Block
from adlib.readers.trips.receipt import some_files
from adlib.readers.trips.times import number_sql

# As in "trips", "n_journeys" and "Trip Count". A taxi's "passenger_count" is still one trip.
_COUNT_OF_TRIPS = re.compile(
    r"(n|nb|no|num|number|of|total|od|trip|ride|journey)*"
    r"(trips|rides|journeys|counts?|flows?|demand|volume)"
    r"(count|total|of|trips|rides|journeys)*"
)
_ANOTHER_UNIT = 15  # times as long: more than seasons differ, and less than any two units do
_ORDINARY_TRIP = 900  # seconds
_FEWEST_JUDGED, _MOST_JUDGED = 3, 5_000  # trips of a file


def warn_of_counted_rows(layout: Layout) -> None:
    """Warn if a column that was not used seems to say how many trips each row stands for."""
    table = layout.table
    for k, name in enumerate(table.header):
        if k in layout.roles.values() or not _COUNT_OF_TRIPS.fullmatch(letters_of(name)):
            continue
        count = number_sql(f"c{k}::VARCHAR")
        if table.select_all("1", f"WHERE {count} <> 1 AND isfinite({count}) LIMIT 1"):
            warn(
                f"{table.name}: each row was read as one trip, but {name!r} looks like a count of "
                "trips. If it is not, drop that column. If it is, load the table with pandas, "
                "repeat its rows with frame = frame.take(pd.RangeIndex(len(frame))"
                f".repeat(frame[{name!r}])).drop(columns={name!r}), and give that to read_trips. "
                "Counts that are not whole need a row for each pair of places, and read_network.",
                about=table.name,
            )


class Typical(NamedTuple):
    """The median duration of a file's first trips."""

    layout: Layout
    seconds: float

    @property
    def is_timed(self) -> bool:
        """Whether the file has end times, against which its unit has been checked."""
        return "end_time" in self.layout.roles

    def is_like(self, other: Typical) -> bool:
        return 1 / _ANOTHER_UNIT < self.seconds / other.seconds < _ANOTHER_UNIT


def warn_of_odd_durations(layouts: Sequence[Layout], blocks: Mapping[Table, list[Block]]) -> None:
    """Warn if the trips of some files are many times as long, or as short, as the others'."""
    if len(layouts) < 2:
        return
    files = _typical_durations(layouts, blocks)
    if not files:
        return
    usual = max(files, key=lambda file: _credibility(file, files))
    odd = [file for file in files if not file.is_timed and not file.is_like(usual)]
    if not odd:
        return

    first = odd[0].layout
    column = next(first.name_of(role) for role in DURATIONS if role in first.roles)
    odd_names = [file.layout.table.name for file in odd]
    usual_names = [file.layout.table.name for file in files if file.is_like(usual)]
    warn(
        f"A typical trip lasts {odd[0].seconds:,g} seconds in {some_files(odd_names)}, going by "
        f"{column!r}, but {usual.seconds:,g} seconds in {some_files(usual_names)}. The durations "
        "look to be in different units. Convert them in the files that are wrong, or read the "
        "files separately."
    )


def _typical_durations(
    layouts: Sequence[Layout], blocks: Mapping[Table, list[Block]]
) -> list[Typical]:
    files = []
    for layout in layouts:
        for block in blocks[layout.table]:
            seconds = block["seconds"][:_MOST_JUDGED]
            if len(seconds) >= _FEWEST_JUDGED:
                files.append(Typical(layout, float(np.median(seconds))))
                break
    return files


def _credibility(file: Typical, files: list[Typical]) -> tuple[bool, int, float]:
    """A key that is greatest for the file whose unit is most likely right."""
    alike = [other for other in files if other.is_like(file)]
    return file.is_timed, len(alike), -abs(log(file.seconds / _ORDINARY_TRIP))

"""Say in words how some records were understood."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from adlib._display import counted, listed
from adlib.readers.text.roles import DURATIONS, ENDS, LATITUDES, LONGITUDES, TIMES
from adlib.readers.trips.data import TripData, has_both_ids

_LINES = (
    ("Times", (*TIMES, *DURATIONS)),
    ("Places", ENDS),
    ("Latitudes", LATITUDES),
    ("Longitudes", LONGITUDES),
    ("Repeats", ("trip_id",)),
)
_MOST_FILES_NAMED = 3
_MOST_LAYOUTS_SHOWN = 3
_MOST_COUNTED = 500_000  # trips; among more, the busiest pair is estimated from a sample


def some_files(names: Sequence[str]) -> str:
    """A few files by name, and a count of the rest."""
    if len(names) <= _MOST_FILES_NAMED:
        return listed(names)
    return f"{names[0]} and {len(names) - 1:,} other files"


def column_lines(columns_of_file: Mapping[str, Mapping[str, str]]) -> tuple[str, ...]:
    """The column behind each role. Files with the same columns share their lines."""
    files_with: dict[tuple[str, ...], list[str]] = {}
    for file, columns in columns_of_file.items():
        files_with.setdefault(_lines_of_layout(columns), []).append(file)

    lines = []
    for layout, files in list(files_with.items())[:_MOST_LAYOUTS_SHOWN]:
        lines += [f"Read from {some_files(files)}.", *layout]
    not_shown = len(files_with) - _MOST_LAYOUTS_SHOWN
    if not_shown > 0:
        lines.append(f"Not shown: {counted(not_shown, 'other layout')}.")
    return tuple(lines)


def _lines_of_layout(columns: Mapping[str, str]) -> tuple[str, ...]:
    lines = []
    for title, roles in _LINES:
        parts = [f"{role} from {columns[role]!r}" for role in roles if role in columns]
        if parts:
            lines.append(f"{title}: {', '.join(parts)}.")
    return tuple(lines)


def busiest_pair_lines(data: TripData) -> list[str]:
    """A line for the two different places that most trips join, if the trips have ids."""
    if not data.labels:
        return []
    trips = data.sample(_MOST_COUNTED, seed=0)
    size = len(data.labels)
    joins_two = has_both_ids(trips) & (trips["origin"] != trips["destination"])
    keys = trips["origin"].astype(np.int64) * size + trips["destination"]
    pairs, counts = np.unique(keys[joins_two], return_counts=True)
    if not len(pairs):
        return []

    origin, destination = divmod(int(pairs[counts.argmax()]), size)
    route = f"from {data.labels[origin]} to {data.labels[destination]}"
    if data.count <= _MOST_COUNTED:
        return [f"Busiest pair: {counted(int(counts.max()), 'trip')} {route}."]
    estimate = float(f"{counts.max() * data.count / _MOST_COUNTED:.2g}")
    return [f"Busiest pair, going by a sample: about {estimate:,.0f} trips {route}."]

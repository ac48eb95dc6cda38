"""Find the trips that one file repeats from another, whatever the two files' names and formats."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adlib.errors import warn
from adlib.network import Mask
from adlib.readers.text.cells import first_few
from adlib.readers.text.roles import COORDINATES, ENDS
from adlib.readers.trips.data import Block, TripData

_AT_ONCE = 2_000_000  # trips, unless that would take too many passes
_MOST_PASSES = 32
# Of the trips that two files could share, the part that makes them copies, or earns a warning.
_COPY_SHARE, _WARNING_SHARE, _WARNING_SHARE_BY_MINUTE = 0.99, 0.1, 0.9


class Overlap(NamedTuple):
    """The trips of one file that look like trips of an earlier one."""

    files: tuple[int, int]  # the earlier, and the later
    rows: list[tuple[int, NDArray[np.int32]]]  # each block of the later, with its rows
    share: float  # of the trips that the two could share
    description: str


def repeated(data: TripData, file_of: Sequence[int], names: Sequence[str]) -> list[Mask]:
    """For each block, which trips to leave out. Warns of those, and of doubtful ones.

    Times are often rounded, so two trips can look alike by chance. They count as one only if
    their files agree on 99% of the trips that they could share, hour by hour.
    """
    is_copy = [np.zeros(len(mask), dtype=bool) for mask in data.masks]
    if len(set(file_of)) < 2:
        return is_copy
    hourly = _trips_by_file_and_hour(data, file_of)
    has_trip_ids = "key" in data.blocks[0]

    copies, doubtful = [], []
    for overlap in _overlaps(data, file_of, names, hourly, exact=True):
        if has_trip_ids or overlap.share >= _COPY_SHARE:
            copies.append(overlap)
        elif overlap.share >= _WARNING_SHARE:
            doubtful.append(overlap)
    if not has_trip_ids:  # look again, in case a spreadsheet has dropped the seconds
        judged = {overlap.files for overlap in copies + doubtful}
        for overlap in _overlaps(data, file_of, names, hourly, exact=False):
            if overlap.share >= _WARNING_SHARE_BY_MINUTE and overlap.files not in judged:
                doubtful.append(overlap)

    for overlap in copies:
        for block, rows in overlap.rows:
            is_copy[block][rows] = True
    _warn_of(copies, doubtful)
    return is_copy


def _warn_of(copies: list[Overlap], doubtful: list[Overlap]) -> None:
    if copies:
        cases = first_few([overlap.description for overlap in copies], 20)
        warn(
            f"Left out of the network, as repeats: {cases}. If they are different "
            "trips, name the column that tells them apart as 'trip_id' in columns=."
        )
    if doubtful:
        cases = first_few([overlap.description for overlap in doubtful], 20)
        warn(
            f"Going by their times and places, {cases}. That may be chance, so all were "
            "kept. If a file repeats another, leave it out, or name a 'trip_id' in columns=."
        )


def _trips_by_file_and_hour(data: TripData, file_of: Sequence[int]) -> pd.Series:
    counts = []
    for block, mask in zip(data.blocks, data.masks, strict=True):
        counts.append(pd.Series(block["start"][mask] // 3600).value_counts(sort=False))
    return pd.concat(counts, keys=file_of).groupby(level=[0, 1]).sum()


def _overlaps(
    data: TripData, file_of: Sequence[int], names: Sequence[str], hourly: pd.Series, exact: bool
) -> Iterator[Overlap]:
    """The overlap of each two files that have one."""
    in_shared_hours = hourly[hourly.index.get_level_values(1).duplicated(keep=False)]
    if in_shared_hours.empty:
        return
    rows_of = defaultdict(list)
    for block, rows, earlier in _twins(data, file_of, in_shared_hours, exact):
        rows_of[earlier, file_of[block]].append((block, rows))
    for earlier, later in sorted(rows_of):
        parts = rows_of[earlier, later]
        count = sum(len(rows) for _, rows in parts)
        first, second = hourly.loc[earlier].align(hourly.loc[later], join="inner")
        description = (
            f"{count:,} of the {hourly.loc[later].sum():,} trips of {names[later]} "
            f"are also in {names[earlier]}"
        )
        yield Overlap((earlier, later), parts, count / np.minimum(first, second).sum(), description)


def _twins(
    data: TripData, file_of: Sequence[int], in_shared_hours: pd.Series, exact: bool
) -> Iterator[tuple[int, NDArray[np.int32], int]]:
    """A block, some of its rows, and the earlier file in which each of those has a twin."""
    # To bound the memory, the hours are dealt out to several passes.
    hours = in_shared_hours.index.get_level_values(1).unique()
    passes = min(1 + int(in_shared_hours.sum()) // _AT_ONCE, _MOST_PASSES)
    pass_of_hour = np.full(2**32 // 3600 + 1, -1, dtype=np.int8)
    pass_of_hour[hours] = np.arange(len(hours)) % passes
    pass_of_trip = [
        np.where(mask, pass_of_hour[block["start"] // 3600], -1)
        for block, mask in zip(data.blocks, data.masks, strict=True)
    ]
    for this_pass in range(passes):
        rows = [np.flatnonzero(each == this_pass).astype(np.int32) for each in pass_of_trip]
        frame = _look_alikes(data.blocks, rows, exact)
        frame["file"] = np.asarray(file_of)[frame.block]
        # Two trips that look alike in one file need two twins in another.
        frame["nth"] = frame.groupby(["key", "file"], sort=False).cumcount()
        frame["earlier"] = frame.groupby(["key", "nth"], sort=False).file.transform("first")
        for (k, earlier), part in frame[frame.earlier != frame.file].groupby(["block", "earlier"]):
            yield k, part.row.to_numpy(), earlier


def _look_alikes(
    blocks: Sequence[Block], rows: list[NDArray[np.int32]], exact: bool
) -> pd.DataFrame:
    """The key, the block and the row of each of these trips that shares its key with another."""
    keys = np.concatenate([_key(blocks[k], rows[k], exact) for k in range(len(blocks))])
    block = np.repeat(np.arange(len(rows), dtype=np.int32), [len(part) for part in rows])
    alike = pd.Series(keys).duplicated(keep=False).to_numpy()
    return pd.DataFrame(
        {"key": keys[alike], "block": block[alike], "row": np.concatenate(rows)[alike]}
    )


def _key(block: Block, rows: NDArray[np.int32], exact: bool) -> NDArray[np.uint64]:
    """A hash of each trip. If not ``exact``, it survives a spreadsheet's loss of the seconds."""
    if "key" in block:
        return block["key"][rows]
    start = block["start"][rows]
    parts = [start, np.rint(block["seconds"][rows])] if exact else [start // 60]
    if "origin" in block:
        parts += [block[role][rows] for role in ENDS]
    else:
        parts += [np.rint(block[role][rows].astype(float) * 1e4) for role in COORDINATES]
    key = np.zeros(len(rows), dtype=np.uint64)
    for part in parts:
        key = pd.util.hash_array(key + part.astype(np.int64).view(np.uint64))
    return key

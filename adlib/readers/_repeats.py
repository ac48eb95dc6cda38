"""Find the trips that one file repeats from another, whatever the two files' names and formats."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adlib.errors import warn
from adlib.readers._columns import POINTS, ZONES
from adlib.readers._places import Block
from adlib.readers._text import some
from adlib.readers.trips import Mask

_AT_ONCE = 2_000_000  # trips, unless that would take over 32 passes


def repeated(
    blocks: Sequence[Block], masks: Sequence[Mask], file_of: Sequence[int], names: Sequence[str]
) -> list[Mask]:
    """For each block, which trips to leave out. Warns of those, and of doubtful ones.

    Times are often rounded, so two trips can look alike by chance. They count as one only if
    their files agree on 99% of the trips that they could share, hour by hour.
    """
    copies = [np.zeros(len(mask), dtype=bool) for mask in masks]
    if len(set(file_of)) < 2:
        return copies
    counts = [_by_hour(b["start"][mask]) for b, mask in zip(blocks, masks, strict=True)]
    table = pd.concat(counts, keys=file_of).groupby(level=[0, 1]).sum()
    hours = {file: part.droplevel(0) for file, part in table.groupby(level=0)}
    contested = table[table.index.get_level_values(1).duplicated(keep=False)]
    if contested.empty:
        return copies

    dropped, doubts, judged = [], [], set()
    for exact, least in ((True, 0.1), (False, 0.9))[: 1 if "key" in blocks[0] else 2]:
        twins = list(_twins(blocks, masks, file_of, contested, exact))
        pairs: Counter[tuple[int, int]] = Counter()
        for k, rows, earlier in twins:
            pairs[earlier, file_of[k]] += len(rows)
        for (a, b), n in sorted(pairs.items()):
            share = n / np.minimum(*hours[a].align(hours[b], join="inner")).sum()
            case = f"{n:,} of the {hours[b].sum():,} trips of {names[b]} are also in {names[a]}"
            if exact and (share >= 0.99 or "key" in blocks[0]):
                dropped.append(case)
                for k, rows, earlier in twins:
                    copies[k][rows] |= (earlier, file_of[k]) == (a, b)
            elif share >= least and (a, b) not in judged:
                doubts.append(case)
            if share >= least:
                judged.add((a, b))
    if dropped:
        warn(
            f"Left out of the network, as repeats: {some(dropped, 20)}. If they are different "
            "trips, name the column that tells them apart as 'trip_id' in columns=."
        )
    if doubts:
        warn(
            f"Going by their times and places, {some(doubts, 20)}. That may be chance, so all were "
            "kept. If a file repeats another, leave it out, or name a 'trip_id' in columns=."
        )
    return copies


def _by_hour(starts: NDArray[np.uint32]) -> pd.Series:
    return pd.Series(starts // 3600).value_counts(sort=False)


def _twins(
    blocks: Sequence[Block],
    masks: Sequence[Mask],
    file_of: Sequence[int],
    contested: pd.Series,
    exact: bool,
) -> Iterator[tuple[int, NDArray[np.int32], int]]:
    """A block, some of its rows, and the earlier file in which each of those has a twin."""
    hours = contested.index.get_level_values(1).unique()
    passes = min(1 + int(contested.sum()) // _AT_ONCE, 32)
    turn = np.full(2**32 // 3600 + 1, -1, dtype=np.int8)
    turn[hours] = np.arange(len(hours)) % passes
    turns = [np.where(m, turn[b["start"] // 3600], -1) for b, m in zip(blocks, masks, strict=True)]
    for now in range(passes):
        rows = [np.flatnonzero(t == now).astype(np.int32) for t in turns]
        keys = np.concatenate([_key(b, r, exact) for b, r in zip(blocks, rows, strict=True)])
        block = np.repeat(np.arange(len(rows), dtype=np.int32), [len(r) for r in rows])
        alike = pd.Series(keys).duplicated(keep=False).to_numpy()
        found = {"key": keys, "block": block, "row": np.concatenate(rows)}
        frame = pd.DataFrame({name: values[alike] for name, values in found.items()})
        frame["file"] = np.asarray(file_of)[frame.block]
        # Two trips that look alike in one file need two twins in another.
        frame["nth"] = frame.groupby(["key", "file"], sort=False).cumcount()
        frame["earlier"] = frame.groupby(["key", "nth"], sort=False).file.transform("first")
        for (k, earlier), part in frame[frame.earlier != frame.file].groupby(["block", "earlier"]):
            yield k, part.row.to_numpy(), earlier


def _key(block: Block, rows: NDArray[np.int32], exact: bool) -> NDArray[np.uint64]:
    """A hash of each trip. If not ``exact``, it survives a spreadsheet's loss of the seconds."""
    if "key" in block:
        return block["key"][rows]
    start = block["start"][rows]
    parts = [start, np.rint(block["seconds"][rows])] if exact else [start // 60]
    if ZONES[0] in block:
        parts += [block[role][rows] for role in ZONES]
    else:
        parts += [np.rint(block[role][rows].astype(float) * 1e4) for role in POINTS]
    key = np.zeros(len(rows), dtype=np.uint64)
    for part in parts:
        key = pd.util.hash_array(key + part.astype(np.int64).view(np.uint64))
    return key

"""Gather the usable trips of each file in compact blocks, and account for the other rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from adlib.network import Floats, Mask
from adlib.readers.files.database import Table
from adlib.readers.text.headers import letters_of
from adlib.readers.text.roles import COORDINATES, ENDS
from adlib.readers.trips.clocks import elapsed, local_seconds
from adlib.readers.trips.columns import Layout
from adlib.readers.trips.data import Block, TripData, has_both_ids, take
from adlib.readers.trips.fields import Fields, columns_read
from adlib.readers.trips.geometry import FITTED, Projection, end_sums
from adlib.readers.trips.identity import settle_places
from adlib.readers.trips.repeats import repeated
from adlib.readers.trips.spellings import Spellings
from adlib.readers.trips.times import DAY

NO_START = "missing or unreadable time"
NO_END = "missing or unreadable end or duration"
REPEATED = "repeats another file"

_VECTORS_IN_A_BLOCK = 64  # DuckDB's vectors have 2,048 rows each
_EARLIEST, _LATEST = 365 * DAY, 130 * 365 * DAY  # a time outside 1971 to 2099 is a fault


class Loader:
    """Reads files one after another. ``rejected`` has the rows that each has lost, by reason."""

    def __init__(
        self,
        timezone: str | None,
        max_hours: float,
        missing: Iterable[Any] | None,
        on_progress: Callable[[int], None],
    ) -> None:
        self.timezone = timezone
        self.max_hours = max_hours
        self.on_progress = on_progress
        self.spellings = Spellings(missing)
        self.blocks: dict[Table, list[Block]] = {}
        self.rows: Counter[Table] = Counter()
        self.rejected: dict[Table, Counter[str]] = {}
        self.columns: dict[Table, dict[str, str]] = {}  # the name of each column that was read

    def read(self, layout: Layout, fields: Fields) -> None:
        """Read a file, in place of any earlier reading of it."""
        table = layout.table
        if fields.start.local is None and self.timezone is None:
            raise ValueError(
                f"{table.name} gives times in UTC or epoch seconds, which do not show the local "
                "hour. Give the city's time zone, as in timezone='Asia/Shanghai', or 'UTC'."
            )

        self.columns[table] = columns_read(layout, fields)

        def fetch(result: Any) -> None:
            # DuckDB may give up half way, and the repaired file is then read from its start.
            self.blocks[table] = []
            self.rejected[table] = Counter()
            self.rows[table] = 0
            while len(rows := result.fetch_df_chunk(_VECTORS_IN_A_BLOCK)):
                self.rows[table] += len(rows)
                self.on_progress(self.rows.total())
                self.blocks[table].append(self._block(layout, rows, fields.start.zoned))

        table.select(", ".join(f'{sql} AS "{name}"' for name, sql in fields.sql.items()), fetch)

    def _block(self, layout: Layout, rows: pd.DataFrame, zoned: bool) -> Block:
        """The usable rows. Each of the others is counted under its first fault."""
        start = _floats(rows["instant"])
        seconds = _durations(rows, start, None if zoned else self.timezone)
        faults = {
            "wrong number of fields": rows["broken"].to_numpy(bool),
            NO_START: ~((start > _EARLIEST) & (start < _LATEST)),
            NO_END: ~np.isfinite(seconds),
            "duration not positive": seconds <= 0,
            f"longer than {self.max_hours:g} hours": seconds > 3600 * self.max_hours,
        }
        if "local" in rows and self.timezone is None:
            start = _floats(rows["local"])
        block = {"start": start} | self._places(layout, rows)
        if "origin_longitude" in block:
            faults |= _faults_of_coordinates(block)
        if "key" in rows:
            block["key"] = rows["key"].to_numpy()

        good = np.ones(len(rows), dtype=bool)
        for reason, bad in faults.items():
            self._reject(layout.table, good, bad, reason)
        block = take(block, good)
        if zoned and self.timezone is not None:
            block["start"] = local_seconds(block["start"], self.timezone)
        block["start"] = block["start"].astype(np.uint32)
        block["seconds"] = seconds[good].astype(np.float32)
        return block

    def _places(self, layout: Layout, rows: pd.DataFrame) -> Block:
        """The coordinates of both ends and the numbers of their spellings, where there are any."""
        block = {role: _floats(rows[role], np.float32) for role in COORDINATES if role in rows}
        if "origin" in rows:
            file = list(self.blocks).index(layout.table)
            is_new_york = letters_of(layout.name_of("origin")) == "pulocationid"
            for end in ENDS:
                block[end] = self.spellings.codes(rows[end], file, is_new_york)
        return block

    def _reject(self, table: Table, kept: Mask, bad: Mask, reason: str) -> None:
        """Take the bad rows out of ``kept``, and count those that were still in it."""
        self.rejected[table][reason] += int(np.count_nonzero(kept & bad))
        kept &= ~bad

    def finish(self, columns: dict[str, str]) -> TripData:
        """Settle what only the whole can show: the places, far-off points and repeated trips."""
        tables = list(self.blocks)
        names = [table.name for table in tables]
        blocks: list[Block] = []
        file_of: list[int] = []
        for file, table in enumerate(tables):
            blocks += self.blocks[table]
            file_of += [file] * len(self.blocks[table])
        masks = tuple(np.ones(len(block["start"]), dtype=bool) for block in blocks)
        data = TripData(tuple(blocks), masks, columns)

        def reject(reason: str, bad_in_each_block: Iterable[Mask]) -> None:
            for file, mask, bad in zip(file_of, masks, bad_in_each_block, strict=True):
                self._reject(tables[file], mask, bad, reason)

        plane = None
        if data.has_coordinates and data.count:
            plane = Projection(data.sample(FITTED, seed=0))
            reject("far from the other trips", (~plane.reaches(block) for block in blocks))
        if "origin" in columns and data.count:
            data = self._with_places_settled(data, names, plane)
            if plane is None:
                reject("missing or unknown zone", (~has_both_ids(block) for block in blocks))
        if data.count:
            reject(REPEATED, repeated(data, file_of, names))
        if "trip_id" in columns and data.count:
            reject("repeated trip", _repeated_ids(data))
        return replace(data, rejected=dict(sum(self.rejected.values(), Counter())))

    def _with_places_settled(
        self, data: TripData, names: list[str], plane: Projection | None
    ) -> TripData:
        """Put the number of its place in place of each spelling's, within the same blocks."""
        sums = end_sums(data.kept_blocks(), len(self.spellings.numbers), plane)
        places = settle_places(self.spellings, sums, names, located=plane is not None)
        for block in data.blocks:
            for end in ENDS:
                block[end] = places.of_spelling[block[end]]
        return replace(data, labels=places.labels, id_warnings=places.id_warnings)


def _floats(column: pd.Series, dtype: type = np.float64) -> Floats:
    return column.to_numpy(dtype, na_value=np.nan)


def _durations(rows: pd.DataFrame, start: Floats, clock_zone: str | None) -> Floats:
    """Each trip's seconds. With a ``clock_zone``, the times are readings of that local clock."""
    if "end" not in rows:
        return _floats(rows["seconds"])
    end = _floats(rows["end"])
    span = elapsed(start, end, clock_zone) if clock_zone else end - start
    if "seconds" not in rows:
        return span
    return np.where(np.isnan(span), _floats(rows["seconds"]), span)


def _faults_of_coordinates(block: Block) -> dict[str, Any]:
    """For each fault, which trips have it."""
    sizes = np.abs([block[role] for role in COORDINATES])
    longitudes, latitudes = sizes[::2], sizes[1::2]
    return {
        "missing or zero coordinates": ~(sizes > 0).all(axis=0),
        "impossible coordinates": ((longitudes > 180) | (latitudes > 90)).any(axis=0),
    }


def _repeated_ids(data: TripData) -> list[Mask]:
    """For each block, the trips whose key was met before. The keys are dropped, to save memory."""
    pairs = zip(data.blocks, data.masks, strict=True)
    keys = np.concatenate([block.pop("key")[mask] for block, mask in pairs])
    kept = np.concatenate(data.masks)
    is_repeat = np.zeros(len(kept), dtype=bool)
    is_repeat[kept] = pd.Series(keys).duplicated()
    block_ends = np.cumsum([len(mask) for mask in data.masks])
    return np.split(is_repeat, block_ends[:-1])

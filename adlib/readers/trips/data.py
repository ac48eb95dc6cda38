"""The trips in memory, with the account of the rows and the files that they came from."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from adlib.network import Mask

Block: TypeAlias = dict[str, NDArray[Any]]
"""Some trips, as an array for each field: start, seconds, and the roles of their places.

The start is in local seconds since 1970. An origin or a destination is an index, or -1 for none.
"""


@dataclass(frozen=True, eq=False, repr=False)
class TripData:
    """All that a ``Trips`` holds. Filtered trips share blocks, so a filter costs a byte a trip."""

    blocks: tuple[Block, ...]
    masks: tuple[Mask, ...]  # which trips of each block are kept
    columns: dict[str, str]  # the name of the column for each role, in the first file
    labels: tuple[str, ...] = ()  # of the places that the blocks index
    id_warnings: tuple[str, ...] = ()  # to be given only if the ids become locations
    rejected: dict[str, int] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    source: str = ""  # what messages call the files that gave trips
    receipt: tuple[str, ...] = ()  # the column behind each role, in words

    @property
    def count(self) -> int:
        return sum(int(np.count_nonzero(mask)) for mask in self.masks)

    @property
    def has_coordinates(self) -> bool:
        return "origin_longitude" in self.columns

    def keeping(self, test: Callable[[Block], Mask], reason: str) -> TripData:
        """The trips that pass a test. The others are counted under the ``reason``."""
        pairs = zip(self.blocks, self.masks, strict=True)
        kept = replace(self, masks=tuple(mask & test(block) for block, mask in pairs))
        rejected = dict(self.rejected)
        if kept.count < self.count:
            rejected[reason] = rejected.get(reason, 0) + self.count - kept.count
        return replace(kept, rejected=rejected)

    def kept_blocks(self) -> Iterator[Block]:
        """Each block that has trips, without those that were left out."""
        for block, mask in zip(self.blocks, self.masks, strict=True):
            rows = np.flatnonzero(mask)
            if len(rows):
                yield block if len(rows) == len(mask) else take(block, rows)

    def sample(self, size: int, seed: int) -> Block:
        """At most ``size`` of the trips, drawn at random and in the order read."""
        rng = np.random.default_rng(seed)
        total = self.count
        if size >= total:
            chosen = np.arange(total)
        else:
            chosen = np.sort(rng.choice(total, size, replace=False))
        parts, passed = [], 0
        for block, mask in zip(self.blocks, self.masks, strict=True):
            rows = np.flatnonzero(mask)
            first, last = np.searchsorted(chosen, [passed, passed + len(rows)])
            parts.append(take(block, rows[chosen[first:last] - passed]))
            passed += len(rows)
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def range_of(self, *names: str) -> tuple[Any, Any]:
        """The least and the greatest value in these fields."""
        bounds = []
        for block in self.kept_blocks():
            for name in names:
                bounds += [block[name].min(), block[name].max()]
        return min(bounds), max(bounds)


def take(block: Block, rows: NDArray[Any]) -> Block:
    """Some rows of a block, given by their numbers or by a mask."""
    return {name: values[rows] for name, values in block.items()}


def has_both_ids(block: Block) -> Mask:
    return np.minimum(block["origin"], block["destination"]) >= 0

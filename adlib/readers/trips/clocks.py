"""Durations across a change of clocks."""

from __future__ import annotations

from itertools import product

import numpy as np
import pandas as pd

from adlib.network import Floats
from adlib.readers.trips.times import DAY


def local_seconds(utc: Floats, timezone: str) -> Floats:
    """What a local clock reads at these instants, in whole seconds since 1970."""
    instants = pd.to_datetime(utc.astype(np.int64), unit="s", utc=True)
    return instants.tz_convert(timezone).tz_localize(None).as_unit("s").asi8


def elapsed(start: Floats, end: Floats, timezone: str) -> Floats:
    """Seconds between two readings of a local clock, which may have been changed in between.

    An hour that comes twice can be read in two ways. The shorter positive duration is taken.
    """
    seconds = end - start
    rows = np.flatnonzero((start > 0) & (end > 0) & (np.maximum(start, end) < 2**32))
    before = _offset_on_day(start[rows] // DAY - 1, timezone)
    after = _offset_on_day(end[rows] // DAY + 2, timezone)
    changed = before != after
    rows = rows[changed]
    offsets = np.array([before[changed], after[changed]])

    starts = _possible_instants(start[rows], offsets, timezone)
    ends = _possible_instants(end[rows], offsets, timezone)
    lengths = np.array([last - first for first, last in product(starts, ends)])
    shortest = np.where(lengths > 0, lengths, np.inf).min(axis=0)
    # A trip that ends as it starts has not lasted an hour.
    seconds[rows] = np.where((shortest == np.inf) | (lengths == 0).any(axis=0), 0, shortest)
    return seconds


def _offset(utc: Floats, timezone: str) -> Floats:
    return local_seconds(utc, timezone) - utc.astype(np.int64)


def _offset_on_day(days: Floats, timezone: str) -> Floats:
    codes, distinct = pd.factorize(days)  # each day is looked up once
    return _offset(distinct * DAY, timezone)[codes]


def _possible_instants(local: Floats, offsets: Floats, timezone: str) -> Floats:
    """A row of instants for each row of offsets, with NaN where that offset was not in force."""
    utc = local - offsets
    in_force = np.array([_offset(row, timezone) for row in utc]) == offsets
    hour_was_skipped = ~in_force.any(axis=0)
    return np.where(in_force | hour_was_skipped, utc, np.nan)

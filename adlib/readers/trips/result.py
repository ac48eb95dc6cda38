"""Single trips: choose some, and add them up into a network."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from adlib._display import table_html
from adlib._rows import to_floats
from adlib.errors import warn
from adlib.network import Mask, Network
from adlib.readers.text.roles import COORDINATES, ENDS, LATITUDES, LONGITUDES
from adlib.readers.trips.data import Block, TripData
from adlib.readers.trips.networks import networks_of
from adlib.readers.trips.receipt import busiest_pair_lines
from adlib.readers.trips.times import DAY

_MOST_PERIODS = 1440  # one for each minute
_THURSDAY = 3  # the day of the week on which 1970 began


@dataclass(frozen=True, eq=False, repr=False)
class Trips:
    """The usable trips of some records, as :func:`adlib.read_trips` returns them.

    Choose some with :meth:`filter`, and add them up with :meth:`to_network`. The trips cannot be
    changed. ``count`` and the numbers in ``rejected`` always add up to the rows that were read.

    When displayed, it shows the column behind each role and, if the trips have ids, the busiest
    pair of places. Check these against what you know of the city.

    References
    ----------
    Chapter 12 of the book.

    Examples
    --------
    >>> trips = adlib.read_trips(adlib.datasets.chicago_file())
    >>> trips.filter(weekdays=True).count
    9916
    """

    _data: TripData

    @property
    def count(self) -> int:
        """How many trips there are."""
        return self._data.count

    @property
    def rejected(self) -> dict[str, int]:
        """How many rows were left out for each reason, by the reader and by any filters."""
        return dict(self._data.rejected)

    @property
    def columns(self) -> dict[str, str]:
        """The column that was taken for each role, in the first file."""
        return dict(self._data.columns)

    @property
    def files(self) -> dict[str, str]:
        """What the reader made of each file, member of an archive and sheet, by name."""
        return dict(self._data.files)

    def filter(
        self,
        hours: tuple[float, float] | None = None,
        weekdays: bool | Iterable[int] = False,
        bbox: tuple[float, float, float, float] | None = None,
    ) -> Trips:
        """Keep some of the trips. The others are counted in ``rejected``.

        Parameters
        ----------
        hours : (from, to), optional
            Both the start and the end must lie in this window of local time.
            ``(22, 2)`` crosses midnight, and 7.5 is half past seven.
        weekdays : bool or day numbers
            True keeps trips that start from Monday to Friday, and False keeps every day.
            Days count from Monday = 0, so ``(5, 6)`` is the weekend.
        bbox : (west, south, east, north), optional
            Both ends must lie in this box, in degrees.

        Returns
        -------
        Trips
            The trips that meet every condition.

        Raises
        ------
        ValueError
            If no trip is left.
        """
        data = self._data
        if bbox is not None:
            data = _within_box(data, bbox)
        if weekdays is not False and weekdays is not None:
            data = _on_days(data, weekdays)
        if hours is not None:
            data = _within_hours(data, hours)
        if not data.count:
            raise _nothing_left_error(self._data, data)
        return Trips(data)

    def to_network(
        self, locations: int | None = None, slot_minutes: float = 10, seed: int = 0
    ) -> Network:
        """Add the trips up into a network.

        An arc's demand is its count of trips, and its travel time is their mean duration in slots.
        Trips within one location make no arc. A warning says how many were left out.

        The count covers all the records, not one slot. Prices do not depend on that, but use
        :meth:`~adlib.Network.scaled` before you give a fleet a size.

        Parameters
        ----------
        locations : int, optional
            With coordinates, the number of k-means clusters, labelled from 1 for the busiest.
            With ids alone, the number of busiest zones to keep. By default every zone or
            station is a location, and trips without ids make 15 clusters.
        slot_minutes : float
            The length of a time slot, in minutes.
        seed : int
            The seed of k-means. The same seed gives the same clusters.

        Returns
        -------
        Network
            With coordinates, its ``positions`` are kilometres east and north of the middle.
            When displayed, it shows the columns, how the locations were made, and the slot.
            A warning names what no real city has, such as two clouds of places far apart.
        """
        _check_network_options(locations, slot_minutes, seed)
        return networks_of(self._data, 1, locations, slot_minutes, seed)[0]

    def to_periods(
        self,
        periods: int = 24,
        locations: int | None = None,
        slot_minutes: float = 10,
        seed: int = 0,
    ) -> tuple[Network | None, ...]:
        """Add the trips up into a network for each period of the day.

        A trip counts in the period in which it starts, whatever its date, so demands are totals
        over all the dates. Every network has the locations that :meth:`to_network` gives for the
        same arguments, and their demands add up to its demand.

        Parameters
        ----------
        periods : int
            The number of equal parts of the day, from 1 to 1440. The first starts at midnight.
        locations : int, optional
            The number of clusters or of busiest zones, as in :meth:`to_network`.
        slot_minutes : float
            The length of a time slot, in minutes.
        seed : int
            The seed of k-means. The same seed gives the same clusters.

        Returns
        -------
        tuple
            A Network for each period. One with no trip between two locations is None, with a
            warning. :func:`adlib.daily_prices` takes the tuple as it is. Other warnings are about
            the whole day, as from :meth:`to_network`.
        """
        is_whole = isinstance(periods, Integral) and not isinstance(periods, bool)
        if not (is_whole and 1 <= periods <= _MOST_PERIODS):
            raise ValueError(
                f"periods is {periods!r}. Give a whole number from 1 to {_MOST_PERIODS}."
            )
        if periods > 1:
            _require_times_of_day(self._data, "periods", "Use to_network")
            _warn_of_midnights(self._data)
        _check_network_options(locations, slot_minutes, seed)
        networks = networks_of(self._data, int(periods), locations, slot_minutes, seed)
        _warn_of_empty_periods([t for t in range(periods) if t not in networks], periods)
        return tuple(networks.get(t) for t in range(periods))

    def to_frame(self, sample: int | None = None, seed: int = 0) -> pd.DataFrame:
        """Tabulate the trips, or a random sample of them.

        Parameters
        ----------
        sample : int, optional
            The most trips to draw. By default all are taken.
        seed : int
            The seed of the draw.

        Returns
        -------
        pandas.DataFrame
            A row for each trip, in the order read. It has the local ``start_time``,
            ``duration_seconds``, and whichever the records had of ``origin``, ``destination`` and
            the four coordinates, named as in ``origin_latitude``.
        """
        if sample is not None and not (isinstance(sample, Integral) and sample > 0):
            raise ValueError(f"sample is {sample!r}. Give a whole number above 0.")
        _check_seed(seed)
        rows = self._data.sample(sample or self.count, seed)
        labels = np.array([*self._data.labels, None], dtype=object)  # -1 picks the None
        columns = {
            "start_time": rows["start"].astype("datetime64[s]"),
            "duration_seconds": rows["seconds"].astype(float),
        }
        columns |= {end: labels[rows[end]] for end in ENDS if end in rows}
        columns |= {role: rows[role].astype(float).round(6) for role in COORDINATES if role in rows}
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        left_out = sum(self.rejected.values())
        size = f"Trips({self.count:,} from {_time_span(self._data)}, {left_out:,} rows left out)"
        return "\n  ".join([size, *self._data.receipt, *busiest_pair_lines(self._data)])

    def _repr_html_(self) -> str:
        rows = [("kept", self.count), *self.rejected.items()]
        return table_html(repr(self), pd.DataFrame(rows, columns=["rows", "count"]))


def data_of(trips: Trips) -> TripData:
    """The record behind some trips, for the rest of adlib. As a method it would be public."""
    return trips._data


def _within_box(data: TripData, bbox: Any) -> TripData:
    if not data.has_coordinates:
        raise ValueError("bbox: these trips have ids but no coordinates. Leave bbox out.")
    box = to_floats(bbox).astype(np.float32)  # rounded as the points were
    if box.shape != (4,) or not (box[0] < box[2] and -90 <= box[1] < box[3] <= 90):
        raise ValueError(
            f"bbox is {bbox!r}. Give (west, south, east, north) in degrees. "
            f"The trips lie within {_bounding_box(data)}."
        )
    west, south, east, north = box

    def is_inside(block: Block) -> Mask:
        tests = [(west <= block[role]) & (block[role] <= east) for role in LONGITUDES]
        tests += [(south <= block[role]) & (block[role] <= north) for role in LATITUDES]
        return np.all(tests, axis=0)

    return data.keeping(is_inside, "outside the box")


def _on_days(data: TripData, weekdays: Any) -> TripData:
    days = to_floats(range(5) if weekdays is True else weekdays)
    if days.ndim != 1 or not np.isin(days, range(7)).all():
        raise ValueError(f"weekdays is {weekdays!r}. Give True, or days from 0 to 6.")
    is_wanted = np.isin((np.arange(7) + _THURSDAY) % 7, days)
    return data.keeping(lambda block: is_wanted[block["start"] // DAY % 7], "on other days")


def _within_hours(data: TripData, hours: Any) -> TripData:
    window = to_floats(hours)
    if window.shape != (2,) or not ((window >= 0) & (window <= 24)).all() or window[0] == window[1]:
        raise ValueError(f"hours is {hours!r}. Give two different hours from 0 to 24.")
    opens, closes = round(window[0] * 3600), round(window[1] * 3600)
    if closes - opens == DAY:
        return data
    _require_times_of_day(data, "hours", "Leave hours out")

    def is_within(block: Block) -> Mask:
        since_opening = (block["start"] - opens) % DAY
        return since_opening + block["seconds"] <= (closes - opens) % DAY

    return data.keeping(is_within, "outside the hours")


def _nothing_left_error(before: TripData, after: TripData) -> ValueError:
    lost = {
        reason: count - before.rejected.get(reason, 0) for reason, count in after.rejected.items()
    }
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in lost.items() if count)
    where = f", within bbox={_bounding_box(before)}" if before.has_coordinates else ""
    return ValueError(
        f"The filter leaves none of the {before.count:,} trips ({reasons}). "
        f"They start from {_time_span(before)}{where}. Widen the filter."
    )


def _bounding_box(data: TripData) -> tuple[float, ...]:
    west, east = data.range_of(*LONGITUDES)
    south, north = data.range_of(*LATITUDES)
    return tuple(round(float(side), 4) for side in (west, south, east, north))


def _time_span(data: TripData) -> str:
    first, last = (pd.Timestamp(int(start), unit="s") for start in data.range_of("start"))
    return f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"


def _require_times_of_day(data: TripData, argument: str, instead: str) -> None:
    if data.count > 1 and not any((block["start"] % DAY).any() for block in data.blocks):
        raise ValueError(
            f"{argument}: every trip starts at midnight, so the records seem to hold dates "
            f"alone. {instead}, or name the column of times in read_trips(columns=...)."
        )


def _warn_of_midnights(data: TripData) -> None:
    """Warn if some of the records seem to hold dates alone, which would swell the first period."""
    midnights = sum(np.count_nonzero(block["start"] % DAY == 0) for block in data.blocks)
    total = sum(len(block["start"]) for block in data.blocks)
    if midnights > max(total / 10, 5):
        warn(
            f"{midnights:,} of the {total:,} trips that were read start on the stroke of midnight, "
            "and so count in the first period. If their records hold dates alone, leave them out."
        )


def _warn_of_empty_periods(empty: list[int], periods: int) -> None:
    shown = ", ".join(map(str, empty[:24]))
    if len(empty) > 24:
        shown += ", ..."
    if empty:
        warn(
            f"No trip between two locations starts in {len(empty):,} of the {periods:,} "
            f"periods ({shown}), so they are "
            "None. daily_prices takes them as they are; fewer periods may avoid them."
        )


def _check_network_options(locations: Any, slot_minutes: Any, seed: Any) -> None:
    if not (isinstance(slot_minutes, Real) and 0 < float(slot_minutes) < np.inf):
        raise ValueError(f"slot_minutes is {slot_minutes!r}. Give a number above 0.")
    if locations is not None and not (isinstance(locations, Integral) and int(locations) >= 2):
        raise ValueError(f"locations is {locations!r}. Give a whole number of 2 or more.")
    _check_seed(seed)


def _check_seed(seed: Any) -> None:
    if not (isinstance(seed, Integral) and 0 <= int(seed) < 2**32):
        raise ValueError(f"seed is {seed!r}. Give a whole number from 0 to 2**32 - 1.")

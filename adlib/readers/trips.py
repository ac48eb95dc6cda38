"""Single trips: choose some, and add them up into a network."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adlib._display import table_html
from adlib._rows import to_floats
from adlib.errors import warn
from adlib.network import Network
from adlib.readers import _places
from adlib.readers._columns import POINTS, ZONES
from adlib.readers._places import DAY, Block

Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True, eq=False, repr=False)
class Trips:
    """Usable trips, as :func:`read_trips` returns them. Immutable.

    ``count`` and the numbers in ``rejected`` always add up to the rows that were read.

    Examples
    --------
    >>> import adlib
    >>> trips = adlib.read_trips(adlib.datasets.chicago_file())
    >>> trips.filter(weekdays=True).count
    9916
    """

    # Filtered trips share their blocks, so a filter costs one byte a trip.
    _blocks: tuple[Block, ...]
    _masks: tuple[Mask, ...]
    _labels: tuple[str, ...]
    _rejected: dict[str, int]
    _columns: dict[str, str]
    _files: dict[str, str]
    _doubts: tuple[str, ...] = ()  # about the ids as locations

    @property
    def count(self) -> int:
        """How many trips there are."""
        return sum(int(np.count_nonzero(mask)) for mask in self._masks)

    @property
    def rejected(self) -> dict[str, int]:
        """How many rows were left out for each reason, by the reader and by any filters."""
        return dict(self._rejected)

    @property
    def columns(self) -> dict[str, str]:
        """The column that was taken for each role, in the first file."""
        return dict(self._columns)

    @property
    def files(self) -> dict[str, str]:
        """What the reader made of each file, member of an archive and sheet, by name."""
        return dict(self._files)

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
        """
        trips = self
        if bbox is not None:
            trips = trips._within_box(bbox)
        if weekdays is not False and weekdays is not None:
            days = to_floats(range(5) if weekdays is True else weekdays)
            if days.ndim != 1 or not np.isin(days, range(7)).all():
                raise ValueError(f"weekdays is {weekdays!r}. Give True, or days from 0 to 6.")
            wanted = np.isin((np.arange(7) + 3) % 7, days)  # 1970 began on a Thursday
            trips = trips._keeping("on other days", lambda b: wanted[b["start"] // DAY % 7])
        if hours is not None:
            trips = trips._within_hours(hours)
        if not trips.count:
            lost = {k: n - self._rejected.get(k, 0) for k, n in trips._rejected.items()}
            where = f", within bbox={self._extent()}" if POINTS[0] in self._columns else ""
            raise ValueError(
                f"The filter leaves none of the {self.count:,} trips "
                f"({', '.join(f'{n:,} {k}' for k, n in lost.items() if n)}). "
                f"They start from {self._period()}{where}. Widen the filter."
            )
        return trips

    def _within_hours(self, hours: Any) -> Trips:
        window = to_floats(hours)
        if window.shape != (2,) or not ((window >= 0) & (window <= 24)).all() or not np.ptp(window):
            raise ValueError(f"hours is {hours!r}. Give two different hours from 0 to 24.")
        opens, closes = (round(hour * 3600) for hour in window)
        length = (closes - opens) % DAY
        if closes - opens == DAY:
            return self
        self._require_times("hours", "Leave hours out")
        return self._keeping(
            "outside the hours", lambda b: (b["start"] - opens) % DAY + b["seconds"] <= length
        )

    def _require_times(self, argument: str, instead: str) -> None:
        if self.count > 1 and not any((b["start"] % DAY).any() for b in self._blocks):
            raise ValueError(
                f"{argument}: every trip starts at midnight, so the records seem to hold dates "
                f"alone. {instead}, or name the column of times in read_trips(columns=...)."
            )

    def _within_box(self, bbox: Any) -> Trips:
        if POINTS[0] not in self._columns:
            raise ValueError("bbox: these trips have ids but no coordinates. Leave bbox out.")
        box = to_floats(bbox).astype(np.float32)  # rounded as the points were
        if box.shape != (4,) or not ((box[:2] < box[2:]).all() and (abs(box[1::2]) <= 90).all()):
            raise ValueError(
                f"bbox is {bbox!r}. Give (west, south, east, north) in degrees. "
                f"The trips lie within {self._extent()}."
            )
        sides = list(zip(POINTS, [*box[:2]] * 2, [*box[2:]] * 2, strict=True))
        return self._keeping(
            "outside the box",
            lambda b: np.all([(b[k] >= low) & (b[k] <= high) for k, low, high in sides], axis=0),
        )

    def to_network(
        self, locations: int | None = None, slot_minutes: float = 10, seed: int = 0
    ) -> Network:
        """Add the trips up: demand is their count, and travel time their mean duration in slots.

        Trips within one location make no arc. A warning says how many were left out.

        Parameters
        ----------
        locations : int, optional
            With coordinates, the number of k-means clusters, labelled from 1 for the busiest.
            With ids alone, the number of busiest zones to keep. By default every zone or
            station is a location, and trips without ids make 15 clusters.
        slot_minutes : float
            The length of a time slot.
        seed : int
            Fixes the clusters.

        Returns
        -------
        Network
            With coordinates, its ``positions`` are kilometres east and north of the middle.
        """
        return self._networks(1, locations, slot_minutes, seed)[0]

    def to_periods(
        self,
        periods: int = 24,
        locations: int | None = None,
        slot_minutes: float = 10,
        seed: int = 0,
    ) -> tuple[Network | None, ...]:
        """A network for each of ``periods`` equal parts of the day, the first from midnight.

        A trip counts in the period in which it starts, whatever its date, so demands are totals
        over all the dates. Every network has the locations that :meth:`to_network` gives for the
        same arguments, and their demands add up to its demand.

        A period with no trip between two locations is None, with a warning;
        :func:`adlib.daily_prices` takes it as it is.
        """
        if isinstance(periods, bool) or not isinstance(periods, Integral) or not 0 < periods < 1441:
            raise ValueError(f"periods is {periods!r}. Give a whole number from 1 to 1440.")
        if periods > 1:
            self._require_times("periods", "Use to_network")
            _places.report_midnights(self._blocks)
        found = self._networks(int(periods), locations, slot_minutes, seed)
        if empty := [f"{t}" for t in range(periods) if t not in found]:
            warn(
                f"No trip between two locations starts in {len(empty):,} of the {periods:,} "
                f"periods ({', '.join(empty[:24])}{', ...' * (len(empty) > 24)}), so they are "
                "None. daily_prices takes them as they are; fewer periods may avoid them."
            )
        return tuple(map(found.get, range(periods)))

    def _networks(
        self, periods: int, locations: int | None, slot_minutes: float, seed: int
    ) -> dict[int, Network]:
        _places.check_sizes(locations, slot_minutes)
        _places.check_seed(seed)
        trips, labels, spots = self, list[Hashable](self._labels), None
        if POINTS[0] in self._columns and (locations or not labels):
            plane, centres = _places.clusters(self._sample, self.count, locations or 15, seed)
            labels, spots = list(range(1, len(centres) + 1)), centres
            pairs = _places.pair_totals(
                self._kept(),
                len(labels),
                periods,
                lambda block, end: _places.nearest(centres, plane.km(block, end)),
            )
            _places.report_strays(plane, centres, _places.end_counts(pairs, len(labels)))
        else:
            trips = self._keeping(
                "have no id at one end", lambda b: np.minimum(b["origin"], b["destination"]) >= 0
            )
            if not trips.count:
                raise ValueError("No trip has an id at both ends. Give locations= to cluster them.")
            for doubt in self._doubts:
                warn(doubt)
            pairs = _places.pair_totals(trips._kept(), len(labels), periods, lambda b, end: b[end])
            if POINTS[0] in self._columns:
                plane = _places.Projection(trips._sample(_places.FITTED, seed=0))
                sums = _places.end_sums(trips._kept(), len(labels), plane)
                spots = sums[:, 1:3] / np.maximum(sums[:, :1], 1)
        pairs = _places.arcs(pairs, self.count, len(labels), locations if spots is None else None)
        return _places.networks(pairs, labels, spots, slot_minutes)

    def to_frame(self, sample: int | None = None, seed: int = 0) -> pd.DataFrame:
        """A table of the trips, or of a random ``sample`` of that many, in the order read.

        It has the local ``start_time``, ``duration_seconds``, and whichever the records had of
        ``origin``, ``destination`` and the four coordinates, named as in ``origin_latitude``.
        """
        if sample is not None and not (isinstance(sample, Integral) and sample > 0):
            raise ValueError(f"sample is {sample!r}. Give a whole number above 0.")
        _places.check_seed(seed)
        rows = self._sample(sample or self.count, seed)
        labels = np.array([*self._labels, None], dtype=object)
        return pd.DataFrame(
            {
                "start_time": rows["start"].astype("datetime64[s]"),
                "duration_seconds": rows["seconds"].astype(float),
                **{role: labels[rows[role]] for role in ZONES if role in rows},
                **{role: rows[role].astype(float).round(6) for role in POINTS if role in rows},
            }
        )

    def _keeping(self, reason: str, test: Callable[[Block], Mask]) -> Trips:
        masks = tuple(mask & test(b) for b, mask in zip(self._blocks, self._masks, strict=True))
        kept = replace(self, _masks=masks, _rejected=self.rejected)
        if lost := self.count - kept.count:
            kept._rejected[reason] = self._rejected.get(reason, 0) + lost
        return kept

    def _kept(self) -> Iterator[Block]:
        for block, mask in zip(self._blocks, self._masks, strict=True):
            if len(rows := np.flatnonzero(mask)):
                yield block if len(rows) == len(mask) else {k: v[rows] for k, v in block.items()}

    def _sample(self, size: int, seed: int) -> Block:
        """At most ``size`` of the trips, drawn at random and in the order read."""
        rng = np.random.default_rng(seed)
        total = self.count
        chosen = np.arange(total) if size >= total else np.sort(rng.choice(total, size, False))
        parts, passed = [], 0
        for block, mask in zip(self._blocks, self._masks, strict=True):
            rows = np.flatnonzero(mask)
            first, last = np.searchsorted(chosen, [passed, passed + len(rows)])
            parts.append({k: v[rows[chosen[first:last] - passed]] for k, v in block.items()})
            passed += len(rows)
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _range(self, *names: str) -> tuple[Any, Any]:
        bounds = [f(b[name]) for b in self._kept() for name in names for f in (np.min, np.max)]
        return min(bounds), max(bounds)

    def _extent(self) -> tuple[float, ...]:
        (west, east), (south, north) = self._range(*POINTS[::2]), self._range(*POINTS[1::2])
        return tuple(round(float(x), 4) for x in (west, south, east, north))

    def _period(self) -> str:
        return " to ".join(
            f"{pd.Timestamp(int(t), unit='s'):%Y-%m-%d %H:%M}" for t in self._range("start")
        )

    def __repr__(self) -> str:
        left_out = sum(self._rejected.values())
        return f"Trips({self.count:,} from {self._period()}, {left_out:,} rows left out)"

    def _repr_html_(self) -> str:
        rows = [("kept", self.count), *self._rejected.items()]
        return table_html(repr(self), pd.DataFrame(rows, columns=["rows", "count"]))

"""Settle which labels mean one place, across all the files of a call.

A label is evidence, and so are the name beside it and the points at which its trips start and end.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import chain, combinations, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from adlib.errors import warn
from adlib.network import Floats
from adlib.readers.text.cells import first_few, without_case_or_spacing
from adlib.readers.trips.spellings import NO_PLACE, Spellings

_SAME_POINT, _NEAR, _FAR = 0.025, 0.15, 0.5  # km
_MOST_COMPARED = 9  # labels of one group, which are compared in pairs
_BY_NAME = "To go by names, name those columns as 'origin' and 'destination' in columns=."
_BY_POINT = "To go by coordinates, give locations= in to_network."
_MERGED = "Different ids were read as one place: {}. If they are two, read the files separately."
_APART = "source: {}. If they are one, spell them alike."


class Places(NamedTuple):
    """Which labels were taken for one place."""

    labels: tuple[str, ...]
    of_spelling: NDArray[np.int32]  # with a last entry for NO_PLACE
    id_warnings: tuple[str, ...]  # these matter only if the ids become locations


@dataclass(eq=False)
class _Label:
    """One label, and all that the files say about it."""

    text: str
    order: int
    files: set[int] = field(default_factory=set)
    names: dict[str, str] = field(default_factory=dict)  # as compared, and as written
    sums: list[Floats] = field(default_factory=list)  # its end_sums, for each file and name

    @cached_property
    def point(self) -> Floats:
        return _point(np.sum(self.sums, axis=0))

    @cached_property
    def spread(self) -> float:
        return _spread(np.sum(self.sums, axis=0))

    @cached_property
    def drift(self) -> float:
        """How far it has moved from one file or name to another."""
        east, north = np.ptp([_point(row) for row in self.sums], axis=0)
        return float(np.hypot(east, north))


def settle_places(
    spellings: Spellings, sums: Floats, files: Sequence[str], located: bool
) -> Places:
    """The places, with warnings of any doubt. ``sums`` has the end_sums of each spelling."""
    labels = _gather_labels(spellings, sums)
    by_spelling, by_name = defaultdict(list), defaultdict(list)
    for label in labels:
        by_spelling[_plain(label.text)].append(label)
        for name in label.names or [_plain(label.text)]:
            by_name[name].append(label)

    matcher = _Matcher(labels, located)
    steady = matcher.steady_labels()
    for group in by_spelling.values():
        for a, b in combinations(group[:_MOST_COMPARED], 2):
            matcher.match_spellings(a, b)
    for name, group in by_name.items():
        matcher.match_by_name(name, [label for label in group if label in steady])
    if located:
        matcher.match_by_point([label for label in labels if label in steady])

    for template, cases in matcher.notes.items():
        warn(template.format(first_few(cases)))
    spellings.warn_of_odd_labels([label.text for label in labels])
    matcher.warn_of_unconnected(files)
    return _number_places(matcher, spellings, by_name)


def _gather_labels(spellings: Spellings, sums: Floats) -> list[_Label]:
    labels: dict[str, _Label] = {}
    for (file, text, name), row in zip(spellings.numbers, sums, strict=True):
        if text and row[0]:  # it has trips that were kept
            label = labels.setdefault(text, _Label(text, len(labels)))
            label.files.add(file)
            label.sums.append(row)
            if name:
                label.names[_plain(name)] = name
    return list(labels.values())


def _number_places(
    matcher: _Matcher, spellings: Spellings, by_name: dict[str, list[_Label]]
) -> Places:
    places: dict[str, int] = {}
    place_of_label = {}
    for label in matcher.labels:
        place_of_label[label.text] = places.setdefault(matcher.place_label(label), len(places))
    # A trip with a name and no id belongs to the place that alone has that name.
    place_of_name = {}
    for name, group in by_name.items():
        owners = {place_of_label[label.text] for label in group}
        if len(owners) == 1:
            place_of_name[name] = owners.pop()

    codes = []
    for spelling in spellings.numbers:
        if spelling.label:
            codes.append(place_of_label.get(spelling.label, NO_PLACE))
        else:
            codes.append(place_of_name.get(_plain(spelling.name), NO_PLACE))
    codes.append(NO_PLACE)
    return Places(tuple(places), np.array(codes, dtype=np.int32), tuple(matcher.id_warnings))


class _Matcher:
    """Merges labels into places, and notes each case that the caller should hear of."""

    def __init__(self, labels: list[_Label], located: bool) -> None:
        self.labels = labels
        self.located = located  # whether the trips have coordinates
        self.places = DisjointSet(labels)
        self.notes: dict[str, list[str]] = defaultdict(list)  # the cases of each warning
        self.id_warnings: list[str] = []

    def steady_labels(self) -> set[_Label]:
        """The labels that always seem to mean one place. The others get a warning."""
        renamed = [label for label in self.labels if len(label.names) > 1]
        unsteady = []
        if self.located and self.labels:
            # Stations stand still and zones do not, so a distance is judged by the usual spread.
            leeway = 5 * _usual_spread(self.labels)
            renamed = [label for label in renamed if label.drift > max(_NEAR, leeway)]
            scattered = [label for label in self.labels if _extent(label) > max(_FAR, leeway)]
            self._note_scattered([label for label in scattered if label not in renamed])
            unsteady = renamed + scattered
        for label in renamed:
            self._note_conflict("One id has several names", label.text, list(label.names.values()))
        return set(self.labels) - set(unsteady)

    def match_spellings(self, a: _Label, b: _Label) -> None:
        """Judge two labels like 007 and 7: by their points, else their names, else their files."""
        both_named = bool(a.names and b.names)
        share_a_name = not a.names.keys().isdisjoint(b.names)
        pair = f"{a.text!r} and {b.text!r}"
        read_as_two = f"{pair} were read as two places"
        if self.located:
            if _are_near(a, b):
                self.places.merge(a, b)
            elif share_a_name:
                self.notes[_APART].append(read_as_two)
        elif share_a_name:
            self.places.merge(a, b)
        elif both_named:
            # A file that has both, under different names, shows that they are two.
            if not self._share_a_file(a, b):
                self.notes[_APART].append(read_as_two)
        elif self._share_a_file(a, b):
            self.notes[_APART].append(read_as_two)
        else:
            self._merge(a, b, "which no file has together")

    def match_by_name(self, key: str, group: list[_Label]) -> None:
        """Merge different ids that have one name, unless a file uses two of them."""
        pairs = [
            pair
            for pair in combinations(group[:_MOST_COMPARED], 2)
            if self._may_be_renumbered(*pair)
        ]
        name = next((label.names[key] for label in group if label.names), key)
        if any(a.files & b.files for a, b in pairs):
            self._note_conflict("One name has several ids", name, [label.text for label in group])
            return
        for a, b in pairs:
            if not self._share_a_file(a, b):
                self._merge(a, b, f"both named {name!r}")

    def match_by_point(self, labels: list[_Label]) -> None:
        """Merge the stations that different files have at the same point."""
        stations = [label for label in labels if label.spread <= _SAME_POINT]
        if len(_files_of(stations)) < 2:
            return
        tree = KDTree([station.point for station in stations])
        _, neighbours = tree.query(tree.data, 4, distance_upper_bound=_SAME_POINT)
        for station, near in zip(stations, neighbours, strict=True):
            for k in near[near < len(stations)]:  # a larger number stands for no neighbour
                if not self._share_a_file(station, stations[k]):
                    self._merge(station, stations[k], "at the same point")

    def warn_of_unconnected(self, files: Sequence[str]) -> None:
        """Warn if the files fall into groups that have no place in common."""
        groups = DisjointSet(sorted(_files_of(self.labels)))
        for place in self.places.subsets():
            for first, second in pairwise(_files_of(place)):
                groups.merge(first, second)
        if groups.n_subsets <= 1:
            return
        apart = first_few(files[min(group)] for group in groups.subsets())
        message = (
            f"Some files share no id: {apart}. If they number one city in different ways, "
            "give them the same ids. "
        )
        if self.located:
            self.id_warnings.append(message + _BY_POINT)
        else:
            warn(message + _BY_NAME)

    def place_label(self, label: _Label) -> str:
        """The label of a place: the first that was met, with any zeros that were lost."""
        group = sorted(self.places.subset(label), key=lambda member: member.order)
        first = _plain(group[0].text)
        return max((member.text for member in group if _plain(member.text) == first), key=len)

    def _may_be_renumbered(self, a: _Label, b: _Label) -> bool:
        return _plain(a.text) != _plain(b.text) and (not self.located or _are_near(a, b))

    def _share_a_file(self, a: _Label, b: _Label) -> bool:
        """Whether some file has both places. Then they are not one place that was renumbered."""
        return bool(_files_of(self.places.subset(a)) & _files_of(self.places.subset(b)))

    def _merge(self, a: _Label, b: _Label, why: str) -> None:
        self.places.merge(a, b)
        self.notes[_MERGED].append(f"{a.text!r} and {b.text!r}, {why}")

    def _note_conflict(self, what: str, key: str, values: list[str]) -> None:
        template = f"{what}, and adlib went by the ids: {{}}. {_BY_NAME}"
        self.notes[template].append(f"{key!r} is {' and '.join(map(repr, values[:3]))}")

    def _note_scattered(self, labels: list[_Label]) -> None:
        if labels:
            cases = first_few(f"{label.text!r}, over {_extent(label):.1f} km" for label in labels)
            self.id_warnings.append(
                f"Some ids lie at points far apart, as when an id is reused: {cases}. {_BY_POINT}"
            )


def _plain(text: str) -> str:
    """Text without what a spreadsheet or a typist changes: case, spacing and idle zeros."""
    if re.fullmatch(r"\d{1,20}(\.\d{0,20})?([eE]\+\d\d)?", text):
        return f"{Decimal(text).normalize():f}"
    return without_case_or_spacing(text)


def _files_of(labels: Iterable[_Label]) -> set[int]:
    return set(chain.from_iterable(label.files for label in labels))


def _point(sums: Floats) -> Floats:
    return sums[1:3] / sums[0]


def _spread(sums: Floats) -> float:
    """The root mean square distance of some trip ends from their mean point."""
    variance = sums[3] / sums[0] - _point(sums) @ _point(sums)
    return float(max(variance, 0) ** 0.5)


def _extent(label: _Label) -> float:
    return max(label.spread, label.drift)


def _usual_spread(labels: list[_Label]) -> float:
    """The lower quartile of the spreads, by trip ends. A single end says nothing of a spread."""
    rows = list(chain.from_iterable(label.sums for label in labels))
    weights = np.array([row[0] - 1 for row in rows]) + 1e-9
    return np.quantile([_spread(row) for row in rows], 0.25, weights=weights, method="inverted_cdf")


def _are_near(a: _Label, b: _Label) -> bool:
    east, north = a.point - b.point
    return float(np.hypot(east, north)) <= _NEAR + min(a.spread + b.spread, _FAR)

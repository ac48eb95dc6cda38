"""Settle which labels mean one place, across all the files of a call.

A label is evidence, and so are the name beside it and the points at which its trips start and end.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from adlib.errors import warn
from adlib.network import Floats
from adlib.readers import _text

# What pandas, R, Excel and databases write for a missing value, and what publishers write.
# Nan and Na are towns, so those two count only as the programs spell them.
_MISSING = re.compile(
    r"NA|na|-?(NaN|nan|NAN)|NaT|NA_\w+_|\\N|-?1\.#(IND|QNAN)|"
    r"#(N/A N/A|NA|NV|[A-Z]/[A-Z]|[A-Z]+\?|[A-Z/0]+!)|"
    r"(?i:[-–—.?]*|<na>|[#(\[<]?(n/a|n\.a\.|null|none|nil|undefined|missing|blank|empty|"
    r"not (available|applicable|recorded|specified)|(unknown|unspecified)"
    r"([ _](location|zone|station|place|area|origin|destination))?)[)\]>]?)"
)
_NEW_YORK_UNKNOWN = ("264", "265")  # the Commission's codes for unknown, and outside the city
_SPOT, _NEAR, _FAR = 0.025, 0.15, 0.5  # km
_BY_NAME = "To go by names, name those columns as 'origin' and 'destination' in columns=."
_BY_POINT = "To go by coordinates, give locations= in to_network."


def _plain(text: str) -> str:
    """Text without what a spreadsheet or a typist changes: case, spacing and idle zeros."""
    if re.fullmatch(r"\d{1,20}(\.\d{0,20})?([eE]\+\d\d)?", text):
        return f"{Decimal(text).normalize():f}"
    return " ".join(text.casefold().split())


@dataclass(eq=False)
class _Label:
    """One label, and all that the files say about it."""

    text: str
    order: int
    files: set[int] = field(default_factory=set)
    names: dict[str, str] = field(default_factory=dict)  # as compared, and as written
    sums: list[Floats] = field(default_factory=list)  # of its ends, for each file and name

    @cached_property
    def point(self) -> Floats:
        return _point(np.sum(self.sums, axis=0))

    @cached_property
    def spread(self) -> float:
        return _spread(np.sum(self.sums, axis=0))

    @cached_property
    def drift(self) -> float:
        """How far it has moved from one file or name to another."""
        return float(np.hypot(*np.ptp([_point(row) for row in self.sums], axis=0)))


def _point(sums: Floats) -> Floats:
    return sums[1:3] / sums[0]


def _spread(sums: Floats) -> float:
    """The root mean square distance of some trip ends from their mean point."""
    return float(max(sums[3] / sums[0] - _point(sums) @ _point(sums), 0) ** 0.5)


class Places:
    """Numbers each spelling of a place as it is met, and at the end settles which are one."""

    def __init__(self, missing: Iterable[Any] | None) -> None:
        self.missing = {
            _text.whole(_text.label(label)) for label in ([] if missing is None else missing)
        }
        self.checked = missing is not None and not self.missing
        self.absent: set[str] = set()  # the words for a missing value that were met
        self.spellings: dict[tuple[int, str, str], int] = {}  # the file, the label and the name
        self.for_later: list[str] = []  # warnings that matter only if the ids become locations
        self.notes: dict[str, list[str]] = defaultdict(list)

    def codes(self, cells: pd.Series, file: int, new_york: bool) -> NDArray[np.int32]:
        """A number for each cell, or -1 for no place. A name follows its label after \\x1f."""
        codes, values = pd.factorize(cells)
        known = []
        for value in values:
            label, _, name = map(_text.label, str(value).partition("\x1f"))
            label, name = _text.whole(label), "" if _MISSING.fullmatch(name) else name
            if {label, name} & self.missing or (new_york and label in _NEW_YORK_UNKNOWN):
                label = name = ""
            if _MISSING.fullmatch(label):
                self.absent.add(label)
                label = ""
            key = file, label, name
            known.append(
                self.spellings.setdefault(key, len(self.spellings)) if any(key[1:]) else -1
            )
        return np.array([*known, -1], dtype=np.int32)[codes]

    def settle(
        self, sums: Floats, files: Sequence[str], located: bool
    ) -> tuple[tuple[str, ...], NDArray[np.int32]]:
        """The places, and the place of each spelling. ``sums`` has a row for each spelling."""
        self.located = located
        labels: dict[str, _Label] = {}
        for (file, text, name), row in zip(self.spellings, sums, strict=True):
            if text and row[0]:
                label = labels.setdefault(text, _Label(text, len(labels)))
                label.files.add(file)
                label.sums.append(row)
                label.names |= {_plain(name): name} if name else {}
        self.one = DisjointSet(labels.values())
        named = _grouped((k, x) for x in labels.values() for k in x.names or [_plain(x.text)])
        steady = self._steady(list(labels.values()))
        for group in _grouped((_plain(x.text), x) for x in labels.values()).values():
            for a, b in combinations(group[:9], 2):
                self._spelt_alike(a, b)
        for name, group in named.items():
            self._named_alike(name, [x for x in group if x in steady])
        if located:
            self._placed_alike([x for x in labels.values() if x in steady and x.spread <= _SPOT])
        self._report(list(labels.values()), files)

        numbers: dict[str, int] = {}
        number = {
            text: numbers.setdefault(self._label(x), len(numbers)) for text, x in labels.items()
        }
        # A trip with a name and no id belongs to the place that alone has that name.
        owners = {k: {number[x.text] for x in group} for k, group in named.items()}
        by_name = {name: min(places) for name, places in owners.items() if len(places) == 1}
        codes = [
            number.get(t, -1) if t else by_name.get(_plain(n), -1) for _, t, n in self.spellings
        ]
        return tuple(numbers), np.array([*codes, -1], dtype=np.int32)

    def _label(self, label: _Label) -> str:
        """The label of a place: the first that was met, with any zeros that were lost."""
        group = sorted(self.one.subset(label), key=lambda x: x.order)
        return max((x.text for x in group if _plain(x.text) == _plain(group[0].text)), key=len)

    def _meet(self, a: _Label, b: _Label) -> bool:
        """Whether some file has both places. Then they are not one place that was renumbered."""
        first, second = ({f for x in self.one.subset(k) for f in x.files} for k in (a, b))
        return bool(first & second)

    def _within(self, km: float, a: _Label, b: _Label) -> bool:
        return float(np.hypot(*(a.point - b.point))) <= km + min(a.spread + b.spread, _FAR)

    def _spelt_alike(self, a: _Label, b: _Label) -> None:
        names = bool(a.names.keys() & b.names.keys()) if a.names and b.names else None
        pair = f"{a.text!r} and {b.text!r}"
        if self._within(_NEAR, a, b) if self.located else names:
            self.one.merge(a, b)
        elif not self.located and names is None and not self._meet(a, b):
            self.one.merge(a, b)
            self.notes[_MERGED].append(f"{pair}, which no file has together")
        elif names or not (self.located or (names is False and self._meet(a, b))):
            self.notes[_APART].append(f"{pair} were read as two places")

    def _steady(self, labels: list[_Label]) -> set[_Label]:
        """The labels that always seem to mean one place. The others get a warning."""
        renamed, wide = [x for x in labels if len(x.names) > 1], []
        if self.located and labels:
            # Stations stand still and zones do not, so a distance is judged by the usual spread.
            spreads, ends = np.array([(_spread(s), s[0] - 1) for x in labels for s in x.sums]).T
            usual = np.quantile(spreads, 0.25, weights=ends + 1e-9, method="inverted_cdf")
            renamed = [x for x in renamed if x.drift > max(_NEAR, 5 * usual)]
            wide = [x for x in labels if max(x.spread, x.drift) > max(_FAR, 5 * usual)]
        for x in renamed:
            self._doubt("One id has several names", x.text, *x.names.values())
        if cases := [
            f"{x.text!r}, over {max(x.spread, x.drift):.1f} km" for x in wide if x not in renamed
        ]:
            self.for_later.append(
                f"Some ids lie at points far apart, as when an id is reused: {_text.some(cases)}. "
                + _BY_POINT
            )
        return set(labels) - set(wide) - set(renamed if self.located else ())

    def _named_alike(self, key: str, group: list[_Label]) -> None:
        pairs = [
            (a, b)
            for a, b in combinations(group[:9], 2)
            if _plain(a.text) != _plain(b.text) and (not self.located or self._within(_NEAR, a, b))
        ]
        name = next((x.names[key] for x in group if x.names), key)
        if any(a.files & b.files for a, b in pairs):
            self._doubt("One name has several ids", name, *(x.text for x in group))
            return
        for a, b in pairs:
            if not self._meet(a, b):
                self.one.merge(a, b)
                self.notes[_MERGED].append(f"{a.text!r} and {b.text!r}, both named {name!r}")

    def _placed_alike(self, spots: list[_Label]) -> None:
        if len({file for x in spots for file in x.files}) < 2:
            return
        tree = KDTree([x.point for x in spots])
        for a, near in zip(
            spots, tree.query(tree.data, 4, distance_upper_bound=_SPOT)[1], strict=True
        ):
            for b in (spots[k] for k in near if k < len(spots)):
                if not self._meet(a, b):
                    self.one.merge(a, b)
                    self.notes[_MERGED].append(f"{a.text!r} and {b.text!r}, at the same point")

    def _doubt(self, what: str, key: str, *values: str) -> None:
        heading = f"{what}, and adlib went by the ids: {{}}. {_BY_NAME}"
        self.notes[heading].append(f"{key!r} is {' and '.join(map(repr, values[:3]))}")

    def _report(self, labels: list[_Label], files: Sequence[str]) -> None:
        for heading, cases in self.notes.items():
            warn(heading.format(_text.some(cases)))
        if odd := next((x.text for x in labels if re.search(r"\\x[89a-f]", x.text)), None):
            warn(f"source: a character of {odd} is not UTF-8, as the rest is. Type it again.")
        if not self.checked and (codes := list(_codes_for_unknown([x.text for x in labels]))):
            warn(
                f"The ids {codes} look like codes for an unknown place, but were read as places. "
                f"Give missing={codes} to leave them out, or missing=[] if they are real."
            )
        if "NA" in self.absent and sum(bool(re.fullmatch("[A-Z]{2}", x.text)) for x in labels) > 1:
            warn("NA was read as a missing id, among ids like it. If it is a place, rename it.")
        joined = DisjointSet(sorted({file for x in labels for file in x.files}))
        for place in self.one.subsets():
            for pair in pairwise({file for x in place for file in x.files}):
                joined.merge(*pair)
        if joined.n_subsets > 1:
            apart = _text.some(files[min(group)] for group in joined.subsets())
            message = (
                f"Some files share no id: {apart}. If they number one city in different ways, "
                "give them the same ids. "
            )
            if self.located:
                self.for_later.append(message + _BY_POINT)
            else:
                warn(message + _BY_NAME)


_MERGED = "Different ids were read as one place: {}. If they are two, read the files separately."
_APART = "source: {}. If they are one, spell them alike."


def _grouped(pairs: Iterable[tuple[str, _Label]]) -> dict[str, list[_Label]]:
    groups = defaultdict(list)
    for key, label in pairs:
        groups[key].append(label)
    return groups


def _codes_for_unknown(labels: list[str]) -> Iterator[str]:
    """Numbers that stand apart from the others as -1 and 9999 do, and New York's two codes."""
    numbers = {text: int(text) for text in labels if re.fullmatch(r"-?\d{1,18}", text)}
    codes = [text for text in numbers if re.fullmatch(r"0|-1|-?9{2,}|-9", text)]
    others = [n for text, n in numbers.items() if text not in codes]
    low, high = min(others, default=1), max(others, default=0)
    if len(numbers) == len(labels) and 0 < low and high <= 265:
        yield from (text for text in _NEW_YORK_UNKNOWN if text in numbers)
    for text in codes if len(codes) < len(labels) - 1 else ():
        if numbers[text] > 2 * high or numbers[text] < 0 <= low or (text == "0" and low > 9):
            yield text

"""Check each pair, add up those that are repeated, and build the network."""

from __future__ import annotations

import re
from itertools import compress, count
from operator import eq
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adlib.errors import warn
from adlib.network import Network
from adlib.readers.tables.matrices import TOTAL
from adlib.readers.tables.pairs import NO_TIME, NUMBER_TYPES, Cells, Pairs, is_time
from adlib.readers.text.cells import first_few, without_case_or_spacing
from adlib.readers.text.headers import words_of
from adlib.readers.text.vocabulary import VOCABULARY

_TOTAL_WORDS = set(VOCABULARY["labels"]["totals"])
_NO_PLACE = set(VOCABULARY["labels"]["no_place"])
_TRAILING_ZEROS = re.compile(r"^(\d+)(?:\.0+|(\.\d*[1-9])0+)$")  # as in 7.0 and 7.50
_WITH_EXPONENT = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")  # as in 2.50171E+14
_SIX_DIGITS_THEN_ZEROS = re.compile(r"[1-9]\d{5}0{6,}(\.0)?")  # the same, read as a number


class Entries(NamedTuple):
    """What becomes of a table's entries. Each is given by its place in the pairs."""

    kept: list[int]  # the first entry of each pair
    repeated: dict[int, list[int]]  # for the first entry of a repeated pair, all of its entries
    loops: list[int]  # those with demand from a place to itself


def network_of(pairs: Pairs, may_repeat: bool) -> Network:
    """The network of these pairs. Raises for the first that is wrong."""
    _warn_of_rounded_ids(pairs)  # first, since such ids make pairs repeat
    entries = _sort_entries(pairs, may_repeat)
    _warn_of_loops(pairs, entries.loops)
    _warn_of_subtotals(pairs, entries.repeated)
    _add_up(pairs, entries.repeated)
    _drop_columns_that_differ(pairs, entries.repeated)

    def kept(cells: Cells) -> Cells:
        return [cells[k] for k in entries.kept]

    origin, destination = kept(pairs.origin), kept(pairs.destination)
    labels = [label for label in dict.fromkeys(origin + destination) if isinstance(label, str)]
    _warn_of_labels_like_totals(pairs.name, labels)
    _warn_of_labels_spelt_alike(pairs.name, labels)
    further = {name: _as_array(kept(cells)) for name, cells in pairs.further.items()}
    return Network.from_arrays(
        origin, destination, kept(pairs.demand), kept(pairs.travel_time), columns=further
    )


def trips_within(pairs: Pairs) -> dict[Any, float]:
    """The demand from each place to itself, which makes no arc."""
    within: dict[Any, float] = {}
    is_loop = map(eq, pairs.origin, pairs.destination)
    for k in compress(count(), is_loop):
        if isinstance(pairs.demand[k], NUMBER_TYPES) and 0 < pairs.demand[k] < np.inf:
            within[pairs.origin[k]] = within.get(pairs.origin[k], 0) + pairs.demand[k]
    return within


def _sort_entries(pairs: Pairs, may_repeat: bool) -> Entries:
    first_of: dict[tuple[Any, Any], int] = {}
    repeated: dict[int, list[int]] = {}
    loops = []
    rows = zip(pairs.origin, pairs.destination, pairs.demand, pairs.travel_time, strict=True)
    for k, (origin, destination, demand, time) in enumerate(rows):
        if origin == "" or destination == "":
            problem = "an end of the arc is blank. Name both ends, or remove the row"
        elif origin == destination:
            if demand != 0:
                loops.append(k)
            continue
        elif demand == 0 and time in NO_TIME:
            continue  # such a row says only that there is no arc
        else:
            problem = _problem_with_numbers(demand, time)
        if problem:
            raise pairs.error(k, problem)

        first = first_of.setdefault((origin, destination), k)
        if first != k:
            if not may_repeat:
                row = pairs.row_numbers[first]
                raise pairs.error(k, f"it repeats row {row}. To add them, give repeats='sum'")
            repeated.setdefault(first, [first]).append(k)
    return Entries(list(first_of.values()), repeated, loops)


def _problem_with_numbers(demand: Any, time: Any) -> str:
    """What is wrong with an arc's demand or time, or "" if nothing is."""
    if not (isinstance(demand, NUMBER_TYPES) and 0 <= demand < np.inf):
        return f"the demand is {demand!r}. Give a number of 0 or more"
    if not is_time(time):
        return f"the travel time is {time!r}. Give a number above 0"
    return ""


def _warn_of_loops(pairs: Pairs, loops: list[int]) -> None:
    if loops:
        cases = first_few(f"{pairs.origin[k]!r} in row {pairs.row_numbers[k]}" for k in loops)
        warn(
            f"Left out of the network, from {pairs.name}: {len(loops):,} of "
            f"{len(set(pairs.row_numbers)):,} rows lead from a place to itself ({cases})."
        )


def _warn_of_subtotals(pairs: Pairs, repeated: dict[int, list[int]]) -> None:
    """One row of a repeated pair may be the total of the others, as a further column says."""
    for name, cells in pairs.further.items():
        totals = set(filter(_is_like_a_total, {cell for cell in cells if isinstance(cell, str)}))
        if not totals:
            continue
        for entries in repeated.values():
            marked = [k for k in entries if isinstance(cells[k], str) and cells[k] in totals]
            if marked and _differ(cells, entries):
                k = marked[0]
                warn(
                    f"{pairs.name}, row {pairs.row_numbers[k]}: {name!r} is {cells[k]!r}, and the "
                    "row was added to the others of its pair. If it is their total, those trips "
                    "count twice. Remove such rows."
                )
                return


def _is_like_a_total(label: str) -> bool:
    """Whether a label is that of a total, or begins or ends as one: "Subtotal North"."""
    words = words_of(label)
    return bool(TOTAL.fullmatch(label) or _TOTAL_WORDS.intersection(words[:1] + words[-1:]))


def _add_up(pairs: Pairs, repeated: dict[int, list[int]]) -> None:
    """Put the total demand and the mean time of each repeated pair in its first entry."""
    for first, entries in repeated.items():
        demands = [pairs.demand[k] for k in entries]
        times = [pairs.travel_time[k] for k in entries]
        pairs.demand[first] = sum(demands)
        if len(set(times)) > 1:
            weights = demands if pairs.demand[first] else None
            pairs.travel_time[first] = np.average(times, weights=weights)


def _drop_columns_that_differ(pairs: Pairs, repeated: dict[int, list[int]]) -> None:
    """Whether a further column should add up or be averaged, only its owner knows."""
    for name, cells in list(pairs.further.items()):
        if any(_differ(cells, entries) for entries in repeated.values()):
            del pairs.further[name]
            warn(
                f"Left out of the network, from {pairs.name}: the column {name!r}, which differs "
                "between the rows of a repeated pair. To keep it, give those rows one value.",
                about=repr(name),
            )


def _differ(cells: Cells, entries: list[int]) -> bool:
    return any(cells[k] != cells[entries[0]] for k in entries)


def _warn_of_rounded_ids(pairs: Pairs) -> None:
    """A spreadsheet saves a long number with six digits, so that different ids become one."""
    labels = sorted(map(str, {*pairs.origin, *pairs.destination}))
    rounded = list(filter(_WITH_EXPONENT.fullmatch, labels))
    if all(map(_SIX_DIGITS_THEN_ZEROS.fullmatch, labels)):
        rounded = labels
    if rounded:
        warn(
            f"{pairs.name}: labels such as {rounded[0]!r} look like long ids that a spreadsheet "
            "has rounded, so different places may have been merged. Go back to the original "
            "file, and keep its ids as text."
        )


def _warn_of_labels_like_totals(name: str, labels: list[str]) -> None:
    odd = [label for label in labels if _is_like_a_total(label) or label in _NO_PLACE]
    if odd:
        others = f" So was {first_few(map(repr, odd[1:]))}." if odd[1:] else ""
        warn(
            f"{name}: {odd[0]!r} was read as a place.{others} If it is none, remove its rows and "
            "columns."
        )


def _warn_of_labels_spelt_alike(name: str, labels: list[str]) -> None:
    """Warn of the first two labels that differ only in case, spacing or trailing zeros."""
    first_spelling: dict[str, str] = {}
    for label in labels:
        plain = without_case_or_spacing(_TRAILING_ZEROS.sub(r"\1\2", label))
        other = first_spelling.setdefault(plain, label)
        if other != label:
            warn(
                f"{name}: {other!r} and {label!r} were read as two places. "
                "If they are one, spell them alike."
            )
            return


def _as_array(cells: Cells) -> NDArray[Any]:
    """A further column: numbers if it can be, with NaN for a blank."""
    if all(isinstance(cell, int | float) or cell == "" for cell in cells):
        return np.array([np.nan if cell == "" else cell for cell in cells])
    return np.fromiter((None if cell == "" else cell for cell in cells), dtype=object)

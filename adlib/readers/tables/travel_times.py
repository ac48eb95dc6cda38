"""Give each pair its travel time from a second table, which is matched by its labels."""

from __future__ import annotations

from itertools import chain
from typing import Any, TypeAlias

from adlib.errors import warn
from adlib.readers.tables.pairs import NO_TIME, Pairs, is_time
from adlib.readers.text.cells import first_few, label_key

Key: TypeAlias = tuple[str, str]
"""The two ends of a pair, in the form in which two tables are matched."""


def with_times(pairs: Pairs, times: Pairs) -> Pairs:
    """Look up each pair's time. A pair that has only a time is kept for empty vehicles."""
    keys = _keys(pairs)
    entry_of = _entry_of_each_pair(times)
    _refuse_same_table(pairs, times)

    label_of = {
        label_key(label): label for label in dict.fromkeys(pairs.origin + pairs.destination)
    }
    within = [(i, j) for i, j in entry_of if i != j and i in label_of and j in label_of]
    with_demand = {key for key, demand in zip(keys, pairs.demand, strict=True) if demand != 0}
    for key in within:
        _check_time(times, entry_of[key], is_needed=key in with_demand)
    _refuse_pairs_without_time(pairs, keys, times.name, entry_of)
    _warn_of_other_places(pairs.name, times.name, set(chain(*entry_of)) - set(label_of))

    listed = set(keys)
    extra = [key for key in within if key not in listed and "" not in key]
    return _extended(
        pairs,
        extra=[(label_of[i], label_of[j]) for i, j in extra],
        travel_time=_look_up(keys + extra, times, entry_of),
    )


def _keys(pairs: Pairs) -> list[Key]:
    key_of = {label: label_key(label) for label in {*pairs.origin, *pairs.destination}}
    return [(key_of[i], key_of[j]) for i, j in zip(pairs.origin, pairs.destination, strict=True)]


def _entry_of_each_pair(times: Pairs) -> dict[Key, int]:
    """Where the table of times first has each pair. It may repeat one only with the same time."""
    entry_of: dict[Key, int] = {}
    for k, key in enumerate(_keys(times)):
        first = entry_of.setdefault(key, k)
        if times.travel_time[first] != times.travel_time[k] and key[0] != key[1]:
            raise times.error(k, f"row {times.row_numbers[first]} gives another time. Keep one")
    return entry_of


def _refuse_same_table(pairs: Pairs, times: Pairs) -> None:
    if pairs.name == times.name and [time or 0 for time in times.travel_time] == pairs.demand:
        raise ValueError(f"travel_time is the same table as source, {pairs.name}. Give another.")


def _check_time(times: Pairs, k: int, is_needed: bool) -> None:
    time = times.travel_time[k]
    if not is_time(time) and (is_needed or time not in NO_TIME):
        raise times.error(k, f"the travel time is {time!r}. Give a number above 0")


def _refuse_pairs_without_time(
    pairs: Pairs, keys: list[Key], times_name: str, entry_of: dict[Key, int]
) -> None:
    for k, (i, j) in enumerate(keys):
        is_an_arc = i != j and i and j and pairs.demand[k] != 0
        if is_an_arc and (i, j) not in entry_of:
            raise pairs.error(
                k, f"{times_name} has no such pair. Add it there, with its labels spelt alike"
            )


def _warn_of_other_places(name: str, times_name: str, places: set[str]) -> None:
    others = sorted(places - {""})
    if others:
        warn(
            f"Left out of the network: {times_name} has times for places that {name} lacks "
            f"({first_few(map(repr, others))})."
        )


def _look_up(keys: list[Key], times: Pairs, entry_of: dict[Key, int]) -> list[Any]:
    """The time of each pair, or a blank."""
    return [times.travel_time[entry_of[key]] if key in entry_of else "" for key in keys]


def _extended(pairs: Pairs, extra: list[tuple[Any, Any]], travel_time: list[Any]) -> Pairs:
    """The pairs and then the ``extra`` ones, which have no demand, all with these times."""
    count = len(extra)
    return Pairs(
        pairs.name,
        row_numbers=pairs.row_numbers + pairs.row_numbers[-1:] * count,
        origin=pairs.origin + [origin for origin, _ in extra],
        destination=pairs.destination + [destination for _, destination in extra],
        demand=pairs.demand + [0] * count,
        travel_time=travel_time,
        further={name: cells + [""] * count for name, cells in pairs.further.items()},
    )

"""What the keys of a mapping or a pandas Series stand for: arcs, locations or row numbers."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from typing import Any

from adlib._ends import as_mapping as as_mapping, end_named
from adlib._rows import (
    entries,
    is_by_arc as is_by_arc,
    is_mask as is_mask,
    is_missing,
    is_series as is_series,
)
from adlib.errors import warn
from adlib.network import Network, has_arc, labels


def by_location(net: Network, value: Any, name: str) -> dict[Any, Any] | None:
    """An argument that is only ever for locations as a dict, or None if it is read by position."""
    if isinstance(value, Mapping):
        return dict(value)
    return _series_by_location(net, value, name) if is_series(value) else None


def _series_by_location(net: Network, value: Any, name: str) -> dict[Any, Any] | None:
    value = _with_own_labels(net, value)
    keys, places = value.index.tolist(), set(net.locations)
    if has_default_index(value):
        return _numbered_series(net, value, name)
    if places.issuperset(keys):
        return as_mapping(value, name)
    if len(keys) != len(places) or is_by_arc(value) or _names_some_location(net, keys):
        return as_mapping(value, name)  # the caller names the key that is not a location
    warn(
        f"{name} is a Series whose index is neither the locations nor 0, 1, 2 and so on. It was "
        "read by position, in the order of net.locations. If that is right, give its to_numpy(). "
        "If not, index it by location."
    )
    return None


def _with_own_labels(net: Network, series: Any) -> Any:
    """A Series whose keys are the locations as text, or in tuples of one, by the locations."""
    keys, places = series.index.tolist(), set(net.locations)
    if places.issuperset(keys):
        return series
    spelt = {str(place): place for place in net.locations}
    bare = [key[0] if isinstance(key, tuple) and len(key) == 1 else key for key in keys]
    own = [key if key in places else spelt.get(key, key) for key in bare]
    return series if own == keys else series.set_axis(own).rename_axis("location")


def _numbered_series(net: Network, series: Any, name: str) -> dict[Any, Any] | None:
    """A Series indexed 0, 1, 2 and so on is read by position, unless it fits only by location."""
    keys = series.index.tolist()
    if not set(net.locations).issuperset(keys):
        return None
    is_whole = len(keys) == len(net.locations)
    if keys and keys != list(net.locations):
        warn(
            f"{name} is a Series whose index could be locations or row numbers. It was read by "
            f"{'position' if is_whole else 'location'}. For values by location, give its "
            "to_dict(). If it is in the order of net.locations, give its to_numpy()."
        )
    return None if is_whole else as_mapping(series, name)


def marked_keys(value: Any, name: str) -> list[Any]:
    """The keys of a mapping or a Series, apart from those whose value is False, 0 or missing."""
    marks = as_mapping(value, name)
    return [key for key, mark in marks.items() if not is_missing(mark) and mark]


def rows_of(table: Any, known: Collection[Hashable]) -> list[Any]:
    """The rows of a list, an array or a DataFrame whose columns are for these arcs or locations.

    A DataFrame that has their labels in its index instead is turned round.
    """
    if not hasattr(table, "iterrows"):
        return entries(table)
    labelled_down = set(table.index) <= set(known) and not has_default_index(table)
    if labelled_down and not set(table.columns) <= set(known):
        table = table.T
    return [row for _, row in table.iterrows()]


def is_by_location(net: Network, value: Any, name: str) -> bool:
    """Whether the value's keys are meant as locations. It warns where that is in doubt."""
    if not (isinstance(value, Mapping) or is_series(value)):
        return False
    keys, places = list(value.keys()), set(net.locations)

    def is_an_arc(key: Any) -> bool:
        # A location may be a tuple too, as on a grid.
        return isinstance(key, tuple) and (key not in places or has_arc(net, key))

    if all(is_an_arc(key) for key in keys):
        return False
    if not is_series(value):
        return True

    if _holds_row_numbers(net, value):
        reading, in_doubt = "position", _could_be_locations(net, value)
    else:
        reading, in_doubt = "location", _could_be_row_numbers(net, value)
    readings_agree = keys == labels(net, net.head)
    if in_doubt and not readings_agree:
        warn(
            f"{name} is a Series whose index could be locations or row numbers. It was read by "
            f"{reading}. Give its to_dict() for bids by location. For bids by arc, give "
            "to_numpy() of the whole column."
        )
    return reading == "location"


def warn_if_it_could_be_by_location(net: Network, value: Any, name: str) -> None:
    """A list of bids is read by arc. Warn if it would fit the locations just as well.

    A NumPy array is how a caller says that bids are in arc order, so that gets no warning.
    """
    if len(net.demand) != len(net.locations) or not _is_plain_list(net, value):
        return
    bids = entries(value)
    if len(bids) == len(net.demand) and bids != [bids[k] for k in net.head]:
        warn(
            f"{name} has {len(bids)} numbers, which could be for the {len(bids)} arcs or for the "
            f"{len(bids)} locations. They were read by arc. Say which you mean, with "
            "dict(zip(net.arcs, numbers)) or dict(zip(net.locations, numbers))."
        )


def refuse_a_list_by_location(net: Network, value: Any, name: str) -> None:
    """Bids with no labels are read by arc. Advise labels if there is one for each location."""
    count = len(net.locations)
    is_list = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1
    if is_list and not is_by_arc(value) and len(value) == count != len(net.demand):
        raise ValueError(
            f"{name} has shape ({count},) but the network has {len(net.demand)} arcs. For a bid "
            f"at each of the {count} locations, give dict(zip(net.locations, {name}))."
        )


def warn_if_not_in_order(net: Network, series: Any, name: str) -> None:
    """A Series is to be read by position. Warn if its index suggests something else.

    An index that can only be the locations is refused.
    """
    index = series.index
    keys = index.tolist()
    if _is_in_arc_order(net, series):
        return
    lists_an_end = _may_list_an_end(net, index)
    is_numbered = all(isinstance(key, int) for key in keys)
    is_by_place = set(keys) == set(net.locations) and index.is_unique
    if is_by_place and not (is_numbered or lists_an_end):
        raise ValueError(
            f"{name} is a Series by location, but it needs a value for each arc. Index it by "
            "origin and destination, or give a mapping from arcs."
        )

    is_location = index.astype(str).isin([str(place) for place in net.locations])
    # A few row numbers can match locations by chance. Text cannot.
    names_locations = is_location.all() if is_numbered else is_location.any()
    remedy = "index it by origin and destination"
    if is_numbered and not (index.is_monotonic_increasing or lists_an_end):
        doubt, remedy = "is out of order", f"undo any sorting with sort_index(), or {remedy}"
    elif names_locations:
        doubt = "seems to hold locations"
    elif not is_numbered:
        doubt = "holds neither arcs nor row numbers"
    else:
        return
    warn(
        f"{name} is a Series whose index {doubt}. It was read by position, in the order of "
        f"net.arcs. If that is right, give its to_numpy(). If not, {remedy}."
    )


def has_default_index(table: Any) -> bool:
    """Whether the index is the 0, 1, 2 and so on that pandas gives when it is told nothing."""
    return table.index.name is None and table.index.tolist() == list(range(len(table)))


def _is_plain_list(net: Network, value: Any) -> bool:
    """Whether this is a list, a tuple, or a Series whose index says no more than they do."""
    if is_series(value):
        return has_default_index(value) and not _could_be_locations(net, value)
    return isinstance(value, list | tuple)


def _may_list_an_end(net: Network, index: Any) -> bool:
    """Whether the keys are the arcs' destinations or, in an index with a name, their origins."""
    keys = index.tolist()
    lists_origins = keys == labels(net, net.tail) and index.name is not None
    return lists_origins or keys == labels(net, net.head)


def _is_in_arc_order(net: Network, series: Any) -> bool:
    """Whether the index counts the arcs, or lists one end of each."""
    index = series.index
    keys = index.tolist()
    ends = {"origin": labels(net, net.tail), "destination": labels(net, net.head)}
    end = end_named(index.name)
    if end is not None and set(keys) <= set(net.locations):
        return keys == ends[end]
    # With no repeats, either end could as well be a plain list of the locations.
    return keys == list(range(len(keys))) or (keys in ends.values() and index.has_duplicates)


def _names_some_location(net: Network, keys: list[Any]) -> bool:
    """Whether some key is a location but for its type or case, and the keys are no row numbers."""
    if set(keys) == set(range(len(keys))):
        return False
    spellings = {str(place).strip().casefold() for place in net.locations}
    return any(str(key).strip().casefold() in spellings for key in keys)


def _holds_row_numbers(net: Network, series: Any) -> bool:
    """Whether an index has a key for each arc, and is not plainly a list of locations."""
    keys = series.index.tolist()
    arcs, distinct = len(net.demand), set(keys)
    if len(keys) != arcs:
        return False
    has_repeats = len(distinct) < arcs
    all_locations = distinct <= set(net.locations)
    return has_repeats or not all_locations or has_default_index(series)


def _could_be_locations(net: Network, series: Any) -> bool:
    """Whether a Series that is read by position might have been meant by location."""
    keys, places = list(series.keys()), set(net.locations)
    distinct = set(keys)
    if len(distinct) < len(keys) or len(distinct) > len(places) or distinct.isdisjoint(places):
        return False
    if distinct <= places:
        return True
    # Some keys are locations and some are not: either a misspelling, or plain row numbers.
    return not (_is_table_column(series) or keys == list(range(len(keys))))


def _could_be_row_numbers(net: Network, series: Any) -> bool:
    """Whether a Series that is read by location might be a table's column, or a part of one."""
    distinct, places = set(series.keys()), set(net.locations)
    if not (_is_table_column(series) and distinct <= places):
        return False
    return len(series) == len(net.demand) or distinct != places


def _is_table_column(series: Any) -> bool:
    """A column of a table has a name, and keeps its row numbers in an index that has none."""
    first_key = next(iter(series.keys()))
    return series.name is not None and series.index.name is None and isinstance(first_key, int)

"""What the keys of a mapping or a pandas Series stand for: arcs, locations or row numbers.

pandas is slow to import, so a Series is known by its attributes.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from adlib.errors import warn
from adlib.network import Network, has_arc, labels


def is_series(value: Any) -> bool:
    return hasattr(value, "iloc") and value.ndim == 1


def is_by_arc(value: Any) -> bool:
    """Whether this is a mapping, or a pandas object with pairs in its index."""
    if isinstance(value, Mapping):
        return True
    return hasattr(value, "iloc") and len(value) > 0 and isinstance(value.index[0], tuple)


def as_mapping(value: Any) -> dict[Any, Any]:
    """A value by arc as a dict. An index that names its destination first is turned round."""
    if is_series(value) and value.index.nlevels == 2:
        first_level = str(value.index.names[0]).lower()
        if first_level in ("destination", "to"):
            value = value.swaplevel()
    return dict(value)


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

    if _holds_row_numbers(net, keys):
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


def warn_if_not_in_order(net: Network, series: Any, name: str) -> None:
    """A Series is read by position. Warn if its index suggests that something else was meant."""
    index = series.index
    keys = index.tolist()
    in_arc_order = (list(range(len(keys))), labels(net, net.head), labels(net, net.tail))
    if keys in in_arc_order:
        return

    is_location = index.astype(str).isin([str(place) for place in net.locations])
    # A few row numbers can match locations by chance. Text cannot.
    names_locations = is_location.all() if isinstance(keys[0], int) else is_location.any()
    if not index.is_monotonic_increasing:
        doubt = "is out of order"
    elif names_locations:
        doubt = "seems to hold locations"
    else:
        return
    warn(
        f"{name} is a Series whose index {doubt}. It was read by position, in the order of "
        "net.arcs. If that is right, give its to_numpy(). If not, undo any sorting with "
        "sort_index(), or index it by origin and destination."
    )


def _holds_row_numbers(net: Network, keys: list[Any]) -> bool:
    """Whether an index has a key for each arc, and is not plainly a list of locations."""
    arcs, distinct = len(net.demand), set(keys)
    if len(keys) != arcs:
        return False
    has_repeats = len(distinct) < arcs
    all_locations = distinct <= set(net.locations)
    return has_repeats or not all_locations or distinct == set(range(arcs))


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

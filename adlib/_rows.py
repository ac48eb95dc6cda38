"""Read the columns of a table of arcs, and refuse the rows that cannot be arcs.

pandas is slow to import, so a Series is known by its attributes.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

_TIME_TYPES = (np.timedelta64, np.datetime64, timedelta, date)  # those of pandas derive from these


def is_series(value: Any) -> bool:
    return hasattr(value, "iloc") and value.ndim == 1


def is_by_arc(value: Any) -> bool:
    """Whether this is a mapping, or a pandas object with pairs in its index."""
    if isinstance(value, Mapping):
        return True
    if not hasattr(value, "iloc"):
        return False
    return isinstance(value.index[0], tuple) if len(value) > 0 else value.index.nlevels == 2


def is_mask(value: Any) -> bool:
    """Whether this is a list, an array or a Series of True and False."""
    if not isinstance(value, Sequence | np.ndarray) and not is_series(value):
        return False
    marks = [mark for mark in entries(value) if not is_missing(mark)]
    return len(marks) > 0 and all(isinstance(mark, bool | np.bool_) for mark in marks)


def entries(values: Any) -> list[Any]:
    """A sequence as a list of plain Python values."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "mM":
        return list(np.atleast_1d(values))  # tolist would give counts of nanoseconds
    values = values.tolist() if hasattr(values, "tolist") else values
    return list(values) if isinstance(values, Iterable) else [values]


def checked_numbers(
    name: str, values: Any, starts: list[Hashable], ends: list[Hashable], zero_allowed: bool
) -> NDArray[Any]:
    """A column as floats. An entry that is negative or not finite is refused, with its arc."""
    numbers = to_floats(values)
    if numbers.ndim != 1:
        raise ValueError(f"{name} has shape {numbers.shape}. Give one number for each arc.")
    if zero_allowed:
        large_enough, wanted = numbers >= 0, "of 0 or more"
    else:
        large_enough, wanted = numbers > 0, "above 0"
    good = np.isfinite(numbers) & large_enough
    if not good.all():
        k = int(np.argmin(good))
        entry = entries(values)[k]
        advice = f"Give a finite number {wanted}."
        if name == "travel_time" and isinstance(entry, _TIME_TYPES):
            advice = (
                "Give a number of time slots: divide each ride's duration by the length of a "
                "slot, as in duration / np.timedelta64(10, 'm')."
            )
        raise ValueError(f"{name} of arc {(starts[k], ends[k])!r} is {entry!r}. {advice}")
    return numbers


def to_floats(values: Any) -> NDArray[Any]:
    """A new array of floats, with NaN for whatever is not a number."""
    try:
        array = np.array(values)
        if _holds_times(array):  # NumPy would count them in their own unit, such as nanoseconds
            return _without_times(values, array)
        if isinstance(values, np.ma.MaskedArray):  # np.array uncovers what the mask hides
            return np.ma.filled(values.astype(float), np.nan)
        if array.dtype.kind in "biuf":
            return array.astype(float, copy=False)
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        items = entries(values)
        is_one_thing = isinstance(values, str) or items == [values]
        if is_one_thing:
            return np.array(np.nan)
        return np.array([_to_float(item) for item in items])


def _holds_times(array: NDArray[Any]) -> bool:
    if array.dtype.kind == "O":
        return any(isinstance(item, _TIME_TYPES) for item in array.flat)
    return array.dtype.kind in "mM"


def _without_times(values: Any, array: NDArray[Any]) -> NDArray[Any]:
    """NaN for each date or duration. In a flat list, the numbers beside them are kept."""
    if array.ndim != 1:
        return np.full(array.shape, np.nan)
    return np.array([_to_float(item) for item in entries(values)])


def _to_float(value: Any) -> float:
    number = to_floats(value)
    return float(number) if number.ndim == 0 else np.nan


def number_locations(
    starts: list[Hashable], ends: list[Hashable], order: NDArray[np.intp]
) -> tuple[tuple[Hashable, ...], NDArray[np.intp], NDArray[np.intp]]:
    """Number the locations as the rows first name them, and refuse rows that cannot be arcs.

    The rows are taken in the given ``order``. Returns the locations, and each row's two ends.
    """
    number_of: dict[Hashable, int] = {}
    tails = np.empty(len(order), dtype=np.intp)
    heads = np.empty(len(order), dtype=np.intp)
    for row, k in enumerate(order.tolist()):
        try:
            tails[row] = number_of.setdefault(starts[k], len(number_of))
            heads[row] = number_of.setdefault(ends[k], len(number_of))
        except TypeError:
            raise ValueError(
                f"arc {(starts[k], ends[k])!r} has a label that is not hashable. "
                "Name locations by text, numbers or tuples."
            ) from None

    def refuse(rows: NDArray[np.bool_], problem: str) -> None:
        if rows.any():
            k = order[np.argmax(rows)]
            raise ValueError(f"arc {(starts[k], ends[k])!r} {problem}")

    blank = np.array([is_missing(label) for label in number_of])
    refuse(blank[tails] | blank[heads], "has a missing location. Name both of its ends.")
    refuse(tails == heads, "is a self-loop. Leave out trips from a location to itself.")

    _, first_of_each_pair = np.unique(tails * len(number_of) + heads, return_index=True)
    repeated = np.ones(len(order), dtype=bool)
    repeated[first_of_each_pair] = False
    refuse(repeated, "is repeated. Merge its rows: add the demands and average the travel times.")

    locations = tuple(_plain(label) for label in number_of)
    return locations, tails, heads


def _plain(label: Hashable) -> Hashable:
    return label.item() if isinstance(label, np.generic) else label


def is_missing(label: Any) -> bool:
    """Whether a label is None, NaN or the NA of pandas, which has no truth value."""
    try:
        return label is None or bool(label != label)
    except TypeError:
        return True

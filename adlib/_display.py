"""How networks and results read in a message, and show in a notebook."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Result = TypeVar("Result")

_COUNTS = {"fleets": "fleet", "advertisers": "advertiser"}  # settings that count, and their nouns
_OFFERS = ("ad revenue", "bids")  # settings that are often 0 on most arcs
_IF_INFINITE = {
    "empty cost ratio": "no empty moves",
    "fleet": "no limit",
    "parking cost": "no waiting",
}
_MOST_LISTED = 5


@dataclass(frozen=True)
class ByEach:
    """A setting with a value for each period or each location, and not for each arc."""

    noun: str
    values: NDArray[Any]


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun, as in "1 arc" and "3,638 arcs"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"


def listed(items: Iterable[str]) -> str:
    """Some words as a list in a sentence, as in "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def table_html(summary: str, frame: pd.DataFrame) -> str:
    """A summary over a table. Labels stay plain text, ``<b>`` and ``$`` included."""
    table = frame.to_html(index=False, max_rows=12, border=0, float_format="{:.6g}".format)
    lines = "<br>".join(escape(line.strip()) for line in summary.split("\n"))
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{lines}</p>{table}</div>'


def with_settings(result: Result, **settings: Any) -> Result:
    """Let a new result remember what it was solved with. Nothing is put in words until it shows.

    A setting is a number, a text, a tuple of the numbers that were tried, an array by arc, a
    ``ByEach``, or an array with a row for each fleet. None stands for no limit. The settings are no
    field of the result, so that its constructor, equality and older pickles know nothing of them.
    """
    vars(result)["_settings"] = settings
    return result


def above_settings(summary: str, result: object) -> str:
    """A result's summary, and below it the settings that it was solved with, if it has them."""
    settings = vars(result).get("_settings")
    return solved_with(summary, **settings) if settings else summary


def solved_with(summary: str, **settings: Any) -> str:
    """A summary, and below it a sentence with these settings. See :func:`with_settings`."""
    phrases = []
    for keyword, value in settings.items():
        name = keyword.replace("_", " ")
        if np.ndim(value) == 2:
            phrases.extend(_by_fleet(name, value))
        else:
            phrases.append(_setting(name, value))
    return f"{summary}\n  Solved with {listed(phrases)}."


def _setting(name: str, value: Any) -> str:
    if value is None:
        return f"no {name}"
    if isinstance(value, str):
        return f"{name} {value}"
    if isinstance(value, np.ndarray):
        return _by_each(name, value)
    if isinstance(value, ByEach):
        return _by_each(name, value.values, value.noun)
    if isinstance(value, tuple):
        return _tried(name, value)
    if name in _COUNTS:
        return counted(value, _COUNTS[name])
    if value == math.inf and name in _IF_INFINITE:
        return f"{name} inf ({_IF_INFINITE[name]})"
    return f"{name} {_number(value)}"


def _by_each(name: str, values: NDArray[Any], noun: str = "arc") -> str:
    low, high = _number(values.min()), _number(values.max())
    if name in _OFFERS and not values.any():
        return f"no {name}"
    if low == high:
        return f"{name} {low}"
    if name in _OFFERS and not values.all():
        return f"{name} up to {high} on {np.count_nonzero(values):,} of {len(values):,} {noun}s"
    return f"{name} from {low} to {high} by {noun}"


def _by_fleet(name: str, rows: NDArray[Any]) -> list[str]:
    if (rows == rows[0]).all():
        return [f"{_by_each(name, rows[0])} for every fleet"]
    phrases = [f"{_by_each(name, row)} for fleet {f}" for f, row in enumerate(rows[:_MOST_LISTED])]
    if len(rows) > _MOST_LISTED:
        phrases.append(f"{_by_each(name, rows[_MOST_LISTED:].max(axis=0))} at most for the rest")
    return phrases


def _tried(name: str, values: tuple[float, ...]) -> str:
    if len(values) == 1:
        return _setting(name, values[0])
    if len(values) > _MOST_LISTED:
        return f"{name} from {_number(min(values))} to {_number(max(values))}"
    return f"{name} {' or '.join(map(_number, values))}"


def _number(value: float) -> str:
    """Six digits, or all those of a whole number such as a fleet or a seed."""
    if isinstance(value, int | np.integer):
        return str(value)
    return f"{float(value):.6g}"

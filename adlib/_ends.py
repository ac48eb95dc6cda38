"""Tell from the name of an index which end of an arc it holds."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import Any

from adlib._rows import is_series
from adlib.errors import warn

# How firmly a word names the destination. The negatives name the origin.
_SURE, _LIKELY = 2, 1


def as_mapping(value: Any, name: str = "The Series") -> dict[Any, Any]:
    """A mapping or a Series as a dict. An index with its destination first is turned round."""
    if not is_series(value):
        return dict(value)
    lean = destination_first(value.index)
    if lean == _LIKELY:
        first, second = value.index.names
        warn(
            f"{name} has levels named {first!r} and {second!r}. They were read as the destination "
            "and then the origin. If that is right, give its rename_axis(['destination', "
            "'origin']). If not, give its rename_axis(['origin', 'destination'])."
        )
    if lean > 0:
        value = value.swaplevel()
    if value.index.has_duplicates:
        twice = value.index[value.index.duplicated()].tolist()[0]
        raise ValueError(f"{name} has two entries for {twice!r}. Give only one.")
    return dict(value.items())


def destination_first(index: Any) -> int:
    """Above 0 if the names of two levels put the destination first, and below 0 if the origin."""
    if index.nlevels != 2:
        return 0
    one, other = (_words(name) for name in index.names)
    one, other = one - other, other - one
    first, second = _lean(one), _lean(other)
    if first * second >= 0:  # a lone letter, as in "j" and "k", counts only beside its partner
        first, second = _lean(_without_letters(one)), _lean(_without_letters(other))
    if first * second > 0:
        return first - second
    return max(first, -second, key=abs)


def end_named(name: Hashable) -> str | None:
    """The end that a name such as "pickup_zone" speaks of: "origin", "destination" or neither."""
    lean = _lean(_words(name))
    if lean == 0:
        return None
    return "destination" if lean > 0 else "origin"


def _lean(words: set[str]) -> int:
    leans = [_leans().get(word, 0) for word in words]
    return max([0, *leans]) + min([0, *leans])


def _without_letters(words: set[str]) -> set[str]:
    return {word for word in words if len(word) > 1}


def _words(name: Hashable) -> set[str]:
    """The words of a name, with "pickup" for "pick_up" and "do" for "dolocationid" among them."""
    words = [word.lower() for word in re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", str(name))]
    joined = [first + second for first, second in pairwise(words)]
    meanings = _vocabulary()["meanings"]
    endings = "|".join([*meanings["place"].split(), *meanings["id"].split(), "name"])
    stems = [re.sub(f"({endings})+$", "", word) for word in words]
    return {*words, *joined, *stems}


@cache
def _leans() -> dict[str, int]:
    known = _vocabulary()
    words_by_lean = {
        _LIKELY: [known["round_a_matrix"]["destination"], known["beside_a_place"]["end"]],
        -_LIKELY: [known["round_a_matrix"]["origin"], known["beside_a_place"]["start"]],
        _SURE: [
            known["meanings"]["end"],
            known["fields"]["destination"],
            known["in_an_index"]["destination"],
        ],
        -_SURE: [
            known["meanings"]["start"],
            known["fields"]["origin"],
            known["in_an_index"]["origin"],
        ],
        0: ["stop"],  # as often a place as an end
    }
    return {word: lean for lean, texts in words_by_lean.items() for word in " ".join(texts).split()}


@cache
def _vocabulary() -> dict[str, dict[str, str]]:
    """The vocabulary that the readers use."""
    return json.loads((files("adlib") / "readers/text/vocabulary.json").read_text("utf-8"))

"""What the browser is sent: scenes as a table, and the script that draws them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from itertools import chain
from typing import Any

from adlib.plots.rendering.markup import Element

RENDERER = (files("adlib.explorers") / "render.js").read_text("utf-8")


def pack(trees: Iterable[Element]) -> dict[str, list[Any]]:
    """Store each distinct string and element once, since most of a scene holds still.

    An element becomes [tag, [name, value, ...], child, ...], all as places in the table.
    "roots" has the place of each tree.
    """
    places: dict[Any, int] = {}

    def place_of(entry: Any) -> int:
        return places.setdefault(entry, len(places))

    @cache  # most marks come again in the next scene
    def store_attributes(attributes: tuple[tuple[str, str], ...]) -> tuple[int, ...]:
        return tuple(map(place_of, chain.from_iterable(attributes)))

    def store(node: Element | str) -> int:
        if isinstance(node, str):
            return place_of(node)
        attributes = store_attributes(node.attributes)
        tag = place_of(node.tag)
        return place_of((tag, attributes, *map(store, node.children)))

    roots = [store(tree) for tree in trees]
    return {"table": list(places), "roots": roots}

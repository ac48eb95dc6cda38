"""What the browser is sent: the modules, the examples, and a city in its packed form."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from graphlib import TopologicalSorter
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from adlib import datasets, examples
from adlib.network import Floats, Network, all_rows
from adlib.plots.layout.positions import by_travel_time, in_a_circle
from adlib.plots.rendering.markup import CARD, element, html, script_json, stylesheet
from adlib.readers.tables.matrices import TOTAL
from adlib.readers.text.vocabulary import VOCABULARY

CLASSES = f"{CARD} adlib-workbench"

_FIRST_BID = 0.4
_MOST_IN_A_CIRCLE = 8  # more locations than this, with no positions, are placed by travel time
_IMPORT = re.compile(r'from "\./(.+?)";')


class Example(NamedTuple):
    """A network in the workbench's menu."""

    title: str
    make: Callable[[], Network]


EXAMPLES = {  # links name these, so each must stay as it is
    "shuttle": Example("The shuttle", examples.shuttle),
    "triangle": Example("The triangle", examples.triangle),
    "grid": Example("The grid", examples.grid),
    "ring": Example("A ring", examples.ring),
    "one-way-ring": Example("A one-way ring", lambda: examples.ring(one_way=True)),
    "star": Example("A star", examples.star),
    "complete": Example("A complete network", examples.complete),
    "bow-tie": Example("The bow tie", examples.bow_tie),
    "manhattan": Example("Manhattan", datasets.manhattan),
}


class PackedPlace(NamedTuple):
    """The meaning of each list in a packed city's "places"."""

    name: str
    x: float
    y: float


class PackedArc(NamedTuple):
    """The meaning of each list in a packed city's "arcs". Its demand may be 0."""

    tail: int  # a position in "places"
    head: int
    demand: float
    travel_time: float
    ad_revenue: float


# A page that is opened from a file may import no other file, and anywidget takes one module. So
# the modules travel as text, and each gets an address in the browser's memory.
_LOADER = """
const addresses = {};
for (const [name, source] of SOURCES) {
  const linked = source.replace(/from "\\.\\/(.+?)";/g, (_, k) => `from "${addresses[k]}";`);
  addresses[name] = URL.createObjectURL(new Blob([linked], { type: "text/javascript" }));
}
const app = await import(addresses["app.js"]);
"""


@cache
def script() -> str:
    """JavaScript that leaves the module app.js in ``app``."""
    folder = files(__package__) / "js"
    modules = [file for file in folder.iterdir() if file.name.endswith(".js")]
    sources = {file.name: file.read_text("utf-8") for file in modules}
    sources["vocabulary.js"] = _vocabulary_module()
    imports = {name: _IMPORT.findall(sources[name]) for name in sorted(sources)}
    # A module can be given its address only after those that it imports.
    ordered = [(name, sources[name]) for name in TopologicalSorter(imports).static_order()]
    return f"const SOURCES = {script_json(ordered)};{_LOADER}"


def style() -> str:
    """The stylesheet of all pictures, and then the workbench's own."""
    return stylesheet() + (files(__package__) / "style.css").read_text("utf-8")


def packed(net: Network, cost: float = 0.6, ads: Floats | None = None) -> dict[str, Any]:
    """A city in the form of js/city.js, which links store too."""
    points = _positions(net).tolist()
    places = [[str(name), x, y] for name, (x, y) in zip(net.locations, points, strict=True)]

    rows = all_rows(net)
    ad_revenue = np.zeros(len(rows.demand))
    if ads is not None:
        ad_revenue[: len(net.demand)] = ads  # the rows after the arcs have no demand
    columns = [rows.tail, rows.head, rows.demand, rows.travel_time, ad_revenue]
    entries = [column.tolist() for column in columns]
    arcs = [list(row) for row in zip(*entries, strict=True)]
    return {"cost": cost, "bid": _FIRST_BID, "places": places, "arcs": arcs}


def library(own: Network, receipt: list[str]) -> dict[str, Any]:
    """The examples, the maps of their zones, and the map and the receipt of the reader's own."""
    cities = []
    outlines: dict[str, list[Any]] = {}
    for key, example in EXAMPLES.items():
        net = example.make()
        cities.append([key, example.title, packed(net)])
        outlines |= _zones(net)
    outlines |= _zones(own)
    return {"examples": cities, "outlines": list(outlines.items()), "receipt": receipt}


def page(packed_library: dict[str, Any], city: dict[str, Any]) -> str:
    """HTML that needs neither a kernel nor a request."""
    words = "The workbench needs JavaScript, and a browser of 2024 or later."
    root = element("div", words, class_=CLASSES, data_workbench="", id="workbench-editor")
    find_root = 'document.querySelector("[data-workbench]:not([data-ready])")'
    start = f"await app.mount({find_root}, {script_json(packed_library)}, {script_json(city)});"
    return f'<style>{style()}</style>{html(root)}<script type="module">{script()}{start}</script>'


def _vocabulary_module() -> str:
    """The readers' words, as the module that js/vocabulary.d.ts describes."""
    total = TOTAL.pattern.removeprefix("(?i)")  # JavaScript takes its flags apart
    return (
        f"export const VOCABULARY = {script_json(VOCABULARY)};\n"
        f"export const TOTAL = {script_json(total)};\n"
    )


def _positions(net: Network) -> Floats:
    """The network's own positions, or else some that are made up for it."""
    if net.positions:
        return np.array([net.positions[location] for location in net.locations])
    if len(net.locations) <= _MOST_IN_A_CIRCLE:
        return in_a_circle(net).round(4)
    return by_travel_time(net).round(4)


def _zones(net: Network) -> dict[str, list[Any]]:
    """The position and the polygons of each location that has an outline, by its name."""
    if not net.positions:
        return {}
    zones = {}
    for location, polygons in net.outlines.items():
        zones[str(location)] = [net.positions[location], [polygon.tolist() for polygon in polygons]]
    return zones

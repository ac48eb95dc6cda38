"""What the browser is sent: the modules, the examples, and a city in its packed form."""

import json
import re
from functools import cache
from graphlib import TopologicalSorter
from importlib.resources import files
from typing import Any

import numpy as np

from adlib import datasets, examples
from adlib.network import Floats, Network, all_rows
from adlib.plots.layout import by_travel_time, in_a_circle
from adlib.plots.markup import CARD, element, html, stylesheet

CLASSES = f"{CARD} adlib-workbench"

EXAMPLES = {  # links name these, so each must stay as it is
    "shuttle": ("The shuttle", examples.shuttle),
    "triangle": ("The triangle", examples.triangle),
    "grid": ("The grid", examples.grid),
    "ring": ("A ring", examples.ring),
    "one-way-ring": ("A one-way ring", lambda: examples.ring(one_way=True)),
    "star": ("A star", examples.star),
    "complete": ("A complete network", examples.complete),
    "bow-tie": ("The bow tie", examples.bow_tie),
    "manhattan": ("Manhattan", datasets.manhattan),
}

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


def as_json(value: Any) -> str:
    """JSON that is safe inside a script element."""
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).replace("<", "\\u003c")


@cache
def script() -> str:
    """JavaScript that leaves the module app.js in ``app``."""
    modules = (file for file in (files(__package__) / "js").iterdir() if file.name.endswith(".js"))
    sources = {file.name: file.read_text("utf-8") for file in modules}
    imports = {name: re.findall(r'from "\./(.+?)";', sources[name]) for name in sorted(sources)}
    ordered = [(name, sources[name]) for name in TopologicalSorter(imports).static_order()]
    return f"const SOURCES = {as_json(ordered)};{_LOADER}"


def style() -> str:
    return stylesheet() + (files(__package__) / "style.css").read_text("utf-8")


def packed(net: Network, cost: float = 0.6, ads: Floats | None = None) -> dict[str, Any]:
    """A city in the form of js/city.js, which links store too."""
    if net.positions:
        points = np.array([net.positions[place] for place in net.locations])
    else:
        points = (in_a_circle(net) if len(net.locations) <= 8 else by_travel_time(net)).round(4)
    revenue = np.zeros(len(all_rows(net).tail))
    revenue[: len(net.demand)] = 0 if ads is None else ads
    columns = (*all_rows(net), revenue)
    return {
        "cost": cost,
        "bid": 0.4,
        "places": [[str(k), *xy] for k, xy in zip(net.locations, points.tolist(), strict=True)],
        "arcs": [list(row) for row in zip(*(column.tolist() for column in columns), strict=True)],
    }


def library(own: Network) -> dict[str, Any]:
    """The examples, and the maps of their zones and of those of the reader's ``own`` network."""
    nets = {key: make() for key, (_, make) in EXAMPLES.items()}
    outlines = {
        str(place): [net.positions[place], [ring.tolist() for ring in rings]]
        for net in (*nets.values(), own)
        for place, rings in net.outlines.items()
        if net.positions
    }
    cities = [[key, EXAMPLES[key][0], packed(net)] for key, net in nets.items()]
    return {"examples": cities, "outlines": list(outlines.items())}


def page(shelf: dict[str, Any], city: dict[str, Any]) -> str:
    """HTML that needs neither a kernel nor a request."""
    words = "The workbench needs JavaScript, and a browser of 2024 or later."
    root = element("div", words, class_=CLASSES, data_workbench="", id="workbench-editor")
    mount = 'app.mount(document.querySelector("[data-workbench]:not([data-ready])")'
    code = f"{script()}await {mount}, {as_json(shelf)}, {as_json(city)});"
    return f'<style>{style()}</style>{html(root)}<script type="module">{code}</script>'

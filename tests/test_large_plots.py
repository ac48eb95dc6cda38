"""Pictures of networks with too many arcs to draw one by one."""

import re

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import adlib
from adlib import Network, examples, plots
from adlib.plots.drawing.marks import Path, Text
from adlib.plots.figure import drawing_of
from adlib.plots.layout.positions import by_travel_time
from adlib.plots.rendering.markup import html
from adlib.plots.rendering.svg import svg

CITY = adlib.datasets.manhattan()
BEST = adlib.optimal_prices(CITY)


def rebuilt(net, positions=None):
    ends = zip(*net.arcs, strict=True)
    return Network.from_arrays(*ends, net.demand, net.travel_time, positions=positions)


def roads(graph):
    for name in ("demand", "travel_time"):
        nx.set_edge_attributes(graph, 1, name)
    return Network.from_networkx(graph)


def lines(panel, net, keep):
    """The arcs whose lines pass a test, found from where the lines start and end."""
    drawing = drawing_of(panel)
    at = {tuple(p.round(3)): k for k, p in zip(net.locations, drawing.places, strict=True)}
    found = [m.points for m in drawing.marks if isinstance(m, Path) and not m.fill and keep(m)]
    return {tuple(at[tuple(points[k].round(3))] for k in (0, -1)) for points in found}


def words(panel):
    return [mark.text for mark in drawing_of(panel).marks if isinstance(mark, Text)]


@pytest.mark.parametrize("net", [CITY, rebuilt(CITY)], ids=["with positions", "without"])
def test_the_busiest_arcs_stand_out_and_the_key_counts_them(net):
    sponsored = [("Inwood", "Central Harlem")]
    panel = plots.network(net, flow=BEST.flow, closed=BEST.closed, sponsored=sponsored)
    (count,) = re.findall(r"the top (\d+) of 3,638 by flow", " ".join(drawing_of(panel).key))
    busiest = {net.arcs[k] for k in np.argsort(-BEST.flow)[: int(count)]}
    assert lines(panel, net, lambda m: m.stroke == "flow") == busiest and len(busiest) > 50
    assert lines(panel, net, lambda m: m.dashed) == {net.arcs[k] for k in BEST.closed.nonzero()[0]}
    assert lines(panel, net, lambda m: m.stroke == "ad") == set(sponsored)
    assert lines(panel, net, lambda m: m.stroke != "ink") == set(net.arcs)
    assert "Midtown Center" in words(panel)
    assert ("placed by travel time" in drawing_of(panel).key) == (net is not CITY)


def test_current_runs_from_the_higher_voltage():
    volts = dict(zip(CITY.locations, BEST.potential, strict=True))
    panel = plots.circuit(CITY, potential=BEST.potential, notes={"SoHo": "in"})
    drawn = lines(panel, CITY, lambda m: m.stroke == "flow")
    assert len(drawn) > 50 and all(volts[i] > volts[j] for i, j in drawn)
    assert "SoHo in" in words(panel)


def test_only_the_busiest_of_thousands_of_arcs_are_labelled():
    panel = plots.network(CITY, CITY.demand, labels=".0f")
    expected = [f"{x:.0f}" for x in np.sort(CITY.demand)[:-11:-1]]
    assert words(panel)[:10] == expected and "labels on the top 10 only" in drawing_of(panel).key


def test_labels_on_some_hundreds_of_arcs_are_all_drawn():
    net = examples.complete(12)
    labels = [f"arc {k}" for k in range(132)]
    assert set(labels) <= set(words(plots.network(net, labels=labels)))


@pytest.mark.parametrize("size", [40, 600])
def test_travel_times_give_back_the_map(size):
    net = examples.random_city(size, neighbours=20)
    truth = pdist(list(net.positions.values()))
    assert np.corrcoef(pdist(by_travel_time(net)), truth)[0, 1] > 0.95


def test_a_stray_location_does_not_squeeze_the_rest():
    net = examples.random_city(20)
    panel = plots.network(rebuilt(net, {**net.positions, 1: (900, 900)}))
    assert np.ptp(drawing_of(panel).places[1:], axis=0).min() > 150
    assert "1 far off, drawn at the edge" in drawing_of(panel).key


def test_the_key_says_when_arcs_are_left_out():
    assert "2,350 more are left out" in drawing_of(plots.network(examples.complete(150))).key


@pytest.mark.parametrize(
    "net",
    [
        roads(nx.path_graph(40)),
        roads(nx.star_graph(60)),
        roads(nx.disjoint_union(nx.cycle_graph(20), nx.complete_graph(15))),
        rebuilt(examples.complete(12), dict.fromkeys(range(1, 13), (0, 0))),
    ],
    ids=["a line", "a star", "two components", "all on one spot"],
)
def test_awkward_networks_are_drawn(net):
    nothing, every = np.zeros(len(net.arcs)), np.ones(len(net.arcs), bool)
    for panel in (
        plots.network(net),
        plots.network(net, nothing * np.nan, flow=nothing, closed=every),
        plots.circuit(net, closed=every),
        plots.circuit(net, potential=np.zeros(len(net.locations))),
        plots.city(net),
    ):
        page = html(svg(drawing_of(panel)))
        assert not re.search(r"\b(nan|inf)\b", page)
        assert page.count("<circle") >= len(net.locations)

"""read_tntp, on small road networks."""

import networkx as nx
import numpy as np
import pytest

import adlib

# Zone 2 is a short cut from 1 to 3. Node 4 is the long way round.
LINKS = [(1, 2, 1), (2, 3, 1), (1, 4, 0), (4, 3, 7), (4, 3, 5), (3, 1, 2.5)]
TRIPS = "Origin 1\n 1 : 0.0; 2 : 10.0;\n 3 : 20.5;\n\nOrigin\t3\n1:5;  2 : 0;\n"


def roads(links=LINKS, first=1):
    rows = "".join(f"\t{i}\t{j}\t900\t99\t{time}\t0.15\t4\t;\n" for i, j, time in links)
    return (
        f"<FIRST THRU NODE> {first}\t\n<NUMBER OF LINKS> {len(links)}\n<END OF METADATA>\n\n"
        f"~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;\n{rows}"
    )


@pytest.fixture
def read(tmp_path):
    def read(network, trips):
        (tmp_path / "x_net.tntp").write_text(network)
        (tmp_path / "x_trips.tntp").write_text(trips)
        return adlib.read_tntp(tmp_path / "x_net.tntp", tmp_path / "x_trips.tntp")

    return read


def test_demand_and_shortest_paths(read):
    rows = read(roads(), TRIPS).to_frame().values.tolist()
    assert rows == [[1, 2, 10, 1], [1, 3, 20.5, 2], [3, 1, 5, 2.5], [3, 2, 0, 3.5]]


def test_no_path_crosses_a_zone_below_the_first_through_node(read):
    assert list(read(roads(first=4), TRIPS).to_frame().travel_time) == [1, 5, 2.5]


@pytest.mark.parametrize("seed", range(5))
def test_against_networkx(read, seed):
    rng = np.random.default_rng(seed)
    graph = nx.relabel_nodes(nx.grid_2d_graph(5, 5), lambda n: 5 * n[0] + n[1] + 5).to_directed()
    zones = range(1, 5)
    for zone in zones:
        for node in rng.choice(range(5, 30), 3).tolist():
            graph.add_edges_from([(zone, node), (node, zone)])
    nx.set_edge_attributes(graph, {edge: rng.uniform(1, 9) for edge in graph.edges}, "weight")
    trips = "".join(
        f"Origin {i}\n" + "".join(f"{j}:{int(i != j)};" for j in zones) + "\n" for i in zones
    )
    net = read(roads(list(graph.edges(data="weight")), first=5), trips)
    assert len(net.arcs) == 12
    for (i, j), time in zip(net.arcs, net.travel_time, strict=True):
        allowed = graph.subgraph([i, j, *range(5, 30)])
        assert time == pytest.approx(nx.dijkstra_path_length(allowed, i, j))


def test_what_is_missing_is_reported(read):
    with pytest.warns(UserWarning, match="of 39.5 trips: 4 stay within one zone"):
        read(roads(), TRIPS.replace("1 : 0.0", "1 : 4"))
    with pytest.warns(UserWarning, match="adds up to 35.5 but declares 50"):
        read(roads(), "<TOTAL OD FLOW> 50.0\n" + TRIPS)


@pytest.mark.parametrize(
    "network, trips, message",
    [
        (TRIPS, roads(), "line 1.*network file first"),
        (roads().rsplit("\t3\t1", 1)[0], TRIPS, "5 links, and declares 6"),
        (roads([(1, 2, -1)]), TRIPS, "line 6.*0 or more"),
        (roads(first="four"), TRIPS, "line 1.*number of a node"),
        (roads(LINKS[:-1]), TRIPS, r"\(3, 1\).*no path"),
        (roads(), TRIPS + "4 : 1; 9 : 1;", r"\(3, 9\).*no path"),
        (roads(), "Origin 1\n4 : 1;", r"\(1, 4\).*a time of 0"),
        (roads(), TRIPS + "1 : 2;", "line 7.*repeats"),
        (roads(), TRIPS + "4 :", "line 7"),
        (roads(), "", "no demand"),
        ("<NUMBER OF ZONES> 5001\n", TRIPS, "the limit is 5,000"),
    ],
    ids=range(11),
)
def test_refusals(read, network, trips, message):
    with pytest.raises(ValueError, match=message):
        read(network, trips)


def test_zones_that_are_no_time_apart(read):
    links = [(1, 4, 0), (2, 4, 0), (3, 5, 0), (4, 5, 2)]
    trips = "Origin 1\n2 : 1; 3 : 10;\nOrigin 2\n1 : 1; 3 : 10;\nOrigin 3\n1 : 10; 2 : 10;"
    with pytest.warns(UserWarning, match=r"of 42 trips: 2 are on the pairs \(1, 2\); \(2, 1\)"):
        net = read(roads(links + [(j, i, time) for i, j, time in links], first=4), trips)
    assert (len(net.arcs), adlib.optimal_prices(net).payoff) == (4, pytest.approx(3.2))


@pytest.mark.parametrize("endless", ["inf", "Inf", "Infinity"])
def test_a_link_with_an_infinite_time_is_no_link(read, endless):
    links = [(1, 2, 1), (2, 3, endless), (1, 3, endless), *LINKS[2:]]
    assert list(read(roads(links), TRIPS).travel_time) == [1, 5, 2.5]
    with pytest.raises(ValueError, match=r"\(3, 1\).*no path"):
        read(roads([*LINKS[:-1], (3, 1, endless)]), TRIPS)


def test_the_cause_of_a_missing_path_is_named(read):
    with pytest.raises(ValueError, match=r"free-flow time is inf.*\(3, 1\).*finite time"):
        read(roads([*LINKS[:-1], (3, 1, "inf")]), TRIPS)
    with pytest.raises(ValueError, match="below FIRST THRU NODE, which is 5"):
        read(roads(first=5), TRIPS)
    with pytest.raises(ValueError, match="files belong together"):
        read(roads([*LINKS[:-1], (2, 4, "inf")]), TRIPS)


def test_the_receipt_and_the_inspection(read):
    shown = repr(read(roads(), TRIPS))
    assert "Read from x_trips.tntp" in shown and "Travel times from x_net.tntp" in shown
    assert "20.5 trips from 1 to 3" in shown
    with pytest.warns(adlib.AdlibWarning, match=r"\(3, 1\) is 99999"):
        read(roads([*LINKS[:-1], (3, 1, 99999)]), TRIPS)

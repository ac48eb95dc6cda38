import dataclasses
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import adlib
from adlib import Network

GOOD = [("A", "B", 4, 1), ("B", "A", 2, 2)]


def test_arcs_keep_their_order_and_labels_may_be_anything_hashable():
    net = Network.from_arcs([((0, 1), "x", 1, 2), (7, (0, 1), 3, 4), ("x", 7, 5, 6)])
    assert net.arcs == (((0, 1), "x"), (7, (0, 1)), ("x", 7))
    assert net.locations == ((0, 1), "x", 7)
    assert (net.demand.tolist(), net.travel_time.tolist()) == ([1, 3, 5], [2, 4, 6])


def test_a_row_with_no_demand_is_no_arc_but_keeps_its_time():
    net = Network.from_arcs([("B", "C", 0, 9), *GOOD])
    assert net.arcs == (("A", "B"), ("B", "A"))
    assert net.to_frame().iloc[-1].tolist() == ["B", "C", 0, 9]
    assert adlib.optimal_prices(net).potential.shape == (3,)


def test_a_network_is_immutable_and_does_not_share_the_callers_arrays():
    demand = np.array([4.0, 2.0])
    net = Network.from_arrays(["A", "B"], ["B", "A"], demand, [1, 2])
    demand[0] = 99
    assert net.demand[0] == 4
    with pytest.raises(ValueError, match="read-only"):
        net.demand[0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        net.locations = ()


def test_scaling_keeps_everything_but_the_level_of_demand():
    net = adlib.examples.triangle()
    assert net.scaled(2.5).demand.tolist() == [10, 5, 7.5, 15]
    assert net.scaled(2.5).positions == net.positions
    for factor in (0, -1, np.nan, np.inf, "2"):
        with pytest.raises(ValueError, match="factor"):
            net.scaled(factor)


def test_round_trips_through_networkx_and_pickle():
    net = Network.from_arrays("AB", "BA", [4, 2], [1, 2], columns={"bid": [0.1, 0.3]})
    for copy in (Network.from_networkx(net.to_networkx()), pickle.loads(pickle.dumps(net))):
        assert copy.to_frame().values.tolist() == net.to_frame().values.tolist()
        assert not copy.demand.flags.writeable


def test_networkx_keeps_the_time_of_a_pair_with_no_demand():
    net = Network.from_arcs([*GOOD, ("B", "C", 0, 9)])
    graph = net.to_networkx()
    assert set(graph.edges) == set(net.arcs)
    assert Network.from_networkx(graph).to_frame().equals(net.to_frame())


def test_an_undirected_graph_gives_arcs_both_ways():
    graph = nx.Graph([("A", "B", {"demand": 2, "travel_time": 1})])
    assert Network.from_networkx(graph).arcs == (("A", "B"), ("B", "A"))
    with pytest.raises(ValueError, match="'A', 'B'.*no 'travel_time'"):
        Network.from_networkx(nx.DiGraph([("A", "B", {"demand": 2})]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("B", "C", -1, 1), r"demand of arc \('B', 'C'\) is -1\. Give"),
        (("B", "C", np.nan, 1), r"demand of arc \('B', 'C'\) is nan"),
        (("B", "C", "many", 1), r"demand of arc \('B', 'C'\) is 'many'"),
        (("B", "C", 1, np.inf), r"travel_time of arc \('B', 'C'\) is inf"),
        (("B", "C", 1, 0), r"travel_time of arc \('B', 'C'\) is 0\. Give a finite number above 0"),
        (("B", "B", 1, 1), r"\('B', 'B'\) is a self-loop\. Leave"),
        (("A", "B", 1, 1), r"\('A', 'B'\) is repeated\. Merge"),
        ((None, "B", 1, 1), "missing location"),
        ((pd.NA, "B", 1, 1), "missing location"),
        ((["x"], "B", 1, 1), "not hashable"),
        (("B", "C", 1), "not .origin, destination, demand, travel_time"),
    ],
)
def test_a_bad_row_is_named(row, message):
    with pytest.raises(ValueError, match=message):
        Network.from_arcs([*GOOD, row])


@pytest.mark.parametrize("rows", [[], [("A", "B", 0, 1)]])
def test_no_arcs(rows):
    with pytest.raises(ValueError, match="no arcs"):
        Network.from_arcs(rows)


def test_arrays_of_different_lengths():
    with pytest.raises(ValueError, match="demand has 1 entries but origin has 2"):
        Network.from_arrays(["A", "B"], ["B", "A"], [1], [1, 1])
    with pytest.raises(ValueError, match=r"demand has shape \(2, 2\)"):
        Network.from_arrays(["A", "B"], ["B", "A"], np.ones((2, 2)), [1, 1])


def test_generators_are_read_once():
    columns = (iter(column) for column in zip(*GOOD, strict=True))
    assert Network.from_arrays(*columns).demand.tolist() == [4, 2]


def test_things_that_are_not_networks():
    with pytest.raises(ValueError, match="read_network"):
        Network.from_arcs(Network.from_arcs(GOOD).to_frame())
    with pytest.raises(ValueError, match="graph is a list"):
        Network.from_networkx(GOOD)
    for function in (adlib.optimal_prices, adlib.effective_resistance):
        with pytest.raises(ValueError, match="net is a list, not a Network"):
            function(GOOD)


def test_every_form_of_a_per_arc_argument_means_the_same():
    net = Network.from_arrays("AB", "BA", [4, 2], [1, 2], columns={"Bid": [0.3, np.nan]})
    series = pd.Series({("B", "A"): 0.0, ("A", "B"): 0.3})
    expected = adlib.optimal_prices(net, ad_revenue=[0.3, 0]).price
    for form in ({("A", "B"): 0.3}, "Bid", "bid", series, pd.Series([0.3, 0])):
        assert adlib.optimal_prices(net, ad_revenue=form).price.tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cost": 1}, r"cost of arc \('A', 'B'\) is 1\. Give a cost below 1"),
        ({"cost": [0.5, 1.2]}, r"cost of arc \('B', 'A'\) is 1\.2"),
        ({"cost": -0.1}, "cost is -0.1"),
        ({"cost": None}, "cost is None"),
        ({"cost": {("A", "B"): 0.5}}, r"cost of arc \('B', 'A'\) is missing"),
        ({"ad_revenue": [0, -1]}, r"ad_revenue of arc \('B', 'A'\) is -1"),
        ({"ad_revenue": [np.inf, 0]}, r"ad_revenue of arc \('A', 'B'\) is inf"),
        ({"ad_revenue": [0, 0, 0]}, r"shape \(3,\) but the network has 2 arcs"),
        ({"ad_revenue": {("A", "Z"): 1}}, r"ad_revenue: \('A', 'Z'\) is not an arc"),
        ({"ad_revenue": {0.1, 0.2}}, "is a set"),
        ({"ad_revenue": "bid"}, "no further column 'bid'"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        adlib.optimal_prices(Network.from_arcs(GOOD), **arguments)


def test_labels_stay_text_in_tables():
    net = Network.from_arcs([("<b>x</b>", "$y$", 1, 1), ("$y$", "<b>x</b>", 1, 1)])
    for shown in (net, adlib.optimal_prices(net), adlib.select_arc(net, 0.1)):
        assert "<b>" not in shown._repr_html_()
        assert "mathjax_ignore" in shown._repr_html_()


def test_pricing_manhattan_loads_no_heavy_library():
    code = (
        "import sys, adlib; adlib.optimal_prices(adlib.datasets.manhattan()); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "scipy" in loaded
    assert not {"cvxpy", "matplotlib", "duckdb", "anywidget", "pandas", "sklearn"} & set(loaded)


def test_a_masked_value_is_not_read_from_under_its_mask():
    hidden = np.ma.array([0.5, 0.5], mask=[0, 1])
    with pytest.raises(ValueError, match="demand"):
        Network.from_arrays([1, 2], [2, 1], hidden, [1, 1])
    with pytest.raises(ValueError, match=r"cost of arc \(2, 1\)"):
        adlib.optimal_prices(adlib.examples.shuttle(), cost=hidden)


def test_networkx_keeps_the_order_of_arcs_and_locations():
    pairs = ["CA", "BD", "AB", "CB", "DC", "AC"]
    net = Network.from_arcs([(i, j, 1, 1) for i, j in pairs] + [("E", "A", 0, 2)])
    graph = net.to_networkx()
    assert tuple(graph.edges) != net.arcs
    copy = Network.from_networkx(graph)
    assert (copy.arcs, copy.locations) == (net.arcs, net.locations)

    graph.remove_node("D")
    graph.add_edge("C", "F", demand=1, travel_time=1)
    assert list(map("".join, Network.from_networkx(graph).arcs)) == ["CA", "AB", "CB", "AC", "CF"]


MINUTES = pd.to_timedelta([10, 20], unit="min")


@pytest.mark.parametrize(
    "times",
    [
        MINUTES,
        pd.Series(MINUTES),
        MINUTES.to_pytimedelta(),
        np.array(MINUTES, "timedelta64[ns]"),
        list(np.array(MINUTES, "timedelta64[ns]")),
        [1.5, np.timedelta64(600, "ns")],
        np.array(["2020-01-01", "2020-01-02"], "datetime64[ns]"),
        pd.date_range("2020-01-01", periods=2, tz="UTC"),
    ],
)
def test_a_duration_or_a_date_is_not_a_number_of_slots(times):
    with pytest.raises(ValueError, match=r"travel_time of arc .*duration / np.timedelta64\(10"):
        Network.from_arrays("AB", "BA", [1, 1], times)
    with pytest.raises(ValueError, match="demand of arc"):
        Network.from_arrays("AB", "BA", times, [1, 1])


def test_durations_divided_by_a_slot_are_travel_times():
    net = Network.from_arrays("AB", "BA", [1, 1], MINUTES / np.timedelta64(10, "m"))
    assert net.travel_time.tolist() == [1, 2]


def test_columns_whose_labels_disagree_with_the_rows():
    table = Network.from_arcs(GOOD).to_frame()
    ends, demand = (table.origin, table.destination), table.demand.sort_values()
    with pytest.warns(adlib.AdlibWarning, match=r"demand has the index of origin.*reindex"):
        Network.from_arrays(*ends, demand, [1, 1])
    assert Network.from_arrays(*ends, demand.reindex(table.index), [1, 1]).demand.tolist() == [4, 2]

    backwards = pd.Series({("B", "A"): 2, ("A", "B"): 4})
    with pytest.warns(adlib.AdlibWarning, match="read by position.*to_dict"):
        assert Network.from_arrays(*ends, backwards, [1, 1]).demand.tolist() == [2, 4]
    for labelled in (backwards.to_dict(), backwards.rename_axis(["origin", "destination"])):
        assert Network.from_arrays(*ends, labelled, [1, 1]).demand.tolist() == [4, 2]


def test_the_class_itself_points_to_from_arcs():
    for arguments in ([GOOD], ["AB", "BA", [1, 1], [1, 1]]):
        with pytest.raises(ValueError, match="Network.from_arcs"):
            Network(*arguments)
    renamed = dataclasses.replace(Network.from_arcs(GOOD), locations=(1, 2))
    assert renamed.arcs == ((1, 2), (2, 1))


@pytest.mark.parametrize("position", [0, None, (1,), ("east", "north")])
def test_a_position_is_a_pair_of_numbers(position):
    with pytest.raises(ValueError, match=r"positions: 'B' has .*an \(x, y\)"):
        Network.from_arcs(GOOD, positions={"A": (0, 0), "B": position})

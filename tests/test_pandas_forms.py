"""Forms that pandas and networkx give, and that could be read in more than one way."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import adlib
from adlib import AdlibWarning, Network, checks, examples, plots
from adlib.plots.figure import drawing_of

pytestmark = pytest.mark.filterwarnings("error::adlib.AdlibWarning")

SHUTTLE, TRIANGLE = examples.shuttle(), examples.triangle()


def picture(panel):
    return sorted(repr(mark) for mark in drawing_of(panel).marks)


def chart():
    return plots.Chart("", plots.Axis("x", 0, 4), ["a", "b", "c"])


def test_a_graph_can_be_written_and_relabelled(tmp_path):
    net = Network.from_arcs([(i, j, 1, 1) for i, j in ["CA", "AB", "CB", "BC"]])
    graph = net.to_networkx()
    nx.write_gml(graph, tmp_path / "city.gml")
    del graph.graph["empty_pairs"]
    nx.write_graphml(graph, tmp_path / "city.xml")
    for copy in (nx.read_gml(tmp_path / "city.gml"), nx.read_graphml(tmp_path / "city.xml")):
        assert Network.from_networkx(copy).to_frame().equals(net.to_frame())
    renamed = Network.from_networkx(nx.relabel_nodes(graph, str.lower))
    assert list(map("".join, renamed.arcs)) == ["ca", "ab", "cb", "bc"]


def test_keys_that_are_the_rows_reversed_are_read_by_position():
    demand = pd.Series({(1, 2): 3, (2, 1): 5})

    def demands(*levels):
        return Network.from_arrays([2, 1], [1, 2], demand.rename_axis(levels), [1, 1]).demand

    assert demands("work", "home").tolist() == [3, 5]
    with pytest.warns(AdlibWarning, match="read by position"):
        assert demands("a", "b").tolist() == [3, 5]


def test_gaps_and_odd_lengths_are_drawn():
    def arcs(**arguments):
        return picture(plots.network(SHUTTLE, **arguments))

    assert arcs(flow=[np.nan, 1]) == arcs(flow=[0, 1])
    assert arcs(closed=[-1, 0]) == arcs(closed=[True, False])
    for given, drawn in [(["a"], ["a", ""]), (["a", "b", "c"], ["a", "b"])]:
        with pytest.warns(AdlibWarning, match="labels has length"):
            assert arcs(labels=given) == arcs(labels=drawn)
    circuit = str(picture(plots.circuit(TRIANGLE, potential=[np.nan, 1, 0])))
    assert "from 2 to 3" in circuit and "nan" not in circuit and "no current" not in circuit


def test_a_map_matches_labels_as_text_or_in_one_level():
    counts = pd.DataFrame({"origin": [3, 3, 3, 1, 1, 2]}).value_counts()
    for values in (counts, pd.Series({"3": 3, "1": 2, "2": 1})):
        assert picture(plots.city(TRIANGLE, values)) == picture(plots.city(TRIANGLE, [2, 1, 3]))


@pytest.mark.parametrize("places", [(0, 1), (1, 2), "ab"])
def test_one_end_is_not_taken_for_the_other(places):
    net = Network.from_arcs([(*places, 3, 1), (*places[::-1], 1, 1)])
    table = net.to_frame()
    adlib.optimal_prices(net, ad_revenue=table.groupby("origin").demand.sum())
    with pytest.warns(AdlibWarning, match="seems to hold locations"):
        adlib.optimal_prices(net, ad_revenue=table.groupby("destination").demand.sum())


def test_a_sorted_text_index_is_doubted():
    with pytest.warns(AdlibWarning, match="neither arcs nor row numbers.*If not, index it"):
        adlib.optimal_prices(SHUTTLE, ad_revenue=pd.Series({"1-2": 0.1, "2-1": 0}))


def test_levels_that_likely_put_the_destination_first():
    bids = pd.Series({(1, 2): 0.4}).rename_axis(["work", "home"])
    with pytest.warns(AdlibWarning, match="read as the destination and then the origin"):
        assert adlib.select_arc(SHUTTLE, bids).choice == (2, 1)


def test_bars_and_points_follow_their_labels():
    some = pd.Series({"c": 3, "a": 1})
    assert picture(chart().bars(some, "ink")) == picture(chart().bars([1, np.nan, 3], "ink"))
    with pytest.warns(AdlibWarning, match="'z' has no row"):
        chart().bars(pd.Series({"a": 1, "z": 2}), "ink")

    colours = {"c": "ad", "a": "ink", "b": "flow"}
    expected = picture(chart().bars([1, 2, 3], ["ink", "flow", "ad"]))
    for form in (dict, pd.Series):
        assert picture(chart().bars([1, 2, 3], form(colours))) == expected
    with pytest.raises(ValueError, match="colour has length 1"):
        chart().bars([1, 2, 3], ["ink"])

    expected = picture(chart().points([1, 3], [0, 2], tooltips=["A", "C"]))
    assert picture(chart().points(some, [0, 2], tooltips={"c": "C", "a": "A"})) == expected
    tips = pd.Series({"a": "A", "c": "C"})
    expected = picture(chart().points([3, 1], 0, tooltips=["C", "A"]))
    assert picture(chart().points(some, 0, tooltips=tips)) == expected


def test_only_what_is_marked_is_sponsored():
    for draw, keys in [(plots.network, TRIANGLE.arcs), (plots.city, TRIANGLE.locations)]:
        expected = picture(draw(TRIANGLE, sponsored=[keys[1]]))
        marks = dict(zip(keys, [0, 0.2, np.nan], strict=False))
        for sponsored in (marks, pd.Series(marks), np.arange(len(keys)) == 1):
            assert picture(draw(TRIANGLE, sponsored=sponsored)) == expected
    plain = picture(plots.city(TRIANGLE))
    assert picture(plots.city(TRIANGLE, names=None, sponsored=None)) == plain


def test_a_sorted_column_beside_plain_ends_is_doubted():
    with pytest.warns(AdlibWarning, match="demand is a Series whose index is out of order"):
        Network.from_arrays("AB", "BA", pd.Series([4, 2]).sort_values(), [1, 1])


@pytest.mark.parametrize("check", [checks.rival_flows, checks.alike_fleets])
def test_a_cost_that_could_be_by_fleet_is_doubted(check):
    with pytest.warns(AdlibWarning, match="2 arcs or for the 2 fleets"):
        check(SHUTTLE, cost=[0.5, 0.6])


def test_a_list_of_bids_by_location_is_told_how_to_say_so():
    with pytest.raises(ValueError, match=r"dict\(zip\(net.locations, bids\)\)"):
        adlib.select_location(TRIANGLE, [0.1, 0.2, 0.3])


def test_tables_indexed_by_arcs():
    ads = pd.Series({(2, 1): 0.0, (1, 2): 0.4})
    nothing = adlib.optimal_prices(SHUTTLE, ad_revenue=ads[ads > 1])
    assert nothing.payoff == adlib.optimal_prices(SHUTTLE).payoff
    first, _ = adlib.optimal_plans(SHUTTLE, ad_revenues=pd.DataFrame({"a": ads, "b": ads / 2}))
    assert first.price == pytest.approx([0.85, 0.55])


def test_the_settings_say_what_the_values_were_for():
    day = adlib.daily_prices([TRIANGLE, TRIANGLE], cost=[0.5, 0.6])
    assert "cost from 0.5 to 0.6 by period" in repr(day)
    assert "on 1 of 3 locations" in repr(adlib.select_location(TRIANGLE, {3: 0.4}))

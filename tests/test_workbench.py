"""The workbench's side in Python. tests/workbench drives it in a browser."""

import copy

import numpy as np
import pandas as pd
import pytest
from cities import rough

import adlib
from adlib import Network, examples


def edited(bench, change):
    """As the browser would send it."""
    city = copy.deepcopy(bench._city)
    change(city)
    bench.set_state({"_city": city})


def test_a_network_comes_back_as_it_went():
    tuples = Network.from_arcs([((0, 1), " A ", 3, 1), (" A ", (0, 1), 1, 2), (" A ", 7, 0, 2)])
    for net in (tuples, adlib.datasets.manhattan(15), examples.random_city(30, neighbours=2)):
        ads = np.linspace(0, 1, len(net.arcs))
        bench = adlib.workbench(net, 0.3, ads)
        pd.testing.assert_frame_equal(bench.network.to_frame(), net.to_frame())
        assert (bench.cost, list(bench.ad_revenue)) == (0.3, list(ads))
        assert bench.network.outlines.keys() == net.outlines.keys()


def test_edits_are_read_back():
    def change(city):
        city["places"] += [["4", 3, 3], ["alone", 0, 9]]
        city["places"][0][0] = "Zoo"
        city["arcs"][0][2:] = 0, 1, 9
        city["arcs"] += [[3, 2, 5, 1, 0.2]]

    edited(bench := adlib.workbench(), change)
    assert bench.network.arcs == (("Zoo", 3), (2, 3), (3, "Zoo"), (4, 3))
    assert list(bench.ad_revenue) == [0, 0, 0, 0.2] and bench.network.positions[4] == (3, 3)
    edited(bench, lambda city: city["arcs"].clear())
    with pytest.raises(ValueError, match="Draw one first"):
        bench.checks()


def shuttle_with(columns):
    return Network.from_arrays(["A", "B"], ["B", "A"], [3, 1], [1, 1], columns=columns)


@pytest.mark.filterwarnings("error::adlib.AdlibWarning")
@pytest.mark.parametrize("name", ["ad_revenue", "ad", "ADS", "Ad revenue", "AdRevenue (USD)"])
def test_the_column_of_ads_is_found_and_shown(name):
    net = shuttle_with({"road": [7, 8], name: [0.4, np.nan]})
    bench = adlib.workbench(net)
    assert list(bench.ad_revenue) == [0.4, 0] and repr(name) in repr(bench)
    assert list(adlib.workbench(net, ad_revenue=0).ad_revenue) == [0, 0]


@pytest.mark.filterwarnings("error::adlib.AdlibWarning")
@pytest.mark.parametrize(
    "columns, ads, passed_over",
    [
        ({"ad": [1, 2], "Ad revenue": [3, 4]}, [3, 4], "ad"),
        ({"ad": [1, 2], "ads": [3, 4]}, [0, 0], "ad"),
        ({"revenue": [1, 2]}, [0, 0], "revenue"),
        ({"ad_bid": [1, 2]}, [0, 0], "ad_bid"),
    ],
)
def test_a_column_that_may_hold_ads_is_not_passed_over_in_silence(columns, ads, passed_over):
    net = shuttle_with(columns)
    with pytest.warns(adlib.AdlibWarning, match=f"as in ad_revenue='{passed_over}'"):
        assert list(adlib.workbench(net).ad_revenue) == ads
    assert list(adlib.workbench(net, ad_revenue=passed_over).ad_revenue) == [1, 2]


def test_text_in_a_column_of_ads_is_an_error_only_under_our_own_name():
    with pytest.warns(adlib.AdlibWarning, match="starts with no ads, and passed over 'ad'"):
        assert not adlib.workbench(shuttle_with({"ad": ["Cafe", "Zoo"]})).ad_revenue.any()
    with pytest.raises(ValueError, match="ad_revenue"):
        adlib.workbench(shuttle_with({"ad_revenue": ["Cafe", "Zoo"]}))


@pytest.mark.parametrize("seed", range(6))
def test_all_17_checks_give_a_verdict_and_a_reason(seed):
    net, _, ads = rough(seed, largest=5)
    table = adlib.workbench(net, ad_revenue=ads).checks()
    assert len(table) == 17 and set(table.verdict) <= {"holds", "outside"}
    assert table.reason[table.verdict == "outside"].str.contains("not met: ").all()
    assert table.verdict["3.3"] == adlib.checks.resistance_prices(net, 0.6, ads).verdict


def test_the_checks_use_the_selected_arc(monkeypatch):
    monkeypatch.setattr("adlib.editor.widget.survey", lambda net, cost, ads, arc, bid: arc)
    edited(bench := adlib.workbench(), lambda city: city["arcs"].insert(0, [2, 1, 0, 1, 0]))
    assert bench.checks() == (3, 1)
    bench.set_state({"_arc": 2})
    assert bench.checks() == (1, 3)


def test_a_check_that_is_not_run_says_why(monkeypatch):
    monkeypatch.setattr("adlib.checks.survey.MOST_CANDIDATES", 3)
    table = adlib.workbench().checks()
    assert list(table.index[table.verdict == "not run"]) == ["6.2", "6.3", "search"]
    assert "Call checks.best_arc" in table.reason["6.2"]
    monkeypatch.setattr("adlib.reference.solving._PIQP_SETTINGS", {"max_iter": 1})
    assert set(adlib.workbench().checks().verdict) == {"not run"}


@pytest.mark.parametrize(
    "arguments, message",
    [
        ((examples.ring(121),), "stops at 120"),
        ((Network.from_arcs([(1, "1", 1, 1)]),), "labels must differ"),
        ((Network.from_arcs([("A\nB", "A B", 1, 1)]),), r"both 'A\\nB' and 'A B'"),
        ((Network.from_arcs([("A" * 201, "B", 1, 1)]),), "has 201 characters"),
        ((None, [0.6] * 4), "one cost"),
        ((None, 1.0), "below 1"),
        (("city.csv",), "read_network"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        adlib.workbench(*arguments)

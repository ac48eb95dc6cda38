"""The equilibrium of competing fleets, against known answers and the reference solver."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from cities import rough

import adlib
from adlib import Network, equilibrium, examples, reference
from adlib.beyond import _fleet_step
from adlib.electrical import components, outflow

TRIANGLE = examples.triangle()


def game(seed):
    """A rough network, with one to five fleets. Some have no ads, and some have ads everywhere."""
    net, cost, ads = rough(seed, largest=7)
    rng = np.random.default_rng([seed, 1])
    rivals = [
        rng.permutation(ads) * rng.integers(3) + 0.4 * (rng.random() < 0.2)
        for _ in range(rng.choice([0, 1, 1, 1, 2, 4]))
    ]
    return net, [ads, *rivals], cost


def assert_no_better_reply(net, ads, cost, found, fleets=None):
    size = net.demand * net.travel_time @ (1 + np.max(ads, axis=0) - cost) ** 2
    for f in fleets or range(len(ads)):
        own = found.flow[f]
        reply, best = reference.best_reply(net, found.flow.sum(axis=0) - own, cost, ads[f])
        earned = net.travel_time * own @ (found.price + ads[f] - cost)
        assert own.min() >= 0 and abs(outflow(net, own)).max() <= 1e-9 * net.demand.max()
        assert [earned, found.payoff[f]] == pytest.approx([best, best], abs=1e-9 * size)
        assert net.travel_time / net.demand @ (reply - own) ** 2 <= 1e-9 * size


@pytest.mark.parametrize(
    ("ad", "price", "payoff"),
    [
        (0.1, [0.74, 0.73, 0.653333, 0.736667], [0.554667, 0.346667]),
        (1.0, [0.525581, 0.818605, 0.367442, 0.623256], [3.301071, 0.175489]),
    ],
)
def test_known_answers_on_the_triangle(ad, price, payoff):
    found = equilibrium(TRIANGLE, ad_revenues=[[ad, 0, ad, 0], 0.0], cost=0.6)
    assert found.price == pytest.approx(price, abs=1e-6)
    assert found.payoff == pytest.approx(payoff, abs=1e-6)


def test_known_answers_in_manhattan():
    city = adlib.datasets.manhattan()
    ads = 0.4 * (city.head == city.locations.index("Midtown Center"))
    before, after = equilibrium(city), equilibrium(city, [ads, 0.0])
    assert after.payoff - before.payoff == pytest.approx([62_332, -10_528], abs=0.5)
    assert after.closed[1].sum() - before.closed[1].sum() == 35
    assert_no_better_reply(city, [ads, 0 * ads], 0.6, after)


@pytest.mark.slow
def test_no_fleet_has_a_better_reply_on_120_rough_networks():
    driven_out = 0
    for seed in range(120):
        net, ads, cost = game(seed)
        found = equilibrium(net, ads, cost)
        assert found.gap <= 1e-9
        assert_no_better_reply(net, ads, cost, found)
        driven_out += found.flow.any() and found.closed.all(axis=1).any()
    assert driven_out >= 5


def test_the_method_for_large_games_agrees_with_that_for_small_ones(monkeypatch):
    games = [game(seed) for seed in range(25)]
    direct = [equilibrium(*one).flow for one in games]
    monkeypatch.setattr(_fleet_step, "_DIRECT_LIMIT", 0)
    for (net, ads, cost), flow in zip(games, direct, strict=True):
        assert (abs(equilibrium(net, ads, cost).flow - flow) <= 1e-8 * net.demand).all()


@pytest.mark.parametrize("fleets", [1, 2, 50])
def test_alike_fleets_scale_the_monopoly_and_close_the_same_arcs(fleets):
    for seed in range(6):
        net, cost, ads = rough(seed)
        alone, found = adlib.optimal_prices(net, cost, ads), equilibrium(net, [ads] * fleets, cost)
        share = 2 / (fleets + 1)
        assert (abs(found.flow - share * alone.flow) <= 1e-9 * net.demand).all()
        assert (found.closed == alone.closed).all()
        assert found.payoff == pytest.approx(share**2 * alone.payoff)
        assert found.consumer_surplus == pytest.approx(
            (fleets * share) ** 2 * alone.consumer_surplus
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("locations", "neighbours", "fleets"), [(4, 3, 50), (80, 3, 10), (500, 4, 2)]
)
def test_many_unlike_fleets_and_a_large_sparse_network(locations, neighbours, fleets):
    net, rng = examples.random_city(locations, neighbours=neighbours), np.random.default_rng(0)
    shape = fleets, len(net.demand)
    ads = rng.exponential(0.5, shape) * (rng.random(shape) < 0.2)
    found = equilibrium(net, ads)
    assert found.closed.any()
    assert_no_better_reply(net, ads, 0.6, found, fleets=[0, fleets - 1])


@pytest.mark.parametrize("ad", [0.4, 3.0])
def test_a_fleet_that_is_driven_out_leaves_a_monopoly(ad):
    found = equilibrium(TRIANGLE, [0.0, ad])
    assert found.closed[0].all() and found.payoff[0] == 0
    assert found.price == pytest.approx(adlib.optimal_prices(TRIANGLE, ad_revenue=ad).price)


def test_dead_ends_and_separate_towns():
    ends = [(1, 2), (2, 1), (2, 3), (4, 5), (5, 4)]
    net = Network.from_arcs([(i, j, 1, 1) for i, j in ends])
    found = equilibrium(net, [{(1, 2): 1, (2, 3): 9}, {(4, 5): 1}])
    assert found.flow == pytest.approx(np.array([[0.45, 0.45, 0, 0, 0], [0, 0, 0, 0.45, 0.45]]))
    assert found.price[2] == 1
    for own in found.potential:
        assert np.bincount(components(net), own) == pytest.approx([0, 0])
    assert not equilibrium(Network.from_arcs([(1, 2, 1, 1)])).flow.any()


@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_the_unit_of_demand_does_not_matter(factor):
    ads = [[1, 0, 1, 0], 0.0]
    scaled = equilibrium(TRIANGLE.scaled(factor), ads)
    assert scaled.price == pytest.approx(equilibrium(TRIANGLE, ads).price, abs=1e-12)


def test_an_answer_that_cannot_be_certified_is_not_returned(monkeypatch):
    monkeypatch.setattr(_fleet_step, "_direct_step", lambda *given: 0 * given[-1])
    with pytest.raises(adlib.SolverError, match="No equilibrium could be certified"):
        equilibrium(TRIANGLE)


def test_each_entry_is_a_per_arc_argument():
    ads = [0.1, 0, 0.1, 0]
    ends = zip(*TRIANGLE.arcs, strict=True)
    net = Network.from_arrays(*ends, TRIANGLE.demand, TRIANGLE.travel_time, columns={"bid": ads})
    expected = equilibrium(net, np.array([ads, [0] * 4])).flow
    for form in (ads, "bid", {(1, 2): 0.1, (2, 3): 0.1}, pd.Series(ads)):
        assert (equilibrium(net, (form, 0)).flow == expected).all()


@pytest.mark.parametrize(
    "ads",
    [[], 0.2, None, "bid", {(1, 2): 0.2}, {0.0, 0.2}, np.ones(4), pd.Series([0.0, 0.2])],
    ids=lambda ads: type(ads).__name__,
)
def test_what_is_not_a_list_of_fleets_is_refused(ads):
    with pytest.raises(ValueError, match=r"ad_revenues is .* for each fleet: \[ads, 0.0\]"):
        equilibrium(TRIANGLE, ads)


def test_a_number_for_each_arc_is_not_silently_taken_for_fleets():
    ads = [0.2, 0, 0.2, 0]
    with pytest.raises(ValueError, match=r"each fleet or for each arc.*\[\[a\] \* 4 for a in"):
        equilibrium(TRIANGLE, ads)
    assert len(equilibrium(TRIANGLE, [[a] * 4 for a in ads]).payoff) == 4
    assert len(equilibrium(TRIANGLE, [0.0] * 4).payoff) == 4
    with pytest.warns(UserWarning, match="read as two fleets"):
        assert len(equilibrium(examples.shuttle(), [0.2, 0.0]).payoff) == 2


def test_other_bad_input_is_named():
    with pytest.raises(ValueError, match=r"ad_revenues\[1\] is -1"):
        equilibrium(TRIANGLE, [0.0, -1])
    with pytest.raises(ValueError, match=r"ad_revenues\[0\] has shape \(2,\)"):
        equilibrium(TRIANGLE, [[1, 2], 0.0])
    with pytest.raises(ValueError, match="cost below 1"):
        equilibrium(TRIANGLE, cost=1)
    with pytest.raises(ValueError, match="not a Network"):
        equilibrium("triangle")
    for rivals in ([1, 2], "flow", [1, 1, np.nan, 1]):
        with pytest.raises(ValueError, match="rival_flow: give 4 finite"):
            reference.best_reply(TRIANGLE, rivals)


def test_the_result_is_frozen_and_shows_itself():
    found = equilibrium(TRIANGLE, [0.0] * 7)
    assert list(found.to_frame())[2:] == ["price", *(f"flow_{f}" for f in range(7))]
    assert ", ...)\n" in repr(found) and "flow_6" in found._repr_html_()
    assert not any(x.flags.writeable for x in (found.price, found.flow, found.payoff))
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.gap = 0

"""`daily_prices` against known answers, the reference solver, and its own certificate."""

import math
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
from days import rough_day

import adlib
from adlib import Network, daily_prices, examples, reference
from adlib.beyond import _waiting, day as module

AM = examples.shuttle()
PM = Network.from_arcs([(2, 1, 3, 1), (1, 2, 1, 1)])  # its locations come in the other order
TRIANGLE = examples.triangle()


def assert_optimal(found, costs, ads):
    """The conditions of the duality theorem, worked out from the result's public fields."""
    number, kappa = {k: n for n, k in enumerate(found.locations)}, found.parking_cost
    lost = found.parked - np.roll(found.parked, 1, axis=0)
    traffic, earned = np.zeros(len(number)), 0
    for t, net in enumerate(found.hours):
        if net is None:
            assert len(found.price[t]) == len(found.flow[t]) == 0
            continue
        i, j = np.array([[number[k] for k in arc] for arc in net.arcs]).T
        lam, q, margin = found.potential[t], found.flow[t], 1 + ads[t] - costs[t]
        share = np.maximum(margin - (lam[i] - lam[j]) / net.travel_time, 0) / 2
        assert np.allclose([q / net.demand, 1 - found.price[t]], share, rtol=0, atol=1e-10)
        for end, sign in ((i, 1), (j, -1)):
            np.add.at(lost[t], end, sign * q)
            np.add.at(traffic, end, net.demand)
        earned += net.travel_time * q @ (margin - share)
    rise = np.roll(found.potential, -1, axis=0) - found.potential
    assert (abs(lost) <= 1e-8 * traffic).all() and (found.parked.min(axis=0) == 0).all()
    assert rise.max() <= kappa + 1e-13 and (rise[found.parked > 0] >= kappa - 1e-10).all()
    paid = kappa * found.parked.sum() if found.parked.any() else 0
    assert found.payoff == pytest.approx(earned - paid) == 2 * found.consumer_surplus
    assert found.gap <= 1e-9


@pytest.mark.parametrize(
    ("kappa", "payoff", "stock"),
    [(0, 0.32, 0.4), (0.05, 0.285, 0.3), (0.1, 0.26, 0.2), (0.2, 0.24, 0), (math.inf, 0.24, 0)],
)
def test_two_shuttles(kappa, payoff, stock):
    for solver in (daily_prices, reference.daily_prices):
        found = solver([AM, PM], parking_cost=kappa)
        assert found.payoff == pytest.approx(payoff, abs=1e-11)
        assert np.allclose(found.parked, [[0, stock], [stock, 0]], atol=1e-6)


@pytest.mark.slow
def test_manhattan():
    hours, commute = adlib.datasets.manhattan_day(), ("East Village", "Midtown Center")
    alone = sum(0.04 * net.demand @ net.travel_time for net in hours)
    arcs = [hours[8].index(commute), hours[8].index(commute[::-1])]
    prices = {math.inf: [0.931, 0.664], 0: [0.805, 0.794]}
    for kappa, share in {math.inf: 0.918, 0.05: 0.919, 0.01: 0.951, 0: 0.993}.items():
        found = daily_prices(hours, parking_cost=kappa)
        assert round(found.payoff / alone, 3) == share
        assert kappa not in prices or found.price[8][arcs].round(3).tolist() == prices[kappa]
        assert_optimal(found, [0.6] * 24, [0] * 24)


@pytest.mark.slow
def test_rough_days_agree_with_the_reference():
    waited = closed = 0
    for seed in range(70):
        hours, costs, ads, kappa = rough_day(seed)
        model = hours, costs, ads, [kappa, kappa, kappa, 0, math.inf][seed % 5]
        found, best = daily_prices(*model), reference.daily_prices(*model)
        size = sum(net.demand @ net.travel_time for net in hours if net)
        assert abs(found.payoff - best.payoff) <= 1e-9 * size, seed
        assert abs(np.concatenate(found.price) - np.concatenate(best.price)).max() < 1e-5, seed
        assert abs(found.parked - best.parked).max() <= 1e-6 * size, seed
        assert_optimal(found, costs, ads)
        waited, closed = waited + found.parked.any(), closed + (1 in np.concatenate(found.price))
    assert waited > 20 and closed > 20


@pytest.mark.filterwarnings("error", "ignore:No arc runs, because a vehicle can come back only")
@pytest.mark.parametrize("kappa", [1e-300, 1e-12, 1e-8, 30, 1e300])
def test_extreme_parking_costs(kappa):
    for seed in range(100, 110):
        hours, costs, ads, _ = rough_day(seed)
        found = daily_prices(hours, costs, ads, kappa)
        assert_optimal(found, costs, ads)
        limit = daily_prices(hours, costs, ads, 0 if kappa < 1 else math.inf)
        assert found.payoff == pytest.approx(limit.payoff, rel=1e-6)


@pytest.mark.parametrize(("size", "neighbours", "periods"), [(45, None, 5), (400, 3, 3)])
def test_large_days_dense_and_sparse(size, neighbours, periods):
    city, rng = examples.random_city(size, neighbours=neighbours), np.random.default_rng(0)
    demands = 10 ** rng.uniform(0, 4, (periods, len(city.demand)))
    hours = [Network.from_arrays(city.tail, city.head, d, city.travel_time) for d in demands]
    found = daily_prices(hours, parking_cost=0.02)
    assert found.parked.any()
    assert_optimal(found, [0.6] * periods, [0] * periods)


@pytest.mark.parametrize("kappa", [0, 0.1, math.inf])
def test_one_period_is_the_steady_state(kappa):
    ads = [2, 0, 2, 0]
    found, steady = daily_prices([TRIANGLE], 0.6, [ads], kappa), adlib.optimal_prices
    assert np.array_equal(found.price[0], steady(TRIANGLE, 0.6, ads).price)
    assert not found.parked.any() and "1 period, 1 of 4 arcs closed)\n" in repr(found)


def test_vehicles_wait_through_periods_that_lack_their_location_and_pay_for_it():
    out, back = Network.from_arcs([("A", "B", 1, 1)]), Network.from_arcs([("B", "A", 1, 1)])
    with pytest.warns(UserWarning, match="period 2 shares no location"):
        found = daily_prices([out, None, AM, back], parking_cost=0.1)
    # A round trip earns 0.8, and waits four times.
    assert found.locations == ("A", "B", 1, 2) and found.payoff == pytest.approx(0.02 + 0.12)
    assert np.allclose(found.parked[:, :2], [[0, 0.1], [0, 0.1], [0, 0.1], [0.1, 0]])
    assert found.to_frame().period.tolist() == [0, 2, 2, 3]
    with pytest.warns(UserWarning, match="no ride pays for the wait"):
        assert daily_prices([out, back], parking_cost=0.4).payoff == 0
    with pytest.warns(UserWarning, match="none lies on a cycle"):
        assert daily_prices([out, out], ad_revenue=5).payoff == 0


def test_the_forms_of_an_argument():
    hours = [AM, TRIANGLE, PM]
    ads = {(1, 2): 0.3, (3, 1): 0.1}
    expected = daily_prices(hours, 0.6, [[0.3, 0], [0.3, 0, 0, 0.1], [0, 0.3]]).payoff
    backwards = pd.Series(ads).swaplevel().rename_axis(["destination", "origin"])
    for form in (ads, pd.Series(ads), backwards, [{(1, 2): 0.3}, ads, np.array([0, 0.3])]):
        assert daily_prices(hours, ad_revenue=form).payoff == expected
    by_period = daily_prices(hours, [[0.5] * 2, [0.6] * 4, [0.7] * 2]).payoff
    for form in ((0.5, 0.6, 0.7), np.array([0.5, 0.6, 0.7]), pd.Series([0.5, 0.6, 0.7])):
        assert daily_prices(hours, form).payoff == by_period
    named = Network.from_arrays([1, 2], [2, 1], [3, 1], [1, 1], columns={"bid": [0.4, 0]})
    assert daily_prices([named, named], ad_revenue="bid").payoff == pytest.approx(2 * 0.27)


def test_a_list_that_could_be_by_arc_is_refused_and_the_advice_works():
    with pytest.raises(ValueError, match="2 periods or for the 2 arcs") as error:
        daily_prices([AM, PM], ad_revenue=[0.4, 0])
    ads = eval(str(error.value).rpartition("give ")[2][:-1], {"ad_revenue": [0.4, 0]})
    assert daily_prices([AM, PM], 0.6, ads, math.inf).payoff == pytest.approx(0.48 + 0.12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"hours": []}, "no period with rides"),
        ({"hours": [None]}, "no period with rides"),
        ({"hours": AM}, "hours is a Network. Give a list"),
        ({"hours": {AM, PM}}, "hours is a set"),
        ({"hours": [AM, "PM"]}, r"hours\[1\] is a str"),
        *(({"parking_cost": x}, "parking_cost is") for x in (-0.1, math.nan, "0", None, [0, 1])),
        ({"parking_cost": True}, "parking_cost is True"),
        ({"cost": [0.6, 1]}, "In period 1, cost of arc"),
        ({"cost": {(1, 2): 0.6, (2, 1): 0.6}}, r"In period 1, cost of arc \(1, 3\) is missing"),
        ({"ad_revenue": -1}, "ad_revenue is -1"),
        ({"ad_revenue": [0, 0, 0, 0]}, "4 entries but hours has 2"),
        ({"ad_revenue": [[0, 0], [0, 0]]}, "In period 1, ad_revenue has shape"),
        ({"ad_revenue": {(3, 2): 1}}, r"\(3, 2\) is not an arc in any period"),
        ({"ad_revenue": {0: 1}}, "0 is not an arc in any period"),
        ({"ad_revenue": pd.Series([0, 1], index=[1, 2])}, "neither by arc nor plainly by period"),
        ({"ad_revenue": pd.DataFrame(np.eye(2))}, "is a DataFrame"),
        ({"ad_revenue": "bid"}, "no further column"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        daily_prices(**{"hours": [AM, TRIANGLE], **arguments})


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ((1, 2), ("1", 2), "1 and '1' are taken for two"),
        (("Old Town", "Zoo"), ("old  town ", "Zoo"), "'Old Town' and 'old  town ' are taken"),
        ((1, 2), ("A", "B"), "period 0 shares no location"),
    ],
)
def test_periods_that_label_places_differently_are_flagged(first, second, message):
    hours = [adlib.Network.from_arcs([(i, j, 3, 1), (j, i, 1, 1)]) for i, j in (first, second)]
    with pytest.warns(UserWarning, match=message) as caught:
        daily_prices(hours)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_labels_that_one_period_keeps_apart_are_not_flagged():
    both = adlib.Network.from_arcs([(1, "1", 1, 1), ("1", 1, 1, 1)])
    assert daily_prices([AM, both]).locations == (1, 2, "1")


@pytest.mark.parametrize("kappa", [0, 0.1, math.inf])
def test_the_result_is_frozen(kappa):
    found = daily_prices([AM, PM], parking_cost=kappa)
    with pytest.raises(FrozenInstanceError):
        found.payoff = 0
    arrays = *found.price, *found.flow, found.potential, found.parked
    assert not any(array.flags.writeable for array in arrays)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda lam, stock: (lam, 0.99 * stock),
        lambda lam, stock: (lam, stock + 1e-6),  # these balance, and only the gap shows the waste
        lambda lam, stock: (2 * lam, 0 * stock),  # separate periods, with rises that are too steep
    ],
)
def test_a_wrong_answer_is_not_certified(spoil, monkeypatch):
    def wrong(*problem):
        lam, stock, steps = next(_waiting.candidates(*problem))
        yield *spoil(lam, stock), steps

    monkeypatch.setattr(module, "candidates", wrong)
    with pytest.raises(adlib.SolverError, match="No prices could be certified"):
        daily_prices([AM, PM], parking_cost=0.1)

"""`random_arrivals`: known answers, exact rivals, hard numbers and bad input."""

import dataclasses
import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from cities import rough

import adlib
from adlib import Network, examples, optimal_prices, random_arrivals, reference
from adlib.experiments import scale_to_vehicles
from benchmarks.arrivals import convolution

TRIANGLE = examples.triangle()
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def two_towns(out=1.0, back=1.0):
    towns = [("A", "B", 2, 1), ("B", "A", 1, 1), ("C", "D", 1, 1), ("D", "C", 3, 1)]
    return Network.from_arcs([*towns, ("B", "C", out, 1), ("C", "B", back, 1)])


def test_the_triangle():
    found = random_arrivals(TRIANGLE, optimal_prices(TRIANGLE).price, fleet=4)
    assert [*found.availability, found.payoff] == pytest.approx(
        [0.4477226] * 3 + [0.4083231], abs=5e-8
    )
    found = random_arrivals(TRIANGLE, 0.8, fleet=4)
    assert [*found.availability, found.payoff] == pytest.approx(
        [0.4100064, 0.5466752, 0.4100064, 0.3936061], abs=5e-8
    )


def test_manhattan_in_15_locations():
    city = adlib.datasets.manhattan(15)
    for fleet, expected in {100: 0.686, 1_000: 0.887, 10_000: 0.963}.items():
        net = scale_to_vehicles(city, fleet)
        found = random_arrivals(net, optimal_prices(net).price, fleet)
        assert found.availability == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize("blend", [0, 0.02, 1])
def test_a_large_fleet_agrees_with_convolution_and_loses_no_vehicle(blend):
    net = scale_to_vehicles(adlib.datasets.manhattan(), 9_000)
    price = (1 - blend) * optimal_prices(net).price + blend * 0.8
    found = random_arrivals(net, price, 10_000)
    assert found.availability == pytest.approx(convolution(net, price, 10_000), rel=1e-8)
    assert found.waiting.sum() + found.flow @ net.travel_time == pytest.approx(10_000, rel=1e-12)
    leaving, reaching = (np.bincount(ends, found.flow) for ends in (net.tail, net.head))
    assert leaving == pytest.approx(reaching, rel=1e-12) and found.availability.max() <= 1


def test_any_shape_agrees_with_the_chain_or_is_refused_for_the_right_reason():
    seen = []
    for seed in range(1, 400, 2):
        net, cost, ads = rough(seed, largest=4)
        price = np.random.default_rng(seed).choice([-0.5, 0.3, 0.8, 1], len(net.arcs))
        if price.min() == 1:
            continue
        try:
            chain = reference.markov_chain(net, price, 2, cost, ads)
        except ValueError:
            with pytest.raises(ValueError, match="depends on where"):
                random_arrivals(net, price, 2)
            seen.append("depends")
            continue
        if chain.availability[np.r_[net.tail[price < 1], net.head[price < 1]]].min() < 1e-12:
            with pytest.raises(ValueError, match="trapped") as error:
                random_arrivals(net, price, 2)
            assert "depends" not in str(error.value)
            seen.append("trapped")
            continue
        found = random_arrivals(net, price, 2, cost, ads)
        for name in ("availability", "waiting", "payoff"):
            assert getattr(found, name) == pytest.approx(getattr(chain, name), abs=1e-11)
        seen.append("agrees")
    assert min(map(seen.count, ("depends", "trapped", "agrees"))) >= 5


@pytest.mark.parametrize("link", [1e-12, 1e-17, 1e-200])
def test_a_weak_link_keeps_its_digits_and_is_reported(link):
    with pytest.warns(UserWarning, match=r"barely open, such as \('B', 'C'\)"):
        found = random_arrivals(two_towns(link, 4 * link), 0.5, 7)
    # On a path, each pair of opposite arcs balances by itself.
    ratios = found.availability / found.availability[1]
    assert ratios == pytest.approx([1 / 2, 1, 1 / 4, 1 / 12], rel=1e-14)


def test_rates_over_30_orders_agree_with_rational_arithmetic():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        net = examples.complete(3)
        net = Network.from_arrays(net.tail, net.head, 10 ** rng.uniform(-15, 15, 6), np.ones(6))
        q = {arc: Fraction(theta) for arc, theta in zip(net.arcs, net.demand, strict=True)}
        trees = [  # the Markov chain tree theorem
            q[j, i] * q[k, i] + q[j, k] * q[k, i] + q[k, j] * q[j, i]
            for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1))
        ]
        cycle = sum(trees) + sum(trees[i] * rate for (i, _), rate in q.items())
        expected = [float(trees[i] / cycle) for i in net.locations]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "price: the answer rests")
            warnings.filterwarnings("ignore", "fleet is 1, but")  # demands run up to 1e15
            found = random_arrivals(net, 0, 1)
        assert found.availability == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize("shuffle", [False, True])
def test_ratios_that_leave_the_range_of_a_float_and_come_back(shuffle):
    """Vehicles drift to both ends of a line. In the middle the ceiling is 1e-360."""
    rows = []
    for k in range(120):
        forward, back = (1, 1e6) if k < 60 else (1e6, 1)
        rows += [(k, k + 1, forward, 1), (k + 1, k, back, 1)]
    order = np.random.default_rng(0).permutation(240) if shuffle else range(240)
    net = Network.from_arcs([rows[k] for k in order])
    found = random_arrivals(net, 0, 1).to_frame().set_index("location").availability
    assert [found[0], found[120], found[60]] == pytest.approx([1 / 6, 1 / 6, 0], abs=1e-6)
    assert found[0] == pytest.approx(found[120], rel=1e-10)


@pytest.mark.parametrize("closed", [1, 1 - 1e-12, np.nextafter(1, 2), 1 + 1e-12])
def test_a_solvers_rounding_leaves_an_arc_closed_and_its_location_unused(closed):
    found = random_arrivals(two_towns(), [0.5, 0.5, 1, closed, closed, 1], 3)
    alone = random_arrivals(Network.from_arcs([("A", "B", 2, 1), ("B", "A", 1, 1)]), 0.5, 3)
    assert found.availability.tolist() == [*alone.availability, 0, 0]
    assert found.payoff == pytest.approx(alone.payoff) and "2 of 4 locations" in repr(found)
    assert found.price[2:].tolist() == [1] * 4 and not found.flow[2:].any()
    with pytest.raises(ValueError, match="depends on where"):
        random_arrivals(two_towns(), [0.5] * 4 + [closed] * 2, 3)


def test_an_answer_that_hangs_on_a_price_near_1_is_reported():
    with pytest.warns(UserWarning, match="price of 0.9999999 "):
        random_arrivals(two_towns(), [0.5] * 4 + [1 - 1e-7] * 2, 3)
    random_arrivals(TRIANGLE, [0.5, 1 - 1e-7, 0.5, 0.5], 3)  # there is another way round


def test_a_tiny_share_of_a_huge_demand_is_not_taken_for_rounding():
    net = Network.from_arcs([(1, 2, 2.0**40, 1), (2, 1, 1, 1)])
    with pytest.warns(UserWarning, match="barely open"):
        assert random_arrivals(net, [1 - 2.0**-40, 0], 1).availability == pytest.approx(0.25)


def test_both_solvers_prices_give_one_answer_with_a_closed_arc_and_negative_prices():
    ads = [6, 0, 6, 0]
    prices = optimal_prices(TRIANGLE, 0.6, ads).price, reference.prices(TRIANGLE, 0.6, ads).price
    assert prices[0].min() < 0 and prices[0].max() == 1
    ours, theirs = (random_arrivals(TRIANGLE, price, 9, 0.6, ads) for price in prices)
    assert ours.payoff == pytest.approx(theirs.payoff)


def test_every_form_of_price():
    price = [0.7, -0.25, 0.9, 0.5]
    by_arc = dict(reversed(list(zip(TRIANGLE.arcs, price, strict=True))))
    ends = zip(*TRIANGLE.arcs, strict=True)
    net = Network.from_arrays(*ends, TRIANGLE.demand, TRIANGLE.travel_time, columns={"p": price})
    for form in (price, np.array(price), by_arc, pd.Series(by_arc), pd.Series(price), "p"):
        assert random_arrivals(net, form, 3).price.tolist() == price
    assert random_arrivals(net, -1, np.int64(3)).payoff == random_arrivals(net, -1.0, 3.0).payoff


def test_the_result_is_frozen_and_shows_itself():
    found = random_arrivals(TRIANGLE, 0.8)
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.payoff = 0
    for array in (found.price, found.flow, found.availability, found.waiting):
        assert not array.flags.writeable
    assert found.to_frame().location.tolist() == [1, 2, 3]
    assert "availability 0.75 to 1" in found._repr_html_()


@pytest.mark.parametrize("fleet", [0, -3, 2.5, np.nan, -np.inf, True, "4", None, [4]])
def test_a_fleet_must_be_a_whole_number(fleet):
    with pytest.raises(ValueError, match="fleet is .*whole number"):
        random_arrivals(TRIANGLE, 0.8, fleet)


@pytest.mark.parametrize("fleet", [1_000_001, 10**400, np.inf])
def test_an_absurd_fleet_is_refused(fleet):
    with pytest.raises(ValueError, match="at most 1,000,000.*net.scaled"):
        random_arrivals(TRIANGLE, 0.8, fleet)


@pytest.mark.parametrize(
    ("price", "message"),
    [
        (1.2, "price is 1.2. .*at most 1"),
        (np.nan, "price is nan"),
        (None, "price is None"),
        (-np.inf, "price is -inf"),
        (-1e200, "overflow"),
        ([0.8, 1.000001, 0.8, 0.8], r"price of arc \(1, 3\) is 1.000001"),
        ([0.8, 0.8, np.nan, 0.8], r"price of arc \(2, 3\) is nan"),
        ([0.8, 0.8], r"price has shape \(2,\)"),
        ({(1, 2): 0.8}, r"price of arc \(1, 3\) is missing"),
        ({(2, 1): 0.8}, "not an arc"),
        ({(1, 2): [0.8, 0.8]}, "price"),
        ({0.1, 0.2, 0.3, 0.4}, "price is a set"),
        ("fare", "no further column"),
        (1, "price is 1 on every arc"),
        ([0.8, 0.8, 0.8, 1], r"trapped at location 3\. .*\(1, 3\)"),
    ],
)
def test_bad_prices(price, message):
    with pytest.raises(ValueError, match=message):
        random_arrivals(TRIANGLE, price, 4)


def test_traps_and_separate_parts_are_named_and_the_advice_works():
    net = two_towns()
    with pytest.raises(ValueError, match=r"trapped at locations 'C' and 'D'.*\('B', 'C'\)"):
        random_arrivals(net, [0.5] * 5 + [1], 4)
    with pytest.raises(ValueError, match="2 separate parts.*'A' and 'B'.*'C' and 'D'|'D'.*'B'"):
        random_arrivals(net, [0.5] * 4 + [1, 1], 4)
    assert random_arrivals(net, 0.5, 4).availability.all()
    assert random_arrivals(net, [1, 1, 0.5, 0.5, 1, 1], 4).availability[2:].all()


def test_too_many_locations_and_no_network():
    with pytest.raises(ValueError, match="2,001 locations in use"):
        random_arrivals(examples.ring(2_001), 0.8)
    with pytest.raises(ValueError, match="not a Network"):
        random_arrivals([(1, 2, 3, 1)], 0.8)


def test_the_chain_refuses_what_it_cannot_do():
    for net, fleet in ((TRIANGLE, 10), (TRIANGLE, 10**9), (examples.complete(30), 2)):
        with pytest.raises(ValueError, match="more than 5,000 states"):
            reference.markov_chain(net, 0.8, fleet)
    with pytest.raises(adlib.SolverError, match="8 orders"):
        reference.markov_chain(two_towns(1e-12, 1e-12), 0.5, 2)
    for name, value in (("price", 1.5), ("price", [0.8]), ("fleet", 1.5), ("stages", 0)):
        with pytest.raises(ValueError, match=name):
            reference.markov_chain(TRIANGLE, **{"price": 0.8, "fleet": 2, name: value})


@pytest.mark.parametrize(
    "price, message",
    [
        ({(1, 2): 0.8}, r"arc \(2, 1\) is missing"),
        ([0.8, "dear"], r"arc \(2, 1\) is 'dear'"),
        (np.ma.array([0.8, 0.8], mask=[0, 1]), r"arc \(2, 1\) is nan"),
        (adlib.optimal_prices(adlib.examples.shuttle()), r"Give its \.price"),
    ],
)
def test_a_price_that_is_no_number_is_named(price, message):
    with pytest.raises(ValueError, match=message):
        adlib.random_arrivals(adlib.examples.shuttle(), price, fleet=2)

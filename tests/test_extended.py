"""The extended model: known values, the reference solver, edge cases and refusals."""

import math
import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import adlib
from adlib import Exponential, Network, Uniform, optimal_plan, optimal_plans
from adlib.extended.problem import Problem
from adlib.reference.extended import plan as reference_plan

TOWN = Network.from_arcs(
    [(1, 2, 40, 1), (2, 1, 4, 1), (1, 3, 20, 2), (3, 1, 6, 2), (2, 3, 10, 1.5), (3, 2, 10, 1.5)]
)
ADS = [0.8, 0, 0.4, 0, 0, 0]
SHUTTLE = adlib.examples.shuttle()
CURVES = [Uniform(), Exponential(2)]


def random_model(seed, spread):
    """Sparse or dense, with pairs that have only a time, arcs on no cycle and several parts."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 11)
    pairs = (rng.random((n, n)) < rng.choice([0.2, 0.4, 1])) & ~np.eye(n, dtype=bool)
    pairs[0, 1] = True
    i, j = np.nonzero(pairs)
    demand = 10 ** rng.uniform(0, spread, len(i)) * 10.0 ** rng.integers(-3, 4)
    demand[1:] *= rng.random(len(i) - 1) > 0.2
    net = Network.from_arrays(i, j, demand, rng.uniform(0.5, 4, len(i)))
    size = len(net.demand)
    return (
        net,
        [np.full(size, 0.6), np.zeros(size), rng.uniform(0, 0.9, size)][rng.integers(3)],
        rng.exponential(0.6, size) * (rng.random(size) < 0.5),
        CURVES[rng.integers(2)],
        rng.choice([0, 0.1, 0.8, math.inf]),
        rng.choice([0.01, 0.1, math.inf]) * (net.demand @ net.travel_time),
    )


def assert_feasible(plan, curve, fleet):
    net = plan.network
    moved = plan.empty_flow.copy()
    moved[net.tail, net.head] += plan.flow
    assert min(plan.flow.min(), plan.empty_flow.min(), plan.fleet_value) >= 0
    assert_allclose(moved.sum(axis=0), moved.sum(axis=1), atol=1e-9 * moved.sum() + 1e-25, rtol=0)
    share = 1 - plan.price if curve == Uniform() else np.exp(-curve.rate * plan.price)
    assert_allclose(plan.flow / net.demand, share, atol=1e-12)
    assert plan.flow @ net.travel_time <= plan.fleet_used * (1 + 1e-12)
    assert plan.fleet_used <= fleet and plan.gap <= 1e-9


@pytest.mark.parametrize("solve", [optimal_plan, reference_plan])
@pytest.mark.parametrize(
    "curve, ratio, fleet, payoff",
    [
        (Uniform(), 0.8, 1000, 11.0089316),
        (Uniform(), 0.1, 1000, 20.5304),
        (Uniform(), 0.1, 15, 7.7146003),
        (Exponential(2), 0.8, 1000, 10.2886779),
        (Exponential(2), 0.1, 1000, 16.7760933),
        (Exponential(2), 0.1, 15, 10.6636222),
    ],
)
def test_known_payoffs(solve, curve, ratio, fleet, payoff):
    assert solve(TOWN, 0.6, ADS, curve, ratio, fleet).payoff == pytest.approx(payoff, abs=1e-7)


@pytest.mark.parametrize("spread", [1, 6])
@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_the_reference(seed, spread):
    net, cost, ads, curve, ratio, fleet = model = random_model(seed, spread)
    plan, best = optimal_plan(*model), reference_plan(*model)
    assert_feasible(plan, curve, fleet)
    noise = 1e-8 * net.demand @ net.travel_time
    assert plan.payoff == pytest.approx(best.payoff, rel=1e-7, abs=noise)
    assert_allclose(plan.flow, best.flow, atol=1e-4 * max(net.demand.max(), plan.flow.max()))


@pytest.mark.parametrize("seed", range(40))
def test_the_defaults_are_the_basic_model_on_every_arc_however_quiet(seed):
    net, cost, ads, *_ = random_model(seed, 6)
    plan, basic = optimal_plan(net, cost, ads), adlib.optimal_prices(net, cost, ads)
    assert_allclose(plan.price, basic.price, atol=1e-7)
    assert (plan.flow[basic.multiplier > 1e-6 * net.demand] == 0).all()
    assert plan.consumer_surplus == pytest.approx(basic.consumer_surplus, rel=1e-8)
    assert plan.fleet_value == 0 and not plan.empty_flow.any()


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("share", [1e-12, 1e-6, 1 - 1e-4, 1 - 1e-8, 1, 1 + 1e-8, 1e12])
def test_fleets_from_tiny_through_barely_binding_to_huge(curve, share):
    free = optimal_plan(TOWN, 0.6, ADS, curve, 0.1)
    plan = optimal_plan(TOWN, 0.6, ADS, curve, 0.1, share * free.fleet_used)
    assert_feasible(plan, curve, share * free.fleet_used)
    assert plan.fleet_used == pytest.approx(min(share, 1) * free.fleet_used, rel=1e-8)
    if share < 1 - 1e-6:
        assert plan.fleet_value > 0
    else:
        assert plan.fleet_value < 1e-7
        assert_allclose(plan.price, free.price, atol=1e-7)


def test_a_tiny_fleet_works_the_best_cycle_alone():
    plan = optimal_plan(TOWN, 0.6, ADS, fleet=1e-9)
    assert_allclose(plan.flow, [5e-10, 5e-10, 0, 0, 0, 0], rtol=1e-8)
    assert plan.fleet_value == pytest.approx((1.2 + 0.4) / 2)


@pytest.mark.parametrize("curve, closed", [(Uniform(), 1), (Exponential(2), math.inf)])
def test_an_arc_on_no_cycle_closes_unless_vehicles_can_return_empty(curve, closed):
    spur = Network.from_arcs([(1, 2, 2, 1), (2, 1, 2, 1), (2, 3, 5, 1)])
    plan = optimal_plan(spur, 0.6, [0, 0, 0.5], curve)
    assert (plan.flow[2], plan.price[2]) == (0, closed)
    plan = optimal_plan(spur, 0.6, [0, 0, 0.5], curve, 0.5)
    assert plan.empty_flow[2, 1] == pytest.approx(plan.flow[2]) and plan.flow[2] > 0.1
    assert plan.to_frame().iloc[-1, :2].tolist() == [3, 2]


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("fleet", [1, math.inf])
def test_a_network_with_no_cycle_earns_nothing(curve, fleet):
    plan = optimal_plan(Network.from_arcs([(1, 2, 2, 1)]), demand_curve=curve, fleet=fleet)
    assert (plan.payoff, plan.fleet_used, plan.fleet_value, plan.gap) == (0, 0, 0, 0)


def test_empty_vehicles_chain_pairs_with_no_demand_at_their_own_times():
    net = Network.from_arcs([(1, 2, 1, 4), (2, 3, 0, 1), (3, 2, 0, 9), (1, 3, 0, 1)])
    plan = optimal_plan(net, empty_cost_ratio=0.5)
    share = (0.4 - 0.3 * 2 / 4) / 2
    assert_allclose(plan.empty_flow, [[0, 0, 0], [0, 0, share], [share, 0, 0]])


def test_an_empty_vehicle_pays_the_cost_of_the_arc_that_it_is_on():
    plan = optimal_plan(SHUTTLE, [0.6, 0.2], {(1, 2): 0.6}, empty_cost_ratio=0.5)
    assert plan.empty_flow[1, 0] > 0
    assert plan.potential[0] - plan.potential[1] == pytest.approx(0.5 * 0.2)


@pytest.mark.parametrize("cost, ratio", [(0.6, 0), (0, 0.8)])
def test_free_empty_vehicles_do_not_wander(cost, ratio):
    plan = optimal_plan(SHUTTLE, cost, empty_cost_ratio=ratio)
    assert_allclose(plan.empty_flow, [[0, 0], [1 - cost, 0]])


def test_an_infinite_ratio_forbids_empty_moves_even_at_no_cost():
    assert optimal_plan(SHUTTLE, 0).payoff == pytest.approx(adlib.optimal_prices(SHUTTLE, 0).payoff)


def test_components_share_one_fleet():
    net = Network.from_arcs([(1, 2, 1, 1), (2, 1, 1, 1), (3, 4, 1, 1), (4, 3, 1, 1)])
    plan = optimal_plan(net, 0.6, [0.2, 0.2, 0, 0], empty_cost_ratio=0.8, fleet=0.6)
    assert_allclose(plan.flow, [0.2, 0.2, 0.1, 0.1])
    assert plan.fleet_value == pytest.approx(0.2)


@pytest.mark.parametrize("curve", CURVES)
def test_a_batch_equals_its_problems_solved_singly_and_each_plan_bounds_the_rest(
    curve, monkeypatch
):
    monkeypatch.setattr("adlib.extended.plan._CHUNK", 40_000)
    net = adlib.examples.random_city(15, imbalance=1)
    ads = np.random.default_rng(0).exponential(0.4, (200, 210))  # more than one chunk
    plans = optimal_plans(net, 0.6, ads, curve, 0.3, 100)
    assert len(plans) == 200 and optimal_plans(net, ad_revenues=[]) == []
    for row, plan in list(zip(ads, plans, strict=True))[::19]:
        assert_allclose(plan.flow, optimal_plan(net, 0.6, row, curve, 0.3, 100).flow, atol=1e-8)
        assert plans[1].payoff_bound(row) > plan.payoff == pytest.approx(plan.payoff_bound(row))


@pytest.mark.parametrize("curve", CURVES)
def test_manhattan_in_raw_counts(curve):
    model = adlib.datasets.manhattan(), 0.6, 0.0, curve, 0.3, 1e6
    plan = optimal_plan(*model)
    assert_feasible(plan, curve, 1e6)
    assert plan.payoff == pytest.approx(reference_plan(*model).payoff, rel=1e-6)


def test_263_locations_take_memory_in_proportion_to_the_pairs():
    peaks = []
    for n in (66, 263):
        net = adlib.examples.random_city(n)
        tracemalloc.start()
        plan = optimal_plan(net, 0.6, 0.0, Exponential(2), 0.05, n * n / 10)
        peaks.append(tracemalloc.get_traced_memory()[1] / n**2)
        tracemalloc.stop()
        assert_feasible(plan, Exponential(2), n * n / 10)
    assert peaks[1] < 1.2 * peaks[0]


def test_the_certificate_is_not_fooled():
    problem = Problem(SHUTTLE, 0.6, Uniform(), 0.25, math.inf)
    cost = problem.net_costs(np.zeros((1, 2)))

    def gap(amount, drop):
        point = np.array([amount]).T, np.array([[drop], [0.0], [0.0]])
        return problem.certify(cost, *point).gap.item()

    assert gap([0.125, 0.275, 0, 0.1], 0.15) < 1e-12
    assert gap([0.2, 0.2, 0, 0], 0.0) > 0.1  # no duality gap, but the plan is not balanced
    assert gap([0.1, 0.3, 0, 0], 0.2) > 0.01  # no duality gap, but an empty move would profit


class Logit(adlib.DemandCurve):
    max_share = 1.0

    def price(self, share):
        return 0.7 + 0.15 * np.log((1 - share) / share)

    def marginal_revenue(self, share):
        return self.price(share) - 0.15 / (1 - share)


def curve_of(price, marginal_revenue, **more):
    methods = {"price": staticmethod(price), "marginal_revenue": staticmethod(marginal_revenue)}
    return type("Own", (adlib.DemandCurve,), {**methods, **more})()


@pytest.mark.parametrize("fleet", [5, math.inf])
def test_a_curve_of_ones_own(fleet):
    def revenue(x):
        return 0.7 * x - 0.15 * cp.rel_entr(x, 1 - x)

    plan = optimal_plan(TOWN, 0.6, ADS, Logit(), 0.3, fleet)
    assert plan.payoff == pytest.approx(reference_plan(TOWN, 0.6, ADS, revenue, 0.3, fleet).payoff)
    areas = -0.15 * np.log1p(-plan.flow / TOWN.demand)
    assert plan.consumer_surplus == pytest.approx(TOWN.demand * TOWN.travel_time @ areas)


@pytest.mark.parametrize("curve", CURVES)
def test_two_methods_are_enough_to_rebuild_a_curve(curve):
    own = optimal_plan(TOWN, 0.6, ADS, curve_of(curve.price, curve.marginal_revenue), 0.8, 15)
    plan = optimal_plan(TOWN, 0.6, ADS, curve, 0.8, 15)
    assert_allclose(own.price, plan.price, atol=1e-8)
    assert own.consumer_surplus == pytest.approx(plan.consumer_surplus)


def test_an_unbounded_payoff_is_not_certified():
    with pytest.raises(adlib.SolverError, match="no upper limit"):
        optimal_plan(SHUTTLE, 0.6, 1.0, curve_of(lambda x: x**-0.5, lambda x: 0.5 * x**-0.5))


@pytest.mark.parametrize("chunk", [40_000, 8])
def test_one_failure_does_not_cost_the_rest_of_a_batch(chunk, monkeypatch):
    monkeypatch.setattr("adlib.extended.plan._CHUNK", chunk)
    curve, ads = curve_of(lambda x: x**-0.5, lambda x: 0.5 * x**-0.5), [0.0, 1.0, 0.2, 2.0, 0.4]
    with pytest.raises(
        adlib.SolverError, match=r"for ad_revenues\[1\], ad_revenues\[3\]\."
    ) as info:
        adlib.optimal_plans(SHUTTLE, 0.6, ads, curve)
    assert info.value.failed == (1, 3) and info.value.plans[1::2] == (None, None)
    # A common flow q earns (√3 + 1)√q and costs 2q(c - a).
    best = [(3**0.5 + 1) ** 2 / (8 * (0.6 - a)) for a in ads[::2]]
    assert [plan.payoff for plan in info.value.plans[::2]] == pytest.approx(best)


@pytest.mark.parametrize(
    "curve, reason",
    [
        (curve_of(lambda x: np.exp(-x), lambda x: (1 - x) * np.exp(-x)), "not concave"),
        (curve_of(lambda x: (1 - x) ** 3, lambda x: (1 - x) ** 2 * (1 - 4 * x)), "not concave"),
        (curve_of(lambda x: 1 - x, lambda x: 1 - x), "not the derivative"),
        (curve_of(lambda x: 1 + x, lambda x: 1 + 2 * x), "price that rises"),
        (curve_of(Logit().price, Logit().marginal_revenue), "set its max_share"),
        (curve_of(lambda x: (1 - x) ** 2 / (1 - x), lambda x: 1 - 2 * x, max_share=1), "finite at"),
        (curve_of(lambda x: 1 - x, lambda x: 1 - 2 * x, max_share=0), "max_share 0"),
        (curve_of(lambda x: -math.log(x), lambda x: -math.log(x) - 1), "NumPy functions"),
        (curve_of(lambda x: 1.0, lambda x: 1.0), "one number for each share"),
        (Uniform, "instance"),
        ("uniform", "instance"),
    ],
)
def test_a_bad_curve_is_refused_with_the_reason(curve, reason):
    with pytest.raises(ValueError, match=f"demand_curve .*{reason}"):
        optimal_plan(TOWN, demand_curve=curve)


@pytest.mark.parametrize("value", [-1, -math.inf, math.nan, None, "2", [1, 2]])
@pytest.mark.parametrize("name", ["fleet", "empty_cost_ratio"])
def test_bad_limits(name, value):
    with pytest.raises(ValueError, match=f"{name} is .* Give"):
        optimal_plan(TOWN, **{name: value})


def test_a_fleet_of_zero():
    with pytest.raises(ValueError, match="fleet is 0.*above 0"):
        optimal_plan(TOWN, fleet=0)


@pytest.mark.parametrize("rate", [0, -2, math.inf, math.nan, "2"])
def test_bad_rates(rate):
    with pytest.raises(ValueError, match="rate is .*above 0"):
        Exponential(rate)


@pytest.mark.parametrize("ads", [0.4, np.zeros(6), {(1, 2): 0.4}, "bid", [ADS, [-1] * 6]])
def test_bad_batches(ads):
    with pytest.raises(ValueError, match="ad_revenues"):
        optimal_plans(TOWN, ad_revenues=ads)

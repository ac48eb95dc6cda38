from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from cities import KNOWN, rough

import adlib
from adlib import Network, examples, reference
from adlib.circuit import Circuit


def assert_kkt(net, cost, ads, best):
    """The four conditions, written out from the book."""
    theta, xi, p, mu = net.demand, net.travel_time, best.price, best.multiplier
    toll = best.potential[net.tail] - best.potential[net.head]
    n = len(net.locations)
    out, into = np.bincount(net.tail, best.flow, n), np.bincount(net.head, best.flow, n)
    np.testing.assert_allclose(out, into, atol=1e-9 * theta.max())
    np.testing.assert_allclose(best.flow, theta * (1 - p), atol=1e-12 * theta.max())
    stationary = (1 - ads + cost) / 2 + toll / (2 * xi) - mu / (2 * xi * theta)
    np.testing.assert_allclose(p, stationary, atol=1e-9)
    assert (p <= 1).all() and (mu >= 0).all() and not (mu * (1 - p)).any()
    assert 0 <= best.gap <= 1e-9


@pytest.mark.parametrize("solve", [adlib.optimal_prices, reference.prices])
@pytest.mark.parametrize("case", KNOWN["prices"], ids=lambda case: case["name"])
def test_known_answers(case, solve):
    best = solve(Network.from_arcs(case["arcs"]), case["cost"], case["ad_revenue"])
    np.testing.assert_allclose(best.price, case["price"], atol=1e-8)
    assert best.payoff == pytest.approx(case["payoff"], abs=1e-8)
    assert best.consumer_surplus == pytest.approx(case["consumer_surplus"], abs=1e-8)


def test_rough_networks_against_the_reference_solver():
    closing = split = 0
    for seed in range(400):
        net, cost, ads = rough(seed)
        best, other = adlib.optimal_prices(net, cost, ads), reference.prices(net, cost, ads)
        np.testing.assert_allclose(best.price, other.price, atol=1e-5, err_msg=f"seed {seed}")
        size = net.demand @ net.travel_time
        np.testing.assert_allclose(best.arc_payoff, other.arc_payoff, atol=1e-7 * size)
        np.testing.assert_allclose(best.arc_surplus, other.arc_surplus, atol=1e-7 * size)
        assert_kkt(net, cost, ads, best)
        closing += best.closed.any()
        split += len({*net.tail[~best.closed]}) < len(net.locations)
    assert closing > 250 and split > 100


@pytest.mark.parametrize("seed", range(4))
def test_the_sparse_path_against_the_reference_solver(seed):
    net = examples.random_city(700, seed=seed, neighbours=2 + seed % 2, imbalance=2.3)
    ads = np.random.default_rng(seed).exponential(0.5, len(net.arcs))
    best = adlib.optimal_prices(net, 0.6, ads)
    assert best.closed.sum() > 100 and net.demand.max() > 1e6 * net.demand.min()
    np.testing.assert_allclose(best.price, reference.prices(net, 0.6, ads).price, atol=1e-5)
    assert_kkt(net, 0.6, ads, best)


def test_a_large_network_in_which_nearly_every_arc_closes():
    rng = np.random.default_rng(0)
    pairs = np.unique(np.sort(rng.integers(2_500, size=(7_500, 2)), axis=1), axis=0)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    backwards = rng.random(len(pairs)) < 0.03
    pairs[backwards] = pairs[backwards, ::-1]
    n = len(pairs)
    net = Network.from_arrays(*pairs.T, 10 ** rng.uniform(-3, 3, n), rng.uniform(0.3, 4, n))
    best = adlib.optimal_prices(net)
    assert best.closed.mean() > 0.8  # which takes Newton some hundreds of steps
    assert_kkt(net, 0.6, 0, best)


@pytest.mark.parametrize(("riders", "slots"), [(1e-12, 1), (1e12, 1), (1, 1e-6), (1e9, 1e6)])
def test_units_do_not_matter(riders, slots):
    net, cost, ads = rough(4)
    other = Network.from_arrays(net.tail, net.head, net.demand * riders, net.travel_time * slots)
    expected = adlib.optimal_prices(net, cost, ads).price
    np.testing.assert_allclose(adlib.optimal_prices(other, cost, ads).price, expected, atol=1e-9)


def test_a_network_with_no_cycle_earns_nothing():
    best = adlib.optimal_prices(
        Network.from_arcs([(1, 2, 3, 1), (2, 3, 1, 2), (1, 3, 5, 1)]), 0.6, 1
    )
    assert best.price.tolist() == [1, 1, 1] and best.payoff == 0


def test_potentials_have_mean_zero_in_each_component():
    net = Network.from_arcs([(1, 2, 3, 1), (2, 1, 1, 1), (3, 4, 1, 1), (4, 3, 3, 1)])
    np.testing.assert_allclose(adlib.optimal_prices(net).potential, [0.1, -0.1, -0.1, 0.1])


def test_an_answer_that_cannot_be_certified_is_not_returned(monkeypatch):
    monkeypatch.setattr("adlib.circuit.Circuit.voltages", lambda self, current: 0 * current)
    with pytest.raises(adlib.SolverError, match="certified"):
        adlib.optimal_prices(examples.triangle())


def test_the_reference_solver_refuses_a_rough_answer(monkeypatch):
    rough_settings = dict.fromkeys(["eps_abs", "eps_duality_gap_abs"], 0.1)
    monkeypatch.setattr("adlib.reference.solving._PIQP_SETTINGS", rough_settings)
    with pytest.raises(adlib.SolverError, match="gap"):
        reference.prices(examples.triangle(), ad_revenue=[2, 0, 2, 0])


def test_the_reference_solver_serves_several_threads_at_once():
    net, ads = examples.triangle(), [[a, 0, 0, 0] for a in np.linspace(0, 2, 40)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda ad: reference.prices(net, 0.6, ad).payoff, ads))
    assert found == pytest.approx([adlib.optimal_prices(net, 0.6, ad).payoff for ad in ads])


def test_the_reference_solver_raises_no_false_alarm_of_infeasibility():
    town = adlib.datasets.manhattan(15)
    town = town.scaled(200 / (town.travel_time @ adlib.optimal_prices(town).flow))
    expected = adlib.optimal_plan(town, fleet=120).payoff
    assert reference.prices(town, fleet=120).payoff == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("widest", [0, 10_000])  # with a factor, and by conjugate gradients
def test_a_rewired_circuit_against_a_pseudo_inverse(widest, monkeypatch):
    monkeypatch.setattr("adlib.circuit.sparse._WIDEST_RING", 0)
    monkeypatch.setattr("adlib.circuit.sparse._widest_ring", lambda graph: widest)
    net, rng = examples.random_city(400, neighbours=3), np.random.default_rng(0)
    circuit, incidence = Circuit(net), np.eye(400)[net.tail] - np.eye(400)[net.head]
    assert circuit._laplacian._with_every_arc._fills_in == (widest > 0)
    for share in (0.9, 0.2, 0.7, 0.95):
        conductance = rng.uniform(0.1, 10, len(net.tail)) * (rng.random(len(net.tail)) < share)
        circuit.rewire(conductance)
        current = incidence.T @ (conductance * rng.normal(size=len(conductance)))
        exact = np.linalg.pinv(incidence.T * conductance @ incidence, rcond=1e-10) @ current
        error = incidence @ (circuit.voltages(current) - exact)
        np.testing.assert_allclose(error[conductance > 0], 0, atol=1e-8)

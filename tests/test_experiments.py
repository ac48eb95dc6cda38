"""The experiments, against one solve at a time and against textbook statistics."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from test_extended import random_model

import adlib
from adlib import experiments
from adlib.experiments import (
    compare_selections,
    payoffs_by_bound,
    scale_to_vehicles,
    select_by_bound,
    shortfall_interval,
)
from adlib.reference.extended import plan as reference_plan

NET = scale_to_vehicles(adlib.examples.random_city(6, imbalance=1))


@pytest.fixture(scope="module")
def result():
    return compare_selections(NET, fleet=[20, 200], empty_cost_ratio=[0.1, 0.8], runs=30)


def test_each_payoff_belongs_to_its_setting_run_and_advertiser(result):
    assert result.fleet.tolist() == [20, 20, 200, 200]
    assert result.empty_cost_ratio.tolist() == [0.1, 0.8, 0.1, 0.8]
    for setting, run, k in [(0, 0, 5), (1, 7, 2), (2, 29, 0), (3, 13, 3)]:
        ads = result.bids[run] * (NET.head == k)
        limits = result.empty_cost_ratio[setting], result.fleet[setting]
        best = reference_plan(NET, 0.6, ads, adlib.Uniform(), *limits)
        assert result.payoffs[setting, run, k] == pytest.approx(best.payoff)
        assert result.deltas[run, k] == pytest.approx(adlib.formulas.delta(NET, 0.6, ads))


def test_the_table(result):
    row = result.to_frame().iloc[0]
    runs = list(zip(result.payoffs[0], result.deltas, strict=True))
    picked = np.array([payoffs[np.argmax(deltas)] for payoffs, deltas in runs])
    best = np.array([max(payoffs) for payoffs, _ in runs])
    interval = stats.ttest_1samp(picked, 0).confidence_interval()
    assert_allclose(row.resistance + np.array([-1, 1]) * row.resistance_error, interval)
    assert row.shortfall == pytest.approx(100 * (1 - picked.sum() / best.sum()))
    assert row.gain == pytest.approx(100 * (picked.mean() / result.payoffs[0].mean() - 1))
    assert 0 < row.best_choice == pytest.approx(100 * np.mean(picked == best)) != 100

    draws = np.random.default_rng(0).integers(30, size=(4000, 30))
    gains = 100 * picked[draws].mean(axis=1) / result.random[0, draws].mean(axis=1)
    assert row.gain_error == pytest.approx(stats.t.ppf(0.975, 29) * gains.std(), rel=0.1)


def test_the_seed_decides_the_result_and_the_size_of_a_batch_does_not(monkeypatch):
    first = compare_selections(NET, runs=3, seed=1)
    monkeypatch.setattr(experiments.comparison, "_BATCH", 150)
    assert_allclose(compare_selections(NET, runs=3, seed=1).payoffs, first.payoffs)
    assert not np.allclose(compare_selections(NET, runs=3, seed=2).payoffs, first.payoffs)


def test_delta_is_exact_in_the_basic_model_while_no_arc_closes():
    net = adlib.examples.complete(5)
    result = compare_selections(net, empty_cost_ratio=math.inf, mean_bid=0.05, runs=5)
    assert_allclose(result.payoffs[0], result.deltas)
    assert result.to_frame().best_choice[0] == 100


def test_a_network_that_earns_nothing_has_no_shortfall():
    net = adlib.Network.from_arcs([(1, 2, 1, 1)])
    table = compare_selections(net, empty_cost_ratio=math.inf, runs=2).to_frame()
    assert (table.shortfall[0], table.gain[0]) == (0, 0)
    with pytest.raises(ValueError, match="no cycle"):
        scale_to_vehicles(net)


def test_the_bar_shows_on_long_runs_only(capsys, monkeypatch):
    compare_selections(NET, runs=2)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(experiments.comparison, "_BAR_DELAY", 0)
    compare_selections(NET, runs=2, progress=False)
    assert capsys.readouterr().err == ""
    compare_selections(NET, runs=2)
    assert "12/12" in capsys.readouterr().err


def test_scaling():
    assert adlib.optimal_plan(scale_to_vehicles(NET, 75, 0.3), 0.3).fleet_used == pytest.approx(75)
    with pytest.raises(ValueError, match="vehicles is 0"):
        scale_to_vehicles(NET, 0)


@pytest.mark.parametrize(
    "curve", [adlib.Uniform(), adlib.Exponential(2), adlib.Exponential(2, max_share=1)]
)
@pytest.mark.parametrize("ratio, fleet", [(0.1, math.inf), (0.8, 40), (math.inf, 160)])
def test_the_bound_finds_the_best_in_a_few_solves(curve, ratio, fleet):
    net = scale_to_vehicles(adlib.datasets.manhattan(15))
    every = compare_selections(net, fleet=fleet, empty_cost_ratio=ratio, demand_curve=curve, runs=8)
    found = [select_by_bound(net, bids, 0.6, curve, ratio, fleet) for bids in every.bids]
    assert [x.choice for x in found] == [net.locations[k] for k in every.payoffs[0].argmax(axis=1)]
    assert_allclose([x.plan.payoff for x in found], every.optimal[0])
    assert np.mean([x.solves for x in found]) < 6


@pytest.mark.parametrize("seed", range(24))
def test_the_search_over_many_runs_against_solving_everyone(seed, monkeypatch):
    monkeypatch.setattr(experiments.search, "_BATCH", 600)
    net, cost, _, curve, *limits = random_model(seed, 2)
    model = replace(curve, max_share=[math.inf, 1, 0.2][seed % 3]), *limits
    rng, n = np.random.default_rng(seed), len(net.locations)
    bids, choices = rng.exponential(0.6, (5, len(net.demand))), rng.integers(n, size=(seed % 4, 5))
    ads = [row * (net.head == k) for row in bids for k in range(n)]
    every = np.reshape([x.payoff for x in adlib.optimal_plans(net, cost, ads, *model)], (5, n))
    best, chosen = payoffs_by_bound(net, bids, choices, cost, *model)
    assert_allclose(best, every.max(axis=1), rtol=1e-8)
    assert_allclose(chosen, every[np.arange(5), choices], rtol=1e-8)


@pytest.mark.parametrize(
    "name, value",
    [
        ("bids", [0.4, 0.4]),
        ("bids", [[0.4, -1]]),
        ("bids", [[0.4, math.nan]]),
        ("bids", "bid"),
        ("choices", [0]),
        ("choices", [[2]]),
        ("choices", [[-1]]),
        ("choices", [[0.5]]),
        ("choices", [[0, 1]]),
    ],
)
def test_bad_tables(name, value):
    given = {"bids": [[0.4, 0.4]], "choices": [[0]], name: value}
    with pytest.raises(ValueError, match=f"{name} is .*Give"):
        payoffs_by_bound(adlib.examples.shuttle(), **given)


def test_equal_losses_give_the_exact_interval_for_a_poisson_count():
    found = shortfall_interval(np.ones(100), 1.0 * (np.arange(100) >= 12))
    assert found[0] == pytest.approx(12)
    assert stats.poisson.sf(11, found[1]) == pytest.approx(0.025)
    assert stats.poisson.cdf(12, found[2]) == pytest.approx(0.025)


def test_the_interval_covers_rare_and_lopsided_losses():
    rng = np.random.default_rng(0)
    lost = rng.lognormal(0, 1, (1000, 400)) * (rng.random((1000, 400)) < 0.1)
    _, low, high = np.transpose([shortfall_interval(np.full(400, 100), 100 - x) for x in lost])
    truth = 0.1 * math.exp(0.5)
    assert low.min() > 0 and 0.93 < np.mean((low < truth) & (truth < high)) < 0.99


def test_too_few_losses_give_no_interval():
    found = [shortfall_interval(np.ones(100), 1.0 * (np.arange(100) >= k)) for k in (0, 9, 10)]
    assert_allclose([x[0] for x in found], [0, 9, 10])
    assert np.isnan(found).sum(axis=1).tolist() == [2, 2, 0]


def test_the_table_has_the_interval():
    table = compare_selections(NET, fleet=5, mean_bid=1, runs=120).to_frame().iloc[0]
    assert 0 < table.shortfall_low < table.shortfall < table.shortfall_high


@pytest.mark.parametrize(
    "best, chosen",
    [([1, 2], [1]), ([], []), ([1, 2], [1, math.nan]), ([1, 2], [2, 2]), ([0], [-1])],
)
def test_bad_payoffs(best, chosen):
    with pytest.raises(ValueError, match="best"):
        shortfall_interval(best, chosen)


def test_bids_of_nothing_are_a_tie():
    found = select_by_bound(NET, 0.0)
    assert (found.choice, found.solves) == (NET.locations[0], 2)


@pytest.mark.parametrize(
    "name, value",
    [
        ("runs", 1),
        ("runs", 2.5),
        ("seed", -1),
        ("mean_bid", 0),
        ("fleet", []),
        ("fleet", [40, 0]),
        ("fleet", "40"),
        ("empty_cost_ratio", [-0.1]),
        ("demand_curve", "uniform"),
    ],
)
def test_bad_arguments(name, value):
    with pytest.raises(ValueError, match=f"{name} is .*Give"):
        compare_selections(NET, **{name: value})

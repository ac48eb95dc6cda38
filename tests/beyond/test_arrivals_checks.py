"""Chapter 14's checks pass on many cases, and fail when their results are made wrong."""

import inspect
from collections import Counter

import numpy as np
import pytest
from cities import gentle

import adlib
from adlib import Network, checks, examples, optimal_plan, optimal_prices, random_arrivals
from adlib.beyond import arrivals
from adlib.checks.arrivals import _common_availability
from adlib.reference.arrivals import best_policy_payoff


def tiny(seed):
    """A shuttle or a triangle, with its own demands, times, ads and fleet."""
    rng = np.random.default_rng(seed)
    shape = examples.triangle() if seed % 2 else examples.shuttle()
    n = len(shape.arcs)
    demand = rng.uniform(0.5, 3, n) * 10 ** rng.uniform(-0.5, 1.5)
    net = Network.from_arrays(shape.tail, shape.head, demand, rng.uniform(0.5, 2, n))
    return net, rng.exponential(0.3, n), int(rng.integers(1, 4)), rng


def against_the_chain(seed):
    net, ads, fleet, rng = tiny(seed)
    price = rng.uniform(-0.2, 0.95, len(ads))
    return checks.mean_values(net, price, fleet, 0.6, ads, stages=int(rng.integers(1, 3)))


def against_every_policy(seed):
    net, ads, fleet, _ = tiny(seed)
    return checks.fluid_bound(net, fleet, 0.6, ads)


def at_optimal_prices(check):
    def run(seed):
        (net, ads), rng = gentle(seed, "even"), np.random.default_rng(seed)
        best, fleet = optimal_prices(net, 0.6, ads), int(10 ** rng.uniform(0, 2.7))
        factor = rng.uniform(0.7, 1.1) * fleet / (best.flow @ net.travel_time)
        return check(net.scaled(factor), best.price, fleet)

    return run


# For each result: its check, and the number of cases.
RESULTS = {
    "product form": (against_the_chain, 100),
    "equal": (at_optimal_prices(checks.equal_availability), 120),
    "fluid": (against_every_policy, 30),
    "square root": (at_optimal_prices(checks.square_root_bound), 120),
}
# The result, the function, what it says, and what it might have said.
MISTAKES = [
    ("product form", arrivals._ceilings, "rates.copy()", "rates.T + rates"),
    ("product form", arrivals._mean_values, "fleet + 1", "fleet + 2"),
    ("product form", arrivals.random_arrivals, "margin + prices - 1", "margin"),
    ("equal", _common_availability, "locations * (1 + waiting)", "locations * waiting"),
    ("fluid", checks.fluid_bound, "fleet=fleet", "fleet=fleet / 2"),
    ("square root", checks.square_root_bound, "math.sqrt(len(used) / fleet)", "len(used) / fleet"),
]


@pytest.mark.slow
@pytest.mark.parametrize("name", RESULTS)
def test_a_check_never_fails_and_often_applies(name):
    check, cases = RESULTS[name]
    counts = Counter(check(seed).verdict for seed in range(cases))
    assert counts["fails"] == 0 and counts["holds"] >= 0.6 * cases, counts


@pytest.mark.parametrize(("name", "function", "right", "wrong"), MISTAKES)
def test_a_planted_mistake_turns_the_verdict_to_fails(name, function, right, wrong, monkeypatch):
    function = inspect.unwrap(function)
    source, scope = inspect.getsource(function), dict(function.__globals__)
    head, _, body = source.rpartition('"""')
    assert body.count(right) == 1
    exec(head + '"""' + body.replace(right, wrong), scope)
    monkeypatch.setattr(function, "__code__", inspect.unwrap(scope[function.__name__]).__code__)
    check, cases = RESULTS[name]
    assert "fails" in (check(seed).verdict for seed in range(cases))


def test_the_best_policy_is_no_worse_than_fixed_prices():
    for seed in range(6):
        net, ads, fleet, _ = tiny(seed)
        price = optimal_plan(net, 0.6, ads, fleet=fleet).price
        fixed = random_arrivals(net, price, fleet, 0.6, ads).payoff
        assert best_policy_payoff(net, fleet, 0.6, ads) >= fixed * (1 - 1e-6)


def test_the_best_policy_of_one_vehicle_by_hand():
    """With demand and time 1 each way, the rate q earns q(0.4 - q)/(1 + q)."""
    net, q = Network.from_arcs([(1, 2, 1, 1), (2, 1, 1, 1)]), np.sqrt(1.4) - 1
    expected = q * (0.4 - q) / (1 + q)
    assert best_policy_payoff(net, 1, 0.6, 0) == pytest.approx(expected, abs=1e-6)


def test_a_small_imbalance_on_a_weak_link_is_outside_and_not_a_failure():
    rows = [(1, 2, 1, 1), (2, 1, 1, 1), (2, 3, 1e-8, 1), (3, 2, 2e-8, 1)]
    check = checks.equal_availability(Network.from_arcs(rows), 0.5, 5)
    assert check.verdict == "outside" and not check.agree


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("chain", {"world": "riders in pairs"}),
        ("availability", {"percent": 5}),
        ("policy", {"fleet": 5, "empties": "at η = 0.1"}),
        ("square-root", {"fleet": 10_000, "load": 1.1}),
    ],
)
def test_an_explorer_starts_where_its_result_holds_and_reaches_where_it_breaks(name, values):
    assert adlib.explore(name).scene().check.verdict == "holds"
    check = adlib.explore(name).scene(**values).check
    assert check.verdict == "outside" and not check.agree

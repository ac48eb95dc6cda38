"""The checks of chapter 15 pass on many networks, and fail when their results are made wrong."""

import inspect
from collections import Counter, defaultdict
from functools import cache

import numpy as np
import pytest
from cities import gentle

import adlib
from adlib import checks, examples, reference
from adlib.beyond import competition

# For each explorer: its check, a slip in the source of its result, and a setting that breaks it.
RESULTS = {
    "equilibrium": (
        checks.best_replies,
        (competition.equilibrium, "- arc_cost", "- arc_cost / 2"),
        {"turns": 2},
    ),
    "rivals": (
        checks.rival_flows,
        (checks.rival_flows, "len(ads) + 1", "len(ads) + 2"),
        {"ad": 1.0},
    ),
    "alike": (
        checks.alike_fleets,
        (checks.alike_fleets, "len(ads) + 1", "2 * len(ads)"),
        {"edge": 0.4},
    ),
    "fleet-payoff": (
        checks.fleet_payoffs,
        (checks.fleet_payoffs, "net.travel_time * flows", "flows"),
        {"factor": 0.5},
    ),
    "certificate": (
        checks.gain_bound,
        (competition.gain_bounds, "(share.sum(axis=0) - share)", "share.sum(axis=0)"),
        {"factor": 0.5},
    ),
}


def case(seed):
    """Two fleets, or sometimes three. On even seeds they are alike."""
    net, ads = gentle(seed, "any")
    return net, [np.roll(ads, f * (seed % 2)) for f in range(2 + (seed % 7 == 0))]


@cache
def tallies():
    """The checks take turns on each network, and share the replies that they have in common."""
    counts, solved, solve = defaultdict(Counter), {}, reference.best_reply

    def remembered(net, rivals, cost, ads):
        key = net, (rivals.round(12) + 0).tobytes(), ads.tobytes()
        if key not in solved:
            solved[key] = solve(net, rivals, cost, ads)
        return solved[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reference, "best_reply", remembered)
        for net, ads in map(case, range(200)):
            for name, (check, *_) in RESULTS.items():
                counts[name][check(net, ads).verdict] += 1
    return counts


@pytest.mark.slow
@pytest.mark.parametrize("name", RESULTS)
def test_a_check_never_fails_on_200_networks_and_often_applies(name):
    counts = tallies()[name]
    assert counts.total() == 200 and counts["fails"] == 0 and counts["holds"] >= 80, counts


@pytest.mark.parametrize("name", RESULTS)
def test_a_planted_mistake_turns_the_verdict_to_fails(name, monkeypatch):
    check, (function, right, wrong), _ = RESULTS[name]
    function = inspect.unwrap(function)
    source, scope = inspect.getsource(function), dict(function.__globals__)
    head, _, body = source.rpartition('"""')
    assert body.count(right) == 1
    exec(head + '"""' + body.replace(right, wrong), scope)
    monkeypatch.setattr(function, "__code__", inspect.unwrap(scope[function.__name__]).__code__)
    # The solver would otherwise refuse to certify with a wrong bound, and the check never run.
    monkeypatch.setattr(competition, "gain_bounds", lambda *_: np.zeros(1))
    assert "fails" in (check(*case(seed)).verdict for seed in range(200))


@pytest.mark.parametrize("name", RESULTS)
def test_an_explorer_starts_inside_its_hypothesis_and_can_leave_it(name):
    explorer = adlib.explore(name)
    beyond = explorer.scene(**RESULTS[name][2]).check
    assert explorer.scene().check.verdict == "holds"
    assert beyond.verdict == "outside" and not beyond.agree


def test_the_bound_holds_for_flows_far_from_equilibrium():
    for net, ads in map(case, range(15)):
        flow = [adlib.optimal_prices(net, 0.3, own[::-1]).flow for own in ads]
        check = checks.gain_bound(net, ads, flow=flow)
        assert check.verdict == "outside" and check.reference.min() > 0


@pytest.mark.parametrize(
    ("flow", "message"),
    [([1, 1], "give 2 rows"), ([[1, 1], [-1, -1]], "0 or more"), ([[1, 1], [1, 0]], r"flow\[1\]")],
)
def test_flows_to_try_must_be_feasible(flow, message):
    with pytest.raises(ValueError, match=message):
        checks.best_replies(examples.shuttle(), flow=flow)

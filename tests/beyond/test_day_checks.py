"""The checks of a whole day pass on many days, and fail when their result is made wrong."""

import inspect
import math
from collections import Counter, defaultdict
from functools import cache

import numpy as np
import pytest
from days import gentle_day, rough_day

import adlib
from adlib import checks
from adlib.checks import day as module

CHECKS = {
    "dual": checks.daily_duality,
    "parallel": lambda *model: checks.parallel_hours(*model[:3]),
    "threshold": checks.separate_hours,
    "slope": lambda *model: checks.parking_slope(*model[:3], parking_cost=model[3]),
}
# A check, and one slip in its source: the function, what it says, and what it might have said.
MISTAKES = [
    ("dual", module._rises, "np.roll(potential, -1,", "np.roll(potential, 1,"),
    ("dual", module._dual, "1 + day.ad_revenue", "1 - day.ad_revenue"),
    ("parallel", checks.parallel_hours, "in_parallel(day)", "in_layers(day)"),
    ("threshold", module.threshold, ".max(axis=1).mean()", ".mean(axis=1).max()"),  # too low
    ("threshold", module.threshold, ".max(axis=1).mean()", ".max()"),  # safe, but not the least
    ("slope", checks.parking_slope, ".parked.sum()", ".parked[0].sum()"),
]


def remembering(solver, model):
    solve = cache(lambda kappa: solver(*model[:3], kappa))

    def remembered(hours, cost, ads, kappa=0.0):
        assert hours is model[0] and cost is model[1] and ads is model[2]
        return solve(kappa)

    return remembered


@cache
def tallies():
    """The checks take turns on each day, so that it is compiled once and no solve is repeated."""
    counts = defaultdict(Counter)
    for model in map(gentle_day, range(200)):
        with pytest.MonkeyPatch.context() as patch:
            for solver in ("daily_prices", "reference_day"):
                patch.setattr(module, solver, remembering(getattr(module, solver), model))
            for name, check in CHECKS.items():
                counts[name][check(*model).verdict] += 1
    return counts


@pytest.mark.slow
@pytest.mark.parametrize("name", CHECKS)
def test_a_check_never_fails_on_200_days_and_often_applies(name):
    counts = tallies()[name]
    assert counts["fails"] == 0 and counts["holds"] >= 80, counts


@pytest.mark.parametrize(("name", "function", "right", "wrong"), MISTAKES)
def test_a_planted_mistake_turns_the_verdict_to_fails(name, function, right, wrong, monkeypatch):
    function = inspect.unwrap(function)
    source, scope = inspect.getsource(function), dict(function.__globals__)
    assert source.count(right) == 1
    exec(source.replace(right, wrong), scope)
    monkeypatch.setattr(function, "__code__", inspect.unwrap(scope[function.__name__]).__code__)
    assert "fails" in (CHECKS[name](*gentle_day(seed)).verdict for seed in range(200))


@pytest.mark.slow
def test_no_check_raises_a_false_alarm_on_rough_days():
    for seed in range(12):
        model = rough_day(seed)
        for name, check in CHECKS.items():
            assert check(*model).verdict != "fails", (name, seed)


@pytest.mark.parametrize(
    ("name", "values", "unmet"),
    [
        ("day-dual", {"toll": 0.2}, "rises by more than κ"),
        ("day-dual", {"toll": 0.0}, "a lower bound"),
        ("parallel", {"parking": 0.05}, "not free"),
        ("threshold", {"parking": 0.21}, "below the threshold, 0.231"),
    ],
)
def test_the_sliders_go_past_the_hypotheses(name, values, unmet):
    assert adlib.explore(name).scene().check.verdict == "holds"
    check = adlib.explore(name).scene(**values).check
    assert check.verdict == "outside" and not check.agree and unmet in check.explanation


def test_bad_input():
    hours = [adlib.examples.triangle()] * 2
    with pytest.raises(ValueError, match=r"potential.*\(2, 3\)"):
        checks.daily_duality(hours, potential=np.zeros(3))
    for kappa in (0, math.inf):
        with pytest.raises(ValueError, match="finite number above 0"):
            checks.parking_slope(hours, parking_cost=kappa)

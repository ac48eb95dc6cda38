"""Every check passes on many networks, and fails when its result is made wrong."""

import inspect
import math
from collections import Counter, defaultdict
from contextlib import contextmanager
from functools import cache, partial

import numpy as np
import pytest
from cities import gentle, rough

from adlib import Network, checks, examples, formulas, optimal_plan, reference
from adlib._arguments import per_arc
from adlib.selection import single


def plain(check):
    return lambda net, ads: check(net, 0.6, ads)


def of_an_arc(check):
    return lambda net, ads: check(net, net.arcs[0], 0.6, ads)


def of_bids(check, **options):
    return lambda net, ads: check(net, ads, 0.6, **options)


# For each result: its check, and the shape of network that can meet its hypothesis.
RESULTS = {
    "3.1": (plain(checks.kkt_prices), "any"),
    "3.2": (plain(checks.potentials), "any"),
    "3.3": (plain(checks.resistance_prices), "any"),
    "general": (plain(checks.open_arc_prices), "any"),
    "3.4": (plain(checks.open_condition), "any"),
    "4.1": (of_an_arc(checks.sensitivity), "any"),
    "4.2": (of_an_arc(checks.sign_rules), "any"),
    "4.3": (of_an_arc(checks.complete_graph), "even"),
    "4.4": (of_an_arc(checks.cut_vertex), "jointed"),
    "5.1": (plain(checks.payoff_formula), "any"),
    "5.2": (plain(checks.surplus_formula), "any"),
    "5.3": (plain(checks.payoff_twice_surplus), "any"),
    "6.1": (plain(checks.delta), "any"),
    "6.2": (of_bids(checks.best_arc), "symmetric"),
    "6.3": (of_bids(checks.smallest_resistance), "alike"),
    "search": (of_bids(checks.three_step_search), "any"),
    "6.4": (of_bids(checks.best_location), "symmetric"),
}
ADDITIONS = {
    "dual": (plain(checks.dual_minimum), "any"),
    "response": (of_an_arc(checks.open_arc_sensitivity), "any"),
    "slope": (of_an_arc(checks.payoff_slope), "any"),
    "heat": (plain(checks.delta_in_one_line), "any"),
    "bound": (of_bids(checks.dual_bound_search, kind="location"), "any"),
    "several": (lambda net, ads: checks.best_advertisers(net, thirds(ads), 2), "any"),
}
# One slip in the source of each result: the function, what it says, and what it might have said.
MISTAKES = {
    "3.1": (formulas.kkt_price, "- mu /", "+ mu /"),
    "3.2": (formulas.pull, "return outflow", "return -outflow"),
    "3.3": (formulas.price, "(4 * net.travel_time)", "(2 * net.travel_time)"),
    "general": (formulas._resistance_sum, "_resistance(net, closed)", "_resistance(net)"),
    "3.4": (formulas.open_threshold, "min(", "max("),
    "4.1": (formulas.sensitivity, "R[j, x] - R[i, x]", "R[i, x] - R[j, x]"),
    "4.2": (formulas.neighbour_signs, "(i == y)] = -1", "(i == y)] = 1"),
    "4.3": (formulas.disjoint_arcs, "not set(other) & set(arc)", "other[0] != arc[0]"),
    "4.4": (formulas.arcs_beyond_cut_vertex, "<= home", "<= set(arc)"),
    "5.1": (formulas.payoff, "- sigma**2", "+ sigma**2"),
    "5.2": (formulas.consumer_surplus, "m / 2 - ", "m / 2 + "),
    "5.3": (formulas.payoff_from_surplus, "2 * surplus", "surplus / 2"),
    "6.1": (formulas.delta, "/ 8", "/ 4"),
    "6.2": (formulas.arc_scores, "- theta**2", "+ theta**2"),
    "6.3": (formulas.smallest_resistance_arc, "argmin", "argmax"),
    "search": (single.three_step_search, "argsort(-deltas", "argsort(deltas"),
    "6.4": (formulas.location_scores, "(R_ij", "(-R_ij"),
}


def thirds(ads):
    return {n: ads * (np.arange(len(ads)) % 3 != n) for n in range(3)}


def verdicts(name):
    check, shape = (RESULTS | ADDITIONS)[name]
    return (check(*gentle(seed, shape)).verdict for seed in range(200))


@contextmanager
def each_problem_solved_once():
    """Many checks ask the reference solver the same question, so remember its answers."""
    solved, solve = {}, reference.prices

    def remembered(net, cost=0.6, ad_revenue=0.0, *, fleet=math.inf):
        key = net, cost, per_arc(net, ad_revenue, "ad_revenue").tobytes(), fleet
        if key not in solved:
            solved[key] = solve(net, cost, ad_revenue, fleet=fleet)
        return solved[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reference, "prices", remembered)
        yield


@cache
def tallies():
    """The checks take turns on each network, so that they share its model and its solutions."""
    counts = defaultdict(Counter)
    for seed in range(200):
        networks = cache(partial(gentle, seed))
        with each_problem_solved_once():
            for name, (check, shape) in (RESULTS | ADDITIONS).items():
                counts[name][check(*networks(shape)).verdict] += 1
    return counts


@pytest.mark.slow
@pytest.mark.parametrize("name", RESULTS | ADDITIONS)
def test_a_check_never_fails_on_200_networks_and_often_applies(name):
    counts = tallies()[name]
    assert counts.total() == 200 and counts["fails"] == 0 and counts["holds"] >= 80, counts


@pytest.mark.parametrize("name", RESULTS)
def test_a_planted_mistake_turns_the_verdict_to_fails(name, monkeypatch):
    function, right, wrong = MISTAKES[name]
    function = inspect.unwrap(function)
    source, scope = inspect.getsource(function), dict(function.__globals__)
    head, _, body = source.rpartition('"""')
    assert body.count(right) == 1
    exec(head + '"""' + body.replace(right, wrong), scope)
    monkeypatch.setattr(function, "__code__", inspect.unwrap(scope[function.__name__]).__code__)
    assert "fails" in verdicts(name)


@pytest.mark.slow
def test_no_check_raises_a_false_alarm_on_rough_networks():
    for seed in range(30):
        net, _, ads = rough(seed, largest=5)
        with each_problem_solved_once():
            for name, (check, _) in (RESULTS | ADDITIONS).items():
                assert check(net, ads).verdict != "fails", (name, seed)


def test_networks_with_the_same_arcs_share_a_model_but_not_their_numbers():
    even, uneven = examples.ring(3), examples.random_city(3, seed=1)
    uneven = Network.from_arrays(even.tail, even.head, uneven.demand, uneven.travel_time)
    assert (even.tail == uneven.tail).all() and (even.head == uneven.head).all()
    for net, fleet in [(even, 0.3), (uneven, 0.2), (even, math.inf), (uneven, math.inf)]:
        expected = optimal_plan(net, fleet=fleet).payoff
        assert reference.prices(net, fleet=fleet).payoff == pytest.approx(expected)


def test_outside_says_which_part_and_whether_the_sides_agree():
    check = checks.resistance_prices(examples.triangle(), ad_revenue=[2, 0, 2, 0])
    assert check.explanation.endswith("not met: 1→3 is closed, with μ > 0. The two sides differ.")
    check = checks.best_arc(examples.triangle(), bids=0.1)
    assert "not the same both ways. The two sides still agree" in check.explanation


def test_an_arc_that_is_just_closing_still_has_no_multiplier():
    assert checks.resistance_prices(examples.triangle(), 0.6, [1.4, 0, 1.4, 0]).verdict == "holds"


def test_the_scores_need_one_cost_for_all_arcs():
    check = checks.best_arc(examples.ring(3), bids=0.2, cost=[0.2, 0.6, 0.6, 0.6, 0.6, 0.6])
    assert check.verdict == "outside" and check.unmet == ["the costs are not all equal"]


def test_a_side_that_is_not_a_number_fails():
    assert checks.Check("x", ["a"], np.array([np.nan]), np.array([1.0])).verdict == "fails"


@pytest.mark.parametrize("n", range(3, 12))
def test_rounding_does_not_break_a_tie_between_resistances(n):
    for net in (examples.ring(n), examples.complete(n)):
        assert formulas.smallest_resistance_arc(net) == net.arcs[0]

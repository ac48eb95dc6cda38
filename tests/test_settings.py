"""Results show what they were solved with, and the solvers say when they are in doubt."""

import copy
import math
import pickle
import re
import warnings
from html import escape

import numpy as np
import pandas as pd
import pytest
from cities import rough

import adlib
from adlib import Network, examples
from adlib._cycles import why_no_arc_can_run
from adlib.experiments import (
    compare_selections,
    payoffs_by_bound,
    scale_to_vehicles,
    select_by_bound,
)
from adlib.extended import solver
from adlib.selection import three_step_search

pytestmark = pytest.mark.filterwarnings("error::adlib.AdlibWarning")

TRIANGLE, SHUTTLE = examples.triangle(), examples.shuttle()
ONE_WAY = Network.from_arcs([("A", "B", 3, 1), ("B", "C", 1, 1)])
ADS = [0.4, 0, 0.4, 0]
SOME_ADS = "ad revenue up to 0.4 on 2 of 4 arcs"
NO_LIMITS = "empty cost ratio inf (no empty moves) and fleet inf (no limit)"


def with_one_warning(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    [warning] = caught
    assert (warning.category, warning.filename) == (adlib.AdlibWarning, __file__)
    return result, str(warning.message)


def advised(message, meaning, **names):
    """The value of the code that a message gives for one meaning."""
    code = re.search(rf"For {meaning}, give (.*?[\])])(?:, with|, in which|\.$|\. For)", message)[1]
    return eval(code, names)


SHOWN = {
    "cost 0.6 and no ad revenue": lambda: adlib.optimal_prices(TRIANGLE),
    f"cost 0.5 and {SOME_ADS}": lambda: adlib.optimal_prices(TRIANGLE, 0.5, ADS),
    "cost from 0 to 0.5 by arc and ad revenue 0.1": lambda: adlib.optimal_prices(
        SHUTTLE, [0, 0.5], 0.1
    ),
    "cost 0.6 and bids up to 0.4 on 2 of 4 arcs": lambda: adlib.select_arc(TRIANGLE, ADS),
    "cost 0.6 and no bids": lambda: adlib.select_location(TRIANGLE, {}),
    "cost 0.2 and bids 0.3": lambda: three_step_search(TRIANGLE, 0.3, 0.2),
    f"cost 0.6 and {SOME_ADS}": lambda: adlib.select_location(TRIANGLE, {3: 0.4}).prices,
    "cost 0.6, 2 advertisers, bids from 0.1 to 0.4 by arc, limit 1 and no time limit": lambda: (
        adlib.select_advertisers(TRIANGLE, {"A": ADS, "B": 0.1}, 1)
    ),
    f"cost 0.3 and {SOME_ADS}": lambda: (
        adlib.select_advertisers(TRIANGLE, {"A": ADS, "B": 0.01}, 1, 0.3).prices
    ),
    f"cost 0.6, no ad revenue, demand curve Uniform(), {NO_LIMITS}": lambda: adlib.optimal_plan(
        TRIANGLE
    ),
    f"cost 2, {SOME_ADS}, demand curve Exponential(rate=3, max_share=1), "
    "empty cost ratio 0.5 and fleet 7": lambda: adlib.optimal_plans(
        TRIANGLE, 2, [0.0, ADS], adlib.Exponential(3, max_share=1), 0.5, 7
    )[1],
    "cost 0.1, no ad revenue and parking cost 0": lambda: adlib.daily_prices([SHUTTLE] * 2, 0.1),
    "cost 0.6, ad revenue up to 0.4 on 2 of 6 arcs and parking cost inf (no waiting)": lambda: (
        adlib.daily_prices([TRIANGLE, None, SHUTTLE], 0.6, [ADS, 0, 0], math.inf)
    ),
    "price 0.8, fleet 100, cost 0.6 and no ad revenue": lambda: adlib.random_arrivals(SHUTTLE, 0.8),
    "2 fleets, cost 0.6 and no ad revenue for every fleet": lambda: adlib.equilibrium(TRIANGLE),
    f"2 fleets, cost 0.6, {SOME_ADS} for fleet 0 and ad revenue 0.1 for fleet 1": lambda: (
        adlib.equilibrium(TRIANGLE, [ADS, 0.1])
    ),
    f"cost 0.6, bids 0.4, demand curve Uniform(), {NO_LIMITS}": lambda: select_by_bound(
        TRIANGLE, 0.4
    ),
    "cost 0.6, mean bid 0.4, seed 12345678, demand curve Uniform(), empty cost ratio 0.8 and "
    "fleet 2 or inf": lambda: compare_selections(
        TRIANGLE, fleet=[2, math.inf], runs=2, seed=12345678
    ),
}


@pytest.mark.parametrize("settings", SHOWN)
def test_a_result_shows_its_settings_and_so_do_its_copies(settings):
    result, line = SHOWN[settings](), f"Solved with {settings}."
    for shown in (result, copy.copy(result), pickle.loads(pickle.dumps(result))):
        assert repr(shown).split("\n")[1:] == [f"  {line}"]
        assert escape(line) in shown._repr_html_()


@pytest.mark.parametrize("settings", SHOWN)
def test_a_result_that_was_stored_with_no_settings_shows_its_first_line(settings):
    result = SHOWN[settings]()
    first_line = repr(result).split("\n")[0]
    for name in ("_settings", "_ads"):  # which earlier releases did not store
        vars(result).pop(name, None)
    stored = pickle.loads(pickle.dumps(result))
    assert repr(stored) == first_line
    assert "Solved" not in stored._repr_html_()


def test_the_settings_are_those_at_the_time_of_solving():
    ads = np.array([ADS])
    results = adlib.optimal_prices(TRIANGLE, 0.6, ads[0]), *adlib.optimal_plans(TRIANGLE, 0.6, ads)
    ads[:] = 9
    assert all(SOME_ADS in repr(result) for result in results)


def test_long_lists_of_settings_are_cut_short():
    many = adlib.equilibrium(TRIANGLE, [0.0] * 6 + [0.1])
    assert repr(many).endswith("for fleet 4 and ad revenue 0.1 at most for the rest.")
    assert "fleet from 1 to 6." in repr(compare_selections(TRIANGLE, fleet=range(1, 7), runs=2))


def test_one_setting_and_one_solve_are_singular():
    assert "(1 setting, 2 runs" in repr(compare_selections(TRIANGLE, runs=2))
    assert " 1 solve," in repr(select_by_bound(TRIANGLE, {}))


SOLVERS = {
    "prices": lambda net: adlib.optimal_prices(net),
    "sensitivity": lambda net: adlib.price_sensitivity(net, net.arcs[0]),
    "arc": lambda net: adlib.select_arc(net, 0.4),
    "location": lambda net: adlib.select_location(net, 0.4),
    "three steps": lambda net: three_step_search(net, 0.4),
    "advertisers": lambda net: adlib.select_advertisers(net, {"x": 0.4, "y": 0.2}),
    "plan": lambda net: adlib.optimal_plan(net),
    "plans": lambda net: adlib.optimal_plans(net, 0.6, [0, 0.1, 0.2], fleet=3),
    "dear empty moves": lambda net: adlib.optimal_plan(net, empty_cost_ratio=5),
    "day": lambda net: adlib.daily_prices([net, net]),
    "paid parking": lambda net: adlib.daily_prices([net, None, net], parking_cost=0.1),
    "no parking": lambda net: adlib.daily_prices([net, net], parking_cost=math.inf),
    "equilibrium": lambda net: adlib.equilibrium(net),
    "search": lambda net: select_by_bound(net, 0.4),
    "many searches": lambda net: payoffs_by_bound(net, [[0.1, 0.1]], [[0]]),
    "comparison": lambda net: compare_selections(net, empty_cost_ratio=math.inf, runs=2),
}


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_says_once_why_no_arc_can_run(name):
    _, message = with_one_warning(lambda: SOLVERS[name](ONE_WAY))
    assert message.startswith(why_no_arc_can_run(ONE_WAY))
    SOLVERS[name](SHUTTLE)


@pytest.mark.parametrize("solve", [adlib.optimal_prices, adlib.optimal_plan])
def test_rounding_neither_hides_nor_invents_a_city_with_no_cycle(solve):
    kinds = set()
    for seed in range(60):
        net, cost, ads = rough(seed, largest=5)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            solve(net, cost, ads)
        assert bool(caught) == bool(why_no_arc_can_run(net))
        kinds.add(bool(caught))
    assert kinds == {True, False}


def test_empty_moves_are_advised_and_close_a_cycle():
    _, message = with_one_warning(lambda: adlib.optimal_plan(ONE_WAY))
    assert "empty_cost_ratio such as 0.1" in message
    assert adlib.optimal_plan(ONE_WAY, empty_cost_ratio=0.1).payoff > 0


def test_a_search_is_silent_if_only_the_plan_with_no_ads_is_empty():
    assert select_by_bound(ONE_WAY, 2.0, empty_cost_ratio=1).gain > 0
    idle, busy = adlib.optimal_plans(ONE_WAY, 0.6, [0, 2, 2], empty_cost_ratio=1)[:2]
    assert idle.payoff == 0 < busy.payoff


def test_a_cost_that_no_rider_pays_is_named():
    class Line(adlib.DemandCurve):
        def price(self, share):
            return 1 - share

        def marginal_revenue(self, share):
            return 1 - 2 * share

    plan, message = with_one_warning(lambda: adlib.optimal_plan(SHUTTLE, 2, 0, Line()))
    assert "no round trip earns more than it costs" in message and "curve Line()" in repr(plan)


@pytest.mark.parametrize("parking_cost", [0.4, math.inf])
def test_a_wait_that_no_ride_pays_for_is_named(parking_cost):
    day = [Network.from_arcs([(1, 2, 1, 1)]), Network.from_arcs([(2, 1, 1, 1)])]
    _, message = with_one_warning(lambda: adlib.daily_prices(day, parking_cost=parking_cost))
    assert f"parking_cost of {parking_cost} no ride pays" in message
    assert adlib.daily_prices(day, parking_cost=0.1).payoff > 0


def test_what_refuses_a_city_with_no_cycle_does_not_also_warn():
    with pytest.raises(ValueError, match="no cycle"):
        scale_to_vehicles(ONE_WAY)
    with pytest.raises(ValueError, match="none lies on a cycle"):
        adlib.random_arrivals(ONE_WAY, 1)


def payoffs(ad_revenues):
    return [plan.payoff for plan in adlib.optimal_plans(TRIANGLE, 0.6, ad_revenues)]


@pytest.mark.parametrize("form", [list, tuple, lambda ads: [np.float32(a) for a in ads]])
def test_ads_that_could_be_by_problem_or_by_arc(form):
    ads = form(ADS)
    found, message = with_one_warning(lambda: payoffs(ads))
    assert payoffs(advised(message, "values by problem", ad_revenues=ads)) == found
    by_arc = payoffs(advised(message, "values by arc", ad_revenues=ads))
    assert by_arc == pytest.approx([adlib.optimal_prices(TRIANGLE, 0.6, ADS).payoff])


@pytest.mark.parametrize("form", [np.array, pd.DataFrame])
def test_a_square_table_of_ads(form):
    rows = np.triu(np.full((4, 4), 0.4))
    table = form(rows)
    found, message = with_one_warning(lambda: payoffs(table))
    assert found == payoffs(advised(message, "a row for each", ad_revenues=table))
    assert found == payoffs(list(rows)) != payoffs(list(rows.T))
    assert payoffs(advised(message, "a column for each", ad_revenues=table)) == payoffs(
        list(rows.T)
    )


def test_ads_with_one_meaning_pass_in_silence():
    labelled = pd.DataFrame(np.triu(np.ones((4, 4))), columns=list(TRIANGLE.arcs))
    for ads in ([0.4] * 4, [0, 0.1, 0.2], np.eye(4), np.ones((3, 4)), [0, 1, 2, {}], labelled):
        assert len(payoffs(ads)) == len(ads)


@pytest.mark.parametrize(
    "call, entry",
    [
        (lambda square: adlib.equilibrium(SHUTTLE, square), 0.5),
        (lambda square: adlib.daily_prices([SHUTTLE, SHUTTLE], square), 0.5),
        (lambda square: adlib.daily_prices([SHUTTLE, SHUTTLE], 0.6, square), 0.5),
        (lambda square: payoffs_by_bound(ONE_WAY, square, [[0, 0]], empty_cost_ratio=0.1), 0.5),
        (lambda square: payoffs_by_bound(TRIANGLE, [ADS, ADS], square), 1),
    ],
)
def test_every_square_array_is_doubted_and_a_list_of_rows_is_not(call, entry):
    square = np.array([[0, entry], [0, 0]])
    assert "is square" in with_one_warning(lambda: call(square))[1]
    call(square.tolist())


@pytest.mark.parametrize("form", [list, tuple, np.array, pd.Series])
def test_a_cost_that_could_be_by_fleet_or_by_arc(form):
    cost = form([0.5, 0.6])
    found, message = with_one_warning(lambda: adlib.equilibrium(SHUTTLE, cost=cost))
    by_arc = advised(message, "values by arc", net=SHUTTLE, cost=cost)
    assert adlib.equilibrium(SHUTTLE, cost=by_arc).payoff.tolist() == found.payoff.tolist()
    ads = eval(re.search(r"ad_revenues=(.*?\])\.", message)[1], {"cost": cost})
    assert adlib.equilibrium(SHUTTLE, ads, max(cost)).payoff == pytest.approx([0.12, 0.03])


def test_a_cost_that_can_only_be_by_fleet_or_only_by_arc():
    with pytest.raises(ValueError, match=r"for each fleet.*\[\[max\(cost\) - c\] \* 4"):
        adlib.equilibrium(TRIANGLE, cost=[0.5, 0.6])
    assert adlib.equilibrium(SHUTTLE, [0.0] * 3, cost=[0.5, 0.6]).payoff.all()


@pytest.mark.parametrize("form", [list, np.array, pd.Series])
@pytest.mark.parametrize("last", [SHUTTLE, None])
def test_ads_that_could_be_by_period_or_by_the_arcs_of_some_periods(form, last):
    hours, ads = [SHUTTLE, TRIANGLE, TRIANGLE, last], form([0.4, 0, 0, 0])

    def payoff(ad_revenue):
        return adlib.daily_prices(hours, ad_revenue=ad_revenue).payoff

    found, message = with_one_warning(lambda: payoff(ads))
    assert payoff(advised(message, "values by period", hours=hours, ad_revenue=ads)) == found
    by_arc = advised(message, "values by arc", hours=hours, ad_revenue=ads)
    assert payoff(by_arc) == payoff({(1, 2): 0.4}) != found


def test_a_cost_that_could_be_by_setting_or_by_arc():
    def compare(cost):
        return compare_selections(SHUTTLE, fleet=[1, 2], cost=cost, runs=2).payoffs.tolist()

    found, message = with_one_warning(lambda: compare([0.5, 0.6]))
    assert compare(advised(message, "values by arc", net=SHUTTLE, cost=[0.5, 0.6])) == found


def test_the_labels_of_many_sets_of_bids_count():
    by_arc, by_location = {(2, 1): [0.0], (1, 2): [0.4]}, {2: [0.4], 1: [0.0]}
    for bids in (pd.DataFrame(by_arc), pd.DataFrame(by_location), [{2: 0.4}], [{(1, 2): 0.4}]):
        _, chosen = payoffs_by_bound(SHUTTLE, bids, [[0], [1]])
        assert chosen.ravel() == pytest.approx([0.12, 0.27])


def test_a_list_of_advertisers_is_told_to_be_a_mapping():
    with pytest.raises(ValueError, match="advertisers is a list. Give a mapping"):
        adlib.select_advertisers(TRIANGLE, ADS)


def test_a_fleet_in_other_units_than_the_demand():
    city = adlib.datasets.manhattan(15)
    price = adlib.optimal_prices(city).price
    _, message = with_one_warning(lambda: adlib.random_arrivals(city, price))
    suited = eval(re.search(r"net\.scaled\(.*?\)", message)[0], {"net": city})
    assert adlib.random_arrivals(suited, price).availability.max() > 0.5


def test_a_fleet_that_is_merely_small_passes_in_silence():
    for needed, fleet in [(1, 1), (200, 1), (5000, 100)]:
        net = scale_to_vehicles(TRIANGLE, needed)
        assert adlib.random_arrivals(net, adlib.optimal_prices(net).price, fleet).payoff > 0


def test_a_plan_counts_the_fast_steps_that_ran_out(monkeypatch):
    taken, take_step = [], solver.take_step
    monkeypatch.setattr(solver, "take_step", lambda *given: taken.append(take_step(*given)))
    monkeypatch.setattr(solver, "_FAST", solver._FAST._replace(most_steps=2))
    assert adlib.optimal_plan(TRIANGLE).steps == len(taken) > 2


@pytest.mark.parametrize(
    "name, slider",
    [
        *[(name, "ad") for name in ("4.3", "5.1", "5.2", "6.1", "rivals")],
        *[(name, "factor") for name in ("fleet-payoff", "certificate")],
    ],
)
def test_an_explorer_draws_between_its_stops(name, slider):
    scene = adlib.explore(name).scene(**{slider: 0.537})
    assert scene.panels and scene.check.verdict != "fails"

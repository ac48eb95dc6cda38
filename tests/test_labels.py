"""Labels count in every public function that takes a value for each arc or each location.

The functions are found from their signatures. A parameter must be either in ``SAMPLES``, and so
tried in every form, or listed as not being by arc or by location.
"""

import dataclasses
import inspect
import warnings
from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from public import public_members, public_objects

import adlib
from adlib import AdlibWarning, Network, plots
from adlib._arguments import per_location
from adlib.plots.figure import drawing_of

pytestmark = pytest.mark.filterwarnings("error::adlib.AdlibWarning")

NET = Network.from_arcs(
    [
        ("Quay", "Mill", 4, 1),
        ("Mill", "Park", 3, 1),
        ("Quay", "Park", 2, 2),
        ("Park", "Quay", 6, 2),
    ],
    positions={"Quay": (0, 0), "Mill": (1, 2), "Park": (2, 1)},
)
ARCS, PLACES = NET.arcs, NET.locations
ADS = [0.3, 0.0, 0.1, 0.2]
BALANCED = [0.2, 0.2, 0.1, 0.3]
WORTH = [0.03, -0.01, 0.02]


def alone(value):
    return value


def twice(value):
    return [value, value]


class Sample(NamedTuple):
    """Values for some labels, and how an argument is made of them."""

    labels: tuple
    values: list
    argument: Callable = alone
    has_plain_form: bool = True


# By the name of a parameter, or by "function:parameter" where one function differs from the rest.
SAMPLES = {
    "cost": Sample(ARCS, [0.5, 0.6, 0.4, 0.55]),
    "ad_revenue": Sample(ARCS, ADS),
    "ad_revenues": Sample(ARCS, ADS, lambda ads: [ads, 0.1]),
    "advertisers": Sample(ARCS, ADS, lambda ads: {"one": ads, "other": 0.05}),
    "bids": Sample(ARCS, ADS),
    "closed": Sample(ARCS, [False, False, True, False]),
    "flow": Sample(ARCS, BALANCED, twice),
    "multiplier": Sample(ARCS, ADS),
    "notes": Sample(PLACES, ["a", "b", "c"]),
    "potential": Sample(PLACES, WORTH),
    "price": Sample(ARCS, [0.8, 0.7, 0.9, 0.75]),
    "rival_flow": Sample(ARCS, BALANCED),
    "shift": Sample(PLACES, WORTH),
    "checks.daily_duality:potential": Sample(PLACES, WORTH, twice),
    "experiments.payoffs_by_bound:bids": Sample(ARCS, ADS, twice),
    "plots.network:values": Sample(ARCS, ADS),
    "plots.network:flow": Sample(ARCS, BALANCED),
    "plots.network:labels": Sample(ARCS, ["a", "b", "c", "d"]),
    "plots.circuit:labels": Sample(ARCS[:3], ["a", "b", "c"], has_plain_form=False),
    "plots.city:values": Sample(PLACES, WORTH),
    "plots.city:names": Sample(PLACES, ["a", "b", "c"], has_plain_form=False),
    "plots.city:arrows": Sample(ARCS, BALANCED, has_plain_form=False),
    "plots.city:sponsored": Sample(PLACES, [True, False, False], has_plain_form=False),
    "plots.network:sponsored": Sample(ARCS, [True, False, True, False], has_plain_form=False),
    "Network.from_arrays:demand": Sample(ARCS, [4, 3, 2, 6]),
    "Network.from_arrays:travel_time": Sample(ARCS, [1, 3, 2, 2]),
    "Network.from_arrays:columns": Sample(ARCS, ADS, lambda bids: {"bid": bids}),
    "positions": Sample(PLACES, [(0, 0), (1, 0), (0, 2)], has_plain_form=False),
    "outlines": Sample(PLACES, [[np.eye(3, 2) + k] for k in range(3)], has_plain_form=False),
}
DAY_FUNCTIONS_TAKE_BY_PERIOD = ("cost", "ad_revenue")

NOT_BY_ARC_OR_LOCATION = set(
    """
    self net hours arc watched kind limit time_limit choices best chosen surplus factor graph
    fleet parking_cost slots demand_curve empty_cost_ratio stages party vehicles mean_bid runs
    seed progress n named neighbours imbalance one_way rate max_share share unit_cost
    name title draw sliders caption source panels headline check focus label start low high step
    log form ticks x y height alt middle hue widest ax scale arrow_colour value colour dashed width
    hollow radius opacity tooltips text side path shape base
    locations repeats sheet encoding decimal origins trips timezone dayfirst max_hours missing
    weekdays bbox slot_minutes periods sample
    read_tntp:network read_network:travel_time read_network:columns read_trips:columns
    Network.from_arcs:arcs Network.from_arrays:origin Network.from_arrays:destination
    explorers.Slider:values explorers.Explorer.scene:values plots.Chart.bars:values
    plots.Scale.fitted:values workbench:cost
    """.split()
)
# adlib makes these itself, and returns them.
RESULTS = """
    AdlibWarning SolverError Arrivals DailyPrices Equilibrium Network Plan Prices Selection Trips
    Workbench checks.Check experiments.Comparison experiments.Search selection.Selection
    reference.Chain reference.Optimum reference.ReferenceDay reference.ReferencePlan
    """.split()
FUNCTIONS = {
    name: value
    for name, value in (public_objects() | public_members()).items()
    if callable(value) and name not in RESULTS
}

# What the functions need beside the samples.
REQUIRED = {
    "net": NET,
    "hours": [NET, NET.scaled(2)],
    "arc": ARCS[0],
    "limit": 1,
    "parking_cost": 0.01,
    "choices": [[0, 1]],
    "arcs": [(*arc, 1, 1) for arc in ARCS],
    "origin": [origin for origin, _ in ARCS],
    "destination": [destination for _, destination in ARCS],
}
ALWAYS = {"fleet": 2, "runs": 2, "progress": False}


@cache
def parameters(name):
    return inspect.signature(FUNCTIONS[name]).parameters


def sample_for(name, parameter):
    if f"{name}:{parameter}" in NOT_BY_ARC_OR_LOCATION:
        return None
    sample = SAMPLES.get(f"{name}:{parameter}", SAMPLES.get(parameter))
    if "hours" in parameters(name) and parameter in DAY_FUNCTIONS_TAKE_BY_PERIOD:
        return sample._replace(argument=twice)
    return sample


def unaccounted(name):
    return [
        parameter
        for parameter in parameters(name)
        if sample_for(name, parameter) is None
        and NOT_BY_ARC_OR_LOCATION.isdisjoint({parameter, f"{name}:{parameter}"})
    ]


CASES = [(name, key) for name in FUNCTIONS for key in parameters(name) if sample_for(name, key)]
WITH_PLAIN_FORM = [case for case in CASES if sample_for(*case).has_plain_form]


def plain(sample):
    if sample.has_plain_form:
        return np.array(sample.values)
    return dict(zip(sample.labels, sample.values, strict=True))


def shuffled_mapping(sample):
    first, *rest = zip(sample.labels, sample.values, strict=True)
    return dict([*rest, first])


def shuffled_series(sample):
    return pd.Series(shuffled_mapping(sample))


@cache
def instance_of(class_name):
    return {"Plan": adlib.optimal_plan}[class_name](NET)


def call(name, **changed):
    """Call a function with every sample in its plain form, apart from the changed arguments."""
    arguments = {}
    for key, parameter in parameters(name).items():
        sample = sample_for(name, key)
        if sample:
            arguments[key] = sample.argument(changed.get(key, plain(sample)))
        elif key == "self":
            arguments[key] = instance_of(name.rpartition(".")[0])
        elif key in ALWAYS:
            arguments[key] = ALWAYS[key]
        elif key == "net" or parameter.default is parameter.empty:
            arguments[key] = changed.get(key, REQUIRED[key])
    return FUNCTIONS[name](**arguments)


def contents(result):
    """What a result holds, in a form that can be compared."""
    if isinstance(result, plots.Panel):
        return sorted(repr(mark) for mark in drawing_of(result).marks)
    if isinstance(result, Network):
        return contents([result.to_frame().to_numpy(), result.positions, result.outlines])
    if isinstance(result, adlib.Workbench):
        return contents(result.ad_revenue)
    if dataclasses.is_dataclass(result):
        names = [field.name for field in dataclasses.fields(result) if field.name[0] != "_"]
        return contents([getattr(result, name) for name in names])
    if isinstance(result, Mapping):
        return {key: contents(value) for key, value in result.items()}
    if isinstance(result, list | tuple | np.ndarray):
        return [contents(item) for item in result]
    return round(result, 6) if isinstance(result, float) else result


@cache
def plain_result(name):
    return contents(call(name))


def test_every_parameter_is_either_tried_or_known_to_have_no_labels():
    assert {name: unaccounted(name) for name in FUNCTIONS if unaccounted(name)} == {}


def test_a_new_parameter_would_be_noticed(monkeypatch):
    monkeypatch.setitem(FUNCTIONS, "new", lambda net, cost, tolls, values: None)
    assert unaccounted("new") == ["tolls", "values"]


@pytest.mark.parametrize("form", [shuffled_mapping, shuffled_series])
@pytest.mark.parametrize("name", dict(CASES))
def test_labels_in_any_order_mean_what_the_plain_array_does(name, form):
    samples = {key: sample_for(name, key) for key in parameters(name) if sample_for(name, key)}
    labelled = {key: form(sample) for key, sample in samples.items()}
    assert contents(call(name, **labelled)) == plain_result(name)


@pytest.mark.parametrize(("name", "key"), WITH_PLAIN_FORM)
def test_a_wrong_length_and_an_unknown_label_do_not_pass(name, key):
    sample = sample_for(name, key)
    for values in (sample.values[:-1], [*sample.values, sample.values[0]]):
        with pytest.raises(AdlibWarning if key == "labels" else ValueError):
            call(name, **{key: values})

    stranger = "Moon" if sample.labels == PLACES else ("Quay", "Moon")
    with_stranger = shuffled_mapping(sample) | {stranger: sample.values[0]}
    for form in (dict, pd.Series):
        with pytest.raises((ValueError, AdlibWarning), match="Moon"):
            call(name, **{key: form(with_stranger)})


@pytest.mark.parametrize(("name", "key"), [c for c in WITH_PLAIN_FORM if "Network" not in c[0]])
def test_a_sorted_column_is_not_read_in_silence(name, key):
    column = pd.Series(sample_for(name, key).values, name="column")
    with pytest.raises(AdlibWarning, match="read by position"):
        call(name, **{key: column[::-1]})


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if "net" in parameters(name)])
def test_a_networkx_graph_is_not_a_network(name):
    with pytest.raises(ValueError, match="net is a DiGraph, not a Network.*from_networkx"):
        call(name, net=nx.DiGraph(ARCS))


@pytest.mark.parametrize("name", [n for n in dict(CASES) if n.startswith(("checks", "reference"))])
def test_a_check_gives_like_warnings_as_one(name):
    samples = {key: sample_for(name, key) for key in parameters(name) if sample_for(name, key)}
    shuffled = {
        key: pd.Series(sample.values, range(len(sample.values), 0, -1))
        for key, sample in samples.items()
        if sample.labels == ARCS
    }
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(name, **shuffled)
    assert sum("out of order" in str(warning.message) for warning in caught) == 1


def test_a_day_takes_one_mapping_for_all_its_periods():
    hours, ads = REQUIRED["hours"], SAMPLES["ad_revenue"]
    expected = adlib.daily_prices(hours, ad_revenue=[ADS, ADS]).payoff
    for form in (shuffled_mapping, shuffled_series):
        assert adlib.daily_prices(hours, ad_revenue=form(ads)).payoff == expected


def test_a_table_may_have_its_labels_across_or_down():
    for name, key in [("checks.daily_duality", "potential"), ("checks.gain_bound", "flow")]:
        table = pd.DataFrame(twice(shuffled_series(sample_for(name, key))))
        first = REQUIRED["hours"] if key == "potential" else NET
        expected = contents(FUNCTIONS[name](first, **{key: twice(sample_for(name, key).values)}))
        for form in (table, table.T):
            assert contents(FUNCTIONS[name](first, **{key: form})) == expected


def ring(*places):
    pairs = zip(places, [*places[1:], places[0]], strict=True)
    return Network.from_arcs([(i, j, 1, 1) for i, j in pairs])


def by_location(net, value):
    return per_location(net, value, "worth").tolist()


def test_an_index_of_locations_is_not_read_by_position():
    net, numbers = ring(2, 0, 1), [10, 11, 12]
    assert by_location(net, pd.Series(numbers).rename_axis("zone")) == [12, 10, 11]
    assert by_location(net, pd.Series(numbers, [1, 2, 0])) == [11, 12, 10]
    with pytest.warns(AdlibWarning, match="read by position.*to_dict.*to_numpy"):
        assert by_location(net, pd.Series(numbers)) == [10, 11, 12]
    for bids in (pd.Series([0.1, 0.9, 0.1], [1, 2, 0]), pd.Series([0, 0, 1]).rename_axis("zone")):
        assert adlib.select_location(net, bids).choice == 2
    with pytest.raises(ValueError, match="by location, but it needs a value for each arc"):
        adlib.optimal_prices(ring(*"abc"), ad_revenue=pd.Series(ADS[:3], list("abc")))


def test_row_numbers_are_read_by_position():
    for net in (NET, ring(3, 1, 2), ring(0, 1, 2)):
        assert by_location(net, pd.Series([10, 11, 12], name="worth")) == [10, 11, 12]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (pd.Series([1, 2, 3], ["4", "2", "1"]), "'4' is not a location.*such as 1"),
        (pd.Series([1, 2, 3], [1, 2, 4]), "4 is not a location"),
        (pd.Series([1, 2, 3], [1, 2, 2]), "two entries for 2"),
        (pd.Series([1, 2]), r"shape \(2,\) but the network has 3 locations"),
        (pd.Series({(1, 2): 1, (2, 3): 1, (3, 1): 1}), r"\(1, 2\) is not a location"),
        ({1, 2, 3}, "is a set"),
        ({2: "high"}, "worth of 2 is 'high'"),
        (np.arange(3).astype("timedelta64[ns]"), "worth of 1 is 0 nanoseconds"),
    ],
)
def test_a_bad_value_by_location_is_named(value, message):
    with pytest.raises(ValueError, match=message):
        by_location(ring(1, 2, 3), value)


@pytest.mark.parametrize("form", [list, tuple, pd.Series])
def test_a_list_of_bids_that_fits_both_the_arcs_and_the_locations(form):
    net, numbers = ring(*"abc"), [0.9, 0.1, 0.1]
    with pytest.warns(AdlibWarning, match="3 arcs or for the 3 locations.*read by arc"):
        assert adlib.select_location(net, form(numbers)).choice == "b"
    for labels, choice in [(net.arcs, "b"), (net.locations, "a")]:
        assert adlib.select_location(net, dict(zip(labels, numbers, strict=True))).choice == choice
    assert adlib.select_location(net, form([0.1] * 3)).gain > 0


@pytest.mark.parametrize(
    ("levels", "choice"),
    [
        (["dropoff_zone", "pickup_zone"], (2, 1)),
        (["DOLocationID", "PULocationID"], (2, 1)),
        (["to_stop", "from_stop"], (2, 1)),
        (["dolocationid", "pulocationid"], (2, 1)),
        (["head", "tail"], (2, 1)),
        (["term_node", "init_node"], (2, 1)),
        ([None, "origin"], (2, 1)),
        (["dest", None], (2, 1)),
        (["j", "i"], (2, 1)),
        (["j", "k"], (1, 2)),
        (["home", "work"], (1, 2)),
        (["from_stop", "to_stop"], (1, 2)),
        (["stop", "next_stop"], (1, 2)),
    ],
)
def test_the_names_of_two_levels_say_which_end_is_which(levels, choice):
    bids = pd.Series({(1, 2): 0.4}).rename_axis(levels)
    assert adlib.select_arc(adlib.examples.shuttle(), bids).choice == choice


def test_a_missing_flag_closes_no_arc_anywhere():
    for name in (name for name, key in CASES if key == "closed"):
        with pytest.warns(AdlibWarning, match=r"closed of arc \('Quay', 'Mill'\) is missing"):
            assert contents(call(name, closed=[np.nan, 0, 1, 0])) == plain_result(name)

import json
import re
from itertools import product

import numpy as np
import pytest

import adlib
from adlib import checks, examples, explorers, plots
from adlib.explorers import Explorer, Scene, Slider
from adlib.explorers.packing import pack
from adlib.explorers.scene import scene_element
from adlib.plots.drawing.marks import Path
from adlib.plots.figure import drawing_of
from adlib.plots.layout.network_drawing import NetworkDrawing
from adlib.plots.rendering.markup import html

PAPER = "3.1 3.2 3.3 general 3.4 4.1 4.2 4.3 4.4 5.1 5.2 5.3 6.1 6.2 6.3 search 6.4".split()
WITH_NO_HYPOTHESIS = {"3.1", "search"}
NAMING_AN_ARC = {"3.1", "3.3", "4.1", "4.2", "4.3"}


def key_of(panel):
    return drawing_of(panel).key


def axis_ranges(scene):
    frames = [panel._frame for panel in scene.panels if isinstance(panel, plots.Chart)]
    return tuple((frame.x.low, frame.x.high, frame.y.low, frame.y.high) for frame in frames)


def height_of(panel):
    return drawing_of(panel).finished().height


def assert_the_key_lists_what_is_drawn(drawing):
    lines = [mark for mark in drawing.marks if isinstance(mark, Path)]
    assert ("sponsored" in drawing.key) == any(line.stroke == "ad" for line in lines)
    dashed = {"closed", "no open arc"} & set(drawing.key)
    assert bool(dashed) == any(line.dashed for line in lines)


@pytest.mark.slow
@pytest.mark.parametrize("name", explorers.names())
def test_every_setting_of_every_slider(name, monkeypatch):
    draw = plots.Chart.points

    def points_in_view(chart, x, y, *arguments, **options):
        marks = drawing_of(chart).marks
        before = len(marks)
        draw(chart, x, y, *arguments, **options)
        assert len(marks) - before == np.broadcast(x, y).size, "a point is off its chart"
        return chart

    monkeypatch.setattr(plots.Chart, "points", points_in_view)
    explorer = adlib.explore(name)
    if name == "manhattan":  # the build checks the stops between, and test_site reads them back
        ads, zones = (slider.values for slider in explorer.sliders)
        scenes = [explorer.scene(ad=ad, place=k) for ad in (ads[0], ads[-1]) for k in zones]
    else:
        scenes = list(explorer.scenes())
    verdicts = {scene.check.verdict for scene in scenes if scene.check}
    assert "fails" not in verdicts
    if name in PAPER:
        assert explorer.scene().check.verdict == "holds"
        assert ("outside" in verdicts) == (name not in WITH_NO_HYPOTHESIS)
    assert len({axis_ranges(scene) for scene in scenes}) == 1
    assert len({tuple(map(height_of, scene.panels)) for scene in scenes}) == 1, "it jumps"
    for drawing in (drawing_of(panel) for scene in scenes for panel in scene.panels):
        if isinstance(drawing, NetworkDrawing):
            assert_the_key_lists_what_is_drawn(drawing)
    elements = [scene_element(scene) for scene in scenes]
    if name in NAMING_AN_ARC:
        for scene, element in zip(scenes, elements, strict=True):
            quoted = re.search(r"of (\d→\d):", html(element))[1]
            assert quoted in scene.headline
    strings = [x for x in pack(elements)["table"] if isinstance(x, str)]
    assert not re.search(r"\bnan\b", " ".join(strings))
    if name != "manhattan":
        return
    for scene in scenes[len(zones) :]:  # the headline says that both prices fall
        falls = re.findall(r"from (−?[\d.]+) to (−?\d\.\d+)", scene.headline)
        assert [float(a) > float(b.replace("−", "-")) for a, b in falls] == [True, True]


@pytest.mark.parametrize(
    ("place", "zone"),
    [
        ("Times Square", "Times Sq/Theatre District"),
        ("Financial District", "Financial District North"),
        ("East Village", "East Village"),
        ("Central Harlem", "Central Harlem"),
    ],
)
def test_the_front_page_takes_the_released_places_and_ads_between_its_stops(place, zone):
    city = adlib.datasets.manhattan()
    into = city.head == city.locations.index(zone)
    price = adlib.optimal_prices(city, 0.6, 0.65 * into).price
    mean = np.average(price[into], weights=city.demand[into])
    scene = adlib.explore("manhattan").scene(ad=0.65, place=place)
    assert re.search(rf"to {place} from [\d.]+ to {mean:.2f}\.", scene.headline)
    assert scene.check.verdict == "holds"


@pytest.mark.parametrize("name", ["3.1", "3.4", "4.1", "4.3", "5.3"])
def test_with_no_ad_nothing_is_marked_as_sponsored(name):
    explorer = adlib.explore(name)
    assert "sponsored" in key_of(explorer.scene().panels[0])
    assert not key_of(explorer.scene(ad=0.0).panels[0])


@pytest.mark.parametrize("net", [examples.shuttle(), examples.complete(12)], ids=["few", "crowd"])
def test_a_key_names_only_the_kinds_that_are_there(net):
    none, every = np.zeros(len(net.arcs), bool), np.ones(len(net.arcs), bool)
    kinds = {"sponsored", "closed", "no open arc"}
    assert not kinds & set(key_of(plots.network(net, closed=none, sponsored=[])))
    assert not kinds & set(key_of(plots.circuit(net, closed=none)))
    marked = plots.network(net, closed=every, sponsored=[(1, 2)])
    assert kinds & set(key_of(marked)) == {"sponsored", "closed"}
    assert kinds & set(key_of(plots.circuit(net, closed=every))) == {"no open arc"}


def test_a_circuit_with_no_current_keeps_its_height_but_not_its_key():
    still, live = (plots.circuit(examples.shuttle(), potential=[0, x]) for x in (0, 1))
    assert list(key_of(still)) == [] and list(key_of(live)) == ["current"]
    assert height_of(still) == height_of(live)


def test_the_labels_of_two_to_one_are_the_changes_in_price_that_colour_it():
    drawing = drawing_of(adlib.explore("5.3").scene(ad=0.75).panels[0])
    old, new = (adlib.optimal_prices(examples.triangle(), 0.6, [a, 0, a, 0]) for a in (0, 0.75))
    texts = [mark.text.replace("−", "-") for mark in drawing.marks if hasattr(mark, "text")]
    shown = [float(text) for text in texts if text[0] in "+-"]
    assert shown == pytest.approx(new.price - old.price, abs=0.00501)
    assert "price" in drawing.title and "price" in drawing.colour_bar.scale.label


def tooltips(panel):
    return [mark.tooltip for mark in drawing_of(panel).marks if getattr(mark, "tooltip", "")]


def test_arcs_resistors_locations_and_rows_say_their_names_and_values():
    net = examples.shuttle()
    scale, best = plots.Scale("price", 0, 0.5, 1), adlib.optimal_prices(net)
    assert tooltips(plots.network(net, best.price, scale=scale, flow=best.flow, closed=[0, 1])) == [
        "1→2: price 0.9, flow 0.3",
        "2→1: price 0.7, closed",
        "Location 1: demand 3 out and 1 in",
        "Location 2: demand 1 out and 3 in",
    ]
    assert tooltips(plots.circuit(net, potential=[0, 0.5], notes={2: "v = 2"})) == [
        "1–2: resistor of 0.25, current 2 from 2 to 1",
        "Location 1: voltage 0",
        "Location 2: v = 2, voltage 0.5",
    ]
    assert tooltips(plots.city(net, [0.2, np.nan], scale=scale, arrows={(1, 2): 5})) == [
        "1: price 0.2",
        "2",
        "1→2: 5",
    ]
    chart = plots.Chart("", plots.Axis("gain", 0, 1), ["A", "B"]).bars([0.25, 0.5], "flow")
    chart.points([7, 0.75], [0, 0.8], label="solver").points([7, 1], 0, tooltips=["off", "on"])
    assert tooltips(chart) == ["A: gain 0.25", "B: gain 0.5", "B: solver 0.75", "on"]
    with pytest.raises(ValueError, match="1 texts for 2 points"):
        chart.points([0, 1], 0, tooltips=["one"])


@pytest.mark.parametrize(
    ("values", "named"),
    [
        (range(3), False),
        (np.arange(2), False),
        ((0.5, np.inf), False),
        ("lr", True),
        ((False, True), True),
        ((15, None), True),
        (((1, 2), (2, 1)), True),
    ],
)
def test_only_numbers_make_a_slider(values, named):
    assert Explorer("", "", print, [Slider("x", "X", values)])._controls()[0]["named"] == named


def test_the_verdict_quotes_the_focus_unless_another_entry_is_worse():
    for other, quoted in ((1 + 1e-9, "x a:"), (1.1, "x b:")):
        check = checks.Check("x", ["a", "b"], np.zeros(2), np.array([1, other]), ["unmet"])
        assert quoted in html(scene_element(Scene([], "", check)))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("3.3", {"ad": 2.0}),
        ("4.1", {"ad": 2.0}),
        ("4.3", {"weight": 8.0}),
        ("4.3", {"ad": 1.0}),
        ("4.4", {"bypass": 1.0}),
        ("5.3", {"fleet": 3.0}),
        ("6.2", {"tilt": 3.0}),
        ("6.4", {"tilt": 3.0}),
    ],
)
def test_the_sliders_reach_the_places_where_results_break(name, values):
    check = adlib.explore(name).scene(**values).check
    assert check.verdict == "outside" and not check.agree


def toy(verdict_fails_at=None, label="x"):
    def draw(n, side):
        check = checks.Check("x", [label], np.array([0.0]), np.array([n == verdict_fails_at]))
        return Scene([plots.network(examples.ring(n), title=label)], f"{n} {side}", check)

    return Explorer("toy", "Toy", draw, [Slider("n", "N", (3, 4, 5)), Slider("side", "S", "lr")])


def test_the_page_holds_each_scene_in_slider_order():
    data = re.search(r'application/json">(.*?)</script>', toy()._page())[1]
    scenes = json.loads(data)[1]
    table = scenes["table"]
    headlines = [table[table[table[root][2]][2]] for root in scenes["roots"]]
    assert headlines == [f"{n} {side}" for n, side in product((3, 4, 5), "lr")]


def test_a_failing_scene_anywhere_on_the_sliders_stops_the_page():
    with pytest.raises(AssertionError, match="'toy' fails"):
        toy(verdict_fails_at=5)._page()


def test_a_label_cannot_become_markup():
    page = toy(label="</script><i>$x$")._page()
    assert "<i>" not in page and page.count("</script>") == 2


def test_the_widget_recomputes_and_shows_an_error_in_place():
    explorer = toy()
    widget = explorer._widget(explorer.scene())
    widget.positions = [2, 1]
    assert "5 r" in widget.scene["table"]
    widget.positions = [9, 0]
    assert "error" in widget.scene["table"] and "5 r" not in widget.scene["table"]


def test_unknown_names():
    with pytest.raises(ValueError, match="'9.9'.*'3.1'"):
        adlib.explore("9.9")
    with pytest.raises(ValueError, match="'Atlantis'.*locations"):
        adlib.explore("manhattan").scene(place="Atlantis")
    with pytest.raises(ValueError, match="No slider is named 'x'"):
        toy().scene(x=1)


def test_steps_reach_the_high_end_but_never_pass_it():
    steps = adlib.explorers.steps
    assert steps(0, 1, 0.6) == (0, 0.6)
    assert steps(1, 0, -0.6) == (1, 0.4)
    assert steps(0.1, 0.7, 0.2) == (0.1, 0.3, 0.5, 0.7)
    with pytest.raises(ValueError, match="step is 0"):
        steps(0, 1, 0)

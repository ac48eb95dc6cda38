import numpy as np
import pandas as pd
import pytest

import adlib
from adlib import Network, examples, plots
from adlib.plots.drawing.marks import Path
from adlib.plots.figure import drawing_of
from adlib.plots.rendering.svg import svg


def chart():
    return plots.Chart("", plots.Axis("x", 0, 1), plots.Axis("y", 0, 1))


def test_a_line_is_cut_at_the_axes_and_broken_at_a_nan():
    drawn = chart()
    before = len(drawing_of(drawn).marks)
    drawn.line([0, 0.5, 1, np.nan, 0, 1], [0, 2, 0, np.nan, 0.5, 0.5])
    pieces = [np.array(mark.points) for mark in drawing_of(drawn).marks[before:]]
    expected = [([0, 0.25], [0, 1]), ([0.75, 1], [1, 0]), ([0, 1], [0.5, 0.5])]
    np.testing.assert_allclose(pieces, [drawn._frame.pixels(*ends) for ends in expected], atol=0.6)


def test_opposite_arcs_do_not_hide_each_other():
    marks = drawing_of(plots.network(examples.shuttle())).marks
    out, back = (np.array(m.points) for m in marks if isinstance(m, Path) and m.fill is None)
    assert out[:, 1].min() > back[:, 1].max()


def test_labels_stay_text_on_screen_and_on_paper(tmp_path):
    name = r"<b>$\oops$"
    net = Network.from_arcs([(name, "B", 1, 1)], positions={name: (0, 0), "B": (1, 1)})
    figure = plots.Figure(
        plots.network(net), plots.circuit(net), plots.city(net, names=[name]), caption=name
    )
    page = figure._for_screen()["text/html"]
    assert "<b>" not in page and page.count("&lt;b&gt;$") == 4 + 5  # labels, and tooltips
    figure.save(tmp_path / "figure.svg")  # matplotlib would refuse this as mathematics
    assert "oops" in (tmp_path / "figure.svg").read_text()


def test_a_map_colours_each_zone_by_its_value():
    city = adlib.datasets.manhattan()
    values = [1 if name == "SoHo" else 0 for name in city.locations]
    marks = drawing_of(plots.city(city, values, scale=plots.Scale("", 0, 0, 1))).marks
    assert [m.tooltip for m in marks if getattr(m, "fill", "") == "high 100 neutral"] == ["SoHo: 1"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plots.network(examples.triangle(), [1, 2]), "values has shape"),
        (lambda: plots.circuit(examples.triangle(), potential=[1, 2]), "potential has shape"),
        (lambda: plots.network(examples.triangle(), ax=np.empty(2)), "Give one Axes"),
        (lambda: plots.city(examples.grid(), [1, 2]), "each of the 6 locations"),
        (lambda: plots.city(examples.grid(), names=["x"]), "'x' is not a location"),
        (lambda: plots.Axis("x", 1, 1), "two different finite ends"),
        (lambda: plots.Axis("x", 1, -1, log=True), "both above 0"),
        (lambda: plots.Chart("", plots.Axis("x", 0, 1), []), "y has no names"),
        (lambda: plots.network(examples.triangle(), labels=".2f"), "there are no values"),
        (lambda: plots.network(examples.shuttle(), [1, 2], labels="ab"), "a format such as"),
        (lambda: plots.network(examples.shuttle(), [1, "high"]), r"\(2, 1\) is 'high'"),
        (lambda: plots.circuit(examples.shuttle(), labels=["a"]), "a mapping from pairs"),
        (lambda: plots.circuit(examples.shuttle(), potential={1: 0}), "of 2 is missing"),
        (lambda: plots.city(examples.shuttle(), arrows=[1, 2]), "arrows: give a mapping"),
        (lambda: svg(drawing_of(chart().line([0, 1], [0, 1], "red"))), "colour is 'red'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def picture(panel):
    return svg(drawing_of(panel))


def test_a_map_of_a_grouped_column():
    net = adlib.datasets.manhattan(15)
    demand = net.to_frame().groupby("origin").demand.sum()
    in_order = [demand[place] for place in net.locations]
    assert picture(plots.city(net, demand)) == picture(plots.city(net, in_order))
    two_maps = plots.city(net, {"out": demand, "again": demand.to_dict()})
    assert picture(two_maps) == picture(plots.city(net, {"out": in_order, "again": in_order}))


def test_what_a_mapping_leaves_out_is_blank():
    net = examples.shuttle()
    assert picture(plots.city(net, {2: 5})) == picture(plots.city(net, [np.nan, 5]))
    assert picture(plots.city(net, [None, 5])) == picture(plots.city(net, [np.nan, 5]))
    assert picture(plots.network(net, notes=[])) == picture(plots.network(net))
    some = plots.network(net, {(2, 1): 5})
    assert picture(some) == picture(plots.network(net, [np.nan, 5], labels=["", "5.00"]))


def test_a_column_of_locations_still_lists_the_names():
    net, column = examples.grid(), pd.Series([5, 6], index=[1, 2])
    listed = plots.city(net, names=[5, 6], sponsored=[5, 6])
    assert picture(plots.city(net, names=column, sponsored=column)) == picture(listed)


def test_a_label_for_no_resistor_is_reported():
    with pytest.warns(adlib.AdlibWarning, match=r"\(1, 3\) is not a pair of joined locations"):
        plots.circuit(examples.shuttle(), labels={(2, 1): "a", (1, 3): "b"})


def test_bars_follow_the_names_of_their_rows():
    def bars(values):
        return picture(plots.Chart("", plots.Axis("x", 0, 3), ["a", "b"]).bars(values, "ink"))

    for values in ({"b": 2, "a": 1}, {"a": 1, "b": 2}, pd.Series({"b": 2, "a": 1})):
        assert bars(values) == bars([1, 2])


@pytest.mark.parametrize("name", ["ink", "flow", "ad", "paper"])
def test_a_colour_may_be_given_by_its_value(name):
    def pictures(colour):
        scale = plots.Scale("", 0, 0, 1, hue=colour)
        city = plots.city(
            examples.shuttle(), [0.5, 1], scale=scale, arrows={(1, 2): 1}, arrow_colour=colour
        )
        return picture(city), picture(chart().line([0, 1], [0, 1], colour, label="a"))

    assert pictures(getattr(plots.colours, name)) == pictures(name)


def test_a_scale_is_fitted_to_a_list():
    assert plots.Scale.fitted("x", [0, 1, None, 2]) == plots.Scale("x", 0, 1, 2)


def test_a_number_that_rounds_up_to_a_thousand():
    assert [plots.number(value) for value in (999.4, 999.6, -999.6)] == ["999", "1,000", "−1,000"]

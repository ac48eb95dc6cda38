import numpy as np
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
        (lambda: svg(drawing_of(chart().line([0, 1], [0, 1], "red"))), "colour is 'red'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()

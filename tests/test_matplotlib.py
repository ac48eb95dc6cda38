"""adlib's drawings on a reader's own Axes, and matplotlib's figures in a page."""

import re
import subprocess
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_hex

import adlib
from adlib import Network, examples, plots
from adlib.plots import colours
from adlib.plots.drawing.palette import PALETTE, hex_colour
from adlib.plots.rendering.inline_svg import inline_svg
from adlib.plots.rendering.markup import html

DRAWINGS = [plots.network, plots.circuit, plots.city]


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture
def book_style():
    with plt.style.context("adlib.plots.book"):
        yield


@pytest.fixture
def notebook(monkeypatch):
    """What a notebook would be sent."""
    sent = []
    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(kernel=None))
    monkeypatch.setattr("IPython.display.display", lambda bundle, raw: sent.append(bundle))
    return sent


def colour_at(ax, point):
    ax.figure.canvas.draw()
    x, y = ax.transData.transform(point)
    return to_hex(np.asarray(ax.figure.canvas.buffer_rgba())[-round(y), round(x)] / 255)


@pytest.mark.parametrize("draw", DRAWINGS)
def test_a_drawing_keeps_to_its_own_axes_in_a_grid(draw):
    fig, grid = plt.subplots(2, 2)
    assert draw(examples.triangle(), title="Here", ax=grid[1, 0]) is grid[1, 0]
    assert [ax.has_data() for ax in grid.flat] == [False, False, True, False]
    assert grid[1, 0].get_title() == "Here" and plt.get_fignums() == [fig.number]
    assert isinstance(draw(examples.triangle()), plots.Panel)


@pytest.mark.parametrize("draw", DRAWINGS[:2])
def test_a_diagram_is_in_the_coordinates_of_the_positions(draw):
    net, (fig, ax) = examples.grid(), plt.subplots()
    draw(net, ax=ax)
    fig.canvas.draw()
    names = {text.get_text(): text.get_window_extent() for text in ax.texts}
    for location, position in net.positions.items():
        assert names[str(location)].contains(*ax.transData.transform(position))


def test_a_map_is_in_the_coordinates_of_the_positions():
    city, (_, ax) = adlib.datasets.manhattan(), plt.subplots(figsize=(5, 7))
    values = [name == "Central Harlem" for name in city.locations]
    plots.city(city, values, scale=plots.Scale("", 0, 0, 1), ax=ax)
    assert colour_at(ax, city.positions["Central Harlem"]) == colours.high
    assert colour_at(ax, city.positions["East Village"]) == hex_colour("neutral")


def test_text_shrinks_with_the_axes():
    _, (small, large) = plt.subplots(1, 2, figsize=(5, 4), width_ratios=[1, 2])
    for ax in (small, large):
        plots.circuit(examples.grid(), ax=ax).figure.canvas.draw()
    assert large.texts[0].get_fontsize() == pytest.approx(2 * small.texts[0].get_fontsize())


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.parametrize("size", [(3.4, 3), (4, 7), (9, 4)])
def test_the_key_is_clear_of_the_picture_and_the_colour_bar(layout, size):
    net, (fig, ax) = examples.triangle(), plt.subplots(figsize=size, layout=layout)
    plots.network(net, net.demand, sponsored=[(1, 2)], closed=[0, 1, 0, 0], ax=ax)
    fig.canvas.draw()
    key = ax.get_legend().get_window_extent()
    assert fig.axes[1].bbox.y1 <= key.y0 and key.y1 <= ax.bbox.y0 + 1


def test_adlib_leaves_matplotlib_as_it_was():
    script = """
import sys, adlib
from adlib import explorers, plots
plots.Figure(plots.network(adlib.examples.grid()), alt=plots.colours.ink)._for_screen()
assert "matplotlib" not in sys.modules
import matplotlib.pyplot as plt
plt.switch_backend("agg")
before = dict(plt.rcParams)
plots.city(adlib.examples.grid(), range(6), ax=plt.subplots()[1])
from adlib.plots.rendering.inline_svg import inline_svg
inline_svg(plt.gcf(), "")
plots.show(caption="From a script.")
assert dict(plt.rcParams) == before and plt.get_fignums() == [1]
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "From a script.\n" and done.returncode == 0, done.stderr


def test_the_named_colours_and_the_style_keep_to_the_palette(book_style):
    named = {name: value for name, value in vars(colours).items() if not name.startswith("_")}
    assert named == {name: PALETTE[name][0] for name in PALETTE if name != "neutral"}
    assert set(plt.rcParams["axes.prop_cycle"].by_key()["color"]) <= set(named.values())


def test_show_sends_one_card_with_real_text_in_the_themes_colours(book_style, notebook):
    for title in ("First", "<b>Second"):
        _, ax = plt.subplots()
        ax.plot([0, 1], [1, 0], "o-", color=colours.riders)
        ax.set_title(title)
    plots.show(caption="A <caption>.", alt='Two "lines".')

    (bundle,) = notebook
    card = ElementTree.fromstring(bundle["text/html"].split("</style>")[1])
    labels = [svg.get("aria-label") for svg in card.iter("svg")]
    assert labels == ['First. Two "lines".', '<b>Second. Two "lines".']
    assert "<b>Second" in [text.text for text in card.iter("text")]
    assert card[-1].text == "A <caption>." and plt.get_fignums() == []
    styles = " ".join(node.get("style", "") for node in card.iter())
    assert "var(--riders)" in styles and "#" not in styles
    ids = [node.get("id") for node in card.iter() if node.get("id")]
    assert len(ids) == len(set(ids)) and not list(card.iter("style"))
    assert {use.get("href")[1:] for use in card.iter("use")} <= set(ids)


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax: ax.plot([0, 1], color="navy"),
        lambda ax: ax.bar([0, 1], [1, 2], color=["black", "white"]),
        lambda ax: ax.imshow([[0, 1]]),
        lambda ax: ax.scatter([0, 1, 2], [0, 1, 2], c=[0, 1, 2], cmap="Greys"),
    ],
)
def test_a_figure_with_colours_of_its_own_keeps_them_all(draw, book_style):
    fig, ax = plt.subplots()
    draw(ax)
    page = html(inline_svg(fig, ""))
    assert "var(--" not in page and "fill: #ffffff" in page


def test_zones_have_tooltips_in_the_page_and_no_links_in_a_file(book_style, tmp_path):
    city, (fig, ax) = adlib.datasets.manhattan(), plt.subplots()
    plots.city(city, np.arange(61), ax=ax)
    page = html(inline_svg(fig, ""))
    assert set(re.findall("<title>(.*?):", page)) == set(city.locations) and "var(--high)" in page
    fig.savefig(tmp_path / "map.svg")
    assert "<a " not in page + (tmp_path / "map.svg").read_text("utf-8")


def test_names_stay_text_on_axes():
    name, (fig, ax) = r"<b>$\oops$", plt.subplots()
    net = Network.from_arcs([(name, "B", 1, 1)])
    plots.city(net, [0, 1], title=name, scale=plots.Scale(name, 0, 0, 1), names=[name], ax=ax)
    page = html(inline_svg(fig, ""))
    assert "<b>" not in page and page.count(r"&lt;b&gt;$\oops$</text>") == 3


def test_print_gets_a_pdf_for_each_figure_and_then_the_caption(notebook, monkeypatch):
    monkeypatch.setenv("ADLIB_MEDIUM", "print")
    plt.subplots(), plt.subplots()
    plots.show(caption="50% off")
    assert [list(bundle) for bundle in notebook[:2]] == [["application/pdf"]] * 2
    assert notebook[2:] == [{"text/markdown": r"*50\% off*"}]


def test_show_with_no_figure_says_what_to_do():
    with pytest.raises(ValueError, match="in place of plt.show"):
        plots.show(caption="Nothing.")

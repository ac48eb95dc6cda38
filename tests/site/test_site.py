"""The built site, as a reader with no kernel meets it."""

import gzip
import json
import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from accessibility import serious_findings, simplify_text
from bs4 import BeautifulSoup
from layout import (
    CENTRE,
    CHOSEN_AND_SAID,
    INSIDE_ZONES,
    LABEL_FAULTS,
    SHAPES,
    TAB_STOPS_SET,
    UNFOLD,
    WIDE_EQUATIONS,
)
from playwright.sync_api import expect

import adlib

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
DESKTOP = {"viewport": {"width": 1400, "height": 900}, "color_scheme": "light"}
PHONE = {"viewport": {"width": 375, "height": 800}, "color_scheme": "dark"}


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module", autouse=True)
def built():
    assert (SITE / "index.html").exists(), "Run `make book` first; `make test` does so itself."


@pytest.fixture(scope="module")
def site():
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def source(name):
    return (SITE / f"{name}.html").read_text("utf-8")


@cache
def parsed(name):
    return BeautifulSoup(source(name), "html.parser")


def settle(page):
    """Wait for the mathematics, and unfold the proofs and solutions."""
    page.evaluate("window.MathJax?.startup?.promise")
    page.add_style_tag(content="* { transition: none !important; }")
    page.evaluate(UNFOLD)


def switch_to(page, viewport, color_scheme):
    page.set_viewport_size(viewport)
    page.emulate_media(color_scheme=color_scheme)
    expect(page.locator("html")).to_have_attribute("data-theme", color_scheme)
    page.wait_for_function(TAB_STOPS_SET)


@pytest.mark.browser
@pytest.mark.parametrize("name", PAGES)
def test_a_page_on_a_desktop_and_on_a_phone_in_the_dark(name, site, turn_to):
    page = turn_to(f"{site}/{name}.html", **PHONE)  # once, for typesetting is slow
    settle(page)
    assert page.evaluate("document.querySelector('mjx-merror') === null")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate(WIDE_EQUATIONS) == []
    simplify_text(page)

    switch_to(page, **DESKTOP)
    assert not re.search(r"\|[-—]+\|", page.inner_text("article.bd-article")), "a raw table"
    assert page.evaluate(LABEL_FAULTS) == []
    work_the_sliders(page)
    assert serious_findings(page) == []

    switch_to(page, **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert serious_findings(page) == []
    assert page.url == f"{site}/{name}.html" and page.faults == []


def work_the_sliders(page):
    # By handles, since a locator would search the whole page again at each step.
    for explorer in page.query_selector_all(".adlib-explorer"):
        sliders = explorer.query_selector_all("input[type=range], select")
        assert len(sliders) > 0
        for slider in sliders:
            start, pictures = slider.input_value(), set()
            for key in ("Home", "End"):
                slider.press(key)
                pictures.add(explorer.evaluate(SHAPES))
                assert explorer.get_attribute("data-verdict") in ("holds", "outside", "none")
            assert len(pictures) == 2, slider.get_attribute("aria-label")
            last = int(slider.input_value())
            slider.press("ArrowLeft")  # the theme would turn the page
            assert int(slider.input_value()) == last - 1
            (slider.fill if slider.get_attribute("type") else slider.select_option)(start)


@pytest.mark.browser
def test_one_pale_word_a_nameless_picture_and_a_collision_would_be_noticed(site, turn_to):
    page = turn_to(f"{site}/chapters/01-model.html", **DESKTOP)
    page.evaluate("""() => {
      document.querySelectorAll("article p strong")[3].style.color = "#ccc";
      const picture = document.querySelector("svg.still");
      picture.removeAttribute("aria-label");
      picture.querySelector("text").after(picture.querySelector("text").cloneNode(true));
    }""")
    assert [fault.split(":")[0] for fault in page.evaluate(LABEL_FAULTS)] == ["collide"]
    assert {rule for rule, _ in serious_findings(page)} == {"color-contrast", "svg-img-alt"}


@pytest.mark.browser
def test_a_pale_kind_of_word_in_code_would_be_noticed(site, turn_to):
    page = turn_to(f"{site}/chapters/formats.html", **DESKTOP)
    page.add_style_tag(content="pre span.kn { color: #ddd !important; }")
    assert {rule for rule, _ in serious_findings(page)} == {"color-contrast"}


@pytest.mark.browser
def test_the_front_page_works_from_a_file(visit):
    page = visit((SITE / "index.html").as_uri())
    explorer = page.locator('[data-result="manhattan"][data-ready]')
    expect(explorer.locator("path[data-place]")).to_have_count(2 * 61)
    explorer.get_by_role("slider", name="Ad revenue").press("End")
    expect(explorer).to_contain_text(adlib.explore("manhattan").scene(ad=0.8).headline)
    explorer.locator('[data-place="Central Park"]').last.click()
    expect(explorer).to_contain_text(
        adlib.explore("manhattan").scene(ad=0.8, place="Central Park").headline
    )
    assert page.faults == []


def test_the_front_page_holds_a_checked_scene_for_every_zone_and_ad():
    data = parsed(TOC["root"]).select_one('[data-result="manhattan"] + script').string
    (ads, zones), scenes = json.loads(data)
    table = scenes["table"]
    assert tuple(zones["texts"]) == adlib.datasets.manhattan().locations
    outcomes = [table[table[root][1][1]] for root in scenes["roots"]]
    assert outcomes == ["holds"] * 61 * len(ads["texts"]) and not re.search(r"\bnan\b", data)


@pytest.mark.browser
@pytest.mark.parametrize("touch", [False, True], ids=["mouse", "finger"])
def test_each_zone_takes_the_advertiser_and_the_map_holds_still(touch, site, visit):
    screen = PHONE | {"has_touch": True, "is_mobile": True} if touch else DESKTOP
    page = visit(f"{site}/{TOC['root']}.html", **screen)
    explorer = page.locator('[data-result="manhattan"][data-ready]')
    explorer.locator("svg").first.evaluate(CENTRE)
    # Found once, so that a map that moves under the finger would fail.
    zones = explorer.evaluate(INSIDE_ZONES)
    assert len(zones) == 2 * 61
    for zone, x, y in zones[61:] if touch else zones[:61]:
        (page.touchscreen.tap if touch else page.mouse.click)(x, y)
        chosen, said = explorer.evaluate(CHOSEN_AND_SAID)
        assert chosen == zone and said.startswith(f"{zone}: Rides")
    assert page.faults == []


@pytest.mark.browser
def test_a_slider_changes_the_verdict(site, turn_to):
    explorer = turn_to(f"{site}/chapters/04-resistances.html").locator('[data-result="3.3"]')
    expect(explorer).to_have_attribute("data-verdict", "holds")
    explorer.get_by_role("slider").press("End")
    expect(explorer).to_have_attribute("data-verdict", "outside")
    expect(explorer).to_contain_text("Outside")


@pytest.mark.browser
def test_with_scripts_off_an_explorer_is_a_still_with_a_caption(site, visit):
    page = visit(f"{site}/chapters/04-resistances.html", java_script_enabled=False)
    explorer = page.locator('[data-result="3.3"]')
    expect(explorer.locator("svg").first).to_be_visible()
    expect(explorer).to_contain_text(adlib.explore("3.3").caption)
    assert explorer.locator("input").count() == 0


@pytest.mark.browser
def test_the_menu_opens_on_a_phone(site, turn_to):
    page = turn_to(f"{site}/chapters/01-model.html", **PHONE)
    page.locator("button.primary-toggle:visible").click()
    expect(page.locator("a.reference:visible", has_text="The Laplacian")).to_be_in_viewport()


@pytest.mark.browser
def test_a_request_to_another_address_would_be_noticed(site, visit):
    page = visit(f"{site}/chapters/bibliography.html")
    elsewhere = site.replace("127.0.0.1", "localhost") + "/index.html"
    page.evaluate("address => fetch(address).catch(() => null)", elsewhere)
    assert page.faults == [f"outside request: {elsewhere}"]


def test_every_explorer_is_on_a_page():
    shown = {name for page in PAGES for name in re.findall(r'data-result="(.*?)"', source(page))}
    assert shown >= set(adlib.explorers.names())


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_light_and_its_links_lead_somewhere(name):
    assert len(gzip.compress(source(name).encode())) < 1_000_000
    for link in parsed(name).select("article a[href]"):
        url = urlsplit(link["href"])
        if url.path and not url.scheme:
            target = (SITE / name).parent / unquote(url.path)
            assert target.exists(), link
            anchor = "workbench-editor" if url.fragment.startswith("v=") else url.fragment
            assert not anchor or f'id="{anchor}"' in target.read_text("utf-8"), link


@pytest.mark.parametrize("name", PAGES)
def test_each_figure_has_its_words_and_follows_the_theme(name):
    page = parsed(name)
    assert not page.select("div.cell_output img")
    for figure in page.select(".adlib[role=figure]"):
        assert figure.select_one(".legend-text").text
        for picture in figure.select("svg"):
            assert picture["aria-label"] != "Picture" and picture.select("text")
            assert not picture.select('[style*="#"]'), "a colour from outside plots.colours"


def test_there_are_50_exercises_and_each_solution_keeps_its_prose():
    pages = [parsed(name) for name in PAGES]
    exercises = [box for page in pages for box in page.select("div.exercise")]
    solutions = [box for page in pages for box in page.select("div.solution.dropdown")]
    assert len(solutions) == len(exercises) >= 50
    assert all(box.select("section > p") for box in solutions)

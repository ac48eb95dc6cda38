"""The editor, driven by a mouse, a finger and the keys."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import adlib
from adlib import Network
from adlib.editor.widget import standalone_page

pytestmark = pytest.mark.browser

TRIANGLE = [(1, 2, 4, 1), (1, 3, 2, 2), (2, 3, 3, 1), (3, 1, 6, 2)]
PHONE = {"viewport": {"width": 375, "height": 800}, "has_touch": True, "is_mobile": True}


def assert_shows(page, arcs, cost=0.6, ads=0.0):
    payoff = adlib.optimal_prices(Network.from_arcs(arcs), cost, ads).payoff
    shown = "Number(document.querySelector('[data-workbench]').dataset.payoff)"
    page.wait_for_function(f"Math.abs({shown} - {payoff!r}) <= 1e-12 * {payoff!r}")


def spot(page, name):
    box = (
        page.get_by_role("button", name=f"Location {name}", exact=True)
        .locator("circle")
        .bounding_box()
    )
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def upload(page, content, name="city.csv"):
    data = content.encode() if isinstance(content, str) else content
    page.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": data}
    )


class Hand:
    """A mouse, or a finger by way of the browser's own touch input."""

    def __init__(self, page, touch):
        self.page, self.session = page, touch and page.context.new_cdp_session(page)

    def drag(self, start, end):
        points = np.linspace(start, end, 6).tolist()
        if not self.session:
            self.page.mouse.move(*points[0])
            self.page.mouse.down()
            self.page.mouse.move(*points[-1], steps=5)
            self.page.mouse.up()
            return
        for kind, (x, y) in zip(["touchStart", *["touchMove"] * 5], points, strict=True):
            self.session.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            )
        self.session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def tap(self, point):
        (self.page.touchscreen.tap if self.session else self.page.mouse.click)(*point.tolist())


@pytest.mark.parametrize("touch", [False, True])
def test_a_city_is_drawn_moved_edited_and_undone(bench, touch):
    page = bench(**(PHONE if touch else {}))
    hand = Hand(page, touch)
    page.get_by_label("Start from").select_option("blank")
    for _ in range(3):
        press(page, "Add location")
    enter(page, "Name", "Zoo")
    page.evaluate("scrollTo(0, 0)")
    before = spot(page, "Zoo")
    goal = (before + spot(page, 1)) / 2
    hand.drag(before, goal)
    assert spot(page, "Zoo") == pytest.approx(goal, abs=2) and page.evaluate("scrollY") == 0
    press(page, "Undo")
    assert spot(page, "Zoo") == pytest.approx(before, abs=0.5)

    press(page, "Draw arc")
    hand.drag(spot(page, 1), spot(page, 2))
    expect(page.locator("[data-why]")).to_contain_text("no way back")
    press(page, "Draw arc")
    hand.tap(spot(page, 2))
    hand.tap(spot(page, "Zoo"))
    press(page, "Draw arc")
    hand.drag(spot(page, "Zoo"), spot(page, 1))
    ring = [(1, 2, 1, 1), (2, 3, 1, 1), (3, 1, 1, 1)]
    assert_shows(page, ring)

    hand.tap((spot(page, 1) + spot(page, 2)) / 2)
    enter(page, "Demand", "2,5")
    enter(page, "Ad revenue of Zoo → 1", "0.3")
    enter(page, "Cost", "0.5")
    edited = [(1, 2, 2.5, 1), *ring[1:]], 0.5, [0, 0, 0.3]
    assert_shows(page, *edited)
    page.evaluate("scrollTo(0, 0)")
    hand.tap(spot(page, 2))
    press(page, "Delete location")
    assert_shows(page, [(3, 1, 1, 1)])
    press(page, "Undo")
    assert_shows(page, *edited)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_finger_off_the_places_scrolls_the_page(bench):
    page = bench(**PHONE)
    start = spot(page, 1) + [10, -120]
    Hand(page, touch=True).drag(start, start - [0, 150])
    page.wait_for_function("scrollY > 50")


def test_by_the_keys_alone(bench):
    page = bench()

    def tab_to(name):
        target = page.get_by_role("button", name=name, exact=True).or_(
            page.get_by_label(name, exact=True)
        )
        for _ in range(150):
            if target.first.evaluate("node => node === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail(f"The Tab key never reaches {name}.")

    for name in ("Add location", "Draw arc", "Location 4", "Location 1", "Add the way back"):
        tab_to(name)
        page.keyboard.press("Enter")
    tab_to("Demand")
    for key in ("5", "Tab", "3", "Tab"):
        page.keyboard.press(key)
    wider = [*TRIANGLE, (4, 1, 4, 2), (1, 4, 5, 3)]
    assert_shows(page, wider)
    tab_to("Slide the ad")
    page.keyboard.press("ArrowRight")
    assert_shows(page, wider, ads={(1, 4): 0.05})

    tab_to("Location 4")
    before = spot(page, 4)
    page.keyboard.press("ArrowDown")
    assert (spot(page, 4) - before).round() == pytest.approx([0, 9], abs=2)
    page.keyboard.press("Delete")
    assert_shows(page, TRIANGLE)
    page.keyboard.press("Control+z")
    assert_shows(page, wider, ads={(1, 4): 0.05})
    page.keyboard.press("Control+y")
    assert_shows(page, TRIANGLE)


def test_an_arc_is_explained_and_the_verdicts_follow(bench):
    page = bench()
    press(page, "2 → 3")
    why, verdicts = page.locator("[data-why]"), page.locator("[data-check]")
    expect(why).to_contain_text("Why it costs 0.760")
    for line in ("price0.800", "location 2−0.020", "location 3−0.020", "time0.760"):
        expect(why).to_contain_text(line)
    expect(why).to_contain_text("1 → 3+0.075")
    expect(verdicts).to_contain_text(["Holds"] * 3)
    press(page, "Show these in the picture")
    expect(page.locator("svg.city")).to_contain_text("−0.15")
    page.get_by_label("Slide the ad").press("End")
    expect(verdicts).to_contain_text(["1 → 3 is closed", "Outside", "Holds"])
    expect(page.locator(".totals")).to_contain_text("1 of 4")


def test_what_is_refused_leaves_the_work_as_it_was(bench):
    page, header = bench(), "origin,destination,demand,travel_time\n"
    enter(page, "Demand of 1 → 2", "5")
    work, alert = [(1, 2, 5, 1), *TRIANGLE[1:]], page.get_by_role("alert")
    page.wait_for_url("**/*city=*")
    link = page.url

    def rename():
        press(page, "Location 1")
        enter(page, "Name", "2")

    for step, message in [
        (lambda: enter(page, "Cost", "1"), "cost is “1”.*below 1"),
        (lambda: enter(page, "Demand of 1 → 2", "1,250"), "Write 1250 or 1.250"),
        (rename, "already a “2”"),
        (lambda: upload(page, header + "A,B,1,1\nB,A,x,1"), "city.csv: Row 3: The demand"),
        (lambda: upload(page, (header + "Genève,B,1,1").encode("cp1252")), "Row 2.*CSV UTF-8"),
        (lambda: upload(page, b"PK\3\4"), "Save it as CSV"),
        (lambda: upload(page, b" " * 8_000_001), "over 8 MB.*adlib"),
        (lambda: page.goto(link[:-9]), "damaged or cut short"),
    ]:
        step()
        expect(alert).to_contain_text(re.compile(message))
        expect(alert).to_be_in_viewport()
        assert_shows(page, work)
    expect(page.get_by_label("Demand of 1 → 2")).to_have_value("5")
    assert page.url == link


def test_an_answer_that_is_not_certified_is_not_shown(bench):
    page = bench()
    enter(page, "Ad revenue of 1 → 2", "1e200")
    expect(page.locator(".problem")).to_contain_text("cannot certify")
    assert page.locator("[data-workbench]").get_attribute("data-payoff") is None
    press(page, "Undo")
    assert_shows(page, TRIANGLE)


def test_a_file_a_link_and_what_is_saved(bench, tmp_path):
    page, odd = bench(), "<img src=x onerror=alert(1)>"
    text = f"Von Hand\nfrom;to;trips;time;ad_revenue;note\n{odd};=A1;3;1,5;0,4\n"
    text += f"=A1;{odd};1;1,5\nC;C;1;1"
    upload(page, text.encode("utf-16"))
    shuttle = [(odd, "=A1", 3, 1.5), ("=A1", odd, 1, 1.5)], 0.6, [0.4, 0]
    assert_shows(page, *shuttle)
    expect(page.get_by_role("alert")).to_contain_text("from row 5. Columns that are not used: note")
    assert page.locator("img").count() == 0

    press(page, "Copy link")
    expect(page.get_by_role("alert")).to_contain_text("link is")
    other = bench("#" + page.url.split("#")[1])
    assert_shows(other, *shuttle)
    for button, name in (("Save CSV", "city.csv"), ("Save picture", "city.svg")):
        with other.expect_download() as download:
            press(other, button)
        download.value.save_as(tmp_path / name)
    again = adlib.workbench(adlib.read_network(tmp_path / "city.csv"))
    assert again.network.arcs == ((odd, "=A1"), ("=A1", odd)) and list(again.ad_revenue) == [0.4, 0]
    words = list(ElementTree.parse(tmp_path / "city.svg").getroot().itertext())
    assert {"=A1", "0.85", "0.55"} <= set(words) and "var(" not in (
        tmp_path / "city.svg"
    ).read_text()
    other.goto((tmp_path / "city.svg").as_uri())
    assert len(Image.open(io.BytesIO(other.screenshot())).getcolors(1 << 16)) > 50


def test_an_opened_file_has_a_receipt(bench):
    page = bench()
    upload(page, "to,from,Trips,travel_time_min,Ad\nQuay,Mill,1220,12,0.4\nMill,Quay,10,15,0")
    expect(page.get_by_role("alert").locator("span")).to_have_text(
        "city.csv: 2 locations. Columns: origin from “from”, destination from “to”, demand from "
        "“Trips”, travel time from “travel_time_min”, ad revenue from “Ad”. "
        "Busiest arc: 1,220 trips from Mill to Quay, travel time 12."
    )


def test_a_network_from_python_has_a_receipt(visit, tmp_path):
    (tmp_path / "city.csv").write_text("from,to,trips,time,ad\nA,B,3,1,0.4\nB,A,1,1,0")
    made = adlib.workbench(adlib.read_network(tmp_path / "city.csv"))
    (tmp_path / "page.html").write_text('<meta charset="utf-8">' + standalone_page(made), "utf-8")
    alert = visit((tmp_path / "page.html").as_uri()).get_by_role("alert")
    expect(alert).to_contain_text("3 trips from A to B")
    expect(alert).to_contain_text("Ads at the start: from the column 'ad'.")


def test_the_largest_city_and_one_more_location(bench):
    page, net = bench(), adlib.examples.random_city(120, imbalance=1)
    upload(page, net.to_frame().to_csv(index=False))
    assert_shows(page, net.to_frame().values.tolist())
    expect(page.locator("[data-ranking=arc] li").first).to_contain_text(
        "{} → {}".format(*adlib.select_arc(net, 0.4).choice), timeout=60_000
    )
    press(page, "Add location")
    expect(page.get_by_role("alert")).to_contain_text("stops at 120 locations")
    page.wait_for_url("**/*city=*")
    page.reload()
    assert_shows(page, net.to_frame().values.tolist())


def test_delete_removes_the_arc_that_was_just_drawn(bench):
    page = bench()
    press(page, "Location 1")  # which has no part in the arc
    press(page, "Draw arc")
    for end in (3, 2):
        page.mouse.click(*spot(page, end).tolist())
    assert_shows(page, [*TRIANGLE, (3, 2, 3, 1)])
    expect(page.locator(".totals")).to_contain_text("(+0.")
    page.keyboard.press("Delete")
    assert_shows(page, TRIANGLE)


def test_the_keys_browse_a_menu_until_enter(bench):
    page = bench()
    page.get_by_label("Start from").focus()
    for _ in range(3):
        page.keyboard.press("ArrowDown")
    assert_shows(page, TRIANGLE)
    page.keyboard.press("Enter")
    assert_shows(page, adlib.examples.grid().to_frame().values.tolist())
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.get_by_label("Go to a location").press(key)
    expect(page.get_by_label("Name")).to_have_value("2")
    expect(page.get_by_label("What is selected")).to_be_focused()


def test_the_address_survives_a_heading_and_back_undoes_a_new_start(bench):
    page = bench()
    enter(page, "Demand of 1 → 2", "5")
    page.wait_for_url("**/*city=*")
    link, work = page.url, [(1, 2, 5, 1), *TRIANGLE[1:]]
    page.reload()
    assert_shows(page, work)
    page.evaluate("location.hash = 'by-keyboard'")
    page.wait_for_url(link)
    page.get_by_label("Start from").select_option("shuttle")
    page.wait_for_url("**/*example=shuttle")
    page.go_back()
    assert_shows(page, work)


def test_a_refusal_outlasts_the_click_that_caused_it(bench):
    page = bench()
    page.get_by_label("Demand of 1 → 2").fill("1,200")
    press(page, "Save CSV")
    expect(page.get_by_role("alert")).to_contain_text(re.compile("could be thousands.*Saved"))


def test_manhattan_on_a_phone(bench):
    page = bench("#v=1&example=manhattan", **PHONE)
    start = spot(page, "Midtown Center")
    Hand(page, touch=True).drag(start, start - [0, 150])
    page.wait_for_function("scrollY > 50")
    expect(page.get_by_role("button", name="Undo")).to_have_attribute("aria-disabled", "true")
    page.locator("[data-ranking=arc] button").first.click()
    expect(page.get_by_text("Why it costs")).to_be_in_viewport()
    assert page.get_by_label("The arcs").last.evaluate("box => box.scrollWidth <= box.clientWidth")


def test_the_page_holds_still_while_the_ranking_is_found_again(bench):
    page = bench("#v=1&example=manhattan")
    expect(page.locator("[data-ranking=arc] li")).to_have_count(5, timeout=60_000)
    busy, before, during = page.evaluate("""() => {
      const list = document.querySelector("[data-ranking=arc]"), before = list.offsetHeight;
      const cost = document.querySelector("input[aria-label=Cost]"), now = performance.now;
      let clock = 0;
      performance.now = () => (clock += 1000);  // so that the search runs out of time at once
      cost.value = "0.5";
      cost.dispatchEvent(new Event("change"));
      performance.now = now;
      return [list.ariaBusy, before, list.offsetHeight];
    }""")
    assert busy == "true" and during == before

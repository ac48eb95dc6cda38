"""One corpus of files goes through the workbench's reader and through adlib's."""

import base64
import re
import warnings
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pytest
from corpus import damaged_file, generated_file

import adlib
from adlib.editor import page

pytestmark = pytest.mark.browser

OPEN = """(js, data) => {
  const bytes = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
  const { city, notes } = js.readCsv(js.decode(bytes.buffer));
  return { city: js.pack(city), notes };
}"""

# Each kind of doubt, by words that both readers have for it.
DOUBTS = {
    "a column": "passed over|only partly matches|not read as the ads",
    "rounded ids": "a spreadsheet has rounded",
    "named as a total": "was read as a place",
    "a sum": "the sum of all the others",
    "spelt alike": "were read as two places",
    "a long time": "code for no path",
    "no cycle": "No arc can run",
    "a clock": "may be the time of day",
    "loops": "from a place to itself",
}


class Reading(NamedTuple):
    places: set[str]
    arcs: dict[tuple[str, str], tuple[float, float, float]]
    doubts: set[str]


def reading_of(city, messages):
    places = [name for name, _, _ in city["places"]]
    arcs = {}
    for tail, head, demand, time, ad in city["arcs"]:
        arcs[places[tail], places[head]] = (demand, time, ad if demand else 0)
    return Reading(set(places), arcs, set(map(kind_of, messages)))


def kind_of(message):
    """A message of no known kind stands for itself, and so matches none from the other reader."""
    return next((kind for kind, words in DOUBTS.items() if re.search(words, message)), message)


@pytest.fixture
def read_both(run, tmp_path, monkeypatch):
    """For each file, what the browser and Python make of it: a Reading, or a refusal's words.

    If the browser refuses there is nothing to compare, so Python's is None.
    """
    # Examples and layouts would take most of the time.
    monkeypatch.setattr(page, "EXAMPLES", {})
    monkeypatch.setattr(page, "by_travel_time", page.in_a_circle)

    def in_python(data):
        (tmp_path / "city.csv").write_bytes(data)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", adlib.AdlibWarning)
            try:
                bench = adlib.workbench(adlib.read_network(tmp_path / "city.csv"))
            except ValueError as error:
                return str(error)
        bench.close()
        ours = [one for one in caught if one.category is adlib.AdlibWarning]
        return reading_of(bench._city, [str(one.message) for one in ours])

    def in_browser(result):
        if "refused" in result:
            return result["refused"]
        doubts = [note for note in result["notes"] if not note.startswith("Columns that are not")]
        return reading_of(result["city"], doubts)

    def read(files):
        results = run(OPEN, [base64.b64encode(data).decode() for data in files])
        return [
            (browser, in_python(data) if isinstance(browser, Reading) else None)
            for data, browser in zip(files, map(in_browser, results), strict=True)
        ]

    return read


def agreed_readings(files, outcomes):
    """The readings of the files that neither refuses, which must be the same from both.

    The browser has every doubt that Python has, and seldom one more.
    """
    readings, with_more_doubts = [], []
    for data, (browser, python) in zip(files, outcomes, strict=True):
        if isinstance(browser, Reading) and isinstance(python, Reading):
            assert (browser.places, browser.arcs) == (python.places, python.arcs), data
            assert browser.doubts >= python.doubts, data
            readings.append(python)
            if browser.doubts != python.doubts:
                with_more_doubts.append(data)
    assert len(with_more_doubts) <= 0.05 * len(readings), with_more_doubts
    return readings


def shuttle(first, second, time=1, ad=0, doubts=()):
    arcs = {(first, second): (3, time, ad), (second, first): (1, time, 0)}
    return Reading({first, second}, arcs, set(doubts))


def test_files_on_which_the_readers_could_part(read_both):
    paths = sorted((Path(__file__).parent / "files").glob("*.csv"))
    files = [path.read_bytes() for path in paths]
    outcomes = read_both(files)
    agreed_readings(files, outcomes)
    found = {path.stem: outcome for path, outcome in zip(paths, outcomes, strict=True)}

    for name, right in {
        "adcol-ad": shuttle("A", "B", ad=0.4),
        "adcol-Ad-revenue": shuttle("A", "B", ad=0.4),
        "hdr-id": shuttle("A", "B"),
        "hdr-pickup": shuttle("A", "B"),
        "label-float": shuttle("1", "2"),
        "utf16-nobom-ascii": shuttle("Zurich", "Geneve", time=1.5),
    }.items():
        assert found.pop(name) == (right, right)

    for name, doubt in {
        "footer-total2": "named as a total",
        "label-case": "spelt alike",
        "label-nbsp": "spelt alike",
    }.items():
        assert all(doubt in reading.doubts for reading in found.pop(name))

    for name, words in {
        "hdr-count": "Two columns give demand. Rename “count” or “demand_per_hour”",
        "hdr-start-end": "Two columns give origin. Rename “pickup” or “start”",
        "hdr-time-of-day": "Two columns give travel_time. Rename “time” or “travel_time_min”",
        "label-nl": "“Main St” is written in two ways, one with a line break",
        "thou-de-commadelim2": "“1.250” could be 1250 or 1.25, since row 2 has “1,5”",
    }.items():
        assert words in found.pop(name)[0]
    assert not found


def test_generated_files_are_read_alike_or_refused(read_both):
    files = [generated_file(seed) for seed in range(500)]
    files += [f"from,to,trips,time\nA,B,3,{t}\nB,A,1,{t}".encode() for t in (2019, 1730, 1731)]
    readings = agreed_readings(files, read_both(files))
    assert len(readings) > 250
    assert sum(not reading.doubts for reading in readings) > 150
    doubts = Counter(doubt for reading in readings for doubt in reading.doubts)
    assert doubts.keys() == DOUBTS.keys()


def test_a_plain_file_still_opens_beside_a_column_that_could_be_a_rival(read_both):
    tops = ["from,to,trips,time,boardings", "from,to,trips,time,wait_time"]
    tops += ["origin,destination,demand,time,count", "from,to,Trips (thousands),time,km"]
    tops += ["from,to,count,time,ridership", "from,to,trips,time,pax", "from,to,trips,min,max"]
    files = [f"{top}\nA,B,3,1,7\nB,A,1,1,8".encode() for top in tops]
    right = shuttle("A", "B", doubts=["a column"])
    assert read_both(files) == [(right, right)] * len(files)


def test_names_beside_ids_are_no_doubt_in_either(read_both):
    file = b"origin,origin_name,destination,trips,time\nA,Mill,B,3,1\nB,Quay,A,1,1"
    assert read_both([file]) == [(shuttle("A", "B"),) * 2]


def test_damaged_files_are_read_alike_or_refused(read_both):
    files = [damaged_file(seed) for seed in range(400)]
    outcomes = read_both(files)
    assert len(agreed_readings(files, outcomes)) > 50
    refusals = [browser for browser, _ in outcomes if isinstance(browser, str)]
    assert len(refusals) > 150
    assert all(words.startswith(("Row ", "It has no arcs")) for words in refusals)

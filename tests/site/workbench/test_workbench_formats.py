"""The CSV files and the links of the workbench, sound and damaged."""

import base64
import csv
import io
import json
import zlib
from pathlib import Path

import numpy as np
import pytest

import adlib
from adlib.editor.page import EXAMPLES, packed

pytestmark = pytest.mark.browser

NAMES = ["007", "7", "NA", "Zürich", "Old Town, East", 'The "Loop"', "a;b", "<b>", "$x$", "=1+1"]
NAMES += ["+A", "-2", "@home", "1-2", "春熙路", "🚕", "__proto__", "'quoted", "a|b", "origin"]
HEADER = "origin,destination,demand,travel_time"
READ = "(js, text) => js.pack(js.readCsv(text).city)"
STORED = json.loads((Path(__file__).parent / "links-version-1.json").read_text("utf-8"))


def random_city(seed):
    rng = np.random.default_rng(seed)
    names = rng.permutation(NAMES)[: rng.integers(2, 12)].tolist()
    n = len(names)
    pairs = {(k, k + 1) for k in range(n - 1)}
    extra = {(i, j) for i, j in rng.integers(n, size=(12, 2)).tolist() if i != j} - pairs
    arcs = [[*pair, *(10 ** rng.uniform(-8, 8, 3)).tolist()] for pair in (*sorted(pairs), *extra)]
    places = [[name, *rng.normal(size=2).tolist()] for name in names]
    return {"cost": 0.6, "bid": 0.4, "places": places, "arcs": arcs}


def rows_of(city):
    return [[city["places"][i][0], city["places"][j][0], *rest] for i, j, *rest in city["arcs"]]


def damaged(text, rng, letters):
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(text) + 1)
        new = "".join(rng.choice(list(letters), rng.integers(3)))
        text = text[:at] if rng.random() < 0.2 else text[:at] + new + text[at + rng.integers(3) :]
    return text


@pytest.mark.filterwarnings("ignore::adlib.AdlibWarning")  # these cities are far from real
def test_a_saved_file_is_read_back_here_and_by_adlib(run, tmp_path):
    cities = [*map(random_city, range(100))]
    texts = run("(js, data) => js.writeCsv(js.unpack(data))", cities)
    assert run(READ, texts) == cities
    for city, text in zip(cities, texts, strict=True):
        (tmp_path / "city.csv").write_bytes(text.encode())
        table = adlib.read_network(tmp_path / "city.csv").to_frame()
        assert table.iloc[:, :5].values.tolist() == rows_of(city)
        names = [cell for row in csv.reader(io.StringIO(text)) for cell in row[:2]]
        assert not any(name.strip().startswith((*"=+-@", "007", "1-2")) for name in names)


def test_a_saved_name_keeps_its_point_zero(run):
    places = [["1.0", 0, 0], ["2.0", 1, 1]]
    city = {"cost": 0.6, "bid": 0.4, "places": places, "arcs": [[0, 1, 1.125, 1, 0]]}
    assert run(READ, run("(js, data) => js.writeCsv(js.unpack(data))", [city])) == [city]


def test_a_file_as_people_save_it(run):
    cities, texts = [], []
    for seed in range(200):
        rng, city = np.random.default_rng(seed), random_city(seed)
        delimiter, mark, end = (
            rng.choice(x) for x in (list(",;\t"), list(".,"), ["\n", "\r\n", "\r"])
        )
        header = [[*HEADER.split(","), "ad_revenue"], ["From", "To", "Trips", "Time (min)", "Ad"]]
        rows = [
            [i, j, *(repr(x).replace(".", mark) for x in rest)] for i, j, *rest in rows_of(city)
        ]
        order = rng.permutation(5)
        rows = [[" " * (seed % 2) + row[k] for k in order] for row in (header[seed % 3 > 0], *rows)]
        rows.insert(rng.integers(len(rows)), [""] * rng.integers(6))
        text = io.StringIO()
        title = [["A survey, 2024"]] * (seed % 5 == 0)
        csv.writer(text, delimiter=delimiter, lineterminator=end).writerows(title + rows)
        cities.append(city)
        texts.append(
            "\ufeff" * (seed % 4 == 0) + text.getvalue()[: -len(end) if seed % 7 else None]
        )
    assert [*map(rows_of, run(READ, texts))] == [*map(rows_of, cities)]


def test_a_bad_file_names_its_row_and_the_fix(run):
    cases = {
        "": "Row 1: There is no column origin. Start the file with",
        "from,to,trips\nA,B,1": "Row 1: There is no column travel_time",
        f"{HEADER},demand\nA,B,1,1,1": "Row 1: Two columns give demand. Rename",
        HEADER: "It has no arcs. Add",
        f"{HEADER}\n\nA,B,many,1": "Row 3: The demand is “many”. Give a number of 0 or more",
        f"{HEADER}\nA,B,1,0": "Row 2: The travel time is “0”. Give a number above 0",
        f"{HEADER}\nA,B,1": "Row 2: The travel time is blank",
        f"{HEADER}\nA,B,1e999,1": "Row 2: The demand",
        f"{HEADER},ad\nA,B,1,1,-1": "Row 2: The ad revenue is “-1”",
        f"{HEADER}\nA,,1,1": "Row 2: A name is blank",
        f"{HEADER}\nA,B,1,1\nA,B,2,1": "Row 3: It repeats the arc of row 2",
        f"{HEADER}\nA,B,1,1,5": "Row 2: It has more cells",
        f'{HEADER}\nA,"B,1,1\nB,A,1,1': "Row 2: A quotation mark is not closed",
        f'{HEADER},note\nA,B,1,1,"x\nB,A,1,1,26"': "Row 2: A quotation mark is not closed",
        "from;to;trips;time\nA;B;1.250;2": "Row 2: “1.250” could be 1250 or 1.25",
        "from;to;trips;time\nA;B;1,5;2\nB;A;1.250;2": "Row 3: “1.250” has a mark other than",
        HEADER + "".join(f"\n0,{k},1,1" for k in range(1, 121)): "Row 121: The workbench stops at",
    }
    for message, found in zip(cases.values(), run(READ, list(cases)), strict=True):
        assert found["refused"].startswith(message)


def link_to(data):
    packed_bytes = zlib.compress(data if isinstance(data, bytes) else json.dumps(data).encode())
    return "#v=1&city=" + base64.urlsafe_b64encode(packed_bytes).decode().rstrip("=")


FOLLOW = "async (js, link) => js.pack(await js.readLink(link, new Map()))"


def test_links_against_zlib(run):
    cities = [*map(random_city, range(100))]
    assert run(FOLLOW, [*map(link_to, cities)]) == cities
    for city, link in zip(
        cities, run("(js, data) => js.writeLink(js.unpack(data))", cities), strict=True
    ):
        text = link.removeprefix("#v=1&city=")
        assert json.loads(zlib.decompress(base64.urlsafe_b64decode(text + "=="))) == city


def test_a_damaged_link_never_gives_another_city(run):
    rng, city = np.random.default_rng(0), random_city(0)
    results = run(FOLLOW, [damaged(link_to(city), rng, "Az09-_%&=# é") for _ in range(400)])
    assert all("refused" in found or found == city for found in results)
    assert sum("refused" in found for found in results) > 300


def test_a_link_with_any_contents_is_refused_or_is_a_sound_city(run):
    rng, cities = np.random.default_rng(0), []
    junk = [None, -1, 0.5, 99, "", "1", "length", [], {}, True, 1e300]
    for seed in range(400):
        cities.append(city := random_city(seed))
        key = rng.choice(list(city))
        owner = city
        if isinstance(city[key], list) and seed % 9:
            owner = city[key][rng.integers(len(city[key]))]
            key = rng.integers(len(owner))
        owner[key] = junk[rng.integers(len(junk))]
    results = run(FOLLOW, [*map(link_to, cities), link_to(b" " * 5_000_000), "#v=2&city=x"])
    for city, found in zip(cities, results, strict=False):
        if "refused" not in found:
            assert found == city and 0 <= city["cost"] < 1
            assert not city["arcs"] or adlib.Network.from_arcs(row[:4] for row in rows_of(found))
    assert "too much" in results[-2]["refused"] and "newer copy" in results[-1]["refused"]


@pytest.mark.parametrize("link", STORED, ids=lambda link: link[:30])
def test_links_of_version_1_open_as_they_did(bench, link):
    shown = bench(link).locator("[data-workbench]")
    assert float(shown.get_attribute("data-payoff")) == pytest.approx(STORED[link], rel=1e-9)


def test_every_example_has_a_stored_link():
    for key, (_, make) in EXAMPLES.items():
        assert STORED[f"#v=1&example={key}"] == pytest.approx(adlib.optimal_prices(make()).payoff)
        assert len(packed(make())["places"]) <= 120

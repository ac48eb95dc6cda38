"""read_network: a table as people save it gives the same network as a clean one."""

import csv
import io

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest

import adlib
from adlib.readers.files import file as files
from adlib.readers.tables import grids

HEADER = "origin,destination,demand,travel_time"
LABELS = ["007", "7", "NA", "null", "Zürich", "Old Town, East", 'The "Loop"', "a;b", "<b>", "$x$"]
NAMES = [
    ["origin", "from", "Source", "start zone", "PULocationID"],
    ["destination", "to", "Target", "end zone", "DOLocationID"],
    ["demand", "trips", "Number of trips", "riders per hour", "flow"],
    ["travel_time", "time", "Travel time (min)", "duration", "minutes"],
]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "arcs.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return adlib.read_network(path, **options)

    return read


def random_network(rng):
    pairs = [(i, j) for i in LABELS for j in LABELS if i != j]
    chosen = [pairs[k] for k in rng.permutation(len(pairs))[: rng.integers(2, 30)]]
    demand, time, bid = rng.integers(1, [[400_000], [900], [100]], (3, len(chosen))) / 100
    demand[1] = 0
    ends = zip(*chosen, strict=True)
    return adlib.Network.from_arrays(*ends, demand, time, columns={"bid": bid})


def assert_same(found, expected):
    assert found.locations == expected.locations
    pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame(), check_exact=True)


@pytest.mark.filterwarnings("ignore:.*read as cp1252")
@pytest.mark.parametrize("seed", range(100))
def test_random_dialects(read, seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    net = random_network(rng)
    delimiter, pad, case = pick(*",;\t|"), pick("", " ", "\u00a0"), pick(str, str.upper, str.lower)
    marks, style = str.maketrans(",.", pick(",.", ".,", " ,")), pick(".2f", ",.2f")
    rows = [[case(pick(*names)) for names in NAMES] + ["bid"]]
    for i, j, *numbers in net.to_frame().values:
        rows.append([i, j, *(format(x, style).translate(marks) for x in numbers)])
    order = rng.permutation(5)
    rows = [[pad + row[k] + pad for k in order] for row in rows]
    rows.insert(rng.integers(len(rows) + 1), pick([], [""] * 5))
    rows = pick([], [["Trips from the station, 2024"], []], [["Source", "a survey"]]) + rows

    text = io.StringIO()
    ending, quoting = pick("\n", "\r\n", "\r"), pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(rows)
    encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    assert_same(read(text.getvalue().encode(encoding)), net)


@pytest.mark.parametrize("seed", range(3))
def test_what_to_frame_writes_reads_back(tmp_path, seed):
    net = random_network(np.random.default_rng(seed))
    frame = net.to_frame()
    frame.to_csv(tmp_path / "a.csv")
    frame.to_csv(tmp_path / "a.tsv", sep="\t", index=False)
    frame.to_excel(tmp_path / "a.xlsx", startrow=2, startcol=1)
    duckdb.from_df(frame).write_parquet(str(tmp_path / "a.parquet"))
    for source in (frame, frame.set_index(["origin", "destination"]), *tmp_path.iterdir()):
        assert_same(adlib.read_network(source), net)


def test_every_digit_survives(read):
    net = adlib.Network.from_arcs([("A", "B", 1 / 3, 1e-7), ("B", "A", 1e22, 1.125)])
    assert_same(read(net.to_frame().to_csv()), net)


def test_a_frame_keeps_its_labels():
    net = adlib.Network.from_arcs([(1, (0, 2), 3, 1), ((0, 2), 1, 1, 1)])
    assert_same(adlib.read_network(net.to_frame()), net)


def test_further_columns(read):
    net = read("from;to;demand;time;bid;trips;code\nA;B;3;1;0,4;9;01\nB;A;1;1;;9;02\n")
    assert adlib.optimal_prices(net, ad_revenue="bid").price == pytest.approx([0.85, 0.55])
    assert list(net.to_frame().code) == ["01", "02"]
    assert list(net.demand) == [3, 1]


def test_names_that_the_caller_gives(read):
    names = {"origin": "von", "destination": "nach", "demand": "Fahrten", "travel_time": "dauer"}
    net = read("Tabelle 1\nVon,Nach,Fahrten,Dauer,demand\nA,B,3,2,9\n", columns=names)
    assert net.to_frame().to_dict("records") == [
        {"origin": "A", "destination": "B", "demand": 3, "travel_time": 2, "demand.1": 9}
    ]


def test_self_loops_are_reported(read):
    with pytest.warns(UserWarning, match="1 of 3 rows.*'A' in row 2") as caught:
        net = read(f"{HEADER}\nA,A,5,\nA,B,3,1\nB,A,0,\n")
    assert net.arcs == (("A", "B"),)
    assert caught[0].filename == __file__


def test_labels_that_look_alike(read):
    with pytest.warns(UserWarning, match="'Harbour' and 'harbour'"):
        read(f"{HEADER}\nHarbour,B,3,1\nB,harbour,1,1\n")
    assert len(read(f"{HEADER}\nCafé,B,3,1\nB,Cafe\u0301,1,1\n").locations) == 2


def test_labels_show_as_text(read):
    net = read(f"{HEADER}\n<b>,$x$,3,1\n")
    picture = adlib.plots.Figure(adlib.plots.network(net))._for_screen()["text/html"]
    for html in (net._repr_html_(), adlib.optimal_prices(net)._repr_html_(), picture):
        assert "&lt;b&gt;" in html and "<b>" not in html and "mathjax_ignore" in html


@pytest.mark.parametrize("cell, point, comma", [("1,250", 1250, 1.25), ("1.250", 1.25, 1250)])
def test_a_number_that_reads_two_ways(read, cell, point, comma):
    text = f"from;to;trips;time\nA;B;{cell};2\n"
    with pytest.raises(ValueError, match=f"{point} with decimal='.' and {comma} with decimal=','"):
        read(text)
    assert read(text, decimal=".").demand[0] == point
    assert read(text, decimal=",").demand[0] == comma
    assert read(text + "B;A;1;2,5\n").demand[0] == comma


def test_code_pages(read):
    text = f"{HEADER}\nМосква,Тверская улица,3,1\nТверская улица,Москва,1,1\n"
    with pytest.warns(UserWarning, match="cp1251.*Москва.*encoding="):
        assert read(text.encode("cp1251")).locations == ("Москва", "Тверская улица")
    polish = f"{HEADER}\nŁódź,Kraków,3,1\n".encode("cp1250")
    assert read(polish, encoding="cp1250").locations == ("Łódź", "Kraków")


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "city.xlsx"
    book.active.append(["Notes"])
    for title, demand in (("May", 3), ("June", 4)):
        sheet = book.create_sheet(title)
        sheet.append(["From", "To", "Trips", "Time"])
        sheet.append([7, 12, demand, 1.5])
        sheet["A2"].number_format = "000"
        book.save(path)
        if title == "May":
            assert adlib.read_network(path).arcs == (("007", "12"),)
    with pytest.raises(ValueError, match="'May' and 'June'.*sheet="):
        adlib.read_network(path)
    assert adlib.read_network(path, sheet="June").demand[0] == 4
    with pytest.raises(ValueError, match="sheet is 'July'"):
        adlib.read_network(path, sheet="July")


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "no column.*origin"),
        (HEADER, "no arcs"),
        ("from,to,trips\nA,B,1", "no column.*travel_time.*columns="),
        ("from,to,trips,flow,time\nA,B,1,2,3", "demand could be 'trips' or 'flow'.*columns="),
        (f"{HEADER},demand\nA,B,1,2,3", "Rename one"),
        (f"Title\n{HEADER}\n\nA,B,n/a,1", "row 4.*demand is 'n/a'"),
        (f"{HEADER}\nA,B,-1,1", "row 2.*demand is -1"),
        (f"{HEADER}\nA,B,1,", "row 2.*travel time is ''"),
        (f"{HEADER}\nA,B,1,1\nTotal,,1,", "row 3.*blank"),
        (f"{HEADER}\nA,B,1,1\nA,B,2,1", "row 3.*repeats row 2"),
        (f"{HEADER}\nA,B,1,1,5", "row 2.*more cells"),
        (f'{HEADER},note\nA,B,1,1,"see\nB,A,1,1,\n', "row 2.*quotation mark"),
        ("from;to;trips;time\nA;B;1.5;2,5", "point in '1.5' and a decimal comma in '2,5'"),
        (f"{HEADER}\nGenève,Zürich,1,1\n".encode() + b"Z\xfcrich,A,1,1", "line 3.*not utf-8"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0", "not a format"),
        (b"PK\x03\x04 and no more", "cannot be read"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_limits(read, monkeypatch):
    text = f"{HEADER}\nA,B,1,1\nB,A,1,1\n"
    monkeypatch.setattr(grids, "MOST_ROWS", 1)
    with pytest.raises(ValueError, match="2 rows; the limit is 1"):
        read(text)
    monkeypatch.setattr(files, "MOST_BYTES", 10)
    with pytest.raises(ValueError, match="MB; the limit"):
        read(text)


@pytest.mark.parametrize(
    "page, places",
    [
        ("cp1250", "Łódź,Kraków"),
        ("cp1250", "Plzeň,Třebíč"),
        ("cp1254", "Kadıköy,Beşiktaş"),
        ("cp1257", "Panevėžys,Šiauliai"),
        ("cp1252", "Genève,Málaga"),
        ("cp1252", "Århus,Gare de l’Est"),
        ("cp1252", "Opéra,Zone €€€"),
        ("cp1251", "Омск,Уфа"),
        ("gb18030", "春熙路,天府广场"),
        ("cp949", "서울,부산"),
    ],
)
def test_the_code_page_of_a_short_file(read, page, places):
    with pytest.warns(UserWarning, match=f"read as {page}"):
        assert read(f"{HEADER}\n{places},3,1\n".encode(page)).arcs == (tuple(places.split(",")),)


def test_labels_with_a_decimal_point(read):
    net = adlib.Network.from_arcs([("1.0", "1.1", 3, 1), ("2.0", "1.0", 1, 1)])
    assert_same(read(net.to_frame().to_csv()), net)
    assert read(f"{HEADER}\n1,2.0,3,1\n2,1.0,1,1\n").arcs == (("1", "2"), ("2", "1"))
    with pytest.warns(UserWarning, match="'7.0' and '7' were read as two places"):
        assert read(f"{HEADER}\n7.0,7,3,1\n7,7.0,1,1\n").locations == ("7.0", "7")


def test_a_formula_with_no_result_is_not_a_blank_bid(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "city.xlsx"
    for row in ([*HEADER.split(","), "bid"], ["B", "A", 1, 1], [], ["A", "B", 3, 1, "=C4/10"]):
        book.active.append(row)
    book.save(path)
    with pytest.raises(ValueError, match="formula in E4 has no result"):
        adlib.read_network(path)

"""Which way a matrix runs: origins=, and the headings round it."""

import pandas as pd
import pytest
from town import save, workbook

import adlib
from adlib import AdlibWarning, read_network

pytestmark = pytest.mark.filterwarnings("error")

TOP = ",Mill,Quay,Park\n"
BODY = "Mill,0,10,20\nQuay,90,0,30\nPark,80,40,0\n"
SKIM = "Mill,0,1,2\nQuay,3,0,4\nPark,5,6,0\n"
PUBLISHED = """Exit stop,Entry stop ->,,,
,Mill,Quay,Park,Exits
Mill,0,10,20,30
Quay,90,0,30,120
Park,80,40,0,120
Entries,170,50,50,270
"""


def read(text, **options):
    return read_network(save("m.csv", text), **{"travel_time": 1} | options)


def mill_to_quay(net):
    k = net.arcs.index(("Mill", "Quay"))
    return net.demand[k], net.travel_time[k]


def frame(text=TOP + BODY):
    return pd.read_csv(save("frame.csv", text), index_col=0)


def beside(heading, row):
    cells = ["", "", ""]
    cells[row] = heading
    lines = [f"{cell},{line}\n" for cell, line in zip(cells, BODY.split(), strict=True)]
    return "," + TOP + "".join(lines)


def test_exits_down_the_side():
    with pytest.raises(ValueError, match="'Entry stop ->' suggests that the origins run along"):
        read(PUBLISHED)
    with pytest.warns(AdlibWarning, match="the row 'Entries' and the column 'Exits'"):
        net = read(PUBLISHED, origins="columns")
    assert mill_to_quay(net) == (90, 1) and net.demand.sum() == 270
    assert "origins in its columns, as origins= says" in repr(net)
    assert "90 trips from Mill to Quay" in repr(net)


CORNERS = ["Exit", "Destinations", "Alighting stop", "Tap out", "Origin →"]
CORNERS += ["Origin (columns)"]
CORNERS += ["Exits", "Arrivals", "dtaz", "dzone", "head", "Destinazione", "Ziel", "Egress"]
CORNERS += ["To county", "To county \\ From county", "TO_LAD", "To (LSOA)", "Workplace (SA2)"]
CORNERS += ["Work_MSOA", "Nach/Von", "Naar \\ Van", "From county →"]
BOTH_ENDS = ["To/From", "D\\O", "to_from", "↓ To / From →", "From → / To ↓", "Entry -> / Exit"]
PLAIN = [corner + TOP + BODY for corner in ("Destination", "To zone", *BOTH_ENDS)]
PLAIN += [f"{title}\n{TOP}{BODY}" for title in (",,From", "To,From,,Total")]
PLAIN += [",Origin,March,2024\n" + TOP + BODY, beside("To", 2)]
PLAIN += ["origin" + TOP + "destination,,,\n" + BODY]


@pytest.mark.parametrize("text", PLAIN)
def test_a_plain_heading_against_the_default_is_a_question(text):
    with pytest.raises(ValueError, match="origins='columns'.*origins='rows'"):
        read(text)
    assert mill_to_quay(read(text, origins="columns")) == (90, 1)
    assert mill_to_quay(read(text, origins="rows")) == (10, 1)


TITLES = ["Origins in columns", "Rows: exit; columns: entry", "Destination-origin matrix"]
TITLES += ["Trips from column to row", "Exit stations", ",Home zone", "Off,On"]
TITLES += [",Entry station\n", ",From county", ",Von", "Origins across the top"]
LOOSE = [f"{title}\n{TOP}{BODY}" for title in TITLES]
LOOSE += [corner + TOP + BODY for corner in ("Work/Home", "Off/On", "Zone/Origin", "j/i")]
LOOSE += [corner + TOP + BODY for corner in CORNERS] + [beside("Exit", 1)]


@pytest.mark.parametrize("text", LOOSE)
def test_a_lesser_sign_is_a_warning(text):
    with pytest.warns(AdlibWarning, match="origins down the side, but.*origins='columns'"):
        assert mill_to_quay(read(text)) == (10, 1)
    assert mill_to_quay(read(text, origins="columns")) == (90, 1)


@pytest.mark.parametrize("name", ["Entries", "Total from", "Oi", "Productions", "Trips from"])
def test_the_name_of_a_row_of_totals(name):
    with pytest.warns(AdlibWarning) as caught:
        read(f"{TOP}{BODY}{name},170,50,50")
    assert any(f"{name!r} suggests that the origins" in str(w.message) for w in caught)


USUAL = ["From/To", "O-D", "Stop", "stop_id", "From->To", "Destination →", "Off peak", "Work trips"]
USUAL += ["From county", "To county →", "Trips per head", "Von", "otaz"]
USUAL = [corner + TOP + BODY for corner in [*USUAL, "Origin ↓ Destination →", "Home/Work"]]
USUAL += [
    f"{title}\n{TOP}{BODY}"
    for title in (
        "Origin-destination matrix",
        "Trips to and from the centre",
        "Source,City survey",
        "Table 1,Entry,Exit",
        "From,2024-01-01,To,2024-02-01",
        "Columns are destinations; rows are origins",
        "Top 10 origin stations",
        "Boardings across the network",
        "Origin-destination flows across London",
        ",Source: Metro",
        "East Side trips to work",
    )
]


@pytest.mark.parametrize("text", USUAL)
def test_usual_headings_pass_in_silence(text):
    assert mill_to_quay(read(text)) == (10, 1)


def test_the_receipt_says_why():
    assert "m.csv, a matrix with origins in its rows, by default" in repr(read(TOP + BODY))
    assert "rows, as the heading 'From/To' says" in repr(read("From/To" + TOP + BODY))
    assert "the sheet 'May' of m.csv" in repr(read(workbook(index=True, May=frame())))


@pytest.mark.parametrize(
    "names, origins, demand",
    [
        ({}, "columns", 90),
        ({"index": "exit"}, None, 90),
        ({"columns": "boarding stop"}, None, 90),
        ({"index": "stop_id"}, None, 10),
        ({"index": "destination"}, "rows", 10),
        ({"index": "destination"}, "columns", 90),
    ],
)
def test_a_frame(names, origins, demand):
    table = frame().rename_axis(**{"index": None} | names)
    assert mill_to_quay(read_network(table, travel_time=1, origins=origins)) == (demand, 1)


@pytest.mark.parametrize("corner, time", [("", 3), ("To/From", 3), ("From/To", 1)])
def test_times_follow_origins_unless_both_their_axes_are_named(corner, time):
    net = read(TOP + BODY, origins="columns", travel_time=save("t.csv", corner + TOP + SKIM))
    assert mill_to_quay(net) == (90, time)
    axis = "rows" if time == 1 else "columns"
    assert f"Travel times from t.csv, a matrix with origins in its {axis}" in repr(net)


def test_matrices_that_may_run_different_ways():
    with pytest.warns(AdlibWarning, match="t.csv.*'From'.*origins in the rows"):
        net = read(TOP + BODY, origins="columns", travel_time=save("t.csv", "From" + TOP + SKIM))
    assert mill_to_quay(net) == (90, 1)
    with pytest.warns(AdlibWarning, match="in the matrix of demands the origins run along the top"):
        read_network(frame("Exit" + TOP + BODY), travel_time=save("t.csv", TOP + SKIM))


def test_beside_a_list_origins_is_for_the_times():
    listed = "from,to,trips\nMill,Quay,5\nQuay,Park,2\nPark,Mill,1\n"
    net = read(listed, origins="columns", travel_time=save("t.csv", "From" + TOP + SKIM))
    assert mill_to_quay(net) == (5, 3)
    with pytest.raises(ValueError, match="it is for a matrix"):
        read(listed, origins="columns")


@pytest.mark.parametrize("corner", ["Dokąd/Skąd", "Out/In", "A\\P", "Till \\ Från"])
def test_a_corner_that_names_both_axes_in_unknown_words_is_a_doubt(corner):
    file = save("od.csv", f"{corner},A,B\nA,0,1\nB,3,0\n")
    with pytest.warns(adlib.AdlibWarning, match="does not know the words.*origins='columns'"):
        assert adlib.read_network(file, travel_time=1).demand.tolist() == [1, 3]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("corner", ["Trips/day", "veh/h", "2023/24", "Zone/Zone", "zone"])
def test_a_rate_or_a_year_in_the_corner_is_no_doubt(corner):
    file = save("od.csv", f"{corner},A,B\nA,0,1\nB,3,0\n")
    assert adlib.read_network(file, travel_time=1).demand.tolist() == [1, 3]


@pytest.mark.parametrize(
    "index, columns", [("to_county", "from_county"), ("Exits", None), ("dokąd", "skąd")]
)
def test_axis_names_that_leave_a_doubt(index, columns):
    table = frame().rename_axis(index=index, columns=columns)
    with pytest.warns(AdlibWarning, match=f"{index}.*origins='columns'"):
        assert mill_to_quay(read_network(table, travel_time=1)) == (10, 1)


@pytest.mark.parametrize("names", [("row_0", "col_0"), ("Var1", "Var2"), ("LSOA", "LSOA")])
def test_axis_names_that_leave_none(names):
    table = frame().rename_axis(index=names[0], columns=names[1])
    assert mill_to_quay(read_network(table, travel_time=1)) == (10, 1)


def test_the_receipt_quotes_what_was_not_understood():
    assert "by default; the corner 'Cel' was not understood" in repr(read("Cel" + TOP + BODY))
    net = read_network(frame("Cel" + TOP + BODY), travel_time=1)
    assert "the axis name 'Cel' was not understood" in repr(net)
    assert "understood" not in repr(read("Zone" + TOP + BODY))

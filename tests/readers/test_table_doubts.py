"""read_network says what it chose, and what it could not be sure of."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from town import save

from adlib import AdlibWarning, read_network

pytestmark = pytest.mark.filterwarnings("error")

ROWS = "\nA,B,3,2,1\nB,A,1,2,1\n"
DEMAND = "origin,destination,trips\n1,2,5\n2,1,3\n2,3,4\n3,2,1\n"
BY_HOUR = """DAY_TYPE,TIME_PER_HOUR,ORIGIN_PT_CODE,DESTINATION_PT_CODE,TOTAL_TRIPS
WEEKDAY,7,A1,B2,50
WEEKDAY,8,A1,B2,70
WEEKDAY,17,B2,A1,60
WEEKDAY,18,B2,A1,40
"""


def read(text, **options):
    return read_network(save("a.csv", text), **options)


def read_with_warnings(text, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        net = read(text, **options)
    return net, [str(warning.message) for warning in caught]


def test_the_receipt_of_a_list():
    assert repr(read("From,To,Trips,Minutes,bid" + ROWS)).split("\n  ") == [
        "Network(2 locations, 2 arcs)",
        "Read from a.csv, a list with origin from 'From', destination from 'To', "
        "demand from 'Trips' and travel_time from 'Minutes'.",
        "Further columns: 'bid'.",
        "Busiest arc: 3 trips from A to B, travel time 2.",
    ]


@pytest.mark.parametrize(
    "header, doubt",
    [
        ("from,to,demand,time,trips", "'demand' was taken for demand, and 'trips' passed over"),
        ("from,to,trips,time,weekend_trips", "'weekend_trips' passed over"),
        ("from,to,trips,travel_time,minutes", "'minutes' passed over"),
        ("from,to,trips,time,trip_seconds_peak", "'trip_seconds_peak' passed over"),
        ("origin,destination,trips,time,origin_name", "'origin_name' passed over"),
        ("from,to,trips,time,boardings", "'from' was taken for origin, and 'boardings' passed"),
        ("from_seq_no,to_seq_no,trips,time,x", "'from_seq_no'.*partly.*'to_seq_no'.*partly"),
        ("from,to,trips,time (waiting),x", "only partly matches"),
        ("from,to,count,time,ridership", "'ridership' passed over"),
        ("from,to,count,time,journeys", "'journeys' passed over"),
        ("from,to,trips,time,pax", "'pax' passed over"),
        ("from,to,trips,min,max", "'max' passed over"),
        ("from,to,trips (%),time,x", "only partly matches"),
    ],
)
def test_a_choice_is_never_silent(header, doubt):
    net, [message] = read_with_warnings(header + ROWS)
    assert re.search(doubt, message) and list(net.demand) == [3, 1]
    columns = eval(re.search(r"columns=(\{.*\})", message)[1])
    assert list(read(header + ROWS, columns=columns).demand) == [3, 1]


def test_a_last_column_that_only_partly_matches():
    with pytest.warns(AdlibWarning, match="'cancelled_trips'.*only partly"):
        read("from,to,cancelled_trips\nA,B,3\nB,A,1", travel_time=1)


@pytest.mark.parametrize(
    "header",
    [
        "pulocationid,dolocationid,riders per hour,Travel time (min),ad_revenue",
        "On Stop,Off Stop,trips,minutes,time_period",
        "tap in,tap out,trips,time,min_fare",
        "origin,destination,demand,travel_time,start_time",
    ],
)
def test_usual_names_leave_no_doubt(header):
    assert list(read(header + ROWS).travel_time) == [2, 2]


@pytest.mark.parametrize("name", ["TIME_PER_HOUR", "Time (hour of day)", "time (24h)"])
def test_an_hour_of_the_day_is_no_travel_time(name):
    text = BY_HOUR.replace("TIME_PER_HOUR", name)
    with pytest.raises(ValueError, match="travel_time=1.0"):
        read(text, repeats="sum")
    net, _ = read_with_warnings(text, repeats="sum", travel_time=1)
    assert list(net.demand) == [120, 100]


def test_a_bare_time_that_tells_rows_apart_is_in_doubt():
    text = "from,to,trips,time\nA,B,50,7\nA,B,70,8\nB,A,60,17\n"
    with pytest.warns(AdlibWarning, match="may be the time of day"):
        read(text, repeats="sum")
    assert read(text, repeats="sum", columns={"travel_time": "time"}).travel_time[1] == 17


@pytest.mark.parametrize("word", ["Infinity", "inf", "Inf", "NA"])
def test_no_time_for_a_pair_with_no_demand(word):
    listed = f"FROM;TO;VALUE\n1;2;12\n2;1;13\n2;3;22\n3;2;22\n1;3;{word}\n3;1;{word}\n"
    square = f",1,2,3\n1,0,12,{word}\n2,13,0,22\n3,{word},22,0\n"
    for skim in (listed, square):
        net = read(DEMAND, travel_time=save("skim.csv", skim))
        assert (len(net.to_frame()), net.demand.sum()) == (4, 13)
        with pytest.raises(ValueError, match=r"\('1', '3'\): the travel time"):
            read(DEMAND + "1,3,1", travel_time="skim.csv")


def test_a_code_for_no_path():
    skim = save("skim.csv", ",1,2,3\n1,0,12,999999\n2,13,0,22\n3,999999,999999,0\n")
    with pytest.warns(AdlibWarning, match=r"skim.csv.*\('3', '2'\) is 999999"):
        read(DEMAND, travel_time=skim)


@pytest.mark.parametrize("word", ["NA", "NaN", "-"])
def test_a_matrix_from_r(word):
    text = '"","A","B","C"\n"A",NA,5,2\n"B",3,NA,NA\n"C",1,4,NA\n'.replace("NA", word)
    net = read(text, travel_time=1)
    assert (len(net.arcs), net.demand.sum()) == (5, 15)


def test_ids_that_a_spreadsheet_rounded():
    text = "origin,destination,trips\n" + "2.50171E+14,2.50251E+14,3\n" * 2
    text += "2.50251E+14,2.50171E+14,5\n"
    for source in (save("a.csv", text), pd.read_csv("a.csv")):
        with pytest.warns(AdlibWarning, match="a spreadsheet has rounded"):
            read_network(source, travel_time=1, repeats="sum")


def test_like_warnings_come_as_one():
    text = "origin,destination,trips,hour,purpose,income,age,sex\n"
    text += "A,B,2,7,work,1,20,F\nA,B,3,8,shop,2,40,M\nB,A,4,17,home,1,20,F\n"
    _, [message] = read_with_warnings(text, travel_time=1, repeats="sum")
    assert "'hour'" in message and "'purpose', 'income', 'age' and 'sex'" in message


def test_labels_that_differ_only_in_case():
    path = save("a.csv", "zone,MILL,QUAY\nMill,0,5\nQuay,3,0\n")
    for source in (path, pd.read_csv(path), pd.read_csv(path, index_col=0)):
        with pytest.raises(ValueError, match="differ only in case.*'MILL' and 'Mill'"):
            read_network(source, travel_time=1)


def test_a_short_row():
    with pytest.warns(AdlibWarning, match="needs 3 cells.*row 3, 'B', has 2"):
        read(",A,B,C\nA,0,5,2\nB,3,0\nC,1,4,0\n", travel_time=1)


@pytest.mark.parametrize("delimiter", ",;\t ")
def test_the_advice_for_a_matrix_with_no_labels(delimiter):
    np.savetxt("a.csv", [[0, 3, 2], [1, 0, 5], [2, 8, 0]], delimiter=delimiter)
    with pytest.raises(ValueError, match="holds only numbers") as caught:
        read_network("a.csv", travel_time=1)
    advice = re.search(r"pd\.read_csv.*?\)", str(caught.value))[0]
    net = read_network(eval(advice, {"pd": pd, "path": "a.csv"}), travel_time=1)
    assert "8 trips from 2 to 1" in repr(net) and net.demand.sum() == 21


def test_a_subtotal_among_the_rows_of_a_pair():
    text = "from,to,mode,trips\nA,B,car,89\nA,B,bus,1\nA,B,Total,90\nB,A,car,5\n"
    _, messages = read_with_warnings(text, travel_time=1, repeats="sum")
    assert "row 4: 'mode' is 'Total'" in messages[0]


@pytest.mark.parametrize("label", ["Subtotal North", "North Total", "NA", "Unknown"])
def test_a_label_that_may_be_no_place(label):
    with pytest.warns(AdlibWarning, match=f"{label!r} was read as a place"):
        read(f"from,to,trips\nNan,{label},3\n{label},Nan,1\n", travel_time=1)


@pytest.mark.parametrize("first, second", [(2019, 2019), (700, 1730)])
def test_a_bare_time_that_holds_years_or_clock_times(first, second):
    rows = f"\nA,B,3,{first}\nB,A,1,{second}\n"
    with pytest.warns(AdlibWarning, match=f"time of day or a date.*{second}"):
        read("from,to,trips,time" + rows)
    assert list(read("from,to,trips,travel_time" + rows).travel_time) == [first, second]


def test_names_beside_ids_are_no_rivals():
    text = "origin,origin_name,destination,destination_name,trips\n"
    assert read(text + "1,Mill,2,Quay,3\n2,Quay,1,Mill,1\n", travel_time=1).locations == ("1", "2")


def test_the_header_of_a_list_from_r_is_quoted():
    with pytest.raises(ValueError, match="header reads .'', 'Var1', 'Var2', 'Freq'"):
        read('"","Var1","Var2","Freq"\n"1","A","B",3\n"2","B","A",1\n', travel_time=1)


def test_textbook_totals_that_were_rounded():
    text = "zone,A,B,C,Oi\nA,0,200,300,500\nB,400,0,100,501\nC,0,0,0,1\nDj,400,200,401,1002\n"
    net, [message] = read_with_warnings(text, travel_time=1)
    assert "the row 'Dj' and the column 'Oi'" in message and net.demand.sum() == 1000

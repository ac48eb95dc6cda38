"""Origin-destination data as planners keep it."""

import numpy as np
import pandas as pd
import pytest
from town import arcs, assert_is_the_town, matrix, save, workbook

from adlib import read_network

pytestmark = pytest.mark.filterwarnings("error")

DEMAND = ",1,2,3\n1,0,30.5,20.5\n2,10.5,0,5.5\n3,25.5,8.5,0\n"
TIME = ",1,2,3\n1,0,1.5,2\n2,1.5,0,1\n3,2,1,0\n"
LIST = "o_zone_id,d_zone_id,volume\n1,2,30\n2,1,10\n1,3,20\n3,1,25\n"


def rows(net):
    return {(i, j): (demand, time) for i, j, demand, time in net.to_frame().values[:, :4]}


def test_a_list_with_no_times():
    for source in (LIST, LIST.replace("volume", "am_peak_trips"), LIST.replace("_zone_id", "taz")):
        net = read_network(save("od.csv", source), travel_time=2)
        assert (len(net.arcs), net.demand.sum(), set(net.travel_time)) == (4, 85, {2})


def test_times_from_a_second_table_also_serve_empty_vehicles():
    frame = pd.read_csv(save("time.csv", TIME), index_col=0)
    listed = frame.stack().rename_axis(["from", "to"]).reset_index(name="skim")
    for times in ("time.csv", frame, pd.read_csv("time.csv"), listed, save("list.csv", listed)):
        net = read_network(save("od.csv", LIST), travel_time=times)
        assert len(net.arcs) == 4
        assert rows(net)["3", "1"] == (25, 2) and rows(net)["2", "3"] == (0, 1)


def test_two_matrices():
    net = read_network(save("demand.csv", DEMAND), travel_time=save("time.csv", TIME))
    assert (len(net.arcs), net.demand.sum(), rows(net)["1", "2"]) == (6, 101, (30.5, 1.5))


FORMS = {
    "plain": lambda m: m.to_csv(),
    "semicolons": lambda m: m.to_csv(sep=";", decimal=","),
    "title": lambda m: "Trips, morning peak\n\n" + m.rename_axis("From/To").to_csv(sep="\t"),
    "R": lambda m: m.to_csv(index_label=False),
    "pivot table": lambda m: "Sum of trips,destination\n" + m.to_csv(),
    "padded": lambda m: "".join(f",{line},,\n" for line in m.rename_axis("").to_csv().split("\n")),
    "names": lambda m: m.assign(name="Old Town").set_index("name", append=True).to_csv(),
    "two headers": lambda m: pd.concat({"trips": m}, axis=1).to_csv(),
    "frame with two headers": lambda m: pd.concat({"trips": m}, axis=1),
    "UTF-16": lambda m: m.to_csv(sep="\t").encode("utf-16"),
    "xlsx": lambda m: workbook(index=True, Notes=pd.DataFrame({"By": ["us"]}), Matrix=m),
    "frame": lambda m: m,
    "transposed frame": lambda m: m.T,
}


@pytest.mark.parametrize("labels", [[1, 2, 3, 40], [*"DOIJ"], ["From", "To", "Time", "007"]])
@pytest.mark.parametrize("form", FORMS)
def test_matrices_are_matched_by_name(form, labels):
    rng = np.random.default_rng(len(form))
    demand, time = rng.integers(1, 99, (2, 4, 4)) / 4

    def shuffled(values, name):
        axes = pd.Index(labels, name="origin"), pd.Index(labels, name="destination")
        frame = pd.DataFrame(values + np.diag([np.nan] * 4), *axes)
        content = FORMS[form](frame.iloc[rng.permutation(4), rng.permutation(4)])
        return content if "frame" in form else save(name, content)

    net = read_network(shuffled(demand, "demand"), travel_time=shuffled(time, "time"))
    spelt = labels if "frame" in form else [str(label) for label in labels]
    pairs = [(i, j) for i in range(4) for j in range(4) if i != j]
    assert rows(net) == {(spelt[i], spelt[j]): (demand[i, j], time[i, j]) for i, j in pairs}


@pytest.mark.parametrize("word", ["Total trips", "All", "Gesamt"])
def test_totals_are_not_places(word):
    table = arcs().pivot_table("demand", "origin", "destination", "sum", 0, True, margins_name=word)
    for part in (table, table[:-1], table.iloc[:, :-1]):
        with pytest.warns(UserWarning, match=f"as totals.*'{word}'"):
            net = read_network(save("m.csv", part.to_csv()), travel_time=matrix("travel_time"))
        assert_is_the_town(net)


def test_what_a_matrix_leaves_out_is_reported():
    with pytest.warns(UserWarning, match="1 of 3 rows.*'2' in row 3"):
        read_network(save("m.csv", DEMAND.replace("10.5,0", "10.5,7")), travel_time=1)
    pair = "from,to,trips\n1,2,5\n2,1,3"
    with pytest.warns(UserWarning, match="times for places that od.csv lacks.*'3'"):
        read_network(save("od.csv", pair), travel_time=save("t.csv", TIME))


def test_repeated_pairs():
    text = "origin,dest,count,minutes,bid\n1,2,3,10,0.4\n1,2,1,14,0.4\n2,1,2,12,\n2,1,0,50,\n"
    net = read_network(save("od.csv", text), repeats="sum")
    assert rows(net) == {("1", "2"): (4, 11), ("2", "1"): (2, 12)}
    assert net.to_frame().bid[0] == 0.4


@pytest.mark.parametrize(
    "demand, time, message",
    [
        (DEMAND.replace("5.5\n", "some\n"), TIME, r"row 3, arc \('2', '3'\): the demand is 'some'"),
        (DEMAND + "1,0,1,1\n", TIME, "row 5.*repeats row 2"),
        (DEMAND, TIME.replace("1.5,2", "1.5,"), r"t.csv, row 2, arc \('1', '3'\).*time is ''"),
        (DEMAND, TIME.replace("1.5,2", "inf,2"), r"t.csv, row 2, arc \('1', '2'\)"),
        (LIST.replace("volume", "trip_id"), TIME, "no column.*demand"),
        (LIST, LIST.replace("volume", "distance_km"), "no column.*travel_time"),
        ("Sum of trips,origin\n" + DEMAND, TIME, "origins run along the top"),
        (",,1,2\nDestination,1,0,1\n,2,3,0\n", TIME, "origins run along the top"),
        (DEMAND, LIST, "t.csv has no column.*travel_time"),
        ("0,3,2\n1,0,5\n2,8,0\n", TIME, "A matrix needs the same labels"),
        (DEMAND.replace(",1,2,3", ",X1,X2,X3"), TIME, "A matrix needs the same labels"),
    ],
    ids=range(11),
)
def test_refusals(demand, time, message):
    with pytest.raises(ValueError, match=message):
        read_network(save("d.csv", demand), travel_time=save("t.csv", time))


def test_a_matrix_that_pandas_read_with_no_header():
    frame = pd.read_csv(save("m.csv", DEMAND), header=None)
    assert read_network(frame, travel_time=1).demand.sum() == 101


def test_a_title_that_names_the_places_makes_no_matrix():
    assert_is_the_town(read_network(save("a.csv", "Zones,101,102\n" + arcs().to_csv(index=False))))

"""What trips, and the networks that are made from them, show of how they were read."""

import pandas as pd
import pytest
from town import save, trips, with_row

import adlib
from adlib.readers.trips import receipt

pytestmark = pytest.mark.filterwarnings("error")

COLUMNS = [
    "Read from town.csv.",
    "Times: start_time from 'started_at', end_time from 'ended_at'.",
    "Places: origin from 'start_station_id', destination from 'end_station_id'.",
]


def lines_of(shown):
    return [line.strip() for line in repr(shown).splitlines()[1:]]


def read(frame):
    return adlib.read_trips(save("town.csv", frame))


def test_trips_show_their_columns_and_busiest_pair():
    found = read(with_row(trips(ids={"102": "<Quay>"})))
    assert lines_of(found) == [*COLUMNS, "Busiest pair: 2 trips from 101 to <Quay>."]
    assert "2 trips from 101 to &lt;Quay&gt;" in found._repr_html_()
    assert lines_of(found.filter(hours=(9, 10)))[-1] == "Busiest pair: 1 trip from <Quay> to 101."


def test_a_pair_is_of_two_places():
    loops = trips().assign(end_station_id=lambda frame: frame.start_station_id)
    assert lines_of(read(loops)) == COLUMNS


def test_an_estimate_says_that_it_is_one(monkeypatch):
    monkeypatch.setattr(receipt, "_MOST_COUNTED", 10)
    last = lines_of(read(pd.concat([trips()[:1]] * 40)))[-1]
    assert last == "Busiest pair, going by a sample: about 40 trips from 101 to 102."


def test_a_column_that_was_not_used_is_not_shown():
    found = read(trips().assign(duration=[3, 5, 3, 3, 4, 4], start_date="2018-04-16"))
    assert lines_of(found)[:3] == COLUMNS


def test_each_layout_is_shown():
    other = trips("2018-05-16").rename(columns={"start_station_id": "from_id"})
    lines = lines_of(adlib.read_trips([save("town.csv", trips()), save("may.csv", other)]))
    assert lines[:4] == [*COLUMNS, "Read from may.csv."]
    assert lines[5].startswith("Places: origin from 'from_id'")


def test_a_network_shows_how_it_was_made():
    assert lines_of(read(with_row(trips())).to_network(slot_minutes=5)) == [
        *COLUMNS,
        "Locations: one for each id.",
        "Travel times: mean durations, in slots of 5 min.",
        "Busiest arc: 2 trips from 101 to 102, travel time 2.",
    ]
    assert "Locations: the 3 busiest ids." in lines_of(read(trips()).to_network(3))
    clustered = lines_of(read(trips(points=True)).to_network(3, seed=4))
    assert "Locations: 3 clusters of the coordinates, by k-means with seed 4." in clustered
    assert "Latitudes: origin_latitude from 'start_lat', " in "".join(clustered)


def test_a_quiet_period_is_no_alarm():
    hourly = pd.concat([trips()] * 4, ignore_index=True)
    hourly["started_at"] = pd.date_range("2018-04-16", periods=24, freq="h")
    periods = read(hourly.drop(columns="ended_at").assign(trip_minutes=10)).to_periods()
    assert lines_of(periods[23]) == [
        "Trips that start from 23:00 to 24:00.",
        "Travel times: mean durations, in slots of 10 min.",
        "Busiest arc: 1 trip from 103 to 102, travel time 1.",
    ]


def test_the_whole_day_is_inspected_once():
    one_way = read(trips().assign(end_station_id="200"))
    with pytest.warns(adlib.AdlibWarning, match="town.csv: No arc can run") as caught:
        one_way.to_periods(2)
    assert len(caught) == 1

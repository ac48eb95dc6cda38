"""Records that would give a wrong network unless a warning said so, and their harmless likes."""

import pandas as pd
import pytest
from advice import T, told
from test_trip_choices import read_with_one_warning, with_ends
from town import MINUTES, assert_is_the_town, save, trips

import adlib

pytestmark = pytest.mark.filterwarnings("error")


def headed(header):
    """The town's start, end, origin and destination. The end may be given as a duration."""
    frame = trips().set_axis(header.split(","), axis=1)
    return frame.assign(duration_min=MINUTES.values()) if "duration_min" in frame else frame


@pytest.mark.parametrize(
    "header, columns",
    [
        ("start_time,end_time,checkin_station,checkout_station", {}),
        ("time,duration_min,check_in_station,check_out_station", {}),
        ("checkin_time,duration_min,checkin_stop,checkout_stop", {"start_time": "checkin_time"}),
        (
            "checkin_time,checkout_time,checkin_station,checkout_station",
            {"start_time": "checkin_time", "end_time": "checkout_time"},
        ),
    ],
)
def test_a_check_in_may_be_the_start(header, columns):
    frame = headed(header)
    _, message = read_with_one_warning(frame, columns=columns)
    assert "in transit a trip starts with the check-in" in message
    ends = {"origin": frame.columns[2], "destination": frame.columns[3]}
    found = adlib.read_trips(frame, columns=columns | ends)
    assert list(found.to_frame().origin) == list(trips().start_station_id)


def test_a_check_out_that_is_the_start_can_be_confirmed():
    frame = with_ends("Check-out station", "Check-in station")
    _, message = read_with_one_warning(frame)
    ends = told(message, "columns")
    assert ends == {"origin": "Check-out station", "destination": "Check-in station"}
    assert_is_the_town(adlib.read_trips(frame, columns=ends))


def test_the_coordinates_of_a_check_in_are_in_doubt_too():
    frame = trips(points=True).filter(regex="_at|_l")
    frame.columns = frame.columns.str.replace("start_", "checkin_").str.replace("end_", "checkout_")
    _, message = read_with_one_warning(frame)
    assert "'checkout_lat' was taken for origin_latitude, as in bike hire" in message


@pytest.mark.parametrize("end", ["checkin_time", "return_time", "duration_min"])
def test_the_time_of_a_check_out_settles_it(end):
    found = T(headed(f"checkout_time,{end},checkout_station,checkin_station"))
    assert found.columns["origin"] == "checkout_station"


@pytest.mark.parametrize("ids", [None, {"101": "Mill", "102": "Quay", "103": "Zoo"}])
@pytest.mark.parametrize(
    "taken, meant",
    [
        (("origin_terminal", "destination_terminal"), ("origin", "destination")),
        (("start_dock", "end_dock"), ("start_hub", "end_hub")),
        (("start_id", "end_id"), ("Pick Up Hub", "Drop Off Hub")),
        (("origin_region", "destination_region"), ("origin_airport", "destination_airport")),
    ],
)
def test_another_pair_of_places_is_named(taken, meant, ids):
    frame = trips(ids=ids).set_axis(["start_time", "end_time", *meant], axis=1)
    frame[taken[0]], frame[taken[1]] = [1, 2] * 3, [2, 1] * 3
    _, message = read_with_one_warning(frame)
    assert f"for origin, passing over {meant[0]!r}" in message
    assert f"for destination, passing over {meant[1]!r}" in message
    assert_is_the_town(T(frame, columns={"origin": meant[0], "destination": meant[1]}))


@pytest.mark.parametrize(
    "noun, start, end",
    [
        ("battery", range(90, 96), range(80, 86)),
        ("battery", [f"{k}%" for k in range(6)], "3%"),
        ("speed", [1.5, 2.5, 3.5] * 2, [3.5, 2.25, 1.5] * 2),
        ("weekday", ["Monday"] * 5 + ["Friday"], ["Monday"] * 5 + ["Friday"]),
        ("clock", [f"8:0{k} AM" for k in range(6)], "9:00 AM"),
        ("address", "Lane " + trips().start_station_id, "Lane " + trips().end_station_id),
    ],
)
def test_a_pair_that_gives_no_other_places_is_no_doubt(noun, start, end):
    assert_is_the_town(T(trips().assign(**{f"start_{noun}": start, f"end_{noun}": end})))


def test_a_terminal_that_is_the_place_is_no_doubt():
    frame = with_ends("origin_terminal", "destination_terminal")
    names = {end: "Pier " + frame[f"{end}_terminal"] for end in ("origin", "destination")}
    assert_is_the_town(T(frame.assign(**names)))


@pytest.mark.parametrize(
    "name", ["trips", "count", "Journeys", "flow", "demand", "n_trips", "Trip Count"]
)
def test_a_count_of_trips_is_named(name):
    _, message = read_with_one_warning(trips().assign(**{name: 5}))
    assert f"{name!r} looks like a count of trips" in message


def test_a_count_is_seen_beyond_the_first_rows():
    frame = pd.concat([trips().assign(trips=1)] * 200 + [trips().assign(trips=2)])
    _, message = read_with_one_warning(save("sorted.csv", frame))
    assert "'trips' looks like a count of trips" in message


def test_other_numbers_are_no_count_of_trips():
    others = {"passengers": 3, "passenger_count": 2, "Trips Pooled": 2, "trip_number": range(6)}
    assert_is_the_town(T(trips().assign(trips=1, flow="inbound", **others)))


def months(*factors):
    for month, factor in enumerate(factors, start=1):
        frame = trips(f"2018-{month:02}-16").drop(columns="ended_at")
        seconds = [60 * minutes * factor for minutes in MINUTES.values()]
        save(f"year/{month}.csv", frame.assign(trip_seconds=seconds))
    return "year"


@pytest.mark.parametrize(
    "factors, odd",
    [((1, 1 / 60, 1), 2), ((1 / 60, 1), 1), ((1, 60), 2), ((0.01, 0.01, 10), 3)],
)
def test_a_month_with_durations_in_another_unit_is_named(factors, odd):
    _, message = read_with_one_warning(months(*factors))
    assert f"seconds in {odd}.csv, going by 'trip_seconds'" in message


def test_end_times_show_which_months_are_odd():
    save("year/3.csv", trips("2018-03-16"))
    _, message = read_with_one_warning(months(1 / 60, 1 / 60))
    assert "seconds in 1.csv and 2.csv, going by" in message


def test_a_slow_month_is_in_the_same_unit():
    assert adlib.read_trips(months(1, 4, 0.5)).count == 18

"""The words for the two ends, and the warnings that say which column was chosen."""

import warnings

import pandas as pd
import pytest
from advice import told
from test_trip_records import LAYOUTS, table
from town import assert_is_the_town, save, trips

import adlib
from adlib.readers.text.roles import role_of
from adlib.readers.text.vocabulary import VOCABULARY

pytestmark = pytest.mark.filterwarnings("error")


def with_ends(origin, destination, **more):
    names = {"start_station_id": origin, "end_station_id": destination}
    return trips().rename(columns=names).assign(**more)


def read_with_one_warning(source, **options):
    with pytest.warns(adlib.AdlibWarning) as caught:
        found = adlib.read_trips(source, **options)
    [warning] = caught
    return found, str(warning.message)


@pytest.mark.parametrize(
    "origin, destination",
    [
        ("board_stop_id", "alight_stop_id"),
        ("Entry stop", "Exit stop"),
        ("Entries", "Exits"),
        ("tapInStop", "tapOutStop"),
        ("TAP_ON_STOP", "TAP_OFF_STOP"),
        ("On Stop", "Off Stop"),
        ("Productions", "Attractions"),
        ("origins", "destinations"),
        ("STARTSTATION", "ENDSTATION"),
        ("start_id", "stop_id"),
        ("boardingstop", "alightingstop"),
    ],
)
def test_words_for_the_two_ends(origin, destination):
    assert (role_of(origin), role_of(destination)) == ("origin", "destination")
    found = adlib.read_trips(with_ends(origin, destination))
    assert (found.columns["origin"], found.columns["destination"]) == (origin, destination)
    assert_is_the_town(found)


@pytest.mark.parametrize("name", ["in", "on", "off", "on time", "off peak", "transfer_stop_id"])
def test_words_that_name_no_end_alone(name):
    assert role_of(name) is None


def test_the_first_choices_are_words_for_ends():
    meanings = VOCABULARY["meanings"]
    assert set(VOCABULARY["first_choice"]["ends"]) < {*meanings["start"], *meanings["end"]}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_publishers_leave_no_doubt(layout):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One name has several ids")  # the decoy is each name
        assert adlib.read_trips(save("trips.csv", table(LAYOUTS[layout]))).count == 4


@pytest.mark.parametrize(
    "origin, destination, first, second",
    [
        ("start_station", "end_station", "start_dock_number", "end_dock_number"),
        ("tapInStop", "tapOutStop", "stopStartSeq", "stopEndSeq"),
        ("start_station", "end_station", "entry_id", "exit_code"),
        ("from_id", "to_id", "from_borough", "to_borough"),
        ("start_station_id", "end_station_id", "start_zone", "end_zone"),
        ("origin", "destination", "boardings", "alightings"),
    ],
)
def test_a_place_that_is_passed_over_is_named(origin, destination, first, second):
    frame = with_ends(origin, destination, **{first: range(6), second: range(4, 10)})
    found, message = read_with_one_warning(frame)
    assert f"{origin!r} was taken for origin, passing over {first!r}" in message
    assert f"{destination!r} was taken for destination, passing over {second!r}" in message
    assert_is_the_town(found)
    assert_is_the_town(adlib.read_trips(frame, columns=told(message, "columns")))


@pytest.mark.parametrize("name", ["actual_start_time", "entry_time", "timestamp"])
def test_a_time_that_is_passed_over_is_named(name):
    found, message = read_with_one_warning(trips().assign(**{name: "2018-04-16 07:00:00"}))
    assert f"'started_at' was taken for start_time, passing over {name!r}" in message
    assert_is_the_town(found)


@pytest.mark.parametrize(
    "taken, passed_over", [("start_date", "entry_time"), ("start_time", "start_date")]
)
def test_a_date_with_its_own_times_is_a_candidate(taken, passed_over):
    frame = trips().rename(columns={"started_at": taken})
    frame[passed_over] = "2018-04-16 07:00:00"
    found, message = read_with_one_warning(frame)
    assert f"{taken!r} was taken for start_time, passing over {passed_over!r}" in message
    assert_is_the_town(found)
    assert_is_the_town(adlib.read_trips(frame, columns=told(message, "columns")))


def test_durations_are_a_doubt_only_if_they_differ():
    frame = trips().drop(columns="ended_at").assign(trip_minutes=[10, 20, 12, 14, 16, 18])
    assert_is_the_town(adlib.read_trips(frame.assign(trip_seconds=60 * frame.trip_minutes)))
    _, message = read_with_one_warning(frame.assign(trip_seconds=100))
    assert "'trip_seconds' was taken for duration_seconds, passing over 'trip_minutes'" in message


def test_the_advice_keeps_the_columns_that_were_given():
    frame = with_ends("von", "end_seq_no")
    _, message = read_with_one_warning(frame, columns={"origin": "von"})
    assert "only partly matches" in message
    assert told(message, "columns") == {"origin": "von", "destination": "end_seq_no"}


def test_columns_that_could_change_nothing_are_no_doubt():
    frame = trips(names=True)
    frame = frame.assign(
        start_station_capacity=frame.start_station_id.map({"101": 20, "102": 20, "103": 30}),
        start_time_utc="2018-04-16 12:00:00",
        pickup_wait_time=range(6),
        start_zone=None,
        planned_end_time=frame.ended_at,
    )
    assert_is_the_town(adlib.read_trips(frame))


def test_a_zone_of_time_is_not_taken_in_silence():
    frame = trips(points=True).filter(regex="_at|_l")
    _, message = read_with_one_warning(frame.assign(start_time_zone="EDT", end_time_zone="EDT"))
    assert "only partly matches" in message


def test_a_stop_is_never_advised_as_the_destination():
    with pytest.raises(ValueError, match="knows for origin, destination"):
        adlib.read_trips(with_ends("stop_1_id", "stop_2_id"))
    with pytest.raises(ValueError, match="knows for origin\\."):
        adlib.read_trips(with_ends("stop_id", "alight_stop_id"))
    frame = with_ends("stop_id", "alight_stop_id")
    assert_is_the_town(adlib.read_trips(frame, columns={"origin": "stop_id"}))


def test_a_stop_is_the_end_beside_its_start():
    found, message = read_with_one_warning(with_ends("bike_start_id", "bike_stop_id"))
    assert "'bike_stop_id' was taken for destination" in message
    assert_is_the_town(found)


def test_counts_beside_coordinates_are_no_places():
    frame = trips(points=True).filter(regex="_at|_l").assign(boardings=1, alightings=2)
    assert "origin" not in adlib.read_trips(frame).columns


def test_the_time_of_the_end_is_never_advised_for_the_start():
    frame = trips().drop(columns="ended_at").assign(started_at="2018-04-16", trip_minutes=5)
    _, message = read_with_one_warning(frame.assign(exit_clock="08:10", entry_clock="08:05"))
    assert told(message, "columns")["start_time"] == "entry_clock"


def test_twelve_alike_files_give_one_warning_of_each_kind():
    for month in range(1, 13):
        frame = trips(f"2018-{month:02}-16").assign(start_zone=range(6), trip_minutes=900)
        save(f"year/{month:02}.csv", frame)
    with pytest.warns(adlib.AdlibWarning) as caught:
        adlib.read_trips("year")
    choice, duration = (str(warning.message) for warning in caught)
    assert choice.startswith("01.csv and 11 other files: 'start_station_id' was taken")
    assert duration.count("was used for the duration") == 1 and "12.csv" in duration
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize("copies", [1, 5])
def test_a_month_with_its_coordinates_swapped_is_named(copies):
    may, june = (
        trips(day, points=True).filter(regex="_at|_l").replace("^-73", "8", regex=True)
        for day in ("2024-05-15", "2024-06-15")
    )
    save("months/may.csv", pd.concat([may] * copies))
    save("months/june.csv", june.set_axis(june.columns[[0, 1, 3, 2, 5, 4]], axis=1))
    with pytest.warns(adlib.AdlibWarning) as caught:
        adlib.read_trips("months")
    message = str(caught[0].message)
    assert "june.csv" in message and "look swapped" in message


@pytest.mark.parametrize("seconds", ["", ":00"])
def test_hours_past_24_are_on_the_next_day(seconds):
    starts, ends = ["23:50", "24:00", "25:30", "24:30"], ["24:10", "24:10", "25:35", "00:45"]
    frame = pd.DataFrame({"departure_time": starts, "arrival_time": ends}) + seconds
    frame = frame.assign(service_date="2024-03-15", from_stop_id="Mill", to_stop_id="Quay")
    found = adlib.read_trips(save("t.csv", frame), columns={"start_date": "service_date"})
    rows = found.to_frame()
    assert list(rows.duration_seconds / 60) == [20, 10, 5, 15]
    expected = ["15 23:50", "16 00:00", "16 01:30", "16 00:30"]
    assert list(rows.start_time.dt.strftime("%d %H:%M")) == expected

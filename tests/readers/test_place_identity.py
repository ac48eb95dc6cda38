"""One identity for a place, across the files of a call."""

import numpy as np
import pandas as pd
import pytest
from town import assert_is_the_town, save, trips, with_row

import adlib
from adlib import read_trips

pytestmark = pytest.mark.filterwarnings("error")

PADDED = {"101": "00101", "102": "00102", "103": "00103"}
TERMINALS = {"101": "300101", "102": "300102", "103": "300103"}
EVIDENCE = [{"names": True}, {"points": True}, {"names": True, "points": True}]


def months(first, second, **evidence):
    save("a.csv", trips(ids=first, **evidence))
    save("b.csv", trips("2018-05-16", ids=second, **evidence))
    return read_trips("*.csv")


@pytest.mark.parametrize(
    "word",
    ["NA", "N/A", "n/a", "NaN", "nan", "None", "<NA>", "NaT", "NA_character_", "#N/A", "#REF!"]
    + ["#VALUE!", "(blank)", "NULL", "null", "(null)", "[NULL]", "\\N", "-", "?", "UNKNOWN"]
    + ["Unknown Location", "#N/D"],
)
def test_words_for_a_missing_value(word):
    found = read_trips(save("a.csv", with_row(trips(), end_station_id=word)))
    assert found.rejected == {"missing or unknown zone": 1}
    assert_is_the_town(found)
    dockless = with_row(trips(points=True), end_station_id=word, end_lat="40.65")
    with pytest.warns(UserWarning, match="1 have no id at one end.*locations="):
        net = read_trips(save("b.csv", dockless)).to_network()
    assert adlib.optimal_prices(net).payoff == pytest.approx(0.36)


def test_towns_that_sound_missing():
    assert_is_the_town(read_trips(trips(ids={"101": "Nan", "102": "Na", "103": "Unknown Soldier"})))


@pytest.mark.parametrize("code", ["264", "265", "-1", "0", "999", "-9999"])
def test_a_number_that_may_mean_unknown(code):
    frame = with_row(trips(), end_station_id=code)
    with pytest.warns(UserWarning, match=rf"missing=\['{code}'\]"):
        assert read_trips(frame).count == 7
    assert read_trips(frame, missing=[]).count == 7
    assert_is_the_town(read_trips(frame, missing=[int(code)]))


def test_ordinary_numbers_are_not_doubted():
    for ids in (["0", "1", "2"], ["98", "99", "100"], ["264", "265", "266"], ["-1", "-2", "1"]):
        assert_is_the_town(read_trips(trips(ids=dict(zip(PADDED, ids, strict=True)))))


@pytest.mark.parametrize("evidence", EVIDENCE, ids=str)
@pytest.mark.parametrize(
    "kept, lost",
    [
        (PADDED, {}),
        ({"101": "5100.10"}, {"101": "5100.1"}),
        ({"101": "100000"}, {"101": "1e+05"}),
        ({"101": "Hub A"}, {"101": "HUB A"}),
    ],
)
def test_ids_that_a_spreadsheet_changed(kept, lost, evidence):
    found = months(kept, lost, **evidence)
    assert_is_the_town(found, days=2)
    assert kept["101"] in found.to_network().locations
    assert_is_the_town(months(lost, kept, **evidence), days=2)
    one = trips(ids=kept, **evidence).assign(end_station_id=trips(ids=lost).end_station_id)
    assert_is_the_town(read_trips(one))


def test_such_ids_with_no_evidence():
    with pytest.warns(
        UserWarning, match="one place: '00101' and '101', which no file has together"
    ):
        assert_is_the_town(months(PADDED, {}), days=2)


@pytest.mark.parametrize("evidence", EVIDENCE, ids=str)
def test_such_ids_that_the_evidence_keeps_apart(evidence):
    assert_is_the_town(read_trips(trips(ids={"101": "7", "102": "007"}, **evidence)))


@pytest.mark.parametrize("evidence", EVIDENCE, ids=str)
def test_stations_that_were_renumbered(evidence):
    with pytest.warns(UserWarning, match="read as one place: '101' and '300101'"):
        assert_is_the_town(months({}, TERMINALS, **evidence), days=2)


def test_a_file_with_names_in_place_of_ids():
    save("a.csv", trips(names=True))
    save("b.csv", trips("2018-05-16", names=True).filter(regex="_at|name"))
    with pytest.warns(UserWarning, match="'101' and 'Alder'"):
        assert_is_the_town(read_trips("*.csv"), days=2)


def test_a_row_with_a_name_and_no_id():
    frame = trips(names=True)
    frame.loc[0, "end_station_id"] = None
    assert_is_the_town(read_trips(frame))


def test_files_that_share_no_id():
    with pytest.warns(UserWarning, match="share no id: a.csv; b.csv"):
        assert len(months({}, TERMINALS).to_network().locations) == 6


def test_ids_that_changed_hands():
    swapped = {"101": "102", "102": "101"}
    with pytest.warns(UserWarning, match="several (names|ids)"):
        months({}, swapped, names=True)
    with pytest.warns(UserWarning, match="far apart.*'101'.*'102'"):
        months({}, swapped, points=True).to_network()


def test_ids_that_all_moved_on_by_one():
    with pytest.warns(UserWarning, match="One id has several names"):
        months({}, {"101": "102", "102": "103", "103": "101"}, names=True, points=True)


def test_an_id_that_moved_for_a_few_trips():
    save("a.csv", pd.concat([trips(points=True)] * 300))
    save("b.csv", trips("2018-05-16", points=True).replace("40.78", "40.79"))
    with pytest.warns(UserWarning, match="far apart.*'103', over 1.1 km"):
        read_trips("*.csv").to_network()


def test_a_station_that_was_only_renamed():
    save("a.csv", trips(names=True, points=True))
    save("b.csv", trips("2018-05-16", names=True, points=True).replace("Alder", "Alder Street"))
    assert_is_the_town(read_trips("*.csv"), days=2)


def test_ids_held_as_bytes():
    assert_is_the_town(read_trips(trips(ids={k: k.encode() for k in PADDED})))


def test_an_id_that_was_reused_far_away():
    frame = with_row(trips(points=True), start_lat="40.62", start_lng="-74.03")
    with pytest.warns(UserWarning, match="far apart.*'101', over 5.9 km"):
        read_trips(frame).to_network()


def test_one_name_at_two_far_stations_is_two_places():
    assert_is_the_town(read_trips(trips(names=True, points=True).replace("Birch", "Alder")))


def test_zones_may_be_wide_and_boroughs_are_no_names():
    rng = np.random.default_rng(0)
    frame = pd.concat([trips(points=True)] * 50, ignore_index=True)
    for axis in ("start_lat", "end_lat"):
        frame[axis] = frame[axis].astype(float) + rng.uniform(-0.02, 0.02, 300)
    assert_is_the_town(read_trips(frame), days=50)
    coarse = trips().assign(start_borough="North", end_borough="North")
    with pytest.warns(UserWarning, match="passing over 'start_borough' and 'start_area_name'"):
        found = read_trips(coarse.assign(start_area_name="Old", end_area_name="Old"))
    assert_is_the_town(found)

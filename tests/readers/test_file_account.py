"""Every file, member and sheet is used, or is reported by name."""

import gzip
import io
import pickle

import duckdb
import numpy as np
import pandas as pd
import pytest
from town import arcs, assert_is_the_town, save, tarred, trips, workbook, zipped

from adlib import read_network, read_trips
from adlib.readers.trips import repeats

pytestmark = pytest.mark.filterwarnings("error")

APRIL, MAY = trips(), trips("2018-05-16")
STATIONS = "id,name,latitude,longitude\n101,Alder,40.75,-73.99\n"


@pytest.mark.parametrize(
    "content",
    [
        zipped({"2022/04.csv": APRIL, "2022/05.zip": zipped({"05.csv": MAY})}),
        zipped({"04.zip": zipped({"a.csv": APRIL}), "05.zip": zipped({"a.csv": MAY})}),
        zipped({"04.TXT": APRIL, "05.csv.gz": gzip.compress(MAY.to_csv().encode())}),
        zipped({"../04": APRIL, ".05.csv": MAY, "__MACOSX/._04": b"\0\5", "a/.DS_Store": b"\0"}),
        tarred({"04.csv": APRIL, "05.xlsx": workbook(May=MAY)}),
        gzip.compress(zipped({"04.csv": APRIL, "05.tgz": tarred({"05.csv": MAY})})),
        workbook(April=APRIL, May=MAY, Sheet3=pd.DataFrame()),
    ],
    ids=range(7),
)
def test_archives_within_archives(content, tmp_path):
    found = read_trips(save("in/download", content))
    assert_is_the_town(found, days=2)
    assert list(found.files.values()).count("6 of 6 rows used") == 2
    assert [path.name for path in tmp_path.rglob("*")] == ["in", "download"]


def test_a_workbook_with_real_dates_and_numbers():
    frame = pd.read_csv(io.StringIO(trips(points=True).to_csv(index=False)), parse_dates=[0, 1])
    assert_is_the_town(read_trips(save("trips.xlsx", workbook(Trips=frame))))
    frame["ride_length"] = None  # a blank last cell is not stored
    frame["start_date"] = frame.started_at.dt.normalize()
    frame["duration"] = (frame.pop("ended_at") - frame.started_at).map(lambda t: str(t)[7:])
    frame["start_time"] = frame.pop("started_at").dt.time
    frame["note"] = None
    assert_is_the_town(read_trips(save("apart.xlsx", workbook(Trips=frame))))


def test_a_folder():
    save("year/4/trips.csv", APRIL), save("year/_SUCCESS", ""), save("year/5/trips.csv", MAY)
    for source in ("year", "year/**"):
        assert list(read_trips(source).files) == ["4/trips.csv", "5/trips.csv", "_SUCCESS"]


@pytest.mark.parametrize(
    "name, content, why",
    [
        ("Stations.csv", STATIONS, "has no column"),
        ("README.txt", "Trips of 2018.\nSee the licence.", "has no column"),
        ("terms.pdf", "%PDF-1.7", "is a PDF"),
        ("empty.csv", "", "is empty"),
        ("header.csv", APRIL[:0], "has no usable trip"),
        ("clock.csv", trips(form="%H:%M:%S"), "times of day with no date"),
        ("mangled.csv", trips(form="1899-12-30 %H:%M"), "has no usable trip in 6 rows"),
        ("no ids.csv", trips("2018-06-01").assign(end_station_id="NULL"), "has no usable trip"),
        ("nothing.zip", zipped({}), "is an empty archive"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 15 else "",
)
def test_a_file_that_gives_no_trip_is_named(name, content, why):
    files = {name: content, "may.csv": MAY}
    listed = [save(f"all/{key}", value) for key, value in files.items()]
    for source in (listed, "all/*", save("all.zip", zipped(files))):
        with pytest.warns(UserWarning, match=f"{name}.*{why}") as caught:
            found = read_trips(source)
        assert_is_the_town(found)
        assert caught[0].filename == __file__
        assert [why in fate for key, fate in found.files.items() if name in key] == [True]
    with pytest.raises(ValueError, match=f"{name}.*{why}"):
        read_trips(listed[0])


def test_a_damaged_file_among_others_is_an_error():
    files = {"04.csv.gz": gzip.compress(APRIL.to_csv().encode())[:-20], "05.csv": MAY}
    with pytest.raises(ValueError, match="04.csv.gz in all.zip cannot be read"):
        read_trips(save("all.zip", zipped(files)))


@pytest.mark.parametrize(
    "parts",
    [
        {"a.csv": APRIL, "b.csv": APRIL},
        {"a.csv": APRIL, "b1.csv": APRIL[:2], "b2.csv": APRIL[2:]},
        {"a1.csv": APRIL[:2], "a2.csv": APRIL[2:], "b.csv": APRIL[::-1]},
        {"a.csv": APRIL[:4], "b.csv": APRIL[2:]},
        {"a.csv": APRIL, "b.xlsx": workbook(x=trips(names=True, form="%d/%m/%Y %H:%M"))},
        {"a.csv": APRIL, "b.zip": zipped({"1.csv": APRIL, "2.csv": APRIL})},
    ],
    ids=range(6),
)
def test_trips_that_another_file_has_are_counted_once(parts):
    with pytest.warns(UserWarning, match=r"trips of .*b.* in year.zip are also in a.*\.csv"):
        found = read_trips(save("year.zip", zipped(parts | {"may.csv": MAY})))
    assert_is_the_town(found, days=2)
    assert set(found.rejected) == {"repeats another file"}


def test_a_file_given_twice_or_in_two_formats():
    save("a.csv", trips(points=True).drop(columns=["start_station_id", "end_station_id"]))
    with pytest.warns(UserWarning, match="a.csv is given more than once"):
        assert read_trips(["a.csv", "*.csv"]).count == 6
    duckdb.read_csv("a.csv").write_parquet("a.parquet")
    with pytest.warns(UserWarning, match="6 of the 6 trips of a.parquet are also in a.csv"):
        assert read_trips("a.*").count == 6


def test_a_copy_that_lost_its_seconds_is_doubted():
    save("a.csv", trips(form="%Y-%m-%d %H:%M:17")), save("b.csv", trips(form="%m/%d/%Y %H:%M"))
    with pytest.warns(UserWarning, match="6 trips of b.csv are also in a.csv.*all were kept"):
        assert read_trips("*.csv").count == 12


def test_repeats_against_pandas_and_look_alikes_by_chance(monkeypatch):
    monkeypatch.setattr(repeats, "_AT_ONCE", 1000)
    rng = np.random.default_rng(0)
    start = pd.Timestamp("2020-01-01") + pd.to_timedelta(900 * rng.integers(96, size=9000), "s")
    ends = {end: rng.integers(1, 30, 9000) for end in ("origin", "destination")}
    frame = pd.DataFrame({"start": start, "trip_minutes": rng.integers(5, 9, 9000), **ends})
    assert frame.duplicated().sum() > 50
    save("shard1.csv", frame[::2]), save("shard2.csv", frame[1::2])
    assert read_trips("shard*.csv").count == 9000
    save("am.csv", frame[start.hour < 15]), save("pm.csv", frame[start.hour >= 9])
    with pytest.warns(UserWarning, match="pm.csv are also in am.csv"):
        found = read_trips("?m.csv").to_frame()
    assert sorted(found.start_time) == sorted(start)
    assert found.duration_seconds.sum() == 60 * frame.trip_minutes.sum()


@pytest.mark.parametrize("read", [read_trips, read_network])
@pytest.mark.parametrize(
    "content, what",
    [
        (b"\x89HDF\r\n\x1a\n" + bytes(200), "HDF5 file, such as an OMX matrix"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0", "xls workbook"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}), "ods"),
        (b"7z\xbc\xaf\x27\x1c", "7z"),
        (b"ARROW1\0\0", "Feather"),
        (pickle.dumps(APRIL), "pickle"),
        (b"SQLite format 3\0", "SQLite"),
        (gzip.compress(APRIL.to_json(orient="records").encode()), "JSON"),
        ("\n<!DOCTYPE html><html>", "HTML"),
        ("version https://git-lfs", "Git LFS"),
        ("<NUMBER OF ZONES> 3\n", "TNTP.*read_tntp"),
    ],
    ids=lambda value: value[:8] if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(read, content, what):
    with pytest.raises(ValueError, match=f"data.csv is .*{what}"):
        read(save("data.csv", content))


def test_an_arc_table_in_an_archive():
    assert_is_the_town(read_network(save("a.gz", gzip.compress(arcs().to_csv().encode()))))
    with pytest.warns(UserWarning, match="terms.pdf in a.zip is a PDF"):
        found = read_network(save("a.zip", zipped({"a.csv": arcs(), "terms.pdf": "%PDF-1.7"})))
    assert_is_the_town(found)


def test_a_table_as_r_writes_it():
    numbered = APRIL.set_axis(range(1, 7)).to_csv(sep="\t", index_label=False)
    assert_is_the_town(read_trips(save("r.txt", numbered)))

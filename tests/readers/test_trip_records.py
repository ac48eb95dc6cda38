"""read_trips: publishers' layouts, dates, dirty rows and awkward files."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile
from datetime import datetime, timedelta

import duckdb
import numpy as np
import pandas as pd
import pytest

import adlib
from adlib.readers.files import database
from adlib.readers.trips import read as records

# A column of names holds the decoy too, and some tests are mostly of bad rows.
pytestmark = pytest.mark.filterwarnings("ignore:One name has several ids|.* has only 1 usable")

START = datetime(2021, 3, 15, 13, 5)
# Minutes after START, seconds, origin, destination.
TRIPS = [(0, 600, 0, 1), (10, 1200, 0, 1), (30, 300, 1, 2), (1440, 1800, 2, 0)]
IDS, LON, LAT = ["4", "12", "88"], [-73.99, -73.95, -73.97], [40.75, 40.78, 40.71]
ISO, US, DAY_FIRST = "%Y-%m-%d %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d/%m/%Y %H:%M"


def table(header, form=ISO, delimiter=","):
    """TRIPS under a header in which NAME=KEY says what a column holds. The rest hold a decoy."""
    columns = [(*name.split("="), None)[:2] for name in header.split(",")]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(name for name, _ in columns)
    for minutes, seconds, i, j in TRIPS:
        start = START + timedelta(minutes=minutes)
        end = start + timedelta(seconds=seconds)
        cells = dict(s=f"{start:{form}}", e=f"{end:{form}}", t=seconds, m=seconds // 60)
        cells |= dict(o=IDS[i], d=IDS[j], x=LON[i], y=LAT[i], X=LON[j], Y=LAT[j])
        cells |= dict(sd=f"{start:%m/%d/%Y}", st=f"{start:%H:%M}", ms=1000 * seconds)
        cells |= dict(ed=f"{end:%m/%d/%Y}", et=f"{end:%H:%M}", hms=timedelta(seconds=seconds))
        writer.writerow(cells.get(key, 7) for _, key in columns)
    return text.getvalue()


ZONES = "start_time=s,end_time=e,origin=o,destination=d"
POINTS = "start_time=s,end_time=e,start_lon=x,start_lat=y,end_lon=X,end_lat=Y"


@pytest.fixture
def read(tmp_path):
    def read(content, name="trips.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return adlib.read_trips(tmp_path / name, **options)

    return read


def assert_are_the_trips(trips, header=ZONES, rejected=None):
    frame = trips.to_frame()
    assert trips.rejected == (rejected or {})
    assert list(frame.start_time) == [START + timedelta(minutes=trip[0]) for trip in TRIPS]
    assert list(frame.duration_seconds) == [trip[1] for trip in TRIPS]
    assert ("origin" in frame, "origin_latitude" in frame) == ("=o" in header, "=y" in header)
    for end, k in (("origin", 2), ("destination", 3)):
        if "=o" in header:
            assert list(frame[end]) == [IDS[trip[k]] for trip in TRIPS]
        if "=y" in header:
            points = [(LON[trip[k]], LAT[trip[k]]) for trip in TRIPS]
            found = frame[[f"{end}_longitude", f"{end}_latitude"]]
            np.testing.assert_allclose(found, points, rtol=0, atol=1e-5)


LAYOUTS = {
    "yellow 2009": "vendor_name,Trip_Pickup_DateTime=s,Trip_Dropoff_DateTime=e,Passenger_Count,"
    "Trip_Distance,Start_Lon=x,Start_Lat=y,Rate_Code,store_and_forward,End_Lon=X,End_Lat=Y",
    "yellow 2013": "medallion, pickup_datetime=s, dropoff_datetime=e, trip_time_in_secs=t, "
    "trip_distance, pickup_longitude=x, pickup_latitude=y, dropoff_longitude=X, dropoff_latitude=Y",
    "green 2014": "VendorID,lpep_pickup_datetime=s,Lpep_dropoff_datetime=e,Store_and_fwd_flag,"
    "Pickup_longitude=x,Pickup_latitude=y,Dropoff_longitude=X,Dropoff_latitude=Y,Trip_type",
    "yellow 2019": "VendorID,tpep_pickup_datetime=s,tpep_dropoff_datetime=e,RatecodeID,"
    "PULocationID=o,DOLocationID=d,total_amount",
    "for hire": "dispatching_base_num,pickup_datetime=s,dropOff_datetime=e,PUlocationID=o,"
    "DOlocationID=d,SR_Flag,Affiliated_base_number",
    "high volume": "hvfhs_license_num,originating_base_num,request_datetime,on_scene_datetime,"
    "pickup_datetime=s,dropoff_datetime=e,PULocationID=o,DOLocationID=d,trip_miles,trip_time=t",
    "Chicago": "Trip ID,Trip Start Timestamp=s,Trip End Timestamp=s,Trip Seconds=t,Trip Miles,"
    "Percent Time Chicago,Pickup Census Tract,Dropoff Census Tract,Pickup Community Area=o,"
    "Dropoff Community Area=d,Trip Total,Trips Pooled,Pickup Centroid Latitude=y,"
    "Pickup Centroid Longitude=x,Pickup Centroid Location,Dropoff Centroid Latitude=Y,"
    "Dropoff Centroid Longitude=X,Dropoff Centroid  Location",
    "Citi Bike 2014": "tripduration=t,starttime=s,stoptime=e,start station id=o,start station name,"
    "start station latitude=y,start station longitude=x,end station id=d,end station name,"
    "end station latitude=Y,end station longitude=X,bikeid,birth year",
    "Citi Bike 2021": "ride_id,started_at=s,ended_at=e,start_station_name,start_station_id=o,"
    "end_station_name,end_station_id=d,start_lat=y,start_lng=x,end_lat=Y,end_lng=X",
    "Divvy 2017": "trip_id,start_time=s,end_time=e,tripduration=t,from_station_id=o,"
    "from_station_name,to_station_id=d,to_station_name",
    "Divvy 2019": "01 - Rental Details Rental ID,01 - Rental Details Local Start Time=s,"
    "01 - Rental Details Local End Time=e,01 - Rental Details Duration In Seconds Uncapped=t,"
    "03 - Rental Start Station ID=o,03 - Rental Start Station Name,02 - Rental End Station ID=d,"
    "02 - Rental End Station Name",
    "London": "Rental Id,Duration=t,Bike Id,End Date=e,EndStation Id=d,EndStation Name,"
    "Start Date=s,StartStation Id=o,StartStation Name",
    "Washington": "Duration=ms,Start date=s,End date=e,Start station number=o,Start station,"
    "End station number=d,End station,Bike number",
    "Philadelphia": "trip_id,duration=m,start_time=s,end_time=e,start_station=o,start_lat=y,"
    "start_lon=x,end_station=d,end_lat=Y,end_lon=X,plan_duration,trip_route_category",
    "Helsinki": "Departure=s,Return=e,Departure station id=o,Departure station name,"
    "Return station id=d,Return station name,Covered distance (m),Duration (sec.)=t",
    "dates apart": "Checkout Date=sd,Checkout Time=st,Return Date=ed,Return Time=et,"
    "Checkout Kiosk=o,Return Kiosk=d",
    "minutes": "Pick-up time=s,Duration (min)=m,Pick-up zone=o,Drop-off zone=d",
    "stopwatch": "start=s,duration=hms,from_stop_id=o,to_stop_id=d",
}


@pytest.mark.parametrize("case", [str, str.upper])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout, case):
    header, body = table(LAYOUTS[layout]).split("\n", 1)
    assert_are_the_trips(read(f"{case(header)}\n{body}"), LAYOUTS[layout])


def test_didi(read):
    first = "a1,1477955400,1477956000,104.04,30.66,104.07,30.68"
    text = f"{first}\n{first}\nb2,1477959000,1477959300,104.07,30.68,104.04,30.66,2.5\n"
    with pytest.raises(ValueError, match="timezone='Asia/Shanghai'"):
        read(text, "order_20161101")
    trips = read(text, "order_20161101", timezone="Asia/Shanghai")
    assert trips.rejected == {"repeated trip": 1}
    frame = trips.to_frame()
    assert list(frame.start_time.astype(str)) == ["2016-11-01 07:10:00", "2016-11-01 08:10:00"]
    assert list(frame.duration_seconds) == [600, 300]
    assert list(frame.origin_latitude.round(4)) == [30.66, 30.68]


def test_columns_by_name_or_position(read):
    text = table("wann=s,bis=e,von=o,nach=d")
    with pytest.raises(ValueError, match="start_time, end_time.*'wann'.*columns="):
        read(text)
    roles = ("start_time", "end_time", "origin", "destination")
    assert_are_the_trips(read(text, columns=dict(zip(roles, ["Wann", "bis", 2, 3], strict=True))))
    headless = text.split("\n", 1)[1]
    assert_are_the_trips(read(headless, columns=dict(zip(roles, range(4), strict=True))))


def test_columns_settle_a_doubt(read):
    text = table(ZONES.replace("origin=o", "from_zone,start_zone=o"))
    with pytest.raises(ValueError, match="origin could be 'from_zone' or 'start_zone'.*columns="):
        read(text)
    assert_are_the_trips(read(text, columns={"origin": "start_zone"}))
    text = table("start_time=s,duration=m,origin=o,destination=d")
    with pytest.raises(ValueError, match="seconds or minutes.*duration_minutes"):
        read(text)
    assert_are_the_trips(read(text, columns={"duration_minutes": "duration"}))
    both = read(table(LAYOUTS["Citi Bike 2021"]), columns={"origin_latitude": None})
    assert_are_the_trips(both, ZONES)


@pytest.mark.parametrize(
    "form",
    [US, DAY_FIRST, "%Y-%m-%dT%H:%M:%S.000", "%Y-%m-%d %I:%M:%S %p", "%d.%m.%Y %H:%M:%S"]
    + ["%m/%d/%y %H:%M", "%Y/%m/%d %H:%M", "%d-%b-%Y %H:%M", "%Y %b %d %I:%M:%S %p"]
    + ["%Y-%m-%dT%H:%M:%S-05:00", "%Y-%m-%d %H:%M:%S +0530"],
)
def test_date_formats(read, form):
    assert_are_the_trips(read(table(ZONES, form)))


@pytest.mark.parametrize(
    "start, end",
    [
        ("1615827900", "1615828500"),
        ("1615827900000", "1615828500000"),
        ("2021-03-15T17:05:00Z", "2021-03-15T17:15:00Z"),
        ("2021-03-15 17:05:00 UTC", "2021-03-15 17:15:00 UTC"),
        ("2021-03-15 17:05:00.000+00:00", "2021-03-15 18:15:00.000+01:00"),
    ],
)
def test_universal_times_need_a_zone(read, start, end):
    text = f"start,end,origin,destination\n{start},{end},A,B\n"
    with pytest.raises(ValueError, match="timezone="):
        read(text)
    frame = read(text, timezone="America/New_York").to_frame()
    assert (frame.start_time[0], frame.duration_seconds[0]) == (START, 600)


def test_spreadsheet_day_numbers(read):
    frame = read("start_time,end_time,origin,destination\n44270.5,44270.53125,A,B\n").to_frame()
    assert (frame.start_time[0], frame.duration_seconds[0]) == (datetime(2021, 3, 15, 12), 2700)


def test_day_and_month(read, tmp_path):
    head, row = "start_time,trip_seconds,origin,destination\n", "{} 08:00,60,A,B\n".format
    doubtful = head + row("01/02/2024") * 3000
    with pytest.raises(ValueError, match="'01/02/2024 08:00'.*dayfirst=True or dayfirst=False"):
        read(doubtful)

    def month(trips):
        return trips.to_frame().start_time[0].month

    assert month(read(doubtful, dayfirst=True)) == 2
    assert month(read(doubtful, dayfirst=False)) == 1
    assert month(read(doubtful + row("13/02/2024"))) == 2
    assert month(read(doubtful + row("01/13/2024"))) == 1
    with pytest.raises(ValueError, match="1 dates with the day first and 1 with the month"):
        read(doubtful + row("13/02/2024") + row("01/13/2024"))
    (tmp_path / "1.txt").write_text(doubtful)
    (tmp_path / "2.txt").write_text(head + row("13/02/2024"))
    assert month(adlib.read_trips(tmp_path / "*.txt")) == 2


def test_dirty_rows_are_counted_by_reason(read):
    times, places = "2021-03-15 08:00:00,2021-03-15 08:10:00", "-73.9,40.7,-73.8,40.8"
    dirty = {
        "missing or zero coordinates": [f"{times},0,0,-73.8,40.8", f"{times},-73.9,40.7,,"],
        "impossible coordinates": [f"{times},-73.9,407,-73.8,40.8"],
        "far from the other trips": [f"{times},40.7,-73.9,-73.8,40.8"],
        "missing or unreadable time": [f"soon,2021-03-15 08:10:00,{places}"],
        "missing or unreadable end or duration": [f"2021-03-15 08:00:00,,{places}"],
        "duration not positive": [f"2021-03-15 08:00:00,2021-03-15 08:00:00,{places}"],
        "longer than 23 hours": [f"2021-03-15 08:00:00,2021-03-18 08:00:00,{places}"],
        "wrong number of fields": [f"{times},1,{places}", f"{times},-73.9,40.7,-73"],
    }
    text = table(POINTS) + f"{times},{places}\n" * 20 + "\n".join(sum(dirty.values(), []))
    trips = read(text)
    assert trips.rejected == {reason: len(rows) for reason, rows in dirty.items()}
    assert trips.count == 24
    assert read(text, max_hours=100).count == 25


def test_a_last_line_cut_short_in_its_last_cell(read):
    header, body = table("duration=t," + POINTS).split("\n", 1)
    text = f"{header}\n{body * 10}"
    assert read(text[:-1]).rejected == {}
    assert read(text[:-3]).rejected == {"wrong number of fields": 1}


def test_zone_labels(read):
    rows = ["007,Nan", "7.0, 7", ",7", "264,7"]
    body = "".join(f"2021-03-15 08:00,60,{row}\n" for row in rows)
    with pytest.warns(UserWarning, match="'007' and '7' were read as two places"):
        trips = read(f"start_time,trip_seconds,origin,destination\n{body}")
    assert trips.rejected == {"missing or unknown zone": 1}
    assert list(trips.to_frame().origin) == ["007", "7", "264"]
    assert list(trips.to_frame().destination) == ["Nan", "7", "7"]
    with pytest.warns(UserWarning, match="two places"):
        new_york = read(f"start_time,trip_seconds,PULocationID,DOLocationID\n{body}")
    assert new_york.rejected == {"missing or unknown zone": 2}


NOTED = table(ZONES + ",note")
AWKWARD = {
    "byte-order mark": NOTED.encode("utf-8-sig"),
    "UTF-16": table(ZONES, delimiter="\t").encode("utf-16"),
    "title": f"Trips, March\n\n{NOTED}",
    "mixed line ends": NOTED.replace("\n", "\r\n", 2).replace(",7\n", ",7\r", 1),
    "trailing commas": NOTED.replace(",7\n", ",7,,\n").replace("note\n", "note\n\n"),
    "many trailing commas": NOTED.replace(",7\n", ",7" + "," * 9 + "\n", 1),
    "line break in a cell": NOTED.replace(",7\n", ',"two\nlines"\n', 1),
    "inch mark": NOTED.replace(",7\n", ',26" wheel\n', 1),
    "gzip": gzip.compress(NOTED.encode()),
    "bzip2": bz2.compress(NOTED.encode()),
    "xz": lzma.compress(NOTED.encode()),
}


@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_files(read, kind):
    assert_are_the_trips(read(AWKWARD[kind]))


def test_decimal_commas_and_thousands(read):
    assert_are_the_trips(read(table(POINTS, delimiter=";").replace(".", ",")), POINTS)
    chicago = table(LAYOUTS["Chicago"]).replace(",1200,", ',"1,200",').replace(",1800,", ",1 800,")
    assert_are_the_trips(read(chicago), LAYOUTS["Chicago"])


def test_a_stray_quotation_mark_swallows_no_rows(read):
    header, body = NOTED.split("\n", 1)
    trips = read(f'{header}\n2021-03-15 08:00:00,"2021\n{body}2021-03-15 08:00:00,"20')
    assert_are_the_trips(trips, rejected={"wrong number of fields": 2})


def test_a_fault_late_in_a_long_file(read):
    row = "2021-03-15 08:00:00,60,{},B\n".format
    text = "start_time,trip_seconds,origin,destination\n" + row("A") * 140_000 + row("Genève")
    with pytest.warns(UserWarning, match="cp1252.*Genève"):
        trips = read(text.encode("cp1252"))
    assert (trips.count, trips.rejected) == (140_001, {})
    assert list(trips.to_network().demand) == [140_000, 1]


def test_parquet_and_frames(tmp_path):
    frame = pd.read_csv(io.StringIO(table(ZONES)), parse_dates=["start_time", "end_time"])
    frame = frame.astype({"origin": float})
    duckdb.from_df(frame).write_parquet(str(tmp_path / "trips.parquet"))
    assert_are_the_trips(adlib.read_trips(tmp_path / "trips.parquet"))
    assert_are_the_trips(adlib.read_trips(frame))
    assert_are_the_trips(adlib.read_trips(adlib.read_trips(frame).to_frame()))
    assert_are_the_trips(adlib.read_trips(frame.astype(str).astype({"origin": "category"})))
    frame["duration"] = frame.pop("end_time") - frame.start_time
    frame["start_time"] = frame.start_time.dt.tz_localize("Europe/Oslo")
    assert_are_the_trips(adlib.read_trips(frame.set_index("start_time")))


def test_globs_and_archives(tmp_path):
    old = table(LAYOUTS["Divvy 2017"], US).splitlines(keepends=True)
    new = table(LAYOUTS["Citi Bike 2021"]).splitlines(keepends=True)
    (tmp_path / "1.csv").write_text("".join(old[:3]))
    (tmp_path / "2.csv").write_text("".join(new[:1] + new[3:]))
    assert_are_the_trips(adlib.read_trips(str(tmp_path / "*.csv")))
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        archive.writestr("__MACOSX/._1.csv", b"\0\5")
        for name in ("1.csv", "2.csv"):
            archive.write(tmp_path / name, name)
    assert_are_the_trips(adlib.read_trips(tmp_path / "both.zip"))
    (tmp_path / "3.csv").write_text(table(POINTS))
    with pytest.raises(ValueError, match="3.csv has only coordinates and 1.csv only ids"):
        adlib.read_trips(tmp_path / "*.csv")


def test_names_are_data_and_files_are_left_alone(read, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    odd = "x\"'); DROP TABLE t; --"
    text = table(ZONES.replace("origin", odd))
    (tmp_path / "it's 1.csv").write_text("what the name would match as a pattern")
    assert_are_the_trips(read(text, "it's [1].csv", columns={"origin": odd}))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["it's 1.csv", "it's [1].csv"]
    assert (tmp_path / "it's [1].csv").read_text() == text


def test_duckdb_fetches_nothing_and_leaves_nothing():
    with database.workspace() as (db, scratch):
        settings = dict(db.execute("SELECT name, value FROM duckdb_settings()").fetchall())
    assert settings["autoinstall_known_extensions"] == "false"
    assert settings["autoload_known_extensions"] == "false"
    assert settings["temp_directory"] == str(scratch) and not scratch.exists()


@pytest.mark.parametrize(
    "content, options, message",
    [
        ("", {}, "is empty"),
        (NOTED.split("\n")[0], {}, "no usable trip"),
        (table(ZONES, "week %W"), {}, r"no usable trip.*\['week 11'\]"),
        (gzip.compress(NOTED.encode())[:-20], {}, "cannot be read.*cut short"),
        (b"PAR1 and no more", {}, "cannot be read"),
        (NOTED, {"columns": {"from": "origin"}}, "columns is"),
        (NOTED, {"columns": {"origin": "there"}}, "0 columns 'there'"),
        (NOTED, {"timezone": "Mars/Base"}, "timezone is"),
        (NOTED, {"max_hours": 0}, "max_hours is"),
        (NOTED, {"dayfirst": "yes"}, "dayfirst is"),
        (NOTED, {"encoding": "runes"}, "encoding:"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_missing_files(tmp_path):
    with pytest.raises(ValueError, match=r"no file .*\*\.csv"):
        adlib.read_trips(tmp_path / "*.csv")
    with pytest.raises(ValueError, match="downloads nothing"):
        adlib.read_trips("nowhere://trips.csv")


def test_too_many_rows_are_refused_before_reading(read, monkeypatch):
    monkeypatch.setattr(records, "MOST_ROWS", 3)
    monkeypatch.delattr(records.Loader, "read")
    with pytest.raises(ValueError, match="the limit is 3"):
        read(NOTED)


def test_progress(read, monkeypatch, capsys):
    read(NOTED)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(records, "_PROGRESS_DELAY", 0)
    read(NOTED, progress=False)
    assert capsys.readouterr().err == ""
    read(NOTED)
    assert "rows" in capsys.readouterr().err


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("cell", ["", "n/a"])
def test_a_cell_that_is_no_number_spoils_only_its_row(read, pack, cell):
    row = "{},1477955400,{},104.04,{},104.07,30.68\n".format
    text = row("a", 1477956000, 30.66) + row("b", cell, 30.66) + row("c", 1477956000, cell)
    trips = read(pack(text.encode()), timezone="UTC")
    assert (trips.count, trips.rejected) == (
        1,
        {"missing or unreadable end or duration": 1, "missing or zero coordinates": 1},
    )


@pytest.mark.parametrize("above", ["Orders\n\n", "Orders,,,,,,\n", ",,,,,,\n"])
def test_didi_below_a_title(read, above):
    row = "{},1477955400,1477956000,104.04,30.66,104.07,30.68\n".format
    trips = read(above + row("a") + ",,,,,,\n" + row("b"), timezone="Asia/Shanghai")
    assert (trips.count, sum(trips.rejected.values())) == (2, 2)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_two_stray_quotation_marks_swallow_no_rows(read, pack):
    text = NOTED.replace(",7\n", ',"see\n', 1).removesuffix("7\n") + '26"\n'
    trips = read(pack(text.encode()))
    assert (trips.count, trips.rejected) == (3, {"wrong number of fields": 1})


@pytest.mark.parametrize("ending, extra", [("\n", ",,B"), (",\n", ",B")])
def test_shifted_cells_beyond_blank_ones(read, ending, extra):
    shifted = f"2021-03-15 08:00,2021-03-15 08:10,Main St, north{extra}\n"
    trips = read(table(ZONES).replace("\n", ending) + shifted)
    assert_are_the_trips(trips, rejected={"wrong number of fields": 1})


def test_both_ends_give_places_in_the_same_way(read):
    times = "start_time=s,end_time=e,"
    both = table(times + "from_id,from_name=o,to_id,to_name=d")
    assert_are_the_trips(read(both, columns={"origin": "from_name"}))
    assert_are_the_trips(read(table(times + "from_id,from_name=o,to_name=d")))
    assert_are_the_trips(read(table(times + "From Station,From Terminal=o,To Terminal=d")))
    mixed = table(times + "from_id=o,to_name=d")
    with pytest.raises(ValueError, match="'from_id' and 'to_name' is an id and the other a name"):
        read(mixed)
    assert_are_the_trips(read(mixed, columns={"origin": "from_id", "destination": "to_name"}))


def test_station_ids_that_lost_a_zero(read):
    with pytest.warns(UserWarning, match="'5329.10' and '5329.1' were read as two places"):
        read("start_time,trip_seconds,origin,destination\n2021-03-15 08:00,60,5329.10,5329.1\n")


@pytest.mark.parametrize(
    "form",
    ["%Y%m%d%H%M", "%Y%m%d%H%M%S", "%d.%m.%Y %H.%M", "%m/%d/%Y %I:%M\u202f%p"]
    + ["%m/%d/%Y %I:%M p.m."],
)
def test_rarer_clocks(read, form):
    assert_are_the_trips(read(table(ZONES, form), timezone="Europe/Oslo"))


def test_a_column_that_is_named_utc(read):
    text = "start_utc,end_utc,origin,destination\n2021-03-15 17:05,2021-03-15 17:15,A,B\n"
    with pytest.raises(ValueError, match="timezone="):
        read(text)
    assert read(text, timezone="America/New_York").to_frame().start_time[0] == START


def test_local_and_universal_times_are_not_mixed(read):
    row = "2021-03-15T08:00:00{0},2021-03-15T08:10:00{0},A,B\n".format
    odd = {"missing or unreadable time": 1}
    assert_are_the_trips(read(table(ZONES) + row("Z")), rejected=odd)
    assert_are_the_trips(read(table(ZONES, ISO + "-05:00") + row("")), rejected=odd)
    with pytest.raises(ValueError, match="only one of 'start' and 'end' is in a stated time zone"):
        read("start,end,origin,destination\n2021-03-15 13:05,2021-03-15T17:15:00Z,A,B\n")


def test_dates_alone_have_no_hours(read):
    trips = read(table("start_date=sd,trip_seconds=t,origin=o,destination=d"))
    assert trips.filter(weekdays=True).count == 4
    with pytest.raises(ValueError, match="dates alone"):
        trips.filter(hours=(22, 2))


def test_a_glob_in_a_folder_with_brackets(tmp_path):
    (folder := tmp_path / "trips [2021]").mkdir()
    (folder / "march.csv").write_text(table(ZONES))
    assert_are_the_trips(adlib.read_trips(folder / "*.csv"))
    assert_are_the_trips(adlib.read_trips(tmp_path / "**" / "m*.csv"))


def test_a_stray_byte_in_a_label_is_reported(read):
    row = "2021-03-15 08:00,60,Genève,Zürich\n"
    text = f"start_time,trip_seconds,origin,destination\n{row * 3}"
    with pytest.warns(UserWarning, match=r"Gen\\xe8ve is not UTF-8"):
        assert read(text.encode() + row.encode("cp1252")).count == 4

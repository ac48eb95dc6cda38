"""A case for each message about files, text and trip records. test_advice.py runs them."""

import gzip
import io
import re
import zipfile
from functools import partial
from pathlib import Path

import pandas as pd
from advice import N, T, by_recipe, case, limited, mend, quietly, retry, told, two
from town import (
    MINUTES,
    arcs,
    save,
    trips,
    with_row,
    workbook,
    zipped,
)

import adlib
from adlib.readers.files import file as files
from adlib.readers.tables import grids
from adlib.readers.trips import read as records

# Files

DAMAGED = gzip.compress(trips().to_csv().encode())[:-20]
mend("cannot be read.*fetch it again", T, DAMAGED)
mend("is empty", T, "")
mend("no row below its header", T, trips()[:0])
mend("empty archive", T, zipped({}), zipped({"a.csv": trips()}))
mend("There is no data", T, workbook(Sheet1=pd.DataFrame()))
mend("not a format that adlib reads. Save it as CSV", T, b"\xff\xfa\0\1" + bytes(range(128, 256)))
mend("xls workbook.*Save it as xlsx", N, b"\xd0\xcf\x11\xe0", workbook(Arcs=arcs()))
mend("several files", N, zipped({"a": arcs(), "b": arcs()}), zipped({"a": arcs()}))
BROKEN_BOOK = zipped({"xl/workbook.xml": ""})
mend(r"cannot be read \(There is no item", N, BROKEN_BOOK, workbook(Arcs=arcs()))
DEEP = zipped({"a.csv": trips()})
for _ in range(8):
    DEEP = zipped({"a.zip": DEEP})
mend("more than 8 archives", T, DEEP, zipfile.ZipFile(io.BytesIO(DEEP)).read("a.zip"))
LOCKED = bytearray(zipped({"a.csv": trips()}))
LOCKED[LOCKED.rindex(b"PK\1\2") + 8] = 1
case(
    "has a password.*give adlib the folder",
    lambda: T(bytes(LOCKED)),
    lambda _: adlib.read_trips(Path(save("unpacked/a.csv", trips())).parent),
)
case("no file 'trip.csv'", lambda: adlib.read_trips("trip.csv"), lambda _: T())
case("downloads nothing", lambda: adlib.read_trips("nowhere://trips.csv"), lambda _: T())
case("is a StringIO", lambda: adlib.read_trips(io.StringIO()), lambda _: T())
case("empty DataFrame", lambda: adlib.read_trips(trips()[:0]), lambda _: adlib.read_trips(trips()))
case(
    "JSON.*pandas.read_json",
    lambda: T(trips().to_json(orient="records")),
    lambda _: adlib.read_trips(pd.read_json("trips.csv")),
)


def year(pattern):
    save("y/4.csv", trips()), save("y/may/5.csv", trips("2018-05-16"))
    return adlib.read_trips(pattern)


case(r"may is a folder.*end the pattern in /\*\*", lambda: year("y/*"), lambda _: year("y/**"), 2)
SAME_TIMES = trips().assign(ride=range(6)), trips().assign(ride=range(6, 12))
retry(
    "as repeats.*trip_id", partial(two, *SAME_TIMES), good={"columns": {"trip_id": "ride"}}, days=2
)
case("may be chance.*leave it out", lambda: two(trips(form="%F %R:09"), trips()), lambda _: T())
case("Read fewer files", limited(records, "MOST_ROWS", 8, lambda: year("y")), lambda _: T())
case(
    "rows; the limit.*read_trips",
    limited(grids, "MOST_ROWS", 5, lambda: N(trips())),
    lambda _: T(),
)
case(
    "MB; the limit.*read_trips", limited(files, "MOST_BYTES", 9, lambda: N(trips())), lambda _: T()
)

# Text

POLISH = arcs().replace({"101": "Łódź", "102": "Kraków"}).to_csv().encode("cp1250")
retry("does not say what it is", partial(N, POLISH), take="encoding")
retry("is not 'utf-8'", partial(N, POLISH), bad={"encoding": "utf-8"}, good={"encoding": "cp1250"})
for read, table, pattern in ((N, arcs(), "line 2: a character"), (T, trips(), "is not UTF-8, as")):
    text = table.replace("101", "Genève").to_csv().encode()
    mend(f"{pattern}.*Type it again", read, text.replace("è".encode(), b"\xe8", 1), text)
THOUSANDS = arcs().assign(travel_time=[f"{x / 10:.3f}" for x in MINUTES.values()]).to_csv(sep=";")
retry("is 1 with decimal", partial(N, THOUSANDS), take="decimal")
retry("decimal is", N, bad={"decimal": ";"}, good={"decimal": "."})
mend("a decimal comma in.*one way", N, arcs().to_csv(sep=";").replace("1.2", "1,2"))
mend("quotation mark is not closed", N, arcs().to_csv().replace("102", '"102', 1))
COMMA = arcs().replace("101", "Old Town, East").to_csv()
mend("more cells than the header", N, COMMA.replace('"', ""), COMMA)
mend(
    "'Zoo' and 'zoo'.*spell them alike",
    N,
    arcs().replace({"origin": {"101": "Zoo"}, "destination": {"101": "zoo"}}),
)

# The columns of trips

GERMAN = trips().rename(columns={"start_station_id": "von"})
VON = {"columns": {"origin": "von"}}
retry("knows for origin.*Name what is missing", partial(T, GERMAN), good=VON)
retry("b.csv has no column", partial(two, trips("2018-05-16"), GERMAN), good=VON, days=2)
retry("columns is", partial(T, GERMAN), bad={"columns": {"from": "von"}}, good=VON)
retry("0 columns 'typo'", T, bad={"columns": {"trip_id": "typo"}})
retry("0 columns 'vom'", partial(T, GERMAN), bad={"columns": {"origin": "vom"}}, good=VON)
TWICE = GERMAN.assign(x=0).rename(columns={"x": "von"})
retry("2 columns 'von'.*a position", partial(T, TWICE), bad=VON, good={"columns": {"origin": 2}})
retry("origin could be", partial(T, trips().assign(from_zone_id=7)), take="columns")
mend("Rename one", T, trips().assign(x=7).rename(columns={"x": "start_station_id"}))
ENDS = {"origin": "start_station_id", "destination": "to_name"}
MIXED = trips().rename(columns={"end_station_id": "to_name"})
retry("an id and the other a name", partial(T, MIXED), good={"columns": ENDS})
case("use read_network", lambda: T(arcs()), lambda _: N())
case("no column.*demand.*use read_trips", lambda: N(trips()), lambda _: T())
POINTS = trips(points=True).filter(regex="_at|_l")
case("Read them separately", lambda: two(trips(), POINTS), lambda _: T(POINTS).to_network(3))
SWAPPED = {
    "start_lat": "start_lng",
    "start_lng": "start_lat",
    "end_lat": "end_lng",
    "end_lng": "end_lat",
}
NEW_YORK = trips(points=True).rename(columns=SWAPPED)
retry("near -73.*look swapped", partial(T, NEW_YORK), take="columns")
retry(
    "near 116.*look swapped",
    partial(T, NEW_YORK.replace("^-73", "116", regex=True)),
    take="columns",
)
DOCKS = trips().assign(start_dock_number=range(6), end_dock_number=range(6))
retry("passing over 'start_dock_number'", partial(T, DOCKS), take="columns")
PLANNED = trips().rename(columns={"started_at": "planned_start_time"})
retry("taken for start_time, though its name only partly", partial(T, PLANNED), take="columns")
TRANSIT = trips().set_axis(["start_time", "end_time", "checkin_stop", "checkout_stop"], axis=1)
retry(
    "in transit a trip starts with the check-in",
    partial(T, TRANSIT),
    good={"columns": {"origin": "checkin_stop", "destination": "checkout_stop"}},
)
HUBS = trips().set_axis(["start_time", "end_time", "start_hub", "end_hub"], axis=1)
retry(
    "passing over 'start_hub'",
    partial(T, HUBS.assign(start_dock=range(6), end_dock=range(6))),
    good={"columns": {"origin": "start_hub", "destination": "end_hub"}},
)


def with_rows_repeated(message):
    scope = {"pd": pd, "frame": pd.read_csv("trips.csv")}
    exec(re.search("frame = .*(?=, and give)", message)[0], scope)
    return adlib.read_trips(scope["frame"])


case("a count of trips.*repeat its rows", lambda: T(trips().assign(trips=5)), with_rows_repeated, 5)
mend("a count of trips. If it is not, drop", T, trips().assign(count=range(6)))
case("not whole.*read_network", lambda: T(trips().assign(flow=0.5)), lambda _: N())
EUROPE = POINTS.replace("^-73", "8", regex=True)
EUROPE_IN_MAY = EUROPE.replace("04-16", "05-16", regex=True)
case(
    "swapped in one or the other",
    lambda: two(EUROPE, EUROPE_IN_MAY.rename(columns=SWAPPED)),
    lambda _: two(EUROPE, EUROPE_IN_MAY).to_network(3),
    days=2,
)
case(
    "two cities, read them separately",
    lambda: two(POINTS, EUROPE_IN_MAY),
    lambda _: T(POINTS).to_network(3),
)
mend("not degrees", T, trips(points=True).replace(r"^40\.", "45", regex=True), trips(points=True))
mend("no usable trip in 6 rows.*Mend", T, trips().assign(ended_at="soon"))
mend(
    "only 2 usable trips",
    T,
    trips().replace("10[13]", "NULL", regex=True).assign(start_station_id="7"),
)

# Times

for name, bad, good in [
    ("timezone", "Mars/Base", "America/Chicago"),
    ("dayfirst", "yes", True),
    ("max_hours", 0, 1),
    ("missing", "-1", ["-1"]),
]:
    retry(f"{name} is {bad!r}", T, bad={name: bad}, good={name: good})
retry("UTC or epoch", partial(T, trips(form="%FT%TZ")), take="timezone")
ZONED = trips().assign(ended_at=lambda t: t.ended_at + "Z", length=MINUTES.values())
retry(
    "only one of.*or a duration",
    partial(T, ZONED),
    good={"columns": {"duration_minutes": "length"}},
)
SECONDS = [60 * minutes for minutes in MINUTES.values()]
LASTING = trips().drop(columns="ended_at").assign(duration=SECONDS)
retry("seconds or minutes", partial(T, LASTING), take="columns")
IN_SECONDS = LASTING.rename(columns={"duration": "trip_seconds"})
IN_MAY = IN_SECONDS.replace("04-16", "05-16", regex=True)
case(
    "different units. Convert them",
    lambda: two(IN_SECONDS, IN_MAY.assign(trip_seconds=MINUTES.values())),
    lambda _: two(IN_SECONDS, IN_MAY),
    days=2,
)
retry("times suggest", partial(T, trips().assign(trip_minutes=SECONDS)), take="columns")
retry(
    "no other start settles", partial(T, trips("2018-04-05", form="%d/%m/%Y %R")), take="dayfirst"
)
DAY_FIRST = trips(form="%d/%m/%Y %R")
mend("with the day first and", T, DAY_FIRST[:3].combine_first(trips(form="%m/%d/%Y %R")), DAY_FIRST)
retry("shows the day first", partial(T, DAY_FIRST), bad={"dayfirst": False})
retry("For now the year", partial(T, trips(form="%d/%m/%y %R")), take="dayfirst")
YEAR_FIRST = pd.concat([trips(day, form="%y/%m/%d %R") for day in ("2024-03-15", "2024-03-16")])
case("year first or last.*read_trips.$", lambda: T(YEAR_FIRST), by_recipe, days=2)
case("times of day with no date.*choose a day", lambda: T(trips(form="%T")), by_recipe)
TIMETABLE = trips(form="%R").replace({"^12:": "24:", "^13:": "25:"}, regex=True)
case("no date, such as '08:05'", lambda: T(TIMETABLE), by_recipe)
case("no date, such as '08:05 AM'", lambda: T(trips(form="%I:%M %p")), by_recipe)
COUNTED = trips().assign(started_at=range(29100, 50000, 3600))
COUNTED["ended_at"] = COUNTED.started_at + SECONDS
case("numbers such as 29100", lambda: T(COUNTED), by_recipe)
APART = trips(form="%T").set_axis(["Hora_Retiro", "Hora_Arribo", "origin", "destination"], axis=1)
APART = APART.assign(Fecha_Retiro="16/04/2018", Fecha_Arribo="16/04/2018")
HOURS = {"start_time": "Hora_Retiro", "end_time": "Hora_Arribo"}
DATES = {"start_date": "Fecha_Retiro", "end_date": "Fecha_Arribo"}
for pattern, columns in [
    ("has no column", {}),
    ("holds times of day", HOURS),
    ("no usable trip", dict(zip(HOURS, DATES.values(), strict=True))),
]:
    good = {"columns": HOURS | DATES}
    retry(
        f"{pattern}.*'start_date' and 'end_date'",
        partial(T, APART),
        bad={"columns": columns},
        good=good,
    )

AT_MIDNIGHT = LASTING.assign(started_at="2018-04-16", hour="08:05")
AT_MIDNIGHT = AT_MIDNIGHT.rename(columns={"duration": "trip_seconds"})
retry("has no time of day", partial(T, AT_MIDNIGHT), take="columns")
REDATED = trips("2024-05-21").assign(start_date="2018-04-16")
mend("date column has others", T, REDATED, trips(form="%T").assign(start_date="2018-04-16"))
IN_NEW_YORK = partial(T, timezone="America/New_York")
mend("PDT is not a name", IN_NEW_YORK, trips(form="%F %T PDT"), trips(form="%F %T -07:00"))
HALF_CONVERTED = pd.concat([trips("2018-03-04")[:3], DAY_FIRST[3:]])
mend("dates in two ways", T, HALF_CONVERTED, DAY_FIRST)
retry("'trip_time' was used", partial(T, trips().assign(trip_time="08:05:00")), take="columns")
STOPWATCH = [f"{minutes}:00" for minutes in MINUTES.values()]
WRITTEN_OUT = LASTING.assign(duration=[f"0:{time}" for time in STOPWATCH])
mend("Write it as hours", T, LASTING.assign(duration=STOPWATCH), WRITTEN_OUT)
RIDE_LENGTH = partial(T, WRITTEN_OUT.rename(columns={"duration": "ride_length"}))
retry("'duration' will do", RIDE_LENGTH, good={"columns": {"duration": "ride_length"}})
TURNED = trips("2018-05-16").iloc[:, [0, 1, 3, 2]]
JOINED = trips().to_csv(index=False) + TURNED.to_csv(index=False)
case("second header.*Split it", lambda: T(JOINED), lambda _: two(trips(), TURNED), days=2)
RESAVED = [trips(form=form).assign(ride=range(6)) for form in ("%F %R:09", "%m/%d/%Y %R")]
case(
    "may be chance.*name a 'trip_id'",
    lambda: two(*RESAVED),
    lambda _: quietly(
        "as repeats", partial(two, RESAVED[0], columns={"trip_id": "ride"}), RESAVED[1]
    ),
)

# Places

NAPLES = {"101": "NA", "102": "RM", "103": "MI"}
mend("NA was read as a missing id", T, trips(ids=NAPLES), trips(ids=NAPLES | {"101": "Napoli"}))
BY_NAME = {"columns": {"origin": "start_station_name", "destination": "end_station_name"}}
NAMED = trips(names=True)
TRADED = trips("2018-05-16", {"101": "102", "102": "101"}, names=True)
retry("One id has several names", partial(two, NAMED, TRADED), good=BY_NAME, days=2)
RENUMBERED = pd.concat([NAMED, trips("2018-05-16", {"101": "901"}, names=True)])
retry("One name has several ids", partial(T, RENUMBERED), good=BY_NAME, days=2)
retry("codes for an unknown", partial(T, with_row(trips(), end_station_id="-1")), take="missing")
REUSED = trips(ids={"103": "101"}, points=True)
case(
    "points far apart", lambda: T(REUSED).to_network(), lambda _: T(REUSED).to_network(locations=3)
)
OTHER = trips("2018-05-16", {"101": "1", "102": "2", "103": "3"})
case("share no id", lambda: two(trips(), OTHER), lambda _: two(trips(), trips("2018-05-16")), 2)
case(
    "as one place.*separately",
    lambda: two(trips(), trips("2018-05-16", {"101": "0101"})),
    lambda _: T(),
)
mend("'101' and '0101'.*spell them alike", T, trips().replace({"end_station_id": {"101": "0101"}}))
NAMELESS = trips(points=True).assign(end_station_id=["102", *[""] * 5])
retry("5 have no id.*locations=", lambda **o: T(NAMELESS).to_network(**o), good={"locations": 3})
NO_ENDS = NAMELESS.assign(end_station_id="")
retry("No trip has an id", lambda **o: T(NO_ENDS).to_network(**o), good={"locations": 3})
STRAY = with_row(pd.concat([POINTS] * 30), start_lat="41.4")
case(
    "far-off points.*bbox",
    lambda: T(STRAY).to_network(3),
    lambda _: T(STRAY).filter(bbox=(-74, 40, -73, 41)).to_network(3),
    days=30,
)

# Filters and networks


def filtered(content=None, **options):
    return T(trips(points=True) if content is None else content).filter(**options)


retry("leaves none.*Widen", filtered, bad={"hours": (1, 2)}, good={"hours": (1, 14)})
retry("hours is", filtered, bad={"hours": (8, 25)}, good={"hours": (8, 24)})
retry("weekdays is", filtered, bad={"weekdays": "Monday"}, good={"weekdays": [0]})
retry("Leave bbox out", partial(filtered, trips()), bad={"bbox": (0, 0, 1, 1)})
retry(
    "Leave hours out",
    partial(
        filtered,
        LASTING.assign(started_at="2018-04-16").rename(columns={"duration": "trip_seconds"}),
    ),
    bad={"hours": (8, 9)},
)
case(
    "bbox is.*lie within",
    lambda: filtered(bbox=(40, -73, 41, -74)),
    lambda message: filtered(bbox=told(message.replace("within ", "box="), "box")),
)
for pattern, name, bad, good in [
    ("slot_minutes is", "slot_minutes", 0, 10),
    ("locations is 1", "locations", 1, 3),
    ("at most 2,000", "locations", 5000, 3),
    ("only 3 distinct points", "locations", 4, 3),
    ("seed is", "seed", -1, 0),
]:
    retry(pattern, lambda **o: filtered().to_network(**o), bad={name: bad}, good={name: good})
retry("periods is 0", lambda periods=1: T().to_periods(periods)[0], bad={"periods": 0})
retry("fewer periods", lambda periods=1: T().to_periods(periods)[0], bad={"periods": 24})
DATED = LASTING.assign(started_at="2018-05-16").rename(columns={"duration": "trip_seconds"})
case("Use to_network", lambda: T(DATED).to_periods(), lambda _: T(DATED).to_network())
case("stroke of midnight.*leave them out", lambda: two(trips(), DATED).to_periods(2), lambda _: T())
case(
    "No trip joins",
    lambda: T(trips().assign(end_station_id=lambda t: t.start_station_id)).to_network(),
    lambda _: T(),
)
retry("sample is", lambda **o: T(T().to_frame(**o)), bad={"sample": 0}, good={"sample": 6})

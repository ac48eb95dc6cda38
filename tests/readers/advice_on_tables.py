"""A case for each message about lists, matrices and TNTP. test_advice.py runs them."""

import io
import re
from functools import partial

import openpyxl
import pandas as pd
from advice import N, case, limited, mend, retry
from town import (
    MINUTES,
    STATIONS,
    arcs,
    matrix,
    save,
    workbook,
    zipped,
)

import adlib
from adlib.readers import inspection, tntp

# Lists of pairs, and matrices

LIST, TIMES = arcs().drop(columns="travel_time"), arcs().drop(columns="demand")
DEMANDS = matrix("demand").to_csv()
retry("no column.*travel_time=1.0", partial(N, LIST), good={"travel_time": TIMES})
retry("is a matrix.*travel_time=1.0", partial(N, DEMANDS), good={"travel_time": TIMES})
retry("travel_time is -1", partial(N, LIST), bad={"travel_time": -1}, good={"travel_time": TIMES})
SKIM = arcs().rename(columns={"travel_time": "skim"})
retry("a column and not a file", partial(N, SKIM), bad={"travel_time": "skim"}, take="columns")
retry(
    "the same table",
    partial(N, DEMANDS),
    bad={"travel_time": "arcs.csv"},
    good={"travel_time": TIMES},
)
for pattern, times in [
    ("gives another time", pd.concat([TIMES, TIMES[:1].assign(travel_time=9)])),
    ("travel_time, row 0.*time is 0", TIMES.replace(1.0, 0)),
    ("no such pair.*spelt alike", TIMES.replace("101", "0101")),
    ("times for places", pd.concat([TIMES, TIMES[:1].assign(origin="104")])),
]:
    retry(pattern, partial(N, LIST), bad={"travel_time": times}, good={"travel_time": TIMES})
HALVES = pd.concat([arcs().assign(demand=0.5)] * 2)
retry("repeats row 2", partial(N, HALVES), take="repeats")
retry("repeats is", partial(N, HALVES), bad={"repeats": True}, good={"repeats": "sum"})
mend(
    "give those rows one value",
    partial(N, repeats="sum"),
    HALVES.assign(bid=range(12)),
    HALVES.assign(bid=1),
)
BY_MODE = pd.concat([HALVES.assign(mode="car"), arcs().assign(mode="Total")])
mend("those trips count twice", partial(N, repeats="sum"), BY_MODE, HALVES)
retry(
    "demand could be",
    partial(N, arcs().rename(columns={"demand": "trips"}).assign(flow=9)),
    take="columns",
)
retry(
    "a column of its own",
    N,
    bad={"columns": {"demand": "travel_time", "travel_time": "travel_time"}},
)
mend("an end of the arc is blank", N, arcs().to_csv(index=False) + "Total,,6,")
mend("the demand is 'one'", N, arcs().assign(demand="one"))
mend("arcs.csv, row 2.*travel time is 0", N, arcs().replace({"travel_time": {1.0: 0}}))
mend("from a place to itself", N, arcs().to_csv(index=False) + "101,101,6,1")
M = partial(N, travel_time=TIMES)
mend("as totals", M, DEMANDS + "Total,2,2,2", DEMANDS)
mend("head a row or a column", M, DEMANDS.replace("\n103", "\n1O3"), DEMANDS)
mend("A matrix needs the same labels", M, DEMANDS.replace(",10", ",X10"), DEMANDS)
TURNED = matrix("travel_time").T.rename_axis(index=None, columns=None)


def with_skim(text, demand=LIST, **options):
    return N(demand, travel_time=save("skim.csv", text), **options)


retry(
    "origins run along the top. If they do",
    partial(with_skim, matrix("travel_time").T.to_csv()),
    take="origins",
)
retry(
    "origins down the side, but",
    partial(with_skim, "Origins are in the columns\n" + TURNED.to_csv()),
    take="origins",
)
case(
    "To settle it.*axes are named",
    lambda: with_skim(matrix("travel_time").T.to_csv(), DEMANDS, origins="rows"),
    lambda _: N(
        DEMANDS,
        origins="rows",
        travel_time=TURNED.rename_axis(index="destination", columns="origin"),
    ),
)
FOREIGN = "Dokąd/Skąd" + DEMANDS[DEMANDS.index(",") :]
retry("does not know the words in the corner", partial(M, FOREIGN), take="origins")
retry("origins is 'top'", partial(M, DEMANDS), bad={"origins": "top"}, good={"origins": "rows"})
retry("it is for a matrix", N, bad={"origins": "rows"})
mend("some are short", M, DEMANDS.replace("1.0,\n", "1.0\n"), DEMANDS)
LETTERED = "zone,A,B,C\na,0,1,1\nb,1,0,1\nc,1,1,0\n"
case(
    "differ only in case",
    lambda: N(LETTERED, travel_time=1),
    lambda _: with_skim(",a,b,c\na,0,1,1.2\nb,2,0,1.6\nc,1.4,1.8,0", LETTERED.lower()),
)


def without_labels(message):
    scope = {"pd": pd, "path": "arcs.csv"}
    demand = eval(re.search(r"pd\.read_csv.*?\)", message)[0], scope)
    return adlib.read_network(demand, travel_time=pd.DataFrame(matrix("travel_time").to_numpy()))


case("holds only numbers", lambda: N("0;1;1\n1;0;1\n1;1;0\n", travel_time=1), without_labels)
retry("'trips' passed over", partial(N, arcs().assign(trips=9)), take="columns")
PARTLY = arcs().rename(columns={"origin": "from_lot_id"})
retry("only partly matches.*'from_lot_id'", partial(N, PARTLY), take="columns")
HOURLY = pd.concat([LIST.assign(demand=0.5, time=hour) for hour in (7, 8)])
case(
    "may be the time of day",
    lambda: N(HOURLY, repeats="sum"),
    lambda _: N(HOURLY.drop(columns="time"), repeats="sum", travel_time=TIMES),
)
mend("a spreadsheet has rounded", N, arcs().replace("101", "2.50171E+14"))
mend("a code for no path", N, arcs().replace({"travel_time": {2.0: 999999}}))
mend("only one direction of each pair", N, arcs().query("origin < destination"))
BOOK = workbook(May=arcs(), June=arcs().assign(demand=2))
retry("on the sheets 'May' and 'June'", partial(N, BOOK), take="sheet")
retry("sheet is 'July'", partial(N, BOOK), bad={"sheet": "July"}, good={"sheet": "May"})
retry(r"the sheets \['Old'\]", partial(N, workbook(New=arcs(), Old=LIST)), take="sheet")
PLANNED = workbook(index=True, Trips=matrix("demand"), Times=matrix("travel_time"))
case(
    "travel_time=pd.read_excel",
    lambda: N(PLANNED, sheet="Trips", travel_time="arcs.csv"),
    lambda message: N(
        PLANNED,
        sheet="Trips",
        travel_time=eval(
            re.search(r"pd\.read_excel.*\)", message)[0], {"pd": pd, "path": "arcs.csv"}
        ),
    ),
)


def with_formula():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Arcs=arcs())))
    book.active["C2"] = "=2-1"
    book.save(data := io.BytesIO())
    return data.getvalue()


mend("formula in C2", N, with_formula(), workbook(Arcs=arcs()))

mend("'Total' was read as a place", N, arcs().to_csv(index=False) + "101,Total,2,1")
SUMS = "".join(f"{line},{n}\n" for line, n in zip(DEMANDS.split(), ["Razem", 2, 2, 2], strict=True))
SUMS += "Razem,2,2,2,\n"
case("sum of all the others", lambda: N(SUMS, travel_time=1), lambda _: M(DEMANDS))
TOTAL_TIME = arcs().rename(columns={"travel_time": "total_minutes"})
retry("the time of one trip", partial(N, TOTAL_TIME), take="columns")
mend("taken for a note", N, zipped({"a.csv": arcs(), "README.txt": "Hello"}))


def placed(swapped=None):
    """The town, with positions in km. One station may have its latitude and longitude swapped."""
    points = {key: (111 * east, 111 * north) for key, (_, north, east) in STATIONS.items()}
    if swapped:
        points[swapped] = points[swapped][::-1]
    net = adlib.Network.from_arcs(arcs().to_numpy().tolist(), positions=points)
    return inspection.inspected(net, "the town", [])


retry("the town: the places form two clouds", placed, bad={"swapped": "103"})

# TNTP

ROADS = "".join(f"{i} {j} 900 1 {minutes / 10} ;\n" for (i, j), minutes in MINUTES.items())
FLOWS = "".join(f"Origin {i}\n{j} : 1;\n" for i, j in MINUTES)


def R(roads=ROADS, flows=FLOWS):
    return adlib.read_tntp(save("net.tntp", roads), save("trips.tntp", flows))


retry("network file first", R, bad={"roads": FLOWS, "flows": ROADS})
retry(
    "number of a node",
    R,
    bad={"roads": "<FIRST THRU NODE> x\n"},
    good={"roads": "<FIRST THRU NODE> 1\n" + ROADS},
)
retry(
    "mend NUMBER OF LINKS",
    R,
    bad={"roads": "<NUMBER OF LINKS> 7\n" + ROADS},
    good={"roads": "<NUMBER OF LINKS> 6\n" + ROADS},
)
retry("set that demand to 0", R, bad={"flows": FLOWS + "9 : 1;"}, good={"flows": FLOWS + "9 : 0;"})
ENDLESS = re.sub(r"(?m)^(101 \d+ 900 1) \S+", r"\1 inf", ROADS)
retry("free-flow time is inf", R, bad={"roads": ENDLESS})
retry("Give 'Origin 1'", R, bad={"flows": FLOWS + "9 : -1;"})
retry("trips.tntp, line 1", R, bad={"flows": ROADS})
retry("List each pair once", R, bad={"flows": FLOWS * 2})
retry("holds no demand", R, bad={"flows": ""})
retry("may have been cut short", R, bad={"flows": "<TOTAL OD FLOW> 6\n" + FLOWS[:-9]})
retry("stay within one zone", R, bad={"flows": FLOWS + "103 : 1;"})
retry("their free-flow times", R, bad={"roads": re.sub(r"\d\.\d", "0", ROADS)})
case(
    "zones; the limit",
    limited(tntp, "MOST_ZONES", 3, partial(R, flows=FLOWS + "9:0;")),
    lambda _: R(),
)
case("TNTP file.*read_tntp", lambda: N("<NUMBER OF LINKS> 6\n" + ROADS), lambda _: R())

"""Lists of pairs as people might save them. Each seed crosses plain choices with a few odd ones."""

import csv
import io
import random

# In each pair of lists, the first has the plain choices, and the second the odd ones.
ENDS = (
    ["origin,destination", "From,To", "origin_id,destination_id", "pickup,dropoff", "i,j"]
    + ["PULocationID,DOLocationID", "Start Station,End Station", "from_stop_id,to_stop_id"]
    + ["Tap In,Tap Out", "On Stop,Off Stop", "o_zone_id,d_zone_id", "Origin (zone),Dest (zone)"],
    ["home_start_zone,work_end_zone", "von,nach", "start,stop", "origin,origin", "o,d"]
    + ["start_time,end_time", "Origin (2020),Destination (2020)", "start_dock,end_dock"],
)
DEMAND = (
    ["demand", "Trips", "count", "n_trips", "Riders per hour", "Demand (per day)", "θ"],
    ["total_trips", "value", "weight", "trips_2019", "passenger_count", "Trips (thousands)"],
)
TIME = (
    ["travel_time", "Time (min)", "travel_time_min", "minutes", "TravelTime", "mean duration"],
    ["total_minutes", "hours", "time", "hour", "cost", "Travel time (sum)", "Time (24h)", "min"],
)
ADS = (
    [None, "ad_revenue", "ad", "Ad revenue", "Ads", "Ad revenue (USD)"],
    ["revenue", "ad_bid", "bid", "num_ads", "adRevenue"],
)
EXTRA = (
    [None, None, "note", "km", "year", "mode"],
    ["count", "time", "start", "end", "origin_name", "ad", "ad_revenue", "demand", "flow", "hour"]
    + ["duration", "origin_x", "revenue", "trips_2020", "wait_time", "start_lat", "from_zone", ""]
    + ["boardings", "Trip Seconds", "time of day", "demand_2030", "endstation", "start_time"]
    + ["ridership", "pax", "max"],
)
EXTRA_CELLS = (["7", "x", ""], ["1,5", "2.5", "1.234.567", "1,250", "007", "a, b", "1 234,5"])
LABELS = (
    [["Mill", "Quay", "Zoo", "Old Town, East", "Zürich"], ["1", "2", "3", "10", "007"]],
    [
        ["1.0", "2.0", "3.0", "4.0", "5.0"],
        ["1.0", "1", "2.5", "2.50", "3"],
        ["Zoo", "zoo", "Straße", "STRASSE", "Mill"],
        ["Main St", "Main\xa0 St", "Main  St", "Zoo", "Mill"],
        ["Main\nSt", "Main St", "Zoo", "A\tB", "Mill"],
        ["Main\r\nSt", 'The "Loop"', "春熙路", "a;b", "a|b"],
        ["Zu\u0308rich", "Zürich", "\u200b=A1", " Mill ", "NA"],
        ["Mill", "Total", "(blank)", "Gesamtsumme", "all"],
        ["Mill", "Subtotal North", "South Total", "Unknown", "Nan"],
        ["2.50171E+14", "2.50172E+14", "2.5E+14", "7", "8"],
    ],
)
NUMBERS = (
    ["{:.0f}", "{:.1f}", "{:.2f}"],
    ["{:.3f}", "{:,.0f}", "{:,.2f}", "{:.2e}", "{:+.3f}", "{:04.0f}", "{:.0f} "],
)
ENCODINGS = (["utf-8", "utf-8-sig", "utf-16"], ["utf-16-le", "utf-16-be", "cp1252", "utf-32"])
TITLES = ([[], [], [["A survey, 2024"], []]], [[["From", "May", "To", "June"]], [["sep=;"]]])
FOOTERS = ([None], ["Total", "Everywhere", "source", "loop", "no arc", "no path", "one way"])


def generated_file(seed):
    rng = random.Random(seed)

    def pick(choices):
        plain, odd = choices
        return rng.choice(odd if rng.random() < 0.17 else plain)

    header = [*pick(ENDS).split(","), pick(DEMAND), pick(TIME), pick(ADS), pick(EXTRA)]
    rows = _with_footer(_arcs(rng, pick(LABELS)), pick(FOOTERS))
    form, marks, extra = pick(NUMBERS), rng.choice([".,", ".,", ",."]), pick(EXTRA_CELLS)
    point_zero = pick(([""], [".0"]))  # as in a column that once had a gap
    table = [header]
    for origin, destination, *numbers in rows:
        written = [form.format(x).translate(str.maketrans(".,", marks)) for x in numbers]
        if origin.isdecimal():
            origin += point_zero
        table.append([origin, destination, *written, *[""] * (3 - len(written)), extra])

    order = [k for k in rng.sample(range(6), 6) if header[k] is not None]
    text = io.StringIO()
    delimiter, end = rng.choice(",,;\t|"), rng.choice(["\n", "\r\n"])
    writer = csv.writer(text, delimiter=delimiter, lineterminator=end)
    writer.writerows([*pick(TITLES), *([row[k] for k in order] for row in table)])
    return text.getvalue().encode(pick(ENCODINGS), "replace")


def damaged_file(seed):
    """A plain file with a few characters added, lost or changed."""
    rng = random.Random(seed)
    text = "origin,destination,demand,travel_time\n"
    text += "".join(f'"A {k}",{k + 1},{k + 2}.5,{k + 1}\n' for k in range(6))
    for _ in range(rng.randint(1, 3)):
        at = rng.randint(0, len(text))
        new = "".join(rng.choices('",;.\n-1e x', k=rng.randint(0, 2)))
        rest = "" if rng.random() < 0.2 else text[at + rng.randint(0, 2) :]
        text = text[:at] + new + rest
    return text.encode()


def _arcs(rng, labels):
    """A ring and most other pairs, each with a demand, a time and an ad."""
    places = rng.sample(labels, rng.randint(2, 5))
    most = rng.choice([9, 90, 3000])
    rows = []
    for i, origin in enumerate(places):
        for j, destination in enumerate(places):
            if j == (i + 1) % len(places) or (i != j and rng.random() < 0.7):
                numbers = [rng.uniform(1, most), rng.uniform(1, 30), rng.random()]
                rows.append([origin, destination, *numbers])
    return rows


def _with_footer(rows, footer):
    first, second = rows[0][:2]
    if footer == "one way":
        return [row for row in rows if row[0] < row[1]]
    totals = {}
    for _, destination, demand, *_ in rows:
        totals[destination] = totals.get(destination, 0) + demand
    footers = {
        None: [],
        "Total": [["Total", "All", sum(totals.values()), 3, 0]],
        "Everywhere": [["Everywhere", place, total, 3, 0] for place, total in totals.items()],
        "source": [["Source: a survey", ""]],
        "loop": [[first, first, 5, 1, 0], [second, second, 0, 1, 0]],
        "no arc": [[first, "Far", 0], [second, "Near", 0, 4, 0]],
        "no path": [[first, "Far", 2, 999999, 0]],
    }
    return rows + footers[footer]

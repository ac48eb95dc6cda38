"""The explorers of the front page and of chapter 1."""

from functools import cache

import numpy as np

from adlib import datasets, examples, formulas, plots, reference
from adlib.checks.verdict import Check, arc_names
from adlib.explorers.book.parts import traced
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Floats
from adlib.pricing import optimal_prices

_manhattan = cache(datasets.manhattan)
# Each stop costs the build a run of the reference solver for every zone, so there are few.
_ADS = (0.0, 0.15, 0.3, 0.5, 0.8)
_CURVE = steps(0, 0.8, 0.1)
_START = "Times Sq/Theatre District"
_ALIASES = {"Times Square": _START, "Financial District": "Financial District North"}
_LANDMARKS = {
    _START: "Times Square",
    "Financial District North": "Financial District",
    "Upper East Side North": "Upper East Side",
    **{zone: zone for zone in ("East Village", "Central Harlem", "Inwood")},
}


def _sponsored(zone: str) -> tuple[Floats, Floats]:
    """Which arcs go into a zone, and which come out."""
    net = _manhattan()
    k = net.locations.index(zone)
    return net.head == k, net.tail == k


def _mean_prices(zone: str, prices: Floats) -> Floats:
    """Over the rides into a zone, those out of it, and the rest."""
    into, out = _sponsored(zone)
    weights = np.array([into, out, ~(into | out)]) * _manhattan().demand
    return prices @ weights.T / weights.sum(axis=1)


@cache
def _curves(zone: str) -> Floats:
    into, _ = _sponsored(zone)
    prices = traced(lambda ad: optimal_prices(_manhattan(), 0.6, ad * into).price, _CURVE)
    return _mean_prices(zone, prices)


@cache
def _names() -> list[str]:
    return arc_names(_manhattan().arcs)


def _checked(ads: Floats) -> Check:
    net = _manhattan()
    price = formulas.price(net, 0.6, ads, closed=optimal_prices(net, 0.6, ads).closed)
    return Check("Price of", _names(), price, reference.prices(net, 0.6, ads).price)


def _fall(before: float, after: float) -> str:
    form = ".2f" if before - after > 0.01 else ".3f"
    return f"from {plots.number(before, form)} to {plots.number(after, form)}"


@cache
def _with_no_ads() -> Check:
    return _checked(np.zeros_like(_manhattan().demand))


@explorer(
    "manhattan",
    "One advertiser reprices Manhattan",
    Slider("ad", "Ad revenue on rides in", _ADS, 0.3),
    Slider("place", "Advertiser", _manhattan().locations, _START),
    caption="Optimal prices on a weekday morning, when an advertiser pays to reach the riders "
    "bound for the ringed zone. Its own colour is the mean price. A price of 1 is the most that "
    "anyone will pay for ten minutes. The ads are exaggerated: chapter 1 puts a real one near "
    "0.03. On a touch screen, hold a zone to read it without moving the advertiser.",
    source="61 zones, 3,638 routes",
)
def manhattan(ad: float, place: str) -> Scene:
    net, zone = _manhattan(), _ALIASES.get(place, place)
    if zone not in net.locations:
        raise ValueError(f"place is {place!r}. Give one of adlib.datasets.manhattan().locations.")
    into, out = _sponsored(zone)
    check = _checked(ad * into) if ad else _with_no_ads()
    # Rounded, so that scenes share most of their zones, and the page is light.
    price = check.formula.round(2)
    to, back = np.full((2, len(net.locations)), np.nan)
    to[net.tail[into]], back[net.head[out]] = price[into], price[out]
    means, now = _curves(zone), _mean_prices(zone, check.formula)
    own = net.locations.index(zone)
    to[own], back[own] = now[:2].round(2)
    place = _LANDMARKS[zone] if zone == _START else place
    maps = plots.city(
        net,
        {"Rides in": to, "Rides out": back},
        title="Prices between the advertiser and each zone",
        scale=plots.Scale("price for ten minutes", 0.4, 0.8, 1),
        names=_LANDMARKS | {zone: place},
        sponsored=[zone],
        height=440,
    )

    axes = plots.Axis("ad revenue on rides in", 0, _ADS[-1]), plots.Axis("mean price", -0.3, 1)
    chart = plots.Chart("Mean prices, weighted by demand", *axes, height=440).rule(x=ad)
    chart.band([0, _ADS[-1]], -0.3, 0, "muted").note(0, -0.25, "riders are paid to go")
    chart.line(_CURVE, means[:, 0], "ad", width=3, label="rides in, with the ad")
    chart.line(_CURVE, means[:, 1], "low", dashed=True, label="rides out, with no ad")
    chart.line(_CURVE, means[:, 2], "muted", label="all other rides").points(ad, now)
    headline = f"With no ads, the mean price is {now[0]:.2f} to {place} and {now[1]:.2f} from it."
    if ad:
        headline = (
            f"The ad cuts the mean price to {place} {_fall(means[0, 0], now[0])}. Rides out carry "
            f"no ad, yet their price falls too, {_fall(means[0, 1], now[1])}."
        )
    return Scene([maps, chart], headline, check, int(np.argmax(net.demand * out)))


@explorer(
    "shuttle",
    "Run the shuttle yourself",
    Slider("flow", "Vehicles each way", steps(0, 0.7, 0.025), 0.15),
    Slider("ad", "Ad revenue on 1→2", steps(0, 0.4, 0.2)),
    caption="You choose one number, the flow. Demand then fixes both prices.",
)
def shuttle(flow: float, ad: float) -> Scene:
    net, flows = examples.shuttle(), np.linspace(0, 0.7, 36)

    def earned(q: float) -> Floats:
        return q * (1 - q / net.demand + [ad, 0] - 0.6)

    picture = plots.network(
        net,
        title="Prices that fill exactly these vehicles",
        labels=[f"price {1 - flow / theta:.3f}" for theta in net.demand],
        flow=[flow, flow],
        widest=0.7,
        sponsored=[(1, 2)] if ad else [],
    )
    axes = plots.Axis("vehicles each way", 0, 0.7), plots.Axis("payoff", -0.22, 0.42)
    chart, parts = plots.Chart("What each direction earns", *axes), traced(earned, flows)
    chart.rule(x=flow).line(flows, parts[:, 0], "ad", label="1→2")
    chart.line(flows, parts[:, 1], "muted", dashed=True, label="2→1")
    chart.line(flows, parts.sum(axis=1), "flow", width=3, label="both")
    payoff, best = earned(flow).sum(), optimal_prices(net, ad_revenue=[ad, 0]).payoff
    advice = "No flow does better." if np.isclose(payoff, best) else "You can do better."
    headline = f"The payoff is {plots.number(payoff, '.4f')}. {advice}"
    return Scene([picture, chart.points(flow, payoff)], headline)

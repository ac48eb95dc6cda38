"""The explorers of the front page and of chapter 1."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from adlib import checks, datasets, examples, formulas, optimal_prices, plots, reference
from adlib.checks.verdict import arc_names
from adlib.explorers.book.parts import COST
from adlib.explorers.explorer import Slider, explorer, steps
from adlib.explorers.scene import Scene
from adlib.network import Floats, Mask

_CITY = datasets.manhattan()
_ARC_NAMES = arc_names(_CITY.arcs)
# Each stop costs the build a run of the reference solver for every zone, so there are few.
_ADS = (0.0, 0.15, 0.3, 0.5, 0.8)
_CURVE_ADS = steps(0, 0.8, 0.1)
_TIMES_SQUARE = "Times Sq/Theatre District"
_ALIASES = {"Times Square": _TIMES_SQUARE, "Financial District": "Financial District North"}
_LANDMARKS = {
    _TIMES_SQUARE: "Times Square",
    "Financial District North": "Financial District",
    "Upper East Side North": "Upper East Side",
    "East Village": "East Village",
    "Central Harlem": "Central Harlem",
    "Inwood": "Inwood",
}
_HEIGHT = 440


class _MeanPrices(NamedTuple):
    """The mean price of the rides into a zone, out of it, and elsewhere, weighted by demand."""

    rides_in: float
    rides_out: float
    others: float


@explorer(
    "manhattan",
    "One advertiser reprices Manhattan",
    Slider("ad", "Ad revenue on rides in", _ADS, start=0.3),
    Slider("place", "Advertiser", _CITY.locations, start=_TIMES_SQUARE),
    caption="Optimal prices on a weekday morning, when an advertiser pays to reach the riders "
    "bound for the ringed zone. Its own colour is the mean price. A price of 1 is the most that "
    "anyone will pay for ten minutes. The ads are exaggerated: chapter 1 puts a real one near "
    "0.03. On a touch screen, hold a zone to read it without moving the advertiser.",
    source="61 zones, 3,638 routes",
)
def manhattan(ad: float, place: str) -> Scene:
    zone = _ALIASES.get(place, place)
    if zone not in _CITY.locations:
        raise ValueError(f"place is {place!r}. Give one of adlib.datasets.manhattan().locations.")
    name = _LANDMARKS[zone] if zone == _TIMES_SQUARE else place

    check = _check_prices(_ads_into(zone, ad)) if ad else _check_without_ads()
    now = _mean_prices(zone, check.formula)
    curve = _mean_price_curve(zone)

    maps = _price_maps(zone, name, check.formula, now)
    chart = _mean_price_chart(curve, ad, now)

    if ad:
        before = curve[0]
        headline = (
            f"The ad cuts the mean price to {name} {_from_to(before.rides_in, now.rides_in)}. "
            "Rides out carry no ad, yet their price falls too, "
            f"{_from_to(before.rides_out, now.rides_out)}."
        )
    else:
        headline = (
            f"With no ads, the mean price is {now.rides_in:.2f} to {name} and "
            f"{now.rides_out:.2f} from it."
        )
    busiest_arc_out = np.argmax(np.where(_arcs_out_of(zone), _CITY.demand, 0))
    return Scene([maps, chart], headline, check, focus=int(busiest_arc_out))


def _arcs_into(zone: str) -> Mask:
    return _CITY.head == _CITY.locations.index(zone)


def _arcs_out_of(zone: str) -> Mask:
    return _CITY.tail == _CITY.locations.index(zone)


def _ads_into(zone: str, ad: float) -> Floats:
    return np.where(_arcs_into(zone), ad, 0.0)


def _check_prices(ads: Floats) -> checks.Check:
    """The formula's prices, on the circuit of the open arcs, beside the reference solver's."""
    closed = optimal_prices(_CITY, ad_revenue=ads).closed
    formula = formulas.price(_CITY, ad_revenue=ads, closed=closed)
    solver = reference.prices(_CITY, ad_revenue=ads).price
    return checks.Check("Price of", _ARC_NAMES, formula, solver)


@cache
def _check_without_ads() -> checks.Check:
    return _check_prices(np.zeros_like(_CITY.demand))


@cache
def _price_without_ads() -> Floats:
    return optimal_prices(_CITY).price


def _mean_prices(zone: str, price: Floats) -> _MeanPrices:
    def mean_over(arcs: Mask) -> float:
        return np.average(price[arcs], weights=_CITY.demand[arcs])

    into, out = _arcs_into(zone), _arcs_out_of(zone)
    return _MeanPrices(mean_over(into), mean_over(out), mean_over(~into & ~out))


@cache
def _mean_price_curve(zone: str) -> list[_MeanPrices]:
    """The mean prices at each of the curve's ads, of which the first is 0."""
    prices = [_price_without_ads()]
    for ad in _CURVE_ADS[1:]:
        prices.append(optimal_prices(_CITY, ad_revenue=_ads_into(zone, ad)).price)
    return [_mean_prices(zone, price) for price in prices]


def _price_maps(zone: str, name: str, price: Floats, mean: _MeanPrices) -> plots.Panel:
    """Colour each zone by the price of its ride to the advertiser, and of the ride back."""
    into, out = _arcs_into(zone), _arcs_out_of(zone)
    own = _CITY.locations.index(zone)

    rides_in = np.full(len(_CITY.locations), np.nan)
    rides_in[_CITY.tail[into]] = price[into]
    rides_in[own] = mean.rides_in

    rides_out = np.full(len(_CITY.locations), np.nan)
    rides_out[_CITY.head[out]] = price[out]
    rides_out[own] = mean.rides_out

    return plots.city(
        _CITY,
        # Rounded, so that scenes share most of their zones, and the page is light.
        {"Rides in": rides_in.round(2), "Rides out": rides_out.round(2)},
        title="Prices between the advertiser and each zone",
        scale=plots.Scale("price for ten minutes", 0.4, 0.8, 1),
        names=_LANDMARKS | {zone: name},
        sponsored=[zone],
        height=_HEIGHT,
    )


def _mean_price_chart(curve: list[_MeanPrices], ad: float, now: _MeanPrices) -> plots.Chart:
    rides_in, rides_out, others = np.transpose(curve)
    chart = plots.Chart(
        "Mean prices, weighted by demand",
        x=plots.Axis("ad revenue on rides in", 0, _ADS[-1]),
        y=plots.Axis("mean price", -0.3, 1),
        height=_HEIGHT,
    )
    chart.rule(x=ad)
    chart.band([0, _ADS[-1]], -0.3, 0, "muted")
    chart.note(0, -0.25, "riders are paid to go")
    chart.line(_CURVE_ADS, rides_in, "ad", width=3, label="rides in, with the ad")
    chart.line(_CURVE_ADS, rides_out, "low", dashed=True, label="rides out, with no ad")
    chart.line(_CURVE_ADS, others, "muted", label="all other rides")
    chart.points(ad, now)
    return chart


def _from_to(before: float, after: float) -> str:
    """A fall in a price, with enough digits to show it."""
    form = ".2f" if before - after > 0.01 else ".3f"
    return f"from {plots.number(before, form)} to {plots.number(after, form)}"


_SHUTTLE = examples.shuttle()
_MOST_FLOW = 0.7


@explorer(
    "shuttle",
    "Run the shuttle yourself",
    Slider("flow", "Vehicles each way", steps(0, _MOST_FLOW, 0.025), start=0.15),
    Slider("ad", "Ad revenue on 1→2", steps(0, 0.4, 0.2)),
    caption="You choose one number, the flow. Demand then fixes both prices.",
)
def shuttle(flow: float, ad: float) -> Scene:
    payoff = _earnings(flow, ad).sum()

    picture = plots.network(
        _SHUTTLE,
        title="Prices that fill exactly these vehicles",
        labels=[f"price {price:.3f}" for price in _prices_to_fill(flow)],
        flow=[flow, flow],
        widest=_MOST_FLOW,
        sponsored=[(1, 2)] if ad else [],
    )
    chart = _earnings_chart(ad, flow, payoff)

    is_best = np.isclose(payoff, _best_payoff(ad))
    advice = "No flow does better." if is_best else "You can do better."
    return Scene([picture, chart], f"The payoff is {plots.number(payoff, '.4f')}. {advice}")


def _prices_to_fill(flow: float) -> Floats:
    return 1 - flow / _SHUTTLE.demand


def _earnings(flow: float, ad: float) -> Floats:
    """What each direction of the shuttle earns."""
    return flow * (_prices_to_fill(flow) + np.array([ad, 0]) - COST)


@cache
def _best_payoff(ad: float) -> float:
    return optimal_prices(_SHUTTLE, ad_revenue={(1, 2): ad}).payoff


def _earnings_chart(ad: float, flow: float, payoff: float) -> plots.Chart:
    flows = np.linspace(0, _MOST_FLOW, 36)
    out, back = np.transpose([_earnings(q, ad) for q in flows])
    chart = plots.Chart(
        "What each direction earns",
        x=plots.Axis("vehicles each way", 0, _MOST_FLOW),
        y=plots.Axis("payoff", -0.22, 0.42),
    )
    chart.rule(x=flow)
    chart.line(flows, out, "ad", label="1→2")
    chart.line(flows, back, "muted", dashed=True, label="2→1")
    chart.line(flows, out + back, "flow", width=3, label="both")
    chart.points(flow, payoff)
    return chart

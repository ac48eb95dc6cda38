"""The book's colours. Each keeps one meaning, in the light theme and in the dark.

A colour is written as a name, such as "high", or as a blend: "high 60 neutral" is 60% of the first.
A value from ``plots.colours`` stands for its name.
"""

from __future__ import annotations

from functools import cache
from itertools import product
from typing import NamedTuple


class Shades(NamedTuple):
    """One colour in each of the two themes."""

    light: str
    dark: str


PALETTE = {
    "ink": Shades("#1c2430", "#e6e9ef"),  # text, and whatever a solver found
    "muted": Shades("#5d6675", "#a3acba"),  # axes, closed arcs, things for comparison
    "faint": Shades("#e1e5eb", "#333b48"),  # grid lines
    "paper": Shades("#ffffff", "#1a1f28"),
    "neutral": Shades("#eceef1", "#3d4553"),  # the middle of a colour scale
    "low": Shades("#0065a8", "#56b4e9"),  # cheaper, falling, negative
    "high": Shades("#c44500", "#ff8a4c"),  # more expensive, rising, positive
    "formula": Shades("#8a3fb0", "#cf9cf0"),  # what the paper's formulas say
    "ad": Shades("#d99f00", "#f0c93a"),  # advertising
    "flow": Shades("#007a5a", "#3ccfa0"),  # vehicles, current, and the fleet's payoff
    "riders": Shades("#3fa7dc", "#8fd3f7"),  # riders and their surplus
    "empty": Shades("#c2558f", "#f09cc8"),  # empty vehicles
}
ZONE_OUTLINE = "muted 55 paper"
_NAME_OF_HEX = {shades.light: name for name, shades in PALETTE.items()}


@cache
def css_colour(colour: str | None) -> str:
    """A colour for the browser, which follows the theme of the page."""
    if colour is None:
        return "none"
    name, percent, base = _parse(colour)
    if percent == 100:
        return f"var(--{name})"
    return f"color-mix(in srgb,var(--{name}) {percent}%,var(--{base}))"


@cache
def hex_colour(colour: str | None) -> str:
    """A colour for matplotlib and for print, as it is in the light theme."""
    if colour is None:
        return "none"
    name, percent, base = _parse(colour)
    channels = zip(_red_green_blue(name), _red_green_blue(base), strict=True)
    blend = [round((percent * own + (100 - percent) * other) / 100) for own, other in channels]
    return "#" + bytes(blend).hex()


@cache
def css_by_hex() -> dict[str, str]:
    """The browser's colour for each hex colour that the palette or a scale can give."""
    bases, percents = ("paper", "muted", "neutral"), range(2, 100, 2)
    blends = [
        f"{name} {percent} {base}" for base, name, percent in product(bases, PALETTE, percents)
    ]
    # Where two round to one colour the later wins, so the commonest come last.
    usual = [blend for blend in blends if blend.startswith(("low", "high")) and "neutral" in blend]
    colours = [*blends, *usual, ZONE_OUTLINE, *PALETTE]
    return {hex_colour(colour): css_colour(colour) for colour in colours}


def _parse(colour: str) -> tuple[str, int, str]:
    """A colour's name, its percentage in the blend, and the name of the rest."""
    if " " in colour:
        name, percent, base = colour.split()
    else:
        name, percent, base = colour, "100", colour
    name, base = _NAME_OF_HEX.get(name, name), _NAME_OF_HEX.get(base, base)
    if name not in PALETTE or base not in PALETTE:
        raise ValueError(f"colour is {colour!r}. Give one of {', '.join(PALETTE)}.")
    return name, int(percent), base


def _red_green_blue(name: str) -> bytes:
    return bytes.fromhex(PALETTE[name].light.removeprefix("#"))

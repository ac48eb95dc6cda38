"""The book's explorers, and the parts to make your own."""

from importlib import import_module

from adlib.explorers.explorer import CATALOGUE, Explorer, Slider, steps
from adlib.explorers.scene import Scene

__all__ = ["Explorer", "Scene", "Slider", "explore", "names", "steps"]

_TOPICS = (
    "opening",
    "prices",
    "closing",
    "influence",
    "payoff",
    "selection",
    "extended",
    "day",
    "arrivals",
    "competition",
)


def names() -> list[str]:
    """The name of every explorer. A result's explorer is named by the paper's number.

    >>> "3.3" in names()
    True
    """
    for topic in _TOPICS:
        import_module(f"adlib.explorers.book.{topic}")
    return list(CATALOGUE)


def explore(name: str) -> Explorer:
    """One of the book's explorers. Leave it last in a notebook cell to get its sliders.

    >>> explore("3.3").scene(ad=0.5).check.verdict
    'holds'
    """
    if name not in names():
        raise ValueError(f"name is {name!r}. Give one of {', '.join(map(repr, names()))}.")
    return CATALOGUE[name]

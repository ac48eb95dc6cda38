"""The book's explorers, and the parts to make your own.

An explorer is a picture with sliders. :func:`explore` gives one of the book's. To make your own,
write a function that returns a :class:`Scene`, and give it to :class:`Explorer` with a
:class:`Slider` for each of its arguments.
"""

# explorer.py     sliders, and the explorer as a page, a widget or a printed figure
# scene.py        what is shown at one setting of the sliders
# packing.py      scenes in the compact form that render.js draws in the browser
# widget.py       an explorer with a kernel behind it
# book/           the explorers of the chapters

from __future__ import annotations

from importlib import import_module

from adlib.explorers.explorer import CATALOGUE, Explorer, Slider, steps
from adlib.explorers.scene import Scene

__all__ = ["Explorer", "Scene", "Slider", "explore", "names", "steps"]

# The modules in book/. Importing one enters its explorers in the catalogue.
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
    """List the names of the book's explorers.

    Returns
    -------
    list of str
        The names that :func:`explore` takes. The explorer of a numbered result of the paper has
        that number as its name, such as "3.3".

    References
    ----------
    The book's index of results.

    Examples
    --------
    >>> "3.3" in adlib.explorers.names()
    True
    """
    for topic in _TOPICS:
        import_module(f"adlib.explorers.book.{topic}")
    return list(CATALOGUE)


def explore(name: str) -> Explorer:
    """Get one of the book's explorers: a picture with sliders, on which to test a result.

    Leave it last in a notebook cell to see it. Most explorers set a formula beside a solver that
    knows nothing of the formula, and say whether the two agree.

    Parameters
    ----------
    name : str
        The number of a result in the paper, such as "3.3", or another name from
        :func:`adlib.explorers.names`, such as "manhattan".

    Returns
    -------
    Explorer
        It shows by itself in a notebook. In a script, call its method ``scene``.

    Raises
    ------
    ValueError
        If no explorer has that name. The message lists the names.

    See Also
    --------
    adlib.workbench : Test the results on a network that you draw.

    References
    ----------
    The book's index of results.

    Examples
    --------
    >>> adlib.explore("3.3").scene(ad=0.5).check.verdict
    'holds'
    """
    known = names()
    if name not in known:
        raise ValueError(f"name is {name!r}. Give one of {', '.join(map(repr, known))}.")
    return CATALOGUE[name]

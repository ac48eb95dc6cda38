"""One mechanism for every slider in the book: live with a kernel, precomputed without."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from numbers import Number
from typing import Any

import numpy as np

from adlib.explorers.packing import RENDERER, pack
from adlib.explorers.scene import Scene, scene_element, verdict_of
from adlib.plots.figure import Figure
from adlib.plots.formatting import number
from adlib.plots.rendering.markup import CARD, Element, element, html, script_json, styled
from adlib.plots.rendering.output import medium


@dataclass(frozen=True)
class Slider:
    """A control over a list of values: a slider for numbers, and a menu for anything else.

    If the values are locations on a map from :func:`adlib.plots.city`, and have names, tapping
    one on the map chooses it too.

    Parameters
    ----------
    name : str
        The argument of the explorer's function that it sets.
    label : str
        The words beside it.
    values : sequence
        The values that it can take, two or more. Infinity is shown as "no limit".
    start : object, optional
        The value that it has at first. By default it is the first of ``values``.

    Raises
    ------
    ValueError
        If there are fewer than two values, or ``start`` is not among them.

    Examples
    --------
    >>> from adlib.explorers import Slider, steps
    >>> Slider("ad", "Ad revenue", steps(0, 1, 0.25), start=0.5).values
    (0.0, 0.25, 0.5, 0.75, 1.0)
    """

    name: str
    label: str
    values: Sequence[Any]
    start: Any = None

    def __post_init__(self) -> None:
        if len(self.values) < 2 or (self.start is not None and self.start not in self.values):
            raise ValueError(
                f"Slider {self.name!r} needs two or more values, with start among them."
            )

    @property
    def _start_position(self) -> int:
        return 0 if self.start is None else list(self.values).index(self.start)

    @property
    def _start_value(self) -> Any:
        return self.values[self._start_position]

    def _control(self) -> dict[str, Any]:
        """What render.js needs to make it. It makes a menu if the values are "named"."""
        return {
            "label": self.label,
            "texts": [_value_text(value) for value in self.values],
            "start": self._start_position,
            "named": not all(map(_is_quantity, self.values)),
        }


def _is_quantity(value: Any) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)


def _value_text(value: Any) -> str:
    if value == np.inf:
        return "no limit"
    if isinstance(value, float):
        return number(value, "g")
    return str(value)


def steps(low: float, high: float, step: float) -> tuple[float, ...]:
    """List evenly spaced values for a slider, from one end up to the other.

    They are rounded to ten decimals, so that three steps of 0.1 give exactly 0.3.

    Parameters
    ----------
    low : float
        The first value.
    high : float
        The last value. If the steps do not reach it exactly, they stop short of it.
    step : float
        The difference between one value and the next.

    Returns
    -------
    tuple of float
        The values, in order.

    References
    ----------
    Chapter 12 of the book shows how to make an explorer of your own.

    Examples
    --------
    >>> adlib.explorers.steps(0, 0.3, 0.1)
    (0.0, 0.1, 0.2, 0.3)
    """
    if step == 0:
        raise ValueError("step is 0. Give the difference between one value and the next.")
    whole_steps = math.floor((high - low) / step + 1e-9)  # rounding must not lose the last one
    count = whole_steps + 1
    return tuple(round(float(low + k * step), 10) for k in range(count))


@dataclass(frozen=True, repr=False)
class Explorer:
    """A picture with sliders, made from a function that returns a :class:`Scene`.

    Leave it last in a notebook cell to see it. There, each move of a slider calls the function.
    On the book's site there is no Python, so every scene is drawn in advance.

    Parameters
    ----------
    name : str
        A short name, which identifies it in a page.
    title : str
        The words above it.
    draw : callable
        The function. It takes each slider's value as a keyword argument, and returns a Scene.
    sliders : sequence of Slider
        The controls, from the top.
    caption : str
        The words below it.
    source : str
        A few words beside the title, such as the number of the result that it shows.

    See Also
    --------
    adlib.explorers.explore : The book's own explorers.

    References
    ----------
    Chapter 12 of the book.

    Examples
    --------
    >>> from adlib.explorers import Explorer, Scene, Slider
    >>> def draw(n):
    ...     return Scene([adlib.plots.circuit(adlib.examples.ring(n))], f"A ring of {n}.")
    >>> rings = Explorer("rings", "Rings", draw, [Slider("n", "Locations", range(3, 9))])
    >>> rings.scene(n=5).headline
    'A ring of 5.'
    """

    name: str
    title: str
    draw: Callable[..., Scene]
    sliders: Sequence[Slider]
    caption: str = ""
    source: str = ""

    def scene(self, **values: Any) -> Scene:
        """Draw the scene at one setting of the sliders.

        Parameters
        ----------
        **values : object
            A value for any of the sliders, by name. It need not be one that the slider stops at.
            The other sliders are at their start.

        Returns
        -------
        Scene
            The pictures, the headline and the check.

        Raises
        ------
        ValueError
            If no slider has one of the names.
        """
        start = {slider.name: slider._start_value for slider in self.sliders}
        unknown = values.keys() - start.keys()
        if unknown:
            raise ValueError(f"No slider is named {unknown.pop()!r}. Give one of {list(start)}.")
        return self.draw(**(start | values))

    def scenes(self) -> Iterator[Scene]:
        """Draw every scene that the sliders reach, one at a time.

        Yields
        ------
        Scene
            One for each setting, with the last slider moving fastest.
        """
        ranges = [range(len(slider.values)) for slider in self.sliders]
        for positions in product(*ranges):
            yield self._scene_at(positions)

    def _scene_at(self, positions: Sequence[int]) -> Scene:
        """The scene with each slider at a position in its list of values."""
        pairs = zip(self.sliders, positions, strict=True)
        return self.draw(**{slider.name: slider.values[k] for slider, k in pairs})

    def _checked(self, scene: Scene) -> Scene:
        """The scene, unless its check fails. That stops a build of the book."""
        if scene.check is not None and scene.check.verdict == "fails":
            raise AssertionError(f"Explorer {self.name!r} fails. {scene.check.explanation}")
        return scene

    def _start_in_words(self) -> str:
        settings = [f"{s.label}: {_value_text(s._start_value)}" for s in self.sliders]
        return "; ".join(settings)

    def _controls(self) -> list[dict[str, Any]]:
        return [slider._control() for slider in self.sliders]

    def _card(self, scene: Scene) -> Element:
        """The whole explorer with its sliders as words, which is all that shows with no scripts."""
        title, source = element("b", self.title), element("span", self.source)
        return element(
            "div",
            element("div", title, source, class_="heading"),
            element("div", self._start_in_words(), class_="controls"),
            element("div", scene_element(scene), class_="stage"),
            element("div", self.caption, class_="legend-text"),
            class_=f"{CARD} adlib-explorer",
            id="explorer-" + self.name.replace(".", "-"),
            role="group",
            aria_label=self.title,
            data_result=self.name,
            data_verdict=verdict_of(scene),
        )

    def _page(self) -> str:
        """HTML that holds every scene, and needs neither a kernel nor a request."""
        scenes = pack(scene_element(self._checked(scene)) for scene in self.scenes())
        data = script_json([self._controls(), scenes])
        card = html(self._card(self.scene()))
        return styled(
            f'{card}<script type="application/json">{data}</script>'
            f'<script type="module">{RENDERER}\nreplay();</script>'
        )

    def _widget(self, first: Scene) -> Any:
        from adlib.explorers.widget import LiveExplorer  # anywidget is slow to import

        return LiveExplorer(self._card(first), self._controls(), first, self._scene_at)

    def _printed_figure(self, scene: Scene) -> Figure:
        """One scene's pictures, with all the explorer's words in the caption."""
        caption = f"{self.title}. {self.caption} {self._start_in_words()}. {scene.headline}"
        if scene.check is not None:
            caption += f" Verdict: {scene.check.verdict}."
        return Figure(*scene.panels, caption=caption.strip())

    def __repr__(self) -> str:
        return f"Explorer({self.name!r}, {self.title!r})"

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if medium() == "html":
            display({"text/html": self._page(), "text/plain": repr(self)}, raw=True)
            return
        first = self._checked(self.scene())
        if medium() == "print":
            display(self._printed_figure(first))
        else:
            display(self._widget(first))


CATALOGUE: dict[str, Explorer] = {}
"""The book's explorers by name, as far as the modules in book/ have been imported."""


def explorer(
    name: str, title: str, *sliders: Slider, caption: str, source: str = ""
) -> Callable[[Callable[..., Scene]], Callable[..., Scene]]:
    """Enter a function of the book's in the catalogue that ``adlib.explore`` looks in."""

    def enter(draw: Callable[..., Scene]) -> Callable[..., Scene]:
        CATALOGUE[name] = Explorer(name, title, draw, sliders, caption, source)
        return draw

    return enter

"""What an explorer shows at one setting of its sliders."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from adlib.checks.verdict import Check
from adlib.plots.figure import Panel, drawing_of
from adlib.plots.formatting import number
from adlib.plots.rendering.markup import Element, element
from adlib.plots.rendering.svg import svg_row

_VERDICT_WORDS = {"holds": "✓ Holds", "outside": "△ Outside", "fails": "✗ Fails"}


@dataclass(frozen=True)
class Scene:
    """What an explorer shows at one setting of its sliders.

    Parameters
    ----------
    panels : sequence of Panel
        The pictures, such as those from :func:`adlib.plots.network` and
        :class:`adlib.plots.Chart`.
    headline : str
        A sentence that says what they show at this setting. It is also their alt text.
    check : Check, optional
        A formula set beside a solver. Its verdict is printed below the pictures.
    focus : int
        Which entry of the check to print with the verdict. If the two sides differ more at
        another entry, the one where they differ most is printed instead.

    Examples
    --------
    >>> adlib.explore("3.3").scene(ad=2.0).check.verdict
    'outside'
    """

    panels: Sequence[Panel]
    headline: str
    check: Check | None = None
    focus: int = 0


def scene_element(scene: Scene) -> Element:
    """A scene as HTML: its headline, its pictures, and its verdict."""
    drawings = [drawing_of(panel) for panel in scene.panels]
    parts = [
        element("div", scene.headline, class_="headline"),
        svg_row(drawings, alt=scene.headline, live=True),
    ]
    if scene.check is not None:
        parts.append(_verdict_element(scene.check, scene.focus))
    return element("div", *parts, data_outcome=verdict_of(scene))


def verdict_of(scene: Scene) -> str:
    """The verdict of a scene's check, or "none" if it has no check."""
    return "none" if scene.check is None else scene.check.verdict


def _verdict_element(check: Check, focus: int) -> Element:
    """The verdict and its reason, over the numbers behind it."""
    verdict = check.verdict
    word = element("b", _VERDICT_WORDS[verdict], class_="word")
    sides = _both_sides(check, focus) if len(check.labels) else []
    return element(
        "div",
        element("div", word, check.explanation),
        element("div", *sides, class_="sides"),
        class_=f"verdict {verdict}",
    )


def _both_sides(check: Check, focus: int) -> list[Element]:
    """The formula's number and the solver's at one entry, and the largest difference of all."""
    gaps = abs(check.formula - check.reference)
    focus_is_worst = gaps[focus] >= check.difference - check.tolerance
    k = focus if focus_is_worst else int(gaps.argmax())
    name = f"{check.quantity} {check.labels[k]}".strip()
    return [
        element("span", f"{name}:"),
        _side("formula", check.formula[k]),
        _side("solver", check.reference[k]),
        element("span", "largest difference ", element("b", _difference_text(check.difference))),
    ]


def _side(name: str, value: float) -> Element:
    form = ".4f" if abs(value) < 1000 else ",.1f"
    return element("span", f"{name} ", element("b", number(value, form)), class_=name)


def _difference_text(difference: float) -> str:
    if difference == 0:
        return "0"
    return number(difference, ".0e" if difference < 1e-4 else ".4f")

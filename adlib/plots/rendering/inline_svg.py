"""matplotlib's figures as SVG in the page: real text, in colours that follow the theme."""

from __future__ import annotations

import re
from io import StringIO
from xml.etree import ElementTree

from matplotlib import rc_context
from matplotlib.figure import Figure

from adlib.plots.drawing.palette import css_by_hex
from adlib.plots.rendering.artists import Shapes
from adlib.plots.rendering.markup import Element, element
from adlib.plots.rendering.svg import spoken_label

_HEX_COLOUR = re.compile(r"#[0-9a-f]{6}\b")
_ID_IN_USE = re.compile(r'(?:url\(|href=")#([\w-]+)')
_STATES_ITS_FILL = re.compile(r"fill: (#|none)|fill-opacity: 0(;|$)")
# In a path: the digits after the second decimal, and the space before a command.
_NEEDLESS_IN_PATH = re.compile(r"(?<=\.\d\d)\d+|\s+(?=[A-Za-z])")

_PAINTED_TAGS = ("path", "use", "text", "tspan", "image")
_DROPPED_TAGS = ("metadata", "style")  # the style would apply to the whole page
_TOOLTIP = "tooltip:"  # starts a link that stands for a tooltip, which matplotlib cannot write


def inline_svg(figure: Figure, alt: str) -> Element:
    """A figure as an element that can share a page with others."""
    source = _saved_as_svg(figure)
    root = ElementTree.fromstring(source)
    ids_in_use = set(_ID_IN_USE.findall(source))
    # Changing only some of a figure's colours could change what it says.
    follows_theme = _keeps_to_palette(root)
    return element(
        "svg",
        *_converted_children(root, ids_in_use, follows_theme),
        viewBox=root.get("viewBox"),
        role="img",
        aria_label=spoken_label(*_titles(figure), alt),
        class_="still",
        style=f"--inches:{figure.get_figwidth():g}",
    )


def _saved_as_svg(figure: Figure) -> str:
    """The figure as an SVG file, with each zone's tooltip written as a link."""
    our_shapes = []
    for ax in figure.axes:
        our_shapes += [part for part in ax.collections if isinstance(part, Shapes)]
    for shapes in our_shapes:
        shapes.set_urls([_TOOLTIP + text if text else None for text in shapes.tooltips])

    file = StringIO()
    crop = None if figure.get_layout_engine() else "tight"  # or long labels are cut off
    with rc_context({"svg.fonttype": "none", "svg.image_inline": True}):
        figure.savefig(file, format="svg", bbox_inches=crop)

    for shapes in our_shapes:
        shapes.set_urls([None])
    return file.getvalue()


def _titles(figure: Figure) -> list[str]:
    titles = [figure.get_suptitle()]
    for ax in figure.axes:
        titles += [ax.get_title("left"), ax.get_title("center"), ax.get_title("right")]
    return titles


def _keeps_to_palette(node: ElementTree.Element) -> bool:
    """Whether an element, and all that is inside it, paints only in the book's colours."""
    tag = _without_namespace(node.tag)
    if tag == "defs":
        return True
    style = node.get("style", "")
    if any(colour not in css_by_hex() for colour in _HEX_COLOUR.findall(style)):
        return False
    if tag in _PAINTED_TAGS and len(node) == 0:
        # Otherwise it is black, which matplotlib leaves unsaid, or a pattern or a bitmap.
        return _STATES_ITS_FILL.search(style) is not None
    return all(_keeps_to_palette(child) for child in node)


def _converted_children(
    parent: ElementTree.Element, ids_in_use: set[str], follows_theme: bool
) -> list[Element]:
    """What is inside an element of matplotlib's file, as elements of ours."""
    converted = []
    for node in parent:
        tag = _without_namespace(node.tag)
        if tag in _DROPPED_TAGS:
            continue
        attributes = _converted_attributes(node, ids_in_use, follows_theme)
        children = _converted_children(node, ids_in_use, follows_theme)
        if tag == "a" and attributes["href"].startswith(_TOOLTIP):
            tooltip = element("title", attributes["href"].removeprefix(_TOOLTIP))
            converted.append(element("g", tooltip, *children))
        elif tag in ("text", "tspan") and not children:
            converted.append(Element(tag, tuple(attributes.items()), (node.text or "",)))
        else:
            converted.append(Element(tag, tuple(attributes.items()), tuple(children)))
    return converted


def _converted_attributes(
    node: ElementTree.Element, ids_in_use: set[str], follows_theme: bool
) -> dict[str, str]:
    attributes = {_without_namespace(name): value for name, value in node.items()}
    if attributes.get("id") not in ids_in_use:
        attributes.pop("id", None)  # every figure has the same ones
    if follows_theme and "style" in attributes:
        attributes["style"] = _HEX_COLOUR.sub(lambda hit: css_by_hex()[hit[0]], attributes["style"])
    if "d" in attributes:
        attributes["d"] = _NEEDLESS_IN_PATH.sub("", attributes["d"])
    return attributes


def _without_namespace(name: str) -> str:
    """ElementTree writes a tag or an attribute as "{namespace}name"."""
    return name.rpartition("}")[2]

"""An explorer with a kernel behind it: Python draws a new scene at each move."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import anywidget
import traitlets

from adlib.explorers.packing import RENDERER, pack
from adlib.explorers.scene import Scene, scene_element
from adlib.plots.rendering.markup import Element, element, stylesheet


class LiveExplorer(anywidget.AnyWidget):
    """The browser sets ``positions``, one for each slider, and gets a packed ``scene`` back."""

    _esm = RENDERER
    _css = stylesheet()

    card: Any = traitlets.Dict().tag(sync=True)
    controls: Any = traitlets.List().tag(sync=True)
    positions: Any = traitlets.List().tag(sync=True)
    scene: Any = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        card: Element,
        controls: list[dict[str, Any]],
        first: Scene,
        scene_at: Callable[[Sequence[int]], Scene],
    ) -> None:
        super().__init__(
            card=pack([card]),
            controls=controls,
            positions=[control["start"] for control in controls],
            scene=pack([scene_element(first)]),
        )
        self._scene_at = scene_at
        self.observe(self._redraw, "positions")

    def _redraw(self, change: Any) -> None:
        try:
            drawn = scene_element(self._scene_at(change.new))
        except Exception as error:
            # Jupyter would log this out of sight and leave the old picture under the new value.
            message = f"{type(error).__name__}: {error}"
            drawn = element("div", message, class_="verdict problem", data_outcome="error")
        self.scene = pack([drawn])

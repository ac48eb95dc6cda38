"""Panels, and the figure that shows them over a caption."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from adlib._docstrings import fill_docstring
from adlib.plots.drawing.picture import Drawing
from adlib.plots.rendering.output import Bundle, for_print, for_screen, medium, send
from adlib.plots.rendering.svg import svg_row

if TYPE_CHECKING:
    import matplotlib.figure


@fill_docstring
class Panel:
    """One picture, with a title above it and a key below.

    :func:`network`, :func:`circuit` and :func:`city` each return one, and a :class:`Chart` is
    one. Leave it last in a notebook cell to see it, or put it in a :class:`Figure`.

    Parameters
    ----------
    %(picture_title)s
    height : float
        The height in pixels, without the title and the key. Every panel is 340 pixels wide.

    Examples
    --------
    >>> adlib.plots.network(adlib.examples.triangle(), title="The triangle")
    Panel('The triangle')
    """

    def __init__(self, title: str, height: float) -> None:
        self._drawing = Drawing(title, height)

    @fill_docstring
    def key(self, label: str | None, colour: str, shape: str = "line") -> None:
        """Add an entry to the key below the picture.

        Parameters
        ----------
        label : str or None
            The entry's words. It replaces an entry with the same words. None adds nothing.
        %(colour)s
        shape : {"line", "dashed", "dot", "ring", "area", "bar"}
            The symbol before the words.
        """
        self._drawing.add_to_key(label, colour, shape)

    def __repr__(self) -> str:
        return f"Panel({self._drawing.title!r})"

    def _ipython_display_(self) -> None:
        Figure(self)._ipython_display_()


class Figure:
    """Panels over a caption: side by side, or one above the other on a phone.

    Leave it last in a notebook cell to see it.

    Parameters
    ----------
    *panels : Panel
        One or more pictures.
    caption : str
        The point that the figure makes.
    alt : str
        What it shows, for a reader who cannot see it.

    See Also
    --------
    adlib.plots.show : The same for matplotlib's figures.

    Examples
    --------
    >>> from adlib import plots
    >>> net = adlib.examples.grid()
    >>> plots.Figure(plots.network(net), plots.circuit(net), caption="One city, twice.")
    Figure('One city, twice.')
    """

    def __init__(self, *panels: Panel, caption: str = "", alt: str = "") -> None:
        if not panels or not all(isinstance(panel, Panel) for panel in panels):
            raise ValueError("panels: give one or more panels, such as plots.network(net).")
        self._drawings = [drawing_of(panel) for panel in panels]
        self._caption = caption
        self._alt = alt

    def save(self, path: str | Path) -> None:
        """Write the panels to a file, in rows of two and without the caption.

        Parameters
        ----------
        path : str or pathlib.Path
            The file. Its ending chooses the format: ".png", ".pdf" or ".svg".
        """
        self._printed_page().savefig(path, dpi=200)

    def _printed_page(self) -> matplotlib.figure.Figure:
        from adlib.plots.rendering.artists import printed_page  # matplotlib is slow to import

        return printed_page(self._drawings)

    def _for_screen(self) -> Bundle:
        return for_screen(svg_row(self._drawings, self._alt), self._caption)

    def __repr__(self) -> str:
        return f"Figure({self._caption!r})"

    def _ipython_display_(self) -> None:
        if medium() == "print":
            send(for_print([self._printed_page()], self._caption))
        else:
            send([self._for_screen()])


def drawing_of(panel: Panel) -> Drawing:
    """The drawing that a panel holds."""
    return panel._drawing


def panel_of(drawing: Drawing) -> Panel:
    """A panel that holds this drawing."""
    panel = Panel(drawing.title, drawing.height)
    panel._drawing = drawing
    return panel

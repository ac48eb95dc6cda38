"""Show matplotlib's figures in a notebook, over a caption."""

from __future__ import annotations

import sys

from adlib.plots.rendering.markup import element
from adlib.plots.rendering.output import for_print, for_screen, medium, send


def show(*, caption: str = "", alt: str = "") -> None:
    """Show matplotlib's open figures, as ``plt.show()`` does, with a caption and alt text.

    In a notebook, the figures are set side by side, or one above the other on a phone, and are
    then closed. One that keeps to the book's style and colours follows a dark theme; any other
    keeps its own colours. In a script, this prints the caption and calls ``plt.show()``.

    Parameters
    ----------
    caption : str
        The point that the figures make.
    alt : str
        What they show, for a reader who cannot see them.

    Raises
    ------
    ValueError
        If no figure is open.

    See Also
    --------
    adlib.plots.Figure : The same for panels, which are drawn without matplotlib.

    References
    ----------
    Chapter 12 of the book.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from adlib import plots
    >>> with plt.style.context("adlib.plots.book"):
    ...     fig, ax = plt.subplots()
    ...     lines = ax.plot([0, 1], [4, 0], color=plots.colours.riders)
    >>> plots.show(caption="Demand falls with the price.", alt="A falling line.")  # doctest: +SKIP
    >>> plt.close(fig)
    """
    import matplotlib.pyplot as plt  # slow to import

    from adlib.plots.rendering.inline_svg import inline_svg

    figures = [plt.figure(number) for number in plt.get_fignums()]
    if not figures:
        raise ValueError(
            "There is no figure to show. Make one with plt.subplots(), in the same cell, "
            "and call plots.show in place of plt.show."
        )
    if not _in_notebook():
        if caption:
            print(caption)
        plt.show()
        return

    if medium() == "print":
        bundles = for_print(figures, caption)
    else:
        pictures = [inline_svg(figure, alt) for figure in figures]
        bundles = [for_screen(element("div", *pictures, class_="panels"), caption)]
    plt.close("all")  # or the notebook would show them again
    send(bundles)


def _in_notebook() -> bool:
    """Whether a Jupyter kernel runs this. If IPython is not imported yet, none does."""
    if "IPython" not in sys.modules:
        return False
    return hasattr(sys.modules["IPython"].get_ipython(), "kernel")

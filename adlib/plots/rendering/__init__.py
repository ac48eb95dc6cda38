"""Turn a Drawing into something to look at, and send it where it is to be seen.

For a browser, with no need of matplotlib:

    markup.py       HTML and SVG as a tree of elements, and the stylesheet (style.css)
    svg.py          a drawing as SVG

With matplotlib, which is slow to import, so that these are imported only when they are needed:

    artists.py      marks as matplotlib's artists, and drawings on a printed page
    axes.py         a drawing on a reader's own Axes
    inline_svg.py   any matplotlib figure as SVG in a page, in the colours of its theme

Where it goes:

    target.py       back to the caller as a Panel, or onto the caller's Axes
    output.py       to a notebook, for a screen or for print
"""

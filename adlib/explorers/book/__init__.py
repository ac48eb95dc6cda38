"""The explorers of the book's chapters, a file for each topic. `adlib.explore` finds them.

To make your own, copy one. Each is a function from the values of its sliders to a Scene, in four
steps: set up the case, solve it, draw it, and say what it shows. The helpers that draw its panels
come just after it.

The build calls that function at every setting of the sliders. So whatever several settings share,
such as a curve over a whole slider, comes from a function under ``functools.cache``.
"""

"""The book's colours, for matplotlib and for adlib's plots. Each keeps one meaning in the book.

========  ============================================
ink       text, and whatever a solver found
muted     axes, closed arcs, things for comparison
faint     grid lines
paper     the background
low       cheaper, falling, negative
high      more expensive, rising, positive
formula   what the paper's formulas say
ad        advertising
flow      vehicles, current, and the fleet's payoff
riders    riders and their surplus
empty     empty vehicles
========  ============================================

>>> adlib.plots.colours.flow
'#007a5a'
"""

from adlib.plots.drawing.palette import hex_colour as _hex_colour

ink = _hex_colour("ink")
muted = _hex_colour("muted")
faint = _hex_colour("faint")
paper = _hex_colour("paper")
low = _hex_colour("low")
high = _hex_colour("high")
formula = _hex_colour("formula")
ad = _hex_colour("ad")
flow = _hex_colour("flow")
riders = _hex_colour("riders")
empty = _hex_colour("empty")

"""Decide where everything in a picture goes, and put the marks on a Drawing.

links.py            what is to be shown of each arc, or of each resistor
tooltips.py         what an arc, a resistor or a location says when a reader points at it
positions.py        positions for a network that has none, or has some far from the rest
network_drawing.py  what small and large networks share: their locations, fitted to the panel
small_network.py    a network with every arc as an arrow, or every resistor as a zigzag
large_network.py    a network with its heaviest lines drawn over the rest
labels.py           the spot where a label covers least
city_map.py         zones or dots on a map, with names in a column beside it
chart_frame.py      the axes of a chart, and the pixel of each point
"""

"""Taxi prices, in-vehicle ads and effective resistances.

adlib is the package of the book "Prices as Resistances", which teaches this paper:

    Yu, Wei and Berry (2019). Analyzing Location-Based Advertising for Vehicle Service
    Providers Using Effective Resistances. https://doi.org/10.1145/3311077

A taxi fleet sets a price for each pair of locations. It earns from riders and from advertisers,
and must keep its vehicles balanced. Its best prices follow from the resistances of a circuit.

What to call first:

    Network.from_arcs, read_network, datasets.manhattan     make, read or load a city
    optimal_prices                                          its best prices
    select_arc, select_location                             the best advertiser to sign
    optimal_plan                                            add empty moves and a limited fleet
    explore, workbench                                      test a result, in a notebook

Where the paper's mathematics is:

    network.py, electrical.py     the city, and the city as a circuit
    formulas.py                   the paper's results, as printed
    pricing.py                    exact prices, by Newton's method
    influence.py                  how an ad on one arc moves every price
    selection/                    which advertisers to sign

In signatures, PerArc is a number, an array in the order of ``net.arcs``, a mapping from arcs or
the name of a column. Floats, Indices and Mask are NumPy arrays of floats, integers and booleans.

>>> net = adlib.Network.from_arcs([("A", "B", 3, 1), ("B", "A", 1, 1)])
>>> adlib.optimal_prices(net, cost=0.6).price
array([0.9, 0.7])
"""

import lazy_loader as _lazy_loader

__version__ = "1.2.0"

# The public names are listed in __init__.pyi. Each is imported on first use, so that pricing a
# network loads no library for plotting, modelling or reading files.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

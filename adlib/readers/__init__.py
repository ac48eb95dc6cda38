"""Networks from files: tables of arcs, records of single trips, and TNTP test networks.

    tables/     read_network: a list or a matrix with an entry for each pair of places
    trips/      read_trips and Trips: records with a row for each trip
    tntp.py     read_tntp: a road network and its table of trips

These three do not import one another. They share the rest:

    files/         find files, unpack them, decode them and split them into rows
    text/          what a cell, a number or a column's name means
    inspection.py  look at the finished network for what no real city has
"""

from adlib.readers.tables.read import read_network
from adlib.readers.tntp import read_tntp
from adlib.readers.trips.read import read_trips
from adlib.readers.trips.result import Trips

__all__ = ["Trips", "read_network", "read_tntp", "read_trips"]

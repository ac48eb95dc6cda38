"""Read records with a row for each trip, and add the trips up into networks.

The modules, in the order in which a file passes through them:

    read.py         read_trips, which calls the rest
    delimited.py    open a text file as a table, and find its header
    columns.py      the Layout: which column of a table plays each role
    layouts.py      check each layout against its cells, and against the other files
    dates.py        what a date leaves in doubt: its calendar, and whether the day is first
    times.py        SQL for a start or an end
    fields.py       SQL for every field of a trip
    loading.py      run that SQL, and count the rows that cannot be used
    clocks.py       durations across a change of clocks
    spellings.py    number the ids as they are met, and know those that mean no place
    identity.py     settle which ids are one place
    repeats.py      find the trips that one file repeats from another
    data.py         TripData: the trips in memory
    result.py       Trips, the public face of that record
    geometry.py     a local map in kilometres, and k-means on it
    networks.py     add the trips up by pair and period
"""

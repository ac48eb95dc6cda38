"""Read a list or a matrix that has an entry for each pair of places.

The modules, in the order in which a table passes through them:

    read.py            read_network, which calls the rest
    grids.py           the rows of cells in a file or a DataFrame
    corner.py          whether those rows are a matrix, and where its labels meet
    near_misses.py     what to say of a matrix whose labels are missing or do not match
    headings.py        what the headings round a matrix say of its direction
    direction.py       which way a matrix is read, and why
    matrices.py        a matrix as pairs, without its totals
    lists.py           a list as pairs
    columns.py         which column of a list holds each field
    names.py           how well a column's name matches a field
    pairs.py           the pairs, and the labels and numbers in their cells
    travel_times.py    travel times from a second table
    arcs.py            check the pairs, add up repeats, and build the network
"""

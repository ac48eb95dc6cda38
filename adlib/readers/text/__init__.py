"""What text means, as people type and save it. Nothing here opens a file.

cells.py      a cell without its stray spaces, and the label of a place
numbers.py    numbers with either decimal mark, and which mark a file uses
headers.py    which row is the header, and which column a caller's name means
roles.py      the words in a column's name, and the role in a trip that they suggest
"""

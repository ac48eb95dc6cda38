"""What text means, as people type and save it.

cells.py      a cell without its stray spaces, and the label of a place
numbers.py    numbers with either decimal mark, and which mark a file uses
headers.py    which row is the header, and which column a caller's name means
roles.py      the role in a trip that the words of a column's name suggest
vocabulary.py those words, which the workbench reads too
"""

"""What a picture is made of, whether it will be shown as SVG or by matplotlib.

picture.py      Drawing, which holds one picture: its title, its marks and its key
marks.py        the three kinds of mark (Path, Dot and Text), and the arrows made from them
key.py          the key and the colour bar below a picture
palette.py      the colours, by name
text.py         the width of a text, and where to break it
"""

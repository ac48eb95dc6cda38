"""The explorers of the book's chapters, a file for each topic. `adlib.explore` finds them."""

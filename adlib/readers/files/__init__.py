"""From what a caller gives to text and rows. Nothing here knows what the columns mean.

walk.py        find the files in paths, globs, folders and archives, and account for each
file.py        one file that was found, the limit on its size, and the error if it is damaged
formats.py     name the formats that adlib does not read
decoding.py    tell a file's encoding, and decode it
splitting.py   tell its delimiter, and split it into rows
sheets.py      the sheets of an xlsx workbook
database.py    a table that DuckDB scans: Parquet, a DataFrame or delimited text
"""

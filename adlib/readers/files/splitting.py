"""Split delimited text into rows of cells."""

from __future__ import annotations

import csv
import io
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from adlib.readers.text.cells import BYTE_ORDER_MARK
from adlib.readers.text.headers import Rating

DELIMITERS = (",", "\t", ";", "|")

BROKEN_ROW = ("?",)
"""Stands for a line that cannot be split. It has too few cells, and so is counted as a fault."""

_LONGEST_ROW = 20  # lines, where quotation marks may be left open


def split_rows(text: str, delimiter: str) -> Iterable[list[str]]:
    """The cells of each row. A blank line gives an empty row."""
    lines = io.StringIO(text.lstrip(BYTE_ORDER_MARK), newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def delimiter_of(text: str, rate: Callable[[list[list[str]]], Rating]) -> str:
    """The delimiter whose rows ``rate`` best. csv.Sniffer is misled by decimal commas."""
    head = text[:100_000]

    def rating_with(delimiter: str) -> Rating:
        return rate(list(islice(split_rows(head, delimiter), 1000)))

    return max(DELIMITERS, key=rating_with)


def split_rows_leniently(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """Rows on one line each. A quotation mark that is never closed spoils only its own line."""
    lines = iter(lines)
    ahead: deque[str] = deque()
    while True:
        ahead.extend(islice(lines, _LONGEST_ROW - len(ahead)))
        if not ahead:
            return
        row, lines_used = _first_row(ahead, delimiter)
        yield row
        for _ in range(lines_used):
            ahead.popleft()


def _first_row(lines: deque[str], delimiter: str) -> tuple[list[str], int]:
    """The row with which some lines start, and how many of them it takes."""
    has_open_quote = lines[0].count('"') % 2 == 1
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=has_open_quote)
    try:
        row = next(reader)
    except csv.Error:
        return list(BROKEN_ROW), 1
    if reader.line_num == 1:
        return row, 1

    delimiters_in_quotes = sum(cell.count(delimiter) for cell in row if "\n" in cell)
    if delimiters_in_quotes >= len(row) - 1:  # a second stray mark closed it, rows later
        return list(BROKEN_ROW), 1
    return [cell.replace("\n", " ") for cell in row], reader.line_num

"""The entries of a list or a matrix, one for each pair of places, and their labels and numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from adlib.readers.tables.grids import Grid
from adlib.readers.text.cells import label_text, without_point_zero
from adlib.readers.text.numbers import decimal_mark, to_number

Cells: TypeAlias = list[Any]

NUMBER_TYPES = (int, float, np.number)
NO_TIME = ("", 0, np.inf)
"""What a table may give as the travel time of a pair that has no demand."""

# How R, pandas, databases and typists write a cell with no value, and an endless time.
_NO_VALUE = dict.fromkeys(("na", "<na>", "n/a", "nan", "null", "none", "-", "–", "—"), "")
_ENDLESS = dict.fromkeys(("inf", "+inf", "infinity", "+infinity", "∞"), np.inf)
_VALUE_OF_WORD = _NO_VALUE | _ENDLESS


@dataclass
class Pairs:
    """Cells by column, with "" for a blank. They are not checked yet."""

    name: str  # what messages call the table
    row_numbers: list[int]  # the row that each entry came from
    origin: Cells
    destination: Cells
    demand: Cells = field(default_factory=list)
    travel_time: Cells = field(default_factory=list)
    further: dict[str, Cells] = field(default_factory=dict)
    reading: str = ""  # how the table was understood, for the receipt
    origins: str | None = None  # the axis that has them, if the table is a matrix

    def error(self, k: int, problem: str) -> ValueError:
        """The error for entry ``k``, which names its row and its arc."""
        arc = (self.origin[k], self.destination[k])
        return ValueError(f"{self.name}, row {self.row_numbers[k]}, arc {arc!r}: {problem}.")


def is_time(cell: Any) -> bool:
    """Whether a cell is a finite number above 0."""
    return isinstance(cell, NUMBER_TYPES) and bool(0 < cell < np.inf)


def as_labels(origins: Cells, destinations: Cells) -> tuple[list[str], list[str]]:
    """Both ends as text. 141.0 loses its .0, unless other labels have real decimals."""
    origin_labels = _label_of_each(origins)
    destination_labels = _label_of_each(destinations)
    labels = origin_labels | destination_labels
    if not (_has_real_decimals(origin_labels) or _has_real_decimals(destination_labels)):
        labels = {cell: without_point_zero(label) for cell, label in labels.items()}
    return [labels[str(cell)] for cell in origins], [labels[str(cell)] for cell in destinations]


def _label_of_each(cells: Cells) -> dict[str, str]:
    return {text: label_text(text) for text in set(map(str, cells))}


def _has_real_decimals(labels: dict[str, str]) -> bool:
    """Whether some labels have a decimal point, and it is not that all of them end in .0."""
    if all(without_point_zero(label) != label for label in labels.values()):
        return False
    return any(re.fullmatch(r"\d+\.\d+", label) for label in labels.values())


def as_numbers(lines: list[Cells], grid: Grid, decimal: str | None) -> list[Cells]:
    """Some rows or columns of a grid as numbers, all with one decimal mark."""
    texts = (cell for cell in chain.from_iterable(lines) if isinstance(cell, str))
    mark = decimal_mark(texts, grid.delimiter, grid.name, decimal)

    def converted(line: Cells) -> Cells:
        return [_as_number(cell, mark) for cell in line]

    return [converted(line) for line in lines]


def with_words_as_values(cells: Cells) -> Cells:
    """The cells with a blank for a word such as NA, and infinity for one such as inf."""
    return [
        _VALUE_OF_WORD.get(cell.lower(), cell) if isinstance(cell, str) else cell for cell in cells
    ]


def _as_number(cell: Any, mark: str) -> Any:
    """A cell as a number, or as it stands if it is none."""
    if isinstance(cell, str):
        number = to_number(cell, mark)
        return cell if number is None else number
    return float(cell) if isinstance(cell, Decimal) else cell

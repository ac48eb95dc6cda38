"""Say what is wrong with a table that would be a matrix, but for its labels."""

from __future__ import annotations

from adlib.readers.tables.corner import Corner, Row, find_corner_in_any_case, loose_key
from adlib.readers.tables.grids import Grid
from adlib.readers.tables.pairs import with_words_as_values
from adlib.readers.text.cells import cell_text, cell_value, label_key
from adlib.readers.text.headers import HEADER_WITHIN, Score
from adlib.readers.text.numbers import DECIMAL_MARKS, to_number


def refuse_faulty_matrix(grid: Grid, argument: str, score: Score) -> None:
    """Raise if a table that is no list has labels that nearly match, or has none."""
    corner = find_corner_in_any_case(grid.rows, score)
    spellings = _two_spellings(grid.rows, corner) if corner else None
    if spellings:
        raise ValueError(
            f"{grid.name} looks like a matrix, but the labels along its top and down its side "
            f"differ only in case or spacing, as {spellings} do. Spell them alike."
        )

    options = _options_for_pandas(grid)
    if options is not None:
        raise ValueError(
            f"{grid.name} holds only numbers. A matrix needs the same labels along its top and "
            "down its side. If its first row and column are labels, empty the cell where they "
            f"meet. If it has none, give {argument}=pd.read_csv(path, header=None{options}), or "
            "pd.read_excel likewise, which numbers the places from 0."
        )


def _two_spellings(rows: list[Row], corner: Corner) -> str | None:
    """A label along the top and its other spelling down the side, for a message."""
    side = [row[corner.column] for row in rows[corner.row + 1 :] if corner.column < len(row)]
    spelling = {loose_key(cell): label_key(cell) for cell in side}
    for label in map(label_key, rows[corner.row][corner.first_label :]):
        other = spelling.get(loose_key(label), label)
        if other != label:
            return f"{label!r} and {other!r}"
    return None


def _options_for_pandas(grid: Grid) -> str | None:
    """If a grid is a square of numbers, the further arguments with which pandas reads it."""
    rows = [row for row in grid.rows if len(row)]
    if len(rows) < 2:
        return None
    first = rows[:HEADER_WITHIN]
    is_spaced = len(rows[0]) == 1  # as numpy.savetxt writes it
    if is_spaced:
        first = [cell_text(row[0]).split() for row in first]
    if not grid.is_file:
        first = first[1:]  # pandas has made names of the first row
    if not all(len(row) == len(rows) and _are_numbers(row) for row in first):
        return None
    return r", sep=r'\s+'" if is_spaced else _marks_for_pandas(grid.delimiter, first)


def _marks_for_pandas(delimiter: str | None, rows: list[Row]) -> str:
    if delimiter in (",", None):
        return ""
    if any("," in cell for row in rows for cell in row):
        return f", sep={delimiter!r}, decimal=','"
    return f", sep={delimiter!r}"


def _are_numbers(row: Row) -> bool:
    cells = with_words_as_values([cell_value(cell) for cell in row])
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    return all(any(to_number(text, mark) is not None for mark in DECIMAL_MARKS) for text in texts)

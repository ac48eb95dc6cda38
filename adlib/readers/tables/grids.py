"""The cells of a table of pairs, row by row, from text, a workbook, Parquet or a DataFrame."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from adlib.errors import warn
from adlib.readers.files.database import open_parquet, with_named_index, workspace
from adlib.readers.files.decoding import read_text
from adlib.readers.files.file import File
from adlib.readers.files.formats import refuse_tntp
from adlib.readers.files.sheets import refuse_unsaved_formulas, sheets_of
from adlib.readers.files.splitting import delimiter_of, split_rows
from adlib.readers.files.walk import one_file
from adlib.readers.tables.corner import Row, find_corner, loose_key
from adlib.readers.text.headers import HEADER_WITHIN, Rating, Score, find_header

MOST_ROWS = 5_000_000
"""Every pair of 2,000 locations, and more."""

_FIELDS_OF_A_MATRIX = 3  # the two ends, and one value


class Grid(NamedTuple):
    """Every row of a table, with its header and any title, and what messages call it."""

    name: str
    rows: list[Row]
    delimiter: str | None = None
    is_file: bool = True
    axis_names: tuple[Any, Any] = (None, None)  # of a DataFrame's index, and of its columns
    sheet: str | None = None

    @property
    def description(self) -> str:
        """What a receipt calls the table."""
        if not self.is_file:
            return "a DataFrame"
        return f"the sheet {self.sheet!r} of {self.name}" if self.sheet else self.name

    @property
    def first_row_number(self) -> int:
        """What messages call the first row. The rows of a DataFrame are counted as iloc counts."""
        return 1 if self.is_file else -1


def read_grid(
    source: Any, argument: str, score: Score, sheet: str | None, encoding: str | None
) -> Grid:
    """Every row of ``source``, which the caller gave as ``argument``."""
    if isinstance(source, pd.DataFrame):
        name = "the DataFrame" if argument == "source" else argument
        refuse_too_many_rows(name, len(source))
        return _frame_grid(name, source)
    with one_file(source, argument) as file:
        if file.kind == "parquet":
            return Grid(file.name, _parquet_rows(file))
        if file.kind == "xlsx":
            return _sheet_grid(file, argument, sheet, score)
        return _text_grid(file, score, encoding)


def refuse_too_many_rows(name: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise ValueError(
            f"{name} has {rows:,} rows; the limit is {MOST_ROWS:,}. "
            "If each row is a single trip, use read_trips."
        )


def _rating(rows: Sequence[Row], score: Score) -> Rating:
    """How much some rows look like a list or a matrix."""
    corner = find_corner(rows, score)
    if corner:
        return Rating(_FIELDS_OF_A_MATRIX, len(rows[corner.row]))
    return find_header(rows, score).rating


def _frame_grid(name: str, frame: pd.DataFrame) -> Grid:
    """A DataFrame's cells, and its index too if that holds the labels of a list or a matrix."""
    if frame.columns.nlevels == 2 and len(frame.columns.unique(0)) == 1:  # as pivot_table leaves it
        frame = frame.droplevel(0, axis=1)
    axis_names: tuple[Any, Any] = (None, frame.columns.name)
    if not _has_a_matrix_in_its_cells(frame):
        if _is_indexed_like_a_matrix(frame):
            axis_names = (frame.index.name, frame.columns.name)
            frame = frame.rename_axis("").reset_index(allow_duplicates=True)
        else:
            frame = with_named_index(frame)
    rows: list[Row] = [list(frame.columns), *frame.itertuples(index=False, name=None)]
    return Grid(name, rows, is_file=False, axis_names=axis_names)


def _has_default_index(frame: pd.DataFrame) -> bool:
    return frame.index.equals(pd.RangeIndex(len(frame)))


def _has_a_matrix_in_its_cells(frame: pd.DataFrame) -> bool:
    """Whether both sets of labels are among the cells, as when a file is read with no header."""
    if not _has_default_index(frame):
        return False
    rows = frame.iloc[:HEADER_WITHIN].to_numpy().tolist()
    return find_corner(rows, score=lambda names: 0) is not None


def _is_indexed_like_a_matrix(frame: pd.DataFrame) -> bool:
    """Whether the index and the columns have mostly the same labels."""
    down = {loose_key(label) for label in frame.index[:1000]}
    across = {loose_key(label) for label in frame.columns[:1000]}
    if _has_default_index(frame):  # these numbers are labels only if they match exactly
        return down == across
    return 2 * len(down & across) >= min(len(down), len(across))


def _text_grid(file: File, score: Score, encoding: str | None) -> Grid:
    text = read_text(file, encoding)
    refuse_tntp(file.name, text)
    line_ends = max(text.count("\n"), text.count("\r"))
    refuse_too_many_rows(file.name, line_ends - 1)
    delimiter = delimiter_of(text, lambda rows: _rating(rows, score))
    rows: list[Row] = list(map(tuple, split_rows(text, delimiter)))
    if '"' in text:
        _refuse_open_quote(file.name, rows, delimiter)
    return Grid(file.name, rows, delimiter)


def _refuse_open_quote(name: str, rows: list[Row], delimiter: str) -> None:
    """A cell whose quotation mark is not closed holds the rows below it, delimiters and all."""
    width = max(map(len, rows[:100]), default=0)
    enough_for_a_row = min(width - 1, 3)
    if enough_for_a_row <= 0:
        return
    for number, row in enumerate(rows, start=1):
        for cell in row:
            later_lines = cell.partition("\n")[2]
            if later_lines.count(delimiter) >= enough_for_a_row:
                raise ValueError(f"{name}, row {number}: a quotation mark is not closed. Close it.")


def _parquet_rows(file: File) -> list[Row]:
    with workspace() as (db, _):
        table = open_parquet(db, file.name, file.path)
        refuse_too_many_rows(file.name, table.row_count)
        return [table.header, *table.select_all("*")]


def _sheet_grid(file: File, argument: str, sheet: str | None, score: Score) -> Grid:
    fields_on = {}
    for title, rows in sheets_of(file):
        fields_on[title] = _rating(list(islice(rows, 200)), score).roles_named
    if sheet is None:
        sheet = _choose_sheet(file.name, argument, fields_on)
    if sheet not in fields_on:
        raise ValueError(f"sheet is {sheet!r}. Give one of {', '.join(map(repr, fields_on))}.")

    [chosen] = [list(rows) for title, rows in sheets_of(file) if title == sheet]
    refuse_unsaved_formulas(file, sheet, chosen)
    return Grid(file.name, list(chosen), sheet=sheet)


def _choose_sheet(name: str, argument: str, fields_on: dict[str, int]) -> str:
    """The sheet that has the most fields. Any other that holds a table is reported."""
    best, *rest = sorted(fields_on, key=lambda title: -fields_on[title])
    others = [title for title in rest if fields_on[title] >= 2]
    if not others:
        return best

    if argument == "source":
        advice = f"Say which, as in sheet={best!r}."
    else:
        advice = f"Say which, as in {argument}=pd.read_excel(path, {others[0]!r})."
    if fields_on[others[0]] == fields_on[best]:
        raise ValueError(f"{name} has tables on the sheets {best!r} and {others[0]!r}. {advice}")
    warn(f"Left out of the network, from {name}: the sheets {others}. {advice}")
    return best

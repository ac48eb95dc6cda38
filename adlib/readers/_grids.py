"""The cells of a table of pairs, row by row, from text, a workbook, Parquet or a DataFrame."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from adlib.errors import warn
from adlib.readers import _encodings, _files, _formats, _matrices, _sheets, _sources, _text

MOST_ROWS = 5_000_000
"""Every pair of 2,000 locations, and more."""

Rows: TypeAlias = list[Sequence[Any]]
Score: TypeAlias = Callable[[list[str]], int]  # how many fields a row names, as a header


class Grid(NamedTuple):
    name: str
    rows: Rows
    delimiter: str | None = None
    is_file: bool = True


def read_grid(
    source: Any, argument: str, score: Score, sheet: str | None, encoding: str | None
) -> Grid:
    """Every row of ``source``."""
    if isinstance(source, pd.DataFrame):
        name = "the DataFrame" if argument == "source" else argument
        refuse_beyond_limit(name, len(source))
        frame = _matrices.with_labels(source)
        return Grid(name, [list(frame), *frame.itertuples(index=False, name=None)], None, False)
    with _files.one_file(source, argument) as file:
        if file.kind == "parquet":
            return Grid(file.name, _parquet_rows(file))
        if file.kind == "xlsx":
            return Grid(file.name, _sheet_rows(file, argument, sheet, score))
        text = _encodings.read_text(file, encoding)
        _formats.refuse_tntp(file.name, text)
        refuse_beyond_limit(file.name, max(text.count("\n"), text.count("\r")) - 1)
        delimiter = _text.delimiter_of(text, lambda rows: _rating(rows, score))
        return Grid(file.name, _text_rows(file.name, text, delimiter), delimiter)


def refuse_beyond_limit(name: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise ValueError(
            f"{name} has {rows:,} rows; the limit is {MOST_ROWS:,}. "
            "If each row is a single trip, use read_trips."
        )


def _rating(rows: Any, score: Score) -> tuple[int, int]:
    """How much some rows look like a table. A matrix gives as many fields as three columns."""
    corner = _matrices.find_corner(rows, score)
    return (3, len(rows[corner.row])) if corner else _text.find_header(rows, score)[:2]


def _text_rows(name: str, text: str, delimiter: str) -> Rows:
    rows: Rows = list(map(tuple, _text.split_rows(text, delimiter)))
    marks = min(max(map(len, rows[:100]), default=0) - 1, 3)
    for number, row in enumerate(rows if '"' in text else (), 1):
        # Such a cell holds the rows below it.
        if any(cell.partition("\n")[2].count(delimiter) >= marks > 0 for cell in row):
            raise ValueError(f"{name}, row {number}: a quotation mark is not closed. Close it.")
    return rows


def _parquet_rows(file: _files.File) -> Rows:
    with _sources.workspace() as (db, _):
        table = _sources.from_parquet(db, file.name, file.path)
        refuse_beyond_limit(file.name, table.rows)
        return [table.names, *table.select(db, "*", lambda result: result.fetchall())]


def _sheet_rows(file: _files.File, argument: str, sheet: str | None, score: Score) -> Rows:
    fields = {k: _rating(list(islice(rows, 200)), score)[0] for k, rows in _sheets.sheets(file)}
    if sheet is None:
        sheet, *others = sorted(fields, key=lambda title: -fields[title])
        others = [title for title in others if fields[title] >= 2]
        fix = f"Say which, as in sheet={sheet!r}."
        if argument != "source":
            fix = f"Say which, as in {argument}=pd.read_excel(path, {(others or [sheet])[0]!r})."
        if others and fields[others[0]] == fields[sheet]:
            raise ValueError(
                f"{file.name} has tables on the sheets {sheet!r} and {others[0]!r}. {fix}"
            )
        if others:
            warn(f"Left out of the network, from {file.name}: the sheets {others}. {fix}")
    if sheet not in fields:
        raise ValueError(f"sheet is {sheet!r}. Give one of {', '.join(map(repr, fields))}.")
    [rows] = (list(rows) for title, rows in _sheets.sheets(file) if title == sheet)
    _sheets.refuse_unsaved_formulas(file, sheet, rows)
    return list(rows)

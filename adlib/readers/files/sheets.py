"""The sheets of an xlsx workbook, as rows of values."""

from __future__ import annotations

import csv
import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import chain
from pathlib import Path
from typing import IO, Any

from adlib.readers.files.file import File, reading, refuse_too_large
from adlib.readers.files.walk import Walk


def sheets_of(file: File) -> Iterator[tuple[str, Iterator[list[Any]]]]:
    """The title of each sheet, and its rows, which are read only if they are asked for."""
    import openpyxl

    with zipfile.ZipFile(file.path) as archive:
        refuse_too_large(file.name, sum(member.file_size for member in archive.infolist()))
    with file.open() as data:
        try:
            book = openpyxl.load_workbook(data, read_only=True, data_only=True)
        except KeyError as missing_part:
            raise OSError(missing_part.args[0]) from None  # so that it is reported as damage
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record the wrong size
            yield sheet.title, (list(map(_value_shown, row)) for row in sheet.rows)


def refuse_unsaved_formulas(file: File, title: str, rows: list[list[Any]]) -> None:
    """A program may write a formula without its result, which would pass for a blank."""
    import openpyxl

    if not any(None in row for row in rows):
        return
    with file.open() as data:
        formulas = openpyxl.load_workbook(data, read_only=True)[title]
        formulas.reset_dimensions()
        for cell, value in zip(chain(*formulas.rows), chain(*rows), strict=True):
            if cell.data_type == "f" and value is None:
                raise ValueError(
                    f"{file.name}: the formula in {cell.coordinate} has no result. "
                    "Open the workbook in a spreadsheet and save it again."
                )


def sheets_as_text(file: File, walk: Walk) -> Iterator[File]:
    """Each sheet as a CSV file in UTF-8. To the trip reader, a workbook is one more archive."""
    with reading(file.name):
        for title, rows in sheets_of(file):
            name = f"sheet {title!r} in {file.name}"
            with walk.new_text_file() as copy:
                width = _write_csv(rows, copy)
            if width:
                yield File(name, Path(copy.name), "text")
            else:
                walk.without_data.append(name)


def _write_csv(rows: Iterable[list[Any]], stream: IO[str]) -> int:
    """Write the rows that are not empty, and return the most cells that any has."""
    writer = csv.writer(stream, lineterminator="\n")
    width = 0
    for row in rows:
        if all(value is None for value in row):
            continue
        width = max(width, len(row))
        padding = [""] * (width - len(row))  # blanks at the end of a row are not stored
        writer.writerow([_for_csv(value) for value in row] + padding)
    return width


def _value_shown(cell: Any) -> Any:
    """A cell's value, with the zeros that its format puts in front, as in 007."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    if cell.value is None and cell.data_type == "str":
        return ""  # a formula whose result is empty text does have a result
    return cell.value


def _for_csv(value: Any) -> Any:
    """A duration as hours:minutes:seconds, and any other value as it is."""
    if not isinstance(value, timedelta):
        return value
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}"

"""Open a delimited file of trips as a DuckDB table, so that every row can be accounted for."""

from __future__ import annotations

import csv
import glob
import io
import re
import shutil
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from adlib.readers.files.database import SAMPLE_ROWS, Database, Table, sql_names
from adlib.readers.files.decoding import encoding_of
from adlib.readers.files.file import File, Unusable
from adlib.readers.files.formats import refuse_tntp
from adlib.readers.files.splitting import BROKEN_ROW, delimiter_of, split_rows_leniently
from adlib.readers.files.walk import Walk
from adlib.readers.text.cells import BYTE_ORDER_MARK, cell_text
from adlib.readers.text.headers import Score, find_header

_SAMPLE_BYTES = 1 << 19
_SPARE_COLUMNS = 4  # beyond the header's, to see rows that are too long
_DIDI_COLUMNS = 7  # an eighth comes and goes
_READ_CSV = (
    "read_csv($path, columns = $columns, delim = $delimiter, skip = $skip, header = false, "
    "compression = $compression, auto_detect = false, hive_partitioning = false, "
    """quote = '"', escape = '"', null_padding = true, nullstr = chr(1))"""
)


class Shape(NamedTuple):
    """The names of a file's columns, where its trips start, and how many cells each may have."""

    header: list[str]
    rows_above: int
    fewest_cells: int
    most_cells: int


def open_delimited(
    db: Database,
    file: File,
    walk: Walk,
    score: Score,
    encoding: str | None,
    progress_bar: Callable[..., Any],
) -> Table:
    """A delimited file. If it has no header, its columns are named by position."""
    with file.open() as data:
        head = data.read(_SAMPLE_BYTES)
    found_encoding = encoding_of(head, file.name, encoding)
    if found_encoding != "utf-8":
        with file.open("rt", encoding=found_encoding) as data, walk.new_text_file() as copy:
            shutil.copyfileobj(data, copy)
        in_utf8 = File(file.name, Path(copy.name), "text")
        return open_delimited(db, in_utf8, walk, score, "utf-8", progress_bar)

    text = head.decode(errors="ignore")
    refuse_tntp(file.name, text)
    delimiter = delimiter_of(text, lambda rows: find_header(rows, score).rating)
    lines = list(islice(io.StringIO(text.lstrip(BYTE_ORDER_MARK), newline=None), SAMPLE_ROWS))
    rows = [list(map(cell_text, row)) for row in split_rows_leniently(lines, delimiter)]
    if not any(map(any, rows)):
        raise Unusable(f"{file.name} is empty. Give a file with a row for each trip.")

    shape = _shape_of(rows, score)
    sample = [row for row in rows[shape.rows_above :] if any(row)]
    middle_row = sample[len(sample) // 2] if sample else []
    columns = sql_names(max(shape.most_cells, len(middle_row)) + _SPARE_COLUMNS)
    too_short = f"c{shape.fewest_cells - 1} IS NULL"
    too_long = [f"({column} <> '') IS TRUE" for column in columns[shape.most_cells :]]
    table = Table(
        db,
        file.name,
        header=shape.header,
        types=["VARCHAR"] * len(shape.header),
        sample=sample,
        row_count=file.path.stat().st_size * len(lines) // sum(map(len, lines)),
        from_sql=_READ_CSV,
        parameters={
            "path": glob.escape(str(file.path)),
            "columns": dict.fromkeys(columns, "VARCHAR"),
            "delimiter": delimiter,
            "skip": shape.rows_above,
            "compression": "gzip" if file.kind == "gzip" else "none",
        },
        delimiter=delimiter,
        broken_sql=" OR ".join([too_short, *too_long]),
        repair=partial(_clean_copy, file, walk, shape, delimiter, encoding, progress_bar),
    )
    if file.kind == "text":
        cut = _line_cut_short(file.path, delimiter, table.sample_of(shape.fewest_cells - 1))
        if cut:
            cells = ", ".join(columns[: shape.most_cells])
            table.broken_sql += f" OR concat_ws($delimiter, {cells}) = $cut"
            table.parameters["cut"] = cut
    return table


def _clean_copy(
    file: File,
    walk: Walk,
    shape: Shape,
    delimiter: str,
    encoding: str | None,
    progress_bar: Callable[..., Any],
) -> dict[str, Any]:
    """Write a copy with one clean line for each row, and return the parameters that scan it."""
    # Latin-1 keeps every byte, so that a code page met late in the file can be named.
    with file.open("rt", encoding="latin-1") as data:
        accented = "".join(islice((line for line in data if not line.isascii()), 1000))
    encoding = encoding_of(accented.encode("latin-1"), file.name, encoding)

    data = file.open("rt", encoding=encoding, errors="backslashreplace")
    with data, walk.new_text_file() as copy:
        writer = csv.writer(copy, delimiter=delimiter, lineterminator="\n")
        rows = split_rows_leniently(islice(data, shape.rows_above, None), delimiter)
        for row in progress_bar(rows, desc="Mending"):
            is_too_long = any(row[shape.most_cells :])
            writer.writerow(BROKEN_ROW if is_too_long else row[: shape.most_cells])
    return {"path": glob.escape(copy.name), "skip": 0, "compression": "none"}


def _shape_of(rows: list[list[str]], score: Score) -> Shape:
    usual_length = _commonest(len, rows)
    top, rating = find_header(rows, score)
    if rating.roles_named < 2:
        top = _first_full_row(rows, usual_length)
        holds_data = any(cell[:1].isdigit() for cell in rows[top])
        if holds_data:
            positions = [str(k) for k in range(usual_length)]
            return Shape(positions, 0, min(usual_length, _DIDI_COLUMNS), usual_length + 1)

    header_row, body = rows[top], rows[top + 1 :]
    header = header_row[: _filled_length(header_row)]
    if _has_unnamed_row_numbers(header_row, body):
        header = ["", *header]
    filled_rows = [row for row in body if any(row)]
    if len(filled_rows) <= 2:  # too few to show what is usual
        return Shape(header, top + 1, len(header), len(header_row))
    # Some publishers give every row more, or fewer, cells than the header has.
    fewest = min(len(header), usual_length)
    most = max(len(header), _commonest(_filled_length, rows))
    return Shape(header, top + 1, fewest, most)


def _filled_length(row: list[str]) -> int:
    """The length of a row, without the blanks at its end."""
    return max(k + 1 for k, cell in enumerate(row) if cell)


def _commonest(measure: Callable[[list[str]], int], rows: list[list[str]]) -> int:
    """The usual measure of the rows that are not empty. The later rows win a tie."""
    counts = Counter(measure(row) for row in reversed(rows) if any(row))
    return counts.most_common(1)[0][0]


def _first_full_row(rows: list[list[str]], usual_length: int) -> int:
    """Pass over a title or a rule, which is mostly blank if it is padded to the usual length."""
    for k, row in enumerate(rows):
        if len(row) == usual_length and row.count("") < usual_length / 2:
            return k
    return next(k for k, row in enumerate(rows) if any(row))


def _has_unnamed_row_numbers(header_row: list[str], body: list[list[str]]) -> bool:
    """R starts each row with its number, and gives that column no cell in the header."""
    first_cells = [row[0] for row in body[:3] if len(row) > len(header_row) and row[-1]]
    return first_cells in (["1", "2", "3"], ["0", "1", "2"])


def _line_cut_short(path: Path, delimiter: str, last_cells: list[str]) -> str | None:
    """The last line, if it has no line end and its last cell is much shorter than the others'."""
    with open(path, "rb") as file:
        file.seek(max(0, path.stat().st_size - 10_000))
        line = re.split("[\r\n]", file.read().decode(errors="replace"))[-1]
    if not line or len(last_cells) < 20:
        return None
    shortest = min(map(len, last_cells[:-1]))
    return line if len(line.split(delimiter)[-1]) + 2 <= shortest else None

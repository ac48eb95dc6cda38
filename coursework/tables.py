"""CSV files that survive a spreadsheet, and are written back as it saved them."""

from __future__ import annotations

import codecs
import csv
import io
import locale
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

# A spreadsheet reads text that starts with one of these as a formula.
_FORMULA = ("=", "+", "-", "@", "\t", "\r")
# The encoding that each byte-order mark stands for.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    b"": "utf-8",
}
# In the wrong code page a byte may have no letter, or look like a space. It must still come back.
_SPACE = " \t\r\n"
_DECIMAL = re.compile(r"-?\d+([.,])\d+")
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how .xlsx and .xls files start
_OPENING = re.compile(r"sep=.\r?\n")
_LINE_END = re.compile(r"\r\n|\n|\r")


@dataclass(frozen=True)
class Dialect:
    """How a sheet is saved. ``mark`` is its byte-order mark, and ``opening`` Excel's sep= line.

    ``code_page`` is its encoding, if that is not Unicode.
    """

    mark: bytes = codecs.BOM_UTF8
    opening: str = ""
    separator: str = ","
    decimal: str = "."
    newline: str = "\r\n"
    quoted: bool = True
    code_page: str = ""


@dataclass
class Table:
    """A header, the rows that are not empty by row number, and the dialect."""

    columns: list[str] = field(default_factory=list)
    rows: dict[int, dict[str, str]] = field(default_factory=dict)
    dialect: Dialect = Dialect()


def number(text: str) -> float:
    """A number with a decimal point or a decimal comma."""
    return float(text.replace(",", "."))


def write_table(
    path: Path, columns: Sequence[str], rows: Sequence[dict[str, Any]], dialect: Dialect
) -> None:
    """Write the whole file or none of it. Text is never read as a formula."""
    text = dialect.opening + _line(columns, dialect)
    for row in rows:
        text += _line([row.get(name, "") for name in columns], dialect)
    if dialect.code_page:
        content = dialect.mark + text.encode(dialect.code_page, "sheet")
    else:
        content = dialect.mark + text.encode(_MARKS[dialect.mark], "replace")
    draft = path.with_suffix(".tmp")
    draft.write_bytes(content)
    try:
        draft.replace(path)
    except PermissionError:
        draft.unlink()
        raise ValueError(f"{path} cannot be written. Close it in your spreadsheet.") from None


def _kept_or_replaced(error: Any) -> tuple[bytes, int]:
    """A byte that was read without a letter, or a ? for a letter that the code page lacks."""
    letter = error.object[error.start]
    is_kept_byte = "\udc80" <= letter <= "\udcff"
    handler = "surrogateescape" if is_kept_byte else "replace"
    return letter.encode("ascii", handler), error.start + 1


codecs.register_error("sheet", _kept_or_replaced)


def _line(values: Sequence[Any], dialect: Dialect) -> str:
    return dialect.separator.join(_written(value, dialect) for value in values) + dialect.newline


def _written(value: Any, dialect: Dialect) -> str:
    """A text or a number as one cell of a line. An apostrophe keeps text from being a formula."""
    if isinstance(value, str):
        text = f"'{value}" if value.startswith(_FORMULA) and value != "-" else value
    else:
        text = f"{value:.10g}".replace(".", dialect.decimal)
    # A spreadsheet may be set to split at any of these, and what follows could be a formula.
    unsafe = re.search(rf'["\r\n{dialect.separator}]|[,;\t]\s*[=+@-]', text)
    if unsafe or (dialect.quoted and isinstance(value, str)):
        return '"' + text.replace('"', '""') + '"'
    return text


def read_table(
    path: Path, columns: Sequence[str] = (), numbers: Sequence[str] = (), code_page: str = ""
) -> Table:
    """A sheet, however a spreadsheet has saved it.

    The header must hold ``columns``. Any other column is kept, under a name of its own. The
    columns ``numbers``, or else all, show whether the sheet has decimal commas. A sheet that is
    not in Unicode is read in ``code_page``, or else in the likeliest one: see `encoding_warnings`.
    """
    text, dialect = _decoded(path, code_page)
    lines = _split_into_cells(path, text, dialect)
    if not lines:
        return Table()
    header = _header(lines.pop(min(lines)), columns)
    for name in columns:
        if name not in header:
            raise ValueError(
                f"{path} has no column {name!r} in its first row. "
                "Put the column back, and delete anything above the header."
            )

    space = _SPACE if dialect.code_page else None
    rows = {}
    for line, cells in lines.items():
        if "".join(cells[len(header) :]).strip():
            raise ValueError(f"{path}, row {line} has too many cells. Quote text that has commas.")
        values = [_unguarded(cell.strip(space)) for cell in cells[: len(header)]]
        rows[line] = dict(zip_longest(header, values, fillvalue=""))
    decimal = _decimal_sign(rows.values(), numbers or header) or dialect.decimal
    return Table(header, rows, replace(dialect, decimal=decimal))


def _split_into_cells(path: Path, text: str, dialect: Dialect) -> dict[int, list[str]]:
    """The cells of each row that is not empty, by row number."""
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=dialect.separator, skipinitialspace=True
    )
    try:
        return {k: cells for k, cells in enumerate(reader, start=1) if "".join(cells).strip()}
    except csv.Error as error:
        raise ValueError(f"{path} cannot be read: {error}. Look for an unclosed quote.") from None


def _header(cells: list[str], expected: Sequence[str]) -> list[str]:
    """A name of its own for each column. "Out of" will do for an expected ``out_of``."""
    header = []
    for k, cell in enumerate(cells, start=1):
        name = _unguarded(cell.strip())
        plain = name.lower().replace(" ", "_")
        if plain in expected:
            name = plain
        if not name or name in header:
            name = f"{name} (column {k})".lstrip()
        header.append(name)
    return header


def _decimal_sign(rows: Iterable[dict[str, str]], columns: Sequence[str]) -> str:
    """The sign that most decimal numbers in these columns have, or nothing if there are none."""
    signs = []
    for row in rows:
        for name in columns:
            decimal = _DECIMAL.fullmatch(row.get(name, ""))
            if decimal:
                signs.append(decimal[1])
    return max(",.", key=signs.count) if signs else ""


def encoding_warnings(path: Path) -> list[str]:
    """A line that shows how a sheet reads, if nothing in it says what its encoding is."""
    if not path.is_file():
        return []
    text, dialect = _decoded(path, "")
    if not dialect.code_page:
        return []
    not_ascii = dict.fromkeys(re.findall(r'[^\s",;]*[^\x00-\x7f][^\s",;]*', text))
    examples = " ".join(list(not_ascii)[:5])
    return [
        f"{path} is not in UTF-8, and was read as {dialect.code_page}: {examples}. "
        "If that is garbled, name its code page, as in --encoding cp1250."
    ]


def _decoded(path: Path, code_page: str) -> tuple[str, Dialect]:
    """A sheet's text from its header on, and how it was saved."""
    content = path.read_bytes()
    if content.startswith(_WORKBOOK):
        raise ValueError(f"{path} is a workbook. Save it as CSV UTF-8.")
    mark = next(mark for mark in _MARKS if content.startswith(mark))
    try:
        text = content[len(mark) :].decode(_MARKS[mark])
        code_page = ""
    except UnicodeDecodeError:
        code_page = code_page or _likeliest_code_page()
        text = content.decode(code_page, "surrogateescape")
    if "\0" in text or (mark and code_page):
        raise ValueError(f"{path} is damaged, or in an unknown encoding. Save it as CSV UTF-8.")
    dialect = replace(_punctuation(text), mark=mark, code_page=code_page)
    return text.removeprefix(dialect.opening), dialect


def _likeliest_code_page() -> str:
    here = locale.getencoding()  # on Windows, the code page that Excel writes
    return here if re.fullmatch(r"cp\d{3,4}", here) else "cp1252"


def _punctuation(text: str) -> Dialect:
    """The separator, the quotes and the line ends, as the first lines show them."""
    found = _OPENING.match(text)
    opening = found[0] if found else ""
    text = text.removeprefix(opening)
    header = _LINE_END.split(text.lstrip(), maxsplit=1)[0]
    unquoted = re.sub(r'"[^"]*"', "", header)
    separator = max(",;\t", key=unquoted.count)
    ending = _LINE_END.search(text)
    return Dialect(
        opening=opening,
        separator=separator,
        # Spreadsheets turn to the semicolon where the comma is the decimal sign.
        decimal="," if separator == ";" else ".",
        newline=ending[0] if ending else "\r\n",
        quoted=header.startswith('"'),
    )


def _unguarded(text: str) -> str:
    """A cell without the apostrophe that kept it from being a formula."""
    if text.startswith("'") and text[1:].startswith(_FORMULA):
        return text[1:]
    return text

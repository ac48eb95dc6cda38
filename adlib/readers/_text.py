"""Text as people save it: delimiters, headers, labels and decimal marks."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from adlib._rows import is_missing
from adlib.errors import warn

HEADER_WITHIN = 50  # rows
MOST_BYTES = 500_000_000  # of a file that is read whole

TOTAL = re.compile(
    r"(?i)((grand|row|column) )?((sub)?totals?|totaal|totale|sum|summe|somme|gesamt\w*)"
    r"([ _](trips|from|to|origins?|destinations?|productions?|attractions?))?|all|合计|总计|итого"
)
_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\ufeff\u200b"


def refuse_too_large(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise ValueError(
            f"{name} holds {size / 1e6:,.0f} MB; the limit is {MOST_BYTES / 1e6:,.0f} MB. "
            "If each row is a single trip, use read_trips."
        )


def split_rows(text: str, delimiter: str) -> Iterable[list[str]]:
    """The cells of each row. A blank line gives an empty row."""
    lines = io.StringIO(text.lstrip("\ufeff"), newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


class Header(NamedTuple):
    """A row that may be the header: how many roles it names, and how many cells it fills."""

    score: int
    cells: int
    row: int


def find_header(rows: Iterable[Sequence[Any]], score: Callable[[list[str]], int]) -> Header:
    """The likeliest header among the first rows, which may hold a title."""
    names = ([clean(cell) for cell in row] for row in islice(rows, HEADER_WITHIN))
    found = (Header(score(row), len(row) - row.count(""), k) for k, row in enumerate(names))
    return max(found, key=lambda h: (h.score, h.cells), default=Header(0, 0, 0))


def delimiter_of(text: str, rate: Callable[[list[list[str]]], Any]) -> str:
    """The delimiter whose rows ``rate`` best. csv.Sniffer is misled by decimal commas."""
    head = text[:100_000]
    return max(",\t;|", key=lambda mark: rate(list(islice(split_rows(head, mark), 1000))))


def clean(cell: Any) -> str:
    """A cell as text, with no stray spaces."""
    return "" if cell is None else str(cell).strip(_SPACES)


def label(cell: Any) -> str:
    """A place's name as text. Accents can be saved in two ways."""
    return unicodedata.normalize("NFC", clean(cell))


def whole(text: str) -> str:
    """141.0 as 141. A column of whole numbers is saved so once it has had a gap."""
    return text[:-2] if text.endswith(".0") and text[:-2].isdecimal() else text


def cell(value: Any) -> Any:
    """A cell's value, with no stray spaces, and "" for a blank."""
    return clean(value) if isinstance(value, str) else "" if is_missing(value) else value


def key(value: Any) -> str:
    """What labels are matched by, when two tables or axes may hold them as different types."""
    return whole(label(cell(value)))


def some(items: Iterable[str], most: int = 3) -> str:
    """The first few of a list, for a message."""
    items = list(items)
    return "; ".join(items[:most]) + f"; and {len(items) - most:,} more" * (len(items) > most)


def words(name: str) -> list[str]:
    """The words of a column's name: ``EndStation Id`` gives end, station, id."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W_]+", spaced.lower())


def named(names: Sequence[str], wanted: Any) -> list[int]:
    """The columns that a caller's name means: exactly if possible, else in any case or spacing."""
    exact = [k for k, name in enumerate(names) if name == clean(wanted)]
    letters = "".join(words(str(wanted)))
    return exact or [k for k, name in enumerate(names) if letters == "".join(words(name)) != ""]


def given_columns(columns: Any, roles: Sequence[str]) -> Mapping[str, Any]:
    """The ``columns`` argument, checked."""
    if not isinstance(columns or {}, Mapping) or set(columns or ()) - set(roles):
        raise ValueError(
            f"columns is {columns!r}. Give a mapping to the table's own names from any of "
            f"{', '.join(roles)}."
        )
    return columns or {}


def two_columns(name: str, role: str, first: str, second: str) -> ValueError:
    """The error for two columns that mean the same."""
    fix = f"Say which, as in columns={{{role!r}: {first!r}}}."
    return ValueError(
        f"{name}: {role} could be {first!r} or {second!r}. "
        + ("Rename one of them." if first == second else fix)
    )


def _number_pattern(decimal: str) -> re.Pattern[str]:
    group = "[" + {".": ",", ",": "."}[decimal] + " '’\u00a0\u202f]"
    point = re.escape(decimal)
    digits = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})"
    return re.compile(rf"[-+−]?(?:{digits}(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?")


_NUMBER = {mark: _number_pattern(mark) for mark in ".,"}


def to_number(text: str, decimal: str) -> float | None:
    """The number that a cell spells, with any thousands marks, or None."""
    if text.replace(decimal, "", 1).isdecimal():  # the usual case, which needs no cleaning
        return float(text.replace(",", "."))
    if not _NUMBER[decimal].fullmatch(text):
        return None
    digits = re.sub(rf"[^-+\deE{decimal}]", "", text.replace("−", "-"))
    return float(digits.replace(",", "."))


def decimal_mark(cells: Iterable[str], delimiter: str | None, name: str, given: str | None) -> str:
    """The decimal mark, as shown by the cells that can be read in only one way."""
    if given is not None:
        if given not in (".", ","):
            raise ValueError(f"decimal is {given!r}. Give '.' or ','.")
        return given
    only: dict[str, str] = {}
    both = None
    for cell in dict.fromkeys(cell for cell in cells if "," in cell or "." in cell):
        if len(only) == 1 and _NUMBER[min(only)].fullmatch(cell):
            continue
        marks = "".join(mark for mark in ".," if _NUMBER[mark].fullmatch(cell))
        if len(marks) == 1:
            only.setdefault(marks, cell)
        # Where commas are free to be decimal marks, 1.250 may be thousands, as 1,250 may.
        elif marks and ("," in cell or delimiter not in (",", None)):
            both = both or cell
    if len(only) == 2:
        raise ValueError(
            f"{name} has a decimal point in {only['.']!r} and a decimal comma in {only[',']!r}. "
            "Write its numbers in one way, or give decimal='.' or decimal=','."
        )
    if both and not only:
        raise ValueError(
            f"{name}: {both!r} is {to_number(both, '.'):g} with decimal='.' and "
            f"{to_number(both, ','):g} with decimal=','. Give one of these arguments."
        )
    return next(iter(only), ",") if only or delimiter == ";" else "."


def report_odd_labels(name: str, labels: Iterable[Any]) -> None:
    """Warn of a label that sounds like no place, and of two that differ only as typists do."""
    labels = [text for text in dict.fromkeys(labels) if isinstance(text, str)]
    if odd := [text for text in labels if TOTAL.fullmatch(text) or text == "(blank)"]:
        warn(f"{name}: {odd[0]!r} was read as a place. If it is none, remove its rows and columns.")
    seen: dict[str, str] = {}
    for text in labels:
        plain = re.sub(r"^(\d+)(?:\.0+|(\.\d*[1-9])0+)$", r"\1\2", text)
        if (other := seen.setdefault(" ".join(plain.casefold().split()), text)) != text:
            warn(
                f"{name}: {other!r} and {text!r} were read as two places. "
                "If they are one, spell them alike."
            )
            return

"""One file that was found: how to open it, how large it may be, and what to say of damage."""

from __future__ import annotations

import csv
import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal
from xml.etree.ElementTree import ParseError

import duckdb

MOST_BYTES = 500_000_000  # of a file that is read whole

_SIGNS_OF_DAMAGE = (
    duckdb.Error,
    OSError,
    EOFError,
    UnicodeError,
    csv.Error,
    ParseError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


class Unusable(ValueError):
    """A file that is not the kind of table wanted. Among other files it is reported and skipped."""


@dataclass(frozen=True)
class File:
    """A file on disk, and what messages call it. Only text is left in its gzip."""

    name: str
    path: Path
    kind: Literal["text", "gzip", "parquet", "xlsx"]

    def open(self, mode: str = "rb", **options: Any) -> Any:
        opener: Any = gzip.open if self.kind == "gzip" else open
        return opener(self.path, mode, **options)

    def read_bytes(self) -> bytes:
        """The whole of the file, unless it is too large."""
        refuse_too_large(self.name, self.path.stat().st_size)
        with self.open() as stream:
            data = stream.read(MOST_BYTES + 1) if self.kind == "gzip" else stream.read()
        refuse_too_large(self.name, len(data))
        return data


def refuse_too_large(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise ValueError(
            f"{name} holds {size / 1e6:,.0f} MB; the limit is {MOST_BYTES / 1e6:,.0f} MB. "
            "If each row is a single trip, use read_trips."
        )


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn whatever a damaged file raises into a ValueError that names it."""
    try:
        yield
    except _SIGNS_OF_DAMAGE as error:
        cause = str(error).strip().splitlines()[0]
        raise ValueError(
            f"{name} cannot be read ({cause}). If it was cut short, "
            "fetch it again; otherwise save it as CSV in UTF-8."
        ) from None

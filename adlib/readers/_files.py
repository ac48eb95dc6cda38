"""One walk through paths, globs, folders and archives, which accounts for all that it meets."""

import bz2
import csv
import glob
import gzip
import io
import lzma
import os
import re
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import IO, Any, Literal
from xml.etree.ElementTree import ParseError

import duckdb

from adlib.errors import warn
from adlib.readers._formats import Unusable, refuse_foreign

DEEPEST = 8  # archives within one another

_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_LITTER = r"__MACOSX/|(^|/)(\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini|_SUCCESS|\.[^/]*\.crc)$"
_DAMAGE = (
    *(duckdb.Error, OSError, EOFError, UnicodeError, csv.Error, ParseError),
    *(lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error),
)


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn whatever a damaged file raises into a ValueError that names it."""
    try:
        yield
    except _DAMAGE as error:
        raise ValueError(
            f"{name} cannot be read ({str(error).strip().splitlines()[0]}). If it was cut short, "
            "fetch it again; otherwise save it as CSV in UTF-8."
        ) from None


@dataclass(frozen=True)
class File:
    """A file on disk, and what messages call it. Only text is left in its gzip."""

    name: str
    path: Path
    kind: Literal["text", "gzip", "parquet", "xlsx"]

    def open(self, mode: str = "rb", **text: Any) -> Any:
        opener: Any = gzip.open if self.kind == "gzip" else open
        return opener(self.path, mode, **text)


class Walk:
    """Finds the files of one call. Whatever is not used is in ``skipped``, with the reason."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.skipped: dict[str, str] = {}
        self.litter: list[str] = []  # what holds no data, and so deserves no warning
        self._names: set[str] = set()

    def files(self, source: Any, argument: str) -> Iterator[File]:
        """Each file in a path, a folder, a glob, or a list of them, with archives opened."""
        items = source if isinstance(source, list | tuple) and source else [source]
        paths = [Path(os.path.abspath(path)) for item in items for path in _paths(item, argument)]
        folders = {path.parent for path in paths}
        root = Path(os.path.commonpath(folders)) if len({f.anchor for f in folders}) == 1 else None
        seen: dict[Path, str] = {}
        for path in paths:
            name = self._unique((path.relative_to(root) if root else path).as_posix())
            if path.is_dir():
                self.skipped[name] = f"{name} is a folder. To read it, end the pattern in /**."
            elif (first := seen.setdefault(path.resolve(), name)) != name:
                self.skipped[name] = f"{first} is given more than once, and was read once."
            elif len(paths) > 1 and re.search(_LITTER, path.as_posix()):
                self.litter.append(name)
            else:
                yield from self._open(name, path, 0)

    @contextmanager
    def trying(self, name: str) -> Iterator[None]:
        """Work on a file, and skip it if it proves to be of no use. Damage is still an error."""
        try:
            with reading(name):
                yield
        except Unusable as error:
            self.skipped[name] = str(error)

    def close(self, used: bool) -> None:
        """Warn of all that was skipped, or raise if nothing was ``used``."""
        reasons = "\n".join(self.skipped.values())
        if not used:
            raise ValueError(reasons or "There is no data in these files. Give a table.")
        if reasons:
            warn(f"Left out of the network: {reasons}")

    def new_file(self, mode: str) -> Any:
        text: dict[str, Any] = {"encoding": "utf-8", "newline": ""} if mode == "w" else {}
        return NamedTemporaryFile(mode, dir=self.scratch, delete=False, **text)

    def _unique(self, name: str) -> str:
        names = (f"{name} ({k + 1})" if k else name for k in range(len(self._names) + 1))
        self._names.add(name := next(n for n in names if n not in self._names))
        return name

    def _open(self, name: str, path: Path, depth: int) -> Iterator[File]:
        if depth > DEEPEST:
            raise ValueError(f"{name} lies within more than {DEEPEST} archives. Unpack it first.")
        with self.trying(name):
            with open(path, "rb") as file:
                head = file.read(512)
            packer = next((f for magic, f in _PACKERS.items() if head.startswith(magic)), None)
            if packer:
                with packer(path, "rb") as data:
                    head = data.read(512)
            kind = _kind(head)
            if packer and (packer, kind) != (gzip.open, "text"):
                with packer(path, "rb") as data:
                    copy = self._copy(data)
                yield from self._open(name, copy, depth + 1)
            elif kind == "zip" and _holds(path, "xl/workbook.xml"):
                yield File(name, path, "xlsx")
            elif kind == "parquet":
                yield File(name, path, "parquet")
            elif (
                kind == "text" or kind == "zip" and _holds(path, "[Content_Types].xml", "mimetype")
            ):
                refuse_foreign(name, head)
                yield File(name, path, "gzip" if packer else "text")
            else:
                yield from self._unpack(name, _zipped if kind == "zip" else _tarred, path, depth)

    def _unpack(self, name: str, members: Any, path: Path, depth: int) -> Iterator[File]:
        empty = True
        for member, data in members(name, path):
            inner = self._unique(f"{member} in {name}")
            if re.search(_LITTER, member):
                self.litter.append(inner)
            else:
                empty = False
                yield from self._open(inner, self._copy(data), depth + 1)
        if empty:
            raise Unusable(f"{name} is an empty archive. Fetch it again.")

    def _copy(self, data: IO[bytes]) -> Path:
        """A member's own name is never used as a path."""
        with self.new_file("wb") as copy:
            shutil.copyfileobj(data, copy)
        return Path(copy.name)


@contextmanager
def one_file(source: Any, argument: str) -> Iterator[File]:
    """The only file in ``source`` that is in a format of ours."""
    with TemporaryDirectory(prefix="adlib-") as folder:
        walk = Walk(Path(folder))
        files = list(walk.files(source, argument))
        for note in [f for f in files if re.match(r"(?i)(.*/)?(readme|licen[cs]e)", f.name)][
            : len(files) - 1
        ]:
            files.remove(note)
            walk.skipped[note.name] = f"{note.name} was taken for a note, and was not read."
        if len(files) > 1:
            names = ", ".join(file.name for file in files)
            raise ValueError(f"{argument} holds several files: {names}. Give one, unpacked.")
        walk.close(bool(files))
        with reading(files[0].name):
            yield files[0]


def _paths(item: Any, argument: str) -> list[Path]:
    """A file, all the files in a folder, or what a glob matches. What exists is never a glob."""
    try:
        path = Path(item).expanduser()
    except TypeError:
        raise ValueError(f"{argument} is a {type(item).__name__}. Give a file's path.") from None
    if os.path.isfile(path):
        return [path]
    found: list[Path] = []
    if os.path.isdir(path) and item != "":
        found = sorted(path.rglob("*"))
    elif item != "":
        folder = next(folder for folder in (*path.parents, Path()) if os.path.isdir(folder))
        names = glob.glob(str(path.relative_to(folder)), root_dir=folder, recursive=True)
        found = [folder / name for name in sorted(set(names))]
    if not any(map(Path.is_file, found)):
        advice = (
            "adlib downloads nothing: save it first" if "://" in str(item) else "Check the path"
        )
        raise ValueError(f"{argument}: there is no file {str(item)!r}. {advice}.")
    opened = {folder for path in found for folder in path.parents}
    return [p for p in found if not p.is_dir() or p not in opened and any(p.iterdir())]


def _kind(head: bytes) -> str:
    if head[257:262] == b"ustar" and 0 in head[:257]:
        return "tar"
    if head.startswith(tuple(_PACKERS)):
        return "packed"
    return {b"PK\x03\x04": "zip", b"PK\x05\x06": "zip", b"PAR1": "parquet"}.get(head[:4], "text")


def _holds(path: Path, *members: str) -> bool:
    with zipfile.ZipFile(path) as archive:
        return bool({*members} & {*archive.namelist()})


def _zipped(name: str, path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    with zipfile.ZipFile(path) as archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if member.is_dir():
                continue
            try:
                data = archive.open(member)
            except RuntimeError:
                raise ValueError(
                    f"{name} has a password, or a compression that Python lacks. Unpack it, and "
                    "give adlib the folder."
                ) from None
            with data:
                yield member.filename, data


def _tarred(name: str, path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    with tarfile.open(path) as archive:
        for member in sorted(archive, key=lambda member: member.name):
            if not member.isdir():  # a link is given as an empty file, and so gets reported
                yield member.name, member.isfile() and archive.extractfile(member) or io.BytesIO()

"""One walk through paths, globs, folders and archives, which accounts for all that it meets."""

from __future__ import annotations

import bz2
import glob
import gzip
import io
import lzma
import os
import re
import shutil
import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import IO, Any, TypeAlias

from adlib.errors import warn
from adlib.readers.files.file import File, Unusable, reading
from adlib.readers.files.formats import refuse_foreign

DEEPEST = 8  # archives within one another

_HEAD_BYTES = 512  # enough to tell a format
_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_SIGNATURES = {b"PK\x03\x04": "zip", b"PK\x05\x06": "zip", b"PAR1": "parquet"}
_SYSTEM_FILE = re.compile(
    r"__MACOSX/|(^|/)(\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini|_SUCCESS|\.[^/]*\.crc)$"
)
_NOTE = re.compile(r"(?i)(.*/)?(readme|licen[cs]e)")

Members: TypeAlias = Iterator[tuple[str, IO[bytes]]]
"""The name and the contents of each file in an archive."""


class Walk:
    """Finds the files of one call. Whatever is not used is in ``skipped``, with the reason."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.skipped: dict[str, str] = {}
        self.without_data: list[str] = []  # system files and empty sheets, which need no warning
        self._names: set[str] = set()

    def files(self, source: Any, argument: str) -> Iterator[File]:
        """Each file in a path, a folder, a glob, or a list of them, with archives opened."""
        paths = _all_paths(source, argument)
        first_names: dict[Path, str] = {}
        for path, short_name in zip(paths, _short_names(paths), strict=True):
            name = self._unique(short_name)
            if path.is_dir():
                self.skipped[name] = f"{name} is a folder. To read it, end the pattern in /**."
                continue
            first_name = first_names.setdefault(path.resolve(), name)
            if first_name != name:
                self.skipped[name] = f"{first_name} is given more than once, and was read once."
            elif len(paths) > 1 and _SYSTEM_FILE.search(path.as_posix()):
                self.without_data.append(name)
            else:
                yield from self._open(name, path, depth=0)

    @contextmanager
    def trying(self, name: str) -> Iterator[None]:
        """Work on a file, and skip it if it proves to be of no use. Damage is still an error."""
        try:
            with reading(name):
                yield
        except Unusable as error:
            self.skipped[name] = str(error)

    def report(self, any_used: bool) -> None:
        """Warn of all that was skipped, or raise if nothing was used."""
        reasons = "\n".join(self.skipped.values())
        if not any_used:
            raise ValueError(reasons or "There is no data in these files. Give a table.")
        if reasons:
            warn(f"Left out of the network: {reasons}")

    def new_text_file(self) -> IO[str]:
        """A file to write in UTF-8, which lasts as long as the scratch folder."""
        return NamedTemporaryFile("w", encoding="utf-8", newline="", dir=self.scratch, delete=False)

    def _copy(self, data: IO[bytes]) -> Path:
        """Save some bytes in the scratch folder. A member's own name is never used as a path."""
        with NamedTemporaryFile("wb", dir=self.scratch, delete=False) as copy:
            shutil.copyfileobj(data, copy)
        return Path(copy.name)

    def _unique(self, name: str) -> str:
        """The name, with a number after it if another file has it already."""
        unique, number = name, 1
        while unique in self._names:
            number += 1
            unique = f"{name} ({number})"
        self._names.add(unique)
        return unique

    def _open(self, name: str, path: Path, depth: int) -> Iterator[File]:
        """The file at ``path``, or the files within it."""
        if depth > DEEPEST:
            raise ValueError(f"{name} lies within more than {DEEPEST} archives. Unpack it first.")
        with self.trying(name):
            head = _head(path, open)
            decompressor = _decompressor_for(head)
            if decompressor is None:
                yield from self._open_uncompressed(name, path, head, depth)
            else:
                yield from self._open_compressed(name, path, decompressor, depth)

    def _open_compressed(
        self, name: str, path: Path, decompressor: Any, depth: int
    ) -> Iterator[File]:
        head = _head(path, decompressor)
        if decompressor is gzip.open and _kind_of(head) == "text":
            refuse_foreign(name, head)
            yield File(name, path, "gzip")  # DuckDB reads this as it is
        else:
            with decompressor(path, "rb") as data:
                copy = self._copy(data)
            yield from self._open(name, copy, depth + 1)

    def _open_uncompressed(self, name: str, path: Path, head: bytes, depth: int) -> Iterator[File]:
        kind = _kind_of(head)
        if kind == "zip":
            kind = _kind_of_zip(path)

        if kind == "zip":
            yield from self._unpack(name, _zip_members(name, path), depth)
        elif kind == "tar":
            yield from self._unpack(name, _tar_members(path), depth)
        elif kind == "xlsx":
            yield File(name, path, "xlsx")
        elif kind == "parquet":
            yield File(name, path, "parquet")
        else:
            refuse_foreign(name, head)
            yield File(name, path, "text")

    def _unpack(self, name: str, members: Members, depth: int) -> Iterator[File]:
        is_empty = True
        for member, data in members:
            inner_name = self._unique(f"{member} in {name}")
            if _SYSTEM_FILE.search(member):
                self.without_data.append(inner_name)
            else:
                is_empty = False
                yield from self._open(inner_name, self._copy(data), depth + 1)
        if is_empty:
            raise Unusable(f"{name} is an empty archive. Fetch it again.")


@contextmanager
def one_file(source: Any, argument: str) -> Iterator[File]:
    """The only file in ``source`` that is in a format of ours."""
    with TemporaryDirectory(prefix="adlib-") as folder:
        walk = Walk(Path(folder))
        files = list(walk.files(source, argument))
        notes = [file for file in files if _NOTE.match(file.name)]
        for note in notes[: len(files) - 1]:  # if all are named like notes, the last is read
            files.remove(note)
            walk.skipped[note.name] = f"{note.name} was taken for a note, and was not read."
        if len(files) > 1:
            names = ", ".join(file.name for file in files)
            raise ValueError(f"{argument} holds several files: {names}. Give one, unpacked.")
        walk.report(any_used=bool(files))
        with reading(files[0].name):
            yield files[0]


def _all_paths(source: Any, argument: str) -> list[Path]:
    """The absolute paths that one item, or a list of items, stands for."""
    items = source if isinstance(source, list | tuple) and source else [source]
    paths: list[Path] = []
    for item in items:
        paths += [Path(os.path.abspath(path)) for path in _paths(item, argument)]
    return paths


def _paths(item: Any, argument: str) -> list[Path]:
    """A file, all the files in a folder, or what a glob matches. What exists is never a glob."""
    try:
        path = Path(item).expanduser()
    except TypeError:
        raise ValueError(f"{argument} is a {type(item).__name__}. Give a file's path.") from None
    if os.path.isfile(path):
        return [path]

    found = [] if item == "" else _contents_or_matches(path)  # Path("") is the current folder
    if not any(match.is_file() for match in found):
        is_address = "://" in str(item)
        advice = "adlib downloads nothing: save it first" if is_address else "Check the path"
        raise ValueError(f"{argument}: there is no file {str(item)!r}. {advice}.")
    return _files_and_unread_folders(found)


def _contents_or_matches(path: Path) -> list[Path]:
    """All that is in a folder, at any depth, or all that a glob matches."""
    if os.path.isdir(path):
        return sorted(path.rglob("*"))
    folder = next(folder for folder in (*path.parents, Path()) if os.path.isdir(folder))
    names = glob.glob(str(path.relative_to(folder)), root_dir=folder, recursive=True)
    return [folder / name for name in sorted(set(names))]


def _files_and_unread_folders(found: list[Path]) -> list[Path]:
    """Drop each folder that needs no warning: it is empty, or its contents were found too."""
    entered: set[Path] = set()
    for path in found:
        entered.update(path.parents)

    def is_unread(folder: Path) -> bool:
        return folder not in entered and any(folder.iterdir())

    return [path for path in found if not path.is_dir() or is_unread(path)]


def _short_names(paths: list[Path]) -> list[str]:
    """What messages call each path: the part below the folder that they all share."""
    folders = {path.parent for path in paths}
    drives = {folder.anchor for folder in folders}
    if len(drives) != 1:
        return [path.as_posix() for path in paths]
    root = os.path.commonpath(folders)
    return [path.relative_to(root).as_posix() for path in paths]


def _head(path: Path, opener: Any) -> bytes:
    with opener(path, "rb") as data:
        return data.read(_HEAD_BYTES)


def _decompressor_for(head: bytes) -> Any:
    """The function that opens a file with these first bytes, or None if it is not compressed."""
    for signature, decompressor in _DECOMPRESSORS.items():
        if head.startswith(signature):
            return decompressor
    return None


def _kind_of(head: bytes) -> str:
    """What a file's first bytes show it to be: tar, compressed, zip, parquet, or else text."""
    if head[257:262] == b"ustar" and 0 in head[:257]:
        return "tar"
    if _decompressor_for(head) is not None:
        return "compressed"
    return _SIGNATURES.get(head[:4], "text")


def _kind_of_zip(path: Path) -> str:
    """Workbooks and other office documents are zip files too."""
    with zipfile.ZipFile(path) as archive:
        names = set(archive.namelist())
    if "xl/workbook.xml" in names:
        return "xlsx"
    if names & {"[Content_Types].xml", "mimetype"}:
        return "document"
    return "zip"


def _zip_members(name: str, path: Path) -> Members:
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


def _tar_members(path: Path) -> Members:
    with tarfile.open(path) as archive:
        for member in sorted(archive, key=lambda member: member.name):
            if member.isdir():
                continue
            data = archive.extractfile(member) if member.isfile() else None
            # A link is given as an empty file, and so gets reported.
            yield member.name, data or io.BytesIO()

"""Read a folder or a zip into memory. Nothing is unpacked, so no name can lead outside it."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from unicodedata import normalize
from zipfile import BadZipFile, ZipFile, ZipInfo

LARGEST_FILE = 100_000_000
LARGEST_ZIP = 2_000_000_000
MOST_MEMBERS = 100_000
_DEEPEST = 3  # zips within zips

# What computers add to a folder by themselves.
_IGNORED = {"__MACOSX", "__pycache__", "site-packages", "Thumbs.db", "desktop.ini"}
_TOO_LARGE = f"The file is over {LARGEST_FILE // 10**6} MB. Clear its outputs."
_UTF8_FLAG = 0x800  # the bit by which a zip says that a name is in UTF-8
EMPTY_FOLDER = "The folder is empty."


@dataclass(frozen=True)
class File:
    """A file by its path in the download, with its content or the reason why there is none."""

    path: PurePosixPath
    content: bytes = b""
    problem: str = ""


def read_download(source: Path) -> list[File]:
    """Every file, and every empty folder at the top. A zip inside counts as a folder."""
    if source.is_dir():
        files = list(_Reader().read_folder(source))
    elif source.is_file():
        files = _read_outer_zip(source)
    else:
        raise ValueError(f"{source} is not a folder or a zip. Give the one with the submissions.")
    if not files:
        raise ValueError(f"{source} holds no files. Put the students' notebooks in it.")
    return sorted(files, key=lambda file: file.path)


def _read_outer_zip(source: Path) -> list[File]:
    """The files in the download's own zip. A fault in that stops the grading."""
    try:
        with ZipFile(source) as archive:
            # In a download that was cut short, zipfile may find a student's zip and read that.
            start = min((member.header_offset for member in archive.infolist()), default=0)
            if start > 4:
                raise BadZipFile
            return list(_Reader().read_zip(archive, PurePosixPath(), depth=1))
    except BadZipFile:
        raise ValueError(
            f"{source} is not a folder, or a zip that can be read. Download it again, "
            "or give the folder that holds the submissions."
        ) from None
    except OverflowError as error:
        raise ValueError(f"{source} {error}. Unzip it, and give the folder.") from None


def _is_ignored(path: PurePosixPath) -> bool:
    hidden = any(part.startswith(".") or part in _IGNORED for part in path.parts)
    return hidden or path.suffix == ".whl"


class _Reader:
    """Reads one download, and counts what all its zips unpack to against one limit."""

    def __init__(self) -> None:
        self.bytes_left = LARGEST_ZIP
        self.members_left = MOST_MEMBERS

    def read_folder(self, folder: Path) -> Iterator[File]:
        """The files in a folder on the disk."""
        for path in sorted(folder.rglob("*")):
            relative = PurePosixPath(path.relative_to(folder).as_posix())
            if _is_ignored(relative):
                continue
            largest = LARGEST_ZIP if _is_zip(relative) else LARGEST_FILE
            try:
                if path.is_dir():
                    if len(relative.parts) == 1 and not any(path.iterdir()):
                        yield File(relative, problem=EMPTY_FOLDER)
                elif not path.is_file():
                    yield File(relative, problem="This is a broken link, or not an ordinary file.")
                elif path.stat().st_size > largest:
                    yield File(relative, problem=_TOO_LARGE)
                else:
                    yield from self._unzipped(File(relative, path.read_bytes()), depth=0)
            except OSError as error:
                yield File(relative, problem=f"The file cannot be read: {error.strerror}.")

    def read_zip(self, archive: ZipFile, above: PurePosixPath, depth: int) -> Iterator[File]:
        """The files in a zip, as if it were the folder ``above``."""
        members = archive.infolist()
        self._count_against_limit(members)
        paths = [above / _name(member) for member in members]
        filled: set[PurePosixPath] = set()
        for path in paths:
            filled.update(path.parents)
        seen = set()
        for member, path in zip(members, paths, strict=True):
            if _is_ignored(path) or path == above:
                continue
            if member.filename.endswith(("/", "\\")):
                if len(path.parts) == 1 and path not in filled:
                    yield File(path, problem=EMPTY_FOLDER)
                continue
            while path in seen:  # a zip may hold two members of one name
                path = path.with_stem(f"{path.stem} (2)")
            seen.add(path)
            yield from self._unzipped(_read_member(archive, member, path), depth)

    def _count_against_limit(self, members: list[ZipInfo]) -> None:
        # zipfile never reads past the size that a member declares, so the sum can be trusted.
        size = sum(member.file_size for member in members)
        if size > self.bytes_left or len(members) > self.members_left:
            raise OverflowError(
                f"unpacks to more than the limit of {LARGEST_ZIP / 1e9:g} GB "
                f"and {MOST_MEMBERS:,} files"
            )
        self.bytes_left -= size
        self.members_left -= len(members)

    def _unzipped(self, file: File, depth: int) -> list[File]:
        """The files in a zip, or else the file. One student's bad zip must not stop the class."""
        if _is_zip(file.path) and depth < _DEEPEST:
            try:
                with ZipFile(io.BytesIO(file.content)) as archive:
                    return list(self.read_zip(archive, file.path, depth + 1)) or [file]
            except OverflowError as error:
                return [File(file.path, problem=f"The zip {error}.")]
            except (BadZipFile, ValueError, NotImplementedError):
                pass
        return [file]


def _read_member(archive: ZipFile, member: ZipInfo, path: PurePosixPath) -> File:
    if member.file_size > LARGEST_FILE and not _is_zip(path):
        return File(path, problem=_TOO_LARGE)
    try:
        return File(path, archive.read(member))
    except Exception:  # each method of compression has errors of its own
        return File(path, problem="The zip is damaged here, or needs a password.")


def _is_zip(path: PurePosixPath) -> bool:
    return path.suffix.lower() == ".zip"


def _name(member: ZipInfo) -> PurePosixPath:
    """A member's path, with no root, drive or step upwards."""
    name = member.filename
    if not member.flag_bits & _UTF8_FLAG:  # some programs write UTF-8 and do not say so
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    name = re.sub(r"^[A-Za-z]:[/\\]", "", normalize("NFC", name))
    parts = [part for part in re.split(r"[/\\]", name) if part.strip(".")]
    return PurePosixPath(*parts)

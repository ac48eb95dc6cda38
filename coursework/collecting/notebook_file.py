"""The cells of a notebook file, whichever editor saved it."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from typing import Any

from coursework.systems.download import EMPTY_FOLDER, File

# Other kinds of file, by their first four bytes.
_KINDS = {b"%PDF": "a PDF", b"PK\x03\x04": "a zip archive or an office file"}


class UnreadableFile(ValueError):
    """A file with no cells to read. ``fault`` is its status, and ``reason`` is for the student."""

    def __init__(self, fault: str, reason: str) -> None:
        super().__init__(fault, reason)
        self.fault = fault
        self.reason = reason


@dataclass(frozen=True)
class SavedCell:
    """A cell as the file has it, whoever wrote it."""

    is_code: bool
    source: str
    names: list[str]  # what it may be known by: its nbgrader id, its own, and Colab's
    attachments: dict[str, Any]
    pictures: tuple[str, ...]  # those in its output, as data addresses
    printed: str
    count: int  # the number beside it, or 0 if it was not run


def read_cells(file: File) -> list[SavedCell]:
    """A notebook's cells. Any other file raises UnreadableFile.

    nbformat is not asked, since it refuses notebooks over faults that grading can ignore.
    """
    if file.problem == EMPTY_FOLDER:
        raise UnreadableFile("blank", file.problem)
    if file.problem:
        raise UnreadableFile("not a notebook", file.problem)
    if not file.content.strip():
        raise UnreadableFile("blank", "The file is empty.")
    try:
        return [_read_cell(cell) for cell in json.loads(file.content)["cells"]]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        reason = f"The file is {_kind(file.content)}. Hand in the .ipynb."
        raise UnreadableFile("not a notebook", reason) from None


def _kind(content: bytes) -> str:
    """What a file is, given that it is no notebook."""
    if content.lstrip().startswith(b"{"):
        return "damaged or cut short"
    return _KINDS.get(content[:4], "in another format")


def _read_cell(cell: dict[str, Any]) -> SavedCell:
    count = cell.get("execution_count")
    return SavedCell(
        is_code=cell["cell_type"] == "code",
        source=_joined(cell["source"]).replace("\r\n", "\n"),
        names=_names(cell),
        attachments=dict(cell.get("attachments") or {}),
        pictures=_pictures(cell),
        printed=_printed(cell),
        count=count if isinstance(count, int) else 0,
    )


def _joined(lines: Any) -> str:
    """A text or a list of lines as one text, with a ? for what UTF-8 cannot hold."""
    return "".join(lines).encode(errors="replace").decode()


def _names(cell: dict[str, Any]) -> list[str]:
    metadata = _as_dict(cell.get("metadata"))
    nbgrader = _as_dict(metadata.get("nbgrader"))
    return [str(name) for name in (nbgrader.get("grade_id"), cell.get("id"), metadata.get("id"))]


def _as_dict(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _pictures(cell: dict[str, Any]) -> tuple[str, ...]:
    """The pictures in a cell's output, as addresses. One may be a photograph of a proof."""
    addresses = []
    try:
        for output in cell.get("outputs", []):
            for kind, data in output.get("data", {}).items():
                if kind in ("image/png", "image/jpeg"):
                    base64 = re.sub(r"[^A-Za-z0-9+/=]", "", _joined(data))
                    addresses.append(f"data:{kind};base64,{base64}")
    except (TypeError, AttributeError):
        return ()
    return tuple(addresses)


def _printed(cell: dict[str, Any]) -> str:
    try:
        return "".join(_joined(output.get("text", "")) for output in cell.get("outputs", []))
    except (TypeError, AttributeError):
        return ""

"""Name the formats that adlib does not read, from a file's first bytes."""

from __future__ import annotations

import codecs
import re

from adlib.readers.files.file import Unusable
from adlib.readers.text.cells import BYTE_ORDER_MARK


def _with_pandas(function: str) -> str:
    return f"Read it with pandas.{function}, and give adlib the DataFrame"


_SAVE = "Save the table as CSV"
_UNPACK = "Unpack it, and give adlib the folder"
# How a file starts, what it is then, and what to do about it.
_FORMATS = [
    (rb"\x89HDF", "an HDF5 file, such as an OMX matrix", "The formats page has a recipe"),
    (rb"\xd0\xcf\x11\xe0", "an xls workbook, or one with a password", "Save it as xlsx or CSV"),
    (rb"PK.{28}mimetype", "an OpenDocument file, such as ods", "Save it as xlsx or CSV"),
    (rb"PK\x03\x04", "an office document other than xlsx", "Save it as xlsx or CSV"),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb"ARROW1|FEA1", "a Feather or Arrow file", _with_pandas("read_feather")),
    (rb"ORC[\x00-\x1f]", "an ORC file", _with_pandas("read_orc")),
    (rb"Obj\x01", "an Avro file", _SAVE),
    (rb"\x80[\x04\x05]\x95", "a Python pickle", _with_pandas("read_pickle")),
    (rb"\x93NUMPY", "a NumPy array", "Give adlib pandas.DataFrame(array, labels, labels)"),
    (rb"MATLAB \d", "a MATLAB file", _SAVE),
    (rb"RD[AX]\d\n|X\n\0\0\0", "an R data file", _SAVE),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0", "a Stata file", _with_pandas("read_stata")),
    (rb"\$FL[23]@", "an SPSS file", _with_pandas("read_spss")),
    (rb"\0{12}\xc2\xea\x81\x60", "a SAS file", _with_pandas("read_sas")),
    (rb"SQLite format 3", "an SQLite database or a GeoPackage", _with_pandas("read_sql")),
    (rb".{8}DUCK[\x00-\xff]\0", "a DuckDB database", _SAVE),
    (rb"\0\0\x27\x0a", "a shapefile", _SAVE),
    (rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{3}\0", "a dBase table", _SAVE),
    (rb"%PDF-", "a PDF document", _SAVE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _SAVE),
    (rb'\s*(\{\s*"|\[\s*[\[{]\s*["\d\[-])', "JSON or GeoJSON", _with_pandas("read_json")),
    (rb"(?i)\s*<(!doctype html|html|table)", "an HTML page", "Save the data itself as CSV"),
    (rb"\s*<\?xml", "XML", _with_pandas("read_xml")),
    (rb"\$[VO][A-Z]*(;\S*)?\s", "a Visum matrix", _SAVE),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the data with git lfs pull"),
]
_TNTP = rb"(?i)(\s|~.*?\n)*<(NUMBER OF|FIRST THRU|TOTAL OD)"


def refuse_foreign(name: str, head: bytes) -> None:
    """Raise if a file that starts with ``head`` is in a format that has a name and no reader."""
    head = head.removeprefix(codecs.BOM_UTF8)
    for pattern, what, fix in _FORMATS:
        if re.match(pattern, head, re.DOTALL):
            raise Unusable(f"{name} is {what}, which is not a format that adlib reads. {fix}.")


def refuse_tntp(name: str, text: str) -> None:
    """Raise if the text opens with the tags of TNTP, which has a reader of its own."""
    head = text[:2000].lstrip(BYTE_ORDER_MARK)
    if re.match(_TNTP, head.encode()):
        raise Unusable(f"{name} is a TNTP file. Give it and its partner to read_tntp.")

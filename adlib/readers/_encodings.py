"""Decode a file that may not say how it is encoded."""

import codecs
import re

import charset_normalizer

from adlib.errors import warn
from adlib.readers import _text
from adlib.readers._files import File
from adlib.readers._formats import Unusable

# Latin code pages, each with the letters of its main languages. The commonest comes first.
_ALPHABETS = {
    "cp1252": "àâçèéêëîïôùûüœ äöüßé áéíñóúü àáâãçéêíóôõú àèéìíïòóùç åæøé åäöé",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "âçğıîöşûü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äõöüšž",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "gb18030", "cp932", "cp949", "cp950"]


def read_text(file: File, encoding: str | None) -> str:
    """The whole of a file."""
    _text.refuse_too_large(file.name, file.path.stat().st_size)
    with file.open() as stream:
        data = stream.read(_text.MOST_BYTES + 1) if file.kind == "gzip" else stream.read()
    _text.refuse_too_large(file.name, len(data))
    try:
        return data.decode(encoding_of(data, file.name, encoding))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(
            f"{file.name}, line {line}: a character is not {error.encoding}, as the rest seems to "
            "be. Type it again."
        ) from None


def encoding_of(data: bytes, name: str, given: str | None = None) -> str:
    """The encoding of a file that starts with ``data``. A guess comes with a warning."""
    if given is not None:
        try:
            codecs.getincrementaldecoder(given)().decode(data)
        except (LookupError, TypeError, UnicodeError) as error:
            raise ValueError(
                f"encoding: {name} is not {given!r} ({error}). Name another."
            ) from None
        return given
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data[:200].count(0) > len(data[:200]) / 4:
        return "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    faults = text.count("\ufffd")
    if faults <= len(text) - len(text.encode("ascii", "ignore")) - faults:
        return "utf-8"  # perhaps with a stray byte

    lines = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
    guess = None if 0 in data else _code_page(lines)
    if guess is None:
        raise Unusable(f"{name} is not a format that adlib reads. Save it as CSV in UTF-8.")
    word = next(w for w in re.split(r"[,;\t\n]", lines.decode(guess, "replace")) if not w.isascii())
    warn(
        f"{name} is not UTF-8 and does not say what it is. It was read as {guess}, which gives "
        f"{word.strip()!r}. If that is misspelt, name the code page, as in encoding='cp1250'."
    )
    return guess


def _code_page(lines: bytes) -> str | None:
    """The likeliest code page. A few names are too little text for charset_normalizer alone."""
    # A word with no plain letter in it, unless it is like €€€, is in some other script.
    latin = not any(min(w) > 127 and len({*w}) > 2 for w in re.findall(rb"[A-z\x80-\xff]+", lines))
    for page, alphabets in _ALPHABETS.items():
        text = lines.decode(page, "replace").replace("İ", "i").lower()
        words = [set(re.sub("[ -~\xa0‘’“”–—€°]", "", word)) for word in re.split(r"[\s,;|]", text)]
        languages = [set(letters) for letters in alphabets.split()]
        # A table of Western places often mixes languages, so there each word stands alone.
        parts = words if page == "cp1252" else [set().union(*words)]
        spelt = all(any(part <= letters for letters in languages) for part in parts)
        if spelt and latin:
            return page
    # The commonest Chinese characters. Korean ones look the same, but stop at C8.
    pairs = re.findall(rb"[\x80-\xff].?", lines)
    if all(re.match(rb"[\xb0-\xd7][\xa1-\xfe]", pair) for pair in pairs) and max(pairs) > b"\xc9":
        return "gb18030"
    pages = [*_ALPHABETS, *_OTHER_SCRIPTS] if latin else _OTHER_SCRIPTS
    fits = charset_normalizer.from_bytes(lines, cp_isolation=pages, threshold=1.0)
    if any("cp1252" in fit.could_be_from_charset and fit.chaos < 0.1 for fit in fits):
        return "cp1252"
    return best.encoding if (best := fits.best()) else None

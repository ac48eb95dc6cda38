"""Decode a file that may not say how it is encoded."""

from __future__ import annotations

import codecs
import re

import charset_normalizer

from adlib.errors import warn
from adlib.readers.files.file import File, Unusable

# Latin code pages, each with the letters of its main languages. The commonest comes first.
_ALPHABETS = {
    "cp1252": "àâçèéêëîïôùûüœ äöüßé áéíñóúü àáâãçéêíóôõú àèéìíïòóùç åæøé åäöé",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "âçğıîöşûü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äõöüšž",
}
_WESTERN = "cp1252"
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "gb18030", "cp932", "cp949", "cp950"]
_IN_ANY_LANGUAGE = re.compile("[ -~\xa0‘’“”–—€°]")  # ASCII, and the usual punctuation
_SAMPLE_LINES = 200  # from which a code page is guessed


def read_text(file: File, encoding: str | None) -> str:
    """The whole of a file, decoded."""
    data = file.read_bytes()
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
    if given is None:
        return _unicode_encoding(data) or _guess_code_page(data, name)
    try:
        codecs.getincrementaldecoder(given)().decode(data)
    except (LookupError, TypeError, UnicodeError) as error:
        raise ValueError(f"encoding: {name} is not {given!r} ({error}). Name another.") from None
    return given


def _unicode_encoding(data: bytes) -> str | None:
    """The form of Unicode that the data is in, or None."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"

    head = data[:200]
    if head.count(0) > len(head) / 4:  # in UTF-16, one byte of each plain letter is 0
        zeros_come_second = head[1::2].count(0) > head[::2].count(0)
        return "utf-16-le" if zeros_come_second else "utf-16-be"

    # UTF-8 may have a stray byte, if it has at least as many sound characters beyond ASCII.
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    faults = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - faults
    return "utf-8" if faults <= sound else None


def _guess_code_page(data: bytes, name: str) -> str:
    """The likeliest code page, with a warning that shows a word as it reads in it."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])
    is_binary = 0 in data
    guess = None if is_binary else _likeliest_code_page(sample)
    if guess is None:
        raise Unusable(f"{name} is not a format that adlib reads. Save it as CSV in UTF-8.")

    cells = re.split(r"[,;\t\n]", sample.decode(guess, "replace"))
    example = next(cell for cell in cells if not cell.isascii())
    warn(
        f"{name} is not UTF-8 and does not say what it is. It was read as {guess}, which gives "
        f"{example.strip()!r}. If that is misspelt, name the code page, as in encoding='cp1250'.",
        about=f"{name} (read as {guess})",
    )
    return guess


def _likeliest_code_page(sample: bytes) -> str | None:
    """Try our own tests first: a few names are too little text for charset_normalizer alone."""
    pages = _OTHER_SCRIPTS
    if _could_be_latin(sample):
        for page in _ALPHABETS:
            if _spells_a_language(sample, page):
                return page
        pages = [*_ALPHABETS, *_OTHER_SCRIPTS]
    if _is_common_chinese(sample):
        return "gb18030"

    fits = charset_normalizer.from_bytes(sample, cp_isolation=pages, threshold=1.0)
    if any(_WESTERN in fit.could_be_from_charset and fit.chaos < 0.1 for fit in fits):
        return _WESTERN
    best = fits.best()
    return best.encoding if best else None


def _could_be_latin(sample: bytes) -> bool:
    """A word with no plain letter in it, unless it is like €€€, is in some other script."""
    words = re.findall(rb"[A-z\x80-\xff]+", sample)
    return not any(min(word) > 127 and len(set(word)) > 2 for word in words)


def _spells_a_language(sample: bytes, page: str) -> bool:
    """Whether the accented letters, read in this code page, belong to one of its languages."""
    text = sample.decode(page, "replace").replace("İ", "i").lower()
    words = re.split(r"[\s,;|]", text)
    alphabets = [set(letters) for letters in _ALPHABETS[page].split()]

    def fits_an_alphabet(passage: str) -> bool:
        accented = set(_IN_ANY_LANGUAGE.sub("", passage))
        return any(accented <= alphabet for alphabet in alphabets)

    if page == _WESTERN:  # a table of Western places often mixes languages
        return all(fits_an_alphabet(word) for word in words)
    return fits_an_alphabet("".join(words))


def _is_common_chinese(sample: bytes) -> bool:
    """Whether all is in the commonest Chinese characters. Korean looks alike, but stops at C8."""
    characters = re.findall(rb"[\x80-\xff].?", sample)
    all_common = all(re.match(rb"[\xb0-\xd7][\xa1-\xfe]", pair) for pair in characters)
    return all_common and max(characters) > b"\xc9"

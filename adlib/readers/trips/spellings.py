"""Number each spelling of a place as it is met, and know those that mean no place."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from adlib.errors import warn
from adlib.readers.text.cells import label_text, without_point_zero
from adlib.readers.trips.fields import NAME_SEPARATOR

# What pandas, R, Excel and databases write for a missing value, and what publishers write.
# Nan and Na are towns, so those two count only as the programs spell them.
_MISSING = re.compile(
    r"NA|na|-?(NaN|nan|NAN)|NaT|NA_\w+_|\\N|-?1\.#(IND|QNAN)|"
    r"#(N/A N/A|NA|NV|[A-Z]/[A-Z]|[A-Z]+\?|[A-Z/0]+!)|"
    r"(?i:[-–—.?]*|<na>|[#(\[<]?(n/a|n\.a\.|null|none|nil|undefined|missing|blank|empty|"
    r"not (available|applicable|recorded|specified)|(unknown|unspecified)"
    r"([ _](location|zone|station|place|area|origin|destination))?)[)\]>]?)"
)
_NEW_YORK_UNKNOWN = ("264", "265")  # the Commission's codes for unknown, and outside the city
_LAST_NEW_YORK_ID = 265
_CODE_FOR_UNKNOWN = re.compile(r"0|-1|-?9{2,}|-9")
_ESCAPED_BYTE = re.compile(r"\\x[89a-f]")

NO_PLACE = -1


class Spelling(NamedTuple):
    """A label in one file, with the name beside it. Either may be blank."""

    file: int
    label: str
    name: str


class Spellings:
    """The spellings that have been met, each with its number."""

    def __init__(self, missing: Iterable[Any] | None) -> None:
        given = [] if missing is None else missing
        self.missing = {without_point_zero(label_text(label)) for label in given}
        self.all_ids_are_real = missing is not None and not self.missing
        self.missing_words_met: set[str] = set()
        self.numbers: dict[Spelling, int] = {}

    def codes(self, cells: pd.Series, file: int, is_new_york: bool) -> NDArray[np.int32]:
        """The number of each cell's spelling, or ``NO_PLACE``."""
        codes, values = pd.factorize(cells)
        numbers = [self._number_of(str(value), file, is_new_york) for value in values]
        numbers.append(NO_PLACE)  # pandas gives a NULL the code -1, which picks the last entry
        return np.array(numbers, dtype=np.int32)[codes]

    def _number_of(self, cell: str, file: int, is_new_york: bool) -> int:
        label, _, name = cell.partition(NAME_SEPARATOR)
        label, name = without_point_zero(label_text(label)), label_text(name)
        if _MISSING.fullmatch(name):
            name = ""
        if {label, name} & self.missing or (is_new_york and label in _NEW_YORK_UNKNOWN):
            return NO_PLACE
        if _MISSING.fullmatch(label):
            self.missing_words_met.add(label)
            label = ""
        if not label and not name:
            return NO_PLACE
        return self.numbers.setdefault(Spelling(file, label, name), len(self.numbers))

    def warn_of_odd_labels(self, labels: list[str]) -> None:
        """Warn of labels that may be misread, or that may mean no place after all."""
        garbled = [label for label in labels if _ESCAPED_BYTE.search(label)]
        if garbled:
            warn(
                f"source: a character of {garbled[0]} is not UTF-8, as the rest is. Type it again."
            )
        codes = _codes_for_unknown(labels)
        if codes and not self.all_ids_are_real:
            warn(
                f"The ids {codes} look like codes for an unknown place, but were read as places. "
                f"Give missing={codes} to leave them out, or missing=[] if they are real."
            )
        two_letters = [label for label in labels if re.fullmatch("[A-Z]{2}", label)]
        if "NA" in self.missing_words_met and len(two_letters) > 1:
            warn("NA was read as a missing id, among ids like it. If it is a place, rename it.")


def _codes_for_unknown(labels: list[str]) -> list[str]:
    """Numbers that stand apart from the others as -1 and 9999 do, and New York's two codes."""
    numbers = {text: int(text) for text in labels if re.fullmatch(r"-?\d{1,18}", text)}
    suspects = [text for text in numbers if _CODE_FOR_UNKNOWN.fullmatch(text)]
    others = [number for text, number in numbers.items() if text not in suspects]
    low, high = min(others, default=1), max(others, default=0)
    codes: list[str] = []
    if len(numbers) == len(labels) and 0 < low and high <= _LAST_NEW_YORK_ID:
        codes += [text for text in _NEW_YORK_UNKNOWN if text in numbers]
    if len(suspects) < len(labels) - 1:
        codes += [text for text in suspects if _stands_apart(numbers[text], low, high)]
    return codes


def _stands_apart(number: int, low: int, high: int) -> bool:
    return number > 2 * high or number < 0 <= low or (number == 0 and low > 9)

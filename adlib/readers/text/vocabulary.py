"""The words by which a heading is understood: in a list, a matrix, trip records and the workbench.

They are kept in vocabulary.json, in groups with spaces between the words.

    meanings         what a word says, such as the start of a trip, its end, a time or a place
    beside_a_place   words that name an end only beside a place, as "on" does in "On Stop"
    first_choice     in trip records, "start_id" comes before "entry_id", which may number a row
    fields           the words for each column of a list of pairs, beyond those for its two ends
    rivals           columns that are never taken, but cast doubt on the one that was
    labels           what marks the label of a total, and the labels that stand for no place
    fillers          words that may stand in the name of such a column, and say little
    round_a_matrix   looser words for the ends, and those that name none within a sentence
    in_an_index      further words for the ends in the index of a Series, as in "init_node"

Two words that together spell a word for an end, as "tap in" and "pick up" do, are that word.
"""

from __future__ import annotations

import json
from importlib.resources import files


def _load() -> dict[str, dict[str, list[str]]]:
    text = (files("adlib.readers.text") / "vocabulary.json").read_text("utf-8")
    vocabulary = {}
    for section, groups in json.loads(text).items():
        vocabulary[section] = {name: words.split() for name, words in groups.items()}
    return vocabulary


VOCABULARY = _load()

"""Find a network's column of ads, by the rule that js/columns.js has for a file."""

from __future__ import annotations

import re

from adlib._arguments import per_arc
from adlib._display import listed
from adlib.errors import warn
from adlib.network import Network, further_columns
from adlib.readers.text.headers import columns_named, words_of
from adlib.readers.text.vocabulary import VOCABULARY

_AD_WORDS = set(VOCABULARY["fields"]["ad_revenue"])


def column_of_ads(net: Network) -> str | None:
    """The one column that plainly holds the ads, if any. Others that may are named in a warning."""
    hinted = [name for name in further_columns(net) if _AD_WORDS.intersection(words_of(str(name)))]
    plain = [name for name in hinted if _names_ads(name)]
    found = [plain[k] for k in columns_named(plain, "ad_revenue")] or plain
    taken = found[0] if len(found) == 1 and _can_be_ads(net, found[0]) else None

    passed_over = [name for name in hinted if name != taken]
    if passed_over:
        start = f"takes its ads from the column {taken!r}" if taken else "starts with no ads"
        warn(
            f"The workbench {start}, and passed over {listed(map(repr, passed_over))}. To take a "
            f"column of numbers of 0 or more, name it, as in ad_revenue={passed_over[0]!r}. For "
            "no ads, give ad_revenue=0."
        )
    return taken


def _names_ads(name: str) -> bool:
    """Whether all the words before any unit are those for ads. "Revenue" alone may be the fares."""
    without_unit = re.split(r"[(\[]", str(name))[0]
    words = set(words_of(without_unit))
    return words <= _AD_WORDS and bool(words - {"revenue"})


def _can_be_ads(net: Network, name: str) -> bool:
    """A column ``ad`` may hold the advertisers' names. A fault in ``ad_revenue`` is an error."""
    try:
        per_arc(net, name, "ad_revenue")
    except ValueError:
        if name == "ad_revenue":
            raise
        return False
    return True

"""How a case is written: a wrong call, and the call that its message advises."""

import ast
import re
from contextlib import suppress
from functools import partial
from unittest.mock import patch

import pandas as pd
import pytest
from town import (
    arcs,
    save,
    trips,
)

import adlib

CASES = {}


def T(content=None, name="trips.csv", **options):
    return adlib.read_trips(save(name, trips() if content is None else content), **options)


def N(content=None, **options):
    return adlib.read_network(save("arcs.csv", arcs() if content is None else content), **options)


def case(pattern, wrong, right, days=1):
    """``right`` gets the message that ``wrong`` gave."""
    assert pattern not in CASES
    CASES[pattern] = wrong, right, days


def retry(pattern, call, *, bad=(), good=(), take=None, days=1):
    """One call with bad arguments, then with good ones or with the one that the message gives."""

    def right(message):
        return call(**dict(good), **({take: told(message, take)} if take else {}))

    case(pattern, partial(call, **dict(bad)), right, days)


def mend(pattern, read, content, mended=None):
    case(pattern, lambda: read(content), lambda _: read(mended))


def told(message, argument):
    for found in re.finditer(f"{argument}=", message):
        for end in range(found.end(), len(message) + 1):
            with suppress(SyntaxError, ValueError):
                return ast.literal_eval(message[found.end() : end] + " ")
    raise AssertionError(f"no value for {argument} in: {message}")


def by_recipe(message):
    line = re.search(r"frame\[.*?\] = .*\)(?=, and give)", message)[0]
    scope = {"pd": pd, "frame": pd.read_csv("trips.csv")}
    exec(line + "\n" + line.replace("started_at", "ended_at"), scope)
    return adlib.read_trips(scope["frame"])


def limited(module, name, limit, call):
    def wrong():
        with patch.object(module, name, limit):
            call()

    return wrong


def quietly(expected, read, content):
    with pytest.warns(UserWarning, match=expected):
        return read(content)


def two(first, second, **options):
    return adlib.read_trips([save("a.csv", first), save("b.csv", second)], **options)

"""Every error and warning of the readers is provoked, and its advice leads to the right network.

Where a message spells out an argument or a line of code, that is taken from the message itself.
"""

import ast
import re
import sys
import warnings
from functools import cache
from pathlib import Path

import advice_on_tables  # noqa: F401
import advice_on_trips  # noqa: F401
import pytest
from advice import CASES
from town import (
    assert_is_the_town,
)

import adlib

pytestmark = pytest.mark.slow

READERS = Path(adlib.__file__).parent / "readers"


@cache
def follow(pattern):
    """Run a case, and return the lines of the readers that its wrong call reached."""
    wrong, right, days = CASES[pattern]
    reached, before = set(), sys.gettrace()

    def trace(frame, event, arg):
        if frame.f_code.co_filename.startswith(str(READERS)):
            reached.add((frame.f_code.co_filename, frame.f_lineno))
            return trace

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sys.settrace(trace)
        try:
            wrong()
            messages = []
        except ValueError as error:
            messages = [str(error)]
        finally:
            sys.settrace(before)
    messages += [str(warning.message) for warning in caught]
    matching = [message for message in messages if re.search(pattern, message)]
    assert matching, messages
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_is_the_town(right(matching[0]), days)
    return reached


@pytest.mark.parametrize("pattern", CASES)
def test_following_the_advice_gives_the_right_network(pattern):
    follow(pattern)


def test_no_message_is_without_a_case():
    reached = set().union(*map(follow, CASES))
    sites = {
        (str(file), node.lineno)
        for file in READERS.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if (isinstance(node, ast.Raise) and node.exc)
        or (isinstance(node, ast.Call) and getattr(node.func, "id", "") == "warn")
    }
    assert len(sites) > 80 and sorted(sites - reached) == []

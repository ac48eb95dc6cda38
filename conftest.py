"""What all the tests share: their order, and the names that a doctest may use."""

from __future__ import annotations

import gc

import pytest

import adlib

# The libraries and the parsed pages are millions of objects, which Python would search too often.
gc.set_threshold(100_000)

# A worker takes a whole file at a time. With the long files first, all workers end together.
_SLOW_FIRST = ("tests/site/", "chapters/", "tests/book/", "tests/", "coursework/")


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    def turn(item: pytest.Item) -> int:
        for rank, folder in enumerate(_SLOW_FIRST):
            if item.nodeid.startswith(folder):
                return rank
        return len(_SLOW_FIRST)

    items.sort(key=turn)


@pytest.fixture(autouse=True)
def _only_adlib_in_doctests(request: pytest.FixtureRequest) -> None:
    """An example must run when it is pasted after `import adlib`.

    doctest would lend it all the names of the module that it is in.
    """
    if isinstance(request.node, pytest.DoctestItem):
        names = request.node.dtest.globs
        names.clear()
        names.update(adlib=adlib, __name__="__main__")

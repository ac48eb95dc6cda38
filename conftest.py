"""An example in a docstring must run when it is pasted after `import adlib`, and no more."""

from __future__ import annotations

import pytest

import adlib


@pytest.fixture(autouse=True)
def _only_adlib_in_doctests(request: pytest.FixtureRequest) -> None:
    """doctest would lend an example all the names of the module that it is in."""
    if isinstance(request.node, pytest.DoctestItem):
        names = request.node.dtest.globs
        names.clear()
        names.update(adlib=adlib, __name__="__main__")

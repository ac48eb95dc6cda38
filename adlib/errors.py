"""adlib's exception, and its warnings. Bad input raises a ``ValueError``."""

from __future__ import annotations

import inspect
import warnings
from typing import Any

# A warning points at the first line of code outside these modules.
_OUR_MODULES = ("adlib.", "contextlib")


class SolverError(RuntimeError):
    """A solver could not prove that its answer is right, and so returned none.

    The usual cause is a network whose demands span a great many orders of magnitude. The
    message says what to try.

    Attributes
    ----------
    failed : tuple of int
        From :func:`adlib.optimal_plans`, the places in the batch of the problems that failed.
    plans : tuple
        From the same, an entry for each problem: its ``Plan``, or None if it failed.

    Examples
    --------
    >>> try:
    ...     payoff = adlib.optimal_prices(adlib.examples.triangle()).payoff
    ... except adlib.SolverError as error:
    ...     print("no certified answer:", error)
    """

    failed: tuple[int, ...] = ()
    plans: tuple[Any, ...] = ()


def warn(message: str) -> None:
    """Give a warning that points at the line that called adlib."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith(_OUR_MODULES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)

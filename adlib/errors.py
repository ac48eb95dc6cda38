"""adlib's exception, and its warnings. Bad input raises a ``ValueError``."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from adlib._display import listed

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


class AdlibWarning(UserWarning):
    """Something was left out, or there was a choice between two readings.

    Every warning that adlib gives is one of these. The message says what was done, and which
    argument settles the matter. Python's ``warnings`` module can hide them all, or turn them
    into errors.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", adlib.AdlibWarning)
    ...     best = adlib.optimal_prices(adlib.examples.triangle())
    """


class _Held(NamedTuple):
    """A warning that waits for others like it."""

    message: str
    about: str | None


# Within like_warnings_as_one, the warnings so far, by the file and line that gave them.
_held: ContextVar[dict[tuple[str, int], list[_Held]] | None] = ContextVar("held", default=None)


def warn(message: str, about: str | None = None) -> None:
    """Give a warning that points at the line that called adlib.

    If many could differ only in the file, column or place that they name, give that as
    ``about``. Under :func:`like_warnings_as_one` the others are then merely listed.
    """
    held = _held.get()
    frame = inspect.currentframe()
    caller = frame.f_back if frame else None
    if held is None or caller is None:
        _issue(message)
    else:
        line = (caller.f_code.co_filename, caller.f_lineno)
        held.setdefault(line, []).append(_Held(message, about))


@contextmanager
def like_warnings_as_one() -> Iterator[None]:
    """Hold warnings back until the end. Then give one for each line of adlib that warned."""
    if _held.get() is not None:  # an outer call will give them
        yield
        return
    held: dict[tuple[str, int], list[_Held]] = {}
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)
        for alike in held.values():
            _issue(_as_one(alike))


def _as_one(alike: list[_Held]) -> str:
    first, *others = dict.fromkeys(alike)
    subjects = dict.fromkeys(other.about for other in others)
    if others and None not in subjects and first.about not in subjects:
        return f"{first.message} The same goes for {listed(map(str, subjects))}."
    return "\n".join(held.message for held in (first, *others))


def _issue(message: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith(_OUR_MODULES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AdlibWarning, stacklevel=level)

"""How the hidden tests call and judge an answer. Students do not get this file.

A test speaks to the student through a Mistake. Its message says what went wrong and never
what the right value was.
"""

from __future__ import annotations

import sys
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from copy import deepcopy
from types import FrameType
from typing import Any

import numpy as np

from adlib.network import Network

ANY_SOLVER = {"cvxpy": np.inf, "scipy.optimize": np.inf}
LINEAR_ALGEBRA = ("numpy.linalg", "scipy.linalg", "scipy.sparse.linalg")
ONE_SOLVE = {"optimal_prices": 1, "laplacian": np.inf, "effective_resistance": np.inf}
TWO_SOLVES = ONE_SOLVE | {"optimal_prices": 2}

# An exported nbgrader course keeps its own copy of this file, and so of these names of adlib's.
_WATCHED = ("adlib", "cvxpy", "networkx", "scipy.optimize")
# Building a network, importing, and reading or printing a result solve nothing.
_FREE_MODULES = ("adlib.network", "adlib.examples")
_FREE_NAMES = ("<module>", "__getattr__", "Prices.", "Plan.", "Exponential.", "__create_fn__")


class Mistake(AssertionError):
    """A wrong answer, with words that may be shown to the student."""


class NearMiss(Mistake):
    """An answer so close that rounding may be all that is wrong. The instructor is told."""


def require(condition: Any, message: str) -> None:
    """Fail with this message unless the condition holds."""
    if not condition:
        raise Mistake(message)


class _Watch:
    """A tracer that sees each call into a watched package, whatever alias it goes by."""

    def __init__(self, watched: tuple[str, ...], may_call: Mapping[str, float]) -> None:
        self.watched = watched
        self.may_call = may_call
        self.calls: Counter[str] = Counter()
        self.inside = False
        self.complaint = ""

    def __call__(self, frame: FrameType, event: str, _: Any) -> _Watch | None:
        if event == "return":
            self.inside = False
        elif event == "call":
            # What a package calls in turn is not the student's doing.
            module = "" if self.inside else str(frame.f_globals.get("__name__"))
            if not module.startswith(self.watched):
                return None
            self.inside = True
            frame.f_trace_lines = False
            self._count(module, frame.f_code.co_qualname)
        return self

    def _count(self, module: str, name: str) -> None:
        """Count a call, and fail if it is one too many. Another package counts as one name."""
        if module in _FREE_MODULES or name.startswith(_FREE_NAMES):
            return
        if not module.startswith("adlib"):
            name = next(filter(module.startswith, self.watched))
        self.calls[name] += 1
        most = self.may_call.get(name, 0)
        if not most:
            self.complaint = f"This question asks for your own code, and yours calls {name}."
        elif self.calls[name] > most:
            self.complaint = f"Your code calls {name} too often: the limit is {most}."
        require(not self.complaint, self.complaint)


def attempt(
    function: Callable[..., Any],
    *arguments: Any,
    may_call: Mapping[str, float] = {},
    also_watch: tuple[str, ...] = (),
    read_only: bool = False,
) -> Any:
    """Call a student's function, and see that it does its own work.

    ``may_call`` gives the functions of adlib, and the other watched packages, that it may use,
    and how often. With ``read_only``, it must leave its arguments as they were.
    """
    copies: list[Any] = [a if isinstance(a, Network) else deepcopy(a) for a in arguments]
    watch = _Watch(_WATCHED + also_watch, may_call)
    previous = sys.gettrace()
    sys.settrace(watch)
    try:
        with np.errstate(), warnings.catch_warnings():  # a setting made inside ends with the call
            answer = function(*copies)
    except NotImplementedError:
        raise Mistake("Not answered: your code still raises NotImplementedError.") from None
    except Exception as error:
        raise Mistake(watch.complaint or _describe(error, function)) from None
    finally:
        sys.settrace(previous)
    require(not watch.complaint, watch.complaint)  # in case the student's code caught it
    require(answer is not None, "Your function returned None. Is a return statement missing?")
    if read_only:
        unchanged = all(map(np.array_equal, copies, arguments))
        require(unchanged, "Your function changes an array that it was given. Work on a copy.")
    return answer


def _describe(error: Exception, function: Callable[..., Any]) -> str:
    """The kind of error and the student's line. Its text could give away the test's data."""
    home = getattr(getattr(function, "__code__", None), "co_filename", None)
    lines = [f.line for f in traceback.extract_tb(error.__traceback__) if f.filename == home]
    where = f", at the line: {lines[-1]}" if lines and lines[-1] else "."
    return f"Your function raised {type(error).__name__[:40]} on a test's input{where}"


def pair(answer: Any, what: str) -> tuple[Any, Any]:
    """The two things that a function was asked to return."""
    if isinstance(answer, np.ndarray):
        answer = answer.tolist()
    require(isinstance(answer, tuple | list) and len(answer) == 2, f"Return two things: {what}.")
    return answer[0], answer[1]


def rows(answer: Any, count: int) -> list[int]:
    """The distinct row numbers that a function was asked to return."""
    advice = "Return a list of row numbers, each at most once."
    require(isinstance(answer, list | tuple | set | frozenset | range | np.ndarray), advice)
    require(all(k in range(count) for k in answer) and len(set(answer)) == len(answer), advice)
    return [int(k) for k in answer]


def compare(
    answer: Any,
    right: Any,
    hint: str,
    slips: Mapping[str, Any] = {},
    tolerance: float = 1e-6,
    near: float = 1e-3,
) -> None:
    """Require ``answer`` to equal ``right``, within a share of the largest finite entry.

    ``slips`` maps advice to the value that a usual mistake gives; ``hint`` is for all others.
    An answer within the share ``near``, or ten times the tolerance, fails as a NearMiss.
    """
    require(answer is not None, "Not answered: the value is None.")
    try:
        # A student's own checks cannot tell [x] from x, and neither should these.
        values = np.asarray(answer, dtype=float).squeeze()
    except (TypeError, ValueError):
        raise Mistake(f"Give numbers, not a {type(answer).__name__[:40]}. {hint}") from None
    if _is_close(values, right, tolerance):
        return

    kind = ("one number", "a vector", "a matrix")[np.ndim(right)]
    require(values.shape == np.shape(right), f"The answer has the wrong shape for {kind} here.")
    if np.isnan(values).any():
        hint = f"The answer holds NaN, as from 0/0 or the root of a negative number. {hint}"
    for advice, wrong in slips.items():
        require(not _is_close(values, wrong, tolerance), advice)
    # Dividing by a zero that rounding has spoilt gives a huge number in place of infinity.
    values = np.where(np.abs(values) > 1e9, np.inf, values)
    if _is_close(values, right, max(10 * tolerance, near)):
        raise NearMiss(f"This is very close. Was a number rounded on the way? {hint}")
    raise Mistake(hint)


def _is_close(values: np.ndarray, target: Any, tolerance: float) -> bool:
    """Whether the values have the target's shape, and are within a share of its largest entry."""
    target = np.asarray(target, dtype=float)
    if values.shape != target.shape:
        return False
    scale = np.abs(target[np.isfinite(target)]).max(initial=1e-3)
    return np.allclose(values, target, rtol=0, atol=tolerance * scale, equal_nan=True)


def compare_personal(
    answer: Any, right: Any, hint: str, slips: Mapping[str, Any] = {}, terms: float = 0
) -> None:
    """Compare a number that a student may have typed, to five significant figures.

    If it is a difference, ``terms`` is the size of the numbers that are subtracted: rounding
    those to five figures spoils more of the answer's.
    """
    near = max(1e-3, 1e-4 * terms / max(abs(right), 1e-3))
    compare(answer, right, f"This is not the value for your id. {hint}", slips, 1e-4, near)

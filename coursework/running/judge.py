"""Run a hidden test where nothing that a student has left behind can reach it.

An nbgrader course gets a copy of this file, so it imports nothing else of the grader.
"""

from __future__ import annotations

import builtins
import io
import sys
import warnings
from bdb import BdbQuit
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

import adlib

# What the tests compute with. A student may have written `np.inf = 1e9` or `adlib.laplacian = f`.
_PACKAGES = {"adlib", "collections", "copy", "functools", "itertools", "math", "numpy", "scipy"}
# What adlib looks up its own names with.
_LOADERS = {"importlib", "lazy_loader"}
_LONGEST_COMMENT = 600
_LONGEST_NAME = 40
_ABSENT = object()


class Discard(io.TextIOBase):
    """A stream for output that nobody will read."""

    def write(self, text: str) -> int:
        return len(text)

    def close(self) -> None:
        pass


def execute(code: str, namespace: dict[str, Any], file: str = "<string>") -> None:
    """Run code as ``exec`` does, but without this module's ``from __future__`` import."""
    exec(compile(code, file, "exec", dont_inherit=True), namespace)


class Judge:
    """The student's true data and the libraries as they were. Make it before their code runs."""

    def __init__(self, helpers: Path, given: Sequence[str], student: str) -> None:
        self._data: dict[str, Any] = {"__name__": "tests", "STUDENT_ID": student}
        with redirect_stdout(Discard()):
            for code in given:
                execute(code, self._data)
        self._path = list(sys.path)
        helper_modules = _import_privately(helpers)
        libraries = {
            name: module for name, module in sys.modules.items() if module and _is_protected(name)
        }
        self._modules = helper_modules | libraries
        owners = [*libraries.values(), *_classes_of_adlib(libraries)]
        self._saved = [(owner, dict(vars(owner))) for owner in owners]
        self._public_names = dir(adlib)
        self._builtins = {name: value for name, value in vars(builtins).items() if name != "_"}
        self._recursion_limit = sys.getrecursionlimit()

    def restore_interpreter(self) -> None:
        """Undo what would stop Python itself from running the next line."""
        builtins.__dict__.update(self._builtins)  # first, since the rest needs them
        sys.setrecursionlimit(max(self._recursion_limit, sys.getrecursionlimit()))
        sys.settrace(None)
        sys.setprofile(None)

    def restore_libraries(self) -> None:
        """Put back each function, class, module and float that was replaced in a library.

        What was added to a library may stay.
        """
        self.restore_interpreter()
        for owner, saved in self._saved:
            current = vars(owner)
            replaced = [
                name for name, old in saved.items() if current.get(name, _ABSENT) is not old
            ]
            for name in replaced:
                if callable(saved[name]) or isinstance(saved[name], ModuleType | float):
                    setattr(owner, name, saved[name])
        # adlib keeps a name once it has looked it up, and may have found a student's stand-in.
        # Without the name, it looks again, in the module that has just been restored.
        for name in self._public_names:
            if name in vars(adlib) and not isinstance(vars(adlib)[name], ModuleType):
                delattr(adlib, name)

    def test(self, code: str, names: Sequence[str], theirs: dict[str, Any]) -> BaseException | None:
        """What a test raises, given only the answers ``names`` from the student's namespace."""
        self.restore_libraries()
        answers = {name: theirs[name] for name in names if name in theirs}
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            error = self._run(code, answers)
        # An answer may count on a setting of its author's, to catch a division by zero say.
        if error and _warnings_are_errors() and not self._run(code, answers):
            return None
        return error

    def _run(self, code: str, answers: dict[str, Any]) -> BaseException | None:
        try:
            with self._own_imports(), redirect_stdout(Discard()), redirect_stderr(Discard()):
                execute(code, self._data | answers, "<test>")
        except BaseException as error:  # exit() in an answer is that answer's failure
            return error
        finally:
            self.restore_interpreter()
        return None

    @contextmanager
    def _own_imports(self) -> Iterator[None]:
        """For a while, let ``import`` find the tests' modules and the true libraries."""
        path = sys.path
        displaced = {name: sys.modules.get(name) for name in self._modules}
        sys.path = [*self._path, *path]
        sys.modules.update(self._modules)
        try:
            yield
        finally:
            sys.path = path
            for name, module in displaced.items():
                if module is None:
                    sys.modules.pop(name, None)
                else:
                    sys.modules[name] = module


def _import_privately(folder: Path) -> dict[str, ModuleType]:
    """Import the tests' own modules, and leave no trace of them in ``sys``.

    They are importable only during a test, so no file of a student's can stand in.
    """
    names = [path.stem for path in sorted(folder.glob("*.py"))]
    sys.path.insert(0, str(folder))
    modules = {name: import_module(name) for name in names}
    sys.path.remove(str(folder))
    for name in names:
        del sys.modules[name]
    return modules


def _is_protected(module: str) -> bool:
    """Whether a module is restored: any of adlib's, and the public ones of the other packages."""
    package = module.partition(".")[0]
    if package == "adlib" or module in _LOADERS:
        return True
    return package in _PACKAGES and "._" not in module


def _classes_of_adlib(libraries: dict[str, ModuleType]) -> Iterator[type]:
    """The classes that adlib's modules define, whose methods a student could replace."""
    for name, module in libraries.items():
        if name.startswith("adlib."):
            for value in vars(module).values():
                if isinstance(value, type) and value.__module__ == name:
                    yield value


def _warnings_are_errors() -> bool:
    """Whether Python or NumPy has been told to raise where it would warn."""
    for action, message, category, *_ in warnings.filters:
        if action == "error" and message is None and category in (Warning, RuntimeWarning):
            return True
    return "raise" in np.geterr().values()


def comment(error: BaseException) -> str:
    """Words for the student. Only a Mistake is quoted: other messages may hold a test's data."""
    # Mistake and NearMiss are known by name, since their module can be imported only in a test.
    if any(kind.__name__ == "Mistake" for kind in type(error).__mro__):
        return str(error)[:_LONGEST_COMMENT]
    if isinstance(error, NameError):
        return "The answer is not defined. Keep its name, and see that its cell runs."
    return f"The test could not use your answer ({type(error).__name__[:_LONGEST_NAME]})."


def doubt(error: BaseException) -> str:
    """Why a failed test may not mean a wrong answer, or nothing."""
    if type(error).__name__ == "NearMiss":
        return "is very nearly right, so rounding may be the cause"
    cause = error.__context__ if type(error).__name__ == "Mistake" else error
    if isinstance(cause, NameError):
        return f"needs the name {cause.name or 'of a variable'}, which is not defined"
    if isinstance(cause, ImportError):
        return f"needs the module {cause.name}, which is not installed here"
    if isinstance(cause, OSError | EOFError | MemoryError | SystemExit | BdbQuit):
        return f"raised {type(cause).__name__}, which may come from where it was run"
    return ""

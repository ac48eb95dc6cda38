"""IPython as a Jupyter kernel runs it, but a statement at a time, and with no installers."""

from __future__ import annotations

import ast
import builtins
import inspect
import os
import re
import sys
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.interactiveshell import InteractiveShell
from traitlets import Type

# Left to run, a student's install line would change the environment that the class is graded in.
_INSTALLER = r"\b(?:pip[\d.]*|conda|(?:micro)?mamba|uv|apt(?:-get)?)\b.*\s(?:un)?install\b"
_INSTALL_LINE = re.compile(
    rf"^([ \t]*)(?:[%!].*|python[\d.]* -m )?(?=\S+ +[\w-]){_INSTALLER}.*$", re.MULTILINE
)
_INSTALL_CELL = re.compile(rf"%%(bash|sh|script|system|sx|cmd)\b.*{_INSTALLER}", re.DOTALL)


class InstallerRefused(Exception):
    """Raised in place of starting an installer."""


class _Results(DisplayHook):
    """Keeps a cell's value as `_` and as `Out[7]`, under the number that the student saw."""

    prompt_count = 0


class Shell(InteractiveShell):
    """IPython with no screen and no keyboard, which keeps its errors and does not show them."""

    displayhook_class = Type(_Results)
    errors: list[BaseException] = []

    def guard(self) -> None:
        """From now on, this process asks for no input and starts no installer."""
        builtins.input = _no_keyboard
        sys.addaudithook(_refuse_installers)

    def parse(self, code: str) -> tuple[str, list[ast.stmt]]:
        """The name under which tracebacks find a cell's lines, and its statements."""
        if _INSTALL_CELL.match(code):
            return "", []
        try:
            python = self.transform_cell(_INSTALL_LINE.sub(r"\1pass", code))
            return self.compile.cache(python), ast.parse(python, "the cell").body
        except Exception as error:
            self.errors.append(error)
            return "", []

    async def execute(self, statement: ast.stmt, file: str) -> Any:
        """Run a statement, and give its value if it has one."""
        tree: ast.Expression | ast.Module
        if isinstance(statement, ast.Expr):
            tree, mode = ast.Expression(statement.value), "eval"
        else:
            tree, mode = ast.Module([statement], []), "exec"
        try:
            with self.compile.extra_flags(ast.PyCF_ALLOW_TOP_LEVEL_AWAIT):
                code = self.compile(tree, file, mode)
            value = eval(code, self.user_ns)
            if code.co_flags & inspect.CO_COROUTINE:
                return await value
            return value
        except BaseException as error:
            self.errors.append(error)
            return None

    def remember(self, value: Any, count: int) -> None:
        """Do with the value of a cell's last line what a kernel does, but do not show it."""
        if value is not None:
            hook: Any = self.displayhook
            hook.prompt_count = count
            hook.check_for_underscore()
            hook.update_user_ns(value)

    # The rest are IPython's own methods, replaced for a shell that nobody sits at.

    def showtraceback(self, *_: Any, **__: Any) -> None:
        error = sys.exception()
        if error:
            self.errors.append(error)

    showsyntaxerror = show_usage_error = showtraceback

    def enable_matplotlib(self, gui: str | None = None) -> tuple[None, str]:
        if gui not in (None, "inline", "agg"):
            raise RuntimeError(f"the grader has no screen for %matplotlib {gui}")
        return None, "agg"

    def enable_gui(self, gui: str | None = None) -> None:
        pass

    def system(self, cmd: str) -> None:
        os.system(self.var_expand(cmd, depth=1))

    def ask_exit(self) -> None:
        raise SystemExit("exit() was called")


def _refuse_installers(event: str, arguments: tuple[Any, ...]) -> None:
    """An audit hook, which Python calls before it starts any other program."""
    if event == "os.system":
        command = arguments[0]
    elif event == "subprocess.Popen":
        command = arguments[1]
    else:
        return
    words = command if isinstance(command, list | tuple) else [command]
    if re.search(_INSTALLER, " ".join(map(os.fsdecode, words))):
        raise InstallerRefused


def _no_keyboard(*_: Any) -> str:
    raise EOFError("input() has nobody to answer it")

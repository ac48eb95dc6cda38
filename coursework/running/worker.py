"""The process in which students' code runs. runner.py starts it, and watches it.

It reads a program from standard input as a line of JSON. On Linux it loads the libraries once and
forks for each program. Elsewhere it runs just one. It replies in lines of JSON, each with one key:

    pid          the process that will run this program
    ready        the given code has run; or else ``failed``, with the reason
    statement    the position in its cell of the statement that is about to run
    outcome      a step has ended, with these fields of an Outcome
    stopped      a limit was passed, and the process is ending itself
    ended        the program's process has gone, and another program may be sent
"""

from __future__ import annotations

import asyncio
import builtins
import gc
import json
import os
import re
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import psutil
from traitlets.config import Config

from coursework.running.judge import Discard, Judge, comment, doubt, execute
from coursework.running.program import FORKS, too_much_memory
from coursework.running.shell import InstallerRefused, Shell

MOST_PRINTED = 50_000_000  # characters from one cell
_LONGEST_MESSAGE = 300
_PRELOADED = (
    "adlib.pricing",
    "adlib.examples",
    "adlib.extended",
    "scipy.optimize",
    "cvxpy",
    "matplotlib.pyplot",
)
_RESULT = re.compile(r"_{1,3}|_\d+")  # IPython's names for the values of earlier cells
_ABSENT = object()
_STDIN, _STDOUT, _STDERR = 0, 1, 2

Send = Callable[..., None]


def main() -> None:
    """Run each program that the grader sends, until it closes the pipe."""
    # Students' code gets neither of the two pipes as its own input or output.
    requests = os.fdopen(os.dup(_STDIN), "rb")
    send = _sender(os.dup(_STDOUT))
    _disconnect(_STDIN)
    _disconnect(_STDOUT)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C is no error of a student's

    shell = Shell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    if FORKS:
        for name in _PRELOADED:
            import_module(name)
    gc.freeze()  # or each fork would copy the libraries' memory when it collects garbage
    for line in requests:
        child = os.fork() if FORKS else 0
        if child:
            os.waitpid(child, 0)
            with suppress(ProcessLookupError):
                os.killpg(child, signal.SIGKILL)  # whatever it left running in the background
            send(ended=True)
            continue
        try:
            if FORKS:
                os.setpgid(0, 0)
                pipe = requests.fileno()
                threading.Thread(target=_end_with_grader, args=[pipe], daemon=True).start()
            asyncio.run(_run_program(shell, json.loads(line), send))
        finally:
            os._exit(0)
    os._exit(0)  # IPython's own tidying would write to a folder that may have gone


def _sender(pipe: int) -> Send:
    """A function that sends its keywords to the grader."""
    # Taken before a student's code can replace them.
    dumps = json.dumps
    write = os.write

    def send(**message: Any) -> None:
        write(pipe, f"\n{dumps(message)}\n".encode())  # a killed writer may leave half a line

    return send


def _disconnect(stream: int) -> None:
    os.dup2(os.open(os.devnull, os.O_RDWR), stream)


def _end_with_grader(pipe: int) -> None:
    """Exit when the pipe closes. The grader sends nothing while a program runs."""
    os.read(pipe, 1)
    os._exit(1)


async def _run_program(shell: Shell, program: dict[str, Any], send: Send) -> None:
    """Run the steps inside one event loop, as a Jupyter kernel does."""
    send(pid=os.getpid())
    _disconnect(_STDERR)
    shell.guard()
    try:
        session = _Session(shell, program, send)
    except Exception as error:
        send(failed=f"a given cell failed. {error}")
        return
    send(ready=True)
    for step in program["steps"]:
        if step["is_test"]:
            outcome = session.run_test(step)
        else:
            outcome = await session.run_cell(step)
        send(outcome=outcome)
        await asyncio.sleep(0)  # a task that a cell started gets its turn
    os._exit(0)  # without waiting for tasks and threads


class _Session:
    """One student's namespace, with the given code run in it, and the judge of their answers."""

    def __init__(self, shell: Shell, program: dict[str, Any], send: Send) -> None:
        self.shell = shell
        self.send = send
        self.protect = program["protect"]
        self.megabytes = program["megabytes"]
        self.process = psutil.Process()
        self.judge = Judge(Path(program["helpers"]), program["given"], program["student"])
        shell.user_ns["STUDENT_ID"] = program["student"]
        for code in program["given"]:
            execute(code, shell.user_ns)
        self.names = _Names(shell.user_ns)
        os.chdir(program["home"])
        sys.path.append(program["home"])

    def run_test(self, step: dict[str, Any]) -> dict[str, Any]:
        """Run a hidden test, and return the fields of its Outcome."""
        error = self.judge.test(step["code"], step["names"], self.shell.user_ns)
        if error is None:
            return {}
        return {"error": type(error).__name__, "message": comment(error), "doubt": doubt(error)}

    async def run_cell(self, step: dict[str, Any]) -> dict[str, Any]:
        """Run a student's cell, and return the fields of its Outcome."""
        namespace = self.shell.user_ns
        before = dict(namespace)
        self.shell.errors.clear()
        sys.stdout = sys.stderr = _LimitedOutput(self.send)
        await self.run_statements(step)
        self.judge.restore_libraries()

        bound = [
            name
            for name, value in namespace.items()
            if before.get(name, _ABSENT) is not value and not _RESULT.fullmatch(name)
        ]
        reused = self.names.after_cell(step["answer"], bound)
        if self.protect:
            namespace.update(reused)
        outcome: dict[str, Any] = {"bound": bound, "reused": list(reused)}
        errors = [error for error in self.shell.errors if not isinstance(error, InstallerRefused)]
        if errors:
            outcome["error"] = type(errors[0]).__name__
            outcome["message"] = str(errors[0])[:_LONGEST_MESSAGE]
        return outcome

    async def run_statements(self, step: dict[str, Any]) -> None:
        """Run each statement, even after one fails: an odd line must not cost the answer below."""
        file, statements = self.shell.parse(step["code"])
        for k, statement in enumerate(statements):
            if k in step["skip"]:
                continue
            self.send(statement=k)
            value = await self.shell.execute(statement, file)
            self.judge.restore_interpreter()
            if statement is statements[-1] and not step["code"].endswith(";"):
                with suppress(Exception):  # the student may have deleted the history
                    self.shell.remember(value, step["count"])
            self.names.after_statement(step["answer"])
            # The grader looks only now and then, and would blame the next statement.
            if self.process.memory_info().rss / 1e6 > self.megabytes:
                self.send(stopped=too_much_memory(self.megabytes))
                os._exit(1)


class _LimitedOutput(Discard):
    """A stream that ends the process once too much has been printed."""

    def __init__(self, send: Send) -> None:
        self.send = send
        self.printed = 0

    def write(self, text: str) -> int:
        self.printed += len(text)
        if self.printed > MOST_PRINTED:
            self.send(stopped=f"printed over {MOST_PRINTED // 10**6} MB and was stopped")
            os._exit(1)
        return len(text)


class _Names:
    """Sees when a name is reused for something else, as in ``sum = 0``, and keeps its meaning."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.meanings = {name: value for name, value in self._visible().items() if name[0] != "_"}
        self.reserved = set(self.meanings)  # what scratch work has no business to change

    def after_statement(self, answer: bool) -> None:
        """Take each function or module as the meaning of its name, where the cell may set that."""
        for name, value in list(self.namespace.items()):
            may_set = answer or name not in self.reserved
            if may_set and _is_function_or_module(value) and not _RESULT.fullmatch(name):
                self.meanings[name] = value

    def after_cell(self, answer: bool, bound: list[str]) -> dict[str, Any]:
        """The names that have lost their meaning, with the meaning.

        An answer cell may give a new value to a name that held data, and scratch work may not.
        """
        visible = self._visible()
        reused = {}
        for name, meaning in self.meanings.items():
            changed = visible.get(name, _ABSENT) is not meaning
            if changed and (_is_function_or_module(meaning) or not answer):
                reused[name] = meaning
        if answer:
            self.reserved.update(bound)
            self.meanings |= {name: visible[name] for name in bound if name not in reused}
        return reused

    def _visible(self) -> dict[str, Any]:
        return vars(builtins) | self.namespace


def _is_function_or_module(value: Any) -> bool:
    return callable(value) or isinstance(value, ModuleType)

"""Run a notebook's cells and tests in a process that is watched for time, memory and output.

This keeps an honest mistake from stopping the grader. It is no defence against malice.
"""

from __future__ import annotations

import atexit
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import psutil

from coursework.running.program import FORKS, Limits, Outcome, Program, too_much_memory
from coursework.wheel import ROOT

MOST_STOPS = 8
_SECONDS_TO_START = 120  # loading libraries on a busy machine must not count against a student
_SECONDS_TO_END = 10
_SECONDS_BETWEEN_LOOKS = 0.1


def run(program: Program, limits: Limits) -> list[Outcome]:
    """Run the steps in order. After a stop, a new process carries on without what caused it.

    The new process runs every cell again, since the tests need what the cells define.
    """
    steps = list(program.steps)
    outcomes: dict[int, Outcome] = {}
    stops: dict[int, str] = {}
    for _ in range(MOST_STOPS):
        due = [k for k, step in enumerate(steps) if not (step.is_test and k in outcomes)]
        reached = _run_until_stopped(replace(program, steps=[steps[k] for k in due]), limits)
        outcomes.update(zip(due, reached, strict=False))
        if not reached or not reached[-1].stopped:
            break
        k = due[len(reached) - 1]
        stops[k] = outcomes[k].stopped
        steps[k] = replace(steps[k], skip=(*steps[k].skip, *outcomes[k].skipped))
        if k == due[-1] and steps[k].is_test:  # nothing is left to run
            break

    # A cell that ran to its end without the statement is still reported as stopped.
    for k, reason in stops.items():
        outcomes[k] = replace(outcomes[k], stopped=reason, skipped=list(steps[k].skip))
    given_up = Outcome(stopped=f"was not run, since {MOST_STOPS} cells had been stopped")
    return [outcomes.get(k, given_up) for k in range(len(steps))]


def _run_until_stopped(program: Program, limits: Limits) -> list[Outcome]:
    """The outcomes in one process, up to and including the first step that is stopped."""
    outcomes = []
    with _started(program, limits) as worker:
        for _ in program.steps:
            outcome = worker.next_outcome(limits)
            outcomes.append(outcome)
            if outcome.stopped:
                break
    return outcomes


class _Worker:
    """One process of worker.py, and the messages that it has sent. That file lists them."""

    def __init__(self) -> None:
        self.folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        settings = {
            "IPYTHONDIR": self.folder.name,
            "MPLBACKEND": "agg",
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
            "PYTHONBREAKPOINT": "0",
            "PIP_PYTHON": os.path.join(self.folder.name, "none"),  # so that pip will not start
        }
        self.process = subprocess.Popen(
            [sys.executable, "-c", "from coursework.running.worker import main; main()"],
            cwd=ROOT,
            env=os.environ | settings,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.messages: SimpleQueue[dict[str, Any]] = SimpleQueue()
        self.running: psutil.Process | None = None  # the process that has the student's code
        self.ended = True
        threading.Thread(target=self._listen, daemon=True).start()

    def start(self, program: Program, limits: Limits, home: Path) -> None:
        """Send a program to be run in the folder ``home``, and wait for its given code."""
        assert self.process.stdin
        request = asdict(replace(program, files={})) | asdict(limits) | {"home": str(home)}
        self.running = None
        self.ended = False
        self.process.stdin.write(json.dumps(request).encode() + b"\n")
        self.process.stdin.flush()
        message = self._next_message(_SECONDS_TO_START)
        while "pid" in message:
            with suppress(psutil.Error):
                self.running = psutil.Process(message["pid"])
            message = self._next_message(_SECONDS_TO_START)
        if "ready" not in message:
            raise RuntimeError(message.get("failed", "Python did not start."))

    def next_outcome(self, limits: Limits) -> Outcome:
        """Wait for the next step to end, or to pass a limit."""
        start = time.monotonic()
        to_skip = []
        reason = ""
        while not reason:
            message = self._next_message(_SECONDS_BETWEEN_LOOKS)
            if "outcome" in message:
                return Outcome(**message["outcome"])
            if "statement" in message:
                to_skip = [message["statement"]]
            elif message:
                reason = message.get("stopped", "shut the kernel down")
            elif time.monotonic() - start > limits.seconds:
                reason = f"ran for over {limits.seconds:g} s and was stopped"
            elif self._megabytes() > limits.megabytes:
                reason = too_much_memory(limits.megabytes)
        return Outcome(stopped=reason, skipped=to_skip)

    def finish(self) -> bool:
        """End the program, and say whether the worker can take another."""
        for process in self._student_processes():
            with suppress(psutil.Error):
                process.kill()
        while not self.ended:
            if not self._next_message(_SECONDS_TO_END):
                break
        return FORKS and self.ended and self.process.poll() is None

    def close(self) -> None:
        """End the worker itself."""
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.close()
        self.process.kill()
        self.process.wait()
        self.folder.cleanup()

    def _listen(self) -> None:
        """Queue each line that the worker writes. A thread does this, so a wait can time out."""
        assert self.process.stdout
        with self.process.stdout as lines:
            for line in lines:
                with suppress(ValueError):
                    self.messages.put(json.loads(line))
        self.messages.put({"ended": True})

    def _next_message(self, seconds: float) -> dict[str, Any]:
        """The next message, or an empty one if none comes in time."""
        try:
            message = self.messages.get(timeout=seconds)
        except Empty:
            return {}
        if "ended" in message:
            self.ended = True
        return message

    def _student_processes(self) -> list[psutil.Process]:
        """The process that runs the program, after all those that it has started."""
        if self.running:
            with suppress(psutil.Error):
                return [*self.running.children(recursive=True), self.running]
        return []

    def _megabytes(self) -> float:
        with suppress(psutil.Error):
            return sum(process.memory_info().rss for process in self._student_processes()) / 1e6
        return 0.0  # it has just ended, which the next message will show


_idle: SimpleQueue[_Worker] = SimpleQueue()


@atexit.register
def _close_idle() -> None:
    while not _idle.empty():
        _idle.get().close()


@contextmanager
def _started(program: Program, limits: Limits) -> Iterator[_Worker]:
    """A worker that is running the program, in a folder of its own that is then thrown away."""
    try:
        worker = _idle.get_nowait()
    except Empty:
        worker = _Worker()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        home = Path(temporary, "work")
        home.mkdir()
        for name, content in program.files.items():
            with suppress(OSError):
                (home / name).write_bytes(content)
        try:
            worker.start(program, limits, home)
            yield worker
        finally:
            if worker.finish():
                _idle.put(worker)
            else:
                worker.close()

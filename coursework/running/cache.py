"""Keep the outcomes of each run, so that entering marks reruns nothing."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

import adlib
import coursework
from coursework.running.program import Limits, Outcome, Program
from coursework.running.retries import run_with_retries


def run_once(program: Program, limits: Limits, folder: Path) -> list[Outcome]:
    """The outcome of each step, from the folder of saved runs if it has this one."""
    path = folder / f"{_run_digest(program, limits)}.json"
    try:
        return [Outcome(**fields) for fields in json.loads(path.read_text())]
    except (OSError, ValueError):
        outcomes = run_with_retries(program, limits)
    if not any(map(_may_be_the_machines_fault, outcomes)):
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps([asdict(outcome) for outcome in outcomes]))
    return outcomes


def _may_be_the_machines_fault(outcome: Outcome) -> bool:
    """Whether a step was stopped or lacked a module. Such a run is tried again next time."""
    if outcome.stopped:
        return True
    return (
        outcome.error in ("ImportError", "ModuleNotFoundError") or "not installed" in outcome.doubt
    )


def _run_digest(program: Program, limits: Limits) -> str:
    """A digest of all that the outcomes depend on."""
    files = {name: hashlib.sha256(content).digest() for name, content in program.files.items()}
    about = ascii((replace(program, files=files), limits, _code_digest()))
    return hashlib.sha256(about.encode()).hexdigest()[:32]


@cache
def _code_digest() -> str:
    """A digest of the code that the tests rely on. adlib reads its stub file on import."""
    digest = hashlib.sha256()
    for package in (coursework, adlib):
        folder = Path(package.__path__[0])
        for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.pyi")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()

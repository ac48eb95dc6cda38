"""adlib as one file, so that students need no access to the repository."""

from __future__ import annotations

import re
from pathlib import Path

import adlib

ROOT = Path(__file__).parent.parent


def wheel_name() -> str:
    """The name of the file that :func:`build_wheel` writes."""
    return f"adlib_book-{adlib.__version__}-py3-none-any.whl"


def build_wheel(out: Path) -> Path:
    """Write the wheel, which holds adlib and its data and nothing of the coursework."""
    from hatchling.builders.wheel import WheelBuilder

    [path] = WheelBuilder(str(ROOT)).build(directory=str(out), versions=["standard"])
    return Path(path)


def with_wheel_hint(code: str) -> str:
    """Point a cell's install hint at the wheel, in place of a repository that may be private."""
    code = re.sub(
        r'^( *)"This notebook needs adlib\. In a new cell, run: "$',
        r'\1"This notebook needs adlib. Put the .whl file that came with it in the same folder "\n'
        r'\1"(in Colab, upload it). Then, in a new cell, run: "',
        code,
        flags=re.MULTILINE,
    )
    return re.sub(r'git\+ADDRESS[^"\n]*', wheel_name(), code)

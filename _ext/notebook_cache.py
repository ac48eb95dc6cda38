"""Run notebooks on all cores, and keep their outputs in a cache that cannot be stale.

jupyter-cache knows a notebook by its code cells alone. Its outputs also depend on adlib, the data,
the libraries and the medium. So the cache's folder is named by a digest of those, and a change to
any of them leads to an empty one.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib.util import find_spec
from pathlib import Path

import nbformat
from book_runner import stop_the_echo
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn, JupyterCacheAbstract
from jupyter_cache.executors.utils import ExecutionResult, single_nb_execution

_PAGES = (".ipynb", ".md", ".bib")  # of the files beside a notebook, these are not its input


class NotebookCache:
    """The outputs of the notebooks in the folder ``book``, for the medium "html" or "print"."""

    def __init__(self, book: Path, medium: str) -> None:
        self._book = book
        self._medium = medium
        self._digest = digest(book)
        self.folder = book / "_build" / "cache" / medium / self._digest

    def refresh(
        self, notebooks: Iterable[Path], timeout: int
    ) -> Iterator[tuple[Path, ExecutionResult]]:
        """Run each notebook that has no outputs yet, and yield its result as it ends.

        A notebook that fails is not kept. ``timeout`` is in seconds, for one cell.
        """
        self._remove_older_folders()
        cache = get_cache(self.folder)
        missing = [path for path in notebooks if not _has_outputs(cache, path)]

        stop_the_echo()
        pool = ThreadPoolExecutor(_cores())  # each thread only waits for its kernel
        try:
            paths = {pool.submit(self._run, path, timeout): path for path in missing}
            for future in as_completed(paths):
                path, result = paths[future], future.result()
                if result.err is None:
                    self._keep(cache, path, result)
                yield path, result
        finally:
            pool.shutdown(cancel_futures=True)

    def _run(self, path: Path, timeout: int) -> ExecutionResult:
        os.environ["ADLIB_MEDIUM"] = self._medium  # the kernel inherits it, and adlib reads it
        notebook = nbformat.read(path, 4)
        return single_nb_execution(notebook, str(path.parent), timeout, allow_errors=False)

    def _keep(self, cache: JupyterCacheAbstract, path: Path, result: ExecutionResult) -> None:
        if digest(self._book) != self._digest:
            raise RuntimeError(
                f"adlib, the data or a library changed while {path.name} was running. Build again."
            )
        bundle = CacheBundleIn(result.nb, str(path), data={"execution_seconds": result.time})
        cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)

    def _remove_older_folders(self) -> None:
        for folder in self.folder.parent.glob("*"):
            if folder != self.folder:
                shutil.rmtree(folder)


def digest(book: Path) -> str:
    """A name that changes whenever something that the notebooks depend on does."""
    summary = hashlib.sha256(repr([sys.version, _libraries()]).encode())
    for file in _inputs(book):
        summary.update(os.fsencode(file))
        summary.update(hashlib.sha256(file.read_bytes()).digest())
    return summary.hexdigest()[:16]


def _libraries() -> list[str]:
    """Each installed library with its version, as in ``numpy-2.0.0.dist-info``."""
    return sorted({found.name for folder in sys.path for found in Path(folder).glob("*.*-info")})


def _inputs(book: Path) -> list[Path]:
    """adlib and its data, the pins, the code that runs a notebook, and the files beside them."""
    installed = find_spec("adlib")  # which is the one that the kernels import
    if installed is None or installed.origin is None:
        raise ModuleNotFoundError("The book needs adlib. Run: pip install -r requirements-dev.txt")
    package = Path(installed.origin).parent
    beside_notebooks = [file for file in _files(book / "chapters") if file.suffix not in _PAGES]
    return [
        *_files(package),
        *_files(package.parent / "data"),
        *sorted(book.glob("requirements*.txt")),
        Path(__file__),
        Path(__file__).with_name("book_runner.py"),
        *beside_notebooks,
    ]


def _files(folder: Path) -> Iterator[Path]:
    """Every file in a folder, less the hidden ones and Python's compiled code."""
    for file in sorted(folder.rglob("*")):
        names = file.relative_to(folder).parts
        is_ignored = any(name.startswith(".") or name == "__pycache__" for name in names)
        if file.is_file() and not is_ignored:
            yield file


def _has_outputs(cache: JupyterCacheAbstract, path: Path) -> bool:
    try:
        cache.match_cache_notebook(nbformat.read(path, 4))
    except KeyError:
        return False
    return True


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # a container may have fewer than its machine
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

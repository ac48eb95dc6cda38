"""A Sphinx extension that runs the notebooks before any page is read.

MyST-NB would run them one at a time. This way it finds each one's outputs in the cache.
"""

from __future__ import annotations

from pathlib import Path

from notebook_cache import NotebookCache
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging

logger = logging.getLogger(__name__)


class NotebookError(SphinxError):
    category = "A notebook failed"


def notebooks(env: BuildEnvironment) -> dict[str, Path]:
    """The file of each page that is a notebook, by the page's name."""
    files = {page: Path(env.doc2path(page)) for page in sorted(env.found_docs)}
    return {page: file for page, file in files.items() if file.suffix == ".ipynb"}


def always_outdated(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> list[str]:
    """Sphinx would skip a notebook whose file is unchanged, even if adlib has changed."""
    return list(notebooks(env))


def run_notebooks(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    medium = "print" if app.builder.format == "latex" else "html"
    cache = NotebookCache(Path(app.srcdir), medium)
    env.mystnb_config = env.mystnb_config.copy(execution_cache_path=str(cache.folder))

    failures = []
    for path, result in cache.refresh(notebooks(env).values(), env.mystnb_config.execution_timeout):
        if result.err is None:
            logger.info("Ran %s in %.0f seconds", path.name, result.time)
        else:
            logger.info("%s FAILED", path.name)
            failures.append(f"{path}\n{result.err}")
    if failures:
        raise NotebookError("\n".join(failures))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("env-get-outdated", always_outdated)
    app.connect("env-before-read-docs", run_notebooks)
    return {"parallel_read_safe": True}

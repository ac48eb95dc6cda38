"""A Sphinx extension that makes the notebooks' outputs fit for a site or a PDF with no kernel."""

import gc
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util import logging
from sphinx_exercise.nodes import solution_start_node

logger = logging.getLogger(__name__)


def refuse_tracebacks(app: Sphinx, doctree: nodes.document) -> None:
    """An error while a result is displayed does not stop the notebook, so stop the build here."""
    for block in doctree.findall(nodes.literal_block):
        if "traceback" in block["classes"]:
            logger.warning("A cell shows an error:\n%s", block.astext(), location=block)


class KeepSolutionProse(SphinxTransform):
    """sphinx-exercise drops the body of `solution-start`, so move it out before that happens.

    The prose is written there because JupyterLab folds nothing else.
    """

    default_priority = 5

    def apply(self, **kwargs: Any) -> None:
        for start in list(self.document.findall(solution_start_node)):
            for body in [child for child in start.children if isinstance(child, nodes.section)]:
                after = start.parent.index(start) + 1
                start.parent[after:after] = body.children
                start.remove(body)


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book always adds thebe's scripts, which are unused and throw an error."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body')}".lower()
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    # Sphinx keeps millions of small objects, and by default Python searches them all too often.
    gc.set_threshold(100_000)
    app.setup_extension("book_print")
    app.add_transform(KeepSolutionProse)
    app.connect("doctree-read", refuse_tracebacks)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True}

"""A Sphinx extension that turns a link such as [Kelly (1979)](bibliography.md#kelly1979) into a
citation of sphinxcontrib-bibtex.

The chapters do not use its roles directly, since JupyterLab shows each as an error and a bare key.
"""

import json
import re
from dataclasses import dataclass, field
from typing import Any

from sphinx.application import Sphinx
from sphinx.util import logging
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle, PersonStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

LINK = re.compile(r"\[([^][]+)\]\(bibliography\.md#([a-z]+\d{4}[a-z]?)\)")

logger = logging.getLogger(__name__)


@dataclass
class RoundBrackets(AuthorYearReferenceStyle):
    bracket_textual: BracketStyle = field(default_factory=lambda: BracketStyle("(", ")"))
    person: PersonStyle = field(default_factory=lambda: PersonStyle(other=" et al."))


def cite(app: Sphinx, page: str, source: list[str]) -> None:
    """The link's own words are what JupyterLab and the plain notebooks show, so check them."""
    entries = app.env.get_domain("cite").bibdata.data.entries

    def role(link: re.Match[str]) -> str:
        if entry := entries.get(link[2]):  # of an unknown key, sphinxcontrib-bibtex warns
            people = entry.persons.get("author") or entry.persons["editor"]
            names = [" ".join(map(str, p.rich_prelast_names + p.rich_last_names)) for p in people]
            authors = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
            if link[1] != (words := f"{authors} ({entry.fields['year']})"):
                logger.warning("Write %r in place of %r.", words, link[1], location=page)
        return f"{{cite:t}}`{link[2]}`"

    if not str(app.env.doc2path(page)).endswith(".ipynb"):
        source[0] = LINK.sub(role, source[0])
        return
    # The JSON is decoded first, since it may spell a letter such as ö as an escape.
    notebook = json.loads(source[0])
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = LINK.sub(role, "".join(cell["source"]))
    source[0] = json.dumps(notebook)


def mend_roles(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """docutils gives the entries an obsolete role, which screen readers do not count as items."""
    if "body" in context:
        context["body"] = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')


def setup(app: Sphinx) -> dict[str, bool]:
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round_brackets", RoundBrackets)
    app.connect("source-read", cite)
    app.connect("html-page-context", mend_roles)
    return {"parallel_read_safe": True}

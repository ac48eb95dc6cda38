"""A Sphinx extension with the role {wheel}`text`: a link to download adlib's wheel.

The file's name holds the version, so a page cannot spell it out.
"""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxRole

import adlib


class WheelRole(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        # `python -m coursework release` writes the file. If it is missing, Sphinx warns.
        target = f"/_build/coursework/adlib_book-{adlib.__version__}-py3-none-any.whl"
        link = addnodes.download_reference(reftarget=target, refdoc=self.env.docname)
        link += nodes.literal(self.text, self.text, classes=["xref", "download"])
        self.set_source_info(link)
        return [link], []


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_role("wheel", WheelRole())
    return {"parallel_read_safe": True}

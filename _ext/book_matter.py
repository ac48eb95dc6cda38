"""A Sphinx extension that gives the PDF a book's order: front pages with no number, the chapters
with the site's numbers, and then the solutions and the back pages as appendices. The
package's reference is left to the site."""

from typing import Any

from book_print import latex
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx_exercise.nodes import solution_node

# No box leaves its title at the foot of a page. The references stay under their own heading, with
# no labels, since they are cited by author and year.
PREAMBLE = r"""
\AddToHook{env/sphinxadmonition/before}{\par\needspace{6\baselineskip}}
\renewenvironment{sphinxthebibliography}[1]
  {\list{}{\leftmargin 2em \itemindent -2em}\raggedright
   \renewcommand{\bibitem}[2][]{\item\hypertarget{cite.##2}{}\ignorespaces}}
  {\endlist}
"""


class Arrange(SphinxPostTransform):
    """It works on the one tree that holds the whole book."""

    default_priority = 800  # after the parts have been made
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        files = list(self.document.findall(addnodes.start_of_file))
        pages = [file for file in files if file["docname"] in self.env.found_docs]
        numbered = [k for k, page in enumerate(pages) if page["docname"] in self.env.toc_secnumbers]
        if not numbered:
            return
        first, back = pages[numbered[0]], pages[numbered[-1] + 1]

        def part(page: nodes.Element) -> nodes.Element:
            """The part that this page opens."""
            return files[files.index(page) - 1]

        part(pages[0]).insert(0, latex(r"\setcounter{secnumdepth}{-2}"))
        part(first).insert(0, latex(r"\setcounter{secnumdepth}{1}"))
        part(back).insert(0, latex(r"\appendix"))

        appendix = nodes.section("", nodes.title(text="Solutions to the exercises"))
        appendix += latex(r"\setcounter{secnumdepth}{0}")
        for page in pages:
            if solutions := list(page.findall(solution_node)):
                number = self.env.toc_secnumbers.get(page["docname"], {}).get("")
                appendix += move(page, solutions, f"Chapter {number[0]}. " if number else "")
        appendix += latex(r"\setcounter{secnumdepth}{1}")
        back.parent.insert(back.parent.index(back), appendix)


def move(page: nodes.Element, solutions: list[nodes.Element], number: str) -> nodes.Element:
    """Take out a page's solutions, and say where they went."""
    label = f"solutions:{page['docname']}"
    solutions[0].parent.insert(1, latex(rf"\emph{{Solutions: page~\pageref{{{label}}}.}}\par"))
    title = nodes.title(text=number + page.next_node(nodes.title).astext())
    section = nodes.section("", title, latex(rf"\label{{{label}}}"))
    for solution in solutions:
        solution.parent.remove(solution)
        section += solution
    # Links within a page are named after it, so the solutions keep their page's name.
    return addnodes.start_of_file("", section, docname=page["docname"])


def leave_out_reference(app: Sphinx, doctree: nodes.document) -> None:
    """Drop the pages below the API page. A link to one of them becomes plain text."""
    if app.builder.format == "latex" and app.env.docname == "chapters/api":
        for toctree in list(doctree.findall(addnodes.toctree)):
            toctree.parent.remove(toctree)


def extend_preamble(app: Sphinx) -> None:
    if app.builder.format == "latex":
        app.builder.context["preamble"] += PREAMBLE


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_post_transform(Arrange)
    # Late, once Sphinx has noted that those pages are in the table of contents.
    app.connect("doctree-read", leave_out_reference, priority=900)
    app.connect("builder-inited", extend_preamble, priority=900)
    return {"parallel_read_safe": True}

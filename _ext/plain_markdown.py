"""Turn a chapter's MyST into the Markdown that Colab, VS Code and GitHub show.

sphinx-tojupyter 0.6 was tried first. It calls every statement a theorem when they share a counter,
and leaves the solutions open.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from markdown_it import MarkdownIt
from mdit_py_plugins.colon_fence import colon_fence_plugin

_PARSER = MarkdownIt().use(colon_fence_plugin)
_NOTES = {"note", "warning", "tip", "important", "caution", "hint", "seealso"}
_MATH = r"(?s)\$\$\s*(.*?)\s*\$\$(?: *\(([\w:-]+)\))?"


class Label(NamedTuple):
    """Where the site has a statement, an exercise or an equation, and what it calls it."""

    page: str
    anchor: str
    number: str


class Block(NamedTuple):
    """A directive, or with no ``name`` the text between two."""

    name: str
    title: str
    options: dict[str, str]
    body: str


def blocks(text: str) -> Iterator[Block]:
    """Cut a cell at its directives. A fence of code comes whole, under the name ``code``."""
    lines, done = text.split("\n"), 0
    for token in _PARSER.parse(text):
        if token.type in ("fence", "colon_fence") and token.level == 0 and token.map:
            first, last = token.map
            yield Block("", "", {}, "\n".join(lines[done:first]))
            done = last
            if directive := re.fullmatch(r"\{(.+?)\} *(.*)", token.info):
                head = re.match(r"(:[\w-]+:.*\n)*", token.content)
                assert head is not None
                options = dict(re.findall(r":([\w-]+): *(.*)", head[0]))
                yield Block(directive[1], directive[2], options, token.content[head.end() :])
            else:
                yield Block("code", "", {}, "\n".join(lines[first:last]))
    yield Block("", "", {}, "\n".join(lines[done:]))


@dataclass
class Writer:
    """``labels`` come from the built site, and ``pages`` gives the address of each by its stem."""

    labels: Mapping[str, Label]
    pages: Mapping[str, str]

    def cell(self, text: str) -> str:
        return "\n\n".join(filter(None, map(self.block, blocks(text))))

    def block(self, block: Block) -> str:
        name, title, options, body = block
        if name in ("", "code"):
            return body if name else self._prose(body.strip("\n"))
        body, title = self.cell(body), self._prose(title)
        if name.startswith("prf:") or name == "exercise":
            number = self.label(options.get("label", f"of the {name} {title!r}")).number
            heading = f"**{number}** ({title})" if title else f"**{number}**"
        elif name == "admonition" or name in _NOTES:
            heading = f"**{title or name.capitalize()}**"
        else:
            raise ValueError(f"the directive {name} has no plain form. Add one to {__name__}.")
        if name == "exercise" or "argument" in options.get("class", ""):
            return f"{heading}\n\n{body}"
        # Jupyter would take the marks of a quotation for part of a formula of several lines.
        body = re.sub(_MATH, lambda math: " ".join(re.split(r"\s*\n\s*", math[0])), body)
        return "\n".join(f"> {line}".rstrip() for line in f"{heading}\n\n{body}".split("\n"))

    def label(self, name: str) -> Label:
        if name not in self.labels:
            raise ValueError(f"the site has no number for the label {name}. Give it a :label:.")
        return self.labels[name]

    def _prose(self, text: str) -> str:
        text = re.sub(r"(?m)^\([\w:-]+\)=\n", "", text)
        text = re.sub(r"\]\((?:\./)?([\w-]+)\.(?:ipynb|md)(#[\w=&-]+)?\)", self._link, text)
        text = re.sub(r"(?<![\w\\}^_`])\{([a-z:]+)\}`([^`]+)`", self._role, text)
        return re.sub(_MATH, self._equation, text)

    def _address(self, page: str, anchor: str) -> str:
        if page not in self.pages:
            raise ValueError(f"a link leads to {page}, which is not a page in _toc.yml.")
        address = self.pages[page]
        return address if address.endswith(".ipynb") else address + anchor

    def _link(self, link: re.Match[str]) -> str:
        return f"]({self._address(link[1], link[2] or '')})"

    def _role(self, role: re.Match[str]) -> str:
        if role[1] not in ("eq", "prf:ref", "ref", "numref"):
            raise ValueError(f"the role {role[1]} has no plain form. Add one to {__name__}.")
        text, _, name = role[2].removesuffix(">").rpartition("<")
        label = self.label(name)
        return f"[{text.strip() or label.number}]({self._address(label.page, '#' + label.anchor)})"

    def _equation(self, math: re.Match[str]) -> str:
        if not math[2]:
            return math[0]
        return f"$$\n{math[1]} \\tag{{{self.label(math[2]).number.strip('()')}}}\n$$"

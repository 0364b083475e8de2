"""Each file of docs/ as HTML. Addresses are relative, so they hold under any URL prefix."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from urllib.parse import urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.anchors import anchors_plugin

from components.folders import shipped

DOCS = shipped("docs")
# The contents. A chapter that is not named here is listed at the end.
GROUPS = {
    "Getting started": ("tutorial", "dashboard", "glossary", "data-formats", "exports"),
    "Models and fits": ("models", "calibration", "trust", "comparing", "studies"),
    "Curves and prices": ("market", "curves", "options", "pricing", "scenarios"),
    "Reference": ("python", "validation", "performance", "deployment", "architecture"),
}

# Headings get GitHub's anchors, so a link works there and here. Raw HTML stays text.
MARKDOWN = (
    MarkdownIt("commonmark", {"html": False}).enable("table").use(anchors_plugin, max_level=4)
)
# What scrolls sideways must be within the keyboard's reach.
FOCUSABLE = {
    "<table>": '<div class="table" tabindex="0"><table>',
    "</table>": "</table></div>",
    "<pre>": '<pre tabindex="0">',
}


@dataclass(frozen=True)
class Chapter:
    name: str
    title: str
    # The titles of the second level, by anchor.
    sections: dict[str, str]
    html: str


@cache
def chapters() -> dict[str, Chapter]:
    return {
        path.stem: _chapter(path.stem, path.read_text("utf-8"))
        for path in sorted(DOCS.glob("*.md"))
    }


def contents() -> dict[str, list[Chapter]]:
    rest = dict(chapters())
    groups = {
        title: [rest.pop(name) for name in names if name in rest] for title, names in GROUPS.items()
    }
    [*groups.values()][-1].extend(rest.values())
    return groups


def text_of(inline: Token) -> str:
    return "".join(part.content for part in inline.children or ())


def _chapter(name: str, markdown: str) -> Chapter:
    tokens = MARKDOWN.parse(markdown)
    title, sections = name, {}
    for opening, inline in pairwise(tokens):
        if opening.type == "heading_open" and opening.tag == "h1":
            title = text_of(inline)
        elif opening.type == "heading_open" and opening.tag == "h2":
            sections[str(opening.attrs["id"])] = text_of(inline)
        for part in inline.children or ():
            if part.type == "link_open":
                _relink(part)
    html = MARKDOWN.renderer.render(tokens, MARKDOWN.options, {})
    for plain, wrapped in FOCUSABLE.items():
        html = html.replace(plain, wrapped)
    return Chapter(name, title, sections, html)


def _relink(link: Token) -> None:
    target = urlsplit(str(link.attrs["href"]))
    if target.scheme:
        return
    if target.path.startswith("../"):  # a file of the source tree, which is not served
        del link.attrs["href"]
    else:
        link.attrs["href"] = target._replace(path=target.path.removesuffix(".md")).geturl()

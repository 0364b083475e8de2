"""Marks the terms of docs/glossary.md where a page uses them. assets/terms.js shows the meaning."""

import copy
import re
from functools import cache, lru_cache
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.manual.chapters import DOCS, MARKDOWN, text_of

# Text is marked only within these. A control cannot hold another, and code is left as it is.
PROSE = {"Div", "Section", "P", "Span", "Strong", "H2", "H3", "Ul", "Li", "Dl", "Dt", "Dd"}
PROSE |= {"Details", "Table", "Thead", "Tbody", "Tr", "Th", "Td"}
# Classes of formulas, and of users' own text.
VERBATIM = {"sde", "estimates", "columns", "status"}
QUOTED = r"(?<!\w)'[^']*'(?!\w)"


@cache
def meanings() -> dict[str, str]:
    """By each spelling. One in lower case also stands for itself at the start of a sentence."""
    tokens = MARKDOWN.parse((DOCS / "glossary.md").read_text("utf-8"))
    cells = [text_of(tokens[i + 1]) for i, token in enumerate(tokens) if token.type == "td_open"]
    found = {
        spelling: meaning
        for spellings, meaning in zip(cells[::2], cells[1::2], strict=True)
        for spelling in spellings.split(", ")
    }
    capitals = {s[0].upper() + s[1:]: meaning for s, meaning in found.items() if s[0].isascii()}
    return capitals | found


@cache
def _pattern() -> re.Pattern[str]:
    spellings = "|".join(map(re.escape, sorted(meanings(), key=len, reverse=True)))
    return re.compile(rf"{QUOTED}|(?<![\w./-])({spellings})(?![\w/-]|\.\w)")


@lru_cache(maxsize=2048)
def _places(text: str) -> list[tuple[int, int]]:
    return [found.span() for found in _pattern().finditer(text) if found[1]]


def term(label: Any, meaning: str) -> Component:
    """Words that show their meaning on hover, focus or tap."""
    data: dict[str, Any] = {"data-meaning": meaning}
    return html.Span(label, className="term", role="button", tabIndex=0, **data)


def explained(content: Any, seen: set[str] | None = None) -> Any:
    """A copy of a view's output, with each term marked where it first appears in each card.

    A statistic's `title`, which only a mouse could reach, becomes the meaning of its label.
    """
    seen = set() if seen is None else seen
    if isinstance(content, str):
        return _marked(content, seen)
    if isinstance(content, list | tuple):
        parts = []
        for part in content:
            done = explained(part, seen)
            parts += done if isinstance(part, str) and isinstance(done, list) else [done]
        return parts
    if not isinstance(content, Component) or type(content).__name__ not in PROSE:
        return content
    classes = set(getattr(content, "className", "").split())
    if "term" in classes or classes & VERBATIM:
        return content
    made: Any = copy.copy(content)
    if "statistic" in classes and getattr(made, "title", None):
        label, *rest = made.children
        made.children = [html.Dt(term(label.children, made.title)), *rest]
        del made.title
    made.children = explained(made.children, set() if "card" in classes else seen)
    return made


def _marked(text: str, seen: set[str]) -> str | list[str | Component]:
    parts: list[str | Component] = []
    done = 0
    for start, end in _places(text):
        meaning = meanings()[text[start:end]]
        if meaning not in seen:
            seen.add(meaning)
            parts += [text[done:start], term(text[start:end], meaning)]
            done = end
    return [part for part in (*parts, text[done:]) if part != ""] if parts else text

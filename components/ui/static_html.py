"""Dash's `html` elements as markup, for a file that stands without the app."""

from html import escape

from dash.development.base_component import Component

ATTRIBUTES = {"className": "class", "id": "id"}
# What only works on the page.
LEFT_OUT = {"export", "unseen"}


def markup(node: object) -> str:
    """Only elements, their classes and ids, and escaped text get through."""
    if isinstance(node, list | tuple):
        return "".join(map(markup, node))
    if not isinstance(node, Component):
        return "" if node is None else escape(str(node))
    if LEFT_OUT.intersection(getattr(node, "className", "").split()):
        return ""
    tag = type(node).__name__.lower()
    given = {name: getattr(node, prop, None) for prop, name in ATTRIBUTES.items()}
    attributes = "".join(
        f' {name}="{escape(str(value))}"' for name, value in given.items() if value
    )
    return f"<{tag}{attributes}>{markup(getattr(node, 'children', None))}</{tag}>"

"""The text of what a view returns."""

from dash.development.base_component import Component


def words(node):
    if isinstance(node, list | tuple):
        return " ".join(map(words, node))
    return words(getattr(node, "children", "")) if isinstance(node, Component) else node or ""

"""A result in one sentence, which stands above its evidence."""

from dash import html
from dash.development.base_component import Component

from components.ui.widgets import notation


def finding(sentence: str) -> Component:
    return html.P(notation(sentence), className="finding")

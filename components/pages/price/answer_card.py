"""The card that opens the Market, Price and Scenarios pages."""

from dash import html
from dash.development.base_component import Component


def answer_card(page: str) -> Component:
    """The answer and its details. On a phone the page's first chart comes between them."""
    parts = [
        html.Div(id=f"{page}-lead", className="stack answer-lead"),
        html.Div(id=f"{page}-details", className="stack answer-details"),
    ]
    return html.Div(parts, id=f"{page}-answer", className="card answer-card")

"""The page's frame. Its channels fill it."""

from dash import html
from dash.development.base_component import Component

from components.pages.compare import fields, results, setup
from components.state.fields import State
from components.ui.controls import segments
from components.ui.widgets import sidebar_page


def layout(state: State) -> Component:
    sidebar = [segments(fields.PART, state), html.Div(id="compare-setup", className="stack")]
    content = [
        setup.CHANNEL.mount(),
        results.CHANNEL.mount(),
        html.Div(id="compare-results", className="stack"),
    ]
    return sidebar_page(sidebar, content)

"""The Data page's frame. Its channels fill it."""

from dash import html
from dash.development.base_component import Component

from components.pages.data import overview, reading, reversion, setup
from components.pages.data.exports import TEMPLATE
from components.pages.data.publishers import publisher_links
from components.state.fields import State
from components.ui.widgets import caption, fold, sidebar_page


def layout(_: State) -> Component:
    switch = [html.Span("Inspect", className="label"), html.Div(id="slot-switch")]
    sidebar = [
        html.Div(switch, className="tools"),
        html.Div(id="data-setup", className="stack"),
        caption(
            "Upload files as their publisher made them. Several at once, one a year or one a "
            "tenor, are joined. To type rates in, start from the template."
        ),
        html.Div(TEMPLATE.link("Download the template"), className="tools"),
        fold("Where to get data", publisher_links()),
    ]
    findings = [
        html.Div(id=name, className="stack") for name in ("overview", "reversion", "details")
    ]
    content = [
        *(part.CHANNEL.mount() for part in (reading, setup, overview, reversion)),
        html.Div(id="reading"),
        # Hidden in the same step that shows a refusal, so no other file's results stand under it.
        html.Div(html.Div(findings, className="stack"), id="findings"),
    ]
    return sidebar_page(sidebar, content)

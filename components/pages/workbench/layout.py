"""The Workbench's frame. Its channels fill it."""

from dash import Input, State, dcc, html
from dash.development.base_component import Component

from components.pages.workbench import (
    fit,
    panels,
    pin,
    report,
    setup,
    structure,
    two_stage,
    verdict,
)
from components.state import fields as url
from components.ui.controls import attributes, in_browser
from components.ui.widgets import caption, card, graph, sidebar_page

TITLES = {"paths": "Simulated paths", "densities": "Conditional densities"}


def _panel(name: str) -> Component:
    return card(
        # The other titles depend on the fit, and are painted with their panels.
        TITLES.get(name) or html.Span(id=f"{name}-title"),
        graph(id=f"{name}-figure"),
        html.Div(id=f"{name}-controls", className="panel-controls"),
        html.Div(id=f"{name}-pair", className="panel-controls"),
        caption(id=f"{name}-caption"),
        tools=html.Div(id=f"{name}-tools", className="tools"),
        class_name="panel",
    )


def layout(state: url.State) -> Component:
    sidebar = [
        html.Div(id="setup", className="stack"),
        html.Div(id="sliders-head"),
        html.Div(id="sliders", className="sliders"),
        html.Button("Refit around the locks", id="refit", **attributes(data_command="calibrate")),
        html.Div(id="pinned", className="hint"),
        html.Div(id="extras", className="stack"),
        dcc.Store("slider-specs"),
    ]
    content = [
        fit.CHANNEL.mount(),
        setup.CHANNEL.mount(),
        panels.CHANNEL.mount(),
        html.Div(id="fit-notice"),
        verdict.CHANNEL.mount(),
        html.Div(
            [html.Div(id="summary", className="summary"), html.Div(id="fit-verdict")],
            className="overview card",
        ),
        html.Div([_panel(name) for name in panels.PANELS], className="panels"),
        pin.CHANNEL.mount(),
        two_stage.CHANNEL.mount(),
        html.Div(id="two-stage"),
        html.Div(id="model-notes"),
        card(
            "Fit report",
            report.CHANNEL.mount(),
            html.Div(id="report", className="stack"),
            tools=html.Div(id="report-tools"),
        ),
        structure.CHANNEL.mount(),
        html.Div(id="structure"),
    ]
    return sidebar_page(sidebar, content)


in_browser("onSliderSpecs", Input("slider-specs", "data"))
for _graph in ("objective-figure", "frontier-figure"):
    in_browser("onGraphClick", Input(_graph, "clickData"), State(_graph, "id"))

"""The Price page's frame. Its channels fill it."""

from dash import html
from dash.development.base_component import Component

from components.pages.price import (
    approximation_panel,
    profile_panels,
    quote,
    scenario_panel,
    sensitivity_panel,
    setup,
)
from components.state.fields import State
from components.ui.widgets import caption, card, graph, sidebar_page

# Background jobs run one at a time, in this order.
PARTS = (quote, setup, profile_panels, sensitivity_panel, approximation_panel, scenario_panel)


def layout(_: State) -> Component:
    convergence = card(
        "Monte Carlo converging",
        graph(id="price-convergence-figure"),
        caption("The estimate as the paths come in. Four times the paths halve the interval."),
        class_name="panel short",
    )
    profiles = [
        card(
            html.Span(id=f"{name}-title"),
            graph(id=f"{name}-figure"),
            caption(id=f"{name}-caption"),
            class_name="panel",
        )
        for name in profile_panels.PANELS
    ]
    panels = [
        card("Price", html.Div(id="price-result", className="stack")),
        convergence,
        *profiles,
        card("Sensitivities", html.Div(id="price-sensitivities", className="stack")),
        card("The model", html.Div(id="price-about", className="stack")),
    ]
    content = [
        *(part.CHANNEL.mount() for part in PARTS),
        html.Div(id="price-warnings"),
        html.Div(id="price-model", className="card"),
        html.Div(panels, className="panels"),
        html.Div(id="price-approximation"),
        _scenarios(),
    ]
    return sidebar_page([html.Div(id="price-setup", className="stack")], content)


def _scenarios() -> Component:
    settings = card(
        "Scenarios",
        html.Div(id="price-scenario-setup", className="stack"),
        html.Div(id="price-download", className="tools"),
    )
    test = card(
        "Martingale test",
        graph(id="price-test-figure"),
        caption("Risk-neutral paths should reprice each bond. The bars are 95% intervals."),
        html.Div(id="price-verdict", className="stack"),
    )
    return html.Div([settings, test], className="panels")

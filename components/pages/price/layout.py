"""The Price page's frame. Its channels fill it."""

from dash import html
from dash.development.base_component import Component

from components.pages.price import (
    approximation_panel,
    profile_panels,
    quote,
    sensitivity_panel,
    setup,
)
from components.state.fields import State
from components.state.keys import SCENARIO_PREFIX
from components.ui.controls import page_link
from components.ui.widgets import caption, card, graph, notice, sidebar_page

# Background jobs run one at a time, in this order.
PARTS = (quote, setup, profile_panels, sensitivity_panel, approximation_panel)


def layout(state: State) -> Component:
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
        *_way_to_scenarios(state),
        html.Div(id="price-warnings"),
        html.Div(id="price-model", className="card"),
        html.Div(panels, className="panels"),
        html.Div(id="price-approximation"),
    ]
    return sidebar_page([html.Div(id="price-setup", className="stack")], content)


def _way_to_scenarios(state: State) -> list[Component]:
    """Links to this page may have been made for their scenarios."""
    if not any(key.startswith(SCENARIO_PREFIX) for key in state):
        return []
    link = page_link("Open them on the Scenarios page", "scenarios")
    return [notice(["This link also describes scenarios. ", link, "."])]

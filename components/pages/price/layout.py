"""The Price page's frame. Its channels fill it."""

from dash import html
from dash.development.base_component import Component

from components.pages.price import (
    approximation_panel,
    check_panel,
    model_controls,
    profile_panels,
    quote,
    refusal,
    risk_panels,
    sensitivity_panel,
    setup,
)
from components.state.fields import State
from components.state.keys import SCENARIO_PREFIX
from components.ui.controls import page_link
from components.ui.widgets import caption, card, graph, notice, sidebar_page

# Background jobs run one at a time, in this order.
PARTS = (
    quote,
    setup,
    model_controls,
    check_panel,
    risk_panels,
    profile_panels,
    sensitivity_panel,
    approximation_panel,
)


def layout(state: State) -> Component:
    profiles = [
        card(
            html.Span(id=f"{name}-title"),
            graph(id=f"{name}-figure"),
            caption(id=f"{name}-caption"),
            class_name="panel",
        )
        for name in profile_panels.PANELS
    ]
    answer = [
        html.Div(id="price-title", className="card-head"),
        html.Div([_slot("result", "contents"), _slot("risk", "contents")], className="answer"),
        _slot("details"),
    ]
    panels = [
        _slot("exercise", "contents"),
        _slot("risk-panels", "contents"),
        *profiles,
        card("Sensitivities to the parameters", _slot("sensitivities")),
    ]
    content = [
        *(channel.mount() for channel in (*(part.CHANNEL for part in PARTS), setup.DATES)),
        *_way_to_scenarios(state),
        refusal.slot("price-refusal"),
        _slot("warnings"),
        html.Div(answer, id="price-answer", className="card"),
        _slot("model", "card"),
        html.Div(panels, className="panels"),
        _slot("check"),
        card("The model", _slot("about")),
        html.Div(id="price-approximation"),
    ]
    sidebar = [
        *map(_slot, ("instrument", "dates", "setup")),
        html.H2("Model"),
        *model_controls.slots(),
        _slot("sampling"),
    ]
    return sidebar_page(sidebar, content)


def _slot(name: str, class_name: str = "stack") -> Component:
    return html.Div(id=f"price-{name}", className=class_name)


def _way_to_scenarios(state: State) -> list[Component]:
    """Links to this page may have been made for their scenarios."""
    if not any(key.startswith(SCENARIO_PREFIX) for key in state):
        return []
    link = page_link("Open them on the Scenarios page", "scenarios")
    return [notice(["This link also describes scenarios. ", link, "."])]

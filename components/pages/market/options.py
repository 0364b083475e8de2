"""The frame of the Market page's view of option quotes. Its channels fill it."""

from dash import html
from dash.development.base_component import Component

from components.pages.market import options_answer, options_models, options_setup
from components.state.sources import QUOTES
from components.ui.uploader import paste_picker
from components.ui.widgets import caption, card, graph

# Background jobs run one at a time, in this order.
PARTS = (options_answer, options_setup, options_models)
PASTE_EXAMPLE = "Expiry\t2Y\t10Y\n1Y\t95\t82\n5Y\t88\t80"
SIGMA_CAPTION = "The short rate's volatility under Hull–White. Stepped, it changes at each expiry."


def _panel(name: str, title: str, text: str = "") -> Component:
    figure, line = graph(id=f"options-{name}-figure"), caption(text, id=f"options-{name}-caption")
    return card(title, figure, line, class_name="panel")


def section() -> list[Component]:
    panels = [
        _panel("volatilities", "Market and model volatilities"),
        _panel("errors", "The map of errors"),
        _panel("sigma", "σ through time", SIGMA_CAPTION),
        card("The models side by side", html.Div(id="options-models", className="stack")),
    ]
    return [
        *(part.CHANNEL.mount() for part in PARTS),
        html.Div(id="options-answer", className="card"),
        html.Div(panels, className="panels"),
        html.Div(id="options-read"),
    ]


def controls() -> list[Component]:
    return [
        html.Div(id="options-source", className="stack"),
        html.Div(id="options-reading", className="stack"),
        paste_picker(QUOTES, "Or paste swaption or cap volatilities", PASTE_EXAMPLE),
    ]

"""The Market page's frame. Its channels fill it."""

from dash import html
from dash.development.base_component import Component

from components.pages.market import answer, model_panels, options, setup
from components.state.fields import State
from components.state.sources import CURVE, QUOTES, VIEW_KEY
from components.ui.controls import page_link
from components.ui.uploader import paste_picker
from components.ui.widgets import caption, card, fold, graph, sidebar_page

VIEWS = {CURVE: "Today's curve", QUOTES: "Swaptions and caps"}
PASTE_EXAMPLE = "Maturity\tSpot\n1Y\t\t2.10%\n10Y\t\t2.85%"


def _panel(name: str, title: str) -> Component:
    figure, line = graph(id=f"market-{name}-figure"), caption(id=f"market-{name}-caption")
    return card(title, figure, line, class_name="panel")


def _curve_section() -> list[Component]:
    return [
        answer.CHANNEL.mount(),
        setup.CHANNEL.mount(),
        html.Div(id="market-answer", className="card"),
        html.Div(
            [
                _panel("rates", "Quotes, zero and forward rates"),
                _panel("discount", "Discount factors"),
            ],
            className="panels",
        ),
        html.Div(id="market-quotes"),
    ]


def _matching_section() -> list[Component]:
    return [
        html.H2("The Workbench's model on today's curve"),
        model_panels.DRIFT_CHANNEL.mount(),
        html.Div(
            [_panel("shift", "What matching adds"), _panel("drift", "The drift that it implies")],
            className="panels",
        ),
        model_panels.FIT_CHANNEL.mount(),
        html.Div(
            fold(
                "The model's fit to this curve alone", html.Div(id="market-fit", className="stack")
            ),
            className="card",
        ),
    ]


def _curve_controls() -> list[Component]:
    return [
        html.Div(id="market-source", className="stack"),
        paste_picker(CURVE, "Or paste maturities and rates", PASTE_EXAMPLE),
        html.Div(id="market-setup", className="stack"),
    ]


def _views(shown: str) -> Component:
    links = [
        page_link(label, "market", {VIEW_KEY: name}, "button chosen" if name == shown else "button")
        for name, label in VIEWS.items()
    ]
    return html.Div(links, className="tools views")


def layout(state: State) -> Component:
    if state.get(VIEW_KEY) != QUOTES:
        content = [_views(CURVE), *_curve_section(), *_matching_section()]
        return sidebar_page(_curve_controls(), content)
    model = html.Div(id="options-setup", className="stack")
    sidebar = [model, html.Hr(), *options.controls(), html.Hr(), *_curve_controls()]
    return sidebar_page(sidebar, [_views(QUOTES), *options.section(), setup.CHANNEL.mount()])

"""The Scenarios page's frame. Its channels fill it."""

from dash import html
from dash.development.base_component import Component

from components.pages.price import model_controls, refusal
from components.pages.scenarios import answer, fan_panels, setup
from components.state.fields import State
from components.ui.widgets import caption, card, graph, sidebar_page

# Background jobs run one at a time, in this order.
PARTS = (answer, setup, model_controls, fan_panels)


def layout(_: State) -> Component:
    (rate, rate_line), (yields, yield_line) = (
        (graph(id=figure), caption(id=line))
        for figure, line in zip(fan_panels.FIGURES, fan_panels.CAPTIONS, strict=True)
    )
    tenor = html.Div(id="scenarios-fan-tenor")
    fans = [
        card("Short rate", rate, rate_line, class_name="panel"),
        card("Yield", yields, yield_line, tools=tenor, class_name="panel"),
    ]
    test = card(
        "Martingale test",
        graph(id="scenarios-test-figure"),
        caption(
            "Risk-neutral paths should reprice each bond. Sampling error keeps a sound set's gaps "
            "inside the band, 99 times in 100 or more."
        ),
        html.Div(id="scenarios-test-notes", className="stack"),
    )
    content = [
        *(part.CHANNEL.mount() for part in PARTS),
        refusal.slot("scenarios-refusal"),
        html.Div(id="scenarios-answer", className="card"),
        html.Div(id="scenarios-model", className="card"),
        html.Div(fans, className="panels"),
        html.Div(test, id="scenarios-test"),
    ]
    controls = html.Div(id="scenarios-setup", className="stack")
    return sidebar_page([controls, html.H2("Model"), *model_controls.slots()], content)

"""The Study page's frame, and the channels that fill it with the chosen study."""

from dash import html
from dash.development.base_component import Component

from components.pages.study import bills, estimators, euler
from components.pages.study.fields import PART
from components.server.channels import Channel, Request
from components.state.fields import State
from components.state.keys import MODEL_KEYS
from components.ui.controls import segments
from components.ui.widgets import notice, sidebar_page

# Each has its `controls(state)` and its `results(state)`.
PARTS = {"bills": bills, "estimators": estimators, "euler": euler}


def controls_view(request: Request) -> dict[str, object]:
    chosen = PART.read(request.state)
    hidden = {f"study-{key}-part": key != chosen for key in PARTS}
    return {"study-controls": PARTS[chosen].controls(request.state), **hidden}


def results_view(request: Request) -> dict[str, object]:
    chosen = PART.read(request.state)
    return {f"study-{chosen}-results": PARTS[chosen].results(request.state)}


CONTROLS = Channel(
    "study-controls",
    (PART.key, "model"),
    controls_view,
    ["study-controls", *(f"study-{key}-part.hidden" for key in PARTS)],
    draws_controls=True,
)
RESULTS = Channel(
    "study-results", ("study", *MODEL_KEYS), results_view, [f"study-{key}-results" for key in PARTS]
)


def layout(state: State) -> Component:
    # Each study has a place of its own, so that its last good result stays under its controls.
    waiting = "This study runs on simulated data. Its result appears when the run has finished."
    parts = [
        html.Div(
            html.Div(notice(waiting), id=f"study-{key}-results", className="stack"),
            id=f"study-{key}-part",
            hidden=True,
        )
        for key in PARTS
    ]
    sidebar = [segments(PART, state), html.Div(id="study-controls", className="stack")]
    return sidebar_page(sidebar, [CONTROLS.mount(), RESULTS.mount(), *parts])

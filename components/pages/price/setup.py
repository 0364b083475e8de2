"""The controls: the instrument's own terms and the Monte Carlo run."""

from dash import html

from components.pages.price.fields import INSTRUMENT, SAMPLING, STEPS_PER_YEAR, terms
from components.pages.price.requests import most_work
from components.server.channels import Channel, Request
from components.state.fitting import SHIFTED
from components.state.selection import MODEL, model_class
from components.ui.controls import dropdown, switch, text_box
from components.ui.widgets import caption, row
from engine.pricing.instruments.base import SCHEDULE_NOTE
from engine.pricing.instruments.registry import INSTRUMENTS


def view(request: Request) -> dict[str, object]:
    state = request.state
    usage = INSTRUMENTS[INSTRUMENT.read(state)].usage
    steps_hint = "Only for a model whose paths cannot be drawn exactly."
    return {
        "price-setup": [
            dropdown(INSTRUMENT, state, usage),
            *terms(state).controls(state).values(),
            caption(SCHEDULE_NOTE),
            switch(SHIFTED, state, f"Makes the model {model_class(state)().shifted_name}."),
            html.H2("Monte Carlo"),
            row(*SAMPLING.controls(state).values()),
            text_box(STEPS_PER_YEAR, state, "auto", steps_hint),
            caption(f"This server allows paths × steps of up to {most_work():,}."),
        ],
    }


CHANNEL = Channel(
    "price-setup",
    (INSTRUMENT.key, MODEL.key),
    {"price-setup": "children"},
    view,
    draws_controls=True,
)

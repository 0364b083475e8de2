"""The controls: the instrument's own terms, the Monte Carlo run and the scenario set."""

from dash import html
from dash.development.base_component import Component

from components.pages.price.fields import INSTRUMENT, SAMPLING, SCENARIOS, STEPS_PER_YEAR, terms
from components.pages.price.requests import most_work
from components.server.channels import Channel, Request
from components.server.settings import settings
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
        "price-scenario-setup": [
            *_in_pairs(list(SCENARIOS.controls(state).values())),
            caption(
                "Separate tenors with commas, or write none. This server allows paths × steps of "
                f"up to {settings().max_path_steps:,}."
            ),
        ],
    }


def _in_pairs(controls: list[Component]) -> list[Component]:
    return [row(*controls[first : first + 2]) for first in range(0, len(controls), 2)]


CHANNEL = Channel(
    "price-setup",
    (INSTRUMENT.key, MODEL.key),
    dict.fromkeys(("price-setup", "price-scenario-setup"), "children"),
    view,
    draws_controls=True,
)

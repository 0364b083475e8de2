"""The controls that choose the data and the window, and the way on to the Workbench."""

from contextlib import suppress

from dash.development.base_component import Component

from components.pages.data.inspected import PANEL_KEYS, SLOT, inspected
from components.server.channels import Channel, Request
from components.state.fields import State
from components.state.selection import MODEL
from components.state.sources import EURO, Source
from components.ui.controls import page_link, segments
from components.ui.data_controls import data_pickers
from components.ui.date_controls import window_controls
from engine import InputError
from engine.models.registry import MODELS

PAIRED_MODELS = [key for key, model in MODELS.items() if model.submodel]


def view(request: Request) -> dict[str, object]:
    state, source = request.state, inspected(request.state)
    parts = data_pickers(request, with_euro=True)
    with suppress(InputError):  # the reading card says why
        if source:
            parts += [*window_controls(source.panel(), state), _onward(source, state)]
    return {"data-setup": parts, "slot-switch": segments(SLOT, state)}


def _onward(source: Source, state: State) -> Component:
    """Euro data lead to a model that uses them."""
    changes: dict[str, str | None] = {SLOT.key: None}
    if source.slot == EURO and state.get(MODEL.key) not in PAIRED_MODELS:
        changes[MODEL.key] = PAIRED_MODELS[0]
    return page_link("Calibrate on the Workbench", "", changes, "button primary")


CHANNEL = Channel(
    "data-setup", PANEL_KEYS, view, ["data-setup", "slot-switch"], draws_controls=True
)

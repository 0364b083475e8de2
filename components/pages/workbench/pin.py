"""The line that says which model is pinned."""

from dash import html

from components.server.channels import Channel, Request
from components.state.keys import CURVE_KEYS, DATA_KEYS
from components.state.pinned import PIN, pinned_model
from components.ui.controls import action
from components.ui.formats import quantity
from components.ui.widgets import notation
from engine import InputError


def view(request: Request) -> dict[str, object]:
    try:
        model = pinned_model(request.state)
        if model is None:
            return {"pinned": []}
        values = model.base.values()
        listed = (
            f"{p.symbol} = {quantity(values[p.name], p.unit, 3)}" for p in model.base.parameters()
        )
        text = f"Pinned, in pink: {model.name} with {', '.join(listed)}."
    except InputError as error:
        text = str(error)
    return {"pinned": html.P([*notation(text), " ", action("Unpin", {PIN: None}, "link")])}


CHANNEL = Channel("pin", (PIN, *DATA_KEYS, *CURVE_KEYS), view, ["pinned"])

"""The choice of the model and a box for each parameter, which the Scenarios page shares."""

from dash import html
from dash.development.base_component import Component

from components.background.jobs import Pending
from components.pages.price.chosen import chosen, is_coterminal, parameters
from components.pages.price.fields import COTERMINAL, COTERMINAL_KAPPA, MARKET, SOURCE
from components.server.channels import Channel, Request
from components.state.fields import Field, State, parse_number
from components.state.fitting import SHIFTED
from components.state.keys import EDIT, FIT_KEYS, PARAMETER_KEYS
from components.state.quotes import OPTION_FIT_KEYS, OPTION_MODEL
from components.state.selection import model_class
from components.ui.controls import control_id, dropdown, labelled, switch, text_box, text_input
from components.ui.data_controls import model_menu
from components.ui.formats import with_unit
from components.ui.widgets import caption
from engine import InputError
from engine.models.parameters import Parameter

EXERCISE_KEYS = ("price.exercise", "price.call_from", "price.put_from")


def slots() -> list[Component]:
    return [html.Div(id=name, className="stack") for name in CHANNEL.outputs]


def _choice(state: State) -> list[Component]:
    source = dropdown(SOURCE, state)
    if state.get(SOURCE.key) != MARKET:
        matching = switch(SHIFTED, state, f"Makes the model {model_class(state)().shifted_name}.")
        return [source, model_menu(state), matching]
    if _is_coterminal(state):
        hint = "Co-terminal swaptions cannot tell κ. The steps of σ are fitted to them again."
        own = switch(
            COTERMINAL, state, "Stepped Hull–White through the instrument's own swaptions."
        )
        return [source, own, text_box(COTERMINAL_KAPPA, state, hint=hint)]
    return [source, dropdown(OPTION_MODEL, state)]


def _is_coterminal(state: State) -> bool:
    try:
        return is_coterminal(state)
    except InputError:  # a bad term, which the answer reports
        return state.get(COTERMINAL.key) == "1"


def view(request: Request) -> dict[str, object]:
    state = request.state
    return {"price-choice": _choice(state), "price-parameters": _boxes(request)}


def _boxes(request: Request) -> list[Component]:
    state = request.state
    if _is_coterminal(state):
        return []
    unedited = {k: v for k, v in state.items() if k.split(".")[0] not in (EDIT, *PARAMETER_KEYS)}
    try:
        now = chosen(unedited | {SHIFTED.key: "0"})
    except Pending as pending:
        request.pending = pending
        return []
    except InputError:  # the price reports it
        return []
    prefix, fitted = f"{EDIT}." * (SOURCE.read(state) == MARKET), now.model.base.values()
    boxes = [_box(prefix + p.name, p, fitted[p.name], state) for p in parameters(now)]
    usual = "the default" if now.failure else "the fit's value"
    return [
        html.Div(boxes, className="boxes"),
        caption(f"Type over a parameter to change it. An empty box takes {usual}."),
    ]


def _box(key: str, parameter: Parameter, fitted: float, state: State) -> Component:
    """The link holds decimals, as it does for the Workbench's sliders."""
    scale = parameter.unit.scale
    try:
        text = f"{parse_number(state[key], key, key) * scale:.10g}"
    except (KeyError, InputError):
        text = state.get(key, "")
    kind = "value" if scale == 1 else "percent"
    box = text_input(text, id=control_id(key, kind), placeholder=f"{fitted * scale:.4g}")
    label = with_unit(parameter.symbol.replace("_", " "), parameter.unit)
    return html.Div(labelled(Field(key, label), box), title=parameter.meaning)


CHANNEL = Channel(
    "price-choice",
    (SOURCE.key, COTERMINAL.key, *EXERCISE_KEYS, *FIT_KEYS, *OPTION_FIT_KEYS),
    view,
    ("price-choice", "price-parameters"),
    draws_controls=True,
)

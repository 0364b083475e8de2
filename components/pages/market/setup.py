"""The controls that choose today's curve, how it is read, and its kind."""

from dash.development.base_component import Component

from components.pages.market.reading import reading_controls
from components.server.channels import Channel, Request
from components.state.curves import KIND, LAST_LIQUID, SMITH_WILSON, UFR
from components.state.fields import State
from components.state.quotes import is_simulated_day
from components.state.selection import sources
from components.state.sources import CURVE, DOMESTIC, QUOTES, SLOT_KEY, VIEW_KEY, curve_source
from components.ui.controls import dropdown, page_link, text_box
from components.ui.data_controls import convention_control
from components.ui.uploader import removal_button, source_menu
from components.ui.widgets import caption
from engine.options import example

LAST_DATE = "The Workbench's last date"


def view(request: Request) -> dict[str, object]:
    state, source = request.state, curve_source(request.state)
    is_simulated = state.get(VIEW_KEY) == QUOTES and is_simulated_day(state)
    unset = example.CURVE.title if is_simulated else LAST_DATE
    menu = source_menu(CURVE, "Today's curve", source, request.owned, unset)
    reading = reading_controls(source) if source else _workbench_reading(state)
    return {
        "market-source": [menu, *removal_button(source, request.owned)],
        "market-setup": [] if is_simulated else [*reading, *_kind(state)],
    }


def _workbench_reading(state: State) -> list[Component]:
    link = page_link("The Data page", "data", {SLOT_KEY: DOMESTIC})
    return [
        convention_control(sources(state)[0]),
        caption([link, " has the rest of how the Workbench's data were read."]),
    ]


def _kind(state: State) -> list[Component]:
    menu = dropdown(KIND, state)
    if state.get(KIND.key) != SMITH_WILSON:
        return [menu]
    return [
        menu,
        text_box(UFR, state, hint="Compounded annually, as EIOPA states it."),
        text_box(LAST_LIQUID, state, "the last quote", "Longer quotes are left out."),
    ]


CHANNEL = Channel(
    "market-setup",
    (CURVE, DOMESTIC, QUOTES, KIND.key),
    view,
    ("market-source", "market-setup"),
    draws_controls=True,
)

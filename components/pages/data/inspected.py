"""Which data the page inspects, and its own URL keys.

They start with `inspect.`, because the keys under `data.` say how the file is read.
"""

from dash.development.base_component import Component

from components.server.channels import Request
from components.state.fields import Choice, Field, State
from components.state.selection import FROM, MODEL, TO, sources, windowed
from components.state.sources import DOMESTIC, EURO, SLOT_KEY, Source
from components.ui.controls import action
from components.ui.widgets import notice
from engine import InputError
from engine.data import RatePanel

SLOT = Choice(SLOT_KEY, "Data to inspect", {DOMESTIC: "Domestic", EURO: "Euro"})
FILE = Field("inspect.file", "File shown")
TENOR = Field("inspect.tenor", "Tenor")
SERIES = Choice(
    "inspect.series", "Series tested", {"levels": "Levels", "residuals": "AR(1) residuals"}
)

# The model decides which example is the default.
SOURCE_KEYS = (DOMESTIC, EURO, SLOT.key, MODEL.key)
PANEL_KEYS = (*SOURCE_KEYS, FROM.key, TO.key)


def inspected(state: State) -> Source | None:
    """None for the euro slot while it is empty."""
    domestic, euro = sources(state)
    return euro if SLOT.read(state) == EURO else domestic


def inspected_panel(state: State) -> tuple[Source, RatePanel]:
    """The data in the window."""
    source = inspected(state)
    if source is None:
        raise InputError("No euro data are chosen. Choose an example or upload a file.")
    return source, windowed(source, state)


def in_place_of_results(request: Request, error: InputError) -> Component:
    """Raises a mistake in the window again, unless that would keep other data's results."""
    if error.argument not in (FROM.key, TO.key, SLOT.key):
        return notice(str(error), "warning")
    if request.shown is None or inspected(request.shown) == inspected(request.state):
        raise error
    widen = action("Show all dates", {FROM.key: None, TO.key: None}, "link")
    return notice([f"{error} ", widen], "warning")

"""The warning that stands above any result from data that look damaged."""

from dash.development.base_component import Component

from components.state.selection import Selection
from components.state.sources import SLOT_KEY
from components.ui.controls import page_link
from components.ui.widgets import notice
from engine.data import RatePanel
from engine.data.rates import screening
from engine.data.words import quoted

REMEDY = "Correct the file, or leave those dates out of the window."


def damage(panel: RatePanel) -> str:
    """Empty where there is no sign of any."""
    found = screening.data_warnings(panel)
    return " ".join([*found, REMEDY]) if found else ""


def data_warnings(chosen: Selection | None) -> list[Component]:
    if chosen is None:
        return []
    return [
        notice(
            [
                f"{quoted(source.title(), 80)} looks damaged. {sentences} ",
                page_link("See it on the Data page", "data", {SLOT_KEY: source.slot}),
            ],
            "warning",
        )
        for source, panel in ((chosen.source, chosen.panel), (chosen.euro_source, chosen.euro))
        if source and panel and (sentences := damage(panel))
    ]

"""The warning that stands above any result from data that look damaged."""

from dash.development.base_component import Component

from components.state.selection import Selection
from components.state.sources import SLOT_KEY, Source
from components.ui.controls import action, page_link
from components.ui.widgets import notice
from engine.data import RatePanel
from engine.data.rates import screening
from engine.data.words import quoted

REMEDY = "Correct the file, or leave those dates out of the window."


def damage(panel: RatePanel) -> str:
    """Empty where there is no sign of any."""
    found = screening.data_warnings(panel)
    return " ".join([*found, REMEDY]) if found else ""


def drop_zeros(source: Source) -> Component:
    return action("Take zeros as missing", {f"{source.slot}.zeros": "drop"}, "link")


def _warning(source: Source, panel: RatePanel, sentences: str) -> Component:
    found = screening.data_warnings(panel)
    has_zeros = any(isinstance(warning, screening.SuspectZeros) for warning in found)
    link = page_link("See it on the Data page", "data", {SLOT_KEY: source.slot})
    text = f"{quoted(source.title(), 80)} looks damaged. {sentences} "
    return notice([text, drop_zeros(source), " · ", link] if has_zeros else [text, link], "warning")


def data_warnings(chosen: Selection | None) -> list[Component]:
    if chosen is None:
        return []
    return [
        _warning(source, panel, sentences)
        for source, panel in ((chosen.source, chosen.panel), (chosen.euro_source, chosen.euro))
        if source and panel and (sentences := damage(panel))
    ]

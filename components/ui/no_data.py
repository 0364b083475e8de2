"""What stands in place of results whose data cannot be had."""

from dash.development.base_component import Component

from components.state.fields import State
from components.state.selection import sources
from components.state.sources import DEFAULT_EXAMPLE, DOMESTIC, NoDataError
from components.state.start import WINDOW, is_new_visit
from components.ui.controls import action
from components.ui.widgets import notice
from engine import InputError


def without_results(error: InputError, state: State, tone: str = "warning") -> Component:
    """Working without data is a choice and no fault, so it gets a way on instead of a warning."""
    if not isinstance(error, NoDataError):
        return notice(str(error), tone)
    # Left unnamed, the example follows the model.
    example, _ = sources({key: value for key, value in state.items() if key != DOMESTIC})
    window = WINDOW if is_new_visit(state) and example.id == DEFAULT_EXAMPLE else {}
    way_on = action("use the example", {DOMESTIC: None, **window}, "link")
    return notice(["This page needs data. Upload a file, or ", way_on, "."])

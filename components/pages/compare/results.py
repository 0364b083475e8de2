"""Shows the comparison that the state asks for."""

from components.background.jobs import Pending
from components.pages.compare import fields, forecasts, models, stability
from components.server.channels import Channel, Request
from components.state.fields import subset
from components.state.keys import FIT_KEYS
from components.ui.date_controls import DATE
from components.ui.no_data import without_results
from components.ui.widgets import notice
from engine import InputError

PARTS = {"models": models.show, "stability": stability.show, "forecasts": forecasts.show}
# With any of these changed, the last result is the answer to another question.
QUESTION_KEYS = ("data", "euro", fields.PART.key)


def view(request: Request) -> dict[str, object]:
    state, shown = request.state, request.shown
    same_question = shown is not None and all(
        subset(shown, [key]) == subset(state, [key]) for key in QUESTION_KEYS
    )
    try:
        return {"compare-results": PARTS[fields.PART.read(state)](state)}
    except Pending as pending:
        if same_question:
            raise
        request.pending = pending
        return {"compare-results": notice("The comparison appears when its run has finished.")}
    except InputError as error:
        if same_question or (shown is None and error.argument in state):
            raise
        return {"compare-results": without_results(error, state)}


CHANNEL = Channel("compare", (*FIT_KEYS, "compare", DATE.key), view, ["compare-results"])

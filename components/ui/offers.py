"""What to do instead, where a model cannot be fitted to the chosen data."""

from dash.development.base_component import Component

from components.background.jobs import Pending
from components.server.channels import Suggestion
from components.state.fields import State, subset
from components.state.fitting import Current, calibrated
from components.state.keys import DATA_KEYS, OPTION_KEYS, PARAMETER_KEYS
from components.state.selection import METHOD, MODEL
from components.state.sources import DOMESTIC, NO_DATA
from components.state.start import RECOMMENDED, is_new_visit
from components.ui.controls import action
from engine import InputError


def other_model(now: Current, state: State) -> list[Suggestion]:
    """The first model asks least of its data, so it is the one to try."""
    first = MODEL.fallback
    if now.selection is None or now.model.base.key == first:
        return []
    trial = subset(state, (*DATA_KEYS, *OPTION_KEYS)) | {MODEL.key: first}
    try:
        calibrated(trial | {METHOD.key: RECOMMENDED} if is_new_visit(state) else trial)
    except InputError:
        return []
    except Pending:
        pass  # Its method has accepted the data, and has only yet to run.
    return [Suggestion(label=f"Fit {MODEL.options[first]} instead", set={MODEL.key: first})]


def offers(now: Current, state: State) -> list[Component]:
    label = f"Explore {now.model.base.title} without data"
    unfitted = Suggestion(label=label, set={DOMESTIC: NO_DATA, **subset(state, PARAMETER_KEYS)})
    return [action(each["label"], each["set"]) for each in (*other_model(now, state), unfitted)]

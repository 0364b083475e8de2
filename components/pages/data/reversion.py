"""Whether mean reversion is plausible: the tests on one tenor, in the window."""

from components.pages.data.inspected import PANEL_KEYS, SERIES, TENOR, inspected_panel
from components.server.channels import Channel, Request
from components.state.fields import Choice
from components.ui.answer import finding
from components.ui.controls import dropdown, segments
from components.ui.diagnostics_view import diagnostics_view, on_residuals, on_reversion
from components.ui.widgets import caption, card, notice
from engine import InputError
from engine.calibration.inputs.sample import choose_columns
from engine.data.words import quoted
from engine.statistics.diagnostics import diagnose_ar1, diagnose_levels

TESTS = {
    "levels": (
        diagnose_levels,
        on_reversion,
        "The {} rate as it stands. Does it return to a mean?",
    ),
    "residuals": (
        diagnose_ar1,
        on_residuals,
        "What is left of the {} rate once each value is regressed on the one before. Under a "
        "Gaussian mean-reverting model this is independent, normal noise.",
    ),
}


def view(request: Request) -> dict[str, object]:
    state = request.state
    diagnose, answer, meaning = TESTS[SERIES.read(state)]
    try:
        source, panel = inspected_panel(state)
        usual = choose_columns(panel).short
    except InputError:  # the other cards say why
        return {"reversion": []}
    labels = {str(label): str(label) for label in panel.rates.columns}
    # A tenor chosen for other data gives way to this panel's short rate.
    tenor = next(t for t in (state.get(TENOR.key), state.get("short"), usual) if t and t in labels)
    about = caption(f"{meaning.format(quoted(tenor))} Data: {source.title()}.")
    try:
        found = diagnose(panel.rates[tenor].to_numpy())
        body = [finding(answer(found)), about, *diagnostics_view(found)]
    except InputError as error:
        body = [notice(str(error), "warning"), about]
    tools = [dropdown(Choice(TENOR.key, TENOR.label, labels, tenor), {}), segments(SERIES, state)]
    return {"reversion": card("Is mean reversion plausible?", *body, tools=tools)}


CHANNEL = Channel("reversion", (*PANEL_KEYS, "short", TENOR.key, SERIES.key), view)

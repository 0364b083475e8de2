"""The controls that depend on the model and the data."""

from dash import html
from dash.development.base_component import Component

from components.pages.workbench import fields
from components.pages.workbench.presets import presets_menu
from components.server.channels import Channel, Request
from components.state.fields import Choice, State
from components.state.fitting import SHIFTED
from components.state.selection import (
    METHOD,
    SIGMA_FROM,
    STEP,
    TRADEOFF,
    WEIGHTS,
    model_class,
    sources,
)
from components.state.sources import EURO, NO_DATA
from components.ui.controls import (
    action,
    dropdown,
    segments,
    switch,
    text_box,
)
from components.ui.data_controls import (
    AS_QUOTED,
    convention_control,
    data_pickers,
    method_menu,
    model_menu,
    option_controls,
    options_fold,
    suitable_methods,
    whole_panel,
)
from components.ui.date_controls import window_controls
from components.ui.widgets import equations, fold, row
from engine.calibration.estimators.registry import ESTIMATORS, METHODS
from engine.models.base import DeclaredModel

TOOLS = ("densities-tools", "curves-tools", "objective-tools", "report-tools")
THESIS = {
    METHOD.key: "curve-first",
    SIGMA_FROM.key: "curves",
    WEIGHTS.key: "tau2",
    STEP.key: "1/257",
}


def view(request: Request) -> dict[str, object]:
    state = request.state
    model, panel = model_class(state), whole_panel(state)
    method, reasons = suitable_methods(METHOD, state)
    chosen = ESTIMATORS.get(state.get(METHOD.key, ""), ESTIMATORS[method.fallback])
    options = option_controls(panel, state, [chosen.key])
    domestic, euro = sources(state)
    used = [domestic, euro] if euro and model.submodel else [domestic]
    in_view: list[Component] = []
    has_data = domestic.id != NO_DATA
    for source in used if has_data else ():
        label = "Euro quote convention" if source.slot == EURO else "Quote convention"
        # An example's convention is known, so it need not fill the first screen.
        (options if source.is_example else in_view).append(convention_control(source, label))
    as_quoted = {f"{source.slot}.convention": AS_QUOTED for source in used}
    if chosen.needs_tradeoff:
        options.insert(
            0, text_box(TRADEOFF, state, hint="From 0, likelihood first, to 1, curves first.")
        )
    fitting = [
        method_menu(method, state, reasons),
        options_fold(state, *options, _thesis(as_quoted), *_reasons(reasons)),
    ]
    usage = html.P(model.usage, className="hint")
    matching = switch(SHIFTED, state, f"Makes the model {model().shifted_name}.")
    return {
        "setup": [
            *data_pickers(request, with_euro=model.submodel is not None),
            *in_view,
            *window_controls(panel, state),
            html.Div([model_menu(state), equations(model.sde), usage]),
            *(fitting if has_data else []),
        ],
        "extras": [
            presets_menu(model),
            matching,
            fold("Simulation", *_simulation(model, state)),
        ],
        "densities-tools": _switcher(fields.DENSITY, model, state),
        "densities-pair": _switcher(fields.PAIR, model, state),
        "curves-tools": _switcher(fields.CURVES, model, state),
        "report-tools": segments(fields.REPORT, state),
        "objective-tools": _switcher(fields.SUBMODEL, model, state),
    }


def _thesis(as_quoted: State) -> Component:
    hint = "Curves first, σ from the curves, τ² weights, Δt = 1/257, and the quotes as they stand."
    button = action("Use Chattová's settings", {**THESIS, **as_quoted}, "link")
    return html.Div([button, html.Div(hint, className="hint")])


def _reasons(reasons: dict[str, str]) -> list[Component]:
    entries = [
        html.Li([html.Strong(f"{method.title}. "), reasons.get(key, method.summary)])
        for key, method in METHODS.items()
    ]
    return [fold("The methods, and why some are greyed out", html.Ul(entries, className="notes"))]


def _simulation(model: type[DeclaredModel], state: State) -> list[Component]:
    scheme = fields.offered(fields.SCHEME, model)
    only_euler = "" if len(scheme.options) > 1 else "This model has no exact scheme."
    return [
        row(text_box(fields.HORIZON, state, "auto"), text_box(fields.STEPS, state, "auto")),
        row(text_box(fields.PATHS, state), text_box(fields.SEED, state)),
        row(dropdown(fields.MEASURE, state), dropdown(scheme, state, only_euler)),
    ]


def _switcher(field: Choice, model: type[DeclaredModel], state: State) -> list[Component]:
    available = fields.offered(field, model)
    return [segments(available, state)] if len(available.options) > 1 else []


CHANNEL = Channel(
    "setup",
    ("data", "euro", "model", "from", "to", "short", "method"),
    view,
    ("setup", "extras", "densities-pair", *TOOLS),
    draws_controls=True,
)

"""The controls that depend on the model and the data."""

import json

from dash import dcc, html
from dash.development.base_component import Component

from components.pages.workbench import fields
from components.server.channels import Channel, Request
from components.state.fields import Choice, Field, State
from components.state.fitting import SHIFTED
from components.state.selection import METHOD, MODEL, TRADEOFF, model_class
from components.ui.controls import control_id, dropdown, labelled, segments, switch, text_box
from components.ui.data_controls import (
    data_pickers,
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


def view(request: Request) -> dict[str, object]:
    state = request.state
    model, panel = model_class(state), whole_panel(state)
    method, reasons = suitable_methods(METHOD, state)
    options = option_controls(panel, state)
    if (chosen := ESTIMATORS.get(state.get(METHOD.key, ""))) and chosen.needs_tradeoff:
        options.insert(
            0, text_box(TRADEOFF, state, hint="From 0, likelihood first, to 1, curves first.")
        )
    return {
        "setup": [
            *data_pickers(request, with_euro=model.submodel is not None),
            *window_controls(panel, state),
            html.Div(
                [
                    dropdown(MODEL, state),
                    equations(model.sde),
                    html.P(model.usage, className="hint"),
                ]
            ),
            dropdown(method, state, unavailable=reasons),
            options_fold(state, *options, *_reasons(reasons)),
        ],
        "extras": [
            switch(SHIFTED, state, f"Makes the model {model().shifted_name}."),
            *_presets(model),
            fold("Simulation", *_simulation(model, state)),
        ],
        "densities-tools": _switcher(fields.DENSITY, model, state),
        "densities-pair": _switcher(fields.PAIR, model, state),
        "curves-tools": _switcher(fields.CURVES, model, state),
        "report-tools": segments(fields.REPORT, state),
        "objective-tools": _switcher(fields.SUBMODEL, model, state),
    }


def _reasons(reasons: dict[str, str]) -> list[Component]:
    entries = [
        html.Li([html.Strong(f"{method.title}. "), reasons.get(key, method.summary)])
        for key, method in METHODS.items()
    ]
    return [fold("The methods, and why some are greyed out", html.Ul(entries, className="notes"))]


def _presets(model: type[DeclaredModel]) -> list[Component]:
    if not model.presets:
        return []
    field = Field("preset", "Parameters from the papers")
    menu = dcc.Dropdown(
        {json.dumps(dict(values)): name for name, values in model.presets.items()},
        id=control_id(field.key, "changes"),
        placeholder="Choose a preset",
        searchable=False,
        clearable=False,
    )
    return [labelled(field, menu, "Moves the sliders, and leaves the fit as it is.")]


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
    dict.fromkeys(("setup", "extras", "densities-pair", *TOOLS), "children"),
    view,
    draws_controls=True,
)

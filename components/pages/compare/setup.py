"""The controls, which depend on the data and on the comparison that is shown."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.channels import Channel, Request
from components.controls import chips, dropdown, text_box
from components.data_controls import (
    data_pickers,
    option_controls,
    options_fold,
    whole_panel,
    window_controls,
)
from components.pages.compare import fields
from components.selection import METHOD, MODEL, STEP, select
from components.sources import EURO
from components.state import Choice, State
from components.widgets import fold, row
from engine import InputError
from engine.calibration.methods import default_method, why_not
from engine.calibration.sample import row_name
from engine.studies.candidates import LIMITS, usual_methods, usual_models
from engine.studies.forecasts_schedule import horizon_name, make_schedule
from engine.studies.stability import ROLLING, usual_split


def view(request: Request) -> dict[str, object]:
    state = request.state
    panel = whole_panel(state)
    own = {"models": _lineup, "stability": _stability, "forecasts": _forecasts}
    euro_picker = data_pickers(request, with_euro=True)[len(data_pickers(request, False)) :]
    has_euro = EURO in fields.with_data_named(state)
    return {
        "compare-setup": [
            *data_pickers(request, with_euro=False),
            fold("Euro data, for the convergence models", *euro_picker, is_open=has_euro),
            *window_controls(panel, state),
            *own[fields.PART.read(state)](state),
            options_fold(state, *option_controls(panel, state)),
            html.P(LIMITS, className="hint"),
        ]
    }


def _lineup(state: State) -> list[Component]:
    models, methods = fields.MODELS, fields.METHODS
    with suppress(InputError):
        chosen = select(state, with_euro=True)
        usual = usual_models(chosen.panel, chosen.euro)
        models = replace(models, default=tuple(Model.key for Model in usual))
        methods = replace(methods, default=tuple(usual_methods(chosen.panel)))
    return [chips(models, state), chips(methods, state)]


def _stability(state: State) -> list[Component]:
    method, by = Choice(METHOD.key, METHOD.label, fields.METHODS.options), fields.BY
    reasons = {}
    with suppress(InputError):
        chosen = select(state)
        data = chosen.model_class, chosen.panel, chosen.euro
        method = replace(method, default=default_method(*data))
        reasons = {key: reason for key in method.options if (reason := why_not(key, *data))}
        by = replace(
            by, default=ROLLING if fields.YEARS.key in state else usual_split(chosen.panel)
        )
    controls = [dropdown(MODEL, state), dropdown(method, state, unavailable=reasons)]
    controls.append(dropdown(by, state))
    if state.get(by.key, by.fallback) == ROLLING:
        controls.append(text_box(fields.YEARS, state, "auto"))
    return controls


def _forecasts(state: State) -> list[Component]:
    horizons, start = fields.HORIZONS, [text_box(fields.START, state, "halfway")]
    with suppress(InputError):
        chosen = select(state, with_euro=True)
        index = chosen.panel.rates.index
        dated = isinstance(index, pd.DatetimeIndex)
        first = fields.START.read(state) if dated else None
        usual = make_schedule(chosen.panel, chosen.euro, None, first, None, STEP.given(state))
        horizons = replace(horizons, default=tuple(map(horizon_name, usual.horizons)))
        start = [text_box(fields.START, state, row_name(index, usual.first))] if dated else []
    return [
        chips(horizons, state),
        row(*start, text_box(fields.REFIT, state, "three fits")),
        *_lineup(state),
        text_box(fields.SEED, state, hint="The bands are read from simulated paths."),
    ]


_WATCHED = ("data", "euro", "model", "from", "to", "short")
CHANNEL = Channel(
    "compare-setup",
    (*_WATCHED, fields.PART.key, fields.BY.key, fields.START.key),
    {"compare-setup": "children"},
    view,
    draws_controls=True,
)

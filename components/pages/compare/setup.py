"""The controls, which depend on the data and on the comparison that is shown."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.pages.compare import fields
from components.server.channels import Channel, Request
from components.state.fields import State
from components.state.selection import METHOD, STEP, select
from components.state.sources import EURO
from components.state.start import leading_methods
from components.ui.controls import chips, dropdown, text_box
from components.ui.data_controls import (
    method_menu,
    model_menu,
    option_controls,
    options_fold,
    slot_picker,
    suitable_methods,
    whole_panel,
)
from components.ui.date_controls import window_controls
from components.ui.widgets import fold, row
from engine import InputError
from engine.calibration.inputs.sample import row_name
from engine.studies.candidates import LIMITS, usual_methods, usual_models
from engine.studies.forecasts_schedule import horizon_name, make_schedule
from engine.studies.stability import ROLLING, usual_split


def view(request: Request) -> dict[str, object]:
    state = request.state
    panel = whole_panel(state)
    own = {"models": _lineup, "stability": _stability, "forecasts": _forecasts}
    has_euro = EURO in fields.with_data_named(state)
    euro = slot_picker(request, EURO, "Euro data")
    return {
        "compare-setup": [
            *slot_picker(request),
            fold("Euro data, for the convergence models", *euro, is_open=has_euro),
            *window_controls(panel, state),
            *own[fields.PART.read(state)](state),
            options_fold(state, *option_controls(panel, state, _methods(state))),
            html.P(LIMITS, className="hint"),
        ]
    }


def _methods(state: State) -> Sequence[str]:
    """Those that the comparison on show fits by."""
    with suppress(InputError):
        if fields.PART.read(state) == "stability":
            return [select(state).method(state)]
        return fields.METHODS.read(fields.with_lineup_named(state))
    return []


def _lineup(state: State) -> list[Component]:
    models, methods = fields.MODELS, fields.METHODS
    with suppress(InputError):
        chosen = select(state, with_euro=True)
        usual = usual_models(chosen.panel, chosen.euro)
        models = replace(models, default=tuple(Model.key for Model in usual))
        methods = replace(methods, default=leading_methods(state, usual_methods(chosen.panel)))
    return [chips(models, state), chips(methods, state)]


def _stability(state: State) -> list[Component]:
    method, reasons = suitable_methods(replace(METHOD, options=fields.METHODS.options), state)
    by = fields.BY
    with suppress(InputError):
        usual = ROLLING if fields.YEARS.key in state else usual_split(select(state).panel)
        by = replace(by, default=usual)
    controls = [model_menu(state), method_menu(method, state, reasons)]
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


_WATCHED = ("data", "euro", "model", "from", "to", "short", METHOD.key, fields.METHODS.key)
CHANNEL = Channel(
    "compare-setup",
    (*_WATCHED, fields.PART.key, fields.BY.key, fields.START.key),
    view,
    draws_controls=True,
)

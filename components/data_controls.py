"""The controls that choose the data, their window and a fit's options, for any page."""

from contextlib import suppress

import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.channels import Request
from components.controls import chips, dropdown, slider, text_box
from components.keys import OPTION_KEYS
from components.selection import (
    FROM,
    SIGMA_FROM,
    STEP,
    TO,
    WEIGHTS,
    readable,
    sources,
)
from components.sources import DOMESTIC, EURO
from components.state import Choice, Choices, Field, State
from components.uploader import data_picker, removal_button
from components.widgets import fold, row
from engine import InputError
from engine.calibration.sample import SVENSSON, choose_columns
from engine.data import RatePanel


def whole_panel(state: State) -> RatePanel | None:
    """None where the data cannot be read; the controls must be drawn all the same."""
    with suppress(InputError):
        return readable(sources(state)[0])
    return None


def data_pickers(request: Request, with_euro: bool) -> list[Component]:
    domestic, euro = sources(request.state)
    known = [*request.owned, domestic.id, *([euro.id] if euro else [])]
    parts = [
        data_picker(DOMESTIC, "Domestic data" if with_euro else "Data", domestic, known),
        *removal_button(domestic, request.owned),
    ]
    if with_euro:
        parts += [data_picker(EURO, "Euro data", euro, known), *removal_button(euro, request.owned)]
    return parts


def epoch_days(day: object) -> int:
    return int(pd.Timestamp(str(day)).to_datetime64().astype("datetime64[D]").astype(np.int64))


def window_controls(panel: RatePanel | None, state: State) -> list[Component]:
    if panel is None or not isinstance(panel.rates.index, pd.DatetimeIndex):
        return []
    first, last = (f"{day:%Y-%m-%d}" for day in panel.rates.index[[0, -1]])
    low, high = epoch_days(first), epoch_days(last)
    ends = [low, high]
    with suppress(InputError):
        ends = [epoch_days(FROM.read(state) or first), epoch_days(TO.read(state) or last)]
    track = slider(
        Field("window", "Window"),
        "window",
        ranged=True,
        min=low,
        max=max(high, low + 1),
        step=1,
        value=np.clip(ends, low, high).tolist(),
    )
    return [html.Div([row(text_box(FROM, state, first), text_box(TO, state, last)), track])]


def options_fold(state: State, *controls: Component) -> Component:
    """Open while an option is set: it carries over to other data, and must not do so unseen."""
    return fold(
        "Fit options", *controls, is_open=any(key in state for key in (*OPTION_KEYS, STEP.key))
    )


def option_controls(panel: RatePanel | None, state: State) -> list[Component]:
    parts = [row(dropdown(SIGMA_FROM, state), dropdown(WEIGHTS, state))]
    if panel is not None:
        labels = {str(label): str(label) for label in panel.rates.columns}
        choices = labels | ({SVENSSON: "Svensson curve's short end"} if len(labels) > 1 else {})
        short = Choice("short", "Short rate", choices, choose_columns(panel).short)
        parts.append(dropdown(short, state))
        if len(labels) > 1:
            usual = choose_columns(panel).tenors
            with suppress(InputError):
                usual = choose_columns(panel, state.get("short")).tenors
            parts.append(chips(Choices("tenors", "Tenors to fit", labels, usual), state))
    return [*parts, text_box(STEP, state, "follows the dates", "A fraction such as 1/252 works.")]

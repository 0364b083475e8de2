"""The controls that choose a window of dates, or one date in it."""

from contextlib import suppress

import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.state.fields import Day, Field, State
from components.state.selection import FROM, TO
from components.ui.controls import slider, text_box
from components.ui.widgets import row
from engine import InputError
from engine.data import RatePanel

DATE = Day("date", "Date")


def _epoch_days(day: object) -> int:
    return int(pd.Timestamp(str(day)).to_datetime64().astype("datetime64[D]").astype(np.int64))


def window_controls(panel: RatePanel | None, state: State) -> list[Component]:
    if panel is None or not isinstance(panel.rates.index, pd.DatetimeIndex):
        return []
    first, last = (f"{day:%Y-%m-%d}" for day in panel.rates.index[[0, -1]])
    low, high = _epoch_days(first), _epoch_days(last)
    ends = [low, high]
    with suppress(InputError):
        ends = [_epoch_days(FROM.read(state) or first), _epoch_days(TO.read(state) or last)]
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


def date_slider(dates: "pd.Index[int]", state: State, live: bool = False) -> list[Component]:
    """A `live` one reports while it is dragged."""
    if not isinstance(dates, pd.DatetimeIndex):
        return []
    first, last = _epoch_days(dates[0]), _epoch_days(dates[-1])
    day = last
    with suppress(InputError):  # the view of that date reports it
        day = min(max(_epoch_days(DATE.read(state) or dates[-1]), first), last)
    mode = "drag" if live else "mouseup"
    track = slider(DATE, "day", min=first, max=last, step=1, value=day, updatemode=mode)
    return [html.Span(DATE.label, className="label"), track]


def row_on(day: str | None, dates: "pd.Index[int]") -> int:
    """The last row that is not after `day`."""
    if day is None or not isinstance(dates, pd.DatetimeIndex):
        return len(dates) - 1
    return max(int(dates.searchsorted(pd.Timestamp(day), side="right")) - 1, 0)

"""The controls: the instrument's own terms and the Monte Carlo run."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from components.pages.price.fields import (
    INSTRUMENT,
    SAMPLING,
    STEPS_PER_YEAR,
    TENOR,
    in_years,
    terms,
)
from components.pages.price.requests import most_work
from components.server.channels import Channel, Request
from components.state.fields import State, subset
from components.ui.controls import also_setting, dropdown, text_box
from components.ui.widgets import caption, fold, row
from engine import InputError, Swaption
from engine.pricing.instruments.registry import INSTRUMENTS

CONVENTIONS = (
    "Times are year fractions from today, without calendars or day counts, and one curve both "
    "projects and discounts. Multiply an ACT/360 rate or strike, and its normal volatility, by "
    "365/360 first: 3.60% becomes 3.65%."
)
SIDE_BY_SIDE = {"call_from": "call_price", "put_from": "put_price", "frequency": "notional"}


def view(request: Request) -> dict[str, object]:
    state = request.state
    kind, controls = INSTRUMENTS[INSTRUMENT.read(state)], terms(state).controls(state)
    if kind is Swaption:
        del controls["expiry"], controls["maturity"]
        controls = {"exercise": controls["exercise"], **controls}
    for first, second in (SIDE_BY_SIDE | {"kind": "strike"}).items():
        if first in controls and second in controls:
            controls[first] = row(controls[first], controls.pop(second))
    steps_hint = "Only for a model whose paths cannot be drawn exactly."
    return {
        "price-instrument": dropdown(INSTRUMENT, state, kind.usage),
        "price-setup": [*controls.values(), caption(CONVENTIONS)],
        "price-sampling": fold(
            "Monte Carlo settings",
            row(*SAMPLING.controls(state).values()),
            text_box(STEPS_PER_YEAR, state, "auto", steps_hint),
            caption(f"This server allows paths × steps of up to {most_work():,}."),
        ),
    }


def dates_view(request: Request) -> dict[str, object]:
    is_swaption = INSTRUMENT.read(request.state) == Swaption.key
    return {"price-dates": [_swaption_dates(request.state)] if is_swaption else []}


def _swaption_dates(state: State) -> Component:
    """A link may give the swap's end instead of its length. A new expiry keeps the length."""
    form = terms(state)
    expiry = form.controls(state)["expiry"]
    if TENOR.key not in state:
        try:
            given = form.read(in_years(subset(state, map(form.key, ("expiry", "maturity")))))
        except InputError:  # the price reports it
            given = {}
        years = given.get("maturity", Swaption.maturity) - given.get("expiry", Swaption.expiry)
        length = {TENOR.key: f"{years if years > 0 else Swaption.maturity:.12g}"}
        expiry, state = also_setting(expiry, length), {**state, **length} if years > 0 else state
    hint = html.Div("“1y into 5y” is 1 and 5. Months are written 6m.", className="hint")
    into = text_box(replace(TENOR, label="Into a swap of"), state, "length")
    return html.Div([row(expiry, into), hint])


CHANNEL = Channel(
    "price-setup",
    (INSTRUMENT.key,),
    view,
    ("price-instrument", "price-setup", "price-sampling"),
    draws_controls=True,
)
DATES = Channel("price-dates", (INSTRUMENT.key, TENOR.key), dates_view, draws_controls=True)

"""Calibrates when the data or the options change, and moves the sliders to the fit."""

import json
from contextlib import suppress

from dash import html
from dash.development.base_component import Component

from components.pages.workbench import fields
from components.pages.workbench.sliders import slider_rows, slider_specs
from components.server.channels import Channel, OfferError, Request
from components.state.fields import State, subset
from components.state.fitting import SHIFTED, Current, current
from components.state.keys import FIT_KEYS
from components.state.selection import MODEL, held, sources
from components.state.sources import DOMESTIC, EURO
from components.ui.controls import action, attributes, problem_slot, slider, switch
from components.ui.data_warnings import damage, data_warnings
from components.ui.date_controls import date_slider
from components.ui.formats import number
from components.ui.offers import offers, other_model
from components.ui.widgets import notice
from engine import InputError
from engine.calibration.inference.scan import Scan
from engine.calibration.inputs.sample import span
from engine.data.words import counted, listed, quoted

SLOTS = (DOMESTIC, EURO)


def view(request: Request) -> dict[str, object]:
    state, shown = request.state, request.shown
    now = current(subset(state, FIT_KEYS))
    same_model = shown is not None and MODEL.read(shown) == MODEL.read(state)
    if now.failure is not None and now.refused:
        # A good fit stays on screen, unless it is another model's.
        if shown is not None and same_model and current(subset(shown, FIT_KEYS)).fit:
            raise _refusal(now, now.failure, state, shown)
        if shown is None and now.failure.argument in set(state) - {MODEL.key}:
            raise now.failure
    outputs: dict[str, object] = {
        "slider-specs": {"specs": slider_specs(now.model.base)},
        "fit-notice": [*data_warnings(now.selection), *_notices(now, state)],
        "curves-controls": _curve_controls(now, state),
        "sliders-head": _sliders_head(now),
    }
    if not same_model:
        outputs["sliders"] = slider_rows(now.model.base)
    if shown is None:
        outputs["densities-controls"] = _euler_slider(state)
    return outputs


def _refusal(now: Current, failure: InputError, state: State, shown: State) -> InputError:
    """New data are named above the panels, or the old fit would pass for theirs."""
    if now.selection is None or subset(state, SLOTS) == subset(shown, SLOTS):
        return failure
    chosen = now.selection
    titles = listed(
        quoted(each.title(), 80) for each in (chosen.source, chosen.euro_source) if each
    )
    causes = f"{damage(chosen.panel)} {failure}".lstrip()
    return OfferError(f"{titles} cannot be fitted. {causes}", None, other_model(now, state))


def _sliders_head(now: Current) -> list[Component]:
    text: list[str | Component] = ["No data: the sliders are the model."]
    if now.fit:
        dates = now.fit.history.index
        text = [f"Fitted to {counted(len(dates), 'date')}, ", html.Span(span(dates))]
    declared = now.model.base
    values = {MODEL.key: declared.key, SHIFTED.key: "", **declared.values()}
    pin = html.Button(
        "Pin",
        title="Keep this model as a faint overlay while you change another",
        **attributes(data_command="pin", data_values=json.dumps(values)),
    )
    return [html.Span(text, className="hint" if now.fit else "hint no-fit"), pin]


def _notices(now: Current, state: State) -> list[Component]:
    if now.refused:
        sentence = html.P(f"{now.model.base.title} cannot be fitted. {now.failure}")
        buttons = html.Div(offers(now, state), className="tools")
        return [notice([sentence, buttons], "warning refused stack")]
    if now.fit is None:
        euro = sources(state)[1] if now.model.base.submodel else None
        with suppress(InputError):
            if euro:
                title = quoted(euro.title(), 80)
                return [notice(f"{title} is the euro data. Drop the domestic file to fit both.")]
        return []
    holds, scans = held(state), (part.scan for part in (now.fit, now.fit.euro) if part)
    return [_held_notice(scan, holds[scan.key]) for scan in scans if scan.key in holds]


def _held_notice(scan: Scan, value: float) -> Component:
    release = action("Release it", {f"hold.{scan.key}": None}, "link")
    return notice(
        [f"{scan.symbol} is held at {number(value)}, and the rest is refitted. ", release]
    )


def _curve_controls(now: Current, state: State) -> list[Component]:
    if now.fit is None or now.fit.market is None:
        return []
    return [*date_slider(now.fit.market.index, state, live=True), switch(fields.TWO_STAGE, state)]


def _euler_slider(state: State) -> list[Component]:
    field = fields.EULER_STEPS
    try:
        steps = field.count(state)
    except InputError:
        steps = field.count({})
    track = slider(field, min=field.low, max=field.high, step=1, value=steps, updatemode="drag")
    return [html.Span(field.label, className="label"), track, problem_slot(field.key)]


CHANNEL = Channel(
    "fit",
    FIT_KEYS,
    view,
    [
        "slider-specs.data",
        "sliders",
        "sliders-head",
        "fit-notice",
        "curves-controls",
        "densities-controls",
    ],
    settles=True,
)

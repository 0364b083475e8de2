"""Calibrates when the data or the options change, and moves the sliders to the fit."""

from dash import html
from dash.development.base_component import Component

from components.pages.workbench import fields
from components.pages.workbench.sliders import slider_rows, slider_specs
from components.server.channels import Channel, Request
from components.state.fields import State, subset
from components.state.fitting import Current, current
from components.state.keys import FIT_KEYS
from components.state.selection import MODEL, held
from components.state.sources import DOMESTIC, EURO
from components.ui.controls import action, problem_slot, slider, switch
from components.ui.data_warnings import damage, data_warnings
from components.ui.date_controls import date_slider
from components.ui.formats import number
from components.ui.widgets import notice
from engine import InputError
from engine.data.words import listed, quoted

SLOTS = (DOMESTIC, EURO)


def view(request: Request) -> dict[str, object]:
    state, shown = request.state, request.shown
    now = current(subset(state, FIT_KEYS))
    same_model = shown is not None and MODEL.read(shown) == MODEL.read(state)
    if now.failure is not None:
        # A good fit stays on screen. But a newly chosen model is worth seeing even unfitted.
        if shown is not None and same_model and current(subset(shown, FIT_KEYS)).fit:
            raise _refusal(now, now.failure, state, shown)
        if shown is None and now.failure.argument in set(state) - {MODEL.key}:
            raise now.failure
    outputs: dict[str, object] = {
        "slider-specs": {"specs": slider_specs(now.model.base)},
        "fit-notice": [*data_warnings(now.selection), *_notices(now, state)],
        "curves-controls": _curve_controls(now, state),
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
    return InputError(f"{titles} cannot be fitted. {causes}")


def _notices(now: Current, state: State) -> list[Component]:
    if now.fit is None:
        sentence = f"Not calibrated. {now.failure} The sliders start from the model's defaults."
        return [notice(sentence, "warning")]
    holds = held(state)
    return [
        notice(
            [
                f"{scan.symbol} is held at {number(holds[scan.key])}, and the rest is refitted. ",
                action("Release it", {f"hold.{scan.key}": None}, "link"),
            ]
        )
        for scan in (part.scan for part in (now.fit, now.fit.euro) if part)
        if scan.key in holds
    ]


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
    {
        "slider-specs": "data",
        "sliders": "children",
        "fit-notice": "children",
        "curves-controls": "children",
        "densities-controls": "children",
    },
    view,
    settles=True,
)

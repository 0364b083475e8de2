"""A slider, a number box and a lock for each parameter. assets/sliders.js keeps them in step."""

import math
from typing import Any

from dash import dcc, html, stringify_id
from dash.development.base_component import Component

from components.ui.controls import attributes, control_id, problem_slot, text_input
from components.ui.widgets import symbol_with
from engine.models.base import DeclaredModel
from engine.models.parameters import Parameter, Role


def slider_specs(model: DeclaredModel) -> dict[str, dict[str, object]]:
    """What the browser needs to place, widen and check each slider. Ranges are as shown."""
    return {
        p.name: {
            "fitted": getattr(model, p.name),
            "scale": p.unit.scale,
            "unit": p.unit.label,
            **_range(p),
            "spacing": _spacing(p),
            "low": p.domain.low if math.isfinite(p.domain.low) else None,
            "high": p.domain.high if math.isfinite(p.domain.high) else None,
            "excludesLow": p.domain.excludes_low,
            "rule": f"{p.symbol}, the {p.meaning}, must be {p.domain.rule}.",
            "lockable": p.role is not Role.STATE,
        }
        for p in model.parameters()
    }


def _range(parameter: Parameter) -> dict[str, Any]:
    low, high = (round(end * parameter.unit.scale, 12) for end in parameter.slider)
    return {"min": low, "max": high, "step": 10.0 ** math.floor(math.log10((high - low) / 200))}


def _spacing(parameter: Parameter) -> str:
    """How its frames are spread (assets/frames.js): closest where the panels change fastest."""
    domain = parameter.domain
    if math.isfinite(domain.high - domain.low):
        return "ends"
    return "zero" if domain.low == 0 or parameter.role is Role.SPEED else "even"


def slider_rows(model: DeclaredModel) -> list[Component]:
    return [_row(parameter) for parameter in model.parameters()]


def _row(parameter: Parameter) -> Component:
    name, label = parameter.name, f"{parameter.symbol}, {parameter.meaning}"
    box_id = control_id(name, "box")
    title = symbol_with(parameter.symbol, parameter.meaning)
    lock = dcc.Checklist({"1": f"Hold {label} in the fit"}, [], id=control_id(name, "lock"))
    return html.Div(
        [
            html.Label(title, htmlFor=stringify_id(box_id), title=label),
            text_input("", id=box_id),
            html.Span(parameter.unit.label, className="unit"),
            # The browser puts a plain range input here, as a Dash slider halves the frame rate.
            html.Div(className="track", **attributes(data_label=label)),
            html.Div(
                None if parameter.role is Role.STATE else lock,
                className="lock",
                title="Hold this value while the rest are fitted",
                **attributes(data_label=f"Lock {label}"),
            ),
            problem_slot(name),
        ],
        className="parameter",
        **attributes(data_key=name),
    )

"""The fit report's tables."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.pages.workbench.trust import ErrorBars
from components.ui.formats import MISSING, interval, number, with_unit
from components.ui.widgets import Content, symbol_with, table
from engine.calibration.fit import Fit
from engine.models.base import DeclaredModel
from engine.models.parameters import Parameter, Quantity, Role


def values_of(model: DeclaredModel) -> list[Quantity]:
    return [
        Quantity(p.symbol, p.meaning, getattr(model, p.name), p.unit) for p in model.parameters()
    ]


def quantities_table(label: str, quantities: Sequence[Quantity]) -> Component:
    rows = [
        (symbol_with(q.symbol, with_unit(q.meaning, q.unit)), number(q.value * q.unit.scale))
        for q in quantities
    ]
    return table(label, [label, "Value"], rows)


def estimates_table(fit: Fit, errors: ErrorBars | None, bias: ErrorBars | None) -> Component:
    """`errors` is None while they are being computed, and `bias` unless it was asked for."""
    rows: list[Sequence[Content]] = []
    for p in fit.model.parameters():
        scale = p.unit.scale
        title = symbol_with(p.symbol, with_unit(p.meaning, p.unit))
        spread = [MISSING, _why_no_error(p, fit, errors)]
        if errors and p.name in errors.values:
            spread = [number(scale * errors.values[p.name], 2), _interval(errors, p)]
        rows.append([title, number(scale * getattr(fit.model, p.name)), *spread])
        if bias and p.name in bias.values:
            name = symbol_with(p.symbol, "corrected for bias")
            rows.append([name, number(scale * bias.values[p.name]), MISSING, _interval(bias, p)])
    is_mixed = any(p.role is Role.PRICING_SPEED for p in fit.model.parameters())
    first = "Parameter" if is_mixed else "Real-world measure"
    return table("Estimates", [first, "Estimate", "Std. error", "95% interval"], rows)


def _interval(found: ErrorBars, parameter: Parameter) -> str:
    if parameter.name not in found.intervals:
        return MISSING
    return interval(*(parameter.unit.scale * end for end in found.intervals[parameter.name]))


def _why_no_error(parameter: Parameter, fit: Fit, errors: ErrorBars | None) -> str:
    if parameter.role is Role.STATE:
        return "the last date's"
    if parameter.name in fit.held:
        return "held"
    if errors is None:
        return "not yet computed"
    return "not identified" if parameter.name in errors.unidentified else "not estimated"

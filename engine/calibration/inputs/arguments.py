"""Check the user's arguments and data, and state the problem of each leg."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from engine.calibration.estimators import registry as m
from engine.calibration.inputs.sample import (
    FEWEST_DATES,
    SVENSSON,
    Columns,
    Sample,
    choose_columns,
    on_common_dates,
    require_dates,
    row_name,
    take_sample,
)
from engine.calibration.parameters.roles import (
    ModelClass,
    declared,
    factor_names,
    has_common_level,
    own_parameters,
    parameters,
    scan_key,
)
from engine.data.panel import RatePanel
from engine.data.words import counted, listed
from engine.errors import InputError
from engine.models.parameters import Role

# A model whose factors are never negative can still pass near a few negative quotes.
MOST_NEGATIVE_SHARE = 0.01


@dataclass(frozen=True)
class Legs:
    """The sample of each leg, and notes on how they were taken."""

    own: Sample
    euro: Sample | None
    notes: tuple[str, ...]


def checked_hold(Model: ModelClass, hold: Mapping[str, float] | None) -> dict[str, float]:
    fields = {p.name: p for p in parameters(Model)}
    speeds = {scan_key(Model): factor_names(Model)[0].speed}
    if Model.submodel is not None:
        speeds["beta"] = factor_names(Model)[1].speed
    if not isinstance(hold, Mapping | None):
        raise InputError("hold must map names to values, such as {'theta': 0.03}.", "hold")
    checked = {}
    for name, value in (hold or {}).items():
        if name in fields:
            checked[name] = fields[name].checked(value)
            if fields[name].role is Role.VOLATILITY and value == 0:
                raise InputError(
                    f"{fields[name].symbol} cannot be held at 0: without volatility there is no "
                    "likelihood and no price of risk. Hold it at a small value.",
                    name,
                )
        elif name not in speeds:
            raise InputError(
                f"{Model.title} has no parameter {name!r} to hold. Choose from "
                f"{listed([*fields, *speeds], most=20)}.",
                "hold",
                [*fields, *speeds],
            )
        elif isinstance(value, Real) and math.isfinite(value):
            checked[name] = float(value)
        else:
            raise InputError(f"{name} = {value!r} cannot be held. Give a finite number.", "hold")
    for key, speed in speeds.items():
        if key in checked and speed in checked:
            raise InputError(
                f"{key} and {speed} set the same slope. Hold only one of them.", "hold"
            )
    return checked


def conventions(Model: ModelClass, method: str) -> dict[str, str]:
    """The parameters that a method sets to 0 unless they are held, each with the reason."""
    reasons = {}
    first, *others = factor_names(Model)
    for p in own_parameters(Model):
        if p.role is Role.RISK and method in m.FROM_HISTORY:
            reasons[p.name] = f"A history alone says nothing about {p.symbol}, so it is set to 0."
        elif p.role is Role.CORRELATION and Model.submodel is not None:
            reasons[p.name] = f"{p.symbol} is set to 0, as the legs are fitted one after the other."
        elif p.name == first.speed and method == m.HJM_CONSTANT:
            reasons[p.name] = f"{p.symbol} is 0 in the model with constant volatility."
        elif others and p.name == others[0].level and has_common_level(Model):
            reasons[p.name] = f"Only the sum of the levels can be told, so {p.symbol} is set to 0."
    return reasons


def take_legs(
    Model: ModelClass,
    panel: RatePanel,
    euro: RatePanel | None,
    method: str,
    asked: tuple[str | None, Sequence[str] | None],
    dt: float | None,
    weights: str,
) -> Legs:
    panels, notes = [panel], []
    if euro is not None:
        panels = list(on_common_dates(panel, euro))
        if lost := len(panel.rates) - len(panels[0].rates):
            notes.append(f"The fit leaves out {counted(lost, 'domestic date')} with no euro rates.")
    require_dates(len(panels[0].rates))
    columns = [choose_columns(panels[0], *asked)]
    if euro is not None:
        columns.append(_euro_columns(panels[0], panels[1], columns[0]))
    needs_short = bool(Model.observed) and method != m.KALMAN
    fewest_quotes = 1 if method == m.KALMAN else len(Model.state_parameters()) - len(Model.observed)
    samples, usable = [], np.ones(len(panels[0].rates), dtype=bool)
    for each, chosen in zip(panels, columns, strict=True):
        if reason := m.why_not_for_tenors(method, Model, len(chosen.tenors)):
            raise InputError(reason, "method")
        sample, remarks = take_sample(each, chosen, dt, weights, needs_short)
        samples.append(replace(sample, on_prices=method in m.ON_PRICES))
        notes += remarks
        usable &= ~np.isnan(sample.observed).any(axis=1)
        if fewest_quotes:
            usable &= sample.seen.sum(axis=1) >= fewest_quotes
    if lost := len(usable) - int(np.count_nonzero(usable)):
        require_dates(len(usable) - lost)
        samples = [sample.take(usable) for sample in samples]
        notes.append(
            f"The rates that the fit needs are missing on {lost:,} of {len(usable):,} dates. "
            "Each gap in the history counts as one longer step."
        )
    own = replace(samples[0], observed=np.hstack([sample.observed for sample in samples]))
    return Legs(own, samples[1] if euro is not None else None, tuple(dict.fromkeys(notes)))


def _euro_columns(panel: RatePanel, euro: RatePanel, chosen: Columns) -> Columns:
    """The user's own choices carry over to the euro panel as far as it has those tenors."""
    short = None
    if chosen.short != choose_columns(panel).short:
        short = (
            SVENSSON
            if chosen.short == SVENSSON
            else next(iter(_held_by(euro, [chosen.short])), None)
        )
    if chosen.tenors == choose_columns(panel, chosen.short).tenors:
        return choose_columns(euro, short)
    return choose_columns(euro, short, _held_by(euro, chosen.tenors) or None)


def _held_by(panel: RatePanel, tenors: Sequence[str]) -> list[str]:
    labels: list[str] = []
    for tenor in tenors:
        try:
            labels += choose_columns(panel, tenors=[tenor]).tenors
        except InputError:
            continue
    return labels


def require_usable(
    Model: ModelClass, sample: Sample, method: str, fixed: Mapping[str, float]
) -> None:
    free = [p for p in own_parameters(Model) if p.name not in fixed and p.role is not Role.RISK]
    require_dates(len(sample), max(FEWEST_DATES, len(free) + 1))
    if method not in m.FROM_HISTORY and not sample.cells:
        raise InputError(
            "No date has both a short rate and a curve. Choose another short rate or window.",
            "short",
        )
    rates = sample.observed[:, :1] if sample.observed.size else sample.market
    if not np.nansum(np.abs(np.diff(rates[:-1], axis=0))) > 1e-12:
        raise InputError(
            "The rates are constant over these dates, so they show no volatility or mean "
            "reversion. Choose another tenor or a longer window.",
            "short",
        )
    elasticity = factor_names(Model)[0].elasticity
    if Model().dynamics.floors[0, 0] < 0 or fixed.get(elasticity) == 0:
        return
    remedy = "Use a Gaussian model such as Vasicek, or a window with positive rates"
    if elasticity:
        remedy += f", or hold {declared(Model)[elasticity].symbol} at 0"
    wrong = rates <= 0 if sample.observed.size else rates < 0
    if wrong.mean() > (0 if sample.observed.size else MOST_NEGATIVE_SHARE):
        dates = wrong.any(axis=1)
        raise InputError(
            f"{Model.title} needs positive rates, but the data are negative or zero on "
            f"{counted(int(dates.sum()), 'date')}, first on "
            f"{row_name(sample.index, int(dates.argmax()))}. {remedy}.",
            "model",
        )

"""Check the user's arguments and data, and take samples that they ask for."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from engine.calibration.inputs.sample import (
    FEWEST_DATES,
    SVENSSON,
    WEEK,
    Columns,
    Sample,
    choose_columns,
    covering_short,
    on_common_dates,
    require_dates,
    row_name,
    span,
    take_sample,
)
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map, parameters
from engine.calibration.problem import Problem
from engine.data.panel import RatePanel
from engine.data.words import counted, listed
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.parameters import Role

if TYPE_CHECKING:
    from engine.calibration.estimators.base import Estimator

# A model whose factors are never negative can still pass near a few negative quotes.
MOST_NEGATIVE_SHARE = 0.01


INSTANTANEOUS, YIELD = READINGS = ("instantaneous", "yield")


class Asked(NamedTuple):
    """The keywords of `calibrate` that decide the sample."""

    short: str | None
    short_as: str | None
    tenors: Sequence[str] | None
    dt: float | None
    weights: str


def require_model_class(Model: object, argument: str = "Model") -> None:
    if not (isinstance(Model, type) and issubclass(Model, DeclaredModel)):
        raise InputError("Give a model class, such as engine.Vasicek, without brackets.", argument)


def require_panels(panel: object, euro: object) -> None:
    for argument, value in (("panel", panel), ("euro", panel if euro is None else euro)):
        if not isinstance(value, RatePanel):
            raise InputError(f"{argument} must be a panel from engine.read_rates.", argument)


def why_not_without_euro(Model: ModelClass, euro: RatePanel | None) -> str | None:
    if Model.submodel and euro is None:
        return f"{Model.title} needs the euro area's rates as well. Add a euro file."
    return None


def checked_hold(Model: ModelClass, hold: Mapping[str, float] | None) -> dict[str, float]:
    fields, roles = {p.name: p for p in parameters(Model)}, parameter_map(Model)
    speeds = {roles.slope.key: roles.slope.speed} if roles.slope.speed else {}
    if Model.submodel:
        speeds[parameter_map(Model.submodel.Model).slope.key] = roles.factors[-1].speed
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


def take_samples(
    Model: ModelClass,
    panel: RatePanel,
    euro: RatePanel | None,
    method: "Estimator",
    asked: Asked,
) -> tuple["Estimator", Sample, Sample | None, tuple[str, ...]]:
    """The method as it suits the data, the model's sample, its sub-model's, and notes on them."""
    panels, notes = [panel], []
    if euro is not None:
        panels = list(on_common_dates(panel, euro))
        if lost := len(panel.rates) - len(panels[0].rates):
            notes.append(f"The fit leaves out {counted(lost, 'domestic date')} with no euro rates.")
    require_dates(len(panels[0].rates))
    short = asked.short or usual_short(panels[0], Model, method)
    columns = [choose_columns(panels[0], short, asked.tenors)]
    if euro is not None:
        usual = usual_short(panels[1], Model, method)
        columns.append(_euro_columns(panels[0], panels[1], columns[0], usual))
    method = method.with_tenors(Model, min(len(each.tenors) for each in columns))
    needs_short = bool(Model.observed) and not method.filters
    fewest_quotes = 1 if method.filters else parameter_map(Model).hidden
    samples, usable = [], np.ones(len(panels[0].rates), dtype=bool)
    for each, chosen in zip(panels, columns, strict=True):
        if reason := method.why_not_for_tenors(Model, len(chosen.tenors)):
            raise InputError(reason, "method")
        sample, remarks = take_sample(each, chosen, asked.dt, asked.weights, needs_short)
        tau, reading = _read_tau(sample, method, asked.short_as) if needs_short else (0.0, [])
        samples.append(replace(sample, on_prices=method.on_prices, read_tau=tau))
        notes += [*remarks, *reading]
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
    if needs_short and asked.short is None:
        notes += _window_notes(panels[0], columns[0].short)
    return method, own, samples[1] if euro is not None else None, tuple(dict.fromkeys(notes))


def usual_short(panel: RatePanel, Model: ModelClass, method: "Estimator") -> str:
    covers = method.shrinks_drift and Model.observed  # the drift needs all the history there is
    return covering_short(panel) if covers else choose_columns(panel).short


def _window_notes(panel: RatePanel, short: str) -> list[str]:
    usual = choose_columns(panel).short
    if (covering := short if short != usual else covering_short(panel)) == usual:
        return []
    lacking = f"{usual} is quoted only from {span(panel.rates[usual].dropna().index)}"
    if short == covering:
        return [f"The short rate is taken from {covering}, since {lacking}."]
    return [f"{lacking}. To use the whole window, choose {covering} as the short rate."]


def _read_tau(sample: Sample, method: "Estimator", short_as: str | None) -> tuple[float, list[str]]:
    """The maturity at which the short column is read, and a note where that is not plain."""
    tau, is_long = sample.short_tau, sample.short_tau > WEEK + 1e-9
    if short_as == YIELD and not tau >= 0:
        raise InputError(
            f"The maturity of {sample.short!r} is not known, so it cannot be read as a yield. Name "
            "its tenor, or read it as instantaneous.",
            "short_as",
        )
    # Without curves there is no price of risk, on which a yield depends.
    if short_as == YIELD or (short_as is None and is_long and method.uses_curves):
        return tau, [f"The {sample.short} quote is a yield, and the short rate is solved from it."]
    taken = f"The {sample.short} yield is taken as the instantaneous short rate."
    return 0.0, [taken] * is_long


def _euro_columns(panel: RatePanel, euro: RatePanel, chosen: Columns, usual: str) -> Columns:
    """The user's own choices carry over to the euro panel as far as it has those tenors."""
    short = chosen.short
    if short == choose_columns(panel).short:
        short = usual
    elif short != SVENSSON:
        short = next(iter(_held_by(euro, [short])), usual)
    if chosen.tenors == choose_columns(panel, chosen.short).tenors:
        return choose_columns(euro, short)
    return choose_columns(euro, short, _held_by(euro, chosen.tenors) or None)


def _held_by(panel: RatePanel, tenors: Sequence[str]) -> list[str]:
    labels: list[str] = []
    for tenor in tenors:
        with suppress(InputError):
            labels += choose_columns(panel, tenors=[tenor]).tenors
    return labels


def require_usable(problem: Problem) -> None:
    Model, sample, fixed = problem.Model, problem.sample, problem.fixed
    free = set(problem.free) - set(problem.free_with_role(Role.RISK))
    require_dates(len(sample), max(FEWEST_DATES, len(free) + 1))
    if problem.method.uses_curves and not sample.cells:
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
    elasticity = problem.roles.factors[0].elasticity
    dynamics = Model().dynamics
    if not dynamics.rate_is_floored or dynamics.offset or fixed.get(elasticity) == 0:
        return
    remedy = "Use a Gaussian model such as Vasicek, or a window with positive rates"
    if elasticity:
        remedy += f", or hold {problem.roles.fields[elasticity].symbol} at 0"
    wrong = rates <= 0 if sample.observed.size else rates < 0
    if wrong.mean() > (0 if sample.observed.size else MOST_NEGATIVE_SHARE):
        dates = wrong.any(axis=1)
        raise InputError(
            f"{Model.title} needs positive rates, but the data are negative or zero on "
            f"{counted(int(dates.sum()), 'date')}, first on "
            f"{row_name(sample.index, int(dates.argmax()))}. {remedy}.",
            "model",
        )

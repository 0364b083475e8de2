"""`calibrate` and `estimate`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.calibration.estimators import registry as m
from engine.calibration.fit import Fit
from engine.calibration.inference.notes import remarks, thinning
from engine.calibration.inputs.arguments import checked_hold, conventions, require_usable, take_legs
from engine.calibration.inputs.problem import MOST_SEARCHED, Problem
from engine.calibration.inputs.sample import SVENSSON, Sample
from engine.calibration.objectives.evaluation import evaluate
from engine.calibration.parameters.roles import ModelClass, factor_names, in_own_symbols
from engine.calibration.solver import solve
from engine.data.numeric import as_numbers
from engine.data.panel import RatePanel
from engine.errors import InputError, require_choice
from engine.models.base import DeclaredModel
from engine.progress import Progress, quietly

WEIGHTS = ("equal", "tau2")
SIGMA_SOURCES = ("curves", "history")
EURO_LEG = "Euro leg: "


def calibrate(
    Model: ModelClass,
    panel: RatePanel,
    *,
    euro: RatePanel | None = None,
    method: str = m.CURVE_FIRST,
    short: str | None = None,
    tenors: Sequence[str] | None = None,
    dt: float | None = None,
    weights: str = "equal",
    sigma_from: str = "curves",
    hold: Mapping[str, float] | None = None,
    tradeoff: float | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Fit a model class, such as `engine.Vasicek`, to a panel of rates.

    `short` is the tenor that stands for the short rate, or "svensson"; `tenors` are those whose
    yields are fitted, with "equal" or "tau2" `weights`. `sigma_from` is "curves" or "history".
    `hold` fixes parameters, or the scan's key, by name. A convergence model needs the `euro`
    panel. `tradeoff` places method "frontier" between likelihood-first (0) and curve-first (1).
    `progress(fraction, text)` is called now and then. docs/calibration.md lists the methods.
    """
    _require_arguments(Model, panel, euro, method, tradeoff)
    require_choice("weights", weights, WEIGHTS)
    require_choice("sigma_from", sigma_from, SIGMA_SOURCES)
    held = checked_hold(Model, hold)
    report = progress or quietly
    euro = euro if Model.submodel else None
    legs = take_legs(Model, panel, euro, method, (short, tenors), dt, weights)
    problem = Problem(Model, legs.own, method, sigma_from, held, {}, tradeoff or 0.0, legs.euro)
    if legs.euro is None:
        return _fit_leg(problem, weights, legs.notes, None, report)
    euro_fit = _fit_euro(
        problem, legs.euro, weights, lambda done, text: report(done / 2, EURO_LEG + text)
    )
    its = euro_fit.model.values()
    problem = replace(
        problem.without("beta", *Model.submodel_fields()),
        given={ours: its[theirs] for ours, theirs in Model.submodel_fields().items()},
    )
    fit = _fit_leg(
        problem, weights, legs.notes, euro_fit, lambda done, text: report((1 + done) / 2, text)
    )
    euro_notes = [
        EURO_LEG + in_own_symbols(note, Model) for note in euro_fit.notes if note not in fit.notes
    ]
    options = {**fit.options, "hold": dict(held)}
    return replace(fit, notes=(*fit.notes, *euro_notes), held=held, options=options)


def estimate(
    Model: ModelClass,
    series: "pd.Series[float] | ArrayLike | RatePanel",
    *,
    dt: float | None = None,
    method: str = m.MLE,
    hold: Mapping[str, float] | None = None,
) -> Fit:
    """Fit a one-factor model to a history of short rates, as decimals, `dt` years apart.

    `method` is "mle", or for Vasicek also "ols" or "moments". NaN makes a longer step. With dates
    as the index, `dt` follows from them. Of a panel, the short rate's column is taken.
    """
    require_choice("method", method, m.FROM_HISTORY)
    panel = series if isinstance(series, RatePanel) else _as_panel(series)
    return calibrate(Model, panel, method=method, tenors=(), dt=dt, hold=hold)


def _as_panel(series: "pd.Series[float] | ArrayLike") -> RatePanel:
    values = as_numbers(series, "series")
    if values.ndim == 0 or values.size != len(values):
        raise InputError("series must be one column of rates. Choose a column.", "series")
    index = series.index if isinstance(series, pd.Series | pd.DataFrame) else None
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index is not None and index.inferred_type == "date":
        index = pd.DatetimeIndex(index)
    name = series.name if isinstance(series, pd.Series) else None
    if not isinstance(name, str) or name == SVENSSON:
        name = "short"
    return RatePanel(pd.DataFrame({name: values.ravel()}, index), np.array([np.nan]))


def _require_arguments(
    Model: object, panel: object, euro: RatePanel | None, method: str, tradeoff: object
) -> None:
    if not (isinstance(Model, type) and issubclass(Model, DeclaredModel)):
        raise InputError("Give a model class, such as engine.Vasicek, without brackets.", "Model")
    for argument, value in (("panel", panel), ("euro", panel if euro is None else euro)):
        if not isinstance(value, RatePanel):
            raise InputError(f"{argument} must be a panel from engine.read_rates.", argument)
    if reason := m.why_not_for_model(method, Model):
        raise InputError(reason, "method")
    if reason := m.why_not_for_euro(Model, euro):
        raise InputError(reason, "euro")
    within = isinstance(tradeoff, Real) and 0 <= float(tradeoff) <= 1
    if not (within if method == m.FRONTIER else tradeoff is None):
        raise InputError(
            "tradeoff goes with method 'frontier', and is a number from 0 (likelihood-first) to "
            "1 (curve-first).",
            "tradeoff",
        )


def _fit_euro(problem: Problem, sample: Sample, weights: str, progress: Progress) -> Fit:
    Model = problem.Model
    assert Model.submodel is not None
    names = {**Model.submodel_fields(), "beta": "beta"}
    hold = {names[name]: value for name, value in problem.hold.items() if name in names}
    leg = replace(problem, Model=Model.submodel.Model, sample=sample, hold=hold, euro_sample=None)
    try:
        return _fit_leg(leg, weights, (), None, progress)
    except InputError as error:
        raise InputError(EURO_LEG + str(error), "euro") from None


def _fit_leg(
    problem: Problem, weights: str, notes: Sequence[str], euro: Fit | None, progress: Progress
) -> Fit:
    Model, sample = problem.Model, problem.sample
    zeros = dict.fromkeys(conventions(Model, problem.method), 0.0)
    if factor_names(Model)[0].level in problem.hold:
        zeros.pop(factor_names(Model)[-1].level, None)  # a held first level settles the second
    problem = replace(problem, given={**zeros, **problem.given})
    require_usable(Model, sample, problem.method, problem.fixed)
    if len(sample) > MOST_SEARCHED and (note := thinning(problem)):
        notes = (*notes, note)
        if problem.method == m.KALMAN:
            problem = problem.thinned(MOST_SEARCHED)
    solution = solve(problem, progress=progress)
    result = evaluate(problem, solution, solution.model)
    if not (np.isfinite(result.score) and np.isfinite(result.states[-1]).all()):
        raise InputError(
            f"The fit failed: {Model.title} has no finite prices or likelihood at the best point "
            "found. Release a held value, or try another method, model or window.",
            "method",
        )
    with np.errstate(all="ignore"):
        notes = (*notes, *remarks(problem, solution, result.rmse))
    options: dict[str, object] = {
        "method": problem.method,
        "short": sample.short,
        "tenors": list(sample.labels),
        "dt": sample.dt,
        "weights": weights,
        "sigma_from": problem.sigma_from,
        "hold": dict(problem.hold),
    }
    if problem.method == m.FRONTIER:
        options["tradeoff"] = problem.tradeoff
    progress(1.0, "Done")
    model = solution.model.with_state(result.states[-1])
    return Fit(model, notes, dict(problem.hold), options, euro, problem, solution, result)

"""`calibrate` and `estimate`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.calibration.curve_fit import CurveFit, fit_curve
from engine.calibration.estimators.base import Estimator
from engine.calibration.estimators.registry import ESTIMATORS, estimator
from engine.calibration.fit import EURO, Fit, in_own_symbols
from engine.calibration.inference.notes import remarks
from engine.calibration.inputs import arguments
from engine.calibration.inputs.sample import SVENSSON, Sample
from engine.calibration.objectives.evaluation import evaluate
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map
from engine.calibration.problem import Problem
from engine.curves.base import YieldCurve
from engine.data.numeric import as_numbers
from engine.data.panel import RatePanel
from engine.errors import InputError, require_choice
from engine.models.base import SubModel
from engine.models.vasicek import Vasicek
from engine.progress import Progress, quietly

WEIGHTS = ("equal", "tau2")
SIGMA_SOURCES = ("curves", "history")


@overload
def calibrate(Model: ModelClass, panel: RatePanel, **options: Any) -> Fit: ...
@overload
def calibrate(Model: ModelClass, panel: YieldCurve, **options: Any) -> CurveFit: ...
def calibrate(  # type: ignore[misc]
    Model: ModelClass,
    panel: RatePanel | YieldCurve,
    *,
    euro: RatePanel | None = None,
    method: str = "curve-first",
    short: str | None = None,
    short_as: str | None = None,
    tenors: Sequence[str] | None = None,
    dt: float | None = None,
    weights: str = "equal",
    sigma_from: str = "curves",
    hold: Mapping[str, float] | None = None,
    tradeoff: float | None = None,
    progress: Progress | None = None,
) -> Fit | CurveFit:
    """Fit a model to a panel of yield curves, or to one day's curve.

    Parameters
    ----------
    Model : class
        A model's class, such as `engine.Vasicek`.
    panel : RatePanel or curve
        Rates as decimals, from `read_rates` or `load_example`. A curve, as from `zero_curve` or
        `read_curve`, gives the risk-neutral parameters and the state of that day, by least squares
        at its quotes' maturities. Of the options, only `weights` and `hold` then play a part.
    euro : RatePanel, optional
        The euro area's rates, which a convergence model needs. Others ignore it.
    method : str
        "recommended" is the one to rely on. The papers' methods are "curve-first" (the default),
        "likelihood-first", "frontier", "kalman", "prices", "prices-risk", "hjm-constant",
        "hjm-exponential", and on the history alone "mle", "ols" and "moments".
    short : str, optional
        The tenor that gives the short rate, by default 1W or else the shortest; "recommended"
        takes one that covers the window. "svensson" reads each date's Svensson curve at one day.
    short_as : {"yield", "instantaneous"}, optional
        Whether the short rate is solved from that quote, or is the quote itself. By default a
        tenor of over a week is a yield, where curves are fitted.
    tenors : sequence of str, optional
        The tenors to fit, by default the others of a month and longer.
    dt : float, optional
        Years from one row to the next. By default it follows the dates.
    weights : {"equal", "tau2"}
        The weight of a squared yield error: 1, or its maturity squared.
    sigma_from : {"curves", "history"}
        Where "curve-first" and "prices" take the volatility from.
    hold : dict, optional
        Parameters to hold, by name. "beta" holds the slope of the risk-neutral drift, and "delta"
        a domestic rate's pull to the euro rate.
    tradeoff : float, optional
        For "frontier" alone: from 0 (likelihood-first) to 1 (curve-first).
    progress : callable, optional
        Called now and then with the fraction done and a few words.

    Returns
    -------
    Fit
        `model` is the fitted model on the last date, `rmse` the error of its yields, and `stderr`
        and `intervals` say how far each estimate can be trusted. `verdict` grades it for curves,
        prices and forecasts, `forecast(t)` looks ahead, and `summary()` shows it all.

    Raises
    ------
    InputError
        If the method does not suit the model or the data, or finds no fit.

    Examples
    --------
    >>> import engine
    >>> panel = engine.load_example().between("1967", "1976")
    >>> fit = engine.calibrate(engine.Vasicek, panel, method="recommended")
    >>> round(fit.model.kappa, 1), round(fit.rmse, 3)
    (0.6, 0.005)
    """
    arguments.require_model_class(Model)
    chosen = estimator(method)
    require_choice("weights", weights, WEIGHTS)
    if isinstance(panel, YieldCurve):
        return fit_curve(Model, panel, chosen, weights, hold)
    arguments.require_panels(panel, euro)
    _require_suitable(chosen, Model, euro, tradeoff)
    require_choice("sigma_from", sigma_from, SIGMA_SOURCES)
    if short_as is not None:
        require_choice("short_as", short_as, arguments.READINGS)
    asked = arguments.Asked(short, short_as, tenors, dt, weights)
    held, report = arguments.checked_hold(Model, hold), progress or quietly
    chosen, sample, subsample, notes = arguments.take_samples(
        Model, panel, euro if Model.submodel else None, chosen, asked
    )
    problem = Problem(Model, sample, chosen, sigma_from, held, {}, tradeoff or 0.0, subsample)
    if Model.submodel and subsample:
        return _fit_in_turn(problem, Model.submodel, subsample, asked, notes, report)
    return _fit(problem, asked, notes, report)


def estimate(
    Model: ModelClass,
    series: "pd.Series[float] | ArrayLike | RatePanel",
    *,
    dt: float | None = None,
    method: str = "mle",
    hold: Mapping[str, float] | None = None,
) -> Fit:
    """Fit a one-factor model to a history of short rates.

    Parameters
    ----------
    Model : class
        A model's class, such as `engine.CIR`.
    series : Series, array or RatePanel
        Rates as decimals. NaN makes a longer step. Of a panel, the short rate's column is taken.
    dt : float, optional
        Years from one rate to the next. With dates as the index it follows from them.
    method : str
        "recommended", "mle", or for Vasicek also "ols" or "moments".
    hold : dict, optional
        Parameters to hold, by name.

    Returns
    -------
    Fit
        As from `calibrate`, with no price of risk. `corrected` has the speed without its bias.

    Examples
    --------
    >>> import engine
    >>> fit = engine.estimate(engine.Vasicek, engine.load_example().rates["1M"])
    >>> round(fit.model.theta, 3)
    0.053
    """
    arguments.require_model_class(Model)
    suited = [
        key for key, each in ESTIMATORS.items() if not each.with_tenors(Vasicek, 0).uses_curves
    ]
    require_choice("method", method, suited)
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


def _require_suitable(
    method: Estimator, Model: ModelClass, euro: RatePanel | None, tradeoff: object
) -> None:
    if reason := method.why_not(Model):
        raise InputError(reason, "method")
    if reason := arguments.why_not_without_euro(Model, euro):
        raise InputError(reason, "euro")
    within = isinstance(tradeoff, Real) and 0 <= float(tradeoff) <= 1
    if not (within if method.needs_tradeoff else tradeoff is None):
        raise InputError(
            "tradeoff goes with method 'frontier', and is a number from 0 (likelihood-first) to "
            "1 (curve-first).",
            "tradeoff",
        )


def _fit_in_turn(
    problem: Problem,
    sub: SubModel,
    subsample: Sample,
    asked: arguments.Asked,
    notes: Sequence[str],
    progress: Progress,
) -> Fit:
    """The sub-model first, and then the rest with that as known."""
    key, held = parameter_map(sub.Model).slope.key, dict(problem.hold)
    names = {**sub.fields, key: key}
    hold = {names[name]: value for name, value in held.items() if name in names}
    first = replace(problem, Model=sub.Model, sample=subsample, hold=hold, subsample=None)
    try:
        euro = _fit(first, asked, (), lambda done, text: progress(done / 2, EURO + text))
    except InputError as error:
        raise InputError(EURO + str(error), "euro") from None
    given = {ours: getattr(euro.model, theirs) for ours, theirs in sub.fields.items()}
    sample = problem.sample
    if subsample.read_tau:
        sample = replace(sample, observed=np.column_stack([sample.observed[:, 0], euro.history]))
    rest = replace(problem.without(*names), sample=sample, given=given)
    fit = _fit(rest, asked, notes, lambda done, text: progress((1 + done) / 2, text))
    its = [EURO + in_own_symbols(note, rest.Model) for note in euro.notes if note not in fit.notes]
    options = {**fit.options, "hold": dict(held)}
    return replace(fit, notes=(*fit.notes, *its), held=held, options=options, euro=euro)


def _fit(problem: Problem, asked: arguments.Asked, notes: Sequence[str], progress: Progress) -> Fit:
    Model, sample, method = problem.Model, problem.sample, problem.method
    problem = problem.by(method)
    arguments.require_usable(problem)
    problem, left_out = method.prepare(problem)
    solution = problem.method.solve(problem, progress=progress)
    result = evaluate(problem, solution, solution.model)
    if not (np.isfinite(result.score) and np.isfinite(result.states[-1]).all()):
        raise InputError(
            f"The fit failed: {Model.title} has no finite prices or likelihood at the best point "
            "found. Release a held value, or try another method, model or window.",
            "method",
        )
    with np.errstate(all="ignore"):
        notes = (*notes, *left_out, *remarks(problem, solution, result.rmse))
    options: dict[str, object] = {
        "method": method.key,
        "short": sample.short,
        "short_as": asked.short_as,
        "tenors": list(sample.labels),
        "dt": sample.dt,
        "weights": asked.weights,
        "sigma_from": problem.sigma_from,
        "hold": dict(problem.hold),
    }
    if method.needs_tradeoff:
        options["tradeoff"] = problem.tradeoff
    progress(1.0, "Done")
    model = solution.model.with_state(result.states[-1])
    return Fit(model, notes, dict(problem.hold), options, None, problem, solution, result)

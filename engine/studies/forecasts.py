"""Out of sample: fit on the past, forecast the curves, and see what came."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import Unpack

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.calibration.estimators.registry import why_not
from engine.calibration.fit import Fit
from engine.calibration.inference.verdict import FORECASTS
from engine.calibration.inputs.sample import SVENSSON, choose_columns, row_name, span
from engine.calibration.inputs.times import read_clock
from engine.calibration.parameters.parameter_map import ModelClass
from engine.checks import whole_number
from engine.data.panel import Bound, RatePanel
from engine.data.words import counted, listed
from engine.errors import InputError
from engine.models.parameters import Role
from engine.progress import Progress
from engine.studies.candidates import (
    Candidate,
    FitOptions,
    attempt,
    elapsed_years,
    left_out,
    line_up,
    require_data,
    require_size,
    rows_of,
    share,
    shared_short,
)
from engine.studies.forecasts_curves import (
    BAND,
    forecaster,
    no_change_forecast,
    short_forecast,
    state_on,
)
from engine.studies.forecasts_schedule import Schedule, horizon_name, make_schedule
from engine.studies.forecasts_scores import NO_CHANGE, Score, score_horizon, verdict


@dataclass(frozen=True, eq=False)
class Backtest:
    """`scores` are by horizon, best first. `failures` gives the reason for each one not scored.

    `forecasts` has a line for each forecaster, horizon, forecast date and tenor.
    """

    candidates: tuple[Candidate, ...]
    scores: tuple[Score, ...]
    failures: Mapping[Candidate, str]
    forecasts: pd.DataFrame
    verdict: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        """One line a forecaster and horizon, in decimals and years."""
        failed = [{"name": each.name, "reason": reason} for each, reason in self.failures.items()]
        return pd.DataFrame([*(asdict(score) | {"reason": ""} for score in self.scores), *failed])


@dataclass(frozen=True, eq=False)
class ForecastPlan:
    """`options` name the columns, as the data up to the first forecast chose them.

    `labels` are the columns to forecast, and `tau` their maturities: 0 for a short rate alone.
    """

    panel: RatePanel
    euro: RatePanel | None
    candidates: list[Candidate]
    schedule: Schedule
    options: FitOptions
    labels: list[str]
    tau: Array

    @cached_property
    def quotes(self) -> Array:
        """The columns to forecast, and then the short column; NaN if that is Svensson's."""
        columns = [*self.labels, self.options["short"]]
        return np.asarray(self.panel.rates.reindex(columns=columns), dtype=float)


def compare_forecasts(
    panel: RatePanel,
    models: Sequence[ModelClass] | None = None,
    methods: Sequence[str] | None = None,
    *,
    horizons: Sequence[float] | None = None,
    start: Bound = None,
    refit_every: float | None = None,
    euro: RatePanel | None = None,
    seed: int = 1,
    progress: Progress | None = None,
    **options: Unpack[FitOptions],
) -> Backtest:
    """Fit to the past, forecast the yield curves, and score the forecasts beside "no change".

    Parameters
    ----------
    panel : RatePanel
        The rates, from `engine.read_rates` or `engine.load_example`.
    models : list of model classes, optional
        By default Vasicek, CIR, TwoFactorVasicek and Convergence, as far as the data allow.
    methods : list of str, optional
        Methods of `engine.calibrate`. By default "curve-first" and "likelihood-first", or "mle"
        for a history without curves.
    horizons : list of float, optional
        Up to eight times ahead, in years. By default up to three that the dates can check.
    start : str, date or int, optional
        The first forecast date, as in `RatePanel.between`. By default halfway.
    refit_every : float, optional
        Years between fits, each to all the past. By default there are three fits.
    euro : RatePanel, optional
        The euro rates, which the convergence models need.
    seed : int, default 1
        The seed of the paths behind each 90% band.
    progress : callable, optional
        Called now and then as `progress(fraction, text)`, with the fraction done.
    **options
        `short`, `short_as`, `tenors`, `dt`, `weights` and `sigma_from`, as in `engine.calibrate`.

    Returns
    -------
    Backtest
        `table` has a line for each forecaster and horizon, best first: the errors `irmse` and
        `imae`, in decimals and averaged over the maturities, and the `coverage` of the band. A
        model that failed has its `reason`. `forecasts` lists every forecast with its band and
        outcome. `verdict` and `notes` are sentences.

    Examples
    --------
    >>> import engine
    >>> panel = engine.load_example().between("1985", "1989")
    >>> found = engine.studies.compare_forecasts(
    ...     panel, [engine.Vasicek], ["curve-first"], horizons=[0.25], start="1989"
    ... )
    >>> found.forecasts.columns.tolist()
    ['name', 'horizon', 'made', 'for', 'tenor', 'forecast', 'low', 'high', 'actual']
    """
    seed = whole_number("seed", seed, 0)
    plan = plan_forecasts(panel, models, methods, euro, options, horizons, start, refit_every)
    schedule = plan.schedule
    made, failures, grades = {NO_CHANGE: _no_change(plan)}, {}, {}
    for done, candidate in enumerate(plan.candidates):
        report = share(progress, done, len(plan.candidates), candidate.name)
        found, reason = attempt(partial(_forecasts, plan, candidate, seed, report))
        if found is None:
            failures[candidate] = reason
        else:
            made[candidate.name], grades[candidate.name] = found
    actual = np.where(schedule.targets[..., None] >= 0, plan.quotes[schedule.targets], np.nan)
    time = elapsed_years(panel, options.get("dt"))[schedule.origins]
    scores = [
        score
        for h, horizon in enumerate(schedule.horizons)
        for score in score_horizon(
            horizon, {name: each[h] for name, each in made.items()}, actual[h], plan.tau, time
        )
    ]
    lines = pd.concat(_lines(plan, made, actual), ignore_index=True)
    sentences, notes = (*verdict(scores, grades), *left_out(failures)), _remarks(plan, scores)
    return Backtest(tuple(plan.candidates), tuple(scores), failures, lines, sentences, notes)


def plan_forecasts(
    panel: RatePanel,
    models: Sequence[ModelClass] | None,
    methods: Sequence[str] | None,
    euro: RatePanel | None,
    options: FitOptions,
    horizons: Sequence[float] | None = None,
    start: Bound = None,
    refit_every: float | None = None,
) -> ForecastPlan:
    """What will be forecast, or an InputError for a run that must not start."""
    require_data(panel, euro, options)
    schedule = make_schedule(panel, euro, horizons, start, refit_every, options.get("dt"))
    past = rows_of(panel, 0, schedule.first)
    candidates = line_up(past, euro, models, methods)
    try:
        columns = choose_columns(
            past, shared_short(past, candidates, options), options.get("tenors")
        )
    except InputError as error:
        day = row_name(past.rates.index, -1)
        raise InputError(f"Up to the first forecast ({day}): {error}", error.argument) from None
    if columns.short == SVENSSON and not columns.tenors:
        raise InputError("There is no curve to take a short rate from. Choose a column.", "short")
    refits = np.unique(schedule.fitted_at)
    quotes = int((refits + 1).sum()) * len(panel.tenors)
    remedy = "Refit less often, or choose fewer models or methods."
    require_size(candidates, len(refits), quotes, "refit_every", remedy)
    labels = list(columns.tenors or [columns.short])
    tau = panel.tenors[panel.rates.columns.isin(labels)] if columns.tenors else np.zeros(1)
    pinned = options | FitOptions(short=columns.short, tenors=columns.tenors)
    return ForecastPlan(panel, euro, candidates, schedule, pinned, labels, tau)


def _blank(plan: ForecastPlan) -> Array:
    """Horizons × origins × (mean, low, high) × (tenors, then the short column)."""
    return np.full((*plan.schedule.targets.shape, 3, len(plan.tau) + 1), np.nan)


def _no_change(plan: ForecastPlan) -> Array:
    made, schedule, quotes = _blank(plan), plan.schedule, plan.quotes
    time = elapsed_years(plan.panel, plan.options.get("dt"))
    for h, o in np.argwhere(schedule.targets >= 0):
        row = schedule.origins[o]
        rows_ahead = max(round(schedule.horizons[h] * row / time[row]), 1)
        made[h, o] = no_change_forecast(quotes[: row + 1], rows_ahead)
    return made


def _forecasts(
    plan: ForecastPlan, candidate: Candidate, seed: int, report: Progress
) -> tuple[Array, str]:
    """With the last fit's grade for forecasts."""
    if reason := why_not(candidate.method, candidate.Model, plan.panel, plan.euro):
        raise InputError(reason)
    made, schedule = _blank(plan), plan.schedule
    for last in np.unique(schedule.fitted_at).tolist():
        past = rows_of(plan.panel, 0, last)
        served = np.flatnonzero(schedule.fitted_at == last)
        beat = partial(_still_at, report, served[0] / len(schedule.origins))
        try:
            # A convergence model keeps only the euro dates that `past` has.
            fit = candidate.fit(past, plan.euro, progress=beat, **plan.options)
        except InputError as error:
            raise InputError(f"Fitted up to {row_name(past.rates.index, -1)}: {error}") from None
        stretch = _model_years(fit, past, plan.options)
        ahead = [forecaster(fit.model, stretch * h, plan.tau, seed) for h in schedule.horizons]
        for o in served:
            report(o / len(schedule.origins), "")
            row = int(schedule.origins[o])
            today = rows_of(plan.panel, row, row)
            state, quote = state_on(fit, today, plan.euro), plan.quotes[row, -1]
            if state is None:
                continue
            try:
                fit.model.with_state(state)
            except InputError as error:
                day = row_name(plan.panel.rates.index, row)
                raise InputError(f"It cannot start from the rates of {day}: {error}") from None
            for h in np.flatnonzero(schedule.targets[:, o] >= 0):
                made[h, o, :, :-1] = ahead[h](state)
                made[h, o, :, -1] = short_forecast(
                    fit, stretch * schedule.horizons[h], state, quote
                )
    if np.isnan(made).all():
        raise InputError("No forecast date has the quotes that this model starts from.")
    return made, fit.verdict[FORECASTS].grade


def _model_years(fit: Fit, past: RatePanel, options: FitOptions) -> float:
    """The model's years in a calendar year: 1, unless a given dt is not the dates' own."""
    dated = isinstance(past.rates.index, pd.DatetimeIndex)
    if dated and (options.get("dt") or past.dt):
        return fit.dt / read_clock(past.rates.index, None)[1]
    return 1.0


def _still_at(report: Progress, fraction: float, *_: object) -> None:
    report(fraction, "")


def _lines(plan: ForecastPlan, made: Mapping[str, Array], actual: Array) -> Iterator[pd.DataFrame]:
    index, schedule = plan.panel.rates.index, plan.schedule
    for name, forecasts in made.items():
        h, o, t = np.nonzero(np.isfinite(forecasts[:, :, 0, :-1]))
        yield pd.DataFrame(
            {
                "name": name,
                "horizon": np.array(schedule.horizons)[h],
                "made": index[schedule.origins[o]],
                "for": index[schedule.targets[h, o]],
                "tenor": np.array(plan.labels)[t],
                "forecast": forecasts[h, o, 0, t],
                "low": forecasts[h, o, 1, t],
                "high": forecasts[h, o, 2, t],
                "actual": actual[h, o, t],
            }
        )


def _remarks(plan: ForecastPlan, scores: Sequence[Score]) -> tuple[str, ...]:
    index, schedule = plan.panel.rates.index, plan.schedule
    refits = np.unique(schedule.fitted_at)
    notes = [
        f"Forecasts are made on {counted(len(schedule.origins), 'date')} from "
        f"{span(index[schedule.origins])}, each from that day's quotes. The parameters are fitted "
        f"to all data up to {listed(row_name(index, row) for row in refits)}, and used from then.",
        f"The short rate is {plan.options['short']}, and the forecasts are of "
        f"{listed(plan.labels, most=20)}. All are scored on the same dates and tenors.",
        "A model's forecast carries its error on the day's own curve, and no change has none. "
        "That weighs most at short horizons.",
        f"A model's {BAND:.0%} band allows for the shocks to its factors, and not for errors in "
        "its parameters or its curve. The band of no change comes from the past's changes.",
        f"The forecast band is that of {plan.options['short']} alone, and does allow for error in "
        "the parameters. Its band score is Winkler's interval score.",
    ]
    for Model in dict.fromkeys(candidate.Model for candidate in plan.candidates):
        if all(p.role is not Role.RISK for p in Model.parameters()):
            notes.append(f"{Model.title} has no price of risk, so its forecasts are risk-neutral.")
    if len(plan.labels) == 1:
        notes.append("With one rate to forecast, IRMSE and IMAE are both its mean absolute error.")
    if unscored := sorted(set(schedule.horizons) - {score.horizon for score in scores}):
        names = listed(map(horizon_name, unscored), most=9)
        notes.append(f"Missing quotes leave nothing to score at {names}.")
    return tuple(notes)

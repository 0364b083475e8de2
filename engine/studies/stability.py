"""One model refitted window by window."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from engine.calibration.estimators.registry import METHODS, default_method, why_not
from engine.calibration.fit import Fit
from engine.calibration.inputs.arguments import checked_hold, require_model_class
from engine.calibration.inputs.sample import row_name, span
from engine.calibration.parameters.parameter_map import ModelClass, parameters
from engine.checks import positive_years
from engine.data.panel import RatePanel
from engine.data.words import listed
from engine.errors import InputError, require_choice
from engine.progress import Progress
from engine.studies.candidates import (
    Candidate,
    FitOptions,
    attempt,
    elapsed_years,
    require_data,
    require_size,
    rows_of,
    share,
)
from engine.studies.stability_verdict import FEWEST_JUDGED, Window, verdict

QUARTER, YEAR, ROLLING = SPLITS = ("quarter", "year", "rolling")
ROLLING_WINDOWS = 13
# A calendar split is the default where it gives this many windows, of this many dates each.
USUAL_WINDOWS, USUAL_DATES = range(3, 71), 50


@dataclass(frozen=True, eq=False)
class Stability:
    """`drifting` names the parameters that move by more than their intervals allow."""

    candidate: Candidate
    by: str
    windows: tuple[Window, ...]
    drifting: tuple[str, ...]
    verdict: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        """One line a window, in decimals, with each parameter's 95% interval."""
        lines = []
        for window in self.windows:
            line: dict[str, object] = {
                "window": window.label,
                "from": row_name(window.index, 0),
                "to": row_name(window.index, -1),
                "reason": window.reason,
            }
            if fit := window.fit:
                line |= {"dates": len(fit.history), "short": fit.options["short"], "rmse": fit.rmse}
                for name in (p.name for p in parameters(self.candidate.Model)):
                    low, high = window.intervals.get(name, (math.nan, math.nan))
                    line |= {name: getattr(fit.model, name), f"{name}_low": low}
                    line[f"{name}_high"] = high
            lines.append(line)
        return pd.DataFrame(lines)


def compare_windows(
    Model: ModelClass,
    panel: RatePanel,
    by: str | None = None,
    *,
    years: float | None = None,
    euro: RatePanel | None = None,
    method: str | None = None,
    hold: Mapping[str, float] | None = None,
    progress: Progress | None = None,
    **options: Unpack[FitOptions],
) -> Stability:
    """Refit one model window by window, and test whether its estimates hold over time.

    Parameters
    ----------
    Model : model class
        Such as `engine.Vasicek`, without brackets.
    panel : RatePanel
        The rates, from `engine.read_rates` or `engine.load_example`.
    by : {"quarter", "year", "rolling"}, optional
        How to cut the dates. By default years or else quarters, if that gives 3 to 70 windows
        of 50 dates or more on average; otherwise rolling windows.
    years : float, optional
        The length of a rolling window in years. By default about a quarter of the data.
    euro : RatePanel, optional
        The euro rates, which the convergence models need.
    method : str, optional
        A method of `engine.calibrate`, with the same default.
    hold : mapping of str to float, optional
        Values to hold in every window, by parameter name, as in `engine.calibrate`.
    progress : callable, optional
        Called now and then as `progress(fraction, text)`, with the fraction done.
    **options
        `short`, `short_as`, `tenors`, `dt`, `weights` and `sigma_from`, as in `engine.calibrate`.

    Returns
    -------
    Stability
        `table` has a line a window: its dates, `rmse`, and each estimate with its 95% interval
        (`kappa`, `kappa_low`, `kappa_high`), in decimals, or the `reason` why there is no fit.
        `drifting` names the parameters that move by more than their intervals allow. `verdict`
        and `notes` are sentences.

    Examples
    --------
    >>> import engine
    >>> panel = engine.load_example().between("1987", "1989")
    >>> found = engine.studies.compare_windows(engine.Vasicek, panel, "year")
    >>> found.table["window"].tolist()
    ['1987', '1988', '1989']
    """
    candidate, by, cuts = plan_windows(Model, panel, by, years, euro, method, options)
    keywords: dict[str, Any] = {**options, "hold": checked_hold(Model, hold)}
    windows = []
    for done, (label, part) in enumerate(cuts):
        report = share(progress, done, len(cuts), label)
        fit, reason = attempt(partial(candidate.fit, part, euro, **keywords, progress=report))
        windows.append(_window(label, part, fit, reason))
    fitted = [window for window in windows if window.fit]
    drifting, sentences = verdict(candidate, fitted)
    notes = _remarks(windows, fitted, by)
    return Stability(candidate, by, tuple(windows), drifting, sentences, notes)


def plan_windows(
    Model: ModelClass,
    panel: RatePanel,
    by: str | None,
    years: float | None,
    euro: RatePanel | None,
    method: str | None,
    options: FitOptions,
) -> tuple[Candidate, str, list[tuple[str, RatePanel]]]:
    """The labelled windows to fit, or an InputError for a run that must not start."""
    require_model_class(Model, "Model")
    require_data(panel, euro, options)
    candidate = Candidate(Model, method or default_method(Model, panel, euro))
    require_choice("method", candidate.method, METHODS)
    if reason := why_not(candidate.method, Model, panel, euro):
        raise InputError(reason, "method" if method else "model")
    by = by or (usual_split(panel) if years is None else ROLLING)
    require_choice("by", by, SPLITS)
    if by != ROLLING and years is not None:
        raise InputError("years is the length of a rolling window. Use by='rolling'.", "years")
    ends = _rolling(panel, years, options.get("dt")) if by == ROLLING else _calendar(panel, by)
    quotes = sum(last - first + 1 for _, first, last in ends) * len(panel.tenors)
    require_size([candidate], len(ends), quotes, "by", "Use longer windows, or fewer dates.")
    return candidate, by, [(label, rows_of(panel, first, last)) for label, first, last in ends]


def usual_split(panel: RatePanel) -> str:
    if isinstance(panel.rates.index, pd.DatetimeIndex):
        for by in (YEAR, QUARTER):
            count = len(_calendar(panel, by))
            if count in USUAL_WINDOWS and len(panel.rates) >= USUAL_DATES * count:
                return by
    return ROLLING


def _calendar(panel: RatePanel, by: str) -> list[tuple[str, int, int]]:
    index = panel.rates.index
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError(f"A series without dates has no {by}s. Use rolling windows.", "by")
    quarters = index.quarter.to_numpy() if by == QUARTER else np.zeros(len(index), dtype=int)
    keys, firsts = np.unique(10 * index.year.to_numpy() + quarters, return_index=True)
    labels = [f"{key // 10}" + (f" Q{key % 10}" if by == QUARTER else "") for key in keys]
    lasts = np.append(firsts[1:], len(index)) - 1
    return list(zip(labels, firsts.tolist(), lasts.tolist(), strict=True))


def _rolling(panel: RatePanel, years: float | None, dt: float | None) -> list[tuple[str, int, int]]:
    """Windows of one length, evenly spread from the first date to the last."""
    time = elapsed_years(panel, dt)
    usual = time[-1] * min(max(1 / 4, (FEWEST_JUDGED + 1) / len(time)), 1 / 2)
    length = usual if years is None else positive_years("years", years)
    if length >= time[-1]:
        raise InputError(
            f"A window of {length:.3g} years does not fit into the {time[-1]:.3g} years of data. "
            "Choose a shorter one.",
            "years",
        )
    count = max(ROLLING_WINDOWS, min(math.ceil(time[-1] / length), len(time)))
    starts = np.linspace(0, time[-1] - length, count)
    firsts = np.searchsorted(time, starts - 1e-9).tolist()
    lasts = (np.searchsorted(time, starts + length + 1e-9) - 1).tolist()
    return [
        (span(panel.rates.index[[first, last]]), first, last)
        for first, last in dict.fromkeys(zip(firsts, lasts, strict=True))
        if first <= last
    ]


def _window(label: str, panel: RatePanel, fit: Fit | None, reason: str) -> Window:
    intervals = attempt(lambda: fit.intervals)[0] if fit else None
    return Window(label, panel.rates.index, fit, reason, intervals or {})


def _remarks(windows: Sequence[Window], fitted: Sequence[Window], by: str) -> tuple[str, ...]:
    notes = []
    if failed := len(windows) - len(fitted):
        notes.append(f"{failed} of {len(windows)} windows could not be fitted.")
    options = [window.fit.options for window in fitted if window.fit]
    if len(shorts := dict.fromkeys(each["short"] for each in options)) > 1:
        notes.append(
            f"The short rate is not the same in every window ({listed(shorts)}), which can move "
            "the estimates by itself. Choose one short rate to rule that out."
        )
    elif len({str(each["tenors"]) for each in options}) > 1:
        notes.append("The windows do not all have the same tenors, which can move the estimates.")
    if by == ROLLING:
        notes.append("Rolling windows may overlap, and then neighbours are alike for that reason.")
    return tuple(notes)

"""What the comparisons share: the models and methods to try, size limits, and failures as rows."""

from collections.abc import Callable, Iterable, Sequence, Sized
from dataclasses import dataclass
from typing import Any, TypedDict, TypeVar

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.calibration.api import SIGMA_SOURCES, WEIGHTS, calibrate
from engine.calibration.estimators.base import Estimator
from engine.calibration.estimators.registry import (
    METHODS,
    TWO_STAGE,
    default_method,
    estimator,
    why_not,
)
from engine.calibration.fit import Fit
from engine.calibration.inputs.arguments import require_model_class, require_panels, usual_short
from engine.calibration.inputs.sample import choose_columns, require_dates
from engine.calibration.inputs.times import read_clock
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map
from engine.calibration.solvers.gaussian import has_closed_form
from engine.data.panel import RatePanel
from engine.data.words import listed
from engine.errors import InputError, require_choice
from engine.models.cir import CIR
from engine.models.convergence import Convergence
from engine.models.two_factor_vasicek import TwoFactorVasicek
from engine.models.vasicek import Vasicek
from engine.progress import Progress, quietly

Result = TypeVar("Result")

MOST_FITS = 400
MOST_SEARCHES = 100
MOST_QUOTES = 30_000_000
LIMITS = (
    f"A run may take {MOST_FITS} fits, {MOST_SEARCHES} of them by numerical search, and "
    f"{MOST_QUOTES:,} quotes over all its fits."
)
DAYS_A_YEAR = 365.25


class FitOptions(TypedDict, total=False):
    """The keywords of `calibrate` that suit every model and method."""

    short: str | None
    short_as: str | None
    tenors: Sequence[str] | None
    dt: float | None
    weights: str
    sigma_from: str


@dataclass(frozen=True)
class Candidate:
    """A model with the method that fits it."""

    Model: ModelClass
    method: str

    @property
    def estimator(self) -> Estimator:
        return estimator(self.method)

    @property
    def name(self) -> str:
        return f"{self.Model.title} ({self.estimator.title})"

    @property
    def solves_factors(self) -> bool:
        """Whether each date's factors are chosen to suit that date's curve."""
        return self.estimator.filters or bool(parameter_map(self.Model).hidden)

    def fit(self, panel: RatePanel, euro: RatePanel | None, **keywords: Any) -> Fit:
        return calibrate(self.Model, panel, euro=euro, method=self.method, **keywords)


def usual_models(panel: RatePanel, euro: RatePanel | None) -> list[ModelClass]:
    """One model of each kind that these data allow."""
    kinds = (Vasicek, CIR, Convergence, TwoFactorVasicek)
    return [M for M in kinds if not why_not(default_method(M, panel, euro), M, panel, euro)]


def usual_methods(panel: RatePanel) -> list[str]:
    return [key for key in TWO_STAGE if not why_not(key, Vasicek, panel)] or ["mle"]


def line_up(
    panel: RatePanel,
    euro: RatePanel | None,
    models: Sequence[ModelClass] | None,
    methods: Sequence[str] | None,
) -> list[Candidate]:
    """Every model with every method."""
    models = usual_models(panel, euro) if models is None else models
    methods = usual_methods(panel) if methods is None else methods
    for argument, chosen in (("models", models), ("methods", methods)):
        if isinstance(chosen, str) or not isinstance(chosen, Sized) or not len(chosen):
            raise InputError(f"Choose a list of one or more {argument}.", argument)
    for Model in models:
        require_model_class(Model, "models")
    for method in methods:
        require_choice("methods", method, METHODS)
    return list(dict.fromkeys(Candidate(Model, method) for Model in models for method in methods))


def require_data(panel: RatePanel, euro: RatePanel | None, options: FitOptions) -> None:
    """Refuse at once what would fail every row alike."""
    require_panels(panel, euro)
    for keyword in options:
        require_choice("option", keyword, FitOptions.__annotations__)
    require_choice("weights", options.get("weights", WEIGHTS[0]), WEIGHTS)
    require_choice("sigma_from", options.get("sigma_from", SIGMA_SOURCES[0]), SIGMA_SOURCES)
    require_dates(len(panel.rates))
    choose_columns(panel, options.get("short"), options.get("tenors"))
    read_clock(panel.rates.index, options.get("dt") or panel.dt)


def shared_short(panel: RatePanel, candidates: Sequence[Candidate], options: FitOptions) -> str:
    """One short column for all: the user's, or else one that covers the window if any asks that."""
    asked = (usual_short(panel, each.Model, each.estimator) for each in candidates)
    usual = choose_columns(panel).short
    return options.get("short") or next((short for short in asked if short != usual), usual)


def require_size(
    candidates: Sequence[Candidate], windows: int, quotes: int, argument: str, remedy: str
) -> None:
    """Each candidate is fitted to `windows` windows, which hold `quotes` quotes together."""
    usable = [c for c in candidates if not c.estimator.why_not(c.Model)]
    closed = [c for c in usable if has_closed_form(c.Model) and not c.estimator.filters]
    searched = len(usable) - sum(not c.estimator.on_prices for c in closed)
    for size, limit, noun in (
        (len(usable) * windows, MOST_FITS, "fits"),
        (searched * windows, MOST_SEARCHES, "fits by numerical search"),
        (len(usable) * quotes, MOST_QUOTES, "quotes over all its fits"),
    ):
        if size > limit:
            raise InputError(
                f"This run needs {size:,} {noun}, and the limit is {limit:,}. {remedy}", argument
            )


def attempt(work: Callable[[], Result]) -> tuple[Result | None, str]:
    """The result, or None with the reason why there is none."""
    try:
        return work(), ""
    except InputError as error:
        return None, str(error)
    except (ArithmeticError, np.linalg.LinAlgError):
        return None, "The arithmetic broke down on these data. Try another method or window."


def left_out(failed: Iterable[Candidate]) -> list[str]:
    """For a verdict: who might have won, but failed on these data."""
    names = [c.name for c in failed if not c.estimator.why_not(c.Model)]
    return [f"Left out, for the reasons in the table: {listed(names)}."] if names else []


def share(progress: Progress | None, done: int, total: int, name: str) -> Progress:
    """The progress report of one step among `total`. It announces the step at once."""

    def report(fraction: float, _: str) -> None:
        (progress or quietly)((done + fraction) / total, f"{name}, {done + 1} of {total}")

    report(0.0, "")
    return report


def elapsed_years(panel: RatePanel, dt: float | None) -> Array:
    """Each row's time since the first: by the calendar, or in steps where there are no dates."""
    index = panel.rates.index
    if isinstance(index, pd.DatetimeIndex):
        return np.asarray((index - index[0]) / pd.Timedelta(days=DAYS_A_YEAR), dtype=float)
    clock, step, _ = read_clock(index, dt or panel.dt)
    return clock * step


def rows_of(panel: RatePanel, first: int, last: int) -> RatePanel:
    """The rows at positions `first` to `last`, both included."""
    return RatePanel(panel.rates.iloc[first : last + 1], panel.tenors, dt=panel.dt)


def in_basis_points(error: float) -> str:
    value = 10_000 * error
    return f"{value:,.0f} bp" if value >= 99.95 else f"{value:#.3g} bp"

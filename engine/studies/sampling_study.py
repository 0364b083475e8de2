"""The sampling distribution of a model's estimators, as the sample grows."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.calibration.api import SIGMA_SOURCES, WEIGHTS, calibrate
from engine.calibration.estimators.registry import METHODS
from engine.calibration.fit import Fit
from engine.calibration.parameters.normal_form import normal_form
from engine.calibration.parameters.parameter_map import ModelClass
from engine.checks import number_within, whole_number
from engine.data.panel import RatePanel
from engine.data.tenors import tenor_label
from engine.data.words import listed
from engine.errors import InputError, require_choice
from engine.models.base import DeclaredModel, Model, require_model
from engine.progress import Progress, quietly
from engine.studies.runs import MOST_NOISE, Failures, ascending_years, histories
from engine.studies.sampling_costs import fit_seconds
from engine.studies.sampling_summary import Estimates, not_estimated

# The first column is the short rate itself, without noise.
TENORS = np.array([1 / 365, 0.25, 0.5, 1, 2, 5, 10])
USUAL_METHODS = ("mle", "moments", "curve-first")
USUAL_YEARS = (2.0, 5.0, 20.0)

# In seconds: a default study, the longest study, and a fit too slow to be studied by default.
USUAL_WORK, MOST_WORK, SLOW_FIT = 6.0, 240.0, 0.1
FEWEST_USUAL_RUNS, MOST_USUAL_RUNS, MOST_RUNS = 10, 200, 5000
FEWEST_DATES, MOST_DATES, MOST_SIZES = 8, 13_000, 6


@dataclass(frozen=True, eq=False)
class SamplingResult:
    """`runs` has every estimate with its 95% interval, and `table` their summary.

    `coverage` is the share of intervals that hold the truth, among the `intervals` runs that gave
    one. `bias_stderr` and `coverage_stderr` are Monte Carlo errors.
    """

    table: pd.DataFrame
    runs: pd.DataFrame
    failures: tuple[str, ...]
    notes: tuple[str, ...]


def suitable_methods(Model: ModelClass) -> list[str]:
    return [key for key, method in METHODS.items() if not method.why_not(Model)]


def usual_methods(Model: ModelClass) -> list[str]:
    """The main estimators that are quick for this model, or else the first that suits it."""
    suitable = [method for method in USUAL_METHODS if method in suitable_methods(Model)]
    return [each for each in suitable if fit_seconds(Model, each, 0) < SLOW_FIT] or suitable[:1]


def usual_years(Model: ModelClass) -> tuple[float, ...]:
    return USUAL_YEARS[fit_seconds(Model, usual_methods(Model)[0], 0) >= SLOW_FIT :]


@dataclass(frozen=True)
class SamplingStudy:
    """The bias, spread and coverage of a model's estimators, on samples simulated from it.

    A sample is the short rate, and yields from three months to ten years with independent
    errors. Building the study checks its settings, and `run()` computes it. Left out, `methods`,
    `years` and `runs` suit what the model costs to fit.

    Parameters
    ----------
    model : model
        The truth, such as `engine.Vasicek(kappa=0.5)`.
    methods : list of str, optional
        Methods of `engine.calibrate`.
    years : list of float, optional
        Up to six sample lengths in years. The shorter samples are the start of the longest.
    dt : float, default 1/52
        Years between dates.
    noise : float, default 0.0001
        The standard deviation of each yield's error, as a decimal, up to 0.01.
    weights : {"equal", "tau2"}, default "equal"
        The weights of the curve errors, as in `engine.calibrate`.
    sigma_from : {"curves", "history"}, default "curves"
        What decides σ in a curve fit, as in `engine.calibrate`.
    runs : int, optional
        The number of samples, at most 5,000.
    first_run : int, default 0
        The number of the first run. A run depends only on the seed and its number, so a study
        can be split without changing it.
    seed : int, default 1
        The seed of the random numbers.

    Returns
    -------
    SamplingResult
        From `run()`. `table` has a row for each parameter, method and length, raw and corrected
        for bias: the `truth`, the estimates' `mean`, `median`, `bias`, `deviation` and `rmse`,
        and the `coverage` of their 95% intervals, with Monte Carlo errors. `runs` has every
        estimate, and `failures` and `notes` are sentences.

    Examples
    --------
    >>> import engine
    >>> study = engine.studies.SamplingStudy(engine.Vasicek(), methods=["mle"], years=[2], runs=10)
    >>> bias = study.run().table["bias"]
    >>> bool(bias["kappa", "mle", False, 2.0] > 0)  # a short history overstates the speed
    True
    """

    model: Model
    _: KW_ONLY
    methods: Sequence[str] = ()
    years: Sequence[float] = ()
    dt: float = 1 / 52
    noise: float = 1e-4
    weights: str = "equal"
    sigma_from: str = "curves"
    runs: int = 0
    first_run: int = 0
    seed: int = 1

    def __post_init__(self) -> None:
        require_model(self.model)
        Class = type(self.model.base)
        number_within("dt", self.dt, 1e-4, 1)
        number_within("noise", self.noise, 0, MOST_NOISE)
        require_choice("weights", self.weights, WEIGHTS)
        require_choice("sigma_from", self.sigma_from, SIGMA_SOURCES)
        several = np.iterable(self.methods) and not isinstance(self.methods, str)
        methods = list(self.methods) if several else [str(self.methods)]
        for method in methods:
            require_choice("methods", method, METHODS)
            if reason := METHODS[method].why_not(Class):
                raise InputError(reason, "methods", suitable_methods(Class))
        given = self.years if np.size(self.years) else usual_years(Class)
        years = ascending_years("years", given, 1, MOST_SIZES)
        object.__setattr__(self, "years", tuple(years.tolist()))
        object.__setattr__(self, "methods", tuple(dict.fromkeys(methods or usual_methods(Class))))
        for name in ("runs", "first_run", "seed"):
            object.__setattr__(self, name, whole_number(name, getattr(self, name), 0))
        self._settle_size()

    def _settle_size(self) -> None:
        for years, dates in zip(self.years, self._dates, strict=True):
            if not FEWEST_DATES <= dates <= MOST_DATES:
                raise InputError(
                    f"A sample of {years:g} years has {dates:,} dates at this spacing, but must "
                    f"have from {FEWEST_DATES} to {MOST_DATES:,}. Change either.",
                    "years",
                )
        most = min(int(MOST_WORK / self._run_seconds), MOST_RUNS)
        if not self.runs:
            usual = min(10 * round(USUAL_WORK / self._run_seconds / 10), MOST_USUAL_RUNS)
            object.__setattr__(self, "runs", max(min(max(usual, FEWEST_USUAL_RUNS), most), 1))
        if self.runs > most:
            raise InputError(
                f"{self.runs:,} runs are past the limit, which is {most:,} for these estimators "
                f"and sample lengths (about {MOST_WORK / 60:g} minutes of work, and never over "
                f"{MOST_RUNS:,} runs). Use fewer runs, estimators or lengths.",
                "runs",
            )

    @property
    def _dates(self) -> list[int]:
        return [round(years / self.dt) + 1 for years in self.years]

    @property
    def _run_seconds(self) -> float:
        Class = type(self.model.base)
        return sum(fit_seconds(Class, each, n) for each in self.methods for n in self._dates)

    @property
    def seconds(self) -> float:
        """Roughly how long `run` takes."""
        return self.runs * self._run_seconds

    def run(self, progress: Progress = quietly) -> SamplingResult:
        """`progress(fraction, text)` is called before each fit."""
        estimates, failures = Estimates(), Failures()
        model, numbers = self.model.base, range(self.first_run, self.first_run + self.runs)
        tasks = list(product(self.methods, zip(self.years, self._dates, strict=True)))
        steps = self._dates[-1] - 1
        for run, factors, noise in histories(model, self.dt, steps, numbers, self.seed):
            done = run - self.first_run
            panels = [self._panel(model, factors, noise)]
            if euro := model.submodel and model.submodel.of(model):
                panels.append(self._panel(euro, factors[:, 1:], noise))
            for index, (method, (years, dates)) in enumerate(tasks):
                fraction = (done + index / len(tasks)) / self.runs
                progress(fraction, f"run {done + 1:,} of {self.runs:,}")
                try:
                    estimates.add(run, method, years, self._fit(method, panels, dates))
                except InputError as error:
                    failures.add(f"{METHODS[method].title}, {years:g} years", str(error))
        table, runs = estimates.summary(normal_form(model).values()), estimates.frame()
        return SamplingResult(table, runs, failures.sentences(self.runs), self._notes())

    def _panel(self, model: DeclaredModel, factors: Array, noise: np.random.Generator) -> RatePanel:
        yields = model.yields_at(np.append(0.0, TENORS[1:]), factors)
        if not np.isfinite(yields).all():
            raise InputError(
                f"{model.title} has no finite yields at the rates that these samples reach. Use "
                "shorter samples, more mean reversion or less volatility."
            )
        yields[:, 1:] += noise.normal(0, self.noise, yields[:, 1:].shape)
        labels = [tenor_label(tau) for tau in TENORS.tolist()]
        return RatePanel(pd.DataFrame(yields, columns=labels), TENORS, dt=self.dt)

    def _fit(self, method: str, panels: list[RatePanel], dates: int) -> Fit:
        own, *euro = (panel.between(0, dates - 1) for panel in panels)
        return calibrate(
            type(self.model.base),
            own,
            euro=euro[0] if euro else None,
            method=method,
            tenors=None if METHODS[method].uses_curves else (),
            weights=self.weights,
            sigma_from=self.sigma_from,
        )

    def _notes(self) -> tuple[str, ...]:
        model = self.model.base
        tenors = listed(map(tenor_label, TENORS[1:].tolist()), most=len(TENORS))
        notes = [
            f"Each sample has the short rate without noise, and the yields at {tenors} with "
            "independent noise. The shorter samples are the start of the longest.",
            *(why for method in self.methods for why in not_estimated(model, method).values()),
        ]
        if any(METHODS[method].uses_curves for method in self.methods):
            notes.append(
                "Here the model is true and its curve errors are small and independent, so methods "
                "that use the curves do better than they would on market data."
            )
        if self.model is not model:
            notes.append(f"The shift is left out: the samples come from {model.title} itself.")
        if model.price_caveat:
            notes.append("The samples' yields come from the approximate formula that fits use too.")
        if not model.observed:
            notes.append(
                "Several sets of parameters describe the same hidden factors. The truth is "
                "normalised as the fits are, where they have a rule; otherwise an estimate far "
                "from it may be observationally equivalent."
            )
        return tuple(dict.fromkeys(notes))

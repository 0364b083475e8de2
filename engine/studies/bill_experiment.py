"""Mruklik's experiment: which route from bill prices predicts the later yield curves best?"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.calibration.problem import FASTEST, SLOWEST
from engine.checks import number_within, whole_number
from engine.curves.svensson_search import SVENSSON_QUOTES
from engine.data.words import counted
from engine.errors import InputError, require_choice
from engine.models.vasicek import Vasicek
from engine.progress import Progress, quietly
from engine.studies.bill_routes import ON_PRICES, ROUTES, Bills
from engine.studies.runs import (
    MOST_NOISE,
    Failures,
    ascending_years,
    histories,
    margin,
    mean_and_error,
)
from engine.studies.scores import integrated_errors

SHORT_RATE, PAST = PREDICTIONS = ("short-rate", "past")
SCORES = ("irmse", "imae")
ESTIMATED = ("kappa", "theta", "sigma", "lam")
TRUTH = Vasicek(kappa=0.5, theta=0.04, sigma=0.01, lam=-0.2, r0=0.03)
BILL_WEEKS = (1, 4, 8, 13, 26, 39, 52)

MATURITIES = 41
FEWEST_DATES, MOST_DATES, MOST_BILLS = 8, 10_000, 15
MOST_RUNS, MOST_CURVES = 5000, 200_000  # runs × dates


@dataclass(frozen=True, eq=False)
class ExperimentResult:
    """`table` ranks the routes by IRMSE. `runs` has each fitted run's scores and estimates.

    `by_maturity` is each route's root mean squared error. `floor` is the IRMSE of the true
    parameters, which no route can expect to beat.
    """

    table: pd.DataFrame
    runs: pd.DataFrame
    by_maturity: pd.DataFrame
    floor: float
    failures: tuple[str, ...]
    notes: tuple[str, ...]

    def ties(self, score: str = "irmse") -> list[tuple[str, str]]:
        """Neighbours in the ranking by "irmse" or "imae" whose gap is within Monte Carlo noise.

        The routes see the same quotes, so the test is on their differences run by run, at 5%.
        """
        require_choice("score", score, SCORES)
        paired = self.runs.pivot(index="run", columns="route", values=score)
        tied = []
        for better, worse in pairwise(self.table[score].dropna().sort_values().index):
            gaps = (paired[worse] - paired[better]).dropna().to_numpy()
            gap, error = mean_and_error(gaps)
            if not gap > margin(error, len(gaps)):
                tied.append((better, worse))
        return tied


@dataclass(frozen=True)
class BillExperiment:
    """Mruklik's experiment: estimate from simulated bill quotes, and predict the later curves.

    Forward rates have volatility σe^(−κ(T−t)) and start from the curve of `truth`, so they
    integrate exactly to its bill prices. Four routes from prices to estimates compete. Building
    the experiment checks its settings, and `run()` computes it.

    Parameters
    ----------
    truth : Vasicek, optional
        The true model, with κ ≥ 0 and σ > 0. By default Vasicek(0.5, 0.04, 0.01, -0.2, 0.03).
    dates : int, default 104
        The number of dates to estimate from, 8 or more.
    test_dates : int, default 26
        The number of later dates whose curves are predicted.
    dt : float, default 1/52
        Years between dates.
    bills : list of float, optional
        From 3 to 15 bills' lives in years. By default seven, from a week to a year.
    noise : float, default 0.0001
        The standard deviation of each quoted yield's error, as a decimal, up to 0.01.
    predict : {"short-rate", "past"}, default "short-rate"
        Whether a route is given each test date's true short rate, or must forecast it too.
    runs : int, default 40
        The number of simulated histories.
    first_run : int, default 0
        The number of the first run. A run depends only on the seed and its number, so a study
        can be split without changing it.
    seed : int, default 1
        The seed of the random numbers.

    Returns
    -------
    ExperimentResult
        From `run()`. `table` ranks the routes by `irmse`, with `imae` and their Monte Carlo
        errors, in decimals. `ties()` lists the neighbours whose gap is within noise, and `floor`
        is the true parameters' IRMSE. `runs` has each run's scores and estimates, `by_maturity`
        each route's root mean squared error, and `failures` and `notes` are sentences.

    Examples
    --------
    >>> from engine.studies import BillExperiment
    >>> found = BillExperiment(dates=26, bills=[1 / 12, 0.25, 0.5, 1], runs=3).run()
    >>> found.table.columns.tolist()
    ['runs', 'irmse', 'irmse_stderr', 'imae', 'imae_stderr']
    """

    truth: Vasicek = TRUTH
    _: KW_ONLY
    dates: int = 104
    test_dates: int = 26
    dt: float = 1 / 52
    bills: Sequence[float] = tuple(weeks / 52 for weeks in BILL_WEEKS)
    noise: float = 1e-4
    predict: str = SHORT_RATE
    runs: int = 40
    first_run: int = 0
    seed: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.truth, Vasicek):
            raise InputError("truth must be a Vasicek model, such as engine.Vasicek().", "truth")
        if self.truth.kappa < 0:
            raise InputError("The true κ must be 0 or more, or volatility would grow.", "kappa")
        if self.truth.sigma == 0:
            raise InputError("The true σ must be above 0, or there is nothing to find.", "sigma")
        least = {"dates": FEWEST_DATES, "test_dates": 1, "runs": 1, "first_run": 0, "seed": 0}
        for name, fewest in least.items():
            object.__setattr__(self, name, whole_number(name, getattr(self, name), fewest))
        for name in ("dates", "test_dates"):
            number_within(name, getattr(self, name), least[name], MOST_DATES)
        number_within("dt", self.dt, 1e-4, 1)
        number_within("noise", self.noise, 0, MOST_NOISE)
        require_choice("predict", self.predict, PREDICTIONS)
        bills = ascending_years("bills", self.bills, 3, MOST_BILLS)
        object.__setattr__(self, "bills", tuple(bills.tolist()))
        most = min(MOST_RUNS, MOST_CURVES // (self.dates + self.test_dates))
        if self.runs > most:
            raise InputError(
                f"{self.runs:,} runs of {self.dates + self.test_dates:,} dates are past the limit "
                f"of {MOST_RUNS:,} runs and {MOST_CURVES:,} dates in all. Use at most {most:,} "
                "runs, or fewer dates.",
                "runs",
            )

    def run(self, progress: Progress = quietly) -> ExperimentResult:
        """`progress(fraction, text)` is called before each run."""
        tau = np.array(self.bills)
        grid = np.linspace(tau[0], tau[-1], MATURITIES)
        numbers = range(self.first_run, self.first_run + self.runs)
        steps = self.dates + self.test_dates - 1
        rows, failures, floor = [], Failures(), 0.0
        squares = {route: np.zeros(MATURITIES) for route in ROUTES}
        for run, factors, noise in histories(self.truth, self.dt, steps, numbers, self.seed):
            done = run - self.first_run
            progress(done / self.runs, f"run {done + 1:,} of {self.runs:,}")
            past, future = factors[: self.dates], factors[self.dates :]
            quotes = self.truth.yields_at(tau, past)
            quotes += noise.normal(0, self.noise, quotes.shape)
            bills = Bills(tau, quotes, self.dt, self.truth.discount)
            curves = self.truth.yields_at(grid, future)
            ideal = self._predicted(self.truth.with_state(past[-1]), grid, future)
            floor += float(integrated_errors(ideal - curves, grid)[0].mean()) / self.runs
            for route, fit in ROUTES.items():
                try:
                    with np.errstate(all="ignore"):
                        model = fit(bills)
                        errors = self._predicted(model, grid, future) - curves
                except InputError as error:
                    failures.add(route, str(error))
                    continue
                scores = [float(each.mean()) for each in integrated_errors(errors, grid)]
                squares[route] += np.square(errors).mean(axis=0)
                rows.append((run, route, *scores, *(getattr(model, name) for name in ESTIMATED)))
        runs = pd.DataFrame(rows, columns=["run", "route", *SCORES, *ESTIMATED])
        table = _ranking(runs)
        means = pd.DataFrame(squares, pd.Index(grid, name="maturity")) / table["runs"]
        by_maturity, failed = means[list(ROUTES)] ** 0.5, failures.sentences(self.runs)
        return ExperimentResult(table, runs, by_maturity, floor, failed, self._notes(runs))

    def _predicted(self, model: Vasicek, grid: Array, future: Array) -> Array:
        """The test dates' curves. From the past alone, they are the real-world expectation."""
        if self.predict == PAST:
            flow, offset, _ = model.transition(np.cumsum(np.full(len(future), self.dt)))
            future = flow @ model.state + offset
        curves = model.yields_at(grid, future)
        if not (np.abs(curves) < 1e50).all():
            raise InputError("The estimates explode, and so do their predictions.")
        return curves

    def _notes(self, runs: pd.DataFrame) -> tuple[str, ...]:
        notes = [
            "The HJM likelihood uses the shortest bill and is given the true initial curve, which "
            "reaches further than any bill does.",
            "The HJM and price routes solve each date's short rate from its bills, and take θ from "
            "that history. Where prices imply σ² ≤ 0, σ comes from that history too.",
        ]
        if self.truth.lam:
            notes.append("The HJM likelihood finds κ and σ as if λ were 0, which biases them.")
        if self.noise:
            notes.append(
                "Quote noise looks like fast mean reversion to a likelihood or an autocorrelation, "
                "and like slow reversion to prices, so more dates do not remove all of the error."
            )
        speeds = runs.loc[runs["route"] == ON_PRICES, "kappa"]
        if stopped := int((~speeds.between(1.01 * SLOWEST, FASTEST / 1.01)).sum()):
            notes.append(
                f"In {counted(stopped, 'run')}, least squares on prices stopped at the edge of its "
                "search for κ. Its θ and λ mean little there."
            )
        if len(self.bills) < SVENSSON_QUOTES:
            notes.append("With fewer than six bills, the Svensson routes use Nelson–Siegel curves.")
        return tuple(notes)


def _ranking(runs: pd.DataFrame) -> pd.DataFrame:
    rows = {}
    for route in ROUTES:
        own = runs[runs["route"] == route]
        scores = [x for score in SCORES for x in mean_and_error(own[score].to_numpy(dtype=float))]
        rows[route] = [len(own), *scores]
    columns = ["runs", *(score + suffix for score in SCORES for suffix in ("", "_stderr"))]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("route")
    return table.sort_values("irmse")

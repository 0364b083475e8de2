"""Maximum likelihood for history and curves together."""

import math

import numpy as np

from engine.arrays import Array
from engine.calibration.inputs.problem import Problem, Solution
from engine.calibration.objectives.criteria import Criteria
from engine.calibration.objectives.curves import yield_errors
from engine.calibration.objectives.filtering import YieldFilter
from engine.calibration.parameters.normal_form import in_usual_form
from engine.calibration.parameters.starts import curve_starts
from engine.calibration.solvers.optimise import (
    NEARBY,
    TRIAL,
    Box,
    Effort,
    SearchFailed,
    approach,
    maximise,
)
from engine.progress import Progress

LEAST_NOISE, MOST_NOISE = 1e-7, 1.0
TRIAL_DATES = 400
# A round of Newton's method runs the filter about ninety times for two factors.
FINISH = Effort(25, 1e-4)


class FilterCriteria(Criteria):
    """A point is the chart's coordinates followed by the log of the measurement error."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.whole = Box(
            np.ones(len(self.chart.names) + 1, dtype=bool),
            np.append(self.chart.low, math.log(LEAST_NOISE)),
            np.append(self.chart.high, math.log(MOST_NOISE)),
        )

    def point(self, solution: Solution) -> Array:
        assert solution.noise is not None
        return np.append(self.chart.encode(solution.model), math.log(solution.noise))

    def logliks(self, x: Array) -> Array:
        noise, dates = math.exp(x[-1]), len(self.problem.sample)
        return self.guarded(
            lambda model: YieldFilter(self.problem, model, noise).logliks(), x[:-1], dates
        )

    def loglik(self, x: Array) -> float:
        return float(self.logliks(x).sum())


def solve_kalman(problem: Problem, near: Solution | None, progress: Progress) -> Solution:
    criteria = FilterCriteria(problem)
    x = criteria.point(near or _best_start(problem, progress))
    progress(0.6, "Maximising the likelihood")
    found = approach(criteria.logliks, x, criteria.whole, NEARBY)
    if not near:
        found = maximise(criteria.loglik, found.x, criteria.whole, FINISH)
    if not np.isfinite(found.cost) or not (found.settled or near):
        raise SearchFailed
    return in_usual_form(problem, _solution(criteria, found.x))


def _solution(criteria: FilterCriteria, x: Array) -> Solution:
    chart = criteria.chart
    return Solution(chart.decode(x[:-1]), noise=math.exp(x[-1]), at_edge=chart.at_edge(x[:-1]))


def _best_start(problem: Problem, progress: Progress) -> Solution:
    """The likeliest of several short searches, which start from the data alone."""
    criteria = FilterCriteria(problem.thinned(TRIAL_DATES))
    starts, trials = curve_starts(criteria.chart), []
    sample = criteria.problem.sample
    flat = np.nanmean(sample.market, axis=1, keepdims=True)
    noise = max(math.sqrt(np.square(yield_errors(flat, sample)).sum() / sample.cells) / 2, 1e-4)
    for i, start in enumerate(starts):
        progress(0.6 * i / len(starts), f"Filtering, start {i + 1} of {len(starts)}")
        trials.append(
            approach(criteria.logliks, np.append(start, math.log(noise)), criteria.whole, TRIAL)
        )
    return _solution(criteria, min(trials, key=lambda found: found.cost).x)

"""Maximum likelihood for history and curves together."""

import math

import numpy as np

from engine.arrays import Array
from engine.calibration.estimators.base import Estimator, Evidence
from engine.calibration.objectives.criteria import Criteria
from engine.calibration.objectives.curves import yield_errors
from engine.calibration.objectives.equations import Equations, System
from engine.calibration.objectives.evaluation import LOGLIK
from engine.calibration.objectives.filtering import YieldFilter
from engine.calibration.parameters.normal_form import in_normal_form
from engine.calibration.parameters.parameter_map import ModelClass
from engine.calibration.parameters.starts import curve_starts
from engine.calibration.problem import MOST_SEARCHED, Problem, Solution
from engine.calibration.solvers.optimise import (
    NEARBY,
    TRIAL,
    Box,
    Effort,
    bhhh,
    hessian,
    jacobian,
    maximise,
)
from engine.calibration.solvers.search import settled
from engine.models.base import DeclaredModel
from engine.models.cores.gaussian import GaussianModel
from engine.progress import Progress

LEAST_NOISE, MOST_NOISE = 1e-7, 1.0
TRIAL_DATES = 400
# A round of Newton's method runs the filter about ninety times for two factors.
FINISH = Effort(25, 1e-4)


class FilterCriteria(Criteria):
    """A point is the transform's coordinates followed by the log of the measurement error."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.whole = Box(
            np.ones(len(self.transform.names) + 1, dtype=bool),
            np.append(self.transform.low, math.log(LEAST_NOISE)),
            np.append(self.transform.high, math.log(MOST_NOISE)),
        )

    def point(self, solution: Solution) -> Array:
        assert solution.noise is not None
        return np.append(self.transform.encode(solution.model), math.log(solution.noise))

    def logliks(self, x: Array) -> Array:
        noise, dates = math.exp(x[-1]), len(self.problem.sample)
        return self.guarded(
            lambda model: YieldFilter(self.problem, model, noise).logliks(), x[:-1], dates
        )

    def loglik(self, x: Array) -> float:
        return float(self.logliks(x).sum())


class _FilterEquations(Equations):
    def system(self) -> System:
        criteria = FilterCriteria(self.problem)
        box = Box(np.append(self.box.moving, True), criteria.whole.low, criteria.whole.high)
        x = criteria.point(self.solution)
        information = -hessian(criteria.loglik, x, box)[1]
        return System(information, information, jacobian(criteria.logliks, x, box, 1e-6), True)


class Kalman(Estimator):
    key, title = "kalman", "Kalman filter"
    summary = "One likelihood for history and curves together, with the factors filtered."
    speed_from, criterion, filters, reverts = Evidence.BOTH, LOGLIK, True, True
    equations = _FilterEquations

    def why_not(self, Model: ModelClass) -> str | None:
        if issubclass(Model, GaussianModel):
            return None
        return f"The Kalman filter is exact only for Gaussian models, and {Model.title} is not one."

    def prepare(self, problem: Problem) -> tuple[Problem, list[str]]:
        if len(problem.sample) <= MOST_SEARCHED:
            return problem, []
        return problem.thinned(MOST_SEARCHED), [
            f"To keep it quick, the filter runs on {len(problem.searched):,} evenly spaced dates "
            f"of the {len(problem.sample):,}. A shorter window uses every date."
        ]

    def search(self, problem: Problem, near: Solution | None, progress: Progress) -> Solution:
        criteria = FilterCriteria(problem)
        x = criteria.point(near or _best_start(problem, progress))
        progress(0.6, "Maximising the likelihood")
        found = bhhh(criteria.logliks, x, criteria.whole, NEARBY)
        if not near:
            found = maximise(criteria.loglik, found.x, criteria.whole, FINISH)
        return in_normal_form(problem, _solution(criteria, settled(found, near)))

    def scan_values(self, centre: float) -> Array:
        """The peak is narrow, and refits follow it only in short steps."""
        return np.array([centre * 1.25**power for power in (-5, -3.5, -2, -1, 1, 2, 3.5, 5)])

    def by_history(self, problem: Problem, solution: Solution) -> set[str]:
        return set()

    def measure(
        self, problem: Problem, solution: Solution, model: DeclaredModel
    ) -> tuple[Array, Array, float]:
        assert solution.noise is not None
        logliks, states = YieldFilter(problem, model, solution.noise).run()
        return states, model.yields_at(problem.sample.tau, states), float(logliks.sum())

    def likelihood_of(self, problem: Problem) -> str:
        both = "domestic and euro " if problem.subsample else ""
        return f"the {both}yields at {', '.join(problem.sample.labels)}"

    def in_likelihood(self, problem: Problem) -> int:
        """The measurement error counts once: with a sub-model, it is among that one's."""
        return len(problem.free) + (problem.subsample is None)


def _solution(criteria: FilterCriteria, x: Array) -> Solution:
    transform = criteria.transform
    return Solution(
        transform.decode(x[:-1]), noise=math.exp(x[-1]), at_edge=transform.at_edge(x[:-1])
    )


def _best_start(problem: Problem, progress: Progress) -> Solution:
    """The likeliest of several short searches, which start from the data alone."""
    criteria = FilterCriteria(problem.thinned(TRIAL_DATES))
    starts, trials = curve_starts(criteria.transform), []
    sample = criteria.problem.sample
    flat = np.nanmean(sample.market, axis=1, keepdims=True)
    noise = max(math.sqrt(np.square(yield_errors(flat, sample)).sum() / sample.cells) / 2, 1e-4)
    for i, start in enumerate(starts):
        progress(0.6 * i / len(starts), f"Filtering, start {i + 1} of {len(starts)}")
        trials.append(
            bhhh(criteria.logliks, np.append(start, math.log(noise)), criteria.whole, TRIAL)
        )
    return _solution(criteria, min(trials, key=lambda found: found.cost).x)

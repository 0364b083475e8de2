"""Maximum likelihood for history and curves together."""

import math
from dataclasses import replace

import numpy as np

from engine.arrays import Array
from engine.calibration.estimators.base import Estimator, Evidence
from engine.calibration.inference.notes import IMPLAUSIBLE_LEVEL
from engine.calibration.objectives.criteria import Criteria
from engine.calibration.objectives.curves import yield_errors
from engine.calibration.objectives.equations import Equations, System
from engine.calibration.objectives.evaluation import LOGLIK, NO_VALUE
from engine.calibration.objectives.filtering import filter_yields
from engine.calibration.parameters.normal_form import in_normal_form
from engine.calibration.parameters.parameter_map import ModelClass
from engine.calibration.parameters.starts import curve_starts
from engine.calibration.problem import MOST_SEARCHED, Problem, Solution
from engine.calibration.solvers.level import with_history_level
from engine.calibration.solvers.optimise import Box, Effort, Found, SearchFailed, inverse
from engine.calibration.solvers.scoring import NormalLikelihood
from engine.data.words import listed
from engine.models.base import DeclaredModel
from engine.models.cores.affine import AffineModel
from engine.models.parameters import Role
from engine.progress import Progress

LEAST_NOISE, MOST_NOISE = 1e-7, 1.0
TRIAL_DATES = 400
# To compare starts, to follow a nearby fit, and to finish.
TRIAL, NEARBY, FINISH = Effort(25, 1e-2), Effort(15, 1e-3), Effort(150, 1e-5)
# A volatility lies on a ridge if its logarithm has a standard error beyond this.
LOOSE = 0.5

QUASI = (
    "With square-root factors the filter gives a quasi-likelihood: each step is taken as normal, "
    "with the model's exact mean and variance. It is least accurate for a factor near zero, and "
    "its AIC and BIC are not ranked against those of exact likelihoods."
)
NOISELESS = (
    f"The measurement error stopped at its floor of {1e4 * LEAST_NOISE:g} bp: the model matches "
    "these yields exactly, as it would simulated ones. The standard errors take the error to be "
    "that large."
)
UNSETTLED = (
    "The likelihood was still rising along a ridge when the search ended, so other estimates fit "
    "as well or better, and these have no standard errors. Hold a parameter, or use fewer factors "
    "or more dates."
)
ROBUST = (
    "The standard errors allow for errors that persist from date to date or are not normal, and "
    "for any parameter at the edge of the search to lie inside it."
)


class FilterCriteria(Criteria):
    """A point is the transform's coordinates followed by the log of the measurement error."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.whole = Box(
            np.ones(len(self.transform.names) + 1, dtype=bool),
            np.append(self.transform.low, math.log(LEAST_NOISE)),
            np.append(self.transform.high, math.log(MOST_NOISE)),
        )
        self.quotes = problem.measured.market.shape[1]
        self.surprises = self.quotes + int((self.transform.template.dynamics.floors == 0).sum())
        self.likelihood = NormalLikelihood(self.terms, self.surprises)

    def point(self, solution: Solution) -> Array:
        assert solution.noise is not None
        return np.append(self.transform.encode(solution.model), math.log(solution.noise))

    def terms(self, x: Array) -> Array:
        try:
            found = filter_yields(self.problem, self.transform.decode(x[:-1]), math.exp(x[-1]))
        except NO_VALUE:
            return np.full((len(self.problem.sample), self.surprises + self.quotes), np.nan)
        return np.hstack([found.surprises, found.log_spreads])

    def maximise(self, x: Array, effort: Effort) -> Found:
        return self.likelihood.maximise(x, self.whole, effort)


class _FilterEquations(Equations):
    """A ridge often ends at an edge. Errors that took the edge as known would hide the ridge."""

    def __init__(self, problem: Problem, solution: Solution) -> None:
        super().__init__(problem, solution)
        self.box, self.description = self.criteria.box(np.ones(len(self.x), dtype=bool)), ROBUST

    def system(self) -> System:
        criteria, solution = FilterCriteria(self.problem), self.solution
        x = criteria.point(solution)
        inside = not (solution.at_edge or _is_noiseless(solution))
        information, scores = criteria.likelihood.information(x, criteria.whole, inside)
        slopes = information * np.nan if UNSETTLED in solution.notes else information
        return System(slopes, information, scores, True)


class Kalman(Estimator):
    key, title = "kalman", "Kalman filter"
    summary = (
        "One likelihood for history and curves together, with the factors filtered. For "
        "square-root models it is a quasi-likelihood."
    )
    speed_from, criterion, filters, reverts = Evidence.BOTH, LOGLIK, True, True
    equations = _FilterEquations

    def why_not(self, Model: ModelClass) -> str | None:
        if issubclass(Model, AffineModel):
            return None
        return (
            "The Kalman filter needs yields that are linear in the factors, as in Gaussian and "
            f"square-root models. In general those of {Model.title} are not, so choose another "
            "method."
        )

    def prepare(self, problem: Problem) -> tuple[Problem, list[str]]:
        if len(problem.sample) <= MOST_SEARCHED:
            return problem, []
        return problem.thinned(MOST_SEARCHED), [
            f"To keep it quick, the filter runs on {len(problem.searched):,} evenly spaced dates "
            f"of the {len(problem.sample):,}. A shorter window uses every date."
        ]

    def search(self, problem: Problem, near: Solution | None, progress: Progress) -> Solution:
        if near:
            return _maximise(problem.under(near), near, NEARBY)[0]
        return with_history_level(_search, problem, progress)

    def scan_values(self, centre: float) -> Array:
        """The peak is narrow, and refits follow it only in short steps."""
        return np.array([centre * 1.25**power for power in (-5, -3.5, -2, -1, 1, 2, 3.5, 5)])

    def by_history(self, problem: Problem, solution: Solution) -> set[str]:
        return set()

    def measure(
        self, problem: Problem, solution: Solution, model: DeclaredModel
    ) -> tuple[Array, Array, float]:
        assert solution.noise is not None
        found = filter_yields(problem, model, solution.noise)
        return found.states, model.yields_at(problem.sample.tau, found.states), found.loglik

    def likelihood_of(self, problem: Problem) -> str:
        both = "domestic and euro " if problem.subsample else ""
        quasi = "" if problem.Model().dynamics.is_gaussian else " (a quasi-likelihood)"
        return f"the {both}yields at {', '.join(problem.sample.labels)}{quasi}"

    def in_likelihood(self, problem: Problem) -> int:
        """The measurement error counts once: with a sub-model, it is among that one's."""
        return len(problem.free) + (problem.subsample is None)


def _search(problem: Problem, starts: list[Solution], progress: Progress) -> Solution:
    start = starts[0] if starts else _best_start(problem, progress)
    progress(0.6, "Maximising the likelihood")
    solution, settled = _maximise(problem, start, FINISH)
    return replace(solution, notes=_notes(FilterCriteria(problem), solution, settled))


def _maximise(problem: Problem, start: Solution, effort: Effort) -> tuple[Solution, bool]:
    """The solution, and whether the search settled."""
    criteria = FilterCriteria(problem)
    found = criteria.maximise(criteria.point(start), effort)
    if not np.isfinite(found.cost):
        raise SearchFailed
    solution = replace(_solution(criteria, found.x), tied=problem.tied)
    return in_normal_form(problem, solution), found.settled


def _solution(criteria: FilterCriteria, x: Array) -> Solution:
    transform = criteria.transform
    return Solution(
        transform.decode(x[:-1]), noise=math.exp(x[-1]), at_edge=transform.at_edge(x[:-1])
    )


def _is_noiseless(solution: Solution) -> bool:
    return solution.noise is not None and solution.noise < 1.001 * LEAST_NOISE


def _notes(criteria: FilterCriteria, solution: Solution, settled: bool) -> tuple[str, ...]:
    notes = [] if solution.model.dynamics.is_gaussian else [QUASI]
    notes += _floor_notes(criteria.problem, solution)
    notes += [NOISELESS] * _is_noiseless(solution)
    return *notes, *(_ridge_notes(criteria, solution) if settled else [UNSETTLED])


def _floor_notes(problem: Problem, solution: Solution) -> list[str]:
    """On square-root factors that press on their floor, or are so far up that it plays no part."""
    assert solution.noise is not None
    model, notes = solution.model, []
    found = filter_yields(problem, model, solution.noise)
    if dates := np.count_nonzero(found.floored.any(axis=1)):
        notes.append(
            f"On {dates:,} of {len(found.floored):,} dates the curves imply a square-root factor "
            "below zero. It is set to zero there, and the shortfall lowers the quasi-likelihood."
        )
    parts = found.states.min(axis=0) * model.dynamics.weights * (model.dynamics.floors[:, 0] == 0)
    if parts.max() > IMPLAUSIBLE_LEVEL * problem.sample.typical_rate + 0.05:
        notes.append(
            f"The square-root factor {model.state_parameters()[parts.argmax()].symbol} stays above "
            f"{parts.max():,.0%}, and the rest of the short rate cancels it. The data show a "
            "volatility that does not vary with that factor, so use a Gaussian model."
        )
    return notes


def _ridge_notes(criteria: FilterCriteria, solution: Solution) -> list[str]:
    transform = criteria.transform
    information, _ = criteria.likelihood.information(
        criteria.point(solution), criteria.whole, False
    )
    loose = [
        transform.fields[name].symbol
        for name, variance in zip(transform.names, np.diag(inverse(information)), strict=False)
        if transform.fields[name].role is Role.VOLATILITY and abs(variance) > LOOSE**2
    ]
    if not loose:
        return []
    return [
        f"The optimum lies on a ridge: other values of {listed(loose)}, with the rest refitted, "
        "are almost as likely. These data identify the curves, but not each factor's share. "
        "Hold a parameter, or use longer tenors, more dates or fewer factors."
    ]


def _best_start(problem: Problem, progress: Progress) -> Solution:
    """The likeliest of several short searches, which start from the data alone."""
    criteria = FilterCriteria(problem.thinned(TRIAL_DATES))
    starts, trials = curve_starts(criteria.transform), []
    sample = criteria.problem.sample
    flat = np.nanmean(sample.market, axis=1, keepdims=True)
    noise = max(math.sqrt(np.square(yield_errors(flat, sample)).sum() / sample.cells) / 2, 1e-4)
    for i, start in enumerate(starts):
        progress(0.6 * i / len(starts), f"Filtering, start {i + 1} of {len(starts)}")
        trials.append(criteria.maximise(np.append(start, math.log(noise)), TRIAL))
    return _solution(criteria, min(trials, key=lambda found: found.cost).x)

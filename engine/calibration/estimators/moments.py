"""Vasicek by moments: the speed from the lag-one autocorrelation, and the level from the mean."""

import math

import numpy as np

from engine.calibration.estimators.mle import MaximumLikelihood
from engine.calibration.objectives.equations import Equations
from engine.calibration.objectives.likelihood import reversion_slope, zigzag
from engine.calibration.parameters.parameter_map import ModelClass
from engine.calibration.problem import Problem, Solution
from engine.calibration.solvers.gaussian import ClosedForm, why_not_vasicek

AS_LIKELIHOOD = (
    "Errors and intervals are maximum likelihood's, as moments overstate the speed more. "
)
ON_TREND = (
    "This history trends, which its mean and autocorrelation cannot show: they give a speed of "
    "{:.3g} that its steps do not bear out. The estimates are maximum likelihood's instead."
)
REJECTED = 3.84  # a likelihood ratio at the 5% level


class _Moments(ClosedForm):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        if self.level is None:
            self.level = float(self.sample.observed.mean())

    def history_speed(self) -> float:
        """Written in the squared changes, the autocorrelation extends to steps of other lengths."""
        reversion_slope(self.sample.observed[:, 0])  # refuses a history without randomness
        rates = self.sample.observed[:, 0] - self.sample.observed.mean()
        lengths, which = self.sample.steps
        usual = float(lengths[np.bincount(which).argmax()])
        changes = np.diff(rates) ** 2 @ (usual / lengths[which]) + rates[0] ** 2 + rates[-1] ** 2
        if (slope := float(-changes / (2 * rates @ rates))) <= -1:
            raise zigzag()
        return -math.log1p(slope) / usual


class _LikelihoodEquations(Equations):
    def __init__(self, problem: Problem, solution: Solution) -> None:
        likeliest = problem.by(MaximumLikelihood())
        super().__init__(likeliest, likeliest.method.solve(likeliest))
        self.description = AS_LIKELIHOOD + self.description


class _OnTrend(MaximumLikelihood):
    """Stands in for `Moments` where the likelihood rejects their speed."""

    key, title = "moments", "Moments"


class Moments(MaximumLikelihood):
    key, title = "moments", "Moments"
    summary = "Takes the speed from the short rate's lag-one autocorrelation."
    autocorrelates, closed_form, equations = True, _Moments, _LikelihoodEquations

    def prepare(self, problem: Problem) -> tuple[Problem, list[str]]:
        """An autocorrelation is below 1 whatever the history, so a trend is left to regression."""
        with np.errstate(all="ignore"):
            moments = self.closed(problem)
            if moments is None or moments.speed is not None:
                return problem, []
            likeliest = ClosedForm(problem)
            speeds = np.array([likeliest.history_speed(), moments.history_speed()])
            best, own = likeliest.likelihood(speeds)[2]
        if speeds[0] > 0 and not (speeds[1] > speeds[0] and 2 * (best - own) > REJECTED):
            return problem, []
        return problem.by(_OnTrend()), [ON_TREND.format(speeds[1])]

    def why_not(self, Model: ModelClass) -> str | None:
        return why_not_vasicek(Model)

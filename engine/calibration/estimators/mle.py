"""Maximum likelihood on the short rate's history alone."""

from dataclasses import replace

from engine.calibration.estimators.likelihood_first import LikelihoodFirst
from engine.calibration.objectives.evaluation import LOGLIK
from engine.calibration.objectives.short_rate import at_rates
from engine.calibration.problem import Problem
from engine.models.base import DeclaredModel


class MaximumLikelihood(LikelihoodFirst):
    key, title = "mle", "Maximum likelihood"
    summary = "Fits the short rate's history alone."
    criterion, uses_curves = LOGLIK, False


def history_alone(problem: Problem, reading: DeclaredModel | None = None) -> Problem:
    """The free maximum of the likelihood, from which a fit to the curves takes its volatility.

    Its short rates are those that the model `reading` implies, or else the quotes as they are.
    """
    names = problem.roles.factors[0]
    free = problem.along_scan().without(names.level, names.risk).by(MaximumLikelihood())
    return replace(free, sample=at_rates(problem.sample, reading), tied={})

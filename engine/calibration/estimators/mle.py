"""Maximum likelihood on the short rate's history alone."""

from engine.calibration.estimators.likelihood_first import LikelihoodFirst
from engine.calibration.objectives.evaluation import LOGLIK
from engine.calibration.problem import Problem


class MaximumLikelihood(LikelihoodFirst):
    key, title = "mle", "Maximum likelihood"
    summary = "Fits the short rate's history alone."
    criterion, uses_curves = LOGLIK, False


def history_alone(problem: Problem) -> Problem:
    """The free maximum of the likelihood, from which a fit to the curves takes its volatility."""
    names = problem.roles.factors[0]
    return problem.along_scan().without(names.level, names.risk).by(MaximumLikelihood())

"""How well any parameters do on a fit's data."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.calibration.estimators import registry as m
from engine.calibration.inputs.problem import Problem, Solution
from engine.calibration.inputs.sample import Sample
from engine.calibration.objectives.curves import model_curves, objective_and_rmse
from engine.calibration.objectives.filtering import YieldFilter
from engine.calibration.objectives.likelihood import step_logliks
from engine.calibration.parameters.roles import is_observed
from engine.models.base import DeclaredModel

LIKELIHOOD_SCORED = (*m.FROM_HISTORY, *m.FROM_BILLS, m.KALMAN)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`score` is the height on the scan: F, or the log-likelihood where the method has no F."""

    sample: Sample
    names: list[str]
    states: Array
    yields: Array
    objective: float | None
    rmse: float | None
    loglik: float | None
    score: float

    @cached_property
    def factors(self) -> pd.DataFrame:
        return pd.DataFrame(self.states, self.sample.index, self.names)

    @cached_property
    def fitted(self) -> pd.DataFrame | None:
        labels = list(self.sample.labels)
        return pd.DataFrame(self.yields, self.sample.index, labels, copy=False) if labels else None


def evaluate(problem: Problem, solution: Solution, model: DeclaredModel) -> Evaluation:
    """It neither raises nor warns: what does not exist at these parameters is not finite."""
    sample = problem.sample
    names = [p.name for p in model.state_parameters()]
    with np.errstate(all="ignore"):
        try:
            states, yields, loglik = _curves_and_loglik(problem, solution, model)
        except (ArithmeticError, ValueError):
            states = np.full((len(sample), len(names)), np.nan)
            yields, loglik = np.full_like(sample.market, np.nan), math.nan
        objective, rmse = objective_and_rmse(yields, sample) if sample.labels else (None, None)
    height = loglik if problem.method in LIKELIHOOD_SCORED else objective
    height = math.nan if height is None else height
    return Evaluation(sample, names, states, yields, objective, rmse, loglik, height)


def score(problem: Problem, solution: Solution) -> float:
    """A solution's height on the scan. A history's takes no curves, which can be slow to price."""
    if problem.method not in m.FROM_HISTORY:
        return evaluate(problem, solution, solution.model).score
    return float(step_logliks(solution.model, problem.sample).sum())


def _curves_and_loglik(
    problem: Problem, solution: Solution, model: DeclaredModel
) -> tuple[Array, Array, float | None]:
    sample = problem.sample
    if solution.noise is not None:
        logliks, states = YieldFilter(problem, model, solution.noise).run()
        return states, model.yields_at(sample.tau, states), float(logliks.sum())
    states, yields = model_curves(model, sample)
    if solution.bills is not None:
        factor = model.dynamics.factors[0]
        return states, yields, float(solution.bills(factor.sigma, factor.reversion[0]))
    if not is_observed(problem.Model):
        return states, yields, None
    return states, yields, float(step_logliks(model, sample).sum())

"""How well any parameters do on a fit's data."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.calibration.inputs.sample import Sample
from engine.calibration.objectives.curves import objective_and_rmse
from engine.calibration.objectives.likelihood import step_logliks
from engine.calibration.problem import Problem, Solution
from engine.errors import InputError
from engine.models.base import DeclaredModel

F, LOGLIK = "F", "log-likelihood"
# What parameters without a model, a price or a likelihood raise. Anything else is our own fault.
NO_VALUE = (InputError, ArithmeticError, np.linalg.LinAlgError)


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
            states, yields, loglik = problem.method.measure(problem, solution, model)
        except NO_VALUE:
            states = np.full((len(sample), len(names)), np.nan)
            yields, loglik = np.full_like(sample.market, np.nan), math.nan
        objective, rmse = objective_and_rmse(yields, sample) if sample.labels else (None, None)
    height = loglik if problem.method.criterion == LOGLIK else objective
    height = math.nan if height is None else height
    return Evaluation(sample, names, states, yields, objective, rmse, loglik, height)


def score(problem: Problem, solution: Solution) -> float:
    """A solution's height on the scan. A history's takes no curves, which can be slow to price."""
    if problem.method.uses_curves:
        return evaluate(problem, solution, solution.model).score
    return float(step_logliks(solution.model, problem.sample).sum())

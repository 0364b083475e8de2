"""Chattová's methodology 1: the history's likelihood, and then the price of risk on the curves."""

from typing import ClassVar

import numpy as np

from engine.calibration.estimators.base import Estimator, Evidence
from engine.calibration.objectives.criteria import Criteria
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map
from engine.calibration.parameters.starts import history_start
from engine.calibration.problem import Problem, Solution
from engine.calibration.solvers.gaussian import ClosedForm
from engine.calibration.solvers.nesting import with_nested
from engine.calibration.solvers.optimise import FULL, SearchFailed, maximise
from engine.calibration.solvers.search import best_curves, settled
from engine.errors import InputError
from engine.models.parameters import Role
from engine.progress import Progress

TURNS, SETTLED = 6, 1e-3
NO_REVERSION = (
    "The history shows no mean reversion, so long yields explode and no price of risk fits the "
    "market. Hold the speed above zero, fit shorter tenors, or fit the curves first."
)


class LikelihoodFirst(Estimator):
    key, title = "likelihood-first", "Likelihood first"
    summary = "Fits the short rate's history, and then the price of risk alone to the curves."
    speed_from = Evidence.HISTORY
    closed_form: ClassVar[type[ClosedForm] | None] = ClosedForm

    def why_not(self, Model: ModelClass) -> str | None:
        if not parameter_map(Model).hidden:
            return None
        return (
            f"{Model.title} has a factor that is not observed, so the short rate's history alone "
            "gives no likelihood. Use curves first."
        )

    def search(self, problem: Problem, near: Solution | None, progress: Progress) -> Solution:
        return with_nested(history_then_risk, problem, near, progress)


def history_then_risk(problem: Problem, near: Solution | None, progress: Progress) -> Solution:
    criteria = Criteria(problem)
    transform, risks = criteria.transform, problem.free_with_role(Role.RISK)
    by_curves = transform.mask(risks)
    progress(0.0, "Maximising the likelihood")
    x = transform.encode(near.model) if near else history_start(transform)
    reading = near.model if near else None
    # A short yield gives other rates once the price of risk is known, so the two take turns.
    for turn in range(TURNS if problem.sample.read_tau and risks else 1):
        loglik = criteria.loglik_at(reading) if risks else criteria.loglik
        before, x = x, settled(maximise(loglik, x, criteria.box(~by_curves), FULL), near)
        if risks:
            progress(0.5, "Fitting the price of risk to the curves")
            if not (near or turn):
                unpriced = transform.decode(x).with_values(**dict.fromkeys(risks, 0.0))
                x = np.where(by_curves, transform.encode(unpriced), x)
            try:
                x = best_curves(criteria, [x], by_curves, False, near, progress)
            except SearchFailed:
                if transform.decode(x).half_life() is None:
                    raise InputError(NO_REVERSION) from None
                raise
        reading = transform.decode(x)
        if turn and np.abs(x - before).max() < SETTLED:
            break
    return Solution(transform.decode(x), frozenset(risks), at_edge=transform.at_edge(x))

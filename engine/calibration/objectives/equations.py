"""The equations that a fit solves, from which its errors follow."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.criteria import Criteria
from engine.calibration.objectives.curves import model_curves
from engine.calibration.objectives.penalties import MATCH_WEIGHT
from engine.calibration.problem import Problem, Solution
from engine.calibration.solvers.optimise import hessian, jacobian

FROM_LIKELIHOOD = "Errors are from the Hessian of the log-likelihood."
ROBUST = (
    "The standard errors allow for curve errors that persist from date to date, and assume that "
    "the model is otherwise right. Persistent errors leave few independent observations, so an "
    "interval may reach well beyond two standard errors."
)


class System(NamedTuple):
    """The equations' `slopes`, and their noise: `information` plus that of the dates' `scores`.

    Coordinates beyond the transform's come last. If `whole`, the scores hold all of the noise,
    and the information is only the least that it can be. `noise_pull` is the part of the
    equations that noise in the short quote causes, which biases the estimates.
    """

    slopes: Array
    information: Array
    scores: Array
    whole: bool = False
    noise_pull: Array | float = 0.0


class Equations:
    """Each coordinate zeroes a derivative: of F if the curves chose it, else of a likelihood."""

    # How much wider the error of matched shocks is than their own scatter shows.
    shock_error = 1.0

    def __init__(self, problem: Problem, solution: Solution) -> None:
        self.problem, self.solution = replace(problem.under(solution), tied={}), solution
        self.description = ROBUST if problem.method.uses_curves else FROM_LIKELIHOOD
        self.criteria = Criteria(self.problem)
        self.transform = self.criteria.transform
        self.x = self.transform.encode(solution.model)
        self.box = self.criteria.box(~self.transform.mask(solution.at_edge))

    def among_moving(self, names: Iterable[str]) -> np.ndarray:
        return np.asarray(self.transform.mask(names)[self.box.moving])

    def first_stage(self) -> tuple[np.ndarray, Array, Array]:
        """The coordinates that an earlier likelihood chose, with its slopes and information."""
        count = int(self.box.moving.sum())
        return np.zeros(count, dtype=bool), np.zeros((count, count)), np.zeros((count, count))

    def pull_of_curves(self, gradient: Array, curves_gradient: Array) -> float:
        """The multiple of F's gradient that balances the likelihood's, where both pull."""
        return 0.0

    def system(self) -> System:
        criteria, solution, x, box = self.criteria, self.solution, self.x, self.box
        on_curves = self.among_moving(solution.by_curves).astype(float)
        earlier, slopes, information = self.first_stage()
        on_history = (1 - on_curves) * ~earlier
        gradient, scores = np.zeros(len(slopes)), np.zeros((len(criteria.sample), len(slopes)))
        pull = np.zeros(len(slopes))
        if on_history.any():
            gradient, bends = hessian(criteria.loglik, x, box)
            slopes = slopes - bends * on_history[:, None]
            information = information - bends * np.outer(on_history, on_history)
        if on_curves.any():
            errors = criteria.errors(x, solution.matched)
            rows = jacobian(
                lambda at: criteria.errors(at, solution.matched), x, box, criteria.step, errors
            )
            on_curves = on_curves + on_history * self.pull_of_curves(gradient, errors @ rows)
            slopes = slopes + rows.T @ rows * on_curves[:, None]
            cells = criteria.sample.market.size
            seen = criteria.sample.seen
            misses, loadings = (
                errors[:cells].reshape(seen.shape),
                rows[:cells].reshape(*seen.shape, -1),
            )
            scores = np.einsum("dt,dtk->dk", misses, loadings) * on_curves
            # Noise is what errors and their slopes share on one date and not with the next.
            jumps = np.diff(misses, axis=0) * seen[1:] * seen[:-1]
            pull = np.einsum("dt,dtk->k", jumps, np.diff(loadings, axis=0)) / 2 * on_curves
            if solution.matched:
                factors = model_curves(solution.model, criteria.sample)[0]
                steps = criteria.penalties.mismatches(solution.model, factors)
                weight = self.shock_error * MATCH_WEIGHT * np.linalg.norm(errors[:cells])
                scores[1:] += (
                    weight * steps @ rows[cells : cells + steps.shape[1]] * on_curves / len(steps)
                )
        return System(slopes, information, scores, noise_pull=pull)

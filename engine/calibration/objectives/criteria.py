"""What the searches measure, as functions of a transform's coordinates."""

from collections.abc import Callable

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.curves import model_curves, weighted_errors
from engine.calibration.objectives.evaluation import NO_VALUE
from engine.calibration.objectives.likelihood import factor_logliks, step_logliks
from engine.calibration.objectives.penalties import Penalties
from engine.calibration.objectives.short_rate import at_rates
from engine.calibration.parameters.transform import Transform
from engine.calibration.problem import Problem
from engine.calibration.solvers.optimise import Box
from engine.models.base import DeclaredModel
from engine.models.cir import CIR
from engine.models.ckls import CKLS
from engine.models.cores.pde import PdeModel
from engine.models.parameters import Role

# The curves' errors are in units of this yield.
ERROR_UNIT = 0.001


class Criteria:
    """Each is NaN at a point where the model or its prices do not exist."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.transform = problem, Transform(problem)
        self.sample, self.penalties = problem.searched, Penalties(problem)
        # A numerical price is smooth only down to its solver's tolerance.
        elasticity = problem.fixed.get(self.transform.factors[0].elasticity)
        numerical = issubclass(problem.Model, PdeModel) and elasticity not in (0, 0.5)
        self.step = 1e-4 if numerical else 1e-6
        self.unit = (
            ERROR_UNIT * float(np.sqrt(self.sample.weights.mean())) if self.sample.labels else 1.0
        )

    def box(self, moving: np.ndarray) -> Box:
        return Box(moving, self.transform.low, self.transform.high)

    def guarded(self, measure: Callable[[DeclaredModel], Array], x: Array, size: int) -> Array:
        try:
            return measure(self.transform.decode(x))
        except NO_VALUE:
            return np.full(size, np.nan)

    def loglik(self, x: Array) -> float:
        return float(self.guarded(lambda model: history_logliks(self.problem, model), x, 1).sum())

    def loglik_at(self, reading: DeclaredModel | None) -> Callable[[Array], float]:
        """`loglik`, with the short rates kept at those that `reading` implies from a yield."""
        if self.problem.roles.hidden or not self.sample.read_tau:
            return self.loglik
        sample = at_rates(self.problem.sample, reading)
        return lambda x: float(self.guarded(lambda model: step_logliks(model, sample), x, 1).sum())

    def errors(self, x: Array, matched: bool = False) -> Array:
        """The curves' errors, date by date, and then the penalties on hidden factors."""

        def measure(model: DeclaredModel) -> Array:
            factors, yields = model_curves(_quickest_form(model), self.sample)
            errors = weighted_errors(yields, self.sample).ravel() / self.unit
            if not self.problem.roles.hidden:
                return errors
            penalties = self.penalties.of(model, factors, matched)
            return np.append(errors, np.linalg.norm(errors) * penalties)

        return self.guarded(measure, x, self.sample.market.size + self.penalties.count(matched))

    def residuals(self, x: Array, matched: bool) -> Array:
        """The same sum of squares as `errors`, with each penalty spread over every quote.

        A penalty multiplies F and so its curvature. Least squares sees that only in this form,
        and otherwise crawls from a start whose shocks match badly.
        """
        errors, penalties = np.split(self.errors(x, matched), [self.sample.market.size])
        factors = np.append(1.0, penalties / (np.linalg.norm(errors) + 1e-300))
        return np.outer(factors, errors).ravel()

    def seen_by_curves(self, x: Array) -> np.ndarray:
        """Which coordinates move the yields at all."""
        few = self.sample.thinned(20)
        x = np.clip(x, self.transform.low + 0.2, self.transform.high - 0.2)

        def yields(point: Array) -> Array:
            return self.guarded(
                lambda model: model_curves(_quickest_form(model), few)[1].ravel(), point, 1
            )

        # A volatility's effect can be too faint to measure and still be there.
        roles = [self.transform.fields[name].role for name in self.transform.names]
        here = yields(x)
        return np.array(
            [
                role in (Role.VOLATILITY, Role.CORRELATION)
                or not np.abs(yields(x + move) - here).max() < 1e-5 * self.step
                for role, move in zip(roles, 0.1 * np.eye(len(x)), strict=True)
            ],
            dtype=bool,
        )


def _quickest_form(model: DeclaredModel) -> DeclaredModel:
    """CKLS at γ = ½ has CIR's yields, which need no differential equation."""
    if isinstance(model, CKLS) and model.gamma == 0.5 and model.theta > 0:
        return CIR(model.kappa, model.theta, model.sigma, model.lam)
    return model


def history_logliks(problem: Problem, model: DeclaredModel) -> Array:
    """Of each step of the observed short rate, or else of the factors solved from the curves."""
    if not problem.roles.hidden:
        return step_logliks(model, problem.sample)
    return factor_logliks(model, problem.searched, model_curves(model, problem.searched)[0])

"""Between the two-stage estimators: the highest likelihood at a given error of the curves."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.calibration.estimators.base import Estimator, Evidence
from engine.calibration.estimators.curve_first import (
    ClosedCurveFirst,
    CurveFirst,
    CurveFirstEquations,
)
from engine.calibration.estimators.likelihood_first import LikelihoodFirst
from engine.calibration.parameters.parameter_map import ModelClass
from engine.calibration.problem import Problem, Solution
from engine.calibration.solvers.gaussian import ClosedForm, has_closed_form
from engine.errors import InputError
from engine.progress import Progress


class _Frontier(ClosedCurveFirst):
    @cached_property
    def _ends(self) -> tuple[Solution, Solution]:
        """Likelihood-first, and curve-first with σ free to follow the curves."""
        closest = ClosedCurveFirst(replace(self.problem.by(CurveFirst()), sigma_from="curves"))
        return ClosedForm(self.problem.by(LikelihoodFirst())).solve(), closest.solve()

    def _point(self, solution: Solution) -> tuple[float, float]:
        """The speed and F of a solution."""
        factor = solution.model.dynamics.factors[0]
        profile = self.curves.profile(np.array(factor.reversion[:1]))
        return factor.reversion[0], float(profile.objective(factor.sigma**2)[0])

    @cached_property
    def _allowed(self) -> float:
        """The F allowed: it falls geometrically from one end of the frontier to the other."""
        (_, first), (_, last) = map(self._point, self._ends)
        tradeoff = self.problem.tradeoff
        return float(first ** (1 - tradeoff) * min(first, last) ** tradeoff)

    def variances(self, speeds: Array) -> Array:
        """The likeliest σ² that keeps F within what is allowed, or else comes closest to that."""
        likeliest = self.likelihood(speeds)[1]
        if self.sigma is not None:
            return likeliest
        profile = self.curves.profile(speeds)
        centre = profile.best_variance
        room = np.sqrt(np.maximum(self._allowed - profile.objective(centre), 0) / profile.bend)
        clipped = np.clip(likeliest, centre - room, centre + room)
        return np.where(clipped > 0, clipped, likeliest)

    def solve(self) -> Solution:
        if self.problem.tradeoff in (0, 1):
            return self._ends[int(self.problem.tradeoff)]
        (first, worst), (last, best) = map(self._point, self._ends)
        if worst <= best:
            return self._ends[0]
        speeds = np.unique(
            [first, last] if self.speed is not None else [first, last, *self.speeds[::2]]
        )
        for _ in range(9):  # each round looks closer around the best admissible speed
            variances = self.variances(speeds)
            errors = self.curves.profile(speeds).objective(variances)
            admissible = errors <= self._allowed * (1 + 1e-9)
            i = int(np.where(admissible, self.likelihood(speeds, variances)[2], -np.inf).argmax())
            chosen = speeds[i : i + 1], variances[i : i + 1]
            near = np.linspace(speeds[max(i - 1, 0)], speeds[min(i + 1, len(speeds) - 1)], 12)
            speeds = np.unique([*near, speeds[i]])
        return replace(self.solution(*chosen, {self.names.risk}), notes=self.far_note(*chosen))


class _FrontierEquations(CurveFirstEquations):
    def pull_of_curves(self, gradient: Array, curves_gradient: Array) -> float:
        """Between the ends the likelihood's gradient is a multiple of F's."""
        if not 0 < self.problem.tradeoff < 1:
            return 0.0
        return float(gradient @ curves_gradient / (curves_gradient @ curves_gradient + 1e-300))


class Frontier(Estimator):
    key, title = "frontier", "Two-stage trade-off"
    summary = "The highest likelihood at a chosen error of the curves."
    speed_from, needs_tradeoff = Evidence.BOTH, True
    closed_form, equations = _Frontier, _FrontierEquations

    def why_not(self, Model: ModelClass) -> str | None:
        if has_closed_form(Model):
            return None
        return f"The frontier needs observed Gaussian factors, which {Model.title} does not have."

    def search(self, problem: Problem, near: Solution | None, progress: Progress) -> Solution:
        raise InputError(
            "The frontier needs λ free and ρ at 0, as both of its ends do. Release them.", "hold"
        )

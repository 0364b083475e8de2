"""What the searches measure, as functions of a transform's coordinates."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.curves import model_curves, weighted_errors
from engine.calibration.objectives.evaluation import NO_VALUE
from engine.calibration.objectives.likelihood import factor_logliks, factor_steps, step_logliks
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
# A mismatch m of the shocks multiplies F by 1 + (MATCH_WEIGHT m)².
MATCH_WEIGHT = 4.0
# Likewise a loose factor's mean, as a share of the typical rate: one such rate costs 1% of F.
OFFSET_WEIGHT = 0.1


class Criteria:
    """Each is NaN at a point where the model or its prices do not exist."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.transform = problem, Transform(problem)
        self.sample = problem.searched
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

    def errors(self, x: Array, matched: bool = False) -> Array:
        """The curves' errors, date by date, then any mismatches of shocks, then any offsets."""

        def measure(model: DeclaredModel) -> Array:
            factors, yields = model_curves(_quickest_form(model), self.sample)
            errors = weighted_errors(yields, self.sample).ravel() / self.unit
            penalties = (
                OFFSET_WEIGHT * factors[:, self._loose].mean(axis=0) / self.sample.typical_rate
            )
            if matched:
                mismatches = self.mismatches(model, factors).mean(axis=0)
                penalties = np.append(MATCH_WEIGHT * mismatches, penalties)
            if not penalties.size:
                return errors
            return np.append(errors, np.linalg.norm(errors) * penalties)

        size = self.sample.market.size + matched * sum(self._matchable) + len(self._loose)
        return self.guarded(measure, x, size)

    @cached_property
    def _loose(self) -> list[int]:
        """Free factors that add to a floored one. Curves hardly notice a constant moved between."""
        dynamics = self.transform.template.dynamics
        adding, floored = dynamics.weights != 0, dynamics.floors[:, 0] == 0
        return np.flatnonzero(adding & ~floored & (adding & floored).any()).tolist()

    def residuals(self, x: Array, matched: bool) -> Array:
        """The same sum of squares as `errors`, with each mismatch spread over every quote.

        A mismatch multiplies F and so its curvature. Least squares sees that only in this form,
        and otherwise crawls from a start whose shocks match badly.
        """
        errors, mismatches = np.split(self.errors(x, matched), [self.sample.market.size])
        factors = np.append(1.0, mismatches / (np.linalg.norm(errors) + 1e-300))
        return np.outer(factors, errors).ravel()

    def mismatches(self, model: DeclaredModel, factors: Array) -> Array:
        """Steps × (ln variances, then correlations): solved factors' shocks less the model's.

        Only the column means have that meaning. A row is one step's influence on them.
        """
        lengths, which = self.sample.steps
        root = np.sqrt(lengths[which])[:, None]
        basis = np.column_stack([np.ones(len(root)), factors[:-1] - factors.mean(axis=0)]) * root
        changes = np.diff(factors, axis=0) / root
        shocks = changes - basis @ np.linalg.lstsq(basis, changes)[0]
        expected = (factor_steps(model, self.sample, factors)[1] / root[..., None] ** 2).mean(
            axis=0
        )
        spread = np.sqrt(np.diag(expected))
        realised = np.mean(shocks**2, axis=0) + 1e-12 * spread**2
        scaled, (i, j) = shocks / np.sqrt(realised), np.triu_indices(len(spread), 1)
        squares, products = scaled**2, scaled[:, i] * scaled[:, j]
        found, wanted = products.mean(axis=0), expected[i, j] / (spread[i] * spread[j])
        gaps = np.arctanh(0.9999 * found) - np.arctanh(0.9999 * wanted)
        influence = products - found * (squares[:, i] + squares[:, j]) / 2
        columns = [
            np.log(realised / spread**2) + squares - squares.mean(axis=0),
            gaps + influence / (1 - 0.9999 * found**2),
        ]
        return np.hstack(columns)[:, self._matchable]

    @cached_property
    def _matchable(self) -> list[bool]:
        """A variance is matched unless its parameter is held, and correlations if one is free."""
        variances = [names.volatility not in self.problem.fixed for names in self.transform.factors]
        linked = bool(self.problem.free_with_role(Role.CORRELATION, Role.PULL))
        return [*variances, *[linked] * math.comb(len(variances), 2)]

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

"""What keeps hidden factors credible, which the curves alone do not.

A penalty p multiplies F by 1 + p². It therefore fades as the curves become exact.
"""

import math
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.likelihood import factor_steps, unexplained
from engine.calibration.problem import HORIZON, Problem
from engine.models.base import DeclaredModel
from engine.models.parameters import Role

MATCH_WEIGHT = 4.0
# On a loose factor's mean, as a share of the typical rate: one such rate costs 1% of F.
OFFSET_WEIGHT = 0.1
# An expected rate that is this far outside the history's range doubles F.
RANGE_UNIT = 0.005
# The yield of this maturity may lie this far outside the quotes' range at no cost.
LONG_MATURITY, LONG_MARGIN = np.array([30.0]), 0.02


class Penalties:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.sample = problem, problem.searched
        dynamics, known = problem.Model().dynamics, len(problem.Model.observed)
        adding, floored = dynamics.weights != 0, dynamics.floors[:, 0] == 0
        prior = problem.method.shrinks_drift and bool(problem.roles.hidden)
        # Curves hardly notice a constant that is moved from a floored factor to a free one.
        self.loose = np.flatnonzero(adding & ~floored & (adding & floored).any())
        # They also like a factor that sticks at zero, where it has no volatility.
        self.sticky = [i for i in range(known, len(floored)) if floored[i] and prior]
        # Short tenors leave long yields free to explode. Only closed forms are quick enough to ask.
        self.tamed = prior and (dynamics.is_gaussian or dynamics.is_separable)
        # Without a price of risk, it is the curves that forecast.
        self.anchored = prior and not (
            problem.roles.with_role(Role.RISK) or dynamics.has_risk_premium
        )

    def count(self, matched: bool) -> int:
        others = len(self.loose) + len(self.sticky) + self.tamed + self.anchored
        return matched * sum(self._matchable) + others

    def of(self, model: DeclaredModel, factors: Array, matched: bool) -> Array:
        """Any mismatches of shocks come first."""
        dynamics, sticky = model.dynamics, self.sticky
        return np.concatenate(
            [
                MATCH_WEIGHT * self.mismatches(model, factors).mean(axis=0) if matched else [],
                OFFSET_WEIGHT * factors[:, self.loose].mean(axis=0) / self.sample.typical_rate,
                # How far its χ² law falls short of one degree of freedom.
                np.maximum(1 - 4 * dynamics.constant[sticky] / dynamics.sigmas[sticky] ** 2, 0),
                [self._long_yield(model, factors[-1])] if self.tamed else [],
                [_beyond_range(model, factors) / RANGE_UNIT] if self.anchored else [],
            ]
        )

    def _long_yield(self, model: DeclaredModel, state: Array) -> float:
        found = model.yields_at(LONG_MATURITY, state[None])[0, 0]
        return math.asinh((found - np.clip(found, *self._credible)) / LONG_MARGIN)

    @cached_property
    def _credible(self) -> tuple[float, float]:
        quotes = self.sample.market
        return float(np.nanmin(quotes)) - LONG_MARGIN, float(np.nanmax(quotes)) + LONG_MARGIN

    def mismatches(self, model: DeclaredModel, factors: Array) -> Array:
        """Steps × `_measures`: those of the solved factors' shocks, less the model's.

        Only the column means have that meaning. A row is one step's influence on them.
        """
        (lengths, which), weights = self.sample.steps, model.dynamics.weights
        root = np.sqrt(lengths[which])[:, None]
        basis = np.column_stack([np.ones(len(root)), factors[:-1] - factors.mean(axis=0)]) * root
        shocks = unexplained(np.diff(factors, axis=0) / root, basis)
        expected = (factor_steps(model, self.sample, factors)[1] / root[..., None] ** 2).mean(
            axis=0
        )
        realised = shocks.T @ shocks / len(shocks) + 1e-12 * np.diag(np.diag(expected))
        gaps = _measures(realised, weights) - _measures(expected, weights)
        if self.problem.noise is not None:
            gross, net = (_measures(covariance, weights) for covariance in self.problem.noise)
            gaps -= np.nan_to_num(gross - net)
        scaled, (i, j) = shocks / np.sqrt(np.diag(realised)), np.triu_indices(len(weights), 1)
        squares, products = scaled**2, scaled[:, i] * scaled[:, j]
        found = products.mean(axis=0)
        influences = np.column_stack(
            [
                squares,
                (products - found * (squares[:, i] + squares[:, j]) / 2) / (1 - 0.9999 * found**2),
                (shocks @ weights) ** 2 / (weights @ realised @ weights),
            ]
        )
        return np.asarray((gaps + influences - influences.mean(axis=0))[:, self._matchable])

    @cached_property
    def _matchable(self) -> list[bool]:
        """A variance is matched unless its parameter is held, and correlations if one is free.

        Independent factors may each move as they should, and yet cancel in the short rate.
        """
        problem = self.problem
        variances = [names.volatility not in problem.fixed for names in problem.roles.factors]
        linked = bool(problem.free_with_role(Role.CORRELATION, Role.PULL))
        whole = problem.method.shrinks_drift and all(variances) and not linked
        return [*variances, *[linked] * math.comb(len(variances), 2), whole]


def _measures(covariance: Array, weights: Array) -> Array:
    """Each ln variance, each pair's correlation as Fisher's z, and the short rate's ln variance."""
    spread, pairs = np.sqrt(np.diag(covariance)), np.triu_indices(len(covariance), 1)
    correlations = np.arctanh(0.9999 * (covariance / np.outer(spread, spread))[pairs])
    return np.concatenate(
        [2 * np.log(spread), correlations, [np.log(weights @ covariance @ weights)]]
    )


def _beyond_range(model: DeclaredModel, factors: Array) -> float:
    flow, offset = model.dynamics.mean_flow(np.array([HORIZON]))
    rates = factors @ model.dynamics.weights
    expected = model.dynamics.weights @ (flow[0] @ factors[-1] + offset[0])
    return float(expected - np.clip(expected, rates.min(), rates.max()))

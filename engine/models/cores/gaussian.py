"""The Gaussian core: dX = (m − KX)dt + Σ dW with r = δ₀ + δ·X."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.models.base import Step
from engine.models.cores.affine import AffineModel
from engine.models.cores.linear import loadings, lower_root, transition, weighted
from engine.models.dynamics import REAL, RISK_NEUTRAL, Dynamics
from engine.models.laws.base import Law, normal_law


@dataclass(frozen=True)
class GaussianModel(AffineModel):
    """The base of a model with any number of Gaussian factors: dX = (m − KX) dt + Σ dW.

    Every `power` must be 0, and every `premium_power` 0 or 1. Bond prices are closed, the law is
    normal and paths are exact, also at zero, repeated or complex speeds.

    Subclass it as a frozen dataclass: declare each field with a kind from `engine.modelling`, and
    return the SDE from `declare`. `help(engine.modelling)` has the rules.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> from engine import modelling as m
    >>> @dataclass(frozen=True)
    ... class Merton(m.GaussianModel):
    ...     mu: float = m.drift(0.001, "μ")
    ...     sigma: float = m.volatility(0.01, "σ")
    ...     r0: float = m.state(0.03, "r₀")
    ...
    ...     def declare(self):
    ...         return m.Dynamics((m.Factor(self.mu, (0.0,), self.sigma),))
    >>> round(Merton().yields(6), 6)
    0.0324
    """

    def _lacks(self, dynamics: Dynamics) -> str:
        if not dynamics.is_gaussian:
            return "RiccatiModel or PdeModel as its base: it has a power, so it is not Gaussian"
        return super()._lacks(dynamics)

    def affine_terms(self, tau: Array) -> tuple[Array, Array]:
        dynamics = self.dynamics
        constant, reversion = dynamics.linear_drift(RISK_NEUTRAL)
        b, first, second = loadings(reversion, dynamics.weights, tau)
        halves = dynamics.covariance.ravel() / 2
        a = weighted(second.reshape(len(tau), len(halves)), halves)
        a -= weighted(first, constant)
        if dynamics.offset:
            a -= dynamics.offset * tau
        return a, b

    def long_yield(self) -> float | None:
        if self.dynamics.speeds(RISK_NEUTRAL).min() <= 0:
            return None
        reversion = self.dynamics.linear_drift(RISK_NEUTRAL)[1]
        b = np.asarray(np.linalg.solve(reversion.T, self.dynamics.weights), dtype=float)
        with np.errstate(all="ignore"):
            limit = float(self._forwards(b[None])[0])
        return limit if np.isfinite(limit) else None

    def transition(self, dt: Array, measure: str = REAL) -> tuple[Array, Array, Array]:
        """(flow, offset, covariance) of the factors over each step in `dt`."""
        return transition(*self.dynamics.linear_drift(measure), self.dynamics.covariance, dt)

    def factor_moments(self, t: float) -> tuple[Array, Array]:
        """The factors' real-world mean and covariance at t."""
        flow, offset, covariance = self.transition(np.array([t]))
        return flow[0] @ self.state + offset[0], covariance[0]

    def law_after(self, t: float) -> Law:
        mean, covariance = self.factor_moments(t)
        weights = self.dynamics.weights
        centre, variance = float(weights @ mean), float(weights @ covariance @ weights)
        return normal_law(self.dynamics.offset + centre, variance)

    def exact_step(self, dt: float, measure: str) -> Step:
        flows, offsets, covariances = self.transition(np.array([dt]), measure)
        flow, offset, root = flows[0], offsets[0][:, None], lower_root(covariances[0])
        # For one factor a plain product is several times quicker than a matrix product.
        times = np.multiply if len(flow) == 1 else np.matmul

        def step(states: Array, normals: Array, _: np.random.Generator) -> Array:
            moved: Array = times(root, normals)
            moved += times(flow, states)
            moved += offset
            return moved

        return step

    def notes(self) -> list[str]:
        if self.half_life() is not None:
            return []
        return [
            "A speed of zero or less means no mean reversion: the rate has no long-run level, "
            "and there is no long yield."
        ]

    def shifted_notes(self) -> list[str]:
        """The curve, and not the convexity, now decides the long yields."""
        if self.half_life() is not None:
            return []
        return ["A speed of zero or less means no mean reversion: the variance grows without end."]

"""What the Gaussian and Riccati cores share: a log bond price that is linear in the factors."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.models.base import DeclaredModel
from engine.models.dynamics import RISK_NEUTRAL


@dataclass(frozen=True)
class AffineModel(DeclaredModel):
    @abstractmethod
    def affine_terms(self, tau: Array) -> tuple[Array, Array]:
        """(A, B) of ln P = A − B·X, shaped (τ,) and (τ, factors)."""

    def log_discount_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        a, b = self.affine_terms(tau)
        exposure: Array = states * b.T if b.shape[1] == 1 else states @ b.T
        return np.subtract(a, exposure, out=exposure)

    def forward_curve(self, tau: Array) -> Array:
        return self._forwards(self.affine_terms(tau)[1])

    def _forwards(self, b: Array) -> Array:
        """r + B · drift − ½ B' covariance B, with today's risk-neutral drift and covariance."""
        dynamics, state = self.dynamics, self.state
        constant, reversion = dynamics.linear_drift(RISK_NEUTRAL)
        covariance = dynamics.covariance
        if not dynamics.is_gaussian:
            covariance = dynamics.variance_loadings.T @ np.append(state, 1.0)
        carry = np.einsum("ti,ti->t", b, constant - reversion @ state - b.dot(covariance / 2))
        return np.asarray(dynamics.offset + dynamics.weights @ state + carry)

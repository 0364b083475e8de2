"""What the Gaussian and Riccati cores share: a log bond price that is linear in the factors."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.models.base import DeclaredModel


@dataclass(frozen=True)
class AffineModel(DeclaredModel):
    @abstractmethod
    def affine_terms(self, tau: Array) -> tuple[Array, Array]:
        """(A, B) of ln P = A − B·X, shaped (τ,) and (τ, factors)."""

    def log_discount_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        a, b = self.affine_terms(tau)
        exposure: Array = states * b.T if b.shape[1] == 1 else states @ b.T
        return np.subtract(a, exposure, out=exposure)

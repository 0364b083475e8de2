"""The Riccati core: affine models whose variances are proportional to a factor."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.arrays import Array
from engine.models.base import Step
from engine.models.cores import square_root
from engine.models.cores.affine import AffineModel
from engine.models.cores.maturity import MaturitySolution, settled_forward
from engine.models.dynamics import REAL, RISK_NEUTRAL, Dynamics
from engine.models.laws.base import Law
from engine.models.laws.chi_square import square_root_law
from engine.models.laws.fourier import fourier_law, variance_loadings

FOURIER_CAVEAT = "The density is numerical (Fourier inversion); its mean and variance are exact."
BLOWN_UP = 1e9


@lru_cache(maxsize=32)
def _solve(dynamics: Dynamics) -> MaturitySolution:
    """Two factors: B' = δ − K'B − ½ B'HB and A' = −m·B, in plain floats for speed."""
    constant, reversion = dynamics.linear_drift(RISK_NEUTRAL)
    (m1, m2), ((k11, k12), (k21, k22)) = constant.tolist(), reversion.tolist()
    (g11, g12, _, g22), (h11, h12, _, h22) = (
        (variance_loadings(dynamics) / 2).reshape(2, 4).tolist()
    )
    w1, w2 = dynamics.weights.tolist()

    def slope(y: Array, _: float) -> list[float]:
        b1, b2, _a = y.tolist()
        if not abs(b1) + abs(b2) < 100 * BLOWN_UP:
            return [0.0, 0.0, 0.0]
        square1, cross, square2 = b1 * b1, 2 * b1 * b2, b2 * b2
        return [
            w1 - k11 * b1 - k21 * b2 - g11 * square1 - g12 * cross - g22 * square2,
            w2 - k12 * b1 - k22 * b2 - h11 * square1 - h12 * cross - h22 * square2,
            -m1 * b1 - m2 * b2,
        ]

    return MaturitySolution(slope, 3, 1e-11, ceiling=np.array([BLOWN_UP, BLOWN_UP, np.inf]))


@dataclass(frozen=True)
class RiccatiModel(AffineModel):
    """Independent square-root factors use the closed forms, and coupled ones the ODEs."""

    def square_root_factors(self, measure: str) -> list[tuple[float, float, float]]:
        """(constant, speed, σ) of each factor."""
        constant, reversion = self.dynamics.linear_drift(measure)
        columns = constant, np.diag(reversion), self.dynamics.sigmas
        return list(zip(*(column.tolist() for column in columns), strict=True))

    def affine_terms(self, tau: Array) -> tuple[Array, Array]:
        if not self.dynamics.is_separable:
            solution = _solve(self.dynamics)(tau)
            return solution[:, -1], solution[:, :-1]
        a, columns = np.zeros_like(tau), []
        for constant, speed, sigma in self.square_root_factors(RISK_NEUTRAL):
            b, integral = square_root.bond_loading(speed, sigma, tau)
            a -= constant * integral
            columns.append(b)
        return a, np.stack(columns, axis=1)

    def forward_curve(self, tau: Array) -> Array:
        constant, reversion = self.dynamics.linear_drift(RISK_NEUTRAL)
        b = self.affine_terms(tau)[1]
        convexity = np.einsum("ti,kij,tj->tk", b, variance_loadings(self.dynamics), b) / 2
        slope = self.dynamics.weights - b @ reversion - convexity
        return np.asarray(slope @ self.state + b @ constant)

    def long_yield(self) -> float | None:
        if not self.dynamics.is_separable:
            return settled_forward(self.forward_curve)
        constant = self.dynamics.linear_drift(RISK_NEUTRAL)[0]
        return float(self.affine_terms(np.array([1e14]))[1][0] @ constant)

    def law_after(self, t: float) -> Law:
        if len(self.state) > 1:
            return fourier_law(self.dynamics, self.state, t)
        return square_root_law(*self.square_root_factors(REAL)[0], float(self.state[0]), t)

    def exact_step(self, dt: float, measure: str) -> Step | None:
        if not self.dynamics.is_separable:
            return None
        steps = [square_root.exact_step(*each, dt) for each in self.square_root_factors(measure)]
        if len(steps) == 1:
            return steps[0]
        return lambda states, normals, rng: np.stack(
            [step(x, z, rng) for step, x, z in zip(steps, states, normals, strict=True)]
        )

    def _feller_ratios(self) -> dict[str, float]:
        floored = self.dynamics.floors[:, 0] == 0
        factors = zip(self.state_parameters(), self.dynamics.factors, floored, strict=True)
        return {
            parameter.symbol.removesuffix("₀"): 2 * factor.constant / factor.sigma / factor.sigma
            for parameter, factor, has_floor in factors
            if has_floor
        }

    def conditions(self) -> dict[str, str]:
        holds = min(self._feller_ratios().values()) >= 1
        return {"Feller condition": "holds" if holds else "broken"}

    def notes(self) -> list[str]:
        notes = [_feller_note(name, ratio) for name, ratio in self._feller_ratios().items()]
        if not self.dynamics.is_separable and (solution := _solve(self.dynamics)).explodes:
            notes.append(
                f"Bond prices become infinite from about {solution.reach:.3g} years, so longer "
                "yields do not exist. Less volatility or more mean reversion restores them."
            )
        return notes


def _feller_note(name: str, ratio: float) -> str:
    measure = f"twice its least drift at zero is {ratio:.3g} times its squared volatility"
    if ratio >= 1:
        return f"The Feller condition holds for {name} ({measure}): it never reaches zero."
    return (
        f"The Feller condition is broken for {name} ({measure}): it can touch zero, "
        "but not go below."
    )

"""The Riccati core: affine models whose variances are constant or proportional to a factor."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.arrays import Array
from engine.models.base import Step
from engine.models.cores import square_root
from engine.models.cores.affine import AffineModel
from engine.models.cores.linear import decay, decay_integrals
from engine.models.cores.maturity import MaturitySolution, Slope, settled_forward
from engine.models.dynamics import FLOOR_RULE, REAL, RISK_NEUTRAL, Dynamics
from engine.models.laws.base import Law, MovedLaw
from engine.models.laws.chi_square import square_root_law
from engine.models.laws.fourier import fourier_law

BLOWN_UP = 1e9


def _two_factor_slope(form: Array) -> Slope:
    """The quadratic form of `_solve` in plain floats, as the solver calls it hundreds of times."""
    (g11, g12, g1), (_, g22, g2), (_, _, g) = form[0].tolist()
    (h11, h12, h1), (_, h22, h2), (_, _, h) = form[1].tolist()
    (a11, a12, a1), (_, a22, a2), (_, _, a) = form[2].tolist()

    def slope(y: Array, _: float) -> list[float]:
        b1, b2, _a = y.tolist()
        if not abs(b1) + abs(b2) < 100 * BLOWN_UP:
            return [0.0, 0.0, 0.0]
        square1, cross, square2 = b1 * b1, 2 * b1 * b2, b2 * b2
        return [
            g + g1 * b1 + g2 * b2 + g11 * square1 + g12 * cross + g22 * square2,
            h + h1 * b1 + h2 * b2 + h11 * square1 + h12 * cross + h22 * square2,
            a + a1 * b1 + a2 * b2 + a11 * square1 + a12 * cross + a22 * square2,
        ]

    return slope


@lru_cache(maxsize=32)
def _solve(dynamics: Dynamics) -> MaturitySolution:
    """(B, −A)' = (δ, δ₀) + (−K'B, m·B) − ½ B'HB, which is a quadratic form in (B, 1)."""
    constant, reversion = dynamics.linear_drift(RISK_NEUTRAL)
    n = len(constant)
    form = np.zeros((n + 1,) * 3)
    form[:, :n, :n] = dynamics.variance_loadings / -2
    form[:n, :n, n], form[n, :n, n] = -reversion.T, constant
    form[:n, n, n], form[n, n, n] = dynamics.weights, dynamics.offset

    def slope(y: Array, _: float) -> Array:
        b = np.append(y[:n], 1.0)
        return form @ b @ b if np.abs(b).sum() < 100 * BLOWN_UP else np.zeros(n + 1)

    ceiling = np.array([BLOWN_UP] * n + [np.inf])
    return MaturitySolution(_two_factor_slope(form) if n == 2 else slope, n + 1, 1e-11, ceiling)


def _normal_step(constant: float, speed: float, sigma: float, dt: float) -> Step:
    flow, offset = np.exp(-speed * dt), constant * decay(speed, dt)
    spread = sigma * np.sqrt(decay(2 * speed, dt))
    return lambda states, normals, _: flow * states + offset + spread * normals


@dataclass(frozen=True)
class RiccatiModel(AffineModel):
    """The base of an affine model with any number of square-root and Gaussian factors.

    Every `power` must be 0 or 0.5, and every `premium_power` 0 or 1. Two shocks may be correlated
    only if both are Gaussian or both have the same driver. Independent factors have closed bond
    prices and exact paths; coupled ones are priced by Riccati's ODEs. The law of several factors
    comes from Fourier inversion.

    Subclass it as a frozen dataclass: declare each field with a kind from `engine.modelling`, and
    return the SDE from `declare`. `help(engine.modelling)` has the rules.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> from engine import modelling as m
    >>> @dataclass(frozen=True)
    ... class DisplacedCIR(m.RiccatiModel):
    ...     floor: float = m.offset(-0.01, "c", "lowest rate")
    ...     x0: float = m.root_state(0.02, "x₀", "rate above the floor today")
    ...
    ...     def declare(self):
    ...         return m.Dynamics((m.Factor(0.02, (0.5,), 0.1, power=0.5),), offset=self.floor)
    >>> float(DisplacedCIR().law(5).ppf(0))
    -0.01
    """

    law_caveat = "The density is numerical (Fourier inversion); its mean and variance are exact."

    def _lacks(self, dynamics: Dynamics) -> str:
        if any(f.power not in (0, 0.5) or f.risk_power not in (0, 1) for f in dynamics.factors):
            return "powers of 0 or 0.5, and premium powers of 0 or 1, to be affine"
        correlated = dynamics.rho or dynamics.correlations
        if correlated and (dynamics.variance_loadings.any(0) != (dynamics.covariance != 0)).any():
            return "no correlation between shocks of unlike powers or drivers, to be affine"
        return FLOOR_RULE if dynamics.can_cross_floor() else super()._lacks(dynamics)

    def square_root_factors(self, measure: str) -> list[tuple[float, float, float]]:
        """(constant, speed, σ) of each factor."""
        constant, reversion = self.dynamics.linear_drift(measure)
        columns = constant, np.diag(reversion), self.dynamics.sigmas
        return list(zip(*(column.tolist() for column in columns), strict=True))

    @property
    def _is_closed(self) -> bool:
        """Whether the short rate is a sum of independent CIR and Vasicek rates."""
        return all(f.weight > 0 for f in self.dynamics.factors) and self.dynamics.is_separable

    def affine_terms(self, tau: Array) -> tuple[Array, Array]:
        if not self._is_closed:
            solution = _solve(self.dynamics)(tau)
            return -solution[:, -1], solution[:, :-1]
        a, columns = -self.dynamics.offset * tau, []
        pricing = self.square_root_factors(RISK_NEUTRAL)
        for f, (constant, speed, sigma) in zip(self.dynamics.factors, pricing, strict=True):
            if f.power:
                b, integral = square_root.bond_loading(speed, sigma * math.sqrt(f.weight), tau)
            else:
                b, integral, second = decay_integrals(speed, tau)
                a += np.square(sigma * f.weight) / 2 * second
            a -= constant * f.weight * integral
            columns.append(f.weight * b)
        return a, np.stack(columns, axis=1)

    def long_yield(self) -> float | None:
        if not self._is_closed:
            return settled_forward(self.forward_curve)
        gaussian = self.dynamics.floors[:, 0] < 0
        if (self.dynamics.speeds(RISK_NEUTRAL)[gaussian] <= 0).any():
            return None
        return float(self.forward_curve(np.array([1e14]))[0])

    def law_after(self, t: float) -> Law:
        first, *others = self.dynamics.factors
        if others or not (first.power and first.weight > 0):
            return MovedLaw(fourier_law(self.dynamics, self.state, t), self.dynamics.offset)
        law = square_root_law(*self.square_root_factors(REAL)[0], float(self.state[0]), t)
        return MovedLaw(law, self.dynamics.offset, first.weight)

    def exact_step(self, dt: float, measure: str) -> Step | None:
        if not self.dynamics.is_separable:
            return None
        factors = zip(self.dynamics.factors, self.square_root_factors(measure), strict=True)
        steps = [(square_root.exact_step if f.power else _normal_step)(*x, dt) for f, x in factors]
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
        holds = min(self._feller_ratios().values(), default=1) >= 1
        return {"Feller condition": "holds" if holds else "broken"}

    def notes(self) -> list[str]:
        return self._notes(shifted=False)

    def shifted_notes(self) -> list[str]:
        return self._notes(shifted=True)

    def _notes(self, shifted: bool) -> list[str]:
        notes = [_feller_note(*item, shifted) for item in self._feller_ratios().items()]
        if not self._is_closed and (solution := _solve(self.dynamics)).explodes:
            notes.append(
                f"Bond prices become infinite from about {solution.reach:.3g} years, so longer "
                "yields do not exist. Less volatility or more mean reversion restores them."
            )
        return notes


def _feller_note(name: str, ratio: float, shifted: bool) -> str:
    measure = f"the Feller ratio is {ratio:.3g}, and 1 is enough"
    state = "holds" if ratio >= 1 else "is broken"
    if shifted:
        name += " before the shift"
        effect = f"that factor {'stays off' if ratio >= 1 else 'can touch'} its floor"
    else:
        effect = "it never reaches zero" if ratio >= 1 else "it can touch zero, but not go below"
    return f"The Feller condition {state} for {name} ({measure}): {effect}."

"""The PDE core: one factor that stays at or above zero, with any power as its volatility.

It solves for g = −ln P, where g_τ = r + μ g_r + ½s²(g_rr − g_r²). That is nearly linear in r
(exactly so for Vasicek and CIR), so a coarse grid is accurate and long bonds do not underflow.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.interpolate import make_interp_spline

from engine.arrays import Array
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.cores.maturity import MaturitySolution, settled_forward
from engine.models.dynamics import FLOOR_RULE, RISK_NEUTRAL, Dynamics
from engine.models.laws.base import Law, MovedLaw
from engine.models.laws.forward_equation import forward_equation_law

# Even near zero and geometric above, far past any real rate so that the edge is not felt.
RATES = 2e-4 * np.sinh(np.linspace(0, 12.5, 96))
BAND = 3


@cache
def _derivative(order: int, lean: int = 0) -> Array:
    """A five-point difference matrix, `lean` points off centre, with fewer points at the edges."""
    size = len(RATES)
    matrix = np.zeros((size, size))
    for i in range(size):
        if order == 2 and i in (0, size - 1):
            continue
        room = min(2, i, size - 1 - i)
        first, last = i - min(2 - lean, i), i + min(2 + lean, size - 1 - i)
        if room < 2:
            first, last = max(i - 1, 0), min(i + 1 + (i == 0 or lean > 0), size - 1)
        near = RATES[first : last + 1] - RATES[i]
        scale = near[1] - near[0]
        weights = np.linalg.inv(np.vander(near / scale, increasing=True))[order]
        matrix[i, first : last + 1] = order * weights / scale**order
    return matrix


@lru_cache(maxsize=32)
def _solve(dynamics: Dynamics) -> MaturitySolution:
    """The grid is for the factor times its weight, and the offset is left out."""
    weight = dynamics.weights[0]
    drift = weight * dynamics.drift(RATES[None] / weight, RISK_NEUTRAL).T
    half_variance = (weight * dynamics.volatilities(RATES[None] / weight).T) ** 2 / 2
    size = len(RATES)
    # Leaning the way the rate drifts damps the ripples that centred differences let live.
    transport = drift * np.where(drift > 0, _derivative(1, 1), _derivative(1, -1))
    operator = np.vstack(
        [transport + half_variance * _derivative(2), np.sqrt(half_variance) * _derivative(1, -1)]
    )

    def slope(g: Array, _: float) -> Array:
        terms = operator.dot(g)
        exposure = terms[size:]
        return np.asarray(RATES + terms[:size] - exposure * exposure)

    return MaturitySolution(slope, size, 1e-8, band=BAND)


def _across_rates(values: Array, rates: Array) -> Array:
    """From maturities × grid to rates × maturities. A negative rate has no value."""
    sound = np.isfinite(values).all(axis=1)
    spline = make_interp_spline(RATES, np.where(sound, values.T, 0), k=3)
    return np.where(sound, spline(np.minimum(rates, RATES[-1]), extrapolate=False), np.nan)


@dataclass(frozen=True)
class PdeModel(DeclaredModel):
    """The base of a model with one factor at or above zero: dx = (m − κx) dt + σ x^γ dW, γ > 0.

    Bond prices come from the pricing PDE, the law from Kolmogorov's forward equation, and paths
    from Euler's scheme.

    Subclass it as a frozen dataclass: declare each field with a kind from `engine.modelling`, and
    return the SDE from `declare`. `help(engine.modelling)` has the rules.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> from engine import modelling as m
    >>> @dataclass(frozen=True)
    ... class BrennanSchwartz(m.PdeModel):
    ...     sigma: float = m.relative_volatility(0.2, "σ")
    ...     r0: float = m.root_state(0.04, "r₀")
    ...
    ...     def declare(self):
    ...         return m.Dynamics((m.Factor(0.02, (0.5,), self.sigma, power=1.0),))
    >>> round(BrennanSchwartz().law(2).mean(), 6)
    0.04
    """

    law_caveat = "The density is numerical (Kolmogorov's forward equation); its mean is exact."

    def _lacks(self, dynamics: Dynamics) -> str:
        first, *others = dynamics.factors
        if others or not (first.power and first.weight > 0):
            return "one factor, with a power and a weight above 0, or another base than PdeModel"
        return FLOOR_RULE if dynamics.can_cross_floor() else super()._lacks(dynamics)

    def _solution(self) -> MaturitySolution:
        """A path may stray past the grid, where bonds are worthless, but today's rate may not."""
        if (rate := self.state @ self.dynamics.weights) > RATES[-1]:
            name = self.state_parameters()[0].name
            raise InputError(
                f"{name} = {rate:g} is {rate:,.0%}, and {self.title} prices bonds only up to "
                f"{RATES[-1]:,.0%}. Give rates as decimals: 0.03 for 3%.",
                name,
            )
        return _solve(self.dynamics)

    def log_discount_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        rates = states @ self.dynamics.weights
        return -_across_rates(self._solution()(tau), rates) - self.dynamics.offset * tau

    def forward_curve(self, tau: Array) -> Array:
        slopes, rate = self._solution()(tau, derivative=1), self.state * self.dynamics.weights
        return np.asarray(_across_rates(slopes, rate)[0] + self.dynamics.offset)

    def law_after(self, t: float) -> Law:
        (factor,), offset = self.dynamics.factors, self.dynamics.offset
        return MovedLaw(forward_equation_law(factor, self.state.item(), t), offset, factor.weight)

    def long_yield(self) -> float | None:
        return settled_forward(self.forward_curve)

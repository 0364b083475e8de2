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
from engine.models.dynamics import RISK_NEUTRAL, Dynamics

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
    drift = dynamics.drift(RATES[None], RISK_NEUTRAL).T
    half_variance = dynamics.volatilities(RATES[None]).T ** 2 / 2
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
    def _solution(self) -> MaturitySolution:
        """A path may stray past the grid, where bonds are worthless, but today's rate may not."""
        if (rate := self.state[0]) > RATES[-1]:
            name = self.state_parameters()[0].name
            raise InputError(
                f"{name} = {rate:g} is {rate:,.0%}, and {self.title} prices bonds only up to "
                f"{RATES[-1]:,.0%}. Give rates as decimals: 0.03 for 3%.",
                name,
            )
        return _solve(self.dynamics)

    def log_discount_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        return -_across_rates(self._solution()(tau), states[:, 0])

    def forward_curve(self, tau: Array) -> Array:
        return np.asarray(_across_rates(self._solution()(tau, derivative=1), self.state)[0])

    def long_yield(self) -> float | None:
        return settled_forward(self.forward_curve)

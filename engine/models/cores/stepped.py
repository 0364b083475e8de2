"""One Gaussian factor whose speed and volatility step through time: dx = −κ(t)x dt + σ(t) dW."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from engine.arrays import Array
from engine.models.cores.gaussian import GaussianModel
from engine.models.cores.linear import decay, decay_integrals
from engine.models.dynamics import REAL, Dynamics, Factor
from engine.models.parameters import Parameter
from engine.models.vasicek import Vasicek

KAPPA, _, SIGMA, _, STATE = Vasicek.parameters()
# A step that ends within this many years has ended, but for rounding.
ROUNDING = 1e-12


@dataclass(frozen=True)
class SteppedFactor(GaussianModel):
    """Value i of `kappa` and of `sigma` holds until `times[i]`; a lone value holds throughout.

    Its `dynamics` are those in force today. It has no price of risk.
    """

    key = "hull-white"
    title = shifted_name = "Hull–White"
    sde = ("dr = (a(t) − κ(t)r) dt + σ(t) dW",)

    kappa: tuple[float, ...]
    sigma: tuple[float, ...]
    times: tuple[float, ...]
    r0: float = 0.0

    def __post_init__(self) -> None:
        """`HullWhite` checks the values."""

    def declare(self) -> Dynamics:
        return Dynamics((Factor(0.0, self.kappa[:1], self.sigma[0]),))

    @classmethod
    def state_parameters(cls) -> tuple[Parameter, ...]:
        return (STATE,)

    def parameters(self) -> tuple[Parameter, ...]:  # type: ignore[override]
        """One for each step, named as `sigma[0]` is."""
        return (*self._by_step(KAPPA), *self._by_step(SIGMA))

    def _by_step(self, whole: Parameter) -> list[Parameter]:
        if len(getattr(self, whole.name)) == 1:
            return [whole]
        spans = [*(f"until {t:g}y" for t in self.times), f"after {self.times[-1]:g}y"]
        return [
            replace(whole, name=f"{whole.name}[{i}]", symbol=f"{whole.symbol} {span}")
            for i, span in enumerate(spans)
        ]

    def values(self) -> dict[str, float]:
        names = (parameter.name for parameter in self.parameters())
        return dict(zip(names, self.kappa + self.sigma, strict=True))

    def with_values(self, **changes: float) -> Self:
        declared = {parameter.name: parameter for parameter in self.parameters()}
        values = tuple(declared[n].checked(v) for n, v in (self.values() | changes).items())
        return replace(self, kappa=values[: len(self.kappa)], sigma=values[len(self.kappa) :])

    def seen_from(self, t: float) -> Self:
        if not self.times:
            return self
        times = tuple(time - t for time in self.times if time - t > ROUNDING)
        left = slice(-1 - len(times), None)
        return replace(self, kappa=self.kappa[left], sigma=self.sigma[left], times=times)

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array, Array]:
        """Each piece's start, κ and σ, and the moments at its start."""
        starts = np.array([0.0, *self.times])
        _, kappa, sigma = np.broadcast_arrays(starts, self.kappa, self.sigma)
        moments = [(1.0, 0.0, 0.0, 0.0, 0.0)]
        if self.times:
            for own in np.transpose(_moments(kappa[:-1], sigma[:-1], np.diff(starts))).tolist():
                moments.append(_joined(moments[-1], own))
        return starts, kappa, sigma, np.transpose(moments)

    def _moments_at(self, tau: Array) -> tuple[Array, ...]:
        starts, kappa, sigma, moments = self._pieces
        if not self.times:
            return _moments(kappa[0], sigma[0], tau)
        piece = np.searchsorted(starts[1:], tau)
        own = _moments(kappa[piece], sigma[piece], tau - starts[piece])
        return tuple(_joined(moments[:, piece], own))

    def affine_terms(self, tau: Array) -> tuple[Array, Array]:
        _, loading, _, _, of_integral = self._moments_at(tau)
        return of_integral / 2, loading[:, None]

    def log_discount_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        a, b = (self.seen_from(t) if t else self).affine_terms(tau)
        return np.asarray(a - states * b.T)

    def yields_along(self, tau: Array, times: Array) -> Callable[[Array], Array]:
        ends = np.array([[0.0], [1.0]])
        at_zero, at_one = np.stack([self.yields_at(tau, ends, t) for t in times], axis=1)
        return lambda states: at_zero + states * (at_one - at_zero)

    def forward_curve(self, tau: Array) -> Array:
        flow, _, _, covariance, _ = self._moments_at(tau)
        return self.r0 * flow - covariance

    def transition(self, dt: Array, measure: str = REAL) -> tuple[Array, Array, Array]:
        flow, _, variance, _, _ = self._moments_at(dt)
        return flow[:, None, None], np.zeros((len(dt), 1)), variance[:, None, None]

    def joint_transition(self, dt: float, measure: str) -> tuple[Array, Array, Array]:
        flow, loading, variance, both, of_integral = np.ravel(self._moments_at(np.array([dt])))
        covariance = np.array([[variance, both], [both, of_integral]])
        return np.array([[flow, 0.0], [loading, 1.0]]), np.zeros((2, 1)), covariance

    def half_life(self) -> float | None:
        """Under the last speed, which holds for ever."""
        return math.log(2) / self.kappa[-1] if self.kappa[-1] > 0 else None

    def long_yield(self) -> float | None:
        return -((self.sigma[-1] / self.kappa[-1]) ** 2) / 2 if self.kappa[-1] > 0 else None


def _moments(kappa: Array, sigma: Array, dt: Array) -> tuple[Array, ...]:
    """Over a stretch of constant coefficients, for x and I = ∫x.

    They are ∂x/∂x₀, ∂I/∂x₀, the variance of x, the covariance, and the variance of I.
    """
    b, _, squares = decay_integrals(kappa, dt)
    rate = sigma * sigma
    return np.exp(-kappa * dt), b, rate * decay(2 * kappa, dt), rate * b * b / 2, rate * squares


def _joined(first: Any, second: Any) -> Any:
    """The moments of one stretch after another, as numbers or as arrays."""
    flow, loading, variance, both, of_integral = first
    e, b, own_variance, own_both, own_integral = second
    return (
        flow * e,
        loading + flow * b,
        e * e * variance + own_variance,
        e * (both + b * variance) + own_both,
        of_integral + b * (2 * both + b * variance) + own_integral,
    )

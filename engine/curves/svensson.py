"""The Svensson yield curve: a level, a slope and two humps."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import exprel

from engine.arrays import Array
from engine.checks import require_decimal_curve
from engine.curves.base import YieldCurve
from engine.errors import InputError


def svensson_yields(parameters: Array, tau: Array) -> Array:
    """Yields for parameters (β₀, β₁, β₂, β₃, τ₁, τ₂) on the last axis; `tau`'s axes come last."""
    beta0, beta1, beta2, beta3, tau1, tau2 = (
        value.reshape(value.shape + (1,) * tau.ndim) for value in np.moveaxis(parameters, -1, 0)
    )
    x1, x2 = tau / tau1, tau / tau2
    slope = exprel(-x1)
    humps = beta2 * (slope - np.exp(-x1)) + beta3 * (exprel(-x2) - np.exp(-x2))
    return np.asarray(beta0 + beta1 * slope + humps)


@dataclass(frozen=True)
class SvenssonCurve(YieldCurve):
    """The curve with forward rate β₀ + β₁e^(−x₁) + β₂x₁e^(−x₁) + β₃x₂e^(−x₂), where xᵢ = τ/τᵢ.

    It starts at β₀ + β₁ and tends to β₀; β₃ = 0 makes it Nelson–Siegel. The betas and `rmse`
    are in the unit of the fitted yields, which for `discount` must be decimals.
    """

    beta0: float
    beta1: float
    beta2: float
    beta3: float
    tau1: float
    tau2: float
    rmse: float = field(default=0.0, compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    tenors: tuple[float, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        for name, decay in ("tau1", self.tau1), ("tau2", self.tau2):
            if decay <= 0:
                raise InputError(f"{name} = {decay:g} is a decay time and must be above 0.", name)

    def _yields(self, tau: Array) -> Array:
        parameters = [self.beta0, self.beta1, self.beta2, self.beta3, self.tau1, self.tau2]
        return svensson_yields(np.array(parameters), tau)

    def _discount(self, tau: Array) -> Array:
        require_decimal_curve(self)
        return super()._discount(tau)

    def _forwards(self, tau: Array) -> Array:
        x1, x2 = tau / self.tau1, tau / self.tau2
        first = (self.beta1 + self.beta2 * x1) * np.exp(-x1)
        return self.beta0 + first + self.beta3 * x2 * np.exp(-x2)

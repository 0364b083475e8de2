"""The Svensson yield curve: a level, a slope and two humps."""

from dataclasses import dataclass, field
from typing import overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from engine.arrays import Array, as_years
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


def _float_if_scalar(values: Array) -> float | Array:
    return values if values.ndim else float(values)


@dataclass(frozen=True)
class SvenssonCurve:
    """The curve with forward rate β₀ + β₁e^(−x₁) + β₂x₁e^(−x₁) + β₃x₂e^(−x₂), where xᵢ = τ/τᵢ.

    It starts at β₀ + β₁ and tends to β₀; β₃ = 0 makes it Nelson–Siegel. The betas and `rmse`
    are in the unit of the fitted yields, which `discount` takes to be decimals.
    """

    beta0: float
    beta1: float
    beta2: float
    beta3: float
    tau1: float
    tau2: float
    rmse: float = field(default=0.0, compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        for name, decay in ("tau1", self.tau1), ("tau2", self.tau2):
            if decay <= 0:
                raise InputError(f"{name} = {decay:g} is a decay time and must be above 0.", name)

    @overload
    def yields(self, tau: float) -> float: ...
    @overload
    def yields(self, tau: Array) -> Array: ...
    def yields(self, tau: ArrayLike) -> float | Array:
        """Continuously compounded zero yields at `tau` years."""
        parameters = [self.beta0, self.beta1, self.beta2, self.beta3, self.tau1, self.tau2]
        return _float_if_scalar(svensson_yields(np.array(parameters), as_years(tau)))

    @overload
    def discount(self, tau: float) -> float: ...
    @overload
    def discount(self, tau: Array) -> Array: ...
    def discount(self, tau: ArrayLike) -> float | Array:
        """Today's price of 1 paid in `tau` years."""
        years = as_years(tau)
        return _float_if_scalar(np.exp(-years * self.yields(years)))

    @overload
    def forwards(self, tau: float) -> float: ...
    @overload
    def forwards(self, tau: Array) -> Array: ...
    def forwards(self, tau: ArrayLike) -> float | Array:
        """Instantaneous forward rates at `tau` years."""
        years = as_years(tau)
        x1, x2 = years / self.tau1, years / self.tau2
        first = (self.beta1 + self.beta2 * x1) * np.exp(-x1)
        return _float_if_scalar(self.beta0 + first + self.beta3 * x2 * np.exp(-x2))

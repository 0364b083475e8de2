"""One description of the SDE that fits every model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.errors import require_choice

REAL, RISK_NEUTRAL = MEASURES = ("real", "risk-neutral")


@dataclass(frozen=True)
class Factor:
    """dx = (constant − reversion · X) dt + sigma · v^power dW in the real world.

    v is the factor numbered `driver`, by default this one. Pricing takes
    premium · v^premium_power off the drift; that power is 2 · power unless given.
    The short rate holds `weight` of the factor.
    """

    constant: float
    reversion: tuple[float, ...]
    sigma: float
    premium: float = 0.0
    power: float = 0.0
    premium_power: float | None = None
    driver: int | None = None
    weight: float = 1.0

    @property
    def risk_power(self) -> float:
        return 2 * self.power if self.premium_power is None else self.premium_power


@dataclass(frozen=True)
class Dynamics:
    """One or two factors X, and the short rate r = offset + weights · X.

    Methods take states as factors × paths.
    """

    factors: tuple[Factor, ...]
    rho: float = 0.0
    offset: float = 0.0

    @cached_property
    def constant(self) -> Array:
        return np.array([factor.constant for factor in self.factors], dtype=float)

    @cached_property
    def reversion(self) -> Array:
        return np.array([factor.reversion for factor in self.factors], dtype=float)

    @cached_property
    def weights(self) -> Array:
        return np.array([factor.weight for factor in self.factors], dtype=float)

    @cached_property
    def sigmas(self) -> Array:
        return np.array([factor.sigma for factor in self.factors], dtype=float)

    @cached_property
    def drivers(self) -> tuple[int, ...]:
        return tuple(i if f.driver is None else f.driver for i, f in enumerate(self.factors))

    @cached_property
    def correlation(self) -> Array:
        return np.where(np.eye(len(self.factors), dtype=bool), 1.0, self.rho)

    @cached_property
    def covariance(self) -> Array:
        """The shocks' covariance a year, where every driver is 1."""
        return self.correlation * np.outer(self.sigmas, self.sigmas)

    @cached_property
    def floors(self) -> Array:
        """A column: 0 for a factor that is raised to a power, −∞ for a free one."""
        floors = np.full((len(self.factors), 1), -np.inf)
        for factor, driver in zip(self.factors, self.drivers, strict=True):
            if factor.power > 0:
                floors[driver] = 0.0
        return floors

    @cached_property
    def is_separable(self) -> bool:
        """Whether no factor enters another's drift or volatility, or shares its shocks."""
        coupled = (self.reversion - np.diag(np.diag(self.reversion))).any() or self.rho != 0
        return self.drivers == tuple(range(len(self.factors))) and not coupled

    @cached_property
    def is_gaussian(self) -> bool:
        return all(factor.power == 0 for factor in self.factors)

    def linear_measure(self, measure: str) -> str:
        """`measure` if its drift is linear; otherwise the real one, whose drift always is."""
        return measure if all(f.risk_power in (0, 1) for f in self.factors) else REAL

    def speeds(self, measure: str) -> Array:
        """Each factor's speed of reversion, in the linear part of the drift. K is triangular."""
        return np.diag(self.linear_drift(self.linear_measure(measure))[1])

    def fastest_speed(self, measure: str) -> float:
        return float(np.abs(self.speeds(measure)).max())

    def volatilities(self, x: Array) -> Array:
        pairs = zip(self.factors, self.drivers, strict=True)
        return np.stack([factor.sigma * x[driver] ** factor.power for factor, driver in pairs])

    def premiums(self, x: Array) -> Array:
        pairs = zip(self.factors, self.drivers, strict=True)
        return np.stack([f.premium * x[driver] ** f.risk_power for f, driver in pairs])

    def drift(self, x: Array, measure: str) -> Array:
        real: Array = self.constant[:, None] - np.dot(self.reversion, x)
        return real if measure == REAL else real - self.premiums(x)

    def linear_drift(self, measure: str) -> tuple[Array, Array]:
        """(m, K) of the drift m − KX. For pricing, premiums must be constant or linear."""
        require_choice("measure", measure, MEASURES)
        constant, reversion = self.constant.copy(), self.reversion.copy()
        if measure == RISK_NEUTRAL:
            for i, factor in enumerate(self.factors):
                if factor.risk_power == 0:
                    constant[i] -= factor.premium
                elif factor.risk_power == 1:
                    reversion[i, self.drivers[i]] += factor.premium
                else:
                    raise ValueError("the risk-neutral drift is not linear")
        return constant, reversion

"""One description of the SDE that fits every model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.errors import InputError, require_choice
from engine.models.cores.linear import transition

REAL, RISK_NEUTRAL = MEASURES = ("real", "risk-neutral")
FLOOR_RULE = (
    "a factor that is raised to a power to stay at or above zero: at zero it must have no "
    "volatility, and a drift of 0 or more under both measures"
)


@dataclass(frozen=True)
class Factor:
    """One factor x of the state X: dx = (constant − reversion · X) dt + sigma · v^power dW.

    That is its real-world SDE, and v is x itself unless `driver` names another factor.

    Parameters
    ----------
    constant : float
        The drift where every factor is zero, a year: κθ in Vasicek's model.
    reversion : tuple of float
        The pull of each factor on this one, in 1/year. One entry for every factor, in their order.
    sigma : float
        The volatility where v is 1, per √year.
    premium : float, default 0
        Pricing takes premium · v^premium_power off the drift: λσ in Vasicek's model and in CIR.
    power : float, default 0
        0 for a Gaussian factor and 0.5 for a square-root one. A power above 0 keeps v at or
        above zero.
    premium_power : float, optional
        By default 2 · power.
    driver : int, optional
        The number of the factor v, counted from 1.
    weight : float, default 1
        How much of this factor the short rate holds.
    risk_neutral : (float, tuple of float), optional
        The constant and the reversion of the drift that prices bonds, in place of a `premium`.

    Examples
    --------
    CIR's dr = 0.5 (0.04 − r) dt + 0.06 √r dW:

    >>> from engine.modelling import Factor
    >>> Factor(constant=0.5 * 0.04, reversion=(0.5,), sigma=0.06, power=0.5).risk_power
    1.0
    """

    constant: float
    reversion: tuple[float, ...]
    sigma: float
    premium: float = 0.0
    power: float = 0.0
    premium_power: float | None = None
    driver: int | None = None
    weight: float = 1.0
    risk_neutral: tuple[float, tuple[float, ...]] | None = None

    @property
    def risk_power(self) -> float:
        return 2 * self.power if self.premium_power is None else self.premium_power

    @property
    def rows(self) -> tuple[tuple[float, ...], ...]:
        """Each reversion that it states."""
        return (self.reversion, self.risk_neutral[1]) if self.risk_neutral else (self.reversion,)


@dataclass(frozen=True)
class Dynamics:
    """A model's SDE: any number of factors X, and the short rate r = offset + weights · X.

    Parameters
    ----------
    factors : tuple of Factor
        In the order of the model's state fields.
    rho : float, default 0
        The correlation of the shocks of every pair of factors that `correlations` leaves out.
    offset : float, default 0
        The constant in the short rate, as a decimal.
    correlations : dict, optional
        Correlations by pair of factors, counted from 1: ``{(1, 2): -0.6, (2, 3): 0.3}``.

    Raises
    ------
    InputError
        If the parts do not fit together, or no shocks can have these correlations.

    Notes
    -----
    Methods take states as factors × paths, and `measure` as "real" or "risk-neutral".

    Examples
    --------
    >>> from engine.modelling import Dynamics, Factor
    >>> slow, fast = Factor(0.004, (0.1, 0.0), 0.01), Factor(0.0, (0.0, 0.9), 0.02)
    >>> Dynamics((slow, fast), rho=-0.5).speeds("real")
    array([0.1, 0.9])
    """

    factors: tuple[Factor, ...]
    rho: float = 0.0
    offset: float = 0.0
    correlations: Mapping[tuple[int, int], float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if not (isinstance(self.factors, tuple) and self.factors):
            raise InputError("factors must be a tuple of Factors: write one as (Factor(...),).")
        n = len(self.factors)
        for number, f in enumerate(self.factors, 1):
            if not all(isinstance(row, tuple) and len(row) == n for row in f.rows):
                rule = f"its reversion as a tuple with an entry for each factor, {n} in all"
            elif f.driver is not None and f.driver not in range(1, n + 1):
                rule = f"a driver from 1 to {n}, as factors count from 1"
            elif f.power < 0 or f.risk_power < 0:
                rule = "powers of 0 or greater"
            elif f.risk_neutral and f.premium:
                rule = "a premium or a risk-neutral drift, not both"
            else:
                continue
            raise InputError(f"Factor {number} needs {rule}.")
        for i, j in self.correlations:
            if i == j or (j, i) in self.correlations or not {i, j} <= set(range(1, n + 1)):
                raise InputError(f"correlations must name pairs of factors from 1 to {n}, once.")
        suspect = self.correlations or abs(self.rho) * (n - 1) > 1
        if suspect and not np.linalg.eigvalsh(self.correlation)[0] > -1e-12:
            raise InputError(
                f"No shocks can have the correlations {self.correlation.tolist()}: the matrix is "
                "not positive semi-definite. Move them towards zero."
            )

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
        return tuple(i if f.driver is None else f.driver - 1 for i, f in enumerate(self.factors))

    @cached_property
    def correlation(self) -> Array:
        matrix = np.where(np.eye(len(self.factors), dtype=bool), 1.0, self.rho)
        for (i, j), rho in self.correlations.items():
            matrix[i - 1, j - 1] = matrix[j - 1, i - 1] = rho
        return matrix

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

    @property
    def rate_is_floored(self) -> bool:
        """Whether every factor in the short rate stays at or above zero."""
        return bool((self.floors[self.weights != 0] == 0).all())

    @cached_property
    def variance_loadings(self) -> Array:
        """H, such that the shocks' covariance a year is (X, 1) · H, where powers are 0 or ½."""
        n = len(self.factors)
        sources = [i if f.power else n for f, i in zip(self.factors, self.drivers, strict=True)]
        driven = np.equal.outer(np.arange(n + 1), sources)
        return np.asarray(self.covariance * driven[:, :, None] * driven[:, None, :])

    @cached_property
    def is_separable(self) -> bool:
        """Whether no factor enters another's drift or volatility, or shares its shocks."""
        for i, f in enumerate(self.factors):
            if self.drivers[i] != i or any(any(row[:i] + row[i + 1 :]) for row in f.rows):
                return False
        return not (self.rho or any(self.correlations.values()))

    @cached_property
    def is_gaussian(self) -> bool:
        return all(f.power == 0 and f.risk_power in (0, 1) for f in self.factors)

    def can_cross_floor(self) -> bool:
        """Whether a shock or a drift can take a factor that is raised to a power below zero."""
        held = {i for f, i in zip(self.factors, self.drivers, strict=True) if f.power}
        for i in held:
            f = self.factors[i]
            pricing = f.risk_neutral or (f.constant - f.premium * (not f.risk_power), f.reversion)
            for constant, row in ((f.constant, f.reversion), pricing):
                pulled = any(k > 0 if j in held else k for j, k in enumerate(row) if j != i)
                if constant < 0 or pulled or not f.power or self.drivers[i] != i:
                    return True
        return False

    @property
    def has_risk_premium(self) -> bool:
        """Whether the real and the risk-neutral drift differ."""
        n = len(self.factors)
        return bool(self.premiums(np.eye(n, n + 1)).any())

    def linear_measure(self, measure: str) -> str:
        """`measure` if its drift is linear; otherwise the real one, whose drift always is."""
        linear = all(f.risk_neutral or f.risk_power in (0, 1) for f in self.factors)
        return measure if linear else REAL

    def speeds(self, measure: str) -> Array:
        """Speeds of reversion in the linear part of the drift: K's eigenvalues' real parts.

        They are by factor where K is triangular, and otherwise ascending.
        """
        return np.real(self._eigenvalues(measure))

    def long_run_rate(self, measure: str) -> float | None:
        """Where the short rate's mean settles; None without reversion or a linear drift."""
        if self.linear_measure(measure) != measure or not self.speeds(measure).min() > 0:
            return None
        constant, reversion = self.linear_drift(measure)
        return self.offset + float(self.weights @ np.linalg.solve(reversion, constant))

    def fastest_speed(self, measure: str) -> float:
        return float(np.abs(self._eigenvalues(measure)).max())

    def _eigenvalues(self, measure: str) -> Array:
        reversion = self.linear_drift(self.linear_measure(measure))[1]
        rows, columns = reversion.nonzero()
        if (rows >= columns).all() or (rows <= columns).all():
            return np.diag(reversion)
        return np.asarray(np.sort(np.linalg.eigvals(reversion)))

    def mean_flow(self, times: Array) -> tuple[Array, Array]:
        """(flow, offset) by time: the real-world mean of X is then flow @ X + offset."""
        return transition(self.constant, self.reversion, 0 * self.covariance, times)[:2]

    def volatilities(self, x: Array) -> Array:
        pairs = zip(self.factors, self.drivers, strict=True)
        return np.stack([factor.sigma * x[driver] ** factor.power for factor, driver in pairs])

    def premiums(self, x: Array) -> Array:
        """The real drift less the risk-neutral one."""
        pairs = zip(self.factors, self.drivers, strict=True)
        premiums = np.stack([f.premium * x[driver] ** f.risk_power for f, driver in pairs])
        for i, f in enumerate(self.factors):
            if f.risk_neutral:
                constant, row = f.risk_neutral
                premiums[i] = f.constant - constant - np.dot(self.reversion[i] - row, x)
        return premiums

    def drift(self, x: Array, measure: str) -> Array:
        real: Array = self.constant[:, None] - np.dot(self.reversion, x)
        return real if measure == REAL else real - self.premiums(x)

    def linear_drift(self, measure: str) -> tuple[Array, Array]:
        """(m, K) of the drift m − KX. For pricing, premiums must be constant or linear."""
        require_choice("measure", measure, MEASURES)
        constant, reversion = self.constant.copy(), self.reversion.copy()
        for i, factor in enumerate(self.factors if measure == RISK_NEUTRAL else ()):
            if factor.risk_neutral:
                constant[i], reversion[i] = factor.risk_neutral
            elif factor.risk_power == 0:
                constant[i] -= factor.premium
            elif factor.risk_power == 1:
                reversion[i, self.drivers[i]] += factor.premium
            else:
                raise ValueError("the risk-neutral drift is not linear")
        return constant, reversion

"""The scaled non-central χ² law of a square-root process, stable at low volatility."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Array
from engine.models.cores.linear import decay
from engine.models.laws.base import Law, normal_law

# Debye's polynomials u_k(p) / p^k in p², highest power first (DLMF 10.41.10, and its recursion).
DEBYE = (
    np.array([-5, 3]) / 24,
    np.array([385, -462, 81]) / 1152,
    np.array([-425425, 765765, -369603, 30375]) / 414720,
    np.array([185910725, -446185740, 349922430, -94121676, 4465125]) / 39813120,
)
DEBYE_FROM = 150.0  # its error is then below 1e-11
# Past this mean, scipy's cdf is slow or fails and Sankaran's approximation is good to 1e-9.
SANKARAN_FROM = 1e6
NORMAL_FROM = 1e14


def log_density(x: ArrayLike, df: float, nc: ArrayLike) -> Array:
    """The log-density of a non-central χ² at x > 0. `x` and `nc` broadcast."""
    point, centre = np.broadcast_arrays(np.atleast_1d(np.asarray(x, float)), np.asarray(nc, float))
    order = df / 2 - 1
    z = np.sqrt(point * centre)
    radius = np.sqrt(order * order + z * z)
    gap = -0.5 * (np.sqrt(point) - np.sqrt(centre)) ** 2 - np.log(2)
    with np.errstate(all="ignore"):
        series = np.zeros_like(radius)
        squared = (order / radius) ** 2
        for polynomial in reversed(DEBYE):
            term = polynomial[0] * squared + polynomial[1]
            for coefficient in polynomial[2:]:  # in place, at half the time of np.polyval
                term *= squared
                term += coefficient
            series += term
            series /= radius
        result: Array = (
            gap
            + order * order / (radius + z)
            + order * np.log(point / (order + radius))
            + np.log((1 + series) / np.sqrt(2 * np.pi * radius))
        )
    near = radius < DEBYE_FROM
    if near.any():
        # I_ν(z) = (z/2)^ν 0F1(ν + 1; z²/4) / Γ(ν + 1) holds down to z = 0.
        point, z = point[near], z[near]
        result[near] = (
            gap[near]
            - z
            + special.xlogy(order, point / 2)
            - special.gammaln(df / 2)
            + np.log(special.hyp0f1(df / 2, z * z / 4))
        )
    return result


def square_root_terms(
    constant: float, speed: float, sigma: float, dt: ArrayLike
) -> tuple[Array, float, Array]:
    """For dx = (constant − speed·x)dt + σ√x dW: (scale, df, non-centrality per unit of x)."""
    scale = sigma**2 * decay(speed, dt) / 4
    return scale, 4 * constant / sigma**2, np.exp(-speed * np.asarray(dt, dtype=float)) / scale


def square_root_law(constant: float, speed: float, sigma: float, start: float, t: float) -> Law:
    scale, df, per_unit = square_root_terms(constant, speed, sigma, t)
    law = ChiSquareLaw(float(scale), df, float(per_unit) * start)
    return normal_law(law.mean(), law.var()) if law.df + law.nc > NORMAL_FROM else law


@dataclass(frozen=True)
class ChiSquareLaw(Law):
    scale: float
    df: float
    nc: float

    def mean(self) -> float:
        return self.scale * (self.df + self.nc)

    def var(self) -> float:
        return 2 * self.scale * self.scale * (self.df + 2 * self.nc)

    def _logpdf(self, x: Array) -> Array:
        inside = (x >= 0) & (x < np.inf)
        density = log_density(np.where(inside, x, 0) / self.scale, self.df, self.nc)
        return np.where(inside, density - np.log(self.scale), -np.inf)

    def _cdf(self, x: Array) -> Array:
        x = np.maximum(x, 0)
        if self.df + self.nc < SANKARAN_FROM:
            return np.asarray(special.chndtr(x / self.scale, self.df, self.nc))
        power, normal = self._sankaran()
        return normal.cdf((x / self.mean()) ** power)

    def _ppf(self, q: Array) -> Array:
        if self.df + self.nc < SANKARAN_FROM:
            quantiles = self.scale * special.chndtrix(q, self.df, self.nc)
            return np.where(q == 1, np.inf, quantiles)
        power, normal = self._sankaran()
        return np.asarray(self.mean() * np.maximum(normal.ppf(q), 0) ** (1 / power))

    def _sankaran(self) -> tuple[float, Law]:
        """A power of x / mean that is very nearly normal (Sankaran 1963)."""
        first, second, third = (self.df + k * self.nc for k in (1, 2, 3))
        h = 1 - 2 * first * third / (3 * second**2)
        p, m = second / first**2, (h - 1) * (1 - 3 * h)
        centre = 1 + h * p * (h - 1 - 0.5 * (2 - h) * m * p)
        return h, normal_law(centre, 2 * p * (h * (1 + 0.5 * m * p)) ** 2)

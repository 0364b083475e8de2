"""The interface of a law, and the elementary ones."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.errors import InputError


def _elementwise(function: Callable[[Array], Array], x: ArrayLike) -> Array:
    points = np.asarray(x, dtype=float)
    with np.errstate(all="ignore"):
        values = np.where(np.isnan(points.ravel()), np.nan, function(points.ravel()))
    return values.reshape(points.shape)[()]


class Law(ABC):
    """A distribution on the line. A scalar argument gives a scalar, an array an array."""

    @abstractmethod
    def mean(self) -> float:
        """The mean, as a decimal."""

    @abstractmethod
    def var(self) -> float:
        """The variance, in squared decimals."""

    @abstractmethod
    def _logpdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _cdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _ppf(self, q: Array) -> Array: ...

    def std(self) -> float:
        """The standard deviation, as a decimal."""
        return math.sqrt(self.var())

    def logpdf(self, x: ArrayLike) -> Array:
        """The logarithm of the density.

        Parameters
        ----------
        x : float or array_like
            Short rates, as decimals.

        Returns
        -------
        float or ndarray
            Shaped as `x`; −∞ outside the support.

        Examples
        --------
        >>> import engine
        >>> law = engine.Vasicek(kappa=0.5, theta=0.04, sigma=0.01, r0=0.04).law(2.0)
        >>> law.logpdf([0.04, 0.1]).round(1)
        array([  3.8, -17.1])
        """
        return _elementwise(self._logpdf, x)

    def pdf(self, x: ArrayLike) -> Array:
        """The density.

        Parameters
        ----------
        x : float or array_like
            Short rates, as decimals.

        Returns
        -------
        float or ndarray
            Probability per unit of the decimal rate, shaped as `x`.

        Examples
        --------
        >>> import engine
        >>> law = engine.Vasicek(kappa=0.5, theta=0.04, sigma=0.01, r0=0.04).law(2.0)
        >>> law.pdf([0.03, 0.04]).round(2)
        array([24.06, 42.9 ])
        """
        return _elementwise(lambda points: np.exp(self._logpdf(points)), x)

    def cdf(self, x: ArrayLike) -> Array:
        """The probability that the rate is at most `x`.

        Parameters
        ----------
        x : float or array_like
            Short rates, as decimals.

        Returns
        -------
        float or ndarray
            From 0 to 1, shaped as `x`.

        Examples
        --------
        >>> import engine
        >>> law = engine.Vasicek(kappa=0.5, theta=0.04, sigma=0.01, r0=0.04).law(2.0)
        >>> law.cdf([0.03, 0.04]).round(3)
        array([0.141, 0.5  ])
        """
        return _elementwise(self._cdf, x)

    def ppf(self, q: ArrayLike) -> Array:
        """Quantiles: the inverse of `cdf`.

        Parameters
        ----------
        q : float or array_like
            Probabilities, from 0 to 1.

        Returns
        -------
        float or ndarray
            Short rates as decimals, shaped as `q`.

        Examples
        --------
        >>> import engine
        >>> law = engine.Vasicek(kappa=0.5, theta=0.04, sigma=0.01, r0=0.04).law(2.0)
        >>> law.ppf([0.05, 0.5]).round(4)
        array([0.0247, 0.04  ])
        """
        levels = np.asarray(q, dtype=float)
        if not ((levels >= 0) & (levels <= 1)).all():
            raise InputError("q must be a probability between 0 and 1.", "q")
        return _elementwise(self._ppf, levels)


@dataclass(frozen=True)
class PointLaw(Law):
    """A rate that is known for certain."""

    point: float

    def mean(self) -> float:
        return self.point

    def var(self) -> float:
        return 0.0

    def _logpdf(self, x: Array) -> Array:
        return np.where(x == self.point, np.inf, -np.inf)

    def _cdf(self, x: Array) -> Array:
        return (x >= self.point).astype(float)

    def _ppf(self, q: Array) -> Array:
        return np.full_like(q, self.point)


@dataclass(frozen=True)
class NormalLaw(Law):
    centre: float
    variance: float

    def mean(self) -> float:
        return self.centre

    def var(self) -> float:
        return self.variance

    def _logpdf(self, x: Array) -> Array:
        squares = (x - self.centre) ** 2 / self.variance
        return -0.5 * (squares + math.log(2 * math.pi * self.variance))

    def _cdf(self, x: Array) -> Array:
        return np.asarray(ndtr((x - self.centre) / self.std()))

    def _ppf(self, q: Array) -> Array:
        return np.asarray(self.centre + self.std() * ndtri(q))


def normal_law(mean: float, variance: float) -> Law:
    return PointLaw(float(mean)) if variance <= 0 else NormalLaw(float(mean), float(variance))


@dataclass(frozen=True)
class LogNormalLaw(Law):
    logarithm: Law

    def mean(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self.logarithm.mean() + self.logarithm.var() / 2))

    def var(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.square(self.mean()) * np.expm1(self.logarithm.var()))

    def _logpdf(self, x: Array) -> Array:
        return np.where(x > 0, self.logarithm.logpdf(np.log(x)) - np.log(x), -np.inf)

    def _cdf(self, x: Array) -> Array:
        return np.where(x > 0, self.logarithm.cdf(np.log(x)), 0.0)

    def _ppf(self, q: Array) -> Array:
        return np.exp(self.logarithm.ppf(q))


@dataclass(frozen=True)
class MovedLaw(Law):
    """The law of a constant plus a positive multiple of another variable."""

    inner: Law
    by: float
    times: float = 1.0

    def mean(self) -> float:
        return self.times * self.inner.mean() + self.by

    def var(self) -> float:
        return self.times**2 * self.inner.var()

    def _logpdf(self, x: Array) -> Array:
        return self.inner._logpdf((x - self.by) / self.times) - math.log(self.times)

    def _cdf(self, x: Array) -> Array:
        return self.inner._cdf((x - self.by) / self.times)

    def _ppf(self, q: Array) -> Array:
        return self.times * self.inner._ppf(q) + self.by

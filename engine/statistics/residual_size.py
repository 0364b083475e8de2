"""Whether standardised residuals have the mean 0 and the variance 1 that their model gives them."""

import math

import numpy as np
from scipy.special import stdtr

from engine.arrays import Array

# Most samples from a fat-tailed law miss its rare large values, and so show too little variance
# and too little kurtosis. A low variance is therefore given this much room, in its logarithm,
# and judged as if the kurtosis were at least this.
SHORTFALL, FAT_KURTOSIS = 0.15, 9.0


def mean_test(residuals: Array) -> tuple[float, float]:
    """Student's t, with the residuals' own spread, and its p-value."""
    size = len(residuals)
    statistic = float(residuals.mean() / residuals.std(ddof=1)) * math.sqrt(size)
    return statistic, _two_sided(statistic, size)


def variance_test(residuals: Array) -> tuple[float, float]:
    """The variance, and a p-value that allows for fat tails and for calm and wild spells."""
    size, variance = len(residuals), float(residuals.var(ddof=1))
    squares = (residuals - residuals.mean()) ** 2 / residuals.var()
    spells = np.array_split(squares - 1, math.isqrt(size))
    in_spells = sum(float(spell.sum()) ** 2 for spell in spells) / size
    least = (FAT_KURTOSIS if variance < 1 else 3.0) - 1
    error = math.sqrt(max(float(squares.var()), in_spells, least) / size)
    gap = math.log(variance) if variance > 1 else min(math.log(variance) + SHORTFALL, 0.0)
    return variance, _two_sided(gap / error, size)


def _two_sided(statistic: float, size: int) -> float:
    return float(2 * stdtr(size - 1, -abs(statistic)))

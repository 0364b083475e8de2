"""Student's t law, with a scale of its own on each side of its median."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Array
from engine.models.laws.base import Law


@dataclass(frozen=True)
class TwoPieceStudent(Law):
    """`freedom` must be above 2, so that there is a variance."""

    median: float
    below: float
    above: float
    freedom: float

    @property
    def _log_peak(self) -> float:
        return -float(special.betaln(0.5, self.freedom / 2)) - math.log(self.freedom) / 2

    def mean(self) -> float:
        half = math.exp(self._log_peak) * self.freedom / (self.freedom - 1)
        return self.median + (self.above - self.below) * half

    def var(self) -> float:
        square = (self.below**2 + self.above**2) / 2 * self.freedom / (self.freedom - 2)
        return square - (self.mean() - self.median) ** 2

    def _scales(self, lower: np.ndarray) -> Array:
        return np.where(lower, self.below, self.above)

    def _logpdf(self, x: Array) -> Array:
        scales = self._scales(x < self.median)
        squares = ((x - self.median) / scales) ** 2 / self.freedom
        return np.asarray(
            self._log_peak - (self.freedom + 1) / 2 * np.log1p(squares) - np.log(scales)
        )

    def _cdf(self, x: Array) -> Array:
        return np.asarray(
            special.stdtr(self.freedom, (x - self.median) / self._scales(x < self.median))
        )

    def _ppf(self, q: Array) -> Array:
        sizes = np.abs(special.stdtrit(self.freedom, q))
        return np.asarray(self.median + np.where(q < 0.5, -self.below, self.above) * sizes)

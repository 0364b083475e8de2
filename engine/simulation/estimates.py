"""Monte Carlo means with their errors, gathered a batch at a time so that memory stays flat."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.errors import InputError

Z_95 = 1.959963984540054
# A control is built to move one for one with its value. A fit far from that is noise.
LARGEST_SLOPE = 1.5
# Σd⁴ / (Σd²)² is about one over the number of draws that the variance rests on.
LOPSIDED = 0.05
# A relative gap that rounding or a numerical bond price can leave, even with no volatility.
NEGLIGIBLE = 1e-7

FEW_PATHS = (
    "The result rests on a few rare paths, so its true error may be well above the interval. "
    "Use more paths."
)


def require_finite(values: Array, argument: str) -> Array:
    """`argument` names the length of the paths that gave these values."""
    if not np.isfinite(values).all():
        raise InputError(
            f"The paths grow past any number that can be held. Use a shorter {argument}, less "
            "volatility or more mean reversion.",
            argument,
        )
    return values


@dataclass(frozen=True)
class SampleMean:
    """A value with its standard error. An exact one has no error and no paths."""

    value: float
    stderr: float = 0.0
    paths: int = 0

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval."""
        return Z_95 * self.stderr

    @property
    def interval(self) -> tuple[float, float]:
        return self.value - self.margin, self.value + self.margin

    def contradicts(self, expected: float, slack: float) -> bool:
        return abs(self.value - expected) > 4 * self.stderr + slack


class Tally:
    """Running means of several quantities, from independent draws of `paths_per_draw` paths."""

    def __init__(self, quantities: int, paths_per_draw: int = 1) -> None:
        self.draws = 0
        self._paths_per_draw = paths_per_draw
        # Sums are taken around the first batch's mean, so that small variances do not cancel.
        self._origin = np.zeros((2, quantities, 1))
        self._sums = np.zeros((7, quantities))

    def add(self, values: Array, controls: Array | None = None) -> None:
        """Both are quantities × draws. A control's true mean must be zero."""
        both = np.stack([values, np.zeros_like(values) if controls is None else controls])
        with np.errstate(all="ignore"):
            if not self.draws:
                self._origin = both.mean(axis=2, keepdims=True)
            y, c = both - self._origin
            yy = y * y
            self._sums += [term.sum(axis=1) for term in (y, c, yy, y * c, c * c, yy * y, yy * yy)]
        self.draws += values.shape[1]

    def estimates(self) -> list[SampleMean]:
        y, c, yy, yc, cc, _, _ = self._sums / self.draws
        value_origin, control_origin = self._origin[:, :, 0]
        with np.errstate(all="ignore"):
            yy, yc, cc = yy - y * y, yc - y * c, cc - c * c
            slope = np.where(cc > 0, np.clip(yc / cc, 0, LARGEST_SLOPE), 0)
            means = value_origin + y - slope * (control_origin + c)
            variances = np.maximum(yy - 2 * slope * yc + slope * slope * cc, 0)
            errors = np.sqrt(variances / (self.draws - 1 - (slope > 0)))
        paths = self.draws * self._paths_per_draw
        return [SampleMean(float(m), float(e), paths) for m, e in zip(means, errors, strict=True)]

    def skewness(self) -> Array:
        """Of each quantity's draws; 0 where they do not vary."""
        y, _, yy, _, _, yyy, _ = self._sums / self.draws
        with np.errstate(all="ignore"):
            skewness = (yyy - 3 * y * yy + 2 * y**3) / (yy - y * y) ** 1.5
        return np.where(np.isfinite(skewness), skewness, 0.0)

    def is_lopsided(self) -> bool:
        """Whether a few draws carry some quantity's variance, which is then poorly known."""
        _, _, squares, _, _, _, fourths = self._sums
        with np.errstate(all="ignore"):
            varies = squares > self.draws * (1e-12 * self._origin[0, :, 0]) ** 2
            return bool((varies & ~(fourths / squares / squares <= LOPSIDED)).any())

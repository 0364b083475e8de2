"""An ODE in maturity, solved as far as it is read and then read at any maturity."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.integrate import ODEintWarning, odeint
from scipy.interpolate import BSpline, make_interp_spline

from engine.arrays import Array

Slope = Callable[[Array, float], Array | list[float]]

# Even steps over the first days, then 4% apart, to 12,000 years, where a limit can be read.
GRID = 0.005 * np.sinh(0.04 * np.arange(386))
DEGREE = 5
# A spline is least accurate at its ends, so a stretch is not read at its outer points.
OVERLAP = 6
# How many points each stretch completes. They are read to 1.1 years, to 31, and without end.
ENDS = (160, 243, len(GRID))


@dataclass(frozen=True, eq=False)
class MaturitySolution:
    """y' = slope(y) from y(0) = 0. It reads NaN from where it passes `ceiling` or fails.

    It is solved in stretches, each when first read and from the end of the one before. A maturity
    is always read from the same stretch, so no value depends on what else was asked.
    """

    slope: Slope
    size: int
    tolerance: float
    ceiling: Array | float = np.inf
    band: int | None = None
    # The stretch that this object solves, and the values on the grid before it.
    stretch: int = 0
    earlier: Array | None = None

    @cached_property
    def _values(self) -> Array:
        """On the grid from 0 to this stretch's end, or to where the solution blows up."""
        earlier = np.zeros((1, self.size)) if self.earlier is None else self.earlier
        grid = GRID[len(earlier) - 1 : ENDS[self.stretch]]
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)
            values, report = odeint(
                self.slope,
                earlier[-1],
                grid,
                rtol=self.tolerance,
                atol=self.tolerance * 1e-3,
                ml=self.band,
                mu=self.band,
                mxstep=500,
                full_output=True,
            )
            sound = (report["tcur"] >= grid[1:]) & (abs(values[1:]) < self.ceiling).all(1)
        whole = np.vstack([earlier, values[1:]])
        # The last few points before a blow-up are too steep to interpolate.
        return whole if sound.all() else whole[: max(len(earlier) + int(sound.argmin()) - 2, 0)]

    @cached_property
    def _later(self) -> "MaturitySolution | None":
        if len(self._values) < ENDS[self.stretch] or len(self._values) == len(GRID):
            return None
        return replace(self, stretch=self.stretch + 1, earlier=self._values)

    @cached_property
    def _spline(self) -> BSpline:
        values = self._values
        if len(values) <= DEGREE:
            values = np.zeros((DEGREE + 1, self.size))
        first = 0 if self.earlier is None else len(self.earlier) - 2 * OVERLAP - 1
        return make_interp_spline(GRID[first : len(values)], values[first:], k=DEGREE)

    @property
    def reach(self) -> float:
        """The longest maturity that was solved for."""
        if self._later:
            return self._later.reach
        return float(GRID[len(self._values) - 1]) if len(self._values) > DEGREE else 0.0

    @property
    def explodes(self) -> bool:
        return bool(self.reach < GRID[-1])

    def __call__(self, tau: Array, derivative: int = 0) -> Array:
        """The solution, or its derivative, as maturities × size."""
        limit = GRID[len(self._values) - OVERLAP - 1] if self._later else self.reach
        within = np.minimum(tau, limit)
        values = np.asarray(self._spline(within, nu=derivative), dtype=float)
        if (beyond := tau > limit).any():
            if self._later:
                values[beyond] = self._later(tau[beyond], derivative)
            elif self.explodes:
                values[beyond] = np.nan
            elif derivative == 0:
                values += (tau - within)[:, None] * self._spline(within, nu=1)
        return values


def settled_forward(forward_curve: Callable[[Array], Array]) -> float | None:
    """The long yield, if the forward rate has stopped moving by the grid's end."""
    earlier, later = forward_curve(GRID[[-25, -8]])
    return float(later) if abs(later - earlier) < 1e-6 else None

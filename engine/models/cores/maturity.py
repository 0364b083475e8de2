"""An ODE in maturity, solved once and then read at any maturity."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.integrate import ODEintWarning, odeint
from scipy.interpolate import make_interp_spline

from engine.arrays import Array

# Even steps over the first days, then 4% apart, to 12,000 years, where a limit can be read.
GRID = 0.005 * np.sinh(0.04 * np.arange(386))
DEGREE = 5


class MaturitySolution:
    """y' = slope(y) from y(0) = 0. It reads NaN from where it passes `ceiling` or fails."""

    def __init__(
        self,
        slope: Callable[[Array, float], Array | list[float]],
        size: int,
        tolerance: float,
        ceiling: Array | float = np.inf,
        band: int | None = None,
    ) -> None:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)
            values, report = odeint(
                slope,
                np.zeros(size),
                GRID,
                rtol=tolerance,
                atol=tolerance * 1e-3,
                ml=band,
                mu=band,
                mxstep=500,
                full_output=True,
            )
            sound = np.append(True, report["tcur"] >= GRID[1:]) & (abs(values) < ceiling).all(1)
        # The last few points before a blow-up are too steep to interpolate.
        count = len(GRID) if sound.all() else int(sound.argmin()) - 2
        self.reach = float(GRID[count - 1]) if count > DEGREE else 0.0
        self.explodes = count < len(GRID)
        if count <= DEGREE:
            count, values = DEGREE + 1, np.zeros_like(values)
        self._spline = make_interp_spline(GRID[:count], values[:count], k=DEGREE)

    def __call__(self, tau: Array, derivative: int = 0) -> Array:
        """The solution, or its derivative, as maturities × size."""
        within = np.minimum(tau, self.reach)
        values = np.asarray(self._spline(within, nu=derivative), dtype=float)
        if (beyond := tau > self.reach).any():
            if self.explodes:
                values[beyond] = np.nan
            elif derivative == 0:
                values += (tau - within)[:, None] * self._spline(within, nu=1)
        return values


def settled_forward(forward_curve: Callable[[Array], Array]) -> float | None:
    """The long yield, if the forward rate has stopped moving by the grid's end."""
    earlier, later = forward_curve(GRID[[-25, -8]])
    return float(later) if abs(later - earlier) < 1e-6 else None

"""A fit's forecast band, computed once for every horizon that a panel may ask for."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from engine import InputError
from engine.arrays import Array
from engine.calibration.fit import Fit

LEVELS = (0.05, 0.95)
TIMES = np.append(0.0, np.geomspace(0.002, 50, 24))


@dataclass(frozen=True)
class ForecastBand:
    """Of the `column` that gave the short rate. `ends` is times × (low, high)."""

    column: str
    times: Array
    ends: Array

    def at(self, times: Array) -> Array:
        """NaN beyond the last time that has a forecast. A band opens as the root of time."""
        between = PchipInterpolator(np.sqrt(self.times), self.ends, extrapolate=False)
        return np.asarray(between(np.sqrt(times)))


@np.errstate(all="ignore")
def forecast_band(fit: Fit) -> ForecastBand | None:
    """It stops where the model explodes."""
    ends: list[Array] = []
    with suppress(InputError, ArithmeticError):
        for time in TIMES.tolist():
            pair = np.asarray(fit.forecast(time).ppf(LEVELS))
            if not np.isfinite(pair).all():
                break
            ends.append(pair)
    column = str(fit.options["short"])
    return ForecastBand(column, TIMES[: len(ends)], np.array(ends)) if ends[1:] else None

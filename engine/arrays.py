"""The array type that the engine computes with, and the check of times given as one."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.errors import InputError

Array = NDArray[np.float64]


def as_years(value: ArrayLike, argument: str = "tau") -> Array:
    try:
        given = np.asarray(value)
        # Dates and durations would be read as their count of days or nanoseconds.
        years = None if given.dtype.kind in "mMc" else given.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        years = None
    if years is None:
        raise InputError(f"{argument} must be in years, as numbers.", argument)
    if years.size and not (years.min() >= 0 and years.max() < np.inf):
        wrong = years[~(np.isfinite(years) & (years >= 0))].flat[0]
        raise InputError(
            f"{argument} = {wrong:g} is not allowed: it must be a finite time of 0 years or more.",
            argument,
        )
    return years

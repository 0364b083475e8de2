"""The array type that the engine computes with, times given as one, and stacks of systems."""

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


def solve_stacked(matrices: Array, sides: Array) -> tuple[Array, Array]:
    """Solutions and pivots of many small positive definite systems, stacked on the last axis.

    numpy then works along thousands of systems, where LAPACK would be called once for each.
    """
    size = len(matrices)
    rows = np.concatenate([matrices, sides], axis=1)
    for k in range(size):
        rows[k, k + 1 :] /= rows[k, k]
        rows[k + 1 :, k + 1 :] -= rows[k + 1 :, k, None] * rows[k, k + 1 :]
    for k in range(size - 1, 0, -1):
        rows[:k, size:] -= rows[:k, k, None] * rows[k, size:]
    return rows[:, size:], np.diagonal(rows).T

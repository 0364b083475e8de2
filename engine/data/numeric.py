"""The user's rates as an array."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.errors import InputError


def as_numbers(values: "ArrayLike | pd.DataFrame", argument: str) -> Array:
    """Finite floats, with NaN for whatever is missing or masked."""
    try:
        cells = np.asanyarray(values)
        if cells.dtype == object:  # as from pandas' nullable columns, whose NA is no float
            cells = np.ma.masked_where(pd.isna(cells), cells).filled(np.nan)
        # Truth values, complex numbers and dates would be cast without complaint.
        if cells.dtype.kind in "bcmM":
            raise TypeError
        numbers = np.asarray(np.ma.filled(cells.astype(float, copy=False), np.nan))
    except (TypeError, ValueError):
        raise InputError(
            f"{argument} must hold numbers, with NaN where missing.", argument
        ) from None
    if np.isinf(numbers).any():
        raise InputError(
            f"{argument} holds an infinite value. Mark it as missing with NaN.", argument
        )
    return numbers

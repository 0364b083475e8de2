"""The reader's array types, and two operations that several of its stages use."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Dates = NDArray[np.datetime64]


def groups(keys: Indices) -> Iterator[tuple[int, Indices]]:
    """Each key below 65,536, with the positions that hold it."""
    order, counts = np.argsort(keys.astype(np.uint16), kind="stable"), np.bincount(keys)
    ends = np.cumsum(counts)
    for key in np.flatnonzero(counts).tolist():
        yield key, order[ends[key] - counts[key] : ends[key]]


def latest_filled(filled: Mask) -> Indices:
    """For each row the last filled one up to it, for values that are written only once."""
    return np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))

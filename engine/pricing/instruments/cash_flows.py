"""Fixed cash flows and their dates."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.models.base import Model

# Two dates closer than this, about half a minute, are the same date.
SAME_DATE = 1e-6


@dataclass(frozen=True, eq=False)
class CashFlows:
    """`amounts` of a unit notional, paid at `times`."""

    times: Array
    amounts: Array

    def value(self, model: Model) -> float:
        return float(self.amounts @ model.discount(self.times))


def schedule(start: float, end: float, frequency: int) -> Array:
    """Payment dates after `start`, counted back from `end`, so that a short period comes first."""
    count = max(1, math.ceil((end - start - SAME_DATE) * frequency))
    return end - np.arange(count - 1, -1, -1.0) / frequency

"""What every instrument reduces to: payments, and options on a set of payments."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from engine.arrays import Array
from engine.models.base import Model

# Two dates closer than this, about half a minute, are the same date.
SAME_DATE = 1e-6
# A time value below this share of the notional is lost in rounding.
LEAST_TIME_VALUE = 1e-12


@dataclass(frozen=True, eq=False)
class Payments:
    """`amounts` of a unit notional, paid at `times`."""

    times: Array
    amounts: Array

    def value(self, model: Model) -> float:
        return float(self.amounts @ model.discount(self.times))


@dataclass(frozen=True, eq=False)
class Right:
    """The right to take `payments` at `expiry`. `annuity` is what a unit of strike pays."""

    expiry: float
    payments: Payments
    annuity: Payments

    @property
    def dates(self) -> tuple[float, bytes]:
        """The same for rights that differ in strike alone, which can then share work."""
        return self.expiry, self.payments.times.tobytes()


def schedule(start: float, end: float, frequency: int) -> Array:
    """Payment dates after `start`, counted back from `end`, so that a short period comes first."""
    count = max(1, math.ceil((end - start - SAME_DATE) * frequency))
    return end - np.arange(count - 1, -1, -1.0) / frequency


def normal_time_value(gap: Array, spread: Array) -> Array:
    """E(gap + spread · Z)⁺ − gap⁺ for a standard normal Z: Bachelier's formula less intrinsic."""
    with np.errstate(all="ignore"):
        d = np.abs(gap) / spread
        value = spread * (np.exp(-d * d / 2) / math.sqrt(2 * math.pi) - d * ndtr(-d))
    return np.where(d < 40, value, 0.0)


def normal_volatility(
    model: Model, rights: list[Right], value: float, margin: float = 0.0
) -> float | None:
    """The one Bachelier volatility at which the rights are worth `value`, for a unit notional.

    None where the time value cannot be told from zero, given the value's `margin` of error.
    """
    if not any(right.expiry > 0 for right in rights):
        return None
    legs = [leg for right in rights for leg in (right.payments, right.annuity)]
    present = np.concatenate([leg.amounts for leg in legs])
    present *= model.discount(np.concatenate([leg.times for leg in legs]))
    firsts = np.cumsum([0] + [len(leg.times) for leg in legs[:-1]])
    gaps, annuities = np.add.reduceat(present, firsts).reshape(-1, 2).T
    scales = annuities * np.sqrt([right.expiry for right in rights])
    time_value = value - np.maximum(gaps, 0).sum()
    if not time_value > max(LEAST_TIME_VALUE * np.abs(present).max(), 2 * margin):
        return None

    def excess(volatility: float) -> float:
        return float(normal_time_value(gaps, volatility * scales).sum() - time_value)

    # A time value is at least 0.39 spreads less half the gap.
    highest = 3 * (time_value + np.abs(gaps).sum()) / scales.sum()
    return float(brentq(excess, 0, highest, xtol=1e-15, maxiter=500))

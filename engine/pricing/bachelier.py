"""Bachelier's formula, and the normal volatility that a price implies."""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from engine.arrays import Array
from engine.models.base import Model
from engine.pricing.instruments.exercise import EuropeanOption

# A time value below this share of the notional is lost in rounding.
LEAST_TIME_VALUE = 1e-12


def normal_time_value(gap: Array, spread: Array) -> Array:
    """E(gap + spread · Z)⁺ − gap⁺ for a standard normal Z: Bachelier's formula less intrinsic."""
    with np.errstate(all="ignore"):
        d = np.abs(gap) / spread
        value = spread * (np.exp(-d * d / 2) / math.sqrt(2 * math.pi) - d * ndtr(-d))
    return np.where(d < 40, value, 0.0)


def gaps_and_annuities(model: Model, options: list[EuropeanOption]) -> tuple[Array, Array, float]:
    """Today's value of each option's cash flows and of its annuity, and of the largest payment."""
    legs = [leg for option in options for leg in (option.cash_flows, option.annuity)]
    present = np.concatenate([leg.amounts for leg in legs])
    present *= model.discount(np.concatenate([leg.times for leg in legs]))
    firsts = np.cumsum([0] + [len(leg.times) for leg in legs[:-1]])
    gaps, annuities = np.add.reduceat(present, firsts).reshape(-1, 2).T
    return gaps, annuities, float(np.abs(present).max())


def normal_volatility(
    model: Model, options: list[EuropeanOption], value: float, margin: float = 0.0
) -> float | None:
    """The one Bachelier volatility at which the options are worth `value`, for a unit notional.

    None where the time value cannot be told from zero, given the value's `margin` of error.
    """
    if not any(option.expiry > 0 for option in options):
        return None
    gaps, annuities, largest = gaps_and_annuities(model, options)
    scales = annuities * np.sqrt([option.expiry for option in options])
    time_value = value - np.maximum(gaps, 0).sum()
    if not time_value > max(LEAST_TIME_VALUE * largest, 2 * margin):
        return None

    def excess(volatility: float) -> float:
        return float(normal_time_value(gaps, volatility * scales).sum() - time_value)

    # A time value is at least 0.39 spreads less half the gap.
    highest = 3 * (time_value + np.abs(gaps).sum()) / scales.sum()
    return float(brentq(excess, 0, highest, xtol=1e-15, maxiter=500))

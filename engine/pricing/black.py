"""The Black volatility that a price implies."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from engine.models.base import Model
from engine.pricing.bachelier import gaps_and_annuities
from engine.pricing.instruments.exercise import EuropeanOption

WIDEST = 12.0  # a standard deviation of the log forward at which the price has stopped rising


def black_volatility(
    model: Model, options: list[EuropeanOption], value: float, strike: float, direction: int
) -> float | None:
    """The one lognormal volatility at which options with time value are worth `value`.

    None unless the strike and every forward yet to be fixed are above zero, or where the time
    value is more than a rate that stays above zero can give.
    """
    gaps, annuities, _ = gaps_and_annuities(model, options)
    forwards, time_value = strike + direction * gaps / annuities, value - np.maximum(gaps, 0).sum()
    expiries = np.array([option.expiry for option in options])
    forwards, annuities, roots = (a[expiries > 0] for a in (forwards, annuities, expiries**0.5))
    if strike <= 0 or forwards.min() <= 0:
        return None
    low, high = np.minimum(forwards, strike), np.maximum(forwards, strike)
    distance = np.log(low / high)

    def excess(volatility: float) -> float:
        spread = volatility * roots
        d = distance / spread + spread / 2
        return float(annuities @ (low * ndtr(d) - high * ndtr(d - spread)) - time_value)

    least, most = 1e-14, WIDEST / roots.min()
    if not excess(least) < 0 < excess(most):
        return None
    return float(brentq(excess, least, most, xtol=1e-15, maxiter=500))

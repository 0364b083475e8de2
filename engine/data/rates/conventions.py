"""Quotes to continuously compounded zero yields."""

import numpy as np

from engine.arrays import Array
from engine.errors import InputError

_DAYS_A_YEAR = {"simple-act360": 360, "simple-act365": 365}
COMPOUNDINGS = {"annual": 1, "semi-annual": 2}
COUPONS = {"par": 2, "par-annual": 1}
DISCOUNT_FACTOR = "discount-factor"
DESCRIPTIONS = {
    "simple-act360": "simple ACT/360 rates",
    "simple-act365": "simple ACT/365 rates",
    "discount-act360": "bills' discount rates, ACT/360",
    "annual": "annually compounded yields",
    "semi-annual": "semi-annually compounded yields",
    "par": "par yields with two coupons a year",
    "par-annual": "par yields with one coupon a year",
    DISCOUNT_FACTOR: "discount factors",
}


def zero_yields(quotes: Array, tenors: Array, days: Array, convention: str) -> Array:
    """`quotes` are dates × ascending tenors; each tenor, or each quote, accrues for `days`."""
    if convention == "continuous":
        return quotes
    if convention not in COMPOUNDINGS and np.isnan(tenors).any():
        raise InputError(
            f"Converting {DESCRIPTIONS[convention]} needs every column's tenor. "
            "Set the columns and their tenors.",
            "columns",
        )
    if convention == DISCOUNT_FACTOR and (quotes <= 0).any():
        row, column = np.argwhere(quotes <= 0)[0]
        raise InputError(
            f"The discount factor at {tenors[column]:.4g} years is {quotes[row, column]:g}, and "
            "must be above zero. Correct it, or set the convention if these are rates.",
            "convention",
            ["continuous", *DESCRIPTIONS],
        )
    with np.errstate(all="ignore"):
        if convention == DISCOUNT_FACTOR:
            yields = -np.log(quotes) / tenors
        elif convention in _DAYS_A_YEAR:
            yields = np.log1p(quotes * days / _DAYS_A_YEAR[convention]) / tenors
        elif convention == "discount-act360":
            yields = -np.log1p(-quotes * days / 360) / tenors
        elif convention in COMPOUNDINGS:
            yields = COMPOUNDINGS[convention] * np.log1p(quotes / COMPOUNDINGS[convention])
        else:
            yields = -np.log(_par_prices(quotes, tenors, 1 / COUPONS[convention])) / tenors
    impossible = np.isfinite(quotes) & ~np.isfinite(yields)
    if impossible.any():
        row, column = np.argwhere(impossible)[0]
        raise InputError(
            f"As {DESCRIPTIONS[convention]}, the quotes give no positive bond price where one is "
            f"{quotes[row, column]:.2%} for {tenors[column]:.4g} years. "
            "Check the unit and the convention.",
            "convention",
            ["continuous", *DESCRIPTIONS],
        )
    return np.asarray(yields)


def _par_prices(quotes: Array, tenors: Array, period: float) -> Array:
    """Zero-coupon prices such that a bond paying its par yield is worth 1.

    Par yields are linear between the quoted tenors and flat before the first. Coupon dates
    count back from maturity, so the first coupon may be short.
    """
    prices = np.full_like(quotes, np.nan)
    coupons = np.ceil(tenors / period - 1e-9).astype(int)
    first_dates = (tenors - (coupons - 1) * period).round(9)
    curve = _filled(quotes, tenors)
    for first in np.unique(first_dates):
        columns = np.flatnonzero(first_dates == first)
        annuity = np.zeros(len(quotes))
        for count in range(1, coupons[columns].max() + 1):
            position = np.interp(first + (count - 1) * period, tenors, np.arange(len(tenors)))
            left, weight = int(position), position % 1
            par = (1 - weight) * curve[:, left] + weight * curve[:, min(left + 1, len(tenors) - 1)]
            accrual = first if count == 1 else period
            price = (1 - par * annuity) / (1 + par * accrual)
            annuity += accrual * price
            prices[:, columns[coupons[columns] == count]] = price[:, None]
    return np.where(np.isnan(quotes), np.nan, prices)


def _filled(quotes: Array, tenors: Array) -> Array:
    curve = quotes.copy()
    missing = np.isnan(quotes)
    for row in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)):
        curve[row] = np.interp(tenors, tenors[~missing[row]], quotes[row, ~missing[row]])
    return curve

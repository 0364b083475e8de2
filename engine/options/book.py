"""All the quoted options as flat arrays, so that a model prices them at once.

A quote is one option or a strip of them, and an option is on a bond with some payments. Values are
time values: that of the side which is out of the money, which keeps its digits in the wings.
"""

import math

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.data.volatilities.quotes import BLACK, CAP, Volatilities, named
from engine.errors import InputError
from engine.models.shifted import Curve
from engine.pricing.bachelier import normal_time_value
from engine.pricing.instruments.cash_flows import SAME_DATE, schedule

MOST_PAYMENTS = 250_000
_LEAST_VALUE = 1e-200
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


class Book:
    """By quote: `market` normal volatilities, `strikes`, `ends` and `last_expiries`.

    By option: `expiries`, and the `side` out of the money, 1 for the payer's.
    By payment: its `option`, its `lives` from expiry, and its forward value, `weights`.
    """

    def __init__(self, quotes: Volatilities, curve: Curve, frequency: int) -> None:
        self.labels, is_cap = quotes.labels, quotes.instrument == CAP
        starts, self.ends = _spans(quotes, frequency)
        dates = [schedule(a, b, frequency) for a, b in zip(starts, self.ends, strict=True)]
        counts = np.array([len(each) for each in dates])
        paid, firsts = np.concatenate(dates), np.cumsum(counts) - counts
        begun = np.roll(paid, 1)
        begun[firsts] = starts
        owner = np.arange(len(quotes)).repeat(counts)
        times = np.concatenate([begun, paid])
        at_start, at_end = np.exp(-times * np.asarray(curve.yields(times))).reshape(2, -1)
        floating, fixed = at_start - at_end, (paid - begun) * at_end
        par = np.add.reduceat(floating, firsts) / np.add.reduceat(fixed, firsts)
        self.strikes = np.where(np.isnan(quotes.column("strike")), par, quotes.column("strike"))

        self._firsts = np.arange(len(paid)) if is_cap else firsts
        self._quote = owner[self._firsts]
        self.option = np.arange(len(paid)) if is_cap else owner
        self.expiries, self._discounts = begun[self._firsts], at_start[self._firsts]
        self.distinct_expiries = np.unique(self.expiries, return_inverse=True)
        self.last_expiries = begun[firsts + counts - 1] if is_cap else starts
        self.lives = paid - self.expiries[self.option]
        is_last = np.append(np.diff(self.option) > 0, True)
        self.weights = (self.strikes[owner] * fixed + is_last * at_end) / at_start[self._firsts][
            self.option
        ]
        self._annuities = self.by_option(fixed)
        self._forwards = self.by_option(floating) / self._annuities
        self._gaps = self._annuities * (self._forwards - self.strikes[self._quote])
        self.side = np.where(self._gaps > 0, -1.0, 1.0)
        self._scales = self._annuities * np.sqrt(self.expiries)

        self.market = quotes.column("volatility")
        if quotes.quote == BLACK:
            guess = self.market * np.maximum(np.abs(par + quotes.column("shift")), 1e-3)
            self.market = self._implied(self._black(quotes), guess)
            if (worthless := self.market == 0).any():
                raise InputError(
                    f"{named(self.labels, worthless)} is too far from the money to have a value "
                    "at its volatility. Check the strike, or leave it out.",
                    "quotes",
                )
        vegas = self._vegas(self.market) + _LEAST_VALUE
        self._shares = vegas / self._by_quote(vegas)[self._quote]

    def by_option(self, payments: Array) -> Array:
        return np.add.reduceat(payments, self._firsts, axis=-1)

    def volatilities(self, forward_values: Array) -> Array:
        """The quotes' normal volatilities, from the options' time values as of their expiries."""
        return self._implied(forward_values * self._discounts, self.market)

    def rough_volatilities(self, variances: Array) -> Array:
        """The same to first order, from the variance of each option's bond at expiry."""
        spreads = np.sqrt(np.maximum(variances, 0)) * self._discounts
        return self._by_quote(self._shares * spreads / self._scales)

    def _by_quote(self, options: Array) -> Array:
        return np.asarray(np.bincount(self._quote, options), dtype=float)

    def _vegas(self, volatilities: Array) -> Array:
        d = self._gaps / (volatilities[self._quote] * self._scales)
        return np.asarray(self._scales * np.exp(-d * d / 2) / _ROOT_TWO_PI)

    def _implied(self, values: Array, guess: Array) -> Array:
        """Newton's method in the logarithms, where the value is nearly linear or concave."""
        wanted, found = self._by_quote(values), guess
        target = np.log(np.maximum(wanted, _LEAST_VALUE))
        for _ in range(60):
            spreads = found[self._quote] * self._scales
            value = self._by_quote(normal_time_value(self._gaps, spreads))
            with np.errstate(all="ignore"):
                step = (target - np.log(value)) * value / found / self._by_quote(self._vegas(found))
            step = np.where(value > 0, step.clip(-1, 1), 1.0) * (wanted > _LEAST_VALUE)
            found = found * np.exp(step)
            if not np.abs(step).max() > 1e-8:
                break
        return np.where(wanted <= _LEAST_VALUE, 0.0, found)

    def _black(self, quotes: Volatilities) -> Array:
        shift = quotes.column("shift")[self._quote]
        forward, strike = self._forwards + shift, self.strikes[self._quote] + shift
        for name, rates in ("forward rate", forward), ("strike", strike):
            if (rates <= 0).any():
                first = int((rates <= 0).argmax())
                raise InputError(
                    f"The Black quote {self.labels[self._quote[first]]} has a {name} of "
                    f"{rates[first] - shift[first]:.3%}, and Black's formula needs one above "
                    f"{0 - shift[first]:.3%}. Give the quotes' shift, use normal volatilities, or "
                    "leave the quote out.",
                    "quotes",
                )
        spread = quotes.column("volatility")[self._quote] * np.sqrt(self.expiries)
        d, side = np.log(forward / strike) / spread + spread / 2, self.side
        value = side * (forward * ndtr(side * d) - strike * ndtr(side * (d - spread)))
        return np.asarray(self._annuities * value)


def _spans(quotes: Volatilities, frequency: int) -> tuple[Array, Array]:
    """When each quote's periods start and end. A cap leaves out the period that is fixed today."""
    if quotes.instrument == CAP:
        starts, ends = np.full(len(quotes), 1 / frequency), quotes.column("maturity")
        if (empty := ends < starts + SAME_DATE).any():
            raise InputError(
                f"With {frequency} periods a year, all is fixed today in "
                f"{named(quotes.labels, empty)}. Raise the frequency, or leave that out.",
                "frequency",
            )
    else:
        starts = quotes.column("expiry")
        ends = starts + quotes.column("tenor")
    if (payments := frequency * (ends - starts).sum()) > MOST_PAYMENTS:
        raise InputError(
            f"The quotes have {payments:,.0f} payments, past the limit of {MOST_PAYMENTS:,}. "
            "Select fewer.",
            "quotes",
        )
    return starts, ends

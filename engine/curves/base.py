"""What every curve offers, and what a curve through quotes adds."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self, overload

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, as_years
from engine.checks import require_decimals
from engine.data.numeric import as_numbers
from engine.data.rates.conventions import COUPONS, DESCRIPTIONS, DISCOUNT_FACTOR, zero_yields
from engine.data.reading import Reading
from engine.errors import InputError, require_choice

CONVENTIONS = ("continuous", *DESCRIPTIONS)
LONGEST_TENOR = 200.0
_MOST_QUOTES, _MOST_PAR_QUOTES = 20_000, 300
_HIGH_RATE = 0.25


class YieldCurve(ABC):
    """One day's term structure. A number of years gives a number, and an array an array."""

    tenors: tuple[float, ...]  # the maturities of the quotes that it was made from
    notes: tuple[str, ...]

    @abstractmethod
    def _yields(self, tau: Array) -> Array: ...

    @abstractmethod
    def _forwards(self, tau: Array) -> Array: ...

    def _discount(self, tau: Array) -> Array:
        return np.exp(-tau * self._yields(tau))

    @overload
    def yields(self, tau: float) -> float: ...
    @overload
    def yields(self, tau: Array) -> Array: ...
    def yields(self, tau: ArrayLike) -> float | Array:
        """Continuously compounded zero yields at `tau` years."""
        return _at(self._yields, tau)

    @overload
    def discount(self, tau: float) -> float: ...
    @overload
    def discount(self, tau: Array) -> Array: ...
    def discount(self, tau: ArrayLike) -> float | Array:
        """Today's price of 1 paid in `tau` years."""
        return _at(self._discount, tau)

    @overload
    def forwards(self, tau: float) -> float: ...
    @overload
    def forwards(self, tau: Array) -> Array: ...
    def forwards(self, tau: ArrayLike) -> float | Array:
        """Instantaneous forward rates at `tau` years."""
        return _at(self._forwards, tau)


def _at(function: Callable[[Array], Array], tau: ArrayLike) -> float | Array:
    values = np.asarray(function(as_years(tau)))
    return values if values.ndim else float(values)


@dataclass(frozen=True, repr=False)
class QuotedCurve(YieldCurve):
    """A curve that reprices its `quotes`, which are decimals in `convention` at rising `tenors`.

    `reading` records how a file was read, if the quotes come from one.
    """

    tenors: tuple[float, ...]
    quotes: tuple[float, ...]
    convention: str = "continuous"
    notes: tuple[str, ...] = field(default=(), compare=False, kw_only=True)
    reading: Reading | None = field(default=None, compare=False, kw_only=True)

    def moved(self, by: ArrayLike) -> Self:
        """The same kind of curve from quotes that are higher by a rate, or by one rate a quote.

        Discount factors move by their zero rates.
        """
        shifts = as_numbers(by, "by")
        if shifts.shape not in ((), (len(self.quotes),)) or np.isnan(shifts).any():
            raise InputError(f"by must be one rate, or {len(self.quotes)}: one a quote.", "by")
        quotes = np.array(self.quotes)
        if self.convention == DISCOUNT_FACTOR:
            quotes *= np.exp(-shifts * np.array(self.tenors))
        else:
            quotes += shifts
        return replace(self, quotes=tuple(quotes.tolist()))

    def _call(self, function: str, **keywords: object) -> str:
        if self.convention != "continuous":
            keywords["convention"] = self.convention
        named = "".join(f", {name}={value!r}" for name, value in keywords.items())
        return f"{function}({list(self.tenors)}, {list(self.quotes)}{named})"

    def _quoted_yields(self) -> Array:
        """The zero yields that the quotes stand for, or of par quotes a first guess."""
        tenors, quotes = np.array(self.tenors), np.array(self.quotes)
        if self.convention in COUPONS:
            return quotes
        return np.asarray(zero_yields(quotes[None], tenors, 365 * tenors, self.convention)[0])

    def _par_bonds(self) -> tuple[Array, Array]:
        """The dates, and each quote's payments on them, of bonds that are worth 1.

        Coupons count back from maturity, so the first may be short.
        """
        period, tenors = 1 / COUPONS[self.convention], np.array(self.tenors)
        counts = np.maximum(np.ceil(tenors / period - 1e-9).astype(int), 1)
        bond = np.arange(len(tenors)).repeat(counts)
        before = np.concatenate([np.arange(count) for count in counts])
        times = tenors[bond] - before * period
        accruals = np.where(before == counts[bond] - 1, times, period)
        _, first, date = np.unique(times.round(12), return_index=True, return_inverse=True)
        payments = np.zeros((len(tenors), len(first)))
        payments[bond, date] = np.array(self.quotes)[bond] * accruals + (before == 0)
        return times[first], payments


def checked_quotes(
    tau: ArrayLike, yields: ArrayLike, convention: str
) -> tuple[tuple[float, ...], tuple[float, ...], tuple[str, ...]]:
    """A user's maturities and quotes in rising order, without the missing ones, and notes."""
    require_choice("convention", convention, CONVENTIONS)
    tenors, quotes = np.atleast_1d(as_years(tau), as_numbers(yields, "yields"))
    if tenors.ndim != 1 or tenors.shape != quotes.shape:
        raise InputError(
            f"yields has shape {quotes.shape} and tau has shape {tenors.shape}. Give a list of "
            "maturities and one yield for each.",
            "yields",
        )
    notes = []
    if (missing := np.isnan(quotes)).any():
        notes.append(f"Maturities without a quote were left out: {missing.sum()} of {len(quotes)}.")
    if (today := ~missing & (tenors == 0)).any() and convention != DISCOUNT_FACTOR:
        notes.append("The quote at maturity 0 prices nothing, and was left out.")
    kept = np.flatnonzero(~missing & ~today)
    kept = kept[tenors[kept].argsort()]
    tenors, quotes = tenors[kept], quotes[kept]
    most = _MOST_PAR_QUOTES if convention in COUPONS else _MOST_QUOTES
    if not 0 < len(kept) <= most:
        raise InputError(
            f"There are {len(kept):,} quotes at maturities above 0. Give from 1 to {most:,}.",
            "yields",
        )
    if tenors[-1] > LONGEST_TENOR:
        raise InputError(
            f"The maturity {tenors[-1]:g} is beyond {LONGEST_TENOR:g} years. Give maturities in "
            "years: divide days by 365 and months by 12.",
            "tau",
        )
    if (repeated := np.diff(tenors) < 1e-9).any():
        raise InputError(
            f"The maturity of {tenors[repeated.argmax()]:g} years is given more than once. "
            "Keep one quote for it.",
            "tau",
        )
    rates = quotes
    if convention == DISCOUNT_FACTOR:
        rates = zero_yields(quotes[None], tenors, tenors, convention)[0]
    require_decimals(tenors, rates, "yields")
    if (highest := np.abs(rates).max()) > _HIGH_RATE:
        notes.append(f"The rates reach {highest:.0%}. If they were in percent, divide them by 100.")
    return tuple(tenors.tolist()), tuple(quotes.tolist()), tuple(notes)

"""What each column of a curve's table holds, which to take, and whether the others bear it out."""

import contextlib
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.data import vocabulary
from engine.data.options import Options
from engine.data.rates.conventions import COUPONS, DISCOUNT_FACTOR, zero_yields
from engine.data.rates.factors import look_like_factors
from engine.data.rates.near_zero import decimals_needed
from engine.data.series.series import FileSeries
from engine.data.words import any_word, fold, listed, quoted
from engine.errors import InputError

ZERO, FACTOR, PAR, RATE, OTHER = range(5)  # in the order of preference
SWAP = any_word(r"swaps? irs ois")
_ZERO = any_word(r"zeros? zero\w+ spot\w* zc")
_PAR = any_word(r"par swaps? irs")
_DISCOUNT = any_word(r"discounts? disc prices? zcb")
_RATE = any_word(r"rates? yields? quotes? mid bid ask")
_NO_QUOTE = any_word(r"coupons? shifts? weights? notional index id no nr count")
_MID = any_word(r"mid\w* mittel\w*")
_BID, _ASK = any_word(r"\w*bid geld"), any_word(r"ask offer\w* brief")
_COMPOUNDINGS = ("continuous", "annual", "semi-annual", "simple-act365", "simple-act360")


@dataclass(frozen=True)
class Agreement:
    """The convention in which rates best agree with discount factors, and where they do not."""

    convention: str | None
    apart: Array  # the difference in zero yield, or 0 where it is within day counts and rounding

    def notes(self, taken: str, other: FileSeries) -> list[str]:
        if not self.apart.any():
            return []
        places = listed(map(other.column.place, np.flatnonzero(self.apart).tolist()))
        return [
            f"The columns contradict each other: {taken} and {quoted(other.name)} give zero rates "
            f"up to {1e4 * np.abs(self.apart).max():,.0f} bp apart, in {places}. Check which is "
            "right."
        ]


def kind_of(series: FileSeries, years: Array) -> int:
    words, values = fold(series.name), series.column.numbers(0)
    known = np.isfinite(values)
    nearest = values[known][years[known].argmin()] if known.any() else np.nan
    if vocabulary.DISCOUNT_FACTOR.search(words):
        return FACTOR
    if not _RATE.search(words):
        priced = _DISCOUNT.search(words) and (0.6 < nearest < 1.3 or 60 < nearest < 130)
        if priced or look_like_factors(values[known], years[known]):
            return FACTOR
    if _ZERO.search(words) and not vocabulary.NOT_A_RATE.search(words):
        return ZERO
    if any(p.search(words) for p in (vocabulary.NOT_A_RATE, vocabulary.OTHER_RATE, _NO_QUOTE)):
        return OTHER
    return PAR if _PAR.search(words) else RATE


def is_priced(series: FileSeries) -> bool:
    """Whether the heading speaks of discount factors or prices."""
    words = fold(series.name)
    return bool(vocabulary.DISCOUNT_FACTOR.search(words) or _DISCOUNT.search(words))


def take(kinds: dict[FileSeries, int], options: Options) -> list[FileSeries]:
    """One column, or a bid and an ask."""
    names = [series.name for series in kinds]
    if options.columns:
        by_name = {fold(s.name): s for s in kinds} | {s.name: s for s in kinds}
        taken = [by_name.get(name) or by_name.get(fold(name)) for name in options.columns]
        chosen = [series for series in taken if series]
        if len(chosen) < len(taken):
            cause = f"The table has no column {quoted(list(options.columns)[taken.index(None)])}"
        elif len(chosen) == 1 or (len(chosen) == 2 and sides(chosen)):
            return chosen
        else:
            cause = "A curve is one column, or a bid and an ask"
        raise InputError(
            f"{cause}. Choose from {listed(map(quoted, names), 20)}.", "columns", names
        )
    order = [ZERO, FACTOR, PAR, RATE]
    if options.convention in COUPONS:
        order = [PAR, RATE, ZERO, FACTOR]
    elif options.convention == DISCOUNT_FACTOR:
        order = [FACTOR, RATE, ZERO, PAR]
    elif options.convention in _COMPOUNDINGS:
        order = [ZERO, RATE, PAR, FACTOR]
    for kind in order:
        if alike := [series for series in kinds if kinds[series] == kind]:
            mids = [series for series in alike if _MID.search(fold(series.name))]
            return mids[:1] or sides(alike) or alike[:1]
    raise InputError(
        f"By their headings, {listed(map(quoted, names))} are not zero rates, par rates or "
        "discount factors. Choose a column if one is.",
        "columns",
        names,
    )


def require_unsplit(found: list[FileSeries], taken: FileSeries) -> None:
    """Refuses whole numbers under a heading, with more of them under none."""
    for after in found[found.index(taken) + 1 :][:1]:
        whole = not any(np.any(series.column.numbers(0) % 1 > 0) for series in (taken, after))
        if whole and taken.words and not after.words:
            raise InputError(
                f"The rates of {quoted(taken.name)} seem split at their decimal commas, from "
                f"{taken.column.place(0)}. Part the columns with semicolons or tabs, or set the "
                "separator if they are whole.",
                "separator",
                ["comma"],
            )


def require_unlike_factors(series: FileSeries, years: Array) -> None:
    values = series.column.numbers(0)
    values, years = values[np.isfinite(values)], years[np.isfinite(values)]
    near_one = values.size > 1 and np.all(np.abs(values - 1) < 0.05) and decimals_needed(values) > 3
    if near_one or look_like_factors(values, years):
        raise InputError(
            f"The numbers of {quoted(series.name)}, from {quoted(series.column.text(0, 0))} in "
            f"{series.column.place(0)}, could be discount factors or rates near 1%. Set the "
            "convention.",
            "convention",
            [DISCOUNT_FACTOR, *_COMPOUNDINGS, *COUPONS],
        )


def sides(found: list[FileSeries]) -> list[FileSeries]:
    """The first bid and the first ask, if there are both."""
    pair = [next((s for s in found if side.search(fold(s.name))), None) for side in (_BID, _ASK)]
    return [series for series in pair if series] if all(pair) and pair[0] is not pair[1] else []


def crossed_notes(found: list[FileSeries], taken: list[FileSeries]) -> list[str]:
    """Bids above their asks, and a mid outside them."""
    if not (pair := sides(found)):
        return []
    middle = [series for series in taken if _MID.search(fold(series.name))]
    notes = []
    for low, high in [pair, *([pair[0], m] for m in middle), *([m, pair[1]] for m in middle)]:
        if (rows := np.flatnonzero(low.column.numbers(0) > high.column.numbers(0) + 1e-9)).size:
            places = listed(map(low.column.place, rows.tolist()))
            notes.append(
                f"The columns contradict each other: {quoted(low.name)} is above "
                f"{quoted(high.name)} in {places}. Check those quotes."
            )
    return notes[:1]


def counterpart(kinds: dict[FileSeries, int], taken: int) -> FileSeries | None:
    """The one column of discount factors beside rates, or of rates beside discount factors."""
    others = [
        s for s, kind in kinds.items() if kind != OTHER and (kind == FACTOR) != (taken == FACTOR)
    ]
    others = [series for series in others if kinds[series] == ZERO] or others
    return others[0] if len(others) == 1 else None


def compare(rates: Array, are_zero: bool, factors: Array, years: Array) -> Agreement:
    """NaN marks a missing quote."""
    known = np.flatnonzero(np.isfinite(rates) & (factors > 0) & (years > 0))
    known, apart = known[years[known].argsort()], np.zeros(len(years))
    rates, tau = rates[known], years[known]
    implied = -np.log(factors[known]) / tau
    gaps = {}
    for convention in _COMPOUNDINGS + (() if are_zero else tuple(COUPONS)) if known.size else ():
        with contextlib.suppress(InputError):
            gaps[convention] = zero_yields(rates[None], tau, 365 * tau, convention)[0] - implied
    if not gaps:
        return Agreement(None, apart)
    long = slice(len(tau) // 2, None)
    best = min(gaps, key=lambda name: round(float(np.median(np.abs(gaps[name][long]))), 6))
    # ACT/360, five days of settlement and holidays, and a factor's fourth decimal.
    slack = 3e-4 + np.abs(implied) * 0.02 + (np.abs(rates) * 5 / 365 + 1e-4) / tau
    apart[known] = np.where(np.abs(gaps[best]) > slack, gaps[best], 0)
    return Agreement(best if np.mean(apart[known] != 0) < 0.5 else None, apart)

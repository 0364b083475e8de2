"""Discount factors: telling them from rates near 1%, and a history of them as zero yields."""

import numpy as np

from engine.arrays import Array
from engine.data.options import Options
from engine.data.rates.conventions import DESCRIPTIONS, DISCOUNT_FACTOR
from engine.data.rates.near_zero import decimals_needed
from engine.data.rates.numbers import Numbers
from engine.data.series.series import FileSeries
from engine.data.vocabulary import DISCOUNT_FACTOR as FACTOR_WORDS
from engine.data.words import quoted
from engine.errors import InputError

_HIGHEST_YIELD = 0.25


def look_like_factors(values: Array, years: Array) -> bool:
    """Whether unnamed numbers start at 1 and leave it in proportion to the maturity."""
    values, years = values[years > 0], years[years > 0]
    if np.unique(years).size < 3 or not np.all(values > 0) or decimals_needed(values) < 3:
        return False
    yields = -np.log(values) / years
    near, far = (np.median(yields[years == end]) for end in (years.min(), years.max()))
    falling = values[years.argmax()] < values[years.argmin()] < 1 and near < 5 * far + 0.005
    exact = decimals_needed(values) == 4 and years.min() <= 0.25 and yields.min() > -0.012
    return bool(np.abs(yields).max() < _HIGHEST_YIELD and (falling or exact))


def as_factors(found: list[FileSeries], numbers: Numbers) -> list[Array]:
    """Each series as prices of 1, which a file may give as prices of 100."""
    scale = 100 if np.mean(numbers.values > 5) > 0.5 else 1
    factors = [numbers.values[owner] / scale for owner in numbers.owners]
    for series, values in zip(found, factors, strict=True):
        if (wrong := np.flatnonzero((values <= 0) | (values > 3))).size:
            rule = "above zero" if values[wrong[0]] <= 0 else "near 1 or below it"
            raise InputError(
                f"The discount factor {quoted(series.column.text(wrong[0], 0))} in "
                f"{series.column.place(wrong[0])}, {quoted(series.name)}, must be {rule}. Correct "
                "or delete it, or choose a column of rates."
            )
    return factors


def factor_yields(
    found: list[FileSeries], numbers: Numbers, titles: str, options: Options
) -> list[Array] | None:
    """A history's zero yields, if its series are discount factors."""
    if options.convention != DISCOUNT_FACTOR and not _are_factors(found, numbers, titles, options):
        return None
    if options.convention in DESCRIPTIONS and options.convention != DISCOUNT_FACTOR:
        raise InputError(
            f"{quoted(found[0].name)} holds discount factors, not "
            f"{DESCRIPTIONS[options.convention]}. Set the convention to '{DISCOUNT_FACTOR}'.",
            "convention",
            [DISCOUNT_FACTOR],
        )
    if unknown := [series.name for series in found if not series.tenor]:
        raise InputError(
            f"{quoted(unknown[0])} holds discount factors, and turning them into rates needs their "
            "tenor. Set the columns and their tenors.",
            "columns",
            [series.name for series in found],
        )
    factors = as_factors(found, numbers)
    return [-np.log(values) / series.years for series, values in zip(found, factors, strict=True)]


def _are_factors(found: list[FileSeries], numbers: Numbers, titles: str, options: Options) -> bool:
    if all(FACTOR_WORDS.search(series.words) for series in found):
        return True
    if options.unit or not all(series.tenor for series in found):
        return False
    ends = numbers.values[[[owner.start, owner.stop - 1] for owner in numbers.owners]].ravel()
    years, known = np.repeat([series.years for series in found], 2), np.isfinite(ends)
    if not (known.any() and np.all((ends[known] > 0) & (ends[known] < 1.5))):
        return False
    if FACTOR_WORDS.search(titles):
        return bool(np.abs(np.log(ends[known]) / years[known]).max() < _HIGHEST_YIELD)
    # Rates near 1% look so on a day or two, but not throughout a history.
    columns = [numbers.values[owner] for owner in numbers.owners]
    years = np.repeat([series.years for series in found], list(map(len, columns)))
    known = np.isfinite(numbers.values)
    values = numbers.values[known]
    return decimals_needed(values) == 4 and look_like_factors(values, years[known])

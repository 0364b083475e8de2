"""Values below 1: decimal fractions, or percent from the years of rates near zero?"""

import numpy as np

from engine.arrays import Array
from engine.data.series.series import FileSeries
from engine.data.vocabulary import MANY_DECIMALS, THREE_DECIMALS, YEN

Period = tuple[str, str]

_LOW_YEARS: Period = ("2008-11", "2022-10")
_LOW_YEN_YEARS: Period = ("1995-06", "2025-01")
# When dollar, euro, sterling or franc rates stood between 0 and 0.15%.
_JUST_ABOVE_ZERO: tuple[Period, ...] = (("2008-12", "2016-01"), ("2020-03", "2022-07"))
_MAJORS_BELOW_3_PERCENT: Period = ("2009-02", "2022-07")


def decimals_needed(values: Array, most: int = 4) -> int:
    """How many decimals nine values in ten need, up to `most`."""
    for digits in range(most):
        if np.mean(np.abs(values - values.round(digits)) < 10.0 ** -(most + 3)) >= 0.9:
            return digits
    return most


def look_decimal(values: Array) -> bool:
    """Rates in percent are quoted to three decimals at most, or else are seldom this small."""
    sizes = np.abs(values)
    small = np.median(sizes) < 0.15 and np.mean(sizes < 1) > 0.9 and np.mean(values < -0.1) < 0.02
    return bool(small) and (decimals_needed(values) == 4 or 0 < sizes.max() < 0.01)


def major_and_low(found: list[FileSeries], context: str) -> bool:
    named = all(MANY_DECIMALS.search(f"{series.words} {context}") for series in found)
    return named and _share_within(found, _MAJORS_BELOW_3_PERCENT) == 1


def small_unit(values: Array, found: list[FileSeries], context: str) -> tuple[str, str] | None:
    """The unit and the reason for it, or None where both readings are credible."""
    words = " ".join([context, *(series.words for series in found)])
    in_yen = bool(YEN.search(words))
    low_share = _share_within(found, _LOW_YEN_YEARS if in_yen else _LOW_YEARS)
    size, digits = float(np.median(np.abs(values))), decimals_needed(values)
    undated = found[0].dates is None
    if digits == 3 and THREE_DECIMALS.search(words) and (undated or low_share > 0.5):
        return "percent", "this rate is published so, with three decimals"
    if not look_decimal(values):
        if digits == 3 and values.min() >= 0.01 and values.max() < 0.075:
            return None
        if low_share < 0.5 and 0 < values.min() <= values.max() < (0.6 if digits == 4 else 0.2):
            return None
        return "percent", "all are below 1, but their size and digits do not suit decimal fractions"
    is_major = major_and_low(found, context)
    if is_major and size > 0.03:
        return "percent", "as decimal fractions they would be too high for those years"
    if digits < 4:  # 0.002 is a coarse fraction, and a rate that Japan had for years
        return None
    lowest, highest = np.quantile(values, [0.02, 0.98])
    if lowest < -0.012 or highest > 0.25:  # hardly a rate as a fraction, but a usual one in percent
        doubtful = low_share > 0.5
    else:
        in_period = (in_yen and low_share == 1) or (undated and bool(MANY_DECIMALS.search(words)))
        in_period |= any(_share_within(found, period) == 1 for period in _JUST_ABOVE_ZERO)
        hints_at_percent = is_major or in_yen or highest > 4 * size
        doubtful = in_period and size > (0.012 if hints_at_percent else 0.03)
        # Near zero, a curve in percent is steep beside its level, and would pass 0.15.
        tenors = {series.years for series in found if series.tenor}
        doubtful &= not (len(tenors) > 1 and max(tenors) >= 1 and highest < 0.15)
    if doubtful and not _is_computed(values, found[0]):
        return None
    return "decimal", f"a typical value is {size:.4g}, with more digits than percent has"


def _is_computed(values: Array, series: FileSeries) -> bool:
    """Daily rates are published with six decimals at most; only averages have more."""
    dates = series.dates
    daily = dates is not None and len(dates) > np.ptp(dates).astype(int) / 2
    return bool(daily) and decimals_needed(values, 7) == 7


def _share_within(found: list[FileSeries], period: Period) -> float:
    """The share of the dates that lie in the period; 0 without dates."""
    start, end = (np.datetime64(month, "D") for month in period)
    calendars = {id(s.dates): s.dates for s in found if s.dates is not None}
    if not calendars:
        return 0
    dates = np.concatenate(list(calendars.values()))
    return float(np.mean((start <= dates) & (dates < end)))

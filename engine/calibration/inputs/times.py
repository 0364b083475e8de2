"""The time between the rows of a panel."""

import math

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.data.options import as_step
from engine.data.steps import IN_YEARS, Timing, timing_of
from engine.data.tables.dates import numeric_dates
from engine.errors import InputError

BUSINESS_DAY, CALENDAR_DAY = 1 / 252, 1 / 365
WEEKDAY = 7 / 5 / 365.25  # where holidays take time too
# The usual spacings beyond a day: their length in days, and in years.
PERIODS = ((7.0, 1 / 52), (30.44, 1 / 12), (91.31, 1 / 4), (182.6, 1 / 2), (365.25, 1.0))
# Markets close for up to three days in a row, and a year of 252 days allows for that.
HOLIDAY_STEP = 4
# The holidays of most markets, and of any: a share of the weekdays, and days more.
USUAL_HOLIDAYS, MOST_HOLIDAYS = (0.05, 3), (0.07, 6)
SMALLEST_CODED_DATE = 180_000  # January 1800 as yyyymm; smaller numbers count steps
# How far the usual step may stray from the calendar over a sample: a share of it, and days more.
SLACK_SHARE, SLACK_DAYS = 0.07, 10.0
FAR_STEP = 2.0  # a given step beyond this multiple of the dates' own, either way, earns a note


def read_clock(index: "pd.Index[int]", dt: float | None) -> tuple[Array, float, str]:
    """Each row's time in steps, the step in years, and a note where the reading is not plain.

    The step is `dt`, or else what the index says. Weekends and holidays take no time. A longer hole
    in the dates takes as many steps as it spans, and so does every absent weekday if there are more
    than holidays explain.
    """
    timing = _timing(index, as_step(dt))
    if timing.dt is None:
        raise InputError(
            "The series has no dates, so give its time step dt in years: 1/252 for business "
            "days, 1/12 for months.",
            "dt",
        )
    return timing.clock, timing.dt, timing.note


def _timing(index: "pd.Index[int]", dt: float | None) -> Timing:
    if (moments := _moments(index)) is not None:
        steps, natural, note = _spacing(moments)
        if dt and not 1 / FAR_STEP <= dt / natural <= FAR_STEP:
            note = (
                f"The time step was given as {dt:.3g} years, but the dates are {natural:.3g} years "
                "apart. Speeds and volatilities from the history rest on it; leave it out to "
                f"follow the dates. {note}"
            )
        return Timing(np.append(0.0, np.cumsum(steps)), dt or natural, note.strip())
    if index.dtype.kind not in "iuf":
        return Timing(np.arange(len(index), dtype=float), dt)
    times = index.to_numpy(dtype=float, na_value=np.nan)
    if dt is None and index.dtype.kind == "f" and np.all((times > 1800) & (times < 2200)):
        return timing_of(times, dt, "The index", IN_YEARS)
    return timing_of(times, dt, "The index", index.name)


def _moments(index: "pd.Index[int]") -> np.ndarray | None:
    """The dates, also where periods, durations or numbers such as 20110331 stand for them."""
    if isinstance(index, pd.DatetimeIndex):
        return (index if index.tz is None else index.tz_localize(None)).to_numpy()
    if len(index) < 2 or not (index.is_monotonic_increasing and index.is_unique):
        return None
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp().to_numpy()
    if isinstance(index, pd.TimedeltaIndex):
        return np.asarray(np.datetime64("2001-01-01") + index.to_numpy())
    if index.dtype.kind in "iuf" and index[0] > SMALLEST_CODED_DATE:
        dates, _ = numeric_dates(index.to_numpy(dtype=float))
        if np.all(np.diff(dates) > np.timedelta64(0, "D")):
            return dates
    return None


def _spacing(moments: np.ndarray) -> tuple[Array, float, str]:
    """The steps between rows, their length, and a note if days are absent.

    The length is a usual one, unless that misses the dates' span.
    """
    gaps = np.diff(moments) / np.timedelta64(1, "D")
    if not (gaps > 0).all():
        raise InputError("The dates must ascend, each appearing once. Sort them first.", "panel")
    steps, years, note = _usual_spacing(moments, gaps)
    days, count = float(gaps.sum()), float(steps.sum())
    if abs(count * years * 365.25 - days) > SLACK_SHARE * days + SLACK_DAYS:
        years = days / 365.25 / count
    return steps, years, note


def _usual_spacing(moments: np.ndarray, gaps: Array) -> tuple[Array, float, str]:
    usual = float(np.partition(gaps, (len(gaps) - 1) // 2)[(len(gaps) - 1) // 2])
    if 0.75 < usual < 1.25:
        days = moments.astype("datetime64[D]").astype(np.int64) + 3  # from a Monday
        weeks, weekday = np.divmod(days, 7)
        if np.count_nonzero(weekday > 4) > 0.2 * len(days):
            return np.maximum(np.round(gaps), 1), CALENDAR_DAY, ""
        return _business_days(np.diff(5 * weeks + np.minimum(weekday, 5)))
    length, years = next(
        (period for period in PERIODS if math.isclose(usual, period[0], rel_tol=0.2)),
        (usual, usual / 365.25),
    )
    steps = gaps / length
    return np.where(steps < 0.5, steps, np.floor(steps + 0.5)), years, ""


def _business_days(working: Array) -> tuple[Array, float, str]:
    """`working` counts the weekdays from each date to the next."""
    short = working <= HOLIDAY_STEP
    weekdays = int(working[short].sum())
    absent = weekdays - int(short.sum())
    found = f"Of {int(working.sum()) + 1:,} weekdays, {absent:,} are absent in short gaps"
    if absent > MOST_HOLIDAYS[0] * weekdays + MOST_HOLIDAYS[1]:
        note = f"{found}: more than holidays explain, so their time was counted."
        return np.maximum(working, 1.0), WEEKDAY, note
    note = ""
    if absent > USUAL_HOLIDAYS[0] * weekdays + USUAL_HOLIDAYS[1]:
        excess = math.sqrt(weekdays / (weekdays - absent)) - 1
        note = (
            f"{found}. They were taken as holidays, and their time was not counted. If the market "
            f"was open, volatilities from the history are up to {excess:.0%} too high."
        )
    return np.where(short, 1.0, working), BUSINESS_DAY, note

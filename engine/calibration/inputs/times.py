"""The time between the rows of a panel."""

import math

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.data.options import as_step
from engine.errors import InputError

BUSINESS_DAY, CALENDAR_DAY = 1 / 252, 1 / 365
# The usual spacings beyond a day: their length in days, and in years.
PERIODS = ((7.0, 1 / 52), (30.44, 1 / 12), (91.31, 1 / 4), (182.6, 1 / 2), (365.25, 1.0))
# Markets close for up to three days in a row, and a year of 252 days allows for that.
HOLIDAY_STEP = 4
# How far the usual step may stray from the calendar over a sample: a share of it, and days more.
SLACK_SHARE, SLACK_DAYS = 0.07, 10.0
FAR_STEP = 2.0  # a given step beyond this multiple of the dates' own, either way, earns a note


def read_clock(index: "pd.Index[int]", dt: float | None) -> tuple[Array, float]:
    """Each row's time as a count of steps, and the step in years: `dt`, or what the dates say.

    Weekends and holidays take no time. A longer hole in the dates takes as many steps as it spans.
    """
    dt = as_step(dt)
    if isinstance(index, pd.DatetimeIndex):
        steps, natural = _spacing(index)
        return np.append(0.0, np.cumsum(steps)), float(dt or natural)
    if dt is None:
        raise InputError(
            "The series has no dates, so give its time step dt in years: 1/252 for business "
            "days, 1/12 for months.",
            "dt",
        )
    return np.arange(len(index), dtype=float), float(dt)


def step_notes(index: "pd.Index[int]", dt: float) -> list[str]:
    """A note if a given step is far from what the dates say."""
    if not isinstance(index, pd.DatetimeIndex):
        return []
    ratio = dt / _spacing(index)[1]
    if 1 / FAR_STEP <= ratio <= FAR_STEP:
        return []
    return [
        f"The time step was given as {dt:.3g} years, but the dates are {dt / ratio:.3g} years "
        "apart. Speeds and volatilities from the history rest on it; leave it out to follow the "
        "dates."
    ]


def _spacing(index: pd.DatetimeIndex) -> tuple[Array, float]:
    """The steps between rows, and their length: a usual one, unless it misses the dates' span."""
    moments = (index if index.tz is None else index.tz_localize(None)).to_numpy()
    gaps = np.diff(moments) / np.timedelta64(1, "D")
    if not (gaps > 0).all():
        raise InputError("The dates must ascend, each appearing once. Sort them first.", "panel")
    steps, years = _usual_spacing(moments, gaps)
    days, count = float(gaps.sum()), float(steps.sum())
    if abs(count * years * 365.25 - days) > SLACK_SHARE * days + SLACK_DAYS:
        years = days / 365.25 / count
    return steps, years


def _usual_spacing(moments: np.ndarray, gaps: Array) -> tuple[Array, float]:
    usual = float(np.partition(gaps, (len(gaps) - 1) // 2)[(len(gaps) - 1) // 2])
    if 0.75 < usual < 1.25:
        days = moments.astype("datetime64[D]").astype(np.int64) + 3  # from a Monday
        weeks, weekday = np.divmod(days, 7)
        if np.count_nonzero(weekday > 4) > 0.2 * len(days):
            return np.maximum(np.round(gaps), 1), CALENDAR_DAY
        working = np.diff(5 * weeks + np.minimum(weekday, 5))
        return np.where(working <= HOLIDAY_STEP, 1.0, working), BUSINESS_DAY
    length, years = next(
        (period for period in PERIODS if math.isclose(usual, period[0], rel_tol=0.2)),
        (usual, usual / 365.25),
    )
    steps = gaps / length
    return np.where(steps < 0.5, steps, np.floor(steps + 0.5)), years

"""The time between the rows of a series that has numbers in place of dates."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array

# The reader names an index so, once it has settled what a file's times count.
IN_STEPS, IN_YEARS = "steps of dt", "time in years"
LONGEST_DAY = 1 / 240  # a dt up to this is a day's
ROUNDING = 0.25  # of a step: how far printed times, or the lengths of months, stray from a grid
LONGEST_USUAL_GAP = 5.0  # years; numbers that would be further apart are not times


@dataclass(frozen=True)
class Timing:
    """`clock` counts steps of `dt` years from the first row. `note` says how it was had."""

    clock: Array
    dt: float | None
    note: str = ""

    @property
    def is_even(self) -> bool:
        return bool(np.all(np.diff(self.clock) == 1))


def timing_of(times: Array, dt: float | None, subject: str, unit: object = None) -> Timing:
    """Whole numbers count steps of `dt`, and others are years, unless `unit` settles it.

    Evenly spaced rows are `dt` apart whatever their numbers, as after slicing. `subject` names the
    times in the note. The result's `dt` is None if it is needed and was not given.
    """
    rows, gaps = np.arange(len(times), dtype=float), np.diff(times)
    if not gaps.size:
        return Timing(rows, dt)
    if not (np.isfinite(times).all() and gaps.min() > 0):
        note = f"{subject} does not ascend, so the rows were taken in their order, as equal steps."
        return Timing(rows, dt, note)
    elapsed, usual = times - times[0], float(np.median(gaps))
    whole = not np.any(times % 1)
    in_steps = whole or (dt is not None and usual >= max(0.5, 4 * dt))
    if unit == IN_YEARS or (unit != IN_STEPS and not in_steps):
        return _in_years(elapsed, dt, subject)
    if dt is None:
        return Timing(rows, None)
    clock = elapsed if unit == IN_STEPS else _in_steps(elapsed, dt)
    if np.median(np.diff(clock)) * dt > max(LONGEST_USUAL_GAP, dt) and unit != IN_STEPS:
        clock = rows
    if not np.array_equal(clock, rows):
        return Timing(clock, dt, _uneven_note(subject, clock, dt))
    if np.all(gaps == 1):
        return Timing(rows, dt)
    note = (
        f"{subject} usually advances by {usual:g}, but the rows were taken as equal steps of "
        f"dt = {dt:.3g} years. If dt is its unit, multiply dt by {usual:g}."
    )
    return Timing(rows, dt, note)


def _in_years(elapsed: Array, dt: float | None, subject: str) -> Timing:
    rows = np.arange(len(elapsed), dtype=float)
    mean = float(elapsed[-1] / rows[-1])
    if np.abs(elapsed / mean - rows).max() > ROUNDING * 1.5:
        step = dt or float(np.median(np.diff(elapsed)))
        return Timing(elapsed / step, step, _uneven_note(subject, elapsed / step, step))
    if dt is None or 0.5 <= dt / mean <= 2:
        return Timing(rows, dt or mean)
    note = (
        f"{subject} advances by {mean:.3g}, but the rows were taken as dt = {dt:.3g} years apart. "
        "Speeds and volatilities from the history rest on it."
    )
    return Timing(rows, dt, note)


def _in_steps(elapsed: Array, dt: float) -> Array:
    gaps = np.diff(elapsed)
    usual = float(np.partition(gaps, (len(gaps) - 1) // 2)[(len(gaps) - 1) // 2])
    multiples = np.maximum(np.round(gaps / usual), 1)
    # Every fifth row, or the day numbers of months, perhaps with some left out.
    on_grid = np.abs(gaps / usual - multiples).max() <= ROUNDING
    if on_grid and usual > 1 and (dt > LONGEST_DAY or gaps.min() == gaps.max()):
        return np.append(0.0, np.cumsum(multiples))
    # Calendar days less their weekends, with a business day's dt: the weekends take no time.
    weekdays = np.unique(elapsed % 7)
    if usual == 1 and 1 / 300 < dt <= LONGEST_DAY and len(weekdays) == 5 and len(gaps) >= 15:
        return np.append(0.0, np.cumsum(np.where(gaps <= 6, 1, np.round(gaps * 5 / 7))))
    return elapsed


def _uneven_note(subject: str, clock: Array, dt: float) -> str:
    gaps = np.diff(clock) * dt
    return (
        f"{subject} was taken as the time, so the rows are {gaps.min():.3g} to {gaps.max():.3g} "
        "years apart. For equal steps, leave it out."
    )

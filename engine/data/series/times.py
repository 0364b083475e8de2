"""A column of times, such as `t`, in a table without dates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.data import vocabulary
from engine.data.series.series import FileSeries
from engine.data.steps import IN_STEPS, IN_YEARS, Timing, timing_of
from engine.data.words import counted, quoted


def time_column(found: Sequence[FileSeries]) -> FileSeries | None:
    named = (s for s in found if any(map(vocabulary.TIME.search, s.own_words)))
    return next(named, None) if len(found) > 1 and found[0].dates is None else None


def timing(column: FileSeries, dt: float | None) -> Timing:
    """Even times leave the step to `dt`, since they may count anything."""
    times = column.column.numbers(0)
    found = timing_of(times[np.isfinite(times)], dt, f"The column {quoted(column.name)}")
    return replace(found, dt=dt) if found.is_even else found


def on_times(
    rates: pd.DataFrame, columns: Sequence[FileSeries | None], dt: float | None, notes: list[str]
) -> tuple[pd.DataFrame, float | None]:
    """The rates under their times if those are uneven, and the step. `columns` has one a table."""
    known = [column for column in columns if column]
    if not known:
        return rates, dt
    times, found = known[0].column.numbers(0), timing(known[0], dt)
    alike = (np.array_equal(c.column.numbers(0), times, equal_nan=True) for c in known)
    if len(times) != len(rates) or not all(alike):
        notes.append(
            "The tables' times differ, but their rows were joined in order, as equal steps."
        )
        return rates, found.dt
    notes.append(found.note or f"Left out {quoted(known[0].name)}: it numbers the rows.")
    if found.is_even or found.dt is None:
        return rates, dt
    if not (timed := np.isfinite(times)).all():
        notes.append(f"Skipped {counted(int(np.sum(~timed)), 'row')} without a time.")
        rates, times = rates.loc[timed], times[timed]
    if np.any(times % 1):
        years = found.clock * found.dt
        years = times if np.allclose(years, times - times[0]) else years
        return rates.set_axis(pd.Index(years, name=IN_YEARS)), found.dt
    steps = times if np.array_equal(found.clock, times - times[0]) else found.clock
    return rates.set_axis(pd.Index(steps.astype(np.int64), name=IN_STEPS)), found.dt

"""Series from any number of blocks and files to one table of dates by tenors."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.data import limits
from engine.data.arrays import Indices
from engine.data.options import CHOICES
from engine.data.rates.cues import Told
from engine.data.series.series import FileSeries
from engine.data.words import counted, listed, quoted
from engine.errors import InputError


@dataclass(frozen=True)
class Quotes:
    """A series with its values as decimals. `file` is '' unless there are several."""

    series: FileSeries
    values: Array
    file: str
    told: Told

    @property
    def calendar(self) -> tuple[int, int]:
        """The same for the columns of one table, which share their dates."""
        return id(self.series.dates), len(self.values)

    @property
    def keys(self) -> Indices:
        """Days since 1970, or row numbers."""
        dates = self.series.dates
        return np.arange(len(self.values)) if dates is None else dates.view(np.int64)


def join(
    quotes: list[Quotes], duplicates: str | None, notes: list[str]
) -> tuple[pd.DataFrame, list[list[Quotes]]]:
    """The rates, short to long, and for each column the series that went into it."""
    dated = {one.series.dates is not None for one in quotes}
    if len(dated) > 1:
        raise InputError("Series with dates and without cannot be joined. Read them separately.")
    columns = _by_label(quotes, notes)
    calendars = {one.calendar: one.keys for one in quotes}
    keys = np.sort(np.concatenate(list(calendars.values())), kind="stable")
    keys = keys[np.diff(keys, prepend=keys[0] - 1) > 0]
    limits.require_within(len(columns), limits.MAX_SERIES, "series")
    limits.require_within(len(keys) * len(columns), limits.MAX_CELLS, "cells")
    rates = np.full((len(columns), len(keys)), np.nan)
    repeated, conflicting = np.zeros((2, len(keys)), dtype=bool)
    found_rows = {calendar: np.searchsorted(keys, own) for calendar, own in calendars.items()}
    for column, parts in zip(rates, columns.values(), strict=True):
        rows = np.concatenate([found_rows[one.calendar] for one in parts])
        values = np.concatenate([one.values for one in parts])
        column[rows] = values
        if np.count_nonzero(np.isfinite(column)) == np.count_nonzero(np.isfinite(values)):
            continue
        known = np.flatnonzero(np.isfinite(values))
        column[rows[known]] = values[known]
        repeated |= np.bincount(rows[known], minlength=len(keys)) > 1
        differs = known[np.abs(column[rows[known]] - values[known]) > 1e-12]
        conflicting[rows[differs]] = True
        if differs.size and not duplicates:
            raise _conflict(parts, known[rows[known] == rows[differs[0]]], values)
        merged = pd.Series(values[known]).groupby(rows[known]).agg(duplicates or "first")
        column[merged.index] = merged.to_numpy()
    index = pd.DatetimeIndex(keys.astype("datetime64[D]").astype("datetime64[us]"), name="date")
    frame = pd.DataFrame(rates.T, index if True in dated else None, list(columns), copy=False)
    for rows_of, what in (
        (conflicting, f"with different rates, of which the {duplicates} was taken"),
        (repeated & ~conflicting, "with the same rates, which count once"),
    ):
        if rows_of.any():
            days = listed(keys[rows_of][:1000].astype("datetime64[D]")[:3], 3)
            more = ", first" if rows_of.sum() > 3 else ":"
            notes.append(
                f"Found {counted(int(rows_of.sum()), 'repeated date')} {what}{more} {days}."
            )
    empty = np.isnan(rates).all(axis=0)
    if True in dated and empty.any():
        notes.append(f"Skipped {counted(int(empty.sum()), 'date')} without any rate.")
        frame = frame.loc[~empty]
    return frame, list(columns.values())


def _by_label(quotes: list[Quotes], notes: list[str]) -> dict[str, list[Quotes]]:
    columns: dict[str, list[Quotes]] = defaultdict(list)
    empty = [one for one in quotes if np.isnan(one.values).all()]
    if len(empty) == len(quotes):
        raise InputError("The chosen columns hold no rates. Choose others.", "columns")
    if empty:
        notes.append(f"Left out {listed(quoted(one.series.name) for one in empty)}: no rates.")
    for one in sorted(quotes, key=lambda one: one.series.years if one.series.tenor else math.inf):
        if np.isnan(one.values).all():
            continue
        label = one.series.tenor or one.series.name.removeprefix(f"{one.file}: ")
        # Files that cover the same dates under one header are different series.
        if not one.series.tenor and any(
            other.file != one.file and np.isin(one.keys, other.keys).mean() > 0.5
            for other in columns.get(label, [])
        ):
            label = one.series.name
        columns[label].append(one)
    return columns


def _conflict(parts: list[Quotes], positions: Indices, values: Array) -> InputError:
    """Cites two of the values at `positions`, which count through the parts end to end."""
    starts = np.cumsum([0, *(len(one.values) for one in parts)])
    other = positions[np.argmax(np.abs(values[positions] - values[positions[0]]))]
    cited, owners = [], []
    for position in (positions[0], other):
        index = int(np.searchsorted(starts, position, side="right")) - 1
        one, row = parts[index], position - starts[index]
        place = one.series.column.place(row) + (f" of {one.file}" if one.file else "")
        cited.append(f"{one.series.column.text(row, 0)} in {place}")
        owners.append(one.series)
    series = owners[0]
    if series.dates is None or series.name != owners[1].name:
        message = (
            f"{quoted(series.name)} and {quoted(owners[1].name)} give different rates for the same "
            f"tenor ({' and '.join(cited)}). Choose the columns and their tenors, or set which of "
            "the duplicates to keep."
        )
    else:
        message = (
            f"The same date, {one.keys[row].astype('datetime64[D]')}, appears twice with different "
            f"rates: {series.tenor or quoted(series.name)} is {' and '.join(cited)}. "
            "Set which of the duplicates to keep: the first, the last or their mean."
        )
    return InputError(message, "duplicates", CHOICES["duplicates"])

"""Which way the dates run in a grid, and in which column they stand."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.data import vocabulary
from engine.data.arrays import Indices, Mask, latest_filled
from engine.data.cells.date_forms import month_number
from engine.data.cells.forms import BLANK, DATE, NUMBER, TEXT
from engine.data.cells.grid import Grid
from engine.data.tables.dates import (
    DateColumn,
    calendar,
    numeric_dates,
    period_named,
    period_starts,
    written_dates,
)
from engine.data.words import fold, quoted
from engine.errors import InputError

_HEAD = 200  # rows in which headers are sought
_SAMPLE = 300
_MOST_AXES = 100
_CLOCK = re.compile(r"\d\d?:\d\d[:.,\d]*")
_LEADING = 4  # dates coded as numbers are sought in this many columns


@dataclass(frozen=True)
class Axis:
    """A column of dates. The more different dates beside numbers, the higher its score."""

    column: int
    score: float
    written: bool
    timed: bool = False  # its cells differ in their time of day


def date_axes(grid: Grid) -> list[Axis]:
    """The columns that could hold the dates, the likeliest first."""
    numbers = grid.is_number
    numbers_in_row = numbers.sum(axis=1, dtype=np.int32)
    written = (grid.kinds == DATE) & (numbers_in_row > 0)[:, None]
    counts = written.sum(axis=0, dtype=np.int32)
    columns = np.flatnonzero(counts)
    is_short = np.count_nonzero(numbers_in_row) < 50
    axes = [
        _written_axis(grid, written[:, column], column)
        for column in columns[np.argsort(-counts[columns], kind="stable")[:_MOST_AXES]].tolist()
        # A stray date in a title does not date a long column of numbers.
        if 3 * counts[column] >= numbers[:, column].sum() and (counts[column] > 2 or is_short)
    ]
    for column in np.flatnonzero(numbers.any(axis=0))[:_LEADING].tolist():
        values = grid.numbers(column)[numbers[:, column] & (numbers_in_row > 1)]
        if _are_coded_dates(values, fold(heading(grid, column))):
            axes.append(Axis(int(column), len(pd.unique(values)) / 3, written=False))
    return sorted(axes, key=lambda axis: (-axis.score, axis.column))


def _written_axis(grid: Grid, rows: Mask, column: int) -> Axis:
    """Its score is about how many different days there are, judged from a sample."""
    codes = grid.codes[:, column][rows]
    stride = len(codes) // _SAMPLE + 1
    cells = grid.cells.texts(codes[::stride])
    days = {_CLOCK.sub("", cell) for cell in cells}
    clocks = {clock[0] for cell in cells if (clock := _CLOCK.search(cell))}
    return Axis(column, 1 + stride * (len(days) - 1), written=True, timed=len(clocks) > 1)


def _are_coded_dates(values: Array, name: str) -> bool:
    sample = values[:: len(values) // _SAMPLE + 1]
    # Only its header can tell that 3.2015 is March 2015.
    named = vocabulary.DATE.fullmatch(name) or vocabulary.MONTH.search(name)
    if np.count_nonzero(sample > (1 if named else 1000)) <= len(sample) / 2:
        return False
    dates, code = numeric_dates(sample, period=period_named(name))
    # A long count of days runs on into the numbers of Excel's dates.
    counts_on = vocabulary.TIME.search(name) and np.isnat(dates[:2]).all() and values[0] < 10_000
    if np.mean(~np.isnat(dates)) <= 0.65 or counts_on:
        return False
    steps = np.diff(values if code != "mm.yyyy" else dates[~np.isnat(dates)].astype(float))
    in_sequence = not steps.size or max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.8
    return bool(in_sequence or code == "yyyymmdd")


def heading(grid: Grid, column: int) -> str:
    """The last text above a column's first date or number."""
    kinds = grid.kinds[:_HEAD, column]
    beside = grid.is_number[:_HEAD, : column + _HEAD].sum(axis=1) > (kinds == NUMBER)
    values = np.flatnonzero(((kinds == DATE) | (kinds == NUMBER)) & beside)
    above = np.flatnonzero(kinds[: values[0] if values.size else 1] == TEXT)
    return grid.text(above[-1], column) if above.size else ""


def axis_name(grid: Grid, axis: Axis) -> str:
    return heading(grid, axis.column) or f"{grid.column_word} {grid.columns[axis.column]}"


def named_axis(grid: Grid, axes: list[Axis], name: str) -> Axis:
    names = [axis_name(grid, axis) for axis in axes]
    for axis, known in zip(axes, names, strict=True):
        if fold(known) == fold(name):
            return axis
    raise InputError(
        f"No column {quoted(name)} holds dates. Choose another date column.", "date_column", names
    )


def read_dates(grid: Grid, axis: Axis, order: str | None) -> tuple[DateColumn, list[int]]:
    """The dates of every row, and the columns that they were made from."""
    period = period_named(heading(grid, axis.column))
    if axis.written:
        return written_dates(grid, axis.column, order, period), [axis.column]
    dates, code = numeric_dates(grid.numbers(axis.column), period=period)
    if code == "years" and (assembled := _from_parts(grid, axis.column, ~np.isnat(dates))):
        return assembled
    return DateColumn(dates, notes=(f"The dates were read as {code}.",)), [axis.column]


def _from_parts(
    grid: Grid, year_column: int, has_year: Mask
) -> tuple[DateColumn, list[int]] | None:
    """Dates from a column of years with one of months, quarters or weeks, and perhaps of days."""
    near = range(max(year_column - 3, 0), min(year_column + 4, grid.codes.shape[1]))
    first = int(np.argmax(has_year))
    above = range(max(first - 5, 0), first)
    names = {column: [fold(grid.text(row, column)) for row in above] for column in near}

    def part(pattern: re.Pattern[str], most: int, after: int) -> tuple[int, Indices] | None:
        for column in near:
            named = any(map(pattern.search, names[column]))
            if named or (column == after + 1 and not any(names[column])):
                values = _whole_numbers(grid, column)
                if named or np.all((values >= 1) & (values <= most), where=has_year):
                    return column, values
        return None

    for period, pattern in (
        ("m", vocabulary.MONTH),
        ("q", vocabulary.QUARTER),
        ("w", vocabulary.WEEK),
    ):
        if found := part(pattern, 12, year_column if period == "m" else -2):
            break
    else:
        period, found = "", part(vocabulary.PERIOD, 53, year_column)
    if found is None:
        return None
    column, periods = found
    # A year is often written only beside its first month.
    years = _whole_numbers(grid, year_column)[latest_filled(grid.kinds[:, year_column] != BLANK)]
    if period in ("m", "q") and (day := part(vocabulary.DAY, 31, column)):
        dates = calendar(years, periods if period == "m" else 3 * periods - 2, day[1])
        note = "The dates were put together from columns of year, month and day."
        return DateColumn(dates, notes=(note,)), [year_column, column, day[0]]
    dates, told = period_starts(years, periods, period if any(names[column]) else "")
    if not period and not told:
        return None
    note = (
        "The dates were put together from columns of year and period; each is its period's "
        "first day."
    )
    return DateColumn(dates, notes=tuple(filter(None, (note, told)))), [year_column, column]


def _whole_numbers(grid: Grid, column: int) -> Indices:
    """Numbers, names of months, or codes such as M03 and Q1; 0 for anything else."""

    def value(label: str) -> int:
        digits = label.upper().lstrip("MQW").removesuffix(".0").rstrip(".")
        return int(digits) if digits.isdecimal() and len(digits) <= 4 else month_number(label)

    which, labels = grid.labels(column)
    return np.array([value(label) for label in labels], dtype=np.int64)[which]

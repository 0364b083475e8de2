"""Columns that could be a curve's maturities: labels, counts of a unit, or dates."""

import contextlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.data import vocabulary
from engine.data.arrays import Dates, Indices
from engine.data.cells.forms import DATE, TEXT
from engine.data.cells.grid import Grid
from engine.data.tables.dates import numeric_dates, written_dates
from engine.data.tenors import DAY, MONTH, WEEK, YEAR, bare_unit, tenor_years, unit_years
from engine.data.words import any_word, fold
from engine.errors import InputError

LABELS, NAMED, DATES, BARE = range(4)  # from the plainest to the most doubtful
UNIT_NAMES = {DAY: "days", WEEK: "weeks", MONTH: "months", YEAR: "years"}
YEAR_FRACTION = any_word(r"year.?frac\w* yf")
_MOST_COLUMNS, _LONGEST_LABEL = 12, 40
_COUNT = re.compile(r"(\d{1,3}) ?([a-z]+)")
_CENTURY = np.timedelta64(36525, "D")


@dataclass(frozen=True)
class Maturities:
    """The `years` of some `rows`. With `dates`, they count from the earliest of those."""

    kind: int
    columns: tuple[int, ...]
    heading: str
    rows: Indices
    years: Array
    guessed_unit: float | None = None
    dates: Dates | None = None

    @property
    def widen(self) -> bool:
        return _widen(self.years)


def _widen(years: Array) -> bool:
    """Whether the gaps grow, as a curve's do and a history's do not."""
    gaps = np.diff(np.unique(years))
    if len(gaps) < 3:
        return False
    growing = np.mean(gaps[1:] > 0.8 * gaps[:-1]) > 0.8
    return bool(growing and gaps[-1] > max(3.5 * gaps[0], 0.2) and gaps[-2] > 1.5 * gaps[0])


def candidates(grid: Grid) -> Iterator[Maturities]:
    numbers = grid.is_number.sum(axis=1)
    first_of_numbers = True
    for column in np.flatnonzero(grid.kinds.any(axis=0))[:_MOST_COLUMNS].tolist():
        quoted = numbers > grid.is_number[:, column]  # rows with a number elsewhere
        texts, dates, counts = (
            np.flatnonzero(quoted & cells)
            for cells in (
                grid.kinds[:, column] == TEXT,
                grid.kinds[:, column] == DATE,
                grid.is_number[:, column],
            )
        )
        found = None
        if dates.size > max(texts.size, counts.size, 1):
            found = _dates(grid, column, dates, read_dates(grid.take(dates), column, None))
        elif not (texts.size and (found := _labels(grid, column, texts, counts))) and counts.size:
            found = _counts(grid, column, counts, first_of_numbers)
            # Row numbers from 0 are a data frame's index.
            first_of_numbers &= np.array_equal(grid.numbers(column)[counts], range(counts.size))
        if found:
            yield found


def read_dates(grid: Grid, column: int, order: str | None, ask: bool = False) -> Dates:
    """Maturity dates. Unless the user is to be asked, an order that is open is any that fits."""
    if grid.is_number[:, column].all():
        return numeric_dates(grid.numbers(column), days_only=True)[0]
    for each in (order, "day-first", "month-first"):
        with contextlib.suppress(*(() if ask else (InputError,))):
            read = written_dates(grid, column, each)
            if not any(note.startswith("Two-digit") for note in read.notes):
                return read.dates
            return np.where(read.dates < np.datetime64("1990"), read.dates + _CENTURY, read.dates)
    return np.full(len(grid.rows), np.datetime64("NaT", "D"))


def _heading(grid: Grid, column: int, first: int) -> str:
    above = np.flatnonzero(grid.kinds[:first, column] == TEXT)[-2:]
    return " ".join(grid.text(row, column) for row in above)


def _label_years(label: str) -> float:
    """As `tenor_years`, but from 0 and without an upper limit."""
    if len(label) > _LONGEST_LABEL:
        return math.nan
    years = tenor_years(label)
    if math.isnan(years) and (count := _COUNT.fullmatch(fold(label))):
        return int(count[1]) * unit_years(count[2])
    return years


def _labels(grid: Grid, column: int, texts: Indices, counts: Indices) -> Maturities | None:
    which, labels = grid.take(texts).labels(column)
    years = np.array([_label_years(label) for label in labels])[which]
    rows, years = texts[years >= 0], years[years >= 0]
    if not rows.size or 2 * rows.size < texts.size:
        return None
    heading = _heading(grid, column, rows[0])
    if np.ptp(years) == 0 and not vocabulary.TENOR.search(fold(heading)):
        return None
    bare = counts[counts > rows[0]]  # as in 3M, 6M, 1, 2
    rows, years = np.r_[rows, bare], np.r_[years, grid.numbers(column)[bare]]
    return Maturities(LABELS, (column,), heading, np.sort(rows), years[rows.argsort()])


def _dates(grid: Grid, column: int, rows: Indices, dates: Dates) -> Maturities | None:
    rows, dates = rows[~np.isnat(dates)], dates[~np.isnat(dates)]
    if not rows.size:
        return None
    years = (dates - dates.min()).astype(float) * DAY
    return Maturities(DATES, (column,), _heading(grid, column, rows[0]), rows, years, dates=dates)


def _counts(grid: Grid, column: int, rows: Indices, may_be_bare: bool) -> Maturities | None:
    counts, heading = grid.numbers(column)[rows], _heading(grid, column, rows[0])
    words = fold(heading)
    if not np.any(counts % 0.5) and (with_units := _with_units(grid, column, rows, heading)):
        return with_units
    patterns = vocabulary.TENOR, vocabulary.TIME, YEAR_FRACTION
    named = any(pattern.search(words) for pattern in patterns)
    if counts.min() > 1650 and (named or vocabulary.DATE.search(words) or "expir" in words):
        return _dates(grid, column, rows, numeric_dates(counts)[0])
    steps = np.diff(counts)
    in_order = steps.size and (np.all(steps >= 0) or np.all(steps < 0))
    if not named and not (may_be_bare and in_order and _could_be_maturities(counts)):
        return None
    units_named = [unit_years(word) for word in re.findall(r"[a-z]{3,}|(?<=[(\[])[dwmy]\b", words)]
    stated = next((unit for unit in units_named if named and unit > 0), None)
    unit = stated or _unit_of(counts)
    if stated == DAY:  # in 1,096 days the mark sets off thousands
        forms = grid.cells.form_ids.take(grid.codes[rows, column])
        counts = counts * [
            1000 if grid.cells.forms[form].groupable and count % 1 else 1
            for form, count in zip(forms, counts, strict=True)
        ]
    years = counts * unit
    if unit == DAY and not np.any(counts[counts >= 30] % 30):  # months of 30 days
        years = np.where(counts >= 30, counts / 360, years)
    elif unit == MONTH:
        years = counts / 12
    guessed = None if stated else unit
    return Maturities(NAMED if named else BARE, (column,), heading, rows, years, guessed)


def _could_be_maturities(counts: Array) -> bool:
    """Whole months, or the year fractions of actual days, which no rates spread as widely as."""
    in_months = np.abs(counts - (12 * counts).round() / 12) < 0.004 * np.minimum(counts, 1)
    spread = counts.max() > max(10 * counts.min(), 0.9) and _widen(counts)
    return bool(0 <= counts.min() <= 365 and (in_months.mean() > 0.7 or spread))


def _with_units(grid: Grid, column: int, rows: Indices, heading: str) -> Maturities | None:
    """Counts with their units in a column of their own."""
    body = grid.take(rows, slice(_MOST_COLUMNS))
    for other in np.flatnonzero((body.kinds == TEXT).mean(axis=0) > 0.5).tolist():
        which, labels = body.labels(other)
        units = np.array([unit_years(fold(label).rstrip(".")) for label in labels])[which]
        known = np.isfinite(units)
        # One unit throughout may be a history's frequency.
        if known.mean() > 0.5 and (np.ptp(units[known]) or vocabulary.TENOR.search(fold(heading))):
            years = body.numbers(column) * units
            return Maturities(LABELS, (column, other), heading, rows[known], years[known])
    return None


def _unit_of(counts: Array) -> float:
    """Curves run to 150 years, so years are likelier than in a history's header."""
    longest, steps = counts.max(), np.diff(np.unique(counts))
    if np.any(counts % 1) or (longest <= 150 and (np.all(steps == 1) or 10 in counts)):
        return YEAR
    if (
        longest > 360
        and not np.all(steps == 1)
        and (np.any(counts[counts > 24] % 3) or longest > 1800)
    ):
        return DAY
    unit = bare_unit(counts.tolist())
    return YEAR if math.isnan(unit) else unit

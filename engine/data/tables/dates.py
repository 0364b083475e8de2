"""A column of cells to dates, with the order of day and month decided over the whole column."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.arrays import Array
from engine.data import vocabulary
from engine.data.arrays import Dates, Indices, Mask, groups
from engine.data.cells.forms import NUMBER
from engine.data.cells.grid import Grid
from engine.data.options import UndecidedError
from engine.data.words import counted, fold, quoted
from engine.errors import InputError

NO_DATE = np.datetime64("NaT", "D")
_CENTURY_TURN = 45  # two-digit years from here on are of the 1900s, as a rule
_MONTH_STARTS = (
    np.arange("1000-01", "3000-02", dtype="datetime64[M]").astype("datetime64[D]").view(np.int64)
)
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = "day-first", "month-first", "year-first"


@dataclass(frozen=True)
class DateColumn:
    """NaT where a row has no date. `order` is None where the dates leave no doubt."""

    dates: Dates
    order: str | None = None
    notes: tuple[str, ...] = ()


def calendar(year: Indices, month: Indices, day: Indices) -> Dates:
    """NaT where there is no such day."""
    real = (year >= 1000) & (year < 3000) & (month >= 1) & (month <= 12) & (day >= 1)
    months = (year - 1000) * 12 + month - 1
    dates = _MONTH_STARTS.take(months, mode="clip") + day - 1
    real &= dates < _MONTH_STARTS.take(months + 1, mode="clip")
    return np.where(real, dates.view("datetime64[D]"), NO_DATE)


def period_starts(years: Indices, periods: Indices, period: str = "") -> tuple[Dates, str]:
    """The first days of numbered periods, and a note if their numbers told what they are.

    `period` is q, m or w where the file says so. Weeks are those of ISO 8601, from Monday.
    """
    known, note = (years >= 1000) & (periods > 0), ""
    if not period and _are_quarters(years[known], periods[known]):
        period, note = "q", "Every year has periods 1 to 4 only, so they were read as quarters."
    elif not period and _are_weeks(years[known], periods[known]):
        period, note = "w", "The periods run beyond 12, so they were read as ISO weeks."
    ones = np.ones_like(years)
    if period != "w":
        return calendar(years, 3 * periods - 2 if period == "q" else periods, ones), note
    fourth = calendar(years, ones, 4 * ones)  # of January, which is always in week 1
    days = 7 * (periods - 1) - (fourth.view(np.int64) + 3) % 7
    return np.where(known & (periods <= 53), fourth + days.astype("timedelta64[D]"), NO_DATE), note


def period_named(heading: str) -> str:
    return "w" if vocabulary.WEEK.search(fold(heading)) else ""


def numeric_dates(numbers: Array, days_only: bool = False, period: str = "") -> tuple[Dates, str]:
    """Numbers as dates in the code that fits most of them, and that code's name."""
    numbers = np.where((numbers > 0) & (numbers < 1e13), numbers, 0)
    whole = numbers.astype(np.int64)
    exact = np.where(whole == numbers, whole, 0)
    ones = np.ones_like(whole)

    def counting(origin: np.datetime64, per_day: int, least: float, most: float) -> Dates:
        days = origin + (whole // per_day).astype("timedelta64[D]")
        return np.where((numbers >= least) & (numbers < most), days, NO_DATE)

    unix = np.datetime64("1970-01-01")
    codes = {
        "yyyymmdd": calendar(exact // 10_000, exact // 100 % 100, exact % 100),
        "Excel's serial numbers": counting(_EXCEL_EPOCH, 1, 10_000, 80_000),
        "seconds since 1970": counting(unix, 86_400, 1e8, 4e9),
        "milliseconds since 1970": counting(unix, 86_400_000, 1e11, 4e12),
    }
    if not days_only:
        months = (numbers - whole) * 12
        is_year = (whole >= 1650) & (whole <= 2100) & (np.abs(months - months.round()) < 0.05)
        starts, note = period_starts(exact // 100 * (exact < 300_000), exact % 100, period)
        codes["years and numbered periods" if note or period else "yyyymm"] = starts
        codes["years"] = calendar(whole * is_year, months.round().astype(np.int64) + 1, ones)
        for name, scale in (("yyyy.mm", 100), ("mm.yyyy", 10_000)):
            after = (numbers - whole) * scale
            part = np.where(np.abs(after - after.round()) < 1e-6, after.round(), 0).astype(np.int64)
            year, month = (whole, part) if scale == 100 else (part, whole)
            codes[name] = calendar(year * ((year >= 1850) & (year < 2060)), month, ones)
    name = max(codes, key=lambda code: np.count_nonzero(~np.isnat(codes[code])))
    return codes[name], name


def written_dates(grid: Grid, column: int, order: str | None, period: str = "") -> DateColumn:
    """The dates of a column in which most are written out. `order` overrules the guess."""
    codes = grid.codes[:, column]
    year, month, day = np.zeros((3, len(codes)), dtype=np.int32)
    unordered, has_day, short_year = np.zeros((3, len(codes)), dtype=bool)
    for form_id, rows in groups(grid.cells.form_ids.take(codes)):
        if (form := grid.cells.forms[form_id].date) is None:
            continue
        digits = partial(grid.cells.digits, codes[rows], form_id)
        year[rows] = digits(form.year) + form.era
        month[rows] = form.month if isinstance(form.month, int) else digits(form.month)
        if form.period == "q":
            month[rows] = 3 * month[rows] - 2
        if not form.day and (form.period or isinstance(form.month, int)):
            period = "w" if form.period == "w" else "m"
        day[rows] = digits(form.day) if form.day else 1
        unordered[rows], has_day[rows] = form.unordered, form.day is not None
        short_year[rows] = form.year[1] - form.year[0] <= 2 and not form.era

    def in_full(years: Indices) -> Indices:
        if not short_year.any():
            return years
        centuries = np.where(years < _century_turn(years[short_year]), 2000, 1900)
        return np.where(short_year, years + centuries, years)

    notes: list[str] = []
    if has_day.any():
        dates = calendar(in_full(year), month * (has_day | (period != "w")), day)
    else:
        dates, note = period_starts(in_full(year), month, period)
        notes += filter(None, [note])
    if has_day.sum() >= np.count_nonzero(year[~has_day]):
        # Among days, a month or a year heads a section or a row of averages.
        dates[~has_day] = NO_DATE
        numeric = np.flatnonzero(grid.kinds[:, column] == NUMBER)
        if numeric.size:
            dates[numeric] = numeric_dates(grid.numbers(column)[numeric], days_only=True)[0]
    else:
        notes.append("The dates name no day, so each is the first day of its period.")
    if unordered.any():
        readings = {_DAY_FIRST: dates, _MONTH_FIRST: calendar(in_full(year), day, month)}
        if short_year[unordered].all():
            readings[_YEAR_FIRST] = calendar(in_full(day), month, year)
        readings = {name: reading[unordered] for name, reading in readings.items()}
        order, dates[unordered], note = _decide(readings, order, grid.take(unordered), column)
        notes += [note, *_unswap(dates, ~unordered)]
    else:
        order = None
    if short_year.any():
        turn = _century_turn((day if order == _YEAR_FIRST else year)[short_year])
        notes.append(f"Two-digit years were read as {1900 + turn} to {1999 + turn}.")
    return DateColumn(dates, order, tuple(notes))


def _are_quarters(years: Indices, periods: Indices) -> bool:
    """Whether numbered periods run from 1 to 4 and then start again in the next year."""
    if not periods.size or periods.max() != 4:
        return False
    counted_on = np.unique(4 * years + periods)
    return counted_on.size > 4 and bool(np.all(np.diff(counted_on) == 1))


def _are_weeks(years: Indices, periods: Indices) -> bool:
    """Whether a year has several periods beyond 13, which some offices use for its average."""
    if not periods.size or periods.max() > 53 or years.min() < 1900 or years.max() > 2100:
        return False
    late = np.unique((100 * years + periods)[periods > 13]) // 100
    in_a_run = np.isin([11, 12, 13, 14], periods).all()
    return bool(in_a_run or late.size > max(np.unique(late).size, np.unique(periods).size / 4))


def _century_turn(years: Indices) -> int:
    """The first two-digit year of the 1900s. A history that runs through 1945 is kept whole."""
    present = set(np.unique(years).tolist())
    if _CENTURY_TURN not in present:
        return _CENTURY_TURN
    starts = (year for year in range(_CENTURY_TURN, 0, -1) if year - 1 not in present)
    return next(starts, _CENTURY_TURN)


def _decide(
    readings: dict[str, Dates], given: str | None, grid: Grid, column: int
) -> tuple[str, Dates, str]:
    """The order, the dates under it, and the note that says why."""
    valid = {name: ~np.isnat(dates) for name, dates in readings.items()}
    only_day = valid[_DAY_FIRST] & ~valid[_MONTH_FIRST]
    only_month = valid[_MONTH_FIRST] & ~valid[_DAY_FIRST]

    def cite(rows: Mask) -> str:
        row = int(np.argmax(rows))
        return f"{quoted(grid.text(row, column))} in {grid.place(row)}"

    readable = np.logical_or.reduce([valid[_DAY_FIRST], valid[_MONTH_FIRST]])
    possible = [name for name in readings if valid[name][readable].all()]
    if given in possible:
        return given, readings[given], f"Dates were read {given}, as set."
    if given in (_DAY_FIRST, _MONTH_FIRST) and only_day.any() and only_month.any():
        other = readings[_MONTH_FIRST if given == _DAY_FIRST else _DAY_FIRST]
        note = f"Dates were read {given}, as set, except those that cannot be, such as "
        dates = np.where(valid[given], readings[given], other)
        return given, dates, f"{note}{cite(readable & ~valid[given])}."
    if given:
        raise InputError(
            f"The date {cite(readable & ~valid.get(given, ~readable))} cannot be {given}. "
            "Set another date order.",
            "date_order",
            possible or [_DAY_FIRST, _MONTH_FIRST],
        )
    if not possible:
        raise InputError(
            f"The dates mix two orders: {cite(only_day)} has the day first and "
            f"{cite(only_month)} the month first. Set the date order for those that could be "
            "either.",
            "date_order",
            [_DAY_FIRST, _MONTH_FIRST],
        )
    # Year first is rare, so it counts only where it brings the dates much closer together.
    if _YEAR_FIRST in possible[1:]:
        steps = {name: np.median(_steps(readings[name])) for name in possible}
        if 3 * steps.pop(_YEAR_FIRST) > min(steps.values()):
            possible.remove(_YEAR_FIRST)
    first = readings[possible[0]]
    differs = np.logical_or.reduce([readable & (readings[name] != first) for name in possible])
    if not differs.any():
        proof = only_day | only_month
        reason = f", as {cite(proof)} shows" if proof.any() else ""
        return possible[0], first, f"Dates were read {possible[0]}{reason}."
    steps_of = {name: _steps(readings[name]) for name in possible}
    even = [name for name, steps in steps_of.items() if steps.max() <= 6 * np.median(steps)]
    if len(even) == 1 and len(steps_of[even[0]]) >= 12:
        note = f"Dates were read {even[0]}, the only order that spaces them evenly."
        return even[0], readings[even[0]], note
    raise UndecidedError(
        f"The dates could be {' or '.join(possible)}, such as {cite(differs)}, and none of "
        "them tells which. Set the date order.",
        "date_order",
        possible,
    )


def _steps(dates: Dates) -> Indices:
    days = np.sort(dates[~np.isnat(dates)].astype(np.int64))
    steps = np.diff(days)
    return steps[steps > 0] if steps.any() else np.ones(1, dtype=np.int64)


def _unswap(dates: Dates, converted: Mask) -> list[str]:
    """Mends, in place, the dates that a spreadsheet of another country converted wrongly.

    It converts those that it can, with day and month exchanged, and leaves the rest as text.
    """
    known = ~np.isnat(dates)
    rows = np.flatnonzero(converted & known)
    months = dates[rows].astype("datetime64[M]")
    count, day = months.astype(np.int64), (dates[rows] - months).astype(np.int64) + 1
    if not rows.size or day.max() > 12:
        return []
    swapped = dates.copy()
    swapped[rows] = calendar(count // 12 + 1970, day, count % 12 + 1)

    def travel(order: Dates) -> int:
        return int(np.abs(np.diff(order[known].astype(np.int64))).sum())

    if 2 * travel(swapped) > travel(dates):
        return []
    changed = int(np.count_nonzero(swapped[rows] != dates[rows]))
    dates[:] = swapped
    return [
        f"A spreadsheet had exchanged day and month in {counted(changed, 'date')}; "
        "they were changed back, which puts them in sequence."
    ]

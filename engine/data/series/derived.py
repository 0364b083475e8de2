"""Columns that are no rates of their own, told by their numbers in any language."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from engine.arrays import Array
from engine.data.series.series import FileSeries
from engine.data.words import listed, quoted
from engine.errors import InputError

_MOST_SERIES, _ROWS = 60, 500
_FEW_CELLS = 12
_NEARLY_ALL = 0.9  # publishers' highs and lows have slips


def strays(found: list[FileSeries]) -> list[FileSeries]:
    """Nearly empty columns without a tenor, such as a mean worked out beside the table."""
    counts = [np.count_nonzero(series.column.is_number) for series in found]
    fullest = found[int(np.argmax(counts))] if found else None
    if not fullest or any(series.dates is not fullest.dates for series in found):
        return []
    return [
        series
        for series, count in zip(found, counts, strict=True)
        if not series.tenor
        and 4 * count <= max(counts)
        and (count <= _FEW_CELLS or (fullest.words and not series.words))
    ]


def beside_the_close(found: list[FileSeries]) -> list[FileSeries]:
    """The changes of another column, and the open, high and low around a close."""
    tenors = {series.tenor for series in found if series.tenor}
    if not 1 < len(found) <= _MOST_SERIES or len(tenors) == len(found):
        return []
    dates = found[0].dates
    if dates is None or any(series.dates is not dates for series in found):
        return []
    latest = np.argsort(dates, kind="stable")[-_ROWS:]
    values = {series: series.column.numbers(0)[latest] for series in found}
    changes = {s: base for s in found if (base := _changing(s, values))}
    by_tenor = defaultdict(list)
    for series in found:
        if series not in changes:
            by_tenor[series.tenor].append(series)
    unwanted = list(changes)
    for alike in by_tenor.values():
        if 3 <= len(alike) <= 7:
            unwanted += _around_a_close({s: values[s] for s in alike}, set(changes.values()))
    return unwanted


def _changing(series: FileSeries, values: dict[FileSeries, Array]) -> FileSeries | None:
    """The series whose steps these are, absolute or relative, as they stand or times 100."""
    best, least = None, 0.05
    for other, levels in values.items():
        if other is series or series.tenor not in ("", other.tenor):
            continue
        steps, stated = np.diff(levels), values[series][1:]
        moved = np.isfinite(steps + stated) & (steps != 0) & (levels[:-1] != 0)
        if np.count_nonzero(moved) < 4:
            continue
        steps, stated, before = steps[moved], stated[moved], levels[:-1][moved]
        for expected in (steps, 100 * steps, steps / before, 100 * steps / before):
            error = np.quantile(np.abs(stated / expected - 1), 0.75)
            if error < least - 1e-9:
                best, least = other, error
    return best


def _around_a_close(values: dict[FileSeries, Array], changing: set[FileSeries]) -> list[FileSeries]:
    """All but the close, of columns that a high and a low enclose."""
    for size in (4, 3):
        for group in combinations(values, size):
            table = np.array([values[series] for series in group])
            table = table[:, np.isfinite(table).all(axis=0)]
            if table.shape[1] < 5 or not _is_a_days_range(table, 6):
                continue
            if close := next((s for s in group if s in changing), None) or _close(group, table):
                return [series for series in group if series is not close]
    return []


def _is_a_days_range(table: Array, steps: float) -> bool:
    """Whether one row is the highest and one the lowest, at most so many `steps` apart."""
    enclosed = all(
        (table == edge).mean(axis=1).max() >= _NEARLY_ALL for edge in (table.max(0), table.min(0))
    )
    return bool(enclosed and np.ptp(table, axis=0).mean() <= steps * np.abs(np.diff(table)).mean())


def _close(group: tuple[FileSeries, ...], table: Array) -> FileSeries | None:
    """Of the two inner columns, the one at which the other starts the next day."""
    if len(group) < 4:
        return None
    if np.mean(np.ptp(table, axis=0) == 0) == 1:  # a fixing, written four times
        return group[0]
    inner = np.sort(np.argsort(table.sum(axis=1))[1:3])
    first, second = table[inner]
    if np.array_equal(first, second):
        return group[int(inner[0])]
    overnight = np.abs([second[1:] - first[:-1], first[1:] - second[:-1]]).mean(axis=1)
    if min(np.mean(first > second), np.mean(first < second)) < 0.1:
        # The tenors of a curve never cross either, but they stand in order, or farther apart.
        if np.ptp(np.sign(np.diff(table.sum(axis=1)))) == 0 or not _is_a_days_range(table, 3):
            return None
    elif overnight.min() < 0.75 * overnight.max():
        return group[int(inner[overnight.argmin()])]
    names = [series.name for series in group]
    raise InputError(
        f"{listed(map(quoted, names))} look like an open, a high, a low and a close, but their "
        "numbers do not tell which is the close. Set the columns to read.",
        "columns",
        names,
    )

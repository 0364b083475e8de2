"""Which rows of a curve's table are read, and the time to each one's maturity."""

import re
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.data.arrays import Dates, Indices
from engine.data.cells.forms import DATE, TEXT
from engine.data.cells.grid import Grid, grid_of_rows
from engine.data.day.maturities import DATES, NAMED, UNIT_NAMES, Maturities, read_dates
from engine.data.day.table import CurveTable, on_rows
from engine.data.options import CHOICES, Options
from engine.data.tenors import DAY
from engine.data.vocabulary import SUMMARY
from engine.data.words import any_word, counted, fold, listed, quoted
from engine.errors import InputError

_LONGEST = 200.0
_FORWARD_STARTING = any_word(r"fras? futures? fut")
_WRITTEN_DATE = re.compile(r"\d{1,4}[-./ ](?:\d\d?|[^\W\d]{3,9})[-./ ]\d{2,4}|(?<!\d)\d{8}(?!\d)")


@dataclass(frozen=True)
class TextColumn:
    """A column of words beside the quotes, which `where` can choose by."""

    name: str
    cells: list[str]


def text_columns(table: CurveTable) -> list[TextColumn]:
    body = table.grid.take(table.maturities.rows)
    wordy = set(np.flatnonzero((body.kinds == TEXT).mean(axis=0) > 0.8).tolist())
    return [
        TextColumn(column_name(table, column), [labels[i] for i in which])
        for column in sorted(wordy - set(table.maturities.columns))[:12]
        for which, labels in [body.labels(column)]
    ]


def column_name(table: CurveTable, column: int) -> str:
    """The nearest heading that is no unit and no long code."""
    over = table.over(column)
    plain = [
        text for text in over if not re.fullmatch(r"(?i)\W*(%|bps?|per ?cent.*)\W*|\S{30,}", text)
    ]
    return (plain or over or [f"{table.grid.column_word} {table.grid.columns[column]}"])[0]


def kept_rows(table: CurveTable, options: Options, notes: list[str]) -> Indices:
    """The rows with a maturity that `where` keeps, less FRAs and futures."""
    grid, rows = table.grid, table.maturities.rows
    column = table.maturities.columns[0]
    filled = np.asarray(grid.is_number.any(axis=1))
    filled[rows[0] : rows[-1]] |= grid.kinds[rows[0] : rows[-1], column] >= DATE
    near = np.arange(rows[0], min(rows[-1] + 2, len(grid.rows)))
    if (lost := near[filled[near] & ~np.isin(near, rows)]).size:
        cited = listed(f"{grid.place(row)} ({quoted(grid.text(row, column))})" for row in lost)
        notes.append(f"Left out {cited}: a maturity, such as 3M or 10Y, or a quote is missing.")
    columns, kept = text_columns(table), np.ones(len(rows), dtype=bool)
    if any(SUMMARY.search(fold(text)) for text in grid.row_texts(rows[-1])[:1]):
        kept[-1] = False
        notes.append(f"Left out {grid.place(rows[-1])}: it sums up the others.")
    for name, value in options.where.items():
        cells = next((c.cells for c in columns if fold(c.name) == fold(name)), [])
        if not any(matches := [fold(cell) == fold(value) for cell in cells]):
            raise InputError(
                f"No row has {quoted(value)} under {quoted(name)}. Choose other rows.",
                "where",
                _groups(columns),
            )
        kept &= matches
        notes.append(f"Only the rows where {quoted(name)} is {quoted(value)} were read.")
    labels = [grid.text(row, table.maturities.columns[0]) for row in rows]
    said = zip(labels, *(column.cells for column in columns), strict=True)
    forward = kept & [bool(_FORWARD_STARTING.search(fold(" ".join(cells)))) for cells in said]
    if forward.any():
        notes.append(
            f"Left out {counted(int(forward.sum()), 'quote')} of FRAs or futures, first "
            f"{grid.place(rows[forward][0])}: only rates that start today are read."
        )
    return rows[kept & ~forward]


def _groups(columns: list[TextColumn]) -> list[str]:
    varied = (column for column in columns if 1 < len(set(column.cells)) < len(column.cells))
    return [f"{column.name}={cell}" for column in varied for cell in dict.fromkeys(column.cells)]


def years_to(
    table: CurveTable,
    rows: Indices,
    factors: Array | None,
    name: str,
    options: Options,
    notes: list[str],
) -> Array:
    """`factors` are the quotes if they are discount factors, which need the exact day."""
    grid, found = table.grid, table.maturities
    years = on_rows(found, rows)
    if found.kind == DATES:
        dates = read_dates(grid.take(rows), found.columns[0], options.date_order, ask=True)
        if np.isnat(dates).any() or (today := _today(table, dates, factors, name, options)) is None:
            raise InputError(
                f"The maturities are dates, from {quoted(grid.text(rows[0], found.columns[0]))} in "
                f"{grid.place(rows[0])}, but the curve's own date is not given. Write it above the "
                "table, or add a column of tenors."
            )
        notes.append(f"The maturity dates were counted from {today}, in years of 365 days.")
        years = (dates - today).astype(float) * DAY
    elif found.guessed_unit:
        _require_one_unit(grid, found)
        notes.append(
            f"The maturities name no unit, and were read as {UNIT_NAMES[found.guessed_unit]}. "
            "For another, name it in their heading, as in 'Maturity (months)'."
        )
    elif factors is not None:
        for other in table.others:
            exact = on_rows(other, rows)
            starts = other.kind == NAMED or (other.kind == DATES and years.min() == 0)
            exact = np.where(np.isnan(exact), years, exact)
            if starts and np.all(np.abs(exact - years) < 0.02 + 0.03 * years):
                notes.append(f"The times to maturity were taken from {quoted(other.heading)}.")
                return exact
    if (wrong := ~((years >= 0) & (years <= _LONGEST))).any():
        row = rows[wrong][0]
        raise InputError(
            f"The maturity {quoted(grid.text(row, found.columns[0]))} in {grid.place(row)} is not "
            f"from 0 to {_LONGEST:g} years. Correct it, or name the unit in the heading, as in "
            "'Maturity (days)'."
        )
    return years


def _require_one_unit(grid: Grid, found: Maturities) -> None:
    counts = grid.numbers(found.columns[0])[found.rows]
    restarts = np.flatnonzero(np.isin(counts[:-1], (6, 9, 11)) & (counts[1:] == 1))
    if restarts.size:
        raise InputError(
            f"The maturities start again at 1 in {grid.place(found.rows[restarts[0] + 1])}, as if "
            "months turned into years. Write each with its unit, like 6M and 1Y."
        )


def _today(
    table: CurveTable, dates: Dates, factors: Array | None, name: str, options: Options
) -> np.datetime64 | None:
    """The date of a discount factor of 1, or else the latest other date before the maturities."""
    first: np.datetime64 = dates.min()
    if factors is not None and factors[dates.argmin()] == 1:
        return first
    grid, found = table.grid, table.maturities
    elsewhere = grid.kinds >= DATE
    elsewhere[found.rows, found.columns[0]] = False
    texts = [*grid.cells.texts(grid.codes[elsewhere][:200]), name]
    stated = []
    for text in dict.fromkeys(part for t in texts for part in _WRITTEN_DATE.findall(t[:200])):
        # Beside the maturities, which settle its order of day and month.
        cells = [[text], *([grid.text(row, found.columns[0])] for row in found.rows)]
        orders = [options.date_order] if options.date_order else CHOICES["date_order"][:2]
        readings = [read_dates(grid_of_rows(cells), 0, order) for order in orders]
        alike = [read for read in readings if np.isin(dates, read).all()]
        stated += [read[0] for read in alike or readings if read[0] <= first]
    return max(stated, default=None)


def without_repeats(
    table: CurveTable,
    rows: Indices,
    years: Array,
    quotes: Array,
    duplicates: str | None,
    notes: list[str],
) -> tuple[Array, Array]:
    """One quote a maturity, in rising order."""
    _, firsts, which = np.unique(years.round(9), return_index=True, return_inverse=True)
    merged = quotes[firsts]
    for group in np.flatnonzero(np.bincount(which) > 1):
        same = which == group
        label = quoted(table.grid.text(rows[same][0], table.maturities.columns[0]))
        cause = f"The maturity {label} is in {listed(map(table.grid.place, rows[same]), 3)}"
        if np.ptp(quotes[same]) == 0:
            notes.append(f"{cause}, with the same quote, which was read once.")
        elif duplicates:
            choices = {"first": quotes[same][0], "last": quotes[same][-1]}
            merged[group] = choices.get(duplicates, quotes[same].mean())
            notes.append(f"{cause}; the {duplicates} of its quotes was taken.")
        elif 2 * len(firsts) <= len(rows) and (groups := _groups(text_columns(table))):
            raise InputError(
                f"{cause}: the table holds several curves. Choose the rows of one.", "where", groups
            )
        else:
            raise InputError(
                f"{cause}, with different quotes. Keep one, or set duplicates to take the first, "
                "the last or their mean.",
                "duplicates",
                CHOICES["duplicates"],
            )
    return years[firsts], merged

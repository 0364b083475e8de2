"""One day's quotes from a file: of a curve's table, or of a history's last date."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.data import limits
from engine.data.api import read_panel
from engine.data.arrays import Indices
from engine.data.cells.forms import BLANK, TEXT
from engine.data.cells.sheets import Sheet, open_sheets
from engine.data.day import columns
from engine.data.day.columns import FACTOR, PAR, ZERO
from engine.data.day.maturities import LABELS, NAMED
from engine.data.day.rows import column_name, kept_rows, text_columns, without_repeats, years_to
from engine.data.day.table import CurveTable, find_curve, on_rows
from engine.data.extraction import opening_notes
from engine.data.options import PER_DAY, YEARLY_UNITS, Options, UndecidedError
from engine.data.rates.conventions import COUPONS, DISCOUNT_FACTOR
from engine.data.rates.conversion import AS_QUOTED, AUTO, MIXED, NAMES
from engine.data.rates.cues import Told, told_of
from engine.data.rates.factors import as_factors
from engine.data.rates.numbers import read_numbers
from engine.data.rates.units import as_decimals
from engine.data.reading import Reading, SourceColumn
from engine.data.series.series import FileSeries
from engine.data.sources import NamedFile
from engine.data.tables.axes import date_axes
from engine.data.tenors import YEAR
from engine.data.words import any_word, fold, listed, quoted
from engine.errors import InputError

_EIOPA = any_word(r"llp.\d+.ext")  # the code over each of its columns
_SHAPE = "A curve needs maturities, such as 3M or 10, with a rate or a discount factor beside each"
_JUMP = 0.01


@dataclass(frozen=True)
class DayQuotes:
    """Decimals in the convention of `reading`, at rising `tenors`."""

    tenors: Array
    quotes: Array
    convention: str
    notes: list[str]
    reading: Reading


def read_day(files: list[NamedFile], options: Options) -> DayQuotes:
    """The first sheet that holds a curve, or else the last date of the history."""
    one_day = len(files) == 1 and not options.layout and _first_curve(files[0], options)
    return one_day or _last_date(files, options)


def _first_curve(file: NamedFile, options: Options) -> DayQuotes | None:
    """None for a history."""
    refusal, dated = None, options.dt is not None
    for sheet in open_sheets(file.content, options):
        table = find_curve(sheet.grid)
        if not table and sheet.reading.separator and not options.separator:
            unsplit = sheet.grid.is_number.sum(axis=1).max() < 2 and len(sheet.grid.rows) < 2_000
            sheet, table = (unsplit and _split_again(file, options)) or (sheet, None)
        if table and (options.columns or not table.holds_options):
            return _from_table(table, sheet, file.name, options)
        refusal = refusal or _no_curve(sheet, table)
        has_dates = date_axes(sheet.grid) or date_axes(sheet.grid.turn())
        dated |= bool(not table and sheet.grid.is_number.any() and has_dates)
    if refusal and not dated:
        raise refusal
    return None


def _split_again(file: NamedFile, options: Options) -> tuple[Sheet, CurveTable] | None:
    """A line such as '1,2' or '1Y 2.5' passes for one cell, and no curve is one column."""
    tabbed = re.sub(rb"(?<=[A-Za-z]) +(?=-?\d)", b"\t", file.content)
    for content, separator in ((tabbed, "tab"), (file.content, "comma")):
        sheet = next(open_sheets(content, replace(options, separator=separator)))
        if (table := find_curve(sheet.grid)) and table.maturities.kind in (LABELS, NAMED):
            return sheet, table
    return None


def _no_curve(sheet: Sheet, matrix: CurveTable | None) -> InputError:
    grid = sheet.grid
    if matrix:
        cause = (
            "These look like option quotes by their headings; if one is a curve, set the columns"
        )
    elif (filled := np.flatnonzero((grid.kinds != BLANK).any(axis=1))).size:
        first = quoted(" ".join(grid.row_texts(filled[0])[:20]))
        what = "No maturities were found" if grid.is_number.any() else "This is no table of numbers"
        cause = f"{what}: {grid.place(filled[0])} reads {first}"
    else:
        cause = "There is nothing to read"
    sheets = sheet.reading.sheets
    return InputError(f"{cause}. {_SHAPE}.", *(("sheet", sheets) if sheets[1:] else ()))


def _last_date(files: list[NamedFile], options: Options) -> DayQuotes:
    asked = None if options.convention == AUTO else options.convention
    # The quotes as they stand, for the curve to reprice. Discount factors come as zero yields.
    raw = replace(options, convention=asked if asked == DISCOUNT_FACTOR else AS_QUOTED)
    panel = read_panel(files, raw)
    reading = panel.reading or Reading()
    told = reading.told_convention
    convention = asked or told or AS_QUOTED
    if convention == MIXED:
        panel = read_panel(files, replace(options, convention=AUTO))
    known = np.isfinite(panel.tenors)
    rates = panel.rates.loc[:, known].dropna(how="all")
    if rates.empty:
        raise InputError(
            f"This is a history of {listed(map(quoted, panel.rates.columns))}, with no tenor. "
            f"{_SHAPE}. If the dates are maturities, head them 'Maturity'.",
            "columns",
            [column.name for column in reading.columns],
        )
    quotes = rates.iloc[-1].to_numpy()
    day = str(rates.index[-1])[:10] if isinstance(rates.index, pd.DatetimeIndex) else None
    which = f"date, {day}," if day else "row"
    notes = [f"The file is a history, and its last {which} was taken."]
    if len(rates) > 1 and (gaps := np.isnan(quotes) & rates.iloc[-2].notna()).any():
        notes.append(f"It has no quote for {listed(rates.columns[gaps])}, unlike the one before.")
    notes += [note for note in panel.notes if "used as they stand" not in note]
    factors = reading.convention == DISCOUNT_FACTOR
    held = AS_QUOTED if factors or convention == MIXED else convention
    if not factors and convention != MIXED:
        notes.append(_convention_note(convention, asked, Told(told, "file")))
    applied = DISCOUNT_FACTOR if factors else AUTO if convention == MIXED else convention
    seen = np.isfinite(quotes)
    reading = replace(reading, convention=applied, date=day)
    return DayQuotes(panel.tenors[known][seen], quotes[seen], held, notes, reading)


def _from_table(table: CurveTable, sheet: Sheet, name: str, options: Options) -> DayQuotes:
    notes = opening_notes(sheet.reading, options)
    rows = kept_rows(table, options, notes)
    if not rows.size:
        raise InputError(f"All the quotes are of FRAs or futures. {_SHAPE}.")
    nominal = on_rows(table.maturities, rows)
    kinds = {series: columns.kind_of(series, nominal) for series in _series(table, rows)}
    taken = columns.take(kinds, options)
    asked = None if options.convention == AUTO else options.convention
    kind = FACTOR if asked == DISCOUNT_FACTOR else kinds[taken[0]]
    if kind == FACTOR and (asked not in (None, DISCOUNT_FACTOR) or options.unit):
        # The user knows better than the look of the numbers, but not than their heading.
        kind = kind if asked == DISCOUNT_FACTOR or columns.is_priced(taken[0]) else columns.RATE
    if sheet.reading.separator == "comma" and not options.separator:
        columns.require_unsplit(list(kinds), taken[0])
    if kind != FACTOR and not asked and not options.unit:
        columns.require_unlike_factors(taken[0], nominal)
    names = listed(quoted(series.name) for series in taken)
    rest = listed(quoted(series.name) for series in kinds if series not in taken)
    notes.append(
        f"The curve was read from {'the mid of ' * (len(taken) - 1)}{names}"
        + (f", and not from {rest}. Set the columns to take another." if rest else ".")
    )
    context = _context(table)
    in_workbook = sheet.reading.sheet is not None
    quotes, unit, decimal = _numbers(taken, kind, context, options, in_workbook, notes)
    years = years_to(table, rows, quotes if kind == FACTOR else None, name, options, notes)
    places = {
        "title": context,
        "sheet's name": fold(sheet.reading.sheet or ""),
        "file's name": fold(name),
    }
    told = Told(AS_QUOTED, "unit") if unit == PER_DAY else _told(taken[0], kind, places)
    notes += columns.crossed_notes(list(kinds), taken)
    if other := columns.counterpart(kinds, kind):
        try:
            theirs = _numbers([other], kinds[other], context, options, in_workbook, [])[0]
        except InputError as error:
            notes.append(f"{quoted(other.name)} could not be compared with it. {error}")
        else:
            rates, factors = (theirs, quotes) if kind == FACTOR else (quotes, theirs)
            found = columns.compare(rates, ZERO in (kind, kinds[other]), factors, years)
            notes += found.notes(names, other)
            if found.convention and kind not in (FACTOR, PAR):
                told = Told(found.convention, f"column {quoted(other.name)}")
    convention = DISCOUNT_FACTOR if kind == FACTOR else asked or told.convention or AS_QUOTED
    notes.append(_convention_note(convention, asked if asked == convention else None, told))
    if (blank := np.isnan(quotes)).any():
        notes.append(f"There is no quote in {listed(map(table.grid.place, rows[blank]))}.")
    seen = ~blank & (years > 0)
    if not seen.any():
        raise InputError(
            f"{names} has no quote at a maturity above 0. {_SHAPE}.",
            "columns",
            [s.name for s in kinds],
        )
    tenors, quotes = without_repeats(
        table, rows[seen], years[seen], quotes[seen], options.duplicates, notes
    )
    notes += _spike_notes(tenors, -np.log(quotes) / tenors if kind == FACTOR else quotes)
    reading = replace(
        sheet.reading,
        unit=unit,
        decimal=decimal,
        duplicates=options.duplicates,
        where=options.where,
        zeros=options.zeros,
        convention=convention,
        told_convention=told.convention,
        columns=tuple(SourceColumn(series.name, "", series in taken) for series in kinds),
        filters={
            column.name: tuple(dict.fromkeys(column.cells))
            for column in text_columns(table)
            if 1 < len(set(column.cells)) < len(column.cells)
        },
    )
    return DayQuotes(tenors, quotes, convention, notes, reading)


def _series(table: CurveTable, rows: Indices) -> list[FileSeries]:
    limits.require_within(len(table.values), limits.MAX_SERIES, "series")
    grid, span = table.grid, (float(table.maturities.years.max()), YEAR)
    names = {column: column_name(table, column) for column in table.values.tolist()}
    uses = Counter(names.values())
    return [
        FileSeries(
            name if uses[name] == 1 else f"{name} ({grid.column_word} {grid.columns[column]})",
            fold(" ".join(table.over(column))),
            (fold(name),),
            span,
            grid.take(rows, slice(column, column + 1)),
            None,
        )
        for column, name in names.items()
    ]


def _context(table: CurveTable) -> str:
    """The words that concern all the columns: titles, and the kinds of instrument."""
    above = table.above
    shared = above.kinds == TEXT
    shared[:, table.values] = False
    kinds = (cell for column in text_columns(table) for cell in dict.fromkeys(column.cells))
    return " | ".join(map(fold, [*above.cells.texts(above.codes[shared][:50]), *kinds][:100]))


def _numbers(
    taken: list[FileSeries],
    kind: int,
    context: str,
    options: Options,
    in_workbook: bool,
    notes: list[str],
) -> tuple[Array, str | None, str]:
    """The mean of the columns as decimals, their unit, and their decimal mark."""
    numbers = read_numbers(taken, options, in_workbook, notes)
    if kind == FACTOR:
        return np.mean(as_factors(taken, numbers), axis=0), None, numbers.decimal
    try:
        decimals, unit = as_decimals(taken, numbers, context, options.unit, in_workbook, notes)
    except UndecidedError:
        if taken[0].years < 5 or np.nanmax(np.abs(numbers.values)) > 0.1:
            raise
        decimals, unit = as_decimals(taken, numbers, context, "decimal", in_workbook, [])
        notes.append(
            "The rates were read as decimal fractions: as percent, the whole curve would be "
            "within 0.1% of zero. Set the unit if it is."
        )
    quotes = np.mean(decimals, axis=0)
    if (large := np.flatnonzero(np.abs(quotes) >= 1)).size:
        column = taken[0].column
        raise InputError(
            f"{quoted(column.text(large[0], 0))} in {column.place(large[0])} would be a rate of "
            f"{quotes[large[0]]:.0%}. Correct it, or set the unit.",
            "unit",
            YEARLY_UNITS,
        )
    return quotes, unit, numbers.decimal


def _told(series: FileSeries, kind: int, places: dict[str, str]) -> Told:
    header = f"header ({quoted(series.name)})"
    if kind == FACTOR:
        return Told(DISCOUNT_FACTOR, header if columns.is_priced(series) else "look of the numbers")
    if _EIOPA.search(series.words):
        return Told("annual", "header (EIOPA's code)")
    (told,) = told_of([series], [], places)
    if kind == ZERO:
        return Told() if told.convention in COUPONS else told
    if told.convention and (kind != PAR or told.convention in COUPONS):
        return told
    for place, text in {"header": series.words, **places}.items():
        if swap := columns.SWAP.search(text):
            semi = "semi" in f"{series.words} {text}"
            return Told("par" if semi else "par-annual", f"{place} ({quoted(swap[0])})")
    return Told("par", header) if kind == PAR else Told()


def _convention_note(convention: str, asked: str | None, told: Told) -> str:
    name = "continuously compounded zero yields" if convention == AS_QUOTED else NAMES[convention]
    if asked:
        return f"The quotes were taken as {name}, as set."
    reason = f"going by the {told.source}" if told.convention else "as the file does not say"
    return f"The quotes were taken as {name}, {reason}. Set the convention if they are not."


def _spike_notes(tenors: Array, rates: Array) -> list[str]:
    """A quote far from both its neighbours, which the curve would pass through."""
    steps = np.diff(rates)
    heights = np.minimum(np.abs(steps[:-1]), np.abs(steps[1:])) * (steps[:-1] * steps[1:] < 0)
    return [
        f"The rate at {tenors[at]:.4g} years, {rates[at]:.2%}, is far from those on both sides. "
        "It was kept; check it."
        for at in np.flatnonzero(heights > _JUMP)[:3] + 1
    ]

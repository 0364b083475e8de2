"""One file to its series of rates, with the record of how it was read."""

from dataclasses import dataclass, field, replace
from itertools import repeat
from pathlib import PurePath

import numpy as np

from engine.data.cells.forms import BLANK
from engine.data.cells.grid import ABSENT, Grid
from engine.data.cells.sheets import Sheet, open_sheets
from engine.data.day.table import OneCurveError, is_plainly_a_curve, require_steps_of_time
from engine.data.options import ALL_SHEETS, PER_DAY, STEPS, Options
from engine.data.rates.conventions import DISCOUNT_FACTOR
from engine.data.rates.cues import Told, told_of
from engine.data.rates.factors import factor_yields
from engine.data.rates.joining import Quotes
from engine.data.rates.numbers import read_numbers
from engine.data.rates.units import as_decimals
from engine.data.reading import Reading, SourceColumn
from engine.data.series import filters
from engine.data.series.checks import require_sound_columns
from engine.data.series.naming import table_series
from engine.data.series.selection import as_set, choose, with_tenor_from
from engine.data.series.series import FileSeries
from engine.data.series.times import time_column, timing
from engine.data.sources import NamedFile
from engine.data.tables.layouts import Layout, NoTableError, find_tables
from engine.data.tables.table import Table
from engine.data.tenors import tenor_years
from engine.data.words import CutOff, fold, listed, quoted
from engine.errors import InputError


@dataclass
class Extract:
    """What a sheet gave. `matched` holds the names in `columns` and `where` that it knew,
    and `respelled` those in `columns` that it knew in another spelling.
    """

    reading: Reading
    chosen: list[FileSeries] = field(default_factory=list)
    times: list[FileSeries | None] = field(default_factory=list)
    context: list[str] = field(default_factory=list)
    quotes: list[Quotes] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    matched: set[tuple[str, str]] = field(default_factory=set)
    respelled: set[str] = field(default_factory=set)


def extract(file: NamedFile, title: str, options: Options) -> list[Extract]:
    """One extract a sheet read. `title` tells the file from others read with it, if any."""
    extracts = []
    for sheet, layout in sheet_layouts(file, options):
        if layout.name == "undated" and options.dt is None and not _has_years(layout.tables[0]):
            if not options.layout:
                require_steps_of_time(sheet.grid)
            raise _needs_step(layout.tables[0])
        found = survey(sheet, layout, file.name, title, options)
        if found.chosen:
            in_workbook = sheet.reading.sheet is not None
            numbers = read_numbers(found.chosen, options, in_workbook, found.notes)
            context = " | ".join(map(fold, found.context))
            places = {
                "title": context,
                "sheet's name": fold(sheet.reading.sheet or ""),
                "file's name": fold(file.name),
            }
            if decimals := factor_yields(found.chosen, numbers, " ".join(places.values()), options):
                found.notes.append("The values are discount factors, converted to zero yields.")
                found.reading = replace(found.reading, convention=DISCOUNT_FACTOR)
                unit, told = None, [Told("continuous", "conversion")] * len(decimals)
            else:
                decimals, unit = as_decimals(
                    found.chosen, numbers, context, options.unit, in_workbook, found.notes
                )
                told = told_of(found.chosen, found.reading.columns, places)
                if unit == PER_DAY:
                    told = [Told("continuous", "unit")] * len(told)
            found.quotes = list(map(Quotes, found.chosen, decimals, repeat(title), told))
            found.reading = replace(found.reading, unit=unit, decimal=numbers.decimal)
        if not any(isinstance(note, CutOff) for note in found.notes):
            found.notes += _unfinished_line(sheet.grid)
        extracts.append(found)
    return extracts


def _unfinished_line(grid: Grid) -> list[str]:
    """The text stops, with no line end, before cells that the lines above all have."""
    cells = np.flatnonzero(grid.codes[-1] != ABSENT)
    if len(grid.rows) < 4 or not cells.size or grid.codes[-1, cells[-1]] != grid.cells.last:
        return []
    filled = cells[-1] + (grid.kinds[-1, cells[-1]] != BLANK)
    if grid.is_number[-1].any() and grid.is_number[-3:-1, filled:].all(axis=0).any():
        return [CutOff(f"The file may be cut off: it stops in the middle of {grid.place(-1)}.")]
    return []


def sheet_layouts(file: NamedFile, options: Options) -> list[tuple[Sheet, Layout]]:
    """The sheet asked for, or all with dated tables, or by default the first of those."""
    dated, undated, failures = [], [], []
    has_curve = False
    for sheet in open_sheets(file.content, options):
        if is_plainly_a_curve(sheet.grid, options):
            has_curve = True
            continue
        try:
            layout = find_tables(sheet.grid, options)
        except NoTableError as error:
            failures.append(error)
            continue
        if layout.name == "undated":
            undated.append((sheet, layout))
            continue
        if has_curve and not _is_long_or_named(layout.tables[0]):
            continue
        dated.append((sheet, layout))
        # A cover sheet may have a date with a number beside it.
        if options.sheet != ALL_SHEETS and sum(len(t.body.rows) for t in layout.tables) > 2:
            return dated[-1:]
    if has_curve and not dated:
        raise OneCurveError
    if not dated and not undated:
        raise failures[0]
    return dated if dated and options.sheet == ALL_SHEETS else (dated or undated)[:1]


def _is_long_or_named(table: Table) -> bool:
    """Beside a curve, a few dated rows without tenors are that day's FRAs or futures."""
    return len(table.body.rows) > 60 or any(tenor_years(table.name(c)) > 0 for c in table.values)


def survey(sheet: Sheet, layout: Layout, file_name: str, title: str, options: Options) -> Extract:
    """The sheet's series and the choice among them, before their numbers are read."""
    found = Extract(sheet.reading, notes=[*opening_notes(sheet.reading, options), *layout.notes])
    columns: dict[str, SourceColumn] = {}
    groups: dict[str, tuple[str, ...]] = {}
    for whole in map(filters.with_code_columns, layout.tables):
        groups |= filters.candidates(whole)
        names = {fold(whole.name(column)) for column in whole.labels}
        found.matched |= {("where", name) for name in options.where if fold(name) in names}
        table = filters.keep_offers(filters.keep_where(whole, options.where), found.notes)
        everything = table_series(table, found.notes, grouped=bool(options.duplicates))
        times = time_column(everything)
        found.times.append(None if times and times.name in options.columns else times)
        if title:
            everything = [
                s if s.tenor else replace(s, name=f"{title}: {s.name}") for s in everything
            ]
        if options.columns:
            given = as_set(everything, options, found.notes)
            found.respelled |= {name for name, series in given.items() if series.name != name}
            found.matched |= {("columns", name) for name in given}
            chosen = list(given.values())
        else:
            rates = [s for s in everything if not times or s.column is not times.column]
            chosen = choose(rates, found.notes)
            require_sound_columns(table, chosen, sheet.reading.separator, options)
            found.notes += _text_columns(table)
        if spreads := [quoted(s.name) for s in chosen if s.is_spread and not s.tenor]:
            found.notes.append(
                f"By its name, {listed(spreads)} is a spread between two rates, and not a rate."
            )
        elif len(chosen) == 1 and not chosen[0].tenor:
            places = [
                *(("title", text) for text in table.header.titles),
                ("sheet's name", sheet.reading.sheet or ""),
                ("file's name", PurePath(file_name).stem),
            ]
            chosen = [with_tenor_from(chosen[0], places, found.notes)]
        for used, group in ((False, everything), (True, chosen)):
            columns |= {s.name: SourceColumn(s.name, s.tenor, used) for s in group}
        found.chosen += chosen
        found.context += _context(table)
    found.reading = replace(
        sheet.reading,
        layout=layout.name,
        date_order=layout.date_order,
        date_column=layout.date_column,
        date_columns=layout.date_columns,
        columns=tuple(columns.values()),
        filters=groups,
    )
    return found


def opening_notes(reading: Reading, options: Options) -> list[str]:
    if len(reading.sheets) > 1 and options.sheet is None:
        others = listed(quoted(name) for name in reading.sheets if name != reading.sheet)
        return [
            f"The sheet {quoted(reading.sheet)} was read, and not {others}. "
            f"Set the sheet to read another, or to '{ALL_SHEETS}' to join them all."
        ]
    if not options.encoding and (reading.encoding or "").startswith("cp"):
        return [f"The text is not Unicode; it was read in the code page {reading.encoding}."]
    return []


def _context(table: Table) -> list[str]:
    """What may name the unit of all columns: titles, the corner, and a constant column."""
    constant = (table.body.labels(column)[1] for column in table.labels)
    others = set(range(table.body.codes.shape[1])) - {*table.values, *table.labels}
    return [
        *table.header.titles,
        *table.header.over(min(others, default=0)),
        *(labels[0] for labels in constant if len(labels) == 1),
    ]


def _text_columns(table: Table) -> list[str]:
    names = [table.name(column) for column in table.labels]
    lost = [quoted(name) for name in names if tenor_years(name) > 0 and "flag" not in fold(name)]
    return [f"Left out {listed(lost)}: mostly text, not numbers."] if lost else []


def _has_years(table: Table) -> bool:
    """Whether a column of uneven times in years makes a step needless."""
    times = time_column(table_series(table, [], grouped=True))
    return times is not None and timing(times, None).dt is not None


def _needs_step(table: Table) -> InputError:
    texts = [quoted(table.body.text(0, column)) for column in table.labels[:1]]
    seen = f" ({texts[0]} in {table.body.place(0)} is not one)" if texts else ""
    return InputError(
        f"No dates were found{seen}. To read the rows as a series without dates, set the time "
        "step dt (Δt) in years: 1/252 for business days, 1/12 for months. If they are one day's "
        "curve, open it on the Market page, or read it with read_curve.",
        "dt",
        STEPS,
    )

"""`read_rates`: files as people have them, to a panel."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.data.day.table import OneCurveError
from engine.data.extraction import Extract, extract
from engine.data.options import Options, Pairs, UndecidedError
from engine.data.panel import RatePanel
from engine.data.rates.conventions import DISCOUNT_FACTOR
from engine.data.rates.conversion import Conversion, convert
from engine.data.rates.cues import averages_notes
from engine.data.rates.joining import join
from engine.data.rates.screening import data_warnings, suspicions
from engine.data.reading import Reading
from engine.data.remedies import Outcome, Reader, percent_range
from engine.data.series.times import on_times
from engine.data.sources import NamedFile, Source, load, titles
from engine.data.words import counted, listed, quoted
from engine.errors import InputError


def read_rates(
    source: Source,
    *,
    unit: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    columns: Pairs | None = None,
    where: Pairs | None = None,
    duplicates: str | None = None,
    convention: str | None = None,
    dt: float | str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    layout: str | None = None,
    date_column: str | None = None,
    zeros: str | None = None,
) -> RatePanel:
    r"""Read interest rates from text files or workbooks, as their publishers made them.

    Every keyword is optional. What is left out is guessed, and each guess goes into the panel's
    `notes`.

    Parameters
    ----------
    source : path, bytes, or a list of them
        Text in columns, xls or xlsx. Several files are joined by date and tenor.
    unit : {"percent", "decimal", "bp", "percent-per-day"}
        The unit of the file's numbers. A rate per business day, as Brazil quotes, is compounded
        over 252 days to a continuous yearly rate.
    date_order : {"day-first", "month-first", "year-first"}
        How to read a date such as 03/04/11.
    sheet : str
        A sheet's name, or "*" to join them all. By default the first with dated rates.
    columns : list of str, or mapping
        The columns to read, as ["1M", "3M"], or with their tenors, as {"Close": "3M"}.
    where : mapping, or list of "name=value"
        The rows to keep, such as {"bank": "fixing"}.
    duplicates : {"first", "last", "mean"}
        What to take for a date that has different rates.
    convention : str
        What the quotes are, to convert them to continuous zero yields: "continuous",
        "simple-act360", "simple-act365", "discount-act360", "annual", "semi-annual", "par",
        "par-annual" or "discount-factor". "auto" applies what the headers, titles or file names
        tell, column by column. By default rates are used as they stand.
    dt : float or str
        The step in years of a series without dates, such as 0.25 or "1/252". With a column `t`
        of uneven whole numbers it is their unit; uneven times in years need none.
    encoding : str
        A codec's name, such as "cp1250".
    decimal : {".", ",", "lost"}
        The decimal mark. "lost" is for a file in which 2.362 has become 2362 or 2 362.
    separator : {"comma", "semicolon", "tab", "bar", "spaces"}
        What parts the columns of a text file.
    layout : {"dates-down", "dates-across", "undated"}
        Which way the dates run.
    date_column : str
        The header of the dates, where several columns hold some.
    zeros : {"keep", "drop"}
        "drop" takes every rate of exactly 0 as missing. By default they are kept.

    Returns
    -------
    RatePanel
        The rates as decimals, by date and tenor.

    Raises
    ------
    InputError
        For what cannot be read or decided. Its `argument` is the keyword that settles it.
        Its `choices` are tried first, and the message says what those that read would give.
        A table of maturities is refused: `read_curve` reads it.

    Examples
    --------
    >>> import engine
    >>> text = b"Date;1 week;3 months\n13.10.2008;3,91;4,12\n14.10.2008;3,88;4,10\n"
    >>> panel = engine.read_rates(text)  # or a path
    >>> panel.rates.loc["2008-10-14"].round(6).to_dict()
    {'1W': 0.0388, '3M': 0.041}
    """
    options, files = Options.among(locals()), load(source)
    return Reader(files, lambda more: read_panel(files, options.adding(more)), _outcome).result()


def _outcome(panel: RatePanel) -> Outcome:
    rates, values = panel.rates, panel.rates.to_numpy()
    if isinstance(rates.index, pd.DatetimeIndex):
        days = " to ".join(dict.fromkeys(str(day)[:10] for day in rates.index[[0, -1]]))
        rows = f"on {counted(len(rates), 'date')} ({days})"
    else:
        rows = f"in {counted(len(rates), 'row')} without dates"
    names = listed(
        (
            str(label) if years > 0 else quoted(label)
            for label, years in zip(rates, panel.tenors, strict=True)
        ),
        4,
    )
    sizes = percent_range(np.nanmin(values), np.nanmax(values))
    warnings = data_warnings(panel)[:1]
    summary = " ".join([f"{names} {rows}, at {sizes}.", *warnings])
    return Outcome(summary, float(rates.abs().median().max()))


def read_panel(files: list[NamedFile], options: Options) -> RatePanel:
    titled = dict(zip(titles(files), files, strict=True))
    by_file = _extract_all(titled, options)
    if exact := _taken_both_ways(by_file):
        by_file = _extract_all(titled, replace(options, exact_columns=exact))
    extracts = [found for sheets in by_file.values() for found in sheets]
    reading = _reading(extracts, options)
    _require_matched(extracts, reading, options)
    notes = _merged_notes(by_file)
    if options.where:
        kept = listed(f"{quoted(name)} is {quoted(value)}" for name, value in options.where.items())
        notes.append(f"Only the rows where {kept} were read.")
    rates, parts = join(
        [one for found in extracts for one in found.quotes], options.duplicates, notes
    )
    rates, step = on_times(rates, [t for found in extracts for t in found.times], options.dt, notes)
    tenors = np.array([part[0].series.years for part in parts])
    if unknown := [quoted(label) for label in rates.columns[np.isnan(tenors)]]:
        notes.append(f"No tenor was found for {listed(unknown)}; set the columns to give one.")
    notes += suspicions(rates)
    # Discount factors are zero yields by now.
    if all(found.reading.convention == DISCOUNT_FACTOR for found in extracts if found.quotes):
        conversion = Conversion(rates, DISCOUNT_FACTOR, DISCOUNT_FACTOR, [])
    else:
        conversion = convert(rates, parts, options.convention)
    averaged = tuple(rates.columns[[any(one.told.averaged for one in part) for part in parts]])
    notes += conversion.notes + averages_notes(averaged)
    reading = replace(
        reading,
        convention=conversion.applied,
        told_convention=conversion.told,
        averaged_columns=averaged,
    )
    return RatePanel(conversion.rates, tenors, tuple(notes), step, reading)


def _extract_all(files: dict[str, NamedFile], options: Options) -> dict[str, list[Extract]]:
    """A file that leaves its unit or date order open follows the others, if they agree."""
    first = {
        title: _extract_one(file, title, options, None if title else [])
        for title, file in files.items()
    }
    decided = [found.reading for sheets in first.values() for found in sheets]
    return {
        title: first[title] or _extract_one(file, title, options, decided)
        for title, file in files.items()
    }


def _extract_one(
    file: NamedFile, title: str, options: Options, others: list[Reading] | None
) -> list[Extract]:
    """Empty if the file must wait for the `others`."""
    try:
        return extract(file, title, options)
    except InputError as error:
        if isinstance(error, UndecidedError):
            if others is None:
                return []
            argument = str(error.argument)
            taken = {getattr(reading, argument) for reading in others} - {None}
            if len(taken) == 1 and taken <= set(error.choices):
                agreed, what = (
                    replace(options, **{argument: taken.pop()}),
                    argument.replace("_", " "),
                )
                found = _extract_one(file, title, agreed, others)
                found[0].notes.append(f"The {what} was set by the other files.")
                return found
        message = f"{title}: {error}" if title else str(error)
        kind = OneCurveError if isinstance(error, OneCurveError) else InputError
        raise kind(message, error.argument, error.choices) from None


def _taken_both_ways(by_file: dict[str, list[Extract]]) -> frozenset[str]:
    """The names in `columns` that one table has exactly and another in a like spelling."""
    extracts = [found for sheets in by_file.values() for found in sheets]
    names = {series.name for found in extracts for series in found.chosen}
    return frozenset(name for found in extracts for name in found.respelled & names)


def _reading(extracts: list[Extract], options: Options) -> Reading:
    """The first sheet's guesses, with the columns and filters of all."""
    readings = [found.reading for found in extracts]
    return replace(
        next((found.reading for found in extracts if found.quotes), readings[0]),
        sheet=options.sheet or readings[0].sheet,
        duplicates=options.duplicates,
        zeros=options.zeros,
        where=options.where,
        columns=tuple({c.name: c for reading in readings for c in reading.columns}.values()),
        filters={name: values for r in readings for name, values in r.filters.items()},
    )


def _require_matched(extracts: list[Extract], reading: Reading, options: Options) -> None:
    matched = {pair for found in extracts for pair in found.matched}
    names = [column.name for column in reading.columns]
    groups = [f"{name}={value}" for name, values in reading.filters.items() for value in values]
    for argument, given, known, choices in (
        ("where", options.where, list(reading.filters), groups),
        ("columns", options.columns, names, names),
    ):
        if unmatched := [name for name in given if (argument, name) not in matched]:
            fault = f"The table has no column {quoted(unmatched[0])} to choose by."
            remedy = f"Choose from {listed(map(quoted, known), 20)}" if known else "Leave it out"
            raise InputError(f"{fault} {remedy}.", argument, choices)


def _merged_notes(by_file: dict[str, list[Extract]]) -> list[str]:
    """Each note once, with the files that it concerns unless that is all of them."""
    concerns: dict[str, list[str]] = defaultdict(list)
    for title, extracts in by_file.items():
        for note in dict.fromkeys(note for found in extracts for note in found.notes):
            concerns[note].append(title)
    notes = [
        note if len(files) == len(by_file) else type(note)(f"{listed(files, 3)}: {note}")
        for note, files in concerns.items()
    ]
    return [f"{len(by_file)} files were joined.", *notes] if len(by_file) > 1 else notes

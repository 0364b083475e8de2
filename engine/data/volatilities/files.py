"""`read_volatilities`: option quotes as people have them."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.data.cells.forms import MISSING
from engine.data.cells.sheets import Sheet, open_sheets
from engine.data.options import YEARLY_UNITS, Options
from engine.data.remedies import Outcome, Reader, percent_range
from engine.data.sources import NamedFile, OneSource, load
from engine.data.volatilities import words
from engine.data.volatilities.listing import find_list
from engine.data.volatilities.matrix import LAYOUTS, find_matrix
from engine.data.volatilities.page import PER_UNIT, FoundQuotes, QuotePage
from engine.data.volatilities.quotes import (
    BLACK,
    CAP,
    INSTRUMENTS,
    KINDS,
    MOST_QUOTES,
    Volatilities,
)
from engine.data.volatilities.units import KIND_NAMES, kind_and_unit, stated_shift
from engine.data.words import counted, fold, quoted
from engine.errors import InputError, require_choice

MOST_CELLS = 30 * MOST_QUOTES
_SHAPE = (
    "Give a matrix of expiries by tenors, one of caps' maturities by strikes, or a list with "
    "columns headed Expiry, Tenor (for caps, Maturity) and Volatility"
)


def read_volatilities(
    source: OneSource,
    *,
    instrument: str | None = None,
    quote: str | None = None,
    unit: str | None = None,
    shift: float | None = None,
    sheet: str | None = None,
    column: str | None = None,
    layout: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
) -> Volatilities:
    r"""Read swaption or cap volatilities from a text file, a workbook, or copied cells.

    They may be a matrix of expiry by tenor, one of caps by maturity and strike, or a list with a
    row a quote. What the keywords leave open is taken from the file's words and the quotes' size,
    and goes into `notes`. Where two readings are credible, it asks.

    Parameters
    ----------
    source : path or bytes
        Text in columns, xls or xlsx, with at most 5,000 quotes.
    instrument : {"swaption", "cap"}
        Floors count as caps.
    quote : {"normal", "black"}
        The formula that the volatilities belong to.
    unit : {"bp", "percent", "decimal"}
        That of the volatilities in the file.
    shift : float
        Of shifted Black quotes, as a decimal.
    sheet : str
        A sheet's name. By default the first with quotes, those named for them first.
    column : str
        The heading of a list's volatilities, if it has several.
    layout : {"expiries-down", "expiries-across"}
        Of a swaption matrix. Down, unless its corner or its short times say otherwise.
    encoding, separator
        As for `read_rates`.

    Returns
    -------
    Volatilities
        Its `table` is in years and decimals.

    Raises
    ------
    InputError
        For what cannot be read or decided. Its `argument` is the keyword that settles it, and its
        `choices` that keyword's values.

    Examples
    --------
    >>> import engine
    >>> cells = b"Expiry\t2Y\t10Y\n6M\t95\t82\n5Y\t88\t80\n"  # or a path
    >>> engine.read_volatilities(cells, quote="normal").table
       expiry  tenor  strike  volatility
    0     0.5    2.0     NaN      0.0095
    1     0.5   10.0     NaN      0.0082
    2     5.0    2.0     NaN      0.0088
    3     5.0   10.0     NaN      0.0080
    """
    settings = ("instrument", instrument, INSTRUMENTS), ("quote", quote, KINDS)
    for name, value, choices in (
        *settings,
        ("layout", layout, LAYOUTS),
        ("unit", unit, YEARLY_UNITS),
    ):
        if value is not None:
            require_choice(name, value, choices)
    sheet, column = (None if each is None else str(each) for each in (sheet, column))
    files = load(source)
    if files[1:]:
        raise InputError("Option quotes are read from one file. Give one.", "source")
    options = Options(unit=unit, sheet=sheet, encoding=encoding, separator=separator)
    given = {"instrument": instrument, "quote": quote, "column": column, "layout": layout}

    def read(more: dict[str, Any]) -> Volatilities:
        added = options.adding({name: more[name] for name in ("unit", "sheet") if name in more})
        keywords = {name: more.get(name, value) for name, value in given.items()}
        return _read(
            files[0], added, float(more["shift"]) if "shift" in more else shift, **keywords
        )

    return Reader(files, read, _outcome).result()


def _outcome(quotes: Volatilities) -> Outcome:
    values = quotes.table["volatility"]
    sizes = percent_range(values.min(), values.max())
    if quotes.quote != BLACK:
        sizes = f"{1e4 * values.min():,.4g} to {1e4 * values.max():,.4g} bp"
    noun = f"{KIND_NAMES[quotes.quote]} {quotes.instrument} quote"
    return Outcome(f"{counted(len(values), noun)} of {sizes}.")


def _read(
    file: NamedFile,
    options: Options,
    shift: float | None,
    instrument: str | None,
    quote: str | None,
    column: str | None,
    layout: str | None,
) -> Volatilities:
    sheets = sorted(open_sheets(file.content, options), key=lambda s: _rank(s, instrument, quote))
    refusal = None
    for each in sheets:
        names = [fold(each.reading.sheet or ""), fold(file.name)]
        try:
            page = _page(each)
            found = page and (
                find_list(page, " ".join(names), instrument, quote, column)
                or find_matrix(page, " ".join(names), instrument, quote, layout)
            )
        except InputError as error:
            if error.argument:
                raise
            refusal = refusal or str(error)  # the error would hold this frame, and so the sheets
            continue
        if page and found:
            return _quotes(
                page, found, each, names, quote or (BLACK if shift else None), options.unit, shift
            )
    named = sheets[0].reading.sheets if sheets else ()
    if refusal:
        raise InputError(refusal)
    raise InputError(
        f"No option quotes were found. {_SHAPE}.", *(("sheet", named) if named[1:] else ())
    )


def _rank(sheet: Sheet, instrument: str | None, quote: str | None) -> list[bool]:
    wanted = [words.INSTRUMENT_WORDS[instrument]] if instrument else []
    wanted += [words.KIND_WORDS[quote]] if quote else []
    wanted += [words.VOLATILITY, *words.INSTRUMENT_WORDS.values()]
    return [not pattern.search(fold(sheet.reading.sheet or "")) for pattern in wanted]


def _page(sheet: Sheet) -> QuotePage | None:
    if not sheet.grid.is_number.any():
        return None
    if sheet.grid.kinds.size > MOST_CELLS:
        raise InputError(
            f"The table has more than {MOST_CELLS:,} cells. Keep one day's quotes, "
            f"{MOST_QUOTES:,} at most."
        )
    return QuotePage(sheet.grid)


def _quotes(
    page: QuotePage,
    found: FoundQuotes,
    sheet: Sheet,
    names: list[str],
    quote: str | None,
    unit: str | None,
    shift: float | None,
) -> Volatilities:
    notes, places = found.notes, [found.heading, found.title, *names]
    if sheet.reading.sheets[1:]:
        notes.insert(0, f"The quotes were read from the sheet {quoted(sheet.reading.sheet)}.")
    notes += [f"Skipped row {row + 1}, which sums up the others." for row in page.summaries[:3]]
    values = _numbers(page, found)
    unit = unit or page.unit_of(found.where)
    if "shift" in found.columns and np.nan_to_num(found.columns["shift"]).any():
        quote = quote or words.one_of(words.KIND_WORDS, found.heading) or BLACK
    quote, unit = kind_and_unit(values[values > 0], quote, unit, places, notes)
    table = found.columns | {"volatility": values / PER_UNIT[unit]}
    if quote != BLACK or shift is not None:
        table.pop("shift", None)
    elif "shift" in table:
        table["shift"] = np.nan_to_num(table["shift"])
    else:
        shift = stated_shift(" | ".join(places), notes)
    if found.instrument == CAP and words.CAPLETS.search(" ".join(places)):
        notes.append("The file speaks of caplets, but each quote was read as a whole cap's.")
    table = {name: column[values > 0] for name, column in table.items()}
    quotes = Volatilities(table, found.instrument, quote, shift=0.0 if shift is None else shift)
    quotes.notes = (*dict.fromkeys(notes), *quotes.notes)
    quotes.reading = replace(sheet.reading, unit=unit, layout=found.layout)
    return quotes


def _numbers(page: QuotePage, found: FoundQuotes) -> Array:
    values, (rows, columns) = page.numbers[found.where], found.where
    if (negative := values < 0).any():
        cell = page.cite(rows[negative][0], columns[negative][0])
        raise InputError(f"{cell} is negative, which no volatility is. Correct it, or clear it.")
    if not (values > 0).any():
        raise InputError(f"The table holds no volatility above 0. {_SHAPE}.")
    if (lost := ~(values > 0) & (page.grid.kinds[found.where] > MISSING)).any():
        found.notes.append(
            f"Took {counted(int(lost.sum()), 'cell')} without a volatility as missing, such as "
            f"{page.cite(rows[lost][0], columns[lost][0])}."
        )
    return values

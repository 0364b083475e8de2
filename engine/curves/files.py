"""`read_curve`: one day's curve as people have it, to the curve through its quotes."""

from dataclasses import replace

import numpy as np

from engine.curves.zero import ZeroCurve, zero_curve
from engine.data.day.quotes import read_day
from engine.data.options import Options, Pairs
from engine.data.remedies import Outcome, Reader, percent_range
from engine.data.sources import NamedFile, Source, load
from engine.data.words import counted


def read_curve(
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
) -> ZeroCurve:
    r"""Read one day's curve from a text file, a workbook, or cells copied from a spreadsheet.

    Maturities may be labels, numbers or dates, down or across. Values may be zero rates, discount
    factors, or par and swap rates. Of a history, the last date is taken. What is left out is
    guessed, and each guess goes into the curve's `notes`.

    Parameters
    ----------
    source : path or bytes
        Text in columns, xls or xlsx. Several files are joined as a history.
    sheet : str
        A sheet's name. By default the first with a curve.
    columns : list of str
        The column to read, as ["Euro"], or a bid and an ask for their mid. By default zero rates,
        else discount factors, else par rates. Of a history, the tenors to read.
    convention : str
        What the quotes are, as for `zero_curve`. By default what the file tells, and otherwise
        continuously compounded zero yields.
    duplicates : {"first", "last", "mean"}
        What to take for a maturity that has different quotes.
    unit, date_order, where, encoding, decimal, separator, zeros
        As for `read_rates`.
    dt, layout, date_column
        As for `read_rates`, for a history. Setting `layout` says that the file is one.

    Returns
    -------
    ZeroCurve
        As from `zero_curve`. Its `reading` holds the value that each keyword took, with the
        file's `sheets` and `columns`.

    Raises
    ------
    InputError
        For what cannot be read or decided. Its `argument` is the keyword that settles it.

    Examples
    --------
    >>> import engine
    >>> curve = engine.read_curve(b"Maturity;Spot\n6M;1,8%\n2Y;2,3%\n10Y;3,2%\n")  # or a path
    >>> curve.tenors, round(curve.yields(2), 10)
    ((0.5, 2.0, 10.0), 0.023)
    """
    options, files = Options.among(locals()), load(source)
    return Reader(files, lambda more: _curve(files, options.adding(more)), _outcome).result()


def _outcome(curve: ZeroCurve) -> Outcome:
    yields = curve.yields(np.array(curve.tenors))
    return Outcome(
        f"{counted(len(yields), 'quote')} up to {curve.tenors[-1]:.3g}y, with zero yields "
        f"of {percent_range(yields.min(), yields.max())}.",
        float(np.median(np.abs(yields))),
    )


def _curve(files: list[NamedFile], options: Options) -> ZeroCurve:
    day = read_day(files, options)
    curve = zero_curve(day.tenors, day.quotes, convention=day.convention)
    return replace(curve, notes=(*day.notes, *curve.notes), reading=day.reading)

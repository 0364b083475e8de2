"""Percent, decimals or basis points: weighs the header, the digits and the size."""

from itertools import pairwise
from operator import itemgetter

import numpy as np

from engine.arrays import Array
from engine.data.options import PER_DAY, YEARLY_UNITS, UndecidedError
from engine.data.rates.near_zero import decimals_needed, look_decimal, major_and_low, small_unit
from engine.data.rates.numbers import Numbers
from engine.data.series.series import FileSeries
from engine.data.vocabulary import A_DAY, unit_named
from engine.data.words import listed, quoted
from engine.errors import InputError

_PER_ONE = {"percent": 100, "decimal": 1, "bp": 10_000}
_NAMES = {"percent": "percent", "decimal": "decimal fractions", "bp": "basis points"}
_SAMPLE = 1000
_BUSINESS_DAYS = 252


def as_decimals(
    found: list[FileSeries],
    numbers: Numbers,
    context: str,
    given: str | None,
    in_workbook: bool,
    notes: list[str],
) -> tuple[list[Array], str]:
    """Each series as decimals, and the unit that most were in. `context` is the folded titles."""
    columns = [numbers.values[owner] for owner in numbers.owners]
    if given == PER_DAY or (not given and all(A_DAY.search(f"{s.words} {context}") for s in found)):
        why = "as set" if given else "as the file says"
        notes.append(
            f"The rates were read as percent per business day, {why}, and compounded over "
            f"{_BUSINESS_DAYS} days to continuous yearly rates."
        )
        return [_yearly(s, column) for s, column in zip(found, columns, strict=True)], PER_DAY
    if not given:
        _require_yearly(found[0], columns[0])
        _align_with_signs(columns, numbers, notes)
    stated = [
        given
        or next((unit for unit, signed in numbers.signs.items() if signed[owner].any()), None)
        or unit_named(series.words)
        for series, owner in zip(found, numbers.owners, strict=True)
    ]
    named = set(stated) - {None}
    if given:
        units = [given] * len(found)
        notes.append(f"The rates were read as {_NAMES[given]}, as set.")
    elif len(named) > 1:
        units = [
            _weigh([series], [column], unit, context, in_workbook)[0]
            for series, column, unit in zip(found, columns, stated, strict=True)
        ]
        each = (f"{quoted(s.name)} as {_NAMES[unit]}" for s, unit in zip(found, units, strict=True))
        notes.append(f"The headers name different units: read {listed(each)}.")
    else:
        header = named.pop() if named else unit_named(context)
        signed = any(cells.any() for cells in numbers.signs.values())
        _require_one_size(found, columns)
        unit, reason = _weigh(found, columns, header, context, in_workbook and not signed)
        units = [unit] * len(found)
        notes.append(f"The rates were read as {_NAMES[unit]}: {reason}.")
    for column, unit in zip(columns, units, strict=True):
        column /= _PER_ONE[unit]
    return columns, max(units, key=units.count)


def _yearly(series: FileSeries, percents: Array) -> Array:
    if (wrong := np.flatnonzero(percents <= -100)).size:
        cell = f"{quoted(series.column.text(wrong[0], 0))} in {series.column.place(wrong[0])}"
        raise _implausible(f"{cell} cannot be percent per day")
    return _BUSINESS_DAYS * np.log1p(percents / 100)


def _require_yearly(series: FileSeries, column: Array) -> None:
    """Brazil derives a day's rate of six decimals from a year's of two, which gives it away."""
    values = _sample([column])
    values = values[(values > 0.004) & (values < 0.3)]
    if 2 * values.size <= np.isfinite(column).sum().clip(max=_SAMPLE / 2):
        return
    if values.size < 3 or decimals_needed(values, 7) not in (5, 6):
        return
    values = np.unique(values)
    in_hundredths = (np.expm1(_yearly(series, values)) * 1e4).round() / 1e4
    again = 100 * np.expm1(np.log1p(in_hundredths) / _BUSINESS_DAYS)
    if (exact := np.abs(again - values) < 5.1e-7).mean() > 0.5:
        raise UndecidedError(
            f"{quoted(series.name)} may be in percent per business day: {values[exact][-1]:g} "
            f"compounds to exactly {in_hundredths[exact][-1]:.2%} a year. Set the unit.",
            "unit",
            [PER_DAY, "percent", "decimal"],
        )


def _align_with_signs(columns: list[Array], numbers: Numbers, notes: list[str]) -> None:
    """Brings each column that has cells with % or bp to one unit, percent if it has both."""
    for column, owner in zip(columns, numbers.owners, strict=True):
        percent, bp = numbers.signs["percent"][owner], numbers.signs["bp"][owner]
        if not (signed := percent | bp).any():
            continue
        if percent.any() and bp.any():
            column[bp] /= 100
            notes.append("Beside rates with a percent sign, those marked bp were converted.")
        signed, bare = signed & np.isfinite(column), ~signed & np.isfinite(column)
        if not signed.any() or not bare.any():
            continue
        with_sign, without = (np.median(np.abs(column[cells])) for cells in (signed, bare))
        if with_sign <= 30 * without:
            continue
        if not percent.any():
            column[bare] *= 100
            notes.append("Beside rates marked bp, far smaller ones without were read as percent.")
        elif look_decimal(column[bare]):  # a spreadsheet saves 3.1% so where the format is lacking
            column[bare] *= 100
            notes.append("Beside rates with a percent sign, those without were read as fractions.")


def _sample(columns: list[Array]) -> Array:
    values: Array = np.concatenate([column[:: len(column) // _SAMPLE + 1] for column in columns])
    if np.isnan(values).all():
        values = np.concatenate(columns)
    return values[np.isfinite(values)]


def _weigh(
    found: list[FileSeries], columns: list[Array], header: str | None, context: str, formatted: bool
) -> tuple[str, str]:
    """The unit and the reason for it. `formatted` cells may show 0.035 as 3.5%."""
    values = _sample(columns)
    if not values.size:
        return header or "percent", "there are none to judge by"
    size, digits = float(np.median(np.abs(values))), decimals_needed(values)
    typical = f"A typical rate is {size:.6g}, as in {quoted(found[0].name)}"
    if size >= 1000 and header != "bp":
        raise InputError(
            f"{typical}: 1000 times too large for percent. If the decimal mark was lost, set it to "
            "'lost' to put it back before the last three digits; otherwise set the unit.",
            *(("decimal", ["lost"]) if digits == 0 else ("unit", YEARLY_UNITS)),
        )
    if header:
        if size / _PER_ONE[header] > 1:
            raise _implausible(f"{typical}, too large for {_NAMES[header]}, which the file names")
        if header == "bp" and size < 15 and digits > 1 and unit_named(context) == "bp":
            raise _implausible(f"{typical}, like percent, but a title speaks of basis points")
        if header == "percent" and look_decimal(values) and not major_and_low(found, context):
            if formatted:
                raise _implausible(f"{typical}, like a decimal fraction, but the file says percent")
            return header, "the file says so, but they are small enough to be decimal fractions"
        return header, "the file says so"
    if size > 110 and all(series.tenor for series in found):
        return "bp", f"a typical value, {size:.4g}, is too large for percent"
    if size > 60 or (size > 25 and digits <= 1):
        raise _implausible(f"{typical}, implausibly large for percent: it may be basis points")
    if np.abs(values).max() >= 1 and not look_decimal(values):
        return "percent", f"a typical value is {size:.4g}"
    by_tenor = [np.nanmedian(c) for _, c in sorted(_with_years(found, columns), key=itemgetter(0))]
    if digits == 4 and by_tenor[1:] and by_tenor[0] > 0.9 and np.all(np.diff(by_tenor) < 0):
        raise InputError(
            f"{typical}, and they fall from 1 like bond prices, not rates. Set the unit, or set "
            "the convention to 'discount-factor'.",
            "unit",
            YEARLY_UNITS,
        )
    if decided := small_unit(values, found, context):
        return decided
    raise UndecidedError(
        f"{typical}, which could be {size:.4g}% or {100 * size:.4g}%. Set the unit.",
        "unit",
        ["percent", "decimal"],
    )


def _with_years(found: list[FileSeries], columns: list[Array]) -> list[tuple[float, Array]]:
    pairs = zip(found, columns, strict=True)
    return [(s.years, column) for s, column in pairs if s.tenor and np.isfinite(column).any()]


def _require_one_size(found: list[FileSeries], columns: list[Array]) -> None:
    """Refuses a table with one column many times the next, where that cannot be a curve."""
    samples = {s.name: _sample([column]) for s, column in zip(found, columns, strict=True)}
    sizes = {
        name: np.sort(np.abs(values))[values.size // 2]
        for name, values in samples.items()
        if values.size
    }
    ranked = sorted(sizes, key=lambda name: sizes[name])
    for low, high in pairwise(ranked):
        # Without tenors, prices and amounts may stand beside the rates.
        apart = sizes[high] > (40 if all(series.tenor for series in found) else 5) * sizes[low]
        fractions = sizes[high] > max(1, 40 * sizes[low]) and look_decimal(samples[low])
        if fractions or (apart and sizes[high] > 60):
            raise InputError(
                f"The columns differ in unit: {quoted(low)} is typically {sizes[low]:.4g} and "
                f"{quoted(high)} {sizes[high]:.4g}. Choose columns of one unit, or set the unit "
                "to read them all alike.",
                "columns",
                list(samples),
            )


def _implausible(cause: str) -> InputError:
    return InputError(f"{cause}. Set the unit.", "unit", YEARLY_UNITS)

"""The cells of the chosen series to numbers: decimal marks, lost marks and missing values."""

import re
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.data.arrays import Indices, Mask
from engine.data.cells.forms import MISSING, NUMBER
from engine.data.cells.grid import Grid
from engine.data.options import Options
from engine.data.series.series import FileSeries
from engine.data.vocabulary import unit_named
from engine.data.words import CutOff, counted, quoted
from engine.errors import InputError

_CODES_FOR_MISSING = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 9999, 99999)
_FAR = 40  # few rates are this large, so only those are looked at again
_RECENT = 200  # rows that show how many decimals a series has
_DECIMALS = re.compile(r"[.,]([\deE+-]*\d)\D*$")
_RESTORE = "Set the decimal mark to 'lost' to put it back before the last three digits"


@dataclass(frozen=True)
class Numbers:
    """All the series' values end to end, and which of them carry a unit of their own."""

    values: Array
    owners: list[slice]
    signs: dict[str, Mask]
    decimal: str


def read_numbers(
    found: list[FileSeries], options: Options, in_workbook: bool, notes: list[str]
) -> Numbers:
    cells = found[0].column.cells
    kinds = np.concatenate([series.column.kinds[:, 0] for series in found])
    ends = np.cumsum([len(series.column.rows) for series in found]).tolist()
    owners = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
    values = np.empty(ends[-1])
    form_ids = np.empty(ends[-1], cells.form_ids.dtype)
    for series, owner in zip(found, owners, strict=True):
        codes = series.column.codes[:, 0].astype(np.intp)
        cells.numbers.take(codes, out=values[owner], mode="clip")  # "clip" spares a copy
        cells.form_ids.take(codes, out=form_ids[owner], mode="clip")
    number_forms = {i: form for i, form in enumerate(cells.forms) if form.kind == NUMBER}

    def having(attribute: str, value: object) -> Mask:
        ids = [i for i, form in number_forms.items() if getattr(form, attribute) == value]
        matches = np.zeros(len(form_ids), dtype=bool)
        for form_id in ids:
            matches |= form_ids == form_id
        return matches

    def cite(among: Mask) -> str:
        position = int(np.argmax(among))
        index = int(np.searchsorted(ends, position, side="right"))
        series, row = found[index], position - owners[index].start
        where = f"{series.column.place(row)}, {quoted(series.name)}"
        return f"{quoted(series.column.text(row, 0))} ({where})"

    unreadable = np.isnan(values) & (kinds > MISSING)
    if unreadable.any():
        notes.append(
            f"Took {counted(int(unreadable.sum()), 'cell')} without a number as missing, "
            f"such as {cite(unreadable)}."
        )
    for series, owner in zip(found, owners, strict=True):
        if not in_workbook and _is_cut_off(series.column):
            last = cite(np.arange(owner.stop) == owner.stop - 1)
            notes.append(
                CutOff(
                    f"The file may be cut off: it stops at {last}, which has fewer decimals "
                    "than the rates before it. It was kept; check it."
                )
            )
    far = np.flatnonzero((values >= _FAR) | (values <= -_FAR))
    _blank_codes_for_missing(values, far, notes)
    if options.zeros == "drop" and (zeros := values == 0).any():
        notes.append(f"Took {counted(int(zeros.sum()), 'zero')} as missing, as set.")
        values[zeros] = np.nan

    def at_least(size: float) -> Mask:
        matches = np.zeros(len(values), dtype=bool)
        matches[far] = np.abs(values[far]) >= size
        return matches

    marks = {mark: having("mark", mark) for mark in ".,"}
    spaced, groupable = having("mark", " "), having("groupable", True)
    large = at_least(100)
    small = (marks["."] | marks[","]) & ~large
    beside = f" beside {cite(small)}" if small.any() else ""
    decimal = options.decimal or (
        "," if np.count_nonzero(marks[","]) > np.count_nonzero(marks["."]) else "."
    )
    if decimal == "lost":
        lost = ~marks["."] & ~marks[","] & (spaced | large)
        values[lost] /= 1000
        if lost.any():
            notes.append(f"The decimal mark was put back in {counted(int(lost.sum()), 'number')}.")
    elif options.decimal:
        # A workbook's own numbers always come with a point.
        if decimal == "." or not in_workbook:
            values[groupable & ~marks[decimal]] *= 1000
    else:
        huge = at_least(1000) & ~marks["."] & ~marks[","]
        for series, owner in zip(found, owners, strict=True):
            # A whole column of them, without a tenor, is likelier to be amounts.
            if not series.tenor and not (np.abs(values[owner]) < 100).any():
                huge[owner] = False
        in_bp = options.unit == "bp" or any(unit_named(series.words) == "bp" for series in found)
        if spaced.any() and not in_bp:
            raise InputError(
                f"In {counted(int(spaced.sum()), 'number')} a space (or no-break space) stands "
                f"where the decimal comma should be, as in {cite(spaced)}{beside}. {_RESTORE}.",
                "decimal",
                ["lost"],
            )
        if np.count_nonzero(huge) >= max(3, 0.01 * len(values)) and small.any() and not in_bp:
            raise InputError(
                f"The rates are stored 1000 times too large in {counted(int(huge.sum()), 'cell')}, "
                f"as in {cite(huge)}{beside}: the decimal mark was lost. {_RESTORE}.",
                "decimal",
                ["lost"],
            )
        plain_large = np.count_nonzero(large & ~groupable)
        if (
            plain_large > 0.05 * len(values)
            and plain_large > np.count_nonzero(~groupable & ~large & np.isfinite(values))
            and (doubtful := groupable & (np.abs(values) < 10)).any()
        ):
            raise InputError(
                f"The mark in {cite(doubtful)} could set off decimals or thousands. "
                "Set the decimal mark.",
                "decimal",
                [".", ","],
            )
        if marks[","].any():
            mixed = " and points" if marks["."].any() else ""
            notes.append(f"Commas{mixed} in numbers were read as decimal marks.")
    return Numbers(
        values, owners, {unit: having("unit", unit) for unit in ("percent", "bp")}, decimal
    )


def _is_cut_off(column: Grid) -> bool:
    """Whether the text stops in a number with fewer decimals than the series always has."""
    if column.codes[-1, 0] != column.cells.last or not column.is_number[-1, 0]:
        return False
    recent = column.take(slice(-_RECENT, None))
    texts = column.cells.texts(recent.codes[recent.is_number])
    *before, last = ("".join(_DECIMALS.findall(text)) for text in texts)
    if len(before) < 3:
        return False
    # Where final zeros are left out, a number may be short by chance, unless the others are many.
    is_fixed = len(before) >= _RECENT / 2 or any(digits.endswith("0") for digits in before)
    return is_fixed and len(set(map(len, before))) == 1 and len(last) < len(before[0])


def _blank_codes_for_missing(values: Array, far: Indices, notes: list[str]) -> None:
    """A number such as -999 marks a missing value if no real value comes near it."""
    coded = np.isin(values[far], _CODES_FOR_MISSING)
    for code in np.unique(values[far[coded]]):
        if not np.any(values[far[~coded]] / code > 0.4):
            cells = far[values[far] == code]
            notes.append(f"Took {code:g} as a missing value, in {counted(cells.size, 'cell')}.")
            values[cells] = np.nan

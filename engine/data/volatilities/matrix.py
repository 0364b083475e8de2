"""Matrices: swaptions by expiry and tenor, and caps by maturity and strike."""

import re

import numpy as np

from engine.arrays import Array
from engine.data.arrays import Indices
from engine.data.volatilities import words
from engine.data.volatilities.page import FoundQuotes, QuotePage, Where
from engine.data.volatilities.quotes import CAP, INSTRUMENTS, SWAPTION
from engine.errors import InputError

DOWN, ACROSS = LAYOUTS = ("expiries-down", "expiries-across")
_HEADER_ROWS = 60


def find_matrix(
    page: QuotePage, names: str, instrument: str | None, layout: str | None
) -> FoundQuotes | None:
    """The first row of periods or strikes that has rows of numbers under it, each with a label."""
    marks = page.is_period | page.is_number
    marks |= np.vectorize(lambda text: bool(words.AT_THE_MONEY.fullmatch(text)))(page.words)
    for top in range(min(page.height - 1, _HEADER_ROWS)):
        across = np.flatnonzero(marks[top, 1:]) + 1
        if page.is_period[top, across].any() and page.is_number[top, across].any():
            continue
        if not across.size or marks[top, 0]:
            continue
        first = top + 1 + int(page.is_number[top + 1 :, across].any(axis=1).argmax())
        left = slice(0, across[0])
        labels = page.is_period[first, left] if page.is_period[first, left].any() else None
        labels = marks[first, left] if labels is None else labels
        if not labels.any() or not page.is_number[first, across].any():
            continue
        side = int(np.flatnonzero(labels)[-1])
        down, notes = _rows(page, top, across)
        found = _read(
            page, page.along(down, side), page.along(top, across), names, instrument, layout
        )
        found.notes += notes
        skipped = [c for c in range(across[0], page.width) if c not in across]
        if lost := [c for c in skipped if page.is_number[down, c].any()]:
            found.notes.append(f"The column under {page.cite(top, lost[0])} was not read.")
        return found
    return None


def _rows(page: QuotePage, top: int, across: Indices) -> tuple[Indices, list[str]]:
    """The rows with numbers, down to the next table's heading."""
    rows: list[int] = []
    for row in range(top + 1, page.height):
        again = page.is_period[row, across].any()
        if again or (page.words[row, across] == page.words[top, across]).all():
            return np.array(rows), [f"Another table begins in row {row + 1}, and was not read."]
        if page.is_number[row, across].any():
            rows.append(row)
    return np.array(rows), []


def _read(
    page: QuotePage,
    down: Where,
    across: Where,
    names: str,
    instrument: str | None,
    layout: str | None,
) -> FoundQuotes:
    top, notes = int(across[0][0]), list[str]()
    if len(set(page.words[across])) < len(across[0]):
        raise InputError(
            f"Row {top + 1} repeats a heading. Keep one matrix, with one column for each."
        )
    corner = " ".join(page.words[top, : across[1][0]])
    title = f"{page.above(top)} {corner}"
    where = page.along(down[0][:, None], across[1])
    instrument = _instrument(page, down, across, f"{title} {names}", instrument)
    if instrument == CAP:
        turned = not page.is_period[down].any() and bool(page.is_period[across].all())
        times, strikes = (across, down) if turned else (down, across)
        if page.is_period[strikes].any():
            raise InputError(
                "Both sides of the matrix are times, as for swaptions. Caps need maturities and "
                "strikes. Set the instrument.",
                "instrument",
                INSTRUMENTS,
            )
        keys = {
            "maturity": page.years(times, corner, notes),
            "strike": page.rates(strikes, "", "strike", notes),
        }
    else:
        rows, columns = page.years(down, corner, notes), page.years(across, corner, notes)
        turned = layout == ACROSS if layout else _is_turned(corner, rows, columns)
        keys = {"expiry": columns if turned else rows, "tenor": rows if turned else columns}
        if not layout:
            notes.append(
                f"The {'columns' if turned else 'rows'} were read as expiries, and the "
                f"{'rows' if turned else 'columns'} as tenors. If not, set the layout."
            )
    if turned:
        where = where[0].T, where[1].T
    spread = np.meshgrid(*keys.values(), indexing="ij")
    flat = {name: each.ravel() for name, each in zip(keys, spread, strict=True)}
    cells = where[0].ravel(), where[1].ravel()
    return FoundQuotes(instrument, flat, cells, "", title, ACROSS if turned else DOWN, notes)


def _instrument(page: QuotePage, down: Where, across: Where, title: str, asked: str | None) -> str:
    periods = page.is_period[down].all(), page.is_period[across].all()
    if asked or all(periods):
        return asked or SWAPTION
    told = words.one_of(words.INSTRUMENT_WORDS, title)
    if told or words.EXPIRY.search(title):
        return told or SWAPTION
    bare = down if periods[1] else across
    if words.STRIKE.search(title) or page.unit_of(bare) or not (page.numbers[bare] > 0).all():
        return CAP
    raise InputError(
        f"A heading such as {page.cite(bare[0][0], bare[1][0])} could be a swaption's time or a "
        "cap's strike. Set the instrument.",
        "instrument",
        INSTRUMENTS,
    )


def _is_turned(corner: str, rows: Array, columns: Array) -> bool:
    """Only expiries are shorter than a year. Else a corner such as 'Tenor/Expiry' tells."""
    if (rows.min() < 1) != (columns.min() < 1):
        return bool(columns.min() < 1)
    first, *second = re.split(r"[/\\]| x | vs | by ", corner)
    return bool(second and words.EXPIRY.search(second[0]) and not words.EXPIRY.search(first))

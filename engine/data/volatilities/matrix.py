"""Matrices: swaptions by expiry and tenor, and caps by maturity and strike."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from engine.arrays import Array
from engine.data.arrays import Indices
from engine.data.volatilities import words
from engine.data.volatilities.page import FoundQuotes, QuotePage, Where
from engine.data.volatilities.quotes import CAP, INSTRUMENTS, KINDS, SWAPTION
from engine.errors import InputError

DOWN, ACROSS = LAYOUTS = ("expiries-down", "expiries-across")
_HEADER_ROWS, _MOST_MATRICES, _FIRST_HEADING = 60, 20, 12


def find_matrix(
    page: QuotePage, names: str, instrument: str | None, quote: str | None, layout: str | None
) -> FoundQuotes | None:
    """The first matrix, or the first whose title names the kind of quote that is wanted."""
    matrices = list(islice(_matrices(page), _MOST_MATRICES))
    if not matrices:
        return None
    kinds = [words.one_of(words.KIND_WORDS, page.above(top)) for top, *_ in matrices]
    if quote is None and set(KINDS) <= set(kinds):
        raise InputError(words.BOTH_KINDS, "quote", KINDS)
    top, across, down, side = matrices[kinds.index(quote) if quote and quote in kinds else 0]
    found = _read(page, page.along(down, side), page.along(top, across), names, instrument, layout)
    if matrices[1:]:
        found.notes.append(f"Of several matrices, only the one in row {top + 1} was read.")
    skipped = [c for c in range(across[0], page.width) if c not in across]
    if lost := [c for c in skipped if page.is_number[down, c].any()]:
        found.notes.append(f"The column under {page.cite(top, lost[0])} was not read.")
    return found


def _matrices(page: QuotePage) -> Iterator[tuple[int, Indices, Indices, int]]:
    """Rows of periods or strikes over labelled rows of numbers.

    Each is the heading's row and columns, and the labels' rows and column.
    """
    marks = page.is_period | page.is_number
    marks |= np.vectorize(lambda text: bool(words.AT_THE_MONEY.fullmatch(text)))(page.words)
    end = -1
    for top in range(page.height - 1):
        if not end < top < end + _HEADER_ROWS:
            continue
        across = np.flatnonzero(marks[top, 1:]) + 1
        if page.is_period[top, across].any() and page.is_number[top, across].any():
            continue
        if not across.size or marks[top, 0]:
            continue
        if not (down := _rows(page, top, across)).size:
            continue
        labelled = down[:1] if _may_be_heading(page, down[0], top, across) else down
        left = np.ix_(labelled, np.arange(across[0]))
        labels = page.is_period[left] if page.is_period[left].any() else marks[left]
        if labels.any():
            end = down[-1]
            yield top, across, down, int(np.flatnonzero(labels.any(axis=0))[-1])


def _may_be_heading(page: QuotePage, row: int, top: int, across: Indices) -> bool:
    """Whether a row under `top` may be the real heading, and not quotes with a faulty label."""
    if not np.array_equal(np.flatnonzero(page.is_number[row]), across):
        return True
    numbers = page.numbers[row, across]
    rises = bool((np.diff(numbers) > 0).all())
    # Times repeated as numbers start with a short one, and a volatility in bp or % does not.
    return rises and (numbers[0] <= _FIRST_HEADING or not page.is_period[top, across].all())


def _rows(page: QuotePage, top: int, across: Indices) -> Indices:
    """The rows with numbers, down to the next table's heading."""
    below = slice(top + 1, None)
    again = page.is_period[below, across].any(axis=1)
    again |= (page.words[below, across] == page.words[top, across]).all(axis=1)
    return (
        top
        + 1
        + np.flatnonzero(page.is_number[below, across].any(axis=1) & ~np.maximum.accumulate(again))
    )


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
    order = np.lexsort([np.nan_to_num(key, nan=-1) for key in reversed(flat.values())])
    flat = {name: key[order] for name, key in flat.items()}
    cells = where[0].ravel()[order], where[1].ravel()[order]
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

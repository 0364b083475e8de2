"""The blocks of a grid from top to bottom, each a table under its own header."""

import numpy as np

from engine.arrays import Array
from engine.data import limits, vocabulary
from engine.data.arrays import Dates, Indices, Mask
from engine.data.cells.forms import BLANK, DATE, MISSING, NUMBER, TEXT
from engine.data.cells.grid import ABSENT, Grid
from engine.data.tables.header import in_whole_months, is_header, numbers_name_columns, read_header
from engine.data.tables.table import Table
from engine.data.tenors import unit_years
from engine.data.words import CutOff, counted, fold, listed, quoted

_NEARBY_ROWS = 30


def stacked_tables(
    grid: Grid, is_data: Mask, dates: Dates | None, sources: list[int], notes: list[str]
) -> list[Table]:
    """`sources` are the columns that gave the dates. Notes the rows that belong to no table."""
    values, _ = _column_kinds(grid.take(is_data), sources)
    if not values.size:
        return []
    limits.require_within(len(values), limits.MAX_SERIES, "series")
    date_column = sources[0] if sources else None
    first = _first_row(grid, is_data, date_column, values)
    rows = first + np.flatnonzero(is_data[first:])
    if _is_headed_by_numbers(grid, rows, values, dated=bool(sources)):
        first, rows = rows[1], rows[1:]
    others = first + np.flatnonzero((~is_data & (grid.kinds > MISSING).any(axis=1))[first:])
    limits.require_within(len(others), limits.MAX_SKIPPED_ROWS, "rows without a readable date")
    heads = [row for row in others.tolist() if is_header(grid, row, date_column, values)]
    starts = np.unique(np.searchsorted(rows, [0, *(row for row in heads if row < rows[-1])]))
    limits.require_within(len(starts), limits.MAX_BLOCKS, "blocks")
    tables, used, top = [], [], 0
    for whole in np.split(rows, starts[1:]):
        above = np.arange(top, whole[0])
        if top:  # figures above a later header are the last block's averages
            own = max(row for row in heads if row < whole[0])
            above = above[(above >= own) | ~grid.is_number[above].any(axis=1)]
        elif not (grid.kinds[above] == TEXT).any() and len(starts) == 1 and heads:
            above = np.array(heads[:1])  # the names come last
        used += above.tolist()
        top = whole[-1] + 1
        block = _without_overlong_rows(grid, whole, notes)
        body = grid.take(block)
        values, labels = _column_kinds(body, sources)
        if not values.size:
            continue
        head = _without_rates(grid.take(above), body, values, date_column, notes)
        header = read_header(head, body, values)
        if header.titles:
            lines = counted(len(header.titles), "line")
            notes.append(f"Skipped {lines} above the table, from {quoted(header.titles[0])}.")
        tables.append(Table(body, None if dates is None else dates[block], header, values, labels))
    skipped = sorted(set(others.tolist()) - set(used))
    notes += skipped_rows(grid, skipped, "without a date" if sources else "without rates")
    return tables


def _first_row(grid: Grid, is_data: Mask, date_column: int | None, values: Indices) -> int:
    """Where the data begin. A date in a title or in the header's corner does not count."""
    first = int(np.argmax(is_data & grid.is_number[:, values].any(axis=1)))
    for row in np.flatnonzero((grid.kinds[:first] == TEXT).any(axis=1))[::-1][:200].tolist():
        if not is_data[row] or is_header(grid, row, date_column, values):
            return int(row + np.argmax(is_data[row + 1 :]) + 1)
    return int(np.argmax(is_data))


def _is_headed_by_numbers(grid: Grid, rows: Indices, values: Indices, dated: bool) -> bool:
    """Whether the first of the rows that look like data is the header, for want of another."""
    named = grid.kinds[max(rows[0] - 1, 0) : rows[0], values[-1]] == TEXT
    if named.any() or (dated and len(values) < 3):
        return False
    numbers = _numbers(grid.take(rows[:_NEARBY_ROWS]), values)
    return numbers_name_columns(numbers[0], numbers[1:])


def _numbers(grid: Grid, columns: Indices) -> Array:
    return grid.cells.numbers[grid.codes[:, columns]]


def _column_kinds(body: Grid, sources: list[int]) -> tuple[Indices, Indices]:
    """The columns of numbers and the columns of text."""
    numbers, texts, dates = (
        (body.kinds == kind).sum(axis=0, dtype=np.int32) for kind in (NUMBER, TEXT, DATE)
    )
    numbers[sources] = texts[sources] = 0
    is_value = (numbers > 0) & (2 * numbers >= texts + dates)
    return np.flatnonzero(is_value), np.flatnonzero(~is_value & (texts > 0))


def _without_overlong_rows(grid: Grid, block: Indices, notes: list[str]) -> Indices:
    """In a row with a cell too many, the numbers may stand in the wrong columns."""
    named = (grid.kinds[max(block[0] - 5, 0) : block[0]] != BLANK).any(axis=0)
    if grid.turned or not named.any():
        return block
    body = grid.take(block)
    lengths = (body.codes != ABSENT).sum(axis=1, dtype=np.int32)
    usual = int(np.bincount(lengths).argmax())
    width = max(usual, int(np.flatnonzero(named)[-1]) + 1)
    # Beyond an empty cell or a word, a number is a remark beside the table.
    overlong = np.asarray(body.is_number[:, width : width + 1].any(axis=1))
    notes += skipped_rows(grid, block[overlong].tolist(), "with more cells than the header")
    short = block[lengths < usual]
    if short.tolist() == [len(grid.rows) - 1]:  # the file stops within a line, perhaps a number
        reason = "in which the file seems to be cut off"
        notes += map(CutOff, skipped_rows(grid, short.tolist(), reason))
        return block[~overlong][:-1]
    if short.size:
        notes.append(
            f"The last cells are absent from {counted(short.size, 'row')}, first in "
            f"{grid.place(short[0])}; they count as missing. Check that no cell has shifted."
        )
    return block[~overlong]


def _without_rates(
    above: Grid, body: Grid, values: Indices, date_column: int | None, notes: list[str]
) -> Grid:
    """Rates beside an unreadable first date, or a row of averages, are not a header."""
    if date_column is None:
        return above
    numbers, below = _numbers(above, values), _numbers(body.take(slice(_NEARBY_ROWS)), values)
    is_rates = np.isfinite(numbers).sum(axis=1) > len(values) / 4
    for row in np.flatnonzero(is_rates)[-20:].tolist():
        corner = fold(above.text(row, date_column))
        names = vocabulary.DATE.search(corner) or vocabulary.TENOR.search(corner)
        if names or unit_years(corner.strip(":")) > 0:
            is_rates[row] = False
        elif not vocabulary.SUMMARY.search(corner):
            # Tenors may be out of order, or repeated for bid and offer.
            tenors, first = np.unique(numbers[row], return_index=True)
            kept = in_whole_months(tenors)
            is_rates[row] = kept.mean() < 0.75 or not numbers_name_columns(
                tenors[kept], below[:, first[kept]]
            )
    notes += skipped_rows(above, np.flatnonzero(is_rates).tolist(), "without a date")
    return above.take(~is_rates)


def skipped_rows(grid: Grid, rows: list[int], reason: str) -> list[str]:
    if not rows:
        return []
    first = next(text for text in grid.row_texts(rows[0]) if text)
    places = [f"{grid.rows[rows[0]]} ({quoted(first)})", *grid.rows[rows[1:]]]
    return [f"Skipped {counted(len(rows), grid.row_word)} {reason}: {listed(places)}."]

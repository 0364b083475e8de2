"""Finds the tables in a grid: rows of dated numbers, each block under its own header."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from engine.data import limits, vocabulary
from engine.data.arrays import Dates, latest_filled
from engine.data.cells.forms import BLANK, DATE, MISSING, NUMBER, TEXT, shapes_of
from engine.data.cells.grid import Grid
from engine.data.options import CHOICES, Options
from engine.data.tables.axes import Axis, axis_name, date_axes, heading, named_axis, read_dates
from engine.data.tables.blocks import skipped_rows, stacked_tables
from engine.data.tables.dates import NO_DATE
from engine.data.tables.table import Table
from engine.data.tenors import tenor_years
from engine.data.words import CutOff, counted, fold, quoted
from engine.errors import InputError


@dataclass
class Layout:
    """The tables of a sheet, and how they were found."""

    name: str
    tables: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    date_order: str | None = None
    date_column: str | None = None
    date_columns: tuple[str, ...] = ()


class NoTableError(InputError):
    """The sheet holds no table of numbers, though another sheet may."""


def _require_no_rates_as_dates(grid: Grid) -> None:
    """Where the decimal mark is a comma, a spreadsheet takes 5.89 for May 1989."""
    for text in grid.row_texts(min(len(grid.rows) - 1, 5))[1:]:
        if re.fullmatch(r"[^\W\d]{3,4}[.\- ]\d\d|\d\d?[.\- ] ?[^\W\d]{3,4}", text):
            raise NoTableError(
                f"A spreadsheet seems to have turned the rates into dates, such as {quoted(text)}. "
                "Use the file as its publisher made it."
            )


def find_tables(grid: Grid, options: Options) -> Layout:
    if not (grid.kinds != BLANK).any():
        raise NoTableError("The file is empty. Choose one that holds rates.")
    if not grid.is_number.any():
        row, column = np.argwhere(grid.kinds != BLANK)[0]
        raise NoTableError(
            f"The file holds no numbers that could be rates; it begins with "
            f"{quoted(grid.text(row, column))}. It needs dates with a rate for each tenor.",
            *(("separator", CHOICES["separator"]) if options.separator else ()),
        )
    turned = grid.turn()
    down, across = date_axes(grid), date_axes(turned)
    scores = {
        "dates-down": down[0].score if down else 0,
        "dates-across": across[0].score if across else 0,
        "undated": 0.1,
    }
    if _are_update_times(across, down, grid):
        scores["dates-across"] = 0.2
    elif _are_update_times(down, across, turned):
        scores["dates-down"] = 0.2
    layout = Layout(options.layout or max(scores, key=lambda name: scores[name]))
    if not scores[layout.name]:
        raise InputError(
            f"No dates run {layout.name.removeprefix('dates-')} the table. Set another layout.",
            "layout",
            [name for name, score in scores.items() if score],
        )
    if layout.name == "dates-down":
        _add_dated(layout, grid, down, options)
    elif layout.name == "dates-across":
        _add_across(layout, grid, across[0], options)
    else:
        _add_undated(layout, turned if _runs_across(grid) else grid)
    if not layout.tables:
        _require_no_rates_as_dates(grid)
        raise NoTableError(
            "No row holds both a real date and a rate. Check the dates, or set the layout.",
            "layout",
            ["undated"],
        )
    if len(layout.tables) > 1:
        layout.notes.append(f"The table stands in {len(layout.tables)} blocks, which were joined.")
        _continue_headers(layout)
        _drop_bid_blocks(layout)
    return layout


def _are_update_times(axes: list[Axis], crossing: list[Axis], grid: Grid) -> bool:
    """Where days date the rows of `grid`, times of day over its columns tell when they changed."""
    if not (axes and crossing and axes[0].timed and crossing[0].written) or crossing[0].timed:
        return False
    rows = grid.is_number.any(axis=1)
    return bool(np.mean(grid.kinds[rows, crossing[0].column] == DATE) >= 0.5)


def _continue_headers(layout: Layout) -> None:
    """A block without a header continues the one before, if it has as many series."""
    for before, table in pairwise(layout.tables):
        if table.header.rows or len(table.values) != len(before.values):
            continue
        for row in before.header.rows:
            texts = dict(zip(table.values.tolist(), (row[c] for c in before.values), strict=True))
            table.header.rows.append([texts.get(c, "") for c in range(len(table.body.columns))])
            layout.notes.append("A block without a header was given the header of the one before.")


def _drop_bid_blocks(layout: Layout) -> None:
    bids = [vocabulary.is_bid(fold(" ".join(table.header.titles[-1:]))) for table in layout.tables]
    if any(bids) and not all(bids):
        layout.tables = [table for table, bid in zip(layout.tables, bids, strict=True) if not bid]
        layout.notes.append("Of the blocks of bids and offers, the offers were read.")


def _with_merged_dates(grid: Grid, column: int, dates: Dates, notes: list[str]) -> Dates:
    """A long table may write each date only beside its first tenor."""
    blank = grid.kinds[:, column] == BLANK
    beside = column + 1
    if beside == len(grid.columns) or 4 * np.count_nonzero(blank) < len(blank):
        return dates
    which, labels = grid.labels(beside)
    if len(labels) > limits.MAX_SERIES:
        return dates
    latest = latest_filled(~blank)
    has_tenor = np.array([tenor_years(label) > 0 for label in labels])[which]
    continued = blank & has_tenor & grid.is_number.any(axis=1) & ~np.isnat(dates[latest])
    if continued.any():
        notes.append("Rows with a tenor but no date were given the date above them.")
    return np.where(continued, dates[latest], dates)


def _without_cut_date(grid: Grid, column: int, dates: Dates, notes: list[str]) -> Dates:
    """A text that stops within a date leaves another date: 2020-01-1 of 2020-01-15."""
    rows = np.flatnonzero(~np.isnat(dates[:-1]))[-30:]
    if grid.codes[-1, column] != grid.cells.last or len(rows) < 2:
        return dates
    *before, last = shapes_of(grid.text(row, column) for row in [*rows, -1])
    if not last or last == before[-1] or not before[-1].startswith(last):
        return dates
    steps = np.diff(dates[[*rows, -1]]) / np.timedelta64(1, "D")
    usual = steps[:-1][steps[:-1] != 0]
    # Without leading zeros, 2020-1-31 is rightly followed by 2020-2-3.
    if 0 <= steps[-1] / (np.median(usual) if usual.size else 1) <= 5:
        return dates
    place = f"{quoted(grid.text(-1, column))} in {grid.place(-1)}"
    notes.append(
        CutOff(f"The file seems to be cut off within the date {place}, which was skipped.")
    )
    return np.append(dates[:-1], NO_DATE)


def _add_across(layout: Layout, grid: Grid, axis: Axis, options: Options) -> None:
    """Blocks with dates across stand below one another; turned, they stand side by side."""
    dated = (grid.kinds == DATE).sum(axis=1) > grid.is_number.sum(axis=1)
    has_numbers = np.cumsum(grid.is_number.any(axis=1))
    starts = [axis.column]
    if axis.written:
        rows = np.flatnonzero(dated & (grid.kinds[:, 1:] == DATE).any(axis=1))
        followed = np.diff(has_numbers[rows], append=has_numbers[-1]) > 0
        starts = rows[followed].tolist() or starts
    limits.require_within(len(starts), limits.MAX_BLOCKS, "blocks")
    titles = [" ".join(grid.row_texts(row)).strip() for row in range(min(starts[0], 20))]
    blocks = [grid.take(slice(*ends)).turn() for ends in pairwise([*starts, None])]
    _add_side_by_side(layout, [(block, Axis(0, 0, axis.written)) for block in blocks], options)
    for table in layout.tables:
        table.header.titles.extend(filter(None, titles))
    remarks = (grid.kinds == TEXT).any(axis=1) & ~grid.is_number.any(axis=1)
    remarks[starts] = False
    layout.notes += skipped_rows(grid, np.flatnonzero(remarks).tolist(), "without rates")


def _add_dated(layout: Layout, grid: Grid, axes: list[Axis], options: Options) -> None:
    layout.date_columns = tuple(axis_name(grid, axis) for axis in axes)
    if options.date_column:
        chosen = [named_axis(grid, axes, options.date_column)]
    else:
        chosen = _block_axes(grid, axes)
    layout.date_column = axis_name(grid, chosen[0])
    if len(chosen) == 1 and sum(axis.written for axis in axes) > 1:
        layout.notes.append(f"The dates were taken from {quoted(layout.date_column)}.")
    edges = [0, *(axis.column for axis in chosen[1:]), None]
    blocks = []
    for axis, (start, end) in zip(chosen, pairwise(edges), strict=True):
        block = grid.take(slice(None), slice(start, end))
        blocks.append((block, Axis(axis.column - (start or 0), 0, axis.written)))
    _add_side_by_side(layout, blocks, options)


def _block_axes(grid: Grid, axes: list[Axis]) -> list[Axis]:
    """The date column, or one for each of several blocks that stand side by side."""
    usual = [a for a in axes if not vocabulary.OTHER_DATE.search(fold(heading(grid, a.column)))]
    best = (usual if usual and 2 * usual[0].score >= axes[0].score else axes)[0]
    numbers = np.cumsum(grid.is_number.sum(axis=0))
    alike = [a for a in usual if a.written == best.written and (a.score > 1 or best.score < 3)]
    chosen = [best]
    for axis in sorted(alike, key=lambda axis: axis.column):
        follows = grid.kinds[:, axis.column + 1 : axis.column + 2] == NUMBER
        apart = abs(numbers[axis.column - 1] - numbers[chosen[-1].column]) > 0
        if axis.column > chosen[-1].column + 1 and apart and follows.any():
            chosen.append(axis)
        elif axis.column < best.column - 1 and follows.any() and axis.column < chosen[0].column:
            return _block_axes(grid, [Axis(axis.column, np.inf, axis.written), *alike])
    return chosen


def _add_side_by_side(layout: Layout, blocks: list[tuple[Grid, Axis]], options: Options) -> None:
    """The longest block goes first, so that it settles the date order of a short one."""
    found: dict[int, list[Table]] = {}
    lengths = [np.count_nonzero(grid.kinds[:, axis.column] == DATE) for grid, axis in blocks]
    for index in sorted(range(len(blocks)), key=lambda index: -lengths[index]):
        grid, axis = blocks[index]
        column, sources = read_dates(grid, axis, options.date_order or layout.date_order)
        if not found:
            layout.notes += column.notes
        layout.date_order = layout.date_order or column.order
        dates = _with_merged_dates(grid, axis.column, column.dates, layout.notes)
        dates = _without_cut_date(grid, axis.column, dates, layout.notes)
        found[index] = stacked_tables(grid, ~np.isnat(dates), dates, sources, layout.notes)
    layout.tables += [table for index in sorted(found) for table in found[index]]


def _runs_across(grid: Grid) -> bool:
    """Whether a table without dates has a row a series: a lone one, or each after its tenor."""
    rows = np.flatnonzero(grid.is_number.any(axis=1))
    if rows.size == 1 and np.sum(grid.kinds == TEXT) < 2:
        return True
    if rows.size >= min(grid.is_number[rows[-1]].sum(), limits.MAX_SERIES):
        return False
    tenors = {tenor_years(grid.text(row, 0)) for row in rows.tolist()}
    return len(tenors) == rows.size and all(years > 0 for years in tenors)


def _add_undated(layout: Layout, grid: Grid) -> None:
    numbers, texts = grid.is_number, grid.kinds == TEXT
    counts = numbers.sum(axis=0)
    filled = 2 * counts >= counts.max()
    is_data = numbers[:, filled].any(axis=1) & (2 * numbers.sum(axis=1) >= texts.sum(axis=1))
    # Parameters above the table and averages below it have a word where it has a number.
    rows = np.flatnonzero(is_data & ~texts[:, np.argmax(filled)])
    if rows.size:
        is_data[: rows[0]] = is_data[rows[-1] + 1 :] = False
        # A missing value keeps its place in time.
        is_data[rows[0] + 1 : rows[-1]] |= grid.kinds[rows[0] + 1 : rows[-1]].max(axis=1) == MISSING
        empty = rows[0] + np.flatnonzero(grid.kinds[rows[0] : rows[-1]].max(axis=1) == BLANK)
        if empty.size:
            layout.notes.append(
                f"Skipped {counted(empty.size, f'empty {grid.row_word}')} among the rates, first "
                f"{grid.place(empty[0])}. Write NA for a missing rate to keep its place in time."
            )
    layout.tables += stacked_tables(grid, is_data, None, [], layout.notes)

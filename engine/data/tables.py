"""Finds the tables in a grid: rows of dated numbers, each block under its own header."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from engine.data import headings, limits
from engine.data.cells import Indices, Mask
from engine.data.date_axis import Axis, axis_name, date_axes, heading, named_axis, read_dates
from engine.data.dates import Dates
from engine.data.forms import BLANK, DATE, MISSING, NUMBER, TEXT
from engine.data.grid import ABSENT, Grid
from engine.data.header import Header, is_header, read_header
from engine.data.options import Options
from engine.data.tenors import unit_years
from engine.data.words import counted, fold, listed, quoted
from engine.errors import InputError


@dataclass(frozen=True)
class Table:
    """One block, with a row a date. `values` and `labels` are columns of numbers and of text."""

    body: Grid
    dates: Dates | None
    header: Header
    values: Indices
    labels: Indices

    def name(self, column: int) -> str:
        named = self.header.over(column)
        return named[0] if named else f"{self.body.column_word} {self.body.columns[column]}"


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


def find_tables(grid: Grid, options: Options) -> Layout:
    if not (grid.kinds != BLANK).any():
        raise NoTableError("The file is empty. Choose one that holds rates.")
    if not grid.is_number.any():
        row, column = np.argwhere(grid.kinds != BLANK)[0]
        raise NoTableError(
            f"The file holds no numbers that could be rates; it begins with "
            f"{quoted(grid.text(row, column))}. It needs dates with a rate for each tenor."
        )
    turned = grid.turn()
    down, across = date_axes(grid), date_axes(turned)
    scores = {
        "dates-down": down[0].score if down else 0,
        "dates-across": across[0].score if across else 0,
        # A stray date in a title does not date a long column of numbers.
        "undated": max(np.count_nonzero(grid.is_number.any(axis=1)) / 1000, 0.1),
    }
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
        one_row = np.count_nonzero(grid.is_number.any(axis=1)) == 1
        _add_undated(layout, turned if one_row and grid.is_number.sum() > 20 else grid)
    if not layout.tables:
        raise NoTableError(
            "No row holds both a real date and a rate. Check the dates, or set the layout.",
            "layout",
            ["undated"],
        )
    if len(layout.tables) > 1:
        layout.notes.append(f"The table stands in {len(layout.tables)} blocks, which were joined.")
        _continue_headers(layout)
    return layout


def _continue_headers(layout: Layout) -> None:
    """A block without a header continues the one before, if it has as many series."""
    for before, table in pairwise(layout.tables):
        if table.header.rows or len(table.values) != len(before.values):
            continue
        for row in before.header.rows:
            texts = dict(zip(table.values.tolist(), (row[c] for c in before.values), strict=True))
            table.header.rows.append([texts.get(c, "") for c in range(len(table.body.columns))])
            layout.notes.append("A block without a header was given the header of the one before.")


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
    layout.notes += _skipped(grid, np.flatnonzero(remarks).tolist(), "without rates")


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
    blocks = [
        (
            grid.take(slice(None), slice(start, end)),
            Axis(axis.column - (start or 0), 0, axis.written),
        )
        for axis, (start, end) in zip(chosen, pairwise(edges), strict=True)
    ]
    _add_side_by_side(layout, blocks, options)


def _block_axes(grid: Grid, axes: list[Axis]) -> list[Axis]:
    """The date column, or one for each of several blocks that stand side by side."""
    usual = [a for a in axes if not headings.OTHER_DATE.search(fold(heading(grid, a.column)))]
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
        found[index] = _stacked(layout, grid, ~np.isnat(column.dates), column.dates, sources)
    layout.tables += [table for index in sorted(found) for table in found[index]]


def _add_undated(layout: Layout, grid: Grid) -> None:
    numbers = grid.kinds == NUMBER
    is_data = numbers.any(axis=1) & (2 * numbers.sum(axis=1) >= (grid.kinds == TEXT).sum(axis=1))
    rows = np.flatnonzero(is_data)
    if rows.size > 1:
        top, rest = (grid.cells.numbers[grid.codes[row]] for row in rows[:2])
        top, rest = top[np.isfinite(top)], rest[np.isfinite(rest)]
        rising = top.size > 1 and np.all(np.diff(top) > 0)
        is_data[rows[0]] = not (rising and np.all(top % 0.25 == 0) and np.any(rest % 0.25))
        # A missing value keeps its place in time.
        is_data[rows[0] + 1 : rows[-1]] |= grid.kinds[rows[0] + 1 : rows[-1]].max(axis=1) == MISSING
    layout.tables += _stacked(layout, grid, is_data, None, [])


def _stacked(
    layout: Layout, grid: Grid, is_data: Mask, dates: Dates | None, sources: list[int]
) -> list[Table]:
    """The blocks of a grid from top to bottom. Notes the rows that belong to none."""
    is_data = is_data & (np.arange(len(is_data)) >= _first_row(grid, is_data, sources))
    values, _ = _column_kinds(grid.take(is_data), sources)
    if not values.size:
        return []
    limits.require_within(len(values), limits.MAX_SERIES, "series")
    rows = np.flatnonzero(is_data)
    others = np.flatnonzero(~is_data & (grid.kinds > MISSING).any(axis=1))
    others = others[others > rows[0]]
    limits.require_within(len(others) * len(values), limits.MAX_CELLS // 20, "cells without a date")
    date_column = sources[0] if sources else None
    heads = [row for row in others[others < rows[-1]] if is_header(grid, row, date_column, values)]
    starts = np.unique(np.searchsorted(rows, [0, *heads]))
    limits.require_within(len(starts), limits.MAX_BLOCKS, "blocks")
    tables, skipped, top = [], [], 0
    block: Indices
    for block in np.split(rows, starts[1:]):
        above = grid.take(slice(top, block[0]))
        if top:  # figures above a later header are the last block's averages
            own = max(row for row in heads if row < block[0])
            figures = above.is_number.any(axis=1) & (np.arange(top, block[0]) < own)
            skipped += (top + np.flatnonzero(figures)).tolist()
            above = above.take(~figures)
        block, overlong = _by_length(layout, grid, block)
        body = grid.take(block)
        values, labels = _column_kinds(body, sources)
        if values.size:
            above, mangled = _without_mangled_rows(above, body, values, date_column)
            header = read_header(above, body, values)
            layout.notes += mangled
            if header.titles:
                layout.notes.append(
                    f"Skipped {counted(len(header.titles), 'line')} of titles above the table, "
                    f"from {quoted(header.titles[0])}."
                )
            tables.append(
                Table(body, None if dates is None else dates[block], header, values, labels)
            )
        end = max([block[-1], *overlong])
        skipped += others[(others > block[0]) & (others < end)].tolist()
        top = end + 1
    skipped += others[others >= top].tolist()
    layout.notes += _skipped(grid, skipped, "without a date" if sources else "without rates")
    return tables


def _first_row(grid: Grid, is_data: Mask, sources: list[int]) -> int:
    """Where the data begin. A date in a title or in the header's corner does not count."""
    has_rates = is_data & (
        grid.is_number.sum(axis=1, dtype=np.int32) > grid.is_number[:, sources].sum(axis=1)
    )
    first = int(np.argmax(has_rates))
    words = grid.kinds[:first] == TEXT
    heads = np.flatnonzero(
        np.where(is_data[:first], (words & grid.is_number[first]).any(axis=1), words.any(axis=1))
    )
    return int(heads[-1]) + 1 if heads.size else 0


def _column_kinds(body: Grid, sources: list[int]) -> tuple[Indices, Indices]:
    """The columns of numbers and the columns of text."""
    numbers, texts, dates = (
        (body.kinds == kind).sum(axis=0, dtype=np.int32) for kind in (NUMBER, TEXT, DATE)
    )
    numbers[sources] = texts[sources] = 0
    is_value = (numbers > 0) & (2 * numbers >= texts + dates)
    return np.flatnonzero(is_value), np.flatnonzero(~is_value & (texts > 0))


def _by_length(layout: Layout, grid: Grid, block: Indices) -> tuple[Indices, list[int]]:
    """Sets aside rows with a cell too many, whose numbers may stand in the wrong columns."""
    body = grid.take(block)
    lengths = (body.codes != ABSENT).sum(axis=1, dtype=np.int32)
    usual = int(np.bincount(lengths).argmax())
    named = (grid.kinds[max(block[0] - 5, 0) : block[0]] != BLANK).any(axis=0)
    if grid.turned or not named.any():
        return block, []
    width = max(usual, int(np.flatnonzero(named)[-1]) + 1)
    overlong = body.is_number[:, width:].any(axis=1)
    layout.notes += _skipped(grid, block[overlong].tolist(), "with more cells than the header")
    if (short := block[lengths < usual]).size:
        layout.notes.append(
            f"The last cells are absent from {counted(short.size, 'row')}, first in "
            f"{grid.place(short[0])}; they count as missing. Check that no cell has shifted."
        )
    return block[~overlong], block[overlong].tolist()


def _without_mangled_rows(
    above: Grid, body: Grid, values: Indices, date_column: int | None
) -> tuple[Grid, list[str]]:
    """Rates beside an unreadable first date, or a row of averages, are not a header."""
    numbers = above.cells.numbers[above.codes[:, values]]
    months = np.nan_to_num(numbers) * 12
    is_rates = (np.abs(months - months.round()) > 0.05).sum(axis=1) > len(values) / 4
    if date_column is None or not is_rates.any():
        return above, []
    for row in np.flatnonzero(is_rates)[-20:]:
        corner = fold(above.text(row, date_column))
        names = headings.DATE.search(corner) or headings.TENOR.search(corner)
        is_rates[row] = not (names or unit_years(corner.strip(":")) > 0)
    return above.take(~is_rates), _skipped(
        above, np.flatnonzero(is_rates).tolist(), "without a date"
    )


def _skipped(grid: Grid, rows: list[int], reason: str) -> list[str]:
    if not rows:
        return []
    first = next(text for text in grid.row_texts(rows[0]) if text)
    places = [f"{grid.rows[rows[0]]} ({quoted(first)})", *grid.rows[rows[1:]]]
    return [f"Skipped {counted(len(rows), grid.row_word)} {reason}: {listed(places)}."]

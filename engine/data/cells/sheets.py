"""A file's bytes to grids of cells, one a sheet."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.data.cells.decoding import decode
from engine.data.cells.delimited import split_text
from engine.data.cells.forms import BLANK, TEXT
from engine.data.cells.grid import Grid, grid_of_rows
from engine.data.cells.workbook import is_workbook, read_sheets
from engine.data.options import Options
from engine.data.reading import Reading
from engine.data.vocabulary import FORWARDS, is_bid
from engine.data.words import fold


@dataclass(frozen=True)
class Sheet:
    grid: Grid
    reading: Reading


def open_sheets(content: bytes, options: Options) -> Iterator[Sheet]:
    """The sheet that the options name, or each in turn. A text file is one sheet."""
    if is_workbook(content):
        names, sheets = read_sheets(content, options.sheet)
        for name in sorted(sheets, key=_is_secondary):
            grid = grid_of_rows(sheets[name])
            if lines := _whole_lines(grid):
                grid, _ = split_text(lines, options.separator)
            yield Sheet(grid, Reading(sheet=name, sheets=names))
        return
    text, encoding = decode(content, options.encoding)
    grid, separator = split_text(text, options.separator)
    if '"' in text and (lines := _whole_lines(grid)):
        grid, separator = split_text(lines, options.separator)
    yield Sheet(grid, Reading(encoding=encoding, separator=separator))


def _is_secondary(sheet: str) -> bool:
    """A workbook may open with its bids or its forward rates."""
    return is_bid(fold(sheet)) or bool(FORWARDS.search(fold(sheet)))


def _whole_lines(grid: Grid) -> str:
    """The text of rows that a spreadsheet left unsplit in its first column, if it did."""
    if (grid.kinds[:, 1:] != BLANK).any() or np.mean(grid.kinds[:, 0] == TEXT) < 0.5:
        return ""
    return "\n".join(grid.cells.texts(grid.codes[:, 0])).replace("\r", " ")

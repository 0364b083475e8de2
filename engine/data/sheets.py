"""A file's bytes to grids of cells, one a sheet."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.data.decoding import decode
from engine.data.delimited import split_text
from engine.data.forms import BLANK, TEXT
from engine.data.grid import Grid, grid_of_rows
from engine.data.headings import FORWARDS
from engine.data.options import Options
from engine.data.reading import Reading
from engine.data.words import fold
from engine.data.workbook import is_workbook, read_sheets


@dataclass(frozen=True)
class Sheet:
    grid: Grid
    reading: Reading


def open_sheets(content: bytes, options: Options) -> Iterator[Sheet]:
    """The sheet that the options name, or each in turn. A text file is one sheet."""
    if is_workbook(content):
        names, sheets = read_sheets(content, options.sheet)
        # A workbook of curves may open with its forward rates.
        for name in sorted(sheets, key=lambda name: bool(FORWARDS.search(fold(name)))):
            yield Sheet(_unpacked(grid_of_rows(sheets[name])), Reading(sheet=name, sheets=names))
        return
    text, encoding = decode(content, options.encoding)
    grid, separator = split_text(text, options.separator)
    yield Sheet(
        grid if options.separator else _unpacked(grid),
        Reading(encoding=encoding, separator=separator),
    )


def _unpacked(grid: Grid) -> Grid:
    """Splits rows that a spreadsheet left whole in its first column."""
    kinds = grid.kinds
    if (kinds[:, 1:] != BLANK).any() or np.mean(kinds[:, 0] == TEXT) < 0.5:
        return grid
    text = "\n".join(grid.cells.texts(grid.codes[:, 0])).replace("\r", " ")
    return split_text(text, None)[0]

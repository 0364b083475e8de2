"""A sheet's cells in rows and columns."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from unicodedata import normalize

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.data import limits
from engine.data.arrays import Indices, Mask
from engine.data.cells.buffer import CHUNK_CELLS, PADDING, Cells, read_cells
from engine.data.cells.forms import NUMBER

ABSENT = 0  # the code of a cell past the end of its row
_CHUNK = 200_000  # bytes
_FULL_WIDTH = re.compile("[\uff05\uff0b\uff0d-\uff19]+")  # digits and signs, as typed in East Asia


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells' codes and kinds. `rows` and `columns` number them as the file does, from 1."""

    codes: Indices
    kinds: Indices
    rows: Indices
    columns: Indices
    cells: Cells
    turned: bool = False

    @cached_property
    def is_number(self) -> Mask:
        return np.asarray(self.kinds == NUMBER)

    @property
    def row_word(self) -> str:
        return "column" if self.turned else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.turned else "column"

    def take(self, rows: Indices | Mask | slice, columns: slice = slice(None)) -> "Grid":
        if not isinstance(rows, slice):
            rows = np.flatnonzero(rows) if rows.dtype == bool else rows
            if rows.size and rows[-1] - rows[0] == rows.size - 1:  # they ascend, so are a run
                rows = slice(rows[0], rows[-1] + 1)
        codes, kinds = self.codes[rows, columns], self.kinds[rows, columns]
        return Grid(codes, kinds, self.rows[rows], self.columns[columns], self.cells, self.turned)

    def turn(self) -> "Grid":
        return Grid(
            self.codes.T, self.kinds.T, self.columns, self.rows, self.cells, not self.turned
        )

    def text(self, row: int, column: int) -> str:
        return self._tidy(self.codes[row, column : column + 1])[0]

    def row_texts(self, row: int) -> list[str]:
        return self._tidy(self.codes[row])

    def labels(self, column: int) -> tuple[Indices, list[str]]:
        """For each row which of a column's different texts it holds, and those texts."""
        codes = self.codes[:, column]
        which, distinct = pd.factorize(self.cells.fingerprints(codes))
        examples = np.empty(len(distinct), dtype=codes.dtype)
        examples[which] = codes
        merged, labels = pd.factorize(np.array(self._tidy(examples), dtype=object))
        return merged[which], list(labels)

    def numbers(self, column: int) -> Array:
        return self.cells.numbers.take(self.codes[:, column])

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.rows[row]}"

    def _tidy(self, codes: Indices) -> list[str]:
        return [" ".join(text.split()) for text in self.cells.texts(codes)]


def grid_of_rows(rows: Iterable[list[str]]) -> Grid:
    lines, width = [], 0
    for row in rows:
        lines.append("\0".join(row))
        if len(row) > width or len(lines) % 10_000 == 0:
            width = max(width, len(row))
            _require_room(len(lines), width)
    return grid_of_text("\n".join([line.replace("\n", " ") for line in lines]), "\0")


def grid_of_text(text: str, separator: str) -> Grid:
    """The grid of lines in which `separator` stands between cells and nowhere else."""
    if not text.isascii():
        text = _FULL_WIDTH.sub(lambda run: normalize("NFKC", run[0]), text)
    # The empty first line is the cell ABSENT.
    buffer = b"".join([b"\n", text.encode(errors="replace"), b"\n", PADDING])
    letters = np.frombuffer(buffer, np.uint8)[: -len(PADDING)]
    starts, ends_row, count = [np.zeros(1, np.int32)], [], -1
    for first in range(0, len(letters), _CHUNK):
        piece = letters[first : first + _CHUNK]
        ends = np.flatnonzero((piece == ord("\n")) | (piece == ord(separator)))
        starts.append((ends + (first + 1)).astype(np.int32))
        ends_row.append(piece.take(ends) == ord("\n"))
        count += len(ends)
        limits.require_within(count, limits.MAX_CELLS, "cells")
    last_in_row = np.flatnonzero(np.concatenate(ends_row)).astype(np.int32)
    lengths = np.diff(last_in_row)
    height, width = len(lengths), int(lengths.max())
    _require_room(height, width)
    cells = read_cells(buffer, np.concatenate(starts))
    # A column is kept together in memory, which is how the cells are used.
    across = np.arange(width)[:, None]
    codes, kinds = np.empty((width, height), np.int32), np.empty((width, height), np.int8)
    step = CHUNK_CELLS // width + 1
    for first in range(0, height, step):
        rows = slice(first, first + step)
        block = last_in_row[:-1][rows] + 1 + across
        block[across >= lengths[rows]] = ABSENT
        codes[:, rows], kinds[:, rows] = block, cells.kinds(block)
    return Grid(codes.T, kinds.T, np.arange(1, height + 1), np.arange(1, width + 1), cells)


def _require_room(height: int, width: int) -> None:
    limits.require_within(width, limits.MAX_COLUMNS, "columns")
    limits.require_within(height, limits.MAX_ROWS, "rows")
    limits.require_within(height * width, limits.MAX_CELLS, "cells")

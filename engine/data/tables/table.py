"""A block of rows under its header."""

from dataclasses import dataclass

from engine.data.arrays import Dates, Indices
from engine.data.cells.grid import Grid
from engine.data.tables.header import Header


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

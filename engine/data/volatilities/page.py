"""A sheet as the layouts of option quotes see it, and what they find on it."""

import math
import re
from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Array
from engine.data.arrays import Indices
from engine.data.cells.forms import NUMBER, TEXT
from engine.data.cells.grid import Grid
from engine.data.tenors import unit_years
from engine.data.vocabulary import SUMMARY, unit_named
from engine.data.volatilities.words import AT_THE_MONEY, label_years
from engine.data.words import fold, quoted
from engine.errors import InputError

PER_UNIT = {"decimal": 1.0, "percent": 100.0, "bp": 10_000.0}
Where = tuple[Indices, Indices]  # the rows and the columns of some cells


@dataclass
class FoundQuotes:
    """Quotes on a page: their `columns` but the volatility, which stands in the cells `where`."""

    instrument: str
    columns: dict[str, Array]
    where: Where
    heading: str
    title: str
    layout: str
    notes: list[str] = field(default_factory=list)


def _with_labels_first(grid: Grid) -> Grid:
    """A matrix's one column of periods may stand after its quotes, or among them."""
    body = grid.take(np.flatnonzero(grid.is_number.any(axis=1)))
    wordy = np.flatnonzero((body.kinds == TEXT).mean(axis=0) > 0.5).tolist()
    if len(wordy) != 1 or body.is_number[:, : wordy[0]].mean(axis=0).max(initial=0) < 0.5:
        return grid
    if not label_years(body.text(len(body.rows) // 2, wordy[0])) > 0:
        return grid
    order = [*wordy, *(column for column in range(len(grid.columns)) if column != wordy[0])]
    return replace(
        grid, codes=grid.codes[:, order], kinds=grid.kinds[:, order], columns=grid.columns[order]
    )


class QuotePage:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid = _with_labels_first(grid)
        self.texts = np.array([grid.row_texts(row) for row in range(len(grid.rows))], dtype=object)
        first = int(grid.is_number.any(axis=1).argmax())
        heading = self.texts[max(first - 1, 0)]
        one_label = (
            sum(label_years(text) > 0 for text in self.texts[first]) < 2
        )  # unlike a list's rows
        if one_label and not heading[-1] and all(label_years(text) > 0 for text in heading[:-1]):
            heading[:] = np.roll(heading, 1)  # it lacks its corner cell
        self.words = np.vectorize(fold, otypes=[object])(self.texts)
        self.numbers = np.where(grid.kinds == NUMBER, grid.cells.numbers.take(grid.codes), np.nan)
        self.periods = np.vectorize(label_years, otypes=[float])(self.texts)
        self.is_number, self.is_period = np.isfinite(self.numbers), np.isfinite(self.periods)
        self.height, self.width = self.texts.shape
        self.summaries = [
            row
            for row in np.flatnonzero(self.is_number.any(axis=1))[1:].tolist()
            if SUMMARY.search(next(filter(None, self.words[row]), ""))
        ]
        self.is_number[self.summaries] = False

    def above(self, row: int) -> str:
        """The words between this row and any table before it."""
        first = np.flatnonzero(self.is_number[:row].sum(axis=1) > 1).max(initial=-1) + 1
        return " ".join(filter(None, self.words[first:row].ravel()))

    def cite(self, row: int, column: int) -> str:
        place = f"row {row + 1}, column {self.grid.columns[column]}"
        return f"{quoted(self.texts[row, column])} ({place})"

    def along(self, rows: Indices | int, columns: Indices | int) -> Where:
        down, across = np.broadcast_arrays(rows, columns)
        return down, across

    def years(self, where: Where, heading: str, notes: list[str]) -> Array:
        """Periods, and bare numbers in the heading's unit, or else in years unless too large."""
        bare = self.numbers[where]
        stated = [unit_years(word) for word in re.findall(r"[a-z]{3,}|(?<=\()[dmy]\b", heading)]
        unit = next((each for each in stated if each > 0), math.nan)
        if math.isnan(unit) and (counts := bare[np.isfinite(bare)]).size:
            whole = not np.any(counts % 1)
            in_months = whole and (counts.max() > 60 or (counts.size > 1 and not any(counts % 12)))
            unit = 1 / 12 if in_months else 1.0
            notes.append(
                f"Times without a unit, such as {counts.max():g}, were read as "
                f"{'months' if in_months else 'years'}. Write them like 6M or 5Y to be sure."
            )
        years = np.where(self.is_period[where], self.periods[where], bare / (1 / unit))
        if (wrong := np.isnan(years)).any():
            cell = self.cite(where[0][wrong][0], where[1][wrong][0])
            raise InputError(f"{cell} is no length of time. Write it like 6M, 5Y or 2.5.")
        return years

    def rates(self, where: Where, heading: str, noun: str, notes: list[str]) -> Array:
        """Strikes or shifts as decimals; NaN for a blank or for ATM."""
        values = self.numbers[where]
        for row, column in zip(*(each[np.isnan(values)] for each in where), strict=True):
            if (text := self.words[row, column]) and not AT_THE_MONEY.fullmatch(text):
                raise InputError(
                    f"{self.cite(row, column)} is no {noun}. Write a rate, such as 2.5%, or ATM."
                )
        largest = np.abs(np.nan_to_num(values)).max()
        unit = self.unit_of(where) or unit_named(heading)
        if not unit:
            unit = "decimal" if largest < 0.2 else "percent" if largest < 25 else "bp"
            if largest:
                notes.append(f"The {noun}s, up to {largest:g}, were read in the unit '{unit}'.")
        return values / PER_UNIT[unit]

    def unit_of(self, where: Where) -> str | None:
        """The unit that the cells themselves carry."""
        texts = self.words[where][self.is_number[where]]
        units = {"percent" if "%" in text else "bp" for text in texts if re.search("%|bp", text)}
        if len(units) > 1:
            raise InputError("Some cells are in % and others in bp. Write them in one unit.")
        return next(iter(units), None)

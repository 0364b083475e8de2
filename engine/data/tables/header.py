"""The rows above a table: which name its columns, and which are only titles."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.data import vocabulary
from engine.data.arrays import Indices, Mask
from engine.data.cells.forms import BLANK, DATE, MISSING, NUMBER, TEXT
from engine.data.cells.grid import Grid
from engine.data.tenors import tenor_years
from engine.data.words import fold

_MOST_ROWS = 200


@dataclass(frozen=True)
class Header:
    """`rows` run upward from the table and hold a text for every column.

    `titles` are the other lines, and `legend` what they say about a column's name.
    """

    rows: list[list[str]]
    titles: list[str]
    legend: dict[str, str]

    def over(self, column: int) -> list[str]:
        texts = [row[column] for row in self.rows if row[column]]
        return texts + [self.legend[text] for text in texts if text in self.legend]


def read_header(above: Grid, body: Grid, values: Indices) -> Header:
    """`values` are the columns of the body that hold numbers."""
    above = above.take(slice(-_MOST_ROWS, None))
    filled = above.kinds != BLANK
    rows: list[list[str]] = []
    titles, legend = [], {}
    names: set[str] = set()
    adjoining = True
    for row in reversed(range(len(filled))):
        if not filled[row].any() or np.all(above.kinds[row] <= MISSING):
            adjoining = adjoining and not rows
            continue
        texts = above.row_texts(row)
        words = [text for text in texts if text]
        if _is_no_name(above, row, values):
            titles.append(" ".join(words))
            continue
        if not rows:
            texts = _aligned(texts, body, values)
        covered = sum(bool(texts[column]) for column in values)
        sides = covered > 1 and any(vocabulary.is_bid(fold(texts[column])) for column in values)
        if texts[0] in names and len(words) > 1:
            legend[texts[0]] = " ".join(words[1:])
        elif rows and vocabulary.NOT_A_TITLE.search(fold(texts[0])):
            titles.append(" ".join(words))
        elif sides or covered >= 0.8 * len(values) or (adjoining and covered >= 1 + bool(rows)):
            if not rows and covered < len(values) and len(words) == 1 < len(values) - 1:
                titles.append(words[0])
                continue
            rows.append(_spread(texts, rows[0]) if rows else texts)
            names.update(texts[column] for column in values if texts[column])
        else:
            titles.append(" ".join(words))
            adjoining = adjoining and not rows
    return Header(rows, titles[::-1], legend)


def _is_no_name(above: Grid, row: int, values: Indices) -> bool:
    """Whether a row only numbers the columns, or dates them, under a row that names them."""
    kinds, numbers = above.kinds[row], np.abs(above.cells.numbers[above.codes[row]])
    named = [r for r in range(row)[-20:] if (above.kinds[r, values] == TEXT).mean() >= 0.8]
    if (kinds[values] == DATE).all():
        texts = above.row_texts(row)
        return bool(named) and all(":" in texts[column] for column in values)
    filled = np.flatnonzero(kinds != BLANK)
    counts = filled.size > 2 and numbers[filled[0]] <= 2 and np.all(np.diff(numbers[filled]) == 1)
    if not counts:
        return False
    if filled[0] not in values and numbers[filled[0]] == 1:  # the dates are column 1
        return True
    names = [above.row_texts(r) for r in named[-1:]]
    return any(len({texts[column] for column in values}) == len(values) for texts in names)


def is_header(grid: Grid, row: int, date_column: int | None, values: Indices) -> bool:
    """Whether a row between two dates heads a new block, rather than being a remark."""
    kinds = grid.kinds[row, values]
    if date_column is not None and vocabulary.DATE.fullmatch(fold(grid.text(row, date_column))):
        return bool((kinds > MISSING).any())
    if (kinds == NUMBER).any():
        return False
    named = [grid.text(row, column) for column in values[kinds == TEXT][:12]]
    tenors = sum(len(text) < 40 and not math.isnan(tenor_years(text)) for text in named)
    return tenors > 0 and 2 * tenors >= len(named)


def numbers_name_columns(top: Array, below: Array) -> bool:
    """Whether a row of numbers is tenors or column numbers, rather than the first of the rates.

    Round rates can look like tenors, so the row must also break with the rows below it.
    """
    known = np.isfinite(top) & np.isfinite(below).any(axis=0)
    top, below = top[known], below[:, known]
    if not top.size or top.min() < 0 or not in_whole_months(top).all():
        return False
    # A lone 0 is the name that pandas gives a series.
    if top[0] != 0 if top.size == 1 else abs(np.sign(np.diff(top)).sum()) < top.size - 1:
        return False
    widest = np.nanmax(np.fmax.reduce(below, axis=1) - np.fmin.reduce(below, axis=1))
    if top.size > 2 and np.ptp(top) > 2 * widest + 1:
        return True
    breaks = 0
    for name, column in zip(top, below.T, strict=True):
        rates = column[np.isfinite(column)]
        usual_step = np.abs(np.diff(rates)).sum() / max(len(rates) - 1, 1)
        breaks += abs(name - rates[0]) > max(5 * usual_step, 0.2 * name)
    return 2 * breaks >= top.size


def in_whole_months(years: Array) -> Mask:
    """True also where there is no number. Fractions of a year are rounded in print."""
    return ~(np.abs(12 * years - np.round(12 * years)) > 0.05)


def _aligned(texts: list[str], body: Grid, values: Indices) -> list[str]:
    """R leaves the column of row names out of the header, which shifts the rest left."""
    last = int(np.flatnonzero((body.kinds[:_MOST_ROWS] != BLANK).any(axis=0))[-1])
    if last == 0 or texts[last] or not all(texts[:last]):
        return texts
    names_dates = vocabulary.DATE.search(fold(texts[0]))
    if names_dates:
        counts = 0 in values and bool(np.all(np.diff(body.numbers(0)) > 0))
        return ["", *texts[:-1]] if counts else texts
    if 0 in values and last not in values and np.nansum(body.numbers(0) % 1):
        return texts  # rates come first, and the dates after them have no name
    if any(tenor_years(text) > 0 for text in texts):
        shifted = tenor_years(texts[0]) > 0 and (last > 1 or len(texts[0]) < 12)
    else:  # whole numbers at the end may be the decimals of a rate split at its comma
        shifted = last > 1 and bool(np.nansum(body.numbers(last) % 1))
    return ["", *texts[:-1]] if shifted else texts


def _spread(texts: list[str], lowest: list[str]) -> list[str]:
    """A name stands for its whole group: a run of the lowest header, or the cells to its right."""
    runs: list[dict[str, int]] = []
    counts = Counter(lowest)
    for column, name in enumerate(lowest):
        if name and counts[name] > 1:
            if not runs or name in runs[-1]:
                runs.append({})
            runs[-1][name] = column
    names = [[texts[column] for column in run.values() if texts[column]] for run in runs]
    spread = texts[:2]
    for text in texts[2:]:
        spread.append(text or spread[-1])
    if all(len(found) == 1 for found in names):
        for run, (name,) in zip(runs, names, strict=True):
            for column in run.values():
                spread[column] = name
    return spread

"""Finds one day's curve in a grid, and tells it from a history."""

import re
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.data import vocabulary
from engine.data.arrays import Indices
from engine.data.cells.forms import BLANK, DATE, TEXT
from engine.data.cells.grid import Grid
from engine.data.day.maturities import BARE, DATES, LABELS, NAMED, Maturities, candidates
from engine.data.options import Options
from engine.data.panel import RatePanel
from engine.data.tables.axes import date_axes
from engine.data.tenors import tenor_years
from engine.data.words import any_word, fold
from engine.errors import InputError

MOST_ROWS = 20_000
_MOST_CELLS, _HEADER_ROWS = 200_000, 30
_FEW = 12  # steps, from which no history can be estimated
_MOST_DATES = 240  # spares a history the search
_MATURITY_DATE = any_word(r"maturit\w+ expir\w* pillars? payment fallig\w* echeance")
_OPTIONS = any_word(r"vols? volatilit\w+ strikes? stk atm")
_CURVE = any_word(r"curves? term.structures? zinsstruktur\w* courbes? spot zeros? ufr llp")


class OneCurveError(InputError):
    """The file holds one day's curve where a history was wanted. `read_curve` reads it."""

    def __init__(
        self,
        message: str = "This is one day's curve, with a rate for each maturity, and not a history "
        "of rates. Open it on the Market page, or read it with read_curve. To read it as a history "
        "all the same, set the layout.",
        argument: str | None = None,
        choices: tuple[str, ...] = (),
    ) -> None:
        super().__init__(message, argument, choices)


@dataclass(frozen=True)
class CurveTable:
    """A grid in which the maturities run down. `others` give the same rows' times another way."""

    grid: Grid
    maturities: Maturities
    others: tuple[Maturities, ...]
    values: Indices

    @property
    def above(self) -> Grid:
        first = int(self.maturities.rows[0])
        return self.grid.take(slice(max(first - _HEADER_ROWS, 0), first))

    def over(self, column: int) -> list[str]:
        """The words and dates above a column, from the nearest."""
        above = self.above
        rows = np.flatnonzero(above.kinds[:, column] >= DATE)[::-1]
        return [above.text(row, column) for row in rows]

    @property
    def names(self) -> list[str]:
        return [text for column in self.values[:40] for text in self.over(column)[:1]]

    @property
    def says_options(self) -> bool:
        return any(_OPTIONS.search(fold(name)) for name in self.names)

    @property
    def holds_options(self) -> bool:
        """Whether tenors run both ways, or the headings speak of volatilities."""
        tenors = {name for name in self.names if name[0].isdigit() and tenor_years(name) > 0}
        return len(tenors) > 1 or self.says_options


def find_curve(grid: Grid) -> CurveTable | None:
    """The plainest run of maturities with numbers beside it, unless the grid is a history."""
    if grid.kinds.size > _MOST_CELLS:
        return None
    tables = [t for g in (grid, grid.turn()) if len(g.rows) <= MOST_ROWS and (t := _table(g))]
    if not tables:
        return None
    table = min(tables, key=lambda table: _rank(table.maturities))
    return None if _is_history(table) else table


def is_plainly_a_curve(grid: Grid, options: Options) -> bool:
    """Whether `read_rates` would take maturities for times. One dated day is a sound panel."""
    if options.layout or len(grid.rows) > 2_000:
        return False
    if np.count_nonzero(grid.kinds == DATE) > _MOST_DATES or not (table := find_curve(grid)):
        return False
    found, above = table.maturities, table.above
    dated = any(other.kind == DATES and not other.years.any() for other in table.others)
    if dated or table.holds_options or (above.kinds[:, table.values] == DATE).any():
        return False
    if found.kind == DATES:
        return found.widen
    if found.kind == LABELS:
        named = (above.kinds[:, table.values] == TEXT).any(axis=0).all()
        few = len(table.values) == 1 or (not table.grid.turned and len(table.values) < 4)
        return len(found.rows) > 1 and bool(few or (named and options.dt is None))
    heading = fold(found.heading)
    if vocabulary.TENOR.search(heading) and not vocabulary.TIME.search(heading):
        return np.unique(found.years).size > 1
    if options.dt is not None or (table.grid.turned and len(table.values) > 1):
        return False
    texts = above.cells.texts(above.codes[above.kinds == TEXT][:100])
    says_so = any(_CURVE.search(fold(text)) for text in texts) and found.years.min() > 0
    in_years = "year" in heading and found.years.min() == 1
    return found.widen or in_years or (says_so and found.kind == BARE)


def require_steps_of_time(grid: Grid) -> None:
    """Refuses a table without dates whose rows a time step would wrongly turn into days."""
    table = find_curve(grid)
    if not table or np.unique(table.maturities.years).size < 2:
        return
    kind = table.maturities.kind
    if (kind == LABELS and table.holds_options) or (kind == NAMED and table.says_options):
        raise InputError(
            "No dates were found, and by their headings these are option quotes. Open them on "
            "the Market page, or read them with read_volatilities. To read them as a history of "
            "rates all the same, set the layout."
        )
    # Turned, the header of an undated panel is a run of maturities too.
    if table.holds_options or (table.grid.turned and len(table.values) > 1):
        return
    labelled = kind == LABELS and len(table.values) <= _FEW
    if labelled or (kind == BARE and _has_a_curves_shape(table)):
        raise OneCurveError


def _has_a_curves_shape(table: CurveTable) -> bool:
    """Whether bare numbers are too few for a history, or the rates beside them too smooth."""
    found = table.maturities
    order = found.years.argsort()
    years, rates = found.years[order], table.grid.numbers(table.values[0])[found.rows][order]
    gaps = np.diff(years)
    if years[-1] > 150 or not gaps.all():
        return False
    unnamed = (table.above.kinds[:, table.values] == BLANK).all()
    if years[0] > 0 and len(years) <= _FEW and unnamed:
        return True
    # Times with a gap or two return to their usual step, and maturities do not.
    if len(years) < 40 and gaps[-1] > 1.5 * gaps[0] and np.all(gaps[1:] > 0.6 * gaps[:-1]):
        return True
    # A random walk's range is about the norm of its second differences, whatever its length.
    # A curve may bend sharply at its first point.
    rates = rates[np.isfinite(rates)]
    return len(rates) > 6 and bool(np.ptp(rates) >= 2.5 * np.linalg.norm(np.diff(rates[1:], 2)))


def require_history(panel: RatePanel) -> None:
    """Raises `OneCurveError` for a panel of one date with several tenors."""
    if len(panel.rates) == 1 and np.isfinite(panel.tenors).sum() > 1:
        raise OneCurveError


def _rank(found: Maturities) -> tuple[int, int]:
    return found.kind, -np.unique(found.years).size


def _table(grid: Grid) -> CurveTable | None:
    found = sorted(candidates(grid), key=_rank)
    if not (varied := [one for one in found if one.kind != DATES or one.years.any()]):
        return None
    # Of two bare columns before the rates, the first numbers the rows.
    bare = [one for one in varied if one.kind == BARE]
    if len(bare) > 1 and np.count_nonzero(grid.is_number[bare[0].rows[0]]) > 2:
        varied = [
            one for one in varied if one.kind != BARE or one.columns > min(b.columns for b in bare)
        ]
    best = min(varied, key=lambda one: (one.kind == DATES and not _named_dates(one), *_rank(one)))
    if best.kind == BARE and any(one.kind == DATES for one in varied):
        best = next(one for one in varied if one.kind == DATES)
    others = [o for o in found if o is not best and 2 * np.isin(best.rows, o.rows).mean() > 1]
    # A bare column is the rates, however round, unless it numbers the rows or is the maturities.
    others = [o for o in others if o.kind != BARE or _counts_rows(o, best) or _agree(best, o)]
    counts = grid.is_number[best.rows].sum(axis=0)
    counts[[column for one in (best, *others) for column in one.columns]] = 0
    values = np.flatnonzero(4 * counts > counts.max())
    return CurveTable(grid, best, tuple(others), values) if values.size else None


def _counts_rows(found: Maturities, best: Maturities) -> bool:
    return found.columns < best.columns and bool(
        np.allclose(np.diff(found.years), found.guessed_unit or 1)
    )


def _named_dates(found: Maturities) -> bool:
    return bool(_MATURITY_DATE.search(fold(found.heading)))


def on_rows(found: Maturities, rows: Indices) -> Array:
    """Its years on those rows, NaN where it has none."""
    at = np.minimum(np.searchsorted(found.rows, rows), len(found.rows) - 1)
    return np.where(found.rows[at] == rows, found.years[at], np.nan)


def _agree(one: Maturities, other: Maturities) -> bool:
    """Whether they differ by no more than their start, holidays and day counts."""
    gaps = on_rows(other, one.rows) - one.years
    gaps -= np.nanmin(other.years) - one.years.min()
    return bool(np.mean(np.abs(gaps) < 0.02 + 0.03 * one.years) > 0.7)


def _is_history(table: CurveTable) -> bool:
    found = table.maturities
    if found.kind == DATES:
        words = fold(" ".join(text for column in table.values[:9] for text in table.over(column)))
        if sum(tenor_years(" ".join(table.over(column))) > 0 for column in table.values[:9]) > 1:
            return not _named_dates(found)
        prices = vocabulary.DISCOUNT_FACTOR.search(words) and not tenor_years(words) > 0
        return not (found.widen or _named_dates(found) or prices)
    if re.fullmatch(r"t|times?|steps?", fold(found.heading)) and found.years[0] == 0:
        return not found.widen
    repeats = 2 * np.unique(found.years).size <= found.years.size
    if dates := [other for other in table.others if other.kind == DATES and other.years.any()]:
        return repeats or not any(_agree(found, other) for other in dates)
    if repeats:  # a long table may date each block
        columns = (table.grid.take(found.rows).labels(a.column)[1] for a in date_axes(table.grid))
        if any(sum(map(bool, days)) > 1 for days in columns):
            return True
    if len(table.values) == 1 or not len(table.above.rows):
        return False
    above = table.above  # of a history, each column of numbers is under a date of its own
    heads = zip(above.codes[:, table.values], above.kinds[:, table.values], strict=True)
    if any(len(set(above.cells.texts(codes[kinds == DATE]))) > 1 for codes, kinds in heads):
        return True
    numbered = (axis for axis in date_axes(table.grid.turn()) if not axis.written)
    return found.kind == LABELS and any(axis.column < found.rows[0] for axis in numbered)

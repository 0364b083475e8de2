"""The numbers that a fit works on, taken from a panel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.arrays import Array
from engine.calibration.inputs.times import read_clock
from engine.curves.svensson_fit import fit_svensson
from engine.data.numeric import as_numbers
from engine.data.panel import RatePanel
from engine.data.rates.cues import averages_notes
from engine.data.tenors import tenor_years
from engine.data.words import counted, quoted
from engine.errors import InputError

SVENSSON = "svensson"
SVENSSON_SHORT_END = 1 / 360
WEEK, MONTH = 7 / 365, 1 / 12
FEWEST_DATES = 4
# A short column covers a window if it has this share of the fullest one's quotes.
COVERING = 0.9

Rows = NDArray[np.intp] | NDArray[np.bool_] | slice


@dataclass(frozen=True, eq=False)
class Sample:
    """`observed` is dates × market rates that are factors; `market` is dates × tenors.

    `clock` counts steps of `dt` years. With `on_prices`, errors are of prices and not yields.
    `short_quotes` is the short column, whether or not it is observed as a factor. `read_tau` is the
    maturity at which that factor is quoted: 0 for the short rate itself.
    """

    index: "pd.Index[int]"
    clock: Array
    dt: float
    short: str
    short_tau: float
    short_quotes: Array
    observed: Array
    labels: tuple[str, ...]
    tau: Array
    market: Array
    weights: Array
    on_prices: bool = False
    read_tau: float = 0.0

    def __len__(self) -> int:
        return len(self.clock)

    def __getstate__(self) -> dict[str, object]:
        """Without what is cached, which is as large as the data and quick to make again."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def years(self) -> float:
        return float(self.clock[-1] - self.clock[0]) * self.dt

    @property
    def short_label(self) -> str:
        return "one-day Svensson" if self.short == SVENSSON else self.short

    @property
    def short_name(self) -> str:
        """A tenor reads as an adjective. Any other column's heading is quoted as a name."""
        if self.short == SVENSSON or tenor_years(self.short) > 0:
            return f"the {self.short_label} rate"
        if self.short.lower() in ("rate", "short", "short rate"):
            return "the short rate"
        return f"the series {quoted(self.short)}"

    @cached_property
    def steps(self) -> tuple[Array, NDArray[np.intp]]:
        """The distinct step lengths in years, and which of them each step has."""
        gaps = np.diff(self.clock)
        if gaps.min() == gaps.max():
            return gaps[:1] * self.dt, np.zeros(len(gaps), dtype=np.intp)
        lengths, which = np.unique(gaps.round(9), return_inverse=True)
        return lengths * self.dt, which

    @cached_property
    def frame(self) -> pd.DataFrame:
        """`market` with its labels, in the same memory."""
        return pd.DataFrame(self.market, self.index, list(self.labels), copy=False)

    @cached_property
    def seen(self) -> Array:
        """1 where there is a quote, else 0."""
        return np.asarray(self.market == self.market, dtype=float)

    @cached_property
    def cells(self) -> int:
        return self.market.size - int(np.count_nonzero(np.isnan(self.market)))

    @cached_property
    def quotes(self) -> Array:
        """The market's yields, with 0 where missing."""
        complete = self.cells == self.market.size
        return self.market if complete else np.where(self.seen, self.market, 0.0)

    @cached_property
    def typical_rate(self) -> float:
        rates = self.observed[:, 0] if self.observed.size else self.market
        return max(float(np.nanmean(np.abs(rates))), 1e-4)

    @cached_property
    def typical_volatility(self) -> float:
        rates = self.observed[:, :1] if self.observed.size else self.market
        squares = np.diff(rates, axis=0) ** 2 / (np.diff(self.clock) * self.dt)[:, None]
        squares = squares[~np.isnan(squares)]
        return max(float(np.sqrt(squares.sum() / max(squares.size, 1))), 1e-6)

    @cached_property
    def patterns(self) -> tuple[Array, NDArray[np.intp]]:
        """The distinct rows of `seen`, and which of them each date has."""
        patterns, which = np.unique(self.seen, axis=0, return_inverse=True)
        return patterns, which.ravel()

    def take(self, rows: Rows) -> "Sample":
        return replace(
            self,
            index=self.index[rows],
            clock=self.clock[rows],
            short_quotes=self.short_quotes[rows],
            observed=self.observed[rows],
            market=self.market[rows],
        )

    def with_rates(self, observed: Array) -> "Sample":
        return replace(self, observed=observed, read_tau=0.0)

    def thinned(self, most: int) -> "Sample":
        """At most `most` evenly spaced dates, the last among them."""
        every = -(-len(self) // most)
        return self if every == 1 else self.take(slice((len(self) - 1) % every, None, every))


@dataclass(frozen=True)
class Columns:
    """Which of a panel's columns serve as the short rate and as the curve."""

    short: str
    tenors: tuple[str, ...]


def has_quotes(panel: RatePanel) -> NDArray[np.bool_]:
    """Which columns hold any rate. The last row settles most, so a long panel costs no more."""
    values = panel.rates.to_numpy(dtype=float)
    empty = np.isnan(values[-1:]).all(axis=0)
    empty[empty] = np.isnan(values[:, empty]).all(axis=0)
    return np.asarray(~empty)


def choose_columns(
    panel: RatePanel, short: str | None = None, tenors: Sequence[str] | None = None
) -> Columns:
    """Unless told: 1W or else the shortest tenor, and the others of a month and longer."""
    columns = zip(panel.rates.columns, panel.tenors.tolist(), has_quotes(panel), strict=True)
    years = {str(label): tau for label, tau, filled in columns if filled}
    if not years:
        raise InputError("There are no rates in these dates. Choose another window.", "panel")
    if short is None:
        by_length = sorted(years, key=lambda label: (math.isnan(years[label]), years[label]))
        short = next((c for c in by_length if abs(years[c] - WEEK) < 1e-9), by_length[0])
    elif short != SVENSSON:
        short = _column(panel, short, "short", years)
    if tenors is None:
        return Columns(short, tuple(c for c in years if c != short and years[c] > MONTH - 1e-9))
    asked = tenors if np.iterable(tenors) and not isinstance(tenors, str) else [str(tenors)]
    chosen = {_column(panel, tenor, "tenors", years) for tenor in asked}
    if unknown := sorted(label for label in chosen if not years[label] > 0):
        raise InputError(
            f"The maturity of column {unknown[0]!r} is not known, so no curve can be fitted to "
            "it. Name its tenor, or leave it out.",
            "tenors",
        )
    return Columns(short, tuple(label for label in years if label in chosen))


def covering_short(panel: RatePanel) -> str:
    """The usual short column, or else the shortest of up to a year that covers the window."""
    usual, quoted = choose_columns(panel).short, ~np.isnan(panel.rates.to_numpy(dtype=float))
    if quoted.all():
        return usual
    counts, recent = quoted.sum(axis=0), quoted[-1 - len(quoted) // 50 :].any(axis=0)
    labels, short_end = [str(label) for label in panel.rates.columns], panel.tenors <= 1
    covers = short_end & recent & (counts >= COVERING * counts[short_end].max(initial=0))
    if covers[labels.index(usual)] or not covers.any():
        return usual
    return labels[int(np.where(covers, panel.tenors, np.inf).argmin())]


def _column(panel: RatePanel, tenor: str, argument: str, filled: dict[str, float]) -> str:
    try:
        label = panel.column(tenor)
    except InputError as error:
        raise InputError(str(error), argument, error.choices) from None
    if label not in filled:
        raise InputError(
            f"There is no {label} quote in these dates. Choose another tenor or window.",
            argument,
            list(filled),
        )
    return label


def take_sample(
    panel: RatePanel, columns: Columns, dt: float | None, weights: str, needs_short: bool
) -> tuple[Sample, list[str]]:
    """Every row of the panel, and notes on how its short rate was had."""
    require_dates(len(panel.rates))
    clock, step, note = read_clock(panel.rates.index, panel.dt if dt is None else dt)
    averaged = panel.reading.averaged_columns if panel.reading else ()
    used = [label for label in averaged if label in (columns.short, *columns.tenors)]
    notes = [*filter(None, [note]), *averages_notes(used)]
    values = as_numbers(panel.rates, "panel")
    sizes = np.abs(values[~np.isnan(values)])
    # The reader has already settled a file's unit.
    if panel.reading is None and sizes.size and (usual := np.median(sizes)) > 1:
        raise InputError(
            f"A typical rate here is {usual:.3g}, which means {usual:,.0%} a year. Give rates as "
            "decimals: if these are percentages, divide them by 100.",
            "panel",
        )
    place = {str(label): i for i, label in enumerate(panel.rates.columns)}
    fitted = [place[label] for label in columns.tenors]
    if columns.short == SVENSSON:
        curves = fit_svensson(panel)
        short, short_tau = curves.yields([SVENSSON_SHORT_END]), SVENSSON_SHORT_END
        notes += ["The short rate is each date's Svensson curve, read at one day.", *curves.notes]
    else:
        short, short_tau = values[:, [place[columns.short]]], panel.tenors[place[columns.short]]
    tau = np.asarray(panel.tenors, dtype=float)[fitted]
    sample = Sample(
        index=panel.rates.index,
        clock=clock,
        dt=step,
        short=columns.short,
        short_tau=float(short_tau),
        short_quotes=short[:, 0],
        observed=short[:, : int(needs_short)],
        labels=columns.tenors,
        tau=tau,
        market=values[:, fitted],
        weights=tau**2 if weights == "tau2" else np.ones_like(tau),
    )
    return sample, notes


def require_dates(count: int, fewest: int = FEWEST_DATES) -> None:
    if count < fewest:
        raise InputError(
            f"There are too few dates: {counted(count, 'usable date')}, where the parameters of "
            f"this fit need at least {fewest}. Choose a longer window or a longer file.",
            "panel",
        )


def on_common_dates(panel: RatePanel, euro: RatePanel) -> tuple[RatePanel, RatePanel]:
    ours, theirs = panel.rates.index, euro.rates.index
    if ours.equals(theirs):
        return panel, euro
    alike = type(ours) is type(theirs) or ours.dtype == theirs.dtype
    common = ours.intersection(theirs) if alike else ours[:0]
    if common.empty:
        raise InputError(
            f"The domestic data ({span(ours)}) and the euro data ({span(theirs)}) have no dates "
            "in common. Choose files or a window that overlap.",
            "euro",
        )
    panel, euro = (replace(each, rates=each.rates.loc[common]) for each in (panel, euro))
    return panel, euro


def span(index: "pd.Index[int]") -> str:
    if index.empty:
        return "no dates"
    return f"{row_name(index, 0)} to {row_name(index, -1)}"


def row_name(index: "pd.Index[int]", row: int) -> str:
    return str(index[row])[:10] if isinstance(index, pd.DatetimeIndex) else f"row {index[row]}"

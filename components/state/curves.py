"""Today's market curve: the last date of the Workbench's data, or a curve of its own."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from components.background.jobs import job
from components.server.capacity import FILES
from components.state.fields import Choice, Number, State, under_keys
from components.state.keys import CURVE_KEYS, DATA_KEYS
from components.state.selection import MODEL, sources, windowed
from components.state.sources import CURVE, DOMESTIC, NO_DATA, Source, curve_source
from components.ui.formats import basis_points, maturity, percent
from engine import InputError, fit_svensson, read_curve, smith_wilson, zero_curve
from engine.calibration.inputs.sample import row_name
from engine.curves.base import LONGEST_TENOR, QuotedCurve, YieldCurve
from engine.curves.smith_wilson import SmithWilsonCurve
from engine.curves.svensson import SvenssonCurve
from engine.data import RatePanel
from engine.data.rates.conventions import COUPONS
from engine.data.rates.conversion import AS_QUOTED
from engine.data.remedies import reason_of
from engine.data.words import counted, listed, quoted
from engine.progress import Progress

EXACT, SVENSSON, SMITH_WILSON = "exact", "svensson", "smith-wilson"
KIND = Choice(
    "curve_kind",
    "Kind of curve",
    {
        EXACT: "Through every quote",
        SVENSSON: "Smoothed (Svensson)",
        SMITH_WILSON: "Extrapolated (Smith–Wilson)",
    },
)
UFR = Number("curve_ufr", "Ultimate forward rate", 3.3, -5, 20, "%")
LAST_LIQUID = Number("curve_llp", "Last liquid point", LONGEST_TENOR, 0, LONGEST_TENOR, "years")
# The model decides which example stands in for absent data.
CURVE_INPUTS = (*CURVE_KEYS, *DATA_KEYS, MODEL.key)


class UnreadCurveError(InputError):
    """The curve's own file has a fault, or leaves a doubt, that the Market page can settle."""


@dataclass(frozen=True)
class MarketCurve:
    """`curve` is of the chosen kind, and `quoted` passes through all the quotes.

    `day` is the date taken from a history, and empty for a file that holds one curve.
    """

    curve: YieldCurve
    quoted: QuotedCurve
    source: Source
    day: str

    @property
    def is_separate(self) -> bool:
        return self.source.slot == CURVE

    @property
    def reach(self) -> float:
        """The longest tenor that the curve follows."""
        return self.curve.tenors[-1]

    @property
    def doubts(self) -> list[str]:
        """The notes, less those on how a separate file was read, which the Market page lists."""
        read = self.quoted.notes
        own = [note for note in self.curve.notes if note not in read]
        return own if self.is_separate else [*read, *own]

    def origin(self) -> str:
        title = self.source.title()
        title = title if self.source.is_example else quoted(title, 80)
        return f"{title}, as of {self.day}" if self.day else title

    def description(self) -> str:
        """Completes “The curve …”."""
        curve = self.curve
        quotes = f"{counted(len(curve.tenors), 'quote')} up to {maturity(self.reach)}"
        if isinstance(curve, SvenssonCurve):
            miss = basis_points(round(curve.rmse, 8), 2)
            return f"is Svensson's, within {miss} (RMSE) of {quotes}"
        if isinstance(curve, SmithWilsonCurve):
            return (
                f"passes through {quotes}, then tends to an ultimate forward rate of "
                f"{percent(curve.ufr)} by Smith–Wilson (α = {curve.alpha:.4f})"
            )
        return f"passes through {quotes}, then keeps its last forward rate"


def todays_curve(state: State) -> MarketCurve:
    """The curve that “Match the market curve” reprices, on every page."""
    return _made(state)


def read_quotes(source: Source) -> QuotedCurve:
    """Raises the reader's InputError, whose `argument` is the keyword that settles it."""
    source.names()  # a removed upload must not live on in a cache
    return _reading({CURVE: source.id} | {f"{CURVE}.{k}": v for k, v in source.choices.items()})


def curve_on(source: Source, panel: RatePanel, day: object, state: State) -> YieldCurve:
    """As today's, for another date of the Workbench's data."""
    return _of_kind(_quotes_on(source, panel, day), state)


def _last_quotes(source: Source, panel: RatePanel) -> tuple[QuotedCurve, str]:
    rates = panel.rates.loc[:, np.isfinite(panel.tenors)].dropna(how="all")
    if rates.empty:
        raise InputError(
            "There is no market curve to match: no quote of these data has a known tenor. "
            "Paste or upload a curve on the Market page.",
            "shifted",
        )
    quotes = _quotes_on(source, panel, rates.index[-1])
    if (gaps := rates.tail(2).notna().any() & rates.iloc[-1].isna()).any():
        note = (
            f"The last date has no quote for {listed(rates.columns[gaps])}, unlike the one "
            "before. End the window earlier for a fuller curve."
        )
        quotes = replace(quotes, notes=(note, *quotes.notes))
    return quotes, row_name(rates.index, len(rates) - 1)


def _quotes_on(source: Source, panel: RatePanel, day: object) -> QuotedCurve:
    reading, convention = panel.reading, AS_QUOTED
    if reading and reading.convention in COUPONS:
        # The panel's zero yields reprice its par bonds only under the panel's own interpolation.
        convention = str(reading.convention)
        panel = replace(source, choices={**source.choices, "convention": AS_QUOTED}).panel()
    row = pd.Series(panel.rates.to_numpy()[panel.rates.index.get_loc(day)], panel.tenors)
    quotes = row.dropna().groupby(level=0).mean()  # two series may share a tenor
    with under_keys(tau="shifted", yields="shifted"):
        curve = zero_curve(quotes.index, quotes, convention=convention)
    return replace(curve, reading=reading)


def _of_kind(quotes: QuotedCurve, state: State) -> YieldCurve:
    kind, tenors = KIND.read(state), np.array(quotes.tenors)
    if kind == EXACT:
        return quotes
    if kind == SVENSSON:
        return fit_svensson(tenors, pd.Series(quotes.yields(tenors)))
    ufr, liquid = UFR.read(state) / 100, tenors <= LAST_LIQUID.read(state) + 1e-9
    if not liquid.any():
        raise InputError(
            f"The last liquid point is before the first quote, at {maturity(tenors[0])}. Raise it.",
            LAST_LIQUID.key,
        )
    with under_keys(ufr=UFR.key, alpha=UFR.key, tau=KIND.key, yields=KIND.key):
        values = np.array(quotes.quotes)[liquid]
        return smith_wilson(tenors[liquid], values, ufr, convention=quotes.convention)


@job("curve-reading", "Reading the curve", (CURVE,))
def _reading(state: State, _: Progress) -> QuotedCurve:
    source = curve_source(state)
    assert source
    with FILES.place():
        return read_curve(source.files(), **source.keywords())


@job("curve", "Building the curve", CURVE_INPUTS)
def _made(state: State, _: Progress) -> MarketCurve:
    if source := curve_source(state):
        title = source.title()
        try:
            quotes = read_quotes(source)
        except InputError as error:
            raise UnreadCurveError(
                f"The curve {quoted(title, 80)} cannot be read. {reason_of(error)} "
                "The Market page can settle this."
            ) from None
        day = (quotes.reading and quotes.reading.date) or ""
    elif state.get(DOMESTIC) == NO_DATA:
        raise InputError(
            "There is no market curve, as the Workbench has no data. Paste or upload a curve on "
            "the Market page.",
            "shifted",
        )
    else:
        source = sources(state)[0]
        quotes, day = _last_quotes(source, windowed(source, state))
    return MarketCurve(_of_kind(quotes, state), quotes, source, day)

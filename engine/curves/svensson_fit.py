"""Fit Svensson curves to one set of yields or to every date of a panel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from engine.arrays import Array, as_years
from engine.checks import not_allowed
from engine.curves.svensson import SvenssonCurve, svensson_yields
from engine.curves.svensson_descent import Curves
from engine.curves.svensson_search import (
    LARGE_BETA,
    NELSON_SIEGEL_QUOTES,
    SVENSSON_QUOTES,
    held,
    search,
    shared_decays,
)
from engine.curves.svensson_steadying import MARGIN_BP, steady, sums_by_tenor
from engine.data.numeric import as_numbers
from engine.data.panel import RatePanel
from engine.errors import InputError

_LONGEST_DECAY = 0.6  # times the longest tenor: a hump peaks at 1.8 decay times
_BATCH_CURVES, _BATCH_QUOTES = 350, 12_000  # the most fitted at once, which bounds the memory

SHARED = "shared"
Decays = float | Sequence[float] | str | None

_UNFITTED = "There are too few quotes to fit a curve, so its values are NaN."
_FLAT = "With one tenor the curve is flat at that quote."
_THROUGH = (
    "With two or three tenors the curve is a Nelson–Siegel with a fixed decay time that passes "
    "through the quotes; its shape elsewhere is an assumption."
)
_NELSON_SIEGEL = "With fewer than six tenors the curve is Nelson–Siegel, which has one hump."
_AT_EDGE = (
    "A decay time is at the edge of what the tenors can identify and was held there, "
    "which costs a little fit and steadies the curve beyond them."
)
_STEADIED = (
    "The best fit swung away from the quotes between or before them, so the curve was held near "
    "them there, which costs a little fit."
)
_OFFSETTING = "The betas are large and offset each other, so they mean little one by one."
_LONG_END = "Beyond the longest tenor the curve moves far from the quotes; do not rely on it there."
_SHORT_END = (
    "Below the shortest tenor the curve moves far from the quotes; do not rely on it there."
)


@dataclass(frozen=True, eq=False)
class SvenssonCurves(Sequence[SvenssonCurve]):
    """One curve a date, in the order given. A date with too few quotes is NaN throughout."""

    parameters: Array  # dates x (β₀, β₁, β₂, β₃, τ₁, τ₂)
    rmse: Array
    remarks: dict[str, Array]  # each note, with 1 on the dates to which it applies
    tau: Array
    seen: NDArray[np.bool_]  # dates x tau

    def __len__(self) -> int:
        return len(self.rmse)

    @overload
    def __getitem__(self, row: int) -> SvenssonCurve: ...
    @overload
    def __getitem__(self, row: slice) -> "SvenssonCurves": ...
    def __getitem__(self, row: int | slice) -> "SvenssonCurve | SvenssonCurves":
        if isinstance(row, slice):
            remarks = {note: dates[row] for note, dates in self.remarks.items()}
            return SvenssonCurves(
                self.parameters[row], self.rmse[row], remarks, self.tau, self.seen[row]
            )
        notes = tuple(note for note, dates in self.remarks.items() if dates[row])
        curve = SvenssonCurve(*self.parameters[row].tolist())
        tenors = tuple(np.unique(self.tau[self.seen[row]]).tolist())
        return replace(curve, rmse=float(self.rmse[row]), notes=notes, tenors=tenors)

    @property
    def notes(self) -> tuple[str, ...]:
        """Each of the curves' notes once, with the number of dates that have it."""
        return tuple(
            f"On {int(dates.sum()):,} of {len(self):,} dates: {note}"
            for note, dates in self.remarks.items()
            if dates.any()
        )

    def yields(self, tau: ArrayLike) -> Array:
        """Yields as dates x `tau`, or one a date for a single `tau`."""
        return svensson_yields(self.parameters, as_years(tau))


@overload
def fit_svensson(tau: RatePanel, *, decays: Decays = None) -> SvenssonCurves: ...
@overload
def fit_svensson(
    tau: ArrayLike, yields: pd.DataFrame, *, decays: Decays = None
) -> SvenssonCurves: ...
@overload
def fit_svensson(
    tau: ArrayLike, yields: "pd.Series[float] | list[float]", *, decays: Decays = None
) -> SvenssonCurve: ...
@overload
def fit_svensson(
    tau: ArrayLike, yields: ArrayLike, *, decays: Decays = None
) -> SvenssonCurve | SvenssonCurves: ...
def fit_svensson(
    tau: ArrayLike | RatePanel,
    yields: ArrayLike | pd.DataFrame | None = None,
    *,
    decays: Decays = None,
) -> SvenssonCurve | SvenssonCurves:
    """The least-squares Svensson curve through a day's yields, or one curve for each date.

    The optimum is global over decay times from the shortest tenor to 0.6 of the longest, or up
    to four times beyond where that cuts the RMSE tenfold. Betas over three times the largest
    quote are shrunk as far as 1% more RMSE allows. A curve that swings 20 bp beyond its quotes,
    between or before them, is drawn back. Under six quotes give Nelson–Siegel. A date with under
    four is NaN, unless no date has more quotes.

    Parameters
    ----------
    tau : array of float, or RatePanel
        The maturities in years; or a panel, which needs no `yields`.
    yields : array of float, optional
        One yield a maturity, or dates × maturities, with NaN where missing. The curve keeps their
        unit. For discounting or `Shifted` they must be continuously compounded decimals.
    decays : float, pair of float, or "shared", optional
        Holds τ₁ and τ₂ at these years, or with one number τ₁ of a Nelson–Siegel curve. "shared"
        finds the pair that suits all dates. The betas are then plain least squares.

    Returns
    -------
    SvenssonCurve
        With `yields(tau)`, `forwards(tau)` and `discount(tau)`, the parameters `beta0` to `beta3`,
        `tau1` and `tau2`, the `rmse`, and `notes` on where not to rely on it.
    SvenssonCurves
        For several dates: a sequence of such curves, whose `yields(tau)` is dates × maturities.

    Examples
    --------
    >>> import engine
    >>> tau = [0.25, 0.5, 1, 2, 5, 10, 30]
    >>> curve = engine.fit_svensson(tau, [0.020, 0.021, 0.022, 0.024, 0.028, 0.031, 0.030])
    >>> round(curve.yields(3), 3)
    0.026
    >>> len(engine.fit_svensson(engine.load_example().between("1990", "1990")))
    12
    """
    remarks: list[str] = []
    if isinstance(tau, RatePanel) and yields is None:
        known = np.isfinite(tau.tenors)
        if not known.any():
            raise InputError("No column has a known tenor. Name the columns' tenors.", "tenors")
        if not known.all():
            remarks.append("Columns without a known tenor were left out.")
        yields = tau.rates.loc[:, known]
        tau = tau.tenors[known]
    if isinstance(tau, RatePanel) or yields is None:
        raise InputError("Give either a panel alone, or tau and yields.", "yields")
    years = as_years(tau)
    quotes = _as_quotes(yields, years)
    curves = _fit(years, np.atleast_2d(quotes), decays)
    curves.remarks.update({note: np.ones(len(curves)) for note in remarks})
    return curves[0] if quotes.ndim == 1 else curves


def _as_quotes(yields: ArrayLike | pd.DataFrame, tau: Array) -> Array:
    quotes = as_numbers(yields, "yields")
    if tau.ndim != 1 or quotes.ndim not in (1, 2) or quotes.shape[-1] != tau.size:
        raise InputError(
            f"yields has shape {quotes.shape} and tau has shape {tau.shape}. Give a list of "
            "tenors and one yield a tenor, in one row a date.",
            "yields",
        )
    if np.isnan(quotes).all():
        raise InputError("There is no yield to fit a curve to. Give at least one.", "yields")
    return quotes


def _as_decays(decays: Decays) -> Array:
    try:
        years = np.atleast_1d(as_years(decays if decays is not None else ()))
    except InputError:
        years = np.empty(0)
    if years.shape not in ((1,), (2,)) or years.min() <= 0 or len(set(years)) < len(years):
        raise not_allowed("decays", decays, f"one or two different times above 0, or {SHARED!r}")
    return years


def _fit(tau: Array, quotes: Array, decays: Decays) -> SvenssonCurves:
    seen = ~np.isnan(quotes)
    counts = np.count_nonzero(sums_by_tenor(tau, seen), axis=1)  # a repeated tenor counts once
    enough = counts >= min(NELSON_SIEGEL_QUOTES, counts.max())
    rows = np.flatnonzero(enough)
    size = np.abs(np.nan_to_num(quotes)).max(axis=1, keepdims=True)
    size[size == 0] = 1
    curves = _problems(tau, quotes / size, counts)
    log_decays = None
    if isinstance(decays, str) and decays == SHARED:
        log_decays = shared_decays(curves.take(rows), size[rows, 0])
    elif decays is not None:
        given = _as_decays(decays)
        log_decays = np.log(given[[0, -1]])
        curves.terms[3] = (counts >= NELSON_SIEGEL_QUOTES) & (len(given) == 2)
    # The unit is not stated, but rates as decimals are below 0.5 and in percent below 100.
    largest = np.nanmax(np.abs(quotes))
    margin = MARGIN_BP * (1e-4 if largest < 0.5 else 1e-2 if largest < 100 else 1) / size[:, 0]

    parameters, rmse = np.full((len(quotes), 6), np.nan), np.full(len(quotes), np.nan)
    at_edge, steadied = np.zeros((2, len(quotes)), dtype=bool)
    most = min(_BATCH_CURVES, 1 + _BATCH_QUOTES // len(tau))
    for batch in np.array_split(rows, -(-len(rows) // most)):
        part = curves.take(batch)
        if log_decays is None:
            best = search(part)
            steadied[batch] = steady(part, best, margin[batch])
            bound = (best.log_decays == part.low) | (best.log_decays == part.high)
            at_edge[batch] = (bound & part.searched & (np.abs(best.betas[2:]) > 1e-6)).any(axis=0)
        else:
            best = held(part, log_decays)
        parameters[batch] = np.hstack([best.betas.T * size[batch], np.exp(best.log_decays.T)])
        rmse[batch] = size[batch, 0] * np.sqrt(best.squares / seen[batch].sum(axis=1))

    remarks = {
        _UNFITTED: ~enough,
        _FLAT: enough & (counts == 1),
        _THROUGH: enough & (counts > 1) & (counts < NELSON_SIEGEL_QUOTES) & ~steadied,
        _NELSON_SIEGEL: (counts >= NELSON_SIEGEL_QUOTES)
        & (counts < SVENSSON_QUOTES)
        & ~curves.terms[3],
        _AT_EDGE: at_edge,
        _STEADIED: steadied,
        _OFFSETTING: (np.abs(parameters[:, 1:4]) > LARGE_BETA * size).sum(axis=1) > 1,
        _LONG_END: _strays(parameters[:, 0], quotes),
        _SHORT_END: _strays(parameters[:, 0] + parameters[:, 1], quotes),
    }
    return SvenssonCurves(parameters, rmse, remarks, tau, seen)


def _problems(tau: Array, quotes: Array, counts: Array) -> Curves:
    """Each row's betas in use and its range of decay times, from the tenors that it quotes."""
    seen = ~np.isnan(quotes)
    positive = np.where(seen & (tau > 0), tau, np.nan)
    low = np.log(np.nan_to_num(np.fmin.reduce(positive, axis=1), nan=1))
    high = np.log(_LONGEST_DECAY * np.nan_to_num(np.fmax.reduce(positive, axis=1), nan=1))
    low = np.minimum(low, high - 1)  # tenors close together still leave a range to search
    searched = counts >= np.c_[[NELSON_SIEGEL_QUOTES, SVENSSON_QUOTES]]
    fixed = (low + high) / 2
    return Curves(
        tau=tau,
        quotes=np.nan_to_num(quotes),
        seen=1.0 * seen,
        terms=counts >= np.c_[[1, 2, 3, SVENSSON_QUOTES]],
        low=np.where(searched, low, fixed),
        high=np.where(searched, high, fixed),
        ridge=np.zeros(len(quotes)),
    )


def _strays(limit: Array, quotes: Array) -> Array:
    """Whether a limit is outside the quotes by more than their spread and half their size."""
    least, most = np.fmin.reduce(quotes, axis=1), np.fmax.reduce(quotes, axis=1)
    margin = np.maximum(most - least, np.maximum(most, -least) / 2)
    return np.asarray((limit < least - margin) | (limit > most + margin))

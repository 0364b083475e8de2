"""What a price gains or loses when the curve's quotes or the option quotes move.

The strike is held. Differences are central, over a basis point each way. An engine that simulates
takes one short step instead, on the same random numbers.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array
from engine.curves.base import QuotedCurve
from engine.data.volatilities.quotes import period
from engine.models.base import Model
from engine.models.shifted import Curve, Shifted
from engine.options.fit import OptionFit
from engine.options.search import BP
from engine.pricing.engines.base import Sampling, SimulationEngine
from engine.pricing.engines.registry import supporting
from engine.pricing.instruments.base import Instrument
from engine.pricing.sensitivities import PATHS
from engine.pricing.valuation import set_at_the_money
from engine.progress import FractionDone

KEY_TENORS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50])
MOST_BUCKETS = 40
SHORT_STEP = 0.1  # of a basis point


@dataclass(frozen=True)
class Bucket:
    """The part of a risk at one time. `margin` is half the 95% interval, and 0 without paths."""

    label: str
    years: float
    value: float
    margin: float


@dataclass(frozen=True)
class Risk:
    """In the notional's money for a basis point. The `buckets` add up to about `value`."""

    value: float
    margin: float
    buckets: tuple[Bucket, ...]
    method: str


def dv01(
    model: Model,
    instrument: Instrument,
    *,
    buckets: bool = True,
    paths: int = PATHS,
    seed: int = Sampling.seed,
    progress: FractionDone | None = None,
) -> Risk:
    """What it gains as rates fall by a basis point, so positive for a bond; and by key rate."""
    instrument = set_at_the_money(model, instrument)
    shifted = model if isinstance(model, Shifted) else Shifted(model, model)
    curve = shifted.curve
    move: Callable[[Array], Curve]
    if isinstance(curve, QuotedCurve):
        tenors, move, what = np.array(curve.tenors), curve.moved, "The curve's quotes move"
    else:
        tenors, move = KEY_TENORS, lambda by: MovedCurve(curve, by)
        what = f"The {'curve' if shifted is model else 'model'}'s zero yields move"
    keys, weights = _buckets(tenors)
    dates = np.linspace(0, instrument.end, 241)[1:]

    def matters(weight: Array) -> bool:
        change = np.asarray(move(BP * weight).yields(dates)) - np.asarray(curve.yields(dates))
        return bool(np.abs(change).max() > 1e-13)

    return _risk(
        lambda by: replace(shifted, curve=move(-by)),
        instrument,
        np.ones(len(tenors)),
        {key: w for key, w in zip(keys, weights, strict=True) if buckets and matters(w)},
        Sampling(paths, seed),
        progress,
        f"{what} down by 1 bp, with the model's parameters and the strike held.",
    )


def vega(
    fit: OptionFit,
    instrument: Instrument,
    *,
    buckets: bool = True,
    paths: int = PATHS,
    seed: int = Sampling.seed,
    progress: FractionDone | None = None,
) -> Risk:
    """What it gains as normal volatilities rise by a basis point; and by expiry or maturity."""
    keys, weights = _buckets(fit.table.iloc[:, 0].to_numpy())
    return _risk(
        fit.moved,
        set_at_the_money(fit.model, instrument),
        np.ones(len(fit.quotes)),
        dict(zip(keys, weights, strict=True)) if buckets else {},
        Sampling(paths, seed),
        progress,
        "The quotes' normal volatilities move up by 1 bp and the model is calibrated again, with "
        "the curve and the strike held.",
    )


@dataclass(frozen=True, eq=False)
class MovedCurve:
    """Zero yields higher `by` a rate at each of KEY_TENORS, and linearly between them."""

    curve: Curve
    by: Array

    def yields(self, tau: Array) -> Array:
        return np.asarray(np.add(self.curve.yields(tau), np.interp(tau, KEY_TENORS, self.by)))

    def forwards(self, tau: Array) -> Array:
        slopes = np.concatenate([[0], np.diff(self.by) / np.diff(KEY_TENORS), [0]])
        slope = slopes[np.searchsorted(KEY_TENORS, tau, side="right")]
        return np.asarray(
            np.add(self.curve.forwards(tau), np.interp(tau, KEY_TENORS, self.by) + tau * slope)
        )


def _buckets(times: Array) -> tuple[list[float], list[Array]]:
    """Each quoted time, or the key tenors if those are many, with each quote's share in it."""
    keys = np.unique(times)
    keys = keys if len(keys) <= MOST_BUCKETS else KEY_TENORS
    return keys.tolist(), [np.interp(times, keys, unit) for unit in np.eye(len(keys))]


def _risk(
    moved: Callable[[Array], Model],
    instrument: Instrument,
    whole: Array,
    parts: dict[float, Array],
    sampling: Sampling,
    progress: FractionDone | None,
    method: str,
) -> Risk:
    engine, found = supporting(moved(0 * whole), [instrument], sampling)[0], []
    simulates = isinstance(engine, SimulationEngine)
    if simulates and instrument.exercise_dates()[1:]:
        method += " The rule of exercise is held too, and the interval leaves out its error."
    for weight in whole, *parts.values():
        if simulates:  # from one model, so that all buckets share one rule of exercise
            change, width = engine.change(moved(SHORT_STEP * BP * weight), instrument), SHORT_STEP
        else:
            below = replace(engine, model=moved(-BP * weight))
            change, width = below.change(moved(BP * weight), instrument), 2
        found.append((change.value / width, change.margin / width))
        if progress:
            progress(len(found) / (1 + len(parts)))
    total, *rest = found
    buckets = (Bucket(period(key), key, *each) for key, each in zip(parts, rest, strict=True))
    return Risk(*total, tuple(buckets), method)

"""A price against a term: strike and expiry for an option, shift and maturity otherwise."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from engine.arrays import Array
from engine.errors import InputError
from engine.models.base import Model
from engine.pricing.bachelier import normal_volatility
from engine.pricing.engines.base import Sampling
from engine.pricing.engines.registry import supporting
from engine.pricing.instruments.base import Instrument, Option
from engine.pricing.instruments.exercise import BERMUDAN
from engine.pricing.parallel import moved
from engine.pricing.valuation import has_closed_form, quoted_as, set_at_the_money
from engine.progress import FractionDone

PATHS = 10_000
STRIKES = np.linspace(-2.5, 2.5, 21)  # standard deviations from the money
LEAST_SPREAD = BASIS_POINT = 1e-4
SHIFTS = np.linspace(-0.02, 0.02, 41)
HORIZONS = (1 / 12, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50)


@dataclass(frozen=True, eq=False)
class PriceProfile:
    """`quotes` go with the values, and are NaN where none fits: an option's normal volatility.

    `margins` are half the 95% intervals, and None unless the values are simulated.
    """

    points: Array
    values: Array
    quotes: Array
    margins: Array | None = None
    note: str = ""


def by_strike(
    model: Model,
    instrument: Instrument,
    paths: int = PATHS,
    seed: int = Sampling.seed,
    progress: FractionDone | None = None,
) -> PriceProfile:
    """Strikes around the money, as far as the option has time value, and the option's own."""
    option, sampling = set_at_the_money(model, _as_option(instrument)), Sampling(paths, seed)
    centre = option.at_the_money(model)
    pilot = _profile(model, [centre], [option.with_terms(strike=centre)], Sampling(1000, seed))
    typical_expiry = float(np.mean([each.expiry for each in option.options()]))
    spread = max(np.nan_to_num(pilot.quotes[0]) * math.sqrt(typical_expiry), LEAST_SPREAD)
    domain = next(term.domain for term in option.terms() if term.name == "strike")
    around = np.clip(centre + spread * STRIKES, domain.low, domain.high)
    strikes = np.union1d(around, [option.level]).tolist()
    options = [option.with_terms(strike=strike) for strike in strikes]
    return _profile(model, strikes, options, sampling, progress)


def by_expiry(
    model: Model,
    instrument: Instrument,
    paths: int = PATHS,
    seed: int = Sampling.seed,
    progress: FractionDone | None = None,
) -> PriceProfile:
    """Along the option's `expiry_label`. A blank strike is at the money at every point."""
    option = _as_option(instrument)
    options = {option.horizon: (own := set_at_the_money(model, option))}
    for years in _horizons_around(option.horizon):
        if years not in options:
            with suppress(InputError):  # before a cap's start, or past the last bond price
                options[years] = set_at_the_money(model, option.with_horizon(years))
    points, sampling = sorted(options), Sampling(paths, seed)
    while True:
        try:
            return _profile(model, points, [options[p] for p in points], sampling, progress)
        except InputError:
            # A formula gives out at the longest expiries first, and is quick to try again.
            if points.pop() == option.horizon or not has_closed_form(model, own):
                raise


def _horizons_around(own: float) -> list[float]:
    return sorted({own, *(years for years in HORIZONS if years <= max(10, 1.5 * own))})


def _as_option(instrument: Instrument) -> Option:
    if not isinstance(instrument, Option):
        raise InputError("Only an option has a strike and an expiry. Choose one.", "instrument")
    return instrument


def _profile(
    model: Model,
    points: Sequence[float],
    options: Sequence[Option],
    sampling: Sampling,
    progress: FractionDone | None = None,
) -> PriceProfile:
    found = supporting(model, options, sampling, progress)[0].values(options)
    volatilities = [
        normal_volatility(model, *quoted_as(option, each))
        for option, each in zip(options, found, strict=True)
    ]
    values, margins = np.array([(each.value, each.margin) for each in found]).T
    columns = np.array(points, float), values, np.array(volatilities, float)
    is_bermudan = options[0].exercise == BERMUDAN
    note = "The volatility is that of each point's best European swaption." if is_bermudan else ""
    if not (paths := found[0].paths):
        return PriceProfile(*columns, note=note)
    shared = f"{paths:,} paths from the same seed" if is_bermudan else f"the same {paths:,} paths"
    return PriceProfile(*columns, margins, f"{note} Every point is simulated on {shared}.".strip())


def by_shift(model: Model, instrument: Instrument) -> PriceProfile:
    """Every zero yield moved alike. The quote is the value gained from one basis point more."""
    own = _as_fixed(model, instrument)
    if own.exercise == BERMUDAN:
        return _by_shift_with_rights(model, own)
    flows = own.cash_flows()
    present = instrument.size * flows.amounts * model.discount(flows.times)
    values = np.exp(-SHIFTS[:, None] * flows.times) * present
    return PriceProfile(SHIFTS, values.sum(axis=1), -BASIS_POINT * values @ flows.times)


def _by_shift_with_rights(model: Model, instrument: Instrument) -> PriceProfile:
    """Priced again at fewer moves. The quote is the slope of a spline through them."""
    shifts = SHIFTS[::4]
    engines = (supporting(moved(model, by), [instrument], Sampling())[0] for by in shifts)
    values = np.array([engine.values([instrument])[0].value for engine in engines])
    return PriceProfile(shifts, values, BASIS_POINT * CubicSpline(shifts, values)(shifts, 1))


def by_maturity(model: Model, instrument: Instrument) -> PriceProfile:
    """The other terms held, the fixed rate too. The quote is the instrument's first figure."""
    own, rows = _as_fixed(model, instrument), []
    leading = [figure.symbol for figure in own.figures(model)[:1]]
    for years in _maturities(own):
        with suppress(InputError):  # before the start, or past the model's last bond price
            other = set_at_the_money(model, own.with_terms(maturity=years))
            quotes = (f.value for f in other.figures(model) if f.symbol in leading)
            (found,) = supporting(model, [other], Sampling())[0].values([other])
            rows.append((years, found.value, next(quotes, math.nan)))
    return PriceProfile(*np.array(rows).T)


def _maturities(instrument: Instrument) -> list[float]:
    """With coupons, whole periods from its own: accrued interest would saw the price otherwise."""
    terms, years = vars(instrument), np.array(_horizons_around(instrument.end))
    if terms.get("coupon"):
        periods = np.round((years - instrument.end) * terms["frequency"])
        years = instrument.end + np.unique(periods) / terms["frequency"]
    return [float(each) for each in years]


def _as_fixed(model: Model, instrument: Instrument) -> Instrument:
    struck = set_at_the_money(model, instrument)
    if isinstance(struck, Option):
        raise InputError("An option's cash flows are not fixed. Use its profiles.", "instrument")
    if struck.exercise == BERMUDAN and not has_closed_form(model, struck):
        raise InputError(
            f"Under {model.name} each point would need a simulation of its own. For this profile "
            "of a callable or puttable bond, use a Gaussian model of one or two factors.",
            "model",
        )
    return struck

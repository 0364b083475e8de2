"""What stands in for an option's profiles where the payments are fixed: bonds and swaps."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.models.base import Model
from engine.pricing.instrument import Instrument
from engine.pricing.profiles import horizons_around
from engine.pricing.valuation import closed_forms, settle

MOVES = np.linspace(-0.02, 0.02, 41)
BASIS_POINT = 1e-4


@dataclass(frozen=True, eq=False)
class Ladder:
    """The value at each point, and the rate or slope that goes with it (NaN if none does)."""

    points: Array
    values: Array
    quotes: Array


def by_parallel_move(model: Model, instrument: Instrument) -> Ladder:
    """Every zero yield moved alike. The quote is the value gained from one basis point more."""
    payments = _without_rights(model, instrument).payments()
    present = instrument.size * payments.amounts * model.discount(payments.times)
    moved = np.exp(-MOVES[:, None] * payments.times) * present
    return Ladder(MOVES, moved.sum(axis=1), -BASIS_POINT * moved @ payments.times)


def by_maturity(model: Model, instrument: Instrument) -> Ladder:
    """The other terms held, the fixed rate too. The quote is the instrument's first figure."""
    own, rows = _without_rights(model, instrument), []
    leading = [figure.symbol for figure in own.figures(model)[:1]]
    for years in _maturities(own):
        changes = {"maturity": years}
        with suppress(InputError):  # before the start, or past the model's last bond price
            other = settle(model, replace(own, **changes))
            quotes = (f.value for f in other.figures(model) if f.symbol in leading)
            rows.append((years, closed_forms(model, [other])[0], next(quotes, math.nan)))
    return Ladder(*np.array(rows).T)


def _maturities(instrument: Instrument) -> list[float]:
    """With coupons, whole periods from its own: accrued interest would saw the price otherwise."""
    terms, years = vars(instrument), np.array(horizons_around(instrument.end))
    if terms.get("coupon"):
        periods = np.round((years - instrument.end) * terms["frequency"])
        years = instrument.end + np.unique(periods) / terms["frequency"]
    return [float(each) for each in years]


def _without_rights(model: Model, instrument: Instrument) -> Instrument:
    settled = settle(model, instrument)
    if settled.rights():
        raise InputError("An option's payments are not fixed. Use its profiles.", "instrument")
    return settled

"""The swaptions that a Bermudan or a callable can be exercised into, and the fit to them."""

from dataclasses import replace

import numpy as np

from engine.arrays import Array
from engine.data.volatilities.quotes import SWAPTION, Volatilities, named
from engine.errors import InputError
from engine.models.hull_white import HullWhite
from engine.models.shifted import Curve
from engine.options.fit import OptionFit, calibrate_to_options
from engine.pricing.instruments.base import Instrument
from engine.pricing.instruments.cash_flows import SAME_DATE
from engine.pricing.instruments.swaps import Swaption

USUAL_KAPPA = 0.03


def calibrate_to_coterminals(
    curve: Curve, quotes: Volatilities, instrument: Instrument, kappa: float = USUAL_KAPPA
) -> OptionFit:
    """Stepped Hull–White through the instrument's own swaptions, which cannot tell κ."""
    own, frequency = coterminal_quotes(quotes, instrument), vars(instrument)["frequency"]
    fit = calibrate_to_options(HullWhite, curve, own, frequency=frequency, hold={"kappa": kappa})
    return replace(fit, notes=(*own.notes, *fit.notes))


def coterminal_quotes(quotes: Volatilities, instrument: Instrument) -> Volatilities:
    """One quote at the money for each exercise date, into the swap that ends at maturity.

    Between quotes it is linear in tenor and then in expiry, and beyond them flat.
    """
    expiries = _exercise_dates(instrument)
    tenors = instrument.end - expiries
    table = quotes.table
    if table["strike"].isna().any():
        table = table[table["strike"].isna()]
    if quotes.instrument != SWAPTION or (
        table.groupby(["expiry", "tenor"])["strike"].nunique().max() > 1
    ):
        raise InputError(
            "Co-terminal quotes are read from swaptions at the money. Give such quotes.", "quotes"
        )
    cells = table.groupby(["expiry", "tenor"], as_index=False).mean()
    rows = [row for _, row in cells.groupby("expiry")]
    known = cells["expiry"].unique()

    def at_dates(by_row: list[Array]) -> Array:
        columns = np.transpose(by_row)
        return np.array([np.interp(e, known, c) for e, c in zip(expiries, columns, strict=True)])

    found = {
        name: at_dates([np.interp(tenors, row["tenor"], row[name]) for row in rows])
        for name in cells.columns.intersection(["volatility", "shift"])
    }
    own = Volatilities({"expiry": expiries, "tenor": tenors, **found}, SWAPTION, quotes.quote)
    gaps = np.abs(cells[["expiry", "tenor"]].to_numpy() - np.c_[expiries, tenors][:, None])
    quoted = (gaps < SAME_DATE).all(axis=2).any(axis=1)
    # Interpolating the times themselves gives them back only within the quotes.
    reached = at_dates([tenors.clip(row["tenor"].min(), row["tenor"].max()) for row in rows])
    beyond = np.abs(reached - tenors) + np.abs(expiries.clip(known[0], known[-1]) - expiries)
    outside, notes = beyond > SAME_DATE, []
    if (between := ~quoted & ~outside).any():
        notes.append(f"Not quoted, and so interpolated linearly: {named(own.labels, between)}.")
    if outside.any():
        notes.append(
            f"Outside the quotes, and so taken from the nearest: {named(own.labels, outside)}."
        )
    if table["strike"].notna().any():
        notes.append("The quotes have strikes of their own, and were taken as at the money.")
    own.notes = (*notes, *own.notes)
    return own


def _exercise_dates(instrument: Instrument) -> Array:
    if isinstance(instrument, Swaption):
        instrument = replace(instrument, strike=0.0)  # a blank one has no cash flows yet
    dates = np.array([date.time for date in instrument.exercise_dates()])
    if not (dates := dates[dates >= 1 / 366]).size:
        raise InputError(
            "Only a swaption, or a callable or puttable bond, with an exercise date after today "
            "has co-terminal swaptions. Choose one of those.",
            "instrument",
        )
    return dates

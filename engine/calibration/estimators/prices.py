"""Mruklik's least squares on bond prices, for every parameter that they identify."""

from engine.calibration.estimators.curve_first import CurveFirst


class Prices(CurveFirst):
    key, title = "prices", "Bond prices"
    summary = "Least squares on bond prices, for every parameter that prices identify."
    on_prices, closed_form = True, None

"""Calibration to 36 swaptions beside QuantLib's: simulated ones, and real ones where present."""

import json
from functools import partial

import numpy as np
import pandas as pd
import QuantLib as ql

import engine
from benchmarks.harness import Row, best_time, best_times
from engine.options.example import example_market
from tests.shared_files import FOLDER

TODAY, DAYS, CALENDAR = (
    ql.Date(15, 1, 2030),
    ql.Thirty360(ql.Thirty360.BondBasis),
    ql.NullCalendar(),
)
# On the simulated quotes QuantLib's default, two equal factors, stops at the one-factor fit.
G2_START = 0.1, 0.01, 0.5, 0.01, -0.75


def _quantlib(curve, quotes: engine.Volatilities, two_factors: bool, start: tuple[float, ...]):
    """Its calibration, and its RMSE. It fits relative prices, its default."""
    ql.Settings.instance().evaluationDate = TODAY
    dates = [TODAY + ql.Period(n, ql.Years) for n in range(31)]
    discounts = ql.DiscountCurve(dates, curve.discount(np.arange(31.0)).tolist(), DAYS)
    handle, year = ql.YieldTermStructureHandle(discounts), ql.Period(1, ql.Years)
    index = ql.IborIndex(
        "", year, 0, ql.EURCurrency(), CALENDAR, ql.Unadjusted, False, DAYS, handle
    )
    helpers = [
        ql.SwaptionHelper(
            *(ql.Period(int(years), ql.Years) for years in (row.expiry, row.tenor)),
            ql.QuoteHandle(ql.SimpleQuote(row.volatility)),
            *(index, year, DAYS, DAYS, handle, ql.BlackCalibrationHelper.RelativePriceError),
            *(ql.nullDouble(), 1.0, ql.Normal),
        )
        for row in quotes.table.itertuples()
    ]

    def calibrate() -> None:
        model = ql.G2(handle, *start) if two_factors else ql.HullWhite(handle)
        pricer = (
            ql.G2SwaptionEngine(model, 6, 16) if two_factors else ql.JamshidianSwaptionEngine(model)
        )
        for helper in helpers:
            helper.setPricingEngine(pricer)
        model.calibrate(
            helpers, ql.LevenbergMarquardt(), ql.EndCriteria(1000, 100, 1e-8, 1e-8, 1e-8)
        )

    def rmse() -> float:
        ratios = np.array([helper.modelValue() / helper.marketValue() for helper in helpers])
        return float(np.sqrt(np.mean(((ratios - 1) * quotes.table.volatility) ** 2)))

    return calibrate, rmse


def _beside(name: str, curve, quotes, start: tuple[float, ...], g2_limit: float) -> list[Row]:
    found = []
    for model, limit in (engine.Vasicek, 1), (engine.TwoFactorVasicek, g2_limit):
        ours = partial(engine.calibrate_to_options, model, curve, quotes)
        theirs, rmse = _quantlib(curve, quotes, model is engine.TwoFactorVasicek, start)
        (own, peer), fit = best_times(ours, theirs), ours()
        found += [
            Row(f"{fit.title} on 36 {name} swaptions", own, "QuantLib", peer, limit),
            Row("its RMSE", 1e4 * fit.rmse, "QuantLib", 1e4 * rmse(), 1, "bp"),
        ]
    return found


def rows() -> list[Row]:
    curve, matrix = example_market()
    quotes = matrix.select(matrix.table[["expiry", "tenor"]].isin([1, 2, 3, 5, 7, 10]).all(axis=1))
    found = _beside("simulated", curve, quotes, G2_START, 1)
    for model in engine.HullWhite, engine.CIR:
        ours = partial(engine.calibrate_to_options, model, curve, quotes)
        found.append(Row(f"{ours().title} on the same", best_time(ours, 3)))
    if (path := FOLDER.parent / "reference" / "options.json").exists():
        day = json.loads(path.read_text())["calibrations"][0]
        table = pd.DataFrame(day["quotes"], columns=["expiry", "tenor", "volatility"])
        curve = engine.zero_curve(day["tau"], day["zero_yields"])
        found += _beside("market", curve, engine.Volatilities(table), (), 1 / 3)
    return found

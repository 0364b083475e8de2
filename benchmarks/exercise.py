"""Bermudan swaptions on the grid, beside QuantLib's finite differences at equal accuracy."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import QuantLib as ql

import engine
from benchmarks.harness import Row, best_time, best_times
from engine.curves.svensson import SvenssonCurve
from engine.models.base import Model
from engine.pricing.engines.grid import Induction

CURVE = SvenssonCurve(0.04, -0.015, 0.01, 0.0, 2.0, 1.0)
OPTION = engine.Swaption(strike=0.04, expiry=1, maturity=10, exercise="bermudan")
ONE = engine.HullWhite(CURVE, kappa=0.05, sigma=0.01)
TWO = engine.Shifted(
    engine.TwoFactorVasicek(kappa1=0.05, sigma1=0.009, kappa2=0.6, sigma2=0.012, rho=-0.7), CURVE
)
# QuantLib's grids, cheapest first: time steps, then nodes for each factor.
ONE_GRIDS = [(t, x) for x in range(100, 1001, 25) for t in (200, 400, 800)]
TWO_GRIDS = [(t, x, x) for x in (25, 40, 50, 60, 75, 100, 125, 150, 200) for t in (50, 100)]


def _their_swaption() -> tuple[Any, Any]:
    """On 30/360 without holidays, so that year fractions are exact."""
    today, days, calendar = (
        ql.Date(15, 1, 2025),
        ql.Thirty360(ql.Thirty360.BondBasis),
        ql.NullCalendar(),
    )
    ql.Settings.instance().evaluationDate = today
    months = [today + ql.Period(month, ql.Months) for month in range(145)]
    discounts = [CURVE.discount(month / 12) for month in range(145)]
    curve = ql.YieldTermStructureHandle(ql.DiscountCurve(months, discounts, days))
    dates, year, plain = months[12:121:12], ql.Period(1, ql.Years), ql.Unadjusted
    schedule = ql.Schedule(dates, calendar, plain)
    index = ql.IborIndex("rate", year, 0, ql.EURCurrency(), calendar, plain, False, days, curve)
    swap = ql.VanillaSwap(ql.Swap.Payer, 1.0, schedule, 0.04, days, schedule, index, 0.0, days)
    return ql.Swaption(swap, ql.BermudanExercise(dates[:-1])), curve


def _beside(
    name: str,
    model: Model,
    fine: tuple[int, ...],
    their_engine: Callable[..., Any],
    grids: Sequence[tuple[int, ...]],
    tolerance: float,
) -> list[Row]:
    """QuantLib takes its first grid within the tolerance, even if that is by luck."""
    swaption, curve = _their_swaption()
    truth = Induction(model, OPTION.exercise_dates(), fine).rights

    def theirs(grid: tuple[int, ...]) -> float:
        swaption.setPricingEngine(their_engine(curve, *grid))
        return float(swaption.NPV())

    def ours() -> float:
        return engine.price(model, OPTION).value

    grid = next(grid for grid in grids if abs(theirs(grid) - truth) <= tolerance)
    our_time, their_time = best_times(ours, partial(theirs, grid), repeats=9)
    against = f"QuantLib on {' × '.join(map(str, grid))}"
    return [
        Row(f"{name} Bermudan, 1y into 9y, to {tolerance:g}", our_time, against, their_time, 0.2),
        Row("its error against a far finer grid", abs(ours() - truth), limit=tolerance, unit=""),
    ]


def _one(curve: Any, *grid: int) -> Any:
    return ql.FdHullWhiteSwaptionEngine(ql.HullWhite(curve, 0.05, 0.01), *grid)


def _two(curve: Any, *grid: int) -> Any:
    return ql.FdG2SwaptionEngine(ql.G2(curve, 0.05, 0.009, 0.6, 0.012, -0.7), *grid)


def rows() -> list[Row]:
    found = _beside("Hull–White", ONE, (8192,), _one, ONE_GRIDS, 1e-6)
    found += _beside("G2++", TWO, (512, 256), _two, TWO_GRIDS, 1e-5)
    monthly = OPTION.with_terms(maturity=30, frequency=12)
    for model in ONE, TWO:
        seconds = best_time(partial(engine.price, model, monthly), 1)
        found.append(Row(f"{model.name} Bermudan, monthly for 30 years", seconds))
    seconds = best_time(partial(engine.price, engine.CIR(), OPTION), 1)
    return [*found, Row("CIR Bermudan, 1y into 9y, on 20,000 paths", seconds)]

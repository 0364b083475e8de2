"""Against QuantLib, on a 30/360 calendar without holidays so that year fractions are exact."""

import numpy as np
import pytest
import QuantLib as ql

import engine
from tests.engine.pricing.cases import CURVE

TODAY = ql.Date(15, 1, 2025)
DAYS, CALENDAR = ql.Thirty360(ql.Thirty360.BondBasis), ql.NullCalendar()


def date(years):
    return TODAY + ql.Period(round(12 * years), ql.Months)


def term_structure(discount):
    ql.Settings.instance().evaluationDate = TODAY
    times = np.arange(0, 31 * 12) / 12
    curve = ql.DiscountCurve([date(t) for t in times], [discount(t) for t in times], DAYS)
    return ql.YieldTermStructureHandle(curve)


def vasicek():
    theirs = ql.Vasicek(0.02, 0.3, 0.05, 0.015, 0.2)  # its price of risk has the other sign
    curve = term_structure(lambda t: theirs.discountBond(0, t, 0.02) if t else 1.0)
    return engine.Vasicek(0.3, 0.05, 0.015, -0.2, 0.02), theirs, curve


def hull_white():
    curve = term_structure(CURVE.discount)
    ours = engine.Shifted(engine.Vasicek(kappa=0.07, sigma=0.011), CURVE)
    return ours, ql.HullWhite(curve, 0.07, 0.011), curve


def g2():
    curve = term_structure(CURVE.discount)
    base = engine.TwoFactorVasicek(kappa1=0.06, sigma1=0.01, kappa2=0.7, sigma2=0.016, rho=-0.75)
    return engine.Shifted(base, CURVE), ql.G2(curve, 0.06, 0.01, 0.7, 0.016, -0.75), curve


def dates_and_index(start, end, frequency, curve):
    period, plain = ql.Period(12 // frequency, ql.Months), ql.Unadjusted
    backward = ql.DateGeneration.Backward
    dates = ql.Schedule(date(start), date(end), period, CALENDAR, plain, plain, backward, False)
    index = ql.IborIndex("rate", period, 0, ql.EURCurrency(), CALENDAR, plain, False, DAYS, curve)
    return dates, index


def their_swap(kind, rate, start, end, frequency, curve):
    dates, index = dates_and_index(start, end, frequency, curve)
    side = ql.Swap.Payer if kind == "payer" else ql.Swap.Receiver
    swap = ql.VanillaSwap(side, 1.0, dates, rate, DAYS, dates, index, 0.0, DAYS)
    swap.setPricingEngine(ql.DiscountingSwapEngine(curve))
    return swap


def their_cap(kind, strike, start, end, frequency, curve):
    leg = ql.IborLeg([1.0], *dates_and_index(start, end, frequency, curve), DAYS)
    return (ql.Cap if kind == "cap" else ql.Floor)(leg, [strike])


def from_bond_options(model, cap, kind, strike):
    """QuantLib's cap engine takes only one-factor models from Python, so sum its caplets."""
    side, total = ql.Option.Put if kind == "cap" else ql.Option.Call, 0.0
    for period in map(ql.as_coupon, cap.floatingLeg()):
        ends = (DAYS.yearFraction(TODAY, d) for d in (period.accrualStartDate(), period.date()))
        growth = 1 + strike * period.accrualPeriod()
        total += growth * model.discountBondOption(side, 1 / growth, *ends)
    return total


def their_swaption(kind, strike, expiry, end, frequency, curve):
    swap = their_swap(kind, strike, expiry, end, frequency, curve)
    return ql.Swaption(swap, ql.EuropeanExercise(date(expiry)))


# The last has a short first period.
SCHEDULES = [(0.25, 5, 4), (1, 6, 1), (10, 30, 2), (2, 6.25, 1)]
STRIKES = [-0.005, 0.02, 0.05]


@pytest.mark.parametrize("pair", [vasicek, hull_white, g2])
@pytest.mark.parametrize("kind", ["cap", "floor"])
def test_caps(pair, kind):
    ours, theirs, curve = pair()
    for start, end, frequency in SCHEDULES:
        for strike in STRIKES:
            cap = their_cap(kind, strike, start, end, frequency, curve)
            if pair is g2:
                expected = from_bond_options(theirs, cap, kind, strike)
            else:
                cap.setPricingEngine(ql.AnalyticCapFloorEngine(theirs, curve))
                expected = cap.NPV()
            own = engine.Cap(
                kind=kind, strike=strike, start=start, maturity=end, frequency=frequency
            )
            assert engine.price(ours, own).value == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("pair", [vasicek, hull_white, g2])
@pytest.mark.parametrize("kind", ["payer", "receiver"])
def test_swaptions(pair, kind):
    ours, theirs, curve = pair()
    for expiry, maturity, frequency in SCHEDULES:
        # On a longer swap, QuantLib's G2 engine fails to bracket its root.
        end = min(maturity, expiry + 5) if pair is g2 else maturity
        for strike in STRIKES:
            swaption = their_swaption(kind, strike, expiry, end, frequency, curve)
            swaption.setPricingEngine(
                ql.G2SwaptionEngine(theirs, 9, 400)
                if pair is g2
                else ql.JamshidianSwaptionEngine(theirs, curve)
            )
            own = engine.Swaption(
                kind=kind, strike=strike, expiry=expiry, maturity=end, frequency=frequency
            )
            # QuantLib finds Jamshidian's critical rate to 1e-8.
            assert engine.price(ours, own).value == pytest.approx(swaption.NPV(), abs=1e-7)


def test_swap_and_par_rate():
    ours, _, curve = hull_white()
    theirs = their_swap("receiver", 0.01, 2, 6.25, 1, curve)
    own = engine.price(ours, engine.Swap(kind="receiver", rate=0.01, start=2, maturity=6.25))
    par, pv01 = (figure.value for figure in own.figures)
    expected = theirs.NPV(), theirs.fairRate(), theirs.fixedLegBPS()
    assert (own.value, par, pv01) == pytest.approx(expected, abs=1e-13)


def test_implied_volatility_reprices_in_bacheliers_formula():
    ours, _, curve = hull_white()
    cap = engine.price(ours, engine.Cap(strike=-0.002))
    swaption = engine.price(ours, engine.Swaption(strike=0.02, notional=100))
    for own, theirs, formula in [
        (cap, their_cap("cap", -0.002, 0.25, 5, 4, curve), ql.BachelierCapFloorEngine),
        (swaption, their_swaption("payer", 0.02, 1, 5, 1, curve), ql.BachelierSwaptionEngine),
    ]:
        flat = ql.QuoteHandle(ql.SimpleQuote(own.normal_volatility))
        if own is cap:
            surface = ql.ConstantOptionletVolatility(
                TODAY, CALENDAR, ql.Unadjusted, flat, DAYS, ql.Normal
            )
            theirs.setPricingEngine(formula(curve, ql.OptionletVolatilityStructureHandle(surface)))
        else:
            theirs.setPricingEngine(formula(curve, flat, DAYS))
        assert theirs.NPV() == pytest.approx(own.value / own.instrument.notional, abs=1e-12)


@pytest.mark.parametrize("coupon", [0.04, -0.003])
def test_a_seasoned_bonds_figures(coupon):
    ours, _, curve = hull_white()
    theirs = ql.FixedRateBond(0, 100, dates_and_index(-0.25, 7.25, 2, curve)[0], [coupon], DAYS)
    theirs.setPricingEngine(ql.DiscountingBondEngine(curve))
    own = engine.price(ours, engine.Bond(maturity=7.25, coupon=coupon, frequency=2, notional=100))
    figures = {figure.symbol: figure.value for figure in own.figures}
    rate = ql.InterestRate(figures.pop("Yield"), DAYS, ql.Continuous, ql.Annual)
    assert own.value == pytest.approx(theirs.dirtyPrice())
    assert ql.BondFunctions.cleanPrice(theirs, rate) == pytest.approx(theirs.cleanPrice())
    assert figures == pytest.approx(
        {
            "Duration": ql.BondFunctions.duration(theirs, rate, ql.Duration.Modified),
            "Convexity": ql.BondFunctions.convexity(theirs, rate),
            "Accrued": theirs.accruedAmount(),
            "Clean price": theirs.cleanPrice(),
        }
    )


@pytest.mark.parametrize(("kind", "strike"), [("payer", 0.02), ("receiver", 0.035)])
def test_black_volatilities_reprice_swaptions_and_caps(kind, strike):
    model, _, curve = hull_white()
    ours = engine.price(model, engine.Swaption(kind=kind, strike=strike, expiry=3, maturity=8))
    theirs = ql.Swaption(their_swap(kind, strike, 3, 8, 1, curve), ql.EuropeanExercise(date(3)))
    quote = ql.QuoteHandle(ql.SimpleQuote(ours.black_volatility))
    theirs.setPricingEngine(ql.BlackSwaptionEngine(curve, quote, DAYS))
    assert theirs.NPV() == pytest.approx(ours.value, abs=1e-10)

    kind = "cap" if kind == "payer" else "floor"
    ours = engine.price(model, engine.Cap(kind=kind, strike=strike, start=3, maturity=8))
    theirs = their_cap(kind, strike, 3, 8, 4, curve)
    quote = ql.QuoteHandle(ql.SimpleQuote(ours.black_volatility))
    theirs.setPricingEngine(ql.BlackCapFloorEngine(curve, quote, DAYS))
    assert theirs.NPV() == pytest.approx(ours.value, abs=1e-10)


def test_a_negative_forward_or_strike_has_no_black_volatility():
    for option in engine.Cap(strike=0.02, start=1 / 12), engine.Swaption(strike=-0.001):
        result = engine.price(hull_white()[0], option)
        assert result.normal_volatility > 0
        assert result.black_volatility is None

"""DV01 against bond arithmetic, and vega against Bachelier's."""

import numpy as np
import pytest

import engine
from engine.options.risk import dv01, vega

TENORS = np.array([1.0, 2, 3, 4, 5, 7, 10, 20, 30])
RATES = 0.03 + 0.0003 * TENORS
CURVE = engine.zero_curve(TENORS, RATES)
BOND = engine.Bond(coupon=0.04, maturity=5, notional=1e6)
YEARS, PAYMENTS = TENORS[:5], 1e6 * np.array([0.04, 0.04, 0.04, 0.04, 1.04])


def test_a_key_rate_of_a_bond_is_its_payment_times_its_time():
    risk = dv01(engine.HullWhite(CURVE, sigma=[0.01, 0.02], times=[2]), BOND)
    expected = 1e-4 * YEARS * PAYMENTS * CURVE.discount(YEARS)
    values = [bucket.value for bucket in risk.buckets]
    np.testing.assert_allclose(values[:5], expected, rtol=1e-6)
    assert (risk.value, sum(values)) == pytest.approx((expected.sum(),) * 2, rel=1e-6)
    assert "30y" not in [bucket.label for bucket in risk.buckets]


def test_a_par_swap_moves_with_its_own_quote_alone():
    curve = engine.zero_curve(TENORS, RATES, convention="par-annual")
    risk = dv01(engine.Shifted(engine.CIR(), curve), engine.Swap(maturity=5))
    annuity = -1e-4 * curve.discount(YEARS).sum()
    assert risk.value == pytest.approx(annuity, rel=1e-6)
    assert {b.label: b.value for b in risk.buckets if abs(b.value) > 1e-10} == {
        "5y": pytest.approx(annuity)
    }


@pytest.mark.parametrize(
    "model",
    [
        engine.Vasicek(),
        engine.TwoFactorCIR(),
        engine.Shifted(engine.Vasicek(), engine.fit_svensson(TENORS, RATES)),
        engine.HullWhite(engine.zero_curve(np.arange(1, 101), np.full(100, 0.03))),
    ],
    ids=["plain", "two factors", "Svensson", "many quotes"],
)
def test_any_model_has_the_dv01_of_its_own_zero_yields(model):
    risk, expected = dv01(model, BOND), 1e-4 * YEARS * PAYMENTS @ model.discount(YEARS)
    assert risk.value == pytest.approx(expected, rel=1e-6)
    assert sum(bucket.value for bucket in risk.buckets) == pytest.approx(expected, rel=1e-6)


def test_paths_are_shared_so_a_simulated_dv01_keeps_parity():
    model, terms = engine.Shifted(engine.TwoFactorCIR(), CURVE), {"maturity": 5}
    payer, receiver = (
        dv01(model, engine.Swaption(kind=kind, strike=0.032, **terms), buckets=False)
        for kind in ("payer", "receiver")
    )
    swap = dv01(model, engine.Swap(rate=0.032, start=1, **terms), buckets=False)
    assert 0 < payer.margin < 0.05 * -payer.value
    assert abs(payer.value - receiver.value - swap.value) < 2 * (payer.margin + receiver.margin)


def test_a_calibrated_swaption_has_bacheliers_vega_at_its_own_expiry():
    table = {"expiry": [1, 2, 3], "tenor": [4, 3, 2], "volatility": [0.01, 0.0095, 0.009]}
    fit = engine.calibrate_to_options(
        engine.HullWhite, CURVE, engine.Volatilities(table), hold={"kappa": 0.03}
    )
    risk = vega(fit, engine.Swaption(expiry=2, maturity=5, notional=1e6))
    bachelier = 100 * CURVE.discount([3, 4, 5]).sum() * np.sqrt(2 / (2 * np.pi))
    assert risk.value == pytest.approx(bachelier, rel=1e-6)
    np.testing.assert_allclose([b.value for b in risk.buckets], [0, bachelier, 0], atol=1e-3)
    assert vega(fit, BOND).value == pytest.approx(0, abs=1e-6)


def test_a_simulated_bermudans_key_rates_add_up():
    model = engine.Shifted(engine.CIR(kappa=0.05, sigma=0.06), CURVE)
    risk = dv01(model, engine.Swaption(maturity=5, exercise="bermudan"))
    assert sum(bucket.value for bucket in risk.buckets) == pytest.approx(risk.value, rel=1e-3)
    assert "rule of exercise" in risk.method

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import engine
from engine import Bond, BondOption, Cap, Swap, Swaption
from tests.engine.pricing.cases import CLOSED_FORM, CURVE

seeded = settings(max_examples=60, deadline=None, derandomize=True, database=None)
models = st.sampled_from(list(CLOSED_FORM.values()))
rates, starts = st.floats(-0.05, 0.12), st.one_of(st.just(0.0), st.floats(0, 6))
lengths, frequencies = st.floats(0.01, 6), st.sampled_from([1, 2, 4])


def value(model, instrument):
    return engine.price(model, instrument).value


# The project's reference values, computed apart from this code.
@pytest.mark.parametrize(
    ("model", "terms", "expected"),
    [
        (engine.Vasicek(0.181, 0.052, 0.017, -0.15), ("call", 0.83, 1, 5), 0.019091073117529944),
        (engine.Vasicek(0.181, 0.052, 0.017), ("put", 0.85, 1, 5), 0.010880011383670618),
        (engine.CIR(0.128, 0.052, 0.066), ("call", 0.86, 1, 5), 0.013754134713950816),
        (engine.CIR(0.128, 0.052, 0.066), ("put", 0.72, 2, 10), 0.016742746673919173),
    ],
)
def test_reference_bond_options(model, terms, expected):
    assert engine.bond_option(model, *terms) == pytest.approx(expected, abs=1e-9)


@seeded
@given(models, st.floats(-0.2, 1.4), starts, lengths, st.just(0.0) | rates)
def test_put_call_parity(model, strike, expiry, life, coupon):
    call = BondOption(strike=strike, expiry=expiry, maturity=expiry + life, coupon=coupon)
    dates = call.maturity - np.arange(math.ceil(life - 1e-6))
    bond = coupon * model.discount(dates).sum() + model.discount(call.maturity)
    difference = value(model, call) - value(model, replace(call, kind="put"))
    assert difference == pytest.approx(bond - strike * model.discount(expiry), abs=1e-11)


@seeded
@given(models, rates, starts, lengths, frequencies)
def test_cap_floor_and_payer_receiver_parity(model, strike, start, length, frequency):
    terms = {"maturity": start + length, "frequency": frequency}
    swap = value(model, Swap(rate=strike, start=start, **terms))
    cap, floor = (
        value(model, Cap(kind=kind, strike=strike, start=start, **terms))
        for kind in ("cap", "floor")
    )
    payer, receiver = (
        value(model, Swaption(kind=kind, strike=strike, expiry=start, **terms))
        for kind in ("payer", "receiver")
    )
    assert cap - floor == pytest.approx(swap, abs=1e-11)
    assert payer - receiver == pytest.approx(swap, abs=1e-11)


@pytest.mark.parametrize(
    "option",
    [
        Swaption(strike=-0.01, expiry=3, maturity=12.5),
        # A negative strike and negative coupons: the option is exercised at both extremes.
        BondOption(strike=-0.11, coupon=-0.055, expiry=8, maturity=28),
    ],
)
def test_negative_payments_against_plain_quadrature(option):
    model = engine.Vasicek(0.05, 0.0, 0.02, 0.0, 0.0)
    (european,) = option.options()
    rate = norm(model.forwards(option.expiry), model.law(option.expiry).std())
    grid = np.linspace(*rate.ppf([1e-15, 1 - 1e-15]), 100_001)
    bonds = np.exp(model.log_discount_at(european.cash_flows.times - option.expiry, grid[:, None]))
    payoff = np.maximum(bonds @ european.cash_flows.amounts, 0)
    assert 0 < np.mean(payoff > 0) < 1
    expected = model.discount(option.expiry) * np.trapezoid(payoff * rate.pdf(grid), grid)
    assert value(model, option) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("two", "sigma"),
    [
        (engine.TwoFactorVasicek(kappa1=0.2, sigma1=0.01, sigma2=0), 0.01),
        (engine.TwoFactorVasicek(kappa2=0.2, sigma1=0, sigma2=0.01), 0.01),
        (engine.TwoFactorVasicek(kappa1=0.2, kappa2=0.2, sigma1=0.003, sigma2=0.004), 0.005),
        (engine.TwoFactorVasicek(kappa1=0.2, kappa2=0.2, rho=1), 0.023),
        (engine.TwoFactorVasicek(kappa1=0.2, kappa2=0.2, rho=-1), 0.005),
        (engine.TwoFactorVasicek(kappa1=0.2, kappa2=0.2, rho=-1, sigma1=0.014), 0.0),
        (engine.CanonicalTwoFactor(lambda1=0.2, delta2=0), 0.008),
        (engine.Convergence(b=0.2, sigma_e=0), 0.015),
    ],
)
def test_two_factors_that_collapse_to_one(two, sigma):
    one = engine.Vasicek(kappa=0.2, sigma=sigma)
    for option in Swaption(strike=0.012, maturity=8.4), Cap(), BondOption():
        expected = value(engine.Shifted(one, CURVE), option)
        assert value(engine.Shifted(two, CURVE), option) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("sigma", [1e-3, 1e-4, 1e-6, 1e-8, 1e-12])
def test_quiet_cir_is_vasicek(sigma):
    cir = engine.CIR(0.3, 0.04, sigma, 0, 0.04)
    expected = value(engine.Vasicek(0.3, 0.04, 0.2 * sigma, 0, 0.04), Swaption())
    assert value(cir, Swaption()) == pytest.approx(expected, rel=1e-4, abs=1e-14)


def test_without_volatility_or_time_an_option_is_worth_its_intrinsic_value():
    flat = engine.Vasicek(theta=0.03, sigma=0, r0=0.03)
    result = engine.price(flat, BondOption(strike=0.8), paths=100)
    expected = math.exp(-0.15) - 0.8 * math.exp(-0.03)
    assert (result.value, result.monte_carlo.value) == pytest.approx((expected, expected))
    assert result.normal_volatility is None
    assert "no measurable time value" in result.notes[-1]
    for model in engine.Vasicek(), engine.CIR(), engine.FongVasicek(), engine.CKLS():
        intrinsic = model.discount(5) - 0.7
        assert engine.bond_option(model, "call", 0.7, 0, 5) == pytest.approx(intrinsic)
        assert engine.bond_option(model, "put", 0.7, 0, 5) == 0
    assert engine.bond_option(flat, "call", 0.7, 5, 5) == pytest.approx(0.3 * math.exp(-0.15))


def test_blank_strikes_are_at_the_money():
    model = CLOSED_FORM["g2++"]
    assert value(model, Swap()) == pytest.approx(0, abs=1e-15)
    for option, other in (BondOption(), "put"), (Cap(), "floor"), (Swaption(), "receiver"):
        assert value(model, option) == pytest.approx(value(model, replace(option, kind=other)))


def test_a_zero_coupon_bonds_figures_and_a_bond_without_a_yield():
    model = engine.CKLS()
    figures = [figure.value for figure in engine.price(model, Bond(maturity=7)).figures]
    assert figures == pytest.approx([model.yields(7), 7, 49])
    burden = engine.price(model, Bond(maturity=20, coupon=-0.2))
    assert burden.value < 0
    assert burden.figures == ()

"""Price and volatility against strike and expiry, and sensitivities."""

import numpy as np
import pytest

import engine
from engine import Bond, BondOption, Cap, Swaption
from engine.pricing.profiles import by_expiry, by_strike
from engine.pricing.sensitivities import sensitivities
from tests.engine.pricing.cases import CURVE

CIR, CIR_AS_CKLS = engine.CIR(0.5, 0.04, 0.1, -0.5), engine.CKLS(0.5, 0.04, 0.1, -0.5, gamma=0.5)


def by_name(*arguments, **options):
    return {each.parameter.name: each for each in sensitivities(*arguments, **options)}


@pytest.mark.parametrize(
    "option", [BondOption(strike=0.87), Cap(strike=0.03), Swaption(strike=0.04)]
)
def test_profiles_pass_through_the_price(option):
    own = engine.price(CIR, option)
    for profile, point in (by_strike, option.strike), (by_expiry, option.horizon):
        curve = profile(CIR, option)
        at = curve.points.tolist().index(point)
        assert curve.values[at] == own.value
        assert curve.quotes[at] == own.normal_volatility
        assert curve.margins is None
    assert (np.diff(by_strike(CIR, option).values) <= 0).all()


def test_ho_lee_is_flat_and_cir_is_skewed():
    ho_lee = engine.Shifted(engine.Vasicek(kappa=0, sigma=0.01), CURVE)
    for profile in by_strike, by_expiry:
        assert profile(ho_lee, Cap()).quotes == pytest.approx(0.01, rel=0.02)
    assert (np.diff(by_strike(CIR, Swaption()).quotes[4:]) > 0).all()


def test_simulated_profiles_match_the_formula():
    simulated, exact = by_expiry(CIR_AS_CKLS, Swaption()), by_expiry(CIR, Swaption())
    assert "simulated" in simulated.note
    assert (abs(simulated.values - exact.values) < 2 * simulated.margins).all()
    smile = by_strike(CIR_AS_CKLS, Swaption())
    exact = [engine.price(CIR, Swaption(strike=k)).value for k in smile.points]
    assert (abs(smile.values - exact) < 2 * smile.margins + 1e-6).all()


def test_profiles_without_time_value():
    assert np.isnan(by_strike(engine.Vasicek(sigma=0), Cap()).quotes).all()
    assert np.isnan(by_strike(engine.CKLS(), Swaption(expiry=0)).quotes).all()


def test_a_vasicek_bonds_sensitivities_are_its_derivatives():
    model, b = engine.Vasicek(), (1 - np.exp(-2.5)) / 0.5
    found, price = by_name(model, Bond(notional=100)), 100 * model.discount(5)
    assert found["r0"].derivative == pytest.approx(-b * price, rel=1e-6)
    assert found["theta"].derivative == pytest.approx((b - 5) * price, rel=1e-6)
    assert found["lam"].derivative == pytest.approx(0.01 * (5 - b) / 0.5 * price, rel=1e-6)


def test_a_shifted_model_keeps_its_curve():
    model = engine.Shifted(engine.Vasicek(), CURVE)
    assert {each.derivative for each in sensitivities(model, Bond())} == {0}
    found = by_name(model, Swaption())
    assert found["theta"].derivative == found["r0"].derivative == 0
    # At the money, the price is nearly proportional to σ.
    vega = engine.price(model, Swaption()).value / 0.01
    assert found["sigma"].derivative == pytest.approx(vega, rel=1e-3)


def test_the_edge_of_a_domain_is_one_sided():
    edge = by_name(engine.TwoFactorVasicek(rho=1), Swaption())["rho"]
    near = by_name(engine.TwoFactorVasicek(rho=0.998), Swaption())["rho"]
    assert (edge.one_sided, near.one_sided) == (True, False)
    assert edge.derivative == pytest.approx(near.derivative, rel=2e-3)
    stuck = by_name(engine.CKLS(sigma=0.01, r0=-0.01, gamma=0), Bond())["gamma"]
    assert stuck.derivative is None


def test_simulated_sensitivities_match_the_formula():
    seen = []
    simulated = by_name(CIR_AS_CKLS, Swaption(), progress=seen.append)
    assert seen[-1] == 1
    for name, exact in by_name(CIR, Swaption()).items():
        error = abs(simulated[name].derivative - exact.derivative)
        assert error < 2 * simulated[name].margin < 0.2 * abs(exact.derivative)


def test_a_jump_at_an_edge_is_not_taken_for_a_slope():
    def bond(gamma):
        return engine.CKLS(0.01, 0.15, 0.02, r0=0.05, gamma=gamma).discount(5)

    model = engine.CKLS(0.01, 0.15, 0.02, r0=0.05, gamma=0)
    slope = (bond(0.004) - bond(0.002)) / 0.002
    assert abs(bond(1e-6) - bond(0)) > 1e-4
    assert by_name(model, Bond())["gamma"].derivative == pytest.approx(slope, rel=0.05)

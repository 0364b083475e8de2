"""Models that contain each other agree, although they go through different cores."""

import numpy as np
import pytest
from scipy import stats

import engine
from engine.models.registry import MODELS

TAU = np.array([1 / 360, 0.25, 1, 5, 10, 30])


def test_ckls_is_vasicek_at_power_zero_and_in_the_limit():
    values = {"kappa": 0.8, "theta": 0.06, "sigma": 0.01, "lam": -0.3, "r0": 0.05}
    expected = engine.Vasicek(**values)
    for gamma in (0, 1e-9):  # the second goes through the PDE
        model = engine.CKLS(**values, gamma=gamma)
        np.testing.assert_allclose(model.yields(TAU), expected.yields(TAU), atol=1e-8)
        x = expected.law(1).ppf([0.01, 0.5, 0.99])
        np.testing.assert_allclose(model.law(1).cdf(x), [0.01, 0.5, 0.99], atol=1e-3)
    assert engine.CKLS(r0=-0.01, gamma=0).yields(0.01) < 0


@pytest.mark.parametrize(
    ("values", "within"),
    [
        ({"kappa": 0.5, "theta": 0.04, "sigma": 0.08, "lam": -1.0, "r0": 0.02}, 1e-3),
        ({"kappa": 3.0, "theta": 0.10, "sigma": 0.005, "lam": 0.0, "r0": 0.01}, 2e-3),
        ({"kappa": 0.2, "theta": 0.02, "sigma": 0.15, "lam": -2.0, "r0": 0.02}, 1e-2),
    ],
)
def test_ckls_is_cir_at_power_one_half(values, within):
    model, expected = engine.CKLS(**values, gamma=0.5), engine.CIR(**values)
    np.testing.assert_allclose(model.yields(TAU), expected.yields(TAU), atol=1e-8)
    assert model.long_yield() == pytest.approx(expected.long_yield(), abs=1e-7)
    levels = [0.1, 0.5, 0.9, 0.99]
    np.testing.assert_allclose(model.law(2).cdf(expected.law(2).ppf(levels)), levels, atol=within)
    assert model.law(2).var() == pytest.approx(expected.law(2).var(), rel=5e-3)


def test_two_equal_cir_factors_add_up_to_one():
    both = engine.TwoFactorCIR(0.6, 0.03, 0.1, -1, 0.6, 0.02, 0.1, -1, 0.01, 0.025)
    one = engine.CIR(0.6, 0.05, 0.1, -1, 0.035)
    np.testing.assert_allclose(both.yields(TAU), one.yields(TAU), atol=1e-14)
    levels = [0.001, 0.1, 0.5, 0.999]
    np.testing.assert_allclose(both.law(2).cdf(one.law(2).ppf(levels)), levels, atol=1e-4)
    assert both.law(2).var() == pytest.approx(one.law(2).var(), rel=1e-10)


def test_fong_vasicek_with_a_still_variance_is_vasicek():
    model = engine.FongVasicek(0.3, 0.05, 1.5, 4e-4, 1e-9, 0.0, -5.0, 0.0, 0.03, 4e-4)
    expected = engine.Vasicek(0.3, 0.05, 0.02, -5.0 * 0.02, 0.03)
    np.testing.assert_allclose(model.yields(TAU), expected.yields(TAU), atol=1e-10)
    levels = [0.001, 0.2, 0.9]
    np.testing.assert_allclose(model.law(3).cdf(expected.law(3).ppf(levels)), levels, atol=1e-4)


def test_convergence_ckls_at_power_zero_is_convergence():
    expected = engine.Convergence(lam_d=0.5, lam_e=-0.3, rho=0.4)
    model = engine.ConvergenceCKLS(**expected.values(), gamma_d=0, gamma_e=0)
    np.testing.assert_allclose(model.yields(TAU), expected.yields(TAU), atol=1e-14)
    assert model.law(2).mean() == pytest.approx(expected.law(2).mean(), rel=1e-12)
    assert model.law(2).var() == pytest.approx(expected.law(2).var(), rel=5e-3)


def test_the_euro_leg_is_a_model_of_its_own():
    model = engine.ConvergenceCIR(c=0.4, d=0.03, sigma_e=0.07, lam_e=-1, r_e=0.02)
    assert model.euro_leg() == engine.CIR(0.4, 0.03, 0.07, -1, 0.02)
    assert engine.CIR.submodel is None


def test_dothan_without_volatility_grows_at_its_rate():
    model = engine.Dothan(a=0.05, sigma=1e-4, r0=0.03)
    np.testing.assert_allclose(
        model.yields(TAU), 0.03 * np.expm1(0.05 * TAU) / (0.05 * TAU), atol=1e-7
    )
    expected = stats.lognorm(0.3 * np.sqrt(2), scale=0.03 * np.exp(2 * (0.05 - 0.045)))
    assert model.with_values(sigma=0.3).law(2).logpdf(0.04) == pytest.approx(expected.logpdf(0.04))


@pytest.mark.parametrize("key", MODELS)
def test_shifted_reprices_its_curve(key):
    curve = engine.fit_svensson(
        [0.25, 1, 2, 5, 10, 20, 30], [0.01, 0.005, 0.008, 0.02, 0.03, 0.033, 0.032]
    )
    model = engine.Shifted(MODELS[key](), curve)
    np.testing.assert_allclose(model.discount(TAU), curve.discount(TAU), atol=1e-12, rtol=0)
    np.testing.assert_allclose(model.yields(TAU), curve.yields(TAU), atol=1e-12, rtol=0)
    np.testing.assert_allclose(model.forwards(TAU), curve.forwards(TAU), atol=1e-12, rtol=0)
    assert model.law(0).mean() == pytest.approx(curve.forwards(0))


def test_shifted_models_go_by_their_known_names():
    models = engine.Vasicek(), engine.Vasicek(kappa=0), engine.TwoFactorVasicek(), engine.CIR()
    names = [engine.Shifted(model, engine.Vasicek()).name for model in models]
    assert names == ["Hull–White", "Ho–Lee", "G2++", "CIR++"]


def test_ho_lee_drifts_above_the_forward_by_half_the_variance_times_time():
    curve = engine.CIR()
    law = engine.Shifted(engine.Vasicek(kappa=0, sigma=0.02), curve).law(5)
    assert law.mean() == pytest.approx(curve.forwards(5) + (0.02 * 5) ** 2 / 2)


@pytest.mark.parametrize(("sigma", "deviations"), [(0.05, 0.1), (0.25, 0.1), (0.6, 1)])
def test_the_sampled_law_is_cirs_even_where_the_rate_reaches_zero(sigma, deviations):
    """To the accuracy that docs/models.md states. At 0.6, paths linger at zero."""
    # With a euro rate of zero, the domestic rate is a CIR process of its own.
    model = engine.ConvergenceCKLS(a=0.004, b=0.1, d=0, r_e=0, sigma_d=sigma, gamma_d=0.5, r_d=0.03)
    found, exact = model.law(5), engine.CIR(0.1, 0.04, sigma, r0=0.03).law(5)
    levels = [0.05, 0.25, 0.5, 0.75, 0.9]
    np.testing.assert_allclose(found.ppf(levels), exact.ppf(levels), atol=deviations * exact.std())

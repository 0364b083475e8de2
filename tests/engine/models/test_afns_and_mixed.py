"""Against formulas that share no code with the cores."""

import numpy as np
import pytest
from scipy.integrate import quad

import engine
from tests.engine.models.drawing import slider_positions

TAU = np.array([0.01, 1, 7, 30])


def nelson_siegel_loadings(decay, tau):
    b = -np.expm1(-decay * tau) / decay
    return np.array([tau, b, b - tau * np.exp(-decay * tau)])


@pytest.mark.parametrize("model", list(slider_positions(engine.AFNS, 6)))
def test_afns_is_nelson_siegel_less_convexity(model):
    def variance(u):
        sigmas = [model.sigma1, model.sigma2, model.sigma3]
        return np.square(sigmas * nelson_siegel_loadings(model.decay, u)).sum()

    convexity = np.array([quad(variance, 0, tau, epsabs=1e-14)[0] for tau in TAU]) / 2
    expected = (model.state @ nelson_siegel_loadings(model.decay, TAU) - convexity) / TAU
    np.testing.assert_allclose(model.yields(TAU), expected, atol=1e-12)


def test_the_premium_of_afns_is_the_gap_between_its_drifts():
    model = engine.AFNS()
    drift = model.dynamics.drift(model.state[:, None], "risk-neutral")[:, 0]
    assert drift == pytest.approx([0, 0.6 * (0.01 + 0.02), -0.6 * 0.01])
    assert model.dynamics.has_risk_premium
    assert engine.CIR(lam=1).dynamics.has_risk_premium
    assert not engine.TwoFactorMixed().dynamics.has_risk_premium


def parts(model):
    values = list(model.values().values())
    return engine.CIR(*values[:4], model.r1), engine.Vasicek(*values[4:8], model.r2)


def test_the_mixed_model_is_cir_plus_vasicek():
    for model in slider_positions(engine.TwoFactorMixed, 30):
        root, normal = parts(model)
        np.testing.assert_allclose(
            model.discount(TAU), root.discount(TAU) * normal.discount(TAU), rtol=1e-10
        )
        law, first, second = model.law(2), root.law(2), normal.law(2)
        assert law.mean() == pytest.approx(first.mean() + second.mean())
        assert law.var() == pytest.approx(first.var() + second.var())
        if model.kappa2:
            assert model.long_yield() == pytest.approx(root.long_yield() + normal.long_yield())
        else:
            assert model.long_yield() is None


@pytest.mark.parametrize("sigma1", [0.05, 0.2])
def test_the_mixed_law_is_the_convolution_of_its_factors(sigma1):
    model = engine.TwoFactorMixed(sigma1=sigma1)
    first, second = (part.law(2) for part in parts(model))
    draws, levels = first.ppf((np.arange(4000) + 0.5) / 4000), [0.01, 0.2, 0.5, 0.95]
    found = second.cdf(model.law(2).ppf(levels)[:, None] - draws).mean(axis=1)
    np.testing.assert_allclose(found, levels, atol=2e-4)

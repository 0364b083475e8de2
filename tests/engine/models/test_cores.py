"""The numerical kernels against high-precision arithmetic, where the textbook forms fail."""

import mpmath as mp
import numpy as np
import pytest

import engine
from engine.models.cores.gaussian import GaussianModel
from engine.models.cores.linear import decay_integrals, loadings, transition
from engine.models.cores.square_root import bond_loading
from engine.models.laws.chi_square import SANKARAN_FROM, ChiSquareLaw, log_density


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(80):
        yield


@pytest.mark.parametrize("kappa", [1e-12, -1e-5, 0.0299, 0.0301, -0.5, 3.0, 200.0])
def test_decay_integrals(kappa):
    k = mp.mpf(kappa)
    b = -mp.expm1(-k) / k
    expected = [float(v) for v in (b, (1 - b) / k, (1 - b - k * b * b / 2) / k**2)]
    np.testing.assert_allclose(decay_integrals(kappa, 1.0), expected, rtol=2e-12)
    general = loadings(np.diag([kappa, 1.0]), np.array([1.0, 0.0]), np.array([1.0]))
    np.testing.assert_allclose([part.flat[0] for part in general], expected, rtol=1e-12)


def test_a_very_fast_factor_does_not_overflow():
    flow, offset, covariance = transition(
        np.array([8.0]), np.array([[200.0]]), np.array([[4.0]]), np.array([1e3])
    )
    assert [flow.item(), offset.item(), covariance.item()] == pytest.approx([0, 0.04, 0.01])


def test_square_root_bond_loading_for_random_speeds_of_either_sign():
    rng = np.random.default_rng(3)
    for _ in range(200):
        speed = rng.choice([-1, 1]) * 10 ** rng.uniform(-6, 2)
        sigma, tau = 10 ** rng.uniform(-8, 0), 10 ** rng.uniform(-3, 2)
        k, s, t = map(mp.mpf, (speed, sigma, tau))
        h = mp.sqrt(k * k + 2 * s * s)
        below = 2 * h + (h + k) * mp.expm1(h * t)
        integral = -2 / s**2 * mp.log(2 * h * mp.exp((h + k) * t / 2) / below)
        expected = [float(2 * mp.expm1(h * t) / below), float(integral)]
        np.testing.assert_allclose(
            np.ravel(bond_loading(speed, sigma, np.array([tau]))), expected, rtol=1e-9
        )


def test_chi_square_log_density_on_both_sides_of_the_switch():
    rng = np.random.default_rng(4)
    for _ in range(150):
        df, nc = 10 ** rng.uniform(-2, 3), 10 ** rng.uniform(-3, 3.5)
        x = (df + nc) * 10 ** rng.uniform(-1, 0.5)
        order, point = mp.mpf(df) / 2 - 1, mp.mpf(x)
        bessel = mp.besseli(order, mp.sqrt(point * nc))
        expected = mp.log(bessel / 2) - (point + nc) / 2 + order / 2 * mp.log(point / nc)
        assert log_density(x, df, nc)[0] == pytest.approx(float(expected), rel=1e-10, abs=1e-10)


def test_the_approximate_cdf_continues_the_exact_one():
    exact, approximate = (
        ChiSquareLaw(1.0, 10.0, SANKARAN_FROM - 10 + gap) for gap in (-1e-6, 1e-6)
    )
    x = exact.ppf([0.001, 0.4, 0.99])
    np.testing.assert_allclose(approximate.cdf(x), exact.cdf(x), atol=1e-8)
    np.testing.assert_allclose(approximate.ppf([0.001, 0.4, 0.99]), x, rtol=1e-8)


def test_cir_from_zero_and_without_noise():
    assert engine.CIR(r0=0).law(1).pdf(0.01) > 0
    calm = engine.CIR(0.5, 0.04, 1e-10, 0, 0.02).law(1)
    assert calm.ppf(0.9) == pytest.approx(0.04 - 0.02 * np.exp(-0.5))


def test_vasiceks_textbook_formula_agrees_with_the_gaussian_core():
    rng, tau = np.random.default_rng(3), np.geomspace(1e-8, 100, 40)
    for kappa, sigma in 10 ** rng.uniform([-12, -12], [2, -1], (400, 2)):
        model = engine.Vasicek(kappa, rng.uniform(-0.05, 0.2), sigma, rng.normal())
        states = rng.uniform(-0.02, 0.2, (3, 1))
        core = GaussianModel.log_discount_at(model, tau, states)
        own = model.log_discount_at(tau, states)
        np.testing.assert_allclose(own / tau, core / tau, rtol=1e-12, atol=1e-14)

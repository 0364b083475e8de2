import numpy as np
import pytest

import engine
from engine.models.term_premium import expected_rates
from tests.engine.test_every_model import CASES

TAU = np.array([0, 0.25, 2, 30])


def test_vasiceks_expectation_and_term_premium():
    kappa, theta, sigma, lam = 0.3, 0.05, 0.02, -0.4
    model, rates = engine.Vasicek(kappa, theta, sigma, lam), np.array([[-0.01], [0.08]])
    found, tau = expected_rates(model, TAU, rates), TAU[1:]
    share = -np.expm1(-kappa * tau) / (kappa * tau)
    np.testing.assert_allclose(found[:, :1], rates, atol=1e-10)
    np.testing.assert_allclose(found[:, 1:], theta + (rates - theta) * share, atol=1e-15)
    premium = (-lam * sigma / kappa - sigma**2 / 2 / kappa**2) * (1 - share)
    premium += sigma**2 * share**2 * tau / (4 * kappa)
    np.testing.assert_allclose(
        model.yields_at(tau, rates) - found[:, 1:], [premium] * 2, atol=1e-14
    )


@pytest.mark.parametrize("key", CASES)
def test_the_expectation_is_the_mean_of_real_world_paths(key):
    model, paths = CASES[key], 4000
    run = engine.simulate(model, 3, 300, paths, seed=2)
    averages = np.trapezoid(run.rates, run.times) / 3
    today, later = expected_rates(model, np.array([0.0, 3.0]), model.base.state[None])[0]
    assert today == pytest.approx(model.yields(0), abs=1e-8)
    assert abs(later - averages.mean()) < 4 * averages.std() / paths**0.5

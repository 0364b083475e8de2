import numpy as np
import pytest
from scipy.signal import lfilter

from engine.statistics.quote_noise import shock_covariances

SHOCKS = np.array([[1.0, -0.6], [-0.6, 2.0]])


def walks(seed, keep, steps):
    draws = np.random.default_rng(seed).multivariate_normal([0, 0], SHOCKS, steps)
    return lfilter([1], [1, -keep], draws, axis=0)


def test_correlated_noise_is_taken_out_of_correlated_shocks():
    noise = np.random.default_rng(0).multivariate_normal([0, 0], [[2, -1.8], [-1.8, 2]], 20_000)
    gross, net = shock_covariances(walks(1, 0.999, 20_000) + noise, np.ones(19_999))
    assert gross[0, 0] == pytest.approx(5, rel=0.05)
    assert net == pytest.approx(SHOCKS, abs=0.12)


@pytest.mark.parametrize("keep", [1.0, 0.8])
def test_mean_reversion_is_seldom_taken_for_noise(keep):
    found = [shock_covariances(walks(seed, keep, 360)[:, :1], np.ones(359)) for seed in range(200)]
    # 5% and three binomial standard errors.
    assert np.mean([net < gross for gross, net in found]) < 0.097

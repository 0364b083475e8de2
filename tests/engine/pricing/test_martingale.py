from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

import engine
from engine import Scenarios
from engine.simulation.skewed_means import lognormal_shortfall, studentised_limits
from tests.engine.pricing.cases import CURVE

SLOW = engine.Vasicek(kappa=0.01, sigma=0.01)
both_ways = pytest.mark.parametrize("antithetic", [False, True])


@dataclass(frozen=True)
class WrongDrift(engine.Shifted):
    """Its paths run `error` above the rate that would reprice the curve."""

    error: float = 0.0
    growing: float = 0.0  # a further error, which builds up by so much a year

    def shift_integral(self, t):
        return super().shift_integral(t) + self.error * t + self.growing * t**2 / 2


def failures(model, seeds, **terms):
    sets = (Scenarios(model, tenors=(), seed=seed, **terms) for seed in range(seeds))
    return sum(not each.martingale_test().passed for each in sets)


@pytest.mark.slow
@both_ways
@pytest.mark.parametrize(("horizon", "paths"), [(60, 1000), (100, 1000), (100, 100), (10, 20)])
def test_exact_sets_with_skewed_discount_factors_rarely_fail(horizon, paths, antithetic):
    model = engine.Shifted(SLOW, CURVE)
    failed = failures(model, 150, horizon=horizon, steps=5, paths=paths, antithetic=antithetic)
    assert failed <= stats.binom.ppf(0.99, 150, 0.01)


@both_ways
@pytest.mark.parametrize("error", [-0.0025, 0.0025])
@pytest.mark.parametrize("base", [SLOW, engine.CIR(kappa=0.1)], ids=["hull-white", "cir++"])
def test_a_drift_wrong_by_25_bp_over_ten_years_is_caught(base, error, antithetic):
    model = WrongDrift(base, CURVE, error)
    assert failures(model, 5, horizon=10, steps=20, antithetic=antithetic) == 5


@pytest.mark.parametrize("error", [-0.0025, 0.0025])
def test_antithetic_paths_catch_an_error_that_takes_ten_years_to_reach_25_bp(error):
    assert failures(WrongDrift(SLOW, CURVE, growing=error / 10), 5, steps=20, antithetic=True) == 5


@pytest.mark.parametrize("error", [-0.0025, 0.0025])
def test_a_wrong_drift_is_caught_in_a_long_set_and_an_adjustment_does_not_hide_it(error):
    model = WrongDrift(SLOW, CURVE, error)
    assert failures(model, 5, horizon=100, steps=100) == 5
    test = Scenarios(model, steps=10, antithetic=True, adjusted=True).martingale_test()
    assert test.passed is False
    assert "before the adjustment" in test.verdict
    assert test.table.yield_gap.to_numpy() == pytest.approx(error, abs=5e-4)


def test_the_table_is_against_the_given_curve_and_gives_the_verdict():
    curve = engine.zero_curve([1, 2, 5, 10], [0.02, 0.031, 0.027, 0.035])
    for error in 0, 0.002:
        test = Scenarios(WrongDrift(SLOW, curve, error), steps=10).martingale_test()
        table = test.table.set_index("maturity")
        quotes = -np.log(table.bond_price) / table.index
        assert quotes[[1, 2, 5, 10]].tolist() == pytest.approx([0.02, 0.031, 0.027, 0.035])
        assert table.within_limits.all() == test.passed == (error == 0)


def test_the_limits_tend_to_the_normal_ones():
    assert lognormal_shortfall(1e-3, 0, 1000, 3) == pytest.approx(3e-3 / 1000**0.5, rel=1e-3)
    assert np.array(studentised_limits(np.array([1e-9, 0]), 1000, 3)) == pytest.approx(3)


@pytest.mark.parametrize(("shared", "mirrored"), [(2, 0), (4, 0), (0, 2), (0, 0.1)])
def test_the_shortfall_is_near_a_simulated_quantile(shared, mirrored):
    a, b = np.random.default_rng(1).standard_normal((2, 8000, 100))
    draws = np.exp(shared * a - (shared**2 + mirrored**2) / 2) * np.cosh(mirrored * b)
    below = draws.mean(axis=1) < 1 - lognormal_shortfall(shared, mirrored, 100, 2)
    # Skewness moves the chance from the normal 2.3%, but never past Chernoff's e⁻².
    assert 0.015 < below.mean() < np.exp(-2)

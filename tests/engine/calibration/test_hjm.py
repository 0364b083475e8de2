import numpy as np
import pytest
import QuantLib as ql
from scipy import optimize, stats

import engine
from engine.calibration.objectives.hjm import fit_hjm
from engine.errors import InputError
from tests.engine.calibration import simulated

LIFE, RATE = 0.25, 0.03


def discount(tau):
    return np.exp(-RATE * tau)


def law(times, sigma, alpha):
    """The mean and covariance of the log prices, from QuantLib's Hull–White model."""
    curve = ql.YieldTermStructureHandle(ql.FlatForward(0, ql.NullCalendar(), RATE, ql.Actual360()))
    model, process = ql.HullWhite(curve, alpha, sigma), ql.HullWhiteProcess(curve, alpha, sigma)
    mean = [model.discountBond(t, t + LIFE, process.expectation(0, RATE, t)) for t in times]
    loading = np.log(model.discountBond(0, LIFE, 0) / model.discountBond(0, LIFE, 1))
    variance = np.array([process.variance(0, RATE, t) for t in times])
    decay = np.exp(-alpha * np.abs(times[:, None] - times))
    return np.log(mean), loading**2 * np.minimum.outer(variance, variance) * decay


def loglik(fit):
    return float(fit.likelihood(fit.sigma, fit.alpha))


def histories(sigma, alpha, size, runs=1):
    rng = np.random.default_rng(1)
    times = rng.uniform(0.01, 0.09, size).cumsum()
    return times, rng.multivariate_normal(*law(times, sigma, alpha), runs, method="cholesky")


@pytest.mark.parametrize("alpha", [1e-6, 0.3, 4.0])
def test_the_likelihood_is_the_density_of_the_log_prices_given_the_first(alpha):
    times, (prices,) = histories(0.05, 0.5, 60)
    mean, covariance = law(times, 0.04, alpha)
    joint = stats.multivariate_normal(mean, covariance).logpdf(prices)
    first = stats.norm(mean[0], np.sqrt(covariance[0, 0])).logpdf(prices[0])
    likelihood = fit_hjm(times, LIFE, prices, discount).likelihood
    assert likelihood(0.04, alpha) == pytest.approx(joint - first, abs=1e-5)


def test_constant_volatility_has_mrukliks_closed_form_and_is_nested():
    times, (prices,) = histories(0.05, 1e-6, 200)
    root = np.sqrt(np.diff(times))
    x, w = np.diff(prices) / (LIFE * root), np.diff(times * (times + LIFE)) / (2 * root)
    variance = (-199 + np.sqrt(199**2 + 4 * (w @ w) * (x @ x))) / (2 * w @ w)
    fit = fit_hjm(times, LIFE, prices, discount, alpha=0)
    assert fit.sigma**2 == pytest.approx(variance, rel=1e-10)
    assert fit.likelihood(fit.sigma, [-1e-9, 1e-9]) == pytest.approx(loglik(fit), abs=1e-6)
    assert loglik(fit_hjm(times, LIFE, prices, discount)) >= loglik(fit)


@pytest.mark.parametrize("alpha", [0.01, 1.0, 15.0])
def test_nelder_mead_finds_the_same_optimum(alpha):
    times, (prices,) = histories(0.02, alpha, 200)
    fit = fit_hjm(times, LIFE, prices, discount)
    peer = optimize.fmin(lambda p: -fit.likelihood(*p), [0.02, alpha], xtol=1e-8, disp=False)
    assert [fit.sigma, fit.alpha] == pytest.approx(peer, rel=1e-3)
    held = fit_hjm(times, LIFE, prices, discount, sigma=fit.sigma)
    assert held.alpha == pytest.approx(fit.alpha, rel=1e-3)


def test_estimates_centre_on_the_truth():
    times, runs = histories(0.02, 3.0, 800, runs=200)
    fits = [fit_hjm(times, LIFE, prices, discount) for prices in runs]
    for name, truth in ("sigma", 0.02), ("alpha", 3.0):
        errors = np.array([getattr(fit, name) - truth for fit in fits])
        # Four standard errors, and α's small upward bias.
        assert abs(errors.mean()) < 0.35 * errors.std()


def test_a_missing_price_is_a_longer_step():
    times, (prices,) = histories(0.02, 1.0, 50)
    kept = np.arange(50) % 7 != 3
    holed = fit_hjm(times, LIFE, np.where(kept, prices, np.nan), discount)
    assert loglik(holed) == loglik(fit_hjm(times[kept], LIFE, prices[kept], discount))


def test_a_zigzag_leaves_alpha_unidentified():
    rates = RATE + 1e-4 * np.outer((-1) ** np.arange(40), [1, 0.1])
    panel = simulated.as_panel(rates, ["3M", "10Y"], "W")
    fit = engine.calibrate(engine.Vasicek, panel, method="hjm-exponential")
    assert "edge of the search" in fit.unidentified["kappa"]
    assert any("edge of the search for κ" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"log_prices": [-0.01, np.nan, -0.02, -0.01]}, "at least 4"),
        ({"log_prices": [-0.01] * 4}, "no volatility"),
        ({"discount": lambda tau: 1 - tau}, "positive discount factors"),
        ({"alpha": -500}, "explodes"),
    ],
)
def test_bad_input(change, message):
    good = {"times": range(4), "life": LIFE, "log_prices": [-0.01, -0.02, -0.03, -0.01]}
    with pytest.raises(InputError, match=message):
        fit_hjm(**{**good, "discount": discount, **change})

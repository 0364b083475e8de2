from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, stats

import engine
from engine.calibration.objectives.curves import yield_loadings
from tests.engine.calibration import simulated

TRUTH = engine.TwoFactorVasicek(lam1=-0.2, lam2=-0.3, rho=-0.4)


def test_the_filter_gives_the_joint_density_of_all_quotes_despite_holes():
    panel = simulated.panel(TRUTH, 30, noise=5e-4)
    rates = panel.rates.mask(np.random.default_rng(3).random(panel.rates.shape) < 0.2)
    rates.iloc[10], rates.iloc[15, :-1] = np.nan, np.nan
    hold = {name: getattr(TRUTH, name) for name in ("kappa1", "kappa2", "lam1", "lam2", "rho")}
    fit = engine.calibrate(type(TRUTH), replace(panel, rates=rates), method="kalman", hold=hold)
    dynamics, quotes = TRUTH.dynamics, rates.to_numpy()[:, 1:].ravel()
    intercept, slopes = yield_loadings(TRUTH, fit.tenors)
    stationary = linalg.solve_continuous_lyapunov(dynamics.reversion, dynamics.covariance)

    def between(i, j):
        return (
            linalg.expm(-dynamics.reversion * (i - j) / 12) @ stationary
            if i >= j
            else between(j, i).T
        )

    states = np.block([[between(i, j) for j in range(30)] for i in range(30)])
    seen = ~np.isnan(quotes)
    design = np.kron(np.eye(30), slopes.T)[seen]
    covariance = design @ states @ design.T + fit.noise**2 * np.eye(seen.sum())
    levels = np.array([TRUTH.theta1, TRUTH.theta2])
    gaps = (quotes - np.tile(intercept + levels @ slopes, 30))[seen]
    result = fit.evaluate(TRUTH)
    assert result.loglik == pytest.approx(
        stats.multivariate_normal.logpdf(gaps, cov=covariance), abs=1e-6
    )
    last = levels + states[-2:] @ design.T @ np.linalg.solve(covariance, gaps)
    assert result.factors.iloc[-1].to_numpy() == pytest.approx(last, abs=1e-9)
    assert fit.loglik > result.loglik


@pytest.mark.parametrize("Model", [engine.TwoFactorVasicek, engine.CanonicalTwoFactor])
def test_the_result_does_not_depend_on_the_start(Model, monkeypatch):
    panel = simulated.panel(TRUTH, 120, noise=5e-4)
    fits = []
    for speeds in ((0.01, 0.2), (3.0, 0.3)):  # the second has the factors the wrong way round
        monkeypatch.setattr("engine.calibration.parameters.starts.SLOW_AND_FAST", (speeds,))
        fits.append(engine.calibrate(Model, panel, method="kalman"))
    assert fits[0].loglik == pytest.approx(fits[1].loglik, abs=1e-4)
    assert fits[0].model.values() == pytest.approx(fits[1].model.values(), rel=0.01, abs=1e-4)
    assert np.diff(np.diag(fits[1].model.dynamics.reversion)) > 0
    assert fits[1].model.dynamics.constant[1] == 0

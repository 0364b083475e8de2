"""Each model with known parameters, and its fits to a panel simulated from them."""

from functools import cache

import pytest

import engine
from tests.engine.calibration import simulated

TRUTH = {
    model.key: model
    for model in (
        engine.Vasicek(kappa=0.5, theta=0.04, sigma=0.015, lam=-0.3),
        engine.CIR(kappa=0.5, theta=0.04, sigma=0.08, lam=-1.5),
        engine.CKLS(kappa=0.5, theta=0.04, sigma=0.3, lam=-3.0, gamma=0.9),
        engine.Dothan(a=0.01, sigma=0.15, lam=-0.2),
        engine.Convergence(lam_d=-0.4, lam_e=-0.3),
        engine.ConvergenceCIR(lam_d=-2.0, lam_e=-1.0),
        engine.ConvergenceCKLS(lam_d=-2.0, lam_e=-1.0),
        engine.TwoFactorVasicek(lam1=-0.2, lam2=-0.3, rho=-0.4),
        engine.CanonicalTwoFactor(),
        engine.TwoFactorCIR(lam1=-0.5, lam2=-1.0),
        engine.FongVasicek(lam1=-15.0, rho=0.3),
    )
}
VASICEK = TRUTH["vasicek"]


@cache
def data(key, noise=2e-5):
    truth = TRUTH[key]
    return (
        simulated.pair(truth, noise=noise)
        if truth.submodel
        else (simulated.panel(truth, noise=noise), None)
    )


def fit_to(key, noise=2e-5, **options):
    panel, euro = data(key, noise)
    return engine.calibrate(type(TRUTH[key]), panel, euro=euro, **options)


@cache
def usual_fit(key, method="curve-first"):
    return fit_to(key, method=method, sigma_from="history")


def assert_recovers(fit, truth):
    assert len(fit.stderr) > len(fit.unidentified)
    for name, error in fit.stderr.items():
        assert getattr(fit.model, name) == pytest.approx(getattr(truth, name), abs=4 * error), name

"""Each model with known parameters, and its fits to a panel simulated from them."""

from functools import cache

import pytest

import engine
from engine.models.parameters import Role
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
        engine.TwoFactorMixed(lam1=-0.5, lam2=-0.3),
        engine.AFNS(),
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


# What thirty years can tell: about three standard errors by the textbook's formulas, such as
# √(2κ/T) for a speed and σ/κ√T for a level. The fit's own errors play no part.
BOUNDS = {
    Role.SPEED: {"abs": 0.6},
    Role.GROWTH: {"abs": 0.09},
    Role.LEVEL: {"abs": 0.03},
    Role.DRIFT: {"abs": 0.009},
    Role.ELASTICITY: {"abs": 0.35},
    Role.CORRELATION: {"abs": 0.15},
    Role.PULL: {"abs": 0.12},
    Role.OFFSET: {"abs": 0.001},
    Role.PRICING_SPEED: {"rel": 0.01},
}


def assert_recovers(fit, truth):
    found, state = fit.model, fit.factors.mean().to_numpy()[:, None]
    for p in truth.parameters():
        if p.role in BOUNDS:
            expected = pytest.approx(getattr(truth, p.name), **BOUNDS[p.role])
            assert getattr(found, p.name) == expected, p.name
    # σ trades off against γ, and λ against both, so they are judged by their effect.
    shocks = [model.dynamics.volatilities(state)[:, 0] for model in (found, truth)]
    assert shocks[0] == pytest.approx(shocks[1], rel=0.15)
    assert found.dynamics.weights == pytest.approx(truth.dynamics.weights, rel=0.15)
    premiums = [model.dynamics.premiums(state)[:, 0] for model in (found, truth)]
    assert premiums[0] / shocks[0] == pytest.approx(premiums[1] / shocks[1], abs=0.6)
    assert len(fit.stderr) > len(fit.unidentified)

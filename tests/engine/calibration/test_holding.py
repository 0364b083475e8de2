"""Held parameters, and the scan that holds the slope at each value in turn."""

import numpy as np
import pytest

import engine
from engine.calibration.estimators.registry import METHODS
from tests.engine.calibration.known_fits import TRUTH, data, fit_to, usual_fit


@pytest.mark.parametrize("name", ["kappa", "theta", "sigma", "lam"])
@pytest.mark.parametrize(
    ("key", "method"),
    [
        *(("vasicek", method) for method in METHODS),
        ("cir", "curve-first"),
        ("cir", "likelihood-first"),
    ],
)
def test_any_parameter_can_be_held(key, method, name):
    value = 1.1 * getattr(TRUTH[key], name)
    panel = data(key, 2e-4)[0].between(end="1957")
    fit = engine.calibrate(type(TRUTH[key]), panel, method=method, hold={name: value})
    assert getattr(fit.model, name) == value
    assert fit.held == {name: value}
    assert name not in {**fit.stderr, **fit.unidentified}


def test_holding_the_euro_level_leaves_the_curves_as_they_were():
    free = usual_fit("convergence")
    held = fit_to("convergence", sigma_from="history", hold={"d": 0.0085})
    assert held.model.d == held.euro.model.theta == 0.0085
    assert held.euro.objective == pytest.approx(free.euro.objective)
    assert held.euro.loglik < free.euro.loglik


def test_vasicek_held_at_zero_speed_is_ho_lee():
    fit = fit_to("vasicek", hold={"kappa": 0.0}, sigma_from="history")
    assert fit.objective == pytest.approx(
        fit_to("vasicek", hold={"kappa": 1e-7}, sigma_from="history").objective, rel=1e-5
    )
    assert "no meaning" in fit.unidentified["theta"]


@pytest.mark.parametrize(
    ("key", "method"),
    [
        *(("vasicek", m) for m in ("curve-first", "likelihood-first", "mle", "hjm-exponential")),
        ("cir", "curve-first"),
        ("cir", "likelihood-first"),
        ("convergence", "curve-first"),
        ("convergence-cir", "likelihood-first"),
    ],
)
def test_choosing_a_point_of_the_scan_refits_at_it(key, method):
    fit = usual_fit(key, method)
    scan = fit.scan
    assert (np.diff(scan.values) > 0).all()
    own = np.interp(scan.locate(fit.model), scan.values, scan.scores)
    assert own == pytest.approx(fit.evaluate(fit.model).score, rel=1e-5)
    i = int(np.searchsorted(scan.values, scan.locate(fit.model))) - 2
    refit = fit_to(key, **{**fit.options, "hold": {scan.key: scan.values[i]}})
    assert scan.locate(refit.model) == pytest.approx(scan.values[i])
    assert refit.evaluate(refit.model).score == pytest.approx(scan.scores[i], rel=1e-3)
    assert refit.scan.optimum == pytest.approx(scan.optimum, rel=1e-3)


def test_beta_reaches_the_euro_leg():
    fit = fit_to("convergence", hold={"beta": -0.7, "delta": 1.5})
    assert (fit.model.c, fit.model.b, fit.euro.scan.key, fit.scan.key) == (
        0.7,
        1.5,
        "beta",
        "delta",
    )

"""`calibrate` on one day's curve."""

import numpy as np
import pytest
from scipy import optimize

import engine
from engine.models.registry import MODELS

TAU = np.array([0.5, 1, 2, 3, 5, 7])
CURVE = engine.zero_curve(TAU, [0.02, 0.025, 0.03, 0.035, 0.04, 0.042])
LONG = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30])


def test_vasicek_is_the_least_squares_fit_of_the_textbook_formula():
    def textbook(tau, kappa, theta, r0):
        b = (1 - np.exp(-kappa * tau)) / kappa
        a = (theta - 0.01**2 / (2 * kappa**2)) * (b - tau) - 0.01**2 * b**2 / (4 * kappa)
        return (b * r0 - a) / tau

    expected, covariance = optimize.curve_fit(textbook, TAU, CURVE.quotes, (0.5, 0.05, 0.02))
    fit = engine.calibrate(engine.Vasicek, CURVE, hold={"sigma": 0.01})
    found = fit.model.kappa, fit.model.theta, fit.model.r0
    assert found == pytest.approx(expected, rel=1e-5)
    assert found == pytest.approx((0.6933, 0.04936, 0.01485), rel=4e-4)
    assert list(fit.stderr.values()) == pytest.approx(np.sqrt(np.diag(covariance)), rel=0.01)
    assert (fit.model.lam, set(fit.unidentified)) == (0, {"lam"})
    assert [each.grade for each in fit.verdict.values()] == ["sound", "sound", "unusable"]
    assert "risk-neutral" in str(fit.summary())


@pytest.mark.slow
@pytest.mark.parametrize("Model", [M for M in MODELS.values() if not M.submodel])
def test_a_models_own_curve_is_fitted_from_afar(Model):
    usual = Model()
    drift = [
        p for p in Model.parameters() if p.role in ("speed", "level", "state", "pricing speed")
    ]
    truth = usual.with_values(**{p.name: 1.3 * p.default for p in drift if p.factor == 1})
    fit = engine.calibrate(Model, engine.zero_curve(LONG, truth.yields(LONG)))
    assert fit.rmse < 1e-5


def test_the_volatility_is_fitted_only_where_the_convexity_shows_it():
    truth = engine.Vasicek(kappa=0.1, sigma=0.025)
    exact = engine.calibrate(engine.Vasicek, engine.zero_curve(LONG, truth.yields(LONG)))
    assert exact.model.values() == pytest.approx(truth.values(), rel=1e-3)
    rough = engine.calibrate(engine.Vasicek, CURVE)
    assert rough.model.sigma == engine.Vasicek().sigma
    assert "model's defaults" in rough.unidentified["sigma"]
    assert rough.verdict["prices"].grade == exact.verdict["prices"].grade == "doubtful"


def test_a_state_can_be_held_and_a_smoothed_curve_is_read_at_its_quotes():
    fit = engine.calibrate(engine.CIR, engine.fit_svensson(TAU, CURVE.quotes), hold={"r0": 0.01})
    assert fit.model.r0 == 0.01
    assert list(fit.tenors) == list(TAU)


@pytest.mark.parametrize(
    ("Model", "curve", "options", "words"),
    [
        (engine.Convergence, CURVE, {}, "two markets"),
        (engine.Vasicek, CURVE, {"method": "mle"}, "needs a history"),
        (engine.Vasicek, CURVE, {"hold": {"beta": -1}}, "Choose one of: kappa"),
        (
            engine.Vasicek,
            engine.zero_curve([1, 2], [0.01, 0.02]),
            {},
            "at least 3, one for each of κ, θ and r₀",
        ),
        (engine.CIR, engine.zero_curve(TAU, CURVE.yields(TAU) - 0.026), {}, "needs positive rates"),
    ],
)
def test_a_bad_request_gets_its_own_sentence(Model, curve, options, words):
    with pytest.raises(engine.InputError, match=words):
        engine.calibrate(Model, curve, **options)

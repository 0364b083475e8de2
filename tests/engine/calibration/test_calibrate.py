"""Whether each method finds known parameters, and agrees with another way to them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import engine
from engine.calibration.objectives.curves import yield_loadings
from engine.models.cores.affine import AffineModel
from engine.progress import quietly
from tests.engine.calibration import simulated
from tests.engine.calibration.known_fits import (
    TRUTH,
    VASICEK,
    assert_recovers,
    data,
    fit_to,
    usual_fit,
)


@pytest.mark.parametrize(
    ("key", "method"),
    [
        *((key, "curve-first") for key in TRUTH),
        *(
            (key, "likelihood-first")
            for key, model in TRUTH.items()
            if model.observed == tuple(q.name for q in model.state_parameters())
        ),
        *((key, "kalman") for key, model in TRUTH.items() if isinstance(model, AffineModel)),
        *((key, method) for key in ("vasicek", "cir") for method in ("prices", "prices-risk")),
    ],
)
@pytest.mark.slow
def test_recovers_known_parameters(key, method):
    fit = usual_fit(key, method)
    assert_recovers(fit, TRUTH[key])
    assert fit.model.yields(fit.tenors) == pytest.approx(fit.fitted.iloc[-1].to_numpy(), abs=1e-12)
    if method in ("curve-first", "kalman", "prices"):
        assert fit.rmse < 6e-5
        assert np.abs(fit.history - data(key)[0].rates["1W"]).max() < 5e-4


@pytest.mark.parametrize("key", ["vasicek", "cir", "dothan", "convergence", "two-factor-vasicek"])
def test_exact_curves_give_away_the_volatility(key):
    fit, truth = fit_to(key, noise=1e-9), TRUTH[key]
    assert fit.model.dynamics.sigmas == pytest.approx(truth.dynamics.sigmas, rel=0.01)
    assert fit.rmse < 1e-7


@pytest.mark.parametrize("key", ["vasicek", "convergence"])
@pytest.mark.parametrize("method", ["curve-first", "likelihood-first"])
@pytest.mark.parametrize("weights", ["equal", "tau2"])
def test_closed_forms_agree_with_the_search_on_holed_data(key, method, weights):
    panel, euro = data(key, 2e-4)
    holed = replace(
        panel, rates=panel.rates.mask(np.random.default_rng(2).random(panel.rates.shape) < 0.15)
    )
    fit = engine.calibrate(
        type(TRUTH[key]), holed, euro=euro, method=method, weights=weights, sigma_from="history"
    )
    searched = fit._problem.method.search(fit._problem, None, quietly).model.with_state(
        fit.model.state
    )
    assert searched.values() == pytest.approx(fit.model.values(), rel=2e-3, abs=1e-5)
    errors = (fit.fitted - fit.market).to_numpy() ** 2
    assert fit.objective == pytest.approx(
        np.nanmean(errors * fit.tenors ** (2 * (weights == "tau2")))
    )
    assert fit.rmse == pytest.approx(np.sqrt(np.nanmean(errors)))


def test_the_domestic_likelihood_has_the_exact_variance():
    fit = usual_fit("convergence")
    m, step = fit.model.with_values(rho=0.5), 1 / 12

    def g(u):
        return m.b * (np.exp(-m.c * u) - np.exp(-m.b * u)) / (m.b - m.c)

    def shocks(u):
        own, euro = m.sigma_d * np.exp(-m.b * u), m.sigma_e * g(u)
        return own**2 + 2 * m.rho * own * euro + euro**2

    domestic, euro = fit.factors.to_numpy().T
    kept = np.exp(-m.b * step)
    mean = domestic * kept + (m.a / m.b + m.d) * (1 - kept) + (euro - m.d) * g(step)
    spread = np.sqrt(integrate.quad(shocks, 0, step)[0])
    assert fit.evaluate(m).loglik == pytest.approx(
        stats.norm.logpdf(domestic[1:], mean[:-1], spread).sum()
    )


def test_hidden_square_root_factors_are_the_best_that_are_not_negative():
    fit = usual_fit("two-factor-cir")
    model = fit.model.with_values(theta2=0.03)
    factors = fit.evaluate(model).factors.to_numpy()
    intercept, slopes = yield_loadings(model, fit.tenors)
    expected = [optimize.nnls(slopes.T, row - intercept)[0] for row in fit.market.to_numpy()]
    assert (factors == 0).any()
    assert factors == pytest.approx(np.array(expected), abs=1e-9)


@pytest.mark.parametrize(("method", "kappa"), [("hjm-constant", 0.0), ("hjm-exponential", 2.0)])
def test_hjm_recovers_the_volatility_of_bills(method, kappa):
    truth = VASICEK.with_values(kappa=kappa, lam=0.0)
    states = simulated.factors(truth, 2000, "B")
    panel = simulated.curves(truth, states, 0.0, freq="B", exact_short=False)
    fit = engine.calibrate(engine.Vasicek, panel, method=method, short="3M")
    # Eight years tell κ = 2 to about ±0.7, and through the bill's loading σ to about ±8%.
    assert fit.model.sigma == pytest.approx(truth.sigma, rel=0.2 if kappa else 0.05)
    assert fit.model.kappa == pytest.approx(kappa, rel=0.8)
    assert fit.stderr["sigma"] < 0.1 * truth.sigma
    assert "3M bill's prices" in fit.likelihood_basis


def test_svensson_finds_the_short_rate_that_no_column_holds():
    panel = data("vasicek", 1e-9)[0].between(end="1954")
    longer = replace(panel, rates=panel.rates.iloc[:, 1:], tenors=panel.tenors[1:])
    fit = engine.calibrate(engine.Vasicek, longer, short="svensson", method="likelihood-first")
    assert (
        np.abs(fit.history - panel.rates["1W"]).max()
        < 1e-4
        < np.abs(panel.rates["3M"] - panel.rates["1W"]).max() / 10
    )


def test_ckls_is_vasicek_where_the_history_shows_a_constant_volatility():
    panel = simulated.panel(VASICEK.with_values(theta=0.08, r0=0.08, sigma=0.005), 120)
    ckls, vasicek = (
        engine.calibrate(M, panel, sigma_from="history") for M in (engine.CKLS, engine.Vasicek)
    )
    assert ckls.model.values() == pytest.approx(vasicek.model.values() | {"gamma": 0}, rel=1e-3)
    assert "a free value gave no better fit" in ckls.notes[0]
    assert "take it as known" in ckls.unidentified["gamma"]

"""A short tenor of some months is a yield, from which the short rate is solved."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import engine
from engine.progress import quietly
from tests.engine.calibration import simulated
from tests.engine.calibration.known_fits import TRUTH, VASICEK, data


def panels(key, short, noise=1e-9):
    return [each and simulated.from_tenor(each, short) for each in data(key, noise)]


@pytest.mark.parametrize("short", ["3M", "12M"])
@pytest.mark.parametrize("method", ["recommended", "curve-first", "prices"])
def test_exact_curves_give_the_true_speed_and_short_rate(method, short):
    fit = engine.calibrate(engine.Vasicek, panels("vasicek", short)[0], method=method)
    assert fit.model.kappa == pytest.approx(0.5, abs=2e-3)
    assert fit.intervals["kappa"][0] <= fit.model.kappa <= fit.intervals["kappa"][1]
    assert np.abs(fit.history - data("vasicek", 1e-9)[0].rates["1W"]).max() < 5e-5
    assert fit.model.sigma == pytest.approx(VASICEK.sigma, rel=0.05)


def test_read_as_instantaneous_the_same_curves_give_the_papers_figure():
    panel = panels("vasicek", "3M")[0]
    fit = engine.calibrate(engine.Vasicek, panel, sigma_from="history", short_as="instantaneous")
    assert fit.model.kappa == pytest.approx(0.44, abs=0.01)
    assert (fit.history == panel.rates["3M"]).all()
    assert "taken as the instantaneous" in fit.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "key", ["cir", "dothan", "convergence", "convergence-cir", "ckls", "fong-vasicek"]
)
def test_every_observed_model_solves_its_short_rate(key):
    panel, euro = panels(key, "6M", 2e-5)
    fit = engine.calibrate(type(TRUTH[key]), panel, euro=euro, sigma_from="history")
    assert fit.rmse < 3e-5
    assert np.abs(fit.history - data(key)[0].rates["1W"]).max() < 5e-4
    assert fit.model.yields(0.5) == pytest.approx(panel.rates["6M"].iloc[-1], abs=1e-9)


@pytest.mark.parametrize("key", ["vasicek", "convergence"])
@pytest.mark.parametrize("method", ["curve-first", "likelihood-first"])
def test_closed_forms_agree_with_the_search(key, method):
    panel, euro = panels(key, "3M", 2e-4)
    fit = engine.calibrate(type(TRUTH[key]), panel, euro=euro, method=method, sigma_from="history")
    searched = fit._problem.method.search(fit._problem, None, quietly).model
    assert searched.with_state(fit.model.state).values() == pytest.approx(
        fit.model.values(), rel=0.02, abs=1e-4
    )
    own = np.interp(fit.scan.locate(fit.model), fit.scan.values, fit.scan.scores)
    assert own == pytest.approx(fit.objective, rel=1e-5)


@pytest.mark.parametrize("method", ["likelihood-first", "mle"])
def test_the_likelihood_is_that_of_the_quotes(method):
    panel = panels("vasicek", "12M", 2e-4)[0]
    fit = engine.calibrate(engine.Vasicek, panel, method=method, short_as="yield")
    quotes = panel.rates["12M"].to_numpy()
    line = stats.linregress(quotes[:-1], quotes[1:])
    residuals = quotes[1:] - line.intercept - line.slope * quotes[:-1]
    # An affine function of the short rate reverts as it does, so a regression finds the maximum.
    assert fit.loglik == pytest.approx(stats.norm.logpdf(residuals, 0, residuals.std()).sum())


@pytest.mark.slow
@pytest.mark.parametrize("method", ["recommended", "curve-first"])
@pytest.mark.parametrize(("dates", "freq"), [(252, "B"), (360, "ME")])
def test_the_speeds_interval_covers_with_a_noisy_three_month_rate(method, dates, freq):
    truth, held = VASICEK.with_values(sigma=0.01), []
    for panel in simulated.panels(truth, 60, dates, 5e-4, 0.0, freq):
        fit = engine.calibrate(
            engine.Vasicek, simulated.from_tenor(panel, "3M"), method=method, sigma_from="history"
        )
        held.append(fit.intervals["kappa"][0] <= 0.5 <= fit.intervals["kappa"][1])
        assert np.ptp(fit.intervals["kappa"]) < 0.25
    assert np.mean(held) >= 0.88


def test_a_column_without_a_tenor_cannot_be_read_as_a_yield():
    panel = data("vasicek")[0]
    unknown = replace(panel, tenors=np.append(np.nan, panel.tenors[1:]))
    with pytest.raises(engine.InputError, match="maturity of '1W' is not known") as refusal:
        engine.calibrate(engine.Vasicek, unknown, short="1W", short_as="yield")
    assert refusal.value.argument == "short_as"

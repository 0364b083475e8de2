"""Each rule of the verdict, on a fit that breaks it."""

import pytest

import engine
from tests.engine.calibration import simulated
from tests.engine.calibration.known_fits import TRUTH, VASICEK, data, fit_to, usual_fit


def said(fit, use):
    return fit.verdict[use].grade, " ".join(fit.verdict[use].reasons)


@pytest.mark.parametrize(
    ("options", "use", "grade", "words"),
    [
        ({"hold": {"kappa": 0.2}}, "curves", "doubtful", "1 principal component would leave"),
        ({"hold": {"kappa": 50}}, "curves", "unusable", "Try a model with more factors"),
        ({"hold": {"kappa": 50}}, "prices", "unusable", "options are nearly worthless"),
        ({"hold": {"sigma": 0.03}}, "prices", "doubtful", "2 times as large"),
        ({"hold": {"sigma": 0.003}}, "forecasts", "unusable", "cheap and narrow"),
        ({"hold": {"theta": 0.2}}, "forecasts", "unusable", "In ten years the model's median"),
        ({"hold": {"theta": 0.2}}, "forecasts", "unusable", "kept falling below"),
        ({"hold": {"theta": 0.2}}, "forecasts", "unusable", "Sharpe ratio of 5.0"),
        ({"method": "mle"}, "prices", "doubtful", "price of risk is not estimated"),
        ({"method": "mle", "hold": {"kappa": -0.2}}, "prices", "unusable", "30-year yield"),
    ],
)
def test_a_fault_is_graded_and_named(options, use, grade, words):
    found = said(fit_to("vasicek", sigma_from="history", **options), use)
    assert found[0] == grade
    assert words in found[1]


def test_each_use_is_graded_on_its_own():
    fit = fit_to("vasicek", sigma_from="history", hold={"theta": 0.2})
    assert [each.grade for each in fit.verdict.values()] == ["sound", "sound", "unusable"]
    assert all(each.reasons for each in usual_fit("vasicek").verdict.values())
    assert "For forecasts: unusable" in str(fit.summary())


def test_a_short_window_leaves_the_drift_in_doubt():
    panel = simulated.panel(VASICEK, 252, freq="B")
    fit = engine.calibrate(engine.Vasicek, panel, method="recommended")
    assert said(fit, "forecasts")[0] == "doubtful"
    assert "mostly the prior of no change" in said(fit, "forecasts")[1]
    assert said(fit, "prices")[0] == "sound"


def test_noise_that_is_taken_for_volatility_is_named():
    states = simulated.factors(VASICEK, 1000, "B")
    panel = simulated.curves(VASICEK, states, 6e-4, freq="B", exact_short=False)
    papers = engine.calibrate(engine.Vasicek, panel, sigma_from="history")
    assert said(papers, "prices")[0] == "doubtful"
    assert "net of quote noise" in said(papers, "prices")[1]
    assert (
        said(engine.calibrate(engine.Vasicek, panel, method="recommended"), "prices")[0] == "sound"
    )


def test_a_miss_on_the_last_date_is_cured_by_matching_the_curve():
    panel = data("vasicek")[0]
    rates = panel.rates.copy()
    rates.iloc[-1, 1:] += 0.02
    fit = engine.calibrate(
        engine.Vasicek, engine.RatePanel(rates, panel.tenors), method="recommended"
    )
    assert said(fit, "prices")[0] == said(fit, "curves")[0] == "unusable"
    assert fit.verdict_when_matched.grade == "sound"


def test_a_fault_of_the_euro_rate_counts_against_the_whole():
    fit = fit_to(
        "convergence", sigma_from="history", hold={"sigma_e": 4 * TRUTH["convergence"].sigma_e}
    )
    assert said(fit, "prices")[0] == "unusable"
    assert said(fit, "prices")[1].startswith("Euro sub-model: The model's shocks are 4")

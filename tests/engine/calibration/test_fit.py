"""What a fit offers beside its parameters: notes, options and the criteria of other values."""

import pickle

import numpy as np
import pytest

import engine
from tests.engine.calibration import simulated
from tests.engine.calibration.known_fits import (
    TRUTH,
    VASICEK,
    assert_recovers,
    fit_to,
    usual_fit,
)


@pytest.mark.parametrize("key", ["vasicek", "convergence", "cir"])
def test_options_reproduce_a_fit_and_it_survives_pickling(key):
    fit = usual_fit(key)
    assert fit_to(key, **fit.options).model == fit.model
    assert fit.scan.values.size > 8
    copy = pickle.loads(pickle.dumps(fit))
    assert (copy.model, copy.stderr, copy.scan.optimum) == (fit.model, fit.stderr, fit.scan.optimum)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "method"),
    [
        *((key, "curve-first") for key in TRUTH),
        *((key, "kalman") for key in ("two-factor-vasicek", "convergence-cir", "fong-vasicek")),
        ("vasicek", "hjm-exponential"),
    ],
)
def test_evaluating_any_sliders_neither_raises_nor_warns(key, method):
    fit, rng = usual_fit(key, method), np.random.default_rng(5)
    assert fit.evaluate(fit.model).objective == fit.objective
    for _ in range(8):
        values = {
            q.name: rng.choice([*q.slider, rng.uniform(*q.slider)]) for q in fit.model.parameters()
        }
        result = fit.evaluate(type(fit.model)(**values))
        assert result.fitted.shape == fit.market.shape
        assert not result.objective < fit.objective / 2


def test_a_long_panel_is_searched_on_part_and_judged_on_all():
    panel = simulated.panel(TRUTH["cir"], 6000, freq="B")
    fit = engine.calibrate(engine.CIR, panel, sigma_from="history")
    assert len(fit.fitted) == 6000
    assert any("2,000 evenly spaced dates" in note for note in fit.notes)
    assert_recovers(fit, TRUTH["cir"])


def test_notes_on_the_edge_a_flat_objective_and_a_short_window():
    rates = simulated.factors(VASICEK, 12)
    parallel = simulated.as_panel(rates + np.array([0, 1, 2, 4, 8, 20, 40]) * 1e-4)
    fit = engine.calibrate(engine.Vasicek, parallel, sigma_from="history", hold={"sigma": 1e-5})
    assert "edge of the search for κ" in fit.notes[0]
    assert any("shorter than the half-life" in note for note in fit.notes)
    assert "nearly flat" in " ".join(
        engine.calibrate(engine.Vasicek, engine.load_example(), sigma_from="history").notes
    )


def test_notes_on_yields_that_ignore_the_short_rate_or_explode():
    panel = simulated.panel(VASICEK.with_values(kappa=40), 250, 1e-7, freq="B")
    fit = engine.calibrate(engine.Vasicek, panel, sigma_from="history")
    assert "moves the one-year yield by 2.5 bp" in fit.notes[0]
    assert "Try a two-factor model" in fit.notes[0]
    assert not usual_fit("vasicek").notes
    wild = fit_to("vasicek", method="likelihood-first", hold={"kappa": -1})
    assert "nowhere near the market's" in wild.notes[0]


@pytest.mark.parametrize("method", ["curve-first", "hjm-exponential"])
def test_a_held_price_of_risk_needs_a_search_and_so_thins_a_long_panel(method):
    panel = simulated.panel(VASICEK, 3000, freq="B")
    free, held = (
        " ".join(engine.calibrate(engine.Vasicek, panel, method=method, hold=hold).notes)
        for hold in ({}, {"lam": -0.3})
    )
    assert "evenly spaced" not in free
    assert "1,500 evenly spaced dates" in held


@pytest.mark.parametrize(
    ("method", "other"),
    [
        ("curve-first", engine.Vasicek),
        ("curve-first", engine.TwoFactorVasicek()),
        ("kalman", engine.CKLS()),
    ],
)
def test_a_model_that_the_criteria_do_not_suit_is_refused(method, other):
    with pytest.raises(engine.InputError, match="a model like its own, Vasicek"):
        usual_fit("vasicek", method).evaluate(other)


def test_a_likelihood_of_both_legs_counts_the_parameters_of_both():
    fit = usual_fit("convergence", "kalman")
    assert fit.aic + 2 * fit.loglik == pytest.approx(2 * (4 + 4 + 1))


def test_the_euro_legs_sentences_use_the_convergence_models_symbols():
    domestic, euro = (engine.load_example(f"simulated-{name}") for name in ("bribor", "euribor"))
    days = domestic.rates.index[:25]
    window = days[0], days[-1]
    fit = engine.calibrate(
        engine.Convergence, domestic.between(*window), euro=euro, method="likelihood-first"
    )
    assert "θ" in fit.euro.unidentified["theta"]
    assert "identify d" in fit.unidentified["d"]
    assert not set("κθ") & set(" ".join([*fit.notes, *fit.unidentified.values()]))


def test_the_summary_shows_estimates_and_notes_and_keeps_a_users_text_as_text():
    rates = simulated.panel(VASICEK.with_values(theta=-0.05), 60).rates["1W"].rename("<b>x</b>")
    fit = engine.estimate(engine.Vasicek, rates, hold={"kappa": 0.5})
    summary = fit.summary()
    assert summary.table.loc["sigma", "estimate"] == fit.model.sigma
    assert tuple(summary.table.loc["sigma", ["low95", "high95"]]) == fit.intervals["sigma"]
    assert summary.table.loc["kappa", "remark"] == "held"
    for shown in (str(summary), summary._repr_html_()):
        assert "long-run level is negative" in shown
        assert f"{fit.loglik:.6g}" in shown
    assert "&lt;b&gt;x" in summary._repr_html_()

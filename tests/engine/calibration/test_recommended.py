"""The recommended method on simulated data, with the tenors, noise and gaps that users have."""

from dataclasses import replace

import numpy as np
import pytest

import engine
from tests.engine.calibration import simulated
from tests.engine.calibration.known_fits import TRUTH, VASICEK, assert_recovers, data, usual_fit


def recommended(Model, panel, **options):
    return engine.calibrate(Model, panel, method="recommended", **options)


@pytest.mark.slow
@pytest.mark.parametrize("key", TRUTH)
def test_thirty_years_recover_the_model_and_are_sound(key):
    fit = usual_fit(key, "recommended")
    assert_recovers(fit, TRUTH[key])
    assert [each.grade for each in fit.verdict.values()] == ["sound"] * 3


@pytest.mark.slow
def test_most_fits_of_the_right_model_are_sound_for_every_use():
    sound = []
    for key, truth in TRUTH.items():
        for seed in range(2, 22 if key in ("vasicek", "cir", "convergence") else 4):
            both = simulated.pair(truth, noise=5e-4, seed=seed) if truth.submodel else None
            panel, euro = both or (simulated.panel(truth, noise=5e-4, seed=seed), None)
            fit = recommended(type(truth), simulated.from_tenor(panel, "3M"), euro=euro)
            sound.append((key, all(each.grade == "sound" for each in fit.verdict.values())))
    assert np.mean([ok for _, ok in sound]) >= 0.85
    assert np.mean([ok for key, ok in sound if not TRUTH[key].observed]) >= 0.85


def test_the_curves_choose_what_they_chose_before():
    ours, papers = usual_fit("vasicek", "recommended"), usual_fit("vasicek")
    assert ours.objective == pytest.approx(papers.objective)
    assert ours.scan.scores == pytest.approx(papers.scan.scores)
    assert ours.model.yields(30) == pytest.approx(papers.model.yields(30))


@pytest.mark.parametrize(("dates", "weight"), [(13, 1 / 101), (121, 0.5), (361, 0.9)])
@pytest.mark.parametrize("key", ["vasicek", "cir"])
def test_the_level_goes_from_todays_rate_to_the_mean_as_the_history_grows(key, dates, weight):
    panel = simulated.panel(TRUTH[key], dates)
    rates = panel.rates["1W"]
    expected = rates.iloc[-1] + weight * (rates.mean() - rates.iloc[-1])
    for fit in (
        recommended(type(TRUTH[key]), panel),
        engine.estimate(type(TRUTH[key]), rates, method="recommended"),
    ):
        assert fit.model.theta == pytest.approx(expected, rel=1e-6)


def test_a_long_history_overrules_the_prior_on_the_speed():
    rates = engine.simulate(VASICEK, 400, 4800, 1, seed=2).rates[0]
    fit = engine.estimate(engine.Vasicek, rates, dt=1 / 12, method="recommended")
    assert fit.model.kappa == pytest.approx(0.5, abs=0.15)
    assert fit.model.theta == pytest.approx(0.04, abs=0.0045)
    assert fit.intervals["kappa"][0] < 0.5 < fit.intervals["kappa"][1]


def test_quote_noise_is_not_taken_for_volatility():
    found = {"recommended": [], "curve-first": []}
    for seed in range(30):
        states = simulated.factors(VASICEK.with_values(sigma=0.008), 252, "B", seed)
        panel = simulated.curves(VASICEK, states, 5e-4, seed=seed, freq="B", exact_short=False)
        for method, sigmas in found.items():
            fit = engine.calibrate(engine.Vasicek, panel, method=method, sigma_from="history")
            sigmas.append((fit.model.sigma, *fit.intervals["sigma"]))
    sigmas, lows, highs = np.array(found["recommended"]).T
    assert np.median(sigmas) == pytest.approx(0.008, rel=0.08)
    assert np.mean((lows < 0.008) & (highs > 0.008)) > 0.83
    assert np.median(np.array(found["curve-first"])[:, 0]) > 0.013


@pytest.mark.slow
def test_two_factors_get_their_true_volatilities_from_a_noisy_daily_year():
    truth, ratios = TRUTH["two-factor-vasicek"], {"recommended": [], "curve-first": []}
    for seed in range(6):
        panel = simulated.panel(truth, 252, 5e-4, seed=seed, freq="B")
        for method, found in ratios.items():
            fit = engine.calibrate(type(truth), panel, method=method, sigma_from="history")
            found.append(fit.model.dynamics.sigmas / truth.dynamics.sigmas)
    assert np.mean(ratios["recommended"], axis=0) == pytest.approx([1, 1], abs=0.12)
    assert np.mean(ratios["curve-first"]) > 1.3


def test_the_volatilitys_error_allows_for_fat_tails():
    # Student's t with five degrees of freedom has a kurtosis of 9, which doubles that error.
    shocks = np.random.default_rng(4).standard_t(5, (20, 2500))
    ratios = []
    for rates in 0.05 + 3e-4 * shocks.cumsum(axis=1):
        ours, normal = (
            engine.estimate(engine.Vasicek, rates, dt=1 / 252, method=method).stderr["sigma"]
            for method in ("recommended", "mle")
        )
        ratios.append(ours / normal)
    assert 1.5 < np.median(ratios) < 2.3


def test_the_short_rate_is_a_tenor_that_covers_the_window():
    panel = data("vasicek")[0]
    rates = panel.rates.copy()
    rates.iloc[:200, :2] = np.nan
    late = replace(panel, rates=rates)
    fit, papers = recommended(engine.Vasicek, late), engine.calibrate(engine.Vasicek, late)
    assert (fit.options["short"], len(fit.history)) == ("6M", 360)
    assert fit.model.kappa == pytest.approx(0.5, abs=0.005)
    assert (papers.options["short"], len(papers.history)) == ("1W", 160)
    assert "choose 6M as the short rate" in " ".join(papers.notes)
    assert recommended(engine.Vasicek, late, short="1W").options["short"] == "1W"


@pytest.mark.slow
@pytest.mark.parametrize("key", ["vasicek", "cir", "convergence", "dothan", "two-factor-vasicek"])
def test_its_options_reproduce_it_and_its_scan_refits(key):
    fit, (panel, euro) = usual_fit(key, "recommended"), data(key)
    assert engine.calibrate(type(fit.model), panel, euro=euro, **fit.options).model == fit.model
    assert fit.scan.optimum[1] == pytest.approx(fit.objective, rel=0.01)
    slope = 1.2 * fit.scan.locate(fit.model)
    held = recommended(type(fit.model), panel, euro=euro, hold={fit.scan.key: slope})
    assert fit.scan.locate(held.model) == pytest.approx(slope)
    assert held.objective > fit.objective


@pytest.mark.parametrize("name", ["kappa", "theta", "sigma"])
@pytest.mark.parametrize("key", ["vasicek", "cir"])
def test_a_parameter_can_be_held_on_a_single_series(key, name):
    value, rates = 1.1 * getattr(TRUTH[key], name), data(key)[0].rates["1W"]
    fit = engine.estimate(type(TRUTH[key]), rates, method="recommended", hold={name: value})
    assert getattr(fit.model, name) == value
    assert fit.scan.values.size > 8
    assert set(fit.profiles) == {"kappa", "theta", "sigma"} - {name}

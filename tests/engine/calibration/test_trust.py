"""Whether intervals cover, corrections correct and profiles peak where they should."""

import numpy as np
import pytest

import engine
from engine.calibration.inference.intervals import PointEstimate, level_interval, speed_interval
from tests.engine.calibration import simulated

TRUTH = engine.Vasicek(kappa=0.5, theta=0.04, sigma=0.01, lam=-0.3, r0=0.04)


def coverage(intervals, name):
    return np.mean([each[name][0] <= getattr(TRUTH, name) <= each[name][1] for each in intervals])


@pytest.mark.slow
def test_the_corrected_speed_is_centred_and_its_interval_covers():
    histories = engine.simulate(TRUTH, horizon=10, steps=120, paths=500, seed=3).rates
    fits = [engine.estimate(engine.Vasicek, rates, dt=1 / 12) for rates in histories]
    assert np.median([fit.model.kappa for fit in fits]) > 0.75
    assert np.median([fit.corrected["kappa"] for fit in fits]) == pytest.approx(0.5, rel=0.15)
    assert 0.92 <= coverage([fit.corrected_intervals for fit in fits], "kappa") <= 0.98


@pytest.mark.parametrize("method", ["mle", "moments"])
@pytest.mark.parametrize(("kappa", "years", "steps"), [(20, 10, 1000), (5, 400, 20_000)])
def test_far_from_a_unit_root_the_correction_meets_the_textbook(method, kappa, years, steps):
    rates = engine.simulate(TRUTH.with_values(kappa=kappa), years, steps, 1, seed=1).rates[0]
    fit = engine.estimate(engine.Vasicek, rates, dt=years / steps, method=method)
    error = fit.stderr["kappa"]
    assert fit.corrected["kappa"] == pytest.approx(fit.model.kappa - 3 / years, abs=0.2 * error)
    assert np.ptp(fit.corrected_intervals["kappa"]) == pytest.approx(2 * 1.96 * error, rel=0.12)


def test_the_corrected_moments_estimate_covers_the_truth():
    histories = engine.simulate(engine.Vasicek(kappa=0.5, r0=0.04), 5, 260, 150, seed=11).rates
    fits = [
        engine.estimate(engine.Vasicek, rates, dt=1 / 52, method="moments") for rates in histories
    ]
    low, high = np.array([fit.corrected_intervals["kappa"] for fit in fits]).T
    corrected = np.array([fit.corrected["kappa"] for fit in fits])
    # Three binomial standard errors either side of 95% and of one half.
    assert np.mean((low <= 0.5) & (high >= 0.5)) > 0.896
    assert 0.377 < np.mean(corrected < 0.5) < 0.623


def test_only_a_speed_from_the_history_is_corrected():
    panel, euro = simulated.pair(engine.Convergence())
    assert engine.calibrate(engine.Vasicek, euro).corrected == {}
    assert engine.estimate(engine.Vasicek, euro, hold={"kappa": 1}).corrected == {}
    fit = engine.calibrate(engine.Convergence, panel, euro=euro, method="likelihood-first")
    assert fit.corrected == {"c": engine.estimate(engine.Vasicek, euro).corrected["kappa"]}


@pytest.mark.parametrize("persistence", [0.0, 0.95])
@pytest.mark.slow
def test_curve_intervals_cover_although_errors_persist(persistence):
    panels = simulated.panels(TRUTH, 150, 1000, 5e-4, persistence, "B")
    fits = [engine.calibrate(engine.Vasicek, panel, sigma_from="history") for panel in panels]
    for name in ("kappa", "sigma"):
        # 95% give or take three binomial standard errors.
        assert 0.895 <= coverage([fit.intervals for fit in fits], name) < 1
    spread = np.std([fit.model.kappa for fit in fits])
    assert np.median([fit.stderr["kappa"] for fit in fits]) == pytest.approx(spread, rel=0.35)


@pytest.mark.parametrize(("dates", "freq"), [(63, "B"), (360, "ME")])
def test_intervals_from_a_history_cover_or_are_withheld(dates, freq):
    panels = simulated.panels(TRUTH, 100, dates, 2e-4, 0.5, freq)
    fits = [engine.calibrate(engine.Vasicek, panel, method="likelihood-first") for panel in panels]
    for name in ("kappa", "theta", "sigma", "lam"):
        shown = [fit.intervals for fit in fits if name not in fit.unidentified]
        if name == "theta" and dates == 63:
            assert len(shown) <= 8
        else:
            # 95% less three binomial standard errors.
            assert coverage(shown, name) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / len(shown))
            assert len(shown) > (20 if name == "theta" else 95)


def test_a_speed_clears_zero_at_dickey_and_fullers_critical_value():
    # Fuller (1976), table 8.5.2: the 2.5% point with a constant is 3.12.
    lows = [speed_interval(PointEstimate(t, 1.0, 1.96), biased=True)[0] for t in (3.05, 3.2)]
    assert lows[0] < 0 < lows[1]


def test_a_level_with_a_known_drift_takes_the_ends_of_its_speed():
    level = PointEstimate(0.02 / 0.5, 0.02 / 0.5**2 * 0.1, 2.0)
    found = level_interval(level, -1.0, PointEstimate(0.5, 0.1, 2.0), (0.3, 0.7), biased=False)
    assert found == pytest.approx((0.02 / 0.7, 0.02 / 0.3))


def test_a_volatility_taken_from_the_history_has_the_historys_error():
    panel = simulated.panel(TRUTH, 250, 5e-4, freq="B")
    fit = engine.calibrate(engine.Vasicek, panel, sigma_from="history", hold={"kappa": 40})
    assert fit.stderr["sigma"] == pytest.approx(
        engine.estimate(engine.Vasicek, panel).stderr["sigma"], rel=1e-3
    )


def test_a_parameter_that_the_data_cannot_tell_is_named_and_has_no_error():
    panel = simulated.panel(TRUTH, 6, freq="B")
    fit = engine.calibrate(engine.Vasicek, panel, method="likelihood-first")
    assert "cannot identify λ" in fit.unidentified["lam"]
    assert "lam" not in {**fit.stderr, **fit.intervals}
    assert "sigma" in fit.stderr


@pytest.mark.parametrize("truth", [TRUTH, engine.CIR()])
def test_a_likelihood_profile_falls_as_the_standard_error_says(truth):
    fit = engine.estimate(type(truth), simulated.panel(truth, 2400))
    assert set(fit.profiles) == {"kappa", "theta", "sigma"}
    for name, profile in fit.profiles.items():
        around = getattr(fit.model, name) + fit.stderr[name] * np.array([-1, 1])
        assert profile.curve.max() == pytest.approx(fit.loglik)
        assert fit.loglik - np.interp(around, profile.values, profile.curve) == pytest.approx(
            [0.5, 0.5], abs=0.06
        )


def test_each_profile_shows_the_criterion_that_decides_its_parameter():
    fit = engine.calibrate(engine.Vasicek, simulated.panel(TRUTH), sigma_from="history")
    labels = {name: profile.label for name, profile in fit.profiles.items()}
    assert labels == {"kappa": "F", **dict.fromkeys(["theta", "sigma", "lam"], "log-likelihood")}
    assert fit.profiles["kappa"].curve.min() == fit.objective

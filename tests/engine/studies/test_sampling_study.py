"""Sampling distributions, against known results."""

import numpy as np
import pandas as pd
import pytest

import engine
from engine.models.registry import MODELS
from engine.studies import SamplingStudy
from engine.studies.sampling_study import MOST_WORK, suitable_methods

VASICEK = engine.Vasicek(kappa=0.5, theta=0.04, sigma=0.01, lam=-0.3, r0=0.04)


@pytest.fixture(scope="module")
def daily():
    return SamplingStudy(VASICEK, methods=["mle"], years=[5], dt=1 / 252, runs=200).run().table


@pytest.mark.slow
def test_a_speed_of_a_half_averages_about_1_45_on_five_daily_years(daily):
    raw = daily.loc["kappa", "mle", False, 5]
    assert raw["mean"] == pytest.approx(1.45, abs=3.5 * raw["bias_stderr"])
    assert raw["bias_stderr"] < 0.1
    assert raw["bias"] == pytest.approx(raw["mean"] - 0.5)


def test_the_correction_centres_the_speed_and_its_interval_covers(daily):
    raw, corrected = (daily.loc["kappa", "mle", flag, 5] for flag in (False, True))
    assert corrected["q25"] < 0.5 < corrected["q75"]
    assert abs(corrected["median"] - 0.5) < 0.3 < raw["median"] - 0.5
    assert corrected["coverage"] == pytest.approx(0.95, abs=0.05)


def test_the_volatility_has_its_textbook_spread_and_coverage(daily):
    sigma = daily.loc["sigma", "mle", False, 5]
    assert sigma["deviation"] == pytest.approx(0.01 / np.sqrt(2 * 1260), rel=0.17)
    assert sigma["coverage"] == pytest.approx(0.95, abs=0.05)
    assert "lam" not in daily.index  # a history says nothing of it


def test_errors_shrink_as_the_sample_grows():
    study = SamplingStudy(
        VASICEK, methods=["ols", "curve-first"], years=[2, 30], dt=1 / 12, runs=20
    )
    errors = study.run().table["rmse"].unstack("years")
    assert len(errors) == 8
    assert (errors[30] < errors[2]).all()


@pytest.mark.parametrize("model", [engine.CIR(), engine.CKLS(), engine.Convergence()], ids=repr)
def test_a_seed_gives_the_same_runs_however_they_are_split(model):
    def runs(first, count):
        settings = {"methods": ["mle"], "years": [1], "seed": 4}
        return SamplingStudy(model, first_run=first, runs=count, **settings).run().runs

    whole = runs(23, 4)
    parts = pd.concat([runs(23, 1), runs(24, 3)], ignore_index=True)
    pd.testing.assert_frame_equal(whole, parts, check_exact=True)
    assert whole["run"].nunique() == 4
    assert not {"lam", "lam_d", "lam_e", "rho"} & set(whole["parameter"])


def test_hidden_factors_are_compared_under_the_names_that_fits_give_them():
    fast_first = engine.TwoFactorVasicek(
        kappa1=0.9, theta1=0.01, sigma1=0.014, kappa2=0.08, theta2=0.03, sigma2=0.009
    )
    study = SamplingStudy(fast_first, years=[10], dt=1 / 12, sigma_from="history", runs=1)
    table = study.run().table.droplevel([1, 2, 3])
    assert table["truth"][["kappa1", "kappa2", "theta1"]].tolist() == pytest.approx(
        [0.08, 0.9, 0.04]
    )
    for name in ("kappa1", "kappa2"):
        assert table["mean"][name] == pytest.approx(table["truth"][name], rel=0.2)
    assert "theta2" not in table.index


def test_runs_that_cannot_be_fitted_are_counted_with_their_reason():
    jumpy = engine.Vasicek(kappa=60)
    result = SamplingStudy(jumpy, methods=["mle"], years=[2], dt=1 / 12, runs=20).run()
    fitted = result.table["runs"]["kappa", "mle", False, 2]
    assert 0 < fitted < 20
    (sentence,) = result.failures
    assert sentence.startswith(f"Maximum likelihood, 2 years: {20 - fitted} of 20 runs could not")


@pytest.mark.parametrize("Model", MODELS.values(), ids=list(MODELS))
def test_every_model_has_a_default_study_and_room_for_all_its_estimators(Model):
    usual = SamplingStudy(Model())
    assert usual.runs >= 10
    assert len(usual.years) >= 2
    assert usual.seconds < 8 or usual.runs == 10
    assert SamplingStudy(Model(), methods=suitable_methods(Model)).seconds <= MOST_WORK


@pytest.mark.parametrize(
    ("settings", "argument", "words"),
    [
        ({"runs": 4000}, "runs", "past the limit, which is"),
        ({"methods": ["ols"]}, "methods", "Vasicek"),
        ({"methods": ["guess"]}, "methods", "not known"),
        ({"years": [0.05]}, "years", "has 4 dates"),
        ({"years": 5}, "years", "a list"),
        ({"dt": 0}, "dt", "from"),
        ({"seed": -1}, "seed", "whole number"),
    ],
)
def test_bad_settings_are_refused_before_any_run(settings, argument, words):
    with pytest.raises(engine.InputError, match=words) as raised:
        SamplingStudy(engine.CIR(), **settings)
    assert raised.value.argument == argument


def test_a_study_in_which_no_run_can_be_fitted_has_empty_tables():
    still = engine.Vasicek(sigma=0, theta=0.03, r0=0.03)
    result = SamplingStudy(still, methods=["mle"], years=[1], runs=2).run()
    assert result.table.empty
    assert result.runs.empty
    assert "2 of 2 runs" in result.failures[0]

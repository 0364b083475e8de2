from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import engine
from engine.studies import compare_forecasts
from engine.studies.forecasts_curves import forecaster
from tests.engine.studies.simulated_panels import (
    CIR,
    VASICEK,
    changed,
    example_pair,
    simulated_panel,
)

KEY, FORECAST = ["name", "horizon", "made", "tenor"], ["forecast", "low", "high"]


def made_until(found, day):
    return found.forecasts[found.forecasts["made"] <= day].set_index(KEY)[FORECAST].sort_index()


def with_another_future(panel, day):
    """Other rates after `day`, a new overnight column, and then far more, and weekly, dates."""
    later = panel.rates.loc[panel.rates.index > day]
    weeks = pd.date_range(later.index[-1], periods=71, freq="7D")[1:]
    future = later.iloc[::-1, ::-1].to_numpy() * 1.7
    future = np.vstack([future, np.resize(future, (len(weeks), future.shape[1]))])
    future = pd.DataFrame(future, later.index.append(weeks), later.columns).assign(ON=0.09)
    rates = pd.concat([panel.rates.loc[:day], future])[["ON", *later.columns]]
    return replace(panel, rates=rates, tenors=np.append(1 / 365, panel.tenors))


@pytest.mark.parametrize(
    ("models", "methods", "options"),
    [
        ([engine.Vasicek, engine.CIR, engine.Convergence], ["likelihood-first"], {}),
        ([engine.TwoFactorVasicek], ["curve-first"], {"weights": "tau2", "refit_every": 9}),
        ([engine.Vasicek], ["kalman"], {"refit_every": 9}),
        ([engine.Vasicek], ["curve-first"], {"short": "svensson"}),
    ],
)
@pytest.mark.slow
def test_changing_data_after_the_forecast_date_changes_no_forecast(models, methods, options):
    # Without 1W, the default short rate would be the future's overnight column.
    panel, euro = (
        replace(each, rates=each.rates.iloc[:45, 1:], tenors=each.tenors[1:])
        for each in example_pair()
    )
    start, day = panel.rates.index[[30, 36]]
    settings = {"horizons": [1 / 52], "start": start, "refit_every": 0.02, **options}
    before = compare_forecasts(panel, models, methods, euro=euro, **settings)
    other, other_euro = with_another_future(panel, day), with_another_future(euro, day)
    other = other.between(None, other.rates.index[50])
    after = compare_forecasts(other, models, methods, euro=other_euro, **settings)
    assert not before.failures
    assert not after.failures
    assert made_until(before, day).index.get_level_values("made").nunique() == 7
    # An empty column changes the rounding in Svensson's search, and so where it stops.
    slack = {"rtol": 0, "atol": 1e-7 if "short" in options else 0}
    pd.testing.assert_frame_equal(made_until(before, day), made_until(after, day), **slack)
    next_day = panel.rates.index[37]
    assert (made_until(before, next_day) - made_until(after, next_day)).abs().max().min() > 1e-3


def test_the_time_step_is_read_from_the_past_alone():
    panel = simulated_panel(VASICEK, 40, monthly=False)
    start, day = panel.rates.index[[30, 33]]
    settings = {"horizons": [1 / 52], "start": start, "refit_every": 10}
    before, after = (
        compare_forecasts(each, [engine.Vasicek], ["mle"], **settings)
        for each in (panel, with_another_future(panel, day))
    )
    pd.testing.assert_frame_equal(made_until(before, day), made_until(after, day), check_exact=True)


def test_a_forecast_is_the_real_world_mean_from_a_fit_to_the_past():
    panel = simulated_panel(VASICEK, 60)
    found = compare_forecasts(
        panel, [engine.Vasicek], ["curve-first"], horizons=[0.5], start="2003", refit_every=10
    )
    past = engine.calibrate(engine.Vasicek, panel.between(None, "2003-01")).model
    law = past.with_values(r0=panel.rates.loc["2003-04-30", "1W"]).law(0.5)
    lines = found.forecasts.set_index(KEY)
    line = lines.loc["Vasicek (Curves first)", 0.5, pd.Timestamp("2003-04-30"), "3Y"]
    assert line["forecast"] == pytest.approx(past.with_values(r0=law.mean()).yields(3.0), abs=1e-12)
    assert (line["for"], line["actual"]) == (
        pd.Timestamp("2003-10-31"),
        panel.rates.loc["2003-10-31", "3Y"],
    )


@pytest.mark.parametrize("model", [VASICEK, CIR, engine.CKLS(), engine.TwoFactorVasicek()])
def test_the_band_is_that_of_the_models_law(model):
    mean, low, high = forecaster(model, 1.0, np.zeros(1), seed=1)(model.state)[:, 0]
    law = model.law(1.0)
    assert mean == pytest.approx(law.mean(), rel=1e-4)
    # Four standard errors of a 5% quantile of 2,000 paths.
    assert (law.cdf(low), law.cdf(high)) == pytest.approx((0.05, 0.95), abs=0.02)


def test_the_true_model_wins_and_its_band_covers():
    panel = simulated_panel(CIR.with_values(kappa=2.0), 1200)
    models = [engine.Dothan, engine.CIR]
    found = compare_forecasts(panel, models, ["likelihood-first"], horizons=[1], refit_every=100)
    best = found.scores[0]
    assert best.name == "CIR (Likelihood first)"
    # At κh = 2 the best forecast has √((1 + e⁻²)/2) = 0.75 of the error of no change.
    assert best.ratio == pytest.approx(0.75, abs=0.15)
    assert best.coverage == pytest.approx(0.9, abs=0.1)
    assert "CIR (Likelihood first) does better than no change" in " ".join(found.verdict)


def test_it_says_so_when_no_model_beats_no_change():
    panel = simulated_panel(engine.TwoFactorVasicek(), 120, monthly=False)
    found = compare_forecasts(panel, [engine.Vasicek], ["likelihood-first"], horizons=[1 / 252])
    assert found.verdict[0] == "No model beats the forecast that nothing changes, at 1D."


def test_the_scores_are_the_integrals_over_maturity():
    panel = simulated_panel(VASICEK, 30)
    found = compare_forecasts(panel, [engine.Vasicek], ["mle"], horizons=[0.25], start="2001")
    (plain,) = (score for score in found.scores if score.name == "No change")
    moves, tau = panel.rates.diff(3).to_numpy()[15:, 1:], panel.tenors[1:]
    assert plain.count == len(moves)
    width = tau[-1] - tau[0]
    assert plain.irmse == pytest.approx(np.sqrt(np.trapezoid(moves**2, tau) / width).mean())
    assert plain.imae == pytest.approx(np.trapezoid(np.abs(moves), tau).mean() / width)


def test_a_seed_fixes_the_bands_whatever_else_is_run():
    def bands(models, seed):
        found = compare_forecasts(simulated_panel(CIR, 40), models, ["mle"], seed=seed).forecasts
        return found[found["name"].str.startswith("CIR")][FORECAST].to_numpy()

    alone, other = bands([engine.CIR], 7), bands([engine.CIR], 8)
    assert np.array_equal(alone, bands([engine.Vasicek, engine.CIR], 7))
    assert alone[:, 0] == pytest.approx(other[:, 0])
    assert (alone[:, 1] != other[:, 1]).all()


def test_missing_quotes_and_a_failing_model_leave_the_rest_on_equal_terms():
    panel = changed(simulated_panel(VASICEK, 40), "2002-03", "1W", np.nan)
    panel = changed(changed(panel, "2002-05", "3Y", np.nan), "2002-08", "1W", -0.01)
    found = compare_forecasts(
        panel, [engine.Vasicek, engine.CIR], ["mle"], horizons=[1 / 12], refit_every=10
    )
    assert [(score.count, np.isfinite(score.irmse)) for score in found.scores] == [(18, True)] * 2
    assert "2002-08-31" in found.table["reason"].iloc[-1]
    assert found.verdict[-1].endswith("the table: CIR (Maximum likelihood).")


def test_a_series_without_dates_is_forecast_by_rows():
    panel = engine.load_example("simulated-prorok")
    undated = replace(panel, rates=panel.rates.reset_index(drop=True), dt=0.25)
    dated, by_rows = (
        compare_forecasts(each, [engine.Vasicek], horizons=[1], refit_every=100).table
        for each in (panel, undated)
    )
    assert list(by_rows["irmse"]) == pytest.approx(list(dated["irmse"]))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"horizons": [1 / 52]}, "are 1W apart"),
        ({"horizons": [30]}, "are 30Y apart"),
        ({"horizons": [-1]}, "greater than 0"),
        ({"horizons": 1}, "a list"),
        ({"start": "1990"}, "well inside"),
        ({"start": "2030"}, "well inside"),
        ({"refit_every": 0.01}, "the limit is"),
        ({"seed": -1}, "whole number"),
    ],
)
def test_a_run_that_must_not_start_is_refused(arguments, words):
    with pytest.raises(engine.InputError, match=words):
        compare_forecasts(
            simulated_panel(VASICEK), progress=lambda *_: pytest.fail("it started"), **arguments
        )

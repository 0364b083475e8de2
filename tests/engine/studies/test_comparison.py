from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.models.registry import MODELS
from engine.studies import compare_models
from tests.engine.studies.simulated_panels import (
    CIR,
    VASICEK,
    changed,
    example_pair,
    simulated_panel,
)

ONE_FACTOR = [engine.Vasicek, engine.CIR]


@pytest.mark.parametrize("truth", [CIR, engine.Vasicek(0.3, 0.08, 0.015, -0.3, 0.08)])
def test_the_true_model_wins_on_the_history(truth):
    found = compare_models(simulated_panel(truth, 1200), ONE_FACTOR, ["likelihood-first"])
    (best,) = (row for row in found.rows if row.aic_rank == 1)
    assert (best.candidate.Model, best.bic_rank) == (type(truth), 1)
    assert f"{truth.title} (Likelihood first) has the best AIC" in found.verdict[-1]


def test_the_true_model_wins_on_the_curves():
    found = compare_models(simulated_panel(CIR), ONE_FACTOR, ["curve-first"])
    assert found.rows[0].candidate.Model is engine.CIR
    assert found.rows[0].rmse == pytest.approx(1e-5, rel=0.1)  # the quotes' noise


def test_solved_factors_are_named_as_an_advantage():
    panel = simulated_panel(engine.TwoFactorVasicek(), 60)
    found = compare_models(panel, [engine.Vasicek, engine.TwoFactorVasicek], ["curve-first"])
    assert "Two-factor Vasicek (Curves first) fits the curves best" in found.verdict[0]
    assert "advantage" in found.verdict[1]
    assert "best is Vasicek" in found.verdict[1]
    assert found.table["aic_rank"].isna().all()


def test_likelihoods_are_ranked_only_against_those_of_the_same_data():
    methods = ["mle", "moments", "kalman"]
    table = compare_models(simulated_panel(VASICEK, 60), [engine.Vasicek], methods).table
    ranks = table.set_index("method")["aic_rank"]
    assert (ranks["mle"], ranks["moments"]) == (1, 2)
    assert np.isnan(ranks["kalman"])


def test_convergence_is_set_against_one_factor_on_common_dates():
    domestic, euro = example_pair()
    euro = replace(euro, rates=euro.rates.iloc[20:].drop(euro.rates.index[100:110]))
    found = compare_models(
        domestic, [engine.Vasicek, engine.Convergence], ["curve-first"], euro=euro
    )
    assert found.market.index.equals(euro.rates.index)
    assert any("better than one factor" in s and "same 475 dates" in s for s in found.verdict)
    alone = engine.calibrate(engine.Vasicek, domestic.between(euro.rates.index[0]))
    errors = (alone.fitted - alone.market).loc[euro.rates.index].to_numpy()
    assert found.rows[1].fit.model == alone.model
    assert found.rows[1].rmse == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert found.table["aic_rank"].isna().all()  # 475 dates against 485


def test_all_rows_are_fitted_to_the_stretch_that_has_a_short_rate():
    panel = simulated_panel(VASICEK, 80)
    panel = changed(panel, panel.rates.index[:30], "1W", np.nan)
    found = compare_models(panel, [engine.Vasicek], ["curve-first", "kalman"])
    assert [len(row.fit.history) for row in found.rows] == [50, 50]
    assert "the stretch that has a 1W quote" in found.verdict[-1]


def test_a_model_that_cannot_be_fitted_is_a_row_with_its_reason():
    panel = simulated_panel(VASICEK.with_values(theta=0.0, r0=0.0), 60)
    models = [engine.CIR, engine.Convergence, engine.Vasicek]
    fitted, negative, no_euro = compare_models(panel, models, ["curve-first"]).rows
    assert fitted.fit
    assert not fitted.reason
    assert "positive rates" in negative.reason
    assert "euro" in no_euro.reason
    assert "No model could be fitted" in compare_models(panel, [engine.CIR]).verdict[0]


def test_a_history_alone_is_ranked_by_likelihood():
    found = compare_models(engine.load_example("simulated-prorok"))
    assert found.market is None
    assert list(found.table["aic_rank"]) == [1, 2]


def test_a_run_past_the_limit_is_refused_before_it_starts():
    panel = simulated_panel(VASICEK, 60)
    huge = replace(panel, rates=panel.rates.resample("1min").ffill().iloc[:500_000])
    with pytest.raises(engine.InputError, match="the limit is 30,000,000"):
        compare_models(huge, list(MODELS.values()), progress=lambda *_: pytest.fail("it started"))


@pytest.mark.parametrize(
    ("arguments", "at_fault"),
    [
        ({"models": []}, "models"),
        ({"models": engine.Vasicek}, "models"),
        ({"models": [engine.Vasicek()]}, "models"),
        ({"methods": ["best"]}, "methods"),
        ({"weights": "heavy"}, "weights"),
        ({"short": "7Y"}, "short"),
        ({"euro": "euribor.csv"}, "euro"),
        ({"sigma": "history"}, "option"),
    ],
)
def test_what_would_fail_every_row_is_refused(arguments, at_fault):
    with pytest.raises(engine.InputError) as refusal:
        compare_models(simulated_panel(VASICEK, 20), **arguments)
    assert refusal.value.argument == at_fault

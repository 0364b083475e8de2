"""The one-line answers say what their evidence shows."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import engine
from components.pages.study import bills, estimators, euler
from components.ui.diagnostics_view import on_residuals, on_reversion
from engine import studies
from engine.statistics.diagnostics import diagnose_levels, diagnose_residuals

NOISE = np.random.default_rng(3).standard_normal(500)


@pytest.mark.parametrize(
    ("memory", "answer"), [(0.7, "The rate seems to revert"), (1.0, "These data do not show")]
)
def test_mean_reversion(memory, answer):
    assert on_reversion(diagnose_levels(lfilter([1], [1, -memory], NOISE))).startswith(answer)


@pytest.mark.parametrize(
    ("residuals", "ending"),
    [
        (NOISE, "they look like independent, normal noise."),
        (2 * NOISE, "they have the wrong variance."),
        (NOISE + 0.2, "they do not average 0."),
        (lfilter([0.8, 0.6], [1], NOISE), "they are correlated."),
        (np.sign(NOISE), "they are not normal."),
    ],
)
def test_residuals(residuals, ending):
    assert on_residuals(diagnose_residuals(residuals)).endswith(ending)


def test_bills_name_the_route_with_the_least_error():
    found = studies.BillExperiment(dates=12, bills=[0.25, 0.5, 1], runs=3).run()
    assert bills.answer(found).startswith(f"“{found.table.index[0]}” predicts later curves best")


def test_estimators_are_judged_on_the_longest_sample():
    columns = ["estimator", "years", "rmse", "coverage", "intervals"]
    rows = [("A", 2, 0.1, 1.0, 20), ("A", 10, 0.4, 1.0, 20), ("B", 10, 0.3, 0.85, 20)]
    answer = estimators.answer(pd.DataFrame(rows, columns=columns), engine.Vasicek.parameters()[0])
    assert "“B” came closest to κ, with an RMSE of 0.3" in answer
    assert answer.endswith("held the truth in 17 of 20 runs.")


@pytest.mark.parametrize(
    ("errors", "stderr", "start"),
    [
        ([4.0, 0.5, 2.0, 0.9], 0.0, "From 8 steps on"),  # 2 steps were close by luck
        ([8.0, 4.0, 2.0, -1.5], 0.0, "At 8 steps, the most tried, Euler's largest error is 1.5"),
        ([4.0, 2.0, 1.0, 0.5], 0.4, "At 8 steps"),  # too noisy to promise 1 bp
    ],
)
def test_euler_promises_a_basis_point_only_where_it_is_shown(errors, stderr, start):
    rows = {"steps": [1, 2, 4, 8], "error": np.multiply(errors, 1e-4), "stderr": stderr * 1e-4}
    assert euler.answer(pd.DataFrame(rows | {"quantity": "Mean"})).startswith(start)

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.stattools import acf, adfuller, pacf

from engine.errors import InputError
from engine.statistics.diagnostics import diagnose_ar1, diagnose_levels, diagnose_residuals
from engine.statistics.residual_size import mean_test, variance_test

pytestmark = pytest.mark.filterwarnings("error")
DIAGNOSES = [diagnose_levels, diagnose_ar1, diagnose_residuals]


def history(*slopes, size=600, seed=0):
    shocks = np.random.default_rng(seed).normal(0, 1e-3, size)
    return 0.03 + signal.lfilter([1], [1, *-np.array(slopes)], shocks)


@pytest.mark.parametrize("size", [600, 5000])  # one block of rows, and three
@pytest.mark.parametrize("slopes", [(0.9,), (1.0,), (1.2, -0.5, 0.1, 0.15)])
def test_levels_agree_with_statsmodels_own_routes(slopes, size):
    series = history(*slopes, size=size)
    found, peer = diagnose_levels(series), adfuller(series, result_object=True)
    assert (found.adf.statistic, found.adf.pvalue) == pytest.approx((peer.statistic, peer.pvalue))
    assert found.adf.critical_values == pytest.approx(peer.critical_values)
    assert found.correlogram.acf == pytest.approx(acf(series, nlags=20)[1:])
    assert found.correlogram.pacf == pytest.approx(pacf(series, 20, method="ywm")[1:])
    assert found.correlogram.band == pytest.approx(1.96 / size**0.5, rel=1e-4)
    assert found.normality.pvalue == pytest.approx(stats.jarque_bera(series).pvalue)


@pytest.mark.parametrize("size", [20, 27, 39, 40, 49])
def test_dickey_fuller_lags_are_statsmodels_own_but_at_most_a_quarter_of_the_series(size):
    for seed in range(20):
        series = history(0.9, size=size, seed=seed)
        peer = adfuller(series, maxlag=size // 4 if size < 40 else None, result_object=True)
        assert diagnose_levels(series).adf.pvalue == pytest.approx(peer.pvalue)


def test_ar1_residuals_lose_a_degree_of_freedom():
    series = history(0.95)
    residuals = AutoReg(series, 1).fit().resid
    peer = acorr_ljungbox(residuals, [20], boxpierce=True, model_df=1).iloc[0].tolist()
    for found in diagnose_ar1(series), diagnose_residuals(residuals):
        ours = [[check.statistic, check.pvalue] for check in (found.ljung_box, found.box_pierce)]
        assert np.ravel(ours) == pytest.approx(peer)


def test_true_hypotheses_are_rejected_about_one_time_in_twenty():
    walks = [diagnose_levels(history(1.0, seed=seed)).adf.rejected for seed in range(200)]
    fits = [diagnose_ar1(history(0.9, seed=seed)).checks[1:] for seed in range(200)]
    rates = [np.mean(walks), *np.mean([[check.rejected for check in fit] for fit in fits], axis=0)]
    assert rates == pytest.approx([0.05] * 4, abs=0.047)  # three standard errors


def test_verdicts_follow_the_evidence():
    rng = np.random.default_rng(0)
    assert "pulled back" in diagnose_levels(history(0.8)).adf.verdict
    assert "cannot be ruled out" in diagnose_levels(history(1.005)).adf.verdict
    assert "rough guide" in diagnose_levels(history(0.99)).normality.verdict
    assert "look correlated" in diagnose_ar1(history(1.5, -0.6)).ljung_box.verdict
    assert "more common" in diagnose_residuals(rng.laplace(size=2000)).normality.verdict
    assert "less common" in diagnose_residuals(rng.uniform(size=2000)).normality.verdict
    assert "high values" in diagnose_residuals(rng.gamma(10, size=2000)).normality.verdict


@pytest.mark.parametrize(("mean", "spread"), [(0, 1), (-2.5, 1), (0, 0.6), (0, 1.4), (0.5, 3)])
def test_a_wrong_mean_or_variance_is_found_and_shows_in_the_qq_plot(mean, spread):
    residuals = mean + spread * stats.zscore(history(0.0, size=250))
    found = diagnose_residuals(residuals)
    assert found.checks[-2:] == (found.mean, found.variance)
    assert (found.mean.rejected, found.variance.rejected) == (mean != 0, spread != 1)
    assert found.mean.pvalue == pytest.approx(stats.ttest_1samp(residuals, 0).pvalue)
    line = np.polyfit(found.qq.normal, found.qq.sample, 1)
    assert line == pytest.approx([spread, mean], abs=0.02 * spread)


@pytest.mark.parametrize("size", [40, 250, 2000])
@pytest.mark.parametrize("freedom", [3, 5, 1000])
def test_fat_tails_alone_fail_neither_the_mean_nor_the_variance(size, freedom):
    draws = np.random.default_rng(0).standard_t(freedom, (600, size)) * np.sqrt(1 - 2 / freedom)
    for test in mean_test, variance_test:
        assert np.mean([test(row)[1] < 0.05 for row in draws]) < 0.077  # three standard errors


def test_qq_points_are_thinned_but_keep_the_extremes():
    values = stats.zscore(history(0.0, size=15_000))
    qq = diagnose_residuals(values).qq
    assert len(qq.sample) <= 400
    assert qq.sample[[0, 1, -2, -1]] == pytest.approx(np.sort(values)[[0, 1, -2, -1]])
    assert np.median(np.abs(qq.sample - qq.normal)) < 0.05


def test_holidays_are_skipped_with_a_note():
    series = history(0.9)
    series[:100] = series[200::50] = np.nan
    found = diagnose_levels(series)
    assert found.observations == 492
    assert "(8)" in found.notes[0]


@pytest.mark.parametrize("diagnose", DIAGNOSES)
@pytest.mark.parametrize(
    ("series", "message"),
    [
        ([], "at least 20"),
        (history(0.9, size=19), "at least 20"),
        ([0.03] * 50, "constant"),
        (np.linspace(0, 1, 50), "exact rule"),
        ([0.0, 1.0] * 25, "exact rule"),
        ([0.0] * 49 + [1.0], "hardly moves"),
        (np.r_[history(0.9), [np.nan] * 300, history(0.9)], "300 in a row"),
        (np.r_[history(0.9), np.inf], "finite"),
        (np.ones((30, 2)), "one column"),
        (["a"] * 30, "numbers"),
    ],
)
def test_bad_input(diagnose, series, message):
    with pytest.raises(InputError, match=message):
        diagnose(series)


@pytest.mark.parametrize("diagnose", DIAGNOSES)
def test_rates_that_seldom_move_give_finite_numbers_or_a_refusal(diagnose):
    rng, answered = np.random.default_rng(0), 0
    for _ in range(300):
        steps = np.zeros(rng.integers(20, 80))
        steps[rng.integers(len(steps), size=rng.integers(1, 4))] = 0.0025
        try:
            found = diagnose(steps.cumsum() if rng.random() < 0.5 else steps)
        except InputError:
            continue
        answered += 1
        assert all(abs(check.statistic) < 1e6 and 0 <= check.pvalue <= 1 for check in found.checks)
        assert np.abs(found.correlogram.pacf).max() <= 1
    assert answered > 250


def test_importing_loads_neither_statsmodels_nor_scipy_stats():
    heavy = "'statsmodels' in sys.modules or 'scipy.stats' in sys.modules"
    code = f"import sys, engine.statistics.diagnostics; sys.exit({heavy})"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[3]).returncode == 0
    )

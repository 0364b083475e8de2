"""What an economist would check first, on publishers' files."""

from functools import cache

import numpy as np
import pytest

import engine
from engine.models.registry import MODELS
from engine.statistics.diagnostics import diagnose_residuals
from tests.shared_files import publisher_file

FAMA_BLISS, TREASURY_2000 = (
    "files/us_diebold_li_fama_bliss.txt",
    "files/us_treasury_par_yield_2000.csv",
)
EURIBOR_2011, H15 = "files/euribor_emmi_hist_2011.csv", "files/us_h15_daily_cmt_1962_2024.csv"
CIBOR, CIBOR_2008 = "files/cibor_daily_by_bank_2005_2011.csv", "panels/cibor_2008q4.csv"
EURO = {CIBOR: "files/euribor_emmi_hist_2010.csv", CIBOR_2008: "panels/euribor_2008q4.csv"}
PANELS = [
    "example",
    FAMA_BLISS,
    TREASURY_2000,
    H15,
    EURIBOR_2011,
    *EURO,
    "files/euribor_emmi_hist_2016.csv",
    "files/euribor_daily_1998_2021_wide.csv",
    "files/ecb_aaa_spot_2019_2024.csv",
    "files/wibor_long_stooq_1995_2026.csv",
    "files/canada_boc_money_market.csv",
    "files/us_gs10_fred.csv",
    "files/eonia_monthly_ecb_portal.csv",
    "files/germany_1y_investing_com.csv",
    "panels/pribor_3m_1994_2007.csv",
]


@cache
def read(name):
    if name == CIBOR:
        return engine.read_rates(publisher_file(name), where={"bank": "fixing"}).between(2010, 2010)
    return engine.load_example() if name == "example" else engine.read_rates(publisher_file(name))


def fit_to(name, Model, **options):
    euro = read(EURO[name]) if name in EURO else None
    return engine.calibrate(Model, read(name), euro=euro, **{"sigma_from": "history"} | options)


@pytest.mark.slow
@pytest.mark.parametrize("Model", MODELS.values())
@pytest.mark.parametrize("name", PANELS)
def test_the_recommended_fit_is_credible_or_the_data_do_not_suit(name, Model):
    try:
        fit, refusal = fit_to(name, Model, method="recommended"), ""
    except engine.InputError as error:
        fit, refusal = None, str(error)
    if fit is None:
        assert any(why in refusal for why in ("needs positive", "euro file", "needs at least"))
        return
    quotes = read(name).rates
    for law, history in (
        (fit.model.law(10), fit.history),
        (fit.forecast(10), quotes[fit.options["short"]]),
    ):
        assert history.min() - 0.03 < law.ppf(0.5) < history.max() + 0.03
    if fit.verdict["prices"].grade == "sound":
        yields = fit.model.yields(np.arange(1, 31))
        assert min(quotes.min().min(), 0) - 0.02 < yields.min()
        assert yields.max() < quotes.max().max() + 0.04


@pytest.mark.slow
def test_the_filter_keeps_fong_vasicek_within_the_history_too():
    fit = fit_to(FAMA_BLISS, engine.FongVasicek, method="kalman")
    assert fit.history.min() < fit.model.law(10).mean() < fit.history.max()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["curve-first", "recommended"])
def test_fong_vasicek_reverts_to_a_level_that_the_history_has_seen(method):
    fit = fit_to("example", engine.FongVasicek, method=method)
    assert fit.model.theta1 == pytest.approx(0.05, abs=0.005)
    assert 0.03 < fit.model.law(10).mean() < 0.07
    assert fit.rmse < 0.0032


@pytest.mark.parametrize("method", ["recommended", "curve-first", "prices"])
def test_the_danish_rate_stays_near_one_percent(method):
    fit = fit_to(CIBOR, engine.ConvergenceCIR, method=method)
    assert fit.model.law(1).mean() == pytest.approx(0.01, abs=0.003)


def test_a_drift_that_the_rate_never_follows_fails_the_tests_and_the_verdict():
    fit = fit_to(CIBOR, engine.ConvergenceCIR, hold={"a": 0.075})
    assert fit.residuals.mean() < -2
    assert diagnose_residuals(fit.residuals).mean.rejected
    assert fit.verdict["forecasts"].grade == "unusable"


def test_ckls_takes_its_elasticity_from_the_history():
    assert fit_to(FAMA_BLISS, engine.CKLS).model.gamma == pytest.approx(1.36, abs=0.02)
    free, constant = (
        engine.estimate(engine.CKLS, read(FAMA_BLISS), hold=hold) for hold in ({}, {"gamma": 0})
    )
    assert 2 * (free.loglik - constant.loglik) == pytest.approx(246, abs=1)


def test_a_year_of_falling_yields_is_not_extrapolated():
    papers = fit_to(TREASURY_2000, engine.TwoFactorVasicek)
    assert papers.model.law(10).ppf(0.95) < 0
    assert papers.verdict["forecasts"].grade == "unusable"
    ours = fit_to(TREASURY_2000, engine.TwoFactorVasicek, method="recommended")
    assert ours.model.law(10).ppf(0.5) == pytest.approx(ours.history.iloc[-1], abs=0.002)


def test_exploding_long_yields_are_unusable_for_prices():
    fit = fit_to(EURIBOR_2011, engine.Dothan)
    assert fit.model.yields(10) > 1
    assert fit.verdict["prices"].grade == "unusable"


def test_a_filter_whose_volatility_is_not_its_rates_says_so():
    fit = engine.calibrate(engine.Vasicek, read(FAMA_BLISS).between("1985"), method="kalman")
    assert fit.model.sigma > 0.03
    assert fit.verdict["prices"].grade == "unusable"
    assert "filtered short rate, which moves by 1.0" in " ".join(fit.verdict["prices"].reasons)


def test_six_decades_of_treasury_yields_are_all_used():
    fit = fit_to(H15, engine.Vasicek, method="recommended")
    assert (fit.history.index[0].year, fit.tenors.min()) == (1962, 1 / 12)
    assert f"choose {fit.options['short']} as the" in " ".join(fit_to(H15, engine.Vasicek).notes)

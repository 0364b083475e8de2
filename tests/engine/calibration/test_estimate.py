from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import engine
from engine.calibration.solvers.optimise import Found
from tests.engine.calibration import simulated

VASICEK = engine.Vasicek(kappa=0.8, theta=0.04, sigma=0.012, r0=0.04)
CIR = engine.CIR(kappa=0.8, theta=0.04, sigma=0.08, r0=0.04)
DOTHAN = engine.Dothan(a=0.02, sigma=0.15, r0=0.04)


def history(model, dates=600, freq="ME", seed=1):
    return simulated.factors(model, dates, freq, seed)[:, 0]


def loglik_by_law(model, rates, dt):
    seen = np.flatnonzero(~np.isnan(rates))
    return sum(
        float(model.with_values(r0=rates[i]).law((j - i) * dt).logpdf(rates[j]))
        for i, j in pairwise(seen)
    )


@pytest.mark.parametrize(
    ("truth", "method"),
    [
        (VASICEK, "mle"),
        (VASICEK, "ols"),
        (VASICEK, "moments"),
        (CIR, "mle"),
        (DOTHAN, "mle"),
        (engine.CKLS(kappa=0.8, theta=0.04, sigma=0.3, gamma=0.9, r0=0.04), "mle"),
    ],
)
def test_recovers_known_parameters(truth, method):
    fit = engine.estimate(type(truth), history(truth, 3000, "W"), dt=1 / 52, method=method)
    assert set(fit.stderr) == set(truth.values()) - {"lam", "r0"}
    for name, error in fit.stderr.items():
        assert getattr(fit.model, name) == pytest.approx(getattr(truth, name), abs=3.5 * error)
        assert error < 0.3 * max(getattr(truth, name), 0.1 * (name == "a"))
    assert "says nothing about λ" in fit.unidentified["lam"]
    assert fit.residuals.std() == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("truth", [VASICEK, CIR, DOTHAN])
def test_a_gap_is_a_longer_step_and_the_estimate_is_the_maximum(truth):
    rates = history(truth, 60)
    rates[[5, 20, 21, 22, 40]] = np.nan
    fit = engine.estimate(type(truth), rates, dt=1 / 12)
    assert fit.loglik == pytest.approx(loglik_by_law(fit.model, rates, 1 / 12), abs=1e-8)
    names = list(fit.stderr)
    start = np.array([getattr(fit.model, name) for name in names])

    def cost(x):
        return -fit.evaluate(fit.model.with_values(**dict(zip(names, x, strict=True)))).loglik

    assert -optimize.minimize(cost, start, method="Nelder-Mead").fun < fit.loglik + 1e-6


def test_vasicek_is_the_regression_of_each_rate_on_the_last():
    rates = history(VASICEK, 241)
    line = stats.linregress(rates[:-1], rates[1:])
    mle, ols = (engine.estimate(engine.Vasicek, rates, dt=0.25, method=m) for m in ("mle", "ols"))
    assert mle.model.kappa == pytest.approx(-4 * np.log(line.slope), rel=1e-10)
    assert mle.model.theta == pytest.approx(line.intercept / (1 - line.slope), rel=1e-10)
    # Prorok's two estimates of σ differ by this ratio.
    assert ols.model.sigma / mle.model.sigma == pytest.approx(np.sqrt(240 / 238), rel=1e-12)
    kappa_error = 4 * line.stderr / line.slope * np.sqrt(238 / 240)
    assert mle.stderr["kappa"] == pytest.approx(kappa_error, rel=1e-4)
    assert (mle.aic, mle.bic) == pytest.approx(np.array([6, 3 * np.log(240)]) - 2 * mle.loglik)
    assert mle.model.r0 == rates[-1]
    assert mle.objective is mle.fitted is mle.market is None


def test_moments_use_the_lag_one_autocorrelation():
    rates = history(VASICEK)
    centred = rates - rates.mean()
    model = engine.estimate(engine.Vasicek, rates, dt=1 / 12, method="moments").model
    assert np.exp(-model.kappa / 12) == pytest.approx(
        centred[1:] @ centred[:-1] / (centred @ centred)
    )
    assert model.theta == pytest.approx(rates.mean())


@pytest.mark.parametrize(
    ("percents", "reverts"),
    [
        ([1, 1.1, 1.25, 1.4, 1.65, 1.9, 2.3, 2.7], False),
        ([5, 4.9, 4.75, 4.6, 4.35, 4.1, 3.7, 3.3], False),
        ([1, 1.31, 1.58, 1.87, 2.13, 2.41, 2.65, 2.91], True),
    ],
)
def test_moments_do_not_take_a_trend_for_fast_reversion(percents, reverts):
    rates = np.array(percents) / 100
    fit = engine.estimate(engine.Vasicek, rates, dt=1 / 12, method="moments")
    slope = np.polyfit(rates[:-1], rates[1:], 1)[0]
    assert fit.model.kappa == pytest.approx(-12 * np.log(slope))
    assert fit.intervals["kappa"][0] < fit.model.kappa < fit.intervals["kappa"][1]
    assert fit.method == "moments"
    assert "This history trends" in fit.notes[0]
    assert any("no mean reversion" in note for note in fit.notes) != reverts


def test_ckls_at_gamma_zero_is_vasicek_even_below_zero():
    rates = history(VASICEK) - 0.04
    ckls = engine.estimate(engine.CKLS, rates, dt=1 / 12, hold={"gamma": 0})
    vasicek = engine.estimate(engine.Vasicek, rates, dt=1 / 12)
    assert ckls.loglik == pytest.approx(vasicek.loglik, abs=1e-6)
    assert ckls.stderr == pytest.approx(vasicek.stderr, rel=1e-3)


def test_ckls_finds_a_negative_level_that_only_gamma_zero_allows():
    rates = history(engine.Vasicek(kappa=0.3, theta=-0.05, sigma=0.002, r0=0.1), 40)
    ckls, vasicek = (engine.estimate(M, rates, dt=1 / 12) for M in (engine.CKLS, engine.Vasicek))
    assert vasicek.model.theta < 0 < rates.min()
    assert ckls.loglik > vasicek.loglik - 1e-4


def test_a_series_may_come_in_any_usual_form():
    rates = history(VASICEK, 60)
    rates[7] = np.nan
    dates = pd.date_range("1990", periods=60, freq="MS")
    expected = engine.estimate(engine.Vasicek, rates, dt=1 / 12).model
    for undated in (rates.tolist(), np.ma.masked_equal(np.nan_to_num(rates, nan=-9), -9)):
        assert engine.estimate(engine.Vasicek, undated, dt=1 / 12).model == expected
    for dated in (pd.Series(rates, dates.date), pd.Series(rates, dates, "Float64", "svensson")):
        assert engine.estimate(engine.Vasicek, dated).model == expected


@pytest.mark.parametrize(
    ("name", "words"),
    [("3M", "the 3M rate"), ("rate", "the short rate"), ("Bank A", "the series 'Bank A'")],
)
def test_the_likelihood_names_its_data(name, words):
    fit = engine.estimate(engine.Vasicek, pd.Series(history(VASICEK, 60), name=name), dt=1 / 12)
    assert fit.likelihood_basis == f"{words}, 60 dates, row 0 to row 59"


@pytest.mark.parametrize(("scale", "dt", "words"), [(10, 1, "by 100"), (1, 252, "dt = 1/252")])
def test_a_likely_slip_of_units_earns_a_note(scale, dt, words):
    assert words in engine.estimate(engine.Vasicek, scale * history(VASICEK), dt=dt).notes[0]


def test_an_explosive_history_is_a_result_with_a_note():
    rates = history(VASICEK.with_values(kappa=-0.4, r0=0.08), 120)
    fit = engine.estimate(engine.Vasicek, rates, dt=1 / 12)
    assert fit.model.kappa < 0
    assert any("no mean reversion" in note for note in fit.notes)
    cir = engine.estimate(engine.CIR, rates, dt=1 / 12)
    assert "edge of the search" in cir.unidentified["kappa"]
    assert "theta" not in cir.stderr


def test_a_history_scans_its_likelihood():
    fit = engine.estimate(engine.CIR, history(CIR), dt=1 / 12)
    assert fit.scan.label == "log-likelihood"
    assert fit.scan.optimum == pytest.approx((-fit.model.kappa, fit.loglik))


NOISE = np.random.default_rng(1).normal(0, 1e-4, 50)


@pytest.mark.parametrize("Model", [engine.Vasicek, engine.CIR, engine.CKLS, engine.Dothan])
@pytest.mark.parametrize(
    ("rates", "words"),
    [
        (np.full(50, 0.03), "constant"),
        (0.03 + 0.01 * (-1) ** np.arange(50) + NOISE, "zigzags"),
        ([0.03, 0.031, 0.032], "too few dates: 3"),
        ([], "too few dates: 0"),
        ([np.nan] * 9, "no rates"),
        ([0.03, np.inf, 0.02, 0.01, 0.02], "infinite"),
        (["a", "b"], "must hold numbers"),
        (NOISE + 0j, "must hold numbers"),
        (pd.date_range("2020", periods=9), "must hold numbers"),
        (100 * (0.03 + NOISE.cumsum()), "divide them by 100"),
        (np.ones((9, 2)), "one column"),
    ],
)
def test_a_bad_series_gets_its_own_sentence(Model, rates, words):
    with pytest.raises(engine.InputError, match=words):
        engine.estimate(Model, rates, dt=1 / 12)


@pytest.mark.parametrize(
    ("Model", "options", "words"),
    [
        (engine.CIR, {}, r"needs positive rates.*first on row 0.*Vasicek"),
        (engine.CKLS, {}, "hold γ at 0"),
        (engine.Vasicek, {"dt": None}, "no dates, so give its time step"),
        (engine.Vasicek, {"dt": -1}, "positive number of years"),
        (engine.Vasicek, {"method": "kalman"}, "Choose one of: recommended, mle, ols, moments"),
        (engine.CIR, {"method": "ols"}, "does not apply to CIR"),
        (engine.TwoFactorVasicek, {}, "not observed"),
        (engine.Vasicek(), {}, "model class"),
    ],
)
def test_a_bad_request_gets_its_own_sentence(Model, options, words):
    with pytest.raises(engine.InputError, match=words):
        engine.estimate(Model, history(VASICEK) - 0.05, **{"dt": 1 / 12, **options})


@pytest.mark.parametrize("Model", [engine.Vasicek, engine.CIR, engine.CKLS, engine.Dothan])
def test_a_series_without_noise_is_refused(Model):
    with pytest.raises(engine.InputError, match="without any randomness"):
        engine.estimate(Model, 0.05 * 0.98 ** np.arange(50), dt=1 / 12)


def test_a_search_that_does_not_settle_is_never_a_result(monkeypatch):
    monkeypatch.setattr(
        "engine.calibration.estimators.likelihood_first.maximise",
        lambda _, x, *rest: Found(x, 1.0, False),
    )
    with pytest.raises(engine.InputError, match=r"optimiser failed.*Try another"):
        engine.estimate(engine.CIR, history(CIR), dt=1 / 12)

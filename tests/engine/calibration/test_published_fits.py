"""Fits to publishers' files, against values computed by separate programs.

The Euribor 2011 and 2008 cases agree with Chattová's (2013) tables 6.1 to 6.6 in κ, σ and F.
"""

from functools import cache

import numpy as np
import pytest

import engine
from engine.calibration.estimators.registry import why_not
from engine.models.registry import MODELS
from tests.shared_files import publisher_file

EURIBOR_2011, EURIBOR_2008 = "files/euribor_emmi_hist_2011.csv", "panels/euribor_2008q4.csv"
FAMA_BLISS = "files/us_diebold_li_fama_bliss.txt"
SIX_TENORS = ["1M", "2M", "3M", "6M", "9M", "12M"]
LIKELIHOOD_FIRST, TAU2 = {"method": "likelihood-first"}, {"weights": "tau2"}
FROM_HISTORY = {"weights": "tau2", "sigma_from": "history"}


@cache
def read(name):
    return engine.read_rates(publisher_file(name))


def vasicek(fit):
    return fit.model.kappa, fit.model.theta, fit.model.sigma, fit.model.lam, fit.objective


@pytest.mark.parametrize(
    ("months", "options", "expected"),
    [
        ((1, 12), LIKELIHOOD_FIRST, (3.677428, 0.01053819, 0.005039457, -8.522507, 1.716374e-6)),
        ((1, 12), {}, (1.360047, 0.01094287, 0.1181579, -0.2606300, 1.194584e-6)),
        ((1, 12), TAU2, (1.063844, 0.01112167, 0.1216999, -0.2405671, 4.381739e-7)),
        ((1, 3), TAU2, (1.335587, 0.009311427, 0.002556769, -10.30506, 5.717763e-7)),
        ((4, 6), TAU2, (1.521070, 0.01428905, 0.002587322, -9.712980, 1.292115e-7)),
        ((7, 9), TAU2, (2.089460, 0.01220858, 0.002550249, -12.27559, 8.601269e-8)),
        ((10, 12), TAU2, (3.100818, 0.008080516, 0.002178218, -24.01317, 3.477663e-8)),
    ],
)
def test_euribor_2011(months, options, expected):
    panel = read(EURIBOR_2011).between(*(f"2011-{month}" for month in months))
    fit = engine.calibrate(engine.Vasicek, panel, dt=1 / len(panel.rates), **options)
    assert vasicek(fit) == pytest.approx(expected, rel=1e-5)
    assert any("from the history instead" in note for note in fit.notes) == (months != (1, 12))


def test_euribor_2011_warns_of_the_curves_volatility():
    fit = engine.calibrate(engine.Vasicek, read(EURIBOR_2011), dt=1 / 257)
    assert any("is 23 times that of the history" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (LIKELIHOOD_FIRST, (0.9611934, 0.008470668, 0.005685567, -10.27340, 1.579036e-5)),
        (FROM_HISTORY, (0.1590858, -0.1226314, 0.005685567, -8.303106, 2.325163e-6)),
    ],
)
def test_euribor_2008(options, expected):
    fit = engine.calibrate(
        engine.Vasicek, read(EURIBOR_2008), dt=1 / 62, tenors=SIX_TENORS, **options
    )
    assert vasicek(fit) == pytest.approx(expected, rel=1e-5)
    assert any("level is negative" in note for note in fit.notes) == (expected[1] < 0)


@pytest.mark.parametrize(
    ("options", "domestic", "euro"),
    [
        (
            LIKELIHOOD_FIRST,
            (0.2689333, 17.39572, 0.02099287, -1.255508, 1.641593e-5),
            (3.965407, 0.008941073, 0.01155775, -14.06525),
        ),
        (
            FROM_HISTORY,
            (-0.02191746, 0.2472237, 0.02098834, -2.049312, 9.706347e-7),
            (0.1848879, -0.5166814, 0.01155775, -10.76917),
        ),
    ],
)
def test_cibor_on_euribor(options, domestic, euro):
    cibor, euribor = read("panels/cibor_2008q4.csv"), read(EURIBOR_2008)
    fit = engine.calibrate(engine.Convergence, cibor, euro=euribor, tenors=SIX_TENORS, **options)
    model = fit.model
    assert (model.a, model.b, model.sigma_d, model.lam_d, fit.objective) == pytest.approx(
        domestic, rel=1e-5
    )
    assert (model.c, model.d, model.sigma_e, model.lam_e) == pytest.approx(euro, rel=1e-5)


@pytest.mark.parametrize(("method", "sigma"), [("mle", 0.009956156054), ("ols", 0.009971508656)])
def test_vasicek_on_the_ten_year_yield(method, sigma):
    series = read("files/us_gs10_fred.csv").between("1962", "2016-03")
    model = engine.estimate(engine.Vasicek, series, method=method).model
    expected = 0.04539426370, 0.05496194671, sigma
    assert (model.kappa, model.theta, model.sigma) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "window", "dt", "kappa", "loglik"),
    [
        ("files/us_gs10_fred.csv", ("1962", "2016-03"), 1 / 12, 0.02991768, 2948.622302),
        ("panels/pribor_3m_1994_2007.csv", (), 0.004, 0.4362739, 16918.450966),
    ],
)
def test_cir_by_exact_likelihood(name, window, dt, kappa, loglik):
    fit = engine.estimate(engine.CIR, read(name).between(*window), dt=dt)
    assert fit.loglik == pytest.approx(loglik, abs=1e-5)
    assert fit.model.kappa == pytest.approx(kappa, rel=1e-3)


@pytest.mark.parametrize(
    ("Model", "loglik", "speeds", "noise"),
    [
        (engine.Vasicek, 10860.3154, [0.0600260], 0.00557154),
        (engine.TwoFactorVasicek, 13531.4532, [0.0321385, 0.704148], 0.00177033),
    ],
)
def test_kalman_on_fama_bliss(Model, loglik, speeds, noise):
    tenors = ["3M", "6M", "12M", "24M", "36M", "60M", "84M", "120M"]
    fit = engine.calibrate(Model, read(FAMA_BLISS), method="kalman", tenors=tenors)
    assert fit.loglik == pytest.approx(loglik, abs=1e-3)
    assert np.diag(fit.model.dynamics.reversion) == pytest.approx(speeds, rel=1e-3)
    assert fit.noise == pytest.approx(noise, rel=1e-4)


@pytest.mark.parametrize("end", ["2000-06-30", "2000-10-30"])
def test_both_forms_of_two_factor_vasicek_settle_on_the_same_inverted_curves(end):
    panel = read("files/us_treasury_par_yield_2000.csv").between(end=end)
    summed, canonical = (
        engine.calibrate(Model, panel, sigma_from="history")
        for Model in (engine.TwoFactorVasicek, engine.CanonicalTwoFactor)
    )
    assert summed.objective == pytest.approx(canonical.objective, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("Model", MODELS.values())
@pytest.mark.parametrize("name", [EURIBOR_2011, "files/euribor_emmi_hist_2016.csv", FAMA_BLISS])
def test_every_model_calibrates_or_explains_itself(name, Model):
    panel = read(name)
    positive_only = not Model().dynamics.floors.any()
    if reason := why_not("curve-first", Model, panel):
        assert Model.submodel
        assert "Add a euro file" in reason
    elif positive_only and "2016" in name:
        with pytest.raises(engine.InputError, match=r"needs positive rates.*Vasicek"):
            engine.calibrate(Model, panel)
    else:
        fit = engine.calibrate(Model, panel, sigma_from="history")
        flat = np.sqrt(np.nanmean(fit.market.sub(fit.history, axis=0) ** 2))
        # Any model should beat the flat curve through its own short rate.
        assert 0 < fit.rmse < flat


@pytest.mark.parametrize(("start", "most"), [(None, 11.3e-4), ("1985", 7.5e-4)])
def test_three_factors_fit_the_fama_bliss_curves_as_principal_components_do(start, most):
    panel = engine.read_rates(publisher_file("files/us_diebold_li_fama_bliss.txt")).between(start)
    fit = engine.calibrate(engine.AFNS, panel, method="kalman")
    assert (fit.tenors.min(), fit.tenors.max()) == (0.25, 10)
    centred = (fit.market - fit.market.mean()).to_numpy()
    floor = np.sqrt(np.square(np.linalg.svd(centred, compute_uv=False)[3:]).sum() / centred.size)
    assert floor < fit.rmse < most

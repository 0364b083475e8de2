"""Which requests are taken, and what the others are told."""

import numpy as np
import pandas as pd
import pytest

import engine
from engine.calibration.estimators.registry import METHODS, default_method, is_slow, why_not
from tests.engine.calibration import simulated
from tests.engine.calibration.known_fits import data, fit_to


def test_progress_runs_from_nothing_to_everything():
    seen = []
    fit_to("convergence-cir", progress=lambda done, text: seen.append(done))
    assert len(seen) > 5
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)


def test_only_suitable_methods_are_offered():
    panel = data("vasicek")[0]
    single = simulated.as_panel(panel.rates.to_numpy()[:, :1], ["1W"])
    assert [key for key in METHODS if why_not(key, engine.Vasicek, panel)] == []
    assert [key for key in METHODS if not why_not(key, engine.Vasicek, single)] == [
        "recommended",
        "mle",
        "ols",
        "moments",
    ]
    assert [key for key in METHODS if not why_not(key, engine.TwoFactorCIR, panel)] == [
        "recommended",
        "curve-first",
        "kalman",
        "prices",
    ]
    assert [default_method(engine.CIR, each) for each in (panel, single)] == ["curve-first", "mle"]
    assert [is_slow(key, engine.Vasicek, panel) for key in ("curve-first", "kalman")] == [
        False,
        True,
    ]
    assert is_slow("curve-first", engine.CIR, panel)
    assert is_slow("curve-first", engine.Vasicek, panel, hold={"lam": 0.0})
    assert not is_slow("curve-first", engine.Vasicek, panel, hold={"theta": 0.04})


@pytest.mark.parametrize(
    ("key", "options", "words"),
    [
        ("vasicek", {"method": "best"}, "Choose one of: recommended, curve-first"),
        ("vasicek", {"weights": "tau"}, "equal, tau2"),
        ("vasicek", {"short": "9M"}, "no tenor '9M'"),
        ("vasicek", {"tenors": 5}, "no tenor '5'"),
        ("vasicek", {"tenors": []}, "needs yield curves"),
        ("vasicek", {"hold": {"r0": 0.1}}, "no parameter 'r0' to hold"),
        ("vasicek", {"hold": {"sigma": 0}}, "cannot be held at 0"),
        ("vasicek", {"hold": {"beta": np.nan}}, "finite number"),
        ("vasicek", {"hold": {"beta": -1, "kappa": 1}}, "only one of them"),
        ("vasicek", {"hold": {"kappa": -500}}, "optimiser failed"),
        ("vasicek", {"tradeoff": 0.5}, "goes with method 'frontier'"),
        ("cir", {"hold": {"kappa": -1}}, "must be greater than 0"),
        ("cir", {"hold": {"beta": 0.1}, "method": "mle"}, "slope makes κ = -0.1"),
        ("ckls", {"hold": {"beta": 0.0}}, "slope makes κ = 0,"),
        ("ckls", {"method": "kalman"}, "linear in the factors"),
        ("two-factor-vasicek", {"tenors": ["2Y", "5Y"]}, "at least 3 tenors"),
    ],
)
def test_a_bad_request_gets_its_own_sentence(key, options, words):
    with pytest.raises(engine.InputError, match=words):
        fit_to(key, **options)


def test_a_convergence_model_needs_euro_rates_on_the_same_dates():
    panel, euro = data("convergence")
    with pytest.raises(engine.InputError, match="Add a euro file"):
        engine.calibrate(engine.Convergence, panel)
    with pytest.raises(engine.InputError, match=r"1950-01-31 to 1959-12-31.*no dates in common"):
        engine.calibrate(engine.Convergence, panel.between(end="1959"), euro=euro.between("1970"))


def test_a_column_counts_as_a_tenor_if_any_date_quotes_it():
    rates = data("vasicek")[0].rates.to_numpy()[:, :2].copy()
    rates[1:, 1] = np.nan
    assert default_method(engine.Vasicek, simulated.as_panel(rates, ["1W", "3M"])) == "curve-first"
    assert default_method(engine.Vasicek, simulated.as_panel(rates[1:], ["1W", "3M"])) == "mle"


def test_an_explosive_history_is_named_when_no_price_of_risk_fits():
    noise = 2e-5 * np.random.default_rng(0).standard_normal(250).cumsum()
    short = 0.04 - 0.004 * np.exp(1.5 * np.arange(250) / 252) + noise
    rates = pd.DataFrame({"1W": short, "1Y": short - 0.003, "30Y": 0.025})
    panel = engine.RatePanel(rates, [7 / 365, 1, 30], dt=1 / 252)
    with pytest.raises(engine.InputError, match="no mean reversion"):
        engine.calibrate(engine.Vasicek, panel, method="prices-risk")

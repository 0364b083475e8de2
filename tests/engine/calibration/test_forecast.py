"""`fit.forecast`, against the truth on simulated data and against outcomes on real rates."""

import numpy as np
import pytest
from scipy import integrate

import engine
from engine.models.laws.student import TwoPieceStudent
from tests.engine.calibration import simulated
from tests.engine.calibration.known_fits import TRUTH, VASICEK, data, usual_fit
from tests.shared_files import publisher_file

BAND = [0.05, 0.95]


def test_the_two_piece_law_is_one_distribution():
    law = TwoPieceStudent(0.03, 0.01, 0.025, 5.0)

    def moment(power):
        ends = (-np.inf, 0.03), (0.03, np.inf)
        return sum(integrate.quad(lambda x: x**power * law.pdf(x), *each)[0] for each in ends)

    assert (moment(0), moment(1), moment(2)) == pytest.approx(
        (1, law.mean(), law.var() + law.mean() ** 2)
    )
    levels = np.array([0, 0.01, 0.3, 0.5, 0.8, 1])
    assert law.cdf(law.ppf(levels)) == pytest.approx(levels)


@pytest.mark.parametrize("key", TRUTH)
def test_it_starts_at_the_last_quote_and_its_band_holds_the_models_own(key):
    fit = usual_fit(key, "recommended")
    assert fit.forecast(0).mean() == pytest.approx(data(key)[0].rates["1W"].iloc[-1])
    for horizon in (0.1, 1, 10):
        ours, own = fit.forecast(horizon).ppf(BAND), fit.model.law(horizon).ppf(BAND)
        # The quote and the solved short rate differ by the curve's error, under a basis point.
        assert ours[0] < own[0] + 1e-4
        assert ours[1] > own[1] - 1e-4


def test_with_a_long_history_it_is_the_true_law_of_the_quoted_tenor():
    panel = simulated.from_tenor(simulated.panel(VASICEK, 3600, 1e-6), "12M")
    fit = engine.calibrate(engine.Vasicek, panel, method="recommended")
    rates = VASICEK.with_values(r0=fit.model.r0).law(2.0).ppf(BAND)
    expected = VASICEK.yields_at(np.ones(1), rates[:, None])[:, 0]
    assert fit.forecast(2.0).ppf(BAND) == pytest.approx(expected, abs=0.003)


def test_from_one_year_of_the_right_model_its_band_holds_where_the_models_own_does_not():
    inside = []
    for whole in simulated.panels(VASICEK, 120, 505, 1e-4, 0.0, "B"):
        past = engine.RatePanel(whole.rates.iloc[:253], whole.tenors)
        papers = engine.calibrate(engine.Vasicek, past, method="likelihood-first").model.law(1.0)
        ours = engine.calibrate(engine.Vasicek, past, method="recommended").forecast(1.0)
        inside.append(
            [abs(law.cdf(whole.rates["1W"].iloc[-1]) - 0.5) < 0.45 for law in (ours, papers)]
        )
    ours, papers = np.mean(inside, axis=0)
    assert ours > 0.9 > 0.7 > papers


@pytest.mark.parametrize("horizon", [-1, [1, 2], "soon"])
def test_a_bad_horizon_gets_a_sentence(horizon):
    with pytest.raises(engine.InputError, match=r"^t "):
        usual_fit("vasicek").forecast(horizon)


def test_a_years_band_holds_real_outcomes():
    euribor = engine.read_rates(publisher_file("files/euribor_daily_1998_2021_wide.csv"))
    treasury = engine.read_rates(publisher_file("files/us_h15_daily_cmt_1962_2024.csv"))
    rows = []
    for panel, years, ends in (
        (euribor, 1, range(1999, 2020)),
        (treasury, 1, range(1982, 2023)),
        (treasury, 5, range(1986, 2023)),
        (engine.load_example(), 10, range(1956, 1990)),
    ):
        for end in ends:
            window = panel.between(end - years + 1, end)
            fit = engine.calibrate(engine.Vasicek, window, method="recommended")
            quotes, law = panel.rates[fit.options["short"]].dropna(), fit.forecast(1.0)
            today, outcome = (quotes[: str(year)].iloc[-1] for year in (end, end + 1))
            rows.append((*law.ppf(BAND), law.mean(), today, outcome))
    low, high, mean, today, outcome = np.array(rows).T
    outside = np.abs(outcome - np.clip(outcome, low, high))
    assert len(rows) == 133
    assert np.mean(outside == 0) >= 0.8
    assert np.mean(high - low + 20 * outside) <= 0.09
    assert np.linalg.norm(mean - outcome) <= 1.05 * np.linalg.norm(today - outcome)

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import engine
from engine.studies import compare_windows
from tests.engine.studies.simulated_panels import VASICEK, changed, simulated_panel
from tests.shared_files import publisher_file


def test_the_quarters_of_2011_give_the_thesis_speeds():
    panel = engine.read_rates(publisher_file("files/euribor_emmi_hist_2011.csv"))
    table = compare_windows(engine.Vasicek, panel, "quarter", weights="tau2").table
    assert list(table["window"]) == ["2011 Q1", "2011 Q2", "2011 Q3", "2011 Q4"]
    # Chattová 2013, table 6.4.
    assert list(table["kappa"]) == pytest.approx([1.34, 1.52, 2.09, 3.10], abs=0.005)


def test_a_window_is_the_fit_to_its_dates_with_its_intervals():
    panel = simulated_panel(VASICEK, 700, monthly=False)
    found = compare_windows(engine.Vasicek, panel, hold={"theta": 0.05})
    alone = engine.calibrate(engine.Vasicek, panel.between("2001", "2001"), hold={"theta": 0.05})
    line = found.table.set_index("window").loc["2001"]
    assert (line["kappa"], line["theta"]) == (alone.model.kappa, 0.05)
    assert (line["kappa_low"], line["kappa_high"]) == alone.intervals["kappa"]
    assert np.isnan(line["theta_low"])


def test_a_change_in_volatility_is_found_and_a_steady_one_is_not():
    calm = simulated_panel(VASICEK, 2080, monthly=False)
    stormy = simulated_panel(VASICEK.with_values(sigma=0.02), 2080, monthly=False)
    both = replace(calm, rates=pd.concat([calm.rates[:"2003"], stormy.rates["2004":]]))
    assert "sigma" not in compare_windows(engine.Vasicek, calm, method="mle").drifting
    found = compare_windows(engine.Vasicek, both, method="mle")
    assert "sigma" in found.drifting
    assert "not stable" in found.verdict[0]


@pytest.mark.parametrize("method", ["mle", "likelihood-first", "curve-first"])
def test_a_stable_truth_is_seldom_called_unstable(method):
    truth = VASICEK.with_values(kappa=0.5)
    panels = (simulated_panel(truth, 260, seed, 1e-4, monthly=False) for seed in range(20))
    found = [
        compare_windows(engine.Vasicek, p, method=method, sigma_from="history") for p in panels
    ]
    assert all(each.verdict[0].startswith("Vasicek") for each in found)
    # Four parameters at 2% each: five or more alarms in 20 have a chance of 2%.
    assert sum(bool(each.drifting) for each in found) < 5


@pytest.mark.parametrize("years", [None, 1, 7.5])
def test_rolling_windows_have_one_length_and_leave_no_date_out(years):
    panel = simulated_panel(VASICEK)
    windows = compare_windows(engine.Vasicek, panel, "rolling", years=years, method="mle").windows
    assert all(abs(len(window.index) - 12 * (years or 5)) <= 1 for window in windows)
    assert set().union(*(window.index for window in windows)) == set(panel.rates.index)


def test_a_series_without_dates_rolls_but_has_no_quarters():
    panel = simulated_panel(VASICEK)
    undated = replace(panel, rates=panel.rates.reset_index(drop=True), dt=1 / 12)
    assert compare_windows(engine.Vasicek, undated, years=5).windows[0].label == "row 0 to row 60"
    with pytest.raises(engine.InputError, match="no quarters"):
        compare_windows(engine.Vasicek, undated, "quarter")


def test_a_window_that_cannot_be_fitted_is_a_row_with_its_reason():
    panel = changed(simulated_panel(VASICEK, 38), "2001", slice(None), 0.03)
    table = compare_windows(engine.Vasicek, panel, "year").table
    assert list(table["kappa"].notna()) == [True, False, True, False]
    assert "constant" in table["reason"][1]
    assert "too few dates" in table["reason"][3]


def test_a_short_rate_that_differs_between_windows_is_pointed_out():
    panel = changed(simulated_panel(VASICEK, 36), "2000", "1W", np.nan)
    assert "(1M and 1W)" in compare_windows(engine.Vasicek, panel, "year").notes[0]


@pytest.mark.parametrize(
    ("Model", "arguments", "words"),
    [
        (engine.Vasicek, {"by": "quarter"}, "401 fits, and the limit is 400"),
        (engine.CIR, {"by": "year"}, "101 fits by numerical search, and the limit is 100"),
        (engine.Vasicek, {"years": 200}, "does not fit"),
        (engine.Vasicek, {"years": 0}, "greater than 0"),
        (engine.Vasicek, {"by": "year", "years": 2}, "rolling"),
        (engine.Vasicek, {"by": "decade"}, "quarter, year, rolling"),
        (engine.Convergence, {}, "euro"),
    ],
)
def test_a_run_that_must_not_start_is_refused(Model, arguments, words):
    panel = simulated_panel(VASICEK, 1203)
    with pytest.raises(engine.InputError, match=words):
        compare_windows(Model, panel, progress=lambda *_: pytest.fail("it started"), **arguments)

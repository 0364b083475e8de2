import numpy as np
import pandas as pd
import pytest
from scipy.optimize import differential_evolution

from engine.curves.svensson import SvenssonCurve
from engine.curves.svensson_fit import fit_svensson
from engine.data import RatePanel, read_rates
from engine.errors import InputError
from tests.shared_files import publisher_file

BONDS = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])
MONEY = np.r_[np.array([7, 14, 21]) / 365, np.arange(1, 13) / 12]
TRUTH = SvenssonCurve(0.04, -0.02, 0.03, -0.015, 1.5, 9.0)


def random_yields(count, seed):
    rng = np.random.default_rng(seed)
    betas = rng.normal([0.05, 0, 0, 0], 0.02, (count, 4))
    decays = np.exp(rng.uniform(-1.5, 2.7, (count, 2)))
    return np.array([SvenssonCurve(*row).yields(BONDS) for row in np.c_[betas, decays]])


@pytest.mark.parametrize(("unit", "every"), [(0.01, 1), (1, 8)])
def test_ecb_curves_are_found_again(unit, every):
    table = pd.read_csv(publisher_file("files/ecb_aaa_spot_2019_2024.csv")).loc[:, "ecb_3m":] * unit
    table, tau = table[::every], np.r_[0.25, 0.5, 0.75, 1:31]
    errors = fit_svensson(tau, table).yields(tau) - table.to_numpy()
    basis_points = 100 / unit * np.sqrt((errors**2).mean(axis=1))
    assert len(basis_points) == 1328 / every
    assert np.quantile(basis_points, 0.99) < 0.01
    assert basis_points.max() < 0.1


@pytest.mark.parametrize("unit", [1, 100, 10_000])
def test_parameters_are_recovered_in_any_unit(unit):
    curve = fit_svensson(BONDS, unit * TRUTH.yields(BONDS))
    assert (curve.beta0 / unit, curve.tau1, curve.tau2) == pytest.approx((0.04, 1.5, 9), rel=1e-6)
    assert curve.notes == ()


def test_random_exact_curves_are_found_again():
    assert fit_svensson(BONDS, random_yields(200, seed=1)).rmse.max() < 1e-6


@pytest.mark.parametrize("seed", range(5))
def test_differential_evolution_does_no_better_on_noisy_quotes(seed):
    quotes = random_yields(1, seed)[0] + np.random.default_rng(seed).normal(0, 3e-4, len(BONDS))

    def rmse(log_decays):
        design = np.array([SvenssonCurve(*b, *np.exp(log_decays)).yields(BONDS) for b in np.eye(4)])
        return np.sqrt(np.mean((np.linalg.lstsq(design.T, quotes)[0] @ design - quotes) ** 2))

    peer = differential_evolution(rmse, [np.log([1 / 12, 18])] * 2, rng=seed)
    curve = fit_svensson(BONDS, quotes)
    assert curve.rmse == pytest.approx(np.sqrt(np.mean((curve.yields(BONDS) - quotes) ** 2)))
    assert curve.rmse <= 1.0101 * peer.fun


def test_a_curve_is_fitted_alike_alone_and_among_dates_with_other_holes():
    rng = np.random.default_rng(4)
    quotes = random_yields(12, seed=4) + rng.normal(0, 2e-4, (12, len(BONDS)))
    quotes[rng.random(quotes.shape) < 0.3] = np.nan
    alone = [fit_svensson(BONDS[~np.isnan(row)], row[~np.isnan(row)]).rmse for row in quotes]
    assert fit_svensson(BONDS, quotes).rmse == pytest.approx(alone, rel=0.011, abs=1e-8)


def test_an_exact_curve_may_decay_beyond_the_tenors():
    tau = BONDS[:-2]
    assert fit_svensson(tau, TRUTH.yields(tau)).tau2 == pytest.approx(9, rel=1e-3)


def test_noisy_money_market_curves_stay_sane_outside_their_tenors():
    noise = np.random.default_rng(2).normal(0, 1e-4, (100, len(MONEY)))
    curves = fit_svensson(MONEY, 0.02 + 0.01 * np.sqrt(MONEY) + noise)
    assert curves.rmse.max() < 2e-4
    assert np.abs(curves.yields(1 / 360) - 0.0205).max() < 0.002
    # Between the last quote and where the generating curve itself would be at 30 years.
    assert np.all((curves.yields(30) > 0.03) & (curves.yields(30) < 0.02 + 0.01 * np.sqrt(30)))
    assert np.abs(curves.parameters[:, :4]).max() < 0.3


def test_a_step_at_the_turn_of_the_year_does_not_throw_the_short_end():
    quotes = pd.read_csv(publisher_file("panels/euribor_2008q4.csv"), index_col=0)
    assert np.abs(fit_svensson(MONEY, quotes).yields(1 / 360) - quotes["1W"]).max() < 1.5


def test_a_curve_that_never_levels_off_earns_warnings():
    notes = " ".join(fit_svensson(MONEY[[0, 3, 5, 8, 14]], [1, 1.1, 1.3, 1.8, 4]).notes)
    assert "edge" in notes
    assert "Beyond the longest tenor" in notes


@pytest.mark.parametrize("tau", [[0.25, 1, 5, 10], [10, 0, 1, 3, 0.5], [1, 1, 2, 2, 5, 10]])
def test_under_six_tenors_give_nelson_siegel(tau):
    truth = SvenssonCurve(0.04, -0.02, 0.03, 0, 1.5, 1)
    curve = fit_svensson(tau, truth.yields(tau))
    assert curve.beta3 == 0
    assert curve.rmse < 1e-9
    assert "Nelson–Siegel" in curve.notes[0]


@pytest.mark.parametrize("tau", [[0], [0.25], [0, 1], [0.25, 1], [1 / 52, 0.25, 1]])
def test_a_few_tenors_are_passed_through(tau):
    curve = fit_svensson(tau, TRUTH.yields(tau))
    assert curve.yields(tau) == pytest.approx(TRUTH.yields(tau), abs=1e-10)
    assert 0.015 < curve.yields(30) < 0.05
    assert "tenor" in curve.notes[0]


@pytest.mark.parametrize("level", [0, -0.005, 3])
def test_a_flat_curve_stays_flat(level):
    curve = fit_svensson(MONEY, np.full(len(MONEY), level))
    assert curve.yields([0, 1, 100]) == pytest.approx(level, abs=1e-7)
    assert curve.notes == ()


def test_a_masked_or_nullable_quote_is_missing():
    quotes = np.r_[9.0, TRUTH.yields(BONDS[1:])]
    assert fit_svensson(BONDS, np.ma.masked_equal(quotes, 9.0)).rmse < 1e-9
    table = pd.DataFrame([quotes], dtype="Float64")
    assert fit_svensson(BONDS, table.mask(table == 9.0)).rmse < 1e-9


def test_a_panel_with_holes():
    quotes = np.tile(np.r_[TRUTH.yields(BONDS), 9.0], (4, 1))
    quotes[1, [0, 4]] = quotes[2, 2:] = quotes[3] = np.nan
    curves = fit_svensson(RatePanel(pd.DataFrame(quotes), np.r_[BONDS, np.nan]))
    assert curves.yields(BONDS)[:2] == pytest.approx(quotes[[0, 0], :-1], abs=1e-9)
    assert np.isnan(curves.yields(1 / 360)).tolist() == [False, False, True, True]
    assert np.isnan([curve.rmse for curve in curves]).tolist() == [False, False, True, True]
    assert curves[1:][0] == curves[1]
    assert "too few quotes" in curves[-1].notes[0]
    assert curves.notes[0].startswith("On 2 of 4 dates")
    assert "known tenor" in curves.notes[1]


@pytest.mark.parametrize(
    ("tau", "yields", "message"),
    [
        ([1, 2], [0.01], "one yield a tenor"),
        ([-1, 2], [0.01, 0.02], "0 years or more"),
        ([1, 2], [0.01, np.inf], "infinite"),
        ([1, 2], [np.nan, np.nan], "no yield"),
        ([], [], "no yield"),
        ([1, 2], ["a", "b"], "numbers"),
        ([1, 2], [0.01, 0.02j], "numbers"),
        ([1, 2], None, "panel alone"),
        (RatePanel(pd.DataFrame([[0.01]]), np.array([np.nan])), None, "known tenor"),
    ],
)
def test_bad_input(tau, yields, message):
    with pytest.raises(InputError, match=message):
        fit_svensson(tau, yields)


def test_flat_quotes_give_a_flat_curve_between_and_before_them():
    curve = fit_svensson(
        [7 / 365, 0.25, 0.5, 1, 2, 5], np.array([503, 504, 502, 502, 501, 501]) / 1e4
    )
    assert curve.yields(np.r_[0, np.geomspace(1e-3, 5, 200)]) == pytest.approx(0.0503, abs=6e-4)
    assert curve.rmse < 1e-4
    assert "held near" in curve.notes[0]


def beyond_range(tau, quotes):
    """How far each date's curve leaves the range of its quotes, within their span."""
    grid, quoted = np.geomspace(tau[0], tau[-1], 300), np.where(np.isnan(quotes), np.nan, tau)
    inside = (grid >= np.nanmin(quoted, 1)[:, None]) & (grid <= np.nanmax(quoted, 1)[:, None])
    yields = fit_svensson(tau, quotes).yields(grid)
    gaps = np.maximum(
        yields - np.nanmax(quotes, 1)[:, None], np.nanmin(quotes, 1)[:, None] - yields
    )
    return np.where(inside, gaps, 0).max(axis=1)


@pytest.mark.parametrize("unit", [1, 100])
def test_rough_quotes_at_uneven_tenors_stay_within_their_range(unit):
    rng = np.random.default_rng(4)
    tau = np.array([1 / 365, 7 / 365, 0.25, 0.5, 1, 5, 30])
    quotes = 0.04 + rng.normal(0, 1, (100, 7)) * np.geomspace(1e-4, 1e-2, 100)[:, None]
    quotes[::3, 1] = quotes[::5, 4] = np.nan
    assert beyond_range(tau, unit * quotes).max() < unit * 0.0025


@pytest.mark.parametrize(
    "name",
    [
        "canada_boc_money_market.csv",
        "euribor_bank_of_finland_long_1999_2023.csv",
        "euribor_daily_1998_2021_wide.csv",
        "euribor_finnish_resave_1999.csv",
        "us_diebold_li_fama_bliss.txt",
        "us_h15_daily_cmt_1962_2024.csv",
        "us_treasury_par_yield_2000.csv",
        "wibor_long_stooq_1995_2026.csv",
    ],
)
def test_real_curves_stay_within_their_range(name):
    lost = "lost" if "finnish" in name else None
    panel = read_rates(publisher_file(f"files/{name}"), decimal=lost, duplicates="mean")
    known = np.isfinite(panel.tenors)
    quotes = panel.rates.loc[:, known].dropna(thresh=4).to_numpy()
    assert beyond_range(panel.tenors[known], quotes[:: len(quotes) // 800 + 1]).max() < 0.0025


@pytest.mark.parametrize("decays", [1.37, (2, 7)])
def test_held_decay_times_give_plain_least_squares(decays):
    quotes, times = random_yields(1, seed=5)[0], np.broadcast_to(decays, 2)
    betas = np.eye(4)[: 2 + np.size(decays)]
    design = np.array([SvenssonCurve(*beta, *times).yields(BONDS) for beta in betas]).T
    curve = fit_svensson(BONDS, quotes, decays=decays)
    assert curve.yields(BONDS) == pytest.approx(design @ np.linalg.lstsq(design, quotes)[0])
    assert (curve.tau1, curve.tau2) == pytest.approx(times)


def test_shared_decay_times_are_recovered_from_a_noisy_panel():
    rng = np.random.default_rng(6)
    betas = rng.normal([0.05, 0, 0, 0], 0.02, (200, 4))
    quotes = np.array([SvenssonCurve(*row, 1.5, 9).yields(BONDS) for row in betas])
    curves = fit_svensson(BONDS, quotes + rng.normal(0, 1e-5, quotes.shape), decays="shared")
    assert np.unique(curves.parameters[:, 4:], axis=0) == pytest.approx(np.c_[1.5, 9], rel=0.02)


@pytest.mark.parametrize("decays", [0, -1, (2, 2), (1, 2, 3), "all"])
def test_unusable_decay_times_get_a_sentence(decays):
    with pytest.raises(InputError, match="one or two different times"):
        fit_svensson(BONDS, TRUTH.yields(BONDS), decays=decays)
